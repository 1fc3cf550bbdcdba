"""What happens when the program that runs CVX fails, hangs or is interrupted."""

import os
import signal
import subprocess
import sys
import time

import pytest

from ripadm.benchmark.cvx.session import run_script
from ripadm.inputs.errors import InputError
from support import ROOT


@pytest.fixture
def python():
    """The real one, since these tests look at the processes."""
    return sys.executable


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def have_ended(processes):
    """A zombie has ended too: it only waits for its parent to notice."""
    command = ["ps", "-o", "stat=", "-p", ",".join(map(str, processes))]
    states = subprocess.run(command, capture_output=True, text=True).stdout.split()
    return all(state.startswith("Z") for state in states)


@pytest.mark.parametrize(
    ("behaviour", "cause"),
    [
        ("error", "ERROR: the MEX files are missing. Check"),
        ("crash", "exit code 1 and no answer, after printing: no licence. Check"),
    ],
)
def test_a_failure_gives_one_line_with_its_cause(installation, monkeypatch, behaviour, cause):
    monkeypatch.setenv("STAND_IN", behaviour)
    with pytest.raises(InputError, match=cause) as raised:
        run_script(installation, {}, time_limit=60)
    assert "\n" not in str(raised.value)


def test_a_program_that_cannot_start_gives_one_line(installation, monkeypatch):
    monkeypatch.setenv("PATH", str(installation.folder))
    with pytest.raises(InputError, match=r"CVX failed in octave: .*No such file"):
        run_script(installation, {}, time_limit=60)


def test_a_time_out_leaves_no_process(installation, monkeypatch, logged):
    monkeypatch.setenv("STAND_IN", "hang")
    with pytest.raises(InputError, match="more than 3 seconds"):
        run_script(installation, {}, time_limit=3)
    wait_until(lambda: have_ended(logged()["processes"]), seconds=10)


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_job_leaves_no_process(installation, tmp_path, logged, sent):
    code = (
        "import signal\n"
        "from pathlib import Path\n"
        "from ripadm.benchmark.cvx import installation, session\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "session.run_script(installation.Installation(Path()), {}, 100)\n"
    )
    changes = {"PYTHONPATH": str(ROOT / "workflow"), "STAND_IN": "hang", "TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", code], env={**os.environ, **changes}) as job:
        wait_until((tmp_path / "log.json").exists)
        assert not have_ended(logged()["processes"])
        job.send_signal(sent)
    wait_until(lambda: have_ended(logged()["processes"]), seconds=10)
