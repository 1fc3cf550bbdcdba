"""The one loop that runs every method: stopping, limits, timing and the trace."""

import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from time import process_time

import numpy as np

from ripadm import arrays, distances, methods
from ripadm.arrays import Array
from ripadm.errors import InputError, SubproblemError, unknown
from ripadm.methods import DEFAULT_TOLERANCE, GOLDEN_RATIO
from ripadm.methods.options import Options
from ripadm.problems.base import Iterate, Problem
from ripadm.problems.separable import Separable

FULL_TRACE = 200  # iterations traced one by one; after these, the gaps grow by 2 %

Progress = Callable[[int, float, float], None]


@dataclass(frozen=True)
class Result:
    """The end of a run.

    `status` is `converged`, `iteration_limit`, `time_limit`, `infeasible`, `diverged` or `failed`.
    `trace` maps `iteration`, `cpu_seconds`, `objective`, `primal_residual` and the method's own
    notes to lists of equal length.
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


def solve(
    problem: Problem,
    method: str | methods.Iterates | None = None,
    *,
    rho: float = 1.0,
    penalty: float = 1.0,
    stop: str = "kkt",
    tol: float | None = None,
    optimum: float | None = None,
    max_iterations: int = 100_000,
    time_limit: float | None = None,
    inner: str = "tuned",
    distance: distances.Distance | str | None = None,
    relaxation: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run `method`, a name or a function (problem, options) that yields iterates, on `problem`.

    `stop="kkt"` ends when the primal and dual residuals are within `tol`. `stop="thesis"` ends
    when the objective is within `tol` of `optimum`, or by the rules of section 6.2.1 for the
    agent's problem. `time_limit` is in CPU seconds. `progress` is called with the iteration,
    objective and primal residual of each traced iterate.
    """
    course = Course(
        problem,
        method,
        rho=rho,
        penalty=penalty,
        stop=stop,
        tol=tol,
        optimum=optimum,
        inner=inner,
        distance=distance,
        relaxation=relaxation,
    )
    run = _Run(
        course.problem,
        course.accepted,
        arrays.count("max_iterations", max_iterations),
        math.inf if time_limit is None else arrays.positive("time_limit", time_limit),
        progress,
    )
    with np.errstate(all="ignore"):  # overflow ends the run as `diverged`
        return run.follow(course.begin)


class Course:
    """A method on a problem, with its stopping rule."""

    def __init__(
        self,
        problem: Problem,
        method: str | methods.Iterates | None,
        *,
        rho: float,
        penalty: float,
        stop: str,
        tol: float | None,
        inner: str,
        distance: distances.Distance | str | None,
        relaxation: float | None,
        optimum: float | None = None,
    ) -> None:
        if not isinstance(problem, Problem):
            raise InputError(
                f"solve needs a problem such as ConstrainedLasso, not {type(problem)}."
            )
        iterates, options = _configure(problem.family, method, rho, penalty, distance, relaxation)
        if inner not in ("tuned", "cvxpy"):
            raise unknown("inner solver", inner, ["tuned", "cvxpy"])
        if inner == "cvxpy" and isinstance(problem, Separable):
            from ripadm.subproblems import conic

            problem = problem.using(conic.ConicSteps())
        if options.rho >= GOLDEN_RATIO and problem.family == "separable":
            warnings.warn(
                f"rho={rho:g} is outside (0, {GOLDEN_RATIO:.3f}), where convergence is proven.",
                stacklevel=2,
            )
        self.problem, self.begin = problem, partial(iterates, problem, options)
        self.accepted = _stopping_rule(problem, stop, tol, optimum)


def _configure(
    family: str,
    method: str | methods.Iterates | None,
    rho: float,
    penalty: float,
    distance: distances.Distance | str | None,
    relaxation: float | None,
) -> tuple[methods.Iterates, Options]:
    """The method's function and its validated options."""
    if not callable(method):
        name = methods.names(family)[0] if method is None else method
        entry = methods.find(name, family)
        if distance is not None and not entry.takes_distance:
            raise InputError(f"{name} takes no choice of distance. Leave it out, or use ripadm.")
        if relaxation is not None and entry.relaxation is None:
            raise InputError(
                f"{name} takes no relaxation. Leave it out, or use ripadm-generalized."
            )
        method, distance = entry.load(), distance or entry.distance
        relaxation = entry.relaxation if relaxation is None else relaxation
    return method, checked_options(penalty, rho, distance, relaxation)


