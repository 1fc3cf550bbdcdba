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
    "above_rounding",
    "largest_x_error",
    "largest_z_error",
    "extra_term_needed",
    "extra_term_sum",
    "extra_term_late_sum",
)

PROPOSITION_2_5 = "Proposition 2.5"
ERROR_LIMITS = "Conditions (2.11) and (2.13)"
PROPOSITION_3_4 = "Proposition 3.4"
THEOREM_1_7 = "Theorem 1.7(i)"

WITH_ADDED_ERRORS = "ripadm with added errors"  # the method of `added_errors.py`
THESIS_PROBLEMS = ("lasso", "lasso-cost")  # the other problems are our own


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

    # The results of earlier releases have none of the fields below.
    above_rounding: int | None = None  # the iterations at which it could have failed

    # Only Proposition 3.4 with inexact steps has these. Its extra term is <bᵏ⁺¹ − bᵏ, zᵏ⁺¹ − zᵏ>.
    largest_x_error: float | None = None  # the largest ‖aᵏ‖
    largest_z_error: float | None = None  # the largest ‖bᵏ‖
    extra_term_needed: int | None = None  # the iterations at which (3.11) fails without it
    extra_term_sum: float | None = None  # of its absolute values; Theorem 3.1 needs a finite limit
    extra_term_late_sum: float | None = None  # the same sum over the run's second half

    @property
    def is_evidence(self) -> bool:
        """Whether the statement is one that the thesis proves about RIPADM.

        The error limits are hypotheses of those proofs, and Theorem 1.7 is about another algorithm.
        """
        return self.statement in (PROPOSITION_2_5, PROPOSITION_3_4)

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

    @property
    def counted(self) -> int | None:
        """The checks of RIPADM's inequalities that could have failed; None if that is not known."""
        if any(row.above_rounding is None for row in self.rows):
            return None
        return _counted(self.rows)

    def faults(self) -> list[str]:
        """Write one line for each statement and method with a violation; none if all is well."""
        failing = defaultdict(list)
        for row in self.rows:
            if row.violations:
                failing[row.statement, row.method].append(row)
        return [_fault(rows) for rows in failing.values()]

    def summary(self) -> str:
        """Say whether the theory held, in how many checks, and on whose problems."""
        if self.counted is None:
            return _summary_of_an_earlier_release(self.rows)
        violations = sum(row.violations for row in self.rows if row.is_evidence)
        on_the_lasso = _counted([row for row in self.rows if row.problem in THESIS_PROBLEMS])
        text = (
            f"The inequalities behind RIPADM's convergence proofs {_outcome(violations)} "
            f"{self.counted:,} checks that could have failed: {on_the_lasso:,} on the thesis's "
            f"smallest LASSO, and {self.counted - on_the_lasso:,} on problems of our own."
        )
        others = sum(row.violations for row in self.rows if not row.is_evidence)
        if others:
            text += f" Of the checks of the error limits and of Theorem 1.7, {others:,} failed."
        return text


def _counted(rows: list[Row]) -> int:
    return sum(row.above_rounding or 0 for row in rows if row.is_evidence)


def _outcome(violations: int) -> str:
    return f"failed in {violations:,} of" if violations else "held in all"


def _summary_of_an_earlier_release(rows: list[Row]) -> str:
    """Sum up rows that do not say which of their checks could have failed."""
    checked = sum(row.iterations for row in rows)
    violations = sum(row.violations for row in rows)
    return (
        f"The inequalities that an earlier release tested {_outcome(violations)} {checked:,} "
        "checks. That total may include checks that could not fail, or that are not about RIPADM."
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


def save(results: Results, json_path: str | Path, csv_path: str | Path) -> None:
    """Write the table for people, and the JSON file for `load`."""
    lines = [_csv_line(row) for row in results.rows]
    files.write(csv_path, csv_text([COLUMNS, *lines]))
    store.save_json(json_path, asdict(results))


def _csv_line(row: Row) -> list[object]:
    values = asdict(row) | {"method": row.method_in_full}
    return [values[column] for column in COLUMNS]


def load(path: str | Path = JSON_PATH) -> Results:
    """Read what `save` wrote. A missing or edited file raises `store.DamagedError`."""
    content = store.load_json(path)
    rows = [Row(**row) for row in content["rows"]]
    series = [Series(**one) for one in content["series"]]
    return Results(rows, series)
