"""The statements' formulas, against values worked by hand and against other sources."""

from functools import partial
from itertools import islice

import cvxpy as cp
import numpy as np
import pytest

from ripadm import ConstrainedLasso, ConvexProgram, Iterate
from ripadm.benchmark.theory import (
    instances,
    proposition_2_5,
    proposition_3_4,
    runs,
    step_errors,
    theorem_1_7,
)
from ripadm.benchmark.theory.inequality import Inequality
from ripadm.benchmark.theory.pairs import KULLBACK_LEIBLER, LOG_QUAD
from ripadm.methods.inexact import inexact_ripadm
from ripadm.methods.options import Options
from support import minimum, small_lasso, small_svm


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


def sides_of_definition_1_4(pair):
    a, b, c = np.random.default_rng(0).lognormal(size=(3, 1000, 1))
    left = np.sum((c - b) * pair.gradient(b, a), axis=1)
    right = pair.H(c, a) - pair.H(c, b) - pair.kappa * pair.H(b, a)
    return left, right


def test_log_quad_is_a_compatible_pair():
    left, right = sides_of_definition_1_4(LOG_QUAD)
    assert np.all(left <= right)


def test_kullback_leibler_meets_the_definition_with_equality():
    left, right = sides_of_definition_1_4(KULLBACK_LEIBLER)
    assert left == pytest.approx(right)


def test_saddle_points_are_cvxpys():
    for instance in instances.separable_instances():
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


def test_recovered_errors_are_not_above_those_that_the_method_reports():
    problem = small_lasso(1)
    points = islice(inexact_ripadm(problem, Options()), 20)
    reported = np.array([point.notes["z_error"] for point in points])
    run = runs.record(problem, "ripadm-inexact", LOG_QUAD, 1.0, 1.0, 20)
    errors = step_errors.recover(run, partial(step_errors.lasso_error, problem))
    recovered = np.linalg.norm(errors.b, axis=1)
    assert np.all(recovered > 0)
    assert np.all(recovered <= reported + 1e-12)


def test_violation_is_a_failure_beyond_rounding_or_a_nan():
    lesser = np.array([0.5, 1 + 1e-11, 1 + 1e-9, np.nan])
    assert Inequality(lesser, np.ones(4), scale=1.0).violations() == 2


def test_tightness_ignores_iterations_that_are_down_to_rounding():
    found = Inequality(np.array([1.0, 3.0, 2e-15]), np.array([4.0, 4.0, 1e-15]), scale=1.0)
    assert found.tightness() == 0.75
