"""The clock that times every run, and the deadline that a run's time limit sets.

The clock shows the CPU time of the calling thread, so runs in other threads do not add to it. Nor
do the further threads that BLAS may start, which is why timed runs give it only one.

Some libraries are slow to load and needed by few runs, so they are imported in mid-run. That can
take longer than the run itself, and says nothing about the method. Code that may be timed therefore
gets such a library from `library`, which keeps the import off the clock.

One iteration of a method can take far longer than the time limit. So each long loop inside one
calls `check_deadline`, which does nothing unless the caller is inside a block of `limited`.
"""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from time import thread_time
from typing import Any


class OutOfTime(BaseException):
    """The deadline has passed. This is no `Exception`, so that no handler of errors swallows it."""


class _ThreadState(threading.local):
    loading_seconds = 0.0
    deadline = math.inf  # a reading of `now`


_state = _ThreadState()


def now() -> float:
    """Return the time in CPU seconds. Only the difference between two readings has a meaning."""
    return thread_time() - _state.loading_seconds


def library(name: str) -> Any:
    """Return the module `name`. If it has to be imported, the clock stands still meanwhile."""
    start = thread_time()
    module = import_module(name)  # this also waits if another thread is importing it
    _state.loading_seconds += thread_time() - start
    return module


# ---- The deadline


@contextmanager
def limited(seconds: float) -> Iterator[None]:
    """Inside the block, set the deadline to `seconds` from now, unless it is earlier already."""
    outer_deadline = _state.deadline
    _state.deadline = min(outer_deadline, now() + seconds)
    try:
        yield
    finally:
        _state.deadline = outer_deadline


def postpone_deadline(seconds: float) -> None:
    """Give back time that was spent on something other than the run."""
    _state.deadline += seconds


def remaining() -> float:
    """Return the CPU seconds until the deadline: ∞ without one, and negative after it."""
    if _state.deadline == math.inf:
        return math.inf
    return _state.deadline - now()


def check_deadline() -> None:
    """Raise `OutOfTime` if the deadline has passed."""
    if remaining() <= 0:
        raise OutOfTime
