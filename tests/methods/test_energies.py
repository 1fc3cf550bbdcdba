"""RIPADM's iterates obey the inequalities that the thesis's convergence proofs rest on.

Each proof has an energy, which measures how far an iterate is from a saddle point and cannot rise.
"""

from itertools import islice

import cvxpy as cp
import numpy as np
import pytest
from scipy.special import kl_div

from ripadm.distances import KullbackLeibler, LogQuad
from ripadm.methods.alternating import ripadm
from ripadm.methods.options import Options
from support import minimum, small_lasso


def saddle_point(problem):
    """Find the optimal x, z and y of a LASSO with γ = 1, by cvxpy."""
    x = cp.Variable(len(problem.b), nonneg=True)
    z = cp.Variable(problem.B.shape[1])
    link = x + problem.B @ z == problem.b
    minimum(cp.sum_squares(problem.D @ z - problem.d) / 2 + cp.norm1(z), [link])
    return x.value, z.value, link.dual_value


def path(problem, options, iterations):
    """Return matrices X, Z and Y, whose rows are the start and the iterates of RIPADM."""
    points = [problem.start]
    for point in islice(ripadm(problem, options), iterations):
        points.append((point.x, point.z, point.y))
    return [np.array(rows) for rows in zip(*points, strict=True)]


def squares(rows):
    """Compute the squared norm of each row."""
    return np.sum(rows**2, axis=1)


def log_quad_H(x, rows):
    """Compute the distance that log-quad induces, from x to each row."""
    return 1.5 * squares(x - rows)


def kullback_leibler_H(x, rows):
    return kl_div(x, rows).sum(axis=1)


@pytest.mark.parametrize("penalty", [0.3, 1, 4])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("distance", "H"),
    [(LogQuad(), log_quad_H), (KullbackLeibler(), kullback_leibler_H)],
    ids=["log-quad", "kl"],
)
def test_energy_2_23_does_not_increase_along_exact_ripadm(distance, H, seed, penalty):
    problem = small_lasso(seed)
    x, z, y = saddle_point(problem)
    X, Z, Y = path(problem, Options(penalty, distance=distance), iterations=80)

    energy = (H(x, X) + squares(Z - z) + squares(Y - y)) / (2 * penalty)
    energy += penalty / 2 * squares((Z - z) @ problem.B.T)

    assert np.diff(energy).max() <= 1e-7
    assert energy[-1] < energy[0] / 10


@pytest.mark.parametrize(("rho", "tau"), [(0.3, 1), (0.7, 1), (1.3, 0.618034), (1.6, 0.618034)])
@pytest.mark.parametrize("penalty", [0.4, 2])
def test_energy_of_proposition_3_4_falls_by_its_bound(rho, tau, penalty):
    """This is (3.11) with exact steps. For log-quad, H is 1.5‖·‖² and α is 1/3."""
    problem = small_lasso(4)
    B = problem.B
    x, z, y = saddle_point(problem)
    X, Z, Y = path(problem, Options(penalty, rho), iterations=60)

    # Each of these has one entry or row for each iteration, and none for the start.
    x_moves = np.diff(X, axis=0)
    z_moves = np.diff(Z, axis=0)
    residuals = squares(X + Z @ B.T - problem.b)[1:]
    to_saddle = (log_quad_H(x, X) + squares(Z - z) + squares(Y - y) / rho)[1:]

    energy = (to_saddle + squares(z_moves)) / (2 * penalty)
    energy += penalty / 2 * (squares((Z[1:] - z) @ B.T) + tau**2 * residuals)

    least_fall = (squares(x_moves) / 2 + squares(z_moves)) / (2 * penalty)
    least_fall += penalty / 2 * (1 - (1 - rho) ** 2 / tau**2) * squares(z_moves @ B.T)
    least_fall += penalty * (1 - rho / 2 - tau**2 / 2) * residuals

    assert least_fall.min() >= 0
    assert np.all(-np.diff(energy) >= least_fall[1:] - 1e-6)
