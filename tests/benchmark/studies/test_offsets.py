"""The study `offsets`, against runs that are given the moved optimum."""

from pathlib import Path

import numpy as np
import pytest

import by_hand
from by_hand import build
from ripadm import solve
from ripadm.benchmark.experiments import instances
from ripadm.benchmark.results import result_files
from ripadm.benchmark.studies import intervals, offsets
from ripadm.benchmark.studies.intervals import Interval
from support import config, experiment, read_csv

COLUMNS = "problem,instance,runs,matched_at_zero,matched,lowest,highest"


def build_offsets(*experiments):
    build(config(*experiments, repeats=1, studies={"offsets": {}}), races=False)
    by_hand.redo("results/studies/offsets.json")
    return read_csv("results/studies/offsets.csv")


def matched_by_solving(fit, offset):
    """Count the runs that stop at their printed count when the optimum is moved."""
    matched = 0
    for target in fit.targets:
        run = target.record.run
        problem, about = instances.load(run.instance, run.instance.path)
        result = solve(problem, run.method, stop="thesis", optimum=about["optimum"] + offset)
        matched += result.iterations == target.printed
    return matched


def test_one_offset_gives_all_nine_counts_of_the_lasso_70x200():
    relaxed = experiment(
        name="table_4_4",
        instances=["70x200"],
        rho=[1.62, 1.6, 0.7, 1],
        reading={"penalty": 1.62, "rho": 1},
    )
    (row,) = build_offsets(
        experiment(instances=["70x200"], methods=["pmm"]),
        relaxed | {"methods": ["ripadm"]},
        relaxed | {"name": "table_4_5", "methods": ["adm"]},
    )
    assert ",".join(row) == COLUMNS
    assert list(row.values())[:5] == ["lasso", "70x200", "9", "6", "9"]
    assert float(row["lowest"]) == pytest.approx(2.95e-7, abs=1e-9)
    assert float(row["highest"]) == pytest.approx(5.16e-7, abs=1e-9)


def test_interval_agrees_with_solving_at_each_offset():
    methods = ["ripadm", "pmm", "adm"]
    build_offsets(
        experiment(name="table_4_2", problem="lasso-cost", instances=["30x50"], methods=methods)
    )
    results = result_files.load()
    files = {run.instance: run.instance.path for run in results.plan.runs}
    (fit,) = offsets.fit_all(results, files)
    lowest, highest = fit.best
    hair = 1e-10

    assert matched_by_solving(fit, 0.0) == fit.matched_at_zero < fit.matched
    for offset in (lowest + hair, highest - hair):
        assert matched_by_solving(fit, offset) == fit.matched
    for offset in (lowest - hair, highest + hair):
        assert matched_by_solving(fit, offset) < fit.matched
    for offset in np.linspace(*offsets.SEARCHED, 21):
        predicted = sum(target.offsets.holds(offset) for target in fit.targets)
        assert matched_by_solving(fit, offset) == predicted <= fit.matched


def test_run_that_the_offset_does_not_explain_is_named():
    build_offsets(experiment(instances=["30x50"], methods=["ripadm", "pmm", "adm", "ripadm-kl"]))
    assert "lasso 30x50 ripadm-kl" in Path("results/studies/offsets.json").read_text()


def test_substitute_and_unprinted_instances_get_no_row():
    on_aus = experiment(name="table_4_3", problem="twsvm", instances=["AUS"], methods=["adm"])
    assert build_offsets(on_aus, experiment(name="own", instances=["4x6"])) == []
    assert Path("results/studies/offsets.csv").read_text().strip() == COLUMNS


@pytest.mark.parametrize(
    ("gaps", "expected"),
    [
        ([0.0], Interval(-1, 1)),
        ([5.0, 1.5, 0.0], Interval(-1, 0.5)),
        ([1.5, -1.75, 0.0], Interval(-0.75, 0.5)),
        ([0.5, -0.5, 0.0], intervals.EMPTY),
        ([0.0, 0.0], intervals.EMPTY),
    ],
)
def test_earlier_iterates_narrow_the_interval(gaps, expected):
    assert intervals.stopping_at_the_last(gaps, tol=1.0) == expected


def test_most_runs_come_first_and_then_the_interval_nearest_zero():
    searched = Interval(-10, 10)
    apart = [Interval(-5, -3), Interval(1, 2), Interval(6, 20)]
    assert intervals.most_shared(apart, searched) == (1, 2)
    assert intervals.most_shared([*apart, Interval(7, 30)], searched) == (7, 10)
    assert intervals.most_shared([intervals.EMPTY], searched) == searched
