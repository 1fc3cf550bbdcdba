"""`auto` where small residuals do not prove a small error, and where its own rounds stall."""

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse

from ripadm import ConstrainedLasso, Iterate, QuadraticProgram, solve
from ripadm.inputs.errors import SubproblemError
from ripadm.methods import auto
from ripadm.problems.constraints import NAMED
from ripadm.quadratic import by_clarabel, pmm
from support import lasso_optimum, minimum, small_lasso

# ---- Tiny violations that add up


def convex_fit(points, r=0.0):
    """Fit a convex sequence to a concave arch. The best one is the constant mean."""
    arch = 5 + np.sin(np.linspace(0, np.pi, points))
    shape = (points - 2, points)
    second_differences = sparse.diags_array([1.0, -2, 1], offsets=[0, 1, 2], shape=shape)
    return QuadraticProgram(sparse.eye_array(points), -arch, second_differences, lower=0, r=r), arch


def test_the_rule_refuses_a_point_whose_tiny_violations_add_up():
    # The arch itself is stationary, and violates no row by more than 1e-7 of its terms.
    problem, arch = convex_fit(3000)
    zeros = np.zeros(problem.size)
    assert problem.kkt_rule(1e-6)(Iterate(zeros, arch, zeros)) is None


def test_a_long_convex_fit_is_solved():
    problem, arch = convex_fit(3000)
    result = solve(problem)
    assert result.status == "converged"
    np.testing.assert_allclose(result.z, arch.mean(), atol=1e-3)


@pytest.mark.parametrize("method", ["auto", "adm"])
def test_a_constant_in_the_objective_changes_nothing_else(method):
    plain = solve(convex_fit(12)[0], method)
    for r in (-plain.objective, 1e12):
        shifted = solve(convex_fit(12, r)[0], method)
        assert shifted.iterations == plain.iterations
        np.testing.assert_array_equal(shifted.z, plain.z)
        assert shifted.objective == pytest.approx(plain.objective + r)


# ---- A γ far below the data


def sensing(observations, gamma):
    """Return a LASSO with exact observations of six nonzeros among 128, and those coefficients."""
    rng = np.random.default_rng(0)
    D = rng.normal(size=(observations, 128))
    z = np.zeros(128)
    z[rng.choice(128, 6, replace=False)] = rng.normal(size=6)
    return ConstrainedLasso(D, D @ z, np.zeros((1, 128)), [1], gamma), z


def test_compressed_sensing_finds_the_sparse_signal():
    problem, z = sensing(64, gamma=1e-6)
    result = solve(problem)
    assert result.status == "converged"
    np.testing.assert_allclose(result.z, z, atol=1e-5)


def test_a_gamma_that_is_too_small_gives_the_signal_or_says_so():
    problem, z = sensing(64, gamma=1e-8)
    result = solve(problem)
    if result.status == "converged":
        np.testing.assert_allclose(result.z, z, atol=1e-5)
    else:
        assert "a larger weight on the 1-norm" in result.message


@pytest.mark.parametrize("gamma", [1e-8, 1e-12, 1e-20])
def test_a_perfect_fit_with_too_large_a_1_norm_is_refused(gamma):
    problem, _ = sensing(64, gamma)
    shortest = np.linalg.lstsq(problem.D, problem.d)[0]
    assert problem.kkt_rule(1e-6)(Iterate(np.ones(1), shortest, np.zeros(1))) is None


def test_a_vanishing_gamma_does_no_harm_where_the_fit_alone_decides():
    problem, z = sensing(200, gamma=1e-20)
    result = solve(problem)
    assert result.status == "converged"
    np.testing.assert_allclose(result.z, z, atol=1e-8)


# ---- Clarabel


def test_a_long_chain_of_equalities_is_solved():
    # xₖ₊₁ = xₖ + h·uₖ from x₀ = 1, at the cost ½h·Σ(xₖ₊₁² + uₖ²). Riccati's recursion solves it.
    steps = 3000
    h = 1 / steps
    identity = sparse.eye_array(steps)
    rows = sparse.hstack([identity - sparse.eye_array(steps, k=-1), -h * identity])
    start = np.eye(1, steps).ravel()
    problem = QuadraticProgram(h * sparse.eye_array(2 * steps), [0] * 2 * steps, rows, start, start)
    cost_to_go = 0.0
    for _ in range(steps):
        cost_to_go = (cost_to_go + h) / (1 + h * (cost_to_go + h))

    result = solve(problem)
    assert result.status == "converged"
    assert result.objective == pytest.approx(cost_to_go / 2, rel=1e-6)


@pytest.fixture
def failing_rounds(monkeypatch):
    def rounds(*_):
        raise SubproblemError("a Newton system is singular")
        yield

    monkeypatch.setattr(pmm, "rounds", rounds)


@pytest.mark.parametrize("gamma", [0, 1])
def test_clarabel_takes_over_and_the_result_says_so(failing_rounds, gamma):
    problem = small_lasso(1, r=20, gamma=gamma)
    result = solve(problem)
    assert result.status == "converged"
    assert result.method.startswith("Clarabel (")
    assert result.objective == pytest.approx(lasso_optimum(problem), rel=1e-6)


def test_clarabel_is_not_taken_at_its_word(failing_rounds, monkeypatch):
    def wrong_answer(form, *_):
        return by_clarabel.Answer(np.ones(len(form.q)), np.zeros(len(form.lower)), iterations=1)

    monkeypatch.setattr(by_clarabel, "solve", wrong_answer)
    monkeypatch.setattr(auto, "GUESSES_AFTER_CLARABEL", 0)
    assert solve(small_lasso(1)).status == "failed"


def test_the_rounds_go_on_if_clarabel_finds_nothing(monkeypatch):
    monkeypatch.setattr(pmm, "DOUBT_AFTER", 1)
    monkeypatch.setattr(by_clarabel, "solve", lambda *_: None)
    problem = small_lasso(1)
    result = solve(problem)
    assert result.status == "converged"
    assert result.objective == pytest.approx(lasso_optimum(problem), rel=1e-6)


# ---- A band


def test_a_banded_deconvolution_keeps_its_band_and_is_solved():
    n = 1100
    rng = np.random.default_rng(0)
    offsets = np.arange(-30, 31)
    D = sparse.diags_array(np.exp(-(offsets**2) / 100), offsets=offsets, shape=(n, n))
    d = D @ (rng.random(n) < 0.02).astype(float) + 0.01 * rng.normal(size=n)
    problem = ConstrainedLasso(D, d, NAMED["nonnegative"](n), np.zeros(n), gamma=0.01)
    hessian = problem.quadratic_form.expanded(samples_fill=True).P
    assert hessian.shape == (n, n)
    assert hessian.nnz <= 121 * n

    z = cp.Variable(n)
    optimum = minimum(cp.sum_squares(D @ z - d) / 2 + 0.01 * cp.sum(z), [z >= 0])
    result = solve(problem)
    assert result.status == "converged"
    assert result.objective == pytest.approx(optimum, rel=1e-6)


def test_a_full_row_is_not_taken_for_a_band():
    n = 1500
    D = sparse.vstack([sparse.eye_array(n), np.ones((1, n))])
    problem = ConstrainedLasso(D, np.ones(n + 1), NAMED["nonnegative"](n), np.zeros(n))
    assert problem.quadratic_form.expanded(samples_fill=True).P.nnz < 3 * n
