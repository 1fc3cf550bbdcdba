"""`ripadm run` in bad surroundings: odd file names, a bad disk, a kill, a closed terminal."""

import errno
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from ripadm.benchmark.pipeline import host
from ripadm.commands import snakemake_main
from support import config, copy_checkout, experiment, ripadm_run, run, wait_until, write_config

RUN = [sys.executable, "-m", "ripadm", "run", "--cores", "1"]
RECORD = "results/records/ces/10/mine.json"
# PDIPM, but it waits for as long as the file `hold` exists.
WAITING = """
import os, pathlib, time
from ripadm.methods.interior_point import pdipm

def iterate(problem, options):
    while os.path.exists("hold"):
        pathlib.Path("waiting").touch()
        time.sleep(0.1)
    yield from pdipm(problem, options)
"""


@pytest.fixture(autouse=True)
def small_build(own_folder):
    agent = experiment(name="agent", problem="ces", instances=[10], methods=["mine"])
    write_config(".", config(agent, methods={"mine": "mine.py"}))
    Path("mine.py").write_text(WAITING)


def locks():
    return list(Path(".snakemake/locks").glob("*"))


def test_files_named_like_pythons_own_modules_stop_no_build(tmp_path):
    """They lie beside the Snakefile, as they do for `make`."""
    clone = copy_checkout(tmp_path / "clone")
    for name in ("random", "signal", "select", "statistics", "yaml"):
        (clone / f"{name}.py").write_text("raise SystemError")
    variables = {**os.environ, "PYTHONPATH": str(clone / "workflow")}
    run([*RUN, RECORD, "--directory", tmp_path], clone, env=variables)
    assert Path(RECORD).exists()


def test_a_clusters_nodes_get_a_safe_path_only_if_a_file_would_hide_a_module():
    Path("mine.py").rename("named_like_no_module.py")
    assert host.safe_path_variables() == {}
    Path("random.py").touch()
    assert host.safe_path_variables() == {"PYTHONSAFEPATH": "1"}


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_disk_too_full_for_snakemakes_own_files_gets_one_line():
    """Every write to /dev/full finds no space. Here, the log and one further file lead there."""
    Path("Snakefile").write_text(
        "import logging\n"
        "logging.getLogger('snakemake.logging').addHandler(logging.FileHandler('/dev/full'))\n"
        "with open('/dev/full', 'w') as file: file.write('x')\n"
    )
    printed = ripadm_run(".", "--snakefile", "Snakefile", code=1)
    assert "error: cannot use the build's files: No space left on device. Free some" in printed
    assert printed.count("\n") <= 4


def test_a_read_only_folder_is_named_though_another_error_wraps_it():
    wrapper = RuntimeError()
    wrapper.__cause__ = OSError(errno.EROFS, "Read-only file system", ".snakemake")
    line = snakemake_main._about_the_disk(wrapper)
    assert line.startswith("error: cannot use .snakemake: Read-only") and "--directory" in line
    assert not snakemake_main._about_the_disk(FileNotFoundError(errno.ENOENT, "No such file"))


def test_a_kill_while_snakemake_starts_gets_one_line():
    Path("hold").touch()
    build = subprocess.Popen([*RUN, RECORD], stderr=subprocess.PIPE, text=True)
    wait_until(psutil.Process(build.pid).children)
    build.terminate()
    _, printed = build.communicate(timeout=120)
    assert build.returncode == 128 + signal.SIGTERM
    assert "same command goes on" in printed and "Traceback" not in printed


def test_closing_the_terminal_leaves_no_lock_and_no_process():
    Path("hold").touch()
    terminal, its_other_end = pty.openpty()
    # The shell leads the session, and passes the hang-up on by its end, as a user's shell does.
    build = subprocess.Popen(
        ["sh", "-c", '"$@"; exit', "sh", *RUN, RECORD],
        preexec_fn=lambda: (
            signal.signal(signal.SIGHUP, signal.SIG_DFL),
            os.login_tty(its_other_end),
        ),
    )
    os.close(its_other_end)
    try:
        wait_until(Path("waiting").exists)
        started = psutil.Process(build.pid).children(recursive=True)
        assert locks()
        os.close(terminal)
        build.wait(120)
        wait_until(lambda: not any(map(is_alive, started)))
    finally:
        Path("hold").unlink()
    assert not locks()
    ripadm_run(".", RECORD)
    assert Path(RECORD).exists()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_unlock_works_in_any_folder_and_writes_no_config():
    Path("elsewhere/.snakemake/locks").mkdir(parents=True)
    Path("elsewhere/.snakemake/locks/0.output.lock").write_text(RECORD)
    ripadm_run("elsewhere", "--unlock")
    assert not list(Path("elsewhere/.snakemake/locks").glob("*"))
    assert [path.name for path in Path("elsewhere").iterdir()] == [".snakemake"]
