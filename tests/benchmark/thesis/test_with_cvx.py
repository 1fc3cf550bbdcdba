"""With CVX, a win is counted as the thesis counts it, and only on times that can be compared."""

from collections import Counter
from dataclasses import replace

import pytest

from ripadm.benchmark import reference
from ripadm.benchmark.report.tables.cvx_tables import WholeRuns
from ripadm.benchmark.thesis import claims, claims_csv, leads, verdicts
from ripadm.benchmark.thesis.claims import Claim, Comparison
from ripadm.benchmark.thesis.with_cvx import WithCvx
from support import made_up_whole_run


def key(method, rho="1"):
    return "lasso", "10x30", method, rho


RIPADM, ADM, KL, RELAXED = key("ripadm"), key("adm"), key("ripadm-kl"), key("ripadm", "1.62")


def whole(run, seconds, iterations=10, **changes):
    return made_up_whole_run(run, cpu_seconds=seconds, iterations=iterations, **changes)


def tally(runs, winner=RIPADM, loser=ADM, measure="time", denied=False, **fields):
    comparisons = [Comparison(winner, (loser,), denied)]
    claim = Claim("made-up", "0", "It is cheaper", measure, comparisons, **fields)
    return verdicts.measured(claim, WithCvx.measured(runs))


def as_if_printed():
    """The thesis's own times and counts, as whole runs."""
    runs = []
    for run, (cell, *_) in reference.printed().items():
        if cell.table.startswith("4."):
            runs.append(whole(run, min(cell.cpu_seconds, 10**9), cell.iterations or 10**9))
    return WithCvx.measured(runs)


def test_the_thesis_own_times_give_its_own_wins_on_each_claim():
    of_chapter_4 = [one for one in claims.load() if one.comparable]
    assert len(of_chapter_4) == 29
    for claim in of_chapter_4:
        ours = verdicts.measured(claim, as_if_printed())
        assert ours.outcomes["win"] == verdicts.as_printed(claim).outcomes["win"], claim.text


@pytest.mark.parametrize(
    ("adm_seconds", "verdict", "count"),
    [
        (116, "holds", "1 of 1"),
        (114, "holds", "1 of 1, 1 by less than the noise"),
        (99, "too close to call", "0 of 1, 1 too close to call"),
        (88, "too close to call", "0 of 1, 1 too close to call"),
        (86, "does not hold", "0 of 1"),
    ],
)
def test_any_win_counts_and_only_a_loss_beyond_the_noise(adm_seconds, verdict, count):
    found = tally([whole(RIPADM, 100), whole(ADM, adm_seconds)])
    assert (found.verdict, str(found)) == (verdict, count)


@pytest.mark.parametrize(
    ("adm_seconds", "verdict"), [(99, "holds"), (110, "too close to call"), (120, "does not hold")]
)
def test_a_denial_too_fails_only_beyond_the_noise(adm_seconds, verdict):
    assert tally([whole(RIPADM, 100), whole(ADM, adm_seconds)], denied=True).verdict == verdict


@pytest.mark.parametrize(
    ("factor", "verdict"), [(2, "holds"), (2.02, "too close to call"), (2.4, "does not hold")]
)
def test_a_factor_is_held_against_the_ratio_in_the_same_way(factor, verdict):
    assert tally([whole(RIPADM, 100), whole(ADM, 201)], factor=factor).verdict == verdict


@pytest.mark.parametrize("adm_iterations", [99, 100])
def test_iteration_counts_have_no_noise(adm_iterations):
    runs = [whole(RIPADM, 1, iterations=100), whole(ADM, 9, adm_iterations)]
    assert tally(runs, measure="iterations").verdict == "does not hold"


def test_runs_that_differ_only_in_rho_are_decided_by_their_times_too():
    runs = [whole(RELAXED, seconds=200, iterations=99), whole(RIPADM, seconds=100, iterations=100)]
    assert tally(runs, RELAXED, RIPADM).verdict == "does not hold"
    assert tally(runs[1:], RELAXED, RIPADM).verdict == "cannot be judged"


def test_times_from_two_machines_are_never_divided():
    runs = [whole(RIPADM, 1, iterations=5), whole(ADM, 100, cpu_model="faster")]
    assert tally(runs).verdict == "cannot be judged"
    assert tally(runs, measure="iterations").verdict == "holds"


