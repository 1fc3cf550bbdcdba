"""The reference values in data/, and which configured runs correspond to the printed ones.

Results are compared with these values. No run is ever steered by them.
"""

import csv
from dataclasses import dataclass
from functools import cache

from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.spec import Key, Run
from ripadm.inputs import files

# The inner solvers of the two set-ups: our own, and cvxpy in the place of the thesis's CVX.
INNER = ("tuned", "cvxpy")


@dataclass(frozen=True)
class Printed:
    """What one table of the thesis prints for one run. We call this a cell.

    A run that did not finish is printed as ∞. It has infinite time and no other values.
    """

    table: str  # such as 4.1
    cpu_seconds: float
    objective: float | None
    iterations: int | None


@dataclass(frozen=True)
class Difference:
    """A known difference from a printed run, with the iteration count to expect instead.

    Its `kind` is one of:

        iterations   the objective agrees, and the count does not
        reading      the cell is printed for ρ=1.62, but matches λ=1.62 with ρ=1
        unfinished   the thesis prints ∞, and our run finishes
        data         the stated random stream gives other data than the thesis had (chapter 6)
    """

    iterations: int
    kind: str
    reason: str


def _rows(filename: str) -> list[dict[str, str]]:
    text = (files.ROOT / "data" / filename).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def _key(row: dict[str, str]) -> Key:
    return row["problem"], row["instance"], row["method"], row["rho"]


def _cell(row: dict[str, str]) -> Printed:
    seconds = float(row["cpu_seconds"])
    if not row["objective"]:
        return Printed(row["table"], seconds, objective=None, iterations=None)
    return Printed(row["table"], seconds, float(row["objective"]), int(row["iterations"]))


@cache
def printed() -> dict[Key, list[Printed]]:
    """Return the cells of each printed run. A run can stand in more than one table."""
    cells: dict[Key, list[Printed]] = {}
    for row in _rows("thesis_tables.csv"):
        cells.setdefault(_key(row), []).append(_cell(row))
    return cells


@cache
def the_14_instances() -> list[tuple[str, str]]:
    """List the problem and instance of each of the thesis's "fourteen experiments"."""
    rows = [row for row in _rows("thesis_tables.csv") if row["table"] in ("4.1", "4.2", "4.3")]
    return list(dict.fromkeys((row["problem"], row["instance"]) for row in rows))


@cache
def differences() -> dict[Key, Difference]:
    """Return the known difference of each printed run that has one."""
    return {
        _key(row): Difference(int(row["iterations"]), row["kind"], row["reason"])
        for row in _rows("known_differences.csv")
    }


@cache
def inexact_stops() -> dict[Key, int]:
    """Return further iteration counts at which a run with cvxpy's steps is known to stop."""
    return {_key(row): int(row["iterations"]) for row in _rows("inexact_stops.csv")}


@cache
def optima() -> dict[tuple[str, str], float]:
    """Return the optimal values, by problem and instance. A wrong one betrays wrong data."""
    return {(row["problem"], row["instance"]): float(row["optimum"]) for row in _rows("optima.csv")}


def table_number(experiment: str) -> str | None:
    """Return "4.1" for the name `table_4_1`, or None if the thesis has no such table."""
    for cells in printed().values():
        for cell in cells:
            if experiment == "table_" + cell.table.replace(".", "_"):
                return cell.table
    return None


def counterparts(plan: Plan, inner: str | None = None) -> dict[Key, Run]:
    """Return, for each printed run that the plan has, the configured run to compare with it.

    That is a run with the thesis's settings. Failing that, it is any run in an experiment named
    after a table of the thesis, so that a changed setting cannot slip such a table past the check.
    With `inner`, only runs with those inner solvers count.
    """
    in_thesis_tables = []
    for experiment in plan.experiments.values():
        if table_number(experiment.name):
            in_thesis_tables += experiment.runs
    faithful = [run for run in [*in_thesis_tables, *plan.runs] if not run.settings.departures()]

    found: dict[Key, Run] = {}
    for run in [*faithful, *in_thesis_tables]:  # the first one for a key is kept
        if run.key in printed() and inner in (None, run.settings.inner):
            found.setdefault(run.key, run)
    return found


def is_about_the_thesis(plan: Plan) -> bool:
    """Whether the plan has one of the thesis's tables, or nothing but runs that it prints.

    Any other is its user's own work, even if a few of its runs happen to be the thesis's.
    """
    if any(map(table_number, plan.experiments)):
        return True
    return all(map(is_printed, plan.runs))


def has_runs_of_the_thesis(plan: Plan) -> bool:
    """Whether a build has anything to say on the thesis's claims and its theory."""
    return is_about_the_thesis(plan) or any(map(is_printed, plan.runs))


def is_printed(run: Run) -> bool:
    return run.key in printed() and not run.settings.departures()
