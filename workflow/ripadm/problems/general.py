"""Problems (P) and (P′) with any A, any boxes and any convex g, for users' own problems.

`given_g.py` has the ways to give g. What is known about g decides how the problem is treated:

1. A cvxpy expression has a conic form, which Clarabel takes. If cvxpy can also rewrite it as a
   quadratic programme, as it can a 1-norm, the problem has a quadratic form too. The scaling and
   the certificates then work on that form.
2. A plain function and an operator bring their own solver, and the rest is learnt from g's values.
   An `expression` beside them serves only the outside solvers and the optimal value.
"""

import copy
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from scipy import sparse

from ripadm import clock
from ripadm.inputs import advice, checks
from ripadm.inputs.errors import InputError, SubproblemError
from ripadm.iterate import Iterate, StoppingRule
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, inside, norm
from ripadm.linalg.matrices import Matrix
from ripadm.problems import given_g
from ripadm.problems.separable import Separable
from ripadm.quadratic import certificates, pmm
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.systems import is_positive_definite
from ripadm.steps import accelerated
from ripadm.steps.signatures import JointStep, Solver
from ripadm.stopping import probing
from ripadm.stopping.gap_kkt import ConicRule
from ripadm.stopping.general_kkt import GeneralKktRule
from ripadm.stopping.operator_kkt import OperatorRule

if TYPE_CHECKING:
    from ripadm.steps.conic_form import ConicForm, Solution

JOINT_STEP_TOLERANCE = 1e-10  # near enough to exact that the iterates do not show it
REPORTED_STEP_TOLERANCE = 1e-8  # Clarabel's, for a step that stops no run
NEGATIVE_EIGENVALUE = 1e-10  # M may have one of this size beside its norm, from rounding
ASYMMETRY = 1e-8  # likewise, for the difference between a sparse M and its transpose


