"""Problem (1.7): a smooth convex function on a box or on the positive semidefinite cone."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ripadm import arrays
from ripadm.arrays import Array
from ripadm.errors import InputError
from ripadm.problems.base import Iterate, Problem


class ConvexProgram(Problem):
    """min f(x) over lower ≤ x ≤ upper or, if `start` is a matrix, over x ⪰ 0.

    `start` must lie in the interior.
    """

    family = "convex"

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
        self.start = x = np.atleast_1d(arrays.real_array("start", start))
        self.on_matrices = x.ndim > 1
        self.lower, self.upper = arrays.box(lower, upper, x.size)
        if not self.on_matrices:
            if np.any(x <= self.lower) or np.any(x >= self.upper):
                raise InputError("start must lie strictly between lower and upper.")
        elif np.any(self.lower != 0) or np.any(self.upper < np.inf):
            raise InputError("a matrix variable is positive semidefinite; leave out the bounds.")
        elif x.shape != (len(x),) * 2 or not np.allclose(x, x.T) or np.linalg.eigvalsh(x)[0] <= 0:
            raise InputError("a matrix start must be symmetric and positive definite.")
        if (shape := arrays.real_array("gradient(start)", gradient(x)).shape) != x.shape:
            raise InputError(
                f"gradient(start) has shape {shape} but needs {x.shape}, as start has."
            )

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

    def dual_residual(self) -> Callable[[Iterate], float]:
        return lambda point: arrays.norm(point.x - self._project(point.x - self.gradient(point.x)))
