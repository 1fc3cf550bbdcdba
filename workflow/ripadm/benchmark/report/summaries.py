"""The CSV files that cover a whole build, for those who want to analyse it themselves.

runs.csv has a row for each run, contests.csv for each pair of runs whose times are compared, and
claims.csv for each claim of the thesis.
"""

from collections.abc import Iterator

from ripadm.benchmark.csv_text import csv_text, from_dicts
from ripadm.benchmark.experiments import records
from ripadm.benchmark.thesis import contests, verdicts
from ripadm.benchmark.thesis.results import Results
from ripadm.inputs import files

CLAIMS_CSV = "results/claims.csv"


def write() -> None:
    """Write all three files for the default target."""
    results = Results.load()
    write_runs(results, "results")
    write_claims(results)


def write_runs(results: Results, folder: str) -> None:
    """Write runs.csv and contests.csv into the folder."""
    files.write(f"{folder}/runs.csv", records.as_csv(results.records.values()))
    files.write(f"{folder}/contests.csv", csv_text(_contest_rows(results)))


def write_claims(results: Results) -> None:
    """Write claims.csv, with the verdicts of the targets `cvx` and `original` if they are built."""
    files.write(CLAIMS_CSV, from_dicts(verdicts.rows(results)))


def _contest_rows(results: Results) -> Iterator[list[object]]:
    """Yield the header, and then each pair's ratio of times with its confidence interval."""
    yield ["first", "second", "factor", "ratio", "low", "high", "rounds", "outcome"]
    for contest in contests.of_plan(results.plan):
        first = results.loaded[contest.first]
        second = results.loaded[contest.second]
        ratio = results.races.ratio(first, second)
        measured: list[object] = [None, None, None, None]
        if ratio is not None:
            measured = [ratio.value, ratio.low, ratio.high, ratio.rounds]
        outcome = results.races.outcome(first, second, contest.factor)
        yield [contest.first, contest.second, contest.factor, *measured, outcome]
