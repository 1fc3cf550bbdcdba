"""The CPU time of the processes that a user's code starts.

The clock of a run cannot read it, since that takes longer than most iterations. So it is read
before and after a whole run, and added to the run's time.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import psutil

from ripadm.driver import Result

# The system counts a process's time in ticks, so less than this may belong to something else.
LEAST_SECONDS = 0.02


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
    return replace(result, cpu_seconds=result.cpu_seconds + seconds), True


def _seconds_so_far() -> float:
    """Add up the time of all descendants. That of a finished one has passed to its parent."""
    this_process = psutil.Process()
    own = this_process.cpu_times()
    seconds = own.children_user + own.children_system
    for child in this_process.children(recursive=True):
        with suppress(psutil.Error):  # it has just ended
            times = child.cpu_times()
            seconds += times.user + times.system + times.children_user + times.children_system
    return seconds
