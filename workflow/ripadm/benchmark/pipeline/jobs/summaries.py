"""Write a row for each run, and one for each pair of runs whose times are compared."""

from collections.abc import Iterator

from ripadm.benchmark.csv_text import csv_text
from ripadm.benchmark.experiments import records
from ripadm.benchmark.pipeline import contests
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.benchmark.results.results import Results
from ripadm.inputs import files


def main(group: str, inputs: ResultFiles, runs_csv: str, contests_csv: str) -> None:
    """`group` is `main`, or `original` for the runs with cvxpy in CVX's place."""
    results = inputs.load(group)
    files.write(runs_csv, records.as_csv(results.records.values()))
    files.write(contests_csv, csv_text(_contest_rows(results)))


def _contest_rows(results: Results) -> Iterator[list[object]]:
    """Yield the header, and then each pair's ratio of times with its confidence interval."""
    yield ["first", "second", "factor", "ratio", "low", "high", "rounds", "outcome"]
    for contest in contests.of_plan(results.plan).all_contests(results.loaded):
        first = results.loaded[contest.first]
        second = results.loaded[contest.second]
        ratio = results.races.ratio(first, second)
        measured: list[object] = [None, None, None, None]
        if ratio is not None:
            measured = [ratio.value, ratio.low, ratio.high, ratio.rounds]
        outcome = results.races.outcome(first, second, contest.factor)
        yield [contest.first, contest.second, contest.factor, *measured, outcome]
