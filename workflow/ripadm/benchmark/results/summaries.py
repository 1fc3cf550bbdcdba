"""An experiment's records, summed up over the seeds, with each method at its best setting.

The tables and figures of a sweep, the other figures that compare methods, and the studies on seeds,
ρ and λ are all made from `summarise`. It sorts the records into three levels:

    Summary     all runs with one task, which is a start and a stopping rule with its tolerance
    Tuning      of those, one method on one instance, with each of its settings
    OverSeeds   of those, one setting, with a run for each seed

A *measure* of what a run cost is `iterations` or one of the two times of `records.py`. A run that
did not converge costs infinitely much, so no method gains by failing. No number here depends on the
order of the records.
"""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

from ripadm import stopping
from ripadm.benchmark import reference
from ripadm.benchmark.experiments.plan import NON_ITERATIVE, Experiment, Plan
from ripadm.benchmark.experiments.records import CPU_SECONDS, METHOD_SECONDS, Record
from ripadm.benchmark.experiments.spec import (
    DEFAULTS,
    LIMITS,
    Instance,
    Run,
    Task,
    spell,
    varying_settings,
)
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.timing.ratios import UNPAIRED_DOUBT, quotient

ITERATIONS = "iterations"


def cost(record: Record, measure: str) -> float:
    """Return what a run cost, or ∞ if it did not converge."""
    if not record.converged:
        return math.inf
    return record.iterations if measure == ITERATIONS else record.seconds(measure)


class Quartiles(NamedTuple):
    q1: float
    median: float
    q3: float

    @classmethod
    def of(cls, costs: Iterable[float]) -> Self:
        ordered = sorted(costs)
        return cls(*(_quantile(ordered, share) for share in (0.25, 0.5, 0.75)))


def _quantile(ordered: list[float], share: float) -> float:
    """Interpolate linearly, as NumPy does. That gives NaN beside an ∞, where we want ∞."""
    place = share * (len(ordered) - 1)
    below = ordered[math.floor(place)]
    above = ordered[math.ceil(place)]
    if above == math.inf:
        return math.inf
    if below == -math.inf:  # as a metric may be
        return below
    return below + (place - math.floor(place)) * (above - below)


@dataclass(frozen=True)
class OverSeeds:
    """The runs of one method with one setting on one instance, in the order of their seeds."""

    records: list[Record]
    is_iterative: bool = True  # whether their iterations can be compared with another method's
    chosen_by: str = ITERATIONS  # the measure that decides between the method's settings

    @property
    def run(self) -> Run:
        """The first run, which stands for all in everything but its seed."""
        return self.records[0].run

    @property
    def instance(self) -> Instance:
        return self.run.instance.without_seed

    @property
    def method(self) -> str:
        return self.run.method

    @property
    def converged(self) -> int:
        return sum(record.converged for record in self.records)

    @property
    def failures(self) -> int:
        return len(self.records) - self.converged

    def quartiles(self, measure: str) -> Quartiles:
        return Quartiles.of(cost(record, measure) for record in self.records)

    def median(self, measure: str) -> float:
        return self.quartiles(measure).median

    def metric(self, name: str) -> Quartiles | None:
        """Sum a metric up over the runs that have it, whether they converged or met a limit."""
        values = [record.metrics[name] for record in self.records if name in record.metrics]
        return Quartiles.of(values) if values else None

    @property
    def merit(self) -> tuple[int, float]:
        """What the best setting has least of: first failures, and then the median cost."""
        return self.failures, self.median(self.chosen_by)


