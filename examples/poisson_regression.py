"""Poisson regression with nonnegative rates, as in emission tomography.

    minimise Σ (Dx)ᵢ − cᵢ·log (Dx)ᵢ  subject to  x ≥ 0,

where cᵢ is a count whose mean is (Dx)ᵢ. Here z = Dx. An instance's name, such as 60x20, gives the
numbers of counts and of rates.
"""

import cvxpy as cp
import numpy as np

from ripadm import SeparableProblem


def data(instance, seed):
    rows, columns = map(int, instance.split("x"))
    rng = np.random.default_rng(seed)
    D = rng.random((rows, columns)) ** 4  # each count sees mainly a few of the rates
    rates = np.where(np.arange(columns) % 3 == 0, rng.uniform(2, 10, columns), 0)
    return D, rng.poisson(D @ rates)


def problem(instance, seed):
    D, counts = data(instance, seed)
    rows = len(counts)
    z = cp.Variable(rows)
    seen = np.flatnonzero(counts)  # a count of 0 has no logarithm
    g = cp.sum(z) - counts[seen] @ cp.log(z[seen])
    return SeparableProblem(A=D, B=-np.eye(rows), b=np.zeros(rows), g=g)
