"""What a large config costs: the planning of its runs, and one of its jobs on a cluster's node."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from performance.tables import at_most, show
from performance.timing import wall_seconds
from performance.wall_time import BUILD
from ripadm.inputs import files, limits

METHODS = ["ripadm", "adm", "pmm", "padm"]
PENALTIES = [0.1, 0.3, 1, 3, 10]
RUNS_FOR_EACH_SEED = len(METHODS) * len(PENALTIES)
ON_THE_STAND_IN = ["--executor", "standin", "--jobs", "1"]
STAND_IN = {"PYTHONPATH": str(Path(__file__).with_name("stand_in_cluster"))}
STARTS = 5  # of the node's job, for each config
# A process starts with the peak memory of the one that it is forked from, so this one is small.
MEASURE = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.spawnlp(os.P_NOWAIT, "sh", "sh", "-c", sys.argv[1]), 0)
print(time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
sys.exit(status != 0)
"""


def planning() -> None:
    """Print the wall times of dry runs, up to the most runs that a config may have."""
    seconds = {}
    for runs in dict.fromkeys([2000, 20_000, limits.MAX_RUNS]):
        with TemporaryDirectory() as folder:
            _write_config(folder, runs)
            seconds[runs] = wall_seconds([*BUILD, "--dry-run"], folder)
    rows = [[f"{runs:,}", f"{seconds[runs]:.0f}"] for runs in seconds]
    rows.append(["20,000 over 2,000", at_most(seconds[20_000] / seconds[2000], target=12)])
    show("Wall seconds of a dry run", ["Runs", "Seconds"], rows)


def node() -> None:
    """Print the median time and the peak memory of the same job in two configs."""
    with TemporaryDirectory() as small, TemporaryDirectory() as large:
        commands = {small: _submitted(small, 20), large: _submitted(large, 20_000)}
        turns = [[_cost(commands[folder], folder) for folder in commands] for _ in range(STARTS)]
    rows = []
    for place, name in enumerate(["Wall seconds", "Peak memory (MB)"]):
        few, many = (median(costs[side][place] for costs in turns) for side in (0, 1))
        rows.append([name, f"{few:.3g}", f"{many:.3g}", at_most(many / few, target=1.3)])
    show("A node's job for one run on the LASSO 10x30", ["", "Of 20", "Of 20,000", "Ratio"], rows)


def _submitted(folder: str, runs: int) -> str:
    """Submit one run of a config with so many, and return the command that its node got."""
    _write_config(folder, runs)
    record = "results/records/lasso/10x30/adm.json"
    wall_seconds([*BUILD, record, *ON_THE_STAND_IN], folder, os.environ | STAND_IN)
    *_, last = Path(folder, "submitted.jsonl").read_text().splitlines()
    # The node would wait for the build's temporary folder, which has gone.
    return re.sub(r"--wait-for-files '[^']*'", "--wait-for-files", json.loads(last)["command"])


def _cost(command: str, folder: str) -> list[float]:
    for mark in Path(folder).glob(".snakemake/ripadm/orders/*.done"):  # or it would do nothing
        mark.unlink()
    measured = [sys.executable, "-c", MEASURE, command]
    done = subprocess.run(measured, cwd=folder, check=True, capture_output=True, text=True)
    return [float(word) for word in done.stdout.split()[-2:]]


def _write_config(folder: str, runs: int) -> None:
    sweep = {
        "name": "sweep",
        "problem": "lasso",
        "instances": ["10x30"],
        "seeds": list(range(1, runs // RUNS_FOR_EACH_SEED + 1)),
        "methods": METHODS,
        "penalty": PENALTIES,
    }
    files.write(Path(folder, "config/config.yaml"), json.dumps({"experiments": [sweep]}))
