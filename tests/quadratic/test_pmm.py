"""The solver of a form, and its polishing, on a problem that is solved by hand."""

from dataclasses import replace

import numpy as np
import pytest

from ripadm.quadratic import pmm
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.newton import AugmentedLagrangian
from ripadm.quadratic.polish import polish

# min ½‖u − d‖² + ‖u‖₁ subject to u₁ ≤ 1. This shrinks d by 1, and then clips its first entry.
LEAST_SQUARES = QuadraticForm(
    P=np.eye(3),
    d=np.array([4, 0.5, -3]),
    q=np.zeros(3),
    gamma=np.ones(3),
    C=np.eye(1, 3),
    lower=np.array([-np.inf]),
    upper=np.array([1.0]),
)
FORM = LEAST_SQUARES.expanded()
SOLUTION = [1, 0, -2]
MULTIPLIER = [2]


def test_expanding_keeps_the_objective_and_the_units():
    assert FORM.objective(np.array(SOLUTION)) == pytest.approx((9 + 0.25 + 1) / 2 + 3)
    assert FORM.units is LEAST_SQUARES.units


def test_the_minimizer_is_found_with_and_without_a_1_norm():
    assert pmm.minimizer(FORM, np.ones(3)) == pytest.approx(SOLUTION)
    smooth = replace(FORM, gamma=np.zeros(3))
    assert pmm.minimizer(smooth, np.ones(3)) == pytest.approx([1, 0.5, -3])


def test_polishing_mends_a_guess_that_is_nearly_right():
    u, y = polish(FORM, signs=np.array([1.0, 1, -1]), sides=np.zeros(1))
    assert u == pytest.approx(SOLUTION)
    assert y == pytest.approx(MULTIPLIER)


def test_a_lagging_row_gets_the_larger_penalty_and_backing_off_undoes_it():
    two_rows = replace(FORM, gamma=np.zeros(3), C=np.eye(2, 3), lower=np.ones(2), upper=np.ones(2))
    schedule = pmm.PenaltySchedule(AugmentedLagrangian(two_rows))
    first_penalties, first_weights = schedule.current()
    schedule.grow(residuals=np.array([1, 1]), u=np.ones(3))
    schedule.grow(residuals=np.array([1, 0.01]), u=np.ones(3))
    penalties, weights = schedule.current()
    assert penalties[0] > penalties[1] > first_penalties[1]
    assert np.all(weights < first_weights)

    schedule.back_off()
    lowered, _ = schedule.current()
    assert np.all(lowered <= first_penalties)
