"""A rule that is added to the one table works wherever a rule can be named."""

import json

import pytest

import by_hand
from ripadm import ConstrainedLasso, InputError, solve, stopping
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.pipeline import code
from support import config, experiment, read_csv


def feasible_rule(problem, tol, optimum):
    return lambda point: point if problem.primal_residual(point) < tol else None


def hasty_rule(problem, tol, optimum):
    return lambda point: point


@pytest.fixture(autouse=True)
def own_rules(monkeypatch):
    for name in ("feasible", "hasty"):
        rule = stopping.Rule(f"{name} rule", "it may", f"{__name__}:{name}_rule", default_tol=1e-2)
        monkeypatch.setitem(stopping.RULES, name, rule)


def test_a_new_rule_stops_a_run_at_its_own_default_tolerance(ripadm):
    lasso = ("solve", "lasso", "--size", "4x6", "--method", "adm", "--json")
    loose = json.loads(ripadm(*lasso, "--stop", "feasible").out)
    tight = json.loads(ripadm(*lasso, "--stop", "feasible", "--tol", 1e-4).out)
    assert tight["primal_residual"] < 1e-4 < loose["primal_residual"] < 1e-2


def test_a_rule_that_does_not_test_optimality_cannot_pass_an_infeasible_problem():
    infeasible = ConstrainedLasso([[1]], [1], [[1], [-1]], [-1, -1])
    assert solve(infeasible, "adm", stop="hasty").status == "infeasible"


def test_a_study_shows_the_runs_of_a_new_rule(monkeypatch):
    monkeypatch.setattr(code, "digest", lambda calls: "")  # the rule is outside the package
    block = {"problem": "lasso", "instances": ["4x6"], "methods": ["adm"]}
    block["stop"] = ["feasible", "thesis"]
    by_hand.build(config({"name": "mine", **block}, studies={"rho": [{**block, "rho": [1, 1.5]}]}))
    by_hand.redo("results/studies/rho.json")

    assert [row["stop"] for row in read_csv("results/runs.csv")] == ["feasible", "thesis"]
    cases = [row["Case"] for row in read_csv("results/studies/rho.csv")]
    assert cases == ["lasso 4x6, thesis's rule", "lasso 4x6, feasible rule"]


def test_an_unknown_rule_is_refused_with_the_names_of_all():
    with pytest.raises(InputError, match="must be thesis or kkt or feasible or hasty"):
        validate(config(experiment(stop="other")))
    with pytest.raises(InputError, match=r"unknown stopping rule 'feasable'.*'feasible'"):
        solve(ConstrainedLasso([[1]], [1]), stop="feasable")
