"""Whatever happens to a folder, "Check passed" means that a build from nothing would agree.

Each test of `make test-edits` takes a project through a seeded sequence of steps. Set
RIPADM_EDIT_SEEDS=101-120 or RIPADM_EDIT_STEPS=15 for more. Pytest's -rP shows the steps.
"""

import os
import random
import re
import shutil
import signal
import subprocess
import sys
from collections import Counter
from dataclasses import fields, replace

import pytest

from project import Project, State, results_without_times
from support import snakemake, snakemake_options

FIRST_SEED, LAST_SEED = map(int, os.environ.get("RIPADM_EDIT_SEEDS", "1-4").split("-"))
STEPS = int(os.environ.get("RIPADM_EDIT_STEPS", 8))
TARGETS = [
    *("results/runs.csv", "sweep", "own", "results/report.html", "results/config.json"),
    *("data/instances/tiny/one.npz", "results/records/tiny/one/adm.json"),
]
FOLDERS = ["data", "figures", "results/tables", "results/races", "results/stamps/data"]


class Sequence:
    """Each method that `WEIGHTS` names is one kind of step."""

    def __init__(self, project, seed):
        self.project = project
        self.folder = project.folder
        self.draw = random.Random(seed)
        self.state = State()
        self.earlier_state = State()
        self.is_current = False  # as the last check found
        self.from_nothing = {}  # by state
        self.counts = Counter()

    def step(self, kind):
        print(kind, getattr(self, kind)() or "")
        self.counts[kind] += 1
        self.is_current = self.check_passes()
        self.counts["check passed" if self.is_current else "check failed"] += 1
        if kind == "build":
            assert self.is_current
        if self.is_current:
            assert results_without_times(self.folder) == self.built_from_nothing()

    def check_passes(self):
        return self.project.check(code=(0, 1)).startswith("Check passed.")

    def built_from_nothing(self):
        if self.state not in self.from_nothing:
            folder = self.folder.with_name(f"from-nothing-{len(self.from_nothing)}")
            self.state.write_users_files(folder)
            names = [experiment["name"] for experiment in self.state.config()["experiments"]]
            snakemake(folder, "results/runs.csv", *names, root=self.project.root)
            self.from_nothing[self.state] = results_without_times(folder)
            self.counts["builds from nothing"] += 1
        return self.from_nothing[self.state]

    def build(self):
        printed = self.project.build()
        rules_that_ran = set(re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", printed))
        # A working file that comes out as it was leaves the results, and their check, as they are.
        assert "Check passed" in printed or rules_that_ran <= {"dataset", "instance"}

    def build_a_part(self):
        target = self.draw.choice(TARGETS)
        self.project.build(target)
        return target

    def edit(self):
        name = self.draw.choice(fields(State)).name
        self.change_to(replace(self.state, **{name: not getattr(self.state, name)}))
        return name

    def undo(self):
        self.change_to(self.earlier_state)

    def change_to(self, state):
        self.earlier_state, self.state = self.state, state
        self.project.edit(state)

    def delete(self):
        if self.draw.random() < 0.3:
            folder = self.draw.choice(FOLDERS)
            shutil.rmtree(self.folder / folder, ignore_errors=True)
            return folder
        path = self.any_output()
        path.unlink()
        return path

    def damage(self):
        path = self.any_output()
        path.write_bytes(path.read_bytes()[:-20].replace(b"1", b"2", 1))
        return path

    def any_output(self):
        paths = [path for top in ("results", "data") for path in (self.folder / top).rglob("*")]
        return self.draw.choice(sorted(path for path in paths if path.is_file()))

    def restore(self):
        """A CI cache or a clone has other dates, and no .snakemake/. That must repeat no run."""
        self.project.scramble_dates(self.draw.random())
        shutil.rmtree(self.folder / ".snakemake", ignore_errors=True)
        if self.is_current:
            before = self.project.records()
            self.project.build()
            assert self.project.records() == before

    def interrupt(self):
        edited = self.edit()
        number = self.draw.choice([signal.SIGINT, signal.SIGKILL])
        self.during_a_build(lambda process: os.killpg(process.pid, number))
        self.project.build("--unlock")
        return f"{edited} {number.name}"

    def edit_during_a_build(self):
        edited = [self.edit()]
        then = self.draw.choice([self.edit, self.undo])
        self.during_a_build(lambda process: edited.append(then()))
        return edited

    def during_a_build(self, act):
        """Call `act` when a few jobs have finished, if there are so many."""
        jobs_to_wait_for = self.draw.randint(1, 6)
        with subprocess.Popen(
            [sys.executable, "-m", "snakemake", *snakemake_options(self.project.root)],
            cwd=self.folder,
            env=self.project.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            finished = (line for line in process.stdout if line.startswith("Finished jobid"))
            for count, _ in enumerate(finished, start=1):
                if count == jobs_to_wait_for:
                    act(process)


WEIGHTS = {
    "edit": 5,
    "undo": 1,
    "build": 5,
    "build_a_part": 3,
    "delete": 2,
    "damage": 1,
    "restore": 2,
    "interrupt": 1,
    "edit_during_a_build": 1,
}


@pytest.mark.edits
@pytest.mark.parametrize("seed", range(FIRST_SEED, LAST_SEED + 1))
def test_a_check_that_passes_agrees_with_a_build_from_nothing(seed, tmp_path):
    sequence = Sequence(Project(tmp_path).create(), seed)
    sequence.project.build()
    kinds = sequence.draw.choices(list(WEIGHTS), list(WEIGHTS.values()), k=STEPS - 1)
    for kind in [*kinds, "build"]:
        sequence.step(kind)
    print("COUNTS", dict(sequence.counts))
