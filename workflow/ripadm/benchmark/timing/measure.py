"""One run, repeated and timed on one thread, to one record.

The thesis reports the mean time of five repeats, and so does a record, unless the run is long.
A time counts all threads of the process. It includes the factorisations and the stopping rule, and
excludes imports, file access, tracing and the search for a proof of infeasibility.
"""

import math
import warnings
from dataclasses import asdict, replace
from typing import Any

from threadpoolctl import threadpool_limits

from ripadm import clock
from ripadm.benchmark.experiments import origin
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import OwnFiles, Run
from ripadm.benchmark.timing import machine
from ripadm.driver import Result, solve
from ripadm.methods import own
from ripadm.problems.base import Problem

REPEAT_BUDGET = 1.0  # CPU seconds after which a run is not repeated
# The first call of a library routine loads its code, which belongs to importing and not to the run.
# So a problem up to this size gets one untimed iteration first. Beyond it, loading is negligible.
WARM_UP_SIZE = 500
BUILT_IN = OwnFiles()


def arguments(run: Run, optimum: float, own_files: OwnFiles = BUILT_IN) -> dict[str, Any]:
    """Return the arguments of `solve` that set the method and its stopping rule, but no limits."""
    given = asdict(run.settings)
    del given["max_iterations"], given["time_limit"]
    given["method"] = run.method
    if own_files.method:
        given["method"] = own.load_method(own_files.method)
    if own_files.distance:
        given["distance"] = own.load_distance(own_files.distance)
    # An infinite optimum is stored as NaN. Its sign makes no difference to the stopping rule.
    given["optimum"] = optimum if math.isfinite(optimum) else math.inf
    return given


def measure(
    run: Run, problem: Problem, about: dict[str, Any], repeats: int, own_files: OwnFiles = BUILT_IN
) -> Record:
    """Solve `problem` up to `repeats` times. `about` is what was stored with the instance."""
    # Before the files are read, so that an edit during a long run leaves its record out of date.
    made_from = origin.of_run(about, own_files, repeats)
    given = arguments(run, _optimum(about), own_files)
    given["time_limit"] = run.settings.time_limit
    max_iterations = run.settings.max_iterations
    with threadpool_limits(1), clock.counting_all_threads():
        if problem.size <= WARM_UP_SIZE:
            with warnings.catch_warnings(action="ignore"):
                solve(problem, max_iterations=1, **given)
        result = solve(problem, max_iterations=max_iterations, **given)
        timings = [result.cpu_seconds]
        while len(timings) < repeats and sum(timings) < REPEAT_BUDGET:
            timings.append(solve(problem, max_iterations=max_iterations, **given).cpu_seconds)

    message = result.message
    if not message and run.method == "auto" and not own_files.method:
        message = result.method  # the route that it took, which its name does not tell
    record = record_of(run, problem, about, result)
    return replace(record, timings=timings, message=message, origin=made_from)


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
