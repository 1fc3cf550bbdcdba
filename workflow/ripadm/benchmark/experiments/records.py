"""The record of one run."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any

from ripadm.benchmark.csv_text import from_dicts
from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.spec import Run, run_from

RUNS_CSV = "results/runs.csv"
_NUMBERS = ("objective", "optimum", "primal_residual", "dual_residual")


@dataclass(frozen=True)
class Record:
    run: Run
    status: str
    message: str
    objective: float
    optimum: float
    iterations: int
    primal_residual: float
    dual_residual: float
    timings: list[float]  # CPU seconds of each cold repeat
    trace: dict[str, list[float]]
    source: str
    substitute: bool
    fingerprint: str  # of the instance's arrays
    size: int  # constraints, or goods
    cpu_model: str
    versions: dict[str, str]

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @property
    def has_cost(self) -> bool:
        """Whether time and iterations mean anything: at a limit they are lower bounds."""
        return self.converged or self.status.endswith("_limit")

    @property
    def cpu_seconds(self) -> float:
        return fmean(self.timings)

    @property
    def cpu_spread(self) -> float:
        return max(self.timings) - min(self.timings)

    @property
    def instance_label(self) -> str:
        return self.run.instance.label + (" (substitute)" if self.substitute else "")

    def row(self) -> dict[str, Any]:
        """The fields of runs.csv and of `ripadm solve --json`."""
        problem, instance, method, rho = self.run.key
        settings = {**asdict(self.run.settings), "rho": float(rho) if rho else None}
        names = (
            "status",
            "objective",
            "optimum",
            "iterations",
            "cpu_seconds",
            "primal_residual",
            "dual_residual",
            "cpu_spread",
        )
        return {
            "problem": problem,
            "instance": instance,
            "method": method,
            "rho": settings.pop("rho"),
            **{name: getattr(self, name) for name in names},
            "repeats": len(self.timings),
            "seed": self.run.instance.seed,
            **settings,
            **{
                name: getattr(self, name)
                for name in ("source", "substitute", "cpu_model", "message")
            },
        }


def save(record: Record) -> None:
    store.save_json(record.run.path, {**vars(record), "run": asdict(record.run)})


def load(run: Run) -> Record:
    content = store.load_json(run.path)
    if run_from(content["run"]) != run:  # another run's record under this name
        raise store.DamagedError(run.path)
    numbers = {name: math.nan for name in _NUMBERS if content[name] is None}
    return Record(**{**content, **numbers, "run": run})


def as_csv(found: Iterable[Record]) -> str:
    return from_dicts([record.row() for record in found])
