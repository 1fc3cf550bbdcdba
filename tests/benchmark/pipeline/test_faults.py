"""Killed processes, full disks, damaged files and bad configs."""

import errno
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import warm
from by_hand import build
from ripadm import InputError
from ripadm.inputs import files
from support import (
    ROOT,
    config,
    experiment,
    numbers,
    read_csv,
    record_times,
    ripadm_run,
    snakemake,
    snakemake_command,
    snakemake_options,
    write_config,
)

RUNS = "results/runs.csv"
AGENT = experiment(name="agent", problem="ces", instances=[10], methods=["pdipm", "agpm"])
# PDIPM, but it waits in mid-run for as long as the file `hold` exists.
WAITING = """
import os, pathlib, time
from ripadm.methods.interior_point import pdipm

def iterate(problem, options):
    for k, point in enumerate(pdipm(problem, options)):
        while k == 5 and os.path.exists("hold"):
            pathlib.Path("pid").write_text(str(os.getpid()))
            time.sleep(0.5)
        yield point
"""
# PDIPM, but while the file `full` exists, the record's temporary file is a link to /dev/full, where
# every write finds no space.
FILLS_THE_DISK = """
import os, psutil
from ripadm.methods.interior_point import pdipm as iterate

if os.path.exists("full"):
    job = psutil.Process().parent().ppid()  # past the supervisor
    os.symlink("/dev/full", f"results/records/ces/10/.full.json.{job}.tmp")
"""


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def set_up_a_waiting_run(other_methods=()):
    """Write and return a config whose last run waits until the file `hold` is removed."""
    agent = {**AGENT, "methods": [*other_methods, "waiting"]}
    content = config(agent, methods={"waiting": "waiting.py"})
    write_config(".", content)
    Path("waiting.py").write_text(WAITING)
    Path("hold").touch()
    return content


def pid_of_the_waiting_job():
    """Return the process id, once that run has begun to wait."""
    pid_file = Path("pid")
    wait_until(pid_file.exists)
    wait_until(pid_file.read_text)
    return int(pid_file.read_text())


def kill_with_descendants(process):
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(process.pid)
        for member in [parent, *parent.children(recursive=True)]:
            member.kill()
    process.wait()


