"""The memory that jobs on a user's file ask Slurm for, against their measured peaks.

Slurm ends a job that outgrows its request, so every request must cover the peak.
"""

from collections.abc import Callable, Iterator
from contextlib import chdir, redirect_stdout
from dataclasses import asdict
from io import StringIO
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from performance import isolated
from performance.real_data import increasing_data
from performance.tables import Row, at_least, show
from ripadm.benchmark.experiments.spec import Instance, Run, Settings, dataset_path, described
from ripadm.benchmark.pipeline import resources
from ripadm.benchmark.pipeline.jobs import dataset as dataset_job
from ripadm.benchmark.pipeline.jobs import instance as instance_job
from ripadm.benchmark.pipeline.jobs import solve as solve_job
from ripadm.linalg import matrices

COMPRESSED_SIZE = 2500
DENSE_SIZE = (400, 1200)
SPARSE_POINTS = 50_000
TABLE_ROWS = 40_000
TABLE_FEATURES = 20

METHODS = ("ripadm", "pmm")
SHORT_RUN = Settings(stop="kkt", max_iterations=2, time_limit=2)


class Case(NamedTuple):
    title: str
    problem: str
    file: str


def requests() -> None:
    """Print the request and the peak of each job, on each of four kinds of file."""
    rng = np.random.default_rng(1)
    rows: list[Row] = []
    with TemporaryDirectory() as folder:
        with chdir(folder):
            cases = [_write_compressed(rng), _write_dense(rng), _write_sparse(), _write_table(rng)]
        for case in cases:
            rows += _rows(case, folder)
    margin = f"Request over peak + {resources.EXECUTOR_MB}"
    headings = ["Data", "Job", "Request (MB)", "Peak (MB)", margin]
    show("Memory of a job on a user's file", headings, rows, labels=2)


def _rows(case: Case, folder: str) -> Iterator[Row]:
    """Run the workflow's jobs on one file, and yield a row for the optimum and for each method."""

    def peak_of(job: Callable[..., object], *arguments: Any) -> float:
        return isolated.call(_peak_megabytes, folder, job, *arguments)

    def row(job: str, needs: resources.Needs, peak: float) -> Row:
        request = needs.megabytes
        margin = request / (peak + resources.EXECUTOR_MB)
        return [case.title, job, request, f"{peak:.0f}", at_least(margin, target=1)]

    instance = Instance(case.problem, case.file, None)
    entry = {"file": case.file}
    source = {"name": case.file, "entry": entry, "data_source": "offline", "timeout": 1}
    prepared = dataset_path(case.file)
    peak_of(dataset_job.main, source, case.file, prepared)  # only to prepare the data
    with chdir(folder):
        size = resources.size_of(instance, {case.file: entry})

    peak = peak_of(instance_job.main, asdict(instance), prepared, None, instance.path)
    yield row("optimum", resources.for_instance(instance, size), peak)
    for method in METHODS:
        run = Run(instance, method, SHORT_RUN)
        peak = peak_of(
            solve_job.main, described(run, run.settings.changes()), 1, instance.path, run.path
        )
        yield row(method, resources.for_run(run, size), peak)


def _peak_megabytes(folder: str, job: Callable[..., object], *arguments: Any) -> float:
    with chdir(folder), redirect_stdout(StringIO()):
        job(*arguments)
    return isolated.peak_megabytes()


def _write_compressed(rng: np.random.Generator) -> Case:
    """Write dense matrices that are mostly zeros, so that the file is far smaller than they are."""
    n = COMPRESSED_SIZE
    increasing = np.eye(n - 1, n) - np.eye(n - 1, n, 1)
    file = "compressed.npz"
    np.savez_compressed(file, D=np.eye(n), d=rng.normal(size=n), B=increasing, b=np.zeros(n - 1))
    return Case(f"Compressed, {n}x{n}", "lasso", file)


def _write_dense(rng: np.random.Generator) -> Case:
    r, n = DENSE_SIZE
    file = "dense.npz"
    np.savez(file, D=rng.random((r, n)), d=rng.random(r), B=rng.random((n, n)), b=rng.random(n))
    return Case(f"Dense, {r}x{n}", "lasso", file)


def _write_sparse() -> Case:
    data = increasing_data(SPARSE_POINTS)
    arrays: dict[str, Any] = matrices.parts({name: data[name] for name in ("D", "d", "B", "b")})
    file = "sparse.npz"
    np.savez(file, **arrays)
    return Case(f"Sparse, {SPARSE_POINTS:,}", "lasso", file)


def _write_table(rng: np.random.Generator) -> Case:
    """Write two well separated classes, with the label in the last column."""
    labels = rng.integers(0, 2, (TABLE_ROWS, 1))
    features = rng.normal(size=(TABLE_ROWS, TABLE_FEATURES)) + 3 * labels
    file = "table.csv"
    np.savetxt(file, np.hstack([features, labels]), fmt="%.3f", delimiter=",")
    return Case(f"Twin SVM, {TABLE_ROWS:,} rows", "twsvm", file)
