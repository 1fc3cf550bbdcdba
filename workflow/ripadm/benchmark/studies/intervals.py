"""For which offsets δ does a run stop at a given iteration, and which δ suits the most runs?

Write gₖ for the objective at iteration k less the optimum. With the optimum moved by δ, the
thesis's rule ends a run at the first k with |gₖ − δ| < tol. So the run ends at iteration n exactly
if δ lies within tol of gₙ, and within tol of no earlier gₖ. These δ form one interval or none,
because all the bands have the same width, and so none can cut another in two.
"""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple


class Interval(NamedTuple):
    """The offsets between two ends. Whether an end itself belongs is a matter of rounding."""

    lowest: float
    highest: float

    @property
    def middle(self) -> float:
        return (self.lowest + self.highest) / 2

    @property
    def distance_from_zero(self) -> float:
        return max(self.lowest, -self.highest, 0.0)

    def holds(self, offset: float) -> bool:
        return self.lowest < offset < self.highest


EMPTY = Interval(0.0, 0.0)


def stopping_at_the_last(gaps: Sequence[float], tol: float) -> Interval:
    """Return the offsets for which a run with these gaps g₁, …, gₙ stops at iteration n."""
    *earlier, last = gaps
    lowest = last - tol
    highest = last + tol
    for gap in earlier:
        if gap >= last:
            highest = min(highest, gap - tol)
        else:
            lowest = max(lowest, gap + tol)
    if lowest < highest:
        return Interval(lowest, highest)
    return EMPTY


def most_shared(intervals: Sequence[Interval], searched: Interval) -> Interval:
    """Return the part of `searched` that lies in the most intervals; of several, that nearest 0."""

    def holders(part: Interval) -> list[Interval]:
        return [interval for interval in intervals if interval.holds(part.middle)]

    ends = {end for interval in intervals for end in interval if searched.holds(end)}
    pieces = [Interval(*pair) for pair in pairwise(sorted({*ends, *searched}))]
    parts = []
    for _, group in groupby(pieces, holders):  # joins neighbours that lie in the same intervals
        neighbours = list(group)
        parts.append(Interval(neighbours[0].lowest, neighbours[-1].highest))
    return min(parts, key=lambda part: (-len(holders(part)), part.distance_from_zero))
