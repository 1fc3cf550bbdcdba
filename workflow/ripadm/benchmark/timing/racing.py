"""Timing the runs of one instance against each other, in one process."""

import gc
import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice, repeat
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ripadm import clock, driver
from ripadm.benchmark.experiments import instances, store
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.timing import measure, ratios
from ripadm.benchmark.timing.ratios import Contest

# Turns this short see the same load on the machine. A long run has longer ones, since its data
# take longer to come back into the cache.
TURN_SECONDS, MOST_TURNS = 0.0002, 100
BUDGET_SECONDS = 0.4
SAMPLED_FROM = 2.0  # CPU seconds from which a run with cvxpy steps is timed in samples
SAMPLE = 6  # iterations


class Runner:
    """Repeats a finished run, with its stopping test, for as many iterations as it took."""

    def __init__(self, record: Record, problem: Any, method_file: str | None) -> None:
        self.iterations = record.iterations
        self.setup = driver.prepare(
            problem, **measure.settings(record.run, record.optimum, method_file)
        )
        long = record.cpu_seconds >= SAMPLED_FROM and record.iterations > SAMPLE
        self.samples = self._samples() if long and record.run.settings.inner == "cvxpy" else None
        if record.size <= measure.WARM_UP_SIZE:
            next(self._timed([1]))  # loads the libraries' code

    def _timed(self, counts: Any) -> Iterator[float]:
        """The CPU seconds of a run from cold, for each of `counts` iterations in a row."""
        start, iterates = clock.now(), self.setup.iterates()
        for count in counts:
            for point in islice(iterates, count):
                self.setup.stopping_rule(point)
            yield clock.now() - start
            start = clock.now()

    def _samples(self) -> Iterator[float]:
        """Each later iteration in turn, as an estimate of the whole run.

        cvxpy solves every step from cold, so all but the first iteration cost about the same.
        """
        while True:
            first = next(times := self._timed(chain([1], repeat(1, self.iterations - 1))))
            yield from (first + seconds * (self.iterations - 1) for seconds in times)

    def turns(self, parts: int) -> Iterator[float]:
        if self.samples:
            return (seconds / SAMPLE for seconds in islice(self.samples, SAMPLE))
        return self._timed(np.diff(np.linspace(0, self.iterations, parts + 1).round()).astype(int))


def race(
    contests: Sequence[Contest[str]], found: Mapping[str, Record], method_files: Mapping[str, str]
) -> list[dict[str, float]]:
    """The rounds of `contests`, which name the runs in `found` by their ids."""
    entered = {name: found[name] for contest in contests for name in contest[:2]}
    instance = found[contests[0].first].run.instance
    problem = instances.build(instance, store.load_arrays(instance.path)[0])
    shortest = min(min(record.timings) for record in entered.values())
    parts = min(max(1, round(shortest / TURN_SECONDS)), MOST_TURNS)
    # A round of many turns is safe from a burst. A sample, or a few turns, are not.
    sampled = any(record.run.settings.inner == "cvxpy" for record in entered.values())
    safe = parts == MOST_TURNS and not sampled
    fewest = 1 if safe else ratios.FEWEST_ROUNDS * (2 if parts < 10 else 1)
    # The runs have given their warnings already.
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        runners = {
            name: Runner(record, problem, method_files.get(record.run.method))
            for name, record in entered.items()
        }
        gc.freeze()  # or one runner pays for a sweep over everything that was imported
        try:
            return ratios.run_rounds(
                contests, lambda name: runners[name].turns(parts), BUDGET_SECONDS, fewest
            )
        finally:
            gc.unfreeze()
