"""From comparisons between runs to each claim's verdict."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Key
from ripadm.benchmark.thesis import claims, reference
from ripadm.benchmark.thesis.claims import Claim
from ripadm.benchmark.thesis.results import Results
from ripadm.benchmark.timing.races import Races

# The first of these among the duels of a comparison is its outcome.
_OUTCOMES = ("loss", "equal", "untested", "unresolved", "win")


def _cheaper(first: float, second: float) -> str:
    return "win" if first < second else "equal" if first == second else "loss"


def duel(
    first: Record | None, second: Record | None, measure: str, races: Races, factor: float = 1.0
) -> str:
    """`win` if the first is cheaper by `factor`. A run that hit a limit can only lose."""
    if first is None or second is None or not (first.has_cost and second.has_cost):
        return "untested"
    if measure == "time":
        outcome = races.outcome(first, second, factor)
        return {"faster": "win", "slower": "loss"}.get(outcome, outcome)
    outcome = _cheaper(factor * first.iterations, second.iterations)
    known = (first.converged or outcome == "loss") and (second.converged or outcome == "win")
    return outcome if known else "untested"


def paired(
    first: Iterable[Record], second: Iterable[Record], measure: str, races: Races
) -> Counter[str]:
    """The outcomes of each run of `first` against the run of `second` on the same instance."""
    rivals = {record.run.instance: record for record in second}
    return Counter(duel(r, rivals.get(r.run.instance), measure, races) for r in first)


@dataclass(frozen=True)
class Tally:
    """`withheld` is the verdict where none can be given."""

    claim: Claim
    outcomes: Counter[str]
    withheld: str = ""

    @property
    def verdict(self) -> str:
        wins, total = self.outcomes["win"], len(self.claim.comparisons)
        if self.withheld or self.outcomes["untested"] == total:
            return self.withheld or "not tested"
        if wins >= self.claim.needed:
            return "holds"
        reach = wins + self.outcomes["untested"] + self.outcomes["unresolved"]
        if reach >= self.claim.needed:
            return "undecided"
        # Times within the margin do not bear a claim out, but neither do they refute it.
        if "time" in self.claim.measures and reach + self.outcomes["equal"] >= self.claim.needed:
            return "within the margin"
        return "holds in part" if wins > self.outcomes["loss"] else "does not hold"

    def __str__(self) -> str:
        if self.withheld:
            return ""
        extras = [f"{n} {name}" for name in _OUTCOMES[1:-1] if (n := self.outcomes[name])]
        return ", ".join([f"{self.outcomes['win']} of {len(self.claim.comparisons)}", *extras])


def _outcomes(claim: Claim, decide: Callable[[Key, Key, str], str]) -> Counter[str]:
    outcomes = Counter[str]()
    for winner, losers, denied in claim.comparisons:
        duels = {decide(winner, loser, measure) for loser in losers for measure in claim.measures}
        duels = {"win" if name == "equal" and claim.shared else name for name in duels}
        worst = next(name for name in _OUTCOMES if name in duels)
        turned = {"win": "loss", "loss": "win", "equal": "win"} if denied else {}
        outcomes[turned.get(worst, worst)] += 1
    return outcomes


def measured(claim: Claim, found: Mapping[Key, Record], races: Races) -> Tally:
    outcomes = _outcomes(
        claim, lambda a, b, measure: duel(found.get(a), found.get(b), measure, races, claim.factor)
    )
    return Tally(claim, outcomes, "" if claim.comparable else "not comparable")


def as_printed(claim: Claim) -> Tally:
    """The claim against the thesis's own tables, where an unfinished run loses."""

    def cost(key: Key, measure: str) -> float:
        cell = reference.printed()[key][0]
        return cell.cpu_seconds if measure == "time" else cell.iterations or math.inf

    return Tally(
        claim, _outcomes(claim, lambda a, b, m: _cheaper(claim.factor * cost(a, m), cost(b, m)))
    )


class Judgement(NamedTuple):
    printed: Tally
    original: Tally  # in the thesis's set-up
    tuned: Tally


def judge(claim: Claim, results: Results) -> Judgement:
    source = results.original or results  # a config can also ask for `inner: cvxpy` itself
    original = measured(claim, source.answers["cvxpy"], source.races)
    if claim.comparable and not results.original and original.verdict == "not tested":
        original = Tally(claim, Counter(), "not built")
    tuned = measured(claim, results.answers["tuned"], results.races)
    return Judgement(as_printed(claim), original, tuned)


def rows(results: Results) -> list[dict[str, Any]]:
    """The rows of claims.csv."""
    return [
        {
            "section": claim.section,
            "claim": claim.text,
            "measure": claim.measure,
            "comparisons": len(claim.comparisons),
            "thesis_count": claim.count if claim.vague else claim.needed,
            "printed_count": printed.outcomes["win"],
            "our_count": ours.outcomes["win"],
            "ties": ours.outcomes["equal"] + ours.outcomes["unresolved"],
            "untested": ours.outcomes["untested"],
            "printed_verdict": printed.verdict,
            "verdict": ours.verdict,
            "original_count": None if original.withheld else original.outcomes["win"],
            "original_verdict": original.verdict,
        }
        for claim in claims.load()
        for printed, original, ours in [judge(claim, results)]
    ]
