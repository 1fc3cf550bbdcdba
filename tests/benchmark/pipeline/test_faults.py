"""Killed processes, full disks, damaged files and bad configs."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from ripadm import InputError
from ripadm.inputs import files
from support import (
    build,
    config,
    experiment,
    numbers,
    record_times,
    run,
    snakemake,
    snakemake_command,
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


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def test_ctrl_c_stops_the_build_and_blames_no_job():
    write_config(".", config({**AGENT, "methods": ["waiting"]}, methods={"waiting": "waiting.py"}))
    Path("waiting.py").write_text(WAITING)
    Path("hold").touch()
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
        wait_for(Path("pid").exists)
        os.killpg(process.pid, signal.SIGINT)
        printed = process.communicate(timeout=60)[0]
    finally:
        Path("hold").unlink()
    assert process.returncode and "Finished runs are kept" in printed
    assert "failed" not in printed and "Traceback" not in printed


@pytest.mark.parametrize("victim", ["job", "snakemake"])
def test_rerun_after_a_kill_keeps_finished_runs_and_gives_the_same_numbers(victim):
    content = config(
        {**AGENT, "methods": ["pdipm", "agpm", "waiting"]}, methods={"waiting": "waiting.py"}
    )
    write_config(".", content)
    Path("waiting.py").write_text(WAITING)
    Path("hold").touch()
    with Path("log").open("w") as log:
        process = subprocess.Popen(snakemake_command(RUNS), stdout=log, stderr=log)
    try:
        wait_for(lambda: Path("log").read_text().count("(Rule: solve)") == 2)
        job = int(wait_for(lambda: Path("pid").exists() and Path("pid").read_text()))
        if victim == "job":
            os.kill(job, signal.SIGKILL)
            assert process.wait(60) == 1
    finally:
        with suppress(psutil.NoSuchProcess):
            for member in [parent := psutil.Process(process.pid), *parent.children(recursive=True)]:
                member.kill()
        process.wait()
    finished = record_times(".")
    assert len(finished) == 2 and not Path(RUNS).exists()
    Path("hold").unlink()
    if victim == "snakemake":
        snakemake(".", "--unlock")
    snakemake(".", RUNS)
    assert finished.items() < record_times(".").items()
    resumed = numbers(".")
    build(content)
    assert resumed == numbers(".")


def test_full_disk_is_named_and_leaves_no_record():
    # The record's temporary file is made a link to /dev/full, where every write finds no space.
    Path("full.py").write_text(
        "import os\nfrom ripadm.methods.interior_point import pdipm as iterate\n"
        "if os.path.exists('full'):\n"
        "    os.symlink('/dev/full', f'results/records/ces/10/.full.json.{os.getpid()}.tmp')\n"
    )
    if not Path("/dev/full").exists():
        pytest.skip("needs /dev/full")
    write_config(".", config({**AGENT, "methods": ["full"]}, methods={"full": "full.py"}))
    Path("full").touch()
    printed = snakemake(".", RUNS, code=1)
    assert "cannot write results/records/ces/10/full.json: No space left on device" in printed
    assert not [*Path("results").rglob("*full*")] and not Path(RUNS).exists()
    Path("full").unlink()
    snakemake(".", RUNS)
    assert numbers(".")[0][4] == "converged"


def test_failed_write_keeps_the_old_file(monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    files.write("table.csv", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        files.write("table.csv", "new")
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


def test_damaged_files_are_named_and_rebuilt():
    write_config(
        ".", config(AGENT, experiment(problem="twsvm", instances=["DIA"], methods=["adm"]))
    )
    snakemake(".", RUNS)
    before = numbers(".")
    for spoils in [
        {
            "results/records/ces/10/pdipm.json": lambda content: content[:300],
            "results/records/ces/10/agpm.json": lambda content: content.replace(b"2.9", b"2.8", 1),
            "data/instances/twsvm/DIA.npz": lambda content: (
                content[:5000] + b"edit" + content[5004:]
            ),
        },
        {
            "data/prepared/DIA.npz": lambda content: content[:-100],
            "results/records/twsvm/DIA/adm.json": lambda content: b"",
        },
    ]:
        for name, spoil in spoils.items():
            stat = Path(name).stat()
            Path(name).write_bytes(spoil(Path(name).read_bytes()))
            os.utime(name, ns=(stat.st_atime_ns, stat.st_mtime_ns))  # the date gives nothing away
        printed = snakemake(".", RUNS)
        assert all(f"{name} is cut off or edited" in printed for name in spoils)
        assert numbers(".") == before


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
    assert not Path("results").exists() and not Path("data").exists()


def test_repeated_config_key_is_named_with_its_line():
    files.write("config/config.yaml", "repeats: 1\nrepeats: 2\n")
    assert "line 2: 'repeats' appears twice" in snakemake(".", code=2)


def test_cut_off_data_file_is_refused_as_bad_input():
    write_config(".", config(experiment(problem="twsvm", instances=["BUPA"])))
    files.write("data/raw/bupa.data", "1,2,3,4,5,6,1\n1,2,3,4,5,7,2\n")
    printed = run([sys.executable, "-m", "ripadm", "run", "--cores", "2"], ".", code=2)
    assert printed.count("\n") < 12 and "Its log: logs/datasets/BUPA.log" in printed
    assert "data/raw/bupa.data is not the BUPA data set: it has 2 rows" in printed
    assert Path("data/raw/bupa.data").exists() and not Path(RUNS).exists()
