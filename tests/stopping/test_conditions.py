"""For each condition of each stopping rule, a point made by hand that it alone refuses.

Each test also shows that the rule accepts the same point without the one fault. The conditions of
the rule for quadratic programmes are in tests/quadratic/test_kkt.py.
"""

from types import SimpleNamespace

import cvxpy as cp
import numpy as np
import pyproximal
import pytest
from scipy import sparse

from ripadm import AgentProblem, ConstrainedLasso, ConvexProgram, Iterate, SeparableProblem, TwinSvm
from ripadm.stopping import thesis
from ripadm.stopping.error_scales import ErrorScales
from ripadm.stopping.gap_kkt import ConicRule
from ripadm.stopping.watched import WatchedEquations
from support import flat_along_the_diagonal

TOL = 1e-6


def point_of(x=(), z=(), y=(), notes=None):
    return Iterate(*(np.array(part, float, ndmin=1) for part in (x, z, y)), notes)


def accepts(problem, x=(), z=(), y=(), notes=None):
    with np.errstate(all="ignore"):
        return problem.kkt_rule(TOL)(point_of(x, z, y, notes)) is not None


# ---- The thesis's rule


@pytest.mark.parametrize("sign", [1, -1])
def test_the_thesis_rule_wants_the_objective_near_the_optimum_from_either_side(sign):
    problem = ConstrainedLasso([[1]], [3], gamma=1)  # whose objective at z = 2 is 2.5
    at_two = point_of(np.zeros(len(problem.b)), 2, np.zeros(len(problem.b)))
    assert thesis.rule(problem, 1e-5, 2.5 + sign * 0.9e-5)(at_two)
    assert not thesis.rule(problem, 1e-5, 2.5 + sign * 1.1e-5)(at_two)


def test_the_thesis_rule_takes_a_methods_own_measure_in_place_of_the_objective():
    rule = thesis.rule(AgentProblem([1, 1], [1, 1]), 1e-5, optimum=0.0)  # −ln u is 0 at (1, 1)
    assert rule(point_of([3, 3], notes={"stop_measure": 0.9e-5}))
    assert not rule(point_of([1, 1], notes={"stop_measure": 1.1e-5}))


# ---- The rules by the duality gap, for an operator and for a curved expression


class Parabolas:
    """g(z) = ½Σ curvatureⱼ(zⱼ − centreⱼ)², as an operator."""

    def __init__(self, curvature, centre):
        self.curvature = np.array(curvature, float)
        self.centre = np.array(centre, float)

    def __call__(self, z):
        return self.curvature @ (z - self.centre) ** 2 / 2

    def prox(self, v, tau):
        return (v + tau * self.curvature * self.centre) / (1 + tau * self.curvature)


def coupled(g, q, b=0, **options):
    """State min <q, x> + g(z) subject to x − z = b. At a solution, y = −q = g'(z)."""
    size = len(q)
    options = {"lower": -np.inf} | options
    return SeparableProblem(np.eye(size), -np.eye(size), np.full(size, b), g, q=q, **options)


@pytest.fixture(params=["operator", "expression"])
def slope_one(request):
    """A g with the slope 1 and the curvature 1 at z = 1."""
    if request.param == "operator":
        return Parabolas([1], [0])
    return cp.sum(cp.exp(cp.Variable(1) - 1))


@pytest.mark.parametrize("upper", [10, np.inf])
def test_the_gradient_of_x_must_vanish_where_x_has_room(slope_one, upper):
    assert accepts(coupled(slope_one, q=[-1], lower=0, upper=upper), 1, 1, 1)
    assert not accepts(coupled(slope_one, q=[-1.01], lower=0, upper=upper), 1, 1, 1)


def test_z_must_minimise_its_part_of_the_lagrangian(slope_one):
    # The step moves z by about the slope's error, and lowers the value by only its square.
    error = 1e-4 if isinstance(slope_one, Parabolas) else 1e-2
    assert accepts(coupled(slope_one, q=[-1]), 1, 1, 1)
    assert not accepts(coupled(slope_one, q=[-1 - error]), 1, 1, 1 + error)


