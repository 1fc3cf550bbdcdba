"""The study `start`, against `solve` from the same points."""

import re
from dataclasses import replace

import numpy as np
import pytest

import by_hand
from by_hand import build
from ripadm import solve
from ripadm.benchmark.experiments import instances, records, store
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.inputs.errors import InputError
from support import config, read_csv, thesis_config

BLOCK = {"problem": "lasso", "instances": ["30x50"], "methods": ["ripadm", "ripadm-kl"]}
KL_FROM_ONE = "z⁰ = 1 (KL)"
KL_FROM_ZERO = "z⁰ = 0 (KL)"


def build_start(block):
    plan = build(config(repeats=1, studies={"start": [block]}), races=False)
    by_hand.redo("results/studies/start.json")
    return plan.studies["start"], read_csv("results/studies/start.csv")


def test_only_z_differs_between_the_two_starts():
    (_, kl), (row,) = build_start(BLOCK)
    problem, about = instances.load(kl.instance, kl.instance.path)
    any_result = solve(problem, "adm", max_iterations=1)

    def kl_from(z):
        x = np.ones_like(any_result.x)
        y = np.full_like(any_result.y, 3)
        start = replace(any_result, x=x, z=np.full_like(any_result.z, z), y=y)
        return solve(problem, "ripadm-kl", stop="thesis", optimum=about["optimum"], start=start)

    assert kl_from(1).iterations == records.load(kl).iterations
    assert row[KL_FROM_ONE] == str(kl_from(1).iterations)
    from_zero = kl_from(0)
    assert row[KL_FROM_ZERO] == str(from_zero.iterations)

    assert from_zero.primal_residual > 1e-3
    html = store.load_json("results/studies/start.json")["html"]
    assert f"{from_zero.iterations}‡" in re.sub("<[^>]*>", "", html)


def test_limit_holds_for_both_starts():
    _, (row,) = build_start(BLOCK | {"stop": "kkt", "max_iterations": 20})
    assert row[KL_FROM_ONE] == row[KL_FROM_ZERO] == "> 20"


def test_block_without_both_distances_is_refused():
    with pytest.raises(InputError, match="compares two distances"):
        build_start(BLOCK | {"methods": ["ripadm", "adm"]})


def test_default_config_stores_no_run_for_this_study_alone():
    plan = Plan(validate(thesis_config()))
    assert len(plan.studies["start"]) == 40
    assert set(plan.studies["start"]) <= {*plan.runs, *plan.studies["stopping"]}
