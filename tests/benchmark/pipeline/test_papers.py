"""What a paper takes from a build: fair times, a user's own grid, and metrics."""

import json
from pathlib import Path

import numpy as np
import pytest

import by_hand
from ripadm import ConstrainedLasso, InputError, Iterate, solve
from ripadm.benchmark.experiments import records
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.pipeline import audit
from ripadm.problems.lasso import random_lasso
from support import config, experiment, read_csv, record_times

PAPER = experiment(name="paper", instances=["4x6"], methods=["mine", "adm"], stop="kkt")
ADM = """\
from ripadm import Iterate

{top}
def iterate(problem, options, step=1.0):
    x_step = problem.x_step(options.penalty)
    z_step = problem.z_step(options.penalty)
    x, z, y = {start}
    while True:
        x = x_step(y + options.penalty * (problem.B @ z - problem.b), x)
        z = z_step(y + options.penalty * (problem.Ax(x) - problem.b), z)
        y = y + step * options.penalty * problem.residual(x, z)
        {each_step}
        yield Iterate(x, z, y)
"""
SHRINKAGE = """\
import cvxpy as cp
import numpy as np
from ripadm import SeparableProblem

class Norm:
    def __call__(self, z):
        return np.abs(z).sum()

    def prox(self, v, t):
        return np.sign(v) * np.maximum(np.abs(v) - t, 0)

def problem(instance, seed, height=3):  # min ½‖x − height‖² + ‖x‖₁, so x = height − 1
    n = int(instance)
    A, q = np.eye(n), np.full(n, -height)
    return SeparableProblem(A, -A, np.zeros(n), Norm(), M=A, q=q, {expression})
"""
WITH_AN_EXPRESSION = SHRINKAGE.format(expression="expression=cp.norm1(cp.Variable(n))")


def write_method(top="", start="problem.start", each_step="pass"):
    Path("mine.py").write_text(ADM.format(top=top, start=start, each_step=each_step))


def build(repeats=1, **changes):
    if not Path("mine.py").exists():
        write_method()
    own = {"repeats": repeats}
    if "mine" in (PAPER | changes)["methods"]:
        own["methods"] = {"mine": "mine.py"}
    if changes.get("problem") == "shrinkage":
        own["problems"] = {"shrinkage": "shrinkage.py"}
    return by_hand.build(config(PAPER | changes, **own))


def runs(**wanted):
    rows = read_csv("results/runs.csv")
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def lasso(seed=1):
    return ConstrainedLasso(**random_lasso(4, 6, seed))


# ---- Times


def test_a_run_has_one_time_in_every_file_and_it_leaves_out_the_stopping_test():
    build(penalty=[1, 3], repeats=2)
    summary = read_csv("results/summaries/paper.csv")
    table = read_csv("results/tables/paper.csv")[0]
    for row in summary:
        (run,) = runs(method=row["method"], penalty=row["penalty"])
        assert row["method_seconds_median"] == run["method_seconds"]
        assert float(run["method_seconds"]) < float(run["cpu_seconds"])
        heading = f"{'ADM' if row['method'] == 'adm' else 'mine'} λ={row['penalty']}"
        assert float(table[heading]) == pytest.approx(float(run["method_seconds"]), rel=0.006)


def test_only_the_best_settings_are_timed_together_and_again_after_one_is_edited():
    plan = build(penalty=[0.3, 3], seeds=[1, 2])
    best = {
        row["penalty"] for row in read_csv("results/summaries/paper.csv") if row["best"] == "True"
    }
    (penalty,) = map(float, best)  # the two methods are the same
    race = Path("results/races/method_seconds/lasso/4x6-seed2.json")
    on_that_seed = [run for run in plan.runs if run.instance.seed == 2]
    before = json.loads(race.read_text())["rounds"][0]
    assert before.keys() == {run.id for run in on_that_seed if run.settings.penalty == penalty}

    dates = record_times(".")
    write_method(each_step="y = y + 0")
    by_hand.update()
    after = json.loads(race.read_text())
    assert all(seconds.keys() == before.keys() for seconds in after["rounds"])
    assert after["rounds"][0] != before
    repeated = {path for path, date in record_times(".").items() if date != dates[path]}
    assert repeated == {path for path in dates if "mine" in path}


