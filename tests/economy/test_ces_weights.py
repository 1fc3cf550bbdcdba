"""The CES utility, its demand and the conversion of its weights, as docs/equilibria.md has them."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from ripadm import equilibrium

# Two agents with the utilities (Σ αⱼ·xⱼ^r)^(1/r). The first is the manual's example.
ALPHAS = np.array([[1.0, 3.0], [2.0, 1.0]])
EXPONENTS = np.array([0.5, -1.0])
ENDOWMENTS = np.array([[4.0, 1.0], [1.0, 2.0]])
ELASTICITIES = 1 / (1 - EXPONENTS)
CONVERTED = ALPHAS ** ELASTICITIES[:, None]


def equilibrium_with(weights):
    agents = [
        {"utility": "ces", "elasticity": b, "weights": a, "endowment": e}
        for a, b, e in zip(weights, ELASTICITIES, ENDOWMENTS, strict=True)
    ]
    return equilibrium({"agents": agents})


def best_bundle(coefficients, r, prices, endowment):
    """Maximise (Σ coefficientsⱼ·xⱼ^r)^(1/r) by a search along the budget line of two goods."""

    def bundle(share):
        return np.array([share, 1 - share]) * (prices @ endowment) / prices

    def loss(share):
        return -((coefficients @ bundle(share) ** r) ** (1 / r))

    return bundle(minimize_scalar(loss, bounds=(0, 1), options={"xatol": 1e-10}).x)


def test_converted_weights_clear_the_markets_of_the_other_convention():
    assert ELASTICITIES[0] == 2
    assert CONVERTED[0].tolist() == [1, 9]
    result = equilibrium_with(CONVERTED)
    demands = [
        best_bundle(alpha, r, result.prices, endowment)
        for alpha, r, endowment in zip(ALPHAS, EXPONENTS, ENDOWMENTS, strict=True)
    ]
    np.testing.assert_allclose(result.allocations, demands, rtol=1e-5)
    np.testing.assert_allclose(sum(demands), ENDOWMENTS.sum(axis=0), rtol=1e-5)


def test_unconverted_weights_give_other_prices():
    assert abs(equilibrium_with(ALPHAS).prices - equilibrium_with(CONVERTED).prices).min() > 0.01


@pytest.mark.parametrize("b", [0.4, 2.5])
def test_the_manuals_demand_maximises_its_utility(b):
    a = np.array([1.0, 3.0])
    p = np.array([0.3, 0.7])
    e = np.array([4.0, 1.0])
    demand = (p @ e) * a * p**-b / (a @ p ** (1 - b))
    np.testing.assert_allclose(best_bundle(a ** (1 / b), (b - 1) / b, p, e), demand, rtol=1e-5)
