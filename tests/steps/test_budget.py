"""The projection onto the budget set, against cvxpy."""

import cvxpy as cp
import numpy as np
import pytest

from ripadm.steps.budget import project
from support import minimum


@pytest.mark.parametrize("seed", range(40))
def test_projection_agrees_with_cvxpy_with_zero_prices_and_ties(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 12)
    z = rng.integers(-3, 4, size).astype(float)
    prices = rng.choice([0, 0.5, 1, 2.0], size)
    if seed % 2:  # round numbers make breakpoints tie, so half of the cases have none
        z = z + rng.normal(size=size)
        prices = prices * rng.random(size)
    prices[0] += 0.5  # some good must have a price
    floor = rng.choice([0, 0.1])
    wealth = floor * prices.sum() + rng.choice([0, 0.3, 20])

    found = project(z, prices, wealth, floor)

    t = cp.Variable(size)
    least_squared_distance = minimum(cp.sum_squares(t - z), [prices @ t == wealth, t >= floor])
    assert found.min() >= floor
    assert prices @ found == pytest.approx(wealth, abs=1e-12)
    assert np.sum((found - z) ** 2) == pytest.approx(least_squared_distance, abs=1e-6)
