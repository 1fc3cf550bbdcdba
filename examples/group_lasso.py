"""The group LASSO, which sets whole groups of nonnegative coefficients to 0.

    minimise ½‖Dx − d‖² + weight·Σ‖x in a group‖₂  subject to  x ≥ 0.

Each group is five neighbouring coefficients, and z is a copy of x. The objective leaves out the
constant ½‖d‖². An instance's name, such as 60x20, gives the numbers of observations and of
features.
"""

import cvxpy as cp
import numpy as np

from ripadm import SeparableProblem

WEIGHT = 1.0
GROUP = 5


def data(instance, seed):
    rows, columns = map(int, instance.split("x"))
    rng = np.random.default_rng(seed)
    D = rng.normal(size=(rows, columns)) / np.sqrt(rows)
    is_in_use = np.arange(columns) // GROUP % 3 == 0
    truth = np.where(is_in_use, rng.normal(1, 2, columns), 0)
    return D, D @ truth + 0.1 * rng.normal(size=rows)


def problem(instance, seed):
    D, d = data(instance, seed)
    columns = D.shape[1]
    groups = cp.reshape(cp.Variable(columns), (GROUP, columns // GROUP), order="F")
    g = WEIGHT * cp.sum(cp.norm(groups, axis=0))
    identity = np.eye(columns)
    return SeparableProblem(identity, -identity, np.zeros(columns), g, M=D.T @ D, q=-d @ D)
