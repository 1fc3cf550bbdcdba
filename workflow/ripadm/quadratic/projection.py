"""The projection of a point onto its rows: the shortest move that puts them on their targets.

Rows that each miss by very little can need a long move between them. If n second differences are
each off by ε in the same direction, the points in the middle are off by about εn²/8. The test in
`kkt.py` refuses a point whose move would be that long.

With the rows C, each of length 1, and their misses m, the measure is

    min over v of ‖v‖² + ‖Cv − m‖²/SOFTNESS  =  <m, (CCᵀ + SOFTNESS·I)⁻¹m>.

This is the squared length of the shortest move v with Cv = m, unless the rows are so nearly
dependent that rounding would hide it. Then it is smaller.
"""

import numpy as np

from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix
from ripadm.quadratic.systems import SparseSystem

# About 50 machine epsilons: a smaller term would be lost beside the entries of CCᵀ.
SOFTNESS = 1e-14


def upper_bound(misses: Array) -> float:
    """Bound `squared_length` from above, with no factorisation. This is its value at v = 0."""
    return float(misses @ misses) / SOFTNESS


def squared_length(C: Matrix, misses: Array) -> float:
    """Compute the measure above. This raises `SubproblemError` if a factorisation fails."""
    if matrices.is_sparse(C):
        return abs(float(misses @ _multipliers(C, misses)))  # rounding can spoil its sign

    directions, singular_values, _ = np.linalg.svd(C, full_matrices=False)
    along = misses @ directions
    out_of_range = misses - directions @ along
    return float(along @ (along / (singular_values**2 + SOFTNESS))) + upper_bound(out_of_range)


def shortest_move(C: Matrix, misses: Array) -> Array:
    """Find the v that attains the measure above, or raise `SubproblemError`."""
    if matrices.is_sparse(C):
        return _multipliers(C, misses) @ C
    row_directions, singular_values, directions = np.linalg.svd(C, full_matrices=False)
    along = misses @ row_directions
    return (along * singular_values / (singular_values**2 + SOFTNESS)) @ directions


def _multipliers(C: Matrix, misses: Array) -> Array:
    """Compute (CCᵀ + SOFTNESS·I)⁻¹m, for a sparse C."""
    if np.bincount(C.indices).max(initial=0) <= 1:  # no two rows share a variable
        return misses / (1 + SOFTNESS)
    # With no Hessian and with Cᵀ in the place of the rows, that is the matrix of a Newton step.
    rows, variables = C.shape
    system = SparseSystem(matrices.diagonal(np.zeros(rows), like=C), matrices.transposed(C))
    system.factorize(np.full(rows, SOFTNESS), np.ones(variables))
    return system.solve(misses)
