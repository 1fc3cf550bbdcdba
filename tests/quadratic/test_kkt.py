"""The KKT test on tiny forms, at points whose errors are known by hand.

Most tests give a point just inside one limit and one just outside it, with all else exact.
"""

import numpy as np
import pytest

from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.kkt import KktTest

TOL = 1e-6
SQUARED_DIFFERENCE = [[1, -1], [-1, 1]]  # the Hessian of ½(u₁ − u₂)²


def form_of(P, q, *, gamma=0, C=None, lower=-np.inf, upper=np.inf, d=None, r=0.0):
    """Build a form from lists. By default it has one row, without bounds."""
    if C is None:
        C = np.ones((1, len(q)))
    return QuadraticForm(
        P=np.array(P, float),
        q=np.array(q, float),
        gamma=np.full(len(q), gamma, float),
        C=np.array(C, float),
        lower=np.full(len(C), lower, float),
        upper=np.full(len(C), upper, float),
        d=None if d is None else np.array(d, float),
        r=r,
    )


def accepted(form, u, y=(0,), tol=TOL):
    """Return the u and y that pass, as lists, or None."""
    found = KktTest(form, tol)(np.array(u, float), np.array(y, float))
    if found is None:
        return None
    return found[0].tolist(), found[1].tolist()


# ---- The rows


@pytest.mark.parametrize("sign", [1, -1])
def test_a_row_may_be_violated_by_the_tolerance_of_its_terms(sign):
    def violated_by(error):
        u = sign * (1 + error)
        return accepted(form_of([[1]], [-u], lower=-1, upper=1), [u])

    # The row's terms, u and the bound, add up to 2.
    assert violated_by(1.5 * TOL)
    assert not violated_by(3 * TOL)


def test_a_large_row_does_not_loosen_a_small_one():
    u = np.array([1e6, 1.001])
    assert not accepted(form_of(np.eye(2), -u, C=np.eye(2), upper=[2e6, 1]), u, [0, 0])


def difference_of_large_terms(bound, error):
    """Test a point near (1e5, 1e5) that misses u₁ − u₂ = bound by `error`."""
    u = np.array([1e5 + bound + error, 1e5])
    return accepted(form_of(np.eye(2), -u, C=[[1, -1]], lower=bound, upper=bound), u)


def test_large_terms_that_cancel_do_not_swamp_a_bound():
    assert difference_of_large_terms(bound=1, error=500 * TOL)
    assert not difference_of_large_terms(bound=1, error=2000 * TOL)


@pytest.mark.parametrize("bound", [0, 1e-6])
def test_a_row_with_next_to_no_bound_is_judged_by_its_terms(bound):
    assert difference_of_large_terms(bound, error=1e5 * TOL)
    assert not difference_of_large_terms(bound, error=4e5 * TOL)


def test_a_bound_is_ignored_only_if_it_is_rounding():
    def at_zero_below(bound):
        form = form_of(np.eye(2), [-1, 0], C=np.eye(2), lower=[0.5, bound])
        return accepted(form, [1, 0], [0, 0])

    assert at_zero_below(6e-17)
    assert not at_zero_below(1e-11)


def test_could_pass_refuses_only_what_no_zeros_can_mend():
    test = KktTest(form_of(np.eye(2), [0, 0], C=np.eye(2), lower=[1, 0]), TOL)
    assert test.could_pass(np.array([1, -1e-9]))
    assert not test.could_pass(np.array([0.999, 0]))


# ---- The multipliers


@pytest.mark.parametrize(
    ("sign", "right", "wrong"), [(1, "upper", "lower"), (-1, "lower", "upper")]
)
def test_a_multiplier_must_have_the_sign_of_its_bound(sign, right, wrong):
    # u = y = ±1 is stationary for ½u² ∓ 2u.
    assert accepted(form_of([[1]], [-2 * sign], **{right: sign}), [sign], [sign])
    assert not accepted(form_of([[1]], [-2 * sign], **{wrong: sign}), [sign], [sign])


@pytest.mark.parametrize("sign", [1, -1])
def test_a_row_with_a_slack_cannot_use_a_multiplier(sign):
    # The first variable is so large that the gap does not show this.
    form = form_of(np.eye(2), [-1e5, -2 * sign], C=[[0, 1]], lower=-5, upper=5)
    assert not accepted(form, [1e5, sign], [sign])


@pytest.mark.parametrize("bound", [0, 0.5])
def test_a_vanishing_multiplier_is_set_to_zero(bound):
    assert accepted(form_of([[1]], [-1], lower=bound), [1], [-1e-9]) == ([1], [0])


def test_a_vanishing_slack_is_set_to_zero():
    assert accepted(form_of([[1]], [1], lower=0), [1e-9], [-1]) == ([0], [-1])


def test_a_point_with_new_zeros_is_tested_again():
    assert not accepted(form_of([[1]], [-1], lower=0), [-1e-9])


# ---- Stationarity. The error is in a small variable, so that the gap does not show it.


