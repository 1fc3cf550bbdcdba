"""Operations that take dense and sparse matrices alike, and keep a sparse one sparse.

Sparse matrices are kept in SciPy's compressed sparse row (CSR) format. `scipy.sparse` is slow to
import, so that happens only where a sparse matrix is built.
"""

import copy
import operator
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ripadm.linalg.arrays import Array

Matrix: TypeAlias = Any  # an ndarray or a SciPy sparse array

# The arrays that make up a CSR matrix.
PARTS = ("data", "indices", "indptr", "shape")
# An exact norm takes the eigenvalues of a dense matrix. Sparse data get one up to this order.
LARGEST_EXACT_NORM = 500
# The columns of an orthogonal matrix, as computed, are orthogonal only to about this.
GRAM_ROUNDING = 1e-12


# ---- Dense or sparse


def is_sparse(matrix: Matrix) -> bool:
    return hasattr(matrix, "tocsr")


def dense(matrix: Matrix) -> Array:
    return matrix.toarray() if is_sparse(matrix) else matrix


def sparse(matrix: Matrix) -> Matrix:
    from scipy.sparse import csr_array

    if isinstance(matrix, csr_array):
        return matrix  # even a new matrix on the same arrays costs more than a small product
    return csr_array(matrix)


def nonzeros(matrix: Matrix) -> int:
    """Count the nonzero entries. In a sparse matrix, every stored entry counts."""
    return int(matrix.nnz if is_sparse(matrix) else np.count_nonzero(matrix))


# ---- New matrices from given ones


def transposed(matrix: Matrix) -> Matrix:
    """Return a transpose to keep: on a sparse matrix, each `.T` costs more than a small product."""
    return matrix.T.tocsr() if is_sparse(matrix) else matrix.T


def stacked(*blocks: Matrix) -> Matrix:
    """Put the blocks one below another. The result is sparse if any of them is."""
    if not any(map(is_sparse, blocks)):
        return np.vstack(blocks)
    from scipy.sparse import vstack

    return vstack([sparse(block) for block in blocks], format="csr")


def side_by_side(*blocks: Matrix) -> Matrix:
    """Put the blocks one beside another. The result is sparse if any of them is."""
    if not any(map(is_sparse, blocks)):
        return np.hstack(blocks)
    from scipy.sparse import hstack

    return hstack([sparse(block) for block in blocks], format="csr")


def read_only(matrix: Matrix) -> Matrix:
    """Return the same matrix or vector, with no copy, but so that writing to it is an error."""
    if not is_sparse(matrix):
        view = matrix.view()
        view.flags.writeable = False
        return view
    other = copy.copy(matrix)
    other.data = read_only(matrix.data)
    return other


def diagonal(values: Array, like: Matrix) -> Matrix:
    """Build diag(values), as a sparse matrix if `like` is one."""
    if not is_sparse(like):
        return np.diag(values)
    from scipy.sparse import diags_array

    return diags_array(values, format="csr")


def scaled(rows: Array, matrix: Matrix, columns: Array) -> Matrix:
    """Compute diag(rows)·matrix·diag(columns)."""
    if not is_sparse(matrix):
        return rows[:, None] * matrix * columns
    result = matrix.tocsr(copy=True)
    row_lengths = np.diff(result.indptr)
    result.data *= np.repeat(rows, row_lengths) * columns[result.indices]
    return result


def mapped(function: Callable[[Array], Array], matrix: Matrix) -> Matrix:
    """Apply `function` to each entry. It must map 0 to 0, as a sparse matrix skips its zeros."""
    if not is_sparse(matrix):
        return function(matrix)
    result = matrix.copy()
    result.data = function(result.data)
    return result


def product_with(matrix: Matrix) -> Callable[[Array], Array]:
    """Make the function v ↦ matrix·v, for a vector v, to be used in every iteration.

    A sparse diagonal matrix, such as the identity, is several times as fast without SciPy.
    """
    if not is_sparse(matrix) or matrix.shape != (matrix.nnz, matrix.nnz) or not is_diagonal(matrix):
        return partial(operator.matmul, matrix)
    entries = matrix.diagonal()
    if np.all(entries == 1):
        return np.copy
    if np.all(entries == -1):
        return np.negative
    return partial(np.multiply, entries)


# ---- Measures of a matrix


def is_diagonal(matrix: Matrix) -> bool:
    nonzero = np.count_nonzero(matrix.data if is_sparse(matrix) else matrix)
    return bool(nonzero == np.count_nonzero(matrix.diagonal()))


def irregular_vector(size: int) -> Array:
    """Return positive entries of size 1 in no pattern, which a user's data will not be tied to."""
    return 1.5 + np.sin(np.arange(size) ** 2.0)


def gram_as_a_number(matrix: Matrix) -> float | None:
    """Return the β for which matrixᵀ·matrix = βI, or None if there is none.

    The product is not formed. Unless it is such a multiple, it turns an irregular vector.
    """
    irregular = irregular_vector(matrix.shape[1])
    factors = (matrix @ irregular) @ matrix / irregular
    multiple = float(np.median(factors))
    return multiple if np.ptp(factors) <= GRAM_ROUNDING * multiple else None


def largest_eigenvalue(symmetric: Matrix) -> float:
    """Compute that of a positive semidefinite matrix, or for a sparse one an upper bound."""
    if is_sparse(symmetric):
        return float(abs(symmetric).sum(axis=1).max())
    return float(np.linalg.eigvalsh(symmetric)[-1])


def squared_operator_norm(matrix: Matrix) -> float:
    """Compute the largest eigenvalue of matrixᵀ·matrix, from which step lengths are chosen.

    A large sparse matrix gets an upper bound, which is all that a step length needs.
    """
    if is_sparse(matrix) and min(matrix.shape) > LARGEST_EXACT_NORM:
        sizes = abs(matrix)
        row_sums = sizes.T @ (sizes @ np.ones(sizes.shape[1]))  # no eigenvalue exceeds them all
        return float(row_sums.max())
    rows, columns = matrix.shape
    smaller_gram = matrix.T @ matrix if columns <= rows else matrix @ matrix.T
    return float(np.linalg.eigvalsh(dense(smaller_gram))[-1])


# ---- Sparse matrices in an .npz file, which holds only dense arrays


def parts(named: Mapping[str, Matrix]) -> dict[str, Array]:
    """Return the arrays to save. A CSR matrix B becomes B_data, B_indices, B_indptr and B_shape."""
    arrays = {name: value for name, value in named.items() if not is_sparse(value)}
    for name, value in named.items():
        if is_sparse(value):
            for part in PARTS:
                arrays[f"{name}_{part}"] = np.asarray(getattr(value, part))
    return arrays


def stored_in_parts(keys: Iterable[str]) -> list[str]:
    """List the names of the sparse matrices among the arrays that `parts` gave."""
    return [key.removesuffix("_indptr") for key in keys if key.endswith("_indptr")]


def from_parts(stored: Mapping[str, Any], name: str) -> Matrix:
    """Put the sparse matrix of that name together again."""
    from scipy.sparse import csr_array

    data, indices, indptr, shape = (stored[f"{name}_{part}"] for part in PARTS)
    return csr_array((data, indices, indptr), shape=tuple(shape))
