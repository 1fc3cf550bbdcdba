"""The one loop that runs every method: stopping, limits, timing and the trace."""

import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ripadm import advice, arrays, clock, methods
from ripadm.arrays import Array
from ripadm.distances import Distance
from ripadm.errors import InputError, SubproblemError, unknown
from ripadm.methods import DEFAULT_TOLERANCE, GOLDEN_RATIO
from ripadm.methods.choice import choose
from ripadm.problems.base import Iterate, Judge, Problem
from ripadm.problems.separable import Separable

FULL_TRACE = 200  # iterations traced one by one; after these, the gaps grow by 2 %
FAR = 1e7  # a bound this many times its row's entries is first taken to stand for ∞

Progress = Callable[[int, float, float], None]
_DEFECTS = {
    "infeasible": "no point satisfies the constraints",
    "unbounded": "the objective has no lower bound on the constraints",
}


@dataclass(frozen=True)
class Result:
    """The end of a run.

    Attributes
    ----------
    status : str
        `converged`, `iteration_limit`, `time_limit`, `infeasible`, `unbounded`, `diverged` or
        `failed`.
    objective, iterations, cpu_seconds
    primal_residual, dual_residual : float
        Euclidean norms, in the problem's own units.
    x, z, y : arrays
        The variables and the multipliers. Each problem says what they mean.
    trace : dict
        Lists of equal length: `iteration`, `cpu_seconds`, `objective`, `primal_residual`, and the
        method's own notes.
    message : str
        Why the run did not converge, and what to try.
    method : str
        What ran, in words.
    """

    status: str
    objective: float
    iterations: int
    primal_residual: float
    dual_residual: float
    cpu_seconds: float
    x: Array = field(repr=False)
    z: Array = field(repr=False)
    y: Array = field(repr=False)
    trace: dict[str, list[float]] = field(repr=False)
    message: str = ""
    method: str = ""


