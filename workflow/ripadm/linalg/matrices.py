"""Operations that take dense and sparse matrices alike, and keep a sparse one sparse."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from ripadm.linalg.arrays import Array

Matrix: TypeAlias = Any  # an ndarray or a SciPy sparse array

PARTS = ("data", "indices", "indptr", "shape")


def is_sparse(matrix: Matrix) -> bool:
    return hasattr(matrix, "tocsr")


def dense(matrix: Matrix) -> Array:
    return matrix.toarray() if is_sparse(matrix) else matrix


def sparse(matrix: Matrix) -> Matrix:
    from scipy.sparse import csr_array

    return csr_array(matrix)


def parts(named: Mapping[str, Matrix]) -> dict[str, Array]:
    """For an .npz file: a sparse B becomes the CSR arrays B_data, B_indices, and so on."""
    found = {name: value for name, value in named.items() if not is_sparse(value)}
    for name in named.keys() - found.keys():
        found |= {f"{name}_{part}": np.asarray(getattr(named[name], part)) for part in PARTS}
    return found


def stored_in_parts(keys: Iterable[str]) -> list[str]:
    """The names of the sparse matrices among the arrays that `parts` gave."""
    return [key.removesuffix("_indptr") for key in keys if key.endswith("_indptr")]


def from_parts(stored: Mapping[str, Any], name: str) -> Matrix:
    from scipy.sparse import csr_array

    *content, shape = (stored[f"{name}_{part}"] for part in PARTS)
    return csr_array(tuple(content), shape=tuple(shape))


def nonzeros(matrix: Matrix) -> int:
    return int(matrix.nnz if is_sparse(matrix) else np.count_nonzero(matrix))


def transposed(matrix: Matrix) -> Matrix:
    """Built once, since SciPy's `.T` costs more than a small product."""
    return matrix.T.tocsr() if is_sparse(matrix) else matrix.T


def stacked(*blocks: Matrix) -> Matrix:
    if not any(map(is_sparse, blocks)):
        return np.vstack(blocks)
    from scipy.sparse import vstack

    return vstack([sparse(block) for block in blocks], format="csr")


def diagonal(values: Array, like: Matrix) -> Matrix:
    if not is_sparse(like):
        return np.diag(values)
    from scipy.sparse import diags_array

    return diags_array(values, format="csr")


def scaled(rows: Array, matrix: Matrix, columns: Array) -> Matrix:
    """diag(rows)·matrix·diag(columns)."""
    if not is_sparse(matrix):
        return rows[:, None] * matrix * columns
    result = matrix.tocsr(copy=True)
    result.data *= np.repeat(rows, np.diff(result.indptr)) * columns[result.indices]
    return result


def mapped(function: Callable[[Array], Array], matrix: Matrix) -> Matrix:
    """`function` of each entry. It must keep zeros."""
    if not is_sparse(matrix):
        return function(matrix)
    result = matrix.copy()
    result.data = function(result.data)
    return result


def squared_operator_norm(matrix: Matrix) -> float:
    if is_sparse(matrix) and min(matrix.shape) > 500:
        size = abs(matrix)  # an upper bound, which is all that a step length needs
        return float((size.T @ (size @ np.ones(size.shape[1]))).max())
    gram = matrix.T @ matrix if matrix.shape[1] <= matrix.shape[0] else matrix @ matrix.T
    return float(np.linalg.eigvalsh(dense(gram))[-1])
