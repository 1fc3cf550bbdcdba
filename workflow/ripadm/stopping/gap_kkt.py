"""The KKT rule by the duality gap, for a cvxpy expression whose steps Clarabel solves.

Clarabel finds a step's *value* to its tolerance, but the *point* only to about the square root of
that, and leaves no entry exactly at 0 or on a bound. So this rule measures what the errors in each
condition of `by_values.py` cost in the objective:

1. the rows' errors, times the multipliers y, and the projection that removes them;
2. the gradient of x, times the room that x has for following it;
3. how far g(z) + <y, Bz> falls in a long proximal step from z, by Clarabel's lower bound.

Each is compared with the size of the terms in g(z) + <y, Bz>, with z at its error scale. g may be
steep in most directions and flat in one, so its steepness never counts for more than Bᵀy or f.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ripadm.iterate import Iterate
from ripadm.linalg.arrays import HAIR, Array, norm
from ripadm.quadratic.kkt import NOISE
from ripadm.stopping import probing
from ripadm.stopping.by_values import RuleByValues
from ripadm.stopping.error_scales import ErrorScales
from ripadm.stopping.general_kkt import SHARE_AT_ZERO

if TYPE_CHECKING:
    from ripadm.problems.given_g import Expression
    from ripadm.problems.separable import Separable
    from ripadm.steps.conic_form import Solution

# The share of the tolerance that is allowed for the gap of x, for that of z, and for a row whose
# terms vanish. A smaller one would refuse Clarabel's optimum at its default accuracy.
GAP_SHARE = 0.1
SOLVER_SHARE = 0.02  # Clarabel is asked for this share of the gap that is allowed
# At g's own minimum the terms vanish, as for a logistic loss with no active constraint. This share
# of the value of g then stands for them.
VALUE_SHARE = 1e-2


class _GapSizes(NamedTuple):
    """What the errors at a point are compared with."""

    size: float  # of the terms of g(z) + <y, Bz>
    length: float  # a move of z that changes those terms by about their size
    slope: float  # a typical entry of Bᵀy, which stands in for any smaller one


class ConicRule(RuleByValues):
    """`prox` is `SeparableProblem.conic_prox`."""

    def __init__(
        self, problem: "Separable", g: "Expression", prox: Callable[..., "Solution"], tol: float
    ) -> None:
        super().__init__(problem, tol)
        self._g = g
        self._prox = prox
        self._constant = g.conic_form.offset

    def _distance_to_minimiser_of_g(self, z: Array, y: Array) -> Array:
        return probing.reach_of_the_value(self._g, z, self._constant)

    def _allowed_row_errors(self, scales: ErrorScales) -> Array:
        """Allow a little more, since an interior point leaves a vanishing row's terms tiny.

        The gap and the projection then show whether its error matters.
        """
        typical_x, typical_z = (np.full(len(own), np.median(own)) for own in scales)
        if_typical = self._magnitudes.row_sizes(typical_x, typical_z)
        return super()._allowed_row_errors(scales) + GAP_SHARE * self._tol * if_typical

    def _passes(self, point: Iterate, scales: ErrorScales) -> bool:
        x, z, y, _ = point
        if not self._rows_hold(x, z, scales):
            return False
        gradient, room = self._x_equations.projected_gradient(x, y, scales.x)
        x_gap = np.abs(gradient) @ np.where(gradient != 0, room, 0.0)
        if not np.isfinite(x_gap):
            return False

        c = self._problem.BTy(y)
        terms = self._magnitudes.abs_BTy(np.abs(y))
        sizes = self._gap_sizes(z, self._without_outliers(z, scales.z, c, terms), c, terms)
        row_gap = np.abs(y) @ np.abs(self._problem.residual(x, z))
        row_terms = np.abs(y) @ self._magnitudes.row_sizes(*scales)
        # If y = 0, the size may come from g's steepness alone, which must not hide a small f.
        x_terms = float(scales.x @ self._x_equations.sizes(x, y, scales=np.zeros(len(x))))
        x_size = min(sizes.size, x_terms + VALUE_SHARE * abs(self._g(z)))
        return (
            bool(x_gap <= GAP_SHARE * self._tol * x_size)
            and bool(row_gap <= self._tol * (sizes.size + row_terms))
            and self._g.has_within(z, self._tol * sizes.length * self._direction)
            and self._z_is_optimal(z, c, terms, sizes)
            and self._projection_is_cheap(point, scales, sizes.size)
        )

    def _without_outliers(self, z: Array, scales: Array, c: Array, terms: Array) -> Array:
        """Reduce the scale of an entry whose term is so large that it would hide all others.

        A multiplier that presses its entry against a bound gains nothing, however large it is. So
        that entry counts for no more than a typical one.
        """
        shares = terms * scales
        typical = np.median(shares) or self._change_of_g(z, np.where(terms == 0, scales, 0.0))
        lower, upper = self._problem.z_box or (-np.inf, np.inf)
        is_pressed = np.where(c > 0, z - lower, upper - z) < scales
        most = np.where(is_pressed, typical, typical / np.sqrt(self._tol))
        is_an_outlier = (shares > most) & (most > 0)
        return np.where(is_an_outlier, most / np.where(is_an_outlier, terms, 1.0), scales)

    def _change_of_g(self, z: Array, scales: Array) -> float:
        """Estimate how much g changes over these scales. It is 0 if g is flat there."""
        move = scales * self._direction / self._direction.max() / probing.STEPS_PER_SIZE
        value = self._g(z)
        change = np.fmin(abs(self._g(z + move) - value), abs(self._g(z - move) - value))
        return probing.STEPS_PER_SIZE * float(change) if NOISE * abs(value) < change < np.inf else 0

    def _gap_sizes(self, z: Array, scales: Array, c: Array, terms: Array) -> _GapSizes:
        """Measure the sizes by evaluating g near z. Outside the domain of g, they are NaN."""
        g = self._g
        value = g(z)
        if not np.isfinite(value):
            return _GapSizes(np.nan, np.nan, np.nan)
        # Terms that cancel inside g show in how much the sum rises if z grows or shrinks a little.
        move = np.sign(z) * scales / probing.STEPS_PER_SIZE
        rise = np.fmin(g(z + move) + c @ move, g(z - move) - c @ move) - value
        from_g = probing.STEPS_PER_SIZE * float(rise) if 0 < rise < np.inf else 0.0
        # g may be flat in another direction, so they count for no more than Bᵀy, unless y = 0.
        from_y = float(terms @ scales)
        size = from_y + min(from_g, from_y or np.inf)
        least_size = VALUE_SHARE * min(abs(value), abs(value - self._constant))

        def with_a_slope(size: float, length: float) -> _GapSizes:
            """g may rise steeply within the length, and yet fall gently over the whole of z."""
            return _GapSizes(size, length, max(from_y / length, size / max(length, norm(z))))

        def change(length: float) -> float:
            move = length * self._direction
            return abs(g(z + move) - value) + float(terms @ move)

        if size > least_size:
            return with_a_slope(size, norm(scales) or HAIR)
        if least_size:
            length = probing.least_length(lambda length: not change(length) < least_size)
            return with_a_slope(least_size, max(length, norm(scales)))
        # Neither z nor g gives a scale, as at the origin of a norm. Any length will do there.
        length = norm(scales[z != 0]) or SHARE_AT_ZERO * self._largest_z.max(initial=1)
        size = change(length)
        size = size if np.isfinite(size) else norm(terms) * length
        return _GapSizes(size, length, (size or 1.0) / length)

    def _z_is_optimal(self, z: Array, c: Array, terms: Array, sizes: _GapSizes) -> bool:
        size = sizes.size or 1.0  # g is constant near z
        allowed = GAP_SHARE * self._tol * size

        # Where g is flat, an error e in c makes the step's value fall by e²/(2·weight). With these
        # weights, that reaches what is allowed when e is the tolerance times its terms.
        weights = self._tol**2 * np.maximum(terms, sizes.slope) ** 2 / (2 * allowed)
        units = np.full(len(z), sizes.length / np.sqrt(len(z)))
        value = self._g(z)
        accuracy = SOLVER_SHARE * allowed / max(size, abs(value - self._constant))
        step = self._prox(weights, c, z, accuracy, units=units, objective_size=size)

        gap = value - min(step.value, step.dual_value)
        # If Clarabel's value is well above that at z, it has failed, and its bound proves nothing.
        has_failed = step.value - value > self._tol * size
        return bool(gap <= allowed) and not has_failed
