"""Comparing two records' times, with a race and without one."""

import shutil

import pytest

from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.timing.races import Races
from support import ROOT, made_up

RIPADM = Run(Instance("lasso", "30x50"), "ripadm")
ADM = Run(Instance("lasso", "30x50"), "adm")


def test_without_rounds_the_ratio_is_of_the_best_repeats():
    first = made_up(RIPADM, timings=[9.0, 2.0])
    second = made_up(ADM, timings=[4.0, 7.0])
    ratio = Races().ratio(first, second)
    assert ratio.value == 0.5
    assert ratio.rounds == 0


@pytest.mark.parametrize(
    ("seconds", "cpu_model", "outcome"),
    [
        (2.9, "one", "unresolved"),
        (3.1, "one", "faster"),
        (1000.0, "two", "unresolved"),
    ],
)
def test_separate_jobs_decide_only_a_lopsided_contest(seconds, cpu_model, outcome):
    first = made_up(RIPADM, timings=[1.0], cpu_model="one")
    second = made_up(ADM, timings=[seconds], cpu_model=cpu_model)
    assert Races().outcome(first, second) == outcome


@pytest.mark.parametrize(("factor", "outcome"), [(1, "faster"), (2, "equal"), (4, "slower")])
def test_a_run_twice_as_fast_is_not_faster_by_a_factor_of_two(factor, outcome):
    races = Races({RIPADM.instance: [{RIPADM.id: 1.0, ADM.id: 2.0}] * 6})
    assert races.outcome(made_up(RIPADM), made_up(ADM), factor) == outcome


@pytest.mark.parametrize(
    ("first", "second"),
    [("failed", "converged"), ("converged", "failed"), ("time_limit", "iteration_limit")],
)
def test_a_failed_run_or_two_at_their_limits_have_no_ratio(first, second):
    assert Races().ratio(made_up(RIPADM, status=first), made_up(ADM, status=second)) is None


def test_the_fastest_are_the_converged_runs_that_no_other_clearly_beats():
    seconds = {"ripadm": 1.14, "adm": 1.0, "pmm": 1.16, "mm": 0.1}
    runs = [made_up(Run(RIPADM.instance, method)) for method in seconds]
    runs[-1] = made_up(runs[-1].run, status="iteration_limit")
    races = Races({RIPADM.instance: [{one.run.id: seconds[one.run.method] for one in runs}] * 6})
    assert [record.run.method for record in races.fastest(runs)] == ["ripadm", "adm"]


def test_races_of_format_version_1_still_open():
    shutil.copytree(ROOT / "tests/stored/races_version_1", "results")
    first = made_up(RIPADM)
    second = made_up(ADM)
    ratio = Races.read([f"results/races/main/{first.run.instance.id}.json"], [first]).ratio(
        first, second
    )
    assert round(ratio.value, 4) == 1.1984
    assert ratio.rounds == 4
