"""The arguments of `ConstrainedLasso` that may be left out."""

import numpy as np
import pytest
from scipy import sparse

from ripadm import ConstrainedLasso, InputError, solve

D = np.eye(3)
RESPONSE = [3, -2, 0.5]
SHRUNK = [2, -1, 0]  # with the identity for D, the 1-norm moves each entry 1 towards 0


@pytest.mark.parametrize("method", ["auto", "ripadm", "adm", "pmm"])
@pytest.mark.parametrize(
    "constraint",
    [(), (None, None), (np.empty((0, 3)), []), (sparse.csr_array((0, 3)), np.empty(0))],
)
def test_no_rows_mean_no_constraint(constraint, method):
    result = solve(ConstrainedLasso(D, RESPONSE, *constraint), method)
    assert result.status == "converged"
    np.testing.assert_allclose(result.z, SHRUNK, atol=1e-5)


def test_no_constraint_has_no_slack_to_pay_for():
    result = solve(ConstrainedLasso(D, RESPONSE, beta=5))
    assert result.objective == pytest.approx((1 + 1 + 0.25) / 2 + 3)


@pytest.mark.parametrize("half", [{"B": D}, {"b": [1, 1, 1]}])
def test_half_of_a_constraint_is_refused(half):
    with pytest.raises(InputError, match="needs both B and b"):
        ConstrainedLasso(D, RESPONSE, **half)
