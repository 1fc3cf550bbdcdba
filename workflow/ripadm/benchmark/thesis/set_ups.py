"""The set-ups in which the thesis's runs are timed: its own, and three of ours.

They have the same iterates, up to the accuracy of the steps, and differ in what solves each step.
The thesis's times, and ours `with_cvx`, are each measured once, and their ratio alone decides who
wins. The other two set-ups are timed anew in each build, so a win there must clear a margin, or the
verdicts would change from one build to the next.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.records import CPU_SECONDS, Record
from ripadm.benchmark.experiments.spec import Key
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import outcomes
from ripadm.benchmark.timing.races import Races, can_race
from ripadm.benchmark.timing.ratios import quotient


class SetUp(ABC):
    """What is known about the costs of the thesis's runs in one set-up. None means nothing."""

    @abstractmethod
    def iterations(self, run: Key) -> float | None:
        """Return a run's number of iterations."""

    @abstractmethod
    def time_ratio(self, first: Key, second: Key) -> float | None:
        """Return the first run's time over the second's."""

    @abstractmethod
    def outcome(self, first: Key, second: Key, measure: str, factor: float) -> str:
        """Decide a contest, which `first` wins if it is cheaper by more than `factor`."""

    def cautious(self) -> "SetUp":
        """Return the set-up in which only a contest that is beyond doubt is won or lost."""
        return self


class AsPrinted(SetUp):
    """The thesis's tables. A run that did not finish costs infinitely much, in either measure."""

    def iterations(self, run: Key) -> float:
        return reference.printed()[run][0].iterations or math.inf

    def time_ratio(self, first: Key, second: Key) -> float:
        cells = reference.printed()
        return cells[first][0].cpu_seconds / cells[second][0].cpu_seconds

    def outcome(self, first: Key, second: Key, measure: str, factor: float) -> str:
        if measure == "time":
            return outcomes.by_ratio(factor * self.time_ratio(first, second))
        return outcomes.by_ratio(factor * self.iterations(first) / self.iterations(second))


@dataclass(frozen=True)
class Raced(SetUp):
    """The records of a build that stand for the printed runs, and their paired timing."""

    records: Mapping[Key, Record]
    races: Races

    def iterations(self, run: Key) -> int | None:
        return self.records[run].iterations if run in self.records else None

    def time_ratio(self, first: Key, second: Key) -> float | None:
        if first not in self.records or second not in self.records:
            return None
        pair = self.records[first], self.records[second]
        if not can_race(*pair):
            return None
        return quotient(*(record.seconds(CPU_SECONDS) for record in pair))

    def outcome(self, first: Key, second: Key, measure: str, factor: float) -> str:
        pair = self.records.get(first), self.records.get(second)
        return outcomes.of_records(*pair, measure, self.races, factor)


def with_cvxpy(results: Results) -> Raced | None:
    """cvxpy takes CVX's place, by the target `original` or by the config's `inner: cvxpy`."""
    if results.original is not None:
        return Raced(results.original.answers["cvxpy"], results.original.races)
    if results.answers["cvxpy"]:
        return Raced(results.answers["cvxpy"], results.races)
    return None


def with_exact_solvers(results: Results) -> Raced:
    """Every method gets our fast, exact solvers. This is the default build."""
    return Raced(results.answers["tuned"], results.races)
