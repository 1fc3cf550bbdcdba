"""The outside solvers: their answers, what they refuse, what is timed, and how they are stopped."""

import itertools
import os
import signal
import threading

import cvxpy as cp
import numpy as np
import pyproximal as pp
import pytest
from scipy import sparse

from ripadm import (
    AgentProblem,
    ConstrainedLasso,
    InputError,
    QuadraticProgram,
    TwinSvm,
    clock,
    solve,
)
from ripadm.methods import baselines
from ripadm.quadratic import outside, standard
from support import S, lasso_optimum, prox_of, small_lasso, svm_optimum, two_classes

SOLVERS = ["clarabel", "osqp", "scs"]
SHRUNK = [2, -1, 0, 0.2]  # S, moved by 1 towards 0
Z = cp.Variable(4)
each_solver = pytest.mark.parametrize("solver", SOLVERS)


def solved(problem, method, **options):
    result = solve(problem, method, **options)
    assert result.status == "converged", result
    return result


# ---- Answers


@each_solver
@pytest.mark.parametrize("options", [{}, {"beta": 0.7}, {"m": 35}], ids=["plain", "cost", "wide"])
def test_the_lasso_has_cvxpys_optimum(solver, options):
    problem = small_lasso(1, **options)
    assert solved(problem, solver).objective == pytest.approx(lasso_optimum(problem), rel=1e-6)


@each_solver
def test_the_twin_svm_has_cvxpys_optimum(solver):
    classes = two_classes(1)
    result = solved(TwinSvm(*classes), solver)
    assert result.objective == pytest.approx(svm_optimum(*classes), rel=1e-6)
    assert result.iterations == 1


@each_solver
def test_a_nonnegative_lasso_shrinks_and_clips(solver):
    identity = sparse.eye_array(4)
    result = solved(ConstrainedLasso(identity, S, -identity, np.zeros(4)), solver)
    assert result.z == pytest.approx([2, 0, 0, 0.2], abs=1e-5)


@each_solver
def test_a_programme_has_multipliers_of_both_signs(solver):
    lower, upper = [-1, -1, 2, -np.inf], [1, 1, 2, np.inf]
    result = solved(QuadraticProgram(np.eye(4), -S, np.eye(4), lower, upper), solver)
    assert result.z == pytest.approx([1, -1, 2, 1.2], abs=1e-6)
    assert result.y == pytest.approx([2, -1, -1.5, 0], abs=1e-6)


@each_solver
def test_a_programme_needs_no_constraint(solver):
    assert solved(QuadraticProgram(np.eye(4), -S), solver).z == pytest.approx(S, abs=1e-6)


@each_solver
@pytest.mark.parametrize(
    "problem",
    [prox_of(cp.norm1(Z)), prox_of(pp.L1(), expression=cp.norm1(Z))],
    ids=["expression", "operator"],
)
def test_a_general_problem_has_its_closed_form(solver, problem):
    baselines.require_suitable(solver, problem)
    result = solved(problem, solver)
    assert result.x == pytest.approx(SHRUNK, abs=1e-5)
    assert result.y == pytest.approx(S - SHRUNK, abs=1e-5)


def test_osqp_takes_the_indicator_of_a_polyhedron():
    result = solved(prox_of(cp.transforms.indicator([Z >= 0])), "osqp")
    assert result.x == pytest.approx(np.maximum(S, 0), abs=1e-5)


@pytest.mark.parametrize("solver", ["clarabel", "scs"])
def test_a_cone_is_solved(solver):
    result = solved(prox_of(cp.norm2(Z)), solver)
    assert result.x == pytest.approx(S * (1 - 1 / np.linalg.norm(S)), abs=1e-4)


@each_solver
def test_a_programme_without_a_solution_is_named(solver):
    infeasible = QuadraticProgram([[1]], [1], [[1], [1]], [1, -1], [2, 0])
    unbounded = QuadraticProgram([[0]], [1], [[1]], None, 0)
    assert solve(infeasible, solver).status == "infeasible"
    assert solve(unbounded, solver).status == "unbounded"