def test_a_small_row_without_a_multiplier_must_hold_too():
    def missing_by(error):
        z = [1e3, 1 + error]
        problem = coupled(Parabolas([1e-3, 1], [0, z[1]]), q=[-1, 0], b=1)
        return accepts(problem, [1e3 + 1, 2], z, [1, 0])

    assert missing_by(1e-13)
    assert not missing_by(TOL)  # nothing pulls on this entry, so it has no scale but rounding


# The second entries below are too small for any test of norms, but their multiplier is large.
MULTIPLIER = 500
SMALL = 2e-8
# This has the slopes (1, MULTIPLIER) at z = (1, SMALL).
STEEP = Parabolas([1, MULTIPLIER / SMALL], [0, 0])


def test_a_tiny_error_in_a_row_counts_times_its_multiplier():
    # An error of 1e-8 costs 5e-6. The gap may be 3e-6 here, and the projection may cost 1e-5.
    problem = coupled(STEEP, q=[-1, -MULTIPLIER])
    assert accepts(problem, [1, SMALL], [1, SMALL], [1, MULTIPLIER])
    assert not accepts(problem, [1, SMALL - 1e-8], [1, SMALL], [1, MULTIPLIER])


def test_a_tiny_move_of_z_counts_by_how_far_it_lowers_the_value():
    # The move from 0 to SMALL gains MULTIPLIER·SMALL/2 = 5e-6.
    problem = coupled(STEEP, q=[-1, -MULTIPLIER])
    assert not accepts(problem, [1, 0], [1, 0], [1, MULTIPLIER])


def passes_at(scales, problem, x, z, y):
    """Test the point as it is, with these scales for both x and z."""
    point = point_of(x, z, y)
    given = ErrorScales(*(np.resize(np.array(scales, float), len(part)) for part in point[:2]))
    with np.errstate(all="ignore"):
        return problem.kkt_rule(TOL)._passes(point, given)


def test_an_operators_row_must_hold_though_it_has_no_multiplier():
    problem = coupled(Parabolas([1, 1], [0, 1]), q=[-1, 0])
    assert passes_at([1, 1], problem, [1, 1 + TOL], [1, 1], [1, 0])
    assert not passes_at([1, 1], problem, [1, 1 + 3 * TOL], [1, 1], [1, 0])


def test_an_operators_step_must_be_short_beside_each_entrys_length():
    y = np.array([1, 1 + TOL / 2])  # which moves the second entry by TOL/4
    problem = coupled(Parabolas([1, 1], [0, 0]), q=-y)
    assert passes_at([1, 1], problem, [1, 1], [1, 1], y)
    assert not passes_at([1, 1e-3], problem, [1, 1], [1, 1], y)


def test_a_small_multiplier_must_be_right_beside_a_large_one():
    """The large one makes the step so heavy that an error of 1e-3 hardly moves z."""
    z = np.full(2, 1e5)
    for error, passes in ((0, True), (1e-3, False)):
        y = np.array([1e4, 1 + error])
        assert passes_at([1, 1], coupled(Parabolas([1, 1], z - [1e4, 1]), q=-y), z, z, y) == passes


@pytest.mark.parametrize(("upper", "y", "passes"), [(1, 2, True), (1, 0.5, False), (0.5, 1, False)])
def test_z_must_be_in_its_box_and_a_bound_can_only_push_it_inwards(upper, y, passes):
    assert accepts(coupled(Parabolas([1], [0]), q=[-y], z_upper=upper), 1, 1, y) == passes


@pytest.mark.parametrize(
    "g",
    [Parabolas([1], [1]), cp.sum_squares(cp.Variable(1) - 1), cp.norm(cp.Variable(1) - [1, 1])],
    ids=["operator", "quadratic", "curved"],
)
def test_rows_that_nearly_hold_must_be_cheap_to_project_onto(g):
    """The first two rows are nearly parallel, so to mend errors of 1e-6 takes a move of 0.02."""
    A = np.array([[1, 1], [1, 1 + 1e-4], [0, 0]])
    for error, passes in ((0, True), (TOL, False)):
        b = A @ [1, 1] + [error, -error, 1]
        problem = SeparableProblem(A, [[0], [0], [1]], b, g, M=np.eye(2), q=[-1, -1])
        assert passes_at([1], problem, [1, 1], 1, [0, 0, 0]) == passes


