"""Each method's first steps against the thesis's equations, which cvxpy solves here as printed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import islice

import cvxpy as cp
import numpy as np
import pytest
from scipy.special import kl_div

from ripadm import ConvexProgram, SeparableProblem, solve
from ripadm.distances import KullbackLeibler, LogQuad
from ripadm.methods.interior_proximal import ipa
from ripadm.methods.options import Options
from support import minimum, small_lasso

LAMBDA = 0.7
RHO = 1.3
STEPS = 3

# ---- Distances from a cvxpy variable u to a point v


def no_distance(u, v):
    return 0


def squared(u, v):
    return cp.sum_squares(u - v)


def log_quad(u, v):
    """(1.38) with μ = 1 and ν = 2, less its constant."""
    return -(v**2) @ cp.log(u) + v @ u + squared(u, v)


def kullback_leibler(u, v):
    return cp.sum(cp.kl_div(u, v))


def with_linearising_term(distance, hessian):
    """Add the term that replaces a step's Hessian H by ‖H‖·I to a distance."""
    identity = np.eye(len(hessian))
    W = np.linalg.norm(hessian, 2) * identity - hessian
    W = cp.psd_wrap(W + 1e-12 * identity)
    return lambda u, v: distance(u, v) + LAMBDA * cp.quad_form(u - v, W)


# ---- The methods, as the thesis states them


def argmin(objective, variable):
    minimum(objective)
    return variable.value.copy()


@dataclass
class Equations:
    """Problem (P) on the orthant, in cvxpy. Each method maps (x, z, y) to the next such point."""

    A: np.ndarray
    B: np.ndarray
    b: np.ndarray
    f: Callable
    g: Callable
    f_hessian: np.ndarray
    g_hessian: np.ndarray  # of the part of g that the linearised method treats as smooth

    def variables(self):
        """Make cvxpy variables for x ≥ 0 and for z."""
        return cp.Variable(self.A.shape[1], nonneg=True), cp.Variable(self.B.shape[1])

    def coupling(self, Ax, z, y):
        """The augmented Lagrangian (2.6), without f and g."""
        residual = Ax + self.B @ z - self.b
        return y @ residual + LAMBDA / 2 * cp.sum_squares(residual)

    def alternating(self, x, z, y, d1=no_distance, d2=no_distance, beta=1):
        """(3.2)-(3.4), (3.5)-(3.7) and (6.31)-(6.33), with the distances d1 for x and d2 for z."""
        A, B, b = self.A, self.B, self.b
        u, v = self.variables()
        x = argmin(self.f(u) + self.coupling(A @ u, z, y) + d1(u, x) / (2 * LAMBDA), u)
        relaxed_Ax = beta * A @ x + (1 - beta) * (b - B @ z)
        z = argmin(self.g(v) + self.coupling(relaxed_Ax, v, y) + d2(v, z) / (2 * LAMBDA), v)
        y = y + RHO * LAMBDA * (relaxed_Ax + B @ z - b)
        return x, z, y

    def linearized(self, x, z, y, d2=squared):
        """(6.21)-(6.23), with P and Q = ‖H‖·I − H for each step's Hessian H."""
        d1 = with_linearising_term(log_quad, self.f_hessian + LAMBDA * self.A.T @ self.A)
        d2 = with_linearising_term(d2, self.g_hessian + LAMBDA * self.B.T @ self.B)
        return self.alternating(x, z, y, d1, d2)

    def multipliers(self, x, z, y, d):
        """(1.11)-(1.12) and (4.1)-(4.2), with the distance d for both x and z."""
        u, v = self.variables()
        lagrangian = self.f(u) + self.g(v) + self.coupling(self.A @ u, v, y)
        minimum(lagrangian + (d(u, x) + d(v, z)) / (2 * LAMBDA))
        x, z = u.value, v.value
        y = y + RHO * LAMBDA * (self.A @ x + self.B @ z - self.b)
        return x, z, y

    def predictor_corrector(self, x, z, y, entropic):
        """Section 1.2.2, with s = 0.99/√(‖A‖² + ‖B‖²); θ = 3/2 for EPDM."""
        A, B, b = self.A, self.B, self.b
        u, v = self.variables()
        A_norm = np.linalg.norm(A, 2)
        if entropic:
            A_norm *= 3**0.5
            x_distance = log_quad(u, x) / 3
        else:
            x_distance = squared(u, x) / 2
        s = 0.99 / np.hypot(A_norm, np.linalg.norm(B, 2))

        predicted_y = y + LAMBDA * s * (A @ x + B @ z - b)
        x = argmin(self.f(u) + predicted_y @ A @ u + LAMBDA / s * x_distance, u)
        z = argmin(self.g(v) + predicted_y @ B @ v + LAMBDA / s * squared(v, z) / 2, v)
        y = y + RHO * LAMBDA * s * (A @ x + B @ z - b)
        return x, z, y


