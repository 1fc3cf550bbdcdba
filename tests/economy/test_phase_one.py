"""The first phase of the augmented Walrasian method has a closed form, which cvxpy checks here."""

import cvxpy as cp
import numpy as np
import pytest

from ripadm.economy import walrasian
from ripadm.economy.model import random_economy
from support import minimum


@pytest.mark.parametrize("seed", range(3))
def test_phase_one_minimises_the_augmented_walrasian(seed):
    market = walrasian._Market(random_economy(5, 3, seed), "closed-form", np.ones(5))
    # The augmented Walrasian at q is itself a minimum over z. Both lie on the simplex.
    q = cp.Variable(5, nonneg=True)
    z = cp.Variable(5, nonneg=True)
    minimum(market.s @ z + cp.sum_squares(z - q) / 2, [cp.sum(q) == 1, cp.sum(z) == 1])
    np.testing.assert_allclose(walrasian._phase_one(market), q.value, atol=1e-4)
