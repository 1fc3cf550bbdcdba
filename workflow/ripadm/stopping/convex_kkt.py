"""The KKT stopping rules of `ConvexProgram`, which do not depend on the units of x or of f.

A gradient is small only in comparison with something, and f is a black box with no terms to compare
it with. These rules use the change that the gradient would see if x moved by its own size, which
they estimate by finite differences. A gradient that is `tol` times that change puts x within about
`tol` of a stationary point, relative to its size.
"""

from collections.abc import Callable

import numpy as np

from ripadm.iterate import Iterate
from ripadm.linalg.arrays import HAIR, Array, inside, norm
from ripadm.stopping import probing

PROBE_LENGTH = 1e-3  # of a finite difference of the gradient, relative to the size of x
PROBES = 3  # with random signs, since the effects of the variables can cancel in any one probe
# An entry that vanishes has no size of its own. These empirical shares give it one.
SIZE_OF_A_ZERO = 1e-6  # on a box: of the largest size that the entry has had in the run
SIZE_OF_A_ZERO_DIAGONAL = 1e-4  # on the cone: of the diagonal entry at the start


class BoxRule:
    """Passes a point at which each entry of the gradient is small, or presses x against a bound.

    An interior method only approaches a bound. So the entries that are nearly at one, or nearly 0,
    are first put there, and the point that passes is the one that is returned.
    """

    def __init__(
        self,
        gradient: Callable[[Array], Array],
        lower: Array | float,
        upper: Array | float,
        start: Array,
        tol: float,
    ) -> None:
        self.gradient = gradient
        self.lower = lower
        self.upper = upper
        self.tol = tol
        self.largest_seen = np.abs(start)  # for each entry, over the run so far

    def __call__(self, point: Iterate) -> Iterate | None:
        self.largest_seen = np.maximum(self.largest_seen, np.abs(point.x))
        places = [0.0, self.lower, self.upper]
        last_tried = np.empty(0)
        for proposal in probing.with_zeros(point.x, places, self.largest_seen, self.tol):
            if np.array_equal(proposal, last_tried):
                continue
            last_tried = proposal
            x = inside(proposal, self.lower, self.upper, HAIR)  # f may have no gradient on a bound
            sizes = np.where(proposal == 0, SIZE_OF_A_ZERO * self.largest_seen, np.abs(proposal))
            if self._is_stationary(x, sizes):
                return point._replace(x=x)
        return None

    def _is_stationary(self, x: Array, sizes: Array) -> bool:
        gradient = self.gradient(x)
        change = self._gradient_change(x, gradient, sizes)
        is_small = (np.abs(gradient) <= self.tol * change) & (change < np.inf)
        room_downhill = np.where(gradient > 0, x - self.lower, self.upper - x)
        is_blocked = room_downhill <= self.tol * sizes
        return bool(np.all(np.isfinite(gradient) & (is_small | is_blocked)))

    def _gradient_change(self, x: Array, gradient: Array, sizes: Array) -> Array:
        """Estimate how much each entry of the gradient would change if x moved by `sizes`."""
        random = np.random.default_rng(0)  # the same probes each time, so that runs repeat
        change = np.zeros(len(x))
        for shares in random.choice([-PROBE_LENGTH, PROBE_LENGTH], (PROBES, len(x))):
            move = np.clip(shares * sizes, (self.lower - x) / 2, (self.upper - x) / 2)
            change = np.maximum(change, np.abs(self.gradient(x + move) - gradient) / PROBE_LENGTH)
        return change


class ConeRule:
    """Passes a matrix X that a projected gradient step moves by no more than `tol`.

    The step is taken in units in which the diagonal of X is about 1, and its length in those units
    is at most 1. Scaling row i and column i by the same factor maps the cone onto itself.
    """

    def __init__(
        self,
        gradient: Callable[[Array], Array],
        project: Callable[[Array], Array],
        start: Array,
        tol: float,
    ) -> None:
        self.gradient = gradient
        self.project = project
        self.least_diagonal = SIZE_OF_A_ZERO_DIAGONAL * start.diagonal()
        self.tol = tol

    def __call__(self, point: Iterate) -> Iterate | None:
        X = point.x
        roots = np.sqrt(X.diagonal() + self.least_diagonal)
        units = np.outer(roots, roots)
        gradient = self.gradient(X)
        probe = X + PROBE_LENGTH * np.diag(roots**2)
        change = (self.gradient(probe) - gradient) / PROBE_LENGTH

        scaled_X = X / units
        scaled_gradient = gradient * units
        gradient_size = (norm(scaled_gradient) + norm(change * units)) or 1.0
        if not np.isfinite(gradient_size):
            return None
        moved = self.project(scaled_X - scaled_gradient / gradient_size)
        if norm(scaled_X - moved) <= self.tol:
            return point
        return None
