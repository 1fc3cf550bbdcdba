"""The linear system (P + diag + Cᵀ·diag(curvature)·C)u = right, factorised densely or sparsely."""

import numpy as np

from ripadm import clock
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.lapack import blas, lapack
from ripadm.linalg.matrices import Matrix


class DenseSystem:
    def __init__(self, P: Array, C: Array) -> None:
        self.P, self.C, self.R = P, C, P

    def factorize(self, diagonal: Array, curvature: Array) -> None:
        active = curvature.nonzero()[0]
        rows = self.C[active] * np.sqrt(curvature[active])[:, None]
        K = blas.dsyrk(1.0, rows.T, 1.0, self.P.T) if len(active) else self.P.T.copy(order="F")
        own = K.diagonal() + diagonal
        for shift in (0, 1e-14, 1e-11, 1e-8, 1e-4):  # rounding can cost a small pivot its sign
            np.fill_diagonal(K, own * (1 + shift))
            self.R, info = lapack.dpotrf(K, clean=0)
            if not info:
                return
        raise SubproblemError("a Newton system is not definite")

    def solve(self, right: Array) -> Array:
        return lapack.dpotrs(self.R, right)[0]


class SparseSystem:
    """Solves the quasi-definite form [[P + diag, Cᵀ], [C, −1/curvature]], which has no fill from
    CᵀC. Only its diagonal changes, so QDLDL orders it once. A row with one entry joins it.
    """

    def __init__(self, P: Matrix, C: Matrix) -> None:
        from scipy import sparse

        self.shared = np.diff(C.indptr) > 1
        self.single = matrices.transposed(matrices.mapped(np.square, C[~self.shared]))
        self.own, upper, C = P.diagonal(), sparse.triu(P, 1, format="coo"), C[self.shared].tocoo()
        order = np.arange(len(self.own) + C.shape[0])
        self.K = sparse.csc_array(
            (
                np.concatenate([upper.data, C.data, np.ones(len(order))]),
                (
                    np.concatenate([upper.row, C.col, order]),
                    np.concatenate([upper.col, C.row + len(self.own), order]),
                ),
            )
        )
        self.K.sort_indices()
        self.places, self.right = self.K.indptr[1:] - 1, np.zeros(len(order))
        self.solver: Matrix = None

    def factorize(self, diagonal: Array, curvature: Array) -> None:
        own = self.own + diagonal + self.single @ curvature[~self.shared]
        self.K.data[self.places] = np.append(own, -1 / np.maximum(curvature[self.shared], 1e-100))
        try:
            if self.solver is None:
                self.solver = clock.library("qdldl").Solver(self.K, upper=True)
            else:
                self.solver.update(self.K, upper=True)
        except (RuntimeError, ValueError):
            raise SubproblemError("a Newton system is singular") from None

    def solve(self, right: Array) -> Array:
        self.right[: len(right)] = right
        return self.solver.solve(self.right)[: len(right)]


def system_of(P: Matrix, C: Matrix) -> DenseSystem | SparseSystem:
    return SparseSystem(P, C) if matrices.is_sparse(C) else DenseSystem(P, C)
