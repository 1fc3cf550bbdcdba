"""The stored races: which contests they need, and what they say about the runs' times.

A race is a JSON file with its `measure`, with `rounds` that each hold the seconds by run id, and
with the one time in `seconds` that these give each run.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple, Protocol, Self

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.records import CPU_SECONDS, Record
from ripadm.benchmark.experiments.spec import Instance, OwnFiles, Run
from ripadm.benchmark.timing import ratios
from ripadm.benchmark.timing.ratios import UNPAIRED_DOUBT, Contest, Ratio

# Up to so many rivals are timed each against each. More are timed only against the fastest, since
# the pairs would grow with the square of their number.
MOST_IN_ALL_PAIRS = 8

Rounds = list[dict[str, float]]  # the seconds of each run, by its id


def path(group: str, instance: Instance) -> str:
    """Return where an instance's race usually is. `pipeline/contests.py` names the groups."""
    return f"results/races/{group}/{instance.id}.json"


def can_race(first: Record, second: Record) -> bool:
    """Whether timing could rank the two runs: one converged, and the other did or hit a limit."""
    return first.has_cost and second.has_cost and (first.converged or second.converged)


class Ended(Protocol):
    @property
    def converged(self) -> bool: ...


def stands_despite_limits(first: Ended, second: Ended, *, won: bool, lost: bool) -> bool:
    """Whether an outcome stands, given that a run at a limit can only lose.

    `won` and `lost` say how `first` fared, in time or in iterations. A run that was stopped at a
    limit would have cost more to finish, so its loss is certain, and a win or a tie shows nothing.
    """
    return (first.converged or lost) and (second.converged or won)


def unpaired(first: Record, second: Record, measure: str) -> Ratio:
    """Return the ratio of the records' best times, with an interval too wide for close contests."""
    value = ratios.quotient(min(first.timings_in(measure)), min(second.timings_in(measure)))
    if first.cpu_model != second.cpu_model:  # as on a cluster; only rounds can then decide
        return Ratio(value, low=0.0, high=math.inf)
    return Ratio(value, low=value / UNPAIRED_DOUBT, high=value * UNPAIRED_DOUBT)


def among(rivals: Sequence[Record], measure: str) -> list[Contest[Run]]:
    """Return the contests that rank these runs."""
    if len(rivals) <= MOST_IN_ALL_PAIRS:
        return [Contest(first.run, second.run) for first, second in combinations(rivals, 2)]
    converged = [record for record in rivals if record.converged]
    if not converged:
        return []
    leader = min(converged, key=lambda record: (min(record.timings_in(measure)), record.run.id))
    return [Contest(leader.run, other.run) for other in rivals if other is not leader]


class Entries(NamedTuple):
    """What one race is asked to time. The runs are named by their ids."""

    measure: str
    contests: list[tuple[str, str, float]]
    rivals: list[list[str]]  # groups to rank, in which a lopsided contest is left to the records
    own_files: Mapping[str, OwnFiles]

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        own_files = {run: OwnFiles(*files) for run, files in stored["own_files"].items()}
        return cls(stored["measure"], stored["contests"], stored["rivals"], own_files)

    def to_time(self, found: Mapping[str, Record], tuning_file: str | None) -> list[Contest[str]]:
        """Return the contests that need rounds. Among the best settings in the file, all do."""
        best = []
        if tuning_file is not None:
            instance = next(iter(found.values())).run.instance
            best = store.load_json(tuning_file)["rivals"].get(instance.id, [])

        def in_groups(groups: list[list[str]]) -> list[Contest[str]]:
            contests = []
            for group in groups:
                rivals = [found[run] for run in group if can_be_repeated(run)]
                contests += among(rivals, self.measure)
            return [Contest(one.first.id, one.second.id) for one in contests]

        def can_be_repeated(run: str) -> bool:
            record = found[run]
            may_have_looped = bool(self.own_files[run].paths) and record.status == "time_limit"
            # The clock of a turn would miss the time of child processes.
            return not (may_have_looped or record.has_children or record.repeats_differ)

        def is_close(contest: Contest[str]) -> bool:
            first = found[contest.first]
            second = found[contest.second]
            if not can_race(first, second):
                return False
            ratio = unpaired(first, second, self.measure)
            return ratio.times(contest.factor).outcome() == "unresolved"

        listed = [Contest(*one) for one in self.contests if all(map(can_be_repeated, one[:2]))]
        close = filter(is_close, [*listed, *in_groups(self.rivals)])
        return list(dict.fromkeys([*close, *in_groups(best)]))


class Races:
    """The races in one measure: the `rounds` on each instance, and the `seconds` by run id."""

    def __init__(
        self, rounds: dict[Instance, Rounds] | None = None, measure: str = CPU_SECONDS
    ) -> None:
        self.rounds = rounds or {}
        self.measure = measure
        self.seconds: dict[str, float] = {}

    @classmethod
    def read(
        cls, paths: Iterable[str], found: Iterable[Record], measure: str = CPU_SECONDS
    ) -> "Races":
        """Read the races in this measure. Their ids tell which instance of `found` each is on."""
        instances = {record.run.id: record.run.instance for record in found}
        races = cls(measure=measure)
        for file in paths:
            race = store.load_json(file)  # an earlier release stored only the rounds
            runners = [name for seconds in race["rounds"] for name in seconds if name in instances]
            if runners and race.get("measure", CPU_SECONDS) == measure:
                races.rounds[instances[runners[0]]] = race["rounds"]
                races.seconds |= race.get("seconds", {})
        return races

    def ratio(self, first: Record, second: Record) -> Ratio | None:
        """Return the first run's time over the second's, or None if they cannot be ranked."""
        if not can_race(first, second):
            return None
        rounds = self.rounds.get(first.run.instance, [])
        paired = ratios.paired(rounds, first.run.id, second.run.id)
        if paired is None:
            return unpaired(first, second, self.measure)
        return paired

    def outcome(self, first: Record, second: Record, factor: float = 1.0) -> str:
        """Decide a contest. Return a `Ratio.outcome`, or `untested` if the runs allow none."""
        ratio = self.ratio(first, second)
        if ratio is None:
            return "untested"
        outcome = ratio.times(factor).outcome()
        if stands_despite_limits(first, second, won=outcome == "faster", lost=outcome == "slower"):
            return outcome
        return "untested"
