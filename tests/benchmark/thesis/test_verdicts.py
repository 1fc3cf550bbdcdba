"""The claims say what the thesis says, and each verdict turns when the data turn."""

from collections import Counter
from dataclasses import replace

import pytest

from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.studies.all_methods import proposal
from ripadm.benchmark.thesis import claims, claims_csv, outcomes, verdicts
from ripadm.benchmark.thesis.claims import Claim, Comparison
from ripadm.benchmark.thesis.set_ups import Raced
from ripadm.benchmark.timing.races import Races
from support import config, experiment, made_up

RIPADM = Run(Instance("lasso", "10x30"), "ripadm")
ADM = replace(RIPADM, method="adm")
PMM = replace(RIPADM, method="pmm")
KL = replace(RIPADM, method="ripadm-kl")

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


def costing(cost, run=RIPADM, **changes):
    """A record that took `cost` seconds and `cost` iterations."""
    return made_up(run, iterations=cost, timings=[cost], **changes)


def by_method(claim, **records):
    """Give every run that the claim compares the record of its method."""
    found = {}
    for comparison in claim.comparisons:
        for key in (comparison.winner, *comparison.losers):
            _, _, method, _ = key
            found[key] = records[method.replace("-", "_")]
    return found


def race(*ratios, first=RIPADM, second=ADM):
    """A race with one round for each ratio of the first run's time to the second's."""
    return Races({first.instance: [{first.id: ratio, second.id: 1.0} for ratio in ratios]})


def ripadm_beats(*losers, measure, denied=False, **fields):
    """A claim with a single comparison."""
    comparison = Comparison(RIPADM.key, tuple(run.key for run in losers), denied)
    return Claim("made-up", "0", "RIPADM is cheaper", measure, [comparison], **fields)


def measured(claim, found, races):
    return verdicts.measured(claim, Raced(found, races))


def outcome_of(claim, *records):
    found = {record.run.key: record for record in records}
    [outcome] = measured(claim, found, Races()).outcomes.elements()
    return outcome


def results_with(costs, **settings):
    """Results of RIPADM and ADM on the first LASSO instance, with a cost for each method."""
    plan = Plan(validate(config(experiment(**settings))))
    return Results(plan, [costing(costs[run.method], run) for run in plan.runs])


def test_claims_give_the_counts_of_the_printed_tables():
    for claim, (section, start, stated, wins, total) in zip(claims.load(), THESIS, strict=True):
        assert claim.section == section
        assert claim.text.startswith(start)
        assert claim.needed == stated, claim.text
        assert verdicts.as_printed(claim).outcomes["win"] == wins, claim.text
        assert len(claim.comparisons) == total, claim.text
        assert claim.comparable == ("AGPM" not in start)


@pytest.mark.parametrize(("factor", "outcome"), [(1.1, "win"), (1.2, "loss")])
def test_a_factor_applies_to_the_printed_tables(factor, outcome):
    # Table 4.1 prints 192.29 s for RIPADM and 225.80 s for ADM, which is 1.17 times as long.
    claim = ripadm_beats(ADM, measure="time", factor=factor)
    assert verdicts.as_printed(claim).outcomes == {outcome: 1}


@pytest.mark.parametrize("measure", ["time", "iterations"])
@pytest.mark.parametrize(("factor", "outcome"), [(2, "win"), (50, "loss")])
def test_a_factor_applies_to_our_runs(measure, factor, outcome):
    claim = ripadm_beats(ADM, measure=measure, factor=factor)
    assert outcome_of(claim, costing(1), costing(10, ADM)) == outcome


@pytest.mark.parametrize("measure", ["time", "iterations"])
@pytest.mark.parametrize(
    ("first", "second", "outcome"),
    [
        (costing(9, status="iteration_limit"), costing(1, ADM), "loss"),
        (costing(5, status="iteration_limit"), costing(5, ADM), "untested"),
        (costing(1, status="iteration_limit"), costing(9, ADM), "untested"),
        (costing(1), costing(9, ADM, status="time_limit"), "win"),
        (costing(5), costing(5, ADM, status="time_limit"), "untested"),
        (costing(9), costing(1, ADM, status="time_limit"), "untested"),
        (costing(1, status="time_limit"), costing(9, ADM, status="time_limit"), "untested"),
        (costing(9, status="failed"), costing(1, ADM), "untested"),
        (costing(1), costing(9, ADM, status="failed"), "untested"),
    ],
)
def test_a_run_at_a_limit_can_only_lose_and_a_failed_one_not_even_that(
    measure, first, second, outcome
):
    assert outcomes.of_records(first, second, measure, Races()) == outcome


