"""The KKT rule for problem (P), where g is known only by its values and its proximal step.

That problem is min ½<Mx, x> + <q, x> + g(z) subject to Ax + Bz = b, with x and z in boxes. A point
(x, z, y) is optimal if

1. Ax + Bz = b, and x is in its box;
2. each entry of Mx + q + Aᵀy is 0, or pushes x against a bound that it has reached;
3. z minimises g(z) + <y, Bz> over its box.

`RuleByValues` has what is common to two ways of testing this. `GeneralKktRule` below tests each
entry by itself, and the rule in `gap_kkt.py` adds up what the entries' errors cost.

An equation's error is compared with the *size* of that equation, which is the sum of the absolute
values of its terms. So units do not matter. An equation whose terms all tend to 0 never gets a
small relative error, so the rule also tries the point with such terms set to 0.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, Mask, norm
from ripadm.quadratic import kkt
from ripadm.stopping import probing, row_repair

if TYPE_CHECKING:
    from ripadm.problems.separable import Separable

# (weights, c, z) ↦ argmin g(u) + <c, u> + ½Σ weightsⱼ(uⱼ − zⱼ)² over the box of z
WeightedProx = Callable[[Array, Array, Array], Array]

# At a huge x, the terms of Mx would make any gradient look small. So they count for at most this
# many times the other terms, unless those are as good as 0. Both numbers are tuned.
MOST_QUADRATIC_PER_LINEAR = 1e6
NEGLIGIBLE_LINEAR = 1e-30
# That cap still lets a small gradient pass. So where the terms of Mx are this many times the
# others, the rule also tries to prove that the problem is unbounded.
SUSPECT_QUADRATIC_PER_LINEAR = 10
# An entry of z at 0 has no size of its own. It gets this tuned share of the value at which its term
# would equal the size of one of its rows.
SHARE_AT_ZERO = 1e-4
# The proximal step needs positive weights. An entry on which nothing depends gets this share of all
# entries' terms, and if they have none, their total counts as TINY.
IDLE_SHARE = 1e-12
TINY = 1e-100
# Each row may be off by the tolerance, so repairing all of them may cost this many times as much.
REPAIR_ROOM = 10


class RuleByValues(ABC):
    """The stopping rule for one run. It remembers how large each entry has been in its tests."""

    def __init__(self, problem: "Separable", tol: float) -> None:
        assert problem.A is not None
        self._problem = problem
        self._tol = tol
        abs_A = abs(problem.A)
        abs_B = abs(problem.B)
        self._abs_Ax = matrices.product_with(abs_A)
        self._abs_Bz = matrices.product_with(abs_B)
        self._abs_ATy = matrices.product_with(abs_A.T)
        self._abs_BTy = matrices.product_with(abs_B.T)
        self._abs_Mx = (
            matrices.product_with(abs(problem.M)) if np.ndim(problem.M) else np.zeros_like
        )
        self._largest_x, self._largest_z, self._largest_y = map(np.abs, problem.start)
        self._A_row_sums = self._abs_Ax(np.ones(len(self._largest_x)))
        self._B_row_sums = self._abs_Bz(np.ones(len(self._largest_z)))
        self._A_norm = self._A_row_sums.max()
        self._B_norm = self._B_row_sums.max()
        self._b_norm = np.abs(problem.b).max()
        self._x_places = _zero_and(problem.lower, problem.upper)
        self._z_places = _zero_and(*(problem.z_box or ()))

    @abstractmethod
    def _passes(self, x: Array, z: Array, y: Array) -> bool:
        """Whether a point in the box of x meets the three conditions, to the tolerance."""

    def __call__(self, point: Iterate) -> Iterate | None:
        """Return the point, with vanishing entries set to 0, if it passes; otherwise None."""
        np.maximum(self._largest_x, np.abs(point.x), out=self._largest_x)
        np.maximum(self._largest_z, np.abs(point.z), out=self._largest_z)
        np.maximum(self._largest_y, np.abs(point.y), out=self._largest_y)
        if not self._is_nearly_feasible(point.x, point.z):
            return None
        for x, z, y in self._proposals(point):
            is_in_the_box = np.all((self._problem.lower <= x) & (x <= self._problem.upper))
            try:
                passes = is_in_the_box and self._passes(x, z, y)
            except (SubproblemError, np.linalg.LinAlgError):
                passes = False
            if passes:
                solution = Iterate(x, z, y, point.notes)
                return None if self._is_far_out_and_unbounded(solution) else solution
        return None

    def _is_nearly_feasible(self, x: Array, z: Array) -> bool:
        """A quick test, which spares most iterates the rest. If it fails, no proposal can pass."""
        x_terms = self._A_norm * self._largest_x.max(initial=1)
        z_terms = self._B_norm * self._largest_z.max(initial=1)
        # A row may be off by the tolerance, and setting entries to 0 can mend as much again.
        allowed = (2 * self._tol + kkt.EQUATION_ROUNDING) * (x_terms + z_terms + self._b_norm)
        return bool(np.abs(self._problem.residual(x, z)).max() <= allowed)

    def _proposals(self, point: Iterate) -> Iterator[tuple[Array, Array, Array]]:
        """Yield versions of the point with ever fewer entries rounded to 0 or to a bound."""
        xs = probing.with_zeros(point.x, self._x_places, self._largest_x, self._tol)
        zs = probing.with_zeros(point.z, self._z_places, self._largest_z, self._tol)
        ys = probing.with_zeros(point.y, [0.0], self._largest_y, self._tol)

        previous = np.empty(0)
        for proposal in zip(xs, zs, ys, strict=True):
            entries = np.concatenate(proposal)
            if not np.array_equal(entries, previous):
                yield proposal
            previous = entries

    # ---- 1. The rows

    def _row_sizes(self, x: Array, z: Array) -> Array:
        return self._abs_Ax(np.abs(x)) + self._abs_Bz(np.abs(z))

    def _rows_hold(self, x: Array, z: Array) -> Mask:
        allowed = kkt.allowed_row_error(self._row_sizes(x, z), np.abs(self._problem.b), self._tol)
        return np.abs(self._problem.residual(x, z)) <= allowed

    def _repair_is_cheap(self, x: Array, z: Array, objective_size: float) -> bool:
        """Whether making the rows hold exactly leaves the objective nearly as it is."""
        problem = self._problem
        if np.all(np.abs(problem.residual(x, z)) <= kkt.EXACT_ROW * self._row_sizes(x, z)):
            return True
        new_x, new_z = row_repair.repaired(problem, x, z, least_share=self._tol)
        if not self._rows_hold(new_x, new_z).all():
            return False

        tol = max(self._tol, kkt.FINEST_REPAIR_TOLERANCE)
        f_change = (new_x - x) @ (problem.Mx(x + new_x) / 2 + problem.q)
        g_change = problem.g(new_z) - problem.g(z)
        if not np.isfinite(g_change):  # the move has left the domain of g, so judge its length
            return norm(new_z - z) <= REPAIR_ROOM * tol * norm(z)
        f_size = np.abs(x) @ (np.abs(problem.q) + self._quadratic_terms(x))
        allowed = REPAIR_ROOM * tol * (objective_size + kkt.CANCELLED * f_size)
        return bool(
            abs(f_change + g_change) <= allowed + probing.VALUE_ROUNDING * abs(problem.g(z))
        )

    # ---- 2. The equations of x

    def _linear_terms(self, y: Array) -> Array:
        """Return the size of q + Aᵀy in each entry, as if nothing cancelled."""
        return np.abs(self._problem.q) + self._abs_ATy(np.abs(y))

    def _quadratic_terms(self, x: Array) -> Array:
        """Return the size of Mx in each entry, as if nothing cancelled."""
        return self._abs_Mx(np.abs(x))

    def _pushed_entries(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Find the entries of x whose gradient is not 0, and that no bound holds either.

        Return the size of each one's gradient, and how far it could move downhill.
        """
        problem = self._problem
        gradient = problem.Mx(x) + problem.q + problem.ATy(y)
        linear = self._linear_terms(y)
        quadratic = self._quadratic_terms(x)
        capped = np.minimum(quadratic, MOST_QUADRATIC_PER_LINEAR * linear)
        size = linear + np.where(linear > NEGLIGIBLE_LINEAR * quadratic, capped, quadratic)
        is_stationary = np.abs(gradient) <= self._tol * size

        room_downhill = np.where(gradient > 0, x - problem.lower, problem.upper - x)
        is_blocked = room_downhill <= self._tol * np.abs(x)
        is_pushed = ~(is_stationary | is_blocked)
        return np.abs(gradient[is_pushed]), room_downhill[is_pushed]

    def _is_far_out_and_unbounded(self, point: Iterate) -> bool:
        """Whether the problem is unbounded, and a huge x makes its gradient look like 0."""
        suspect_from = SUSPECT_QUADRATIC_PER_LINEAR * self._linear_terms(point.y)
        if np.all(self._quadratic_terms(point.x) <= suspect_from):
            return False
        return self._problem.certified_status(point) == "unbounded"


