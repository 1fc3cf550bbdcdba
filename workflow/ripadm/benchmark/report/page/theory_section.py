"""What the report's page says of the test of the convergence theory: a table, and a sentence."""

from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report.tables.markup import ABSENT, Table
from ripadm.benchmark.theory.results import Results, Row

_HEADINGS = [
    "Statement",
    "Method",
    "Runs",
    "Iterations checked",
    "Counted",
    "Violations",
    "Tightness",
]
_NOTES = [
    "An iteration is counted only if its check could have failed, so not once the run is down to "
    "rounding. Conditions (2.11) and (2.13) are hypotheses on the steps, and Theorem 1.7 is about "
    "another algorithm, so neither is counted.",
    "Tightness is the largest ratio of an inequality's lesser side to its greater. At 1, it has no "
    "room to spare. results/theory.csv has every run.",
]
_NOT_COUNTED = "These results are from an earlier release, which did not make that count."


def table(theory_results: Results) -> Table:
    """Sum up results/theory.csv, with a row for each statement and method. Counted rows lead."""
    ordered = sorted(theory_results.rows, key=lambda row: not row.is_evidence)
    groups = grouped(ordered, lambda row: (row.statement, row.method))
    rows = [_line(runs) for runs in groups.values()]
    notes = list(_NOTES)
    if theory_results.counted is None:
        notes.insert(1, _NOT_COUNTED)
    return Table.of("The inequalities, on real iterates", _HEADINGS, rows, labels=2, notes=notes)


def _line(runs: list[Row]) -> list[object]:
    """Sum up the runs of one statement and method."""
    first = runs[0]
    checked = sum(run.iterations for run in runs)
    counted = Results(runs, series=[]).counted
    return [
        first.statement,
        first.method,
        len(runs),
        f"{checked:,}",
        f"{counted:,}" if first.is_evidence and counted is not None else ABSENT,
        f"{sum(run.violations for run in runs):,}",
        f"{max(run.tightness for run in runs):.4f}",
    ]


def in_brief(theory_results: Results) -> str:
    """Say whether any check of the theory failed, counted or not."""
    violations = sum(row.violations for row in theory_results.rows)
    if violations == 0:
        outcome = "no violation"
    elif violations == 1:
        outcome = "1 violation"
    else:
        outcome = f"{violations:,} violations"
    return (
        "We also evaluated inequalities of the thesis's convergence theory on real iterates, and "
        f"found {outcome}."
    )
