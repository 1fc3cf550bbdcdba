"""Projection onto the budget set (6.9)."""

import numpy as np

from ripadm.linalg.arrays import Array


def project(z: Array, prices: Array, wealth: float, floor: float = 0.0) -> Array:
    """The nearest point to z with <prices, t> = wealth and t ≥ floor, in O(L log L): (6.11).

    The partial sums grow from the largest breakpoint down. Subtracting from the totals, as the
    thesis does, cancels when prices differ widely.
    """
    priced = prices > 0
    p, above = prices[priced], z[priced] - floor
    breakpoints = above / p
    order = np.argsort(-breakpoints)
    p, above = p[order], above[order]
    spare = wealth - floor * p.sum()
    multipliers = (np.cumsum(p * above) - spare) / np.cumsum(p * p)
    valid = np.append(multipliers[:-1] >= breakpoints[order[1:]], True)
    return np.maximum(floor, z - multipliers[valid.argmax()] * prices)
