"""The KKT rule for a g that is given by its values, at points whose errors are known by hand."""

import numpy as np
import pytest

from ripadm import Iterate, SeparableProblem, solve
from ripadm.inputs.errors import SubproblemError
from ripadm.stopping.general_kkt import GeneralKktRule
from support import flat_along_the_diagonal

TOL = 1e-6


def problem_of(b=2, q=-2, target=2, A=((1,),), M=((1,),), **boxes):
    """State min ½x² + qx + ½(z − target)² subject to x + z = b. By default x = z = y = 1."""

    def g(z):
        return (z[0] - target) ** 2 / 2

    def g_solver(H, c):
        return (target - c) / (1 + H[0])

    return SeparableProblem(A, [[1]], [b], g, g_solver=g_solver, M=M, q=np.ravel(q), **boxes)


def point_of(x, z, y):
    return Iterate(*(np.array(part, float, ndmin=1) for part in (x, z, y)))


def accepted(problem, x=1, z=1, y=1, tol=TOL):
    return problem.kkt_rule(tol)(point_of(x, z, y))


@pytest.mark.parametrize("shift", [0, 1e5])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("name", "size"), [("b", 2), ("q", 3), ("target", 3)])
def test_each_equation_holds_to_the_tolerance_of_its_terms(name, size, sign, shift):
    # These data put the error in the row, in x's equation and in z's. x and z have the length 1,
    # since each lies that far from its own term's minimum. So the row has two terms of size 1, and
    # each other equation has its slope, its curvature and y.
    def passes(error):
        data = {"b": 2 + 2 * shift, "q": -2 - shift, "target": 2 + shift}
        data[name] += sign * error
        return accepted(problem_of(**data), x=1 + shift, z=1 + shift)

    assert passes(0.6 * size * TOL)
    assert not passes(1.5 * size * TOL)


def test_large_terms_that_cancel_excuse_only_their_rounding():
    def missing_by(error):
        z = 1 - 1e5 + error
        return accepted(problem_of(b=1, q=-1e5, target=z), x=1e5, z=z, y=0)

    assert missing_by(1e-8)
    assert not missing_by(1e-7)


@pytest.mark.parametrize("box", [{"lower": 1.5}, {"upper": 0.5}])
def test_x_must_be_in_its_box(box):
    assert not accepted(problem_of(**box))


def test_a_bound_holds_x_only_against_a_gradient_that_pushes_into_it():
    assert accepted(problem_of(q=0, lower=1))
    assert not accepted(problem_of(q=-4, lower=1))
    assert accepted(problem_of(q=-4, upper=1))
    assert not accepted(problem_of(q=0, upper=1))


def test_a_bound_that_is_only_near_does_not_hold_x():
    assert not accepted(problem_of(q=0, lower=1 - 10 * TOL))


def test_a_bound_holds_z_only_against_a_gradient_that_pushes_into_it():
    assert accepted(problem_of(target=5, z_upper=1))
    assert not accepted(problem_of(target=0, z_upper=1))


def test_vanishing_entries_are_set_to_zero():
    assert accepted(problem_of(b=1, q=1), x=1e-9).x == [0]
    assert accepted(problem_of(b=1, target=1), z=1e-9).z == [0]
    assert accepted(problem_of(q=0, target=1, M=None), y=1e-9).y == [0]


def test_a_small_entry_that_matters_is_kept():
    problem = problem_of(b=2e-9, q=-2e-9, target=2e-9)
    assert accepted(problem, x=1e-9, z=1e-9, y=1e-9)


def test_z_at_zero_is_tested_too():
    assert not accepted(problem_of(b=1, target=1 + 10 * TOL), z=0)


def test_a_point_far_along_a_ray_is_refused():
    # f = ½(x₁ − x₂)² − x₁ − x₂ falls for ever along x₁ = x₂.
    problem = problem_of(b=1, q=[-1, -1], target=1, A=[[0, 0]], M=[[1, -1], [-1, 1]])
    assert not accepted(problem, x=[1e12, 1e12], y=0, tol=1e-8)


def test_a_proximal_step_that_fails_accepts_nothing():
    def failing(*arguments):
        raise SubproblemError("no step")

    for steps in ((failing, lambda weight, z: z + 1), (lambda weights, c, z, sizes: z, failing)):
        assert GeneralKktRule(problem_of(), *steps, 0.0, TOL)(point_of(1, 1, 1)) is None


@pytest.mark.parametrize("q", [[-1, -1], [-1, 0.99]])
@pytest.mark.parametrize("tol", [1e-6, 1e-4])
def test_point_far_along_a_ray_is_not_taken_for_a_solution(q, tol):
    problem = flat_along_the_diagonal(q)  # which falls in that direction
    assert solve(problem, tol=tol, max_iterations=30).status == "unbounded"
