"""Stored races, and the comparison of two runs by them."""

from collections.abc import Iterable
from pathlib import Path

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Instance
from ripadm.benchmark.timing import ratios
from ripadm.benchmark.timing.ratios import Ratio

# How far the ratio of times from separate jobs is trusted, on one CPU model and across two.
SAME_CPU, OTHER_CPU = 3.0, 8.0


def path(group: str, instance: Instance) -> str:
    """`group` is `main`, `original` or a study."""
    return f"results/races/{group}/{instance.id}.json"


def can_race(first: Record, second: Record) -> bool:
    """A run that hit a limit can still lose. One that failed has no time to compare."""
    return first.has_cost and second.has_cost and (first.converged or second.converged)


def unpaired(first: Record, second: Record) -> Ratio:
    """From the runs' own jobs. Its interval is wide, so it decides lopsided contests only."""
    value = max(min(first.timings), 1e-9) / max(min(second.timings), 1e-9)
    doubt = SAME_CPU if first.cpu_model == second.cpu_model else OTHER_CPU
    return Ratio(value, value / doubt, value * doubt)


class Races:
    """The rounds run on each instance, as seconds by run id."""

    def __init__(self, rounds: dict[Instance, list[dict[str, float]]] | None = None) -> None:
        self.rounds = rounds or {}

    @classmethod
    def load(cls, group: str, found: Iterable[Record]) -> "Races":
        paths = {record.run.instance: path(group, record.run.instance) for record in found}
        return cls({i: store.load_json(p)["rounds"] for i, p in paths.items() if Path(p).exists()})

    def ratio(self, first: Record, second: Record) -> Ratio | None:
        if not can_race(first, second):
            return None
        rounds = self.rounds.get(first.run.instance, [])
        return ratios.paired(rounds, first.run.id, second.run.id) or unpaired(first, second)

    def outcome(self, first: Record, second: Record, factor: float = 1.0) -> str:
        """As `Ratio.outcome`, or `untested`. At a limit, a run's time is a lower bound."""
        if (ratio := self.ratio(first, second)) is None:
            return "untested"
        outcome = ratio.times(factor).outcome
        known = (first.converged or outcome == "slower") and (
            second.converged or outcome == "faster"
        )
        return outcome if known else "untested"
