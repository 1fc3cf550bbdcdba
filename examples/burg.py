"""A distance of your own: the one that Burg's entropy φ(t) = t − log t − 1 gives on the orthant.

    d(x, v) = Σ vᵢ·φ(xᵢ/vᵢ) = Σ xᵢ − vᵢ − vᵢ·log(xᵢ/vᵢ).

The file defines `distance`. All that a method needs of it is its proximal step.

The Bregman distance of the same entropy, Σ φ(xᵢ/vᵢ), works too. But it nears the boundary only like
1/k, so a run with it needs a hundred times as many iterations, or a looser `tol`.
"""

import numpy as np

from ripadm.distances import Distance


class Burg(Distance):
    def step(self, a, c, weight, state):
        """Minimise ½a·x² + c·x + weight·d(x, v) in each entry, where v is `state`.

        The derivative is a·x + c + weight·(1 − v/x). It vanishes at the positive root of
        a·x² + linear·x − constant.
        """
        linear = c + weight
        constant = weight * state
        total = np.abs(linear) + np.sqrt(linear**2 + 4 * a * constant)
        # The root has two formulas. Each entry takes the one in which nothing cancels.
        x = np.where(linear > 0, 2 * constant / total, total / (2 * a))
        return np.maximum(x, 1e-150)  # an entry that underflowed to 0 could never come back


distance = Burg()
