"""Problem (1.7): a smooth convex function on a box, or on the positive semidefinite cone.

The function is known only through its values and its gradient. The method for this problem is in
`methods/interior_proximal.py`, and its stopping rules are in `convex_kkt.py`.
"""

import copy
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from ripadm.inputs import checks
from ripadm.inputs.errors import InputError
from ripadm.iterate import Iterate, StoppingRule
from ripadm.linalg.arrays import HAIR, Array, inside, norm
from ripadm.problems.base import Problem
from ripadm.problems.family import Family
from ripadm.stopping import probing
from ripadm.stopping.convex_kkt import BoxRule, ConeRule

# An earlier result may be singular, so a start from it has its diagonal raised by this share.
WARM_START_SHIFT = 1e-10
# When a run escapes to infinity, the variables that settle still have a small part in its
# direction. The direction is tried with the entries below each of these shares set to 0.
NEGLIGIBLE_SHARES = (0, 1e-6, 1e-2)


class ConvexProgram(Problem):
    """Minimise f(x) over lower ≤ x ≤ upper or, if `start` is a matrix, over x ⪰ 0.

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
    _DATA = ("f", "gradient", "lower", "upper")

    def __init__(
        self,
        f: Callable[[Array], float],
        gradient: Callable[[Array], Any],
        start: Any,
        *,
        lower: Any = 0.0,
        upper: Any = np.inf,
    ) -> None:
        self.f = f
        self._gradient = gradient
        self.start = start
        self.lower = lower
        self.upper = upper
        self._take_data()

    def _take_data(self) -> None:
        self.start = np.atleast_1d(checks.real_array("start", self.start))
        self.on_matrices = self.start.ndim > 1
        self.lower, self.upper = checks.box(self.lower, self.upper, self.start.size)
        if self.on_matrices:
            self._check_start_on_the_cone()
        elif np.any(self.start <= self.lower) or np.any(self.start >= self.upper):
            raise InputError("start must lie strictly between lower and upper.")
        shape = checks.real_array("gradient(start)", self._gradient(self.start)).shape
        if shape != self.start.shape:
            raise InputError(
                f"gradient(start) has shape {shape} but needs {self.start.shape}, as start has."
            )

    def _check_start_on_the_cone(self) -> None:
        if np.any(self.lower != 0) or np.any(self.upper < np.inf):
            raise InputError("a matrix variable is positive semidefinite; leave out the bounds.")
        X = self.start
        is_symmetric = X.shape == (len(X), len(X)) and np.allclose(X, X.T)
        if not is_symmetric or np.linalg.eigvalsh(X)[0] <= 0:
            raise InputError("a matrix start must be symmetric and positive definite.")

    @property
    def size(self) -> int:
        return self.start.size

    def gradient(self, x: Array) -> Array:
        """Evaluate ∇f. For a matrix, only the symmetric part of the caller's gradient counts."""
        gradient = np.asarray(self._gradient(x), dtype=float)
        if self.on_matrices:
            return (gradient + gradient.T) / 2
        return gradient

    def _project(self, x: Array) -> Array:
        """Return the nearest point of the box or the cone."""
        if not self.on_matrices:
            return np.clip(x, self.lower, self.upper)
        if not np.isfinite(x).all():
            return np.full_like(
                x, np.nan
            )  # the run has overflowed, and LAPACK would raise an error
        eigenvalues, eigenvectors = np.linalg.eigh(x)
        return (eigenvectors * np.maximum(eigenvalues, 0)) @ eigenvectors.T

    def objective(self, point: Iterate) -> float:
        return float(self.f(point.x))

    def primal_residual(self, point: Iterate) -> float:
        return norm(point.x - self._project(point.x))

    def dual_residual(self, point: Iterate) -> float:
        """Measure how far one unit projected gradient step moves x."""
        return norm(point.x - self._project(point.x - self.gradient(point.x)))

    def kkt_rule(self, tol: float) -> StoppingRule:
        if self.on_matrices:
            return ConeRule(self.gradient, self._project, self.start, tol)
        return BoxRule(self.gradient, self.lower, self.upper, self.start, tol)

    def starting_at(self, point: Iterate) -> Self:
        if point.x.shape != self.start.shape:
            raise InputError(f"start.x has shape {point.x.shape}, but needs {self.start.shape}.")
        other = copy.copy(self)
        if self.on_matrices:
            diagonal = point.x.diagonal() + self.start.diagonal()
            other.start = point.x + WARM_START_SHIFT * np.diag(diagonal)
        else:
            other.start = inside(point.x, self.lower, self.upper, HAIR)
        return other

    def certified_status(self, point: Iterate | None) -> str:
        """Return `unbounded` if f falls for ever in the direction that the run has taken."""
        if point is None:
            return ""
        for direction in self._escape_directions(point.x):
            if probing.falls_for_ever(self.f, self.start, direction):
                return "unbounded"
        return ""

    def _escape_directions(self, x: Array) -> list[Array]:
        """List directions near that from the start to x, along which the set has no end."""
        move = x - self.start
        if not np.isfinite(move).all() or not move.any():
            return []
        direction = move / np.abs(move).max()
        if self.on_matrices:
            return [self._project(direction)]  # setting entries to 0 could leave the cone
        bound_ahead = np.where(direction > 0, self.upper, self.lower)
        direction[np.isfinite(bound_ahead)] = 0
        return [np.where(np.abs(direction) > share, direction, 0.0) for share in NEGLIGIBLE_SHARES]
