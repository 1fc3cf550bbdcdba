"""The tuned inner solvers against cvxpy."""

import cvxpy as cp
import numpy as np
import pytest

from ripadm import ConstrainedLasso, TwinSvm, solve
from ripadm.problems.lasso import random_lasso
from ripadm.steps.budget import project
from ripadm.steps.l1 import L1Solver
from ripadm.steps.max_norm import MaxNormSolver
from support import minimum, small_lasso, small_svm


@pytest.mark.parametrize("method", ["ripadm", "ripadm-kl", "adm", "pmm", "padm"])
@pytest.mark.parametrize(
    "problem",
    [small_lasso(1, n=14), small_lasso(2, n=14, beta=0.7), small_svm(3)],
    ids=["lasso", "cost", "svm"],
)
def test_both_inner_solvers_give_the_same_iterates(problem, method):
    tuned, modelled = (
        solve(problem, method, penalty=0.8, rho=1.3, max_iterations=12, inner=inner)
        for inner in ("tuned", "cvxpy")
    )
    for name in "xzy":
        np.testing.assert_allclose(getattr(tuned, name), getattr(modelled, name), atol=2e-3)


@pytest.mark.parametrize(("rows", "size"), [(40, 20), (8, 30), (300, 160), (90, 160)])
@pytest.mark.parametrize("gamma", [0.0, 0.05, 3.0])
def test_l1_solver_is_exact_along_a_sequence_of_singular_and_regular_problems(rows, size, gamma):
    rng = np.random.default_rng(rows)
    G = rng.random((rows, size))
    G[:, 1], G[:, 2] = G[:, 0], 0  # a repeated column and an empty one
    solver, target = L1Solver(G.T @ G, np.zeros(size), gamma), np.zeros(rows)
    for change in (5, 1, 0.01, 0.01, 5, 0):
        target = target + change * rng.normal(size=rows)
        z = solver(-target @ G)
        gradient = (G @ z - target) @ G
        assert np.all(np.abs(gradient) <= gamma + 1e-6)
        np.testing.assert_allclose(gradient[z != 0], -gamma * np.sign(z[z != 0]), atol=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_max_norm_solver_is_exact_with_ties_and_uneven_scales(seed):
    rng = np.random.default_rng(seed)
    E = np.column_stack([rng.integers(0, 3, (40, 4)) * 10.0 ** rng.integers(-2, 3, 4), np.ones(40)])
    H = np.eye(5) + (seed % 2) * E.T @ E
    solver, z = MaxNormSolver(H, E), cp.Variable(5)
    for c in (
        rng.normal(size=5) * 30,
        np.zeros(5),
        np.array([0, 0, 0, 0, 9.0]),
        rng.normal(size=5),
    ):
        objective = cp.norm_inf(E @ z) + cp.quad_form(z, H) / 2 + c @ z
        best, z.value = minimum(objective), solver(c)
        assert objective.value <= best + 1e-8 * (1 + abs(best))


@pytest.mark.parametrize("seed", range(40))
def test_projection_agrees_with_cvxpy_with_zero_prices_and_ties(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 12)
    z, prices = rng.integers(-3, 4, size).astype(float), rng.choice([0, 0.5, 1, 2.0], size)
    if seed % 2:
        z, prices = z + rng.normal(size=size), prices * rng.random(size)
    prices[0] += 0.5
    floor = rng.choice([0, 0.1])
    wealth = floor * prices.sum() + rng.choice([0, 0.3, 20])
    t, found = cp.Variable(size), project(z, prices, wealth, floor)
    best = minimum(cp.sum_squares(t - z), [prices @ t == wealth, t >= floor])
    assert found.min() >= floor and prices @ found == pytest.approx(wealth, abs=1e-12)
    assert np.sum((found - z) ** 2) == pytest.approx(best, abs=1e-6)


def test_a_solve_leaves_its_problem_unchanged():
    data = random_lasso(10, 30)
    for problem in ConstrainedLasso(**data), TwinSvm(data["D"], data["B"]):
        first, again = (solve(problem, "pmm", max_iterations=30) for _ in range(2))
        np.testing.assert_array_equal(first.z, again.z)


@pytest.mark.parametrize("method", ["ripadm", "adm", "pmm"])
@pytest.mark.parametrize("seed", range(4))
def test_overlapping_classes_of_uneven_scale_give_the_trivial_plane(seed, method):
    # At w = 0 and t = −1 every row ties in the max norm, and the objective is 1 + c/2.
    classes = np.random.default_rng(seed).normal(size=(2, 200, 8)) * np.logspace(-3, 3, 8)
    result = solve(TwinSvm(*classes), method)
    assert result.status == "converged" and result.objective == pytest.approx(1.5, abs=1e-5)
