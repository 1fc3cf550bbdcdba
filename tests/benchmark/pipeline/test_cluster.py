"""The Slurm profile, on a real one-node cluster. `make test-cluster` runs the marked tests."""

import re
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import pytest

import slurm
from support import ROOT, config, experiment, numbers, record_times, run, snakemake, write_config

ON_SLURM = [
    *("--profile", ROOT / "workflow/profiles/slurm"),
    # This cluster has no accounting database, and nothing to wait for.
    *("--slurm-status-command", "squeue"),
    *("--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"),
]
SUBMIT = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", *ON_SLURM]
SUBMIT_QUIETLY = [sys.executable, "-m", "ripadm", "run", *ON_SLURM]
GROUPING = ["--groups", "solve=runs", "--group-components", "runs=25", "--cores", "1"]
# PDIPM, but its first job dies as if it had run out of memory.
DIES_ONCE = """
import os, pathlib
from ripadm.methods.interior_point import pdipm as iterate
if "SLURM_JOB_ID" in os.environ and not os.path.exists("died"):
    pathlib.Path("died").touch()
    os._exit(137)
"""
# PDIPM, but it does something else first for as long as the file `faulty` exists.
FAULTY = """
import os, subprocess, time
from ripadm.methods.interior_point import pdipm as iterate
if os.path.exists("faulty"):
    {fault}
"""
FAULTS = {
    "killed": "os.kill(os.getpid(), 9)",
    "broken": "import absent",
    # Slurm's shortest time limit is a minute, so the job moves its own end forward.
    "slow": (
        "job = 'JobId=' + os.environ['SLURM_JOB_ID']; "
        "subprocess.run(['scontrol', 'update', job, 'EndTime=now+2'], check=True); "
        "time.sleep(300)"
    ),
}


def set_up_faults(folder, methods, instances):
    """Write a config with these methods, of which those in FAULTS go wrong. Return the records."""
    own_files = {name: f"{name}.py" for name in methods if name in FAULTS}
    agent = experiment(name="agent", problem="ces", instances=instances, methods=methods)
    write_config(folder, config(agent, methods=own_files))
    for name, file in own_files.items():
        (folder / file).write_text(FAULTY.format(fault=FAULTS[name]))
    (folder / "faulty").touch()
    return [f"results/records/ces/10/{name}.json" for name in methods]


def fail_in_every_way_and_go_on(folder):
    """Meet each fault in one build, then remove the faults and give the same command again."""
    records = set_up_faults(folder, ["pdipm", *FAULTS], instances=[10, 4])
    snakemake(folder, "data/instances/ces/10.npz")
    slurm.add_closed_partition("instances")
    command = [*SUBMIT_QUIETLY, *records, "data/instances/ces/4.npz", "--retries", "0"]
    command += ["--set-resources", "instance:slurm_partition=instances"]
    printed = run(command, folder, code=2)  # the broken method is bad input
    finished = record_times(folder)

    (folder / "faulty").unlink()
    slurm.open_partition("instances")
    printed_again = run(command, folder)
    return SimpleNamespace(
        folder=folder, printed=printed, finished=finished, printed_again=printed_again
    )


def fail_in_a_group(folder):
    """Have a group refused for its time, and then have one of its jobs killed."""
    records = set_up_faults(folder, ["pdipm", "agpm", "killed"], instances=[10])
    snakemake(folder, "data/instances/ces/10.npz")
    command = [*SUBMIT_QUIETLY, *records, *GROUPING]
    refused = run([*command, "--set-resources", "solve:runtime=30"], folder, code=1)
    killed = run([*command, "--retries", "0"], folder, code=1)
    return SimpleNamespace(refused=refused, killed=killed, finished=record_times(folder))


class SlurmJob(NamedTuple):
    comment: str  # from Snakemake: rule_<name> or group_<name>, and then the wildcards
    memory: str
    time_limit: str

    @property
    def kind(self):
        """The first word in the name of the job's rule or group."""
        return self.comment.split("_")[1]


def submitted_jobs(folder):
    """Return every job that was submitted from this folder, oldest first."""
    listing = slurm.ask("squeue", "--noheader", "--states=all", "--sort=i", "--format=%Z|%k|%m|%l")
    rows = [line.split("|") for line in listing.splitlines()]
    return [SlurmJob(*fields) for origin, *fields in rows if Path(origin).samefile(folder)]


def submit_and_compare(folder, content, *arguments, target="all"):
    """Build locally and on the cluster, require the same numbers, and return the second folder."""
    local = folder / "local"
    remote = folder / "cluster"
    for build in (local, remote):
        write_config(build, content)
        (build / "dies.py").write_text(DIES_ONCE)
    run([*SUBMIT, target, *arguments], remote)
    snakemake(local, "results/runs.csv")
    assert numbers(remote) == numbers(local)
    return remote


