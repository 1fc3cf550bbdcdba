"""The stored races, and the comparison of two records' times by them.

A race is a JSON file whose `rounds` each hold the CPU seconds by run id. It has rounds only for
close contests. A lopsided one is decided by the times in the two records, which costs nothing.
"""

import math
from collections.abc import Iterable, Mapping

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Instance, OwnFiles, Run
from ripadm.benchmark.timing import ratios
from ripadm.benchmark.timing.ratios import Contest, Ratio

# The factor by which a ratio of times from separate jobs on one model of CPU may be wrong. Runs
# that differ by more need no rounds. It is tuned.
UNPAIRED_DOUBT = 3.0
# Up to so many rivals are timed each against each. More are timed only against their `leader`,
# since the pairs would grow with the square of their number.
MOST_IN_ALL_PAIRS = 8


def path(group: str, instance: Instance) -> str:
    """Return where an instance's race usually is. `group` is `main`, `original` or a study."""
    return f"results/races/{group}/{instance.id}.json"


def can_race(first: Record, second: Record) -> bool:
    """Whether timing could rank the two runs: one converged, and the other did or hit a limit."""
    return first.has_cost and second.has_cost and (first.converged or second.converged)


def stands_despite_limits(first: Record, second: Record, *, won: bool, lost: bool) -> bool:
    """Whether an outcome stands, given that a run at a limit can only lose.

    `won` and `lost` say how `first` fared, in time or in iterations. A run that was stopped at a
    limit would have cost more to finish, so its loss is certain, and a win or a tie shows nothing.
    """
    return (first.converged or lost) and (second.converged or won)


def unpaired(first: Record, second: Record) -> Ratio:
    """Return the ratio of the records' best times, with an interval too wide for close contests."""
    value = ratios.quotient(min(first.timings), min(second.timings))
    if first.cpu_model != second.cpu_model:  # as on a cluster; only rounds can then decide
        return Ratio(value, low=0.0, high=math.inf)
    return Ratio(value, low=value / UNPAIRED_DOUBT, high=value * UNPAIRED_DOUBT)


def leader(rivals: Iterable[Record]) -> Record | None:
    """Return the run that converged in the least time by its own job, if any converged."""
    converged = [record for record in rivals if record.converged]
    return min(converged, key=_by_own_time, default=None)


def against_the_leader(rivals: list[Record]) -> list[Contest[Run]]:
    first = leader(rivals)
    if first is None:
        return []
    return [Contest(first.run, other.run) for other in rivals if other is not first]


def close_contests(
    listed: Iterable[tuple[str, str, float]],
    crowds: Iterable[list[str]],
    found: Mapping[str, Record],
    own_files: Mapping[str, OwnFiles],
) -> list[Contest[str]]:
    """Return the contests that need rounds: of those listed, and of each crowd with its leader.

    The arguments name the runs by their ids.
    """
    contests = [Contest(*contest) for contest in listed]
    for crowd in crowds:
        with_the_leader = against_the_leader([found[run] for run in crowd])
        contests += [Contest(one.first.id, one.second.id) for one in with_the_leader]

    def can_be_repeated(run: str) -> bool:
        if found[run].has_children:  # the clock of a turn would miss their time
            return False
        may_have_looped = bool(own_files[run].paths) and found[run].status == "time_limit"
        return not may_have_looped

    def is_close(contest: Contest[str]) -> bool:
        first = found[contest.first]
        second = found[contest.second]
        if not can_race(first, second):
            return False
        return unpaired(first, second).times(contest.factor).outcome() == "unresolved"

    repeatable = [one for one in contests if all(map(can_be_repeated, (one.first, one.second)))]
    return list(filter(is_close, repeatable))


def _by_own_time(record: Record) -> tuple[float, str]:
    return min(record.timings), record.run.id


class Races:
    """The races of one group of runs. `rounds` has those of each instance, as seconds by run id."""

    def __init__(self, rounds: dict[Instance, list[dict[str, float]]] | None = None) -> None:
        self.rounds = rounds or {}

    @classmethod
    def read(cls, paths: Iterable[str], found: Iterable[Record]) -> "Races":
        """Read stored races. The ids in a race's rounds tell which instance of `found` it is on."""
        instances = {record.run.id: record.run.instance for record in found}
        by_instance = {}
        for file in paths:
            rounds = store.load_json(file)["rounds"]
            runners = [name for seconds in rounds for name in seconds if name in instances]
            if runners:
                by_instance[instances[runners[0]]] = rounds
        return cls(by_instance)

    def ratio(self, first: Record, second: Record) -> Ratio | None:
        """Return the first run's time over the second's, or None if they cannot be ranked."""
        if not can_race(first, second):
            return None
        rounds = self.rounds.get(first.run.instance, [])
        paired = ratios.paired(rounds, first.run.id, second.run.id)
        if paired is None:
            return unpaired(first, second)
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

    def fastest(self, rivals: Iterable[Record]) -> list[Record]:
        """Of some runs on one instance, list those that converged and are slower than no other."""
        converged = [record for record in rivals if record.converged]
        likely_first = sorted(converged, key=_by_own_time)  # so that most runs are out at once
        return [
            record
            for record in converged
            if all(self.outcome(record, rival) != "slower" for rival in likely_first)
        ]
