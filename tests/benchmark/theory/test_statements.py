"""The statements' formulas, against values worked by hand and against other sources."""

from functools import partial
from itertools import islice

import cvxpy as cp
import numpy as np
import pytest

from ripadm import ConstrainedLasso, ConvexProgram, Iterate, solve
from ripadm.benchmark.theory import (
    added_errors,
    checks,
    instances,
    planted,
    proposition_2_5,
    proposition_3_4,
    runs,
    step_errors,
    theorem_1_7,
)
from ripadm.benchmark.theory.inequality import Inequality
from ripadm.benchmark.theory.pairs import KULLBACK_LEIBLER, LOG_QUAD, double_regularisation, squares
from ripadm.benchmark.theory.results import THESIS_PROBLEMS
from ripadm.benchmark.theory.step_errors import StepErrors
from ripadm.methods.inexact import inexact_ripadm
from ripadm.methods.options import Options
from support import minimum, small_lasso, small_svm


@pytest.fixture(scope="module")
def separable():
    return instances.separable_instances()


def column(*values):
    return np.array(values, dtype=float)[:, None]


def made_up_run(rho):
    """Three iterates for the constraint x + 2z = 3, with λ = 2. They follow no method."""
    problem = ConstrainedLasso([[1]], [0], [[2]], [3])
    x = column(4, 2, 1)
    z = column(1, 3, 2)
    y = column(5, 1, 3)
    return runs.Run(problem, LOG_QUAD, 2.0, rho, x, z, y)


MADE_UP_SADDLE = Iterate(x=np.array([3.0]), z=np.array([0.0]), y=np.array([2.0]))


def test_terms_of_proposition_2_5_are_those_worked_by_hand():
    run = made_up_run(rho=1)
    energy = [(1.5 + 1 + 9) / 4 + 4, (1.5 + 9 + 1) / 4 + 36, (6 + 4 + 1) / 4 + 16]
    fall = [(2 + 4) / 4 + 1, (0.5 + 1) / 4 + 16]
    assert proposition_2_5.energy(run, MADE_UP_SADDLE) == pytest.approx(energy)
    assert proposition_2_5.guaranteed_fall(run) == pytest.approx(fall)


def test_terms_of_proposition_3_4_are_those_worked_by_hand():
    run = made_up_run(rho=0.5)  # so τ = 1
    energy = [(1.5 + 9 + 2 + 4) / 4 + 36 + 25, (6 + 4 + 2 + 1) / 4 + 16 + 4]
    fall = [(0.5 + 1) / 4 + 0.75 * 4 + 2 * 0.25 * 4]
    assert proposition_3_4.energy(run, MADE_UP_SADDLE) == pytest.approx(energy)
    assert proposition_3_4.guaranteed_fall(run) == pytest.approx(fall)


def test_error_terms_of_proposition_3_4_are_those_worked_by_hand():
    run = made_up_run(rho=0.5)
    errors = StepErrors(a=column(11, 7), b=column(2, 5))
    error_terms = 7 * (1 - 3) + 5 * (2 - 0)
    extra_term = (5 - 2) * (2 - 3)
    exact = proposition_3_4.inequality(run, MADE_UP_SADDLE)
    whole = proposition_3_4.inequality(run, MADE_UP_SADDLE, errors)
    without = proposition_3_4.without_extra_term(run, MADE_UP_SADDLE, errors)
    assert whole.greater - exact.greater == pytest.approx([error_terms + extra_term])
    assert without.greater - exact.greater == pytest.approx([error_terms])


def test_errors_beyond_their_limits_are_shortened_and_the_others_kept():
    run = made_up_run(rho=1)  # x is 2 and then 1, and z is 3 and then 2
    errors = StepErrors(a=column(-1, 0.02), b=column(0.03, 0.02))
    limited = step_errors.within_limits(run, errors)
    assert limited.a == pytest.approx(column(-0.1 / 2, 0.02))
    assert limited.b == pytest.approx(column(0.03, 0.1 / 4 / 2))


@pytest.mark.parametrize("rho", [0.01, 0.3, 0.99, 1, 1.3, 1.618])
def test_tau_makes_both_factors_nonnegative_in_the_proven_range(rho):
    tau = proposition_3_4.tau(rho)
    assert (rho - 1) ** 2 <= tau**2 < 2 - rho


def test_theorem_1_7_takes_the_point_with_the_tightest_bound():
    problem = ConvexProgram(lambda x: x @ x / 2, lambda x: x, [4.0])
    found = theorem_1_7.inequality(problem, LOG_QUAD, 0.5, column(4, 3, 2), np.zeros(1))
    # For n = 1, x² gives 2.5 ≤ 6/0.5, and the minimiser only 4.5 ≤ 24/0.5.
    assert found.lesser == pytest.approx([2.5, 2])
    assert found.greater == pytest.approx([6 / 0.5, 24 / 1.5])


POSITIVE_POINTS = np.random.default_rng(0).lognormal(size=(3, 1000, 1))


