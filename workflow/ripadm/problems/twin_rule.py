"""Classifying by the two planes of a twin SVM. The thesis gives no rule for it."""

import numpy as np

from ripadm.linalg.arrays import Array, Mask

TIE = 1e-5


def _heights(plane: Array, features: Array) -> Array:
    return features @ plane[:-1] + plane[-1]


def is_trivial(plane: Array, features: Array) -> bool:
    """Whether w = 0 to solver accuracy, so that the plane does not depend on the features."""
    return bool(np.ptp(_heights(plane, features)) < 1e-4)


class Rule:
    """A row goes to the plane with the smaller |<w, x> + t|.

    The constraints hold the other class at 1 or more in that measure; dividing by ‖w‖ would favour
    the longer w, often for every row. If one plane is trivial, the other decides alone, by the side
    of a level halfway between its own class and the other. Swapping the classes changes nothing.
    """

    def __init__(self, planes: list[Array], features: Array, first: Mask, by_name: bool) -> None:
        """`first` marks the training rows of D₁. With `by_name`, D₁ wins the very last tie."""
        self.planes, self.alone, self.level = planes, None, 0.0
        informative = [i for i, plane in enumerate(planes) if not is_trivial(plane, features)]
        if len(informative) == 1:
            self.alone = planes[informative[0]]
            heights = _heights(self.alone, features)
            if informative == [0]:  # D₂ lies at −1 or below
                self.level = (max(heights[first].min(), -1) - 1) / 2
            else:  # D₁ lies at 1 or above
                self.level = (min(heights[~first].max(), 1) + 1) / 2
        # A tie goes to the class with more of the training ties, or else to the larger class.
        signs = np.where(first, 1, -1)
        votes = signs[np.abs(self._margins(features)) <= TIE].sum(), signs.sum(), by_name - 0.5
        self.tie = TIE * np.sign(next(vote for vote in votes if vote))

    def _margins(self, features: Array) -> Array:
        if self.alone is not None:
            return _heights(self.alone, features) - self.level
        first, second = (np.abs(_heights(plane, features)) for plane in self.planes)
        return second - first

    def scores(self, features: Array) -> Array:
        """Positive for the rows that go to D₁, and negative for the others."""
        margins = self._margins(features)
        return np.where(np.abs(margins) > TIE, margins, self.tie)
