"""The memory that jobs ask Slurm for, against their measured peaks."""

from contextlib import chdir, redirect_stdout
from dataclasses import asdict
from io import StringIO
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks import isolated
from benchmarks.real_data import increasing_data
from benchmarks.timing import at_least, show
from ripadm.benchmark.experiments.spec import Instance, Run, Settings
from ripadm.benchmark.pipeline import jobs, resources
from ripadm.linalg import matrices


def _peak(folder: str, job: str, *arguments: Any) -> float:
    with chdir(folder), redirect_stdout(StringIO()):
        getattr(jobs, job)(*arguments)
    return isolated.peak_megabytes()


def _write_files() -> dict[str, tuple[str, str]]:
    """Each case's problem and file."""
    rng, n = np.random.default_rng(1), 2500
    ordered = np.eye(n - 1, n) - np.eye(n - 1, n, 1)
    np.savez_compressed("a.npz", D=np.eye(n), d=rng.normal(size=n), B=ordered, b=np.zeros(n - 1))
    np.savez(
        "b.npz",
        D=rng.random((400, 1200)),
        d=rng.random(400),
        B=rng.random((1200, 1200)),
        b=rng.random(1200),
    )
    thin = increasing_data()
    np.savez("c.npz", **matrices.parts({name: thin[name] for name in "DdBb"}))  # type: ignore[arg-type]
    labels = rng.integers(0, 2, (40_000, 1))
    np.savetxt(
        "d.csv", np.hstack([rng.normal(size=(40_000, 20)) + 3 * labels, labels]), "%.3f", ","
    )
    return {
        "Compressed, 2500x2500": ("lasso", "a.npz"),
        "Dense, 400x1200": ("lasso", "b.npz"),
        "Sparse, 50,000": ("lasso", "c.npz"),
        "Twin SVM, 40,000 rows": ("twsvm", "d.csv"),
    }


def requests() -> None:
    rows = []
    with TemporaryDirectory() as folder:
        with chdir(folder):
            cases = _write_files()
        for title, (problem, file) in cases.items():
            instance, entry = Instance(problem, file, None), {"file": file}
            isolated.call(_peak, folder, "dataset", file, entry, None, "offline", 1)
            with chdir(folder):
                size = resources.size_of(instance, {file: entry})
            peak = isolated.call(_peak, folder, "instance", asdict(instance))
            measured = [("optimum", resources.for_instance(instance, size), peak)]
            for method in "ripadm", "pmm":
                run = Run(instance, method, Settings(stop="kkt", max_iterations=2, time_limit=2))
                peak = isolated.call(_peak, folder, "solve", asdict(run), 1, None)
                measured.append((method, resources.for_run(run, size), peak))
            rows += [
                [
                    title,
                    job,
                    need["mem_mb"],
                    f"{peak:.0f}",
                    at_least(need["mem_mb"] / (peak + resources.EXECUTOR_MB), 1),
                ]
                for job, need, peak in measured
            ]
    headings = [
        "Data",
        "Job",
        "Request (MB)",
        "Peak (MB)",
        f"Request over peak + {resources.EXECUTOR_MB}",
    ]
    show("Memory of a job on a user's file", headings, rows, 2)