STEP = {
    "adm": Equations.alternating,
    "padm": partial(Equations.alternating, d1=squared, d2=squared),
    "ripadm": partial(Equations.alternating, d1=log_quad, d2=squared),
    "ripadm-kl": partial(Equations.alternating, d1=kullback_leibler, d2=squared),
    "ripadm-generalized": partial(Equations.alternating, d1=log_quad, d2=squared, beta=1.5),
    "ripadm-linearized": Equations.linearized,
    "mm": partial(Equations.multipliers, d=no_distance),
    "pmm": partial(Equations.multipliers, d=squared),
    "pcpm": partial(Equations.predictor_corrector, entropic=False),
    "epdm": partial(Equations.predictor_corrector, entropic=True),
}

# ---- Two problems, each with its equations


def lasso():
    problem = small_lasso(1, r=9, n=5, m=6, gamma=0.4, beta=0.5)
    equations = Equations(
        A=np.eye(5),
        B=problem.B,
        b=problem.b,
        f=lambda x: cp.sum_squares(x) / 4,
        g=lambda z: squared(problem.D @ z, problem.d) / 2 + 0.4 * cp.norm1(z),
        f_hessian=0.5 * np.eye(5),
        g_hessian=problem.D.T @ problem.D,
    )
    return problem, equations


def general(**z_box):
    draw = np.random.default_rng(2).normal
    A = draw(size=(4, 3))
    B = draw(size=(4, 2))
    b = draw(size=4)
    q = draw(size=3)
    target = np.array([2, -3])
    problem = SeparableProblem(
        A,
        B,
        b,
        lambda z: np.sum((z - target) ** 2) / 2,
        M=np.eye(3),
        q=q,
        g_solver=lambda H, c: np.linalg.solve(H + np.eye(2), target - c),
        **z_box,
    )
    equations = Equations(
        A,
        B,
        b,
        f=lambda x: cp.sum_squares(x) / 2 + q @ x,
        g=lambda z: squared(z, target) / 2,
        f_hessian=np.eye(3),
        g_hessian=np.zeros((2, 2)),  # a g that comes with its own solver is not linearised
    )
    return problem, equations


# ---- The tests


def assert_follows(problem, method, step):
    x, z, y = problem.start
    for _ in range(STEPS):
        x, z, y = step(x, z, y)
    result = solve(problem, method, penalty=LAMBDA, rho=RHO, max_iterations=STEPS)
    np.testing.assert_allclose(result.x, x, atol=1e-3)
    np.testing.assert_allclose(result.z, z, atol=1e-3)
    np.testing.assert_allclose(result.y, y, atol=1e-3)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("method", STEP)
@pytest.mark.parametrize("case", [lasso, general])
def test_first_steps_are_the_thesis_equations(case, method):
    problem, equations = case()
    assert_follows(problem, method, partial(STEP[method], equations))


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("method", ["ripadm-generalized", "ripadm-linearized"])
def test_proposals_take_a_second_distance_on_a_set_for_z(method):
    problem, equations = general(z_lower=0)
    assert_follows(problem, method, partial(STEP[method], equations, d2=log_quad))


@pytest.mark.parametrize(
    "method", ["ripadm-generalized", "ripadm-linearized", "adm", "pmm", "auto"]
)
def test_problem_with_a_box_for_z_is_solved(method):
    problem, equations = general(z_lower=[-1, -0.2], z_upper=[0.3, np.inf])
    A, B = equations.A, equations.B
    problem.b[:] = A @ [0.5, 0, 1] + B @ [0.3, 0.1]  # a random b may be out of reach

    result = solve(problem, method)

    x, z = equations.variables()
    constraints = [A @ x + B @ z == problem.b, z >= [-1, -0.2], z[0] <= 0.3]
    optimum = minimum(equations.f(x) + equations.g(z), constraints)
    assert result.status == "converged"
    assert result.objective == pytest.approx(optimum, rel=1e-4)


@pytest.mark.parametrize(
    ("distance", "d", "H"),
    [
        (LogQuad(), log_quad, lambda u, v: 1.5 * np.sum((u - v) ** 2)),
        (KullbackLeibler(), kullback_leibler, lambda u, v: kl_div(u, v).sum()),
    ],
    ids=["log-quad", "kl"],
)
def test_ipa_takes_its_step_and_keeps_the_bound_of_theorem_1_7(distance, d, H):
    draw = np.random.default_rng(5).normal
    G = draw(size=(5, 8))
    h = draw(size=5)
    problem = ConvexProgram(
        f=lambda x: np.sum((G @ x - h) ** 2) / 2,
        gradient=lambda x: (G @ x - h) @ G,
        start=np.ones(8),
    )
    iterates = ipa(problem, Options(0.05, distance=distance))
    points = [point.x for point in islice(iterates, 25)]
    step_lengths = 0.05 * np.arange(1, 26)

    u = cp.Variable(8, nonneg=True)
    f = squared(G @ u, h) / 2
    second_point = argmin(step_lengths[1] * f + d(u, points[0]), u)  # (1.20)
    np.testing.assert_allclose(points[1], second_point, atol=1e-3)

    optimum = minimum(f)
    solution = np.maximum(u.value, 0)
    gaps = np.array([problem.f(x) for x in points]) - optimum
    assert np.all(gaps <= H(solution, problem.start) / np.cumsum(step_lengths) + 1e-4)
