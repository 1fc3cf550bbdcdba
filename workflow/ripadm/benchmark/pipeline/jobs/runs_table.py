"""Write a row for each run, and one for each pair of runs whose times are compared."""

from collections.abc import Iterator

from ripadm.benchmark.csv_text import csv_text, from_dicts
from ripadm.benchmark.experiments.records import CPU_SECONDS, METHOD_SECONDS
from ripadm.benchmark.experiments.spec import Run
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.pipeline import contests
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.timing import races
from ripadm.benchmark.timing.ratios import Contest
from ripadm.inputs import files

_HEADER = [
    *("first", "second", "factor", "ratio", "low", "high", "rounds", "outcome"),
    *("measure", "first_seconds", "second_seconds"),
]


def main(group: str, inputs: ResultFiles, runs_csv: str, contests_csv: str) -> None:
    """`group` is `main`, or `original` for the runs with cvxpy in CVX's place."""
    results = inputs.load(group)
    files.write(runs_csv, from_dicts(results.rows()))
    of_the_thesis = contests.as_in_the_thesis(results.plan).all_contests(results.loaded)
    rows = [
        *_rows(results, of_the_thesis, CPU_SECONDS),
        *_rows(results, _of_the_best_settings(results), METHOD_SECONDS),
    ]
    files.write(contests_csv, csv_text([_HEADER, *rows]))


def _of_the_best_settings(results: Results) -> list[Contest[Run]]:
    found = []
    for experiment in contests.timed_in(results.plan, METHOD_SECONDS):
        for summary in results.summaries_of(experiment):
            for rivals in grouped(summary.best_records, lambda one: one.run.instance).values():
                found += races.among(rivals, METHOD_SECONDS)
    return contests.without_repeats([*found, *contests.of_the_methods(results.plan).contests])


def _rows(results: Results, listed: list[Contest[Run]], measure: str) -> Iterator[list[object]]:
    """Yield each pair's ratio of times, with its confidence interval, and the times themselves."""
    timing = results.races_in[measure]
    for contest in listed:
        first = results.loaded[contest.first]
        second = results.loaded[contest.second]
        ratio = timing.ratio(first, second)
        measured: list[object] = [None, None, None, None]
        if ratio is not None:
            measured = [ratio.value, ratio.low, ratio.high, ratio.rounds]
        outcome = timing.outcome(first, second, contest.factor)
        times = measure, first.seconds(measure), second.seconds(measure)
        yield [contest.first, contest.second, contest.factor, *measured, outcome, *times]
