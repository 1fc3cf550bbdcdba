"""The KKT rule by the duality gap, for a g whose proximal step cannot be tested entry by entry.

`general_kkt.py` lists the three conditions. Clarabel finds the *value* of a proximal step to its
tolerance, but the *point* only to about the square root of that. An operator's step has one weight
for all entries. And on a large problem, it is too slow to evaluate g along each axis.

So this rule measures what each condition's errors cost in the objective:

1. the rows' errors, at the prices y, and when they are repaired;
2. the gradient of x, times the room that x has for following it;
3. how far g(z) + <y, Bz> falls in a proximal step from z.

Each is compared with the size of the terms in g(z) + <y, Bz>.
"""

from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, norm
from ripadm.problems import probing
from ripadm.problems.base import Iterate
from ripadm.problems.general_kkt import SHARE_AT_ZERO, TINY, RuleByValues
from ripadm.problems.separable import Separable
from ripadm.problems.watched import WatchedEquation

if TYPE_CHECKING:
    from ripadm.steps.conic_form import Solution

# The gaps of conditions 2 and 3 may each be this share of the tolerance. A smaller share would
# refuse the optimum that Clarabel finds at its default accuracy.
GAP_SHARE = 0.1
# Clarabel is asked for this share of the gap that is allowed.
SOLVER_SHARE = 0.02
# Where the terms of g cancel, as in a perfect fit, they count with this share of their size, or
# with the given multiple of what is left. So a small term of g is minimised too.
CANCELLED_SHARE = 1e-2
MOST_SIZE_PER_VALUE = 1e3
# Near z = 0 the terms vanish, and this share of the value of g stands for them.
VALUE_SHARE = 1e-2
# The distance at which g has changed by that much is then sought among these powers of ten.
LENGTHS = 10.0 ** np.arange(-20, 21)
# The sizes of the iterates change, so a watched equation is chosen anew after this many calls.
WATCHED_CALLS = 64


class Scales(NamedTuple):
    """What the errors at a point are compared with."""

    terms: Array  # the size of each entry of Bᵀy, as if nothing cancelled
    size: float  # of the terms of g(z) + <y, Bz>
    length: float  # a move of z that changes those terms by about their size


class GapRule(RuleByValues):
    """A subclass supplies the test of the third condition."""

    _constant = 0.0  # the part of g that is known not to depend on z

    @abstractmethod
    def _z_is_optimal(self, z: Array, c: Array, scales: Scales) -> bool:
        """Whether z minimises g + <c, ·>."""

    def _passes(self, x: Array, z: Array, y: Array) -> bool:
        pushes, room = self._pushed_entries(x, y)
        x_gap = pushes @ room
        if not np.isfinite(x_gap) or not self._rows_hold_or_vanish(x, z):
            return False

        problem = self._problem
        c = problem.BTy(y)
        scales = self._scales(z, c, terms=self._abs_BTy(np.abs(y)))
        size = scales.size
        row_gap = np.abs(y) @ np.abs(problem.residual(x, z))
        row_terms = np.abs(y) @ (self._row_sizes(x, z) + np.abs(problem.b))
        return (
            bool(x_gap <= GAP_SHARE * self._tol * size)
            and bool(row_gap <= self._tol * (size + row_terms))
            and self._z_is_optimal(z, c, scales)
            and self._repair_is_cheap(x, z, size)
        )

    def _rows_hold_or_vanish(self, x: Array, z: Array) -> bool:
        """A row with b = 0 may be off by the tolerance of the largest entries of x and z.

        An interior point leaves such a row's terms tiny, but not 0. The repair then shows whether
        its error matters.
        """
        problem = self._problem
        largest_terms = self._A_row_sums * np.abs(x).max() + self._B_row_sums * np.abs(z).max()
        is_small = np.abs(problem.residual(x, z)) <= GAP_SHARE * self._tol * largest_terms
        return bool(np.all(self._rows_hold(x, z) | (is_small & (problem.b == 0))))

    def _scales(self, z: Array, c: Array, terms: Array) -> Scales:
        """Measure the scales by evaluating g near z. Outside the domain of g, they are NaN."""
        g = self._problem.g
        value = g(z)
        if not np.isfinite(value):
            return Scales(terms, np.nan, np.nan)
        value_size = abs(value - self._constant)
        from_the_rows = float(terms @ np.abs(z))
        # Terms that cancel inside g show in how much the sum rises if z grows or shrinks a little.
        move = z / probing.STEPS_PER_SIZE
        rise = np.fmin(g(z + move) + c @ move, g(z - move) - c @ move) - value
        from_g = probing.STEPS_PER_SIZE * float(rise) if 0 < rise < np.inf else 0.0
        most_from_g = MOST_SIZE_PER_VALUE * (value_size + from_the_rows) + CANCELLED_SHARE * from_g
        size = from_the_rows + min(from_g, most_from_g)
        if size > VALUE_SHARE * value_size:
            return Scales(terms, size, norm(z))

        direction = matrices.irregular_vector(len(z))
        direction /= norm(direction)

        def change(length: float) -> float:
            return abs(g(z + length * direction) - value) + length * float(terms @ direction)

        if value_size:
            size = VALUE_SHARE * value_size
            length = _least_length(lambda length: not change(length) < size)
            return Scales(terms, size, max(length, norm(z)))
        # Neither z nor g gives a scale, as at the origin of a norm. Any length will do there.
        length = norm(z) or SHARE_AT_ZERO * self._largest_z.max(initial=1)
        size = change(length)
        return Scales(terms, size if np.isfinite(size) else norm(terms) * length, length)


