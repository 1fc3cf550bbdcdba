"""Common constraints on the coefficients z of a regression, which a user can ask for by name.

Each function takes the number of coefficients, and returns the sparse matrix B of Bz ≤ 0.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ripadm.linalg.matrices import Matrix


def _nonnegative(size: int) -> Matrix:
    """−zᵢ ≤ 0 for each coefficient."""
    return -sparse.eye_array(size, format="csr")


def _sum_to_zero(size: int) -> Matrix:
    """Σz ≤ 0 and −Σz ≤ 0."""
    ones = np.ones(size)
    return sparse.csr_array(np.array([ones, -ones]))


def _increasing(size: int) -> Matrix:
    """zᵢ − zᵢ₊₁ ≤ 0 for each pair of neighbours."""
    if size <= 1:
        return sparse.csr_array((1, 1))  # B needs a row, and this one says 0 ≤ 0
    pairs = size - 1
    return sparse.csr_array(sparse.eye_array(pairs, size) - sparse.eye_array(pairs, size, k=1))


NAMED: dict[str, Callable[[int], Matrix]] = {
    "nonnegative": _nonnegative,
    "sum-to-zero": _sum_to_zero,
    "increasing": _increasing,
}
