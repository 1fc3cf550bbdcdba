"""Timing the runs of one instance against each other, in one process.

Times from separate jobs differ with the load on the machine. So rivals are repeated
here side by side: in each round they take turns of a few iterations until all are done, and
whatever slows one of them slows the others too. `ratios.py` decides how many rounds are needed.
"""

import gc
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice, repeat

import numpy as np
from threadpoolctl import threadpool_limits

from ripadm import clock, driver
from ripadm.benchmark.experiments import instances
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import OwnFiles
from ripadm.benchmark.timing import measure, ratios
from ripadm.benchmark.timing.cold_start import ColdStart
from ripadm.benchmark.timing.measure import Arguments
from ripadm.benchmark.timing.races import Entries, Rounds
from ripadm.benchmark.timing.ratios import Contest
from ripadm.problems.base import Problem

# Turns this short see the same load on the machine. A long run has longer ones, since its data
# take longer to come back into the cache.
TURN_SECONDS = 0.0002
MOST_TURNS = 100
FEW_TURNS = 10  # a round of fewer is easily spoilt by one burst of load
BUDGET_SECONDS = 0.4  # of all rounds together; after it, any outcome will do
# A run with cvxpy's steps that takes this long is not repeated whole, but timed in samples.
SAMPLED_FROM_SECONDS = 2.0
SAMPLE_ITERATIONS = 6  # in one round

SetUp = tuple[Problem, Arguments]


class Runner:
    """Repeats a finished run for as many iterations as it took. `cold` gives its set-up."""

    def __init__(self, record: Record, cold: Callable[[], SetUp], time_measure: str) -> None:
        self.iterations = record.iterations
        self.counts_the_rule = record.counts_the_rule(time_measure)
        self.cold = cold
        is_long = record.cpu_seconds >= SAMPLED_FROM_SECONDS and self.iterations > SAMPLE_ITERATIONS
        self.estimates: Iterator[float] | None = None
        if is_long and record.run.settings.inner == "cvxpy":
            self.estimates = self._estimates()

    def turns(self, count: int) -> Iterator[float]:
        """Run once in `count` turns, and yield the CPU seconds of each. They add up to the run."""
        if self.estimates is not None:
            sample = islice(self.estimates, SAMPLE_ITERATIONS)
            return (seconds / SAMPLE_ITERATIONS for seconds in sample)
        ends = np.linspace(0, self.iterations, count + 1).round().astype(int)
        return self._timed(np.diff(ends))

    def _timed(self, turn_lengths: Iterable[int]) -> Iterator[float]:
        """Start the run from cold, and yield the CPU seconds of each stretch of iterations."""
        problem, arguments = self.cold()
        setup = driver.prepare(problem.current(), **arguments)
        start = clock.method_now()
        iterates = setup.iterates()
        for length in turn_lengths:
            for point in islice(iterates, length):
                if self.counts_the_rule:
                    setup.stopping_rule(point)
            yield clock.method_now() - start
            start = clock.method_now()

    def _estimates(self) -> Iterator[float]:
        """Yield estimates of the whole run's time, each from its next iteration, without end.

        cvxpy solves every step from cold, so all iterations but the first cost about the same.
        """
        while True:
            times = self._timed(repeat(1, self.iterations))
            first = next(times)
            for seconds in times:
                yield first + seconds * (self.iterations - 1)


