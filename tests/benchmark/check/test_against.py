"""`ripadm check --against`.

The first tests compare made-up records at the edges of what is allowed. The others solve real runs.
"""

import math
import re
import shutil
from contextlib import chdir
from pathlib import Path

import pytest

import by_hand
from by_hand import build
from ripadm import InputError
from ripadm.benchmark.check import against
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.distances import LogQuad
from support import ROOT, as_runs_csv, config, experiment, made_up

MINE = experiment(name="mine", instances=["4x6"])
OTHER_TABLE = Path("other/results/runs.csv")


def plan_of(**changes):
    """A plan with the one run `lasso 4x6 ripadm`, unless the changes add more."""
    return Plan(validate(config({**MINE, "methods": ["ripadm"], **changes})))


def store_ours(plan, **changes):
    for run in plan.runs:
        by_hand.save(made_up(run, **changes))


def store_theirs(runs, **changes):
    OTHER_TABLE.parent.mkdir(parents=True, exist_ok=True)
    OTHER_TABLE.write_text(as_runs_csv([made_up(run, **changes) for run in runs]))


def faults_of(plan):
    faults, _ = against.compare(plan, OTHER_TABLE)
    return faults


def remarks_on(plan):
    _, remarks = against.compare(plan, OTHER_TABLE)
    return remarks


@pytest.mark.parametrize(
    ("new", "old"),
    [
        ({"objective": 1.00002}, {"objective": 1.0}),
        ({"objective": -1000.0009}, {"objective": -1000.0}),
        ({"iterations": 11}, {"iterations": 10}),
        ({"iterations": 1000}, {"iterations": 1010}),
        ({"status": "failed", "objective": math.nan}, {"status": "failed", "objective": math.nan}),
        ({"status": "time_limit", "objective": 5, "iterations": 99}, {"status": "time_limit"}),
    ],
)
def test_a_change_within_the_tolerances_passes(new, old):
    plan = plan_of()
    store_ours(plan, **new)
    store_theirs(plan.runs, **old)
    assert faults_of(plan) == []


@pytest.mark.parametrize(
    ("new", "old", "fault"),
    [
        ({"status": "failed"}, {}, "status failed, was converged"),
        ({"status": "time_limit"}, {}, "status time_limit, was converged"),
        ({}, {"status": "iteration_limit"}, "status converged, was iteration_limit"),
        ({"objective": 1.000022}, {"objective": 1.0}, "objective 1.000022, was 1"),
        ({"objective": 999.9989}, {"objective": 1000.0}, "objective 999.9989, was 1000"),
        ({"objective": math.nan}, {"objective": 1.0}, "objective nan, was 1"),
        ({"objective": 1.0}, {"objective": math.nan}, "objective 1, was nan"),
        ({"iterations": 12}, {"iterations": 10}, "12 iterations, was 10"),
        ({"iterations": 1000}, {"iterations": 1011}, "1000 iterations, was 1011"),
    ],
)
def test_a_changed_status_objective_or_count_fails(new, old, fault):
    plan = plan_of()
    store_ours(plan, **new)
    store_theirs(plan.runs, **old)
    assert faults_of(plan) == [f"lasso 4x6 ripadm: {fault}"]


AT_THE_ITERATION_LIMIT = {"status": "iteration_limit", "iterations": 500}
OUT_OF_TIME = {"status": "time_limit", "iterations": 300}


