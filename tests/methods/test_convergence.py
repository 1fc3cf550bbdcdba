"""The methods for problem (P) reach cvxpy's optimum, on problems that the thesis never ran."""

import cvxpy as cp
import numpy as np
import pytest

from ripadm import SeparableProblem, TwinSvm, methods, solve
from ripadm.problems.family import Family
from support import lasso_optimum, minimum, small_lasso, svm_optimum, two_classes

ALL = methods.names(Family.SEPARABLE)
WITHOUT_CVXPY = [name for name in ALL if not methods.is_an_outside_solver(name)]


def assert_reaches(result, optimum, tolerance=2e-5):
    assert result.status == "converged", result
    assert result.objective == pytest.approx(optimum, abs=tolerance, rel=tolerance)


def general_problem(seed, own_solver, boxed):
    """Make a problem with a wide, dense A and a singular M, and return it with its optimum.

    With `own_solver`, g is a Python function that comes with its solver. Otherwise it is a cvxpy
    expression, and has a 1-norm too.
    """
    draw = np.random.default_rng(seed).normal
    A = draw(size=(4, 5))
    B = draw(size=(4, 3))
    root = draw(size=(2, 5))
    q = abs(draw(size=5))
    target = draw(size=3)
    b = A @ np.full(5, 0.3) + B @ draw(size=3)
    lower, upper = 0, np.inf
    if boxed:
        lower = [0, -1, 0.2, -np.inf, 0]
        upper = [0.5, 1, 0.4, 2, np.inf]
    x_data = {"M": root.T @ root, "q": q, "lower": lower, "upper": upper}

    x = cp.Variable(5)
    z = cp.Variable(3)
    g_expression = cp.sum_squares(z - target) / 2
    if own_solver:
        problem = SeparableProblem(
            A,
            B,
            b,
            lambda z: np.sum((z - target) ** 2) / 2,
            g_solver=lambda H, c: np.linalg.solve(H + np.eye(3), target - c),
            **x_data,
        )
    else:
        g_expression += cp.norm1(z)
        problem = SeparableProblem(A, B, b, g_expression, **x_data)

    # For the reference, an infinite bound becomes one that is too far away to matter.
    constraints = [A @ x + B @ z == b, x >= np.maximum(lower, -1e3), x <= np.minimum(upper, 1e3)]
    optimum = minimum(cp.sum_squares(root @ x) / 2 + q @ x + g_expression, constraints)
    return problem, optimum


@pytest.mark.parametrize("method", ALL)
@pytest.mark.parametrize(
    ("seed", "shape", "gamma", "beta", "penalty"),
    [
        (2, (8, 6, 12), 0.3, 0, 0.5),
        (3, (15, 20, 7), 2, 0, 3),
        (4, (3, 4, 14), 1, 0.6, 1),
        (5, (5, 3, 15), 0.5, 0, 2),
    ],
)
@pytest.mark.slow
def test_method_reaches_the_lasso_optimum(method, seed, shape, gamma, beta, penalty):
    problem = small_lasso(seed, *shape, gamma=gamma, beta=beta)
    if method == "auto":
        penalty = None  # it chooses its own
    assert_reaches(solve(problem, method, penalty=penalty), lasso_optimum(problem))


@pytest.mark.parametrize("method", ALL)
@pytest.mark.parametrize(("seed", "c", "plane"), [(1, 1, 1), (2, 0.3, 2)])
@pytest.mark.slow
def test_method_reaches_the_twin_svm_optimum(method, seed, c, plane):
    D1, D2 = two_classes(seed)
    penalty = 0.3 if method in ("pcpm", "epdm") else None  # they are slow at 1
    result = solve(TwinSvm(D1, D2, c, plane), method, penalty=penalty)
    assert_reaches(result, svm_optimum(D1, D2, c, plane))


@pytest.mark.parametrize("distance", ["log-quad:0.2,0.5", "power:0.5", "power:0.8"])
def test_ripadm_converges_with_other_distances(distance):
    problem = small_lasso(6)
    result = solve(problem, distance=distance, penalty=3, tol=1e-5)
    assert_reaches(result, lasso_optimum(problem), tolerance=1e-4)


@pytest.mark.parametrize("method", WITHOUT_CVXPY)
@pytest.mark.parametrize("boxed", [False, True])
def test_method_solves_the_general_form_with_an_own_solver(method, boxed):
    if method == "ripadm-kl":
        boxed = False  # its distance is defined on the orthant only
    problem, optimum = general_problem(7, own_solver=True, boxed=boxed)
    assert_reaches(solve(problem, method), optimum)


@pytest.mark.parametrize("method", ["ripadm", "adm", "pmm", "mm", "pcpm", "clarabel"])
def test_method_solves_the_general_form_with_a_cvxpy_expression(method):
    problem, optimum = general_problem(8, own_solver=False, boxed=True)
    assert_reaches(solve(problem, method, tol=1e-5), optimum, tolerance=1e-4)


def test_generalised_ripadm_at_beta_1_repeats_ripadm():
    problem = small_lasso(9)
    plain = solve(problem, "ripadm")
    at_beta_1 = solve(problem, "ripadm-generalized", relaxation=1)
    relaxed = solve(problem, "ripadm-generalized")
    assert at_beta_1.trace["objective"] == plain.trace["objective"]
    assert relaxed.trace["objective"] != plain.trace["objective"]
    np.testing.assert_array_equal(at_beta_1.y, plain.y)


def test_inexact_ripadm_makes_errors_and_keeps_them_summable():
    problem, _ = general_problem(7, own_solver=True, boxed=False)
    trace = solve(problem, "ripadm-inexact").trace
    bound = 0.1 / np.array(trace["iteration"]) ** 2
    np.testing.assert_allclose(trace["tolerance"], bound)
    for errors in trace["x_error"], trace["z_error"]:
        assert np.all(errors <= bound)
        assert max(errors) > 1e-4


def test_inexact_ripadm_reports_the_true_error_2_12():
    problem = small_lasso(3)
    D, d, B, b = problem.D, problem.d, problem.B, problem.b
    _, z0, y0 = problem.start
    result = solve(problem, "ripadm-inexact", max_iterations=1)
    x, z = result.x, result.z

    # (2.12) with λ = γ = 1, and with the subgradient of the 1-norm that makes it smallest.
    smooth_part = (D @ z - d) @ D + (y0 + x + B @ z - b) @ B + z - z0
    least_error = np.where(z != 0, smooth_part + np.sign(z), np.maximum(abs(smooth_part) - 1, 0))
    reported = result.trace["z_error"][0] + 1e-12
    assert 0 < np.linalg.norm(least_error) <= reported
    assert reported <= 0.1 / np.linalg.norm(z)  # (2.13)
