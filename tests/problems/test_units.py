"""A status is true in any units, on problems that are built around a known solution."""

import cvxpy as cp
import numpy as np
import pytest

from ripadm import (
    ConstrainedLasso,
    ConvexProgram,
    Iterate,
    QuadraticProgram,
    SeparableProblem,
    TwinSvm,
    methods,
    solve,
)
from support import minimum, two_classes

NAMED = [(name, None) for name in methods.names("separable") if name != "auto"]
ADAPTED = [(name, "auto") for name in ("ripadm", "adm", "pmm")]


def units(rng, rows, columns):
    """For the objective, the rows and the variables."""
    return (10 ** rng.uniform(-size, size, n) for size, n in ((12, None), (7, rows), (4, columns)))


def solution(rng, n=5, m=7):
    """A point with a zero, rows of which two are active, their slacks, and their multipliers."""
    z, A = rng.normal(size=n) * (np.arange(n) > 0), rng.normal(size=(m, n))
    A[0] = -np.eye(n)[0]
    active = np.arange(m) < 2
    return z, A, rng.uniform(0.5, 2, m) * ~active, rng.uniform(0.5, 2, m) * active


def qp(seed):
    """Returns the problem, its solution, and the unit of each variable."""
    rng = np.random.default_rng(seed)
    (z, A, slack, y), root = solution(rng), rng.normal(size=(4 if seed % 2 else 7, 5))
    P, lower = (
        root.T @ root,
        np.where(np.arange(7) == 1, A @ z, [-np.inf] * 5 + list(A[5:] @ z - 1)),
    )
    o, r, s = units(rng, 7, 5)
    scaled = o * s * P * s[:, None], -o * s * (P @ z + y @ A), r[:, None] * A * s
    return QuadraticProgram(*scaled, r * lower, r * (A @ z + slack)), z, s


def lasso(seed):
    """γ is one number, so the variables differ in their units only if it is 0."""
    rng = np.random.default_rng(seed)
    (z, B, slack, y), D, gamma = solution(rng), rng.normal(size=(9, 5)), seed % 2
    d = D @ z + np.linalg.lstsq(D.T, gamma * np.sign(z) + y @ B)[0]
    o, r, s = units(rng, 7, 5)
    s = np.full(5, s[0]) if gamma else s
    data = o**0.5 * D * s, o**0.5 * d, r[:, None] * B * s, r * (B @ z + slack)
    return ConstrainedLasso(*data, gamma * o * s[0]), z, s


def general(seed):
    """With a cvxpy expression, or with a function and its solver."""
    rng = np.random.default_rng(seed)
    z, B, slack, y = solution(rng)
    target, (o, r, s) = z + y @ B, units(rng, 7, 5)
    data = np.diag(r), r[:, None] * B * s, r * (B @ z + slack)
    if seed % 2:
        return (
            SeparableProblem(
                *data, o * cp.sum_squares(cp.multiply(s, cp.Variable(5)) - target) / 2
            ),
            z,
            s,
        )

    def g_solver(H, c):
        return np.linalg.solve(H / np.outer(s, s) + o * np.eye(5), o * target - c / s) / s

    return (
        SeparableProblem(*data, lambda u: o * np.sum((s * u - target) ** 2) / 2, g_solver=g_solver),
        z,
        s,
    )


def is_true(result, z, s):
    assert result.status not in ("infeasible", "unbounded"), result
    if result.status == "converged":
        np.testing.assert_allclose(result.z * s, z, atol=1e-3)


@pytest.mark.parametrize("case", [qp, lasso, general])
@pytest.mark.parametrize("seed", range(30))
def test_auto_finds_the_minimiser_in_any_units(case, seed):
    problem, z, s = case(seed)
    result = solve(problem, max_iterations=5000)
    assert result.status == "converged", result
    np.testing.assert_allclose(result.z * s, z, atol=1e-4 if case is general else 1e-7)


