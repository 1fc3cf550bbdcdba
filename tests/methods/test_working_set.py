"""`auto` on a LASSO with many more columns than rows, against cvxpy and scikit-learn."""

import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from sklearn.linear_model import Lasso

from ripadm import ConstrainedLasso, Iterate, solve
from ripadm.methods import working_set
from ripadm.problems import lasso
from ripadm.problems.constraints import NAMED
from ripadm.problems.lasso import random_lasso
from support import lasso_optimum


def regression(rng, rows=20, columns=300, filled=1.0):
    """Draw D, d and a γ at which a few coefficients are nonzero."""
    D = rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < filled)
    d = D[:, :8] @ rng.normal(size=8) + 0.3 * rng.normal(size=rows)
    return D, d, 0.1 * abs(d @ D).max()


@pytest.fixture
def small_counts_as_wide(monkeypatch):
    """Lets problems that cvxpy solves in a moment stay sparse, and take many rounds."""
    monkeypatch.setattr(lasso, "MANY_COLUMNS", 0)
    monkeypatch.setattr(working_set, "FEWEST_ADDED", 4)
    monkeypatch.setattr("ripadm.inputs.checks.ALWAYS_DENSE", 0)


# ---- Random constraints. Each function draws B and b for m coefficients.


def dense_rows_that_zero_violates(rng, m):
    return rng.normal(size=(5, m)), -rng.random(5)


def short_rows_that_zero_violates(rng, m):
    B = rng.normal(size=(30, m)) * (rng.random((30, m)) < 2 / m)
    return B, B @ rng.normal(size=m) + 0.1 * rng.random(30)


def short_rows_through_zero(rng, m):
    return rng.normal(size=(m, m)) * (rng.random((m, m)) < 2 / m), np.zeros(m)


def equalities(rng, m):
    rows = rng.normal(size=(3, m))
    values = rng.normal(size=3) * rng.integers(0, 2)
    return np.vstack([rows, -rows]), np.append(values, -values)


def simplex(rng, m):
    B = np.vstack([-np.eye(m), np.ones(m), -np.ones(m)])
    return B, np.append(np.zeros(m), [1, -1])


def repeated_and_opposed_signs(rng, m):
    B = np.eye(m)[rng.integers(0, m, 2 * m)] * rng.normal(size=(2 * m, 1))
    return B, np.zeros(2 * m)


def box_that_excludes_zero(rng, m):
    lower = np.where(rng.random(m) < 0.05, 0.1, -0.3)
    return np.vstack([-np.eye(m), np.eye(m)]), np.append(-lower, np.full(m, 0.3))


def increasing(rng, m):
    return NAMED["increasing"](m).toarray(), np.zeros(m - 1)


def ordered_pairs(rng, m):
    B, b = increasing(rng, m)
    return B[::2], b[::2]


CONSTRAINTS = [
    dense_rows_that_zero_violates,
    short_rows_that_zero_violates,
    short_rows_through_zero,
    equalities,
    simplex,
    repeated_and_opposed_signs,
    box_that_excludes_zero,
    increasing,
    ordered_pairs,
]


@pytest.mark.usefixtures("small_counts_as_wide")
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("constraint", CONSTRAINTS)
def test_working_set_agrees_with_cvxpy_under_random_constraints(constraint, seed):
    rng = np.random.default_rng(seed)
    is_sparse = seed % 2 == 1
    D, d, gamma = regression(rng, columns=100, filled=0.3 if is_sparse else 1.0)
    B, b = constraint(rng, 100)
    if is_sparse:
        D = sparse.csr_array(D)
    problem = ConstrainedLasso(D, d, B, b, gamma, beta=0.5 if seed == 4 else 0.0)

    result = solve(problem)

    assert result.status == "converged"
    assert result.method.startswith("a working set")
    assert "all columns" not in result.method
    assert result.objective == pytest.approx(lasso_optimum(problem), rel=1e-6)
    assert np.all(B @ result.z <= b + 1e-7)
    # A point without notes is tested on all columns at once, like that of any named method.
    assert problem.kkt_rule(1e-6)(Iterate(result.x, result.z, result.y)) is not None


@pytest.mark.usefixtures("small_counts_as_wide")
@pytest.mark.parametrize("constraint", CONSTRAINTS)
def test_start_under_another_constraint_still_gives_the_optimum(constraint):
    rng = np.random.default_rng(7)
    D, d, gamma = regression(rng, columns=100)
    earlier = solve(ConstrainedLasso(D, d, *constraint(rng, 100), gamma))
    problem = ConstrainedLasso(D, -d, *constraint(rng, 100), gamma)
    assert solve(problem, start=earlier).objective == pytest.approx(
        lasso_optimum(problem), rel=1e-6
    )


def test_rule_does_not_trust_a_note_that_there_is_no_violator():
    D, d, gamma = regression(np.random.default_rng(0))
    solved = solve(ConstrainedLasso(D, d, gamma=gamma))
    point = Iterate(solved.x, solved.z, solved.y, notes={"violators": 0})
    assert ConstrainedLasso(D, d, gamma=gamma).kkt_rule(1e-6)(point) is not None

    D[:, np.flatnonzero(solved.z == 0)[-1]] = 10 * d  # a column that must not be left out
    assert ConstrainedLasso(D, d, gamma=gamma).kkt_rule(1e-6)(point) is None


