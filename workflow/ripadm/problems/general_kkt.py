"""The KKT rule for a g that is known only by its values and its proximal step."""

from collections.abc import Callable

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array
from ripadm.problems import probing
from ripadm.problems.base import Iterate
from ripadm.problems.separable import Separable


class GeneralKktRule:
    """As `quadratic.kkt`, it compares each equation's error with that equation's own terms.

    The terms of g's gradient are estimated by secants. `prox(weights, c, z, size)` returns
    argmin g(u) + <c, u> + ½Σ weightsⱼ(uⱼ − zⱼ)².
    """

    def __init__(
        self, problem: Separable, prox: Callable[[Array, Array, Array, float], Array], tol: float
    ) -> None:
        assert problem.A is not None
        self.problem, self.prox, self.tol = problem, prox, tol
        self.A, self.B = np.abs(problem.A), np.abs(problem.B)
        self.seen = [np.abs(values) for values in problem.start]

    def __call__(self, point: Iterate) -> Iterate | None:
        problem, tried = self.problem, np.empty(0)
        self.seen = [
            np.maximum(old, np.abs(new)) for old, new in zip(self.seen, point[:3], strict=True)
        ]
        places: list[list[Array | float]] = [
            [0.0, problem.lower, problem.upper],
            [0.0, *(problem.z_box or ())],
            [0.0],
        ]
        proposals = map(probing.with_zeros, point[:3], places, self.seen, [self.tol] * 3)
        for x, z, y in zip(*proposals, strict=True):
            fresh = not np.array_equal(tried, tried := np.concatenate([x, z, y]))
            if fresh and self._rows_hold(x, z) and self._x_holds(x, y) and self._z_holds(x, z, y):
                return Iterate(x, z, y, point.notes)
        return None

    def _rows_hold(self, x: Array, z: Array) -> bool:
        problem, size, bound = (
            self.problem,
            self.A @ np.abs(x) + self.B @ np.abs(z),
            np.abs(self.problem.b),
        )
        allowed = self.tol * np.minimum(
            size + bound, np.where(bound > 1e-9 * size, 1e3 * bound, np.inf)
        )
        inside = np.all((problem.lower <= x) & (x <= problem.upper))
        return bool(inside and np.all(np.abs(problem.residual(x, z)) <= allowed + 2e-14 * size))

    def _x_holds(self, x: Array, y: Array) -> bool:
        problem = self.problem
        gradient = problem.Mx(x) + problem.q + problem.ATy(y)
        linear = np.abs(problem.q) + np.abs(y) @ self.A
        # Far along a ray, the terms of Mx would otherwise swamp the slope that is left.
        size = np.dot(np.abs(problem.M), np.abs(x))
        size = linear + np.where(linear > 1e-30 * size, np.minimum(size, 1e6 * linear), size)
        room = np.where(gradient > 0, x - problem.lower, problem.upper - x)
        return bool(np.all((np.abs(gradient) <= self.tol * size) | (room <= self.tol * np.abs(x))))

    def _z_holds(self, x: Array, z: Array, y: Array) -> bool:
        """Whether a proximal step, of the length that the terms suggest, barely moves z."""
        # An entry at 0 has no size of its own. It gets a small part of what its rows allow.
        rows = (self.A @ np.abs(x) + self.B @ np.abs(z))[:, None]
        room = np.where((rows > 0) & (self.B > 0), rows / self.B, np.inf).min(axis=0)
        sizes = np.where(z != 0, np.abs(z), 1e-4 * np.minimum(room, self.seen[1].max(initial=1)))
        slope, curvature = probing.secants(self.problem.g, z, sizes)
        terms = np.abs(y) @ self.B + np.abs(slope) + curvature * sizes
        total = float(terms @ sizes) or 1e-100
        weights = np.where(terms > 0, terms, 1e-12 * total / sizes) / sizes
        try:
            moved = self.prox(weights, y @ self.problem.B, z, total)
        except (SubproblemError, np.linalg.LinAlgError):
            return False
        return bool(np.all(np.abs(moved - z) <= self.tol * sizes))
