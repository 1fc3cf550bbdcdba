"""The KKT rule for a g whose proximal step is exact, and takes a weight for each entry of z.

That is a plain function with its solver, or a cvxpy expression that is a quadratic programme in
disguise. `by_values.py` lists the conditions. The one on z is tested entry by entry.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.quadratic import kkt
from ripadm.stopping import probing
from ripadm.stopping.by_values import RuleByValues
from ripadm.stopping.error_scales import ErrorScales

if TYPE_CHECKING:
    from ripadm.problems.separable import Separable

# (weights, c, z, sizes) ↦ argmin g(u) + <c, u> + ½Σ weightsⱼ(uⱼ − zⱼ)² over the box of z, with an
# error that is tiny beside the sizes
WeightedProx = Callable[[Array, Array, Array, Array], Array]

# An entry of z at 0 may have no error scale. It gets this empirical share of the value at which
# its term would equal the size of one of its rows.
SHARE_AT_ZERO = 1e-4
# The proximal step needs positive weights. An entry on which nothing depends gets this share of all
# entries' terms.
IDLE_SHARE = 1e-12


class GeneralKktRule(RuleByValues):
    """`step_on_g(weight, z)` minimises g(u) + ½·weight·‖u − z‖², with or without the box.

    `constant` is the part of g that is known not to depend on z.
    """

    def __init__(
        self,
        problem: "Separable",
        prox: WeightedProx,
        step_on_g: Callable[[float, Array], Array],
        constant: float,
        tol: float,
    ) -> None:
        super().__init__(problem, tol)
        self._prox = prox
        self._step_on_g = step_on_g
        self._constant = constant

    def _distance_to_minimiser_of_g(self, z: Array, y: Array) -> Array:
        """Take a long step on g alone. What is left of g there, such as a misfit, counts too."""
        least = self._step_on_g(self._tol * self._light_weight(z, y), z)
        reach = probing.reach_of_the_value(self._problem.g, least, self._constant)
        return np.maximum(np.abs(least - z), reach)

    def _passes(self, point: Iterate, scales: ErrorScales) -> bool:
        x, z, y, _ = point
        if not self._rows_hold(x, z, scales):
            return False
        if self._x_equations.projected_gradient(x, y, scales.x).values.any():
            return False

        # Each entry's weight is the size of its equation over its scale. A relative error in its
        # equation then makes the proximal step move it by about the same share of that scale.
        sizes = np.where(z != 0, scales.z, self._sizes_at_zero(scales))
        slope, curvature = probing.secants(self._problem.g, z, sizes)
        of_y = self._magnitudes.abs_BTy(np.abs(y))
        of_g = np.abs(slope) + curvature * sizes
        total = float((of_y + of_g) @ sizes)
        # g may be steep along every axis and yet flat between them, where Bᵀy alone decides. So,
        # beyond their rounding, its terms may excuse only an error that is small beside Bᵀy, as
        # in part 4 of `quadratic/kkt.py`.
        most = np.maximum(kkt.L1_ROOM * of_y, self._magnitudes.least_share * of_g)
        terms = of_y + np.minimum(of_g, most)
        weights = np.where(terms > 0, terms, IDLE_SHARE * (total or 1.0) / sizes) / sizes
        moved = self._prox(weights, y @ self._problem.B, z, sizes)
        is_a_minimiser = bool(np.all(np.abs(moved - z) <= self._tol * sizes))
        return is_a_minimiser and self._projection_is_cheap(point, scales, total)

    def _sizes_at_zero(self, scales: ErrorScales) -> Array:
        """Give each entry a positive size, from the rows that it is in."""
        row_sizes = self._magnitudes.row_sizes(*scales)[:, None]
        abs_B = np.abs(matrices.dense(self._problem.B))
        is_in_the_row = (row_sizes > 0) & (abs_B > 0)
        outweighs_from = np.where(
            is_in_the_row, row_sizes / np.where(is_in_the_row, abs_B, 1), np.inf
        )
        room = np.minimum(outweighs_from.min(axis=0), self._largest_z.max(initial=1))
        return SHARE_AT_ZERO * room
