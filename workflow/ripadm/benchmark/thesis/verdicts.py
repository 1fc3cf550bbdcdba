"""The verdict on each claim of the thesis, reached in three steps.

1. A *contest* sets one run against another in one measure, time or iterations. For the first run it
   is a `win`, a `loss` or `equal`. It is `unresolved` if the timing cannot tell, and `untested` if
   a run is absent or failed, or a limit hides the answer.
2. A claim's *comparison* on one instance is a contest with each rival in each measure. Its outcome
   is the worst of theirs.
3. A `Tally` counts those outcomes, and holds the wins against the number that the thesis states.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Key
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import claims, set_ups
from ripadm.benchmark.thesis.claims import Claim, Comparison
from ripadm.benchmark.thesis.set_ups import SetUp
from ripadm.benchmark.timing.races import Races, stands_despite_limits

_WORST_FIRST = ("loss", "equal", "untested", "unresolved", "win")
_NEITHER_WON_NOR_LOST = ("equal", "untested", "unresolved")
# The timing's words for a win and a loss. The other outcomes have the same name there.
_FROM_TIMING = {"faster": "win", "slower": "loss"}
# The outcome where the thesis denies that the first run is cheaper. What is unknown stays so.
_IF_DENIED = {"win": "loss", "loss": "win", "equal": "win"}

# Gives the outcome of the contest between two runs in a measure.
_Decide = Callable[[Key, Key, str], str]


def contest_outcome(
    first: Record | None, second: Record | None, measure: str, races: Races, factor: float = 1.0
) -> str:
    """Return the outcome for `first`, which wins if it is cheaper by more than `factor`."""
    if first is None or second is None:
        return "untested"
    if not (first.has_cost and second.has_cost):
        return "untested"
    if measure == "time":
        outcome = races.outcome(first, second, factor)
        return _FROM_TIMING.get(outcome, outcome)
    outcome = _by_cost(factor * first.iterations, second.iterations)
    if stands_despite_limits(first, second, won=outcome == "win", lost=outcome == "loss"):
        return outcome
    return "untested"


def _by_cost(first: float, second: float) -> str:
    """Decide a contest between two costs that are known exactly."""
    if first < second:
        return "win"
    if first == second:
        return "equal"
    return "loss"


def paired(
    first: Iterable[Record], second: Iterable[Record], measure: str, races: Races
) -> Counter[str]:
    """Count the outcomes of each run of `first` against the run of `second` on its instance."""
    rivals = {record.run.instance: record for record in second}
    outcomes = Counter[str]()
    for record in first:
        rival = rivals.get(record.run.instance)
        outcomes[contest_outcome(record, rival, measure, races)] += 1
    return outcomes


@dataclass(frozen=True)
class Tally:
    """How many of a claim's comparisons had each outcome."""

    claim: Claim
    outcomes: Counter[str]
    withheld: str = ""  # why no verdict can be given, such as "not built"

    @property
    def verdict(self) -> str:
        """The verdict, in the words of the report."""
        if self.withheld:
            return self.withheld
        if self.outcomes["untested"] == len(self.claim.comparisons):
            return "not tested"

        wins = self.outcomes["win"]
        if wins >= self.claim.needed:
            return "holds"
        possible_wins = wins + self.outcomes["untested"] + self.outcomes["unresolved"]
        if possible_wins >= self.claim.needed:
            return "undecided"
        # Equal times do not bear a claim out, but neither do they refute it, since one of them may
        # be a little shorter. Equal iteration counts are exact, and do refute it.
        is_about_time = "time" in self.claim.measures
        if is_about_time and possible_wins + self.outcomes["equal"] >= self.claim.needed:
            return "within the margin"
        if wins > self.outcomes["loss"]:
            return "holds in part"
        return "does not hold"

    def __str__(self) -> str:
        """Give the count, such as "9 of 14, 2 equal", or nothing if the verdict is withheld."""
        if self.withheld:
            return ""
        parts = [f"{self.outcomes['win']} of {len(self.claim.comparisons)}"]
        for outcome in _NEITHER_WON_NOR_LOST:
            if self.outcomes[outcome]:
                parts.append(f"{self.outcomes[outcome]} {outcome}")
        return ", ".join(parts)


def _outcome(claim: Claim, comparison: Comparison, decide: _Decide) -> str:
    """Return the outcome of one comparison, where `win` means that it bears the claim out."""
    outcomes = []
    for loser in comparison.losers:
        for measure in claim.measures:
            outcome = decide(comparison.winner, loser, measure)
            if outcome == "equal" and claim.shared:
                outcome = "win"
            outcomes.append(outcome)
    worst = min(outcomes, key=_WORST_FIRST.index)
    if comparison.denied:
        return _IF_DENIED.get(worst, worst)
    return worst


