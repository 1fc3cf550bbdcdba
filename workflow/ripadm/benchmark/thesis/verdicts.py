"""The verdict on each claim of the thesis, reached in three steps.

1. A *contest* sets one run against another in one measure; see `outcomes.py`.
2. A claim's *comparison* on one instance is a contest with each rival in each measure. Its outcome
   is the worst of theirs.
3. A `Tally` counts those outcomes, and holds the wins against the number that the thesis states.
"""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import claims, set_ups, with_cvx
from ripadm.benchmark.thesis.claims import Claim, Comparison
from ripadm.benchmark.thesis.set_ups import SetUp
from ripadm.benchmark.thesis.with_cvx import WithCvx

_WORST_FIRST = ("loss", "equal", "untested", "unresolved", "win")
_NEITHER_WON_NOR_LOST = ("equal", "untested", "unresolved")
# The outcome where the thesis denies that the first run is cheaper. What is unknown stays so.
_IF_DENIED = {"win": "loss", "loss": "win", "equal": "win"}


@dataclass(frozen=True)
class Tally:
    """How many of a claim's comparisons had each outcome."""

    claim: Claim
    outcomes: Counter[str]
    withheld: str = ""  # why no verdict can be given, such as "not built"
    # Of the comparisons that were tested, so many ...
    within_the_noise: int = 0  # would have another outcome if close times counted as equal
    estimated: int = 0  # rest on an estimate of a time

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


def _outcome(claim: Claim, comparison: Comparison, set_up: SetUp) -> str:
    """Return the outcome of one comparison, where `win` means that it bears the claim out."""
    outcomes = []
    for loser in comparison.losers:
        for measure in claim.measures:
            outcome = set_up.outcome(comparison.winner, loser, measure, claim.factor)
            if outcome == "equal" and claim.shared:
                outcome = "win"
            outcomes.append(outcome)
    worst = min(outcomes, key=_WORST_FIRST.index)
    if comparison.denied:
        return _IF_DENIED.get(worst, worst)
    return worst


def _is_estimated(comparison: Comparison, set_up: SetUp) -> bool:
    ratios = [set_up.time_ratio(comparison.winner, loser) for loser in comparison.losers]
    return any(ratio.is_estimate for ratio in ratios if ratio is not None)


def _count(claim: Claim, set_up: SetUp) -> Tally:
    outcomes = Counter[str]()
    within_the_noise = 0
    estimated = 0
    for comparison in claim.comparisons:
        outcome = _outcome(claim, comparison, set_up)
        outcomes[outcome] += 1
        if outcome != "untested":
            within_the_noise += outcome != _outcome(claim, comparison, set_up.allowing_for_noise())
            estimated += _is_estimated(comparison, set_up)
    return Tally(claim, outcomes, within_the_noise=within_the_noise, estimated=estimated)


def as_printed(claim: Claim) -> Tally:
    """Count the claim on the thesis's own tables."""
    return _count(claim, set_ups.AsPrinted())


def measured(claim: Claim, set_up: SetUp | None) -> Tally:
    """Count the claim in a set-up of ours. None stands for one that is not built."""
    if set_up is None:
        return Tally(claim, Counter(), "not built" if claim.comparable else "not comparable")
    tally = _count(claim, set_up)
    return tally if claim.comparable else replace(tally, withheld="not comparable")


def measured_with_cvx(claim: Claim, set_up: WithCvx | None) -> Tally:
    """A claim on iterations alone is counted on whole runs, as other counts are not CVX's."""
    if set_up is not None and "time" not in claim.measures:
        set_up = set_up.only_whole_runs()
    tally = measured(claim, set_up)
    if tally.verdict == "not tested":
        return replace(tally, withheld="not tested")
    return tally


class Judgement(NamedTuple):
    """One claim, counted on the thesis's tables and in each of our set-ups; see `set_ups.py`."""

    printed: Tally
    cvx: Tally
    original: Tally  # with cvxpy in CVX's place
    exact: Tally  # with exact solvers for all


def judge(claim: Claim, results: Results) -> Judgement:
    """Count the claim as printed, and in each set-up."""
    return Judgement(
        printed=as_printed(claim),
        cvx=measured_with_cvx(claim, with_cvx.of_build(results)),
        original=measured(claim, set_ups.with_cvxpy(results)),
        exact=measured(claim, set_ups.with_exact_solvers(results)),
    )


def rows(results: Results) -> list[dict[str, Any]]:
    """Return the rows of claims.csv."""
    return [row(claim, judge(claim, results)) for claim in claims.load()]


def row(claim: Claim, judgement: Judgement) -> dict[str, Any]:
    printed, cvx, original, exact = judgement
    return {
        "section": claim.section,
        "claim": claim.text,
        "measure": claim.measure,
        "comparisons": len(claim.comparisons),
        "thesis_count": claim.count if claim.vague else claim.needed,
        "printed_count": printed.outcomes["win"],
        "our_count": exact.outcomes["win"],
        "ties": exact.outcomes["equal"] + exact.outcomes["unresolved"],
        "untested": exact.outcomes["untested"],
        "printed_verdict": printed.verdict,
        "verdict": exact.verdict,
        "original_count": None if original.withheld else original.outcomes["win"],
        "original_verdict": original.verdict,
        "cvx_count": None if cvx.withheld else cvx.outcomes["win"],
        "cvx_verdict": cvx.verdict,
        "losses": exact.outcomes["loss"],
        **_further_counts("original", original),
        **_further_counts("cvx", cvx),
        "id": claim.id,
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