@pytest.mark.parametrize(
    ("new", "old", "excuse"),
    [
        (AT_THE_ITERATION_LIMIT | {"objective": 2.0}, AT_THE_ITERATION_LIMIT, "in both builds"),
        ({"status": "diverged", "objective": 1e120}, {"status": "diverged"}, "in both builds"),
        ({"iterations": 400}, OUT_OF_TIME, "had run out of time"),
        (OUT_OF_TIME, {"iterations": 400, "timings": [8.0]}, "near its time limit"),
        (OUT_OF_TIME, {"iterations": 400, "timings": [1.0]}, None),  # ten times as slow
        (OUT_OF_TIME, {"iterations": 200, "timings": [8.0]}, None),  # past its old end
        (OUT_OF_TIME, AT_THE_ITERATION_LIMIT, "converges in neither"),
        ({"status": "failed"}, OUT_OF_TIME, None),
        (AT_THE_ITERATION_LIMIT, {"iterations": 498}, "edge of its iteration limit"),
        (AT_THE_ITERATION_LIMIT, {"iterations": 490}, None),
        ({"iterations": 498}, AT_THE_ITERATION_LIMIT, "at or beyond its old limit"),
        ({"iterations": 490}, AT_THE_ITERATION_LIMIT, None),
    ],
)
def test_a_change_at_a_limit_is_a_remark_if_the_machine_may_be_its_cause(new, old, excuse):
    plan = plan_of(max_iterations=500, time_limit=10)
    store_ours(plan, **new)
    store_theirs(plan.runs, **old)
    remarks = [remark for remark in remarks_on(plan) if remark.startswith("lasso 4x6 ripadm: ")]
    assert (len(faults_of(plan)), len(remarks)) == ((0, 1) if excuse else (1, 0))
    assert all(excuse in remark for remark in remarks)


def test_another_instance_is_one_fault():
    plan = plan_of(methods=["ripadm", "adm"])
    store_ours(plan, optimum=2.0, objective=2.0)
    store_theirs(plan.runs)
    assert faults_of(plan) == ["lasso 4x6: the instance differs (optimum 2, was 1)"]


def test_cvxpy_steps_may_move_the_count_by_five_percent():
    plan = plan_of(inner="cvxpy")
    store_ours(plan, iterations=100)
    store_theirs(plan.runs, iterations=105)
    assert faults_of(plan) == []
    store_theirs(plan.runs, iterations=106)
    assert faults_of(plan) == ["lasso 4x6 ripadm inner=cvxpy: 100 iterations, was 106"]


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("rho", 0.5),
        ("penalty", "auto"),
        ("stop", "kkt"),
        ("tol", 0.01),
        ("inner", "cvxpy"),
        ("distance", "my-distance"),
        ("relaxation", 1.5),
    ],
)
def test_a_run_with_another_setting_is_another_run(setting, value):
    plan = plan_of()
    store_ours(plan)
    store_theirs([plan.runs[0].changed(**{setting: value})])
    assert faults_of(plan) == [f"lasso 4x6 ripadm {setting}={value}: lost"]


def test_a_run_under_another_limit_is_the_same_run_but_each_copy_counts():
    plan = plan_of()
    [run] = plan.runs
    store_ours(plan)
    store_theirs([run.changed(max_iterations=500), run.changed(time_limit=5)])
    assert faults_of(plan) == ["lasso 4x6 ripadm again: lost"]


def test_the_other_build_may_have_a_problem_that_this_one_does_not_know():
    plan = plan_of()
    store_ours(plan)
    store_theirs(plan.runs)
    OTHER_TABLE.write_text(OTHER_TABLE.read_text().replace("lasso,", "portfolio,"))
    assert faults_of(plan) == ["portfolio 4x6 ripadm: lost"]


def test_a_damaged_record_counts_as_lost():
    plan = plan_of()
    store_ours(plan)
    store_theirs(plan.runs)
    Path(plan.runs[0].path).write_text("{")
    assert faults_of(plan) == ["lasso 4x6 ripadm: lost"]


@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_the_other_table_may_come_from_a_spreadsheet(delimiter):
    plan = plan_of(rho=0.5)
    store_ours(plan, objective=1.25, iterations=10)
    rows = [
        ["problem", "instance", "method", "rho", "status", "objective", "iterations"],
        ["lasso", "4x6", " ripadm ", "0,50", "converged", "1,25", "10"],
        ["", "", "", "", "", "", ""],
    ]
    OTHER_TABLE.parent.mkdir(parents=True)
    OTHER_TABLE.write_text("\n".join(delimiter.join(row) for row in rows))
    assert faults_of(plan) == []


