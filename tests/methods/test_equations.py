"""Each method's first steps against the thesis's equations, which cvxpy solves here as printed."""

from itertools import islice

import cvxpy as cp
import numpy as np
import pytest
from scipy.special import kl_div

from ripadm import ConvexProgram, SeparableProblem, solve
from ripadm.distances import KullbackLeibler, LogQuad
from ripadm.economy import walrasian
from ripadm.economy.model import random_economy
from ripadm.methods.alternating import ripadm
from ripadm.methods.interior_proximal import ipa
from ripadm.methods.options import Options
from support import minimum, small_lasso

LAMBDA, RHO, STEPS = 0.7, 1.3, 3


def squared(u, v):
    return cp.sum_squares(u - v)


def log_quad(u, v):
    """(1.38) with μ = 1 and ν = 2, less its constant."""
    return -(v**2) @ cp.log(u) + v @ u + squared(u, v)


def kullback_leibler(u, v):
    return cp.sum(cp.kl_div(u, v))


def argmin(objective, *variables):
    minimum(objective)
    return [v.value.copy() for v in variables]


class Equations:
    """The steps for (P) on the orthant, where g is `smooth` + `rough`."""

    def __init__(self, A, B, b, f, smooth, rough, hessians):
        self.A, self.B, self.b, self.f, self.smooth, self.rough = A, B, b, f, smooth, rough
        self.x, self.z = cp.Variable(A.shape[1], nonneg=True), cp.Variable(B.shape[1])
        self.hessians = hessians

    def g(self, z):
        return self.smooth(z) + self.rough(z)

    def lagrangian(self, Ax, z, y):
        """(2.6), without f and g."""
        return y @ (Ax + self.B @ z - self.b) + LAMBDA / 2 * squared(Ax + self.B @ z, self.b)

    def alternating(self, x, z, y, d1=None, d2=None, beta=1):
        """(3.2)-(3.4), (3.5)-(3.7) and (6.31)-(6.33)."""
        u, v, A, B, b = self.x, self.z, self.A, self.B, self.b
        term = d1(u, x) / (2 * LAMBDA) if d1 else 0
        (x,) = argmin(self.f(u) + self.lagrangian(A @ u, z, y) + term, u)
        mixed = beta * A @ x + (1 - beta) * (b - B @ z)
        term = d2(v, z) / (2 * LAMBDA) if d2 else 0
        (z,) = argmin(self.g(v) + self.lagrangian(mixed, v, y) + term, v)
        return x, z, y + RHO * LAMBDA * (mixed + B @ z - b)

    def linearized(self, x, z, y, d2=squared):
        """(6.21)-(6.23), with P and Q = ‖H‖·I − H for each step's Hessian H."""
        P, Q = (
            np.linalg.norm(H, 2) * np.eye(len(H)) - H
            for own, C in zip(self.hessians, (self.A, self.B), strict=True)
            for H in [own + LAMBDA * C.T @ C]
        )

        def with_matrix(d, W):
            W = cp.psd_wrap(W + 1e-12 * np.eye(len(W)))
            return lambda u, v: d(u, v) + LAMBDA * cp.quad_form(u - v, W)

        return self.alternating(x, z, y, with_matrix(log_quad, P), with_matrix(d2, Q))

    def multipliers(self, x, z, y, proximal):
        """(1.11)-(1.12) and (4.1)-(4.2)."""
        u, v = self.x, self.z
        term = proximal * (squared(u, x) + squared(v, z)) / (2 * LAMBDA)
        x, z = argmin(self.f(u) + self.g(v) + self.lagrangian(self.A @ u, v, y) + term, u, v)
        return x, z, y + RHO * LAMBDA * (self.A @ x + self.B @ z - self.b)

    def predictor_corrector(self, x, z, y, entropic):
        """Section 1.2.2, with the steps that docs/methods.md gives; θ = 3/2 for EPDM."""
        u, v, A, B, b = self.x, self.z, self.A, self.B, self.b
        s = 0.99 / np.hypot(
            (3**0.5 if entropic else 1) * np.linalg.norm(A, 2), np.linalg.norm(B, 2)
        )
        p = y + LAMBDA * s * (A @ x + B @ z - b)
        distance = log_quad(u, x) / 3 if entropic else squared(u, x) / 2
        (x,) = argmin(self.f(u) + p @ A @ u + LAMBDA / s * distance, u)
        (z,) = argmin(self.g(v) + p @ B @ v + LAMBDA / s * squared(v, z) / 2, v)
        return x, z, y + RHO * LAMBDA * s * (A @ x + B @ z - b)


STEP = {
    "adm": lambda e, *point: e.alternating(*point),
    "padm": lambda e, *point: e.alternating(*point, squared, squared),
    "ripadm": lambda e, *point: e.alternating(*point, log_quad, squared),
    "ripadm-kl": lambda e, *point: e.alternating(*point, kullback_leibler, squared),
    "ripadm-generalized": lambda e, *point: e.alternating(*point, log_quad, squared, 1.5),
    "ripadm-linearized": Equations.linearized,
    "mm": lambda e, *point: e.multipliers(*point, 0),
    "pmm": lambda e, *point: e.multipliers(*point, 1),
    "pcpm": lambda e, *point: e.predictor_corrector(*point, False),
    "epdm": lambda e, *point: e.predictor_corrector(*point, True),
}


def lasso():
    p = small_lasso(1, r=9, n=5, m=6, gamma=0.4, beta=0.5)
    return p, Equations(
        np.eye(5), p.B, p.b, lambda x: cp.sum_squares(x) / 4, lambda z: squared(p.D @ z, p.d) / 2,
        lambda z: 0.4 * cp.norm1(z), (0.5 * np.eye(5), p.D.T @ p.D),
    )  # fmt: skip