def test_a_tiny_curvature_excuses_nothing():
    """f is least at x = 1e9, but the ball lets x go only as far as 1."""
    problem = coupled(pyproximal.EuclideanBall(0, 1), q=[-1], M=[[1e-9]])
    assert accepts(problem, 1, 1, 1 - 1e-9)
    assert not accepts(problem, 0.5, 0.5, 1 - 0.5e-9)


def test_an_error_that_is_about_to_underflow_is_not_watched():
    errors = np.array([1e-322])
    watched = WatchedEquations({"x": np.eye(1)}, np.zeros(1), errors, allowed=np.zeros(1))
    assert not watched.are_still_off(point_of(x=errors))


def curved_beside_a_multiplier_of(multiplier):
    """Return a g with the slopes (1, 1, multiplier) at z = (1, 1, 1)."""
    z = cp.Variable(3)
    return cp.sum(cp.exp(z[:2] - 1)) + multiplier * (z[2] - 1)


def test_an_expressions_vanishing_row_counts_times_its_multiplier():
    # An error of 3e-8 costs 1.5e-5. The gap may be 6e-6 here, and the projection may cost 2e-5.
    y = np.array([1, 1, MULTIPLIER])
    problem = coupled(curved_beside_a_multiplier_of(MULTIPLIER), q=-y)
    assert passes_at([1, 1, 1e-9], problem, [1, 1, 1], [1, 1, 1], y)
    assert not passes_at([1, 1, 1e-9], problem, [1, 1, 1 + 3e-8], [1, 1, 1], y)


def test_one_huge_multiplier_does_not_hide_the_gap_of_the_other_entries():
    for error, passes in ((0, True), (0.1, False)):
        y = np.array([1 + error, 1, 1e7])
        problem = coupled(curved_beside_a_multiplier_of(1e7), q=-y)
        assert passes_at([1, 1, 1], problem, [1, 1, 1], [1, 1, 1], y) == passes


def test_nor_does_it_if_the_other_entries_have_no_multiplier_at_all():
    z = cp.Variable(3)
    y = np.array([0, 0, 1e7])
    for minimum, passes in ((1, True), (0.5, False)):
        problem = coupled(cp.sum(cp.power(z[:2] - minimum, 4)) + 1e7 * z[2], q=-y)
        assert passes_at([1, 1, 1], problem, [1, 1, 1], [1, 1, 1], y) == passes


@pytest.mark.parametrize("bound", ["upper", "z_upper"])
def test_nor_does_a_huge_force_that_only_presses_an_entry_against_its_bound(bound):
    """The entries lie near 1e4, and f pulls the last one up with a force of 1e7."""
    point = np.full(3, 1e4)
    g = cp.sum(cp.exp(cp.Variable(3) - point))
    for error, passes in ((0, True), (0.01, False)):
        y = np.array([1 + error, 1, 1 if bound == "upper" else 1e7])
        pull = np.array([y[0], y[1], 1e7])
        box = {bound: [np.inf, np.inf, 1e4]}
        problem = coupled(g, q=-point - pull, M=np.eye(3), **box)
        assert accepts(problem, point, point, y) == passes


def passes_with_a_step(value, dual_value):
    """Test a solution at which g is 1, with a solver that reports these values for the step."""
    problem = coupled(cp.sum(cp.exp(cp.Variable(1) - 1)), q=[-1])

    def prox(weights, c, z, accuracy, **scales):
        return SimpleNamespace(value=value, dual_value=dual_value)

    return ConicRule(problem, problem._g, prox, TOL)(point_of(1, 1, 1))


def test_a_bound_from_a_step_that_has_failed_proves_nothing():
    assert passes_with_a_step(value=1, dual_value=1)
    assert not passes_with_a_step(value=1.1, dual_value=1)