@dataclass(frozen=True)
class Tuning:
    """One method on one instance, with each of its settings in increasing order."""

    tried: list[OverSeeds]

    @cached_property
    def best(self) -> OverSeeds:
        """Among equals, the setting that is nearest to the defaults wins, and then the first."""
        return min(self.tried, key=lambda one: (one.merit, len(one.run.settings.changes())))

    @property
    def contenders(self) -> list[OverSeeds]:
        """The settings that may turn out the best once they are timed side by side."""
        failures, least = self.best.merit
        if self.best.chosen_by == ITERATIONS or least == math.inf:
            return [self.best]
        return [one for one in self.tried if one.merit <= (failures, UNPAIRED_DOUBT * least)]

    def series(self, setting: str) -> list[list[OverSeeds]]:
        """Group what was tried so that in each group only this setting differs, or a limit."""
        reset = dict.fromkeys([setting, *LIMITS])
        return list(grouped(self.tried, lambda one: one.run.changed(**reset).settings).values())

    def through_the_best(self, setting: str) -> list[OverSeeds]:
        """Vary one setting, and keep the others at their best."""
        return next(series for series in self.series(setting) if self.best in series)

    def is_at_an_edge(self, setting: str) -> bool:
        """Whether the best number is the least or greatest tried, and beats its neighbour."""
        series = self.through_the_best(setting)
        numbers = [one for one in series if is_number(one.run.setting(setting))]
        if len(numbers) < 2:
            return False
        for end, neighbour in ((numbers[0], numbers[1]), (numbers[-1], numbers[-2])):
            if end is self.best and end.merit < neighbour.merit:
                return True
        return False


@dataclass(frozen=True)
class Summary:
    """The runs that have one task. Instances and methods are in the order of the records."""

    task: Task
    tunings: dict[Instance, dict[str, Tuning]]  # by the instance without its seed, and the method
    tune_by: str = ITERATIONS  # or time

    @property
    def all_tunings(self) -> list[Tuning]:
        return [tuning for by_method in self.tunings.values() for tuning in by_method.values()]

    @property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(tuning.best.method for tuning in self.all_tunings))

    @property
    def records(self) -> list[Record]:
        tried = [one for tuning in self.all_tunings for one in tuning.tried]
        return [record for one in tried for record in one.records]

    @property
    def best_records(self) -> list[Record]:
        return [record for tuning in self.all_tunings for record in tuning.best.records]

    @property
    def seeds(self) -> int:
        """The number of seeds. A data set has one, so this is the most that any instance has."""
        return max(len(tuning.best.records) for tuning in self.all_tunings)

    @cached_property
    def swept_settings(self) -> list[str]:
        """The settings that the best is chosen among, and those given to single methods."""
        runs = [one.run for tuning in self.all_tunings for one in tuning.tried]
        parameters = sorted({name for run in runs for name, _ in run.settings.parameters})
        varying = varying_settings(runs)
        swept = []
        for name in DEFAULTS:
            values = {run.setting(name) for run in runs} - {None, "auto"}
            if name not in LIMITS and (name in varying or len(values) > 1):
                swept.append(name)
        return swept + parameters

    @property
    def has_a_choice(self) -> bool:
        """Whether any method was tried with several settings."""
        return any(len(tuning.tried) > 1 for tuning in self.all_tunings)

    @property
    def non_iterative(self) -> list[str]:
        found = [tuning.best for tuning in self.all_tunings]
        return list(dict.fromkeys(one.method for one in found if not one.is_iterative))

    def rivals_to_time(self) -> Iterator[list[Record]]:
        """Yield groups of runs, each on one seed: the methods' best, and each one's contenders."""
        for by_method in self.tunings.values():
            best = [tuning.best for tuning in by_method.values()]
            for settings in [best, *(tuning.contenders for tuning in by_method.values())]:
                finished = [run for one in settings for run in one.records if run.converged]
                on_each_seed = grouped(finished, lambda record: record.run.instance).values()
                yield from (group for group in on_each_seed if len(group) > 1)

    def only(self, instance: Instance) -> Self:
        """Leave out the other instances."""
        return replace(self, tunings={instance: self.tunings[instance]})

    def any_runs_on(self, instance: Instance) -> OverSeeds:
        """Return some runs on the instance, for what all have in common, such as its size."""
        return next(iter(self.tunings[instance].values())).best

    def by_size(self) -> list[Instance]:
        """List the instances from the smallest to the largest."""

        def size(instance: Instance) -> tuple[object, ...]:
            values = [rank(value) for _, value in sorted(instance.parameters.items())]
            return self.any_runs_on(instance).records[0].size, instance.name, values, instance.id

        return sorted(self.tunings, key=size)

    def over_the_least(self, instance: Instance, measure: str) -> dict[str, float]:
        """Divide each method's median there, at its best setting, by the lowest of them.

        If none is finite, there is nothing to return.
        """
        medians = {
            method: tuning.best.median(measure)
            for method, tuning in self.tunings[instance].items()
            if tuning.best.is_iterative or measure != ITERATIONS
        }
        lowest = min(medians.values(), default=math.inf)
        if not math.isfinite(lowest):
            return {}
        return {method: quotient(median, lowest) for method, median in medians.items()}


