"""The thesis's empirical claims, read from data/claims.yaml.

A claim such as "RIPADM takes less CPU time than ADM" comes down to one comparison on each of some
instances, and the number of these that the thesis says are won.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from ripadm.benchmark.experiments import catalogue
from ripadm.benchmark.experiments.spec import Key
from ripadm.inputs import files, limits

CONCLUSIONS = "Conclusions"  # the `section` of the claims with which the thesis ends
ALMOST_ALL = 0.8  # the share of comparisons that we take these words to mean
# Each method that the thesis proposes for future work, with one that it is meant to improve on. The
# generalised RIPADM adds proximal distances to GADM, so that one has two.
PROPOSALS = (
    ("ripadm-linearized", "ripadm"),
    ("ripadm-generalized", "ripadm"),
    ("ripadm-generalized", "gadm"),
)


class Comparison(NamedTuple):
    """`winner` is claimed to cost less than each of `losers` or, if `denied`, not to."""

    winner: Key
    losers: tuple[Key, ...]
    denied: bool = False


@dataclass(frozen=True)
class Claim:
    """One statement of the thesis, in a form that can be counted."""

    id: str
    section: str
    text: str  # our paraphrase
    measure: str  # "time", "iterations", or "time and iterations"
    comparisons: list[Comparison]
    count: str = "all"  # how many are said to be won: a number, "all", "almost all" or "most"
    factor: float = 1.0  # how many times cheaper the winner is said to be
    shared: bool = False  # whether an equal cost also wins
    says: str = ""  # the thesis's own words for how often or how far, in quotation marks
    remark: str = ""  # how we read it, or what else a reader of its verdict should know

    @property
    def needed(self) -> int:
        """The number of comparisons that must be won for the claim to hold."""
        total = len(self.comparisons)
        if self.count == "all":
            return total
        if self.count == "almost all":
            return math.ceil(ALMOST_ALL * total)
        if self.count == "most":
            return total // 2 + 1
        return int(self.count)

    @property
    def vague(self) -> bool:
        """Whether `needed` is our reading of the thesis's words, and not a number that it gives."""
        return self.count in ("most", "almost all")

    @property
    def measures(self) -> list[str]:
        """The measures in each of which the winner must be cheaper."""
        return self.measure.split(" and ")

    @property
    def comparable(self) -> bool:
        """Whether we can repeat its runs on the thesis's data. For chapter 6 we cannot."""
        problem, *_ = self.comparisons[0].winner
        return catalogue.kind(problem).has_the_thesis_data


@cache
def load() -> list[Claim]:
    """Return every claim, in the file's order."""
    content = files.read_yaml(files.ROOT / "data/claims.yaml", limits.MAX_YAML_BYTES)
    return [_claim(entry) for entry in content["claims"]]


def find(claim_id: str) -> Claim:
    (claim,) = [claim for claim in load() if claim.id == claim_id]
    return claim


def conclusions() -> list[Claim]:
    """Return the claims that the thesis makes in its conclusions."""
    return [claim for claim in load() if claim.section == CONCLUSIONS]


def _claim(entry: dict[str, Any]) -> Claim:
    comparisons = []
    for block in entry["comparisons"]:
        comparisons += _comparisons(block)
    return Claim(
        id=entry["id"],
        section=entry["section"],
        text=entry["claim"],
        measure=entry["measure"],
        comparisons=comparisons,
        count=entry.get("count", "all"),
        factor=float(entry.get("factor", 1)),
        shared=entry.get("shared") == "true",  # `read_yaml` leaves every value as text
        says=entry["says"],
        remark=entry.get("remark", ""),
    )


def _comparisons(block: dict[str, Any]) -> list[Comparison]:
    """Return one comparison for each instance that the block lists."""
    denied = block.get("denied") == "true"
    comparisons = []
    for problem, instances in block["instances"].items():
        for instance in instances:
            winner = _key(problem, instance, block["winner"])
            losers = tuple(_key(problem, instance, loser) for loser in block["losers"])
            comparisons.append(Comparison(winner, losers, denied))
    return comparisons


def _key(problem: str, instance: str, variant: dict[str, str]) -> Key:
    usual_rho = "1" if catalogue.kind(problem).has_rho else ""
    return problem, instance, variant["method"], variant.get("rho", usual_rho)
