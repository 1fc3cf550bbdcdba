"""The Slurm profile, on a real one-node cluster. `make test-cluster` runs the marked tests."""

import sys
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import pytest

import slurm
from support import ROOT, config, experiment, numbers, run, snakemake, write_config

SUBMIT = [
    *(sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile"),
    *("--profile", ROOT / "workflow/profiles/slurm"),
    # This cluster has no accounting database, and nothing to wait for.
    *("--slurm-status-command", "squeue", "--slurm-no-account"),
    *("--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"),
]
# PDIPM, but its first job dies as if it had run out of memory.
DIES_ONCE = """
import os, pathlib
from ripadm.methods.interior_point import pdipm as iterate
if "SLURM_JOB_ID" in os.environ and not os.path.exists("died"):
    pathlib.Path("died").touch()
    os._exit(137)
"""


@pytest.fixture(scope="module")
def cluster():
    with slurm.one_node():
        yield


class SlurmJob(NamedTuple):
    comment: str  # from Snakemake: rule_<name> or group_<name>, and then the wildcards
    memory: str
    time_limit: str

    @property
    def kind(self):
        """The first word in the name of the job's rule or group."""
        return self.comment.split("_")[1]


def submitted_jobs():
    """Return every job that the cluster has seen, oldest first."""
    listing = slurm.ask("squeue", "--noheader", "--states=all", "--sort=i", "--format=%k|%m|%l")
    return [SlurmJob(*line.split("|")) for line in listing.splitlines()]


def submit_and_compare(content, *arguments, target="all"):
    """Build locally and on the cluster, require the same numbers, and return the cluster's jobs."""
    earlier_jobs = len(submitted_jobs())
    for folder in ("local", "cluster"):
        write_config(folder, content)
        Path(folder, "dies.py").write_text(DIES_ONCE)
    snakemake("local", "results/runs.csv")
    run([*SUBMIT, target, *arguments], "cluster")
    assert numbers("cluster") == numbers("local")
    return submitted_jobs()[earlier_jobs:]


@pytest.mark.cluster
def test_cluster_gives_the_local_numbers_and_retries_with_more(cluster):
    svm = experiment(name="table_4_3", problem="twsvm", instances=["DIA"], methods=["pmm"])
    agent = experiment(name="agent", problem="ces", instances=[10], methods=["dies"])
    content = config(experiment(), svm, agent, methods={"dies": "dies.py"})
    jobs = submit_and_compare(content)
    assert "Check passed" in Path("cluster/results/check.txt").read_text()

    # Three instances, one race, four runs and one retry; downloads and reports stay on this host.
    assert Counter(job.kind for job in jobs) == {"instance": 3, "paired": 1, "solve": 5}
    attempts = [(job.memory, job.time_limit) for job in jobs if "dies" in job.comment]
    assert attempts == [("500M", "3:00"), ("1000M", "6:00")]


@pytest.mark.cluster
def test_grouping_submits_short_runs_together(cluster):
    agent = experiment(
        name="agent", problem="ces", instances=[10], methods=["pdipm", "agpm"], tol=1e-6
    )
    again = {**agent, "name": "again", "stop": "kkt"}
    grouping = ["--groups", "solve=runs", "--group-components", "runs=25", "--cores", "1"]
    jobs = submit_and_compare(config(agent, again), *grouping, target="results/runs.csv")
    assert len(numbers("cluster")) == 4
    assert [job.kind for job in jobs] == ["instance", "runs", "paired"]


def test_existing_configuration_is_left_alone():
    configuration = Path("slurm.conf")
    configuration.write_text("theirs")
    with pytest.raises(RuntimeError, match="refusing to touch"), slurm.one_node(configuration):
        pass
    assert configuration.read_text() == "theirs"
