"""The KKT rule for problem (P), where g is known only by its values and its proximal step.

A point (x, z, y) is optimal if

1. Ax + Bz = b, and x is in its box;
2. each entry of Mx + q + Aᵀy is 0, or pushes x against a bound that it has reached;
3. z minimises g(z) + <y, Bz> over its box.

As in `quadratic/kkt.py`, each equation's error is compared with the size of that equation's own
terms, so that units do not matter. And as there, an equation whose terms all vanish can pass only
once they are set to 0. The terms of g's gradient are not known, and are estimated by secants.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array
from ripadm.problems import probing
from ripadm.problems.base import Iterate
from ripadm.problems.separable import Separable
from ripadm.quadratic.kkt import allowed_row_error

# (weights, c, z, size) ↦ argmin g(u) + <c, u> + ½Σ weightsⱼ(uⱼ − zⱼ)², whose terms are of that size
WeightedProx = Callable[[Array, Array, Array, float], Array]

# Far along a ray, the terms of Mx would swamp the slope that is left. So they count for at most
# this many times the other terms, unless those are as good as 0. Both numbers are tuned.
MOST_QUADRATIC_PER_LINEAR = 1e6
NEGLIGIBLE_LINEAR = 1e-30
# That cap lets a gentle slope pass. So where the terms of Mx are this many times the others, a ray
# is sought as well. Below this ratio, they hide no slope much above the tolerance.
SUSPECT_QUADRATIC_PER_LINEAR = 10
# An entry of z at 0 has no size of its own, and gets this tuned share of what its rows allow.
SHARE_AT_ZERO = 1e-4
# The proximal step needs positive weights. An entry on which nothing depends gets this share of all
# entries' terms, and if they have none, their total counts as TINY.
IDLE_SHARE = 1e-12
TINY = 1e-100


class GeneralKktRule:
    """The stopping rule for one run. It remembers how large each entry of the iterates has been."""

    def __init__(self, problem: Separable, prox: WeightedProx, tol: float) -> None:
        assert problem.A is not None
        self._problem = problem
        self._prox = prox
        self._tol = tol
        self._abs_A = np.abs(problem.A)
        self._abs_B = np.abs(problem.B)
        self._largest_x, self._largest_z, self._largest_y = map(np.abs, problem.start)

    def __call__(self, point: Iterate) -> Iterate | None:
        """Return the point, with vanishing entries set to 0, if it passes; otherwise None."""
        self._largest_x = np.maximum(self._largest_x, np.abs(point.x))
        self._largest_z = np.maximum(self._largest_z, np.abs(point.z))
        self._largest_y = np.maximum(self._largest_y, np.abs(point.y))
        for x, z, y in self._proposals(point):
            if self._is_feasible(x, z) and self._x_is_optimal(x, y) and self._z_is_optimal(x, z, y):
                solution = Iterate(x, z, y, point.notes)
                return None if self._lies_on_a_ray(solution) else solution
        return None

    def _lies_on_a_ray(self, point: Iterate) -> bool:
        """Whether the point looks stationary only because it has gone far along a ray."""
        linear, quadratic = self._x_terms(point.x, point.y)
        if np.all(quadratic <= SUSPECT_QUADRATIC_PER_LINEAR * linear):
            return False
        return self._problem.certified_status(point) == "unbounded"

    def _x_terms(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Return the sizes of q + Aᵀy and of Mx in each entry, as if nothing cancelled."""
        linear = np.abs(self._problem.q) + np.abs(y) @ self._abs_A
        quadratic = np.dot(np.abs(self._problem.M), np.abs(x))
        return linear, quadratic

    def _proposals(self, point: Iterate) -> Iterator[tuple[Array, Array, Array]]:
        """Yield versions of the point with ever fewer entries rounded to 0 or to a bound."""
        problem = self._problem
        x_places: list[Array | float] = [0.0, problem.lower, problem.upper]
        z_places: list[Array | float] = [0.0]
        if problem.z_box is not None:
            z_places.extend(problem.z_box)
        xs = probing.with_zeros(point.x, x_places, self._largest_x, self._tol)
        zs = probing.with_zeros(point.z, z_places, self._largest_z, self._tol)
        ys = probing.with_zeros(point.y, [0.0], self._largest_y, self._tol)

        previous = np.empty(0)
        for proposal in zip(xs, zs, ys, strict=True):
            entries = np.concatenate(proposal)
            if not np.array_equal(entries, previous):
                yield proposal
            previous = entries

    def _row_sizes(self, x: Array, z: Array) -> Array:
        return self._abs_A @ np.abs(x) + self._abs_B @ np.abs(z)

    def _is_feasible(self, x: Array, z: Array) -> bool:
        problem = self._problem
        if not np.all((problem.lower <= x) & (x <= problem.upper)):
            return False
        allowed = allowed_row_error(self._row_sizes(x, z), np.abs(problem.b), self._tol)
        return bool(np.all(np.abs(problem.residual(x, z)) <= allowed))

    def _x_is_optimal(self, x: Array, y: Array) -> bool:
        problem = self._problem
        gradient = problem.Mx(x) + problem.q + problem.ATy(y)
        linear, quadratic = self._x_terms(x, y)
        capped = np.minimum(quadratic, MOST_QUADRATIC_PER_LINEAR * linear)
        size = linear + np.where(linear > NEGLIGIBLE_LINEAR * quadratic, capped, quadratic)
        is_stationary = np.abs(gradient) <= self._tol * size

        room_downhill = np.where(gradient > 0, x - problem.lower, problem.upper - x)
        is_blocked = room_downhill <= self._tol * np.abs(x)
        return bool(np.all(is_stationary | is_blocked))

    def _z_is_optimal(self, x: Array, z: Array, y: Array) -> bool:
        """Whether a proximal step barely moves z.

        Each entry's weight is the size of its terms over its own size. A relative error in its
        equation then moves it by about the same share of itself.
        """
        sizes = self._z_sizes(x, z)
        slope, curvature = probing.secants(self._problem.g, z, sizes)
        terms = np.abs(y) @ self._abs_B + np.abs(slope) + curvature * sizes
        total = float(terms @ sizes) or TINY
        weights = np.where(terms > 0, terms, IDLE_SHARE * total / sizes) / sizes
        try:
            moved = self._prox(weights, y @ self._problem.B, z, total)
        except (SubproblemError, np.linalg.LinAlgError):
            return False
        return bool(np.all(np.abs(moved - z) <= self._tol * sizes))

    def _z_sizes(self, x: Array, z: Array) -> Array:
        """Give each entry of z a positive size, against which its move is measured."""
        # How large an entry can be before it outweighs all other terms in one of its rows.
        row_sizes = self._row_sizes(x, z)[:, None]
        has_a_say = (row_sizes > 0) & (self._abs_B > 0)
        room = np.where(has_a_say, row_sizes / self._abs_B, np.inf).min(axis=0)
        room = np.minimum(room, self._largest_z.max(initial=1))
        return np.where(z != 0, np.abs(z), SHARE_AT_ZERO * room)
