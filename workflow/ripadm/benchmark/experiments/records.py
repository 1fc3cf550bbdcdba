"""The record of one run: how it is stored, and its row in runs.csv."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from ripadm.benchmark.csv_text import from_dicts
from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.spec import Run, run_from

RUNS_CSV = "results/runs.csv"
# JSON has no NaN, so these fields are stored as null when they are not finite.
_MAY_BE_NAN = ("objective", "optimum", "primal_residual", "dual_residual")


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

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @property
    def has_cost(self) -> bool:
        """Whether its time and iterations mean anything. At a limit they are lower bounds."""
        return self.status in ("converged", "iteration_limit", "time_limit")

    @property
    def cpu_seconds(self) -> float:
        return math.fsum(self.timings) / len(self.timings)  # `statistics` is slow to import

    @property
    def cpu_spread(self) -> float:
        return max(self.timings) - min(self.timings)

    @property
    def instance_label(self) -> str:
        if self.substitute:
            return f"{self.run.instance.label} (substitute)"
        return self.run.instance.label

    def row(self) -> dict[str, Any]:
        """Return the columns of runs.csv, which `ripadm solve --json` prints too."""
        problem, instance, method, rho = self.run.key
        other_settings = asdict(self.run.settings)
        del other_settings["rho"]
        return {
            "problem": problem,
            "instance": instance,
            "method": method,
            "rho": float(rho) if rho else None,
            "status": self.status,
            "objective": self.objective,
            "optimum": self.optimum,
            "iterations": self.iterations,
            "cpu_seconds": self.cpu_seconds,
            "primal_residual": self.primal_residual,
            "dual_residual": self.dual_residual,
            "cpu_spread": self.cpu_spread,
            "repeats": len(self.timings),
            "seed": self.run.instance.seed,
            **other_settings,
            "source": self.source,
            "substitute": self.substitute,
            "cpu_model": self.cpu_model,
            "message": self.message,
        }


def save(record: Record, path: str) -> None:
    store.save_json(path, vars(record) | {"run": asdict(record.run)})


def read(path: str) -> Record:
    """Read a record, or raise `store.DamagedError`."""
    content = store.load_json(path)
    content.pop("origin", None)  # which earlier releases had in place of a stamp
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


def as_csv(found: Iterable[Record]) -> str:
    return from_dicts([record.row() for record in found])
