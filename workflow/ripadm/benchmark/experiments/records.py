"""The record of one run: how it is stored, and its row in runs.csv."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.spec import DEFAULTS, Run, described, run_from

RUNS_CSV = "results/runs.csv"
# The columns that every runs.csv has. Those of the user's parameters and metrics follow them.
COLUMNS = (
    *("problem", "instance", "method", "rho", "status", "objective", "optimum", "iterations"),
    *("cpu_seconds", "primal_residual", "dual_residual", "cpu_spread", "repeats", "seed"),
    *("penalty", "stop", "tol", "inner", "distance", "relaxation", "max_iterations", "time_limit"),
    *("source", "substitute", "cpu_model", "message", "start", "method_seconds"),
)
# The two measures of a run's time: with its stopping rule, as in the thesis, and without it.
CPU_SECONDS = "cpu_seconds"
METHOD_SECONDS = "method_seconds"

# The statuses of a run that did not converge, though nothing is wrong with its code or its problem.
UNCONVERGED = ("iteration_limit", "time_limit", "diverged")
# JSON has no NaN, so these fields are stored as null when they are not finite.
_MAY_BE_NAN = ("objective", "optimum", "primal_residual", "dual_residual")
_FROM_OTHER_FILES = ("side_by_side", "metrics")


@dataclass(frozen=True)
class Record:
    """How a run ended, what it cost, and where its data and its machine came from."""

    run: Run
    status: str
    message: str
    objective: float
    optimum: float
    iterations: int
    primal_residual: float
    dual_residual: float
    timings: list[float]  # CPU seconds of each repeat from cold
    trace: dict[str, list[float]]
    source: str
    substitute: bool  # whether altered data stood in for the thesis's
    fingerprint: str  # of the instance's arrays
    size: int  # constraints, or goods
    cpu_model: str
    versions: dict[str, str]
    has_children: bool = False  # whether its timings include child processes
    method_timings: list[float] = field(default_factory=list)  # without the stopping rule
    repeats_differ: bool = False  # in their iterations, as when a method keeps its last point
    accuracy: float | None = None  # that an outside solver was asked for
    point: Mapping[str, str] = field(default_factory=dict)  # see `last_point.py`

    # Later jobs find these, and `Results` fills them in.
    side_by_side: Mapping[str, float] = field(default_factory=dict)  # its times, by measure
    metrics: Mapping[str, float] = field(default_factory=dict)

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @property
    def has_cost(self) -> bool:
        """Whether its time and iterations mean anything. At a limit they are lower bounds."""
        return self.status in ("converged", "iteration_limit", "time_limit")

    def seconds(self, measure: str) -> float:
        """Return the run's one time in this measure, which every table and figure shows."""
        if measure in self.side_by_side:
            return self.side_by_side[measure]
        return self.own_seconds(measure)

    def own_seconds(self, measure: str) -> float:
        """Return the mean time in its own job."""
        return _mean(self.timings_in(measure))

    def timings_in(self, measure: str) -> list[float]:
        """Return the repeats of its own job. An earlier release did not time the method alone."""
        if self.counts_the_rule(measure):
            return self.timings
        return self.method_timings or [math.nan]

    def counts_the_rule(self, measure: str) -> bool:
        """An outside solver is always timed alone, as it stops by a rule of its own."""
        return measure == CPU_SECONDS and self.accuracy is None

    def elapsed(self, measure: str) -> list[float]:
        """Return the time at each row of the trace, scaled so that it ends at `seconds`."""
        traced = self.trace[CPU_SECONDS if self.counts_the_rule(measure) else METHOD_SECONDS]
        scale = self.seconds(measure) / traced[-1] if traced[-1] else 1.0
        return [scale * seconds for seconds in traced]

    @property
    def cpu_seconds(self) -> float:
        return _mean(self.timings)

    @property
    def cpu_spread(self) -> float:
        return max(self.timings) - min(self.timings)

    @property
    def instance_label(self) -> str:
        if self.substitute:
            return f"{self.run.instance.label} (substitute)"
        return self.run.instance.label

    def row(self) -> dict[str, Any]:
        """Return the `COLUMNS`, which `ripadm solve --json` prints too."""
        problem, instance, method, rho = self.run.key
        values = {name: self.run.setting(name) for name in DEFAULTS}
        values |= {
            "problem": problem,
            "instance": instance,
            "method": method,
            "seed": self.run.instance.seed,
            "rho": float(rho) if rho and values["rho"] else None,
            "tol": self.run.settings.tol,
            "repeats": len(self.timings),
            METHOD_SECONDS: self.seconds(METHOD_SECONDS),
        }
        return {name: values[name] if name in values else getattr(self, name) for name in COLUMNS}


def _mean(values: list[float]) -> float:
    return math.fsum(values) / len(values)  # `statistics` is slow to import


def save(record: Record, path: str) -> None:
    content = {name: value for name, value in vars(record).items() if name not in _FROM_OTHER_FILES}
    content["run"] = described(record.run, record.run.settings.values())
    store.save_json(path, content)


def read(path: str, with_its_point: bool = False) -> Record:
    """Read a record, or raise `store.DamagedError`. The points of many runs could fill memory."""
    content = store.load_json(path)
    content.pop("origin", None)  # which earlier releases had in place of a stamp
    if not with_its_point:
        content.pop("point", None)
    content["run"] = run_from(content["run"])
    for name in _MAY_BE_NAN:
        if content[name] is None:
            content[name] = math.nan
    return Record(**content)


def read_all(paths: Iterable[str]) -> list[Record]:
    return [read(path) for path in paths]


def load(run: Run, path: str | None = None) -> Record:
    """Read a given run's record, by default from its usual place. Another run's is damage."""
    path = path or run.path
    record = read(path)
    if record.run != run:
        raise store.DamagedError(path)
    return record
