"""Compatible proximal pairs (d, H) on the orthant: Definition 1.4, and two examples of it.

A method's step uses the distance d. The proofs measure progress in a second function H, for which

    <c − b, ∇₁d(b, a)> ≤ H(c, a) − H(c, b) − κH(b, a)   for all a, b > 0 and c ≥ 0.

Here ∇₁ is the gradient in the first argument, and κ > 0 is fixed. Nothing is taken from
`ripadm.distances`, which is part of what is being checked.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import kl_div

from ripadm.linalg.arrays import Array

# The weights of the log-quad distance (1.38) in the thesis's experiments.
MU = 1.0
NU = 2.0


@dataclass(frozen=True)
class Pair:
    """A distance as the proofs see it. Both functions take points, or matrices of them as rows."""

    name: str  # of the distance, as `solve` takes it
    gradient: Callable[[Array, Array], Array]  # ∇₁d
    H: Callable[[Array, Array], Array]
    kappa: float  # κ, which chapter 3 calls α


def squares(rows: Array) -> Array:
    """Compute ‖·‖² of a vector, or of each row of a matrix."""
    return np.sum(rows**2, axis=-1)


# Section 1.3.3, the inequality between (1.37) and (1.38): H = 1.5‖u − v‖² and κ = 1/3.
LOG_QUAD = Pair(
    name="log-quad",
    gradient=lambda u, v: MU * (v - v**2 / u) + NU * (u - v),
    H=lambda u, v: (NU + MU) / 2 * squares(u - v),
    kappa=(NU - MU) / (NU + MU),
)

# (1.31). For a Bregman distance, the inequality is the three-point identity, with H = d and κ = 1.
KULLBACK_LEIBLER = Pair(
    name="kl",
    gradient=lambda u, v: np.log(u / v),
    H=lambda u, v: np.sum(kl_div(u, v), axis=-1),
    kappa=1.0,
)
