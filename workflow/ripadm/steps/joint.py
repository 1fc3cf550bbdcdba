"""The step (4.1) of the multiplier methods, in x and z at once, when A = I and x ≥ 0.

With the penalty λ and the proximal weight w, it minimises

    ½β‖x‖² + g(z) + <y, x + Bz − b> + ½λ‖x + Bz − b‖² + ½w‖x − xᵏ‖² + ½w‖z − zᵏ‖².

Write v = y − λb and pull = w·xᵏ − v. For a given z, the best x is

    x(z) = max(0, pull − λBz)/(β + λ + w).

A row is called free if its x is positive, and clipped otherwise. With x eliminated, what remains is
g plus a convex piecewise quadratic in z, which has one piece for each set of free rows. A
semismooth Newton step minimises g plus the current piece, by the problem's solver for the z-step.
The solve ends when the answer lies in that same piece.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array, Mask

MOST_NEWTON_STEPS = 500
SHORTEST_STEP = 1e-12  # as a share of the Newton step; what a shorter one gains is rounding


class CurvedSolver(Protocol):
    """Minimises g(z) + ½<Hz, z> + <c, z>, for an H that can be changed."""

    def __call__(self, c: Array) -> Array:
        """Return the minimiser for this c."""

    def add_curvature(self, change: Array) -> None:
        """Add a symmetric matrix to H."""


class JointSolver:
    """Solves (4.1) by semismooth Newton steps in z, starting in the piece where it last ended."""

    def __init__(
        self,
        solver: CurvedSolver,
        g: Callable[[Array], float],
        B: Array,
        b: Array,
        beta: float,
        penalty: float,
        proximal: float,
    ) -> None:
        """`solver` must have H = penalty·BᵀB + proximal·I, which is the piece with no free row."""
        self.solver = solver
        self.g = g
        self.B = B
        self.b = b
        self.penalty = penalty
        self.proximal = proximal
        self.x_curvature = beta + penalty + proximal
        self.free: Mask = np.zeros(len(b), dtype=bool)  # the piece whose Hessian `solver` has

    def __call__(self, x: Array, z: Array, y: Array) -> tuple[Array, Array]:
        """Return the next x and z, given the last ones and the multiplier."""
        penalty = self.penalty
        centre = z
        v = y - penalty * self.b
        pull = self.proximal * x - v

        def objective(z: Array, Bz: Array) -> float:
            """Evaluate the step's objective at (x(z), z), up to a constant."""
            net_pull = np.maximum(pull - penalty * Bz, 0)
            shift = z - centre
            piecewise = v @ Bz + (penalty * (Bz @ Bz) - net_pull @ net_pull / self.x_curvature) / 2
            return float(self.g(z) + piecewise + self.proximal / 2 * (shift @ shift))

        Bz: Array | None = None
        for _ in range(MOST_NEWTON_STEPS):
            row_costs = v + penalty / self.x_curvature * pull * self.free
            new = self.solver(row_costs @ self.B - self.proximal * centre)
            B_new = self.B @ new
            free = pull > penalty * B_new
            if np.array_equal(free, self.free):
                z, Bz = new, B_new
                break
            # Full steps can cycle among the pieces, so all but the first must lower the objective.
            # The first uses the piece of the last solve, which z need not lie in.
            if Bz is not None:
                lower_point = _backtrack(objective, z, Bz, new, B_new)
                if lower_point is None:
                    break
                new, B_new = lower_point
                free = pull > penalty * B_new
            z, Bz = new, B_new
            self._set_piece(free)
        else:
            raise SubproblemError("the joint step did not settle")
        x = np.maximum(pull - penalty * Bz, 0) / self.x_curvature
        return x, z

    def _set_piece(self, free: Mask) -> None:
        """Give the solver the Hessian of the piece with these free rows.

        The x of a free row follows Bᵢz, which takes λ²/(β + λ + w)·BᵢᵀBᵢ off the Hessian.
        """
        changed = np.flatnonzero(free != self.free)
        if changed.size:
            rows = self.B[changed]
            weights = np.where(free[changed], -1.0, 1.0) * self.penalty**2 / self.x_curvature
            self.solver.add_curvature((rows.T * weights) @ rows)
            self.free = free


def _backtrack(
    objective: Callable[[Array, Array], float], z: Array, Bz: Array, new: Array, B_new: Array
) -> tuple[Array, Array] | None:
    """Halve the step from z to `new` until it lowers the objective.

    Return the point reached and its product with B, or None if z is optimal up to rounding.
    """
    before = objective(z, Bz)
    length = 1.0
    while length > SHORTEST_STEP:
        if objective(new, B_new) < before:
            return new, B_new
        new = (z + new) / 2
        B_new = (Bz + B_new) / 2
        length /= 2
    return None
