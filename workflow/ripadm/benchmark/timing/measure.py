"""One run, repeated and timed on one thread, to one record.

The thesis reports the mean time of five repeats, and so does a record, unless the run is long.
A time counts all threads of the process, and its child processes. It includes the factorisations
and the stopping rule, and excludes imports, compilation, file access, tracing and the search for a
proof of infeasibility.
"""

import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ripadm import clock, driver
from ripadm.benchmark.experiments import machine
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import BUILT_IN, OwnFiles, Run
from ripadm.driver import Result, solve
from ripadm.methods import own
from ripadm.problems.base import Problem

REPEAT_BUDGET = 1.0  # CPU seconds after which a run is not repeated
# The first call of a library routine loads its code, which belongs to importing and not to the run.
# So a problem up to this size gets one untimed iteration first. Beyond it, loading is negligible.
WARM_UP_SIZE = 500
# A user's code may be compiled when it is first called, and again for other types of argument. So
# it gets this many untimed iterations, at any size.
OWN_WARM_UP_ITERATIONS = 3


class Timed(NamedTuple):
    """A run's result, and the CPU seconds of each repeat."""

    result: Result
    timings: list[float]
    has_children: bool = False  # whether the timings include child processes


def arguments(run: Run, optimum: float, own_files: OwnFiles = BUILT_IN) -> dict[str, Any]:
    """Return the arguments of `solve` that set the method and its stopping rule, but no limits."""
    given = asdict(run.settings)
    del given["max_iterations"], given["time_limit"]
    given["method"] = run.method
    # An infinite optimum is stored as NaN. Its sign makes no difference to the stopping rule.
    given["optimum"] = optimum if math.isfinite(optimum) else math.inf
    return given | own_arguments(own_files)


def own_arguments(own_files: OwnFiles) -> dict[str, Any]:
    """Load the user's method and distance, as arguments of `solve`."""
    given: dict[str, Any] = {}
    if own_files.method:
        given["method"] = own.load_method(own_files.method, own_files.method_parameters)
    if own_files.distance:
        given["distance"] = own.load_distance(own_files.distance)
    return given


def measure(run: Run, problem: Problem, about: dict[str, Any], repeats: int) -> Record:
    """Solve `problem` up to `repeats` times. `about` is what was stored with the instance.

    This is for built-in code. `own_runs.py` does the same for a user's.
    """
    given = arguments(run, optimum_in(about))
    time_limit = run.settings.time_limit
    limits: dict[str, Any] = {
        "max_iterations": run.settings.max_iterations,
        "time_limit": time_limit,
    }
    with threadpool_limits(1), clock.counting_all_threads():
        warm_up(problem, given, has_own_code=False, time_limit=time_limit)
        timed = repeated(lambda: (solve(problem, **given, **limits), False), repeats)
    return record_of_repeats(run, problem.size, about, timed)


def repeated(solve_once: Callable[[], tuple[Result, bool]], repeats: int) -> Timed:
    """Repeat a run within the budget. `solve_once` also says whether it had child processes."""
    result, has_children = solve_once()
    timings = [result.cpu_seconds]
    if result.status == "time_limit":
        return Timed(result, timings, has_children)
    while len(timings) < repeats and sum(timings) < REPEAT_BUDGET:
        again, _ = solve_once()
        if again.status == "failed" and result.status != "failed":  # its code keeps a state
            return Timed(again, [again.cpu_seconds], has_children)
        timings.append(again.cpu_seconds)
    return Timed(result, timings, has_children)


def warm_up(
    problem: Problem, given: dict[str, Any], has_own_code: bool, time_limit: float | None
) -> None:
    """Take a run's first iterations, so that loading and compiling its code are not timed later.

    `given` holds arguments of `solve`. A failure is left for the run itself to report.
    """
    if not has_own_code and problem.size > WARM_UP_SIZE:
        return
    iterations = OWN_WARM_UP_ITERATIONS if has_own_code else 1
    with (
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
        suppress(Exception, clock.OutOfTime),
        clock.limited(time_limit or math.inf),
    ):
        setup = driver.prepare(problem.current(), **given)
        for point in islice(setup.iterates(), iterations):
            setup.problem.objective(point)
            if setup.stopping_rule(point) is not None:
                break
            clock.check_deadline()


def record_of_repeats(run: Run, size: int, about: dict[str, Any], timed: Timed) -> Record:
    """Make the record that a job stores. `size` is the problem's."""
    message = timed.result.message
    if not message and run.method == "auto":
        message = timed.result.method  # the route that it took, which its name does not tell
    record = _record(run, size, about, timed.result)
    return replace(record, timings=timed.timings, message=message, has_children=timed.has_children)


def record_of(run: Run, problem: Problem, about: dict[str, Any], result: Result) -> Record:
    """Make the record of a single solve."""
    return _record(run, problem.size, about, result)


def _record(run: Run, size: int, about: dict[str, Any], result: Result) -> Record:
    return Record(
        run=run,
        status=result.status,
        message=result.message,
        objective=result.objective,
        optimum=optimum_in(about),
        iterations=result.iterations,
        primal_residual=result.primal_residual,
        dual_residual=result.dual_residual,
        timings=[result.cpu_seconds],
        trace=result.trace,
        source=about["source"],
        substitute=about["substitute"],
        fingerprint=about["fingerprint"],
        size=size,
        cpu_model=machine.cpu_model(),
        versions=machine.versions(),
    )


def optimum_in(about: dict[str, Any]) -> float:
    return math.nan if about["optimum"] is None else about["optimum"]
