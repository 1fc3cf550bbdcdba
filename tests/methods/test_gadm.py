"""GADM against the thesis's (6.28)-(6.30), which cvxpy solves here as printed."""

import cvxpy as cp
import numpy as np
import pytest

from ripadm import InputError, SeparableProblem, solve
from support import lasso_optimum, minimum, small_lasso

PENALTY = 0.7  # not 1, at which a method that forgot it would not show
STEPS = 3


def lasso():
    """Return a problem, its matrix A, its f and g for cvxpy, and the lower bound of z."""
    problem = small_lasso(1, r=9, n=5, m=6, gamma=0.4, beta=0.5)

    def f(x):
        return 0.5 * cp.sum_squares(x) / 2

    def g(z):
        return cp.sum_squares(problem.D @ z - problem.d) / 2 + 0.4 * cp.norm1(z)

    return problem, np.eye(5), f, g, None


def with_a_set_for_z():
    """The same for a case of (P′), with a dense A and z ≥ 0."""
    draw = np.random.default_rng(2).normal
    A = draw(size=(4, 3))
    B = draw(size=(4, 2))
    b = A @ [0.5, 0, 1] + B @ [0.3, 0.1]
    q = draw(size=3)
    target = np.array([2, -3])

    def f(x):
        return cp.sum_squares(x) / 2 + q @ x

    def g(z):
        return cp.sum_squares(z - target) / 2

    problem = SeparableProblem(A, B, b, g(cp.Variable(2)), M=np.eye(3), q=q, z_lower=0)
    return problem, A, f, g, 0


def printed_iterate(problem, A, f, g, z_lower, beta):
    """Return x, z and y after STEPS iterations of (6.28)-(6.30)."""
    B = problem.B
    b = problem.b
    x, z, y = problem.start
    u = cp.Variable(len(x), nonneg=True)
    v = cp.Variable(len(z))
    in_K = [] if z_lower is None else [v >= z_lower]
    for _ in range(STEPS):
        minimum(f(u) + y @ (A @ u) + PENALTY / 2 * cp.sum_squares(A @ u + B @ z - b))
        x = u.value
        relaxed = beta * A @ x + (1 - beta) * (b - B @ z)
        minimum(g(v) + y @ (B @ v) + PENALTY / 2 * cp.sum_squares(relaxed + B @ v - b), in_K)
        z = v.value
        y = y + PENALTY * (relaxed + B @ z - b)
    return x, z, y


@pytest.mark.parametrize(("relaxation", "beta"), [(None, 1.5), (0.6, 0.6), (1.8, 1.8)])
@pytest.mark.parametrize("case", [lasso, with_a_set_for_z])
def test_first_steps_are_the_thesis_equations(case, relaxation, beta):
    problem, *parts = case()
    result = solve(problem, "gadm", penalty=PENALTY, relaxation=relaxation, max_iterations=STEPS)
    x, z, y = printed_iterate(problem, *parts, beta)
    np.testing.assert_allclose(result.x, x, atol=1e-4)
    np.testing.assert_allclose(result.z, z, atol=1e-4)
    np.testing.assert_allclose(result.y, y, atol=1e-4)


@pytest.mark.parametrize("penalty", [PENALTY, "auto"])
def test_gadm_reaches_the_optimum(penalty):
    problem = small_lasso(1)
    result = solve(problem, "gadm", penalty=penalty)
    assert result.status == "converged"
    assert result.objective == pytest.approx(lasso_optimum(problem), rel=1e-5)


def test_gadm_refuses_a_distance():
    with pytest.raises(InputError, match="gadm takes no choice of distance"):
        solve(small_lasso(1), "gadm", distance="kl")
