"""The reference values in data/. They are compared with results and never steer a run."""

import csv
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.spec import Key, Run
from ripadm.inputs import files

INNER = ("tuned", "cvxpy")


@dataclass(frozen=True)
class Printed:
    """A cell of the thesis. An unfinished run has infinite time and no other values."""

    table: str
    cpu_seconds: float
    objective: float | None
    iterations: int | None


@dataclass(frozen=True)
class Difference:
    """A known difference from the thesis, and the iteration count to expect instead."""

    iterations: int
    kind: str  # iterations, reading, unfinished or data
    reason: str


def _rows(name: str) -> list[dict[str, str]]:
    text = (files.ROOT / "data" / name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def _key(row: dict[str, str]) -> Key:
    return row["problem"], row["instance"], row["method"], row["rho"]


@cache
def printed() -> dict[Key, list[Printed]]:
    """The cells of each run; a run can stand in two tables."""
    cells = defaultdict(list)
    for row in _rows("thesis_tables.csv"):
        values = (
            (float(row["objective"]), int(row["iterations"])) if row["objective"] else (None, None)
        )
        cells[_key(row)].append(Printed(row["table"], float(row["cpu_seconds"]), *values))
    return dict(cells)


@cache
def differences() -> dict[Key, Difference]:
    rows = _rows("known_differences.csv")
    return {
        _key(row): Difference(int(row["iterations"]), row["kind"], row["reason"]) for row in rows
    }


@cache
def inexact_stops() -> dict[Key, int]:
    """Other iteration counts at which a run with cvxpy's steps is known to stop."""
    return {_key(row): int(row["iterations"]) for row in _rows("inexact_stops.csv")}


@cache
def optima() -> dict[tuple[str, str], float]:
    return {(row["problem"], row["instance"]): float(row["optimum"]) for row in _rows("optima.csv")}


def table_number(experiment: str) -> str | None:
    """4.1 for `table_4_1`, if the thesis has such a table."""
    numbers = {cell.table for cells in printed().values() for cell in cells}
    return next((n for n in numbers if experiment == f"table_{n.replace('.', '_')}"), None)


def counterparts(plan: Plan, inner: str | None = None) -> dict[Key, Run]:
    """For each printed run, the configured run that answers for it, with any or the given `inner`.

    That is a run with the thesis's settings. Failing that, it is any run in a table that bears the
    thesis's name, so that a changed setting cannot slip such a table past the check.
    """
    named = [run for e in plan.experiments.values() if table_number(e.name) for run in e.runs]
    faithful = [run for run in [*named, *plan.runs] if not run.settings.departures()]
    found: dict[Key, Run] = {}
    for run in [*faithful, *named]:
        if run.key in printed() and inner in (None, run.settings.inner):
            found.setdefault(run.key, run)
    return found
