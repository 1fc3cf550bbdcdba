"""runs.csv, contests.csv and claims.csv."""

from collections.abc import Iterator

from ripadm.benchmark.csv_text import csv_text, from_dicts
from ripadm.benchmark.experiments import records
from ripadm.benchmark.thesis import contests, verdicts
from ripadm.benchmark.thesis.results import Results
from ripadm.inputs import files


def _contests(results: Results) -> Iterator[tuple[object, ...]]:
    yield "first", "second", "factor", "ratio", "low", "high", "rounds", "outcome"
    for first, second, factor in contests.of_plan(results.plan):
        pair = results.records[first], results.records[second]
        ratio = results.races.ratio(*pair) or (None,) * 4
        yield first, second, factor, *ratio, results.races.outcome(*pair, factor)


def write_runs(results: Results, folder: str) -> None:
    files.write(f"{folder}/runs.csv", records.as_csv(results.records.values()))
    files.write(f"{folder}/contests.csv", csv_text(_contests(results)))


def write_claims(results: Results) -> None:
    files.write("results/claims.csv", from_dicts(verdicts.rows(results)))


def write() -> None:
    write_runs(results := Results.load(), "results")
    write_claims(results)
