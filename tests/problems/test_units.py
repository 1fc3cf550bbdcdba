"""A status is true in any units, on problems that are built around a known solution.

Each problem is drawn with data of size 1, so that a chosen point meets its KKT conditions. Its
objective, its rows and its variables are then multiplied by random factors.
"""

from typing import NamedTuple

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

VARIABLES = 5
ROWS = 7
NAMED_METHODS = [name for name in methods.names("separable") if name != "auto"]


# ---- Problems with a known solution


class Case(NamedTuple):
    problem: object
    solution: np.ndarray  # in the units in which it was drawn
    units: np.ndarray  # these convert the problem's variables back to those

    def assert_solved_by(self, result, tolerance):
        assert result.status == "converged", result
        np.testing.assert_allclose(result.z * self.units, self.solution, atol=tolerance)

    def assert_not_misjudged_by(self, result):
        assert result.status not in ("infeasible", "unbounded"), result
        if result.status == "converged":
            self.assert_solved_by(result, tolerance=1e-3)


def wild_units(rng, rows, variables):
    """Factors for the objective, the rows and the variables, at which no fixed penalty works."""
    objective = 10 ** rng.uniform(-12, 12)
    return objective, 10 ** rng.uniform(-7, 7, rows), 10 ** rng.uniform(-4, 4, variables)


def like_units(rng, rows, variables):
    """Factors that make the whole solution large or small, but still suit a penalty of 1."""
    size = 10 ** rng.uniform(-3, 3)
    objective = size**2 * 2 ** rng.uniform(-1, 1)
    return (
        objective,
        size * 2 ** rng.uniform(-1, 1, rows),
        2 ** rng.uniform(-1, 1, variables) / size,
    )


def solution_and_rows(rng):
    """Draw z with z₀ = 0, rows of which −z₀ ≤ 0 and one more are active, slacks and multipliers."""
    z = rng.normal(size=VARIABLES)
    z[0] = 0
    rows = rng.normal(size=(ROWS, VARIABLES))
    rows[0] = -np.eye(VARIABLES)[0]
    is_active = np.arange(ROWS) < 2
    slack = np.where(is_active, 0, rng.uniform(0.5, 2, ROWS))
    y = np.where(is_active, rng.uniform(0.5, 2, ROWS), 0)
    return z, rows, slack, y


def qp(seed, draw_units=wild_units):
    """Row 1 is an equality, and the last two rows have both bounds. Odd seeds have a singular P."""
    rng = np.random.default_rng(seed)
    z, A, slack, y = solution_and_rows(rng)
    root = rng.normal(size=(4 if seed % 2 else 7, VARIABLES))
    P = root.T @ root
    q = -(P @ z + y @ A)
    values = A @ z
    lower = np.full(ROWS, -np.inf)
    lower[1] = values[1]
    lower[-2:] = values[-2:] - 1

    objective, rows, units = draw_units(rng, ROWS, VARIABLES)
    problem = QuadraticProgram(
        P=objective * units * P * units[:, None],
        q=objective * units * q,
        A=rows[:, None] * A * units,
        lower=rows * lower,
        upper=rows * (values + slack),
    )
    return Case(problem, z, units)


def lasso(seed, draw_units=wild_units):
    """Odd seeds have a 1-norm. Since γ is one number, their variables then share one unit."""
    rng = np.random.default_rng(seed)
    z, B, slack, y = solution_and_rows(rng)
    D = rng.normal(size=(9, VARIABLES))
    gamma = seed % 2
    misfit = np.linalg.lstsq(D.T, gamma * np.sign(z) + y @ B)[0]

    objective, rows, units = draw_units(rng, ROWS, VARIABLES)
    if gamma:
        units = np.full(VARIABLES, units[0])
    problem = ConstrainedLasso(
        D=objective**0.5 * D * units,
        d=objective**0.5 * (D @ z + misfit),
        B=rows[:, None] * B * units,
        b=rows * (B @ z + slack),
        gamma=gamma * objective * units[0],
    )
    return Case(problem, z, units)


