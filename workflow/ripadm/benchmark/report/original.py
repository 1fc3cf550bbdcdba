"""The report of the target `original`, which repeats chapter 4 with cvxpy in CVX's place.

The target has tables of its own, and adds its verdicts to the default target's claims.csv and page.
"""

from pathlib import Path

from ripadm.benchmark.experiments import store
from ripadm.benchmark.report import refresh, summaries, tables
from ripadm.benchmark.thesis.results import ORIGINAL_STAMP, Results

FOLDER = "results/original"


def write() -> None:
    """Write the target's own files, and then claims.csv and the page again."""
    results = Results.load()
    original = Results.load(results.plan.original())
    _write_tables(original)
    if original.records:
        summaries.write_runs(original, FOLDER)
    # The verdicts and the page use these runs only if they find this stamp, so it goes first.
    store.save_json(ORIGINAL_STAMP, {"stamp": results.stamp()})
    refresh.claims_and_page()


def _write_tables(original: Results) -> None:
    for stale in Path(FOLDER).glob("tables/*"):
        stale.unlink()
    for experiment in original.plan.experiments.values():
        table = tables.build(original, experiment)
        tables.save(table, f"{FOLDER}/tables/{experiment.name}")
