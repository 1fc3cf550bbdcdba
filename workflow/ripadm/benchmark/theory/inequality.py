"""An inequality, evaluated at each iteration of a run, and the numbers that sum it up."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ripadm.linalg.arrays import Array

# The allowance for rounding, as a share of an inequality's scale. The least exact of our inputs is
# the twin SVM's z-step, which is solved to 1e-11, and the allowance is ten times that.
INEQUALITY_ROUNDING = 1e-10

# A ratio counts towards the tightness only if its denominator is this many allowances. Rounding
# then moves the ratio by at most 1 in the fourth decimal, which is the last one stored.
ALLOWANCES_FOR_A_RATIO = 1e4


@dataclass(frozen=True)
class Inequality:
    """The claim `lesser ≤ greater`, with one entry of each for each iteration."""

    lesser: Array
    greater: Array
    scale: float  # the size of the numbers that the two sides come from, such as the first energy

    @property
    def allowance(self) -> float:
        """By how much rounding may make the claim fail."""
        return INEQUALITY_ROUNDING * self.scale

    def violations(self) -> int:
        """Count the iterations at which the claim fails by more than rounding, or is NaN."""
        return int(np.count_nonzero(self._fails()))

    def above_rounding(self) -> int:
        """Count the iterations at which the claim could fail, or did.

        Once the lesser side is within the allowance, the claim holds even if the greater side is
        0. That happens when a run has converged, and says nothing of the method.
        """
        could_fail = self.lesser > self.allowance
        return int(np.count_nonzero(could_fail | self._fails()))

    def _fails(self) -> NDArray[np.bool_]:
        holds = self.lesser <= self.greater + self.allowance
        return ~holds

    def tightness(self) -> float:
        """Return the largest ratio of the lesser side to the greater: 1 means no room to spare."""
        is_clear = self.greater > ALLOWANCES_FOR_A_RATIO * self.allowance
        ratios = self.lesser[is_clear] / self.greater[is_clear]
        return float(ratios.max(initial=0.0))
