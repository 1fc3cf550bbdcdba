"""Where one term of the objective is flat in some direction, a far smaller one decides there."""

import cvxpy as cp
import numpy as np
import pyproximal
import pytest
from scipy import sparse

from ripadm import Iterate, SeparableProblem, solve
from ripadm.stopping.error_scales import Magnitudes
from ripadm.stopping.x_equations import XEquations
from support import minimum

TOL = 1e-6


def with_z_equal_to_x(size, g, **options):
    options = {"lower": -np.inf} | options
    return SeparableProblem(np.eye(size), -np.eye(size), np.zeros(size), g, **options)


# ---- Whole runs

FAR = np.array([1e4, -1e4])
DISTANCES_FROM_FAR = {
    "expression": lambda: 1e-3 * cp.norm1(cp.Variable(2) - FAR),
    "operator": lambda: pyproximal.L1(1e-3, g=FAR),
    "curved": lambda: 1e-3 * cp.norm(cp.Variable(2) - FAR),
}


def one_equation_with(form):
    """State min ½(x₁ + 2x₂ − 1)² + 0.001‖x‖, with z = x + FAR."""
    a = np.array([1.0, 2.0])
    fit = {"M": np.outer(a, a), "q": -a, "lower": -np.inf}
    return SeparableProblem(np.eye(2), -np.eye(2), -FAR, DISTANCES_FROM_FAR[form](), **fit)


@pytest.mark.parametrize("form", DISTANCES_FROM_FAR)
def test_adm_is_not_stopped_while_it_creeps_along_a_flat_f(form):
    result = solve(one_equation_with(form), "adm", max_iterations=15)
    assert result.x == pytest.approx([-12_000, 6_000], abs=1)
    assert result.status == "iteration_limit"


@pytest.mark.parametrize("form", ["expression", "operator"])
def test_auto_goes_to_the_end_of_a_flat_f(form):
    result = solve(one_equation_with(form), max_iterations=1000)
    assert result.status == "converged"
    assert result.x == pytest.approx([0, (2 - 1e-3) / 4], abs=1e-6)  # where 2(2x₂ − 1) = −0.001


@pytest.mark.parametrize("seed", [1, 2])
def test_a_tiny_1_norm_picks_among_the_perfect_fits_of_wide_data(seed):
    rng = np.random.default_rng(seed)
    D, d = rng.normal(size=(4, 8)), rng.normal(size=4)
    x = cp.Variable(8)
    least_norm = minimum(cp.norm1(x), [D @ x == d])  # which the LASSO's tends to
    problem = with_z_equal_to_x(8, pyproximal.L1(1e-6), M=D.T @ D, q=-D.T @ d)

    creeping = solve(problem, "adm", max_iterations=150)
    assert np.abs(creeping.x).sum() > 1.04 * least_norm
    assert creeping.status == "iteration_limit"

    result = solve(problem, max_iterations=3000)
    assert result.status == "converged"
    assert np.abs(result.x).sum() == pytest.approx(least_norm, rel=1e-4)


# ---- The equations of x, whose entries have the length 1

SUM = np.ones((2, 2))  # the Hessian of ½(x₁ + x₂)², which is flat along ACROSS
ACROSS = np.array([1, -1])


def gradient_left(errors, M=SUM, x=(1, 1), y=(1e-4, 1e-4), **box):
    """Test a point at which the gradient of the Lagrangian is `errors`."""
    x, y = np.array(x, float), np.array(y, float)
    problem = with_z_equal_to_x(len(x), pyproximal.L1(), M=M, q=errors - M @ x - y, **box)
    equations = XEquations(problem, Magnitudes(problem, TOL), TOL)
    return equations.projected_gradient(x, y, np.ones(len(x))).values


def x_passes(*arguments, **options):
    return not gradient_left(*arguments, **options).any()


@pytest.mark.parametrize("M", [SUM, sparse.csr_array(SUM)], ids=["dense", "sparse"])
def test_curvature_excuses_only_an_error_that_a_move_removes(M):
    assert x_passes([TOL, TOL], M)
    assert not x_passes(TOL / 100 * ACROSS, M)