def test_a_ratio_is_the_geometric_mean_over_the_machines_that_made_both_runs():
    runs = [whole(RIPADM, 1), whole(ADM, 2), whole(ADM, 999, cpu_model="alone")]
    runs += [whole(RIPADM, 10, cpu_model="slower"), whole(ADM, 80, cpu_model="slower")]
    assert WithCvx.measured(runs).time_ratio(ADM, RIPADM) == pytest.approx(4)


def test_runs_from_one_day_are_divided_if_there_are_any():
    runs = [whole(RIPADM, 1, day="2001-01-01"), whole(ADM, 6, day="2001-01-02")]
    assert WithCvx.measured(runs).time_ratio(ADM, RIPADM) == pytest.approx(6)
    runs.append(whole(RIPADM, 2, day="2001-01-02"))
    assert WithCvx.measured(runs).time_ratio(ADM, RIPADM) == pytest.approx(3)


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
    assert shown.finding().startswith(
        "CVX has repeated 3 of the runs that the thesis finished, and 1 stop"
    )
    assert shown.finding().endswith("The table marks the other 2 with †.")
    assert shown.table().notes[-1] == "“Time 1 (s)” is from A. “Time 2 (s)” is from B."


@pytest.mark.parametrize("measure", ["time", "iterations"])
@pytest.mark.parametrize(
    ("cost", "status", "is_dearer", "is_cheaper"),
    [
        (20, "time_limit", "holds", "does not hold"),
        (5, "time_limit", "cannot be judged", "cannot be judged"),
        (20, "failed", "cannot be judged", "cannot be judged"),
    ],
)
def test_a_stopped_run_counts_only_once_it_has_lost(measure, cost, status, is_dearer, is_cheaper):
    runs = [whole(RIPADM, 10, iterations=10), whole(ADM, cost, cost, status=status)]
    assert tally(runs, RIPADM, ADM, measure).verdict == is_dearer
    assert tally(runs, ADM, RIPADM, measure).verdict == is_cheaper
    assert WithCvx.measured(runs).time_ratio(ADM, RIPADM) is None


@pytest.mark.parametrize(
    ("seconds", "is_slower", "is_faster"),
    [(2, ("holds", "1 of 1"), ("does not hold", "0 of 1")),
     (0.5, ("cannot be judged", "0 of 1"), ("holds", "1 of 1"))],
)  # fmt: skip
def test_a_win_of_kullback_leibler_in_time_counts_but_refutes_nothing(
    seconds, is_slower, is_faster
):
    runs = [whole(RIPADM, 1), whole(KL, seconds)]
    for pair, expected in (((RIPADM, KL), is_slower), ((KL, RIPADM), is_faster)):
        found = tally(runs, *pair)
        assert (found.verdict, str(found)) == expected


def test_its_win_in_iterations_does_refute():
    runs = [whole(RIPADM, 1, iterations=9), whole(KL, 1, iterations=5)]
    assert tally(runs, RIPADM, KL, "iterations").verdict == "does not hold"


def test_the_columns_of_claims_csv_keep_wins_ties_and_losses_apart():
    def with_outcomes(**outcomes):
        return verdicts.Tally(claims.load()[0], Counter(outcomes))

    judgement = claims_csv.Judgement(
        finding=with_outcomes(win=12, equal=2),
        printed=with_outcomes(win=14),
        cvx=with_outcomes(win=1, equal=2, unresolved=4, loss=7),
        original=with_outcomes(win=8, equal=1, unresolved=3, loss=2),
        exact=with_outcomes(win=3, equal=4, unresolved=1, loss=6),
    )
    row = claims_csv.row(claims.load()[0], judgement)
    parts = ("count", "ties", "unclear", "losses")
    assert [row[f"cvx_{part}"] for part in parts] == [1, 6, 4, 7]
    assert [row[f"original_{part}"] for part in parts] == [8, 4, 3, 2]
    assert [row[column] for column in ("our_count", "ties", "losses")] == [3, 5, 6]
    assert (row["finding"], row["verdict"]) == ("too close to call", "does not hold")


def test_a_lead_is_summed_up_in_its_geometric_mean():
    assert leads.Lead([0.5, 8]).mean == pytest.approx(2)
