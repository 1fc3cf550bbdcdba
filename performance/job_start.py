"""What it costs to start one of the workflow's jobs, against starting Python with NumPy.

Most jobs are short, so their imports are much of a build's time. The job here solves so small a
problem that nearly all of its time is the start. A needless import shows as a rise in the ratio.
"""

import json
import os
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from performance.tables import show
from performance.timing import wall_seconds
from performance.wall_time import BUILD
from ripadm.benchmark.experiments import spec
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.pipeline import launch
from ripadm.inputs import files

SIZE = "10x30"
STARTS = 21  # of each command
IMPORT_NUMPY = [sys.executable, "-c", "import numpy"]
# Snakemake sets these for a job with one thread. Both commands get them.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


def solve_job() -> None:
    """Print the median wall times of a `solve` job and of importing NumPy, and their ratio."""
    environment = {**os.environ, **ONE_THREAD}
    job_times = []
    numpy_times = []
    with TemporaryDirectory() as folder:
        solve = _solve_command(folder)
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


def _solve_command(folder: str) -> list[str]:
    """Build the one run, and return its job's command. The job's order stays in the folder."""
    experiment = {"name": "start", "problem": "lasso", "instances": [SIZE], "methods": ["ripadm"]}
    config = {"repeats": 1, "experiments": [experiment]}
    files.write(Path(folder, "config/config.yaml"), json.dumps(config))
    (run,) = Plan(validate(config)).default_runs
    wall_seconds([*BUILD, run.path], folder)

    words = ["solve", "--run", json.dumps(spec.described(run, {})), "--repeats", "1"]
    words += ["--instance", run.instance.path, "--output", run.path]
    words += ["--written", run.path, "--log", "log"]
    file = Path(folder, "words")
    file.write_text("".join(f"{word}\0" for word in words))
    return [sys.executable, launch.__file__, str(file)]