# The margin is 1.15, and our interval is [0.9, 1.1].
@pytest.mark.parametrize(
    ("low", "high", "listed"),
    [(0.7, 0.78, True), (0.7, 0.79, False), (1.26, 1.4, False), (1.27, 1.4, True)],
)
def test_a_ratio_is_listed_if_it_moved_beyond_the_margin(low, high, listed):
    plan = plan_of()
    store_ours(plan)
    store_theirs(plan.runs)
    header = "first,second,ratio,low,high\n"
    Path("results/contests.csv").write_text(header + "a,b,1,0.9,1.1\n")
    Path("other/results/contests.csv").write_text(header + f"a,b,{low},{low},{high}\n")
    assert (f"time of a over b: 1, was {low}" in remarks_on(plan)) == listed


@pytest.mark.parametrize(
    ("their_contests", "remark"),
    [
        ("first;second;ratio;low;high\na;b;2,5;2,4;2,6\n", "time of a over b: 1, was 2.5"),
        ("first\tsecond\tratio\tlow\thigh\na\tb\t2.5\t2.4\t2.6\n", "time of a over b: 1, was 2.5"),
        ("sep=;\nfirst;second;ratio;low;high\na;b;2,5;2,4;2,6\n", "time of a over b: 1, was 2.5"),
        ("first|second|ratio|low|high\na|b|2.5|2.4|2.6\n", "Times are not compared"),
        ("first,second,ratio,low,high\na,c,2.5,2.4,2.6\n", "Times are not compared"),
    ],
    ids=["semicolons", "tabs", "excel hint", "unreadable", "other runs"],
)
def test_times_from_a_spreadsheet_are_compared_or_said_not_to_be(their_contests, remark):
    plan = plan_of()
    store_ours(plan)
    store_theirs(plan.runs)
    Path("results/contests.csv").write_text("first,second,ratio,low,high\na,b,1,0.9,1.1\n")
    Path("other/results/contests.csv").write_text(their_contests)
    assert remark in " ".join(remarks_on(plan))


def test_library_versions_are_those_of_the_runs_that_are_compared():
    plan = plan_of()
    store_ours(plan, versions={"numpy": "2.3"})
    store_theirs(plan.runs)
    with chdir("other"):
        store_ours(plan, versions={"numpy": "2.2"})
        leftover = made_up(plan.runs[0].changed(rho=0.5), versions={"numpy": "2.0"})
        by_hand.save(leftover)
    assert "numpy: 2.3, was 2.2" in remarks_on(plan)


@pytest.fixture
def other():
    """The results folder of another build of `MINE`."""
    Path("other").mkdir()
    with chdir("other"):
        build(config(MINE))
    return "other/results"


def test_equal_builds_pass_and_an_added_run_is_only_listed(ripadm, other):
    build(config({**MINE, "rho": [1, 0.5]}))
    printed = ripadm("check", "--against", other).out
    assert "in both builds: 2." in printed
    assert "lasso 4x6 adm rho=0.5: added" in printed


def test_lost_run_fails(ripadm, other):
    build(config({**MINE, "methods": ["adm"]}))
    assert "FAIL lasso 4x6 ripadm: lost" in ripadm("check", "--against", other, code=1).out


def test_changed_method_fails_against_a_lone_runs_csv(ripadm, other, monkeypatch):
    Path("kept").mkdir()
    shutil.copy(f"{other}/runs.csv", "kept")
    monkeypatch.setattr(LogQuad.__init__, "__defaults__", (1.0, 9.0))
    build(config(MINE))
    printed = ripadm("check", "--against", "kept", code=1).out
    assert "FAIL lasso 4x6 ripadm: " in printed
    assert "iterations, was" in printed
    assert "FAIL lasso 4x6 adm" not in printed


