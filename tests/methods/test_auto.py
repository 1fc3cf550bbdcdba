"""`auto`: when it runs, what it runs, and that it copes with raw data. Also warm starts."""

import numpy as np
import pytest
from sklearn.datasets import load_diabetes

from ripadm import ConstrainedLasso, solve
from ripadm.problems.constraints import NAMED
from ripadm.problems.lasso import random_lasso
from support import lasso_optimum, small_lasso


# On a problem this small, `auto` goes straight to PMM.
@pytest.mark.parametrize(
    ("options", "ran"),
    [
        ({}, "PMM ("),
        ({"tol": 1e-7, "penalty": "auto"}, "PMM ("),
        ({"rho": 1}, "RIPADM"),
        ({"penalty": 1}, "RIPADM"),
        ({"inner": "tuned"}, "RIPADM"),
        ({"distance": "log-quad"}, "RIPADM"),
        ({"stop": "thesis", "optimum": 0}, "RIPADM"),
    ],
)
def test_auto_runs_only_where_nothing_is_chosen(options, ran):
    result = solve(small_lasso(1), max_iterations=1, **options)
    assert result.method.startswith(ran)


def test_dense_lasso_goes_by_ripadm_to_an_exact_solve():
    result = solve(ConstrainedLasso(**random_lasso(100, 300)))
    assert result.objective == pytest.approx(7.855484547, abs=1e-9)
    assert result.method.startswith("RIPADM")
    assert result.method.endswith("an exact solve")


@pytest.mark.parametrize("constraint", NAMED)
@pytest.mark.parametrize("shape", ["raw", "duplicate columns", "wide"])
def test_auto_solves_a_regression_on_unscaled_data(constraint, shape):
    D, d = load_diabetes(scaled=False, return_X_y=True)
    if shape == "duplicate columns":
        D = D[:, [0, 0, 1, 2, 2, 4]]
    elif shape == "wide":
        D = D[:6]
        d = d[:6]
    B = NAMED[constraint](D.shape[1]).toarray()
    b = np.zeros(len(B))
    gamma = abs(d @ D).max() / 100

    result = solve(ConstrainedLasso(D, d, B, b, gamma))

    # The reference solver gets the same problem, with an objective a million times smaller.
    expected = 1e6 * lasso_optimum(ConstrainedLasso(D / 1e3, d / 1e3, B, b, gamma / 1e6))
    assert result.status == "converged"
    assert result.objective == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("method", ["auto", "ripadm", "adm", "pmm"])
def test_start_from_an_earlier_result_saves_iterations(method):
    problem = small_lasso(2)
    nearby = ConstrainedLasso(problem.D, problem.d * 1.0001, problem.B, problem.b)
    cold = solve(problem, method)
    warm = solve(nearby, method, start=cold)
    assert warm.objective == pytest.approx(lasso_optimum(nearby), rel=1e-5)
    assert warm.iterations < cold.iterations
