"""Any convex g stops at cvxpy's optimum, and at no point that is moved off it."""

from itertools import repeat
from typing import NamedTuple

import cvxpy as cp
import numpy as np
import pyproximal
import pytest
from scipy import sparse

from ripadm import Iterate, SeparableProblem, solve

SIZE = 6


def nuclear(z, D, d):
    return cp.normNuc(cp.reshape(z, (2, 3), order="C")) + cp.sum_squares(D @ z - d) / 2


# Each makes g from its argument, and from data D and d with more rows than z has entries.
CURVED = {
    "2-norm": lambda z, D, d: cp.norm(D @ z - d) + 0.2 * cp.norm1(z),
    "group": lambda z, D, d: cp.norm(z[:3]) + 6 * cp.norm(z[3:]) + cp.sum_squares(D @ z - d) / 2,
    "logistic": lambda z, D, d: cp.sum(cp.logistic(-cp.multiply(np.sign(d), D @ z))) + cp.norm1(z),
    "poisson": lambda z, D, d: cp.sum(abs(D) @ z) - abs(d) @ cp.log(abs(D) @ z),
    "log-sum-exp": lambda z, D, d: cp.log_sum_exp(cp.hstack([D @ z - d, d - D @ z])),
    "3-norm": lambda z, D, d: cp.pnorm(D @ z - d, 3),
    "entropy": lambda z, D, d: cp.sum_squares(D @ z - d) / 2 - cp.sum(cp.entr(z)),
    "nuclear": nuclear,
}
# The units of the objective, of the variables and of the rows.
UNITS = [(1, 1, 1), (1e-5, 1e2, 1e-3), (1e4, 1e-3, 1e4)]


class Case(NamedTuple):
    problem: SeparableProblem
    optimum: float
    solution: Iterate


def case(kind, seed, units=(1, 1, 1)):
    """State min g(x) over x ≥ 0 in these units. cvxpy solves it in units of 1."""
    rng = np.random.default_rng(seed)
    D = rng.normal(size=(14, SIZE))
    d = D @ [2, 1, -1, 0.5, 1, 0] + rng.normal(size=14)
    w = cp.Variable(SIZE)
    bound = w >= 0
    model = cp.Problem(cp.Minimize(CURVED[kind](w, D, d)), [bound])
    model.solve(solver=cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-10, tol_feas=1e-10)

    objective, unit, row = units
    g = objective * CURVED[kind](cp.Variable(SIZE) / unit, D, d)
    A = row * np.eye(SIZE)
    x = unit * np.maximum(w.value, 0)
    y = objective * bound.dual_value / (unit * row)
    problem = SeparableProblem(A, -A, np.zeros(SIZE), g)
    return Case(problem, objective * model.value, Iterate(x, x.copy(), y))


def status_at(problem, point):
    return solve(problem, lambda problem, options: repeat(point), max_iterations=1).status


@pytest.mark.parametrize("units", UNITS)
@pytest.mark.parametrize("kind", CURVED)
def test_auto_converges_at_the_optimum_in_any_units(kind, units):
    for seed in range(2):
        problem, optimum, solution = case(kind, seed, units)
        result = solve(problem, max_iterations=10)
        assert result.status == "converged"
        assert result.objective == pytest.approx(optimum, rel=1e-6)
        np.testing.assert_allclose(result.x, solution.x, atol=1e-3 * units[1])


@pytest.mark.parametrize("units", UNITS)
@pytest.mark.parametrize("kind", CURVED)
def test_cvxpys_optimum_passes_and_a_point_moved_off_it_does_not(kind, units):
    problem, _, (x, z, y, _) = case(kind, 2, units)
    assert status_at(problem, Iterate(x, z, y)) == "converged"

    rng = np.random.default_rng(0)
    moved = x + 1e-2 * x.max() * rng.random(SIZE)
    along_the_face = x * (1 + 2e-2 * rng.choice([-1, 1], SIZE))
    wrong_points = [
        Iterate(moved, moved, y),
        Iterate(along_the_face, along_the_face, y),
        Iterate(along_the_face, z, y),
        Iterate(0 * x, 0 * z, y),
        Iterate(0 * x, 0 * z, 0 * y),
    ]
    for point in wrong_points:
        assert status_at(problem, point) != "converged"


@pytest.mark.parametrize("method", ["ripadm", "adm", "pmm", "clarabel"])
@pytest.mark.parametrize("kind", ["2-norm", "logistic", "poisson", "nuclear"])
@pytest.mark.slow
def test_named_methods_stop_at_the_optimum(kind, method):
    problem, optimum, _ = case(kind, 3)
    result = solve(problem, method, max_iterations=400)
    assert result.status == "converged"
    assert result.objective == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize("method", ["auto", "ripadm", "adm", "clarabel"])
@pytest.mark.slow
def test_two_closed_forms(method):
    identity = np.eye(3)
    z = cp.Variable(3)
    shrunk = SeparableProblem(identity, -identity, [0] * 3, cp.norm(z), M=identity, q=[-1, -2, -2])
    result = solve(shrunk, method, max_iterations=1000)
    assert (result.status, result.objective) == ("converged", pytest.approx(-2, abs=1e-5))
    np.testing.assert_allclose(result.x, np.array([2, 4, 4]) / 3, atol=1e-4)

    counts = np.array([3, 10, 40])
    poisson = SeparableProblem(identity, -identity, [0] * 3, cp.sum(z) - counts @ cp.log(z))
    result = solve(poisson, method, max_iterations=2000)
    assert (result.status, result.objective) == ("converged", pytest.approx(-120.876866, abs=1e-5))
    np.testing.assert_allclose(result.x, counts, rtol=1e-3)


