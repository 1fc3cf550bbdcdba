"""The primal-dual interior-point method for the agent's problem (section 6.1.1)."""

from collections.abc import Iterator

import numpy as np

from ripadm.linalg.arrays import norm
from ripadm.methods.options import Options
from ripadm.problems.base import Iterate
from ripadm.problems.utility import AgentProblem

CENTERING = 0.2  # γ


def pdipm(problem: AgentProblem, options: Options) -> Iterator[Iterate]:
    """(6.5)-(6.7). The iterate's z is the dual slack s, and its y the multiplier μ."""
    p, goods = problem.prices, len(problem.prices)
    x, mu, s = np.full(goods, 100.0), 0.0, np.full(goods, 100.0)
    local = problem.derivatives(x)
    while True:
        target = CENTERING * (x @ s) / goods
        # (6.6) with Δs eliminated.
        dx, dmu = local._replace(diagonal=local.diagonal + s / x).newton_step(
            p, target / x - local.gradient - mu * p, problem.wealth - p @ x
        )
        ds = (target - s * dx) / x - s
        # (6.7), with the minus signs that its ratios lack in print.
        alpha = 0.95 / max(1.0, (-dx / x).max(), (-ds / s).max())
        x, mu, s = x + alpha * dx, mu + alpha * dmu, s + alpha * ds
        local = problem.derivatives(x)
        measure = max(abs(p @ x - problem.wealth), norm(local.gradient + mu * p - s), x @ s / goods)
        yield Iterate(x, s, np.array([mu]), {"stop_measure": measure})
