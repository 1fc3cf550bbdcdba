"""The linear system of a Newton step, for dense or for sparse P and C:

    (P + diag(diagonal) + Cᵀ·diag(curvature)·C)·u = right.

P and C are fixed, while the two vectors change from step to step. `diagonal` is positive, so the
matrix is positive definite. `curvature` is a row's penalty, or 0 if the row is inactive. Call
`factorize` with the two vectors, and then `solve` for any number of right-hand sides.
"""

import numpy as np

from ripadm import clock
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.lapack import blas, lapack
from ripadm.linalg.matrices import Matrix

# Rounding can cost a small pivot its sign. The diagonal is then raised by these shares in turn.
DIAGONAL_SHIFTS = (0, 1e-14, 1e-11, 1e-8, 1e-4)
# The sparse system divides by each curvature, so this stands in for 0.
NO_CURVATURE = 1e-100


class DenseSystem:
    """Forms the matrix from the active rows, and takes its Cholesky factor."""

    def __init__(self, P: Array, C: Array) -> None:
        self._P = P
        self._C = C
        self._factor: Array

    def factorize(self, diagonal: Array, curvature: Array) -> None:
        # The transposes are in the column order that BLAS and LAPACK take.
        active = curvature.nonzero()[0]
        if len(active):
            rows = self._C[active] * np.sqrt(curvature[active])[:, None]
            K = blas.dsyrk(1.0, rows.T, 1.0, self._P.T)  # the upper triangle of rowsᵀ·rows + P
        else:
            K = self._P.T.copy(order="F")
        whole_diagonal = K.diagonal() + diagonal
        for shift in DIAGONAL_SHIFTS:
            np.fill_diagonal(K, whole_diagonal * (1 + shift))
            self._factor, failed = lapack.dpotrf(K, clean=0)
            if not failed:
                return
        raise SubproblemError("a Newton system is not definite")

    def solve(self, right: Array) -> Array:
        u, _ = lapack.dpotrs(self._factor, right)
        return u


class SparseSystem:
    """Avoids the fill of CᵀC by solving a larger system, with the quasi-definite matrix

        K = [ P + diag(diagonal)   Cᵀ                  ]
            [ C                    −diag(1/curvature)  ].

    Only its diagonal changes, so QDLDL orders it once. A row of C with one entry, such as a bound
    on a variable, causes no fill. It is left out of K, and added to the first block's diagonal.
    """

    def __init__(self, P: Matrix, C: Matrix) -> None:
        self._is_in_K = np.diff(C.indptr) > 1
        single_rows = C[~self._is_in_K]
        self._single_squares = matrices.transposed(matrices.mapped(np.square, single_rows))
        self._P_diagonal = P.diagonal()
        self._K = _upper_triangle(P, C[self._is_in_K])
        self._diagonal_places = self._K.indptr[1:] - 1  # the last entry of each column
        self._padded_right = np.zeros(self._K.shape[0])
        self._solver: Matrix = None

    def factorize(self, diagonal: Array, curvature: Array) -> None:
        from_single_rows = self._single_squares @ curvature[~self._is_in_K]
        first_block = self._P_diagonal + diagonal + from_single_rows
        second_block = -1 / np.maximum(curvature[self._is_in_K], NO_CURVATURE)
        self._K.data[self._diagonal_places] = np.append(first_block, second_block)
        try:
            if self._solver is None:
                self._solver = clock.library("qdldl").Solver(self._K, upper=True)
            else:
                self._solver.update(self._K, upper=True)
        except (RuntimeError, ValueError):
            raise SubproblemError("a Newton system is singular") from None

    def solve(self, right: Array) -> Array:
        self._padded_right[: len(right)] = right
        return self._solver.solve(self._padded_right)[: len(right)]


def _upper_triangle(P: Matrix, C: Matrix) -> Matrix:
    """Build the upper triangle of K by columns, with ones to hold the places on its diagonal."""
    from scipy import sparse

    variables = P.shape[0]
    above_diagonal = sparse.triu(P, 1, format="coo")
    C = C.tocoo()
    diagonal = np.arange(variables + C.shape[0])
    entries = np.concatenate([above_diagonal.data, C.data, np.ones(len(diagonal))])
    rows = np.concatenate([above_diagonal.row, C.col, diagonal])
    columns = np.concatenate([above_diagonal.col, C.row + variables, diagonal])
    K = sparse.csc_array((entries, (rows, columns)))
    K.sort_indices()
    return K


def system_of(P: Matrix, C: Matrix) -> DenseSystem | SparseSystem:
    """Choose the system for P and C, which must be both dense or both sparse."""
    if matrices.is_sparse(C):
        return SparseSystem(P, C)
    return DenseSystem(P, C)
