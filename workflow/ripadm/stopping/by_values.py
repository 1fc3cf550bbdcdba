"""What the KKT rules for a user's g share. They know g only by its values and its proximal step.

The problem is min ½<Mx, x> + <q, x> + g(z) subject to Ax + Bz = b, with x and z in boxes. A point
(x, z, y) is optimal if

1. Ax + Bz = b, and x is in its box;
2. each entry of Mx + q + Aᵀy is 0, or pushes x against a bound that it has reached;
3. z minimises g(z) + <y, Bz> over its box.

An equation's error is compared with its *size*: the sum of the absolute values of its terms, with
each variable at its scale from `error_scales.py`. So neither units nor a shift matter. An equation
whose terms all tend to 0 never gets a small relative error, so the rule also tries the point with
such terms set to 0.

The first condition is tested here, and the second in `x_equations.py`. The third depends on how g
is given, and is in `general_kkt.py`, `operator_kkt.py` and `gap_kkt.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, norm
from ripadm.quadratic import kkt
from ripadm.stopping import probing, row_projection
from ripadm.stopping.error_scales import ErrorScales, Magnitudes
from ripadm.stopping.x_equations import XEquations

if TYPE_CHECKING:
    from ripadm.problems.separable import Separable

# Each row may be off by the tolerance, so projecting onto all of them may cost so many times more.
PROJECTION_ROOM = 10


class RuleByValues(ABC):
    """The stopping rule for one run. It remembers how large each entry has been in its tests."""

    def __init__(self, problem: "Separable", tol: float) -> None:
        self._problem = problem
        self._tol = tol
        self._magnitudes = Magnitudes(problem, tol)
        self._x_equations = XEquations(problem, self._magnitudes, tol)
        self._largest_x, self._largest_z, self._largest_y = map(np.abs, problem.start)
        irregular = matrices.irregular_vector(len(self._largest_z))
        self._direction = irregular / norm(irregular)
        self._x_places = _zero_and(problem.lower, problem.upper)
        self._z_places = _zero_and(*(problem.z_box or ()))

    @abstractmethod
    def _distance_to_minimiser_of_g(self, z: Array, y: Array) -> Array:
        """Estimate how far each entry of z lies from where g alone would put it."""

    @abstractmethod
    def _passes(self, point: Iterate, scales: ErrorScales) -> bool:
        """Whether a point in the box of x meets the three conditions, to the tolerance."""

    def __call__(self, point: Iterate) -> Iterate | None:
        """Return the point, with vanishing entries set to 0, if it passes; otherwise None."""
        self._remember(point)
        if not self._is_nearly_feasible(point):
            return None
        try:
            return self._solution_near(point, self._error_scales(point))
        except (SubproblemError, np.linalg.LinAlgError):
            return None

    def _light_weight(self, z: Array, y: Array) -> float:
        """Return the weight at which Bᵀy, or g's slope, would move z by its whole norm."""
        g = self._problem.g
        distance = norm(z) or 1.0
        slope = abs(g(z + distance * self._direction) - g(z)) / distance
        force = max(norm(self._magnitudes.abs_BTy(np.abs(y))), slope if np.isfinite(slope) else 0.0)
        return (force or 1.0) / distance

    def _remember(self, point: Iterate) -> None:
        np.maximum(self._largest_x, np.abs(point.x), out=self._largest_x)
        np.maximum(self._largest_z, np.abs(point.z), out=self._largest_z)
        np.maximum(self._largest_y, np.abs(point.y), out=self._largest_y)

    def _error_scales(self, point: Iterate) -> ErrorScales:
        from_minimiser_of_g = self._distance_to_minimiser_of_g(point.z, point.y)
        return self._magnitudes.error_scales(point, from_minimiser_of_g)

    def _is_nearly_feasible(self, point: Iterate) -> bool:
        """Test the rows at the largest scales that z could have, which is quick."""
        far_away = np.full(len(point.z), np.inf)
        largest = self._magnitudes.error_scales(point, from_minimiser_of_g=far_away)
        return any(self._rows_hold(x, z, largest) for x, z, _, _ in self._proposals(point))

    def _solution_near(self, point: Iterate, scales: ErrorScales) -> Iterate | None:
        problem = self._problem
        for proposal in self._proposals(point):
            is_in_the_box = np.all((problem.lower <= proposal.x) & (proposal.x <= problem.upper))
            try:
                passes = is_in_the_box and self._passes(proposal, scales)
            except (SubproblemError, np.linalg.LinAlgError):
                passes = False
            if passes:
                return None if self._is_far_out_and_unbounded(proposal) else proposal
        return None

    def _proposals(self, point: Iterate) -> Iterator[Iterate]:
        """Yield each distinct version of the point with some entries rounded to 0 or to a bound."""
        xs = probing.with_zeros(point.x, self._x_places, self._largest_x, self._tol)
        zs = probing.with_zeros(point.z, self._z_places, self._largest_z, self._tol)
        ys = list(probing.with_zeros(point.y, [0.0], self._largest_y, self._tol))
        with_y_alone = [(point.x, point.z, y) for y in ys]

        seen: list[tuple[Array, Array, Array]] = []
        for proposal in chain(zip(xs, zs, ys, strict=True), with_y_alone):
            if not any(all(map(np.array_equal, proposal, earlier)) for earlier in seen):
                seen.append(proposal)
                yield Iterate(*proposal, point.notes)

    # ---- 1. The rows

    def _allowed_row_errors(self, scales: ErrorScales) -> Array:
        return self._tol * self._magnitudes.row_sizes(*scales)

    def _rows_hold(self, x: Array, z: Array, scales: ErrorScales) -> bool:
        errors = np.abs(self._problem.residual(x, z))
        return bool(np.all(errors <= self._allowed_row_errors(scales)))

    def _projection_is_cheap(
        self, point: Iterate, scales: ErrorScales, objective_size: float
    ) -> bool:
        """Whether making the rows hold exactly leaves the objective nearly as it is."""
        problem = self._problem
        x, z, y, _ = point
        rounding = kkt.NOISE * self._magnitudes.row_sizes(np.abs(x), np.abs(z))
        if np.all(np.abs(problem.residual(x, z)) <= rounding):
            return True
        new_x, new_z = row_projection.projected(problem, x, z, scales, least_share=self._tol)
        if not self._rows_hold(new_x, new_z, scales):
            return False

        tol = PROJECTION_ROOM * max(self._tol, kkt.FINEST_PROJECTION_TOLERANCE)
        f_change = (new_x - x) @ (problem.Mx(x + new_x) / 2 + problem.q)
        g_change = problem.g(new_z) - problem.g(z)
        if not np.isfinite(g_change):  # the move has left the domain of g, so judge its length
            return bool(np.abs(new_z - z).max() <= tol * scales.z.max())
        f_size = scales.x @ self._x_equations.sizes(x, y, scales.x)
        allowed = tol * (objective_size + kkt.CANCELLED * f_size)
        return bool(abs(f_change + g_change) <= allowed + kkt.NOISE * abs(problem.g(z)))

    # ---- 2. The equations of x

    def _is_far_out_and_unbounded(self, point: Iterate) -> bool:
        """Whether the problem is unbounded, and a huge x makes its gradient look like rounding."""
        problem = self._problem
        x, _, y, _ = point
        what_is_left = np.abs(problem.Mx(x)) + np.abs(problem.q)
        terms_cancel = what_is_left < np.sqrt(self._tol) * self._magnitudes.abs_Mx(np.abs(x))
        if not terms_cancel.any():
            return False
        gradient = self._x_equations.quick_projected_gradient(x, y, scales=np.zeros(len(x)))
        is_suspect = terms_cancel & gradient.has_no_bound_ahead
        return bool(is_suspect.any()) and problem.certified_status(point) == "unbounded"


def _zero_and(*bounds: Array | float) -> list[Array | float]:
    """List the values that an entry may tend to: 0, and any other finite bounds."""
    return [0.0, *(bound for bound in bounds if np.any(np.isfinite(bound) & (bound != 0)))]
