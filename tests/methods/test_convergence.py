"""The methods of Part I, on problems that the thesis never ran."""

from itertools import islice

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import nnls
from scipy.special import kl_div

from ripadm import ConvexProgram, SeparableProblem, TwinSvm, methods, solve
from ripadm.distances import KullbackLeibler, LogDet, LogQuad, VonNeumann
from ripadm.methods.alternating import ripadm
from ripadm.methods.options import Options
from support import lasso_optimum, minimum, small_lasso, svm_optimum, two_classes

ALL = methods.names("separable")


def reaches(result, optimum, tolerance=2e-5):
    assert result.status == "converged", result
    assert result.objective == pytest.approx(optimum, abs=tolerance, rel=tolerance)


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
def test_method_reaches_the_lasso_optimum(method, seed, shape, gamma, beta, penalty):
    problem = small_lasso(seed, *shape, gamma=gamma, beta=beta)
    reaches(
        solve(problem, method, penalty=None if method == "auto" else penalty),
        lasso_optimum(problem),
    )


@pytest.mark.parametrize("method", ALL)
@pytest.mark.parametrize(("seed", "c", "plane"), [(1, 1, 1), (2, 0.3, 2)])
def test_method_reaches_the_twin_svm_optimum(method, seed, c, plane):
    classes = two_classes(seed)
    penalty = 0.3 if method in ("pcpm", "epdm") else None  # they are slow at 1
    reaches(
        solve(TwinSvm(*classes, c, plane), method, penalty=penalty), svm_optimum(*classes, c, plane)
    )


@pytest.mark.parametrize("distance", ["log-quad:0.2,0.5", "power:0.5", "power:0.8"])
def test_ripadm_converges_with_other_distances(distance):
    problem = small_lasso(6)
    reaches(solve(problem, distance=distance, penalty=3, tol=1e-5), lasso_optimum(problem), 1e-4)


def general(seed, own_solver, boxed):
    """Dense A with more columns than rows, and a singular M; with its optimum."""
    draw = np.random.default_rng(seed).normal
    A, B, root, q, target = (
        draw(size=(4, 5)),
        draw(size=(4, 3)),
        draw(size=(2, 5)),
        abs(draw(size=5)),
        draw(size=3),
    )
    b, M = A @ np.full(5, 0.3) + B @ draw(size=3), root.T @ root
    bounds = {"lower": [0, -1, 0.2, -np.inf, 0], "upper": [0.5, 1, 0.4, 2, np.inf]} if boxed else {}
    x, z = cp.Variable(5), cp.Variable(3)
    g = cp.sum_squares(z - target) / 2 + (0 if own_solver else cp.norm1(z))
    inside = [
        x >= np.maximum(bounds.get("lower", 0), -1e3),
        x <= np.minimum(bounds.get("upper", 1e3), 1e3),
    ]
    optimum = minimum(cp.sum_squares(root @ x) / 2 + q @ x + g, [A @ x + B @ z == b, *inside])
    if not own_solver:
        return SeparableProblem(A, B, b, g, M=M, q=q, **bounds), optimum
    return SeparableProblem(
        A, B, b, lambda z: np.sum((z - target) ** 2) / 2, M=M, q=q, **bounds,
        g_solver=lambda H, c: np.linalg.solve(H + np.eye(3), target - c),
    ), optimum  # fmt: skip


@pytest.mark.parametrize("method", [m for m in ALL if m not in ("clarabel", "osqp")])
@pytest.mark.parametrize("boxed", [False, True])
def test_method_solves_the_general_form_with_an_own_solver(method, boxed):
    problem, optimum = general(7, own_solver=True, boxed=boxed and method != "ripadm-kl")
    reaches(solve(problem, method), optimum)


@pytest.mark.parametrize("method", ["ripadm", "adm", "pmm", "mm", "pcpm", "clarabel"])
def test_method_solves_the_general_form_with_a_cvxpy_expression(method):
    problem, optimum = general(8, own_solver=False, boxed=True)
    reaches(solve(problem, method, tol=1e-5), optimum, 1e-4)


def test_generalised_ripadm_at_beta_1_repeats_ripadm():
    problem = small_lasso(9)
    plain, same, relaxed = (
        solve(problem, **options)
        for options in (
            {"method": "ripadm"},
            {"method": "ripadm-generalized", "relaxation": 1},
            {"method": "ripadm-generalized"},
        )
    )
    assert same.trace["objective"] == plain.trace["objective"] != relaxed.trace["objective"]
    np.testing.assert_array_equal(same.y, plain.y)


