"""Each operation gives the same on a dense and on a sparse matrix, and keeps its storage."""

import numpy as np
import pytest
from scipy import sparse

from ripadm.linalg import matrices

MATRIX = np.array([[1.0, 0, 2], [0, -3, 0]])


@pytest.mark.parametrize("stored", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    ("operation", "expected"),
    [
        (matrices.transposed, [[1, 0], [0, -3], [2, 0]]),
        (lambda A: matrices.stacked(A, np.ones((1, 3))), [[1, 0, 2], [0, -3, 0], [1, 1, 1]]),
        (lambda A: matrices.diagonal(np.array([4.0, 5]), like=A), [[4, 0], [0, 5]]),
        (lambda A: matrices.scaled(np.array([1, 2]), A, np.arange(3)), [[0, 0, 4], [0, -6, 0]]),
        (lambda A: matrices.mapped(np.square, A), [[1, 0, 4], [0, 9, 0]]),
    ],
)
def test_an_operation_keeps_the_storage_and_leaves_its_argument_alone(stored, operation, expected):
    matrix = stored(MATRIX)
    result = operation(matrix)
    assert sparse.issparse(result) == sparse.issparse(matrix)
    np.testing.assert_array_equal(matrices.dense(result), expected)
    np.testing.assert_array_equal(matrices.dense(matrix), MATRIX)


def test_the_norm_of_a_small_matrix_is_exact():
    assert matrices.squared_operator_norm(MATRIX) == pytest.approx(9)
    assert matrices.squared_operator_norm(sparse.csr_array(MATRIX.T)) == pytest.approx(9)


def test_the_norm_of_a_large_sparse_matrix_is_bounded_from_above():
    size = 600
    differences = sparse.eye_array(size - 1, size) - sparse.eye_array(size - 1, size, k=1)
    exact = 2 + 2 * np.cos(np.pi / size)  # the largest eigenvalue of a path's Laplacian
    assert exact <= matrices.squared_operator_norm(differences) <= 4


def test_a_sparse_matrix_survives_an_npz_file():
    np.savez("data.npz", **matrices.parts({"B": sparse.csr_array(MATRIX), "b": np.ones(2)}))
    with np.load("data.npz") as stored:
        assert matrices.stored_in_parts(stored) == ["B"]
        np.testing.assert_array_equal(matrices.from_parts(stored, "B").toarray(), MATRIX)
        np.testing.assert_array_equal(stored["b"], [1, 1])
