"""runs.csv and claims.csv."""

from collections.abc import Iterable
from typing import Any

from ripadm import files
from ripadm.experiments.records import Record
from ripadm.report import markup, outputs, verdicts
from ripadm.report.results import Results


def _csv(rows: list[dict[str, Any]]) -> str:
    return markup.csv_text([rows[0], *(row.values() for row in rows)])


def runs_csv(found: Iterable[Record]) -> str:
    return _csv([record.row() for record in found])


def write() -> None:
    results = Results.load()
    files.write(outputs.RUNS_CSV, runs_csv(results.records.values()))
    files.write("results/claims.csv", _csv(verdicts.rows(results.compared)))
