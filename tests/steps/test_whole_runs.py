"""The exact inner solvers, as the methods use them."""

import numpy as np
import pytest

from ripadm import ConstrainedLasso, TwinSvm, solve
from ripadm.problems.lasso import random_lasso
from support import small_lasso, small_svm


@pytest.mark.parametrize("method", ["ripadm", "ripadm-kl", "adm", "pmm", "padm"])
@pytest.mark.parametrize(
    "problem",
    [small_lasso(1, n=14), small_lasso(2, n=14, beta=0.7), small_svm(3)],
    ids=["lasso", "cost", "svm"],
)
def test_both_inner_solvers_give_the_same_iterates(problem, method):
    options = {"penalty": 0.8, "rho": 1.3, "max_iterations": 12}
    tuned = solve(problem, method, inner="tuned", **options)
    by_cvxpy = solve(problem, method, inner="cvxpy", **options)
    np.testing.assert_allclose(tuned.x, by_cvxpy.x, atol=2e-3)
    np.testing.assert_allclose(tuned.z, by_cvxpy.z, atol=2e-3)
    np.testing.assert_allclose(tuned.y, by_cvxpy.y, atol=2e-3)


def test_a_solve_leaves_its_problem_unchanged():
    """The solvers change their Hessians in place, so those must not be the problem's own."""
    data = random_lasso(10, 30)
    for problem in ConstrainedLasso(**data), TwinSvm(data["D"], data["B"]):
        first = solve(problem, "pmm", max_iterations=30)
        again = solve(problem, "pmm", max_iterations=30)
        np.testing.assert_array_equal(first.z, again.z)
