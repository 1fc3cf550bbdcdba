"""Where the user's CVX is, and which program runs it."""

import shutil
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ripadm.inputs.errors import InputError

MANUAL = "https://cvxr.com/cvx/doc/install.html"
EXAMPLE = "`cvx: {folder: ~/cvx, program: octave}`"
PROGRAMS = ("octave", "matlab")


@dataclass(frozen=True)
class Installation:
    """A copy of CVX, and the program to run it in."""

    folder: Path  # the one that holds cvx_setup.m
    program: str = "octave"  # one of `PROGRAMS`, to be found on PATH


def find_installation(entry: Mapping[str, str] | None) -> Installation:
    """Check the config's entry `cvx`, and return what it names. None means that it is absent.

    This starts no program, so it is quick enough to call before any job runs.
    """
    if not isinstance(entry, Mapping) or not isinstance(entry.get("folder"), str):
        raise InputError(
            f"timing with CVX needs CVX, and Octave or MATLAB. Install them ({MANUAL}), "
            f"and add {EXAMPLE} to the config."
        )

    folder = Path(entry["folder"])
    try:
        folder = folder.expanduser().absolute()
        holds_cvx = (folder / "cvx_setup.m").is_file()
    except (OSError, RuntimeError):  # a folder that may not be read, or the ~ of an unknown user
        holds_cvx = False
    if not holds_cvx:
        raise InputError(
            f"found no CVX in {str(folder)!r}. Install it ({MANUAL}), and set cvx.folder to the "
            "folder that holds cvx_setup.m."
        )

    program = entry.get("program", Installation.program)
    if program not in PROGRAMS:
        raise InputError(f"cvx.program must be octave or matlab, not {program!r}.")
    if shutil.which(program) is None:
        raise InputError(
            f"CVX needs {program}, which is not on PATH. Install it or add its folder to PATH, or "
            f"change cvx.program ({MANUAL})."
        )
    return Installation(folder, program)


def installation_for(output: str, entry: Mapping[str, str] | None) -> Installation | None:
    """Return the installation with which to measure `output`, or None to keep that file as it is.

    A build without CVX must not fail over what an earlier one measured with it. The report uses
    such a file only if it is of the build's own data.
    """
    try:
        return find_installation(entry)
    except InputError:
        if not Path(output).exists():
            raise
    warnings.warn(kept_remark(output), stacklevel=1)
    return None


def kept_remark(output: str) -> str:
    return f"There is no CVX to measure {output} again, so it is kept as it was."
