"""What the target `cvx_runs` found: whole runs with CVX, and how their counts compare."""

import math
from collections.abc import Iterable
from dataclasses import astuple, dataclass, fields
from typing import Any, NamedTuple

from ripadm.benchmark import reference
from ripadm.benchmark.csv_text import csv_text
from ripadm.benchmark.experiments import spec, store
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Key, Run
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.reference import Printed


@dataclass(frozen=True)
class WholeRun:
    """A row of results/cvx/runs.csv. `cvx.whole_runs.carry_out` explains the measured values."""

    problem: str
    instance: str
    method: str
    rho: float
    status: str
    iterations: int
    objective: float
    optimum: float
    cpu_seconds: float
    primal_residual: float
    inaccurate_steps: int
    substitute: bool  # whether altered data stood in for the thesis's
    fingerprint: str  # of the instance's arrays
    cpu_model: str
    versions: str
    message: str
    day: str = ""  # on which it was made, if that is known

    @property
    def key(self) -> Key:
        return self.problem, self.instance, self.method, spec.spell(self.rho)

    @property
    def timed_on(self) -> tuple[str, str]:
        """The model of CPU and the day. A shared machine's speed drifts from day to day."""
        return self.cpu_model, self.day

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @property
    def printed(self) -> Printed | None:
        """The thesis's cell for this run. A control has none, and nor has a run on a substitute."""
        if self.substitute or self.key not in reference.printed():
            return None
        return reference.printed()[self.key][0]

    @property
    def has_printed_count(self) -> bool:
        cell = self.printed
        return cell is not None and self.converged and self.iterations == cell.iterations

    def repeats(self, record: Record) -> bool:
        """Whether this is the record's run on the record's data, with CVX for our exact steps."""
        is_the_same_run = self.key == record.run.key and not record.run.settings.departures()
        return is_the_same_run and self.fingerprint == record.fingerprint

    def __str__(self) -> str:
        relaxation = "" if self.rho == 1 else f" rho={spec.spell(self.rho)}"
        return f"{self.problem} {self.instance} {self.method}{relaxation}"


def path(run: Run) -> str:
    """Return where a whole run is usually stored."""
    return f"results/cvx/runs/{run.id}.json"


def read(file: str) -> WholeRun:
    stored = store.load_json(file)
    run = spec.run_from(stored["run"])
    problem, instance, method, _ = run.key
    values: dict[str, Any] = stored | {"problem": problem, "instance": instance, "method": method}
    values.setdefault("day", "")
    values["rho"] = float(run.settings.rho)
    values["versions"] = spelled_versions(stored["versions"])
    for name in ("objective", "optimum", "primal_residual"):
        if values[name] is None:  # JSON has no NaN
            values[name] = math.nan
    return WholeRun(**{column.name: values[column.name] for column in fields(WholeRun)})


def spelled_versions(versions: dict[str, str]) -> str:
    """Such as "CVX 2.2, SDPT3 4.0, Octave 7.3.0". A run that never got CVX started has none."""
    if not versions:
        return ""
    return f"CVX {versions['cvx']}, {versions['solver']}, {versions['program']}"


def as_csv(runs: Iterable[WholeRun]) -> str:
    return csv_text([[column.name for column in fields(WholeRun)], *map(astuple, runs)])


def by_run(runs: Iterable[WholeRun]) -> dict[Key, list[WholeRun]]:
    """Group the rows of each run. A recorded one has a row for each time that it was made."""
    return grouped(runs, lambda run: run.key)


class Matches(NamedTuple):
    """The whole runs that the thesis prints a count for, by how they compare with it."""

    same: list[WholeRun]
    different: list[WholeRun]
    unfinished: list[WholeRun]

    @property
    def finished(self) -> int:
        return len(self.same) + len(self.different)


def matches(runs: Iterable[WholeRun]) -> Matches:
    found = Matches([], [], [])
    for run, *_ in by_run(runs).values():
        if run.printed is None:
            continue
        if run.has_printed_count:
            found.same.append(run)
        elif run.converged:
            found.different.append(run)
        else:
            found.unfinished.append(run)
    return found


def summary(runs: list[WholeRun]) -> str:
    """Say how many whole runs converged, and how many of those stop where the thesis's did."""
    converged = sum(run.converged for run in runs)
    sentence = f"{converged} of {len(runs)} whole runs with CVX converged."
    found = matches(runs)
    if found.finished:
        sentence += (
            f" The thesis prints {found.finished} of them, and {len(found.same)} have the printed "
            "iteration count."
        )
    return sentence
