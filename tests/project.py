"""A small project of a user's, beside a copy of ripadm, in which anything can be edited.

Its builds are real. But its copy draws no figure and takes the theory's results from a stored
sample, since those jobs would be most of the time.
"""

import os
import random
import re
import time
from dataclasses import dataclass
from pathlib import Path

import warm
from support import config, copy_checkout, read_csv, run, snakemake, write_classes, write_config

PACKAGE = "workflow/ripadm"
METHOD = """\
from helper import SHARE
from ripadm import Iterate

def iterate(problem, options, step=1.0):
    x_step = problem.x_step(options.penalty)
    z_step = problem.z_step(options.penalty)
    x, z, y = problem.start
    while True:
        z = z_step(y + options.penalty * (problem.Ax(x) - problem.b), z)
        x = x_step(y + options.penalty * (problem.B @ z - problem.b), x)
        y = y + {factor} * SHARE * step * options.penalty * problem.residual(x, z)
        yield Iterate(x, z, y)
"""
PROBLEM = """\
import numpy as np
from ripadm import ConstrainedLasso

def problem(instance, seed):
    return ConstrainedLasso(np.eye(2), np.loadtxt("targets.txt"), [[1, 1]], [{bound}])
"""
METRICS = """\
def metrics(problem, point, instance, seed):
    return {{"extreme": point.z.{name}()}}
"""
DRAWS_NOTHING = """\
from pathlib import Path
from PIL import Image
from ripadm.benchmark.results.result_files import ResultFiles

def main(
    {first}inputs: ResultFiles,
    png: list[str], pdf: list[str], latex: list[str], markdown: list[str]
) -> None:
    for path in png + pdf + latex + markdown:
        Image.new("1", (1, 1)).save(path, "png")
"""
STORED_THEORY = """\
import shutil
from ripadm.inputs.files import ROOT

def main(json: str, csv: str) -> None:
    for path in (json, csv):
        shutil.copy(ROOT / "tests/stored/theory_version_1/theory.json", path)
"""
QUICK_JOBS = {
    "figures": DRAWS_NOTHING.format(first="names: list[str], "),
    "sweep_figures": DRAWS_NOTHING.format(first="name: str, "),
    "control_figure": DRAWS_NOTHING.format(first=""),
    "theory": STORED_THEORY,
}
# Each edit of ripadm, as its file, the present text and the new text.
LIBRARY_EDITS = {
    "half_step": ("methods/alternating.py", "y = y + options.rho * ", "y = y + options.rho / 2 * "),
    "other_heading": ("benchmark/report/tables/summary_table.py", '"Solved"', '"Converged"'),
}
COLUMNS_OF_TIMES = re.compile("seconds|spread|repeats")


@dataclass(frozen=True)
class State:
    """What the project's files hold. Each field is one edit, which is made if it is true."""

    third_seed: bool = False
    further_method: bool = False
    other_title: bool = False
    other_parameter: bool = False
    low_limit: bool = False
    other_scale: bool = False
    no_svm: bool = False
    other_method_file: bool = False
    other_helper: bool = False
    other_problem_file: bool = False
    other_targets: bool = False  # a file that the problem's code reads
    other_table: bool = False
    half_step: bool = False
    other_heading: bool = False
    further_step: bool = False  # in the sweep's grid
    other_metric: bool = False

    def config(self):
        sweep = {
            "name": "sweep",
            "title": "Another title" if self.other_title else "A title",
            "problem": "lasso",
            "instances": ["4x6"],
            "seeds": [1, 2, 3] if self.third_seed else [1, 2],
            "methods": ["mine", "adm", "pmm"] if self.further_method else ["mine", "adm"],
            "max_iterations": 100 if self.low_limit else 5000,
            "allow_unconverged": True,
            "metrics": "metrics.py",
        }
        if self.further_step:
            sweep["grid"] = {"mine": {"step": [0.5, 1]}}
        own = {"name": "own", "problem": "tiny", "instances": ["one"], "methods": ["adm"]}
        svm = {"name": "svm", "problem": "twsvm", "instances": ["parts"], "methods": ["adm"]}
        step = 0.8 if self.other_parameter else 1
        scale = "unit" if self.other_scale else "none"
        return config(
            *([sweep, own] if self.no_svm else [sweep, own, svm]),
            repeats=1,
            methods={"mine": {"file": "method.py", "parameters": {"step": step}}},
            problems={"tiny": "problem.py"},
            datasets={} if self.no_svm else {"parts": {"file": "parts.csv", "scale": scale}},
        )

    def write_users_files(self, folder):
        write_config(folder, self.config())
        texts = {
            "method.py": METHOD.format(factor=0.9 if self.other_method_file else 1),
            "helper.py": f"SHARE = {0.7 if self.other_helper else 1}\n",
            "problem.py": PROBLEM.format(bound=2 if self.other_problem_file else 1),
            "metrics.py": METRICS.format(name="min" if self.other_metric else "max"),
            "targets.txt": "5 3\n" if self.other_targets else "4 3\n",
        }
        for name, text in texts.items():
            replace_file(folder / name, text)
        write_classes(folder / "new.csv", seed=int(self.other_table))
        (folder / "new.csv").replace(folder / "parts.csv")


