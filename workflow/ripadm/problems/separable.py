"""The thesis's problem (P), and the steps that the methods of its Part I are built from.

    minimise    f(x) + g(z)
    subject to  Ax + Bz = b  and  lower ≤ x ≤ upper.

Here f(x) = ½<Mx, x> + <q, x>, g is any convex function, and y is the multiplier of the linear
constraint. If z has a box as well, the problem is the thesis's (P′).
"""

import copy
import math
from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ripadm.distances import Distance, Euclidean, KullbackLeibler
from ripadm.inputs import checks
from ripadm.inputs.errors import SubproblemError
from ripadm.iterate import Iterate, StoppingRule
from ripadm.linalg import matrices
from ripadm.linalg.arrays import HAIR, Array, inside, norm
from ripadm.linalg.matrices import Matrix
from ripadm.problems import given_g
from ripadm.problems.base import Problem
from ripadm.problems.family import Family
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.kkt import KktTest
from ripadm.steps.signatures import JointStep, Prox, Solver, Step
from ripadm.steps.splitting import Splitting
from ripadm.steps.x_step import XSolver

if TYPE_CHECKING:  # importing cvxpy takes longer than most runs, so only its users do it
    from ripadm.steps.conic import Block

OPTIMUM_TOLERANCE = 1e-9  # of the KKT rule, when the optimal value is computed
_INFINITE_OPTIMA = {"infeasible": math.inf, "unbounded": -math.inf}


def _checked_start(name: str, given: Array, usual: Array) -> Array:
    """Check one part of a start. It is empty if it belongs to the rows, and there are none."""
    if np.size(given) == 0 and len(usual) == 0:
        return usual
    return checks.vector(name, given, len(usual), "entry here", infinite=True)


