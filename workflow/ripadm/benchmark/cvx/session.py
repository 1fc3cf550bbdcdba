"""Runs the driver, which is the MATLAB code in `driver/`, in a temporary folder.

The driver reads `request.mat` there, and writes `answer.mat`, or else `failure.txt` with the cause.
A whole run also adds a line to `progress.txt` for each iteration. The driver finds the folders in
environment variables, so no path ever becomes part of a command.
"""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from textwrap import shorten
from typing import Any

from scipy.io import loadmat, savemat

from ripadm.benchmark.cvx.installation import MANUAL, Installation
from ripadm.inputs.errors import InputError

DRIVER = Path(__file__).with_name("driver")
CVX_FOLDER_VARIABLE = "RIPADM_CVX_FOLDER"
WORKING_FOLDER_VARIABLE = "RIPADM_CVX_WORKING_FOLDER"
LONGEST_CAUSE = 300  # characters of a failure's message that are passed on
SECONDS_BETWEEN_LOOKS = 1.0  # at a running program's progress

# MATLAB first runs the user's startup.m, which may leave the folder that it was started in.
_STATEMENT = f"cd(getenv('{WORKING_FOLDER_VARIABLE}')); cvx_steps"
_ARGUMENTS = {
    "octave": ["--norc", "--no-history", "--no-window-system", "--quiet", "--eval", _STATEMENT],
    "matlab": ["-singleCompThread", "-batch", _STATEMENT],
}
_ONE_THREAD = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}

# cvx_setup ends by saving the search path and CVX's preferences in the user's files. A function in
# the working folder hides others of its name, so these two keep it from saving anything.
_SAVE_NOTHING = {
    "savepath.m": "function failed = savepath(varargin)\nfailed = 0;\n",
    "cvx_save_prefs.m": "function cvx_save_prefs(varargin)\n",
}


@dataclass(frozen=True)
class Ending:
    """How the driver ended, and what it had answered by then."""

    answer: dict[str, Any] | None
    failure: str = ""  # the cause, unless it ended well
    ran_out_of_time: bool = False
    was_killed: bool = False  # by something else than our time limit


def run_script(
    installation: Installation, request: Mapping[str, Any], time_limit: float
) -> dict[str, Any]:
    """Hand `request` to the driver, and return its answer. `time_limit` is in seconds of wall time.

    If CVX fails or is too slow, this raises `InputError` with the cause.
    """
    ending = follow(installation, request, time_limit, on_progress=print)
    if ending.failure or ending.answer is None:
        raise failure(installation, ending.failure)
    return ending.answer


def follow(
    installation: Installation,
    request: Mapping[str, Any],
    time_limit: float,
    on_progress: Callable[[str], None],
) -> Ending:
    """Hand `request` to the driver, and pass on each line of its progress as it appears."""
    with tempfile.TemporaryDirectory(prefix="ripadm-cvx-") as name:
        folder = Path(name)
        for file in DRIVER.glob("*.m"):
            shutil.copyfile(file, folder / file.name)
        for file_name, text in _SAVE_NOTHING.items():
            (folder / file_name).write_text(text)
        savemat(folder / "request.mat", request, oned_as="column")

        progress = _Progress(folder / "progress.txt", on_progress)
        try:
            with _running(installation, folder) as program:
                exit_code = _wait(program, time_limit, progress)
        except OSError as error:
            return Ending(None, str(error))
        progress.pass_on_new_lines()

        answer = _answer(folder)
        if exit_code is None:
            return Ending(answer, f"it took more than {time_limit:g} seconds", ran_out_of_time=True)
        if exit_code != 0 or answer is None or (folder / "failure.txt").exists():
            return Ending(answer, _cause(folder, exit_code), was_killed=exit_code < 0)
        return Ending(answer)


class _Progress:
    """The file to which the driver adds lines while it runs."""

    def __init__(self, path: Path, on_line: Callable[[str], None]) -> None:
        self.path = path
        self.on_line = on_line
        self.lines_passed_on = 0

    def pass_on_new_lines(self) -> None:
        if not self.path.exists():
            return
        *whole_lines, _unfinished = self.path.read_text(errors="replace").split("\n")
        for line in whole_lines[self.lines_passed_on :]:
            self.on_line(line)
        self.lines_passed_on = len(whole_lines)


@contextmanager
def _running(installation: Installation, folder: Path) -> Iterator[subprocess.Popen[bytes]]:
    """Start the driver in `folder` on one thread, and end it when the block ends."""
    command = [installation.program, *_ARGUMENTS[installation.program]]
    folders = {CVX_FOLDER_VARIABLE: str(installation.folder), WORKING_FOLDER_VARIABLE: str(folder)}
    with (folder / "output.txt").open("wb") as output, _process_group() as group:
        program = subprocess.Popen(
            command,
            cwd=folder,
            env={**os.environ, **_ONE_THREAD, **folders},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            process_group=group,
        )
        try:
            yield program
        finally:
            program.kill()
            program.wait()


def _wait(program: subprocess.Popen[bytes], time_limit: float, progress: _Progress) -> int | None:
    """Return the program's exit code, or None if it is still running at the time limit."""
    deadline = time.monotonic() + time_limit
    while time.monotonic() < deadline:
        with suppress(subprocess.TimeoutExpired):
            return program.wait(SECONDS_BETWEEN_LOOKS)
        progress.pass_on_new_lines()
    return None


@contextmanager
def _process_group() -> Iterator[int]:
    """Yield the id of a new process group, whose members are all killed at the end of the block.

    The group's leader is a shell that waits for its input to close. That also happens if Python is
    itself killed, as a cluster does to a job at its time limit, so nothing is ever left running.
    """
    command = ["/bin/sh", "-c", "read line; kill -s KILL 0"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0) as leader:
        yield leader.pid


def _answer(folder: Path) -> dict[str, Any] | None:
    try:
        return loadmat(folder / "answer.mat", simplify_cells=True)
    except Exception:  # it is missing, or the program was ended while it wrote the file
        return None


def _cause(folder: Path, exit_code: int) -> str:
    """Say why there is no answer: in the driver's words, or else by the program's last line."""
    failure = folder / "failure.txt"
    if failure.exists():
        return failure.read_text(errors="replace")
    cause = f"it ended with exit code {exit_code} and no answer"
    lines = (folder / "output.txt").read_text(errors="replace").strip().splitlines()
    if lines:
        cause += f", after printing: {lines[-1]}"
    return cause


def failure(installation: Installation, cause: str) -> InputError:
    """Make the error for a driver that gave no usable answer."""
    one_line = shorten(cause, LONGEST_CAUSE).rstrip(".")
    return InputError(
        f"CVX failed in {installation.program}: {one_line}. Check that cvx_setup succeeds in "
        f"{str(installation.folder)!r} ({MANUAL})."
    )
