"""One run, repeated and timed on one thread, to one record.

The thesis reports the mean time of five repeats, and so does a record, unless the run is long.
A time counts all threads of the process, and its child processes. It includes the factorisations,
and excludes imports, compilation, file access, tracing and the search for a proof of infeasibility.
Each repeat is timed with its stopping rule and without it.
"""

import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ripadm import clock, driver, methods, stopping
from ripadm.benchmark.experiments import last_point, machine
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import BUILT_IN, OwnFiles, Run
from ripadm.driver import Result, solve
from ripadm.iterate import Iterate
from ripadm.methods import own
from ripadm.problems.base import Problem
from ripadm.problems.separable import Separable

REPEAT_BUDGET = 1.0  # CPU seconds after which a run is not repeated
# The first call of a library routine loads its code, which belongs to importing and not to the run.
# So a problem up to this size gets one untimed iteration first. Beyond it, loading is negligible.
WARM_UP_SIZE = 500
# A user's code may be compiled when it is first called, and again for other types of argument. So
# it gets this many untimed iterations, at any size.
OWN_WARM_UP_ITERATIONS = 3


_ARGUMENTS = ("rho", "penalty", "stop", "tol", "inner", "distance", "relaxation")

Arguments = dict[str, Any]  # of `solve`
# Makes the run once, with any arguments replaced, and says whether it had child processes.
Attempt = Callable[..., tuple[Result, bool]]


class Timed(NamedTuple):
    """The repeats of a run. The first gives its result."""

    repeats: list[Result]
    has_children: bool = False  # whether the times include child processes
    accuracy: float | None = None  # that an outside solver was asked for

    @property
    def result(self) -> Result:
        return self.repeats[0]


def arguments(run: Run, optimum: float, own_files: OwnFiles = BUILT_IN) -> Arguments:
    """Return the arguments of `solve` that set the method and its stopping rule, but no limits."""
    given = {name: getattr(run.settings, name) for name in _ARGUMENTS}
    given["method"] = run.method
    # An infinite optimum is stored as NaN. Its sign makes no difference to the stopping rule.
    given["optimum"] = optimum if math.isfinite(optimum) else math.inf
    return given | own_arguments(own_files, dict(run.settings.parameters))


def own_arguments(own_files: OwnFiles, from_the_grid: dict[str, Any]) -> Arguments:
    """Load the user's method and distance, as arguments of `solve`."""
    given: Arguments = {}
    if own_files.method:
        parameters = {**own_files.method_parameters, **from_the_grid}
        given["method"] = own.load_method(own_files.method, parameters)
    if own_files.distance:
        given["distance"] = own.load_distance(own_files.distance)
    return given


def started(problem: Problem, start: str) -> Problem:
    """Return the problem as a run with this setting `start` gets it."""
    if start == "default":
        return problem
    assert isinstance(problem, Separable)
    x, z, y = problem.start
    if not (z.any() or y.any()):
        return problem
    return problem.starting_at(Iterate(x, np.zeros_like(z), np.zeros_like(y)))


def measure(run: Run, problem: Problem, about: dict[str, Any], repeats: int) -> Record:
    """Solve `problem` up to `repeats` times. `about` is what was stored with the instance.

    This is for built-in code. `own_runs.py` does the same for a user's.
    """
    problem = started(problem, run.settings.start)
    given = arguments(run, optimum_in(about))
    time_limit = run.settings.time_limit
    limits: Arguments = {"max_iterations": run.settings.max_iterations, "time_limit": time_limit}

    def attempt(**changes: Any) -> tuple[Result, bool]:
        return solve(problem, **(given | limits | changes)), False

    with threadpool_limits(1), clock.counting_all_threads():
        if not is_for_an_outside_solver(given):
            warm_up(problem, given, has_own_code=False, time_limit=time_limit)
        timed = repeated(attempt, given, repeats)
    return record_of_repeats(run, problem.size, about, timed)


def is_for_an_outside_solver(given: Arguments) -> bool:
    """Such a run needs no warming up, since the search for its accuracy comes first."""
    return isinstance(given["method"], str) and methods.is_an_outside_solver(given["method"])


def repeated(attempt: Attempt, given: Arguments, repeats: int) -> Timed:
    """Repeat a run within the budget. An outside solver is asked for no more than it needs."""
    if not is_for_an_outside_solver(given):
        return _repeated(attempt, repeats)
    from ripadm.benchmark.timing import accuracy  # other runs do without these two
    from ripadm.methods import baselines

    def solve_with(method: object) -> Result:
        result, _ = attempt(method=method, max_iterations=1)
        return result

    name = given["method"]
    tol = given["tol"] or stopping.find(given["stop"]).default_tol
    loosest, result = accuracy.loosest(name, tol, solve_with)
    if result.status != "converged":
        return Timed([result], accuracy=loosest)
    method = baselines.at_accuracy(name, loosest)
    return _repeated(lambda: (solve_with(method), False), repeats)._replace(accuracy=loosest)


def _repeated(attempt: Attempt, repeats: int) -> Timed:
    first, has_children = attempt()
    results = [first]
    if first.status == "time_limit":
        return Timed(results, has_children)
    while len(results) < repeats and sum(one.cpu_seconds for one in results) < REPEAT_BUDGET:
        again, _ = attempt()
        if again.status == "failed" and first.status != "failed":  # its code keeps a state
            return Timed([again], has_children)
        results.append(again)
    return Timed(results, has_children)


def warm_up(
    problem: Problem, given: Arguments, has_own_code: bool, time_limit: float | None
) -> None:
    """Take a run's first iterations, so that loading and compiling its code are not timed later.

    A failure is left for the run itself to report.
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
    return replace(
        _record(run, size, about, timed.result),
        message=message,
        timings=[one.cpu_seconds for one in timed.repeats],
        method_timings=[one.method_seconds for one in timed.repeats],
        has_children=timed.has_children,
        repeats_differ=len({one.iterations for one in timed.repeats}) > 1,
        accuracy=timed.accuracy,
        point=last_point.packed(timed.result),
    )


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
        method_timings=[result.method_seconds],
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
