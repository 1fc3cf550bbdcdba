"""With CVX, a win is counted as the thesis counts it, and only on times that can be compared."""

from collections import Counter
from dataclasses import replace

import pytest

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.report.tables.cvx_tables import WholeRuns
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import claims, leads, verdicts, with_cvx
from ripadm.benchmark.thesis.claims import Claim, Comparison
from ripadm.benchmark.thesis.set_ups import TimeRatio
from ripadm.benchmark.thesis.with_cvx import WithCvx
from support import config, experiment, made_up, made_up_step_time, made_up_whole_run


def key(method, rho="1"):
    return "lasso", "10x30", method, rho


RIPADM, ADM, KL, RELAXED = key("ripadm"), key("adm"), key("ripadm-kl"), key("ripadm", "1.62")


def whole(run, seconds, iterations=10, **changes):
    return made_up_whole_run(run, cpu_seconds=seconds, iterations=iterations, **changes)


def sampled(method, seconds, **changes):
    return made_up_step_time(key(method), seconds_per_iteration=seconds, **changes)


def tally(set_up, winner=RIPADM, loser=ADM, measure="time", **fields):
    claim = Claim(
        "made-up", "0", "It is cheaper", measure, [Comparison(winner, (loser,))], **fields
    )
    return verdicts.measured_with_cvx(claim, set_up)


def as_if_printed():
    """The thesis's own times and counts, as whole runs. None of its times is only a bound."""
    runs = []
    for run, (cell, *_) in reference.printed().items():
        if cell.table.startswith("4."):
            runs.append(whole(run, min(cell.cpu_seconds, 10**9), cell.iterations or 10**9))
    return replace(WithCvx.measured(runs, [], {}), lower_bounds=())


def compares_methods(claim):
    """Whether no two of its runs have the same method, and so differ only in ρ."""
    return all(loser[2] != one.winner[2] for one in claim.comparisons for loser in one.losers)


def test_the_thesis_own_times_give_its_own_counts_on_each_claim_between_methods():
    between_methods = [one for one in claims.load() if one.comparable and compares_methods(one)]
    assert len(between_methods) == 24
    for claim in between_methods:
        ours = verdicts.measured_with_cvx(claim, as_if_printed())
        assert ours.outcomes == verdicts.as_printed(claim).outcomes, claim.text
    faster_than_adm, faster_than_pmm, *_ = between_methods
    assert str(verdicts.measured_with_cvx(faster_than_adm, as_if_printed())) == "13 of 14"
    assert verdicts.measured_with_cvx(faster_than_pmm, as_if_printed()).verdict == "holds"


@pytest.mark.parametrize(
    ("adm_seconds", "verdict", "within_the_noise"),
    [(116, "holds", 0), (114, "holds", 1), (99, "does not hold", 1), (86, "does not hold", 0)],
)
def test_the_ratio_alone_decides_and_a_close_one_is_counted(adm_seconds, verdict, within_the_noise):
    found = tally(WithCvx.measured([whole(RIPADM, 100), whole(ADM, adm_seconds)], [], {}))
    assert (found.verdict, found.within_the_noise, found.estimated) == (
        verdict,
        within_the_noise,
        0,
    )


def test_a_factor_is_held_against_the_ratio_alone_too():
    set_up = WithCvx.measured([whole(RIPADM, 100), whole(ADM, 201)], [], {})
    assert tally(set_up, factor=2).verdict == "holds"
    assert tally(set_up, factor=2.02).verdict == "does not hold"


def test_runs_that_differ_only_in_rho_are_decided_by_their_counts():
    runs = [whole(RELAXED, seconds=200, iterations=99), whole(RIPADM, seconds=100, iterations=100)]
    found = tally(WithCvx.measured(runs, [], {}), RELAXED, RIPADM)
    assert (found.verdict, found.within_the_noise, found.estimated) == ("holds", 0, 0)

    found = tally(WithCvx.measured(runs[1:], [], {RELAXED: 101}), RELAXED, RIPADM)
    assert (found.verdict, found.estimated) == ("does not hold", 1)


def test_times_from_two_machines_are_never_divided():
    runs = [whole(RIPADM, 1, iterations=30), whole(ADM, 100, iterations=10, cpu_model="faster")]
    assert tally(WithCvx.measured(runs, [], {})).verdict == "not tested"

    with_samples = WithCvx.measured(runs, [sampled("ripadm", 1), sampled("adm", 2)], {ADM: 99})
    assert with_samples.time_ratio(ADM, RIPADM) == (pytest.approx(20 / 30), True)


def test_a_ratio_is_the_geometric_mean_over_the_machines_that_made_both_runs():
    runs = [whole(RIPADM, 1), whole(ADM, 2), whole(ADM, 999, cpu_model="alone")]
    runs += [whole(RIPADM, 10, cpu_model="slower"), whole(ADM, 80, cpu_model="slower")]
    assert WithCvx.measured(runs, [], {}).time_ratio(ADM, RIPADM) == (pytest.approx(4), False)


