"""The one loop that runs every method: it stops the run, times it and keeps its trace.

`solve` is the entry point. It calls `prepare`, which matches a method, a problem and a stopping
rule, and then `_Run`, which takes iterates from the method until the run is over.
"""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pkgutil import resolve_name
from typing import Any, Protocol

import numpy as np

from ripadm import clock, stopping
from ripadm.distances import Distance
from ripadm.inputs import advice, checks, memory, user_code
from ripadm.inputs.errors import InputError, SubproblemError
from ripadm.iterate import Iterate, StoppingRule
from ripadm.linalg.arrays import Array, norm
from ripadm.methods import GOLDEN_RATIO
from ripadm.methods.choice import Choice, choose
from ripadm.methods.options import MethodFunction
from ripadm.problems.base import Problem
from ripadm.problems.separable import Separable

FULL_TRACE = 200  # this many iterations are traced one by one
TRACE_GAP = 50  # after them, the gap to the next traced one is the iteration divided by this
FAR_BOUND = 1e7  # a bound this many times its row's entries is first taken to stand for ∞
DIVERGED_FROM = 1e100  # a primal residual this large will not come back
DOUBT_SHARE = 0.1  # of the time limit, for seeking a proof in mid-run that there is no solution

Progress = Callable[[int, float, float], None]
_INNER_FAILURES = (SubproblemError, np.linalg.LinAlgError)
_CERTIFIED_MESSAGES = {
    "infeasible": "no point satisfies the constraints",
    "unbounded": "the objective has no lower bound on the constraints",
}


class Watcher(Protocol):
    """Follows a run for another process, which can end it in the middle of an iteration."""

    def allow(self, seconds: float) -> None:
        """The run should call this again, or end, within so many CPU seconds."""

    def traced(self, row: Mapping[str, float]) -> None:
        """The run has added this row to its trace."""


_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher | None) -> Iterator[None]:
    """Have a run inside the block report to `watcher`."""
    before = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(before)


