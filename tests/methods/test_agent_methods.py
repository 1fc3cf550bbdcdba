"""The agent's problem, against textbook demands."""

import numpy as np
import pytest

from ripadm import AgentProblem, solve
from ripadm.problems.utility import random_market


def best_value(prices, endowment, weights, elasticity):
    """−ln of the indirect utility: the log of the price index over wealth."""
    if elasticity == 1:
        shares = weights / weights.sum()
        log_index = shares @ np.log(prices / shares)
    else:
        log_index = np.log(weights @ prices ** (1 - elasticity)) / (1 - elasticity)
    return log_index - np.log(prices @ endowment)


@pytest.mark.parametrize("stop", ["kkt", "thesis"])
@pytest.mark.parametrize("method", ["pdipm", "agpm"])
@pytest.mark.parametrize("goods", [1, 7, 10_000])
@pytest.mark.parametrize("elasticity", [0.2, 0.5, 0.999, 1, 2, 5])
def test_method_reaches_the_closed_form(elasticity, goods, method, stop):
    market, weights = (
        random_market(goods, seed=goods + 1),
        np.random.default_rng(goods).random(goods),
    )
    problem = AgentProblem(**market, weights=weights, elasticity=elasticity)
    expected = best_value(market["prices"], market["endowment"], weights, elasticity)
    result = solve(problem, method, stop=stop, tol=1e-10)
    assert result.status == "converged"
    assert (result.objective, problem.optimum()) == pytest.approx((expected, expected), abs=1e-7)


@pytest.mark.parametrize("elasticity", [0.5, 1, 2])
def test_plain_gradient_projection_descends_to_the_optimum(elasticity):
    prices, endowment, weights = np.random.default_rng(3).uniform(0.3, 1, (3, 8))
    result = solve(AgentProblem(prices, endowment, weights, elasticity), "gp")
    assert result.status == "converged" and np.diff(result.trace["objective"]).max() < 1e-13
    assert result.objective == pytest.approx(
        best_value(prices, endowment, weights, elasticity), abs=1e-6
    )


@pytest.mark.parametrize("elasticity", [0.3, 1, 4])
def test_newton_step_solves_the_dense_system_6_17(elasticity):
    prices, weights, x, right = np.random.default_rng(4).uniform(0.5, 2, (4, 6))
    problem, steps = AgentProblem(prices, x, weights, elasticity), 1e-6 * np.eye(6)
    local = problem.derivatives(x)
    np.testing.assert_allclose(
        local.gradient, [(problem.f(x + h) - problem.f(x - h)) / 2e-6 for h in steps], atol=1e-8
    )
    hessian = [
        (problem.derivatives(x + h).gradient - problem.derivatives(x - h).gradient) / 2e-6
        for h in steps
    ]
    d, multiplier = local.newton_step(prices, right, 0.7)
    np.testing.assert_allclose(hessian @ d + multiplier * prices, right, atol=1e-6)
    assert prices @ d == pytest.approx(0.7)