def test_stationarity_holds_to_the_tolerance_of_each_variables_own_terms():
    form = form_of(np.eye(2), [-1, -1e-3])
    # The second equation's terms, u₂ and q₂, add up to 2·u₂.
    assert accepted(form, [1, 1e-3 * (1 + 1.5 * TOL)])
    assert not accepted(form, [1, 1e-3 * (1 + 3 * TOL)])


def test_least_squares_is_judged_by_the_misfit_and_not_by_the_data():
    form = form_of(np.eye(2), [0, 0], d=[1e3, 11], gamma=[0, 1])
    # At u₂ = 10 the terms are γ = 1 and the misfit 1, and not u₂ and d₂.
    assert accepted(form, [1e3, 10 + 1.5 * TOL])
    assert not accepted(form, [1e3, 10 + 3 * TOL])


def test_a_perfect_fit_passes_once_it_is_close():
    form = form_of(np.eye(2), [0, 0], d=[1e3, 1])
    assert accepted(form, [1e3, 1 + 1e-10])
    assert not accepted(form, [1e3, 1 + 1e-9])


def test_the_1_norm_holds_a_variable_at_zero_only_against_a_smaller_gradient():
    assert accepted(form_of([[1]], [0.99], gamma=1), [0])
    assert not accepted(form_of([[1]], [1.01], gamma=1), [0])


@pytest.mark.parametrize("sign", [1, -1])
def test_the_1_norm_pulls_towards_zero(sign):
    form = form_of([[1]], [-3 * sign], gamma=1)
    assert accepted(form, [2 * sign])
    assert not accepted(form, [4 * sign])


def test_a_vanishing_variable_of_the_1_norm_is_set_to_zero():
    assert accepted(form_of(np.eye(2), [-2, 0.5], gamma=1), [1, 1e-9]) == ([1, 0], [0])


def test_the_terms_of_an_equation_without_a_constant_are_set_to_zero():
    form = form_of(np.eye(2), [-1, 0], C=[[0, 1]], lower=0, upper=0)
    assert accepted(form, [1, 0], [1e-9]) == ([1, 0], [0])
    assert accepted(form_of(np.eye(2), [-1, 0]), [1, 1e-9]) == ([1, 0], [0])


def test_an_equation_is_ignored_only_if_it_is_rounding():
    assert accepted(form_of(np.eye(2), [-1, 1e-17]), [1, 0])
    assert not accepted(form_of(np.eye(2), [-1, 1e-9]), [1, 0])


def test_rounding_and_no_more_is_allowed_at_any_tolerance():
    form = form_of(np.eye(2), [-1, -1e-3])
    assert accepted(form, [1 + 1e-15, 1e-3], tol=1e-20)
    assert not accepted(form, [1, 1e-3 * (1 + 1e-12)], tol=1e-20)


# ---- The duality gap. Each equation passes by itself.


@pytest.mark.parametrize("r", [0, 1e20])
def test_errors_in_stationarity_must_be_small_beside_the_objective(r):
    # The optimum is −½, wherever u₁ − u₂ = 1. The gap is 2·100·error.
    form = form_of(SQUARED_DIFFERENCE, [-1, 1], r=r)
    assert accepted(form, [101 + TOL / 1000, 100])
    assert not accepted(form, [101 + TOL / 100, 100])


def test_slacks_must_be_small_beside_the_objective():
    # The optimum is −1000 + 999, and the gap is the first row's slack.
    form = form_of(np.zeros((2, 2)), [-1, 1], C=np.eye(2), lower=[0, 999], upper=[1000, 2000])
    assert accepted(form, [1000 - TOL / 2, 999], [1, -1])
    assert not accepted(form, [1000 - 2 * TOL, 999], [1, -1])


@pytest.mark.parametrize("r", [0, 0.5, 1e20])
def test_a_constant_neither_tightens_nor_loosens_the_gap(r):
    assert accepted(form_of([[1]], [-1], r=r), [1 + TOL / 10])
    assert not accepted(form_of([[1]], [-1], r=r), [1 + TOL])


def test_an_optimum_of_zero_can_be_reached():
    assert accepted(form_of([[1]], [-1], r=0.5), [1 + 1e-11])


def test_a_point_far_along_a_ray_is_refused():
    assert not accepted(form_of(SQUARED_DIFFERENCE, [-1, -1]), [1e16, 1e16])


def test_a_point_that_is_not_a_number_is_refused():
    assert not accepted(form_of([[1]], [-1]), [np.nan])


@pytest.mark.parametrize(("curvature", "multiplier"), [(0, 0), (1, 2.5e29)])
def test_a_point_so_far_out_that_rounding_hides_a_conflict_is_refused(curvature, multiplier):
    # The last two rows are at least 1 each, and add up to the first, which is at most 1.99.
    form = QuadraticForm(
        P=curvature * np.outer([1.0, -1, 0], [1.0, -1, 0]),
        q=np.zeros(3),
        gamma=np.zeros(3),
        C=np.array([[1.0, 1, 1], [1, 0, 0], [0, 1, 1]]),
        lower=np.array([-np.inf, 1, 1]),
        upper=np.array([1.99, np.inf, np.inf]),
    )
    u = np.array([1.0, 1e14, -1e14])
    assert KktTest(form, tol=1e-6)(u, multiplier * np.array([1.0, -1, -1])) is None