def test_a_step_that_gains_nothing_proves_nothing_without_its_lower_bound():
    assert not passes_with_a_step(value=1, dual_value=0.9)


# ---- The rule by values. test_general_kkt.py has its other conditions.


def test_a_huge_x_does_not_pass_where_the_problem_is_unbounded():
    def passes(slope):
        """f is flat along (1, 1) but for this slope, which is tiny beside the terms of Mx."""
        problem = flat_along_the_diagonal(q=[-1, 1 + slope])
        return accepts(problem, [1e13 + 1, 1e13], 1, 0)

    assert passes(slope=0)
    assert not passes(slope=-0.01)


# ---- What the built-in problems add to the rule for quadratic programmes


def test_a_twin_svms_gradient_must_be_small_beside_its_objective():
    """The second feature is huge, and so are the terms that its equation's error is held against.

    The solution is w = (−1, 0) and t = 0, with a multiplier of ¼ for each point of the second
    class.
    """
    problem = TwinSvm([[0, 0]], [[1, 1e6], [1, -1e6]], c=0.5)
    assert accepts(problem, [0, 0], [-1, 0, 0], [0.25, 0.25])
    assert not accepts(problem, [0, 0], [-1, 0, 0], [0.25 + 1e-7, 0.25 - 1e-7])


def test_a_point_of_a_working_set_passes_only_without_violators():
    columns = 3000
    problem = ConstrainedLasso(sparse.eye_array(5, columns).toarray(), [3, 0, 0, 0, 0], gamma=1)
    assert problem.suits_working_set
    z = np.append(2, np.zeros(columns - 1))
    x = problem.b - problem.B @ z
    y = np.zeros(len(x))
    assert accepts(problem, x, z, y, notes={"violators": 0})
    assert not accepts(problem, x, z, y, notes={"violators": 1})
    assert not accepts(problem, x, 0.9 * z, y, notes={"violators": 0})


# ---- The agent's problem


def test_an_agent_must_spend_its_wealth_and_spend_it_well():
    agent = AgentProblem(prices=[1, 1], endowment=[1, 1])  # u = √(x₁x₂), and the wealth is 2
    assert accepts(agent, [1, 1])
    assert not accepts(agent, [1, 2])  # whose duality gap is 0
    assert not accepts(agent, [0.99, 1.01])  # which is on the budget


# ---- A smooth function on a box, or on the semidefinite cone


def nearest_to(target, start):
    return ConvexProgram(lambda x: np.sum((x - target) ** 2) / 2, lambda x: x - target, start)


def test_a_gradient_must_be_small_beside_its_own_change():
    assert accepts(nearest_to(2 + 1.5 * TOL, start=[1.0]), 2)
    assert not accepts(nearest_to(2 + 3 * TOL, start=[1.0]), 2)


def test_a_bound_holds_only_against_a_gradient_that_pushes_into_it():
    assert accepts(nearest_to(-1, start=[1.0]), 0)
    assert not accepts(nearest_to(1, start=[1.0]), 0)


def test_a_gradient_that_has_overflowed_is_no_evidence():
    def with_gradient(gradient):
        return ConvexProgram(lambda x: 0.0, lambda x: np.array([gradient(x[0])]), [5.0])

    assert not accepts(with_gradient(lambda x: np.inf if x < 1 else 1.0), 0)
    assert not accepts(with_gradient(lambda x: 1.0 if x in (2, 5) else np.inf), 2)


def test_a_projected_gradient_step_must_hardly_move_a_matrix():
    target = np.diag([2.0, -1.0])
    problem = nearest_to(target, start=np.eye(2))
    assert accepts(problem, np.diag([2.0, 0.0]))
    assert not accepts(problem, np.diag([2.001, 0.0]))


def test_a_change_of_the_gradient_that_has_overflowed_excuses_no_matrix():
    identity = np.eye(2)

    def gradient(X):
        return identity if np.array_equal(X, identity) else np.full((2, 2), np.inf)

    assert not accepts(ConvexProgram(np.trace, gradient, identity), identity)
