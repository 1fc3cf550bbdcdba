"""The form (P) that the methods of Part I work on, and the steps they are built from."""

import copy
import math
from abc import abstractmethod
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from ripadm.arrays import Array, norm, squared_operator_norm
from ripadm.distances import Distance
from ripadm.problems.base import Iterate, Problem
from ripadm.subproblems.accelerated import Prox
from ripadm.subproblems.form import JointStep, Step
from ripadm.subproblems.steps import Steps


class Separable(Problem):
    """min f(x) + g(z) subject to Ax + Bz = b and lower ≤ x ≤ upper, f(x) = ½<Mx, x> + <q, x>.

    The defaults describe a slack variable: A = I (stored as None) and x ≥ 0. M is a matrix, or a
    number that multiplies the identity.
    """

    family = "separable"
    steps: Steps
    A: Array | None = None
    lower: Array | float = 0.0
    upper: Array | float = np.inf

    def __init__(self, B: Array, b: Array, M: Array | float, start: tuple[Array, Array, Array]):
        self.B, self.b, self.M, self._start = B, b, M, start
        self.q: Array = np.zeros(len(start[0]))
        self._row_sizes = np.maximum(1, np.abs(b))

    @property
    def start(self) -> tuple[Array, Array, Array]:
        """The starting x, z and y, as copies that a method may change."""
        x, z, y = self._start
        return x.copy(), z.copy(), y.copy()

    @abstractmethod
    def g(self, z: Array) -> float: ...

    @abstractmethod
    def g_expression(self) -> tuple[Any, Any]:
        """A cvxpy variable z, and g(z) as an expression in it."""

    def g_smooth_gradient(self, z: Array) -> Array | float:
        """The gradient of the quadratic part of g, which linearised steps treat explicitly."""
        return 0.0

    def g_rough_prox(self) -> Prox:
        """(a, c) ↦ argmin ½a‖z‖² + <c, z> + the rest of g."""
        return self.steps.g_prox(self)

    def z_curvature(self, penalty: float) -> float:
        """The largest curvature of the quadratic part of g plus ½·penalty·‖Bz‖²."""
        return penalty * squared_operator_norm(self.B)

    def using(self, steps: Steps) -> Self:
        """The same problem with other inner solvers."""
        other = copy.copy(self)
        other.steps = steps
        return other

    def Ax(self, x: Array) -> Array:
        return x if self.A is None else self.A @ x

    def ATy(self, y: Array) -> Array:
        return y if self.A is None else y @ self.A

    def Mx(self, x: Array) -> Array:
        return self.M @ x if isinstance(self.M, np.ndarray) else self.M * x

    def residual(self, x: Array, z: Array) -> Array:
        return self.Ax(x) + self.B @ z - self.b

    def x_hessian(self, penalty: float) -> Array | float:
        """M + penalty·AᵀA, as a number or a vector if it is diagonal."""
        if self.A is None:
            return self.M + penalty
        Q = penalty * self.A.T @ self.A + self.Mx(np.eye(len(self.q)))
        return Q if np.any(Q - np.diag(Q.diagonal())) else Q.diagonal()

    def x_step(self, penalty: float, weight: float = 0.0, distance: Distance | None = None) -> Step:
        """(v, xᵏ) ↦ argmin f(x) + <v, Ax> + ½·penalty·‖Ax‖² + weight·d(x, xᵏ) over the box.

        Without a distance, d is ½‖x − xᵏ‖².
        """
        return self.steps.x_step(self, penalty, weight, distance)

    def z_step(self, penalty: float, weight: float = 0.0) -> Step:
        """(v, zᵏ) ↦ argmin g(z) + <v, Bz> + ½·penalty·‖Bz‖² + ½·weight·‖z − zᵏ‖²."""
        solver = self.steps.z_solver(self, penalty, weight)
        return lambda v, z: solver(v @ self.B - weight * z)

    def joint_step(self, penalty: float, weight: float = 0.0) -> JointStep:
        """(xᵏ, zᵏ, y) ↦ argmin of the augmented Lagrangian + ½·weight·‖(x, z) − (xᵏ, zᵏ)‖²."""
        return self.steps.joint_step(self, penalty, weight)

    def z_hessian(self, penalty: float, weight: float) -> Array:
        """penalty·BᵀB + weight·I."""
        size = self.B.shape[1]
        H = self.B.T @ self.B if penalty else np.zeros((size, size))
        H *= penalty
        H.flat[:: size + 1] += weight
        return H

    def objective(self, point: Iterate) -> float:
        return float(point.x @ (self.Mx(point.x) / 2 + self.q)) + self.g(point.z)

    def primal_residual(self, point: Iterate) -> float:
        return norm(self.residual(point.x, point.z))

    def infeasibility(self, point: Iterate) -> float:
        # Row by row, so that one huge bound does not loosen the others.
        return norm(self.residual(point.x, point.z) / self._row_sizes)

    def dual_residual(self) -> Callable[[Iterate], float]:
        """How far one proximal gradient step on the Lagrangian moves (x, z)."""
        prox = self.g_rough_prox()

        def measure(point: Iterate) -> float:
            x, z, y = point[:3]
            x_moved = np.clip(x - self.Mx(x) - self.q - self.ATy(y), self.lower, self.upper)
            z_moved = prox(1.0, self.g_smooth_gradient(z) + y @ self.B - z)
            return math.hypot(norm(x - x_moved), norm(z - z_moved))

        return measure

    def dual_scale(self, point: Iterate) -> float:
        return max(1.0, float(np.abs(point.y).max()))

    def _has_feasible_point(self) -> bool:
        from scipy import sparse
        from scipy.optimize import linprog

        n, m = len(self.q), self.B.shape[1]
        bounds = np.full((n + m, 2), [-np.inf, np.inf])
        bounds[:n, 0], bounds[:n, 1] = self.lower, self.upper
        A = sparse.eye_array(n) if self.A is None else sparse.csr_array(self.A)
        both = sparse.hstack([A, sparse.csr_array(self.B)])
        return bool(linprog(np.zeros(n + m), A_eq=both, b_eq=self.b, bounds=bounds).status != 2)

    def optimum(self) -> float:
        """The optimal value by cvxpy at tight tolerance; infinite if the problem is infeasible."""
        from ripadm.subproblems import conic

        return conic.optimum(self)
