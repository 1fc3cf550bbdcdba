"""The times that a table shows for the runs on one instance, and which runs are the best."""

from collections.abc import Collection

from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.report.tables import markup
from ripadm.benchmark.timing import ratios, times
from ripadm.benchmark.timing.races import Races


class Ranking:
    """A comparison of `rivals`, which are our runs with one task on one instance, in their order.

    Only a run that converged can be the best, and only if it has a rival.
    """

    def __init__(self, rivals: list[Record], races: Races, non_iterative: Collection[str]) -> None:
        self.first = rivals[0]
        self.has_rivals = len(rivals) > 1
        self._races = races
        self._non_iterative = non_iterative
        self._fastest = {record.run for record in times.fastest(rivals, races.measure)}
        self._iterative = list(filter(self.is_iterative, rivals))

    def seconds(self, record: Record) -> float:
        """Return a run's time, rounded as the table shows it."""
        seconds = record.seconds(self._races.measure)
        return float(markup.seconds(max(seconds, ratios.SHORTEST_SECONDS)))

    def ratio_to_first(self, record: Record) -> float:
        """Return the quotient of the times that are shown for this run and for the first."""
        return self.seconds(record) / self.seconds(self.first)

    def is_uncertain(self, record: Record) -> bool:
        """Whether the timings leave it open how this run compares with the first."""
        return self._races.outcome(record, self.first) == "unresolved"

    def is_fastest(self, record: Record) -> bool:
        return self.has_rivals and record.run in self._fastest

    def is_iterative(self, record: Record) -> bool:
        return record.run.method not in self._non_iterative

    def has_fewest_iterations(self, record: Record) -> bool:
        if not (record.converged and len(self._iterative) > 1):
            return False
        return record.iterations == min(one.iterations for one in self._iterative if one.converged)