@pytest.mark.parametrize("case", [qp, lasso])
@pytest.mark.parametrize(("method", "penalty"), ADAPTED)
@pytest.mark.parametrize("seed", range(4))
def test_an_adapted_penalty_finds_it_too(case, method, penalty, seed):
    problem, z, s = case(seed)
    is_true(result := solve(problem, method, penalty=penalty, max_iterations=5000), z, s)
    assert result.status == "converged" and "adapted" in result.method


@pytest.mark.filterwarnings("ignore:cvxpy solved")
@pytest.mark.parametrize("method", [name for name, _ in NAMED if name != "ripadm-inexact"])
@pytest.mark.parametrize("case", [qp, lasso])
def test_no_method_gives_a_false_status(case, method):
    for seed in range(3) if (case, method) != (qp, "ripadm-kl") else ():
        problem, z, s = case(seed)
        is_true(solve(problem, method, max_iterations=30), z, s)


@pytest.mark.parametrize("case", [qp, lasso, general])
@pytest.mark.parametrize("seed", range(10))
def test_the_rule_refuses_a_point_that_is_off_in_one_variable(case, seed):
    problem, _, s = case(seed)
    found = solve(problem)

    def stuck(problem, options):
        while True:
            yield Iterate(found.x, found.z + (np.arange(5) == seed % 5) * 3e-3 / s, found.y)

    assert solve(problem, stuck, max_iterations=1).status == "iteration_limit"


@pytest.mark.parametrize("seed", range(10))
def test_smooth_function_on_the_orthant_in_any_units(seed):
    rng = np.random.default_rng(seed)
    root, x, (o, _, s) = rng.normal(size=(8, 4)), np.array([0, 1, 2, 0.5]), units(rng, 1, 4)
    P, q = root.T @ root, np.eye(4)[0] - root.T @ root @ x
    problem = ConvexProgram(
        lambda u: o * (s * u) @ (P @ (s * u) / 2 + q),
        lambda u: o * s * (P @ (s * u) + q),
        np.ones(4),
    )
    result = solve(problem, max_iterations=100)
    assert result.status == "converged"
    np.testing.assert_allclose(result.x * s, x, atol=1e-4)


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (ConstrainedLasso([[1, 0], [0, 0.01]], [1e4, 1], [[1, 0]], [0], gamma=0), [0, 100]),
        (ConstrainedLasso([[1, 0], [0, 0.01]], [1e11, 1], [[1, 0]], [0], gamma=0), [0, 100]),
        (ConstrainedLasso([[1]], [5], [[1e-7]], [1e-7], gamma=0), [1]),
        (ConstrainedLasso(1e-4 * np.eye(2), [5e-4, -3e-4], np.eye(2), [10, 10], gamma=0), [5, -3]),
        (ConstrainedLasso([[1]], [0], [[1e-9], [-1e-9]], [-1, 2], gamma=0), [-1e9]),
        (SeparableProblem([[1]], [[-0.05]], [-1e6], cp.sum_squares(cp.Variable(1))), [2e7]),
        (QuadraticProgram(np.diag([2e-9, 0]), [-1, 0], [[1, -1], [0, 1]], upper=[0, 1]), [1, 1]),
    ],
)
def test_small_problems_in_awkward_units(problem, expected):
    result = solve(problem)
    assert result.status == "converged" and result.z == pytest.approx(expected, rel=1e-8, abs=1e-8)
    named = solve(problem, "ripadm", max_iterations=210)
    assert named.status == "iteration_limit" or named.z == pytest.approx(
        expected, rel=1e-4, abs=1e-4
    )


def test_flat_function_is_not_taken_for_solved():
    problem = ConvexProgram(lambda x: 1e-7 * np.sum((x - 5) ** 2), lambda x: 2e-7 * (x - 5), [1.0])
    assert solve(problem).x == pytest.approx([5], abs=1e-5)
    assert solve(problem, "ipa", max_iterations=20).status == "iteration_limit"


