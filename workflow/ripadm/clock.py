"""The clock that times every run, and the deadline that a run's time limit sets.

The clock shows the CPU time of the calling thread, so runs in other threads do not add to it. Nor
do the further threads that BLAS may start. Timed runs give BLAS only one, but that cannot be done
with every BLAS, such as Apple's Accelerate. So a command or a job, which has its process to itself,
times its runs inside a block of `counting_all_threads`.

Some libraries are slow to load and needed by few runs, so they are imported in mid-run. That can
take longer than the run itself, and says nothing about the method. Code that may be timed therefore
gets such a library from `library`, which keeps the import off the clock.

A run has two times. `now` counts all of it, and `method_now` leaves out what happens inside a block
of `not_the_methods_work`, such as the restating of a problem for an outside solver.

One iteration of a method can take far longer than the time limit. So each long loop inside one
calls `check_deadline`, which does nothing unless the caller is inside a block of `limited`.
"""

import math
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from time import process_time, sleep, thread_time
from typing import Any

# A library reads these as it loads, to decide how many threads to start.
THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS")
POLL_SECONDS = 0.02  # between two looks at the other threads; longer than a tick of the system
MOST_POLLS = 25  # BLAS's threads go to sleep well within this many
IDLE_SECONDS = 1e-4  # threads that use less CPU time than this between two looks are asleep


class OutOfTime(BaseException):
    """The deadline has passed. This is no `Exception`, so that no handler of errors swallows it."""


class _ThreadState(threading.local):
    counts_all_threads = False
    offset = 0.0  # keeps the clock from jumping when `counts_all_threads` changes
    loading_seconds = 0.0
    other_work_seconds = 0.0
    deadline = math.inf  # a reading of `now`


_state = _ThreadState()


def now() -> float:
    """Return the time in CPU seconds. Only the difference between two readings has a meaning."""
    return _cpu_seconds() + _state.offset - _state.loading_seconds


def method_now() -> float:
    """Return the time on a clock that stands still during `not_the_methods_work`."""
    return now() - _state.other_work_seconds


@contextmanager
def not_the_methods_work() -> Iterator[None]:
    """Count the block's time for the run, but not for its method."""
    start = method_now()
    try:
        yield
    finally:
        _state.other_work_seconds += method_now() - start


def library(name: str) -> Any:
    """Return the module `name`. If it has to be imported, the clock stands still meanwhile."""
    start = _cpu_seconds()
    module = import_module(name)  # this also waits if another thread is importing it
    _state.loading_seconds += _cpu_seconds() - start
    return module


def _cpu_seconds() -> float:
    return process_time() if _state.counts_all_threads else thread_time()


# ---- Counting all threads


@contextmanager
def counting_all_threads() -> Iterator[None]:
    """Inside the block, the calling thread's clock and deadline count every thread of the process.

    BLAS's threads keep their cores busy for a while after they start or finish work, which is no
    part of a run. So the block begins when they are asleep, and a library that is loaded inside it
    is told to start none. Limit the threads of those that are already loaded with threadpoolctl.
    """
    counted_all_before = _state.counts_all_threads
    _wait_for_other_threads_to_sleep()
    _switch(counts_all_threads=True)
    try:
        with _one_thread_for_new_libraries():
            yield
    finally:
        _switch(counts_all_threads=counted_all_before)


def _switch(counts_all_threads: bool) -> None:
    """Change what the clock counts, and let it go on from its present reading."""
    reading = _cpu_seconds()
    _state.counts_all_threads = counts_all_threads
    _state.offset += reading - _cpu_seconds()


def _wait_for_other_threads_to_sleep() -> None:
    """Return at once if the process has had no other thread, and give up on one that stays busy."""
    used_before = 0.0
    for _ in range(MOST_POLLS):
        used = process_time() - thread_time()
        if used - used_before < IDLE_SECONDS:
            return
        used_before = used
        sleep(POLL_SECONDS)


@contextmanager
def _one_thread_for_new_libraries() -> Iterator[None]:
    before = {name: os.environ[name] for name in THREAD_VARIABLES if name in os.environ}
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    try:
        yield
    finally:
        for name in THREAD_VARIABLES:
            os.environ.pop(name, None)
        os.environ.update(before)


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
