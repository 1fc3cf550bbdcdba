"""Users' arrays and bounds are put in one form, or refused with the faulty entry named."""

import numpy as np
import pytest
from scipy import sparse

from ripadm import InputError
from ripadm.inputs import checks


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ([[1, 2], [np.nan, 4]], r"A\[1, 0\] is nan"),
        (np.inf, "A is inf"),
        ([], "A is empty"),
        (["1"], "array of real numbers"),
        ([1j], "array of real numbers"),
        ([[1], [2, 3]], "rectangular"),
    ],
)
def test_fault_in_an_array_is_named(value, message):
    with pytest.raises(InputError, match=message):
        checks.real_array("A", value)


@pytest.mark.parametrize("value", [[1, 2], [[1, 2]], [[1], [2]]])
def test_row_or_column_is_a_vector(value):
    assert checks.vector("b", value).tolist() == [1, 2]


def test_only_a_large_sparse_matrix_stays_sparse():
    assert isinstance(checks.dense_or_sparse("B", sparse.eye_array(200)), np.ndarray)
    assert sparse.issparse(checks.dense_or_sparse("B", sparse.eye_array(201)))


def test_single_bound_applies_to_every_entry_and_1e20_is_infinite():
    lower, upper = checks.box(0, [1, 1e20], length=2)
    assert lower.tolist() == [0, 0]
    assert upper.tolist() == [1, np.inf]


def test_box_needs_an_interior():
    with pytest.raises(InputError, match="z_lower must be below z_upper"):
        checks.box([0, 1], 1, length=2, prefix="z_")
