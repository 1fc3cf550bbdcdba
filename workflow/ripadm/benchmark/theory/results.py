"""The stored results of the theory's checks, and what the report and the regression check say.

This file imports no NumPy, because the jobs that read the results are shorter than that import.
"""

from collections import defaultdict
from dataclasses import asdict, dataclass
from itertools import pairwise
from pathlib import Path

from ripadm.benchmark.csv_text import csv_text
from ripadm.benchmark.experiments import store
from ripadm.inputs import files

CSV_PATH = Path("results/theory.csv")
JSON_PATH = Path("results/theory.json")
COLUMNS = (
    "statement",
    "problem",
    "instance",
    "method",
    "rho",
    "iterations",
    "violations",
    "tightness",
)

PROPOSITION_2_5 = "Proposition 2.5"
ERROR_LIMITS = "Conditions (2.11) and (2.13)"
PROPOSITION_3_4 = "Proposition 3.4"
THEOREM_1_7 = "Theorem 1.7(i)"


@dataclass(frozen=True)
class Row:
    """One statement, checked on one run."""

    statement: str
    problem: str
    instance: str
    method: str
    distance: str
    penalty: float  # λ
    rho: float | None  # None for a method that has no multiplier
    iterations: int  # at which the statement was checked
    violations: int  # the iterations at which it failed by more than rounding
    tightness: float  # the largest ratio of its lesser side to its greater side

    @property
    def method_in_full(self) -> str:
        """The method with its distance and λ, for which the CSV file has no columns."""
        return f"{self.method} ({self.distance}, lambda={self.penalty:g})"


@dataclass(frozen=True)
class Series:
    """The energy of Proposition 2.5 along one run of RIPADM, for a figure."""

    problem: str
    instance: str
    distance: str
    penalty: float
    energy: list[float]  # E₀, E₁, ...
    guaranteed_fall: list[float]  # entry k is the least that Eₖ − Eₖ₊₁ may be

    @property
    def actual_fall(self) -> list[float]:
        return [before - after for before, after in pairwise(self.energy)]


@dataclass(frozen=True)
class Results:
    """All that the theory's job found."""

    rows: list[Row]
    series: list[Series]

    def faults(self) -> list[str]:
        """Write one line for each statement and method with a violation; none if all is well."""
        failing = defaultdict(list)
        for row in self.rows:
            if row.violations:
                failing[row.statement, row.method].append(row)
        return [_fault(rows) for rows in failing.values()]

    def summary(self) -> str:
        """Say in one sentence whether the theory held."""
        checked = sum(row.iterations for row in self.rows)
        violations = sum(row.violations for row in self.rows)
        outcome = f"failed in {violations:,} of" if violations else "held in all"
        return (
            f"The inequalities of the thesis's convergence proofs {outcome} {checked:,} checks "
            "on the thesis's own methods and problems."
        )


def _fault(rows: list[Row]) -> str:
    """Name the run with the most violations among failing rows of one statement and method."""
    worst = max(rows, key=lambda row: row.violations)
    run = f"{worst.method_in_full} on {worst.problem} {worst.instance}"
    if worst.rho is not None:
        run += f" with rho={worst.rho:g}"
    return (
        f"{worst.statement}: violated at {worst.violations} of {worst.iterations} iterations of "
        f"{run}. Compare the method's code with the thesis; {CSV_PATH} lists every run."
    )


def save(results: Results) -> None:
    """Write the table for people, and the JSON file for `load`."""
    lines = [_csv_line(row) for row in results.rows]
    files.write(CSV_PATH, csv_text([COLUMNS, *lines]))
    store.save_json(JSON_PATH, asdict(results))


def _csv_line(row: Row) -> list[object]:
    values = asdict(row) | {"method": row.method_in_full}
    return [values[column] for column in COLUMNS]


def load(path: str | Path = JSON_PATH) -> Results:
    """Read what `save` wrote. A missing or edited file raises `store.DamagedError`."""
    content = store.load_json(path)
    rows = [Row(**row) for row in content["rows"]]
    series = [Series(**one) for one in content["series"]]
    return Results(rows, series)
