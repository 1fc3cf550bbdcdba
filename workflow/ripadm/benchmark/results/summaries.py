"""An experiment's records, summed up over the seeds, with each method at its best setting.

The tables and figures of a sweep, the other figures that compare methods, and the studies on seeds,
ρ and λ are all made from `summarise`. It sorts the records into three levels:

    Summary     all runs with one task, which is a stopping rule with its tolerance
    Tuning      of those, one method on one instance, with each of its settings
    OverSeeds   of those, one setting, with a run for each seed

A run that did not converge costs infinitely much, so no method gains by failing. No number here
depends on the order of the records.
"""

import math
from collections.abc import Iterable
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

from ripadm import stopping
from ripadm.benchmark import reference
from ripadm.benchmark.experiments.plan import Experiment, Plan
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Instance, Settings, Task, varying_settings
from ripadm.benchmark.grouping import grouped

MEASURES = ("iterations", "cpu_seconds")  # the attributes of a record that say what it cost
LIMITS = ("max_iterations", "time_limit")
# One iteration of these is a whole solve, or many steps, so their counts rank nothing.
WITHOUT_COMPARABLE_ITERATIONS = ("auto", "clarabel", "osqp")


def cost(record: Record, measure: str) -> float:
    """Return one of the `MEASURES` of a run, or ∞ if it did not converge."""
    return getattr(record, measure) if record.converged else math.inf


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
    return below + (place - math.floor(place)) * (above - below)


@dataclass(frozen=True)
class OverSeeds:
    """The runs of one method with one setting on one instance, in the order of their seeds."""

    records: list[Record]

    @property
    def instance(self) -> Instance:
        return self.records[0].run.instance.without_seed

    @property
    def method(self) -> str:
        return self.records[0].run.method

    @property
    def settings(self) -> Settings:
        return self.records[0].run.settings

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

    @property
    def merit(self) -> tuple[int, float]:
        """What the best setting has least of: first failures, and then iterations."""
        return self.failures, self.median("iterations")


@dataclass(frozen=True)
class Tuning:
    """One method on one instance, with each of its settings in increasing order."""

    tried: list[OverSeeds]

    @cached_property
    def best(self) -> OverSeeds:
        """Among equals, the setting that is nearest to the defaults wins, and then the first."""
        return min(self.tried, key=lambda one: (one.merit, len(one.settings.changes())))

    def series(self, setting: str) -> list[list[OverSeeds]]:
        """Group what was tried so that in each group only this setting differs, or a limit."""
        reset = {name: getattr(Settings, name) for name in (setting, *LIMITS)}
        return list(grouped(self.tried, lambda one: replace(one.settings, **reset)).values())

    def through_the_best(self, setting: str) -> list[OverSeeds]:
        """Vary one setting, and keep the others at their best."""
        return next(series for series in self.series(setting) if self.best in series)

    def is_at_an_edge(self, setting: str) -> bool:
        """Whether the best number is the least or greatest tried, and beats its neighbour."""
        series = self.through_the_best(setting)
        numbers = [one for one in series if is_number(one.settings.value(setting))]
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
    def tuned_settings(self) -> list[str]:
        """The settings that the best is chosen among."""
        varying = varying_settings(record.run for record in self.records)
        return [name for name in varying if name not in LIMITS]

    def only(self, instance: Instance) -> Self:
        """Leave out the other instances."""
        return replace(self, tunings={instance: self.tunings[instance]})

    def any_runs_on(self, instance: Instance) -> OverSeeds:
        """Return some runs on the instance, for what all have in common, such as its size."""
        return next(iter(self.tunings[instance].values())).best

    def by_size(self) -> list[Instance]:
        """List the instances from the smallest to the largest."""

        def size(instance: Instance) -> tuple[int, str]:
            return self.any_runs_on(instance).records[0].size, instance.id

        return sorted(self.tunings, key=size)

    def iterations_over_the_fewest(self, instance: Instance) -> dict[str, float]:
        """Divide each method's median there, at its best setting, by the lowest of them.

        If none is finite, there is nothing to return.
        """
        medians = {
            method: tuning.best.median("iterations")
            for method, tuning in self.tunings[instance].items()
            if method not in WITHOUT_COMPARABLE_ITERATIONS
        }
        lowest = min(medians.values(), default=math.inf)
        if lowest == math.inf:
            return {}
        return {method: median / lowest for method, median in medians.items()}


def summarise(found: Iterable[Record]) -> list[Summary]:
    """Return a summary for each task among the records, by stopping rule and then by tolerance."""
    by_task = grouped(found, lambda record: record.run.settings.task)
    summaries = []
    rules = list(stopping.RULES)
    for task in sorted(by_task, key=lambda task: (rules.index(task.stop), -task.tol)):
        by_instance = grouped(by_task[task], lambda record: record.run.instance.without_seed)
        tunings = {instance: _tunings(own) for instance, own in by_instance.items()}
        summaries.append(Summary(task, tunings))
    return summaries


def _tunings(found: list[Record]) -> dict[str, Tuning]:
    tunings = {}
    for method, own in grouped(found, lambda record: record.run.method).items():
        by_seed = sorted(own, key=lambda record: record.run.instance.seed or 0)
        by_settings = grouped(by_seed, lambda record: record.run.settings)
        in_order = sorted(by_settings, key=lambda settings: list(map(rank, astuple(settings))))
        tunings[method] = Tuning([OverSeeds(by_settings[settings]) for settings in in_order])
    return tunings


def is_number(value: Any) -> bool:
    return isinstance(value, int | float)


def rank(value: Any) -> tuple[bool, Any]:
    """Order the values of a setting: the numbers first, and then words such as `auto`."""
    return (False, value) if is_number(value) else (True, value or "")


def sweeps(plan: Plan) -> dict[str, Experiment]:
    """Return the *sweeps*: the experiments with several seeds, or several values of a setting."""
    return {name: one for name, one in plan.experiments.items() if _is_a_sweep(one)}


def _is_a_sweep(experiment: Experiment) -> bool:
    instances = [row[0].instance for row in experiment.grid]
    if len({instance.without_seed for instance in instances}) < len(instances):
        return True
    varying = varying_settings(experiment.grid[0])
    if varying == ["rho"] and reference.table_number(experiment.name):
        return False  # the thesis's own tables on ρ show every run
    return bool(varying)