def build_with_a_retry(folder):
    svm = experiment(name="table_4_3", problem="twsvm", instances=["DIA"], methods=["pmm"])
    agent = experiment(name="agent", problem="ces", instances=[10], methods=["dies"])
    content = config(experiment(), svm, agent, methods={"dies": "dies.py"})
    return submit_and_compare(folder, content)


def build_in_groups(folder):
    agent = experiment(
        name="agent", problem="ces", instances=[10], methods=["pdipm", "agpm"], tol=1e-6
    )
    again = {**agent, "name": "again", "stop": "kkt"}
    return submit_and_compare(folder, config(agent, again), *GROUPING, target="results/runs.csv")


@pytest.fixture(scope="module")
def builds(tmp_path_factory):
    """Start Slurm and all the builds, each as a future. They spend much of their time waiting."""
    scenarios = [build_with_a_retry, build_in_groups, fail_in_every_way_and_go_on, fail_in_a_group]
    with slurm.one_node(), ThreadPoolExecutor(len(scenarios)) as pool:
        yield {
            scenario: pool.submit(scenario, tmp_path_factory.mktemp("build"))
            for scenario in scenarios
        }


@pytest.mark.cluster
def test_cluster_gives_the_local_numbers_and_retries_with_more(builds):
    folder = builds[build_with_a_retry].result()
    assert "Check passed" in (folder / "results/check.txt").read_text()

    # Three instances, one race, four runs and one retry; downloads and reports stay on this host.
    jobs = submitted_jobs(folder)
    assert Counter(job.kind for job in jobs) == {"instance": 3, "paired": 1, "solve": 5}
    attempts = [(job.memory, job.time_limit) for job in jobs if "dies" in job.comment]
    assert attempts == [("500M", "14:00"), ("1000M", "28:00")]  # for its time limit of 600 s


@pytest.mark.cluster
def test_grouping_submits_short_runs_together(builds):
    folder = builds[build_in_groups].result()
    assert len(numbers(folder)) == 4
    assert [job.kind for job in submitted_jobs(folder)] == ["instance", "runs", "paired"]


def paragraph(printed, start):
    """Return the one line that begins with `start`, and the indented lines under it."""
    (found,) = re.findall(rf"^{re.escape(start)}.*\n(?:  .*\n)*", printed, re.MULTILINE)
    return found


@pytest.mark.cluster
@pytest.mark.parametrize(
    ("start", "causes"),
    [
        ("The run ces/10/killed was killed by signal 9 (SIGKILL)", ["'FAILED'", "lack of memory"]),
        ("The run ces/10/broken failed with exit code 2", ["No module named 'absent'"]),
        ("The run ces/10/slow failed.", ["'TIMEOUT'", "DUE TO TIME LIMIT", "solve:runtime="]),
        ("The job instance for ces/4 failed.", ["sbatch: error:", "partition not available"]),
    ],
)
def test_each_failure_on_the_cluster_is_shown_with_its_own_cause(builds, start, causes):
    printed = builds[fail_in_every_way_and_go_on].result().printed
    for cause in causes:
        assert cause in paragraph(printed, start)
    assert printed.count("lack of memory") == 1
    assert "RIPADM_PYTHON" not in printed
    assert "--wrap" not in printed
    assert printed.count("\n") < 40


@pytest.mark.cluster
def test_the_same_command_goes_on_after_failures_on_the_cluster(builds):
    build = builds[fail_in_every_way_and_go_on].result()
    assert list(build.finished) == ["ces/10/pdipm.json"]
    assert build.finished.items() < record_times(build.folder).items()
    assert len(record_times(build.folder)) == 4
    assert (build.folder / "data/instances/ces/4.npz").exists()
    assert "4 of 4 jobs done" in build.printed_again
    assert "submitted" not in build.printed_again


@pytest.mark.cluster
def test_a_refused_group_is_shown_once_in_slurms_words(builds):
    printed = builds[fail_in_a_group].result().refused
    start = "The run ces/10/agpm, with 2 more in the group runs, failed."
    assert "time limit is invalid" in paragraph(printed, start)
    assert "--set-resources solve:runtime=MINUTES" in paragraph(printed, start)
    assert printed.count("The run") == 1
    assert "tried again" not in printed


@pytest.mark.cluster
def test_only_the_job_that_failed_in_a_group_is_blamed(builds):
    printed = builds[fail_in_a_group].result().killed
    assert "The run ces/10/killed was killed by signal 9" in printed
    assert "pdipm" not in printed
    assert "agpm" not in printed
    assert set(builds[fail_in_a_group].result().finished) == {
        "ces/10/pdipm.json",
        "ces/10/agpm.json",
    }


def test_existing_configuration_is_left_alone():
    configuration = Path("slurm.conf")
    configuration.write_text("theirs")
    with pytest.raises(RuntimeError, match="refusing to touch"), slurm.one_node(configuration):
        pass
    assert configuration.read_text() == "theirs"