def test_time_and_machine_are_listed_and_never_fail(ripadm, other):
    build(config(MINE))
    contests = "first,second,ratio,low,high,measure\n"
    contests += "lasso 4x6 ripadm,lasso 4x6 adm,100,99,101,method_seconds\n"
    Path(other, "contests.csv").write_text(contests)
    table = Path(other, "runs.csv")
    table.write_text(table.read_text().replace("generated,False,", "file old,False,"))
    printed = ripadm("check", "--against", "other").out
    assert ", was 100" in printed
    assert "data sources: generated, was file old" in printed


def test_results_of_format_version_1_can_be_the_other_side(ripadm):
    build(config(experiment(name="table_6_1", problem="ces", instances=[10], methods=["pdipm"])))
    assert "in both builds: 1." in ripadm("check", "--against", ROOT / "tests/stored/version_1").out


def test_what_is_no_build_is_bad_input(ripadm):
    build(config(MINE))
    assert "has no runs.csv" in ripadm("check", "--against", "absent", code=2).err
    Path("runs.csv").write_text("a,b\n1,2\n")
    assert "lacks the column 'problem'" in ripadm("check", "--against", ".", code=2).err


def test_results_from_before_an_edit_of_the_method_do_not_pass(ripadm):
    shutil.copy(ROOT / "examples/swapped.py", "mine.py")
    build(config(MINE | {"methods": ["mine"]}, methods={"mine": "mine.py"}))
    shutil.copytree("results", "baseline")
    ripadm("check", "--against", "baseline")

    Path("mine.py").write_text(Path("mine.py").read_text() + "EDITED = True\n")
    printed = ripadm("check", "--against", "baseline", code=1).out
    assert "out of date, since mine.py has changed" in printed


# Its draws depend on the CPU, as those of `multivariate_normal` may.
DRAWS_BY_THE_CPU = """
import os
from ripadm import ConstrainedLasso

def problem(instance, seed):
    target = {"Haswell": 3, "Zen": 3 + 1e-14, "Nehalem": -2}[os.environ["OPENBLAS_CORETYPE"]]
    return ConstrainedLasso([[1]], [target], [[1]], [%s])
"""
OWN = config(MINE | {"problem": "own", "methods": ["adm"]}, problems={"own": "own.py"})


def build_on(cpu, monkeypatch, bound=1):
    monkeypatch.setenv("OPENBLAS_CORETYPE", cpu)
    Path("own.py").write_text(DRAWS_BY_THE_CPU % bound)
    build(OWN)


def test_an_own_instance_that_differs_by_the_cpu_alone_is_a_remark(ripadm, monkeypatch):
    build_on("Haswell", monkeypatch)
    shutil.copytree("results", "baseline")
    build_on("Nehalem", monkeypatch)
    printed = ripadm("check", "--against", "baseline").out
    assert re.search("own 4x6: the instance differs .*The CPU may be the cause", printed)
    assert "OpenBLAS for Nehalem, was" in printed

    build_on("Nehalem", monkeypatch, bound=2)
    assert (
        "FAIL own 4x6: the instance differs" in ripadm("check", "--against", "baseline", code=1).out
    )


def test_an_own_instance_from_another_cpu_serves_if_only_its_rounding_differs(ripadm, monkeypatch):
    build_on("Haswell", monkeypatch)
    monkeypatch.setenv("OPENBLAS_CORETYPE", "Zen")
    by_hand.redo("data/instances/own/4x6.npz")
    ripadm("check")

    monkeypatch.setenv("OPENBLAS_CORETYPE", "Nehalem")
    with pytest.raises(InputError, match=r"the CPU may be the cause \(then .*Zen; now .*Nehalem"):
        by_hand.redo("results/records/own/4x6/adm.json")
    by_hand.redo("data/instances/own/4x6.npz")
    assert "since data/instances/own/4x6.npz has changed" in ripadm("check", code=1).out
