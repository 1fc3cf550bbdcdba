"""The sparse Newton system where a pivot vanishes, and where its factor fills in."""

import numpy as np
import pytest
from scipy import sparse

from ripadm.inputs.errors import SubproblemError
from ripadm.quadratic.systems import SparseSystem

NO_ROWS = sparse.csr_array((1, 2))


def factorized_twice(P, second_diagonal):
    """Return the system after a second factorisation, which is an update of the first."""
    system = SparseSystem(sparse.csr_array(P), NO_ROWS)
    system.factorize(np.ones(2), curvature=np.zeros(1))
    system.factorize(second_diagonal, curvature=np.zeros(1))
    return system


def test_a_zero_pivot_in_an_update_is_noticed():
    with pytest.raises(SubproblemError, match="singular"):
        factorized_twice(np.diag([1.0, 0]), np.zeros(2))


def test_a_pivot_that_rounding_has_cancelled_is_mended():
    P = np.ones((2, 2))
    system = factorized_twice(P, np.full(2, 1e-20))
    assert P @ system.solve(np.ones(2)) == pytest.approx([1, 1])
    assert np.abs(system.solve(np.array([1.0, -1]))).min() > 1e10  # the old factor gives about 1


def test_fill_is_expected_of_a_random_graph_and_not_of_a_chain():
    order = 8000
    identity = sparse.eye_array(order, format="csr")
    chain = sparse.csr_array(identity - sparse.eye_array(order, k=1))
    scattered = sparse.random_array((order, order), density=5 / order, format="csr", rng=0)
    assert not SparseSystem(identity, chain).is_likely_to_fill_in()
    assert SparseSystem(identity, scattered).is_likely_to_fill_in()
