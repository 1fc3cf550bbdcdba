"""The recorded measurements, and how new ones join them."""

import pytest

from ripadm.benchmark.results.cvx_runs import by_run
from ripadm.benchmark.thesis import claims, claims_csv, recorded, verdicts
from ripadm.benchmark.thesis.recorded import Recording
from support import ROOT, made_up_step_time, made_up_whole_run, read_csv


def run_of(method, instance="10x30", **changes):
    return made_up_whole_run(("lasso", instance, method, "1"), **changes)


def step_of(method, instance, **changes):
    return made_up_step_time(("lasso", instance, method, "1"), **changes)


OLD_RUNS = [run_of("ripadm"), run_of("adm"), run_of("adm", "30x50")]
OLD_STEPS = [step_of("ripadm", "10x30"), step_of("adm", "10x30"), step_of("adm", "30x50")]
OLD = Recording(OLD_RUNS, OLD_STEPS, {}, {})


def test_a_new_run_is_added_or_replaces_its_own_row_and_the_others_stay():
    again = run_of("adm", cpu_seconds=7)
    new = run_of("pmm", cpu_model="another")
    assert OLD.whole_runs_with([new, again]) == [OLD_RUNS[0], again, OLD_RUNS[2], new]


@pytest.mark.parametrize("change", [{"status": "time_limit"}, {"substitute": True}])
def test_a_run_that_is_no_evidence_replaces_nothing(change):
    assert OLD.whole_runs_with([run_of("adm", **change)]) == OLD_RUNS


def test_a_run_that_has_never_finished_is_recorded_as_such():
    stopped = run_of("pmm", status="time_limit")
    assert OLD.whole_runs_with([stopped]) == [*OLD_RUNS, stopped]


@pytest.mark.parametrize("change", [{"cpu_model": "another"}, {"day": "2001-01-01"}])
def test_a_run_from_another_machine_or_day_leaves_the_row_that_its_rivals_need(change):
    repeated = run_of("ripadm", **change)
    assert OLD.whole_runs_with([repeated]) == [*OLD_RUNS, repeated]


def test_a_run_has_the_same_count_on_each_machine():
    for rows in by_run(recorded.load().whole_runs).values():
        assert len({row.iterations for row in rows if row.converged}) <= 1, rows[0]


def test_the_samples_of_an_instance_are_replaced_together():
    new = step_of("ripadm", "10x30", cpu_model="another")
    assert OLD.step_times_with([new]) == [new, OLD_STEPS[2]]


def test_the_recorded_findings_follow_from_the_recorded_runs():
    rows = read_csv(ROOT / "data/recorded/claims.csv")
    for claim, row in zip(claims.load(), rows, strict=True):
        tally = verdicts.measured(claim, recorded.load().with_cvx())
        wins = "" if tally.withheld else str(tally.outcomes["win"])
        assert (row["finding"], row["cvx_count"]) == (tally.verdict, wins), claim.text
        with_cvxpy = claims_csv.code(recorded.tally_with_cvxpy(claim))
        assert row["original_verdict"] == with_cvxpy, claim.text
