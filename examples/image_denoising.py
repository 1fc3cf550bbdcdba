"""Total variation denoising of a square image s, whose pixels may not be negative.

    minimise ½‖x − s‖² + weight·‖Dx‖₁  subject to  x ≥ 0.

D takes the differences between neighbouring pixels, and z = Dx. All matrices are sparse. The
objective leaves out the constant ½‖s‖². An instance's name is the number of pixels along a side.
"""

import cvxpy as cp
import numpy as np
from scipy import sparse

from ripadm import SeparableProblem

WEIGHT = 0.1


class OneNorm:
    """weight·‖z‖₁ as a proximal operator, which makes a z-step far cheaper than cvxpy does."""

    def __call__(self, z):
        return WEIGHT * np.abs(z).sum()

    def prox(self, v, tau):
        return np.sign(v) * np.maximum(np.abs(v) - tau * WEIGHT, 0)


def data(instance, seed):
    """Return D, and a noisy picture of a bright square and a grey disc on black."""
    side = int(instance)
    rows, columns = np.indices((side, side)) / side
    square = (abs(rows - 0.3) < 0.2) & (abs(columns - 0.3) < 0.2)
    disc = np.hypot(rows - 0.7, columns - 0.7) < 0.2
    noise = 0.1 * np.random.default_rng(seed).normal(size=(side, side))
    s = (square + 0.5 * disc + noise).ravel()

    step = sparse.eye_array(side - 1, side, k=1) - sparse.eye_array(side - 1, side)
    identity = sparse.eye_array(side)
    D = sparse.vstack([sparse.kron(identity, step), sparse.kron(step, identity)], format="csr")
    return D, s


def problem(instance, seed, by_operator=False):
    D, s = data(instance, seed)
    differences, pixels = D.shape
    g = OneNorm() if by_operator else WEIGHT * cp.norm1(cp.Variable(differences))
    B = -sparse.eye_array(differences)
    return SeparableProblem(D, B, np.zeros(differences), g, M=sparse.eye_array(pixels), q=-s)