def _least_length(is_far_enough: Callable[[float], bool]) -> float:
    """Find the first of `LENGTHS` that is far enough, by bisection, or else take the last."""
    return float(LENGTHS[bisect_left(LENGTHS[:-1], True, key=is_far_enough)])


class ConicRule(GapRule):
    """For a cvxpy expression: Clarabel's optimal value of a long proximal step must be z's own."""

    def __init__(
        self, problem: Separable, prox: Callable[..., "Solution"], constant: float, tol: float
    ) -> None:
        """`prox` is `SeparableProblem.conic_prox`."""
        super().__init__(problem, tol)
        self._variable, _ = problem.g_expression()
        self._prox = prox
        self._constant = constant

    def _z_is_optimal(self, z: Array, c: Array, scales: Scales) -> bool:
        terms, size, length = scales
        # cvxpy evaluates g at the nearest point that has the variable's attributes, such as nonneg.
        if norm(self._variable.project(z) - z) > self._tol * length:
            return False
        size = size or 1.0  # g is constant near z
        allowed = GAP_SHARE * self._tol * size

        # Where g is flat, an error e in c makes the step's value fall by e²/(2·weight). With these
        # weights, that reaches what is allowed when e is the tolerance times its terms.
        weights = self._tol**2 * np.maximum(terms, size / length) ** 2 / (2 * allowed)
        units = np.full(len(z), length / np.sqrt(len(z)))
        g = self._problem.g(z)
        accuracy = SOLVER_SHARE * allowed / max(size, abs(g - self._constant))
        step = self._prox(weights, c - weights * z, accuracy, units=units, objective_size=size)

        value_at_z = g + (c - weights * z / 2) @ z
        gap = value_at_z - min(step.value, step.dual_value)
        # If Clarabel's value is well above that at z, it has failed, and its bound proves nothing.
        has_failed = step.value - value_at_z > self._tol * size
        return bool(gap <= allowed) and not has_failed


class OperatorRule(GapRule):
    """For a proximal operator: a step must hardly move z, and hardly lower g(z) + <c, z>."""

    def __init__(self, problem: Separable, tol: float) -> None:
        super().__init__(problem, tol)
        self._prox = problem.nonsmooth_prox()
        self._AT = matrices.transposed(problem.A)
        self._A_column_sums = self._abs_ATy(np.ones(len(problem.b)))
        self._M_row_sums = self._abs_Mx(np.ones(len(problem.q)))
        self._watched: WatchedEquation | None = None
        self._calls = 0

    def __call__(self, point: Iterate) -> Iterate | None:
        """Test the iterate as it is first, since that is quick, and then as any `GapRule` does."""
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
        # The start counts too, or a row could never hold if all of x and z tend to 0.
        x_size = max(np.abs(point.x).max(), self._largest_x.max())
        z_size = max(np.abs(point.z).max(), self._largest_z.max())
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
        x_size = max(np.abs(x).max(), self._largest_x.max(), 1.0)
        y_size = max(np.abs(y).max(), self._largest_y.max(), 1.0)
        return self._M_row_sums * x_size + self._A_column_sums * y_size

    def _z_is_optimal(self, z: Array, c: Array, scales: Scales) -> bool:
        terms, size, length = scales
        weight = (size or TINY) / length**2
        moved = self._prox(weight, c - weight * z)
        if not norm(moved - z) <= self._tol * length:
            return False

        # An entry in a tiny unit may have moved far, by its own measure.
        g = self._problem.g
        fall = g(z) - g(moved) + c @ (z - moved)
        return bool(fall <= self._tol * (size + terms @ np.abs(moved - z)))