@pytest.mark.parametrize(
    ("rivals", "outcome"),
    [
        ([costing(100, ADM), costing(100, PMM)], "win"),
        ([costing(100, ADM), costing(11, PMM)], "unresolved"),
        ([costing(100, ADM), costing(1, PMM)], "loss"),
        ([costing(100, ADM)], "untested"),
        ([costing(1, ADM)], "loss"),
    ],
)
def test_a_comparison_has_the_outcome_of_its_worst_contest(rivals, outcome):
    claim = ripadm_beats(ADM, PMM, measure="time")
    assert outcome_of(claim, costing(10), *rivals) == outcome


@pytest.mark.parametrize(("rivals_cost", "outcome"), [(4, "win"), (5, "win"), (6, "loss")])
def test_a_denial_is_borne_out_by_a_loss_or_a_tie(rivals_cost, outcome):
    claim = ripadm_beats(ADM, measure="iterations", denied=True)
    assert outcome_of(claim, costing(5), costing(rivals_cost, ADM)) == outcome


def test_paired_contests_are_between_runs_on_the_same_instance():
    def on_seeds(run, costs):
        return [
            costing(cost, replace(run, instance=replace(run.instance, seed=seed)))
            for seed, cost in costs.items()
        ]

    first = on_seeds(RIPADM, {1: 10, 2: 100, 3: 10})
    second = on_seeds(ADM, {2: 200, 1: 5})
    counts = outcomes.paired(first, second, "iterations", Races())
    assert counts == {"loss": 1, "win": 1, "untested": 1}


@pytest.mark.parametrize(
    ("losses", "verdict", "code"),
    [
        (1, "holds", "holds"),
        (2, "does not hold", "holds in part"),
        (6, "does not hold", "holds in part"),
        (7, "does not hold", "does not hold"),
    ],
)
def test_verdict_turns_at_the_claimed_count_and_its_code_at_half(losses, verdict, code):
    found = by_method(FASTER, ripadm=costing(1), adm=costing(10, ADM))
    for comparison in FASTER.comparisons[:losses]:
        found[comparison.winner] = costing(100)
    tally = measured(FASTER, found, Races())
    assert (tally.verdict, claims_csv.code(tally)) == (verdict, code)


def test_a_claim_with_no_runs_cannot_be_judged():
    tally = measured(FASTER, {}, Races())
    assert (tally.verdict, claims_csv.code(tally)) == ("cannot be judged", "not tested")


def test_a_claim_is_open_while_untested_comparisons_could_bear_it_out():
    tally = verdicts.Tally(FASTER, Counter(win=1, loss=1, untested=12))
    assert (tally.verdict, claims_csv.code(tally)) == ("cannot be judged", "undecided")


ALL_WON = ("14 of 14", "holds")
ALL_EQUAL = ALL_UNRESOLVED = ("0 of 14, 14 too close to call", "too close to call")
ALL_UNTESTED = ("", "cannot be judged")


@pytest.mark.parametrize(
    ("first", "second", "races", "expected"),
    [
        (costing(10), costing(20, ADM), Races(), ALL_UNRESOLVED),
        (costing(20), costing(10, ADM), race(0.8, 0.81, 0.79), ALL_WON),
        (costing(10), costing(20, ADM), race(1, 0.99, 1.01), ALL_EQUAL),
        (costing(1), costing(5, ADM), Races(), ALL_WON),
        (costing(1), costing(5, ADM, cpu_model="two"), Races(), ALL_UNRESOLVED),
        (costing(1), costing(1, ADM, cpu_model="two"), race(0.5, 0.5, 0.5), ALL_WON),
        (costing(1, status="failed"), costing(9, ADM), Races(), ALL_UNTESTED),
        (costing(1, status="time_limit"), costing(9, ADM), Races(), ALL_UNTESTED),
        (costing(1), costing(9, ADM, status="time_limit"), Races(), ALL_WON),
        (costing(9), costing(1, ADM, status="time_limit"), Races(), ALL_UNTESTED),
    ],
)
def test_a_claim_on_time_follows_races_limits_and_machines(first, second, races, expected):
    tally = measured(FASTER, by_method(FASTER, ripadm=first, adm=second), races)
    assert (str(tally), tally.verdict) == expected


