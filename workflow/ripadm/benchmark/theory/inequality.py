"""An inequality, evaluated at each iteration of a run, and the two numbers that sum it up."""

from dataclasses import dataclass

import numpy as np

from ripadm.linalg.arrays import Array

# The allowance for rounding, as a share of an inequality's scale. The least exact of our inputs is
# the twin SVM's z-step, which is solved to 1e-11, and the allowance is ten times that.
ROUNDING = 1e-10

# A ratio counts towards the tightness only if its denominator is this many allowances. Rounding
# then moves the ratio by at most 1 in the fourth decimal, which is the last one stored.
CLEAR_OF_ROUNDING = 1e4


@dataclass(frozen=True)
class Inequality:
    """The claim `lesser ≤ greater`, with one entry of each for each iteration."""

    lesser: Array
    greater: Array
    scale: float  # the size of the numbers that the two sides come from, such as the first energy

    @property
    def allowance(self) -> float:
        """By how much rounding may make the claim fail."""
        return ROUNDING * self.scale

    def violations(self) -> int:
        """Count the iterations at which the claim fails by more than rounding, or is NaN."""
        holds = self.lesser <= self.greater + self.allowance
        return int(np.count_nonzero(~holds))

    def tightness(self) -> float:
        """Return the largest ratio of the lesser side to the greater: 1 means no room to spare."""
        is_clear = self.greater > CLEAR_OF_ROUNDING * self.allowance
        ratios = self.lesser[is_clear] / self.greater[is_clear]
        return float(ratios.max(initial=0.0))
