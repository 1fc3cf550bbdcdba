"""The report of the target `original`, which repeats chapter 4 in the thesis's own set-up.

There cvxpy solves the inner problems, as CVX did in the thesis. The target has tables of its own,
and adds its verdicts to the default target's claims.csv and page.
"""

import os
from pathlib import Path

from ripadm.benchmark.experiments import store
from ripadm.benchmark.report import page, summaries, tables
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
    _write_claims_with_the_old_date(results)
    page.write()


def _write_tables(original: Results) -> None:
    for stale in Path(FOLDER).glob("tables/*"):
        stale.unlink()
    for experiment in original.plan.experiments.values():
        table = tables.build(original, experiment)
        tables.save(table, f"{FOLDER}/tables/{experiment.name}")


def _write_claims_with_the_old_date(results: Results) -> None:
    """With a new date on claims.csv, Snakemake would take the default target for out of date."""
    before = Path(summaries.CLAIMS_CSV).stat()
    summaries.write_claims(results)
    os.utime(summaries.CLAIMS_CSV, ns=(before.st_atime_ns, before.st_mtime_ns))
