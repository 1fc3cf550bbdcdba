"""Problem (1.7): a smooth convex function on a box or on the positive semidefinite cone."""

import copy
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any, Self

import numpy as np

from ripadm.inputs import checks
from ripadm.inputs.errors import InputError
from ripadm.linalg import arrays
from ripadm.linalg.arrays import Array
from ripadm.problems import probing
from ripadm.problems.base import Iterate, Problem, StoppingRule
from ripadm.problems.family import Family


class ConvexProgram(Problem):
    """min f(x) over lower ≤ x ≤ upper or, if `start` is a matrix, over x ⪰ 0.

    The solution is `result.x`.

    Parameters
    ----------
    f, gradient : functions of x
        A smooth convex function, and its gradient.
    start : vector or symmetric matrix
        A point in the interior.
    lower, upper : number or vector
        The box of a vector x, by default the orthant.
    """

    family = Family.CONVEX

    def __init__(
        self,
        f: Callable[[Array], float],
        gradient: Callable[[Array], Any],
        start: Any,
        *,
        lower: Any = 0.0,
        upper: Any = np.inf,
    ) -> None:
        self.f, self._gradient = f, gradient
        self.start = x = np.atleast_1d(checks.real_array("start", start))
        self.on_matrices = x.ndim > 1
        self.lower, self.upper = checks.box(lower, upper, x.size)
        if not self.on_matrices:
            if np.any(x <= self.lower) or np.any(x >= self.upper):
                raise InputError("start must lie strictly between lower and upper.")
        elif np.any(self.lower != 0) or np.any(self.upper < np.inf):
            raise InputError("a matrix variable is positive semidefinite; leave out the bounds.")
        elif x.shape != (len(x),) * 2 or not np.allclose(x, x.T) or np.linalg.eigvalsh(x)[0] <= 0:
            raise InputError("a matrix start must be symmetric and positive definite.")
        if (shape := checks.real_array("gradient(start)", gradient(x)).shape) != x.shape:
            raise InputError(
                f"gradient(start) has shape {shape} but needs {x.shape}, as start has."
            )

    @property
    def size(self) -> int:
        return self.start.size

    def gradient(self, x: Array) -> Array:
        slope = np.asarray(self._gradient(x), dtype=float)
        return (slope + slope.T) / 2 if self.on_matrices else slope

    def _project(self, x: Array) -> Array:
        if not self.on_matrices:
            return np.clip(x, self.lower, self.upper)
        values, vectors = np.linalg.eigh(x)
        return (vectors * np.maximum(values, 0)) @ vectors.T

    def objective(self, point: Iterate) -> float:
        return float(self.f(point.x))

    def primal_residual(self, point: Iterate) -> float:
        return arrays.norm(point.x - self._project(point.x))

    def dual_residual(self, point: Iterate) -> float:
        return arrays.norm(point.x - self._project(point.x - self.gradient(point.x)))

    def kkt_rule(self, tol: float) -> StoppingRule:
        seen = np.abs(self.start)

        def on_box(point: Iterate) -> Iterate | None:
            nonlocal seen
            seen, last = np.maximum(seen, np.abs(point.x)), np.empty(0)
            for x in probing.with_zeros(point.x, [0.0, self.lower, self.upper], seen, tol):
                if not np.array_equal(x, last):
                    inner = arrays.inside(x, self.lower, self.upper, 1e-150)
                    sizes = np.where(x == 0, 1e-6 * seen, np.abs(x))
                    if self._stationary(inner, sizes, tol):
                        return point._replace(x=inner)
                last = x
            return None

        return partial(self._on_cone, tol=tol) if self.on_matrices else on_box

    def _stationary(self, x: Array, sizes: Array, tol: float) -> bool:
        """Whether each entry of the gradient points out of the box, or is small beside the change
        that it would see if x moved by its own size."""
        gradient, change = self.gradient(x), np.zeros(len(x))
        for signs in np.random.default_rng(0).choice([-1e-3, 1e-3], (3, len(x))):
            move = np.clip(signs * sizes, (self.lower - x) / 2, (self.upper - x) / 2)
            change = np.maximum(change, np.abs(self.gradient(x + move) - gradient) / 1e-3)
        room = np.where(gradient > 0, x - self.lower, self.upper - x)
        small = (np.abs(gradient) <= tol * change) & (change < np.inf)
        return bool(np.all(np.isfinite(gradient) & (small | (room <= tol * sizes))))

    def _on_cone(self, point: Iterate, tol: float) -> Iterate | None:
        """A projected gradient step must barely move X, in units in which its diagonal is 1."""
        X, gradient = point.x, self.gradient(point.x)
        roots = np.sqrt(X.diagonal() + 1e-4 * self.start.diagonal())
        units = np.outer(roots, roots)
        change = (self.gradient(X + 1e-3 * np.diag(roots**2)) - gradient) / 1e-3
        size = arrays.norm(gradient * units) + arrays.norm(change * units) or 1.0
        if not np.isfinite(size):
            return None
        moved = self._project(X / units - gradient * units / size)
        return point if arrays.norm(X / units - moved) <= tol else None

    def starting_at(self, point: Iterate) -> Self:
        other = copy.copy(self)
        if point.x.shape != self.start.shape:
            raise InputError(f"start.x has shape {point.x.shape}, but needs {self.start.shape}.")
        if self.on_matrices:
            other.start = point.x + 1e-10 * np.diag(point.x.diagonal() + self.start.diagonal())
        else:
            other.start = arrays.inside(point.x, self.lower, self.upper, 1e-150)
        return other

    def certified_status(self, point: Iterate | None) -> str:
        """Unbounded if f falls for ever in the direction that the run has taken."""
        if point is None or not np.isfinite(move := point.x - self.start).all() or not move.any():
            return ""
        move = move / np.abs(move).max()
        if self.on_matrices:
            move = self._project(move)
        else:
            move[np.isfinite(np.where(move > 0, self.upper, self.lower))] = 0
        rays = (np.where(np.abs(move) > least, move, 0.0) for least in (0, 1e-6, 1e-2))
        tried = islice(rays, 1 if self.on_matrices else None)
        return "unbounded" * any(probing.falls_for_ever(self.f, self.start, ray) for ray in tried)
