"""The KKT rule of `gap_kkt.py`, for a g that is a proximal operator.

Its steps are exact and cheap. So the rule can judge how far a step moves z, and must be quick
itself.
"""

from typing import TYPE_CHECKING

import numpy as np

from ripadm.inputs.errors import InputError
from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, norm
from ripadm.stopping import probing
from ripadm.stopping.gap_kkt import GAP_SHARE, GapRule, Scales
from ripadm.stopping.general_kkt import TINY
from ripadm.stopping.watched import WatchedEquation

if TYPE_CHECKING:
    from ripadm.problems.separable import Separable

# The sizes of the iterates change, so a watched equation is chosen anew after this many calls.
WATCHED_CALLS = 64
# An operator's prox is tested at this share of z from the solution. The slope that it claims may be
# wrong by SLOPE_ERROR of the terms, which allows for a prox that iterates.
PROBED_SHARE = 1e-3
SLOPE_ERROR = 1e-3


class OperatorRule(GapRule):
    """For a proximal operator: a step must hardly move z, and hardly lower g(z) + <c, z>."""

    def __init__(self, problem: "Separable", tol: float) -> None:
        super().__init__(problem, tol)
        self._prox = problem.nonsmooth_prox()
        self._AT = matrices.transposed(problem.A)
        self._A_column_sums = self._abs_ATy(np.ones(len(problem.b)))
        self._M_row_sums = self._abs_Mx(np.ones(len(problem.q)))
        self._watched: WatchedEquation | None = None
        self._calls = 0

    def __call__(self, point: Iterate) -> Iterate | None:
        """Refuse the iterate at once if one equation is clearly off. Otherwise test it in full."""
        self._calls += 1
        if self._calls % WATCHED_CALLS and self._watched and self._watched.is_off(point):
            return None
        self._watched = self._worst_row(point) or self._worst_equation_of_x(point)
        return None if self._watched else super().__call__(point)

    def _worst_row(self, point: Iterate) -> WatchedEquation | None:
        """Return the row with the largest error, if that is off."""
        problem = self._problem
        residual = problem.residual(point.x, point.z)
        i = int(np.abs(residual).argmax())
        x_size = _largest(point.x, self._largest_x)
        z_size = _largest(point.z, self._largest_z)
        largest_terms = self._A_row_sums[i] * x_size + self._B_row_sums[i] * z_size
        least_error = GAP_SHARE * self._tol * largest_terms
        factors = {"x": problem.A, "z": problem.B}
        row = WatchedEquation(factors, i, residual[i], -problem.b[i], self._tol, least_error)
        return row if row.is_off(point) else None

    def _worst_equation_of_x(self, point: Iterate) -> WatchedEquation | None:
        """Likewise, among the entries of x whose gradient points to an infinite bound."""
        problem = self._problem
        x, _, y, _ = point
        gradient = problem.Mx(x) + problem.q + problem.ATy(y)
        room = np.where(gradient > 0, x - problem.lower, problem.upper - x)
        # An equation with no constant may hold only once its terms are set to 0.
        least_errors = np.where(problem.q == 0, self._tol * self._largest_terms_of_x(x, y), 0.0)
        size = self._linear_terms(y) + self._quadratic_terms(x)
        allowed = np.maximum(least_errors, self._tol * size)
        j = int(np.where(room == np.inf, np.abs(gradient) / (allowed + TINY), 0.0).argmax())
        factors = {"x": problem.M, "y": self._AT} if np.ndim(problem.M) else {"y": self._AT}
        equation = WatchedEquation(
            factors, j, gradient[j], problem.q[j], self._tol, least_errors[j]
        )
        return equation if room[j] == np.inf and equation.is_off(point) else None

    def _largest_terms_of_x(self, x: Array, y: Array) -> Array:
        """Return the size of each equation of x, if all entries were as large as the largest."""
        x_size = _largest(x, self._largest_x)
        y_size = _largest(y, self._largest_y)
        return self._M_row_sums * x_size + self._A_column_sums * y_size

    def _least_size(self, z: Array, value_size: float) -> float:
        """The value may hold an unknown constant, so it counts only where there is nothing else."""
        return 0.0 if z.any() else super()._least_size(z, value_size)

    def _z_is_optimal(self, z: Array, c: Array, scales: Scales) -> bool:
        terms, size, length = scales
        weight = (size or TINY) / length**2
        moved = self._prox(weight, c - weight * z)
        if not norm(moved - z) <= self._tol * length:
            return False

        self._require_a_true_prox(moved, weight * (z - moved) - c, size)
        # The norm can hide a large relative move of a small entry, so the decrease is tested too.
        g = self._problem.g
        fall = g(z) - g(moved) + c @ (z - moved)
        return bool(fall <= self._tol * (size + terms @ np.abs(moved - z)))

    def _require_a_true_prox(self, z: Array, subgradient: Array, size: float) -> None:
        """A wrong prox would lead to the optimum of another g, so test it against g's values.

        The prox has returned z, and so claims a subgradient there. A convex g lies above that
        tangent, also where z is a little larger or smaller.
        """
        g = self._problem.g
        value = g(z)
        for move in (PROBED_SHARE * z, -PROBED_SHARE * z):
            below_the_tangent = value + subgradient @ move - g(z + move)
            allowed = PROBED_SHARE * SLOPE_ERROR * size + probing.VALUE_ROUNDING * abs(value)
            if np.isfinite(value) and below_the_tangent > allowed:
                raise InputError(
                    "g.prox does not agree with the values of g. Check that g is convex, and that "
                    "prox(v, tau) minimises g(z) + ‖z − v‖²/(2·tau)."
                )


def _largest(values: Array, earlier_sizes: Array) -> float:
    """Return the largest entry so far, but at least 1, so that iterates can tend to 0 and pass."""
    return max(np.abs(values).max(), earlier_sizes.max(), 1.0)
