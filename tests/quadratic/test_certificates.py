"""Proofs of infeasibility and unboundedness, on forms that are small enough to judge by eye."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize

from ripadm.quadratic import certificates
from ripadm.quadratic.form import QuadraticForm


def form_of(C, lower=-np.inf, upper=np.inf, *, q=0, P=None, gamma=0):
    """Build a form from lists. By default its objective is 0."""
    rows, variables = np.shape(C)
    if P is None:
        P = np.zeros((variables, variables))
    return QuadraticForm(
        P=np.array(P, float),
        q=np.full(variables, q, float),
        gamma=np.full(variables, gamma, float),
        C=np.array(C, float),
        lower=np.full(rows, lower, float),
        upper=np.full(rows, upper, float),
    )


@pytest.fixture
def propose(monkeypatch):
    """Make the next linear programme give a chosen answer. Later ones are really solved."""
    linprog = optimize.linprog

    def choose(answer):
        def once(*arguments, **options):
            monkeypatch.setattr(optimize, "linprog", linprog)
            return SimpleNamespace(x=np.array(answer, float), status=0)

        monkeypatch.setattr(optimize, "linprog", once)

    return choose


# ---- Infeasible


@pytest.mark.parametrize("size", [1e-12, 1, 1e12])
def test_a_narrow_conflict_is_proven_at_any_size(size):
    form = form_of([[1], [1]], lower=[size, -np.inf], upper=[np.inf, size * (1 - 1e-6)])
    assert certificates.status(form) == "infeasible"


def test_a_conflict_is_proven_among_lower_bounds_or_upper_bounds_alone():
    assert certificates.infeasible(form_of([[1], [-1]], lower=1))
    assert certificates.infeasible(form_of([[1], [-1]], upper=-1))


def test_a_single_feasible_point_is_enough():
    assert not certificates.infeasible(form_of([[1], [-1]], upper=[1, -1]))


def test_a_bound_is_forgiven_only_if_it_is_rounding():
    C = [[1, 0], [-1, 0], [0, 1]]
    assert not certificates.infeasible(form_of(C, upper=[-6e-17, 0, 1]))
    assert certificates.infeasible(form_of(C, upper=[-1e-11, 0, 1]))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_row_that_nothing_cancels_proves_nothing(propose, sign):
    propose([1])
    assert not certificates.infeasible(form_of([[sign]], upper=-1))


def test_rows_that_only_nearly_cancel_prove_nothing(propose):
    # The two rows meet, far away.
    form = form_of([[1, 1], [-1, -1 - 1e-10]], upper=-1)
    propose([1, 1])
    assert not certificates.infeasible(form)


@pytest.mark.parametrize("overlap", [1, 0, -1e-15])
def test_bounds_that_conflict_by_no_more_than_rounding_prove_nothing(propose, overlap):
    propose([1, 1])
    assert not certificates.infeasible(form_of([[1], [-1]], upper=[1 + overlap, -1]))


def test_a_negative_multiplier_proves_nothing(propose):
    propose([1, -1])
    assert not certificates.infeasible(form_of([[1], [1]], upper=[-2, -1]))


# ---- Unbounded


def test_a_ray_comes_in_the_forms_own_units():
    form = form_of([[1, -1000]], lower=0, upper=0, q=[-1, 0])
    assert certificates.status(form) == "unbounded"
    ray = certificates.ray(form)
    assert ray[1] > 0
    assert ray[0] == pytest.approx(1000 * ray[1])


def test_a_form_without_bounds_can_have_a_ray():
    assert certificates.status(form_of([[1]], q=1)) == "unbounded"


def test_a_gentle_fall_is_a_ray():
    assert certificates.status(form_of([[1, -1]], 0, 0, q=[-1, 1 - 1e-6])) == "unbounded"


@pytest.mark.parametrize("q", [1, -1])
def test_curvature_ends_a_ray(q):
    assert certificates.status(form_of([[1]], q=q, P=[[1e-9]])) == ""


@pytest.mark.parametrize("q", [1, -1])
def test_a_far_bound_ends_a_ray(q):
    assert certificates.status(form_of([[1]], lower=-1e15, upper=1e15, q=q)) == ""


def test_the_1_norm_ends_a_ray_if_it_outweighs_the_fall():
    def along_the_diagonal(gamma):
        return certificates.status(form_of([[1, -1]], 0, 0, q=[-3, 0], gamma=gamma))

    assert along_the_diagonal(gamma=1.4) == "unbounded"
    assert along_the_diagonal(gamma=1.6) == ""


@pytest.mark.parametrize("excess", [1, 1e-10])
def test_a_direction_that_leaves_the_constraints_proves_nothing(propose, excess):
    propose([1, 1 - excess])
    assert certificates.ray(form_of([[1, -1]], upper=0, q=-1)) is None


@pytest.mark.parametrize("fall", [0, 1e-15])
def test_a_direction_that_falls_by_no_more_than_rounding_proves_nothing(propose, fall):
    propose([1, 1 - fall])
    assert certificates.ray(form_of([[1, -1]], 0, 0, q=[-1, 1])) is None


@pytest.mark.parametrize("conflict", [1, 1e-8])
def test_a_falling_direction_without_a_feasible_point_is_no_ray(conflict):
    form = form_of([[1, 0], [-1, 0]], upper=[1 - conflict, -1], q=[0, 1])
    assert certificates.ray(form) is None
    assert certificates.status(form) == "infeasible"


def test_a_ray_needs_a_feasible_point_even_if_infeasibility_is_not_proven(monkeypatch):
    monkeypatch.setattr(certificates, "infeasible", lambda form: False)
    assert certificates.ray(form_of([[1, 0], [-1, 0]], upper=-1, q=[0, 1])) is None


def test_a_proof_of_infeasibility_overrules_a_point_that_seems_feasible(monkeypatch):
    monkeypatch.setattr(certificates, "infeasible", lambda form: True)
    assert certificates.ray(form_of([[1]], q=1)) is None


def test_least_squares_with_a_linear_term_can_be_unbounded():
    # min ½(u₁ − 1)² − u₂ subject to u ≥ 0.
    form = QuadraticForm(
        P=np.array([[1.0, 0.0]]),
        d=np.ones(1),
        q=np.array([0.0, -1.0]),
        gamma=np.zeros(2),
        C=np.eye(2),
        lower=np.zeros(2),
        upper=np.full(2, np.inf),
    )
    assert certificates.status(form) == "unbounded"
