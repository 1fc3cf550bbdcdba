"""Comparing two records' times, with a race and without one."""

import shutil

import pytest

from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.timing import times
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


def test_the_fastest_are_the_converged_runs_within_the_margin_of_the_least_time():
    seconds = {"ripadm": 1.14, "adm": 1.0, "pmm": 1.16}
    runs = [made_up(Run(RIPADM.instance, name), timings=[time]) for name, time in seconds.items()]
    runs.append(made_up(Run(RIPADM.instance, "mm"), timings=[0.1], status="iteration_limit"))
    assert [one.run.method for one in times.fastest(runs, "cpu_seconds")] == ["ripadm", "adm"]


def test_a_race_gives_the_ratios_and_the_least_disturbed_timing_the_scale():
    found = {RIPADM.id: made_up(RIPADM, timings=[9.0]), ADM.id: made_up(ADM, timings=[3.0])}
    rounds = [{RIPADM.id: 10.0, ADM.id: 20.0}, {RIPADM.id: 4.0, ADM.id: 8.0}] * 3
    seconds = times.on_one_scale(rounds, found, "cpu_seconds")
    assert seconds == pytest.approx({RIPADM.id: 1.5, ADM.id: 3})

    undisturbed = [{RIPADM.id: 1.0, ADM.id: 2.0}] * 3
    assert times.on_one_scale(undisturbed, found, "cpu_seconds") == undisturbed[0]


def test_a_run_gains_nothing_by_being_in_a_race():
    own_times = {"ripadm": 2.0, "adm": 3.0, "pmm": 7.0, "mm": 3.0}  # all four do the same work
    runs = [made_up(Run(ADM.instance, name), timings=[time]) for name, time in own_times.items()]
    rounds = [{one.run.id: 5.0 for one in runs[:3]}] * 3
    seconds = times.on_one_scale(rounds, {one.run.id: one for one in runs}, "cpu_seconds")
    assert list(seconds.values()) == pytest.approx([2, 2, 2, 2])


def test_races_of_format_version_1_still_open():
    shutil.copytree(ROOT / "tests/stored/races_version_1", "results")
    first = made_up(RIPADM)
    second = made_up(ADM)
    ratio = Races.read([f"results/races/main/{first.run.instance.id}.json"], [first]).ratio(
        first, second
    )
    assert round(ratio.value, 4) == 1.1984
    assert ratio.rounds == 4
