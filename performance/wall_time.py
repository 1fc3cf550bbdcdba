"""The wall time of the default build, against that of a workflow whose jobs only start Python.

The second is what Snakemake and the imports cost, whatever the jobs go on to do.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from performance.tables import at_most, show
from performance.timing import wall_seconds
from ripadm.inputs.files import ROOT

SNAKEMAKE = [sys.executable, "-m", "snakemake", "--cores", "2"]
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


def default_target(data_dir: str) -> None:
    """Print the two wall times, each from an empty folder, and their ratio."""
    idle = _idle_seconds()
    build = _build_seconds(data_dir)
    show(
        "Wall seconds on two cores",
        ["Default target", f"{IDLE_JOBS} jobs that only import", "Ratio"],
        [[f"{build:.1f}", f"{idle:.1f}", at_most(build / idle, target=2.5)]],
        labels=0,
    )


def _idle_seconds() -> float:
    profile = str(ROOT / "profiles/default")  # the scheduler settings that the real build gets
    command = [*SNAKEMAKE, "--workflow-profile", profile, "--config", f"jobs={IDLE_JOBS}"]
    with TemporaryDirectory() as folder:
        Path(folder, "Snakefile").write_text(IDLE_SNAKEFILE)
        return wall_seconds(command, folder)


def _build_seconds(data_dir: str) -> float:
    config = ["data_source=offline", f"data_dir={Path(data_dir).resolve()}"]
    command = [*SNAKEMAKE, "--snakefile", str(ROOT / "Snakefile"), "--config", *config]
    with TemporaryDirectory() as folder:
        return wall_seconds(command, folder)
