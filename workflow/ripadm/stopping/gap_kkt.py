"""The KKT rule by the duality gap, for a g whose proximal step cannot be tested entry by entry.

`general_kkt.py` lists the three conditions. Its test of each entry of z cannot be used in three
cases:

- Clarabel solves the step. It finds the *value* to its tolerance, but the *point* only to about the
  square root of that.
- g is an operator, whose step cannot have a different weight for each entry.
- The problem is so large that evaluating g along each axis would be too slow.

So this rule measures what each condition's errors cost in the objective:

1. the rows' errors, at the prices y, and when they are repaired;
2. the gradient of x, times the room that x has for following it;
3. how far g(z) + <y, Bz> falls in a proximal step from z.

Each is compared with the size of the terms in g(z) + <y, Bz>. The rule for a cvxpy expression is
below, and that for an operator in `operator_kkt.py`.
"""

from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, norm
from ripadm.stopping import probing
from ripadm.stopping.general_kkt import SHARE_AT_ZERO, RuleByValues

if TYPE_CHECKING:
    from ripadm.problems.separable import Separable
    from ripadm.steps.conic_form import Solution

# The share of the tolerance that is allowed for the gap of x, for the gap of z in `ConicRule`, and
# for a row whose terms vanish. A smaller one would refuse Clarabel's optimum at its default
# accuracy.
GAP_SHARE = 0.1
# Clarabel is asked for this share of the gap that is allowed.
SOLVER_SHARE = 0.02
# Terms of g can cancel, as in a perfect fit. They then count for at most CANCELLED_SHARE times
# their size, plus MOST_SIZE_PER_VALUE times what is left of them. So a small term of g is minimised
# too.
CANCELLED_SHARE = 1e-2
MOST_SIZE_PER_VALUE = 1e3
# Near z = 0 the terms vanish, and this share of the value of g stands for them.
VALUE_SHARE = 1e-2
# The distance at which g has changed by that much is then sought among these powers of ten.
LENGTHS = 10.0 ** np.arange(-20, 21)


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
        """Whether each row holds, or has b = 0 and a tiny error beside the largest entries.

        An interior point leaves such a row's terms tiny, but not 0. The repair then shows whether
        its error matters.
        """
        problem = self._problem
        largest_terms = self._A_row_sums * np.abs(x).max() + self._B_row_sums * np.abs(z).max()
        is_small = np.abs(problem.residual(x, z)) <= GAP_SHARE * self._tol * largest_terms
        return bool(np.all(self._rows_hold(x, z) | (is_small & (problem.b == 0))))

    def _least_size(self, z: Array, value_size: float) -> float:
        """Return the size that stands in if the terms are smaller."""
        return VALUE_SHARE * value_size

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
        least_size = self._least_size(z, value_size)
        if size > least_size:
            return Scales(terms, size, norm(z))

        direction = matrices.irregular_vector(len(z))
        direction /= norm(direction)

        def change(length: float) -> float:
            return abs(g(z + length * direction) - value) + length * float(terms @ direction)

        if least_size:
            length = _least_length(lambda length: not change(length) < least_size)
            return Scales(terms, least_size, max(length, norm(z)))
        # Neither z nor g gives a scale, as at the origin of a norm. Any length will do there.
        length = norm(z) or SHARE_AT_ZERO * self._largest_z.max(initial=1)
        size = change(length)
        return Scales(terms, size if np.isfinite(size) else norm(terms) * length, length)


def _least_length(is_far_enough: Callable[[float], bool]) -> float:
    """Find the first of `LENGTHS` that is far enough, by bisection, or else take the last."""
    return float(LENGTHS[bisect_left(LENGTHS[:-1], True, key=is_far_enough)])


class ConicRule(GapRule):
    """For a cvxpy expression: z must nearly minimise a proximal problem with small weights."""

    def __init__(
        self, problem: "Separable", prox: Callable[..., "Solution"], constant: float, tol: float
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
