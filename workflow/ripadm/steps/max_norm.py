"""The twin SVM's z-step: minimise ½<Hz, z> + <c, z> + ‖Ez‖∞, for a positive definite H.

With a variable t for the max norm, this is a small quadratic programme:

    minimise ½<Hz, z> + <c, z> + t  subject to  Ez − t ≤ 0  and  −Ez − t ≤ 0.

It is solved by DAQP, a dual active-set solver that keeps its factorisation and its active set
between calls. DAQP needs a definite Hessian, and t has no curvature. So t gets a proximal term,
which is centred on each new value of t until t stops moving.
"""

import daqp
import numpy as np

from ripadm import clock
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array

CONTRACTION = 1e-3  # each recentring multiplies the error in t by at most about this
MOST_RECENTRINGS = 20
TOLERANCE = 1e-11  # on the constraints, and on the slope that the proximal term adds to that of t
NNLS_STEPS = 30  # the limit of the fallback, for each row and column of its matrix

# DAQP's own conventions. A negative flag from any of its functions means failure.
_NO_BOUND = 1e30
_OPTIMAL = 1


class MaxNormSolver:
    """Minimises ½<Hz, z> + <c, z> + ‖Ez‖∞ for a fixed, definite H and changing c."""

    def __init__(self, hessian: Array, E: Array) -> None:
        rows, size = E.shape
        # A unit change in the cost of t moves it by at most the largest <Eᵢ, H⁻¹Eᵢ>.
        sensitivity = float(((E @ np.linalg.inv(hessian)) * E).sum(axis=1).max())
        self.t_weight = CONTRACTION / sensitivity
        self.t = 0.0  # the centre of the proximal term

        # The quadratic programme, in the variable (z, t).
        self.H = np.zeros((size + 1, size + 1))
        self.H[:size, :size] = hessian
        self.H[size, size] = self.t_weight
        self.cost = np.zeros(size + 1)
        self.constraints = np.column_stack([np.vstack([E, -E]), -np.ones(2 * rows)])
        self._set_up()

    def _set_up(self) -> None:
        """Give DAQP the programme anew, so that it forgets its factorisation and active set."""
        upper = np.zeros(len(self.constraints))
        lower = upper - _NO_BOUND
        self.model = daqp.Model()
        flag = self.model.setup(self.H, self.cost, self.constraints, upper, lower)[0]
        self.is_set_up = flag >= 0
        if self.is_set_up:
            # DAQP's own proximal iterations are switched off, since t has ours.
            self.model.settings = {"primal_tol": TOLERANCE, "eps_prox": 0.0}

    def add_curvature(self, change: Array) -> None:
        """Add a symmetric matrix to H."""
        self.H[:-1, :-1] += change
        # After an update that fails, DAQP would go on with the old Hessian.
        if not self.is_set_up or self.model.update(H=self.H) < 0:
            self._set_up()

    def __call__(self, c: Array) -> Array:
        """Return the minimiser for this c."""
        z = self._by_daqp(c)
        if z is not None:
            return z
        self._set_up()
        return self._by_least_squares(c)

    def _by_daqp(self, c: Array) -> Array | None:
        """Return the minimiser, or None if DAQP fails.

        It can cycle when many rows attain the max norm, as all do for a plane with w = 0.
        """
        self.cost[:-1] = c
        for _ in range(MOST_RECENTRINGS):
            self.cost[-1] = 1 - self.t_weight * self.t
            if not self.is_set_up or self.model.update(f=self.cost) < 0:
                return None
            solution, _, flag, _ = self.model.solve()
            if flag != _OPTIMAL:
                return None
            t_move = abs(solution[-1] - self.t)
            self.t = solution[-1]
            if self.t_weight * t_move < TOLERANCE:
                z: Array = solution[:-1].copy()
                return z
        return None

    def _by_least_squares(self, c: Array) -> Array:
        """Return the minimiser by way of the dual problem, which is slower but safe under ties.

        With H = LLᵀ, −Lᵀz is the point of least norm in the convex hull of the points L⁻¹(c ± Eᵢ).
        Its weights are proportional to the w ≥ 0 that minimises ‖points·w‖² + (Σw − 1)², which is
        a nonnegative least-squares problem.
        """
        nnls = clock.library("scipy.optimize").nnls
        L = np.linalg.cholesky(self.H[:-1, :-1])
        signed_rows = self.constraints[:, :-1]
        points = np.linalg.solve(L, (c + signed_rows).T)
        system = np.vstack([points, np.ones(len(signed_rows))])
        target = np.append(np.zeros(len(points)), 1.0)
        try:
            weights, _ = nnls(system, target, maxiter=NNLS_STEPS * sum(system.shape))
        except (RuntimeError, ValueError):
            raise SubproblemError("the z-step could not be solved") from None
        least_norm_point = points @ weights / weights.sum()
        return -np.linalg.solve(L.T, least_norm_point)