def general(seed):
    """g is a squared distance: a cvxpy expression for odd seeds, and otherwise a function."""
    rng = np.random.default_rng(seed)
    z, B, slack, y = solution_and_rows(rng)
    target = z + y @ B
    objective, rows, units = wild_units(rng, ROWS, VARIABLES)
    constraint = np.diag(rows), rows[:, None] * B * units, rows * (B @ z + slack)

    if seed % 2:
        difference = cp.multiply(units, cp.Variable(VARIABLES)) - target
        expression = objective * cp.sum_squares(difference) / 2
        return Case(SeparableProblem(*constraint, expression), z, units)

    def g(u):
        return objective * np.sum((units * u - target) ** 2) / 2

    def g_solver(H, c):
        hessian = H / np.outer(units, units) + objective * np.eye(VARIABLES)
        return np.linalg.solve(hessian, objective * target - c / units) / units

    return Case(SeparableProblem(*constraint, g, g_solver=g_solver), z, units)


def pairs_of(method_names):
    """Pair each method with each kind of problem that it takes."""
    pairs = [(method, make) for method in method_names for make in (qp, lasso)]
    pairs.remove(("ripadm-kl", qp))  # its distance allows no row with two bounds
    return pairs


# ---- The status `converged`


@pytest.mark.parametrize(("make", "tolerance"), [(qp, 1e-7), (lasso, 1e-7), (general, 1e-4)])
@pytest.mark.parametrize("seed", range(30))
def test_auto_finds_the_minimiser_in_any_units(make, tolerance, seed):
    case = make(seed)
    case.assert_solved_by(solve(case.problem, max_iterations=5000), tolerance)


@pytest.mark.parametrize("make", [qp, lasso])
@pytest.mark.parametrize("method", ["ripadm", "adm", "pmm"])
@pytest.mark.parametrize("seed", range(4))
def test_an_adapted_penalty_finds_it_too(make, method, seed):
    case = make(seed)
    result = solve(case.problem, method, penalty="auto", max_iterations=5000)
    case.assert_solved_by(result, tolerance=1e-3)
    assert "adapted" in result.method


@pytest.mark.filterwarnings("ignore:cvxpy solved")
@pytest.mark.parametrize(("method", "make"), pairs_of(NAMED_METHODS))
@pytest.mark.parametrize("seed", range(2, 5))
def test_no_method_gives_a_false_status(method, make, seed):
    """Every run must converge, so that each of them puts the stopping rule to the test."""
    case = make(seed, like_units)
    case.assert_solved_by(solve(case.problem, method, max_iterations=10_000), tolerance=1e-4)


@pytest.mark.filterwarnings("ignore:cvxpy solved")
@pytest.mark.parametrize(
    ("method", "make"), pairs_of(name for name in NAMED_METHODS if name != "ripadm-inexact")
)
def test_a_method_that_wild_units_defeat_claims_nothing_false(method, make):
    """Nearly all of these runs end at the limit or fail, which is honest."""
    for seed in range(3):
        case = make(seed)
        case.assert_not_misjudged_by(solve(case.problem, method, max_iterations=30))


@pytest.mark.parametrize("make", [qp, lasso, general])
@pytest.mark.parametrize("seed", range(10))
def test_the_rule_refuses_a_point_that_is_off_in_one_variable(make, seed):
    case = make(seed)
    found = solve(case.problem)
    error = 3e-3 * np.eye(VARIABLES)[seed % VARIABLES] / case.units

    def stuck(problem, options):
        while True:
            yield Iterate(found.x, found.z + error, found.y)

    assert solve(case.problem, stuck, max_iterations=1).status == "iteration_limit"


@pytest.mark.parametrize("seed", range(10))
def test_a_smooth_function_on_the_orthant_is_minimised_in_any_units(seed):
    rng = np.random.default_rng(seed)
    solution = np.array([0, 1, 2, 0.5])
    gradient_at_solution = np.array([1, 0, 0, 0])
    root = rng.normal(size=(8, 4))
    P = root.T @ root
    q = gradient_at_solution - P @ solution
    objective, _, units = wild_units(rng, 1, 4)

    def f(x):
        return objective * (units * x) @ (P @ (units * x) / 2 + q)

    def gradient(x):
        return objective * units * (P @ (units * x) + q)

    result = solve(ConvexProgram(f, gradient, np.ones(4)), max_iterations=100)
    assert result.status == "converged"
    np.testing.assert_allclose(result.x * units, solution, atol=1e-4)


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
def test_small_problems_in_awkward_units_get_no_wrong_answer(problem, expected):
    result = solve(problem)
    assert result.status == "converged"
    assert result.z == pytest.approx(expected, rel=1e-8, abs=1e-8)

    named = solve(problem, "ripadm", max_iterations=210)
    if named.status != "iteration_limit":
        assert named.z == pytest.approx(expected, rel=1e-4, abs=1e-4)