@dataclass(frozen=True)
class Result:
    """The end of a run.

    Attributes
    ----------
    status : str
        `converged`, `iteration_limit`, `time_limit`, `infeasible`, `unbounded`, `diverged` or
        `failed`.
    objective, iterations, cpu_seconds
    method_seconds : float
        The part of `cpu_seconds` that the method took, without the stopping rule.
    primal_residual, dual_residual : float
        Euclidean norms, in the problem's own units: of Ax + Bz − b, and of one unit proximal
        gradient step on the Lagrangian.
    x, z, y : arrays
        The variables and the multipliers. Each problem says what they mean.
    trace : dict
        Lists of equal length: `iteration`, `cpu_seconds`, `method_seconds`, `objective`,
        `primal_residual`, and the method's own notes.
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
    method_seconds: float = math.nan


def solve(
    problem: Problem,
    method: str | MethodFunction | None = None,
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
        In CPU seconds of the calling thread, as `cpu_seconds` is. A factorisation that has begun
        is finished, and so is a call of your own code.
    inner : "tuned" or "cvxpy"
        The solvers of the subproblems; "tuned" by default.
    distance, z_distance : str or a class of `ripadm.distances`
        The proximal distances for x and, if it has a box, for z.
    relaxation : float in (0, 2)
        β of "ripadm-generalized" and "gadm".
    start : Result, optional
        An earlier result for a problem of the same shape, to start from.
    progress : function, optional
        Called with the iteration, objective and primal residual of each traced iterate.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve needs a problem such as ConstrainedLasso, not {type(problem)}.")
    problem = problem.current()
    if start is not None:
        if not isinstance(start, Result) or start.status in ("diverged", "infeasible", "unbounded"):
            raise InputError("start must be the Result of a run that converged or hit a limit.")
        problem = problem.starting_at(Iterate(start.x, start.z, start.y))
    max_iterations = checks.count("max_iterations", max_iterations)
    time_limit = math.inf if time_limit is None else checks.positive("time_limit", time_limit)
    options = {
        "rho": rho,
        "penalty": penalty,
        "inner": inner,
        "distance": distance,
        "relaxation": relaxation,
        "z_distance": z_distance,
    }

    # A second run is needed only if a far bound, which the first leaves out, turns out to matter.
    result = None
    for far in (FAR_BOUND, math.inf):
        with memory.reporting_shortage(_described(problem), _way_out_of_shortage(method)):
            setup = prepare(problem, method, stop, tol, optimum, far=far, **options)
            with np.errstate(all="ignore"):  # overflow ends the run as `diverged`
                run = _Run(setup, max_iterations, time_limit, progress, earlier=result)
                result = run.result()
                restored = _with_far_bounds_restored(result, problem, setup.problem)
        if restored is not None:
            return restored
    assert result is not None
    return result


def _described(problem: Problem) -> str:
    """Name a problem by its size, for a message."""
    if not isinstance(problem, Separable):
        return f"this problem of size {problem.size:,}"
    rows, variables = problem.B.shape
    return f"this problem, whose variables and constraints number {variables:,} and {rows:,},"


def _way_out_of_shortage(method: str | MethodFunction | None) -> str:
    steps = ["Give its matrices as sparse ones if most entries are 0"]
    if method not in (None, "auto"):
        steps.append(f"try {advice.option('method', 'auto')}")
    return ", ".join([*steps, "use fewer variables, or use a machine with more memory."])


def _with_far_bounds_restored(result: Result, problem: Problem, solved: Problem) -> Result | None:
    """Convert a result of `solved` to one of `problem`; None if it violates a far bound."""
    if not isinstance(problem, Separable) or not result.iterations:
        return result
    assert isinstance(solved, Separable)
    point = problem.with_far_bounds_restored(Iterate(result.x, result.z, result.y), solved)
    if point is None:
        return None
    return replace(result, x=point.x, y=point.y)


@dataclass(frozen=True)
class Setup:
    """A method, the problem as that method gets it, and the rule that ends the run."""

    choice: Choice
    problem: Problem
    stop: stopping.Rule  # what is known about the rule
    stopping_rule: StoppingRule

    def iterates(self) -> Iterator[Iterate]:
        """Start the method from cold."""
        return self.choice.iterates(self.problem, self.choice.options)


def prepare(
    problem: Problem,
    method: str | MethodFunction | None,
    stop: str,
    tol: float | None,
    optimum: float | None = None,
    far: float = FAR_BOUND,
    **options: Any,
) -> Setup:
    """Check the arguments of `solve`, and do all that comes before the clock starts."""
    choice = choose(problem.family, method, stop=stop, **options)
    if isinstance(problem, Separable):
        if choice.entry.tunes_itself:
            far = math.inf  # its scaling copes with any finite bound
        problem = problem.without_far_bounds(far)
        if options.get("inner") == "cvxpy":
            problem = problem.with_cvxpy_steps()
        rho = choice.options.rho
        if rho >= GOLDEN_RATIO:
            warnings.warn(
                f"rho={rho:g} is outside (0, {GOLDEN_RATIO:.3f}), where convergence is proven.",
                stacklevel=3,
            )

    rule = stopping.find(stop)
    tol = rule.default_tol if tol is None else checks.positive("tol", tol)
    return Setup(choice, problem, rule, resolve_name(rule.function)(problem, tol, optimum))


def _with_its_place(error: Exception) -> str:
    """Word a step's failure. If it began in a user's file, name the line."""
    if error.__cause__ is None or not user_code.passed_through([], error.__cause__):
        return str(error)
    return f"{user_code.place([], user_code.frames_of(error))}: {error}"


def extend_trace(trace: dict[str, list[float]], row: Mapping[str, float]) -> None:
    """Add a row to a trace. A note that some rows lack is NaN in those."""
    length = len(trace.get("iteration", []))
    for name in row:
        if name not in trace:
            trace[name] = [math.nan] * length
    for name, column in trace.items():
        column.append(row.get(name, math.nan))


class _Run:
    """One run. Its clock covers the method and the stopping rule, and nothing else."""

    def __init__(
        self,
        setup: Setup,
        max_iterations: int,
        time_limit: float,
        progress: Progress | None,
        earlier: Result | None,
    ) -> None:
        """`earlier` is a first run that left out a bound which matters. Its time counts too."""
        self.setup = setup
        self.problem = setup.problem
        self.max_iterations = max_iterations
        self.time_limit = time_limit
        self.progress = progress
        self.watcher = _watcher.get()
        # How far the run has come.
        self.point = Iterate(np.empty(0), np.empty(0), np.empty(0))
        self.iterations = 0
        self.seconds = earlier.cpu_seconds if earlier else 0.0
        self.method_seconds = earlier.method_seconds if earlier else 0.0
        self.trace: dict[str, list[float]] = {}

    def result(self) -> Result:
        """Carry the run out, and say how it ended."""
        self._allow(self.time_limit - self.seconds)
        self.clock_origin = clock.now() - self.seconds
        # A user's method may call `solve` itself, and that inner run is not the watched one.
        with clock.limited(self.time_limit - self.seconds), watched_by(None):
            status, message = self._outcome()
            if status != "converged" or not self.setup.stop.tests_optimality:
                status = self._certified_status(self._finite_point(), math.inf) or status
        objective, primal_residual, dual_residual = self._final_measures()
        return Result(
            status=status,
            objective=objective,
            iterations=self.iterations,
            primal_residual=primal_residual,
            dual_residual=dual_residual,
            cpu_seconds=self.seconds,
            x=self.point.x,
            z=self.point.z,
            y=self.point.y,
            trace=self.trace,
            message=_CERTIFIED_MESSAGES.get(status, message),
            method=self.setup.choice.describe(self.point.notes),
            method_seconds=self.method_seconds,
        )

    def _outcome(self) -> tuple[str, str]:
        """Run the method, and return the status and the message."""
        try:
            status = self._iterate()
        except clock.OutOfTime as error:
            self._end_in_mid_iteration()
            place = f"{error}; " if error.args else ""  # in a user's method
            return "time_limit", place + self._advice("time_limit")
        except _INNER_FAILURES as error:
            self.seconds = clock.now() - self.clock_origin
            return "failed", _with_its_place(error)
        return status, self._advice(status)

    def _end_in_mid_iteration(self) -> None:
        """Keep the last iterate. If even the first was cut short, the start stands for it."""
        self.seconds = clock.now() - self.clock_origin
        if not self.iterations:
            assert isinstance(self.problem, Separable)  # only its solvers look at the deadline
            self.point = Iterate(*self.problem.start)
            self.iterations = 1
        traced = self.trace.get("iteration", [])
        if traced and traced[-1] == self.iterations:
            self.trace["cpu_seconds"][-1] = self.seconds
            self.trace["method_seconds"][-1] = self.method_seconds
        else:
            self._add_to_trace()

    def _certified_status(self, point: Iterate | None, seconds: float) -> str:
        """Return `infeasible` or `unbounded` if that is proven within `seconds` and the limit."""
        with clock.limited(seconds), suppress(clock.OutOfTime):
            return self.problem.certified_status(point)
        return ""

    def _iterate(self) -> str:
        """Take iterates from the method until one of them ends the run, and return the status."""
        next_traced = 1
        for k, point in enumerate(self._timed_iterates(), start=1):
            self.iterations = k
            self.point = point
            solution = self.setup.stopping_rule(point)
            now = clock.now()
            self.seconds = now - self.clock_origin

            if solution is not None:
                self.point = solution
                status = "converged"
            elif k >= self.max_iterations:
                status = "iteration_limit"
            elif self.seconds >= self.time_limit:
                status = "time_limit"
            else:
                status = ""

            if status or k == next_traced:
                self._add_to_trace()
                if self._has_diverged():
                    status = "diverged"
                elif not status and k == FULL_TRACE:
                    # A run this long is worth the cost of asking whether it can end at all.
                    status = self._certified_status(point, DOUBT_SHARE * self.time_limit)
                next_traced = k + 1 if k < FULL_TRACE else k + k // TRACE_GAP
                self._allow(self.time_limit - self.seconds)
                off_the_clock = clock.now() - now
                self.clock_origin += off_the_clock
                clock.postpone_deadline(off_the_clock)
            if status:
                return status
        raise SubproblemError("the method stopped yielding iterates")

    def _timed_iterates(self) -> Iterator[Iterate]:
        """Pass the method's iterates on, and count the time that it takes to make them."""
        start = clock.method_now()
        try:
            for point in self.setup.iterates():
                self.method_seconds += clock.method_now() - start
                yield point
                start = clock.method_now()
        except (clock.OutOfTime, *_INNER_FAILURES):
            self.method_seconds += clock.method_now() - start
            raise

    def _add_to_trace(self) -> None:
        objective = self.problem.objective(self.point)
        primal_residual = self.problem.primal_residual(self.point)
        row = {
            "iteration": self.iterations,
            "cpu_seconds": self.seconds,
            "method_seconds": self.method_seconds,
            "objective": objective,
            "primal_residual": primal_residual,
            **(self.point.notes or {}),
        }
        extend_trace(self.trace, row)
        if self.watcher:
            self.watcher.traced(row)
        if self.progress:
            self.progress(self.iterations, objective, primal_residual)

    def _allow(self, seconds: float) -> None:
        if self.watcher:
            self.watcher.allow(seconds)

    def _has_diverged(self) -> bool:
        """Judge by the last point and its row of the trace. NaN counts as divergence."""
        if self._finite_point() is None or not self.trace["primal_residual"][-1] < DIVERGED_FROM:
            return True
        objective = self.trace["objective"][-1]
        if objective == math.inf:  # an indicator function is ∞ at a point just outside its set
            return not norm(self.point.x) + norm(self.point.z) < DIVERGED_FROM
        return not math.isfinite(objective)

    def _finite_point(self) -> Iterate | None:
        x, z, y, _ = self.point
        if self.iterations and all(np.isfinite(part).all() for part in (x, z, y)):
            return self.point
        return None

    def _final_measures(self) -> tuple[float, float, float]:
        """Return the last point's objective, primal residual and dual residual, or NaN for each."""
        if not self.iterations:
            return math.nan, math.nan, math.nan
        self._allow(self.time_limit)
        try:
            with clock.limited(self.time_limit):  # its proximal step can be a long loop
                dual_residual = self.problem.dual_residual(self.point)
        except (*_INNER_FAILURES, clock.OutOfTime):
            dual_residual = math.nan
        objective = self.problem.objective(self.point)
        return objective, self.problem.primal_residual(self.point), dual_residual

    def _advice(self, status: str) -> str:
        """Suggest what to change after a run that hit a limit or diverged."""
        choice = self.setup.choice
        suggestions = []
        if status == "iteration_limit":
            suggestions.append(advice.option("max_iterations", 10 * self.iterations))
        elif status == "time_limit":
            suggestions.append(advice.option("time_limit", 10.0 * self.time_limit))
        elif status != "diverged":
            return ""
        elif choice.options.rho >= GOLDEN_RATIO:
            suggestions.append(advice.option("rho", 1))
        if choice.name != "auto":
            suggestions.append(advice.option("method", "auto"))
        elif isinstance(self.problem, Separable) and self.problem.has_an_operator:
            suggestions.append(
                "units for z in which its entries are of like size, since a prox cannot be "
                "rescaled entry by entry. If the prox iterates, have it work more accurately"
            )
        if not suggestions:
            return ""
        return "try " + ", or ".join(suggestions)