def race(
    contests: Sequence[Contest[str]],
    found: Mapping[str, Record],
    instance_file: str,
    entries: Entries,
) -> Rounds:
    """Run the rounds that `contests` need. The arguments name the runs by their ids.

    A user's code may fail when it is repeated. The race then starts again without that run.
    """
    own_files = [entries.own_files[name] for name in ratios.runs_in(contests)]
    paths = sorted({path for files in own_files for path in files.paths})
    if not paths:
        return _race(contests, found, instance_file, entries, announce=lambda name: None)
    from ripadm.benchmark.timing import own_runs, supervisor  # which built-in runs do without

    def work(channel: supervisor.Channel) -> Rounds:
        loaded = set()

        def announce(name: str) -> None:
            record = found[name]
            least = own_runs.WARM_UP_SECONDS if name in loaded else own_runs.LOADING_SECONDS
            channel.allow(own_runs.untimed_limit(record.run.settings.time_limit, least))
            loaded.add(name)
            channel.report(name)

        return _race(contests, found, instance_file, entries, announce)

    try:
        return supervisor.supervised(work, paths)
    except supervisor.Halted as halt:
        # Before the first turn, only the problem can be at fault, and all runs share that.
        left_out = halt.reports[-1:] or ratios.runs_in(contests)
        warnings.warn(
            f"{halt}. This was in a repeat, so the time of {', '.join(left_out)} is not compared "
            "side by side. Make the code do the same in every call.",
            stacklevel=1,
        )
    others = [one for one in contests if one.first not in left_out and one.second not in left_out]
    return race(others, found, instance_file, entries) if others else []


def _race(
    contests: Sequence[Contest[str]],
    found: Mapping[str, Record],
    instance_file: str,
    entries: Entries,
    announce: Callable[[str], None],
) -> Rounds:
    """`announce` is called with a run's id, off the clock, whenever that run is next."""
    entered = {name: found[name] for name in ratios.runs_in(contests)}
    any_run = contests[0].first
    instance = found[any_run].run.instance
    problem, _ = instances.load(instance, instance_file, entries.own_files[any_run])
    shortest = min(min(record.timings_in(entries.measure)) for record in entered.values())
    turns = min(max(1, round(shortest / TURN_SECONDS)), MOST_TURNS)
    fewest_rounds = _fewest_rounds(turns, entered.values())

    runners: dict[str, Runner] = {}

    def announced_turns(name: str) -> Iterator[float]:
        announce(name)
        for seconds in runners[name].turns(turns):
            yield seconds
            announce(name)

    # The runs have given their warnings already.
    with (
        threadpool_limits(1),
        clock.counting_all_threads(),
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
    ):
        for name, record in entered.items():
            announce(name)
            cold = _cold_set_ups(record, problem, instance_file, entries.own_files[name])
            runners[name] = Runner(record, cold, entries.measure)
        for name, record in entered.items():  # only now, so that no set-up has seen a run
            announce(name)
            has_own_code = bool(entries.own_files[name].paths)
            measure.warm_up(*runners[name].cold(), has_own_code, record.run.settings.time_limit)
        gc.freeze()  # or one runner would pay for a sweep over everything that was imported
        try:
            return ratios.run_rounds(contests, announced_turns, BUDGET_SECONDS, fewest_rounds)
        finally:
            gc.unfreeze()


def _cold_set_ups(
    record: Record, problem: Problem, instance_file: str, own_files: OwnFiles
) -> Callable[[], SetUp]:
    """All runners share `problem`, unless a user's code keeps a state and is loaded again."""

    def set_up(problem: Problem) -> SetUp:
        arguments = measure.arguments(record.run, record.optimum, own_files)
        if record.accuracy is not None:
            from ripadm.methods import baselines  # which other runs do without

            arguments["method"] = baselines.at_accuracy(record.run.method, record.accuracy)
        return measure.started(problem, record.run.settings.start), arguments

    def load_again() -> SetUp:
        own_problem, _ = instances.load(record.run.instance, instance_file, own_files)
        return set_up(own_problem)

    first = set_up(problem)
    if not own_files.paths:
        return lambda: first
    return ColdStart(first, load_again).get


def _fewest_rounds(turns: int, entered: Iterable[Record]) -> int:
    """A round of many turns is safe from a burst of load. A sample, or a few turns, are not."""
    may_be_sampled = any(record.run.settings.inner == "cvxpy" for record in entered)
    if turns == MOST_TURNS and not may_be_sampled:
        return 1
    if turns < FEW_TURNS:
        return 2 * ratios.FEWEST_ROUNDS
    return ratios.FEWEST_ROUNDS
