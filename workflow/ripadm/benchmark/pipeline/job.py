"""A job as its rule defines it today: its command, its parameters, its code and its files."""

import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ripadm.benchmark.experiments import stamps
from ripadm.benchmark.pipeline import code
from ripadm.benchmark.pipeline.code import Calls

_START = r""""$RIPADM_PYTHON" -P "$RIPADM_LAUNCH" <(printf '%s\0' """
_NAME = re.compile(re.escape(_START) + r"(\w+) ")
_NO_PART_OF_THE_RESULT = ("calls", "timeout")  # of a rule's parameters


@dataclass(frozen=True, eq=False)
class Job:
    """What a job's stamp is compared with."""

    name: str  # of its module in `jobs/`
    parameters: dict[str, str]  # digests, with that of the command under "command"
    calls: Calls
    code: str  # the digest of all that `calls` leads to
    inputs: list[str]
    outputs: list[str]


def command(name: str, *flags: str) -> str:
    """Make the shell command for a module of `jobs/`. `runner.py` says how it reads the flags.

    The command names no path of the installation, so moving the folder reruns nothing. The system
    limits the length of a program's arguments, but not of those of the shell's own `printf`. So the
    words reach the job as a file.
    """
    words = " ".join([name, *flags, "--written {output:q} --log {log:q}"])
    return f"{_START}{words})"


def set_environment(in_conda: bool) -> None:
    """Set the variables that the commands use, for the jobs to inherit."""
    os.environ["RIPADM_PYTHON"] = "python" if in_conda else sys.executable
    os.environ["RIPADM_LAUNCH"] = str(Path(__file__).with_name("launch.py"))


def name_in(shell_command: str | None) -> str | None:
    """Return the module that a rule's command runs, or None if the rule is not one of ours."""
    found = _NAME.match(shell_command or "")
    return found[1] if found else None


def define(
    shell_command: str, params: dict[str, Any], inputs: list[str], outputs: list[str]
) -> Job:
    """Define the job of one of our rules. `params` may have `calls`, for code that it names."""
    name = name_in(shell_command)
    assert name is not None
    calls = params.get("calls", Calls())
    calls = calls._replace(names=(f"{__package__}.jobs.{name}", *calls.names))
    parameters = {"command": stamps.digest_of(shell_command)}
    for key, value in params.items():
        if key not in _NO_PART_OF_THE_RESULT:
            parameters[key] = stamps.digest_of(value)
    return Job(name, parameters, calls, code.digest(calls), list(dict.fromkeys(inputs)), outputs)
