"""The square-root LASSO, whose best weight does not depend on the level of the noise.

    minimise ‖Dx − d‖₂ + weight·‖x‖₁  subject to  x ≥ 0.

Since x ≥ 0, its 1-norm is the linear function Σxⱼ, and z is the misfit Dx − d. An instance's name,
such as 60x20, gives the numbers of observations and of features.
"""

import cvxpy as cp
import numpy as np

from ripadm import SeparableProblem

WEIGHT = 0.2


def data(instance, seed):
    rows, columns = map(int, instance.split("x"))
    rng = np.random.default_rng(seed)
    D = rng.normal(size=(rows, columns)) / np.sqrt(rows)
    truth = np.where(np.arange(columns) % 4 == 0, rng.uniform(1, 3, columns), 0)
    return D, D @ truth + 0.1 * rng.normal(size=rows)


def problem(instance, seed):
    D, d = data(instance, seed)
    rows, columns = D.shape
    g = cp.norm(cp.Variable(rows))
    return SeparableProblem(D, -np.eye(rows), d, g, q=np.full(columns, WEIGHT))
