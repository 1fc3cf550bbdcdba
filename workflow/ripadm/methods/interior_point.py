"""The primal-dual interior-point method (PDIPM) for the agent's problem, section 6.1.1.

An agent with a given wealth chooses a bundle x of L goods whose prices are p:

    minimise f(x) = −ln u(x)  subject to  <p, x> = wealth  and  x ≥ 0.    (6.18)

With a multiplier μ for the budget and s ≥ 0 for the bounds, the optimality conditions are

    ∇f(x) + μp − s = 0,   <p, x> = wealth,   xᵢsᵢ = 0 for each good.    (6.3)-(6.4)

Each iteration takes a Newton step on these equations. It aims the products xᵢsᵢ at a share of their
mean and not at 0, and is cut short so that x and s stay positive.
"""

from collections.abc import Iterator

import numpy as np

from ripadm.iterate import Iterate
from ripadm.linalg.arrays import Array, norm
from ripadm.methods.options import Options
from ripadm.problems.utility import AgentProblem, Derivatives

# These are the thesis's values, from section 6.2.1 and (6.7).
START = 100.0  # every entry of x and s
CENTRING = 0.2  # γ: the share of their mean that the products xᵢsᵢ are aimed at
STEP_SHARE = 0.95  # of the full step, or of the way to the boundary if that is nearer


def pdipm(problem: AgentProblem, options: Options) -> Iterator[Iterate]:
    """Yield the iterates of (6.5)-(6.7), with s as their z and μ as their y.

    The note `stop_measure` is what section 6.2.1 compares with the tolerance: the largest of the
    errors in the three optimality conditions.
    """
    p = problem.prices
    goods = len(p)
    x = np.full(goods, START)
    mu = 0.0
    s = np.full(goods, START)
    derivatives = problem.derivatives(x)
    while True:
        dx, dmu, ds = _newton_direction(problem, derivatives, x, mu, s)
        # (6.7), with the minus signs that its ratios lack in print.
        alpha = STEP_SHARE / max(1.0, (-dx / x).max(), (-ds / s).max())
        x = x + alpha * dx
        mu = mu + alpha * dmu
        s = s + alpha * ds
        derivatives = problem.derivatives(x)

        primal_residual = abs(p @ x - problem.wealth)
        dual_residual = norm(derivatives.gradient + mu * p - s)
        mean_product = x @ s / goods
        stop_measure = max(primal_residual, dual_residual, mean_product)
        yield Iterate(x, s, np.array([mu]), {"stop_measure": stop_measure})


def _newton_direction(
    problem: AgentProblem, derivatives: Derivatives, x: Array, mu: float, s: Array
) -> tuple[Array, float, Array]:
    """Solve the Newton system (6.6) for Δx, Δμ and Δs, in O(L) operations.

    Its last block gives Δs in terms of Δx. Putting that into the first adds s/x to the diagonal of
    the Hessian, and leaves a system of the kind that `Derivatives.newton_step` solves.
    """
    p = problem.prices
    target = CENTRING * (x @ s) / len(p)
    with_barrier = derivatives._replace(diagonal=derivatives.diagonal + s / x)
    right = target / x - derivatives.gradient - mu * p
    unspent_wealth = problem.wealth - float(p @ x)
    dx, dmu = with_barrier.newton_step(p, right, unspent_wealth)
    ds = (target - s * dx) / x - s
    return dx, dmu, ds
