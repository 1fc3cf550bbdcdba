"""The claims say what the thesis says, and each verdict turns when the data turn."""

from dataclasses import replace

import pytest

from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.studies.all_methods import proposal
from ripadm.benchmark.thesis import claims, verdicts
from ripadm.benchmark.timing.races import Races
from support import made_up

RUN = Run(Instance("lasso", "10x30"), "ripadm")
BY_TEXT = {claim.text: claim for claim in claims.load()}
FASTER = BY_TEXT["RIPADM takes less CPU time than ADM"]
FEWER = BY_TEXT["RIPADM takes fewer iterations than ADM"]
ONLY_WBC = BY_TEXT["Only on WBC does Kullback-Leibler beat log-quad in both time and iterations"]

# Each claim's section, the start of its text, the wins that the thesis states, and the wins and
# comparisons counted in its tables, where ∞ loses.
THESIS = [
    ("Conclusions", "RIPADM takes less CPU time than ADM", 13, 13, 14),
    ("Conclusions", "RIPADM takes less CPU time than PMM", 12, 12, 14),
    ("Conclusions", "RIPADM takes fewer iterations than ADM", 9, 4, 14),
    ("Conclusions", "RIPADM takes fewer iterations than PMM", 9, 9, 14),
    ("Conclusions", "RIPADM tends to be faster with ρ=1.62", 4, 6, 7),
    ("Conclusions", "Log-quad takes less CPU time", 12, 13, 14),
    ("Conclusions", "Log-quad takes fewer iterations", 12, 12, 14),
    ("Conclusions", "Only on WBC", 14, 14, 14),
    ("Conclusions", "AGPM takes less CPU time", 5, 7, 8),
    ("Conclusions", "AGPM takes fewer iterations", 5, 8, 8),
    ("4.2.1", "PMM takes the fewest iterations", 4, 4, 5),
    ("4.2.1", "RIPADM is the fastest on the LASSO", 3, 3, 5),
    ("4.2.2", "RIPADM is the fastest on the LASSO with a cost", 5, 5, 5),
    ("4.2.2", "With a cost, at 70x200, PMM", 1, 1, 1),
    ("4.2.2", "With a cost, at 70x200, ADM", 1, 1, 1),
    ("4.2.3", "No method takes fewer iterations than ADM", 4, 4, 4),
    ("4.2.3", "RIPADM is the fastest on AUS, WBC and DIA", 3, 3, 3),
    ("4.3.1", "On the LASSO, RIPADM is faster with ρ=1.62", 3, 3, 3),
    ("4.3.1", "On the LASSO, ADM is fastest with ρ=1.6", 3, 2, 3),
    ("4.3.1", "On the LASSO, RIPADM is faster than ADM", 6, 6, 6),
    ("4.3.2", "On the twin SVM, RIPADM is mostly faster", 3, 3, 4),
    ("4.3.2", "On BUPA and WBC, ADM is fastest", 2, 2, 2),
    ("4.3.2", "On AUS, WBC and DIA, RIPADM is faster", 12, 11, 12),
    ("4.4.3", "On the LASSO, Kullback-Leibler takes more CPU time", 15, 15, 15),
    ("4.4.3", "On the LASSO, Kullback-Leibler takes more iterations", 15, 15, 15),
    ("4.4.3", "With a cost, Kullback-Leibler takes more CPU time", 15, 14, 15),
    ("4.4.3", "With a cost, Kullback-Leibler takes more iterations", 15, 12, 15),
    ("4.4.3", "On BUPA, AUS and DIA, Kullback-Leibler takes more CPU time", 9, 9, 9),
    ("4.4.3", "On BUPA, AUS and DIA, Kullback-Leibler takes more iterations", 9, 9, 9),
    ("4.4.3", "At 50x100, Kullback-Leibler takes at least 38 times", 3, 3, 3),
    ("4.4.3", "On WBC, Kullback-Leibler is faster", 1, 1, 1),
    ("6.2.1", "For CES, AGPM takes fewer iterations", 4, 4, 4),
    ("6.2.1", "For CES, AGPM takes less CPU time", 4, 4, 4),
    ("6.2.2", "For Cobb-Douglas, AGPM takes fewer iterations", 4, 4, 4),
    ("6.2.2", "For Cobb-Douglas, AGPM takes less CPU time", 3, 3, 4),
]


def test_claims_give_the_counts_of_the_printed_tables():
    for claim, (section, start, stated, wins, total) in zip(claims.load(), THESIS, strict=True):
        assert claim.section == section and claim.text.startswith(start)
        counted = claim.needed, verdicts.as_printed(claim).outcomes["win"], len(claim.comparisons)
        assert counted == (stated, wins, total), claim.text
        assert claim.comparable == ("AGPM" not in start)


def costing(cost, name="ripadm", **changes):
    return made_up(replace(RUN, method=name), iterations=cost, timings=[cost], **changes)


