"""Classifying rows by the two planes of a twin SVM. The thesis gives no rule for it.

A plane is a vector (w, t), and the height of a row x under it is <w, x> + t. Plane 1 keeps the
heights of class D₁ near 0, and those of D₂ at −1 or below. Plane 2 keeps the heights of D₂ near 0,
and those of D₁ at 1 or above; see `twin_svm.py`.
"""

import numpy as np

from ripadm.linalg.arrays import Array, Mask

# The planes are known only to the solver's accuracy, so smaller differences than these are noise.
TIE = 1e-5  # between a row's margin and 0
FLAT = 1e-4  # between the heights of all rows under one plane


def is_trivial(plane: Array, features: Array) -> bool:
    """Tell whether a plane gives all rows the same height, as w = 0 does, and so separates none."""
    return bool(np.ptp(_heights(plane, features)) < FLAT)


class Rule:
    """A row goes to the class whose plane gives it the smaller height, in absolute value.

    The heights are not divided by ‖w‖ to make them distances. The constraints hold the other class
    at a height of 1 or more, and dividing would favour the longer w, often for every row.

    If just one plane is trivial, the other decides alone: a row goes to D₁ if it lies above a level
    halfway between the two classes. Swapping the classes changes no prediction.
    """

    def __init__(self, planes: list[Array], features: Array, first: Mask, by_name: bool) -> None:
        """Fit the rule to the training rows `features`, of which `first` marks those of D₁.

        `by_name` tells whether D₁ comes first by name, which settles a tie if nothing else does.
        """
        self.planes = planes
        self.alone: Array | None = None  # the plane that decides alone, if one does
        self.level = 0.0
        first_is_trivial, second_is_trivial = (is_trivial(plane, features) for plane in planes)
        if second_is_trivial and not first_is_trivial:
            self.alone = planes[0]
            lowest_of_D1 = max(_heights(self.alone, features)[first].min(), -1)
            self.level = (lowest_of_D1 - 1) / 2  # D₂ lies at −1 or below
        elif first_is_trivial and not second_is_trivial:
            self.alone = planes[1]
            highest_of_D2 = min(_heights(self.alone, features)[~first].max(), 1)
            self.level = (highest_of_D2 + 1) / 2  # D₁ lies at 1 or above

        is_tied = np.abs(self._margins(features)) <= TIE
        self.tie = TIE if _first_class_wins_ties(first, is_tied, by_name) else -TIE

    def scores(self, features: Array) -> Array:
        """Give each row a score, which is positive if it goes to D₁ and negative otherwise."""
        margins = self._margins(features)
        return np.where(np.abs(margins) > TIE, margins, self.tie)

    def _margins(self, features: Array) -> Array:
        """Measure how strongly each row leans to D₁, before ties are broken."""
        if self.alone is not None:
            return _heights(self.alone, features) - self.level
        from_first, from_second = (np.abs(_heights(plane, features)) for plane in self.planes)
        return from_second - from_first


def _first_class_wins_ties(first: Mask, is_tied: Mask, by_name: bool) -> bool:
    """Favour the class with more of the tied training rows, or else the larger class."""
    votes = np.where(first, 1, -1)
    for lead in (votes[is_tied].sum(), votes.sum()):
        if lead != 0:
            return bool(lead > 0)
    return by_name


def _heights(plane: Array, features: Array) -> Array:
    return features @ plane[:-1] + plane[-1]
