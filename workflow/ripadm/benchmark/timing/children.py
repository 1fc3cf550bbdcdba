"""The processes that a user's code starts: their CPU time, and ending them.

The clock of a run cannot read their time, since that takes longer than most iterations. So it is
read before and after a whole run, and added to the run's time.
"""

import os
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import psutil

from ripadm.driver import Result

# The system counts a process's time in ticks, so less than this may belong to something else.
LEAST_SECONDS = 0.02
DYING_SECONDS = 1.0  # how long to wait for processes that have been killed
_ASLEEP = "SIZ"  # states of a thread in Linux: sleeping, idle, ended


def counted_in(run: Callable[[], Result]) -> tuple[Result, bool]:
    """Call `run`, and add the time of child processes. Also return whether there was any."""
    before = _seconds_so_far()
    result = run()
    seconds = _seconds_so_far() - before
    if seconds < LEAST_SECONDS:
        return result, False
    warnings.warn(
        f"{result.method} used child processes. Their CPU time is in the run's total, but not in "
        "its trace or its time limit.",
        stacklevel=1,
    )
    cpu_seconds = result.cpu_seconds + seconds
    method_seconds = result.method_seconds + seconds
    return replace(result, cpu_seconds=cpu_seconds, method_seconds=method_seconds), True


def _seconds_so_far() -> float:
    """Add up the time of all descendants. That of a finished one has passed to its parent."""
    own = os.times()  # on macOS, psutil gives 0 for finished children
    return own.children_user + own.children_system + _seconds_of(_descendants())


def _descendants() -> list[psutil.Process]:
    return psutil.Process().children(recursive=True)


def _seconds_of(processes: Iterable[psutil.Process]) -> float:
    seconds = 0.0
    for process in processes:
        with suppress(psutil.Error):  # it has just ended
            times = process.cpu_times()
            seconds += times.user + times.system + times.children_user + times.children_system
    return seconds


class Survey(NamedTuple):
    """What a family is doing. The recent seconds are the CPU time since the last survey."""

    cpu_seconds: float  # of its head alone, from its start
    recent_seconds: float
    recent_seconds_of_children: float
    all_sleep: bool


class Family:
    """All descendants of this process, which has started only one of them, their head."""

    def __init__(self, head: int) -> None:
        self._head = head
        self._members: set[psutil.Process] = set()
        self._seconds_of_head = 0.0
        self._seconds_of_children = 0.0

    def survey(self) -> Survey:
        self._find_members()
        of_head = self._seconds_of_head
        with suppress(psutil.Error):
            times = psutil.Process(self._head).cpu_times()
            of_head = times.user + times.system
        of_children = _seconds_of(self._members) - of_head
        recent_of_children = max(of_children - self._seconds_of_children, 0.0)
        recent = of_head - self._seconds_of_head + recent_of_children
        self._seconds_of_head = of_head
        self._seconds_of_children = of_children
        return Survey(of_head, recent, recent_of_children, all(map(_sleeps, self._members)))

    def kill(self) -> None:
        """Kill the members, and any that they start meanwhile."""
        killed: set[psutil.Process] = set()
        while left := self._find_members() - killed:
            for member in left:
                with suppress(psutil.Error):
                    member.kill()
            killed |= left
        psutil.wait_procs(killed, timeout=DYING_SECONDS)

    def _find_members(self) -> set[psutil.Process]:
        """Keep the earlier ones, since outside Linux an orphan is no longer a descendant."""
        self._members = {member for member in self._members if member.is_running()}
        self._members.update(_descendants())
        return self._members


def _sleeps(process: psutil.Process) -> bool:
    """False if a thread waits for a core or a disk, as on a busy machine. Only Linux tells this."""
    with suppress(OSError):  # it has just ended
        for thread in Path(f"/proc/{process.pid}/task").iterdir():
            _, _, after_the_name = (thread / "stat").read_bytes().rpartition(b") ")
            if after_the_name[:1].decode() not in _ASLEEP:
                return False
    return True
