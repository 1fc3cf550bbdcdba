"""The target `cvx`, from its jobs to its verdicts, with a stand-in for Octave and CVX."""

import shutil
import sys
from pathlib import Path

import pytest

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.pipeline import jobs
from ripadm.benchmark.pipeline.dag import Jobs
from ripadm.benchmark.thesis import iteration_costs, set_ups, verdicts
from ripadm.benchmark.thesis.results import Results
from support import (
    ROOT,
    build,
    config,
    do,
    experiment,
    read_csv,
    run,
    snakemake,
    thesis_config,
    write_config,
)

STORED = "results/cvx/lasso/10x30.json"
OPTIMUM = 1.309517395  # of the LASSO 10x30


def entry(installation):
    return {"folder": str(installation.folder), "program": installation.program}


def build_with_cvx(installation, *experiments):
    """Do the target's jobs, and return the exit code of its check."""
    dag = Jobs(build(config(*experiments, cvx=entry(installation)), page=True, races=False))
    do(jobs.cvx_steps, dag.cvx_spec, instance="lasso/10x30")
    return jobs.cvx()


@pytest.fixture(autouse=True)
def true_optimum(monkeypatch):
    monkeypatch.setenv("STAND_IN_OPTIMUM", str(OPTIMUM))


def set_seconds(**seconds):
    """Give each sample of each method these CPU seconds, and report again."""
    content = store.load_json(STORED)
    for method, timing in content["methods"].items():
        timing["cpu_seconds"] = seconds[method]
        for sample in timing["samples"]:
            sample["cpu_seconds"] = seconds[method]
    store.save_json(STORED, content)
    jobs.cvx()


def test_default_config_samples_four_methods_on_the_fourteen_instances():
    sampled = Plan(validate(thesis_config())).cvx_runs()
    assert len(sampled) == 14
    for runs in sampled.values():
        assert {one.method for one in runs} == {"ripadm", "adm", "pmm", "ripadm-kl"}
        assert [one.settings.rho for one in runs] == [1] * 4


def test_steps_of_format_version_1_still_open(installation):
    build_with_cvx(installation)
    set_seconds(ripadm=9.0, adm=9.0)
    shutil.copytree(ROOT / "tests/stored/cvx_version_1", "results", dirs_exist_ok=True)
    assert jobs.cvx() == 0
    # The sample is the stand-in's, in which an iteration of either method takes a second.
    totals = [row["estimated_seconds"] for row in read_csv("results/cvx/steps.csv")]
    assert totals == ["231", "178"]


def test_a_run_takes_the_time_of_an_iteration_times_its_count(installation):
    assert build_with_cvx(installation) == 0

    # Table 4.1 prints 231 iterations for RIPADM and 178 for ADM.
    set_seconds(ripadm=1.0, adm=2.0)
    totals = [row["estimated_seconds"] for row in read_csv("results/cvx/steps.csv")]
    assert totals == ["231", "356"]
    faster, _, fewer, *_ = read_csv("results/claims.csv")
    assert faster["cvx_count"] == "1"
    assert fewer["cvx_verdict"] == "not tested"
    set_up = set_ups.with_cvx(Results.load())
    assert iteration_costs.measured("adm", set_up.records, set_up.races).ratio == pytest.approx(2)
    page = Path("results/report.html").read_text()
    assert "With CVX, we measure 2.0 times" in page
    assert "The times with CVX are estimates" in page
    assert "make cvx" not in page

    set_seconds(ripadm=1.0, adm=1.0)
    assert read_csv("results/claims.csv")[0]["cvx_count"] == "0"


def test_what_cvx_did_not_time_is_untested_and_not_decided_by_our_own_times(
    installation, monkeypatch
):
    monkeypatch.setenv("STAND_IN", "no exp")
    both = experiment(methods=["ripadm", "ripadm-kl"])
    elsewhere = experiment(name="table_4_8", instances=["50x100"], methods=["ripadm", "ripadm-kl"])
    assert build_with_cvx(installation, both, elsewhere) == 0

    set_up = set_ups.with_cvx(Results.load())
    for size in ("10x30", "50x100"):
        pair = [set_up.records["lasso", size, method, "1"] for method in ("ripadm", "ripadm-kl")]
        assert verdicts.duel(*pair, "time", set_up.races) == "untested"
    assert "it could not solve 1 more" in Path("results/check.txt").read_text()


@pytest.mark.parametrize(
    ("variable", "value", "fault"),
    [
        ("STAND_IN", "wrong formula", "lasso 10x30 ripadm: CVX's step at iteration 58 differs"),
        ("STAND_IN_OPTIMUM", "1.30953", "lasso 10x30: CVX's optimum is +1.3e-05 from ours"),
    ],
)
def test_disagreement_with_cvx_fails_the_check(installation, monkeypatch, variable, value, fault):
    monkeypatch.setenv(variable, value)
    assert build_with_cvx(installation) == 1
    assert fault in Path("results/check.txt").read_text()
    assert "Do not cite" in Path("results/report.html").read_text()


def test_damaged_result_fails_the_check(installation, ripadm):
    build_with_cvx(installation)
    Path(STORED).write_text("{")
    assert f"{STORED} is cut off or edited" in ripadm("check", code=1).out


def test_target_builds_and_leaves_the_default_target_done(installation):
    write_config(".", config(experiment(methods=["adm"]), cvx=entry(installation)))
    assert "CVX repeated 3 iterations on 1 instances" in snakemake(".", "cvx")
    assert "Nothing to be done" in snakemake(".", "all", "cvx")


def test_without_cvx_one_line_says_what_is_needed():
    write_config(".", config())
    printed = run([sys.executable, "-m", "ripadm", "run", "cvx"], ".", code=2)
    assert printed.splitlines()[-1].startswith("error: timing with CVX needs CVX")
    assert not Path("results").exists()
