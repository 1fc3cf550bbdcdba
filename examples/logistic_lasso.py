"""Logistic regression with a 1-norm, and coefficients that may not be negative.

    minimise Σ log(1 + exp(−labelᵢ·(Dx)ᵢ)) + weight·‖x‖₁  subject to  x ≥ 0.

The labels are ±1. Since x ≥ 0, its 1-norm is the linear function Σxⱼ, and z holds the margins
labelᵢ·(Dx)ᵢ. An instance's name, such as 60x20, gives the numbers of observations and of features.
"""

import cvxpy as cp
import numpy as np

from ripadm import SeparableProblem

WEIGHT = 1.0


def data(instance, seed):
    rows, columns = map(int, instance.split("x"))
    rng = np.random.default_rng(seed)
    D = rng.normal(size=(rows, columns))
    truth = np.where(np.arange(columns) % 4 == 0, 1.0, 0.0)
    return D, np.sign(D @ truth + rng.logistic(size=rows))


def problem(instance, seed):
    D, labels = data(instance, seed)
    rows, columns = D.shape
    g = cp.sum(cp.logistic(-cp.Variable(rows)))
    A = labels[:, None] * D
    return SeparableProblem(A, -np.eye(rows), np.zeros(rows), g, q=np.full(columns, WEIGHT))
