"""A run that calls a user's method, distance or problem. Whatever these do, it has a result.

It is carried out under `supervisor.py`, and reports each row of its trace as it goes. So a run that
has to be ended, or that crashes, still shows how far it came.
"""

import math
import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from ripadm import clock, driver
from ripadm.benchmark.experiments.spec import GRACE_SHARE, OwnFiles
from ripadm.benchmark.timing import children, measure
from ripadm.benchmark.timing.cold_start import ColdStart
from ripadm.benchmark.timing.measure import Arguments, Timed
from ripadm.benchmark.timing.supervisor import Channel, Halted, supervised
from ripadm.driver import Result
from ripadm.inputs import advice, checks
from ripadm.inputs.errors import InputError
from ripadm.problems.base import Problem

# The driver ends a run between two iterations, which keeps its last point. The supervisor leaves it
# this long after the time limit to do so, and `GRACE_SHARE` of the limit.
GRACE_SECONDS = 2.0
# Loading a file and warming it up are not timed. Each may take as long as the time limit, and at
# least this many CPU seconds, for its imports and its compilation.
LOADING_SECONDS = 60.0
WARM_UP_SECONDS = 10.0

T = TypeVar("T")
# A set-up returns the problem, the arguments without the time limit, and any facts about the run
# that its caller needs. It is given the function that loads the user's method and distance, which
# takes the method's parameters from a `grid`.
Load = Callable[[dict[str, Any]], Arguments]
SetUp = Callable[[Load], tuple[Problem, Arguments, T]]


def solve(
    set_up: SetUp[T], own_files: OwnFiles, time_limit: float | None, repeats: int
) -> tuple[Timed, T]:
    """Set a run up, and time it up to `repeats` times. Also return the set-up's facts.

    A fault in the set-up is bad input, and any later one is the run's result.
    """
    if time_limit is not None:
        checks.positive("time_limit", time_limit)
    work = partial(_carry_out, set_up, own_files, time_limit, repeats)
    try:
        return supervised(work, own_files.paths)
    except Halted as halt:
        if not halt.reports:
            raise InputError(f"{halt}. {_advice_on_loading(halt)}") from None
        facts, *rows = halt.reports
        return Timed([_result_of(halt, rows)]), facts


def untimed_limit(time_limit: float | None, least: float) -> float:
    """Return the CPU seconds for something that a run's time limit does not count."""
    return math.inf if time_limit is None else max(time_limit, least)


# ---- In the worker


# This stands for a row until an attempt has one.
_START = {"iteration": 0, "cpu_seconds": 0.0, "method_seconds": 0.0}


class _Row(NamedTuple):
    values: Mapping[str, float]  # of the trace
    cpu_seconds: float  # of the worker, at that moment


class _Watcher:
    """Passes on to the supervisor what the driver says about one attempt at the run."""

    def __init__(self, channel: Channel, time_limit: float | None) -> None:
        self._channel = channel
        self._grace = GRACE_SECONDS + GRACE_SHARE * (time_limit or math.inf)
        self.allow(time_limit or math.inf)
        self.traced(_START)

    def allow(self, seconds: float) -> None:
        self._channel.allow(max(seconds, 0.0) + self._grace)

    def traced(self, row: Mapping[str, float]) -> None:
        self._channel.report(_Row(row, time.process_time()))


def _carry_out(
    set_up: SetUp[T], own_files: OwnFiles, time_limit: float | None, repeats: int, channel: Channel
) -> tuple[Timed, T]:
    def load(from_the_grid: dict[str, Any]) -> Arguments:
        channel.allow(untimed_limit(time_limit, LOADING_SECONDS))
        loaded = measure.own_arguments(own_files, from_the_grid)
        channel.allow(math.inf)
        return loaded

    def problem_and_arguments() -> tuple[Problem, Arguments]:
        channel.allow(math.inf)
        problem, given, _ = set_up(load)
        return problem, given

    problem, given, facts = set_up(load)
    channel.report(facts)
    cold_start = ColdStart((problem, given), problem_and_arguments)

    def attempt(limit: float | None, **changes: Any) -> Result:
        problem, given = cold_start.get()
        with driver.watched_by(_Watcher(channel, limit)):
            return driver.solve(problem, **(given | changes), time_limit=limit)

    def timed_attempt(**changes: Any) -> tuple[Result, bool]:
        return children.counted_in(partial(attempt, time_limit, **changes))

    with threadpool_limits(1), clock.counting_all_threads():
        if not measure.is_for_an_outside_solver(given):
            warm_up = _warm_up(attempt, time_limit)
            if warm_up is not None and warm_up.status == "time_limit":  # it would do so again
                return Timed([warm_up]), facts
        return measure.repeated(timed_attempt, given, repeats), facts


class _WarmedUp(BaseException):
    """Leaves a run without the driver's search for a proof that it could not have converged."""


def _warm_up(attempt: Callable[..., Result], time_limit: float | None) -> Result | None:
    """Take the first iterations, so that no compilation is timed. Return the result if they end."""

    def stop_when_warm(iteration: int, _objective: float, _residual: float) -> None:
        if iteration >= measure.OWN_WARM_UP_ITERATIONS:
            raise _WarmedUp

    limit = None if time_limit is None else untimed_limit(time_limit, WARM_UP_SECONDS)
    with warnings.catch_warnings(action="ignore"), suppress(_WarmedUp):
        return attempt(limit, progress=stop_when_warm)
    return None


# ---- After a halt


def _result_of(halt: Halted, rows: list[_Row]) -> Result:
    """Make a result from the rows of the last attempt. Its point is lost."""
    trace: dict[str, list[float]] = {}
    for row in rows:
        if row.values["iteration"] <= 1:
            trace = {}
        if row.values["iteration"] >= 1:
            driver.extend_trace(trace, row.values)
    last = rows[-1] if rows else _Row(_START, halt.cpu_seconds)
    seconds_since = max(halt.cpu_seconds - last.cpu_seconds, 0.0)
    iterations = int(last.values["iteration"])
    message = str(halt)
    if halt.is_overdue:
        iterations = max(iterations, 1)  # as the driver counts a first iteration that is cut short
        message += f". Look for a loop or a wait without end, or raise {_time_limit()}"
    return Result(
        status="time_limit" if halt.is_overdue else "failed",
        objective=last.values.get("objective", math.nan),
        iterations=iterations,
        primal_residual=last.values.get("primal_residual", math.nan),
        dual_residual=math.nan,
        cpu_seconds=last.values["cpu_seconds"] + seconds_since,
        x=np.empty(0),
        z=np.empty(0),
        y=np.empty(0),
        trace=trace,
        message=message,
        method_seconds=last.values["method_seconds"] + seconds_since,
    )


def _advice_on_loading(halt: Halted) -> str:
    if halt.is_overdue:
        return f"Correct the file so that it loads, or raise {_time_limit()}."
    return "Correct the file."


def _time_limit() -> str:
    return advice.option("time_limit")
