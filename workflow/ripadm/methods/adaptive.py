"""`penalty="auto"`: a method on a scaled problem, with a moving penalty λ.

It is offered for the methods whose entry in `METHODS` has `can_adapt`.

A large λ enforces the constraint, and so lowers the primal residual at the expense of the dual one.
From time to time λ is moved towards the value that would make the two relative residuals equal, and
the method is restarted from where it is. OSQP adapts its penalty in the same way.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from typing import NamedTuple

from ripadm.iterate import Iterate
from ripadm.linalg.arrays import norm
from ripadm.methods.options import MethodFunction, Options
from ripadm.problems.equilibration import equilibrated
from ripadm.problems.separable import Separable

# The proximal weight over the penalty. The thesis's weight 1/λ gives this ratio at λ = 100, so a
# change of the penalty here is a change of the objective's scale there.
PROXIMAL_SHARE = 1e-4

# A restart costs a new factorisation, so λ changes only by a factor that is worth one. The other
# limits keep one misleading iteration, or a run of them, from sending λ out of range.
LEAST_CHANGE = 3
MOST_CHANGE = 10
LOWEST_PENALTY = 1e-12
HIGHEST_PENALTY = 1e12
RESIDUAL_FLOOR = 1e-15  # two residuals below this count as equal


class Review(NamedTuple):
    """What a new penalty is chosen from."""

    point: Iterate
    previous: Iterate  # one iteration earlier
    at_the_last_review: Iterate
    penalty: float


def with_adapted_penalty(
    method: MethodFunction, problem: Separable, options: Options, *, has_joint_step: bool
) -> Iterator[Iterate]:
    """Yield the method's iterates in the problem's own units, each with the penalty as a note."""
    scaled, restore = equilibrated(problem)
    imbalance = partial(_imbalance, has_joint_step=has_joint_step)
    yield from adapted(method, scaled, restore, options, imbalance, has_joint_step)


def adapted(
    method: MethodFunction,
    scaled: Separable,
    restore: Callable[[Iterate], Iterate],
    options: Options,
    imbalance: Callable[[Separable, Review], float],
    has_joint_step: bool,
) -> Iterator[Iterate]:
    """At each review, multiply the penalty by about the square root of the `imbalance`."""
    penalty = options.penalty
    previous = reviewed = Iterate(*scaled.start)
    iterates = _restarted(method, scaled, options, penalty, previous)
    reviews = _review_iterations(has_joint_step)
    next_review = next(reviews)

    for k in count(1):
        point = next(iterates)
        yield restore(point)._replace(notes={"penalty": penalty})
        if k == next_review:
            next_review = next(reviews)
            review = Review(point, previous, reviewed, penalty)
            reviewed = point
            better_penalty = _balanced(penalty, imbalance(scaled, review))
            if better_penalty != penalty:
                penalty = better_penalty
                iterates = _restarted(method, scaled, options, penalty, point)
        previous = point


def _restarted(
    method: MethodFunction, problem: Separable, options: Options, penalty: float, point: Iterate
) -> Iterator[Iterate]:
    options = replace(options, penalty=penalty, proximal=PROXIMAL_SHARE * penalty)
    return method(problem.starting_at(point), options)


def _review_iterations(has_joint_step: bool) -> Iterator[int]:
    """Yield the iterations after which the penalty is reviewed.

    Each gap is longer by a fifth of the run so far, so that the penalty settles. One joint step
    achieves about as much as ten alternating ones, so such a method is reviewed sooner.
    """
    if has_joint_step:
        k, shortest_gap = 2, 1
    else:
        k, shortest_gap = 10, 10
    while True:
        yield k
        k += shortest_gap + k // 5


def _imbalance(problem: Separable, review: Review, has_joint_step: bool) -> float:
    """Return the relative primal residual over the relative dual residual."""
    point, previous, _, penalty = review
    Ax = problem.Ax(point.x)
    Bz = problem.B @ point.z
    primal_size = max(norm(Bz), norm(Ax - problem.b), norm(point.z)) or 1.0
    primal = norm(Ax + Bz - problem.b) / primal_size

    # The proximal terms keep the new point from being stationary. In an alternating method, so
    # does the move of z, which the x-step could not foresee.
    z_move = point.z - previous.z
    x_move = point.x - previous.x
    dual_over_penalty = PROXIMAL_SHARE * math.hypot(norm(z_move), norm(x_move))
    if not has_joint_step:
        dual_over_penalty += norm(problem.B @ z_move)
    dual = penalty * dual_over_penalty / (norm(point.y) + 1e-300)
    return (primal + RESIDUAL_FLOOR) / (dual + RESIDUAL_FLOOR)


def _balanced(penalty: float, imbalance: float) -> float:
    """Return the penalty to go on with, which is the same one unless a change is worth a restart.

    Multiplying λ by t divides the primal residual and multiplies the dual one by about t, so the
    factor that balances them is the square root of their ratio.
    """
    factor = math.sqrt(imbalance)
    factor = min(max(factor, 1 / MOST_CHANGE), MOST_CHANGE)
    is_worth_a_restart = not 1 / LEAST_CHANGE < factor < LEAST_CHANGE
    if is_worth_a_restart and LOWEST_PENALTY < penalty * factor < HIGHEST_PENALTY:
        return penalty * factor
    return penalty
