"""Convex quadratic programmes, as users state them, with the checks that their data need."""

from typing import Any

import numpy as np

from ripadm.inputs import checks
from ripadm.inputs.errors import InputError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix
from ripadm.problems.l1_qp import L1QuadraticProgram
from ripadm.quadratic.form import QuadraticForm

# Files hold rounded data, so P is allowed these faults once its diagonal is scaled to 1.
NEGATIVE_EIGENVALUE = 1e-4
ASYMMETRY = 1e-6
STRAY_ENTRIES = 1e-6  # the sum of a row whose diagonal entry is 0, and which should be all 0


class QuadraticProgram(L1QuadraticProgram):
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
        P = _checked_hessian(checks.dense_or_sparse("P", P))
        A = checks.dense_or_sparse("A", A)
        rows, variables = A.shape
        checks.same_size("columns", P=P.shape[1], A=variables)
        q = checks.vector("q", q, variables, "column of P")
        lower, upper = checks.interval(lower, upper, rows, "row of A")
        _require_a_value_between(lower, upper)
        constant = float(checks.vector("r", r, 1, "problem")[0])  # MATLAB saves it as a matrix
        if matrices.is_sparse(P):
            A = matrices.sparse(A)
        no_1_norm = np.zeros(variables)
        super().__init__(QuadraticForm(P, q, no_1_norm, A, lower, upper, r=constant))


def _require_a_value_between(lower: Array, upper: Array) -> None:
    is_empty = (lower > upper) | (lower == np.inf) | (upper == -np.inf)
    if is_empty.any():
        i = is_empty.argmax()
        raise InputError(
            f"no number lies between lower[{i}] = {lower[i]:g} and upper[{i}] = {upper[i]:g}. "
            "Correct these bounds."
        )


def _checked_hessian(P: Matrix) -> Matrix:
    """Return P, made exactly symmetric, if it is symmetric and semidefinite up to rounding."""
    if P.shape[0] != P.shape[1]:
        raise InputError(f"P must be square, but has shape {P.shape}.")
    # With the diagonal scaled to 1, the tests below do not depend on the variables' units.
    diagonal = P.diagonal()
    rounding = 1e-16 * abs(P).max() or 1.0
    units = 1 / np.sqrt(np.where(diagonal > 0, diagonal, rounding))
    scaled = matrices.scaled(units, P, units)
    if abs(scaled - scaled.T).max() > ASYMMETRY:
        raise InputError("P must be symmetric. If it is one triangle, add the other.")

    is_flat = diagonal == 0
    row_sums = abs(scaled) @ np.ones(len(diagonal))
    has_stray_entries = np.any(row_sums[is_flat] > STRAY_ENTRIES)
    shift = np.where(is_flat, 1.0, NEGATIVE_EIGENVALUE)
    if has_stray_entries or not _is_positive_definite(scaled + matrices.diagonal(shift, like=P)):
        raise InputError("P must be positive semidefinite: only convex problems are solved.")
    return (P + P.T) / 2


def _is_positive_definite(matrix: Matrix) -> bool:
    try:
        if matrices.is_sparse(matrix):
            import qdldl

            _, pivots, _ = qdldl.Solver(matrix.tocsc()).factors()
            return bool(pivots.min() > 0)
        np.linalg.cholesky(matrix)
    except (np.linalg.LinAlgError, RuntimeError, ValueError):
        return False
    return True
