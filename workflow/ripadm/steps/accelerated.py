"""An accelerated proximal gradient method: the inner solver that can stop early.

It minimises F(u) + h(u), where F is smooth and h has a proximal step. The method is Beck and
Teboulle's FISTA, with O'Donoghue and Candès's restart of the momentum.

A step from a point v with the Lipschitz estimate L leads to a u with

    e = ∇F(u) − ∇F(v) − L(u − v) ∈ ∇F(u) + ∂h(u).

So the vector e by which u misses the optimality condition is known at no extra cost. It is the
error that the thesis's inexact method bounds in (2.11) and (2.13).
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ripadm import clock
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array, norm
from ripadm.steps.signatures import Prox

MOST_STEPS = 200_000
TERM_ROUNDING = 4e-15  # the relative error allowed for in the terms of e
LIPSCHITZ_SLACK = 1.001  # so that an estimate that is exact, or nearly so, is not doubled
HIGHEST_LIPSCHITZ = 1e100


class Minimiser(NamedTuple):
    """Where the method stopped."""

    point: Array
    error: float  # ‖e‖
    lipschitz: float  # the last estimate, for a similar problem to start from
    steps: int


def minimize(
    gradient: Callable[[Array], Array],
    prox: Prox,
    start: Array,
    lipschitz: float,
    tolerance: float = 0.0,
    steps: int | None = None,
) -> Minimiser:
    """Minimise F + h, given the gradient of F and the proximal step of h.

    `lipschitz` is a guess at the gradient's Lipschitz constant, and is doubled whenever it proves
    too small. The method stops when ‖e‖ and ‖e‖‖u‖ are both within `tolerance`, when e is down to
    rounding, or after `steps`. The point comes from the last call of `prox`, which lets a
    `DistanceProx` keep its state.
    """
    step_limit = steps or math.inf
    u = start
    ahead = start  # v: the point beyond u that the momentum carries the next step's origin to
    slope = gradient(ahead)
    momentum = 1.0  # FISTA's t; at 1 there is no extrapolation

    for step in range(1, MOST_STEPS):
        clock.check_deadline()
        new = prox(lipschitz, slope - lipschitz * ahead)
        new_slope = gradient(new)
        move = new - ahead
        change = new_slope - slope
        size = norm(new)
        rounding = TERM_ROUNDING * (lipschitz * (size + norm(ahead)) + norm(slope))

        # A gradient that is not finite fails this test too, and so gets a shorter step.
        estimate_holds = norm(change) <= LIPSCHITZ_SLACK * lipschitz * norm(move) + rounding
        if not estimate_holds:
            lipschitz *= 2
            if not lipschitz < HIGHEST_LIPSCHITZ:
                raise SubproblemError("the gradient is not finite, or not Lipschitz continuous")
            continue

        error = norm(change - lipschitz * move)
        allowed_error = max(tolerance / max(1.0, size), rounding)
        if error <= allowed_error or step >= step_limit:
            return Minimiser(new, error, lipschitz, step)

        progress = new - u
        if np.vdot(move, progress) < 0:  # the momentum has led uphill
            momentum = 1.0
        next_momentum = (1 + math.sqrt(1 + 4 * momentum**2)) / 2
        ahead = new + (momentum - 1) / next_momentum * progress
        slope = new_slope if momentum == 1 else gradient(ahead)
        if not math.isfinite(norm(slope)):  # the extrapolation has left the domain of F
            ahead = new
            slope = new_slope
            next_momentum = 1.0
        u = new
        momentum = next_momentum
    raise SubproblemError("an inner proximal gradient solve did not converge; rescale the data")