@pytest.mark.parametrize("g", [cp.norm(cp.Variable(3)), pyproximal.Euclidean()], ids=type)
def test_a_solution_of_zero_is_found_and_is_not_taken_for_a_small_one(g):
    def problem(length):
        q = -length * np.array([1, 2, 2]) / 3
        return SeparableProblem(np.eye(3), -np.eye(3), [0] * 3, g, M=np.eye(3), q=q)

    result = solve(problem(0.9), max_iterations=300)
    assert result.status == "converged" and not result.x.any()
    zero = np.zeros(3)
    assert status_at(problem(1.001), Iterate(zero, zero, -problem(1.001).q)) != "converged"


@pytest.mark.parametrize("unit", [1e-7, 1, 1e7])
@pytest.mark.parametrize("near_zero", [0, 1e-12])
@pytest.mark.parametrize("is_an_operator", [False, True])
def test_the_origin_does_not_pass_for_a_solution_in_any_unit(is_an_operator, near_zero, unit):
    """g is the distance from a point, so its gradient at the origin is tiny in a large unit."""
    target = unit * np.array([1.0, 2.0])
    g = cp.norm(cp.Variable(2) - target) / unit
    if is_an_operator:
        g = pyproximal.Euclidean(1 / unit).precomposition(1.0, -target)
    problem = SeparableProblem(np.eye(2), -np.eye(2), [0, 0], g)
    start = near_zero * target
    assert status_at(problem, Iterate(start, start, np.zeros(2))) != "converged"


def test_a_constant_in_g_loosens_nothing():
    z = cp.Variable(2)
    problem = SeparableProblem(np.eye(2), -np.eye(2), [0, 0], cp.sum(cp.exp(z) - 3 * z) + 1e7)
    wrong = np.full(2, 1.01 * np.log(3))
    assert status_at(problem, Iterate(wrong, wrong, np.zeros(2))) != "converged"
    assert solve(problem, max_iterations=10).x == pytest.approx(np.log([3, 3]), rel=1e-4)


def test_a_point_outside_the_variables_own_set_does_not_pass():
    g = cp.norm(cp.Variable(2, nonneg=True) + 1)
    problem = SeparableProblem(np.eye(2), -np.eye(2), [0, 0], g, lower=-np.inf)
    outside = np.array([-1.0, -1.0])
    assert status_at(problem, Iterate(outside, outside, np.zeros(2))) != "converged"
    result = solve(problem, max_iterations=10)
    assert (result.status, result.objective) == ("converged", pytest.approx(2**0.5))


# ---- Small errors that add up, and a small term among large ones


def as_function(size):
    """g = 0, with its solver."""
    return {"g": lambda z: 0.0, "g_solver": lambda H, c: np.linalg.solve(H, -c)}


@pytest.mark.parametrize("kind", ["function", "expression", "operator"])
def test_errors_that_add_up_along_a_chain_of_rows_are_refused(kind):
    """The rows say that x is a straight line, and a parabola misses each by 4e-7 of its terms."""
    size = 1500 if kind != "function" else 190
    curve = 1 + 4e-7 * (np.arange(size) - size / 2) ** 2
    A = sparse.diags_array([1.0, -2.0, 1.0], offsets=[0, 1, 2], shape=(size - 2, size))
    # z is fixed at 1 by a row of its own, and plays no other part.
    A = sparse.vstack([A, sparse.csr_array((1, size))])
    B = sparse.csr_array(([1.0], ([size - 2], [0])), shape=(size - 1, 1))
    b = B @ np.ones(1)
    g = {
        "function": as_function(1),
        "expression": {"g": cp.exp(cp.Variable(1) - 1)[0] * 0},
        "operator": {"g": pyproximal.Box(0, 2)},
    }[kind]

    def status(x):
        tiny = 1e-9  # so that f's terms, which are large beside its value, loosen nothing
        problem = SeparableProblem(A, B, b, M=tiny * sparse.eye_array(size), q=-tiny * x, **g)
        return status_at(problem, Iterate(x, np.ones(1), np.zeros(size - 1)))

    assert status(curve) != "converged"
    assert status(np.linspace(1, 2, size)) == "converged"


@pytest.mark.parametrize("fit", [cp.sum_squares, lambda r: cp.sum_squares(r) + 0 * cp.norm(r)])
def test_a_small_one_norm_still_picks_among_perfect_fits(fit):
    """Of all z with z₁ + 2z₂ = 2, (0, 1) has the least 1-norm."""
    z = cp.Variable(2)
    g = fit(np.array([[1.0, 2.0]]) @ z - 2) + 1e-7 * cp.norm1(z)
    problem = SeparableProblem(np.eye(2), -np.eye(2), [0, 0], g, lower=-np.inf)
    other_fit = np.array([1.0, 0.5])
    assert status_at(problem, Iterate(other_fit, other_fit, np.zeros(2))) != "converged"
    best = np.array([0.0, 1 - 1e-7 / 8])
    assert status_at(problem, Iterate(best, best, np.zeros(2))) == "converged"
