"""g as a proximal operator, and sparse data in the general form, against cvxpy and dense data."""

import runpy
import tracemalloc
from itertools import repeat

import cvxpy as cp
import numpy as np
import pyproximal
import pytest
from pyproximal.optimization.primal import ADMM
from scipy import sparse

from ripadm import InputError, Iterate, SeparableProblem, solve
from ripadm.inputs import checks
from ripadm.stopping import watched
from support import ROOT, minimum

SIZE = 8
IMAGE = runpy.run_path(ROOT / "examples/image_denoising.py")

# Each operator, with the cost and the constraints that state it in cvxpy.
OPERATORS = {
    "1-norm": (pyproximal.L1(0.7), lambda z: (0.7 * cp.norm1(z), [])),
    "2-norm": (pyproximal.Euclidean(1.5), lambda z: (1.5 * cp.norm(z), [])),
    "box": (pyproximal.Box(-0.2, 0.6), lambda z: (0, [z >= -0.2, z <= 0.6])),
    "ball": (pyproximal.EuclideanBall(np.zeros(SIZE), 0.9), lambda z: (0, [cp.norm(z) <= 0.9])),
    "nuclear": (
        pyproximal.Nuclear((2, 4)),
        lambda z: (cp.normNuc(cp.reshape(z, (2, 4), order="C")), []),
    ),
}


def fit_with(kind, B):
    """State min ½‖x − s‖² + g(z) subject to x = −Bz ≥ 0, and find its optimum by cvxpy."""
    operator, in_cvxpy = OPERATORS[kind]
    s = 1 + 2 * np.random.default_rng(1).normal(size=SIZE)
    z = cp.Variable(SIZE)
    cost, constraints = in_cvxpy(z)
    optimum = minimum(cp.sum_squares(B @ z + s) / 2 + cost, [B @ z <= 0, *constraints]) - s @ s / 2
    identity = np.eye(SIZE)
    return SeparableProblem(identity, B, np.zeros(SIZE), operator, M=identity, q=-s), optimum


@pytest.mark.parametrize("method", ["auto", "ripadm", "adm", "pmm", "ripadm-linearized"])
@pytest.mark.parametrize("kind", OPERATORS)
def test_operator_reaches_cvxpys_optimum_for_any_b(kind, method):
    skew = 0.2 * np.random.default_rng(2).normal(size=(SIZE, SIZE))
    for B in (-np.eye(SIZE), skew - np.eye(SIZE)):
        problem, optimum = fit_with(kind, B)
        result = solve(problem, method, max_iterations=3000)
        assert result.status == "converged"
        assert result.objective == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize("kind", OPERATORS)
def test_a_point_moved_off_an_operators_optimum_is_refused(kind):
    problem, _ = fit_with(kind, -np.eye(SIZE))
    best = solve(problem, tol=1e-9)
    for factor in (0.999, 1.001):
        x = factor * best.x
        y = np.where(x > 0, -problem.q - x, best.y)  # so that only the condition on z fails
        result = solve(problem, lambda *_, x=x, y=y: repeat(Iterate(x, x, y)), max_iterations=1)
        assert result.status == "iteration_limit"


@pytest.mark.parametrize("penalty", [0.2, 5])
@pytest.mark.parametrize("kind", OPERATORS)
def test_watching_one_equation_hardly_delays_the_stop(kind, penalty, monkeypatch):
    problem, _ = fit_with(kind, -np.eye(SIZE))
    watching = solve(problem, "adm", penalty=penalty, max_iterations=999)
    monkeypatch.setattr(watched, "MOST_CALLS", 1)
    testing_all = solve(problem, "adm", penalty=penalty, max_iterations=999)
    assert watching.status == "converged"
    assert testing_all.iterations <= watching.iterations <= 1.05 * testing_all.iterations


def test_adm_with_an_operator_takes_pyproximals_iterates():
    s = np.random.default_rng(3).normal(size=SIZE)
    identity = np.eye(SIZE)
    g = pyproximal.L1(0.4)
    problem = SeparableProblem(identity, -identity, 0 * s, g, M=identity, q=-s, lower=-np.inf)
    ours = solve(problem, "adm", penalty=2.0, max_iterations=5)
    x, z = ADMM(pyproximal.L2(b=s), g, np.zeros(SIZE), tau=0.5, niter=5)
    np.testing.assert_allclose(ours.x, x, atol=1e-12)
    np.testing.assert_allclose(ours.z, z, atol=1e-12)


def test_a_z_step_is_one_call_of_the_prox_if_the_columns_of_b_are_orthogonal():
    calls = []

    class Counted(pyproximal.L1):
        def prox(self, x, tau):
            calls.append(tau)
            return super().prox(x, tau)

    B = 3 * np.linalg.qr(np.random.default_rng(4).normal(size=(SIZE, 5)))[0]
    problem = SeparableProblem(np.eye(SIZE), B, np.ones(SIZE), Counted())
    problem.z_step(penalty=2.0, weight=0.5)(np.ones(SIZE), np.zeros(5))
    assert calls == [pytest.approx(1 / (2 * 9 + 0.5))]