class Project:
    """The user works in `folder`, and `root` is the copy of ripadm."""

    def __init__(self, top):
        self.folder = top / "work"
        self.root = top / "ripadm"
        self.environment = {**os.environ, "PYTHONPATH": str(self.root / "workflow")}

    def create(self):
        copy_checkout(self.root)
        for name, text in QUICK_JOBS.items():
            (self.root / PACKAGE / f"benchmark/pipeline/jobs/{name}.py").write_text(text)
        self.edit(State())
        return self

    def edit(self, state):
        state.write_users_files(self.folder)
        for name, (file, usual, edited) in LIBRARY_EDITS.items():
            path = self.root / PACKAGE / file
            text = path.read_text().replace(edited, usual)
            assert usual in text
            replace_file(path, text.replace(usual, edited) if getattr(state, name) else text)

    def build(self, *arguments, code=0):
        return snakemake(self.folder, *arguments, code=code, root=self.root)

    def check(self, *arguments, code=0):
        command = [warm.python(), "-m", "ripadm", "check", *arguments]
        return run(command, self.folder, code, env=self.environment)

    def records(self):
        """A record holds its times, so it changes if its run is repeated."""
        top = self.folder / "results/records"
        return {str(path.relative_to(top)): path.read_bytes() for path in top.rglob("*.json")}

    def scramble_dates(self, seed=0):
        """Date each of the user's files and results at random, up to a year before or after now."""
        draw = random.Random(seed)
        for path in sorted(self.folder.rglob("*")):
            moment = time.time() + draw.uniform(-3e7, 3e7)
            os.utime(path, (moment, moment))


def replace_file(path, text):
    """Save a file as an editor does, so that no job reads half of it."""
    if not path.exists() or path.read_text() != text:
        draft = path.with_suffix(".draft")
        draft.write_text(text)
        draft.replace(path)


def results_without_times(folder):
    """Read runs.csv, the tables and the summaries, and leave out what depends on the machine."""
    results = Path(folder, "results")
    found = {}
    for path in [results / "runs.csv", *results.glob("summaries/*.csv")]:
        found[f"{path.parent.name}/{path.name}"] = [
            {column: row[column] for column in row if not COLUMNS_OF_TIMES.search(column)}
            for row in read_csv(path)
        ]
    for path in results.glob("tables/*"):
        if path.suffix != ".damaged":
            found[path.name] = re.findall(".*(?:title|Objective|Iterations).*", path.read_text())
    for path in results.glob("summaries/*.md"):
        lines = path.read_text().splitlines()
        rows = [line.split("|") for line in lines if line.startswith("|")]
        for row in rows:
            del row[-3]  # the time, which comes before the metric
        found[f"summaries/{path.name}"] = [lines[0], rows]
    return found
