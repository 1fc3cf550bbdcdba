"""`QuadraticProgram` with parts left out, and solved again from an earlier result."""

import numpy as np
import pytest
from scipy import sparse

from ripadm import InputError, QuadraticProgram, methods, solve

P = np.array([[2.0, 1], [1, 2]])
Q = [-3, 0]
FREE_SOLUTION = [2, -1]


@pytest.mark.parametrize(
    "constraints",
    [
        (),
        (None, None, None),
        (None, -np.inf, np.inf),
        (np.zeros((0, 2)),),
        (sparse.csc_matrix((0, 2)), np.zeros(0), np.zeros(0)),
        ([], [], []),
    ],
)
def test_a_programme_needs_no_constraint(constraints):
    result = solve(QuadraticProgram(P, Q, *constraints))
    assert result.status == "converged"
    assert result.z == pytest.approx(FREE_SOLUTION)
    assert result.x.shape == result.y.shape == (0,)


@pytest.mark.parametrize("method", sorted(set(methods.names("separable")) - {"ripadm-kl"}))
def test_each_method_solves_a_programme_without_constraints(method):
    result = solve(QuadraticProgram(P, Q), method)
    assert result.status == "converged"
    assert result.z == pytest.approx(FREE_SOLUTION, abs=1e-4)


def test_a_programme_without_constraints_has_an_optimum_and_takes_a_start():
    problem = QuadraticProgram(2 * sparse.eye_array(300), np.ones(300))
    assert problem.optimum() == pytest.approx(-75)
    assert solve(problem, "adm", start=solve(problem)).objective == pytest.approx(-75)


def test_a_programme_without_constraints_can_be_unbounded():
    assert solve(QuadraticProgram(np.diag([1, 0]), [1, 1])).status == "unbounded"


def test_none_is_no_bound_on_that_side():
    assert solve(QuadraticProgram(P, Q, np.eye(2), None, [1, 1])).z == pytest.approx([1, -0.5])
    assert solve(QuadraticProgram(P, Q, np.eye(2), [0, 0], None)).z == pytest.approx([1.5, 0])


def test_bounds_without_rows_are_refused():
    with pytest.raises(InputError, match="give the identity matrix as A"):
        QuadraticProgram(P, Q, lower=[0, 0])


def test_a_negative_entry_on_a_diagonal_is_refused():
    with pytest.raises(InputError, match="semidefinite"):
        QuadraticProgram(np.diag([1, -1]), Q)


@pytest.mark.parametrize("size", [30, 300])  # a dense form and a sparse one
@pytest.mark.parametrize("change", [1e-3, 0.2])
def test_a_start_with_nearly_the_right_active_rows_needs_only_an_exact_solve(size, change):
    def projection(point, bound):
        identity = sparse.eye_array(size)
        return QuadraticProgram(identity, -point, identity, -bound, bound)

    rng = np.random.default_rng(0)
    point = rng.normal(size=size)
    moved = point + change * rng.normal(size=size)
    result = solve(projection(moved, 1 + change), start=solve(projection(point, 1)))
    assert result.method == "an exact solve"
    assert result.z == pytest.approx(moved.clip(-1 - change, 1 + change))


def test_a_start_that_is_no_help_does_no_harm(monkeypatch):
    monkeypatch.setattr("ripadm.methods.auto.GUESSES_FROM_THE_START", 1)
    other = solve(QuadraticProgram(P, [3, 0], np.eye(2), lower=0))
    result = solve(QuadraticProgram(P, Q, np.eye(2), lower=0), start=other)
    assert result.method.startswith("PMM")
    assert result.z == pytest.approx([1.5, 0])
