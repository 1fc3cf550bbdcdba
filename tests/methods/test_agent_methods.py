"""The methods for the agent's problem, against the textbook's indirect utility."""

import numpy as np
import pytest

from ripadm import AgentProblem, solve
from ripadm.problems.utility import random_market


def best_value(prices, endowment, weights, elasticity):
    """Compute −ln of the indirect utility, which is the wealth over a price index."""
    if elasticity == 1:
        shares = weights / weights.sum()
        log_index = shares @ np.log(prices / shares)
    else:
        log_index = np.log(weights @ prices ** (1 - elasticity)) / (1 - elasticity)
    return log_index - np.log(prices @ endowment)


def central_differences(function, x):
    """Estimate the derivative of a function along each axis."""
    moves = 1e-6 * np.eye(len(x))
    return np.array([(function(x + move) - function(x - move)) / 2e-6 for move in moves])


@pytest.mark.parametrize("stop", ["kkt", "thesis"])
@pytest.mark.parametrize("method", ["pdipm", "agpm"])
@pytest.mark.parametrize("goods", [1, 7, 10_000])
@pytest.mark.parametrize("elasticity", [0.2, 0.5, 0.999, 1, 2, 5])
def test_method_reaches_the_closed_form(elasticity, goods, method, stop):
    market = random_market(goods, seed=goods + 1)
    weights = np.random.default_rng(goods).random(goods)
    problem = AgentProblem(**market, weights=weights, elasticity=elasticity)

    result = solve(problem, method, stop=stop, tol=1e-10)

    expected = best_value(market["prices"], market["endowment"], weights, elasticity)
    assert result.status == "converged"
    assert result.objective == pytest.approx(expected, abs=1e-7)
    assert problem.optimum() == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("elasticity", [0.5, 1, 2])
def test_plain_gradient_projection_descends_to_the_optimum(elasticity):
    prices, endowment, weights = np.random.default_rng(3).uniform(0.3, 1, (3, 8))
    result = solve(AgentProblem(prices, endowment, weights, elasticity), "gp")
    expected = best_value(prices, endowment, weights, elasticity)
    assert result.status == "converged"
    assert np.diff(result.trace["objective"]).max() < 1e-13
    assert result.objective == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("elasticity", [0.3, 1, 4])
def test_newton_step_solves_the_dense_system_6_17(elasticity):
    prices, weights, x, right = np.random.default_rng(4).uniform(0.5, 2, (4, 6))
    problem = AgentProblem(prices, x, weights, elasticity)
    derivatives = problem.derivatives(x)
    np.testing.assert_allclose(derivatives.gradient, central_differences(problem.f, x), atol=1e-8)

    d, multiplier = derivatives.newton_step(prices, right, shortfall=0.7)

    hessian = central_differences(lambda point: problem.derivatives(point).gradient, x)
    np.testing.assert_allclose(hessian @ d + multiplier * prices, right, atol=1e-6)
    assert prices @ d == pytest.approx(0.7)
