"""A user's g may raise an error far from its solution, or give its value in an odd form."""

import math

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import wrightomega

from ripadm import InputError, SeparableProblem, solve

S = np.array([1.0, -2.0, 3.0])


class Operator:
    def __init__(self, value, prox):
        self.value = value
        self.prox = prox

    def __call__(self, z):
        return self.value(z)


def nearest_to_s(g, s=S, **options):
    """State min ½‖x − s‖² + g(x)."""
    identity = np.eye(len(s))
    data = {"M": identity, "q": -s, "lower": -np.inf}
    return SeparableProblem(identity, -identity, np.zeros(len(s)), g, **data, **options)


def roots(slope, lowest):
    """Solve x − s + slope(x) = 0 for each entry of S."""
    return [brentq(lambda x, s=s: x - s + slope(x), lowest, 10) for s in S]


def prox_of_exp(v, tau):
    return v - wrightomega(v + np.log(tau)).real


def prox_of_log(v, tau):
    return (v + np.sqrt(v**2 + 4 * tau)) / 2


def prox_of_power(v, tau):
    return (np.sqrt(2.25 * tau**2 + 4 * np.maximum(v, 0)) - 1.5 * tau) ** 2 / 4


def shrunk(v, tau):
    return np.sign(v) * np.maximum(np.abs(v) - tau, 0)


# The value of g, its prox, and the solution.
CASES = {
    "overflow": (lambda z: sum(map(math.exp, z)), prox_of_exp, roots(math.exp, -10)),
    "domain error": (lambda z: -sum(map(math.log, z)), prox_of_log, roots(lambda x: -1 / x, 1e-9)),
    "complex": (lambda z: sum(t**1.5 for t in z.tolist()), prox_of_power, [0.25, 0, 1.293812]),
    "array": (lambda z: np.abs(z).sum(keepdims=True), shrunk, [0, -1, 2]),
    "array of a truth": (lambda z: np.array([z.min() >= 0]), lambda v, tau: v.clip(0), [1, 0, 3]),
}


@pytest.mark.parametrize("method", ["auto", "adm"])
@pytest.mark.parametrize("case", CASES)
def test_an_operator_is_solved_whatever_its_value_does_elsewhere(case, method):
    value, prox, solution = CASES[case]
    result = solve(nearest_to_s(Operator(value, prox)), method, max_iterations=500)
    assert result.status == "converged"
    assert result.x == pytest.approx(solution, abs=1e-4)


@pytest.mark.parametrize("case", ["overflow", "domain error", "array"])
def test_so_is_a_plain_function(case):
    value, prox, solution = CASES[case]

    def g_solver(H, c):
        return prox(-c / H.diagonal(), 1 / H.diagonal())

    result = solve(nearest_to_s(value, g_solver=g_solver), max_iterations=500)
    assert result.status == "converged"
    assert result.x == pytest.approx(solution, abs=1e-4)


def test_an_expression_may_have_no_value_at_the_start():
    g = cp.matrix_frac(np.ones(3), cp.diag(cp.Variable(3)))  # Σ 1/zⱼ, and z starts at 0
    result = solve(nearest_to_s(g), "ripadm", penalty="auto", max_iterations=500)
    assert result.status == "converged"
    assert result.x == pytest.approx(roots(lambda x: -1 / x**2, 1e-3), abs=1e-3)


@pytest.mark.parametrize("error", [OverflowError, ValueError])
def test_a_prox_that_gives_up_far_out_ends_only_a_run_that_goes_there(error):
    def prox(v, tau):
        if np.abs(v).max() > 100:
            raise error("too far")
        return shrunk(v, tau)

    g = Operator(lambda z: np.abs(z).sum(), prox)
    assert solve(nearest_to_s(g)).x == pytest.approx([0, -1, 2], abs=1e-4)
    result = solve(nearest_to_s(g, 1000 * S))
    assert (result.status, result.message) == ("failed", f"g.prox raised {error.__name__}: too far")


def test_a_prox_that_gives_up_on_the_rules_long_steps_does_not_end_the_run():
    def prox(v, tau):
        if tau != 1:  # which is the step of ADM
            raise OverflowError
        return shrunk(v, tau)

    problem = nearest_to_s(Operator(lambda z: np.abs(z).sum(), prox))
    assert solve(problem, "adm", max_iterations=5).status == "iteration_limit"


@pytest.mark.parametrize(
    "g",
    [Operator(lambda z: z @ np.ones(2), shrunk), Operator(np.sum, lambda v, tau: v @ np.eye(2))],
    ids=["value", "prox"],
)
def test_an_error_at_every_point_is_a_bug_and_is_not_hidden(g):
    with pytest.raises(ValueError, match="matmul"):
        solve(nearest_to_s(g))


@pytest.mark.parametrize(("value", "found"), [(np.abs, r"shape \(3,\)"), (lambda z: None, "None")])
def test_a_value_that_is_not_one_number_is_explained(value, found):
    with pytest.raises(InputError, match=f"{found}. It must return one number"):
        solve(nearest_to_s(Operator(value, shrunk)))