def test_rule_refuses_a_perfect_fit_on_few_columns_whose_1_norm_is_too_large():
    D = np.random.default_rng(0).integers(-3, 4, (20, 300)).astype(float)
    D[:, 2] = D[:, 0] + D[:, 1]  # so one coefficient can do the work of two
    z = np.zeros(300)
    z[:2] = 1
    point = Iterate(np.ones(1), z, np.zeros(1), notes={"violators": 0})
    assert ConstrainedLasso(D, D @ z, gamma=1e-12).kkt_rule(1e-6)(point) is None


def test_tiny_gamma_finds_the_sparse_signal():
    rng = np.random.default_rng(0)
    D = rng.normal(size=(100, 2000))
    z = np.append(rng.normal(size=6), np.zeros(1994))
    result = solve(ConstrainedLasso(D, D @ z, gamma=1e-8))
    assert result.status == "converged"
    np.testing.assert_allclose(result.z, z, atol=1e-7)


def test_start_from_a_nearby_problem_saves_rounds():
    D, d, gamma = regression(np.random.default_rng(1), rows=100, columns=2000)
    nearby = ConstrainedLasso(D, d, gamma=0.19 * gamma)
    cold = solve(nearby)
    warm = solve(nearby, start=solve(ConstrainedLasso(D, d, gamma=0.2 * gamma)))
    assert warm.objective == pytest.approx(cold.objective, rel=1e-9)
    assert 2 * warm.iterations < cold.iterations


def test_answer_that_is_not_sparse_is_found_on_all_columns(monkeypatch):
    monkeypatch.setattr(working_set, "MOST_COLUMNS", 60)
    D, d, gamma = regression(np.random.default_rng(2))
    problem = ConstrainedLasso(D, d, np.eye(300), np.full(300, 0.003), gamma / 100)
    result = solve(problem)
    assert result.method.startswith("a working set")
    assert "all columns" in result.method
    assert result.objective == pytest.approx(lasso_optimum(problem), rel=1e-6)
    assert {len(column) for column in result.trace.values()} == {result.iterations}


def test_large_gamma_gives_zero_in_one_round():
    D, d, gamma = regression(np.random.default_rng(3))
    result = solve(ConstrainedLasso(D, d, gamma=11 * gamma))
    assert result.status == "converged"
    assert result.method.startswith("a working set (1 round")
    assert not result.z.any()


def test_thesis_instances_take_no_working_set():
    assert not ConstrainedLasso(**random_lasso(150, 400)).suits_working_set


def test_square_sparse_data_take_a_working_set_unless_they_are_a_band():
    text = sparse.random_array((1000, 1000), density=0.03, rng=np.random.default_rng(0))
    band = sparse.diags_array(np.ones(31), offsets=range(-15, 16), shape=(1000, 1001))
    assert ConstrainedLasso(text, np.ones(1000)).suits_working_set
    assert not ConstrainedLasso(band, np.ones(1000)).suits_working_set


def test_copies_of_a_column_stay_out_of_the_working_set():
    D, d, gamma = regression(np.random.default_rng(8), rows=40, columns=304)
    result = solve(ConstrainedLasso(np.tile(D, 10), d, gamma=gamma))
    assert result.objective == pytest.approx(lasso_optimum(ConstrainedLasso(D, d, gamma=gamma)))
    assert np.count_nonzero(result.z) <= 40


# ---- Memory


def with_peak_bytes(problem):
    solve(problem)  # so that no import is counted
    tracemalloc.start()
    result = solve(problem)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return result, peak_bytes


@pytest.mark.parametrize("constraint", [None, "nonnegative", "sum-to-zero"])
def test_dense_data_need_less_memory_than_they_take(constraint):
    D, d, gamma = regression(np.random.default_rng(4), rows=100, columns=10_000)
    B = b = None
    if constraint:
        B = NAMED[constraint](10_000)
        b = np.zeros(B.shape[0])
    result, peak_bytes = with_peak_bytes(ConstrainedLasso(D, d, B, b, gamma))
    assert result.status == "converged"
    assert peak_bytes < D.nbytes


def test_sparse_data_are_not_filled_in():
    rng = np.random.default_rng(5)
    D = sparse.random_array((2000, 20_000), density=0.001, format="csr", rng=rng)
    d = rng.normal(size=2000)
    gamma = 0.5 * abs(d @ D).max()
    result, peak_bytes = with_peak_bytes(ConstrainedLasso(D, d, gamma=gamma))
    theirs = Lasso(gamma / 2000, fit_intercept=False, tol=1e-12).fit(D, d)
    np.testing.assert_allclose(D @ result.z, D @ theirs.coef_, atol=1e-7)
    assert peak_bytes < 2000 * 20_000  # an eighth of the dense matrix


def test_infeasible_constraint_is_proven_so_without_a_square_matrix():
    D, d, gamma = regression(np.random.default_rng(6), rows=5, columns=3000)
    contradiction = np.array([np.ones(3000), -np.ones(3000)]), [1, -2]
    tracemalloc.start()
    result = solve(ConstrainedLasso(D, d, *contradiction, gamma))
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert result.status == "infeasible"
    assert peak_bytes < 4 * 3000**2  # half of one such matrix
