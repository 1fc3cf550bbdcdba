"""The interior proximal algorithm, on the orthant, a box and the semidefinite cone."""

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import nnls

from ripadm import ConvexProgram, solve
from ripadm.distances import LogDet, VonNeumann
from support import minimum


@pytest.mark.parametrize("distance", [None, "kl", "power:0.5"])
def test_ipa_solves_nonnegative_least_squares_from_the_inside(distance):
    draw = np.random.default_rng(1).normal
    G = draw(size=(12, 6))
    h = draw(size=12)
    problem = ConvexProgram(
        f=lambda x: np.sum((G @ x - h) ** 2) / 2,
        gradient=lambda x: (G @ x - h) @ G,
        start=np.ones(6),
    )

    result = solve(problem, "ipa", distance=distance)

    _, least_residual = nnls(G, h)
    assert result.status == "converged"
    assert result.objective == pytest.approx(least_residual**2 / 2, abs=2e-5, rel=2e-5)
    assert result.x.min() > 0


def test_ipa_finds_the_nearest_point_of_a_box():
    target = np.array([-3, 0.2, 9])
    problem = ConvexProgram(
        f=lambda x: np.sum((x - target) ** 2),
        gradient=lambda x: 2 * (x - target),
        start=np.zeros(3),
        lower=-1,
        upper=1,
    )
    np.testing.assert_allclose(solve(problem).x, [-1, 0.2, 1], atol=1e-6)


@pytest.mark.parametrize("distance", [VonNeumann(), LogDet()], ids=type)
def test_ipa_finds_the_nearest_semidefinite_matrix_in_a_weighted_norm(distance):
    draw = np.random.default_rng(2).normal
    target = draw(size=(4, 4))
    target = target + target.T
    weights = 1 + abs(draw(size=(4, 4)))
    weights = weights + weights.T
    problem = ConvexProgram(
        f=lambda X: np.sum(weights * (X - target) ** 2) / 2,
        gradient=lambda X: weights * (X - target),
        start=np.eye(4),
    )

    result = solve(problem, distance=distance, tol=1e-5)

    X = cp.Variable((4, 4), PSD=True)
    optimum = minimum(cp.sum(cp.multiply(weights, cp.square(X - target))) / 2)
    assert result.status == "converged"
    assert result.objective == pytest.approx(optimum, abs=1e-4, rel=1e-4)


@pytest.mark.parametrize("max_iterations", [5, 23, 100])
def test_linear_function_that_falls_on_the_cone_ends_with_a_status(max_iterations):
    C = np.random.default_rng(0).normal(size=(3, 3))
    C += C.T
    problem = ConvexProgram(lambda X: np.sum(C * X), lambda X: C, np.eye(3))
    assert np.linalg.eigvalsh(C)[0] < 0
    assert solve(problem, max_iterations=max_iterations).status in ("unbounded", "diverged")