def general(**box):
    draw = np.random.default_rng(2).normal
    A, B, b, q, target = draw(size=(4, 3)), draw(size=(4, 2)), draw(size=4), draw(size=3), [2, -3]
    problem = SeparableProblem(
        A, B, b, lambda z: np.sum((z - target) ** 2) / 2, M=np.eye(3), q=q, **box,
        g_solver=lambda H, c: np.linalg.solve(H + np.eye(2), target - c),
    )  # fmt: skip
    return problem, Equations(
        A, B, b, lambda x: cp.sum_squares(x) / 2 + q @ x, lambda z: 0,
        lambda z: squared(z, np.array(target)) / 2, (np.eye(3), np.zeros((2, 2))),
    )  # fmt: skip


def follows(problem, method, step):
    point = problem.start
    for _ in range(STEPS):
        point = step(*point)
    result = solve(problem, method, penalty=LAMBDA, rho=RHO, max_iterations=STEPS)
    for found, expected in zip((result.x, result.z, result.y), point, strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-3)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("method", STEP)
@pytest.mark.parametrize("case", [lasso, general])
def test_first_steps_are_the_thesis_equations(case, method):
    problem, equations = case()
    follows(problem, method, lambda *point: STEP[method](equations, *point))


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("method", ["ripadm-generalized", "ripadm-linearized"])
def test_proposals_take_a_second_distance_on_a_set_for_z(method):
    problem, e = general(z_lower=0)
    steps = {
        "ripadm-generalized": lambda *point: e.alternating(*point, log_quad, log_quad, 1.5),
        "ripadm-linearized": lambda *point: e.linearized(*point, log_quad),
    }
    follows(problem, method, steps[method])


@pytest.mark.parametrize(
    "method", ["ripadm-generalized", "ripadm-linearized", "adm", "pmm", "auto"]
)
def test_problem_with_a_box_for_z_is_solved(method):
    problem, e = general(z_lower=[-1, -0.2], z_upper=[0.3, np.inf])
    inside = [e.z >= [-1, -0.2], e.z[0] <= 0.3]
    # A has three columns, so b is moved into reach.
    problem.b[:] = e.A @ [0.5, 0, 1] + e.B @ [0.3, 0.1]
    best = minimum(e.f(e.x) + e.g(e.z), [e.A @ e.x + e.B @ e.z == problem.b, *inside])
    result = solve(problem, method)
    assert result.status == "converged" and result.objective == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize(("rho", "tau"), [(0.3, 1), (0.7, 1), (1.3, 0.618034), (1.6, 0.618034)])
@pytest.mark.parametrize("penalty", [0.4, 2])
def test_energy_of_proposition_3_4_falls_by_its_bound(rho, tau, penalty):
    """(3.11) with exact steps. For log-quad, H is 1.5‖·‖² and α is 1/3."""
    problem = small_lasso(4)
    B, x, z = problem.B, cp.Variable(6, nonneg=True), cp.Variable(12)
    link = x + B @ z == problem.b
    minimum(squared(problem.D @ z, problem.d) / 2 + cp.norm1(z), [link])
    points = [problem.start, *(p[:3] for p in islice(ripadm(problem, Options(penalty, rho)), 60))]
    X, Z, Y = map(np.array, zip(*points, strict=True))

    def squares(rows):
        return np.sum(rows**2, axis=1)

    residuals, moves = squares(X + Z @ B.T - problem.b)[1:], np.diff(Z, axis=0)
    distances = (
        1.5 * squares(X - x.value) + squares(Z - z.value) + squares(Y - link.dual_value) / rho
    )
    energy = (distances[1:] + squares(moves)) / (2 * penalty)
    energy += penalty / 2 * (squares((Z[1:] - z.value) @ B.T) + tau**2 * residuals)
    fall = (squares(np.diff(X, axis=0)) / 2 + squares(moves)) / (2 * penalty)
    fall += penalty / 2 * (1 - (1 - rho) ** 2 / tau**2) * squares(moves @ B.T)
    fall += penalty * (1 - rho / 2 - tau**2 / 2) * residuals
    assert fall.min() >= 0 and np.all(-np.diff(energy) >= fall[1:] - 1e-6)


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
    G, h, u = draw(size=(5, 8)), draw(size=5), cp.Variable(8, nonneg=True)
    problem = ConvexProgram(
        lambda x: np.sum((G @ x - h) ** 2) / 2, lambda x: (G @ x - h) @ G, np.ones(8)
    )
    points = [point.x for point in islice(ipa(problem, Options(0.05, distance=distance)), 25)]
    (second,) = argmin(2 * 0.05 * squared(G @ u, h) / 2 + d(u, points[0]), u)
    np.testing.assert_allclose(points[1], second, atol=1e-3)
    best, sigma = minimum(squared(G @ u, h) / 2), 0.05 * np.cumsum(np.arange(1, 26))
    gaps = np.array([problem.f(x) for x in points]) - best
    assert np.all(gaps <= H(np.maximum(u.value, 0), problem.start) / sigma + 1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_phase_one_minimises_the_augmented_walrasian(seed):
    market = walrasian._Market(random_economy(5, 3, seed), "closed-form", np.ones(5))
    q, z = cp.Variable(5, nonneg=True), cp.Variable(5, nonneg=True)
    minimum(market.s @ z + squared(z, q) / 2, [cp.sum(q) == 1, cp.sum(z) == 1])
    np.testing.assert_allclose(walrasian._phase_one(market), q.value, atol=1e-4)
