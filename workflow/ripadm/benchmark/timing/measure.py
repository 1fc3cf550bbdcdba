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
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ripadm import clock, driver
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import BUILT_IN, OwnFiles, Run
from ripadm.benchmark.timing import machine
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


def arguments(run: Run, optimum: float, own_files: OwnFiles = BUILT_IN) -> dict[str, Any]:
    """Return the arguments of `solve` that set the method and its stopping rule, but no limits."""
    given = asdict(run.settings)
    del given["max_iterations"], given["time_limit"]
    given["method"] = run.method
    if own_files.method:
        given["method"] = own.load_method(own_files.method, own_files.method_parameters)
    if own_files.distance:
        given["distance"] = own.load_distance(own_files.distance)
    # An infinite optimum is stored as NaN. Its sign makes no difference to the stopping rule.
    given["optimum"] = optimum if math.isfinite(optimum) else math.inf
    return given


def measure(
    run: Run, problem: Problem, about: dict[str, Any], repeats: int, own_files: OwnFiles = BUILT_IN
) -> Record:
    """Solve `problem` up to `repeats` times. `about` is what was stored with the instance."""
    given = arguments(run, _optimum(about), own_files)
    time_limit = run.settings.time_limit
    limits: dict[str, Any] = {
        "max_iterations": run.settings.max_iterations,
        "time_limit": time_limit,
    }
    has_own_code = bool(own_files.paths)
    with threadpool_limits(1), clock.counting_all_threads():
        warm_up(problem, given, has_own_code, time_limit)
        solve_once = partial(solve, problem, **given, **limits)
        result, has_children = timed(solve_once, has_own_code)
        timings = [result.cpu_seconds]
        while len(timings) < repeats and sum(timings) < REPEAT_BUDGET:
            repeated, _ = timed(solve_once, has_own_code)
            timings.append(repeated.cpu_seconds)

    message = result.message
    if not message and run.method == "auto" and not own_files.method:
        message = result.method  # the route that it took, which its name does not tell
    record = record_of(run, problem, about, result)
    return replace(record, timings=timings, message=message, has_children=has_children)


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


def timed(run: Callable[[], Result], has_own_code: bool) -> tuple[Result, bool]:
    """Call `run`. Return its result, and whether that includes the time of child processes."""
    if not has_own_code:
        return run(), False
    from ripadm.benchmark.timing import children  # which spares other jobs the import of psutil

    return children.counted_in(run)


def record_of(run: Run, problem: Problem, about: dict[str, Any], result: Result) -> Record:
    """Make the record of a single solve."""
    return Record(
        run=run,
        status=result.status,
        message=result.message,
        objective=result.objective,
        optimum=_optimum(about),
        iterations=result.iterations,
        primal_residual=result.primal_residual,
        dual_residual=result.dual_residual,
        timings=[result.cpu_seconds],
        trace=result.trace,
        source=about["source"],
        substitute=about["substitute"],
        fingerprint=about["fingerprint"],
        size=problem.size,
        cpu_model=machine.cpu_model(),
        versions=machine.versions(),
    )


def _optimum(about: dict[str, Any]) -> float:
    return math.nan if about["optimum"] is None else about["optimum"]