def sides_of_definition_1_4(pair, points=POSITIVE_POINTS):
    a, b, c = points
    left = np.sum((c - b) * pair.gradient(b, a), axis=1)
    right = pair.H(c, a) - pair.H(c, b) - pair.kappa * pair.H(b, a)
    return left, right


def test_log_quad_is_a_compatible_pair():
    left, right = sides_of_definition_1_4(LOG_QUAD)
    assert np.all(left <= right)


def test_kullback_leibler_meets_the_definition_with_equality():
    left, right = sides_of_definition_1_4(KULLBACK_LEIBLER)
    assert left == pytest.approx(right)


@pytest.mark.parametrize("lower", [-1, -np.inf])
@pytest.mark.parametrize("upper", [3, np.inf])
def test_double_regularisation_is_a_compatible_pair(lower, upper):
    a, b, c = np.random.default_rng(0).uniform(-1, 3, size=(3, 1000, 1))
    c[:200] = np.where(c[:200] < 1, -1, 3)  # c may lie on a bound
    left, right = sides_of_definition_1_4(double_regularisation(lower, upper), (a, b, c))
    assert np.all(left <= right + 1e-9)  # a c on a bound can give equality


def test_double_regularisation_lies_between_the_limits_of_section_1_3_3():
    u, v = np.random.default_rng(0).uniform(-1, 3, size=(2, 1000))
    derivative = double_regularisation(-1, 3).gradient(u, v) - 2 * (u - v)
    assert np.all((u - v) * (v + 1) / (u + 1) <= derivative + 1e-9)
    assert np.all(derivative - 1e-9 <= (u - v) * (3 - v) / (3 - u))


def test_double_regularisation_is_infinitely_steep_at_both_bounds():
    near_the_bounds = np.array([-1 + 1e-9, 3 - 1e-9])
    slopes = double_regularisation(-1, 3).gradient(near_the_bounds, np.ones(2))
    assert slopes == pytest.approx([-4e9, 4e9], rel=1e-5)


@pytest.mark.parametrize(
    "make", [planted.on_the_orthant, planted.on_a_wide_box, planted.on_a_narrow_box]
)
def test_planted_saddle_point_is_cvxpys(make):
    programme = make()
    problem = programme.problem
    x = cp.Variable(len(problem.q), bounds=[problem.lower, problem.upper])
    z = cp.Variable(len(programme.h))
    link = problem.A @ x + problem.B @ z == problem.b
    minimum(cp.quad_form(x, problem.M) / 2 + problem.q @ x + programme.h @ z, [link])
    np.testing.assert_allclose(programme.saddle.x, x.value, atol=1e-4)
    np.testing.assert_allclose(programme.saddle.z, z.value, atol=1e-4)
    np.testing.assert_allclose(programme.saddle.y, link.dual_value, atol=1e-4)


def test_computed_saddle_points_are_cvxpys(separable):
    for instance in (one for one in separable if one.kind != "planted-qp"):
        problem = instance.problem
        x = cp.Variable(len(problem.b), nonneg=True)
        z, g = problem.g_expression()
        link = x + problem.B @ z == problem.b
        minimum(problem.M / 2 * cp.sum_squares(x) + g, [link])
        np.testing.assert_allclose(instance.saddle.z, z.value, atol=1e-5)
        np.testing.assert_allclose(instance.saddle.y, link.dual_value, atol=1e-5)


@pytest.mark.parametrize("pair", [LOG_QUAD, KULLBACK_LEIBLER], ids=lambda pair: pair.name)
@pytest.mark.parametrize(
    ("problem", "shortest_error"),
    [
        (small_lasso(1, beta=0.5), step_errors.lasso_error),
        (small_svm(1), step_errors.twin_svm_error),
    ],
    ids=["lasso", "twin svm"],
)
def test_exact_steps_have_no_error(problem, shortest_error, pair):
    run = runs.record(problem, "ripadm", pair, 0.7, 1.0, 20)
    errors = step_errors.recover(run, partial(shortest_error, problem))
    assert np.abs(errors.a).max() < 1e-8
    assert np.abs(errors.b).max() < 1e-8


def test_added_errors_are_those_that_the_iterates_show(separable):
    for instance in separable:
        pair = instance.pairs[0]
        run, added = added_errors.record(instance.problem, pair, 0.03, 1.6, 4)
        recovered = step_errors.recover(run, instance.shortest_error)
        np.testing.assert_allclose(recovered.a, added.a, atol=1e-6)
        if instance.kind == "planted-qp":  # elsewhere, another subgradient may give a smaller b
            np.testing.assert_allclose(recovered.b, added.b, atol=1e-6)


@pytest.mark.parametrize("rho", checks.RHOS)
def test_added_errors_keep_kullback_leibler_clear_of_underflow(rho, separable):
    """If they did not, H(x̄, x) would be wrong, and a right method could seem to be wrong."""
    penalty = checks.HIGHEST_KL_PENALTY_WITH_ADDED_ERRORS
    for instance in (one for one in separable if KULLBACK_LEIBLER in one.pairs):
        run, _ = added_errors.record(
            instance.problem, KULLBACK_LEIBLER, penalty, rho, checks.ADDED_ERROR_ITERATIONS
        )
        assert run.x[:, instance.saddle.x > 1e-9].min() > 1e-100