@pytest.mark.parametrize(
    ("send", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)]
)
def test_ctrl_c_or_kill_stops_the_build_and_blames_no_job(send, number):
    set_up_a_waiting_run()
    process = subprocess.Popen(
        [sys.executable, "-m", "ripadm", "run", RUNS],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        # A test runner in the background ignores this signal, and its children would too.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        job = pid_of_the_waiting_job()
        send(process.pid, number)
        printed, _ = process.communicate(timeout=60)
    finally:
        Path("hold").unlink()
    assert process.returncode != 0
    assert not psutil.pid_exists(job)
    assert "Finished runs are kept" in printed
    assert "failed" not in printed
    assert "Traceback" not in printed
    if number == signal.SIGTERM:  # after which Snakemake's lock could have stayed
        snakemake(".", RUNS)
        assert read_csv(RUNS)[0]["status"] == "converged"


@pytest.mark.parametrize("victim", ["job", "snakemake"])
def test_rerun_after_a_kill_keeps_finished_runs_and_gives_the_same_numbers(victim):
    content = set_up_a_waiting_run(other_methods=["pdipm", "agpm"])
    log = Path("log")
    with log.open("w") as output:
        process = subprocess.Popen(snakemake_command(RUNS), stdout=output, stderr=output)
    try:
        wait_until(lambda: log.read_text().count("(Rule: solve)") == 2)  # two runs have finished
        job = pid_of_the_waiting_job()
        if victim == "job":
            os.kill(job, signal.SIGKILL)
            assert process.wait(60) == 1
    finally:
        kill_with_descendants(process)
    finished = record_times(".")
    assert len(finished) == 2
    assert not Path(RUNS).exists()

    Path("hold").unlink()
    if victim == "snakemake":
        snakemake(".", "--unlock")
    snakemake(".", RUNS)
    assert finished.items() < record_times(".").items()  # untouched, and joined by the third

    resumed = numbers(".")
    build(content)
    assert resumed == numbers(".")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_full_disk_is_named_and_leaves_no_record():
    write_config(".", config({**AGENT, "methods": ["full"]}, methods={"full": "full.py"}))
    Path("full.py").write_text(FILLS_THE_DISK)
    Path("full").touch()
    printed = snakemake(".", RUNS, code=1)
    assert "cannot write results/records/ces/10/full.json: No space left on device" in printed
    assert list(Path("results").rglob("*full*")) == []
    assert not Path(RUNS).exists()

    Path("full").unlink()
    snakemake(".", RUNS)
    assert read_csv(RUNS)[0]["status"] == "converged"


def test_failed_write_keeps_the_old_file(monkeypatch):
    def fsync_on_a_full_disk(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    files.write("table.csv", "old")
    monkeypatch.setattr(os, "fsync", fsync_on_a_full_disk)
    with pytest.raises(InputError, match="No space left"):
        files.write("table.csv", "new")
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


def damage(path, change):
    """Apply `change` to the file's bytes but keep its date, so that Snakemake sees nothing."""
    before = path.stat()
    path.write_bytes(change(path.read_bytes()))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_damaged_files_are_named_and_rebuilt():
    svm = experiment(problem="twsvm", instances=["DIA"], methods=["adm"])
    write_config(".", config(AGENT, svm))
    snakemake(".", RUNS)
    undamaged = numbers(".")

    first_changes = {
        "results/records/ces/10/pdipm.json": lambda content: content[:300],
        "results/records/ces/10/agpm.json": lambda content: content.replace(b"2.9", b"2.8", 1),
        "data/instances/twsvm/DIA.npz": lambda content: content[:5000] + b"edit" + content[5004:],
    }
    second_changes = {"data/prepared/DIA.npz": lambda content: content[:-100]}
    third_changes = {"results/records/twsvm/DIA/adm.json": lambda content: b""}
    for changes in (first_changes, second_changes, third_changes):
        for name, change in changes.items():
            damage(Path(name), change)
        printed = snakemake(".", RUNS)
        for name in changes:
            assert re.search(f"warning: .*{name}.* cut off or edited", printed)
            assert Path(name).exists()
        assert numbers(".") == undamaged


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("data_sorce=offline", "Did you mean 'data_source'"),
        ("repeats=many", "config.repeats: 'many'"),
    ],
)
def test_bad_config_is_named_before_any_job_starts(setting, message):
    write_config(".", config(AGENT))
    assert message in snakemake(".", "--config", setting, code=2)
    assert not Path("results").exists()
    assert not Path("data").exists()


def test_repeated_config_key_is_named_with_its_line():
    files.write("config/config.yaml", "repeats: 1\nrepeats: 2\n")
    assert "line 2: 'repeats' appears twice" in snakemake(".", code=2)


def test_cut_off_data_file_is_refused_as_bad_input():
    write_config(".", config(experiment(problem="twsvm", instances=["BUPA"])))
    files.write("data/raw/bupa.data", "1,2,3,4,5,6,1\n1,2,3,4,5,7,2\n")
    printed = ripadm_run(".", "--cores", "2", RUNS, code=2)
    assert printed.count("\n") < 12
    assert "Its log: logs/datasets/BUPA.log" in printed
    assert "data/raw/bupa.data is not the BUPA data set: it has 2 rows" in printed
    assert Path("data/raw/bupa.data").exists()
    assert not Path(RUNS).exists()


def test_a_missing_file_of_the_config_is_named_with_where_it_was_looked_for(tmp_path):
    Path("mine.py").touch()
    files.write("mine.yaml", "methods: {mine: mine.py}\n")
    printed = snakemake(".", "--directory", "out", "--configfile", "mine.yaml", code=2)
    assert f"mine.py does not exist in {tmp_path / 'out'}" in printed
    assert "relative to that working directory" in printed


def test_a_problem_file_that_crashes_as_it_loads_is_named():
    own = experiment(name="own", problem="mine", instances=["one"], methods=["adm"])
    write_config(".", config(own, problems={"mine": "mine.py"}))
    files.write("mine.py", "import ctypes\nctypes.string_at(0)\n")
    assert "error: mine.py, line 2: it crashed with SIGSEGV" in snakemake(".", "-n", code=2)


def test_what_a_problem_file_prints_stays_out_of_the_graph():
    own = experiment(name="own", problem="mine", instances=["one"], methods=["adm"])
    write_config(".", config(own, problems={"mine": "mine.py"}))
    files.write("mine.py", "print('loading')\ndef problem(instance, seed): ...\n")
    command = [warm.python(), "-m", "snakemake", *snakemake_options(ROOT), "--dag", "dot"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.startswith("digraph")
    assert "loading" in done.stderr
