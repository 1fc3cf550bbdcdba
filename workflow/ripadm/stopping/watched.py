"""Optimality conditions that failed at an earlier iterate, and are tested first at the next ones.

With a proximal operator, an iteration costs less than testing all conditions. But the condition
that is furthest off tends to be the last to hold, and testing one takes next to no time.
"""

import operator

import numpy as np
from numpy.typing import NDArray

from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.arrays import HAIR, Array
from ripadm.linalg.matrices import Matrix

# The sizes of the equations change with the iterates. So a watch ends after this many calls, or
# when the errors have fallen to this share, whichever is first.
MOST_CALLS = 64
FALLEN_SHARE = 1e-4


class WatchedEquations:
    """The equations constants + Σ factor·v = 0, where v runs over some of x, z and y.

    `factors` has a matrix for each such v, by its name. The equations are now off by `errors`, and
    may be off by `allowed`, which some of them exceed. An error's sign matters for a gradient,
    since a bound may hold the variable against the opposite one.
    """

    def __init__(
        self, factors: dict[str, Matrix], constants: Array, errors: Array, allowed: Array
    ) -> None:
        self._factors = factors
        self._constants = constants
        # An equation is still off while its error exceeds 1 in its own unit.
        least_errors = np.maximum(allowed, FALLEN_SHARE * np.abs(errors))
        least_errors = np.maximum(least_errors, HAIR)  # that share may underflow to 0
        self._units = np.where(np.abs(errors) > allowed, np.copysign(least_errors, errors), np.inf)
        self._calls = 0
        self._watch_the_worst(errors)

    def are_still_off(self, point: Iterate) -> bool:
        """Test the worst equation. Once that holds, look for another among the rest."""
        self._calls += 1
        if self._calls >= MOST_CALLS:
            return False
        if self._the_worst_is_off(point):
            return True
        terms = [matrix @ getattr(point, name) for name, matrix in self._factors.items()]
        self._watch_the_worst(sum(terms, self._constants))
        return self._the_worst_is_off(point)

    def _watch_the_worst(self, errors: Array) -> None:
        worst = int((errors / self._units).argmax())
        self._rows = {name: _row_of(matrix, worst) for name, matrix in self._factors.items()}
        self._constant = float(self._constants[worst])
        self._unit = float(self._units[worst])

    def _the_worst_is_off(self, point: Iterate) -> bool:
        # A row is usually short, and then Python's own arithmetic is faster than NumPy's.
        error = self._constant
        for name, (columns, coefficients) in self._rows.items():
            error += sum(map(operator.mul, coefficients, getattr(point, name)[columns].tolist()))
        return error / self._unit > 1


def _row_of(matrix: Matrix, index: int) -> tuple[NDArray[np.intp], list[float]]:
    """Return the columns and the values of a row's entries. A sparse matrix is stored by rows."""
    if not matrices.is_sparse(matrix):
        columns = np.flatnonzero(matrix[index])
        return columns, matrix[index, columns].tolist()
    entries = slice(matrix.indptr[index], matrix.indptr[index + 1])
    return matrix.indices[entries].astype(np.intp), matrix.data[entries].tolist()
