"""Each verdict turns when the data turn."""

from dataclasses import replace

import pytest

from ripadm.experiments.spec import Instance, Run
from ripadm.studies.comparison import proposal
from ripadm.thesis import verdicts
from ripadm.thesis.claims import CLAIMS
from support import made_up

RUN = Run(Instance("lasso", "10x30"), "ripadm")
BY_TEXT = {claim.text: claim for claim in CLAIMS}
FASTER = BY_TEXT["RIPADM takes less CPU time than ADM"]
FEWER = BY_TEXT["RIPADM takes fewer iterations than ADM"]


def costing(cost, spread=0.0, **changes):
    return made_up(RUN, iterations=cost, timings=[cost - spread / 2, cost + spread / 2], **changes)


def records(claim, winner, loser):
    found = {key: loser for contest in claim.contests for key in contest.losers}
    return found | {contest.winner: winner for contest in claim.contests}


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.text)
def test_verdict_turns_with_the_data(claim):
    cheap, dear = costing(1), costing(100)
    assert verdicts.measured(claim, records(claim, cheap, dear)).verdict == "holds"
    assert verdicts.measured(claim, records(claim, dear, cheap)).verdict == "does not hold"
    assert verdicts.measured(claim, {}).verdict == "not tested"


@pytest.mark.parametrize(
    ("losses", "verdict"),
    [(1, "holds"), (2, "holds in part"), (6, "holds in part"), (7, "does not hold")],
)
def test_verdict_turns_at_the_claimed_count_and_at_half(losses, verdict):
    found = records(FASTER, costing(1), costing(2))
    found |= {contest.winner: costing(3) for contest in FASTER.contests[:losses]}
    assert verdicts.measured(FASTER, found).verdict == verdict


@pytest.mark.parametrize(
    ("winner", "loser", "expected"),
    [
        (costing(10, spread=2), costing(11), "0 of 14, 14 tied"),
        (costing(10, spread=0.5), costing(11), "14 of 14"),
        (costing(1), costing(9, cpu_model="another"), "0 of 14, 14 untested"),
        (costing(1, status="failed"), costing(9), "0 of 14, 14 untested"),
        (costing(1, status="time_limit"), costing(9), "0 of 14, 14 untested"),
        (costing(1), costing(9, status="time_limit"), "14 of 14"),
        (costing(9), costing(1, status="time_limit"), "0 of 14, 14 untested"),
    ],
)
def test_ties_limits_and_machines(winner, loser, expected):
    assert str(verdicts.measured(FASTER, records(FASTER, winner, loser))) == expected


def test_equal_times_leave_a_claim_open_but_equal_counts_refute_it():
    same = costing(5)
    assert verdicts.measured(FASTER, records(FASTER, same, same)).verdict == "undecided"
    assert verdicts.measured(FEWER, records(FEWER, same, same)).verdict == "does not hold"


def test_counts_from_the_printed_tables():
    # Tables 4.1-4.3: RIPADM has fewer iterations than ADM only on four instances with a cost.
    assert (str(verdicts.as_printed(FASTER)), str(verdicts.as_printed(FEWER))) == (
        "13 of 14",
        "4 of 14",
    )


@pytest.mark.parametrize(
    ("seconds", "iterations", "verdict"),
    [
        (0.5, 10, "helps"),
        (2.0, 5, "does not help"),
        (1.0, 5, "saves iterations"),
        (1.0, 10, "makes no clear"),
    ],
)
def test_verdict_on_a_proposal(seconds, iterations, verdict):
    other = made_up(
        replace(RUN, method="ripadm-generalized"), timings=[seconds], iterations=iterations
    )
    assert proposal([made_up(RUN), other], "ripadm-generalized").startswith(
        f"Generalised RIPADM {verdict}"
    )
