"""Gradient projection for the agent's problem, plain and with Newton steps (section 6.1.2).

An agent with a given wealth chooses a bundle x of goods whose prices are p:

    minimise f(x) = −ln u(x)  subject to  <p, x> = wealth  and  x ≥ ε.    (6.9)-(6.10)

The utility u is Cobb-Douglas or CES, which has a constant *elasticity* of substitution between the
goods; `problems/utility.py` has both formulas. The floor ε keeps x away from 0, where f has no
gradient. The thesis gives two methods:

- Algorithm 1, `gp`, steps against the gradient and projects back onto the constraints.
- Algorithm 2, `agpm`, also tries Newton steps in the goods that are above the floor, whenever a
  gradient step has left that set of goods unchanged. We finish it with damped Newton steps if it
  is stuck or slow.

The thesis stops when an iteration lowers f by less than the tolerance. Each iterate therefore has
that decrease as its note `stop_measure`, or ∞ where a small decrease would prove nothing.
"""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.iterate import Iterate
from ripadm.linalg.arrays import Array, Mask
from ripadm.methods.options import Options
from ripadm.problems.utility import AgentProblem, Derivatives
from ripadm.steps.budget import project

ARMIJO = 1e-3  # c₁: a step must give this share of the decrease that the gradient predicts
# A rejected step is divided by τ. The algorithms need τ > 1, so we read the τ = 0.5 of section
# 6.2.1 as saying that the step is halved.
TAU = 2.0
VALUE_ROUNDING = 4e-15  # the relative error allowed for in a computed value of f

# The thesis does not state ε. Ours is a share of wealth/Σp, the amount of each good in a bundle of
# equal amounts. Climbing off a low floor takes more iterations, but GP needs a low one, because it
# has no last phase that can go below it.
AGPM_FLOOR = 1e-4
GP_FLOOR = 1e-14

PATIENCE = 250  # iterations of Algorithm 2 before damped Newton steps take over
STUCK_DECREASE = 1e-12  # a Newton step that gains less has nothing left to gain above the floor
MOST_HALVINGS = 200  # of one damped Newton step


class _Origin(NamedTuple):
    """The bundle that a step starts from, with f and its derivatives there."""

    x: Array
    value: float
    derivatives: Derivatives


class _Step(NamedTuple):
    """The bundle that an accepted step leads to, and how much lower f is there."""

    x: Array
    decrease: float


def gp(problem: AgentProblem, options: Options) -> Iterator[Iterate]:
    """Algorithm 1: gradient projection with a backtracking line search."""
    floor = _floor(problem, GP_FLOOR)
    x = project(problem.start, problem.prices, problem.wealth, floor)
    first_length = 1.0
    while True:
        step, first_length = _gradient_step(problem, _origin(problem, x), first_length, floor)
        x = step.x
        if x.min() <= floor:  # the best bundle has some of every good, so this is not it
            yield _iterate(problem, x, math.inf)
        else:
            yield _iterate(problem, x, step.decrease)


def agpm(problem: AgentProblem, options: Options) -> Iterator[Iterate]:
    """Algorithm 2, finished by damped Newton steps without a floor if it is stuck or slow.

    Algorithm 2 discards a Newton step that crosses the floor. With thousands of goods, or an
    elasticity far from 1, every one does, and only the slow gradient steps remain.
    """
    for point in islice(_algorithm_2(problem), PATIENCE):
        yield point
    yield from _damped_newton(problem, point.x)


def _algorithm_2(problem: AgentProblem) -> Iterator[Iterate]:
    """Yield the iterates of Algorithm 2, and end if the best bundle lies below the floor.

    Only a Newton step in all goods may stop the run. A gradient step can be tiny far from the
    optimum, and a bundle with a good on the floor is not the best one.
    """
    floor = _floor(problem, AGPM_FLOOR)
    x = project(problem.start, problem.prices, problem.wealth, floor)
    first_length = 1.0
    try_newton = False  # the thesis's `accel`
    while True:
        origin = _origin(problem, x)
        free = x > floor  # the set (6.15), which is printed as x > 0
        stop_measure = math.inf
        if try_newton:
            newton = _reduced_newton_step(problem, origin, free, floor)
            if newton is None:
                try_newton = False
            elif free.all():
                x = newton.x
                stop_measure = newton.decrease
            elif newton.decrease < STUCK_DECREASE:
                return
            else:
                # The printed algorithm goes on with Newton steps here. But the best bundle has
                # some of every good, and only a gradient step can lift one off the floor.
                x = newton.x
                try_newton = False
        else:
            step, first_length = _gradient_step(problem, origin, first_length, floor)
            x = step.x
            try_newton = np.array_equal(x > floor, free)
        yield _iterate(problem, x, stop_measure)