class SeparableProblem(Separable):
    """min ½<Mx, x> + <q, x> + g(z) subject to Ax + Bz = b, with x and z in boxes.

    Parameters
    ----------
    A, B : matrices (p, n) and (p, m), dense or sparse
    b : vector (p,)
    g : cvxpy expression, operator or function
        A convex scalar expression in one vector variable. Or an operator in PyProximal's form:
        `g(z)` is the value, and `g.prox(v, tau)` minimises g(z) + ‖z − v‖²/(2·tau). Or a function
        of z that comes with `g_solver`. An expression may contain `cp.transforms.indicator`, and
        parameters that have values. The stopping rule evaluates g far from the solution too, where
        an `ArithmeticError` or a `ValueError` counts as the value ∞.
    g_solver : function, optional
        `g_solver(H, c)` returns argmin g(z) + ½<Hz, z> + <c, z>, with no bounds on z.
    expression : cvxpy expression, optional
        The same g once more, if that is an operator or a function. The outside solvers and
        `optimum` need it, and the other methods do not look at it.
    M : matrix (n, n), dense or sparse, optional
        Symmetric and positive semidefinite; 0 by default.
    q : vector (n,), optional
    lower, upper : number or vector (n,)
        The box of x, by default the orthant.
    z_lower, z_upper : number or vector (m,)
        The box of z, by default everything. With one, this is the thesis's problem (P′).
    """

    _DATA = (*Separable._DATA, "g_solver", "expression", "z_lower", "z_upper")
    A: Matrix
    expression: Any = None  # for an old pickle, and a subclass that does not call `__init__`

    def __init__(
        self,
        A: Any,
        B: Any,
        b: Any,
        g: Any,
        *,
        g_solver: Callable[[Array, Array], Any] | None = None,
        expression: Any = None,
        M: Any = None,
        q: Any = None,
        lower: Any = 0.0,
        upper: Any = np.inf,
        z_lower: Any = -np.inf,
        z_upper: Any = np.inf,
    ) -> None:
        self.A = A
        self.B = B
        self.b = b
        self._g_argument = g
        self.g_solver = g_solver
        self.expression = expression
        self.M = M
        self.q = q
        self.lower = lower
        self.upper = upper
        self.z_lower = z_lower
        self.z_upper = z_upper
        self._take_data()

    def _take_data(self) -> None:
        self.A = checks.dense_or_sparse("A", self.A)
        B = checks.dense_or_sparse("B", self.B)
        rows, x_size = self.A.shape
        z_size = B.shape[1]
        checks.same_size("rows", A=rows, B=B.shape[0])
        b = checks.vector("b", self.b, rows, "row of A")
        q = self.q
        self.lower, self.upper = checks.box(self.lower, self.upper, x_size)
        self.z_lower, self.z_upper = checks.box(self.z_lower, self.z_upper, z_size, "z_")
        self.z_box = self._z_bounds if np.isfinite(self._z_bounds).any() else None
        start = Iterate(
            x=inside(1.0, self.lower, self.upper, 1.0),
            z=inside(0.0, *self._z_bounds, 1.0),
            y=np.zeros(rows),
        )
        self._set_parts(B, b, _checked_hessian(self.M, x_size), start)
        if q is not None:
            self.q = checks.vector("q", q, x_size, "column of A")

        # `problem.g = ...` hides the method g, and is meant to replace the argument.
        self._g_argument = vars(self).pop("g", self._g_argument)
        self._g = given_g.given_as(self._g_argument, self.g_solver, z_size)
        if self.expression is not None:
            given_g.check_expression_beside(self._g, self.expression, z_size)

    @property
    def _z_bounds(self) -> tuple[Array, Array]:
        return self.z_lower, self.z_upper

    def g(self, z: Array) -> float:
        return self._g(z)

    @property
    def has_an_operator(self) -> bool:
        return isinstance(self._g, given_g.Operator)

    def g_expression(self) -> tuple[Any, Any]:
        if not isinstance(self._g, given_g.Expression):
            raise InputError(
                "cvxpy can take the steps only if g itself is a cvxpy expression. "
                f"Leave {advice.option('inner')} out."
            )
        return self._g.variable, self._g.expression

    def with_g_as_an_expression(self, needed_by: str, otherwise: str) -> Self:
        if isinstance(self._g, given_g.Expression):
            return self
        if self.expression is None:
            raise InputError(
                f"{needed_by} needs g as a cvxpy expression. Keep your g, and state it once more "
                f"with SeparableProblem(..., expression=...). Or {otherwise}."
            )
        g = given_g.Expression(self.expression, self.B.shape[1])
        given_g.require_the_same_values(self._g, g, self.B, self._z_bounds)
        other = copy.copy(self)
        other._g = g
        other._g_argument = self.expression
        other.g_solver = None
        other.expression = None
        return other

    # ---- The steps

    def tuned_z_solver(self, penalty: float, weight: float) -> Solver:
        return self._g.solver(self.B, penalty, weight)

    def _unit_prox(self, z: Array, gradient: Array) -> Array:
        if not isinstance(self._g, given_g.Expression):
            return super()._unit_prox(z, gradient)
        return self.conic_prox(np.ones(len(z)), gradient, z, REPORTED_STEP_TOLERANCE).u

    def tuned_joint_step(self, penalty: float, weight: float) -> JointStep:
        if isinstance(self._g, given_g.Expression):
            return self._conic_joint_step(penalty, weight)
        return self._joint_step_by_gradients(penalty, weight)

    def _conic_joint_step(self, penalty: float, weight: float) -> JointStep:
        from ripadm.steps.conic_form import quadratic_on_a_box

        rows = matrices.side_by_side(matrices.sparse(self.A), self.B)
        without_g = self.form_without_g()
        P = without_g.P + given_g.sparse_hessian(rows, penalty, weight)
        lower = np.append(self.lower, self.z_lower)
        upper = np.append(self.upper, self.z_upper)

        def step(last_x: Array, last_z: Array, y: Array) -> tuple[Array, Array]:
            last = np.append(last_x, last_z)
            q = without_g.q + (y - penalty * self.b) @ rows - weight * last
            u = self.conic_form.step(quadratic_on_a_box(P, q, lower, upper), last).clip(
                lower, upper
            )
            return u[: len(last_x)], u[len(last_x) :]

        return step

    def _joint_step_by_gradients(self, penalty: float, weight: float) -> JointStep:
        """Eliminate x, and take proximal gradient steps in z."""
        x_step = self.x_step(penalty, weight)
        prox = self.nonsmooth_prox()
        lipschitz = (self.z_curvature(penalty) + weight) or 1.0

        def step(last_x: Array, last_z: Array, y: Array) -> tuple[Array, Array]:
            def shifted_multiplier(z: Array) -> Array:
                return y + penalty * (self.B @ z - self.b)

            def gradient(z: Array) -> Array:
                v = shifted_multiplier(z)
                best_x = x_step(v, last_x)
                return self.BTy(v + penalty * self.Ax(best_x)) + weight * (z - last_z)

            z = accelerated.minimize(gradient, prox, last_z, lipschitz, JOINT_STEP_TOLERANCE).point
            return x_step(shifted_multiplier(z), last_x), z

        return step

    # ---- The conic form

    @property
    def suits_clarabel(self) -> bool:
        """Whether the steps, the stopping rule and `auto` work on the conic form of g."""
        if not isinstance(self._g, given_g.Expression):
            return False
        return self._g.needs_the_conic_form(self.B) or self._form_of_g is None

    @property
    def conic_form(self) -> "ConicForm":
        assert isinstance(self._g, given_g.Expression)
        return self._g.conic_form

    def conic_prox(
        self, weights: Array, c: Array, z: Array, tolerance: float, **scales: Any
    ) -> "Solution":
        """Minimise g(u) + <c, u − z> + ½Σ weightsⱼ(uⱼ − zⱼ)² over the box of z, by Clarabel."""
        from ripadm.steps.conic_form import quadratic_on_a_box

        added = quadratic_on_a_box(
            sparse.diags_array(weights), c, self.z_lower - z, self.z_upper - z
        )
        return self.conic_form.minimise(added, z, tolerance, **scales)

    def form_without_g(self) -> QuadraticForm:
        """State f and the constraints, in the variables x and z."""
        zeros = np.zeros(self.B.shape[1])
        return self._whole_form(self._stand_in_for_g(slope=zeros, curvature=zeros))

    # ---- Quadratic forms: the true one if g has one, and otherwise ones that stand in for it

    @cached_property
    def quadratic_form(self) -> QuadraticForm | None:
        if self._form_of_g is None:
            return None
        return self._whole_form(self._form_of_g)

    @cached_property
    def _form_of_g(self) -> QuadraticForm | None:
        """min g over the box of z, as a quadratic form whose variables begin with z."""
        if not (isinstance(self._g, given_g.Expression) and self._g.as_a_quadratic_programme):
            return None
        from ripadm.steps import conic

        z = self._g.variable
        cost, constraints = self._g.as_a_quadratic_programme
        return conic.quadratic_form_of(z, cost, [*constraints, *conic.within(z, *self._z_bounds)])

    def _stand_in_for_g(self, slope: Array, curvature: Array) -> QuadraticForm:
        """State min Σ slopeⱼzⱼ + ½·curvatureⱼzⱼ² over the box of z."""
        P = sparse.diags_array(curvature, format="csr")
        identity = sparse.eye_array(len(slope), format="csr")
        return QuadraticForm(P, slope, np.zeros(len(slope)), identity, *self._z_bounds)

    def _whole_form(self, g: QuadraticForm) -> QuadraticForm:
        """Add x, f and the linear constraint to a form of g. The variables begin with x and z."""
        x_size = len(self.q)
        auxiliary_variables = len(g.q) - self.B.shape[1]
        B = matrices.side_by_side(self.B, sparse.csr_array((len(self.b), auxiliary_variables)))
        M = self.M if np.ndim(self.M) else sparse.csr_array((x_size, x_size))
        rows = [
            [matrices.sparse(self.A), B],  # Ax + Bz = b
            [sparse.eye_array(x_size), None],  # the box of x
            [None, g.C],  # the rows that state g and the box of z
        ]
        return QuadraticForm(
            P=matrices.sparse(sparse.block_diag([matrices.sparse(M), g.P])),
            q=np.append(self.q, g.q),
            gamma=np.zeros(x_size + len(g.q)),
            C=sparse.block_array(rows, format="csr"),
            lower=np.concatenate([self.b, self.lower, g.lower]),
            upper=np.concatenate([self.b, self.upper, g.upper]),
        )

    def to_form(self, point: Iterate) -> tuple[Array, Array]:
        return np.append(point.x, point.z), point.y

    def from_form(self, u: Array, y: Array) -> Iterate:
        x_size = len(self.q)
        x = u[:x_size]
        z = u[x_size : x_size + self.B.shape[1]]
        return Iterate(x.clip(self.lower, self.upper), z.clip(*self._z_bounds), y[: len(self.b)])

    # ---- The KKT rule and certificates

    def kkt_rule(self, tol: float) -> StoppingRule:
        if isinstance(self._g, given_g.Operator):
            return OperatorRule(self, self._g, tol)
        constant = 0.0
        if isinstance(self._g, given_g.Expression):
            if self.suits_clarabel:
                return ConicRule(self, self._g, self.conic_prox, tol)
            constant = self.conic_form.offset
        return GeneralKktRule(self, self._weighted_prox, self._step_on_g, constant, tol)

    def _step_on_g(self, weight: float, z: Array) -> Array:
        if self._form_of_g is None:
            return self.tuned_z_solver(0.0, weight)(-weight * z)
        return self._weighted_prox(np.full(len(z), weight), np.zeros(len(z)), z, np.abs(z))

    def _weighted_prox(self, weights: Array, c: Array, z: Array, sizes: Array) -> Array:
        """See `WeightedProx` in stopping/general_kkt.py."""
        if self._form_of_g is not None:
            padding = (0, len(self._form_of_g.q) - len(z))  # for the form's auxiliary variables
            # The solver's accuracy is relative to its solution, so that should have these sizes.
            from_the_origin = np.sign(z) * sizes
            origin = z - from_the_origin
            g = self._form_of_g.around(_with_auxiliary_values(self._form_of_g, origin))
            P = g.P + matrices.diagonal(np.pad(weights, padding), like=g.P)
            q = g.q + np.pad(c - weights * from_the_origin, padding)
            return origin + pmm.minimizer(replace(g, P=P, q=q), sizes)[: len(z)]
        # In the variables √weights·u, this is a plain proximal step.
        roots = np.sqrt(weights)
        scaled = self._in_units(np.ones(len(self.b)), np.ones(len(self.q)), 1 / roots, 1.0)
        return scaled.nonsmooth_prox()(1.0, c / roots - roots * z) / roots

    def certified_status(self, point: Iterate | None) -> str:
        if self.quadratic_form is not None:
            return super().certified_status(point)
        if self._is_proven_infeasible:
            return "infeasible"
        if self._falls_for_ever_from(point or self._start):
            return "unbounded"
        return ""

    @cached_property
    def _is_proven_infeasible(self) -> bool:
        """Test the constraints, with the domain of g if cvxpy can state that as linear rows."""
        if isinstance(self._g, given_g.Expression):
            from ripadm.steps import conic

            z = self._g.variable
            constraints = [*conic.within(z, *self._z_bounds), *self._g.domain]
            domain = conic.quadratic_form_of(z, 0, constraints)
            if domain is not None:
                return certificates.infeasible(self._whole_form(domain))
        return certificates.infeasible(self.form_without_g())

    def _falls_for_ever_from(self, point: Iterate) -> bool:
        """Seek a ray for the slope that g has at the point, and then try it on g itself."""
        x, z, _, _ = point
        linearised = self._whole_form(self._stand_in_for_g(self._slope(z), np.zeros(len(z))))
        ray = certificates.ray(linearised)
        if ray is None:
            return False

        def objective(u: Array) -> float:
            # The quadratic part of f is constant along the ray, but its rounding would not be.
            return float(self.q @ u[: len(x)]) + self.g(u[len(x) :])

        return probing.falls_for_ever(objective, np.append(x, z), ray)

    def _slope(self, z: Array) -> Array:
        """Estimate a gradient of g near z. One proximal step gives a subgradient where it ends."""
        if isinstance(self._g, given_g.Operator) or matrices.is_sparse(self.B):
            with suppress(SubproblemError, np.linalg.LinAlgError):
                return z - self._unit_prox(z, gradient=np.zeros(len(z)))
        slope, _ = self._secants(z)
        return slope

    def _secants(self, z: Array) -> tuple[Array, Array]:
        """Estimate the slope and the curvature of g along each axis, near z."""
        return probing.secants(self.g, z, sizes=np.where(z == 0, 1.0, np.abs(z)))

    # ---- Other units, for a problem without a quadratic form

    def rescaled(self) -> tuple[Separable, Callable[[Iterate], Iterate]]:
        """Take the units that suit a quadratic with the slope and curvature of g at the start."""
        if isinstance(self._g, given_g.Operator):
            return super().rescaled()  # in other units, a z-step would be many calls of its prox
        x, z, y = self.start
        units = self._whole_form(self._stand_in_for_g(*self._secants(z))).units
        row_factors = units.rows[: len(y)]
        x_units, z_units = np.split(units.columns, [len(x)])
        scaled = self._in_units(row_factors, x_units, z_units, units.objective)

        if self.warm_start is None:
            scaled_x = inside(0.0, scaled.lower, scaled.upper, 1.0)
        else:
            scaled_x = x / x_units
        scaled_start = Iterate(scaled_x, z / z_units, y * units.objective / row_factors)

        def restore(point: Iterate) -> Iterate:
            y = point.y * row_factors / units.objective
            return Iterate(point.x * x_units, point.z * z_units, y)

        return scaled.starting_at(scaled_start), restore

    def _in_units(
        self, row_factors: Array, x_units: Array, z_units: Array, objective_factor: float
    ) -> "SeparableProblem":
        """State the problem in x/x_units and z/z_units, with its rows and objective multiplied."""
        other = self.with_rows_and_x_in_units(row_factors, x_units)
        other.B = matrices.scaled(row_factors, self.B, z_units)
        if np.ndim(self.M):
            other.M = matrices.scaled(objective_factor * x_units, self.M, x_units)
        other.q = objective_factor * x_units * self.q
        other.z_lower = self.z_lower / z_units
        other.z_upper = self.z_upper / z_units
        if self.z_box is not None:
            other.z_box = other._z_bounds
        other._g = given_g.InOtherUnits(self._g, z_units, objective_factor)
        return other

    def with_rows_and_x_in_units(self, row_factors: Array, x_units: Array) -> "SeparableProblem":
        """State the problem in x/x_units, with its rows multiplied, and z and g as they are.

        The start is not converted, so the caller must give the result one.
        """
        other = copy.copy(self)
        other.A = matrices.scaled(row_factors, self.A, x_units)
        other.B = matrices.scaled(row_factors, self.B, np.ones(self.B.shape[1]))
        other.b = row_factors * self.b
        if np.ndim(self.M):
            other.M = matrices.scaled(x_units, self.M, x_units)
        other.q = x_units * self.q
        other.lower = self.lower / x_units
        other.upper = self.upper / x_units
        return other