@pytest.mark.parametrize("method", ["auto", "ripadm", "adm", "pmm"])
@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (ConstrainedLasso(np.eye(2), [1, -2], np.eye(2), [5, 5], gamma=0), [1, -2]),
        (ConstrainedLasso(np.eye(2), [1, -2], -np.eye(2), [0, 0], gamma=9), [0, 0]),
        (ConstrainedLasso(np.eye(2), [0, 0], [[1, 1]], [0], gamma=0), [0, 0]),
        (QuadraticProgram(np.eye(2), [0, 0], [[1, 1]], -1, 1), [0, 0]),
        (SeparableProblem([[1]], [[1]], [3], cp.norm1(cp.Variable(1))), [0]),
        (SeparableProblem([[1]], [[1, 2]], [3], cp.norm2(cp.Variable(2))), [0, 0]),
    ],
)
def test_the_rule_ends_at_a_zero_optimum_or_solution(problem, expected, method):
    result = solve(problem, method, max_iterations=500)
    assert result.status == "converged" and result.z == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("method", ["auto", "ripadm"])
def test_infeasible_and_unbounded_are_proven_in_any_units(seed, method):
    o, r, s = units(np.random.default_rng(seed), 3, 3)
    P = o * np.outer(s * [1, -1, 0], s * [1, -1, 0])
    A = r[:, None] * np.array([[1, 1, 1], [1, 0, 0], [0, 1, 1]]) * s
    empty = QuadraticProgram(P, 0 * s, A, r * [-np.inf, 1, 1], r * [1.99, np.inf, np.inf])
    endless = QuadraticProgram(P, o * s * [-1, -1, 3], A, r * [0, 1, 1], np.inf)
    assert (solve(empty, method).status, solve(endless, method).status) == (
        "infeasible",
        "unbounded",
    )
    assert (empty.optimum(), endless.optimum()) == (np.inf, -np.inf)


def test_unbounded_functions_are_named():
    falling = ConvexProgram(
        lambda x: (x[0] - 2) ** 2 - x[1], lambda x: [2 * (x[0] - 2), -1], [1, 1]
    )
    own = SeparableProblem(
        [[1]], [[-1]], [0], lambda z: -z[0], g_solver=lambda H, c: (1 - c) / H[0]
    )
    assert [solve(problem).status for problem in (falling, own)] == ["unbounded"] * 2


@pytest.mark.parametrize("far", [1e9, 1e20, 1e30, np.inf])
@pytest.mark.parametrize("method", ["auto", "ripadm", "pmm"])
def test_a_far_bound_costs_nothing(far, method):
    draw = np.random.default_rng(0).normal
    D, d, rows = draw(size=(9, 3)), 3 * draw(size=9), np.vstack([-np.eye(3), np.eye(3)])
    plain, bounded = (
        ConstrainedLasso(D, d, rows[:3], [0] * 3),
        ConstrainedLasso(D, d, rows, [0] * 3 + [far] * 3),
    )
    assert bounded.optimum() == pytest.approx(plain.optimum(), rel=1e-9)
    one, other = (
        solve(p, method, stop="thesis", optimum=plain.optimum()) for p in (plain, bounded)
    )
    assert (other.status, other.iterations) == ("converged", one.iterations)
    assert other.x[3:].min() > 1e8 and not other.y[3:].any()


def test_a_far_bound_that_matters_is_kept():
    result = solve(ConstrainedLasso([[1]], [5e8], [[1]], [1e8], gamma=0), "adm")
    assert result.status == "converged" and result.z == pytest.approx([1e8], rel=1e-5)


@pytest.mark.parametrize("method", ["auto", "pmm", "adm"])
def test_twin_svm_with_huge_features(method):
    D1, D2 = two_classes(1)
    # The same problem in w·1e8, whose regulariser then leaves only t.
    w, t = cp.Variable(3), cp.Variable()
    best = minimum(cp.norm_inf(D1 @ w + t) + t**2 / 2, [D2 @ w + t <= -1])
    result = solve(TwinSvm(1e8 * D1, 1e8 * D2), method, max_iterations=100)
    assert result.objective < 100  # a stale factorisation gives thousands
    if result.status == "converged" or method == "auto":
        assert (result.status, result.objective) == ("converged", pytest.approx(best, rel=1e-5))