def _damped_newton(problem: AgentProblem, x: Array) -> Iterator[Iterate]:
    """Yield the bundles that damped Newton steps reach from x. This is not in the thesis."""
    while True:
        step = _damped_newton_step(problem, _origin(problem, x))
        x = step.x
        yield _iterate(problem, x, step.decrease)


def _gradient_step(
    problem: AgentProblem, origin: _Origin, length: float, floor: float
) -> tuple[_Step, float]:
    """Take a projected gradient step, shortened from `length` until it passes Armijo's test.

    Also return the length to try first next time, which is τ times the one that passed.
    """
    while length > 0:
        moved = origin.x - length * origin.derivatives.gradient
        step = _accepted(problem, origin, project(moved, problem.prices, problem.wealth, floor))
        if step is not None:
            return step, length * TAU
        length /= TAU
    raise SubproblemError("no step length lowers the objective")


def _reduced_newton_step(
    problem: AgentProblem, origin: _Origin, free: Mask, floor: float
) -> _Step | None:
    """Take the full Newton step (6.17), which changes only the `free` goods and not the cost.

    Return None if it reaches the floor or fails Armijo's test.
    """
    reduced = origin.derivatives.restricted_to(free)
    direction, _ = reduced.newton_step(problem.prices[free], -reduced.gradient, 0.0)
    trial = origin.x.copy()
    trial[free] += direction
    if not np.all(trial[free] > floor):
        return None
    return _accepted(problem, origin, trial)


def _damped_newton_step(problem: AgentProblem, origin: _Origin) -> _Step:
    """Take the Newton step (6.17) in all goods, shortened until it passes Armijo's test.

    A good that falls by |d| goes to x/(1 + |d|/x), which is x − |d| to first order but always
    positive. The bundle is then scaled to cost the wealth again.
    """
    x, _, derivatives = origin
    d, _ = derivatives.newton_step(problem.prices, -derivatives.gradient, 0.0)
    for _ in range(MOST_HALVINGS):
        trial = np.where(d < 0, x / (1 + np.abs(d) / x), x + d)
        trial *= problem.wealth / (problem.prices @ trial)
        step = _accepted(problem, origin, trial)
        if step is not None:
            return step
        d /= TAU
    raise SubproblemError("no step length lowers the objective")


def _accepted(problem: AgentProblem, origin: _Origin, trial: Array) -> _Step | None:
    """Return the step to `trial` if it passes Armijo's test of sufficient decrease, or else None.

    Near the optimum the decrease is smaller than the rounding in f, so the test allows for that.
    """
    decrease = origin.value - problem.f(trial)
    predicted = origin.derivatives.gradient @ (origin.x - trial)
    # For a CES utility, f is a logarithm divided by this exponent, and so is its rounding error.
    exponent = problem.exponent or 1
    rounding = VALUE_ROUNDING * (abs(origin.value) + 1 + 1 / abs(exponent))
    if decrease + rounding >= ARMIJO * predicted:
        return _Step(trial, decrease)
    return None


def _floor(problem: AgentProblem, share: float) -> float:
    return share * problem.wealth / problem.prices.sum()


def _origin(problem: AgentProblem, x: Array) -> _Origin:
    return _Origin(x, problem.f(x), problem.derivatives(x))


def _iterate(problem: AgentProblem, x: Array, stop_measure: float) -> Iterate:
    # Both utilities are homogeneous, so the budget's multiplier is 1/wealth at the optimum.
    multiplier = np.array([1 / problem.wealth])
    return Iterate(x, z=np.empty(0), y=multiplier, notes={"stop_measure": stop_measure})
