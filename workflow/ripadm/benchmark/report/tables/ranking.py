"""The times that a table shows for the runs on one instance, and which runs are the best.

Each run is timed in a job of its own, under whatever load the machine had just then. Close runs are
also timed side by side, which gives a far better ratio. A table that mixed the two could show a
larger time as the winner. So one run keeps its own mean time, and every other time is that one
multiplied by a measured ratio. The bold type follows the outcomes of the contests.
"""

from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.report.tables import markup
from ripadm.benchmark.timing import ratios
from ripadm.benchmark.timing.races import MOST_IN_ALL_PAIRS, Races, leader


class Ranking:
    """A comparison of `rivals`, which are our runs with one task on one instance, in their order.

    Only a run that converged can be the best, and only if it has a rival.
    """

    def __init__(self, rivals: list[Record], races: Races) -> None:
        self.first = rivals[0]
        self.has_rivals = len(rivals) > 1
        self._races = races
        self._converged = [rival for rival in rivals if rival.converged]
        self._fastest = {record.run for record in races.fastest(rivals)}
        # The run that keeps its own time must be one that all close ones were timed against.
        self._anchor = next(iter(self._converged), None)
        if len(rivals) > MOST_IN_ALL_PAIRS:
            self._anchor = leader(rivals)
        self._fewest_iterations = min((one.iterations for one in self._converged), default=None)

    def seconds(self, record: Record) -> float:
        """Return a run's time on the common scale, rounded as the table shows it."""
        seconds = record.cpu_seconds
        if self._anchor is not None and record is not self._anchor:
            ratio = self._races.ratio(record, self._anchor)
            if ratio is not None:
                seconds = ratio.value * self._anchor.cpu_seconds
        return float(markup.seconds(max(seconds, ratios.SHORTEST_SECONDS)))

    def ratio_to_first(self, record: Record) -> float:
        """Return the quotient of the times that are shown for this run and for the first."""
        return self.seconds(record) / self.seconds(self.first)

    def is_uncertain(self, record: Record) -> bool:
        """Whether the timings leave it open how this run compares with the first."""
        return self._races.outcome(record, self.first) == "unresolved"

    def is_fastest(self, record: Record) -> bool:
        return self.has_rivals and record.run in self._fastest

    def has_fewest_iterations(self, record: Record) -> bool:
        if not (self.has_rivals and record.converged):
            return False
        return record.iterations == self._fewest_iterations
