"""runs.csv and claims.csv."""

from collections.abc import Iterable

from ripadm import files
from ripadm.experiments.records import Record
from ripadm.report import markup, outputs, verdicts
from ripadm.report.results import Results


def runs_csv(found: Iterable[Record]) -> str:
    rows = [record.row() for record in found]
    return markup.csv_text([rows[0], *(row.values() for row in rows)])


def write() -> None:
    results = Results.load()
    files.write(outputs.RUNS_CSV, runs_csv(results.records.values()))
    rows = verdicts.rows(results.compared)
    files.write("results/claims.csv", markup.csv_text([rows[0], *(row.values() for row in rows)]))