def test_recovered_x_errors_are_those_that_the_method_reports():
    programme = planted.on_the_orthant()
    points = islice(inexact_ripadm(programme.problem, Options(penalty=0.1)), 5)
    reported = [point.notes["x_error"] for point in points]
    run = runs.record(programme.problem, "ripadm-inexact", LOG_QUAD, 0.1, 1.0, 5)
    errors = step_errors.recover(run, programme.shortest_error)
    assert np.linalg.norm(errors.a, axis=1) == pytest.approx(reported)


def test_recovered_errors_are_not_above_those_that_the_method_reports():
    problem = small_lasso(1)
    points = islice(inexact_ripadm(problem, Options()), 20)
    reported = np.array([point.notes["z_error"] for point in points])
    run = runs.record(problem, "ripadm-inexact", LOG_QUAD, 1.0, 1.0, 20)
    errors = step_errors.recover(run, partial(step_errors.lasso_error, problem))
    recovered = np.linalg.norm(errors.b, axis=1)
    assert np.all(recovered > 0)
    assert np.all(recovered <= reported + 1e-12)


def test_iterates_come_within_rounding_of_both_bounds_of_the_narrow_box():
    problem = planted.on_a_narrow_box().problem
    pair = double_regularisation(problem.lower, problem.upper)
    x = runs.record(problem, "ripadm", pair, 1.0, 1.0, checks.EXACT_ITERATIONS_WITHOUT_X_FORMULA).x
    assert 0 < (x - problem.lower).min() < 1e-15
    assert 0 < (problem.upper - x).min() < 1e-15


def test_inexact_method_on_a_box_nears_the_saddle_point_as_theorem_3_1_says():
    programme = planted.on_a_narrow_box()
    points = inexact_ripadm(programme.problem, Options(penalty=4.0, rho=1.6))
    last = next(islice(points, 450, None))
    for found, planted_part in zip(last[:3], programme.saddle[:3], strict=True):
        np.testing.assert_allclose(found, planted_part, atol=1e-5)


@pytest.mark.filterwarnings("ignore:rho=1.62 is outside")
def test_ripadm_converges_just_outside_the_proven_range(separable):
    for instance in (one for one in separable if one.kind in THESIS_PROBLEMS):
        result = solve(instance.problem, method="ripadm", penalty=1, rho=1.62, tol=1e-6)
        assert result.status == "converged"


def test_2_16_fails_as_printed_and_holds_with_its_term_inside_the_bracket(separable):
    """With λ = 1, and the saddle point as x and z. The constraint is x + Bz = b."""
    problem = separable[0].problem
    saddle = separable[0].saddle
    run = runs.record(problem, "ripadm", LOG_QUAD, 1.0, 1.0, 300)
    x, z, Bz, H = run.x, run.z, run.Bz, LOG_QUAD.H
    best_Bz = problem.B @ saddle.z

    def lagrangian(x, z, y):
        return problem.objective(Iterate(x, z, y)) + y @ problem.residual(x, z)

    points = zip(x[1:], z[1:], run.y[:-1], strict=True)
    left = np.array([lagrangian(*point) - problem.objective(saddle) for point in points])
    of_x_step = squares(saddle.x + Bz[:-1] - problem.b) - squares(x[1:] + Bz[:-1] - problem.b)
    of_z_step = squares(x[1:] + best_Bz - problem.b) - squares(x[1:] + Bz[1:] - problem.b)
    of_z_step -= squares(Bz[1:] - best_Bz)
    of_d = H(saddle.x, x[:-1]) - H(saddle.x, x[1:]) - LOG_QUAD.kappa * H(x[1:], x[:-1])
    of_z_term = squares(saddle.z - z[:-1]) - squares(saddle.z - z[1:]) - squares(z[1:] - z[:-1])
    others = (of_x_step + of_z_step + of_d + of_z_term) / 2
    disputed = squares(x[1:] - saddle.x)

    first_energy = proposition_2_5.energy(run, saddle)[0]
    assert Inequality(left, others - disputed, first_energy).violations() == 50
    assert Inequality(left, others - disputed / 2, first_energy).violations() == 0


def test_violation_is_a_failure_beyond_rounding_or_a_nan():
    lesser = np.array([0.5, 1 + 1e-11, 1 + 1e-9, np.nan])
    assert Inequality(lesser, np.ones(4), scale=1.0).violations() == 2


def test_iteration_is_counted_only_if_it_could_fail_or_did():
    lesser = np.array([1e-9, 1e-11, 1e-11, 0.0, np.nan])
    greater = np.array([1.0, 1e-11, 1.0, -1.0, 1.0])
    assert Inequality(lesser, greater, scale=1.0).above_rounding() == 3


def test_tightness_ignores_iterations_that_are_down_to_rounding():
    found = Inequality(np.array([1.0, 3.0, 2e-15]), np.array([4.0, 4.0, 1e-15]), scale=1.0)
    assert found.tightness() == 0.75