def checked_options(
    penalty: float, rho: float, distance: distances.Distance | str | None, relaxation: float | None
) -> Options:
    if distance is not None and not isinstance(distance, distances.Distance):
        distance = distances.parse(str(distance))
    beta = 1.0 if relaxation is None else arrays.positive("relaxation", relaxation)
    if beta >= 2:
        raise InputError(f"relaxation must lie in (0, 2), not {beta:g}.")
    penalty = arrays.positive("penalty (λ)", penalty)
    return Options(penalty, arrays.positive("rho", rho), distance, beta)


def _stopping_rule(
    problem: Problem, stop: str, tol: float | None, optimum: float | None
) -> Callable[[Iterate], bool]:
    if stop not in DEFAULT_TOLERANCE:
        raise unknown("stopping rule", stop, DEFAULT_TOLERANCE)
    bound = DEFAULT_TOLERANCE[stop] if tol is None else arrays.positive("tol", tol)
    if stop == "kkt":
        dual_residual = problem.dual_residual()
        return lambda point: (
            problem.infeasibility(point) <= bound
            and dual_residual(point) <= bound * problem.dual_scale(point)
        )
    if optimum is None and problem.family != "utility":
        raise InputError("stop='thesis' needs optimum=, the optimal value. Or use stop='kkt'.")
    target = math.nan if optimum is None else arrays.number("optimum", optimum)

    def thesis(point: Iterate) -> bool:
        if point.notes and "stop_measure" in point.notes:
            return point.notes["stop_measure"] <= bound
        return abs(problem.objective(point) - target) < bound

    return thesis


@dataclass
class _Run:
    """One run. The clock covers the method and the stopping test, and nothing else."""

    problem: Problem
    converged: Callable[[Iterate], bool]
    max_iterations: int
    time_limit: float
    progress: Progress | None
    trace: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))

    def follow(self, begin: Callable[[], Iterator[Iterate]]) -> Result:
        point, k, next_traced, status, message = None, 0, 1, "", ""
        origin = process_time()
        try:
            for k, point in enumerate(begin(), 1):
                if self.converged(point):
                    status = "converged"
                now = process_time()
                seconds = now - origin
                if not status and k >= self.max_iterations:
                    status = "iteration_limit"
                if not status and seconds >= self.time_limit:
                    status = "time_limit"
                if status or k == next_traced:
                    if not self._record(k, seconds, point):
                        status = "diverged"
                    elif self._stalled() and not self.problem.feasible:
                        status = "infeasible"
                    next_traced = k + 1 if k < FULL_TRACE else k + k // 50
                    origin += process_time() - now
                if status:
                    break
            else:
                raise SubproblemError("the method stopped yielding iterates")
        except (SubproblemError, np.linalg.LinAlgError) as error:
            status, message, seconds = "failed", str(error), process_time() - origin
        point = point or Iterate(np.empty(0), np.empty(0), np.empty(0))
        objective, primal, dual = self._measure(point) if k else [math.nan] * 3
        # The thesis's rule ignores feasibility, so even a stop is no proof of it.
        settled = status == "converged" and self.problem.infeasibility(point) <= 1e-6
        if not settled and not self.problem.feasible:
            status, message = "infeasible", "no point satisfies the constraints"
        trace = dict(self.trace)
        return Result(status, objective, k, primal, dual, seconds, *point[:3], trace, message)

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

    def _stalled(self) -> bool:
        residuals = self.trace["primal_residual"]
        return len(residuals) >= FULL_TRACE and residuals[-1] > 0.9 * residuals[-50]

    def _measure(self, point: Iterate) -> list[float]:
        measured = [self.problem.objective(point), self.problem.primal_residual(point)]
        try:
            return [*measured, self.problem.dual_residual()(point)]
        except (SubproblemError, np.linalg.LinAlgError):
            return [*measured, math.nan]
