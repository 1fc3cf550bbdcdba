"""Theorem 1.7(i), of Auslender and Teboulle: the rate of the interior proximal algorithm.

With steps λₖ, their sums σₙ = λ₁ + ... + λₙ, and an εₖ-subgradient of f in step k,

    f(xⁿ) − f(x) ≤ (H(x, x⁰) + σ₁ε₁ + ... + σₙεₙ)/σₙ   for every x in the orthant.

The theorem has x in the interior, and for our f and H it extends to the boundary by continuity. We
try as x a minimiser of f and each iterate of the run, since a later iterate can give a sharper
bound than the minimiser does.
"""

import numpy as np

from ripadm.benchmark.theory.inequality import Inequality
from ripadm.benchmark.theory.pairs import Pair
from ripadm.linalg.arrays import Array
from ripadm.problems.convex import ConvexProgram

# `ipa` takes the steps λₖ = kλ, and solves step k until its gradient's error is within 1e-3/k³.
FIRST_TOLERANCE = 1e-3


def inequality(
    problem: ConvexProgram, pair: Pair, penalty: float, iterates: Array, minimiser: Array
) -> Inequality:
    """Evaluate the bound for n = 1, 2, ..., each time at the x for which it is tightest.

    `iterates` has xᵏ as its row k. The function f − ½‖·‖² must be convex: a gradient of f with the
    error e is then an ε-subgradient, for ε = ½‖e‖².
    """
    k = np.arange(1, len(iterates))
    sigma = np.cumsum(k * penalty)
    epsilon = (FIRST_TOLERANCE / k**3) ** 2 / 2
    error_sums = np.cumsum(sigma * epsilon)

    # These matrices have a row for each x, and a column for each n.
    tried = np.vstack([iterates[1:], minimiser])
    values = np.array([problem.f(x) for x in tried])
    gaps = values[:-1] - values[:, None]
    bounds = (pair.H(tried, iterates[0])[:, None] + error_sums) / sigma

    tightest = np.argmax(gaps / bounds, axis=0)
    columns = np.arange(len(k))
    return Inequality(
        lesser=gaps[tightest, columns],
        greater=bounds[tightest, columns],
        scale=problem.f(iterates[0]),
    )
