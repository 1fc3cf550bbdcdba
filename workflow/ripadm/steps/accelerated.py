"""Accelerated proximal gradient: the inner solver that can stop early, with a known error."""

import math
from collections.abc import Callable

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array, norm
from ripadm.steps.signatures import Prox


def minimize(
    gradient: Callable[[Array], Array],
    prox: Prox,
    start: Array,
    lipschitz: float,
    tolerance: float = 0.0,
    steps: int | None = None,
) -> tuple[Array, float, float]:
    """Minimise F + h, where F is smooth, by FISTA with restarts.

    Returns u, the norm of an element e of ∇F(u) + ∂h(u), and the Lipschitz estimate, which is
    raised whenever it proves too small. Stops when ‖e‖ and ‖e‖‖u‖ are both within `tolerance`,
    as (2.11) and (2.13) ask, or when e is down to rounding, or after `steps`. u comes from the last
    call of `prox`.
    """
    u, ahead, momentum = start, start, 1.0
    slope = gradient(ahead)
    for step in range(1, 200_000):
        new = prox(lipschitz, slope - lipschitz * ahead)
        move, new_slope = new - ahead, gradient(new)
        change, size = new_slope - slope, norm(new)
        rounding = 4e-15 * (lipschitz * (size + norm(ahead)) + norm(slope))
        if not norm(change) <= 1.001 * lipschitz * norm(move) + rounding:
            lipschitz *= 2
            if not lipschitz < 1e100:
                raise SubproblemError("the gradient is not finite, or not Lipschitz continuous")
            continue
        error = norm(change - lipschitz * move)
        if error <= max(tolerance / max(1.0, size), rounding) or step >= (steps or math.inf):
            return new, error, lipschitz
        if np.vdot(move, new - u) < 0:
            momentum = 1.0
        following = (1 + math.sqrt(1 + 4 * momentum**2)) / 2
        ahead = new + (momentum - 1) / following * (new - u)
        slope = new_slope if momentum == 1 else gradient(ahead)
        if not math.isfinite(norm(slope)):  # the extrapolation left the domain of F
            ahead, slope, following = new, new_slope, 1.0
        u, momentum = new, following
    raise SubproblemError("an inner proximal gradient solve did not converge; rescale the data")
