"""The projection (6.11) onto an agent's budget set {t : <prices, t> = wealth and t ≥ floor}.

The projection of z is max(floor, z − μ·prices), for the multiplier μ at which that bundle costs the
wealth; see (6.13)-(6.14). The cost is a piecewise linear function of μ, with a breakpoint wherever
a good reaches the floor, so sorting the breakpoints finds μ in O(L log L) for L goods.
"""

import numpy as np

from ripadm.linalg.arrays import Array


def project(z: Array, prices: Array, wealth: float, floor: float = 0.0) -> Array:
    """Return the point of the budget set that is nearest to z. Some prices may be 0."""
    has_price = prices > 0
    p = prices[has_price]
    above_floor = z[has_price] - floor
    breakpoints = above_floor / p

    # As μ falls, the goods leave the floor in this order.
    order = np.argsort(-breakpoints)
    p = p[order]
    above_floor = above_floor[order]

    # Entry k is what μ would be if just the goods up to k were off the floor. The thesis gets these
    # sums by subtracting from the totals, which cancels when prices differ widely.
    spare_wealth = wealth - floor * p.sum()
    multipliers = (np.cumsum(p * above_floor) - spare_wealth) / np.cumsum(p * p)

    # The right one is the first that leaves the next good on the floor, or else the last.
    is_consistent = np.append(multipliers[:-1] >= breakpoints[order[1:]], True)
    mu = multipliers[is_consistent.argmax()]
    return np.maximum(floor, z - mu * prices)