def test_the_table_has_one_row_for_each_run_in_the_order_of_the_thesis():
    larger = ("lasso", "100x300", "ripadm", "1")
    runs = [whole(larger, 5), whole(ADM, 2, iterations=178), whole(RIPADM, 1, iterations=230)]
    runs = [replace(run, cpu_model="A") for run in runs]
    runs.append(whole(ADM, 3, iterations=178, cpu_model="B"))
    shown = WholeRuns(runs, {}, "made up")
    assert [[cell.text for cell in row[1:]] for row in shown.table().rows] == [
        ["RIPADM", "231", "230", "–", "1.00", "–"],
        ["ADM", "178", "178", "–", "2.00", "3.00"],
        ["RIPADM", "151", "10", "–", "5.00", "–"],
    ]
    assert shown.finding().startswith("Of 3 finished runs that the thesis prints, 1 stop")


def test_a_control_has_adms_count_until_it_has_its_own():
    samples = [sampled("ripadm", 1), sampled("adm-formula", 2)]
    control = key("adm-formula")
    set_up = WithCvx.measured([], samples, {RIPADM: 10, ADM: 30})
    assert set_up.time_ratio(control, RIPADM).value == 6
    set_up = WithCvx.measured([whole(control, 1, iterations=20)], samples, {RIPADM: 10, ADM: 30})
    assert set_up.time_ratio(control, RIPADM).value == 4


def test_a_run_that_did_not_finish_is_no_evidence():
    runs = [whole(RIPADM, 1, status="time_limit"), whole(ADM, 9)]
    assert tally(WithCvx.measured(runs, [], {})).verdict == "not tested"


@pytest.mark.parametrize(
    ("seconds", "is_slower", "is_faster"),
    [(2, "holds", "does not hold"), (0.5, "not tested", "not tested")],
)
def test_kullback_leiblers_time_shows_only_that_it_is_slower(seconds, is_slower, is_faster):
    set_up = WithCvx.measured([whole(RIPADM, 1), whole(KL, seconds)], [], {})
    assert tally(set_up, RIPADM, KL).verdict == is_slower
    assert tally(set_up, KL, RIPADM).verdict == is_faster


@pytest.mark.parametrize(("calls", "verdict"), [(1, "holds"), (2, "not tested")])
def test_samples_that_gave_its_x_step_to_cvx_are_no_lower_bound(calls, verdict):
    samples = [sampled("ripadm", 1), sampled("ripadm-kl", 9, calls=calls)]
    assert tally(WithCvx.measured([], samples, {RIPADM: 10, KL: 10}), RIPADM, KL).verdict == verdict


def test_a_claim_on_iterations_is_counted_only_on_whole_runs():
    runs = [whole(RIPADM, 1, iterations=5), whole(ADM, 1, iterations=6)]
    exact = {RIPADM: 9, ADM: 8}
    assert tally(WithCvx.measured(runs, [], exact), measure="iterations").verdict == "holds"
    assert (
        tally(WithCvx.measured(runs[1:], [], exact), measure="iterations").verdict == "not tested"
    )


def test_the_columns_of_claims_csv_keep_wins_ties_and_losses_apart():
    def with_outcomes(**outcomes):
        return verdicts.Tally(claims.load()[0], Counter(outcomes))

    judgement = verdicts.Judgement(
        printed=with_outcomes(win=14),
        cvx=with_outcomes(win=1, equal=2, unresolved=4, loss=7),
        original=with_outcomes(win=8, equal=1, unresolved=3, loss=2),
        exact=with_outcomes(win=3, equal=4, unresolved=1, loss=6),
    )
    row = verdicts.row(claims.load()[0], judgement)
    parts = ("count", "ties", "unclear", "losses")
    assert [row[f"cvx_{part}"] for part in parts] == [1, 6, 4, 7]
    assert [row[f"original_{part}"] for part in parts] == [8, 4, 3, 2]
    assert [row[column] for column in ("our_count", "ties", "losses")] == [3, 5, 6]


def test_a_lead_is_summed_up_in_its_geometric_mean():
    assert leads.Lead([TimeRatio(0.5), TimeRatio(8)]).mean == pytest.approx(2)


@pytest.mark.parametrize(("penalty", "count"), [(1, 10), (2, None)])
def test_a_run_with_other_settings_than_the_thesis_lends_cvx_no_count(penalty, count):
    plan = Plan(validate(config(experiment(penalty=penalty))))
    results = Results(plan, map(made_up, plan.runs))
    results.cvx_runs = [made_up_whole_run(("lasso", "10x30", "ripadm", "1"))]
    assert with_cvx.of_build(results).iterations(("lasso", "10x30", "adm", "1")) == count
