"""Compatible proximal pairs (d, H) on an open set C: Definition 1.4, and three examples of it.

A method's step uses the distance d. The proofs measure progress in a second function H, for which

    <c − b, ∇₁d(b, a)> ≤ H(c, a) − H(c, b) − κH(b, a)

for all a and b in C, and all c in its closure. Here ∇₁ is the gradient in the first argument, and
κ > 0 is fixed. Nothing is taken from `ripadm.distances`, which is part of what is being checked.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import kl_div

from ripadm.linalg.arrays import Array

# The weights of the log-quad distance (1.38) in the thesis's experiments.
MU = 1.0
NU = 2.0

# The ν of the double regularisation (1.39) that the methods take on a box. Lemma 1.10 gives a
# κ > 0 for any ν > 1.
BOX_NU = 2.0


@dataclass(frozen=True)
class Pair:
    """A distance as the proofs see it. Both functions take points, or matrices of them as rows."""

    name: str
    option: str | None  # the `distance` to give `solve`; None for the default on the problem's set
    gradient: Callable[[Array, Array], Array]  # ∇₁d
    H: Callable[[Array, Array], Array]
    kappa: float  # κ, which chapter 3 calls α


def squares(rows: Array) -> Array:
    """Compute ‖·‖² of a vector, or of each row of a matrix."""
    return np.sum(rows**2, axis=-1)


# Section 1.3.3, the inequality between (1.37) and (1.38): H = 1.5‖u − v‖² and κ = 1/3.
LOG_QUAD = Pair(
    name="log-quad",
    option="log-quad",
    gradient=lambda u, v: MU * (v - v**2 / u) + NU * (u - v),
    H=lambda u, v: (NU + MU) / 2 * squares(u - v),
    kappa=(NU - MU) / (NU + MU),
)

# (1.31). For a Bregman distance, the inequality is the three-point identity, with H = d and κ = 1.
KULLBACK_LEIBLER = Pair(
    name="kl",
    option="kl",
    gradient=lambda u, v: np.log(u / v),
    H=lambda u, v: np.sum(kl_div(u, v), axis=-1),
    kappa=1.0,
)


def double_regularisation(lower: Array | float, upper: Array | float) -> Pair:
    """Make the pair of Lemma 1.10 for a box: H = 1.5‖u − v‖² and κ = 1/3.

    Section 1.3.3 lets the derivative of each dᵢ lie anywhere between two limits. Ours is the lower
    limit where uᵢ < vᵢ and the upper limit elsewhere, so it is infinite at each finite bound.
    """

    def gradient(u: Array, v: Array) -> Array:
        bound = np.where(u < v, lower, upper)
        steepening = 1 + (v - u) / (u - bound)  # (v − bound)/(u − bound), or 1 without a bound
        return (u - v) * steepening + BOX_NU * (u - v)

    return Pair(
        name="double-regularisation",
        option=None,
        gradient=gradient,
        H=lambda u, v: (BOX_NU + 1) / 2 * squares(u - v),
        kappa=(BOX_NU - 1) / (BOX_NU + 1),
    )