def _with_auxiliary_values(form: QuadraticForm, z: Array) -> Array:
    """Extend z by the values that the equalities of g's form give its auxiliary variables."""
    equalities = np.flatnonzero(form.lower == form.upper)
    rows = form.C[equalities]
    right = form.lower[equalities] - rows[:, : len(z)] @ z
    lsqr = clock.library("scipy.sparse.linalg").lsqr
    auxiliary, *_ = lsqr(rows[:, len(z) :], right, atol=0, btol=0)
    return np.append(z, auxiliary)


def _checked_hessian(M: Any, order: int) -> Matrix | float:
    """Return M, made exactly symmetric, or the number 0 if there is none."""
    if M is None or (isinstance(M, float) and M == 0):
        return 0.0
    M = checks.dense_or_sparse("M", M)
    if M.shape != (order, order):
        raise InputError(
            f"M has shape {M.shape} but needs {(order, order)}: A has {order} columns."
        )
    if not _is_symmetric_and_semidefinite(M):
        raise InputError("M must be symmetric and positive semidefinite, so that f is convex.")
    return (M + M.T) / 2  # a sparse one is stored by rows, as M is


def _is_symmetric_and_semidefinite(M: Matrix) -> bool:
    if matrices.is_diagonal(M):
        return bool(M.diagonal().min() >= -NEGATIVE_EIGENVALUE * norm(M.diagonal()))
    if not matrices.is_sparse(M):
        least_eigenvalue = np.linalg.eigvalsh(M)[0]
        return np.allclose(M, M.T) and bool(least_eigenvalue >= -NEGATIVE_EIGENVALUE * norm(M))
    size = norm(M.data)
    shift = matrices.diagonal(np.full(M.shape[0], NEGATIVE_EIGENVALUE * size), like=M)
    return abs(M - M.T).max() <= ASYMMETRY * size and is_positive_definite(M + shift)