def test_a_method_that_keeps_its_last_point_is_timed_from_cold():
    write_method(top="LAST = []", start="LAST or problem.start", each_step="LAST[:] = x, z, y")
    plan = build(repeats=3)
    mine, adm = map(records.load, plan.runs)
    assert mine.iterations == adm.iterations
    assert len(mine.timings) == 3
    assert not mine.repeats_differ


def test_a_cached_set_up_is_made_again_for_each_timing():
    top = """\
from functools import cache
@cache
def set_up():
    open("set-ups", "a").write("x")
    return 0.5
"""
    write_method(top=top, start="problem.start if set_up() else None")
    build(repeats=4, methods=["mine"])
    assert len(Path("set-ups").read_text()) >= 4


def test_a_state_that_cannot_be_reset_is_told_in_the_table():
    start = (
        "[part + len(open('runs', 'a+').name) * os.path.getsize('runs') for part in problem.start]"
    )
    write_method(top="import os", start=start, each_step="open('runs', 'a').write('x')")
    build(repeats=3, seeds=[1, 2], max_iterations=5000, allow_unconverged=True)
    for file in ("summaries/paper.tex", "tables/paper.md"):
        assert "the iterations of mine differ between repeats" in Path("results", file).read_text()


def test_an_outside_solver_runs_once_at_the_accuracy_that_the_task_needs():
    plan = build(methods=["adm", "osqp", "scs"], penalty=[1, 3], tol=[0.1, 1e-7])
    solves = [records.load(run) for run in plan.runs if run.method == "osqp"]
    loose, tight = solves
    assert loose.converged
    assert tight.converged
    assert loose.accuracy > tight.accuracy
    assert [(row["penalty"], row["rho"]) for row in runs(method="scs")] == [("", "")] * 2
    assert "OSQP λ" not in Path("results/tables/paper.md").read_text()


def test_a_method_that_is_not_iterative_gets_no_count():
    write_method()
    wrapped = {"mine": {"file": "mine.py", "iterative": False}}
    by_hand.build(config(PAPER | {"seeds": [1, 2]}, methods=wrapped, repeats=1))
    assert "| mine | 2/2 | – |" in Path("results/summaries/paper.md").read_text()
    assert read_csv("results/tables/paper.csv")[2]["mine"] == "–"


# ---- The grid and the start


def test_a_grid_gives_a_method_its_parameters_and_another_its_own_penalties():
    build(grid={"mine": {"step": [0.5, 1.5]}, "adm": {"penalty": [2, 4]}})
    found = {(row["method"], row["penalty"], row["step"]): row["iterations"] for row in runs()}
    assert found == {
        ("mine", "1", "0.5"): str(solve(lasso(), "adm", rho=0.5).iterations),
        ("mine", "1", "1.5"): str(solve(lasso(), "adm", rho=1.5).iterations),
        ("adm", "2", ""): str(solve(lasso(), "adm", penalty=2).iterations),
        ("adm", "4", ""): str(solve(lasso(), "adm", penalty=4).iterations),
    }


def test_the_start_zero_keeps_x_and_sets_z_and_y():
    build(methods=["ripadm"], start=["default", "zero"])
    x, z, y = lasso().start
    from_zero = solve(lasso().starting_at(Iterate(x, 0 * z, 0 * y)), "ripadm")
    usual = solve(lasso(), "ripadm")
    assert float(runs(start="zero")[0]["objective"]) == from_zero.objective != usual.objective
    assert float(runs(start="default")[0]["objective"]) == usual.objective
    assert [row["best"] for row in read_csv("results/summaries/paper.csv")] == ["True", "True"]


def test_a_problems_grid_makes_instances_for_its_metrics_and_for_outside_solvers(ripadm):
    Path("shrinkage.py").write_text(WITH_AN_EXPRESSION)
    Path("quality.py").write_text(
        "def metrics(problem, point, instance, seed, height):\n"
        "    return {'shrunk': height - point.x.mean(), 'size of z': int(instance)}\n"
    )
    grid = {"shrinkage": {"height": [2, 5]}}
    build(
        problem="shrinkage", instances=[3], methods=["adm", "osqp"], grid=grid, metrics="quality.py"
    )
    assert [row["height"] for row in runs()] == ["2", "2", "5", "5"]
    for row in runs():
        assert float(row["objective"]) == pytest.approx(-1.5 * (int(row["height"]) - 1) ** 2, 1e-4)
        assert (float(row["shrunk"]), row["size of z"]) == (pytest.approx(1, abs=1e-4), "3")
    assert "| 3, height=5 | ADM |" in Path("results/summaries/paper.md").read_text()
    ripadm("check")


