"""What it costs to start one of the workflow's jobs, against starting Python with NumPy.

Most jobs are short, so their imports are much of a build's time. The job here solves so small a
problem that nearly all of its time is the start. A needless import shows as a rise in the ratio.
"""

import compileall
import os
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from types import SimpleNamespace

from performance.tables import show
from performance.timing import wall_seconds
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.pipeline import launch
from ripadm.benchmark.pipeline.dag import Jobs
from ripadm.inputs.files import PACKAGE

SIZE = "10x30"
STARTS = 21  # of each command
IMPORT_NUMPY = [sys.executable, "-c", "import numpy"]
# Snakemake sets these for a job with one thread. Both commands get them.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


def solve_job() -> None:
    """Print the median wall times of a `solve` job and of importing NumPy, and their ratio."""
    compileall.compile_dir(PACKAGE, quiet=2)  # as the workflow does before its first job
    environment = {**os.environ, **ONE_THREAD}
    job_times = []
    numpy_times = []
    with TemporaryDirectory() as folder:
        prepare_instance, solve = _job_commands(folder)
        wall_seconds(prepare_instance, folder, environment)
        for _ in range(STARTS):  # in turns, so that both see the same load on the machine
            job_times.append(wall_seconds(solve, folder, environment))
            numpy_times.append(wall_seconds(IMPORT_NUMPY, folder, environment))

    job = median(job_times)
    numpy = median(numpy_times)
    show(
        f"Wall seconds of a solve job on the LASSO {SIZE}, median of {STARTS} starts",
        ["The job", "Importing NumPy", "Ratio"],
        [[f"{job:.3f}", f"{numpy:.3f}", f"{job / numpy:.2f}"]],
        labels=0,
    )


def _job_commands(folder: str) -> tuple[list[str], list[str]]:
    """Return the workflow's commands to store the instance, and to solve it once by RIPADM."""
    experiment = {"name": "start", "problem": "lasso", "instances": [SIZE], "methods": ["ripadm"]}
    plan = Plan(validate({"repeats": 1, "experiments": [experiment]}))
    (run,) = plan.default_runs
    jobs = Jobs(plan)
    wildcards = SimpleNamespace(run=run.id, instance=run.instance.id)
    prepare_instance = ["instance", "--instance", jobs.instance_spec(wildcards)]
    prepare_instance += ["--dataset", "--problem-file", "--output", "instance.npz"]
    solve = ["solve", "--run", jobs.run_spec(wildcards), "--repeats", "1"]
    solve += ["--instance", "instance.npz", "--output", "record.json"]
    return _command(prepare_instance, folder), _command(solve, folder)


def _command(words: list[str], folder: str) -> list[str]:
    file = Path(folder, f"{words[0]}.words")
    file.write_text("".join(f"{word}\0" for word in [*words, "--written", "--log", "log"]))
    return [sys.executable, launch.__file__, str(file)]
