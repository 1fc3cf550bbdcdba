"""runs.csv and claims.csv."""

from ripadm import files
from ripadm.csv_text import from_dicts
from ripadm.experiments import records
from ripadm.thesis import verdicts
from ripadm.thesis.results import Results


def write() -> None:
    results = Results.load()
    files.write(records.RUNS_CSV, records.as_csv(results.records.values()))
    files.write("results/claims.csv", from_dicts(verdicts.rows(results.compared)))
