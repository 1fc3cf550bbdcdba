"""The joint (x, z)-step of the multiplier methods when A = I."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array, Mask


class CurvedSolver(Protocol):
    """Minimises g(z) + ½<Hz, z> + <c, z>, for an H that can be changed."""

    def __call__(self, c: Array) -> Array: ...

    def add_curvature(self, change: Array) -> None: ...


class JointSolver:
    """Solves (4.1) for f = ½β‖x‖² and x ≥ 0, by semismooth Newton steps in z.

    For a given z the best x is a clip at zero. What remains is g plus a piecewise quadratic
    in Bz, whose pieces are the sets of clipped rows. Each step solves the current piece exactly,
    and the solve ends when the answer lies in that piece.
    """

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
        """`solver` starts with H = penalty·BᵀB + proximal·I: every row clipped."""
        self.solver, self.g, self.B, self.b = solver, g, B, b
        self.penalty, self.proximal = penalty, proximal
        self.total = beta + penalty + proximal
        self.free: Mask = np.zeros(len(b), dtype=bool)

    def __call__(self, x: Array, z: Array, y: Array) -> tuple[Array, Array]:
        penalty, total, centre = self.penalty, self.total, z
        v = y - penalty * self.b
        pull = self.proximal * x - v  # x(z) = max(0, pull − penalty·Bz) / total

        def value(z: Array, Bz: Array) -> float:
            slack, shift = np.maximum(pull - penalty * Bz, 0), z - centre
            smooth = v @ Bz + (penalty * (Bz @ Bz) - slack @ slack / total) / 2
            return float(self.g(z) + smooth + self.proximal / 2 * (shift @ shift))

        Bz: Array | None = None  # the first step trusts the previous piece, wherever it leads
        for _ in range(500):
            linear = (v + penalty / total * pull * self.free) @ self.B - self.proximal * centre
            new = self.solver(linear)
            B_new = self.B @ new
            free = pull > penalty * B_new
            if np.array_equal(free, self.free):
                z, Bz = new, B_new
                break
            if Bz is not None:
                before, length = value(z, Bz), 1.0
                while not value(new, B_new) < before and length > 1e-12:
                    new, B_new, length = (z + new) / 2, (Bz + B_new) / 2, length / 2
                if length <= 1e-12:  # no descent is left above rounding
                    break
                free = pull > penalty * B_new
            z, Bz = new, B_new
            self._set_piece(free)
        else:
            raise SubproblemError("the joint step did not settle")
        return np.maximum(pull - penalty * Bz, 0) / total, z

    def _set_piece(self, free: Mask) -> None:
        changed = np.flatnonzero(free != self.free)
        if changed.size:
            rows = self.B[changed]
            weights = np.where(free[changed], -1.0, 1.0) * self.penalty**2 / self.total
            self.solver.add_curvature((rows.T * weights) @ rows)
            self.free = free
