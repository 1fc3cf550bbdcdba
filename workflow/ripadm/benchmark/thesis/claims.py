"""The thesis's empirical claims, read from data/claims.yaml."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from ripadm.benchmark.experiments import catalogue
from ripadm.benchmark.experiments.spec import Key
from ripadm.inputs import files, limits

CONCLUSIONS = "Conclusions"


class Comparison(NamedTuple):
    """`winner` is claimed to cost less than each of `losers` or, if `denied`, not to."""

    winner: Key
    losers: tuple[Key, ...]
    denied: bool = False


@dataclass(frozen=True)
class Claim:
    """The data file explains each field."""

    section: str
    text: str
    measure: str
    comparisons: list[Comparison]
    count: str = "all"
    factor: float = 1.0
    shared: bool = False

    @property
    def needed(self) -> int:
        total = len(self.comparisons)
        worded = {"all": total, "almost all": math.ceil(0.8 * total), "most": total // 2 + 1}
        return worded.get(self.count) or int(self.count)

    @property
    def vague(self) -> bool:
        return self.count in ("most", "almost all")

    @property
    def measures(self) -> list[str]:
        return self.measure.split(" and ")

    @property
    def comparable(self) -> bool:
        """Chapter 6 cannot be rerun on the thesis's data."""
        return catalogue.kind(self.comparisons[0].winner[0]).has_the_thesis_data


def _comparisons(entry: dict[str, Any]) -> list[Comparison]:
    def key(problem: str, instance: str, variant: dict[str, str]) -> Key:
        usual = "1" if catalogue.kind(problem).has_rho else ""
        return problem, instance, variant["method"], variant.get("rho", usual)

    return [
        Comparison(
            key(problem, name, entry["winner"]),
            tuple(key(problem, name, loser) for loser in entry["losers"]),
            entry.get("denied") == "true",
        )
        for problem, names in entry["instances"].items()
        for name in names
    ]


@cache
def load() -> list[Claim]:
    return [
        Claim(
            entry["section"],
            entry["claim"],
            entry["measure"],
            [one for group in entry["comparisons"] for one in _comparisons(group)],
            entry.get("count", "all"),
            float(entry.get("factor", 1)),
            entry.get("shared") == "true",
        )
        for entry in files.read_yaml(files.ROOT / "data/claims.yaml", limits.MAX_YAML_BYTES)[
            "claims"
        ]
    ]


def conclusions() -> list[Claim]:
    return [claim for claim in load() if claim.section == CONCLUSIONS]
