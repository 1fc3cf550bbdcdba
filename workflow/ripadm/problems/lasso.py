"""The constrained LASSO (4.4), and with a cost on the slack (4.10)."""

import copy
from functools import cached_property
from typing import Any, Self

import numpy as np

from ripadm import arrays, matrices
from ripadm.arrays import Array
from ripadm.errors import InputError
from ripadm.problems.base import Iterate
from ripadm.problems.modelled import Modelled, proven_defect, shrinkage
from ripadm.problems.separable import Separable
from ripadm.quadratic.model import Model
from ripadm.subproblems.accelerated import Prox
from ripadm.subproblems.l1 import L1Solver
from ripadm.subproblems.steps import SlackSteps


class ConstrainedLasso(Modelled):
    """min ½‖Dz − d‖² + γ‖z‖₁ + ½β‖x‖² subject to x + Bz = b and x ≥ 0, that is, Bz ≤ b.

    The coefficients are `result.z`, the slack is `result.x`, and `result.y` holds the multipliers.

    Parameters
    ----------
    D : matrix (r, m), dense or sparse
        The observations.
    d : vector (r,)
        The response.
    B : matrix (n, m), dense or sparse
    b : vector (n,)
        ∞, or 1e20 or more, means no bound.
    gamma : float, at least 0
        The weight γ of the 1-norm.
    beta : float, at least 0
        The cost β of the slack.
    """

    def __init__(self, D: Any, d: Any, B: Any, b: Any, gamma: float = 1.0, beta: float = 0.0):
        self.D, B = matrices.checked("D", D), matrices.checked("B", B)
        n, m = B.shape
        arrays.same_size("columns", D=self.D.shape[1], B=m)
        self.d = arrays.vector("d", d, self.D.shape[0], "row of D")
        self.gamma: Array | float = arrays.positive("gamma", gamma, or_zero=True)
        self.beta = arrays.positive("beta", beta, or_zero=True)
        b = arrays.bounds("b", b, n, "row of B")
        if b.min() == -np.inf:
            raise InputError(f"b[{b.argmin()}] is −∞, which no z can meet. For no bound, write ∞.")
        if self.beta and b.max() == np.inf:
            raise InputError(f"b[{b.argmax()}] is ∞, so its slack costs ∞. Remove that row of B.")
        B = matrices.sparse(B) if matrices.is_sparse(self.D) else B
        super().__init__(B, b, self.beta, (np.ones(n), np.ones(m), np.full(n, 3.0)))
        self._choose_steps()

    def penalising(self, count: int) -> Self:
        """Leave all but the first `count` coefficients out of the 1-norm, before any solve."""
        self.gamma = np.where(np.arange(self.B.shape[1]) < count, self.gamma, 0.0)
        self._choose_steps()
        return self

    def _choose_steps(self) -> None:
        if not matrices.is_sparse(self.B):
            self.steps = SlackSteps(self.g_solver)
            return
        from ripadm.subproblems.newton_steps import NewtonSteps

        self.steps = NewtonSteps(self._fit(self.D, self.d))

    def _fit(self, D: Any, d: Array) -> Model:
        zeros, free = np.zeros(D.shape[1]), np.full(len(self.b), -np.inf)
        return Model(D, zeros, zeros + self.gamma, self.B, free, self.b, d)

    def _model(self) -> Model:
        if not self.beta:
            return self._fit(self.D, self.d)
        root = self.beta**0.5
        return self._fit(matrices.stacked(self.D, root * self.B), np.append(self.d, root * self.b))

    def without_far_bounds(self, ratio: float) -> "ConstrainedLasso":
        """Such a row becomes 0 ≤ 1, and starts at its solution. As it is, its slack would have to
        climb to the bound, and rounding in that slack would swamp the other rows."""
        if self.beta:
            return self
        sizes = abs(self.B) @ np.ones(self.B.shape[1])
        far = (self.b == np.inf) | (self.b >= ratio * np.where(sizes > 0, sizes, np.inf))
        if not far.any():
            return self
        other, (x, z, y) = copy.copy(self), self.start
        for cached in "model", "_defect":
            vars(other).pop(cached, None)
        other.B = matrices.scaled(1.0 * ~far, self.B, np.ones(len(z)))
        other.b, other._start = np.where(far, 1.0, self.b), (np.where(far, 1, x), z, y * ~far)
        other._choose_steps()
        return other

    def completed(self, point: Iterate, near: "Separable") -> Iterate | None:
        far, slack = near.b != self.b, self.b - self.B @ point.z
        if (slack[far] < 0).any():
            return None
        return point._replace(x=np.where(far, slack, point.x), y=point.y * ~far)

    def g(self, z: Array) -> float:
        misfit = self.D @ z - self.d
        return float(misfit @ misfit / 2 + (self.gamma * np.abs(z)).sum())

    def g_expression(self) -> tuple[Any, Any]:
        import cvxpy as cp

        z = cp.Variable(self.D.shape[1])
        return z, cp.sum_squares(self.D @ z - self.d) / 2 + (
            cp.abs(z) @ self.gamma if np.ndim(self.gamma) else self.gamma * cp.norm1(z)
        )

    def g_solver(self, H: Array) -> L1Solver:
        H += self.D.T @ self.D
        return L1Solver(H, -self.d @ self.D, self.gamma)

    def g_smooth_gradient(self, z: Array) -> Array:
        return (self.D @ z - self.d) @ self.D

    def g_rough_prox(self) -> Prox:
        return shrinkage(self.gamma)

    def z_curvature(self, penalty: float) -> float:
        return matrices.squared_operator_norm(matrices.stacked(self.D, penalty**0.5 * self.B))

    @cached_property
    def _defect(self) -> str:
        if self.b.min() < 0 and not matrices.is_sparse(self.B):
            # If B has full row rank, this finds a point inside, far sooner than a linear programme.
            z = np.linalg.lstsq(self.B, np.minimum(self.b, 0) * 2 - 1)[0]
            if np.all(self.B @ z <= self.b):
                return ""
        return proven_defect(self.model)


def random_lasso(r: int, n: int, seed: int = 1) -> dict[str, Any]:
    """The thesis's instance with r observations and n coefficients and constraints.

    MATLAB fills matrices column by column. The thesis lists the draws as D, B, d, b, but its
    tables come from the order D, d, B, b.
    """
    draw = arrays.seeded_stream(seed).random_sample
    return {"D": draw((n, r)).T, "d": draw(r), "B": draw((n, n)).T, "b": draw(n)}