@pytest.mark.parametrize(("columns", "variables"), [(12, 12 + 12), (600, 600 + 8 + 600)])
def test_the_solver_gets_no_slack_and_no_large_gram_matrix(columns, variables, monkeypatch):
    """It gets z and the bounds of |z|, and for wide data the 8 misfits."""
    forms = []
    call = outside.osqp
    monkeypatch.setattr(outside, "osqp", lambda form, tol: forms.append(form) or call(form, tol))
    solve(small_lasso(1, m=columns), baselines.at_accuracy("osqp", 0.1), max_iterations=1)
    assert [len(form.q) for form in forms] == [variables]


# ---- Refusals


@pytest.mark.parametrize("call", [baselines.require_suitable, lambda name, p: solve(p, name)])
@pytest.mark.parametrize(
    ("solver", "problem", "message"),
    [
        *((name, prox_of(pp.L1()), f"{name} needs g as a .* expression=") for name in SOLVERS),
        ("osqp", prox_of(cp.norm2(Z)), "only quadratic programmes.*'clarabel' or .*'scs'"),
        ("osqp", prox_of(pp.Euclidean(), expression=cp.norm2(Z)), "only quadratic programmes"),
        ("scs", prox_of(pp.L1(), expression=2 * cp.norm1(Z)), "different functions"),
        ("scs", prox_of(cp.norm1(cp.Variable(4, integer=True))), "continuous"),
        ("scs", AgentProblem([1, 2], [1, 1], [1, 1], 0.5), "does not apply"),
    ],
)
def test_an_unsuitable_problem_is_refused_with_the_way_out(call, solver, problem, message):
    with pytest.raises(InputError, match=message):
        call(solver, problem)


# ---- One solve at a given accuracy


@each_solver
def test_a_solve_is_single_and_cold_and_has_its_accuracy(solver):
    problem = small_lasso(1)

    def error(accuracy):
        choice = baselines.at_accuracy(solver, accuracy)
        (point,) = choice.iterates(problem, choice.options)
        return abs(problem.objective(point) - lasso_optimum(problem))

    loose = error(0.1)
    assert error(1e-8) < min(1e-5, loose)
    assert error(0.1) == loose


def test_the_driver_takes_it_and_ignores_the_options_of_other_methods():
    choice = baselines.at_accuracy("scs", 1e-9)
    assert solved(small_lasso(1), choice, rho=1.3, penalty=5, inner="tuned").method == "SCS"


@each_solver
@pytest.mark.parametrize("problem", [small_lasso(1), prox_of(cp.norm1(Z))], ids=["form", "cvxpy"])
def test_restating_is_not_the_solvers_time(solver, problem, monkeypatch):
    seconds = [0.0]
    monkeypatch.setattr(clock, "_cpu_seconds", lambda: seconds[0])

    def charge(owner, name, cost):
        call = getattr(owner, name)

        def charged(*arguments, **options):
            seconds[0] += cost
            return call(*arguments, **options)

        monkeypatch.setattr(owner, name, charged)

    charge(outside, solver, 1)
    charge(standard, "upper_triangle", 100)
    charge(cp.Problem, "get_problem_data", 100)
    charge(cp.Problem, "unpack_results", 100)
    charge(ConstrainedLasso, "from_form", 100)
    result = solve(problem, baselines.at_accuracy(solver, 1e-9), max_iterations=1)
    assert result.method_seconds == pytest.approx(1)
    assert result.cpu_seconds > 200


# ---- The time limit and Ctrl-C


@each_solver
def test_the_solver_itself_ends_at_the_deadline(solver, monkeypatch):
    left = itertools.chain([1.0], itertools.repeat(-1.0))  # it passes just as the solver starts
    monkeypatch.setattr(clock, "remaining", lambda: next(left))
    choice = baselines.at_accuracy(solver, 1e-12)
    with pytest.raises(clock.OutOfTime):
        next(choice.iterates(small_lasso(1), choice.options))


@each_solver
def test_a_run_that_is_cut_short_ends_as_time_limit(solver):
    assert solve(small_lasso(1), solver, time_limit=1e-9).status == "time_limit"


@pytest.mark.parametrize("solver", ["osqp", "scs"])
def test_ctrl_c_interrupts_a_solver_that_catches_it_itself(solver, monkeypatch):
    monkeypatch.setattr(outside, "OSQP_ITERATIONS", 10**7)
    problem = small_lasso(1, r=60, n=80, m=100)
    solve(problem, baselines.at_accuracy(solver, 0.1), max_iterations=1)  # which loads the solver
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a runner may ignore it
    timer = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            solve(problem, baselines.at_accuracy(solver, 1e-300))
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