def _outcomes(claim: Claim, decide: _Decide) -> Counter[str]:
    return Counter(_outcome(claim, comparison, decide) for comparison in claim.comparisons)


def measured(claim: Claim, found: Mapping[Key, Record], races: Races) -> Tally:
    """Count the claim on our records."""

    def decide(first: Key, second: Key, measure: str) -> str:
        return contest_outcome(found.get(first), found.get(second), measure, races, claim.factor)

    withheld = "" if claim.comparable else "not comparable"
    return Tally(claim, _outcomes(claim, decide), withheld)


def as_printed(claim: Claim) -> Tally:
    """Count the claim on the thesis's own tables, whose times are taken as exact."""

    def decide(first: Key, second: Key, measure: str) -> str:
        first_cost = claim.factor * _printed_cost(first, measure)
        return _by_cost(first_cost, _printed_cost(second, measure))

    return Tally(claim, _outcomes(claim, decide))


def _printed_cost(key: Key, measure: str) -> float:
    """A run that did not finish costs infinitely much, in either measure."""
    cell = reference.printed()[key][0]
    if measure == "time":
        return cell.cpu_seconds
    if cell.iterations is None:
        return math.inf
    return cell.iterations


class Judgement(NamedTuple):
    """One claim, counted on the thesis's tables and in each of our set-ups; see `set_ups.py`."""

    printed: Tally
    cvx: Tally
    original: Tally  # with cvxpy in CVX's place
    tuned: Tally  # with exact solvers for all


def judge(claim: Claim, results: Results) -> Judgement:
    """Count the claim as printed, and in each set-up."""
    if "time" in claim.measures:
        cvx = _in_set_up(claim, set_ups.with_cvx(results))
    else:
        cvx = _in_set_up(claim, set_ups.whole_runs_with_cvx(results))
    if cvx.verdict == "not tested" or (not cvx.withheld and _times_our_own_step(claim)):
        cvx = Tally(claim, Counter(), withheld="not tested")
    return Judgement(
        printed=as_printed(claim),
        cvx=cvx,
        original=_in_set_up(claim, set_ups.with_cvxpy(results)),
        tuned=_in_set_up(claim, set_ups.with_exact_solvers(results)),
    )


def _times_our_own_step(claim: Claim) -> bool:
    """Whether the claim is on the time of a method that gets no verdict with CVX."""
    keys = [key for one in claim.comparisons for key in (one.winner, *one.losers)]
    methods = {method for _, _, method, _ in keys}
    return "time" in claim.measures and not methods.isdisjoint(set_ups.NO_VERDICT_WITH_CVX)


def _in_set_up(claim: Claim, set_up: SetUp | None) -> Tally:
    if set_up is not None:
        return measured(claim, set_up.records, set_up.races)
    return Tally(claim, Counter(), withheld="not built" if claim.comparable else "not comparable")


def rows(results: Results) -> list[dict[str, Any]]:
    """Return the rows of claims.csv."""
    return [_row(claim, judge(claim, results)) for claim in claims.load()]


def _row(claim: Claim, judgement: Judgement) -> dict[str, Any]:
    printed, cvx, original, tuned = judgement
    return {
        "section": claim.section,
        "claim": claim.text,
        "measure": claim.measure,
        "comparisons": len(claim.comparisons),
        "thesis_count": claim.count if claim.vague else claim.needed,
        "printed_count": printed.outcomes["win"],
        "our_count": tuned.outcomes["win"],
        "ties": tuned.outcomes["equal"] + tuned.outcomes["unresolved"],
        "untested": tuned.outcomes["untested"],
        "printed_verdict": printed.verdict,
        "verdict": tuned.verdict,
        "original_count": None if original.withheld else original.outcomes["win"],
        "original_verdict": original.verdict,
        "cvx_count": None if cvx.withheld else cvx.outcomes["win"],
        "cvx_verdict": cvx.verdict,
        "losses": tuned.outcomes["loss"],
        **_further_counts("original", original),
        **_further_counts("cvx", cvx),
    }


def _further_counts(set_up: str, tally: Tally) -> dict[str, int | None]:
    """As in the column `ties`, the ties include the unclear comparisons."""
    unclear = tally.outcomes["unresolved"]
    counts = {
        f"{set_up}_ties": tally.outcomes["equal"] + unclear,
        f"{set_up}_unclear": unclear,
        f"{set_up}_losses": tally.outcomes["loss"],
    }
    return {column: None if tally.withheld else count for column, count in counts.items()}
