"""What the target `original` writes: its own tables, and its verdicts beside the others."""

import os
from pathlib import Path

from ripadm.benchmark.experiments import store
from ripadm.benchmark.report import page, summaries, tables
from ripadm.benchmark.thesis.results import ORIGINAL_STAMP, Results

FOLDER = "results/original"


def write() -> None:
    results = Results.load()
    original = Results.load(results.plan.original())
    for stale in Path(FOLDER).glob("tables/*"):
        stale.unlink()
    for experiment in original.plan.experiments.values():
        tables.save(tables.build(original, experiment), f"{FOLDER}/tables/{experiment.name}")
    if original.records:
        summaries.write_runs(original, FOLDER)
    store.save_json(ORIGINAL_STAMP, {"stamp": results.stamp()})
    before = Path("results/claims.csv").stat()
    summaries.write_claims(results)
    # With a new date, Snakemake would take the default target for out of date.
    os.utime("results/claims.csv", ns=(before.st_atime_ns, before.st_mtime_ns))
    page.write()
