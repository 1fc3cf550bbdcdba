"""The search for the loosest accuracy at which an outside solver meets the stopping rule."""

from dataclasses import replace
from functools import partial

import pytest

from ripadm import QuadraticProgram, solve
from ripadm.benchmark.timing.accuracy import loosest
from ripadm.methods.baselines import at_accuracy
from support import lasso_optimum, small_lasso

SOLVERS = ["clarabel", "osqp", "scs"]


def ending_with(*statuses):
    """Stand in for the driver, whose runs end with these statuses in turn."""
    result = solve(small_lasso(1))
    results = (replace(result, status=status, message="its cause") for status in statuses)
    return lambda choice: next(results)


@pytest.mark.parametrize("solver", SOLVERS)
def test_no_looser_solve_meets_the_rule(solver):
    problem = small_lasso(1)
    optimum = lasso_optimum(problem)
    solve_with = partial(solve, problem, stop="thesis", optimum=optimum, max_iterations=1)
    accuracy, result = loosest(solver, 1e-5, solve_with)
    assert (result.status, result.iterations) == ("converged", 1)
    assert abs(result.objective - optimum) < 1e-5
    for looser in (10.0**-digits for digits in range(1, 13)):
        if looser > 2 * accuracy:
            assert abs(solve_with(at_accuracy(solver, looser)).objective - optimum) >= 1e-5


@pytest.mark.parametrize("status", ["converged", "time_limit", "infeasible", "unbounded"])
def test_the_search_passes_over_failures_and_ends_at_a_verdict(status):
    solve_with = ending_with("failed", "diverged", "iteration_limit", status)
    accuracy, result = loosest("osqp", 1e-6, solve_with)
    assert (accuracy, result.status) == (1e-4, status)


def test_an_infeasible_problem_takes_one_solve():
    problem = QuadraticProgram([[1]], [1], [[1], [1]], [1, -1], [2, 0])
    accuracy, result = loosest("scs", 1e-6, partial(solve, problem, max_iterations=1))
    assert (accuracy, result.status) == (0.1, "infeasible")


@pytest.mark.parametrize(
    ("status", "ending"), [("iteration_limit", "; try tol=1e-05"), ("failed", ": its cause")]
)
def test_a_rule_that_is_never_met_is_a_failure(status, ending):
    accuracy, result = loosest("scs", 1e-6, ending_with(*[status] * 12))
    assert (accuracy, result.status) == (1e-12, "failed")
    assert result.message == f"SCS did not meet the stopping rule at its tightest accuracy{ending}"
