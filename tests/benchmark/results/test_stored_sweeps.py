"""Stored sweeps open, and give the summaries that were stored with them."""

import shutil
from pathlib import Path

from ripadm.benchmark.experiments import last_point, records, store
from ripadm.benchmark.report.tables import summary_csv
from ripadm.benchmark.results import result_files
from support import ROOT, read_csv


def stored_and_new_summary(sample):
    shutil.copytree(ROOT / "tests/stored" / sample, "results")
    results = result_files.load()
    Path("new.csv").write_text(summary_csv.text(results, results.plan.experiments["sweep"]))
    return read_csv("results/summaries/sweep.csv"), read_csv("new.csv")


def test_a_sweep_with_an_outside_solver_at_each_penalty(ripadm):
    stored, new = stored_and_new_summary("sweep_version_1")
    assert "8 of 8 runs converged" in ripadm("check").out
    assert [row["method"] for row in new] == ["adm", "adm", "osqp", "osqp"]
    for old_row, new_row in zip(stored[:2], new[:2], strict=True):
        assert old_row.items() <= new_row.items()


def test_a_sweep_with_a_grid_a_race_and_a_metric():
    stored, new = stored_and_new_summary("grid_version_1")
    for old_row, new_row in zip(stored, new, strict=True):
        assert old_row.items() <= new_row.items()

    run = result_files.load().plan.runs[0]
    point = last_point.of(records.read(run.path, with_its_point=True))
    assert point.x.max() == float(stored[0]["largest_median"])
    (rivals,) = store.load_json(f"results/tuning/{run.instance.id}.json")["rivals"][run.instance.id]
    assert len(rivals) == 2
