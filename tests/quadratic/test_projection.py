"""The length of the move that projects a point onto its rows."""

import numpy as np
import pytest
from scipy import sparse

from ripadm.quadratic import projection


@pytest.mark.parametrize("stored", [np.array, sparse.csr_array])
def test_it_is_that_of_the_shortest_move(stored):
    C = np.diff(np.eye(60), n=2, axis=0) / 6**0.5
    misses = np.full(58, 1e-7)
    shortest = np.linalg.lstsq(C, misses)[0]
    assert projection.squared_length(stored(C), misses) == pytest.approx(
        shortest @ shortest, rel=1e-3
    )


@pytest.mark.parametrize("stored", [np.array, sparse.csr_array])
def test_repeated_rows_cost_much_only_if_they_conflict(stored):
    C = stored([[1.0, 0], [1, 0], [1, 0]])
    assert projection.squared_length(C, np.ones(3)) == pytest.approx(1, rel=0.1)
    assert projection.squared_length(C, np.array([1.0, 0, -1])) > 1e12