def test_a_wrong_operator_is_explained():
    class Short:
        def __call__(self, z):
            return 0.0

        def prox(self, v, tau):
            return v[:-1]

    data = np.eye(2), -np.eye(2), [0, 0]
    with pytest.raises(InputError, match=r"g.prox has shape \(1,\) but needs \(2,\)"):
        solve(SeparableProblem(*data, Short()))
    with pytest.raises(InputError, match=r"Give an instance: L1\(...\)"):
        SeparableProblem(*data, pyproximal.L1)
    with pytest.raises(InputError, match=r"has a method prox\(v, tau\)"):
        SeparableProblem(*data, np.linalg.norm)


@pytest.mark.parametrize("factor", [0.5, 1.1])
def test_a_prox_that_contradicts_the_values_is_an_error_and_no_solution(factor):
    class Wrong(pyproximal.L1):
        def prox(self, x, tau):
            return super().prox(x, factor * tau)

    problem = SeparableProblem([[1]], [[-1]], [0], Wrong(), M=[[1]], q=[-5])
    with pytest.raises(InputError, match="prox does not agree with the values"):
        solve(problem)


def test_a_constant_in_an_operator_loosens_nothing():
    class Raised(pyproximal.L2):
        def __call__(self, x):
            return super().__call__(x) + 1e8

    problem = SeparableProblem([[1]], [[-1]], [0], Raised(b=np.array([3.0])))
    near = Iterate(np.array([3.01]), np.array([3.01]), np.zeros(1))
    assert solve(problem, lambda *_: repeat(near), max_iterations=1).status == "iteration_limit"
    assert solve(problem, max_iterations=500).x == pytest.approx(3, abs=1e-4)


def test_a_start_outside_the_domain_of_g_does_not_prove_it_unbounded():
    class Burg:
        def __call__(self, z):
            return np.sum(z - np.log(z)) if z.min() > 0 else np.inf

        def prox(self, v, tau):
            return (v - tau + np.sqrt((v - tau) ** 2 + 4 * tau)) / 2

    problem = SeparableProblem([[1]], [[-1]], [0], Burg())
    assert solve(problem).objective == pytest.approx(1)
    assert solve(problem, lambda problem, options: 1 / 0).status == "failed"
    with pytest.raises(InputError, match=r"take solve\(problem, tol=1e-8\).objective"):
        problem.optimum()


# ---- Sparse data


def denoised(side):
    D, s = IMAGE["data"](side, 1)
    x = cp.Variable(len(s))
    return minimum(cp.sum_squares(x - s) / 2 + 0.1 * cp.norm1(D @ x), [x >= 0]) - s @ s / 2


@pytest.mark.parametrize(
    ("method", "by_operator"), [("auto", False), ("auto", True), ("ripadm", True), ("adm", True)]
)
@pytest.mark.slow
def test_image_is_denoised_as_by_cvxpy(method, by_operator):
    problem = IMAGE["problem"](16, 1, by_operator)
    assert all(map(sparse.issparse, (problem.A, problem.B, problem.M)))
    result = solve(problem, method, tol=1e-5, max_iterations=3000)
    assert result.status == "converged"
    assert result.objective == pytest.approx(denoised(16), rel=1e-5)


@pytest.mark.parametrize("by_operator", [False, True])
@pytest.mark.parametrize("method", ["ripadm", "ripadm-kl", "adm", "pmm", "epdm", "ripadm-inexact"])
def test_sparse_data_give_the_iterates_of_dense_data(method, by_operator, monkeypatch):
    dense = solve(IMAGE["problem"](4, 1, by_operator), method, max_iterations=3)
    monkeypatch.setattr(checks, "ALWAYS_DENSE", 0)
    problem = IMAGE["problem"](4, 1, by_operator)
    assert sparse.issparse(problem.A)
    result = solve(problem, method, max_iterations=3)
    accuracy = 0.02 if method == "ripadm-inexact" else 1e-6  # its steps stop at other points
    np.testing.assert_allclose(result.x, dense.x, atol=accuracy)
    np.testing.assert_allclose(result.y, dense.y, atol=accuracy)


def test_a_badly_conditioned_sparse_x_step_is_solved():
    size = 3000
    A = sparse.eye_array(size) - sparse.eye_array(size, k=1)
    problem = SeparableProblem(A, -sparse.eye_array(size), np.zeros(size), pyproximal.L1())
    wanted = 2 + np.sin(np.linspace(0, 9, size))
    x = problem.x_step(penalty=1.0)(-(A @ wanted), np.ones(size))
    np.testing.assert_allclose(x, wanted, atol=1e-2)


@pytest.mark.parametrize(
    ("method", "options"),
    [("auto", {}), ("ripadm", {}), ("adm", {"penalty": "auto"}), ("ripadm-linearized", {})],
)
@pytest.mark.parametrize("by_operator", [False, True])
@pytest.mark.slow
def test_no_dense_matrix_is_formed(method, options, by_operator):
    side = 40
    problem = IMAGE["problem"](side, 1, by_operator)
    tracemalloc.start()
    solve(problem, method, max_iterations=1, **options)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 0.75 * 8 * side**4  # a dense Hessian of x would be the smallest such matrix


def test_a_sparse_m_must_be_convex():
    size = 300
    identity = sparse.eye_array(size)
    next_to_it = sparse.eye_array(size, k=1)
    for M in (identity + next_to_it, identity + next_to_it + next_to_it.T, -identity):
        with pytest.raises(InputError, match="symmetric and positive semidefinite"):
            SeparableProblem(identity, -identity, np.zeros(size), pyproximal.L1(), M=M)
