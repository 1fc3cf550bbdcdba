"""The wall time of a build, and of a build with nothing to do, against those of an earlier commit.

Both sides use the libraries that are installed, and take turns, so that they see the same load.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from performance.tables import at_most, show
from performance.timing import wall_seconds
from performance.wall_time import CORES, SWEEP
from ripadm.inputs import files
from ripadm.inputs.files import ROOT

RELEASE = "fcd751f"
BUILDS = 3  # of the default target, by each side
IDLE_BUILDS = 5
QUICK_SWEEP = SWEEP | {"methods": ["padm", "ripadm", "adm", "pmm"], "max_iterations": 20}


class Side:
    """One copy of the project, and a folder in which it builds."""

    def __init__(self, root: Path, folder: Path, options: list[str]) -> None:
        self.folder = folder
        self.command = [sys.executable, "-m", "ripadm", "run", "--cores", str(CORES), *options]
        self.environment = {**os.environ, "PYTHONPATH": str(root / "workflow")}
        folder.mkdir()

    def seconds(self) -> float:
        return wall_seconds(self.command, str(self.folder), self.environment)


def table(data_dir: str) -> None:
    """Print the median wall times of both sides, and their ratios."""
    options = ["--config", "data_source=offline", f"data_dir={Path(data_dir).resolve()}"]
    with TemporaryDirectory() as name:
        scratch = Path(name)
        roots = [ROOT, _unpacked(scratch / "release")]

        def sides(label: str) -> list[Side]:
            return [Side(root, scratch / f"{label}{n}", options) for n, root in enumerate(roots)]

        fresh = [sides(f"default{count}-") for count in range(BUILDS)]
        rows = [_row("The default target", fresh, target=1)]
        rows.append(_row("Nothing to do, 116 runs", [fresh[0]] * IDLE_BUILDS, target=1.5))

        sweeps = sides("sweep")
        for side in sweeps:
            content = {"repeats": 1, "experiments": [QUICK_SWEEP]}
            files.write(side.folder / "config/config.yaml", json.dumps(content))
            side.seconds()
        rows.append(_row("Nothing to do, 400 runs", [sweeps] * IDLE_BUILDS, target=1.5))
    show("Wall seconds on two cores", ["Build", "This checkout", RELEASE, "Ratio"], rows)


def _row(label: str, rounds: list[list[Side]], target: float) -> list[str]:
    times = [[side.seconds() for side in both] for both in rounds]
    now, then = (median(own) for own in zip(*times, strict=True))
    return [label, f"{now:.1f}", f"{then:.1f}", at_most(now / then, target)]


def _unpacked(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"This part needs a git clone that has the commit {RELEASE}.")
    folder.mkdir()
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    return folder
