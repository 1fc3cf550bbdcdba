"""Deciding contests between runs, and from them each claim's verdict."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ripadm.experiments.records import Record
from ripadm.experiments.spec import Key
from ripadm.thesis import reference
from ripadm.thesis.claims import CLAIMS, Claim


class Cost(NamedTuple):
    """What a run cost. For a run that hit a limit, the value is only a lower bound."""

    value: float
    spread: float = 0.0
    finished: bool = True
    machine: str = ""


def cost(record: Record | None, measure: str) -> Cost | None:
    if record is None or not (record.converged or record.status.endswith("_limit")):
        return None
    if measure == "iterations":
        return Cost(record.iterations, finished=record.converged)
    return Cost(record.cpu_seconds, record.cpu_spread, record.converged, record.cpu_model)


def duel(first: Cost | None, second: Cost | None, factor: float = 1.0) -> str:
    """`win` if the first is cheaper by `factor`; otherwise `loss`, `tie` or `untested`."""
    if first is None or second is None or first.machine != second.machine:
        return "untested"
    margin, spread = second.value - factor * first.value, max(factor * first.spread, second.spread)
    if margin > spread:
        return "win" if first.finished else "untested"
    if margin < -spread:
        return "loss" if second.finished else "untested"
    return "tie" if first.finished and second.finished else "untested"


def paired(first: Iterable[Record], second: Iterable[Record], measure: str) -> Counter[str]:
    """The outcomes of each run of `first` against the run of `second` on the same instance."""
    rivals = {record.run.instance: cost(record, measure) for record in second}
    return Counter(duel(cost(r, measure), rivals.get(r.run.instance)) for r in first)


@dataclass(frozen=True)
class Tally:
    claim: Claim
    outcomes: Counter[str]

    @property
    def verdict(self) -> str:
        wins, total = self.outcomes["win"], len(self.claim.contests)
        # Equal iteration counts are a fact; a tie in time could go either way.
        open_ = self.outcomes["untested"] + self.outcomes["tie"] * (self.claim.measure == "time")
        if self.outcomes["untested"] == total:
            return "not tested"
        if wins >= self.claim.needed:
            return "holds"
        if wins + open_ >= self.claim.needed:
            return "undecided"
        return "holds in part" if wins > total / 2 else "does not hold"

    def __str__(self) -> str:
        extras = [
            f"{self.outcomes[name]} {word}"
            for name, word in (("tie", "tied"), ("untested", "untested"))
            if self.outcomes[name]
        ]
        return ", ".join([f"{self.outcomes['win']} of {len(self.claim.contests)}", *extras])


def _tally(claim: Claim, costs: Mapping[Key, Cost | None]) -> Tally:
    outcomes = Counter[str]()
    for winner, losers in claim.contests:
        duels = {duel(costs.get(winner), costs.get(loser), claim.factor) for loser in losers}
        worst = next(name for name in ("loss", "untested", "tie", "win") if name in duels)
        outcomes["win" if worst == "tie" and claim.shared else worst] += 1
    return Tally(claim, outcomes)


def measured(claim: Claim, found: Mapping[Key, Record]) -> Tally:
    return _tally(claim, {key: cost(record, claim.measure) for key, record in found.items()})


def as_printed(claim: Claim) -> Tally:
    """The claim against the thesis's own tables, where an unfinished run loses."""
    costs = {
        key: Cost(cell.cpu_seconds if claim.measure == "time" else cell.iterations or math.inf)
        for key, (cell, *_) in reference.printed().items()
    }
    return _tally(claim, costs)


def rows(found: Mapping[Key, Record]) -> list[dict[str, Any]]:
    """The rows of claims.csv."""
    return [
        {
            "section": claim.section,
            "claim": claim.text,
            "measure": claim.measure,
            "comparisons": len(claim.contests),
            "thesis_count": "most" if claim.vague else claim.needed,
            "printed_count": printed.outcomes["win"],
            "our_count": ours.outcomes["win"],
            "ties": ours.outcomes["tie"],
            "untested": ours.outcomes["untested"],
            "printed_verdict": printed.verdict,
            "verdict": ours.verdict,
        }
        for claim in CLAIMS
        for printed, ours in [(as_printed(claim), measured(claim, found))]
    ]
