"""The default target from clean, against a workflow whose jobs only start Python."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks.timing import at_most, show
from ripadm.inputs.files import ROOT

_IDLE = """
rule all:
    input: expand("done/{job}", job=range(116))

rule job:
    output: touch("done/{job}")
    params: python=sys.executable
    shell: "{params.python:q} -c 'import numpy, scipy.linalg'"
"""


def _wall_seconds(folder: str, *arguments: str) -> float:
    start = perf_counter()
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return perf_counter() - start


def default_target(data_dir: str) -> None:
    with TemporaryDirectory() as idle, TemporaryDirectory() as real:
        Path(idle, "Snakefile").write_text("import sys\n" + _IDLE)
        # Both get the same scheduler settings.
        base = _wall_seconds(idle, "--workflow-profile", str(ROOT / "profiles/default"))
        config = "data_source=offline", f"data_dir={Path(data_dir).resolve()}"
        ours = _wall_seconds(real, "--snakefile", str(ROOT / "Snakefile"), "--config", *config)
    row = [f"{ours:.1f}", f"{base:.1f}", at_most(ours / base, 2.5)]
    show(
        "Wall seconds on two cores",
        ["Default target", "116 jobs that only import", "Ratio"],
        [row],
        0,
    )
