"""`expression=` states an operator or a function once more, for outside solvers and the optimum."""

import math
import pickle

import cvxpy as cp
import numpy as np
import pyproximal as pp
import pytest

from ripadm import InputError, Iterate, solve
from support import S, prox_of

Z = cp.Variable(4)
indicator = cp.transforms.indicator
# min ½‖x‖² − <S, x> + ‖x‖₁ is −½‖x‖² at x = (2, −1, 0, 0.2).
L1_OPTIMUM = -(4 + 1 + 0.04) / 2


def ridge(**options):
    def g_solver(H, c):
        return np.linalg.solve(H + np.eye(4), -c)

    return prox_of(lambda z: z @ z / 2, g_solver=g_solver, **options)


def test_the_optimum_comes_from_the_expression():
    assert prox_of(pp.L1(), expression=cp.norm1(Z)).optimum() == pytest.approx(L1_OPTIMUM)
    assert ridge(expression=cp.sum_squares(Z) / 2).optimum() == pytest.approx(-S @ S / 4)
    with pytest.raises(InputError, match=r"optimum\(\) needs .* expression="):
        ridge().optimum()


@pytest.mark.parametrize(
    "options", [{}, {"method": "ripadm"}, {"method": "pmm"}, {"method": "adm", "penalty": "auto"}]
)
def test_our_methods_take_the_same_iterates_with_it(options):
    for plain, stated in [
        (prox_of(pp.L1()), prox_of(pp.L1(), expression=cp.norm1(Z))),
        (ridge(), ridge(expression=cp.sum_squares(Z) / 2)),
    ]:
        expected = solve(plain, **options)
        result = solve(stated, **options)
        assert result.trace["objective"] == expected.trace["objective"]
        assert np.array_equal(result.y, expected.y)


def test_it_survives_assignment_and_copies():
    problem = prox_of(pp.L1())
    problem.expression = cp.norm1(Z)
    moved = problem.starting_at(Iterate(S, S, S))
    for other in (problem, problem.current(), problem.read_only(), moved):
        assert other.optimum() == pytest.approx(L1_OPTIMUM)
        assert solve(other, "scs").objective == pytest.approx(L1_OPTIMUM)
    with pytest.raises(InputError, match="read-only"):
        problem.read_only().expression = None

    problem.g = pp.L1(sigma=5.0)
    with pytest.raises(InputError, match="different functions"):
        problem.optimum()
    problem.expression = 5 * cp.norm1(Z)
    assert problem.optimum() == pytest.approx(0, abs=1e-8)


def test_a_problem_that_was_stored_without_it_still_works():
    problem = prox_of(pp.L1())
    del problem.expression
    assert solve(pickle.loads(pickle.dumps(problem))).objective == pytest.approx(L1_OPTIMUM, 1e-5)


@pytest.mark.parametrize(
    ("g", "expression", "message"),
    [
        (cp.norm1(Z), cp.norm1(Z), "g is a cvxpy expression already"),
        (pp.L1(), pp.L1(), "must be a cvxpy expression.*not L1"),
        (pp.L1(), -cp.norm1(Z), "expression must be a scalar .* convex"),
        (pp.L1(), cp.abs(Z), "expression must be a scalar"),
        (pp.L1(), cp.norm1(cp.Variable(3)), r"expression must depend .*Variable\(4\)"),
    ],
)
def test_a_bad_expression_is_refused_at_once(g, expression, message):
    with pytest.raises(InputError, match=message):
        prox_of(g, expression=expression)


@pytest.mark.parametrize(
    ("g", "expression"),
    [
        (pp.L1(sigma=1.001), cp.norm1(Z)),
        (pp.L1(sigma=100.0), cp.norm1(Z)),  # its proximal points are all 0
        (pp.L1(), cp.norm1(Z) + 1),
        (pp.L1(), cp.norm2(Z)),
        (pp.L1(), cp.norm1(Z) + indicator([Z >= 0])),
        (pp.Box(-1, 1), indicator([cp.abs(Z) <= 0.5])),
        (pp.Box(-1, 1), indicator([Z <= 1])),
    ],
)
def test_another_function_is_refused_when_it_is_first_used(g, expression):
    problem = prox_of(g, expression=expression)
    with pytest.raises(InputError, match="g and expression are different functions"):
        problem.optimum()


class NegativeLog:
    def __call__(self, z):
        return -sum(map(math.log, z))

    def prox(self, v, tau):
        return (v + np.sqrt(v**2 + 4 * tau)) / 2


@pytest.mark.parametrize(
    ("g", "expression", "options"),
    [
        (pp.Box(-1, 1), indicator([cp.abs(Z) <= 1]), {}),
        (pp.EuclideanBall(np.zeros(4), 1), indicator([cp.norm2(Z) <= 1]), {}),
        (pp.L1Ball(4, 1), indicator([cp.norm1(Z) <= 1]), {}),  # its prox stops early
        (pp.Simplex(4, 1), indicator([Z >= 0, cp.sum(Z) == 1]), {}),
        (pp.Box(0, np.inf), 0 * cp.sum(cp.Variable(4, nonneg=True)), {}),
        (pp.Nuclear((2, 2)), cp.normNuc(cp.reshape(Z, (2, 2), order="C")), {}),
        (NegativeLog(), -cp.sum(cp.log(Z)), {}),
        (pp.L1(), cp.sum(Z), {"z_lower": 0}),  # they differ only outside the box
    ],
)
def test_the_same_function_is_taken(g, expression, options):
    optimum = prox_of(g, expression=expression, **options).optimum()
    assert optimum == pytest.approx(prox_of(expression, **options).optimum())
