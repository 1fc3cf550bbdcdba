"""Problems (P) and (P′) with any A, any boxes and any convex g, for users' own problems.

How much is known about g decides how the problem is treated:

1. A cvxpy expression that cvxpy can rewrite as a quadratic programme, such as a 1-norm, gives the
   problem a quadratic form. `auto`, the scaling and the certificates then work on that form.
2. For any other expression, cvxpy solves the steps, and the rest is learnt from g's values.
3. A plain function comes with the user's own solver, and the rest is again learnt from its values.
"""

import copy
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ripadm.inputs import checks
from ripadm.inputs.errors import InputError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, inside, norm
from ripadm.problems import probing
from ripadm.problems.base import Iterate, StoppingRule
from ripadm.problems.general_kkt import GeneralKktRule
from ripadm.problems.separable import Separable
from ripadm.quadratic import certificates, pmm
from ripadm.quadratic.form import QuadraticForm
from ripadm.steps import accelerated
from ripadm.steps.signatures import JointStep, Solver

JOINT_STEP_TOLERANCE = 1e-10  # near enough to exact that the iterates do not show it
NEGATIVE_EIGENVALUE = 1e-10  # M may have one of this size beside its norm, from rounding


class SeparableProblem(Separable):
    """min ½<Mx, x> + <q, x> + g(z) subject to Ax + Bz = b, with x and z in boxes.

    Parameters
    ----------
    A, B : matrices (p, n) and (p, m)
    b : vector (p,)
    g : cvxpy expression, or function
        A convex scalar expression in one vector variable, or a function of z that comes with
        `g_solver`.
    g_solver : function, optional
        `g_solver(H, c)` returns argmin g(z) + ½<Hz, z> + <c, z>, with no bounds on z.
    M : matrix (n, n), optional
        Symmetric and positive semidefinite; 0 by default.
    q : vector (n,), optional
    lower, upper : number or vector (n,)
        The box of x, by default the orthant.
    z_lower, z_upper : number or vector (m,)
        The box of z, by default everything. With one, this is the thesis's problem (P′).
    """

    A: Array

    def __init__(
        self,
        A: Any,
        B: Any,
        b: Any,
        g: Any,
        *,
        g_solver: Callable[[Array, Array], Any] | None = None,
        M: Any = None,
        q: Any = None,
        lower: Any = 0.0,
        upper: Any = np.inf,
        z_lower: Any = -np.inf,
        z_upper: Any = np.inf,
    ) -> None:
        self.A = checks.matrix("A", A)
        B = checks.matrix("B", B)
        rows, x_size = self.A.shape
        z_size = B.shape[1]
        checks.same_size("rows", A=rows, B=len(B))
        self.lower, self.upper = checks.box(lower, upper, x_size)
        self._z_bounds = checks.box(z_lower, z_upper, z_size, "z_")
        if np.isfinite(self._z_bounds).any():
            self.z_box = self._z_bounds
        b = checks.vector("b", b, rows, "row of A")
        start = Iterate(
            x=inside(1.0, self.lower, self.upper, 1.0),
            z=inside(0.0, *self._z_bounds, 1.0),
            y=np.zeros(rows),
        )
        super().__init__(B, b, _checked_hessian(M, x_size), start)
        if q is not None:
            self.q = checks.vector("q", q, x_size, "column of A")

        self._g = g
        self._variable: Any = None  # that of g, if g is a cvxpy expression
        # Given H, this makes the function c ↦ argmin g(z) + ½<Hz, z> + <c, z>.
        self._solver_for: Callable[[Array], Solver]
        if hasattr(g, "variables") and g_solver is None:
            from ripadm.steps import conic

            self._variable = conic.variable_of(g, z_size)
            self._solver_for = lambda H: conic.g_solver(self._variable, g, H)
        elif callable(g) and callable(g_solver):
            self._solver_for = lambda H: _checked_solver(g_solver, H)
        else:
            raise InputError("give g as a cvxpy expression, or as a function along with g_solver.")

    @property
    def _g_is_an_expression(self) -> bool:
        return self._variable is not None

    def g(self, z: Array) -> float:
        if not self._g_is_an_expression:
            return float(self._g(z))
        if not np.isfinite(z).all():
            return np.nan  # cvxpy would raise an error
        self._variable.project_and_assign(z)
        return float(np.squeeze(self._g.value))

    def g_expression(self) -> tuple[Any, Any]:
        if not self._g_is_an_expression:
            raise InputError("cvxpy can solve this problem only if g is a cvxpy expression.")
        return self._variable, self._g

    # ---- The steps

    def tuned_z_solver(self, penalty: float, weight: float) -> Solver:
        return self._solver_for(self.z_hessian(penalty, weight))

    def tuned_joint_step(self, penalty: float, weight: float) -> JointStep:
        """Use cvxpy if possible. Otherwise eliminate x, and take proximal gradient steps in z."""
        if self._g_is_an_expression:
            return super().tuned_joint_step(penalty, weight)
        x_step = self.x_step(penalty, weight)
        prox = self.nonsmooth_prox()
        lipschitz = (self.z_curvature(penalty) + weight) or 1.0

        def step(last_x: Array, last_z: Array, y: Array) -> tuple[Array, Array]:
            def shifted_multiplier(z: Array) -> Array:
                return y + penalty * (self.B @ z - self.b)

            def gradient(z: Array) -> Array:
                v = shifted_multiplier(z)
                best_x = x_step(v, last_x)
                return (v + penalty * self.Ax(best_x)) @ self.B + weight * (z - last_z)

            z, _, _ = accelerated.minimize(gradient, prox, last_z, lipschitz, JOINT_STEP_TOLERANCE)
            return x_step(shifted_multiplier(z), last_x), z

        return step

    # ---- Quadratic forms: the true one if g has one, and otherwise ones that stand in for it

    @cached_property
    def quadratic_form(self) -> QuadraticForm | None:
        if self._form_of_g is None:
            return None
        return self._whole_form(self._form_of_g)

    @cached_property
    def _form_of_g(self) -> QuadraticForm | None:
        """min g over the box of z, as a quadratic form whose variables begin with z."""
        if not self._g_is_an_expression:
            return None
        from ripadm.steps import conic

        bounds = conic.within(self._variable, *self._z_bounds)
        return conic.quadratic_form_of(self._variable, self._g, bounds)

    def _stand_in_for_g(self, slope: Array, curvature: Array) -> QuadraticForm:
        """State min Σ slopeⱼzⱼ + ½·curvatureⱼzⱼ² over the box of z."""
        size = len(slope)
        lower, upper = self._z_bounds
        return QuadraticForm(np.diag(curvature), slope, np.zeros(size), np.eye(size), lower, upper)

    def _whole_form(self, g: QuadraticForm) -> QuadraticForm:
        """Add x, f and the linear constraint to a form of g. The variables begin with x and z."""
        from scipy import sparse

        x_size = len(self.q)
        auxiliary_variables = len(g.q) - self.B.shape[1]
        B = np.pad(self.B, ((0, 0), (0, auxiliary_variables)))
        rows = [
            [self.A, B],  # Ax + Bz = b
            [sparse.eye_array(x_size), None],  # the box of x
            [None, g.C],  # the rows that state g and the box of z
        ]
        return QuadraticForm(
            P=matrices.sparse(sparse.block_diag([self.Mx(np.eye(x_size)), g.P])),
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
        return GeneralKktRule(self, self._weighted_prox, tol)

    def _weighted_prox(self, weights: Array, c: Array, z: Array, size: float) -> Array:
        """Find argmin g(u) + <c, u> + ½Σ weightsⱼ(uⱼ − zⱼ)² over the box of z.

        `size` is about how large these terms are, which cvxpy needs in order to be accurate.
        """
        g = self._form_of_g
        if g is not None:
            padding = (0, len(g.q) - len(z))  # for the form's auxiliary variables
            P = g.P + matrices.diagonal(np.pad(weights, padding), like=g.P)
            q = g.q + np.pad(c - weights * z, padding)
            return pmm.minimizer(replace(g, P=P, q=q))[: len(z)]
        if self._g_is_an_expression:
            from ripadm.steps import conic

            return conic.weighted_prox(self.z_block(), weights, c, z, size)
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
        domain = None
        if self._g_is_an_expression:
            from ripadm.steps import conic

            constraints = [*conic.within(self._variable, *self._z_bounds), *self._g.domain]
            domain = conic.quadratic_form_of(self._variable, 0, constraints)
        if domain is None:
            zeros = np.zeros(self.B.shape[1])
            domain = self._stand_in_for_g(slope=zeros, curvature=zeros)
        return certificates.infeasible(self._whole_form(domain))

    def _falls_for_ever_from(self, point: Iterate) -> bool:
        """Seek a ray for the slope that g has at the point, and then try it on g itself."""
        x, z, _, _ = point
        slope, _ = self._secants(z)
        linearised = self._whole_form(self._stand_in_for_g(slope, np.zeros(len(z))))
        ray = certificates.ray(linearised)
        if ray is None:
            return False

        def objective(u: Array) -> float:
            # The quadratic part of f is constant along the ray, but its rounding would not be.
            return float(self.q @ u[: len(x)]) + self.g(u[len(x) :])

        return probing.falls_for_ever(objective, np.append(x, z), ray)

    def _secants(self, z: Array) -> tuple[Array, Array]:
        """Estimate the slope and the curvature of g along each axis, near z."""
        return probing.secants(self.g, z, sizes=np.where(z == 0, 1.0, np.abs(z)))

    # ---- Other units, for a problem without a quadratic form

    def rescaled(self) -> tuple[Separable, Callable[[Iterate], Iterate]]:
        """Take the units that suit a quadratic with the slope and curvature of g at the start."""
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

        def solver_for(H: Array) -> Solver:
            unscaled = self._solver_for(H / np.outer(z_units, z_units * objective_factor))
            return lambda c: unscaled(c / (z_units * objective_factor)) / z_units

        other = copy.copy(self)
        other.A = matrices.scaled(row_factors, self.A, x_units)
        other.B = matrices.scaled(row_factors, self.B, z_units)
        other.b = row_factors * self.b
        M = self.Mx(np.eye(len(x_units)))
        other.M = matrices.scaled(objective_factor * x_units, M, x_units)
        other.q = objective_factor * x_units * self.q
        other.lower = self.lower / x_units
        other.upper = self.upper / x_units
        z_lower, z_upper = self._z_bounds
        other._z_bounds = z_lower / z_units, z_upper / z_units
        if self.z_box is not None:
            other.z_box = other._z_bounds
        other._g = lambda z: objective_factor * self.g(z * z_units)
        other._variable = None
        other._solver_for = solver_for
        return other


def _checked_solver(g_solver: Callable[[Array, Array], Any], H: Array) -> Solver:
    """Fix H in the user's solver, and check each answer that it gives."""

    def solver(c: Array) -> Array:
        z = checks.vector("the result of g_solver", g_solver(H, c), len(c), "column of B")
        return z.copy()  # the user's solver may reuse its array

    return solver


def _checked_hessian(M: Any, order: int) -> Array | float:
    if M is None:
        return 0.0
    M = checks.matrix("M", M)
    if M.shape != (order, order):
        raise InputError(
            f"M has shape {M.shape} but needs {(order, order)}: A has {order} columns."
        )
    if not np.allclose(M, M.T) or np.linalg.eigvalsh(M)[0] < -NEGATIVE_EIGENVALUE * norm(M):
        raise InputError("M must be symmetric and positive semidefinite, so that f is convex.")
    return (M + M.T) / 2
