"""The constraints that a user can put on the coefficients w of a regression, stated as Bw ≤ b."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint

from ripadm.inputs import checks
from ripadm.inputs.errors import InputError, unknown
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix

Rows = tuple[Matrix, Array]  # B and b


def as_inequalities(constraint: Any, size: int) -> Rows:
    """State the regressor's `constraint` on so many coefficients. B has at least one row."""
    parts = [_rows_of(part, size) for part in _listed(constraint)]
    parts = [(B, b) for B, b in parts if len(b)]
    if not parts:
        return sparse.csr_array((1, size)), np.ones(1)  # 0 ≤ 1
    if len(parts) == 1:
        return parts[0]
    return matrices.stacked(*(B for B, _ in parts)), np.concatenate([b for _, b in parts])


def _listed(constraint: Any) -> list[Any]:
    """Tell a list of constraints from a single one, which may be the pair (B, b)."""
    if constraint is None:
        return []
    if not isinstance(constraint, tuple | list):
        return [constraint]
    is_named = [isinstance(part, Bounds | LinearConstraint | str) for part in constraint]
    if len(constraint) == 2 and not any(is_named) and not all(map(_is_a_pair, constraint)):
        return [constraint]
    return list(constraint)


def _is_a_pair(part: Any) -> bool:
    """Whether an entry of a list is itself (B, b), and not a matrix or vector of length 2."""
    if not isinstance(part, tuple | list) or len(part) != 2:
        return False
    first = part[0]
    if isinstance(first, tuple | list):
        return any(isinstance(row, tuple | list) for row in first)
    return getattr(first, "ndim", 0) == 2


def _rows_of(constraint: Any, size: int) -> Rows:
    if isinstance(constraint, Bounds):
        identity = sparse.eye_array(size, format="csr")
        return _between(identity, constraint, "Bounds", each="column of X")
    if isinstance(constraint, LinearConstraint):
        A = checks.dense_or_sparse("LinearConstraint.A", constraint.A)
        checks.same_size("columns", X=size, LinearConstraint=A.shape[1])
        return _between(A, constraint, "LinearConstraint", each="row of its A")
    if isinstance(constraint, tuple | list) and len(constraint) == 2:
        B, b = constraint
        return _pair(B, b, size)
    if isinstance(constraint, str) and constraint in NAMED:
        B = NAMED[constraint](size)
        return B, np.zeros(B.shape[0])
    others = ["None", "SciPy's Bounds or LinearConstraint", "(B, b)", "a list of these"]
    raise unknown("constraint", constraint, [*NAMED, *others])


def _pair(B: Any, b: Any, size: int) -> Rows:
    is_a_list_of_numbers = isinstance(B, tuple | list) and all(isinstance(x, Real) for x in B)
    if B is None or isinstance(B, Real) or is_a_list_of_numbers or getattr(B, "ndim", 2) < 2:
        raise InputError(
            "a pair as the constraint means Bw ≤ b, and B must be a matrix. For lower ≤ w ≤ upper, "
            "write Bounds(lower, upper), from scipy.optimize."
        )
    B = checks.dense_or_sparse("B", B)
    checks.same_size("columns", X=size, B=B.shape[1])
    return B, checks.bounds("b", b, B.shape[0], "row of B")


def _between(A: Matrix, limits: Bounds | LinearConstraint, name: str, each: str) -> Rows:
    """State limits.lb ≤ Aw ≤ limits.ub, with one row for each finite limit."""
    lower = checks.number_or_bounds(f"{name}.lb", limits.lb, A.shape[0], each)
    upper = checks.number_or_bounds(f"{name}.ub", limits.ub, A.shape[0], each)
    checks.require_a_value_between(lower, upper, f"{name}.lb", f"{name}.ub")
    has_upper = np.flatnonzero(upper < np.inf)
    has_lower = np.flatnonzero(lower > -np.inf)
    B = matrices.stacked(A[has_upper], -A[has_lower])
    return B, np.append(upper[has_upper], 0.0 - lower[has_lower])


# ---- The constraints that have names. Each function returns the B of Bw ≤ 0.


def _nonnegative(size: int) -> Matrix:
    """−wᵢ ≤ 0 for each coefficient."""
    return -sparse.eye_array(size, format="csr")


def _sum_to_zero(size: int) -> Matrix:
    """Σw ≤ 0 and −Σw ≤ 0."""
    ones = np.ones(size)
    return sparse.csr_array(np.array([ones, -ones]))


def _increasing(size: int) -> Matrix:
    """wᵢ − wᵢ₊₁ ≤ 0 for each pair of neighbours."""
    if size <= 1:
        return sparse.csr_array((1, 1))  # B needs a row, and this one says 0 ≤ 0
    pairs = size - 1
    return sparse.csr_array(sparse.eye_array(pairs, size) - sparse.eye_array(pairs, size, k=1))


NAMED: dict[str, Callable[[int], Matrix]] = {
    "nonnegative": _nonnegative,
    "sum-to-zero": _sum_to_zero,
    "increasing": _increasing,
}
