"""Gradient projection for the agent's problem, plain and with Newton steps (section 6.1.2)."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array
from ripadm.methods.options import Options
from ripadm.problems.base import Iterate
from ripadm.problems.utility import AgentProblem, Derivatives
from ripadm.steps.budget import project

ARMIJO = 1e-3  # c₁
TAU = 2.0  # section 6.2.1 gives τ = 0.5, meaning that the step is halved
# ε of (6.9), which the thesis does not state, as a fraction of the equal bundle that the wealth
# buys. Climbing off a lower floor takes longer, but only AGPM can go below its floor in the end.
AGPM_FLOOR, GP_FLOOR = 1e-4, 1e-14
PATIENCE = 250  # iterations of Algorithm 2 before damped Newton steps take over


def _iterate(problem: AgentProblem, x: Array, decrease: float) -> Iterate:
    # Both utilities are homogeneous, so the budget's multiplier is 1/wealth at the optimum.
    return Iterate(x, np.empty(0), np.array([1 / problem.wealth]), {"stop_measure": decrease})


def _decrease(
    problem: AgentProblem, x: Array, value: float, local: Derivatives, new: Array
) -> float | None:
    """f(x) − f(new) if that passes Armijo's test, up to rounding; otherwise None."""
    decrease = value - problem.f(new)
    rounding = 4e-15 * (abs(value) + 1 + 1 / abs(local.rank_one or 1))
    return decrease if decrease + rounding >= ARMIJO * (local.gradient @ (x - new)) else None


def gp(problem: AgentProblem, options: Options, accelerate: bool = False) -> Iterator[Iterate]:
    """Algorithm 1, and with `accelerate` Algorithm 2, which ends if the floor holds it back."""
    p, wealth = problem.prices, problem.wealth
    floor = (AGPM_FLOOR if accelerate else GP_FLOOR) * wealth / p.sum()
    x, alpha, newton = project(problem.start, p, wealth, floor), 1.0, False
    while True:
        value, local = problem.f(x), problem.derivatives(x)
        gradient, may_stop = local.gradient, newton or not accelerate
        free = x > floor  # (6.15), which prints x > 0
        if newton:
            reduced = Derivatives(gradient[free], local.diagonal[free], local.rank_one)
            new = x.copy()
            new[free] += reduced.newton_step(p[free], -gradient[free], 0.0)[0]
            inside = np.all(new[free] > floor)
            decrease = _decrease(problem, x, value, local, new) if inside else None
            if decrease is not None and decrease < 1e-12 and not free.all():
                return  # the best bundle lies below the floor
            # The best bundle has some of every good, and only a gradient step can free one.
            newton = decrease is not None and bool(free.all())
        else:
            while alpha > 0:
                new = project(x - alpha * gradient, p, wealth, floor)
                if (decrease := _decrease(problem, x, value, local, new)) is not None:
                    break
                alpha /= TAU
            else:
                raise SubproblemError("no step length lowers the objective")
            alpha *= TAU
            newton = accelerate and np.array_equal(new > floor, free)
        if decrease is not None:
            x = new
        # A small decrease proves nothing after a rejected step, at a bundle that lacks a good, or
        # after one of Algorithm 2's gradient steps, which can be tiny far from the optimum.
        if decrease is None or x.min() <= floor or not may_stop:
            decrease = math.inf
        yield _iterate(problem, x, decrease)


def damped_newton(problem: AgentProblem, x: Array) -> Iterator[Iterate]:
    """The step (6.17), shortened along an arc that stays positive and on the budget."""
    p = problem.prices
    while True:
        value, local = problem.f(x), problem.derivatives(x)
        d = local.newton_step(p, -local.gradient, 0.0)[0]
        for _ in range(200):
            new = np.where(d < 0, x / (1 + np.abs(d) / x), x + d)
            new *= problem.wealth / (p @ new)
            if (decrease := _decrease(problem, x, value, local, new)) is not None:
                break
            d /= TAU
        else:
            raise SubproblemError("no step length lowers the objective")
        x = new
        yield _iterate(problem, x, decrease)


def agpm(problem: AgentProblem, options: Options) -> Iterator[Iterate]:
    """Algorithm 2, finished by damped Newton steps without a floor if it is stuck or slow.

    Algorithm 2 discards a Newton step that leaves the orthant. With thousands of goods, or an
    elasticity far from 1, every one does, and only the slow gradient steps remain.
    """
    for point in islice(gp(problem, options, accelerate=True), PATIENCE):
        yield point
    yield from damped_newton(problem, point.x)
