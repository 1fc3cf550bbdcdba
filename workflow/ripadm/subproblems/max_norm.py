"""The twin SVM's z-step, as a small quadratic programme in epigraph form for DAQP."""

import daqp
import numpy as np

from ripadm.arrays import Array
from ripadm.errors import SubproblemError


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
        constraints = np.column_stack([np.vstack([E, -E]), -np.ones(2 * rows)])
        self.model = daqp.Model()
        self.model.setup(
            self.H, self.cost, constraints, np.zeros(2 * rows), np.full(2 * rows, -1e30)
        )
        self.model.settings = {"primal_tol": 1e-11, "eps_prox": 0.0}

    def add_curvature(self, change: Array) -> None:
        self.H[:-1, :-1] += change
        self.model.update(H=self.H)

    def __call__(self, c: Array) -> Array:
        self.cost[:-1] = c
        for _ in range(20):
            self.cost[-1] = 1 - self.weight * self.t
            self.model.update(f=self.cost)
            solution, _, flag, _ = self.model.solve()
            if flag < 0:
                raise SubproblemError(f"DAQP stopped with flag {flag}; rescale the data")
            moved, self.t = abs(solution[-1] - self.t), solution[-1]
            if self.weight * moved < 1e-11:
                break
        z: Array = solution[:-1].copy()
        return z
