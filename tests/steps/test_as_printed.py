"""The steps of inner="cvxpy": what they hand to cvxpy, and that they solve the right problems."""

import cvxpy as cp
import numpy as np
import pytest
from scipy.special import lambertw

from ripadm import SeparableProblem, solve
from ripadm.distances import KullbackLeibler
from ripadm.inputs.errors import SubproblemError
from ripadm.steps import as_printed
from support import small_lasso, small_svm

PROBLEMS = {"lasso": small_lasso(1), "cost": small_lasso(2, beta=0.7), "svm": small_svm(3)}


@pytest.fixture
def models(monkeypatch):
    """The models that cvxpy is asked to solve, without a step's second attempt."""
    solved = []
    real_solve = cp.Problem.solve

    def recording_solve(model, **options):
        if not solved or solved[-1].objective is not model.objective or solved[-1] is model:
            solved.append(model)
        return real_solve(model, **options)

    monkeypatch.setattr(cp.Problem, "solve", recording_solve)
    return solved


def general_problem(A, **options):
    draw = np.random.default_rng(0).normal
    z = cp.Variable(3)
    B = draw(size=(len(A), 3))
    b = A @ np.ones(A.shape[1])
    return SeparableProblem(A=A, B=B, b=b, g=cp.norm1(z) + cp.sum_squares(z - 1), **options)


@pytest.mark.parametrize("name", ["lasso", "cost"])
@pytest.mark.parametrize(
    ("method", "calls"), [("ripadm", 1), ("adm", 2), ("pmm", 1), ("ripadm-kl", 2)]
)
def test_each_inner_problem_of_the_thesis_gets_a_new_model(models, name, method, calls):
    solve(PROBLEMS[name], method, inner="cvxpy", max_iterations=3)
    assert len(models) == 3 * calls
    assert len({id(model) for model in models}) == 3 * calls
    assert not any(model.parameters() for model in models)


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("method", ["ripadm", "adm", "pmm", "ripadm-kl"])
def test_no_method_is_given_a_gram_matrix(models, name, method):
    solve(PROBLEMS[name], method, inner="cvxpy", max_iterations=1)
    assert models
    assert not any(cp.QuadForm in model.atoms() for model in models)


def test_an_expression_for_g_is_compiled_once_by_default(monkeypatch):
    compiled = []
    real_compile = cp.Problem.get_problem_data

    def recording_compile(model, *arguments, **options):
        compiled.append(model)
        return real_compile(model, *arguments, **options)

    monkeypatch.setattr(cp.Problem, "get_problem_data", recording_compile)
    step = general_problem(np.eye(4)).z_step(1.0, 1.0)
    step(np.ones(4), np.zeros(3))
    step(-np.ones(4), np.zeros(3))
    assert len(compiled) == 1


@pytest.mark.parametrize("method", ["adm", "pmm", "ripadm", "ripadm-kl", "pcpm"])
@pytest.mark.parametrize("box", [{}, {"z_lower": -0.1, "z_upper": 0.2}], ids=["free", "box"])
@pytest.mark.slow
def test_iterates_match_the_tuned_ones_for_a_general_matrix(method, box):
    A = np.random.default_rng(1).normal(size=(4, 2))
    problem = general_problem(A, q=np.array([0.3, -0.2]), **box)
    tuned = solve(problem, method, penalty=0.7, max_iterations=2)
    printed = solve(problem, method, penalty=0.7, max_iterations=2, inner="cvxpy")
    for name in "xzy":
        np.testing.assert_allclose(getattr(printed, name), getattr(tuned, name), atol=5e-4)


@pytest.mark.parametrize("Q", [1.7, np.array([0.5, 1.0, 4.0])], ids=["number", "diagonal"])
def test_dual_step_matches_the_closed_form_in_lamberts_function(Q):
    weight = 0.4
    c = np.array([-2.0, 0.3, 1.5])
    last_x = np.array([0.2, 1.0, 3.0])
    # Qx + c + weight·log(x/xᵏ) = 0
    expected = weight / Q * lambertw(Q / weight * last_x * np.exp(-c / weight)).real
    np.testing.assert_allclose(as_printed.dual_step(Q, weight)(c, last_x), expected, rtol=5e-4)


def test_dual_step_is_stationary_for_a_full_matrix():
    Q = np.array([[2.0, -1.5], [-1.5, 3.0]])
    c = np.array([-1.0, 0.5])
    last_x = np.array([0.5, 2.0])
    x = as_printed.dual_step(Q, 0.5)(c, last_x)
    np.testing.assert_allclose(Q @ x + c + 0.5 * np.log(x / last_x), 0, atol=5e-4)


def test_an_entry_comes_back_from_below_the_smallest_float():
    step = as_printed.dual_step(1.0, 0.5)
    tiny = step(np.array([1000.0]), np.ones(1))  # log x = −2000
    assert 0 < tiny[0] < 1e-100
    # x = 1 solves x + c + ½(log x + 2000) = 0 for this c.
    np.testing.assert_allclose(step(np.array([-1001.0]), tiny), 1, rtol=5e-4)


@pytest.mark.parametrize(
    "A", [np.array([[1.0, 2.0], [2.0, 4.0]]), np.diag([1.0, 0.0])], ids=["full", "diagonal"]
)
def test_a_singular_q_keeps_the_tuned_step(models, A):
    problem = general_problem(A)
    v = np.array([0.3, -0.4])
    tuned = problem.x_step(1.0, 0.5, KullbackLeibler())
    printed = problem.with_cvxpy_steps().x_step(1.0, 0.5, KullbackLeibler())
    np.testing.assert_array_equal(printed(v, np.ones(2)), tuned(v, np.ones(2)))
    assert not models


def test_a_step_that_fails_without_refinement_is_solved_with_it(monkeypatch):
    real_solve = cp.Problem.solve

    def needs_refinement(model, **options):
        if options.get("iterative_refinement_enable") is False:
            raise cp.SolverError
        return real_solve(model, **options)

    monkeypatch.setattr(cp.Problem, "solve", needs_refinement)
    step = PROBLEMS["lasso"].with_cvxpy_steps().x_step(2.0)
    v = np.array([-4.0, -2.0, -1.0, 1.0, 2.0, 4.0])
    np.testing.assert_allclose(step(v, np.ones(6)), [2, 1, 0.5, 0, 0, 0], atol=1e-6)


def test_iterates_that_overflow_end_the_run_and_not_the_program():
    step = PROBLEMS["lasso"].with_cvxpy_steps().x_step(1.0)
    with pytest.raises(SubproblemError, match="no longer finite"):
        step(np.full(6, np.inf), np.ones(6))
