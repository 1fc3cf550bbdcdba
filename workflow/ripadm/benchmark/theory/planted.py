"""Quadratic programmes whose x-step has no closed form, each built around a chosen saddle point.

    minimise ½<Mx, x> + <q, x> + <h, z>  subject to  Ax + Bz = b  and  lower ≤ x ≤ upper.

A and M are dense, so the x-step couples all entries of x and is solved by iteration. The saddle
point is drawn first. Then b, q and h are set so that it meets the optimality conditions, which
makes it exact to rounding without any solver.
"""

from dataclasses import dataclass

import numpy as np

from ripadm.iterate import Iterate
from ripadm.linalg.arrays import Array
from ripadm.problems.general import SeparableProblem

ROWS = 6
Z_ENTRIES = 3

# The scale of M, and the multiplier of each active bound. Both make the energy fall by more than is
# guaranteed, and a wrong method can hide in that surplus. At ten times these values, a weight that
# is 10 % off goes unseen on the wide box.
CURVATURE = 0.001
SMALL_MULTIPLIER = 0.01

# With a small multiplier, a short run seldom comes near a bound. This one drives x against it.
LARGE_MULTIPLIER = 0.3


@dataclass(frozen=True)
class Programme:
    """A problem, its saddle point, and the h of its g(z) = <h, z>."""

    problem: SeparableProblem
    saddle: Iterate
    h: Array

    def shortest_error(self, z: Array, v: Array) -> Array:
        """Return the one vector in ∂g(z) + v."""
        return self.h + v


def on_the_orthant() -> Programme:
    """Make a programme with x ≥ 0, whose solution has three entries on the bound."""
    x = np.array([0.0, 0.0, 0.0, 0.5, 1.5, 3.0])
    return _around(x, np.zeros(len(x)), np.full(len(x), np.inf), SMALL_MULTIPLIER)


def on_a_wide_box() -> Programme:
    """Make a programme whose entries of x have two bounds, one or none, as section 1.3.3 allows.

    The solution is on a lower bound in one entry, and on an upper bound in two.
    """
    lower = np.array([-1.0, -1.0, -1.0, -2.0, -np.inf, -np.inf])
    x = np.array([-1.0, 3.0, 2.5, -1.5, 2.0, -1.0])
    upper = np.array([3.0, 3.0, 3.0, np.inf, 2.0, np.inf])
    return _around(x, lower, upper, SMALL_MULTIPLIER)


def on_a_narrow_box() -> Programme:
    """Make a programme whose iterates come within rounding of a lower and of an upper bound."""
    lower = np.full(6, 0.5)
    x = np.array([0.5, 1.5, 1.5, 0.9, 0.7, 1.4])
    upper = np.full(6, 1.5)
    return _around(x, lower, upper, LARGE_MULTIPLIER)


def _around(x: Array, lower: Array, upper: Array, bound_multiplier: float) -> Programme:
    """Draw the matrices and the rest of the saddle point, and make x the solution."""
    draw = np.random.RandomState(1).standard_normal  # NumPy never changes this generator's stream
    A = draw((ROWS, len(x))) / ROWS**0.5
    B = draw((ROWS, Z_ENTRIES)) / ROWS**0.5
    root = draw((len(x), len(x))) / len(x) ** 0.5
    M = CURVATURE * root.T @ root
    z = draw(Z_ENTRIES)
    y = draw(ROWS)

    # The Lagrangian's slope is 0 in z and in each free entry of x. On a bound, it rises inwards.
    inwards = np.select([x == lower, x == upper], [1.0, -1.0], default=0.0)
    q = bound_multiplier * inwards - M @ x - y @ A
    h = -y @ B
    b = A @ x + B @ z

    def g(z: Array) -> float:
        return float(h @ z)

    def g_solver(H: Array, c: Array) -> Array:
        return np.linalg.solve(H, -(h + c))

    problem = SeparableProblem(A, B, b, g, g_solver=g_solver, M=M, q=q, lower=lower, upper=upper)
    return Programme(problem, Iterate(x, z, y), h)