@pytest.mark.parametrize(
    ("wins", "losses", "verdict"),
    [
        (0, 1, "too close to call"),
        (12, 1, "too close to call"),
        (3, 2, "does not hold"),
        (2, 2, "does not hold"),
    ],
)
def test_equal_times_refute_no_claim(wins, losses, verdict):
    found = by_method(FASTER, ripadm=costing(10), adm=costing(10, ADM))
    costs = [1] * wins + [100] * losses
    for comparison, cost in zip(FASTER.comparisons, costs, strict=False):
        found[comparison.winner] = costing(cost, PMM)  # not in the race, so its own time counts
    assert measured(FASTER, found, race(1, 1, 1)).verdict == verdict


def test_equal_counts_are_no_win():
    found = by_method(FEWER, ripadm=costing(5), adm=costing(5, ADM))
    assert measured(FEWER, found, Races()).verdict == "does not hold"


def test_fewer_iterations_alone_do_not_break_the_conclusion_on_wbc():
    slow_in_few_iterations = made_up(KL, timings=[100], iterations=5)
    found = by_method(ONLY_WBC, ripadm=costing(10), ripadm_kl=slow_in_few_iterations)
    found["twsvm", "WBC", "ripadm-kl", "1"] = costing(1, KL)
    assert measured(ONLY_WBC, found, Races()).verdict == "holds"

    found["lasso", "10x30", "ripadm-kl", "1"] = costing(1, KL)
    assert str(measured(ONLY_WBC, found, Races())) == "13 of 14 instances agree"


def test_chapter_6_gets_no_verdict():
    claim = BY_TEXT["AGPM takes fewer iterations than PDIPM"]
    found = by_method(claim, agpm=costing(1), pdipm=costing(9))
    assert measured(claim, found, Races()).verdict == "cannot be judged"


@pytest.mark.parametrize(
    ("inner", "original", "tuned"),
    [("tuned", "not built", "holds"), ("cvxpy", "holds", "not tested")],
)
def test_a_run_counts_only_in_its_own_set_up(inner, original, tuned):
    results = results_with({"ripadm": 1, "adm": 10}, inner=inner)
    judgement = claims_csv.judge(ripadm_beats(ADM, measure="time"), results)
    assert claims_csv.code(judgement.original) == original
    assert claims_csv.code(judgement.exact) == tuned


def test_the_target_original_is_judged_by_its_own_races():
    results = results_with({"ripadm": 1, "adm": 10})
    results.original = results_with({"ripadm": 1, "adm": 1}, inner="cvxpy")
    first, second = results.original.plan.runs
    results.original.races = race(2, 2, 2, first=first, second=second)
    judgement = claims_csv.judge(ripadm_beats(ADM, measure="time"), results)
    assert judgement.original.verdict == "does not hold"
    assert judgement.exact.verdict == "holds"


def test_claims_csv_keeps_the_thesis_counts_and_ours_apart():
    row = claims_csv.rows(results_with({"ripadm": 10, "adm": 11}))[0]
    assert row == {
        "section": "Conclusions",
        "claim": FASTER.text,
        "measure": "time",
        "comparisons": 14,
        "thesis_count": 13,
        "printed_count": 13,
        "our_count": 0,
        "ties": 1,
        "untested": 13,
        "printed_verdict": "holds",
        "verdict": "undecided",
        "original_count": None,
        "original_verdict": "not built",
        "cvx_count": None,
        "cvx_verdict": "not built",
        "losses": 0,
        "original_ties": None,
        "original_unclear": None,
        "original_losses": None,
        "cvx_ties": None,
        "cvx_unclear": None,
        "cvx_losses": None,
        "id": "faster-than-adm",
        "finding": "holds",
    }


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
    plain = made_up(RIPADM, timings=[1.0], iterations=10)
    run = replace(RIPADM, method="ripadm-generalized")
    proposed = made_up(run, timings=[seconds], iterations=iterations)
    sentence = proposal([plain, proposed], "ripadm-generalized", Races())
    assert sentence.startswith(f"Generalised RIPADM {verdict}")
