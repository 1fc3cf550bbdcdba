"""The wall time of a build, against that of a workflow whose jobs only start Python.

The second is what Snakemake and the imports cost, whatever the jobs go on to do.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from performance.tables import at_most, show
from performance.timing import wall_seconds
from ripadm.benchmark.experiments import records
from ripadm.inputs import files
from ripadm.inputs.files import ROOT

CORES = 2
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--cores", str(CORES)]
BUILD = [*SNAKEMAKE, "--snakefile", str(ROOT / "Snakefile")]
IDLE_JOBS = 116
IDLE_SNAKEFILE = """
import sys

rule all:
    input: expand("done/{job}", job=range(config["jobs"]))

rule job:
    output: touch("done/{job}")
    params: python=sys.executable
    shell: "{params.python:q} -c 'import numpy, scipy.linalg'"
"""
SWEEP = {
    "name": "sweep",
    "problem": "lasso",
    "instances": ["10x30", "30x50"],
    "seeds": list(range(1, 11)),
    "methods": ["swapped", "ripadm", "adm", "pmm"],
    "penalty": [0.1, 0.3, 1, 3, 10],
    "stop": "kkt",
    "max_iterations": 2000,
    "allow_unconverged": True,
}


def default_target(data_dir: str) -> None:
    """Print the two wall times, each from an empty folder, and their ratio."""
    idle = _idle_seconds(IDLE_JOBS)
    config = ["data_source=offline", f"data_dir={Path(data_dir).resolve()}"]
    with TemporaryDirectory() as folder:
        build = wall_seconds([*BUILD, "--config", *config], folder)
    show(
        "Wall seconds on two cores",
        ["Default target", f"{IDLE_JOBS} jobs that only import", "Ratio"],
        [[f"{build:.1f}", f"{idle:.1f}", at_most(build / idle, target=2.5)]],
        labels=0,
    )


def sweep() -> None:
    """Print the same for a sweep, once the time that its records give the solvers is taken off."""
    config = {"methods": {"swapped": str(ROOT / "examples/swapped.py")}, "experiments": [SWEEP]}
    with TemporaryDirectory() as folder:
        files.write(Path(folder, "config/config.yaml"), json.dumps(config))
        build = wall_seconds(BUILD, folder)
        found = records.read_all(map(str, Path(folder, "results/records").rglob("*.json")))
    solvers = sum(sum(record.timings) for record in found) / CORES
    idle = _idle_seconds(len(found))
    ratio = at_most((build - solvers) / idle, target=1.6)
    show(
        f"Wall seconds of a sweep of {len(found)} runs, on two cores",
        ["The build", "Its solvers", "As many jobs that only import", "Ratio, without the solvers"],
        [[f"{build:.1f}", f"{solvers:.1f}", f"{idle:.1f}", ratio]],
        labels=0,
    )


def _idle_seconds(jobs: int) -> float:
    profile = str(ROOT / "profiles/default")  # the scheduler settings that the real build gets
    command = [*SNAKEMAKE, "--workflow-profile", profile, "--config", f"jobs={jobs}"]
    with TemporaryDirectory() as folder:
        Path(folder, "Snakefile").write_text(IDLE_SNAKEFILE)
        return wall_seconds(command, folder)