class Separable(Problem):
    """Problem (P). A subclass supplies the data, g and, if it has one, its quadratic form.

    By default x is a slack variable: A is the identity, which is stored as None, and x ≥ 0. M is
    a matrix, or a number that multiplies the identity. Steps that involve g go to cvxpy, unless
    the subclass overrides `tuned_z_solver` and `tuned_joint_step` with something faster.
    """

    family = Family.SEPARABLE
    _DATA: tuple[str, ...] = ("A", "B", "b", "M", "q", "lower", "upper", "g")
    A: Matrix | None = None
    lower: Array | float = 0.0
    upper: Array | float = np.inf
    z_box: tuple[Array, Array] | None = None  # the set K of (P′)
    warm_start: Iterate | None = None  # set if the start comes from an earlier result
    steps_by_cvxpy = False  # set by inner="cvxpy"

    @property
    def suits_clarabel(self) -> bool:
        """Whether `auto` should begin by giving the whole problem to Clarabel."""
        return False

    @property
    def has_an_operator(self) -> bool:
        """Whether g is known only by a proximal operator."""
        return False

    def _set_parts(self, B: Matrix, b: Array, M: Matrix | float, start: Iterate) -> None:
        """Set what each subclass must supply. q becomes 0."""
        self.B = B
        self.b = b
        self.M = M
        self.q: Array = np.zeros(len(start.x))
        self._start = start

    def current(self) -> Self:
        other = super().current()
        return other if self.warm_start is None else other.starting_at(self.warm_start)

    # ---- The mathematics

    @abstractmethod
    def g(self, z: Array) -> float:
        """Evaluate the part of the objective that depends on z."""

    @abstractmethod
    def g_expression(self) -> tuple[Any, Any]:
        """Return a cvxpy variable z, and g(z) as an expression in it."""

    def with_g_as_an_expression(self, needed_by: str, otherwise: str) -> Self:
        """Return the same problem in a statement that has a `g_expression`.

        If there is none, the `InputError` says what it was `needed_by`, and what to do `otherwise`.
        """
        return self

    @property
    def size(self) -> int:
        return len(self.b)

    def Ax(self, x: Array) -> Array:
        return x if self.A is None else self._products["A"](x)

    def ATy(self, y: Array) -> Array:
        return y if self.A is None else self._products["AT"](y)

    def Bz(self, z: Array) -> Array:
        return self._products["B"](z)

    def BTy(self, y: Array) -> Array:
        return self._products["BT"](y)

    def Mx(self, x: Array) -> Array:
        return self.M * x if isinstance(self.M, float) else self._products["M"](x)

    @cached_property
    def _products(self) -> dict[str, Callable[[Array], Array]]:
        factors = {"B": self.B, "BT": self.B.T}
        if self.A is not None:
            factors |= {"A": self.A, "AT": self.A.T}
        if not isinstance(self.M, float):
            factors["M"] = self.M
        return {name: matrices.product_with(matrix) for name, matrix in factors.items()}

    def residual(self, x: Array, z: Array) -> Array:
        return self.Ax(x) + self.Bz(z) - self.b

    def objective(self, point: Iterate) -> float:
        f = float(point.x @ (self.Mx(point.x) / 2 + self.q))
        return f + self.g(point.z)

    def primal_residual(self, point: Iterate) -> float:
        return norm(self.residual(point.x, point.z))

    def dual_residual(self, point: Iterate) -> float:
        """Measure how far one unit proximal gradient step on the Lagrangian moves (x, z)."""
        x, z, y, _ = point
        x_moved = np.clip(x - self.Mx(x) - self.q - self.ATy(y), self.lower, self.upper)
        z_moved = self._unit_prox(z, self.smooth_gradient(z) + y @ self.B)
        return math.hypot(norm(x - x_moved), norm(z - z_moved))

    def _unit_prox(self, z: Array, gradient: Array) -> Array:
        """Find argmin <gradient, u> + ½‖u − z‖² + the nonsmooth part of g."""
        return self.nonsmooth_prox()(1.0, gradient - z)

    # ---- Where a run starts

    @property
    def start(self) -> tuple[Array, Array, Array]:
        """The starting x, z and y, as copies that a method may change."""
        x, z, y, _ = self._start
        return x.copy(), z.copy(), y.copy()

    def starting_at(self, point: Iterate) -> Self:
        usual = self._start
        x = _checked_start("start.x", point.x, usual.x)
        z = _checked_start("start.z", point.z, usual.z)
        y = _checked_start("start.y", point.y, usual.y)
        x = np.where(np.isfinite(x), x, 1.0)  # the slack of a row with no bound is ∞
        x = inside(x, self.lower, self.upper, HAIR)
        if self.z_box is not None:
            z = inside(z, *self.z_box, HAIR)
        other = copy.copy(self)
        other._start = other.warm_start = Iterate(x, z, y)
        return other

    # ---- The three steps that a method can ask for

    def x_step(self, penalty: float, weight: float = 0.0, distance: Distance | None = None) -> Step:
        """Make the function (v, xᵏ) ↦ argmin f(x) + <v, Ax> + ½·penalty·‖Ax‖² + weight·d(x, xᵏ).

        The minimum is over the box of x. Without a distance, d is ½‖x − xᵏ‖².
        """
        if distance is None and self.steps_by_cvxpy:
            from ripadm.steps import as_printed

            return as_printed.block_step(self.x_block, penalty, weight)
        if distance is None:
            distance = Euclidean(self.lower, self.upper)
        solver = self._x_solver(self.x_hessian(penalty), distance, weight)
        return lambda v, x: solver(self.q + self.ATy(v), x)

    def z_step(self, penalty: float, weight: float = 0.0, distance: Distance | None = None) -> Step:
        """Make the function (v, zᵏ) ↦ argmin g(z) + <v, Bz> + ½·penalty·‖Bz‖² + weight·d(z, zᵏ).

        The minimum is over the box of z, if it has one. Without a distance, d is ½‖z − zᵏ‖².
        """
        if distance is None and self.steps_by_cvxpy:
            from ripadm.steps import as_printed

            return as_printed.block_step(self.z_block, penalty, weight)
        if distance is None and self.z_box is None:
            solver = self.z_solver(penalty, weight)
            if not weight:
                return lambda v, z: solver(self.BTy(v))
            return lambda v, z: solver(self.BTy(v) - weight * z)
        step_on_box = self.boxed_z_solver(penalty, 0.0, weight, distance)
        return lambda v, z: step_on_box(self.BTy(v), z)

    def joint_step(self, penalty: float, weight: float = 0.0) -> JointStep:
        """Make the function (xᵏ, zᵏ, y) ↦ the (x, z) that minimises the augmented Lagrangian.

        The proximal term ½·weight·‖(x, z) − (xᵏ, zᵏ)‖² is added to it.
        """
        if self.steps_by_cvxpy:
            from ripadm.steps import as_printed

            return as_printed.joint_step(self.x_block, self.z_block, self.b, penalty, weight)
        return self.tuned_joint_step(penalty, weight)

    def with_cvxpy_steps(self) -> Self:
        """Return a copy of the problem that hands cvxpy the steps that the thesis hands to CVX."""
        from ripadm.steps import as_printed  # noqa: F401  (so that no run's clock has the import)

        other = copy.copy(self)
        other.steps_by_cvxpy = True
        return other

    # ---- The solvers behind those steps

    def _x_solver(self, Q: Matrix | float, distance: Distance, weight: float) -> Step:
        """Make the function (c, xᵏ) ↦ argmin ½<Qx, x> + <c, x> + weight·d(x, xᵏ).

        The thesis has formula (4.8) for the log-quad distance, but solves an inner problem for the
        Kullback-Leibler distance. So only that one can go to cvxpy.
        """
        if self.steps_by_cvxpy and isinstance(distance, KullbackLeibler):
            from ripadm.steps import as_printed

            if as_printed.has_dual_step(Q):
                return as_printed.dual_step(Q, weight)
        return XSolver(Q, distance, weight)

    def z_solver(self, penalty: float, weight: float) -> Solver:
        """Make the function c ↦ argmin g(z) + <c, z> + ½·penalty·‖Bz‖² + ½·weight·‖z‖²."""
        if self.steps_by_cvxpy:
            from ripadm.steps import as_printed

            return as_printed.z_solver(self.z_block, penalty, weight)
        return self.tuned_z_solver(penalty, weight)

    def tuned_z_solver(self, penalty: float, weight: float) -> Solver:
        """Make `z_solver` in the fastest way that is known for this g."""
        from ripadm.steps import conic

        z, g = self.g_expression()
        return conic.g_solver(z, g, self.z_hessian(penalty, weight))

    def tuned_joint_step(self, penalty: float, weight: float) -> JointStep:
        """Make `joint_step` in the fastest way that is known for this problem."""
        from ripadm.steps import conic

        return conic.joint_step(self.x_block(), self.z_block(), self.b, penalty, weight)

    def boxed_z_solver(
        self, penalty: float, curvature: float, weight: float, distance: Distance | None
    ) -> Step:
        """Make the function (c, zᵏ) ↦ the minimiser, over the box of z, of

        g(z) + <c, z> + ½·penalty·‖Bz‖² + ½·curvature·‖z‖² + weight·d(z, zᵏ).
        """
        assert self.z_box is not None
        if distance is None:
            distance = Euclidean(*self.z_box)
        # The splitting converges for any coupling, and fastest for one near the terms' curvatures.
        mean_curvature = (self.z_curvature(penalty) + curvature + weight) / 3
        coupling = mean_curvature or 1.0
        return Splitting(self.z_solver(penalty, curvature + coupling), coupling, distance, weight)

    def x_hessian(self, penalty: float) -> Matrix | float:
        """Compute M + penalty·AᵀA. A diagonal one comes back as a number or a vector."""
        if self.A is None:
            return self.M + penalty
        hessian = penalty * self.A.T @ self.A
        if np.ndim(self.M):
            hessian = hessian + self.M
        if matrices.is_diagonal(hessian):
            return hessian.diagonal()
        return matrices.sparse(hessian) if matrices.is_sparse(hessian) else hessian

    def z_hessian(self, penalty: float, weight: float) -> Array:
        """Compute penalty·BᵀB + weight·I, as a new dense matrix."""
        return given_g.dense_hessian(self.B, penalty, weight)

    def x_block(self) -> "Block":
        """State x, f and the bounds of x in cvxpy."""
        from ripadm.steps import conic

        return conic.x_block(self.A, self.M, self.q, self.lower, self.upper)

    def z_block(self) -> "Block":
        """State z, g and the bounds of z in cvxpy."""
        from ripadm.steps import conic

        z, g = self.g_expression()
        return conic.z_block(self.B, z, g, self.z_box)

    # ---- g as a smooth part plus a nonsmooth part, for methods that take gradient steps
    # By default the smooth part is 0, and all of g counts as nonsmooth.

    def smooth_gradient(self, z: Array) -> Array | float:
        """Compute the gradient of the smooth part of g."""
        return 0.0

    def z_curvature(self, penalty: float) -> float:
        """Bound the curvature of the smooth part of g plus ½·penalty·‖Bz‖² from above."""
        return penalty * matrices.squared_operator_norm(self.B)

    def nonsmooth_prox(self) -> Prox:
        """Make the function (a, c) ↦ argmin ½a‖z‖² + <c, z> + the nonsmooth part of g."""

        @cache  # a solver is set up for one curvature, and its caller seldom changes that
        def solver_for(curvature: float) -> Solver:
            if self.z_box is None:
                return self.z_solver(0.0, curvature)
            on_box = self.boxed_z_solver(0.0, curvature, 0.0, None)
            return lambda c: on_box(c, np.zeros_like(c))

        return lambda curvature, c: solver_for(curvature)(c)

    # ---- The quadratic form, and what it gives: the KKT rule, certificates and the optimum

    @cached_property
    def quadratic_form(self) -> QuadraticForm | None:
        """The problem as a quadratic programme with a 1-norm, or None if it is not one.

        The defaults below take the form's variables to begin with z, and its rows with Bz. A
        subclass without a form must override `kkt_rule`.
        """
        return None

    def to_form(self, point: Iterate) -> tuple[Array, Array]:
        """Convert a point to the form's variables u and multipliers y, or to their first ones."""
        return point.z, point.y + self.Mx(point.x)

    def from_form(self, u: Array, y: Array) -> Iterate:
        """Convert the form's variables and multipliers to a point, with the slack that fits z."""
        z = u[: self.B.shape[1]]
        x = np.clip(self.b - self.B @ z, self.lower, self.upper)
        return Iterate(x, z, y[: len(x)] - self.Mx(x))

    def kkt_rule(self, tol: float) -> StoppingRule:
        assert self.quadratic_form is not None
        test = KktTest(self.quadratic_form, tol)

        def rule(point: Iterate) -> Iterate | None:
            solution = test(*self.to_form(point))
            if solution is None:
                return None
            return self._point_to_report(point, self.from_form(*solution), tol)

        return rule

    def _point_to_report(self, iterate: Iterate, solution: Iterate, tol: float) -> Iterate:
        """Return the solution, but keep each entry of the iterate's x that agrees with it to `tol`.

        The form knows only z, so the solution's x is b − Bz clipped to its bounds. An interior
        method's own x lies strictly inside them, and its user expects to get that.
        """
        agrees = np.abs(iterate.x - solution.x) <= tol * (np.abs(solution.x) + np.abs(self.b))
        x = np.where(agrees, iterate.x, solution.x)
        return Iterate(x, solution.z, solution.y, iterate.notes)

    def certified_status(self, point: Iterate | None) -> str:
        return self._status_of_the_data

    @cached_property
    def _status_of_the_data(self) -> str:
        """What can be proven without a point. It is kept, because a run may ask twice."""
        from ripadm.quadratic import certificates

        if self.quadratic_form is None:
            return ""
        return certificates.status(self.quadratic_form)

    def optimum(self) -> float:
        """Compute the optimal value: +∞ if the problem is proven infeasible, −∞ if unbounded.

        The value comes from the solver of the quadratic form, at a tolerance of 1e-9. If there is
        no such form, or that solver does not converge, it comes from cvxpy.
        """
        stated = self.current().with_g_as_an_expression(
            needed_by="optimum()", otherwise="take solve(problem, tol=1e-8).objective"
        )
        problem = stated.without_far_bounds(math.inf)
        with np.errstate(all="ignore"), suppress(SubproblemError, np.linalg.LinAlgError):
            if solution := problem._solution_of_the_form():
                return problem.objective(solution)
        with np.errstate(all="ignore"):
            if status := problem.certified_status(None):
                return _INFINITE_OPTIMA[status]
        from ripadm.steps import conic

        with suppress(SubproblemError):
            return conic.optimum(problem.x_block(), problem.z_block(), problem.b)
        raise SubproblemError("the optimum could not be computed, nor proven infinite")

    def _solution_of_the_form(self) -> Iterate | None:
        from ripadm.quadratic import pmm

        if self.quadratic_form is None:
            return None
        rule = self.kkt_rule(OPTIMUM_TOLERANCE)
        for number, (u, y) in enumerate(pmm.from_zero(self.quadratic_form), start=1):
            if solution := rule(self.from_form(u, y)):
                return solution
            if number == pmm.DOUBT_AFTER and self.certified_status(None):
                break
        return None

    # ---- Other units and far bounds; the defaults change nothing

    def rescaled(self) -> tuple["Separable", Callable[[Iterate], Iterate]]:
        """Return an equivalent problem in better units, and the map from its points to ours.

        This is asked only of a problem without a quadratic form; see `equilibration.py`.
        """
        return self, lambda point: point

    def without_far_bounds(self, ratio: float) -> "Separable":
        """Return the problem without each bound that is `ratio` times the entries of its row."""
        return self

    def with_far_bounds_restored(self, point: Iterate, relaxed: "Separable") -> Iterate | None:
        """Convert a point of `relaxed`, which lacks the far bounds; None if it violates one."""
        return point
