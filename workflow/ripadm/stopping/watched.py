"""One optimality condition that failed at the last iterate, and is tested first at the next.

With a proximal operator, an iteration costs less than testing all conditions. But the condition
that is furthest off tends to be the last to hold, and testing one takes next to no time.
"""

from typing import Any

from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.matrices import Matrix

# The sizes of the equations change with the iterates. So a watch ends after this many calls, or
# when the error has fallen to this share, whichever is first.
MOST_CALLS = 64
FALLEN_SHARE = 1e-4


class WatchedEquation:
    """The equation constant + Σ <row, v> = 0, where v runs over some of x, z and y.

    `factors` has a matrix for each such v, by its name, and `index` picks their rows. The equation
    is now off by `error`, and may be off by `allowed`. The error's sign matters for a gradient,
    since a bound may hold the variable against the opposite one.
    """

    def __init__(
        self, factors: dict[str, Matrix], index: int, constant: float, error: float, allowed: float
    ) -> None:
        self._rows = {name: _row_of(matrix, index) for name, matrix in factors.items()}
        self._constant = float(constant)
        self._sign = 1 if error > 0 else -1
        self._least_error = max(float(allowed), FALLEN_SHARE * abs(float(error)))
        self._calls = 0

    def is_still_off(self, point: Iterate) -> bool:
        self._calls += 1
        # A row is usually short, and then Python's own arithmetic is faster than NumPy's.
        error = self._constant
        for name, (columns, coefficients) in self._rows.items():
            error += sum((coefficients * getattr(point, name)[columns]).tolist())
        return self._calls < MOST_CALLS and self._sign * error > self._least_error


def _row_of(matrix: Matrix, index: int) -> tuple[Any, Any]:
    """Return the columns and the values of a row's entries. A sparse matrix is stored by rows."""
    if not matrices.is_sparse(matrix):
        return slice(None), matrix[index]
    entries = slice(matrix.indptr[index], matrix.indptr[index + 1])
    return matrix.indices[entries], matrix.data[entries]
