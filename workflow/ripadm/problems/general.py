"""The general forms (P) and (P′), for users' own problems."""

import copy
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ripadm import arrays, matrices
from ripadm.arrays import Array
from ripadm.errors import InputError
from ripadm.problems import modelled, probing
from ripadm.problems.base import Iterate, Judge
from ripadm.problems.general_kkt import GeneralJudge
from ripadm.problems.separable import Separable
from ripadm.quadratic import certificates, rounds
from ripadm.quadratic.model import Model
from ripadm.subproblems.form import Solver
from ripadm.subproblems.steps import OwnSteps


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
        A, B = arrays.matrix("A", A), arrays.matrix("B", B)
        self.A, (p, n), m = A, A.shape, B.shape[1]
        arrays.same_size("rows", A=p, B=len(B))
        self.lower, self.upper = arrays.box(lower, upper, n)
        self._z_bounds = z_box = arrays.box(z_lower, z_upper, m, "z_")
        self.z_box = z_box if np.isfinite(z_box).any() else None
        x, z = arrays.inside(1.0, self.lower, self.upper, 1.0), arrays.inside(0.0, *z_box, 1.0)
        super().__init__(
            B, arrays.vector("b", b, p, "row of A"), _hessian(M, n), (x, z, np.zeros(p))
        )
        if q is not None:
            self.q = arrays.vector("q", q, n, "column of A")
        self._g, self._variable = g, None
        self._solver: Callable[[Array], Solver]
        if hasattr(g, "variables") and g_solver is None:
            from ripadm.subproblems import conic

            self._variable, self.steps = conic.variable_of(g, m), conic.ExpressionSteps()
            self._solver = partial(conic.g_solver, self)
        elif callable(g) and callable(g_solver):
            self._solver = lambda H: partial(_checked(g_solver), H)
            self.steps = OwnSteps(self._solver)
        else:
            raise InputError("give g as a cvxpy expression, or as a function along with g_solver.")

    def g(self, z: Array) -> float:
        if self._variable is None:
            return float(self._g(z))
        if not np.isfinite(z).all():
            return np.nan
        self._variable.project_and_assign(z)
        return float(np.squeeze(self._g.value))

    def g_expression(self) -> tuple[Any, Any]:
        if self._variable is None:
            raise InputError("cvxpy can solve this problem only if g is a cvxpy expression.")
        return self._variable, self._g

    @cached_property
    def _g_model(self) -> Model | None:
        """g on z's box as a quadratic model, whose variables begin with z."""
        if self._variable is None:
            return None
        from ripadm.subproblems import conic

        return conic.model_of(
            self._variable, self._g, conic.within(self._variable, *self._z_bounds)
        )

    def _stand_in(self, slope: Array, curvature: Array) -> Model:
        """A separable quadratic in the place of g, on z's box."""
        return Model(np.diag(curvature), slope, 0 * slope, np.eye(len(slope)), *self._z_bounds)

    def _with(self, g: Model) -> Model:
        """The whole problem for that model of g. Its variables begin with x and z."""
        from scipy import sparse

        n, extra = len(self.q), len(g.q) - self.B.shape[1]
        B = np.pad(self.B, ((0, 0), (0, extra)))
        blocks = [[self.A, B], [sparse.eye_array(n), None], [None, g.C]]
        q = np.append(self.q, g.q)
        return Model(
            matrices.sparse(sparse.block_diag([self.Mx(np.eye(n)), g.P])),
            q,
            0 * q,
            sparse.block_array(blocks, format="csr"),
            np.concatenate([self.b, self.lower, g.lower]),
            np.concatenate([self.b, self.upper, g.upper]),
        )

    @cached_property
    def model(self) -> Model | None:
        return self._g_model and self._with(self._g_model)

    def to_model(self, point: Iterate) -> tuple[Array, Array]:
        return np.append(point.x, point.z), point.y

    def from_model(self, u: Array, y: Array) -> Iterate:
        x, z, _ = np.split(u, np.cumsum([len(self.q), self.B.shape[1]]))
        return Iterate(x.clip(self.lower, self.upper), z.clip(*self._z_bounds), y[: len(self.b)])

    def _prox(self, weights: Array, c: Array, z: Array, size: float) -> Array:
        """argmin g(u) + <c, u> + ½Σ weightsⱼ(uⱼ − zⱼ)² on z's box; its terms are near `size`."""
        if g := self._g_model:
            padding = 0, len(g.q) - len(z)
            P = g.P + matrices.diagonal(np.pad(weights, padding), g.P)
            return rounds.minimizer(replace(g, P=P, q=g.q + np.pad(c - weights * z, padding)))[
                : len(z)
            ]
        if self._variable is not None:
            from ripadm.subproblems import conic

            return conic.prox(self, weights, c, z, size)
        roots = np.sqrt(weights)
        scaled = self._scaled(np.ones(len(self.b)), np.ones(len(self.q)), 1 / roots, 1.0)
        return scaled.g_rough_prox()(1.0, c / roots - roots * z) / roots

    def judge(self, tol: float) -> Judge:
        return GeneralJudge(self, self._prox, tol)

    def defect(self, point: Iterate | None) -> str:
        if self._proven or self.model:
            return self._proven
        # A ray is sought for g's slope at the point, and then tried on g itself.
        x, z = self.start[:2] if point is None else point[:2]
        slope = probing.secants(self.g, z, np.abs(z) + (z == 0))[0]
        ray = certificates.ray(self._with(self._stand_in(slope, 0 * z)))

        def value(u: Array) -> float:
            return self.objective(Iterate(u[: len(x)], u[len(x) :], self.b))

        return "unbounded" * (
            ray is not None and probing.falls_for_ever(value, np.append(x, z), ray)
        )

    @cached_property
    def _proven(self) -> str:
        if self.model:
            return modelled.proven_defect(self.model)
        zeros, domain = np.zeros(self.B.shape[1]), None
        if self._variable is not None:
            from ripadm.subproblems import conic

            within = [*conic.within(self._variable, *self._z_bounds), *self._g.domain]
            domain = conic.model_of(self._variable, 0, within)
        return "infeasible" * certificates.infeasible(
            self._with(domain or self._stand_in(zeros, zeros))
        )

    def _scaled(
        self, rows: Array, x_units: Array, z_units: Array, objective: float
    ) -> "SeparableProblem":
        """The problem in x/x_units and z/z_units, with its rows and objective multiplied."""

        def solver(H: Array) -> Solver:
            unscaled = self._solver(H / np.outer(z_units, z_units * objective))
            return lambda c: unscaled(c / (z_units * objective)) / z_units

        other = copy.copy(self)
        other.A, other.B = (
            matrices.scaled(rows, *pair) for pair in ((self.A, x_units), (self.B, z_units))
        )
        other.M = matrices.scaled(objective * x_units, self.Mx(np.eye(len(x_units))), x_units)
        other.b, other.q = rows * self.b, objective * x_units * self.q
        other.lower, other.upper = self.lower / x_units, self.upper / x_units
        other.z_box = self.z_box and (self.z_box[0] / z_units, self.z_box[1] / z_units)
        other._g, other._variable = lambda z: objective * self.g(z * z_units), None
        other.steps = OwnSteps(solver)
        return other

    def equilibrated(self) -> tuple[Separable, Callable[[Iterate], Iterate]]:
        if self.model:
            return modelled.equilibrated(self, self.model)
        x, z, y = self.start
        units = self._with(self._stand_in(*probing.secants(self.g, z, np.abs(z) + (z == 0)))).units
        rows, (x_units, z_units) = units.rows[: len(y)], np.split(units.columns, [len(x)])
        scaled = self._scaled(rows, x_units, z_units, units.objective)
        start = Iterate(x / x_units, z / z_units, y * units.objective / rows)
        if self.warm is None:
            start = start._replace(x=arrays.inside(0.0, scaled.lower, scaled.upper, 1.0))
        return scaled.starting_at(start), lambda point: Iterate(
            point.x * x_units, point.z * z_units, point.y * rows / units.objective
        )


def _checked(g_solver: Callable[[Array, Array], Any]) -> Callable[[Array, Array], Array]:
    return lambda H, c: arrays.vector(
        "the result of g_solver", g_solver(H, c), len(c), "column of B"
    ).copy()


def _hessian(M: Any, n: int) -> Array | float:
    if M is None:
        return 0.0
    matrix = arrays.matrix("M", M)
    if matrix.shape != (n, n):
        raise InputError(f"M has shape {matrix.shape} but needs {(n, n)}: A has {n} columns.")
    rounding = 1e-10 * arrays.norm(matrix)
    if not np.allclose(matrix, matrix.T) or np.linalg.eigvalsh(matrix)[0] < -rounding:
        raise InputError("M must be symmetric and positive semidefinite, so that f is convex.")
    return (matrix + matrix.T) / 2