def by_method(claim, **records):
    keys = (key for winner, losers, _ in claim.comparisons for key in (winner, *losers))
    return {key: records[key[2].replace("-", "_")] for key in keys}


def raced(*ratios):
    first, second = (replace(RUN, method=name).id for name in ("ripadm", "adm"))
    return Races({RUN.instance: [{first: ratio, second: 1.0} for ratio in ratios]})


@pytest.mark.parametrize(
    ("losses", "verdict"),
    [(1, "holds"), (2, "holds in part"), (6, "holds in part"), (7, "does not hold")],
)
def test_verdict_turns_at_the_claimed_count_and_at_half(losses, verdict):
    found = by_method(FASTER, ripadm=costing(1), adm=costing(10, "adm"))
    found |= {one.winner: costing(100) for one in FASTER.comparisons[:losses]}
    assert verdicts.measured(FASTER, found, Races()).verdict == verdict
    assert verdicts.measured(FASTER, {}, Races()).verdict == "not tested"


@pytest.mark.parametrize(
    ("first", "second", "races", "count", "verdict"),
    [
        (costing(10), costing(20, "adm"), Races(), "0 of 14, 14 unresolved", "undecided"),
        (costing(20), costing(10, "adm"), raced(0.8, 0.81, 0.79), "14 of 14", "holds"),
        (
            costing(10),
            costing(20, "adm"),
            raced(1, 0.99, 1.01),
            "0 of 14, 14 equal",
            "within the margin",
        ),
        (costing(1), costing(5, "adm"), Races(), "14 of 14", "holds"),
        (
            costing(1),
            costing(5, "adm", cpu_model="two"),
            Races(),
            "0 of 14, 14 unresolved",
            "undecided",
        ),
        (costing(1), costing(1, "adm", cpu_model="two"), raced(0.5, 0.5, 0.5), "14 of 14", "holds"),
        (
            costing(1, status="failed"),
            costing(9, "adm"),
            Races(),
            "0 of 14, 14 untested",
            "not tested",
        ),
        (
            costing(1, status="time_limit"),
            costing(9, "adm"),
            Races(),
            "0 of 14, 14 untested",
            "not tested",
        ),
        (costing(1), costing(9, "adm", status="time_limit"), Races(), "14 of 14", "holds"),
        (
            costing(9),
            costing(1, "adm", status="time_limit"),
            Races(),
            "0 of 14, 14 untested",
            "not tested",
        ),
    ],
)
def test_races_limits_and_machines(first, second, races, count, verdict):
    tally = verdicts.measured(FASTER, by_method(FASTER, ripadm=first, adm=second), races)
    assert (str(tally), tally.verdict) == (count, verdict)


@pytest.mark.parametrize(
    ("wins", "losses", "verdict"),
    [
        (0, 1, "within the margin"),
        (12, 1, "within the margin"),
        (3, 2, "holds in part"),
        (2, 2, "does not hold"),
    ],
)
def test_equal_times_refute_no_claim(wins, losses, verdict):
    found = by_method(FASTER, ripadm=costing(10), adm=costing(10, "adm"))
    costs = [1] * wins + [100] * losses
    found |= {
        one.winner: costing(c, "pmm") for one, c in zip(FASTER.comparisons, costs, strict=False)
    }
    assert verdicts.measured(FASTER, found, raced(1, 1, 1)).verdict == verdict


def test_equal_counts_are_no_win():
    found = by_method(FEWER, ripadm=costing(5), adm=costing(5))
    assert verdicts.measured(FEWER, found, Races()).verdict == "does not hold"


def test_fewer_iterations_alone_do_not_break_the_conclusion_on_wbc():
    found = by_method(ONLY_WBC, ripadm=costing(10), ripadm_kl=replace(costing(100), iterations=5))
    found["twsvm", "WBC", "ripadm-kl", "1"] = costing(1)
    assert verdicts.measured(ONLY_WBC, found, Races()).verdict == "holds"
    found["lasso", "10x30", "ripadm-kl", "1"] = costing(1)
    assert str(verdicts.measured(ONLY_WBC, found, Races())) == "13 of 14"


def test_chapter_6_gets_no_verdict():
    claim = BY_TEXT["AGPM takes fewer iterations than PDIPM"]
    found = by_method(claim, agpm=costing(1), pdipm=costing(9))
    assert verdicts.measured(claim, found, Races()).verdict == "not comparable"


@pytest.mark.parametrize(
    ("seconds", "iterations", "verdict"),
    [
        (0.2, 10, "helps"),
        (5.0, 5, "does not help"),
        (1.0, 5, "saves iterations"),
        (1.0, 10, "makes no clear"),
    ],
)
def test_verdict_on_a_proposal(seconds, iterations, verdict):
    other = made_up(
        replace(RUN, method="ripadm-generalized"), timings=[seconds], iterations=iterations
    )
    assert proposal([made_up(RUN), other], "ripadm-generalized", Races()).startswith(
        f"Generalised RIPADM {verdict}"
    )
