"""The twin SVM's z-step, as a small quadratic programme in epigraph form for DAQP."""

import daqp
import numpy as np

from ripadm import clock
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array


class MaxNormSolver:
    """Minimises ½<Hz, z> + <c, z> + ‖Ez‖∞ for a fixed, definite H and changing c.

    DAQP keeps its factorisation and active set between calls. It needs a definite Hessian, so
    the epigraph variable t gets a proximal term, which is recentred until t stops moving.
    """

    def __init__(self, hessian: Array, E: Array) -> None:
        rows, size = E.shape
        # t moves by at most `reach` per unit of its cost, so each recentring gains three digits.
        reach = float(((E @ np.linalg.inv(hessian)) * E).sum(axis=1).max())
        self.weight = 1e-3 / reach
        self.H = np.zeros((size + 1, size + 1))
        self.H[:size, :size], self.H[size, size] = hessian, self.weight
        self.cost, self.t = np.zeros(size + 1), 0.0
        self.constraints = np.column_stack([np.vstack([E, -E]), -np.ones(2 * rows)])
        self._set_up()

    def _set_up(self) -> None:
        zeros = np.zeros(len(self.constraints))
        self.model = daqp.Model()
        self.flag = self.model.setup(self.H, self.cost, self.constraints, zeros, zeros - 1e30)[0]
        if self.flag >= 0:
            self.model.settings = {"primal_tol": 1e-11, "eps_prox": 0.0}

    def add_curvature(self, change: Array) -> None:
        self.H[:-1, :-1] += change
        if self.flag < 0 or self.model.update(H=self.H) < 0:  # it would keep the old Hessian
            self._set_up()

    def __call__(self, c: Array) -> Array:
        self.cost[:-1] = c
        for _ in range(20):
            self.cost[-1] = 1 - self.weight * self.t
            if self.flag < 0 or self.model.update(f=self.cost) < 0:
                break
            solution, _, flag, _ = self.model.solve()
            if flag != 1:  # near w = 0 all rows tie, and DAQP can cycle among them
                break
            moved, self.t = abs(solution[-1] - self.t), solution[-1]
            if self.weight * moved < 1e-11:
                z: Array = solution[:-1].copy()
                return z
        self._set_up()
        return self._by_least_squares(c)

    def _by_least_squares(self, c: Array) -> Array:
        """Slower, but safe under ties. With H = LLᵀ, −Lᵀz is the point of least norm in the convex
        hull of the L⁻¹(c ± Eᵢ), which nonnegative least squares finds."""
        nnls = clock.library("scipy.optimize").nnls
        L = np.linalg.cholesky(self.H[:-1, :-1])
        points = np.linalg.solve(L, (c + self.constraints[:, :-1]).T)
        system = np.vstack([points, np.ones(points.shape[1])])
        try:
            weights = nnls(system, np.eye(len(system))[-1], maxiter=30 * sum(system.shape))[0]
        except (RuntimeError, ValueError):
            raise SubproblemError("the z-step could not be solved") from None
        return -np.linalg.solve(L.T, points @ weights / weights.sum())
