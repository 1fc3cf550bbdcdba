"""Each solve sees the data as they are then, and a user's method cannot change them."""

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse

from ripadm import (
    AgentProblem,
    ConstrainedLasso,
    ConvexProgram,
    InputError,
    Iterate,
    QuadraticProgram,
    SeparableProblem,
    TwinSvm,
    solve,
)
from support import two_classes


def lasso_data():
    rng = np.random.default_rng(0)
    return {
        "D": rng.normal(size=(9, 4)),
        "d": 5 * rng.normal(size=9),
        "B": rng.normal(size=(3, 4)),
        "b": 0.1 * rng.random(3),
        "gamma": 1.0,
        "beta": 0.2,
    }


def general_data():
    identity = np.eye(2)
    g = cp.norm1(cp.Variable(2))
    data = {"A": identity, "B": -identity, "b": np.ones(2), "g": g, "M": identity}
    return data | {"q": np.array([-3.0, -5.0]), "upper": 9.0, "z_upper": 9.0}


def twin_data():
    D1, D2 = two_classes(0)
    return {"D1": D1, "D2": D2, "c": 1.0, "plane": 1}


def agent_data():
    return {"prices": np.array([1.0, 2]), "endowment": np.array([3.0, 1]), "elasticity": 0.5}


CHANGES = [
    *((ConstrainedLasso, lasso_data, name, None) for name in lasso_data()),
    *((SeparableProblem, general_data, name, None) for name in ("A", "B", "b", "M", "q")),
    (SeparableProblem, general_data, "upper", 1.5),
    (SeparableProblem, general_data, "z_upper", 0.5),
    (SeparableProblem, general_data, "g", 2 * cp.norm(cp.Variable(2))),
    (TwinSvm, twin_data, "D2", None),
    (TwinSvm, twin_data, "c", 50.0),
    (TwinSvm, twin_data, "plane", 2),
    (AgentProblem, agent_data, "endowment", None),
    (AgentProblem, agent_data, "elasticity", 2.0),
]


@pytest.mark.parametrize(("kind", "data", "name", "value"), CHANGES)
def test_a_changed_problem_is_solved_as_a_new_one_would_be(kind, data, name, value):
    problem = kind(**data())
    before = solve(problem).objective
    problem.optimum()
    if value is None:
        value = 3 * data()[name]
    setattr(problem, name, value)

    expected = solve(kind(**data() | {name: value})).objective
    assert abs(expected - before) > 1e-4
    result = solve(problem)
    assert (result.status, result.objective) == ("converged", pytest.approx(expected, rel=1e-6))
    assert problem.optimum() == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("name", ["D", "d", "B", "b"])
def test_a_change_in_place_is_seen(name):
    data = lasso_data()
    problem = ConstrainedLasso(**data)
    before = solve(problem).objective
    data[name] *= 3
    expected = solve(ConstrainedLasso(**data)).objective
    assert abs(expected - before) > 1e-4
    assert solve(problem).objective == pytest.approx(expected)


def test_a_cvxpy_parameter_has_its_present_value():
    weight = cp.Parameter(nonneg=True, value=1.0)
    for norm in (cp.norm1, cp.norm2):
        g = weight * norm(cp.Variable(1))
        problem = SeparableProblem([[1]], [[-1]], [0], g, M=[[1]], q=[-5])
        for weight.value in (1.0, 3.0):
            assert solve(problem).x == pytest.approx(5 - weight.value, abs=1e-5)


def test_a_box_of_a_convex_program_can_be_moved():
    problem = ConvexProgram(lambda x: (x[0] - 5) ** 2, lambda x: 2 * (x - 5), [1.0])
    assert solve(problem).x == pytest.approx(5, abs=1e-4)
    problem.upper = 2
    assert solve(problem).x == pytest.approx(2, abs=1e-4)


def test_a_quadratic_program_sees_its_arrays_change_and_refuses_an_assignment():
    q = np.array([-1.0, -2.0])
    upper = np.array([5.0, 5.0])
    problem = QuadraticProgram(np.eye(2), q, np.eye(2), upper=upper)
    assert solve(problem).z == pytest.approx([1, 2])
    q *= 2
    upper[1] = 3
    assert solve(problem).z == pytest.approx([2, 3])
    with pytest.raises(InputError, match="cannot assign to q: make a new QuadraticProgram"):
        problem.q = q


def test_changed_data_are_checked():
    problem = ConstrainedLasso(**lasso_data())
    problem.gamma = -1
    with pytest.raises(InputError, match="gamma must be zero or positive"):
        solve(problem)


# ---- A function that is passed to `solve`


def doubles_b(problem, options):
    problem.b *= 2
    yield Iterate(*problem.start)


def replaces_gamma(problem, options):
    problem.gamma = 5.0
    yield Iterate(*problem.start)


def scales_the_matrix(problem, options):
    B = problem.B
    B *= 2
    yield Iterate(*problem.start)


@pytest.mark.parametrize("is_sparse", [False, True])
@pytest.mark.parametrize(
    ("method", "offset"), [(doubles_b, 1), (replaces_gamma, 1), (scales_the_matrix, 2)]
)
def test_a_method_that_changes_the_data_fails_at_that_line(method, offset, is_sparse):
    identity = sparse.eye_array(210) if is_sparse else np.eye(3)
    ones = np.ones(identity.shape[0])
    problem = ConstrainedLasso(identity, 5 * ones, identity, ones)
    result = solve(problem, method)
    assert result.status == "failed"
    assert (
        f"test_current_data.py, line {method.__code__.co_firstlineno + offset}: " in result.message
    )
    assert "may not change the problem's data" in result.message
    assert solve(problem).z == pytest.approx(ones)


def adm(problem, options):
    x_step = problem.x_step(1.0)
    z_step = problem.z_step(1.0)
    x, z, y = problem.start
    while True:
        x = x_step(y + problem.B @ z - problem.b, x)
        z = z_step(y + problem.Ax(x) - problem.b, z)
        y = y + problem.residual(x, z)
        yield x, z, y


@pytest.mark.parametrize(
    ("kind", "data"),
    [(ConstrainedLasso, lasso_data), (SeparableProblem, general_data), (TwinSvm, twin_data)],
)
def test_plain_tuples_are_iterates(kind, data):
    problem = kind(**data())
    result = solve(problem, adm)
    assert (result.status, result.iterations) == ("converged", solve(problem, "adm").iterations)


@pytest.mark.parametrize(
    ("slip", "status", "message"),
    [
        (lambda x, z, y: (x[:, None], z, y), "failed", "shapes [(3, 1), (4,), (3,)], not [(3,), "),
        (lambda x, z, y: (x, z), "failed", "must yield Iterate(x, z, y)"),
        (lambda x, z, y: (x, z, y * np.nan), "diverged", ""),
        (lambda x, z, y: x @ z, "failed", "test_current_data.py, line "),
    ],
)
def test_a_functions_slips_are_explained(slip, status, message):
    def method(problem, options):
        for point in adm(problem, options):
            yield slip(*point)

    result = solve(ConstrainedLasso(**lasso_data()), method)
    assert result.status == status and message in result.message
    assert "max_iterations" not in result.message


def test_a_function_that_returns_is_told_to_yield():
    result = solve(ConstrainedLasso(**lasso_data()), lambda p, options: Iterate(*p.start))
    assert result.status == "failed" and "must `yield` each iterate" in result.message
