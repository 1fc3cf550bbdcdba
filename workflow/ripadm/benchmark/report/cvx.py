"""The report of the target `cvx`: a table of what CVX did, and its verdicts beside the others."""

from collections.abc import Iterator

from ripadm.benchmark.csv_text import csv_text
from ripadm.benchmark.experiments import store
from ripadm.benchmark.report import refresh
from ripadm.benchmark.thesis import with_cvx
from ripadm.benchmark.thesis.results import CVX_STAMP, Results
from ripadm.inputs import files

STEPS_CSV = f"{with_cvx.FOLDER}/steps.csv"
COLUMNS = (
    "problem",
    "instance",
    "method",
    "status",
    "calls",
    "seconds_per_iteration",
    "iterations",
    "estimated_seconds",
    "distance",
    "cvx_optimum",
)


def write() -> None:
    """Write the target's own table, and then claims.csv and the page again."""
    results = Results.load()
    found = with_cvx.CvxResults.load(results.plan)
    files.write(STEPS_CSV, csv_text([COLUMNS, *_rows(found)]))
    store.save_json(CVX_STAMP, {"stamp": results.stamp()})
    refresh.claims_and_page()


def _rows(found: with_cvx.CvxResults) -> Iterator[list[object]]:
    for instance, method, timing in found.timings():
        samples = timing["samples"]
        statuses = dict.fromkeys(status for sample in samples for status in sample["statuses"])
        seconds = timing["cpu_seconds"]
        distances = [sample["distance"] for sample in samples if sample["distance"] is not None]
        yield [
            instance.problem,
            instance.label,
            method,
            " and ".join(statuses),
            samples[0]["calls"],
            seconds,
            timing["iterations"],
            None if seconds is None else seconds * timing["iterations"],
            max(distances, default=None),
            found.by_instance[instance]["optimum"]["value"],
        ]