def test_a_flat_function_is_not_taken_for_solved():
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
    assert result.status == "converged"
    assert result.z == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("method", ["auto", "pmm", "adm"])
def test_a_twin_svm_with_huge_features_gets_no_wrong_answer(method):
    D1, D2 = two_classes(1)
    # The same problem in w·1e8, whose regulariser then leaves only t.
    w = cp.Variable(3)
    t = cp.Variable()
    best = minimum(cp.norm_inf(D1 @ w + t) + t**2 / 2, [D2 @ w + t <= -1])

    result = solve(TwinSvm(1e8 * D1, 1e8 * D2), method, max_iterations=100)
    assert result.objective < 100  # a stale factorisation gives thousands
    if method == "auto":
        assert result.status == "converged"
    if result.status == "converged":
        assert result.objective == pytest.approx(best, rel=1e-5)


# ---- The statuses `infeasible` and `unbounded`


@pytest.mark.parametrize("seed", [*range(8), 32, 61, 85])  # in the last, Clarabel ends far out
@pytest.mark.parametrize("method", ["auto", "ripadm"])
def test_infeasible_and_unbounded_are_proven_in_any_units(seed, method):
    objective, rows, units = wild_units(np.random.default_rng(seed), 3, 3)
    difference = units * [1, -1, 0]
    P = objective * np.outer(difference, difference)
    A = rows[:, None] * np.array([[1, 1, 1], [1, 0, 0], [0, 1, 1]]) * units

    # The last two rows are at least 1 each, and add up to the first.
    lower = rows * [-np.inf, 1, 1]
    upper = rows * [1.99, np.inf, np.inf]
    empty = QuadraticProgram(P, np.zeros(3), A, lower, upper)
    assert solve(empty, method).status == "infeasible"
    assert empty.optimum() == np.inf

    # The objective falls along (1, 1, 0).
    endless = QuadraticProgram(P, objective * units * [-1, -1, 3], A, rows * [0, 1, 1], np.inf)
    assert solve(endless, method).status == "unbounded"
    assert endless.optimum() == -np.inf


def test_a_smooth_function_that_falls_for_ever_is_unbounded():
    problem = ConvexProgram(
        lambda x: (x[0] - 2) ** 2 - x[1], lambda x: [2 * (x[0] - 2), -1], [1, 1]
    )
    assert solve(problem).status == "unbounded"


def test_a_users_g_that_falls_for_ever_is_unbounded():
    problem = SeparableProblem(
        [[1]], [[-1]], [0], lambda z: -z[0], g_solver=lambda H, c: (1 - c) / H[0]
    )
    assert solve(problem).status == "unbounded"


# ---- Bounds that are far away


@pytest.mark.parametrize("far", [1e9, 1e20, 1e30, np.inf])
@pytest.mark.parametrize("method", ["auto", "ripadm", "pmm"])
def test_a_far_bound_costs_nothing(far, method):
    rng = np.random.default_rng(0)
    D = rng.normal(size=(9, 3))
    d = 3 * rng.normal(size=9)
    plain = ConstrainedLasso(D, d, -np.eye(3), [0, 0, 0])
    bounded = ConstrainedLasso(D, d, np.vstack([-np.eye(3), np.eye(3)]), [0, 0, 0, far, far, far])
    optimum = plain.optimum()
    assert bounded.optimum() == pytest.approx(optimum, rel=1e-9)

    without_bound = solve(plain, method, stop="thesis", optimum=optimum)
    with_bound = solve(bounded, method, stop="thesis", optimum=optimum)
    assert with_bound.status == "converged"
    assert with_bound.iterations == without_bound.iterations
    assert with_bound.x[3:].min() > 1e8
    assert not with_bound.y[3:].any()


def test_a_far_bound_that_matters_is_kept():
    result = solve(ConstrainedLasso([[1]], [5e8], [[1]], [1e8], gamma=0), "adm")
    assert result.status == "converged"
    assert result.z == pytest.approx([1e8], rel=1e-5)
