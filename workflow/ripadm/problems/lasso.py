"""The constrained LASSO (4.4), and with a cost on the slack (4.10)."""

from typing import Any

import numpy as np

from ripadm import arrays
from ripadm.arrays import Array
from ripadm.problems.separable import Separable
from ripadm.subproblems.accelerated import Prox
from ripadm.subproblems.l1 import L1Solver
from ripadm.subproblems.steps import SlackSteps


class ConstrainedLasso(Separable):
    """min ½‖Dz − d‖² + γ‖z‖₁ + ½β‖x‖² subject to x + Bz = b and x ≥ 0."""

    def __init__(self, D: Any, d: Any, B: Any, b: Any, gamma: float = 1.0, beta: float = 0.0):
        self.D, B = arrays.matrix("D", D), arrays.matrix("B", B)
        n, m = B.shape
        arrays.same_size("columns", D=self.D.shape[1], B=m)
        self.d = arrays.vector("d", d, len(self.D), "row of D")
        self.gamma = arrays.positive("gamma", gamma, or_zero=True)
        self.beta = arrays.positive("beta", beta, or_zero=True)
        start = np.ones(n), np.ones(m), np.full(n, 3.0)
        self.steps = SlackSteps(self.g_solver)
        super().__init__(B, arrays.vector("b", b, n, "row of B"), self.beta, start)

    def g(self, z: Array) -> float:
        misfit = self.D @ z - self.d
        return float(misfit @ misfit / 2 + self.gamma * np.abs(z).sum())

    def g_expression(self) -> tuple[Any, Any]:
        import cvxpy as cp

        z = cp.Variable(self.D.shape[1])
        return z, cp.sum_squares(self.D @ z - self.d) / 2 + self.gamma * cp.norm1(z)

    def g_solver(self, H: Array) -> L1Solver:
        H += self.D.T @ self.D
        return L1Solver(H, -self.d @ self.D, self.gamma)

    def g_smooth_gradient(self, z: Array) -> Array:
        return (self.D @ z - self.d) @ self.D

    def g_rough_prox(self) -> Prox:
        # The shrinkage (6.27), by step·γ: the thesis prints it without γ.
        return lambda a, c: (np.minimum(np.maximum(c, -self.gamma), self.gamma) - c) / a

    def z_curvature(self, penalty: float) -> float:
        return arrays.squared_operator_norm(np.vstack([self.D, penalty**0.5 * self.B]))

    def _has_feasible_point(self) -> bool:
        if self.b.min() >= 0:
            return True
        # If B has full row rank, this finds a point inside, far sooner than a linear programme.
        z = np.linalg.lstsq(self.B, self.b - 1 - np.abs(self.b))[0]
        return bool(np.all(self.B @ z <= self.b)) or super()._has_feasible_point()


def random_lasso(r: int, n: int, seed: int = 1) -> dict[str, Any]:
    """The thesis's instance with r observations and n coefficients and constraints.

    MATLAB fills matrices column by column. The thesis lists the draws as D, B, d, b, but its
    tables come from the order D, d, B, b.
    """
    draw = arrays.seeded_stream(seed).random_sample
    return {"D": draw((n, r)).T, "d": draw(r), "B": draw((n, n)).T, "b": draw(n)}
