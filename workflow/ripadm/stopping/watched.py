"""One optimality condition that failed at the last iterate, and is tested first at the next.

With a proximal operator, an iteration costs less than testing all conditions. But the condition
that is furthest off tends to be the last to hold, and testing one takes next to no time.
"""

from typing import Any

from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.matrices import Matrix


class WatchedEquation:
    """The equation constant + Σ <row, v> = 0, where v runs over some of x, z and y.

    `factors` has a matrix for each such v, by its name, and `index` picks their rows. The equation
    is *off* if its error has the given `sign`, and exceeds both `least_error` and `tol` times the
    size of its terms.
    The sign matters for a gradient, since a bound may hold the variable against the opposite one.
    """

    def __init__(
        self,
        factors: dict[str, Matrix],
        index: int,
        sign: float,
        constant: float,
        tol: float,
        least_error: float,
    ) -> None:
        self._rows = {name: _row_of(matrix, index) for name, matrix in factors.items()}
        self._sign = 1 if sign > 0 else -1
        self._constant = float(constant)
        self._tol = tol
        self._least_error = least_error

    def is_off(self, point: Iterate) -> bool:
        # A row is usually short, and then Python's own arithmetic is faster than NumPy's.
        terms = [self._constant]
        for name, (columns, coefficients) in self._rows.items():
            terms += (coefficients * getattr(point, name)[columns]).tolist()
        allowed = max(self._least_error, self._tol * sum(map(abs, terms)))
        return self._sign * sum(terms) > allowed


def _row_of(matrix: Matrix, index: int) -> tuple[Any, Any]:
    """Return the columns and the values of a row's entries. A sparse matrix is stored by rows."""
    if not matrices.is_sparse(matrix):
        return slice(None), matrix[index]
    entries = slice(matrix.indptr[index], matrix.indptr[index + 1])
    return matrix.indices[entries], matrix.data[entries]