def _zero_and(*bounds: Array | float) -> list[Array | float]:
    """List the values that an entry may tend to: 0, and any other finite bounds."""
    return [0.0, *(bound for bound in bounds if np.any(np.isfinite(bound) & (bound != 0)))]


class GeneralKktRule(RuleByValues):
    """Tests each entry by itself. This needs a proximal step that is exact up to rounding."""

    def __init__(self, problem: "Separable", prox: WeightedProx, tol: float) -> None:
        super().__init__(problem, tol)
        self._prox = prox

    def _passes(self, x: Array, z: Array, y: Array) -> bool:
        if not self._rows_hold(x, z).all():
            return False
        pushes, _ = self._pushed_entries(x, y)
        if len(pushes):
            return False

        # Each entry's weight is the size of its equation over its own size. A relative error in its
        # equation then makes the proximal step move it by about the same share of itself.
        sizes = self._z_sizes(x, z)
        slope, curvature = probing.secants(self._problem.g, z, sizes)
        terms = self._abs_BTy(np.abs(y)) + np.abs(slope) + curvature * sizes
        total = float(terms @ sizes) or TINY
        weights = np.where(terms > 0, terms, IDLE_SHARE * total / sizes) / sizes
        moved = self._prox(weights, y @ self._problem.B, z)
        return (
            bool(np.all(np.abs(moved - z) <= self._tol * sizes))
            and self._small_terms_are_minimised(moved, y, weights, total)
            and self._repair_is_cheap(x, z, total)
        )

    def _z_sizes(self, x: Array, z: Array) -> Array:
        """Give each entry of z a positive size, against which its move is measured."""
        # How large an entry can be before it outweighs all other terms in one of its rows.
        row_sizes = self._row_sizes(x, z)[:, None]
        abs_B = np.abs(matrices.dense(self._problem.B))
        is_in_the_row = (row_sizes > 0) & (abs_B > 0)
        room = np.where(is_in_the_row, row_sizes / np.where(is_in_the_row, abs_B, 1), np.inf).min(
            axis=0
        )
        room = np.minimum(room, self._largest_z.max(initial=1))
        return np.where(z != 0, np.abs(z), SHARE_AT_ZERO * room)

    def _small_terms_are_minimised(self, z: Array, y: Array, weights: Array, total: float) -> bool:
        """Whether a far longer proximal step gains little beside the value of g.

        If the large terms of g cancel, as in a perfect fit, a small one such as a 1-norm picks the
        solution. An error that is small beside the large terms could hide all of it.
        """
        g = self._problem.g
        value_size = abs(g(z)) + float(self._abs_BTy(np.abs(y)) @ np.abs(z))
        if total <= kkt.L1_ROOM * value_size:
            return True
        c = y @ self._problem.B
        far = self._prox(max(self._tol, kkt.LEAST_L1_SHARE**2) * weights, c, z)
        gain = g(z) - g(far) + c @ (z - far)
        allowed_share = max(kkt.L1_ROOM * self._tol, kkt.LEAST_L1_SHARE)
        unresolved = max(self._tol**2, kkt.EQUATION_ROUNDING) * total
        return bool(gain <= allowed_share * value_size + unresolved)
