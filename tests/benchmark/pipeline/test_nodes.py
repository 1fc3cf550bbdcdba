"""What a cluster's nodes are given, with a stand-in for the cluster. test_cluster.py has Slurm."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest

from support import ROOT, config, experiment, read_csv, ripadm_run, snakemake, write_config

STAND_IN = ["--executor", "standin", "--jobs", "2"]
GROUPED = ["--groups", "solve=runs", "--group-components", "runs=25", "--cores", "1"]
AGENT = experiment(name="agent", problem="ces", instances=[10], methods=["pdipm"])
INSTANCE = "data/instances/ces/10.npz"
# PDIPM, which notes each job that calls it, and is killed as by a lack of memory if it is told to.
NOTED = """
import os, pathlib
from ripadm.methods.interior_point import pdipm as iterate

name = pathlib.Path(__file__).stem
with open("calls", "a") as calls:
    print(name, file=calls)
if os.path.exists(f"kill_{name}"):
    os.kill(os.getpid(), 9)
"""


@pytest.fixture(autouse=True)
def stand_in(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "performance/stand_in_cluster"))
    monkeypatch.setattr("warm.python", lambda: sys.executable)  # the warm one has its plugins


def submitted():
    return [json.loads(line) for line in Path("submitted.jsonl").read_text().splitlines()]


def test_jobs_run_as_they_were_submitted_whatever_becomes_of_the_config():
    write_config(".", config())
    Path("mine.yaml").write_text(json.dumps(config(AGENT)))
    Path("while_waiting.sh").write_text("echo 'experiments: [' | tee mine.yaml config/config.yaml")
    options = ["--configfile", "mine.yaml", "--replace-workflow-config"]
    snakemake(".", "results/runs.csv", *STAND_IN, *options)
    assert [row["iterations"] for row in read_csv("results/runs.csv")] == ["16"]
    assert [job["name"] for job in submitted()] == ["instance", "solve"]


def test_a_group_keeps_its_finished_runs_and_repeats_only_the_one_that_failed():
    names = ["first", "second", "third"]
    for name in names:
        Path(f"{name}.py").write_text(NOTED)
    own = {name: f"{name}.py" for name in names}
    write_config(".", config(AGENT | {"methods": names, "time_limit": 20}, methods=own))
    Path("kill_second").touch()
    records = [f"results/records/ces/10/{name}-time_limit20.json" for name in names]
    snakemake(".", INSTANCE)
    snakemake(".", *records, *STAND_IN, *GROUPED, "--retries", "1", code=1)

    assert [Path(record).exists() for record in records] == [True, False, True]
    assert sorted(Path("calls").read_text().split()) == ["first", "second", "second", "third"]
    assert [job["runtime"] for job in submitted()] == [3, 6]  # a minute for each, and then double
    assert snakemake(".", *records, "--dry-run").count("rule solve:") == 1


def test_a_group_may_hold_an_instance_with_its_runs():
    write_config(".", config(AGENT | {"methods": ["pdipm", "agpm"]}))
    groups = ["--groups", "instance=all", "solve=all", "--cores", "1"]
    records = [f"results/records/ces/10/{name}.json" for name in ("pdipm", "agpm")]
    snakemake(".", *records, *STAND_IN, *groups)
    assert len(submitted()) == 1
    assert "Nothing to be done" in snakemake(".", *records)


def test_a_refusal_is_not_retried_and_names_the_option():
    write_config(".", config(AGENT))
    answer = "sbatch: error: Requested time limit is invalid"
    Path("while_waiting.sh").write_text(f"echo try >> tries; echo '{answer}'; exit 1")
    printed = ripadm_run(".", INSTANCE, *STAND_IN, "--retries", "2", code=1)
    assert Path("tries").read_text() == "try\n"
    assert answer in printed
    assert "--set-resources instance:runtime=MINUTES" in printed


def test_array_jobs_are_refused_at_once():
    write_config(".", config(AGENT))
    options = ["--executor", "slurm", "--jobs", "2", "--slurm-array-jobs", "solve"]
    Path("bin").mkdir()
    for program in ("which", "bash"):
        Path("bin", program).symlink_to(shutil.which(program))
    without_slurm = {**os.environ, "PATH": str(Path("bin").absolute())}
    assert "in groups instead" in snakemake(".", *options, code=2, env=without_slurm)
    assert not Path("results").exists()