def test_an_error_in_a_flat_direction_may_be_the_tolerance_of_its_terms():
    # Each equation has the multiplier 1e-4, and as large a slope of f.
    assert x_passes(1.5e-4 * TOL * ACROSS)
    assert not x_passes(3e-4 * TOL * ACROSS)


@pytest.mark.parametrize(("curvature", "passes"), [(2e-2, True), (5e-3, False)])
def test_a_slight_curvature_excuses_what_it_removes_within_the_tolerance(curvature, passes):
    assert x_passes(1e-2 * TOL * ACROSS, SUM + curvature * np.eye(2)) == passes


def test_what_a_longer_move_would_remove_is_left():
    """The duality gap of a curved expression is computed from it."""
    left = gradient_left(1e-2 * TOL * ACROSS, SUM + 4e-3 * np.eye(2))
    assert left / TOL == pytest.approx((1e-2 - 4e-3) * ACROSS, rel=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_the_move_is_found_among_many_entries(seed):
    rng = np.random.default_rng(seed)
    D = rng.normal(size=(20, 30)) * np.logspace(0, -2, 20)[:, None]
    move = np.linalg.pinv(D) @ rng.normal(size=20)
    errors = D.T @ D @ move * TOL / (2 * np.abs(move).max())
    flat = np.linalg.svd(D).Vh[-1]
    point = {"M": D.T @ D, "x": np.ones(30), "y": np.full(30, 1e-4)}
    assert x_passes(errors, **point)
    assert not x_passes(errors + TOL / 100 * flat, **point)


@pytest.mark.parametrize(
    ("y", "passes"),
    [((0, 0), True), ((1e-3, 1e-3), True), ((1e-7, 1e-7), False), ((1e-7, 0), False)],
)
def test_rounding_is_excused_unless_it_could_hide_a_multiplier(y, passes):
    """Far out, 2e-7 counts as rounding in Mx. One equation's multiplier acts on the other too."""
    assert x_passes(5e-8 * ACROSS, x=(1e6, 1e6), y=y) == passes


@pytest.mark.parametrize(("first", "second", "passes"), [(5, 4, False), (-6, -5, True)])
def test_a_bound_must_hold_its_entry_once_the_others_have_moved(first, second, passes):
    """To mend the first equation changes the sign of the second, whose entry is at its bound."""
    assert x_passes(TOL / 10 * np.array([first, second]), x=(1, 0), lower=0) == passes


def test_an_entry_may_move_off_its_bound_by_the_tolerance():
    assert x_passes([0, -TOL / 2], SUM + np.eye(2), x=(1, 0), lower=0)


# ---- The other way round: g is flat, and a small f decides


def accepts(problem, z, y):
    z, y = np.array(z, float), np.array(y, float)
    with np.errstate(all="ignore"):
        return problem.kkt_rule(TOL)(Iterate(z, z, y)) is not None


@pytest.mark.parametrize("q", [(1e-8, -1e-8), (1e-8, 0)])
@pytest.mark.parametrize("penalty", [cp.sum_squares, cp.norm1, cp.norm])
def test_a_steep_g_does_not_hide_a_multiplier_in_its_flat_direction(penalty, q):
    """g keeps z₁ + z₂ at 0, and f then takes z to the corner (−1, 1) of the box."""
    g = penalty(SUM @ cp.Variable(2))
    problem = with_z_equal_to_x(2, g, q=q, lower=-1, upper=1)
    assert accepts(problem, [-1, 1], y=[0, 0])
    assert not accepts(problem, [0.5, -0.5], y=-np.array(q))


@pytest.mark.parametrize("penalty", [cp.sum_squares, cp.norm])
def test_nor_does_it_hide_a_small_term_of_its_own(penalty):
    """Of the points with z₁ + 2z₂ = 1, (0, ½) has the least 1-norm."""
    z = cp.Variable(2)
    g = penalty(np.array([[1, 2], [1, 2]]) @ z - 1) + 1e-7 * cp.norm1(z)
    problem = with_z_equal_to_x(2, g)
    best = 0.5 - 1e-7 / 16 if penalty is cp.sum_squares else 0.5
    assert accepts(problem, [0, best], y=[0, 0])
    assert not accepts(problem, [3, -1], y=[0, 0])
