"""The linear system of a Newton step, for dense or for sparse P and C:

    (P + diag(diagonal) + Cᵀ·diag(curvature)·C)·u = right.

P and C are fixed, while the two vectors change from step to step. `diagonal` is positive, so the
matrix is positive definite. `curvature` is a row's penalty, or 0 if the row is inactive. Call
`factorize` with the two vectors, and then `solve` for any number of right-hand sides.
"""

from typing import Any

import numpy as np

from ripadm import clock
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, Mask
from ripadm.linalg.lapack import blas, lapack
from ripadm.linalg.matrices import Matrix

# Rounding can cost a small pivot its sign. The diagonal is then raised by these shares in turn.
DIAGONAL_SHIFTS = (0, 1e-14, 1e-11, 1e-8, 1e-4)
# The sparse system divides by each curvature, so this stands in for 0.
NO_CURVATURE = 1e-100
# A factor counts as dense if its typical entry is in a column of this length, which is empirical.
DENSE_FACTOR_FROM = 700
# It is expected to be if the envelope has this mean width, which is empirical too.
WIDE_ENVELOPE = 1500
LARGEST_ENVELOPE = 2e8  # entries, of 8 bytes each


class DenseSystem:
    """Forms the matrix from the active rows, and takes its Cholesky factor."""

    def __init__(self, P: Array, C: Array) -> None:
        self._P = P
        self._C = C
        self._factor: Array
        self.sparse_work = 0.0
        self.has_dense_factor = True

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

    `sparse_work` counts the operations of all factorisations so far, and `has_dense_factor` says
    whether the factor has filled in so much that a solver for dense blocks would be faster.
    """

    def __init__(self, P: Matrix, C: Matrix) -> None:
        P = P.tocsr()
        self._is_in_K = np.diff(C.indptr) > 1
        self._is_single = np.diff(C.indptr) == 1
        single_places = C.indptr[:-1][self._is_single]
        self._single_columns = C.indices[single_places]
        self._single_squares = np.square(C.data[single_places])
        self._P_diagonal = P.diagonal()
        self._K = _upper_triangle(P, C, self._is_in_K)
        self._diagonal_places = self._K.indptr[1:] - 1  # the last entry of each column
        self._padded_right = np.zeros(self._K.shape[0])
        self._solver: Any = None  # QDLDL's, once it has ordered K
        self.sparse_work = 0.0
        self.has_dense_factor = False

    def factorize(self, diagonal: Array, curvature: Array) -> None:
        single_terms = self._single_squares * curvature[self._is_single]
        from_single_rows = np.bincount(self._single_columns, single_terms, len(diagonal))
        first_block = self._P_diagonal + diagonal + from_single_rows
        second_block = -1 / np.maximum(curvature[self._is_in_K], NO_CURVATURE)
        whole_diagonal = np.append(first_block, second_block)
        for shift in DIAGONAL_SHIFTS:
            self._K.data[self._diagonal_places] = whole_diagonal * (1 + shift)
            if self._try_to_factorize():
                return
            clock.check_deadline()
        raise SubproblemError("a Newton system is singular")

    def is_likely_to_fill_in(self) -> bool:
        """Guess, with no factorisation, whether the factor will be dense and still fit in memory.

        The guess rests on the envelope of K, the entries from each row's first one to the diagonal,
        in the order of Cuthill and McKee. A factor in that order has no entry outside it.
        """
        size = self._K.shape[0]
        if size <= 2 * WIDE_ENVELOPE:
            return False  # not even a full matrix has so wide an envelope
        graph = (self._K + self._K.T).tocsr()
        csgraph = clock.library("scipy.sparse.csgraph")
        places = np.argsort(csgraph.reverse_cuthill_mckee(graph, symmetric_mode=True))
        first_places = np.minimum.reduceat(places[graph.indices], graph.indptr[:-1])
        envelope = np.sum(places - first_places)
        return bool(WIDE_ENVELOPE * size < envelope < LARGEST_ENVELOPE)

    def _try_to_factorize(self) -> bool:
        """Factorise K, and return whether that succeeded."""
        try:
            if self._solver is None:
                self._solver = clock.library("qdldl").Solver(self._K, upper=True)
            else:
                self._solver.update(self._K, upper=True)
        except (RuntimeError, ValueError):
            return False
        L, pivots, _ = self._solver.factors()
        column_lengths = np.diff(L.indptr).astype(float)
        work = float(column_lengths @ column_lengths)
        self.sparse_work += work
        self.has_dense_factor = work > DENSE_FACTOR_FROM * L.nnz
        # At a zero pivot, `update` stops without an error, and keeps the rest of the old factor.
        return bool(pivots.all())

    def solve(self, right: Array) -> Array:
        self._padded_right[: len(right)] = right
        return self._solver.solve(self._padded_right)[: len(right)]


def _upper_triangle(P: Matrix, C: Matrix, is_in_K: Mask) -> Matrix:
    """Build the upper triangle of K by columns, with ones to hold the places on its diagonal.

    This works on the arrays of P and C, since on a small problem each new SciPy matrix takes about
    as long as a factorisation.
    """
    from scipy import sparse

    variables = P.shape[0]
    P_rows = np.repeat(np.arange(variables), np.diff(P.indptr))
    is_above = P.indices > P_rows
    C_lengths = np.diff(C.indptr)
    is_kept = np.repeat(is_in_K, C_lengths)
    size = variables + np.count_nonzero(is_in_K)
    diagonal = np.arange(size)
    C_columns_in_K = np.repeat(diagonal[variables:], C_lengths[is_in_K])

    entries = np.concatenate([P.data[is_above], C.data[is_kept], np.ones(size)])
    rows = np.concatenate([P_rows[is_above], C.indices[is_kept], diagonal])
    columns = np.concatenate([P.indices[is_above], C_columns_in_K, diagonal])
    order = np.argsort(columns * size + rows, kind="stable")
    starts = np.append(0, np.bincount(columns).cumsum())
    # QDLDL would convert a `csc_array` in each call.
    K = sparse.csc_matrix((entries[order], rows[order], starts), shape=(size, size))
    K.sum_duplicates()
    return K


def system_of(P: Matrix, C: Matrix) -> DenseSystem | SparseSystem:
    """Choose the system for P and C, which must be both dense or both sparse."""
    if matrices.is_sparse(C):
        return SparseSystem(P, C)
    return DenseSystem(P, C)


def is_positive_definite(matrix: Matrix) -> bool:
    """Whether a symmetric matrix has a Cholesky factor."""
    try:
        if matrices.is_sparse(matrix):
            _, pivots, _ = clock.library("qdldl").Solver(matrix.tocsc()).factors()
            return bool(pivots.min() > 0)
        np.linalg.cholesky(matrix)
    except (np.linalg.LinAlgError, RuntimeError, ValueError):
        return False
    return True