def summarise(
    found: Iterable[Record],
    tune_by: str = ITERATIONS,
    non_iterative: Collection[str] = NON_ITERATIVE,
) -> list[Summary]:
    """Return a summary for each task among the records, by stopping rule, tolerance and start."""

    def over_seeds(records: list[Record]) -> OverSeeds:
        is_iterative = records[0].run.method not in non_iterative
        by_iterations = is_iterative and tune_by == ITERATIONS
        return OverSeeds(records, is_iterative, ITERATIONS if by_iterations else METHOD_SECONDS)

    def tunings(on_one_instance: list[Record]) -> dict[str, Tuning]:
        by_method = grouped(on_one_instance, lambda record: record.run.method)
        return {
            method: Tuning(list(map(over_seeds, _by_setting(own))))
            for method, own in by_method.items()
        }

    by_task = grouped(found, lambda record: record.run.settings.task)
    summaries = []
    rules = list(stopping.RULES)
    for task in sorted(by_task, key=lambda task: (rules.index(task.stop), -task.tol, task.start)):
        by_instance = grouped(by_task[task], lambda record: record.run.instance.without_seed)
        all_tunings = {instance: tunings(own) for instance, own in by_instance.items()}
        summaries.append(Summary(task, all_tunings, tune_by))
    return summaries


def _by_setting(found: list[Record]) -> list[list[Record]]:
    """Group one method's runs, with the settings in increasing order, and the seeds too."""
    by_seed = sorted(found, key=lambda record: record.run.instance.seed or 0)
    groups = grouped(by_seed, lambda record: record.run.settings)
    in_order = sorted(groups, key=lambda settings: list(map(rank, settings.values().values())))
    return [groups[settings] for settings in in_order]


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def rank(value: Any) -> tuple[bool, Any]:
    """Order the values of a setting: the numbers first, and then words such as `auto`."""
    return (False, value) if is_number(value) else (True, spell(value))


def sweeps(plan: Plan) -> dict[str, Experiment]:
    """Return the *sweeps*: the experiments with several seeds or settings, a grid or metrics."""
    return {name: one for name, one in plan.experiments.items() if _is_a_sweep(one)}


def _is_a_sweep(experiment: Experiment) -> bool:
    instances = [row[0].instance for row in experiment.grid]
    if len({instance.without_seed for instance in instances}) < len(instances):
        return True
    if experiment.metrics or experiment.method_parameters or experiment.problem_parameters:
        return True
    varying = varying_settings(experiment.grid[0])
    if varying == ["rho"] and reference.table_number(experiment.name):
        return False  # the thesis's own tables on ρ show every run
    return bool(varying)


def time_measure(plan: Plan, experiment: Experiment) -> str:
    """Say which time the experiment shows. The thesis timed its stopping rule, so its tables do."""
    if plan.group == "original":
        return CPU_SECONDS
    has_only_printed_runs = all(map(reference.is_printed, experiment.runs))
    is_the_thesis_own = reference.table_number(experiment.name) or has_only_printed_runs
    return CPU_SECONDS if is_the_thesis_own and not _is_a_sweep(experiment) else METHOD_SECONDS
