"""The form (P) that the methods of Part I work on, and the steps they are built from."""

import copy
import math
from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self

import numpy as np

from ripadm import arrays, matrices
from ripadm.arrays import Array, norm
from ripadm.distances import Distance
from ripadm.errors import SubproblemError
from ripadm.matrices import Matrix, squared_operator_norm
from ripadm.problems.base import Iterate, Problem
from ripadm.quadratic.model import Model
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
    z_box: tuple[Array, Array] | None = None  # the set K of (P′)
    warm: Iterate | None = None  # an earlier result to start from

    def __init__(self, B: Matrix, b: Array, M: Array | float, start: tuple[Array, Array, Array]):
        self.B, self.b, self.M, self._start = B, b, M, start
        self.q: Array = np.zeros(len(start[0]))

    @property
    def start(self) -> tuple[Array, Array, Array]:
        """The starting x, z and y, as copies that a method may change."""
        x, z, y = self._start
        return x.copy(), z.copy(), y.copy()

    def starting_at(self, point: Iterate) -> Self:
        x, z, y = (
            arrays.vector(f"start.{name}", given, len(own), "entry here", infinite=True)
            for name, given, own in zip("xzy", point, self._start, strict=False)
        )
        other = copy.copy(self)
        x = arrays.inside(np.where(np.isfinite(x), x, 1.0), self.lower, self.upper, 1e-150)
        z = arrays.inside(z, *self.z_box, 1e-150) if self.z_box else z
        other._start, other.warm = (x, z, y), Iterate(x, z, y)
        return other

    def without_far_bounds(self, ratio: float) -> "Separable":
        """The same problem with each row left idle whose bound is `ratio` times its entries."""
        return self

    def completed(self, point: Iterate, near: "Separable") -> Iterate | None:
        """A point of `near`, with the far bounds put back; None if it breaks one."""
        return point

    @property
    def model(self) -> Model | None:
        """The problem as a quadratic model, if it has that form."""
        return None

    def to_model(self, point: Iterate) -> tuple[Array, Array]:
        """The variables and multipliers of `model`."""
        raise NotImplementedError

    def from_model(self, u: Array, y: Array) -> Iterate:
        raise NotImplementedError

    @abstractmethod
    def equilibrated(self) -> tuple["Separable", Callable[[Iterate], Iterate]]:
        """An equivalent problem in good units, and the map from its points to this problem's."""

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

    def z_step(self, penalty: float, weight: float = 0.0, distance: Distance | None = None) -> Step:
        """(v, zᵏ) ↦ argmin g(z) + <v, Bz> + ½·penalty·‖Bz‖² + weight·d(z, zᵏ), on z's box."""
        return self.steps.z_step(self, penalty, weight, distance)

    def joint_step(self, penalty: float, weight: float = 0.0) -> JointStep:
        """(xᵏ, zᵏ, y) ↦ argmin of the augmented Lagrangian + ½·weight·‖(x, z) − (xᵏ, zᵏ)‖²."""
        return self.steps.joint_step(self, penalty, weight)

    def z_hessian(self, penalty: float, weight: Array | float) -> Array:
        """penalty·BᵀB + diag(weight), dense."""
        size = self.B.shape[1]
        H = matrices.dense(self.B.T @ self.B) if penalty else np.zeros((size, size))
        H *= penalty
        H.flat[:: size + 1] += weight
        return H

    def objective(self, point: Iterate) -> float:
        return float(point.x @ (self.Mx(point.x) / 2 + self.q)) + self.g(point.z)

    def primal_residual(self, point: Iterate) -> float:
        return norm(self.residual(point.x, point.z))

    def dual_residual(self, point: Iterate) -> float:
        """How far one proximal gradient step on the Lagrangian moves (x, z)."""
        x, z, y = point[:3]
        x_moved = np.clip(x - self.Mx(x) - self.q - self.ATy(y), self.lower, self.upper)
        z_moved = self.g_rough_prox()(1.0, self.g_smooth_gradient(z) + y @ self.B - z)
        return math.hypot(norm(x - x_moved), norm(z - z_moved))

    def optimum(self) -> float:
        """The optimal value: +∞ if the problem is proven infeasible, and −∞ if unbounded.

        It comes from `solve` at a tolerance of 1e-9, or from cvxpy if that does not converge.
        """
        from ripadm.driver import solve  # a convenience that reaches up to its own caller

        if self.model is not None:
            result = solve(self, tol=1e-9)
            ends = {"converged": result.objective, "infeasible": np.inf, "unbounded": -np.inf}
            if result.status in ends:
                return ends[result.status]
        elif defect := self.defect(None):
            return np.inf if defect == "infeasible" else -np.inf
        from ripadm.subproblems import conic

        with suppress(SubproblemError):
            if math.isfinite(value := conic.optimum(self.without_far_bounds(np.inf))):
                return value
        raise SubproblemError("the optimum could not be computed, nor proven infinite")
