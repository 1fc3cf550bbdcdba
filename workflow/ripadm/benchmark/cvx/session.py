"""Runs `cvx_steps.m` in Octave or MATLAB, in a temporary folder.

The script reads `request.mat` there, and writes `answer.mat`, or else `failure.txt` with the cause.
It finds CVX's folder in an environment variable, so no path ever becomes part of a command.
"""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from textwrap import shorten
from typing import Any

from scipy.io import loadmat, savemat

from ripadm.benchmark.cvx.installation import MANUAL, Installation
from ripadm.inputs.errors import InputError

SCRIPT = Path(__file__).with_name("cvx_steps.m")
FOLDER_VARIABLE = "RIPADM_CVX_FOLDER"
LONGEST_CAUSE = 300  # characters of a failure's message that are passed on

_ARGUMENTS = {
    "octave": ["--norc", "--no-history", "--no-window-system", "--quiet", "--eval", SCRIPT.stem],
    "matlab": ["-singleCompThread", "-batch", SCRIPT.stem],
}
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}

# cvx_setup ends by saving the search path and CVX's preferences in the user's files. A function in
# the working folder hides others of its name, so these two keep it from saving anything.
_SAVE_NOTHING = {
    "savepath.m": "function failed = savepath(varargin)\nfailed = 0;\n",
    "cvx_save_prefs.m": "function cvx_save_prefs(varargin)\n",
}


def run_script(
    installation: Installation, request: Mapping[str, Any], time_limit: float
) -> dict[str, Any]:
    """Hand `request` to the script, and return its answer. `time_limit` is in seconds of wall time.

    If CVX fails or is too slow, this raises `InputError` with the cause.
    """
    with tempfile.TemporaryDirectory(prefix="ripadm-cvx-") as name:
        folder = Path(name)
        shutil.copy(SCRIPT, folder)
        for file, text in _SAVE_NOTHING.items():
            (folder / file).write_text(text)
        savemat(folder / "request.mat", request, oned_as="column")

        try:
            exit_code = _run_program(installation, folder, time_limit)
        except subprocess.TimeoutExpired:
            raise _failure(installation, f"it took more than {time_limit:g} seconds") from None
        except OSError as error:
            raise _failure(installation, str(error)) from None

        if exit_code != 0 or not (folder / "answer.mat").exists():
            raise _failure(installation, _cause(folder, exit_code))
        return loadmat(folder / "answer.mat", simplify_cells=True)


def _run_program(installation: Installation, folder: Path, time_limit: float) -> int:
    """Run the script in `folder` on one thread, and return the program's exit code."""
    command = [installation.program, *_ARGUMENTS[installation.program]]
    environment = {**os.environ, **_ONE_THREAD, FOLDER_VARIABLE: str(installation.folder)}
    with (folder / "output.txt").open("wb") as output, _process_group() as group:
        program = subprocess.Popen(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            process_group=group,
        )
        try:
            return program.wait(time_limit)
        finally:
            program.kill()
            program.wait()


@contextmanager
def _process_group() -> Iterator[int]:
    """Yield the id of a new process group, whose members are all killed at the end of the block.

    The group's leader is a shell that waits for its input to close. That also happens if Python is
    itself killed, as a cluster does to a job at its time limit, so nothing is ever left running.
    """
    command = ["/bin/sh", "-c", "read line; kill -s KILL 0"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0) as leader:
        yield leader.pid


def _cause(folder: Path, exit_code: int) -> str:
    """Say why there is no answer: in the script's words, or else by the program's last line."""
    failure = folder / "failure.txt"
    if failure.exists():
        return failure.read_text(errors="replace")
    cause = f"it ended with exit code {exit_code} and no answer"
    lines = (folder / "output.txt").read_text(errors="replace").strip().splitlines()
    if lines:
        cause += f", after printing: {lines[-1]}"
    return cause


def _failure(installation: Installation, cause: str) -> InputError:
    one_line = shorten(cause, LONGEST_CAUSE).rstrip(".")
    return InputError(
        f"CVX failed in {installation.program}: {one_line}. Check that cvx_setup succeeds in "
        f"{str(installation.folder)!r} ({MANUAL})."
    )