def solve(
    problem: Problem,
    method: str | methods.Iterates | None = None,
    *,
    rho: float | None = None,
    penalty: float | str | None = None,
    stop: str = "kkt",
    tol: float | None = None,
    optimum: float | None = None,
    max_iterations: int = 100_000,
    time_limit: float | None = None,
    inner: str | None = None,
    distance: Distance | str | None = None,
    relaxation: float | None = None,
    z_distance: Distance | str | None = None,
    start: Result | None = None,
    progress: Progress | None = None,
) -> Result:
    """Solve a problem, and return a `Result`. Bad input raises `InputError`.

    Parameters
    ----------
    problem : any of the package's problems, such as a ConstrainedLasso
    method : str or function, optional
        A name such as "ripadm", "adm" or "pmm", or a function (problem, options) that yields
        iterates. The default is "auto", unless one of the method's parameters or stop="thesis" is
        given: then it is the thesis's own method for the problem.
    rho : float
        The factor ρ on the multiplier step; 1 by default.
    penalty : float or "auto"
        The penalty λ; 1 by default. "auto" equilibrates the problem and adapts λ.
    stop : "kkt" or "thesis"
        "kkt" ends when each optimality condition holds to `tol`, relative to its own terms.
        "thesis" ends when the objective is within `tol` of `optimum`, or by the rules of section
        6.2.1 for the agent's problem.
    tol : float
        By default 1e-6 for "kkt" and 1e-5 for "thesis".
    optimum : float
        The optimal value, for stop="thesis".
    max_iterations : int
    time_limit : float, optional
        In CPU seconds.
    inner : "tuned" or "cvxpy"
        The solvers of the subproblems; "tuned" by default.
    distance, z_distance : str or a class of `ripadm.distances`
        The proximal distances for x and, if it has a box, for z.
    relaxation : float in (0, 2)
        β of "ripadm-generalized".
    start : Result, optional
        An earlier result for a problem of the same shape, to start from.
    progress : function, optional
        Called with the iteration, objective and primal residual of each traced iterate.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve needs a problem such as ConstrainedLasso, not {type(problem)}.")
    if start is not None:
        if not isinstance(start, Result) or start.status in ("diverged", "infeasible", "unbounded"):
            raise InputError("start must be the Result of a run that converged or hit a limit.")
        problem = problem.starting_at(Iterate(start.x, start.z, start.y))
    limits = (
        arrays.count("max_iterations", max_iterations),
        math.inf if time_limit is None else arrays.positive("time_limit", time_limit),
    )
    chosen = {"rho": rho, "penalty": penalty, "inner": inner, "relaxation": relaxation}
    for far in (FAR, math.inf):  # the second pass is for a far bound that turns out to matter
        course = Course(
            problem,
            method,
            stop,
            tol,
            optimum,
            far,
            **chosen,
            distance=distance,
            z_distance=z_distance,
        )
        with np.errstate(all="ignore"):  # overflow ends the run as `diverged`
            result = _Run(course, *limits, progress).follow()
            if not isinstance(problem, Separable) or not result.iterations:
                break
            assert isinstance(course.problem, Separable)
            if point := problem.completed(Iterate(result.x, result.z, result.y), course.problem):
                return replace(result, x=point.x, y=point.y)
    return result


class Course:
    """A method on a problem, with its stopping rule."""

    def __init__(
        self,
        problem: Problem,
        method: str | methods.Iterates | None,
        stop: str,
        tol: float | None,
        optimum: float | None = None,
        far: float = FAR,
        **chosen: Any,
    ) -> None:
        self.choice, self.stop = choose(problem.family, method, stop=stop, **chosen), stop
        if isinstance(problem, Separable):
            # Equilibration copes with any finite bound.
            scaled = self.choice.name == "auto"
            problem = problem.without_far_bounds(math.inf if scaled else far)
            if chosen["inner"] == "cvxpy":
                from ripadm.subproblems import conic

                problem = problem.using(conic.ConicSteps())
            if (rho := self.choice.options.rho) >= GOLDEN_RATIO:
                warnings.warn(
                    f"rho={rho:g} is outside (0, {GOLDEN_RATIO:.3f}), where convergence is proven.",
                    stacklevel=3,
                )
        self.problem, self.accepted = problem, _stopping_rule(problem, stop, tol, optimum)

    def begin(self) -> Iterator[Iterate]:
        return self.choice.iterates(self.problem, self.choice.options)


def _stopping_rule(problem: Problem, stop: str, tol: float | None, optimum: float | None) -> Judge:
    if stop not in DEFAULT_TOLERANCE:
        raise unknown("stopping rule", stop, DEFAULT_TOLERANCE)
    bound = DEFAULT_TOLERANCE[stop] if tol is None else arrays.positive("tol", tol)
    if stop == "kkt":
        return problem.judge(bound)
    if optimum is None and problem.family != "utility":
        raise InputError("stop='thesis' needs optimum=, the optimal value. Or use stop='kkt'.")
    # An infinite optimum is never reached; the run then ends with the proof of it.
    known = optimum not in (None, math.inf, -math.inf)
    target = arrays.number("optimum", optimum) if known else math.nan

    def thesis(point: Iterate) -> Iterate | None:
        if point.notes and "stop_measure" in point.notes:
            return point if point.notes["stop_measure"] <= bound else None
        return point if abs(problem.objective(point) - target) < bound else None

    return thesis


class _Run:
    """One run. The clock covers the method and the stopping test, and nothing else."""

    def __init__(
        self, course: Course, max_iterations: int, time_limit: float, progress: Progress | None
    ) -> None:
        self.course, self.problem, self.progress = course, course.problem, progress
        self.max_iterations, self.time_limit = max_iterations, time_limit
        self.trace: dict[str, list[float]] = defaultdict(list)

    def follow(self) -> Result:
        point, k, next_traced, status, message = None, 0, 1, "", ""
        origin = clock.now()
        try:
            for k, point in enumerate(self.course.begin(), 1):
                if accepted := self.course.accepted(point):
                    point, status = accepted, "converged"
                now = clock.now()
                seconds = now - origin
                if not status and k >= self.max_iterations:
                    status = "iteration_limit"
                if not status and seconds >= self.time_limit:
                    status = "time_limit"
                if status or k == next_traced:
                    if not self._record(k, seconds, point):
                        status = "diverged"
                    elif not status and k == FULL_TRACE:
                        status = self.problem.defect(point)
                    next_traced = k + 1 if k < FULL_TRACE else k + k // 50
                    origin += clock.now() - now
                if status:
                    break
            else:
                raise SubproblemError("the method stopped yielding iterates")
        except (SubproblemError, np.linalg.LinAlgError) as error:
            status, message, seconds = "failed", str(error), clock.now() - origin
        # The thesis's rule ignores feasibility, so even a stop is no proof of it.
        if status != "converged" or self.course.stop == "thesis":
            finite = point is not None and all(np.isfinite(part).all() for part in point[:3])
            status = self.problem.defect(point if finite else None) or status
        message = _DEFECTS.get(status) or message or self._advice(status, k)
        point = point or Iterate(np.empty(0), np.empty(0), np.empty(0))
        objective, primal, dual = self._measure(point) if k else [math.nan] * 3
        ran, trace = self.course.choice.describe(point.notes), dict(self.trace)
        return Result(status, objective, k, primal, dual, seconds, *point[:3], trace, message, ran)

    def _advice(self, status: str, k: int) -> str:
        choice, option = self.course.choice, advice.option
        tries = {
            "iteration_limit": [option("max_iterations", 10 * k)],
            "time_limit": [option("time_limit", 10.0 * self.time_limit)],
            "diverged": [option("rho", 1)] * (choice.options.rho >= GOLDEN_RATIO),
        }.get(status)
        if tries is not None and choice.name != "auto":
            tries += [option("method", "auto")]
        return "try " + ", or ".join(tries) if tries else ""

    def _record(self, k: int, seconds: float, point: Iterate) -> bool:
        """Trace the iterate, and say whether it is still of a sensible size."""
        objective, primal = self.problem.objective(point), self.problem.primal_residual(point)
        row = {
            "iteration": k,
            "cpu_seconds": seconds,
            "objective": objective,
            "primal_residual": primal,
        }
        for name, value in {**row, **(point.notes or {})}.items():
            self.trace[name].append(value)
        if self.progress:
            self.progress(k, objective, primal)
        return math.isfinite(objective) and primal < 1e100

    def _measure(self, point: Iterate) -> list[float]:
        measured = [self.problem.objective(point), self.problem.primal_residual(point)]
        try:
            return [*measured, self.problem.dual_residual(point)]
        except (SubproblemError, np.linalg.LinAlgError):
            return [*measured, math.nan]