def test_an_outside_solver_is_refused_before_the_runs_if_g_is_only_an_operator():
    Path("shrinkage.py").write_text(SHRINKAGE.format(expression=""))
    block = PAPER | {"problem": "shrinkage", "instances": [3], "methods": ["osqp"]}
    plan = Plan(validate(config(block, problems={"shrinkage": "shrinkage.py"})))
    with pytest.raises(InputError, match=r"osqp needs g as a cvxpy .*expression="):
        audit.check_inputs(plan)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"grid": {"mien": {"step": 1}}}, "grid.mien: .*Did you mean 'mine'"),
        ({"grid": {"mine": {"stpe": [1, 2]}}}, "stpe"),
        ({"grid": {"mine": {"tol": [1, 2]}}}, "tol sets the task"),
        ({"grid": {"mine": {"size": [1, 2]}}}, "another column or figure is called size"),
        ({"grid": {"adm": {"step": [1, 2]}}}, "grid.adm: it has no setting step"),
        ({"grid": {"adm": {"penalty": [1, -2]}}}, "penalty"),
        ({"grid": {"mine": {"step": []}}}, "step"),
        ({"grid": {"lasso": {"gama": [1, 2]}}}, "Did you mean 'gamma'"),
        ({"tune_by": "speed"}, "tune_by"),
        ({"start": "one"}, "start"),
        ({"metrics": "absent.py"}, "absent.py"),
    ],
)
def test_a_fault_is_named_before_any_run(changes, message):
    write_method()
    with pytest.raises(InputError, match=message):
        audit.check_inputs(Plan(validate(config(PAPER | changes, methods={"mine": "mine.py"}))))


def test_a_methods_bad_name_is_named():
    with pytest.raises(InputError, match=r"a0\.1"):
        validate(config(methods={"fine": "mine.py", "a0.1": "mine.py"}))


# ---- Metrics


def write_metrics(returned):
    lines = [
        "def metrics(problem, point, instance, seed):",
        "    z = point.z",
        f"    return {returned}",
    ]
    Path("quality.py").write_text("\n".join(lines))


def test_a_metric_is_of_the_last_point_and_editing_it_repeats_no_run_and_no_timing():
    write_metrics("{'largest': z.max()}")
    build(seeds=[1, 2], metrics="quality.py")
    assert float(runs(method="adm", seed="2")[0]["largest"]) == solve(lasso(2), "adm").z.max()
    before = record_times("."), [row["method_seconds"] for row in runs()]

    write_metrics("{'norm': z @ z}")
    by_hand.update()
    assert (record_times("."), [row["method_seconds"] for row in runs()]) == before
    assert "largest" not in runs()[0]
    z = solve(lasso(), "adm").z
    assert float(runs(method="adm", seed="1")[0]["norm"]) == pytest.approx(np.sum(z**2))
    assert "& norm " in Path("results/summaries/paper.tex").read_text()


@pytest.mark.filterwarnings("ignore:quality.py")
@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ("{'ratio': 1 / 0}", "quality.py, line 3: ZeroDivisionError"),
        ("{'z': z}", "quality.py, line 1: the metric 'z' is an array"),
        ("{'gap': float('nan')}", "quality.py, line 1: the metric 'gap' is nan"),
        ("{'iterations': 1}", "a metric cannot be called 'iterations'"),
        ("None", "quality.py, line 1: `metrics` returns None"),
        ("exit()", "quality.py, line 3"),
    ],
)
def test_a_faulty_metric_is_named_and_loses_no_run(ripadm, returned, message):
    write_metrics(returned)
    build(methods=["adm"], metrics="quality.py")
    assert message in ripadm("check", code=1).out
    assert runs()[0]["status"] == "converged"
    assert "| ADM | 1/1 |" in Path("results/summaries/paper.md").read_text()
