"""The set-up in which CVX solves the steps, as it did for the thesis.

The ratio of two runs' times comes from the first of these that applies:

1. If the runs differ only in ρ, it is the ratio of their iteration counts. ρ changes only the data
   of the next step, and CVX solves each step from cold, so we take the cost to be the same.
2. If both were made whole on one model of CPU, it is the ratio of the measured times. With several
   such models, it is the geometric mean of their ratios.
3. If both were sampled, it is an *estimate*: each time of an iteration, times the run's count.

Times from two machines are therefore never divided. A run's count is that of its whole run if it
has one. Otherwise it is that with our exact steps, and a ratio that rests on it is an estimate too.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from statistics import geometric_mean
from typing import Self

from ripadm.benchmark.experiments.plan import CONTROLS
from ripadm.benchmark.experiments.spec import Key
from ripadm.benchmark.results.cvx_runs import WholeRun, by_run
from ripadm.benchmark.results.cvx_samples import StepTime
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import outcomes
from ripadm.benchmark.thesis.set_ups import SetUp, TimeRatio
from ripadm.benchmark.timing.ratios import MARGIN, NO_MARGIN, quotient

# The thesis names no solver for this method's x-step. Ours costs next to nothing, so its time
# is a lower bound on that with any other. It can show that the method is slower, but not faster.
KULLBACK_LEIBLER = "ripadm-kl"


@dataclass(frozen=True)
class WithCvx(SetUp):
    """Make one with `measured`, or with `of_build`."""

    whole: Mapping[Key, list[WholeRun]]  # those that converged, one for each model of CPU
    sampled: Mapping[tuple[str, ...], StepTime]  # by problem, instance and method
    exact_iterations: Mapping[Key, int]
    lower_bounds: tuple[str, ...] = (KULLBACK_LEIBLER,)  # the methods whose time is only that
    margin: float = NO_MARGIN

    @classmethod
    def measured(
        cls,
        whole_runs: Iterable[WholeRun],
        step_times: Iterable[StepTime],
        exact_iterations: Mapping[Key, int],
    ) -> Self:
        whole = by_run(run for run in whole_runs if run.converged)
        sampled: dict[tuple[str, ...], StepTime] = {
            (row.problem, row.instance, row.method): row for row in step_times if _is_usable(row)
        }
        return cls(whole, sampled, exact_iterations)

    def only_whole_runs(self) -> Self:
        """Leave out all that is estimated."""
        return replace(self, sampled={}, exact_iterations={})

    def allowing_for_noise(self) -> Self:
        return replace(self, margin=MARGIN)

    def iterations(self, run: Key) -> int | None:
        if run in self.whole:
            return self.whole[run][0].iterations
        problem, instance, method, rho = run
        if method in CONTROLS:
            return self.iterations((problem, instance, CONTROLS[method], rho))
        return self.exact_iterations.get(run)

    def time_ratio(self, first: Key, second: Key) -> TimeRatio | None:
        are_whole = first in self.whole and second in self.whole
        if _differ_only_in_rho(first, second):
            ratio = self._iteration_ratio(first, second)
            return None if ratio is None else TimeRatio(ratio, is_estimate=not are_whole)
        if ratios := self._measured_ratios(first, second):
            return TimeRatio(geometric_mean(ratios))
        return self.estimate(first, second)

    def _measured_ratios(self, first: Key, second: Key) -> list[float]:
        """Return the ratio of times on each model of CPU that has made both runs."""
        return [
            quotient(run.cpu_seconds, rival.cpu_seconds)
            for run in self.whole.get(first, [])
            for rival in self.whole.get(second, [])
            if run.cpu_model == rival.cpu_model
        ]

    def estimate(self, first: Key, second: Key) -> TimeRatio | None:
        """Estimate the ratio from the samples, which one process takes for all of an instance."""
        first_step = self.sampled.get(_without_rho(first))
        second_step = self.sampled.get(_without_rho(second))
        counts = self._iteration_ratio(first, second)
        if first_step is None or second_step is None or counts is None:
            return None
        costs = quotient(first_step.seconds_per_iteration, second_step.seconds_per_iteration)
        return TimeRatio(costs * counts, is_estimate=True)

    def outcome(self, first: Key, second: Key, measure: str, factor: float) -> str:
        if measure == "iterations" or _differ_only_in_rho(first, second):
            counts = self._iteration_ratio(first, second)
            return "untested" if counts is None else outcomes.by_ratio(factor * counts)
        times = self.time_ratio(first, second)
        if times is None:
            return "untested"
        outcome = outcomes.by_ratio(factor * times.value, self.margin)
        if _method(first) in self.lower_bounds and outcome != "loss":
            return "untested"
        if _method(second) in self.lower_bounds and outcome != "win":
            return "untested"
        return outcome

    def _iteration_ratio(self, first: Key, second: Key) -> float | None:
        first_count = self.iterations(first)
        second_count = self.iterations(second)
        if first_count is None or second_count is None:
            return None
        return first_count / second_count


def of_build(results: Results) -> WithCvx | None:
    """Return what this build has measured on the thesis's data, or None if it has no CVX."""
    if results.cvx is None and not results.cvx_runs:
        return None
    exact_iterations = {}
    instances = set()  # with their fingerprints, since a build without CVX keeps old runs
    for key, record in results.answers["tuned"].items():
        problem, instance, _, _ = key
        instances.add((problem, instance, record.fingerprint))
        if record.converged and not record.run.settings.departures():
            exact_iterations[key] = record.iterations
    whole_runs = [
        run for run in results.cvx_runs if (run.problem, run.instance, run.fingerprint) in instances
    ]
    return WithCvx.measured(whole_runs, results.step_times(), exact_iterations)


def _is_usable(row: StepTime) -> bool:
    """Earlier releases gave Kullback-Leibler's x-step to CVX as well, which is no lower bound."""
    has_the_earlier_step = row.method == KULLBACK_LEIBLER and row.calls > 1
    return math.isfinite(row.seconds_per_iteration) and not has_the_earlier_step


def _method(run: Key) -> str:
    _, _, method, _ = run
    return method


def _without_rho(run: Key) -> tuple[str, ...]:
    problem, instance, method, _ = run
    return problem, instance, method


def _differ_only_in_rho(first: Key, second: Key) -> bool:
    return _without_rho(first) == _without_rho(second)
