"""The verdict on a claim of the thesis, reached in three steps.

1. A *contest* sets one run against another in one measure; see `outcomes.py`.
2. A claim's *comparison* on one instance is a contest with each rival in each measure. Its outcome
   is the worst of theirs.
3. A `Tally` counts those outcomes, and holds the wins against the number that the thesis states.

A win is counted as the thesis counts it. A loss tells against it only if it is beyond doubt.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ripadm.benchmark.experiments.spec import Key
from ripadm.benchmark.thesis import set_ups
from ripadm.benchmark.thesis.claims import Claim, Comparison
from ripadm.benchmark.thesis.set_ups import SetUp

HOLDS = "holds"
DOES_NOT_HOLD = "does not hold"
TOO_CLOSE = "too close to call"
CANNOT_BE_JUDGED = "cannot be judged"

_WORST_FIRST = ("loss", "equal", "favoured", "untested", "unresolved", "win")
# The outcome where the thesis denies that the first run is cheaper. What is unknown stays so.
_IF_DENIED = {"win": "loss", "loss": "win", "equal": "win"}


@dataclass(frozen=True)
class Tally:
    """How many of a claim's comparisons had each outcome."""

    claim: Claim
    outcomes: Counter[str]
    withheld: str = ""  # why no verdict can be given, such as "not built"
    narrow_wins: int = 0  # those of the wins that are by less than the noise

    @property
    def too_close(self) -> int:
        """Count the comparisons that noise leaves open. Equal iteration counts are exact."""
        equal_times = self.outcomes["equal"] if "time" in self.claim.measures else 0
        return equal_times + self.outcomes["unresolved"]

    @property
    def verdict(self) -> str:
        if self.withheld:
            return CANNOT_BE_JUDGED
        missing = self.claim.needed - self.outcomes["win"]
        unknown = self.outcomes["untested"] + self.outcomes["favoured"]
        if missing <= 0:
            return HOLDS
        if missing > unknown + self.too_close:
            return DOES_NOT_HOLD
        if unknown < missing <= self.too_close:
            return TOO_CLOSE
        return CANNOT_BE_JUDGED

    @property
    def tested(self) -> int:
        return self.outcomes.total() - self.outcomes["untested"]

    def __str__(self) -> str:
        """Give the count, such as "9 of 14, 2 too close to call", or nothing if none was tested."""
        if not self.tested:
            return ""
        remarks = {
            "by less than the noise": self.narrow_wins,
            TOO_CLOSE: self.too_close,
            "not tested": self.outcomes["untested"],
        }
        wins = f"{self.outcomes['win']} of {len(self.claim.comparisons)}"
        if any(comparison.denied for comparison in self.claim.comparisons):
            wins += " instances agree"  # with the claim, which is not to say that a run won there
        parts = [wins]
        parts += [f"{count} {remark}" for remark, count in remarks.items() if count]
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


def _count(claim: Claim, set_up: SetUp) -> Tally:
    outcomes = Counter[str]()
    narrow_wins = 0
    for comparison in claim.comparisons:
        outcome = _outcome(claim, comparison, set_up)
        with_caution = _outcome(claim, comparison, set_up.cautious())
        if outcome == "win":
            narrow_wins += with_caution == "equal"
        elif with_caution == "win":  # a denial, which a narrow win of the first run contradicts
            outcome = "equal"
        else:
            outcome = with_caution
        outcomes[outcome] += 1
    return Tally(claim, outcomes, narrow_wins=narrow_wins)


def as_printed(claim: Claim) -> Tally:
    """Count the claim on the thesis's own tables."""
    return _count(claim, set_ups.AsPrinted())


def measured(claim: Claim, set_up: SetUp | None) -> Tally:
    """Count the claim in a set-up of ours. None stands for one that is not built."""
    if set_up is None:
        return Tally(claim, Counter(), "not built" if claim.comparable else "not comparable")
    tally = _count(claim, set_up)
    return tally if claim.comparable else replace(tally, withheld="not comparable")


def wins_in_iterations(claim: Claim, iterations: Mapping[Key, int]) -> int:
    """Count the comparisons in which the claim's winner takes fewer iterations than each rival."""
    return sum(
        all(iterations[comparison.winner] < iterations[loser] for loser in comparison.losers)
        for comparison in claim.comparisons
    )