@pytest.mark.parametrize("penalty", [0.3, 1, 4])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("distance", "H"),
    [
        (LogQuad(), lambda u, v: 1.5 * np.sum((u - v) ** 2)),
        (KullbackLeibler(), lambda u, v: kl_div(u, v).sum()),
    ],
    ids=["log-quad", "kl"],
)
def test_energy_2_23_does_not_increase_along_exact_ripadm(distance, H, seed, penalty):
    problem = small_lasso(seed)
    x, z = cp.Variable(6, nonneg=True), cp.Variable(12)
    link = x + problem.B @ z == problem.b
    minimum(cp.sum_squares(problem.D @ z - problem.d) / 2 + cp.norm1(z), [link])
    energies = [
        (H(x.value, xk) + np.sum((zk - z.value) ** 2) + np.sum((yk - link.dual_value) ** 2))
        / (2 * penalty)
        + penalty / 2 * np.sum((problem.B @ (zk - z.value)) ** 2)
        for xk, zk, yk, *_ in [
            problem.start,
            *islice(ripadm(problem, Options(penalty, distance=distance)), 80),
        ]
    ]
    assert np.diff(energies).max() <= 1e-7 and energies[-1] < energies[0] / 10


def test_inexact_ripadm_makes_errors_and_keeps_them_summable():
    trace = solve(general(7, own_solver=True, boxed=False)[0], "ripadm-inexact").trace
    bound = 0.1 / np.array(trace["iteration"]) ** 2
    np.testing.assert_allclose(trace["tolerance"], bound)
    for errors in trace["x_error"], trace["z_error"]:
        assert np.all(errors <= bound) and max(errors) > 1e-4


def test_inexact_ripadm_reports_the_true_error_2_12():
    problem = small_lasso(3)
    result, (_, z0, y0) = solve(problem, "ripadm-inexact", max_iterations=1), problem.start
    x, z, B = result.x, result.z, problem.B
    smooth = (problem.D @ z - problem.d) @ problem.D + (y0 + x + B @ z - problem.b) @ B + z - z0
    least = np.where(z != 0, smooth + np.sign(z), np.maximum(abs(smooth) - 1, 0))
    assert (
        0 < np.linalg.norm(least) <= result.trace["z_error"][0] + 1e-12 <= 0.1 / np.linalg.norm(z)
    )


@pytest.mark.parametrize("distance", [None, "kl", "power:0.5"])
def test_interior_proximal_algorithm_solves_nonnegative_least_squares(distance):
    draw = np.random.default_rng(1).normal
    G, h = draw(size=(12, 6)), draw(size=12)
    problem = ConvexProgram(
        lambda x: np.sum((G @ x - h) ** 2) / 2, lambda x: (G @ x - h) @ G, np.ones(6)
    )
    result = solve(problem, "ipa", distance=distance)
    reaches(result, nnls(G, h)[1] ** 2 / 2)
    assert result.x.min() > 0


def test_interior_proximal_algorithm_on_a_box():
    target = np.array([-3, 0.2, 9])
    problem = ConvexProgram(
        lambda x: np.sum((x - target) ** 2),
        lambda x: 2 * (x - target),
        np.zeros(3),
        lower=-1,
        upper=1,
    )
    np.testing.assert_allclose(solve(problem).x, [-1, 0.2, 1], atol=1e-6)


@pytest.mark.parametrize("distance", [VonNeumann(), LogDet()], ids=type)
def test_interior_proximal_algorithm_on_the_semidefinite_cone(distance):
    draw = np.random.default_rng(2).normal
    C, W = draw(size=(4, 4)), 1 + abs(draw(size=(4, 4)))
    C, W, X = C + C.T, W + W.T, cp.Variable((4, 4), PSD=True)
    problem = ConvexProgram(
        lambda x: np.sum(W * (x - C) ** 2) / 2, lambda x: W * (x - C), np.eye(4)
    )
    optimum = minimum(cp.sum(cp.multiply(W, cp.square(X - C))) / 2)
    reaches(solve(problem, distance=distance, tol=1e-5), optimum, 1e-4)
