"""Convex quadratic programmes."""

from typing import Any

import numpy as np

from ripadm import arrays, matrices
from ripadm.errors import InputError
from ripadm.matrices import Matrix
from ripadm.problems.modelled import ModelProblem
from ripadm.quadratic.model import Model

# With its diagonal scaled to 1, P may have an eigenvalue this far below 0, as rounded data do.
INDEFINITE = 1e-4


class QuadraticProgram(ModelProblem):
    """min ½<Pz, z> + <q, z> + r subject to lower ≤ Az ≤ upper.

    The solution is `result.z`, and `result.y` holds the multipliers: Pz + q + Aᵀy = 0. As a case
    of (P), the problem has x = −Az.

    Parameters
    ----------
    P : matrix (n, n), dense or sparse
        Symmetric and positive semidefinite, with both triangles.
    q : vector (n,)
    A : matrix (m, n), dense or sparse
    lower, upper : number or vector (m,)
        Equal bounds make an equality. ∞, or a size of 1e20 or more, means no bound.
    r : float
        A constant in the objective.
    """

    def __init__(
        self, P: Any, q: Any, A: Any, lower: Any = -np.inf, upper: Any = np.inf, r: float = 0.0
    ) -> None:
        P, A = _hessian(matrices.checked("P", P)), matrices.checked("A", A)
        arrays.same_size("columns", P=P.shape[1], A=A.shape[1])
        q = arrays.vector("q", q, P.shape[1], "column of P")
        low, high = arrays.interval(lower, upper, A.shape[0], "row of A")
        if (empty := np.flatnonzero((low > high) | (low == np.inf) | (high == -np.inf))).size:
            i = empty[0]
            raise InputError(
                f"no number lies between lower[{i}] = {low[i]:g} and upper[{i}] = {high[i]:g}. "
                "Correct these bounds."
            )
        if matrices.is_sparse(P):
            A = matrices.sparse(A)
        super().__init__(
            Model(P, q, 0 * q, A, low, high, r=float(arrays.vector("r", r, 1, "problem")[0]))
        )


def _hessian(P: Matrix) -> Matrix:
    if P.shape[0] != P.shape[1]:
        raise InputError(f"P must be square, but has shape {P.shape}.")
    diagonal = P.diagonal()
    units = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1e-16 * abs(P).max() or 1.0))
    unit = matrices.scaled(units, P, units)
    if abs(unit - unit.T).max() > 1e-6:
        raise InputError("P must be symmetric. If it is one triangle, add the other.")
    flat = (diagonal == 0) & (abs(unit) @ np.ones(len(diagonal)) > 1e-6)
    if flat.any() or not _definite(
        unit + matrices.diagonal(np.where(diagonal == 0, 1.0, INDEFINITE), P)
    ):
        raise InputError("P must be positive semidefinite: only convex problems are solved.")
    return (P + P.T) / 2


def _definite(matrix: Matrix) -> bool:
    try:
        if matrices.is_sparse(matrix):
            import qdldl

            return bool(qdldl.Solver(matrix.tocsc()).factors()[1].min() > 0)
        np.linalg.cholesky(matrix)
    except (np.linalg.LinAlgError, RuntimeError, ValueError):
        return False
    return True
