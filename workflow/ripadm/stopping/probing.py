"""Tools for judging a point when the objective is a user's function, known only by its values.

The stopping rules need the size of the function's derivatives, and a guess at which entries of the
solution are exactly 0 or at a bound. The status `unbounded` needs evidence along a ray.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator

import numpy as np

from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array

# Only the order of magnitude of a derivative is needed, so a secant's step is long: one part in so
# many of the entry's size.
STEPS_PER_SIZE = 10
VALUE_ROUNDING = 1e-15  # the relative error in a value of the function

BEYOND_ANY_MINIMUM = 1e30  # a distance along a ray, at which an unbounded function still falls
POWERS_OF_TEN = 10.0 ** np.arange(-20, 21)  # among which a length is sought

# The most cautious proposal of `with_zeros` rounds within this empirical share of the tolerance.
CAUTIOUS_SHARE = 1e-5


def secants(g: Callable[[Array], float], z: Array, sizes: Array) -> tuple[Array, Array]:
    """Estimate the slope and the curvature of g along each axis at z, by central differences.

    `sizes` gives the scale of each entry. An estimate is 0 where rounding could explain it, or
    where a step leaves the domain of g.
    """
    steps = sizes / STEPS_PER_SIZE
    middle = g(z)
    ahead = _values_along_the_axes(g, z, steps)
    behind = _values_along_the_axes(g, z, -steps)

    rounding = VALUE_ROUNDING * (np.abs(ahead) + np.abs(behind))
    first_difference = ahead - behind
    second_difference = ahead + behind - 2 * middle
    slope = np.where(np.abs(first_difference) > rounding, first_difference / (2 * steps), 0.0)
    curvature = np.where(second_difference > 4 * rounding, second_difference / steps**2, 0.0)
    return slope, curvature


def _values_along_the_axes(g: Callable[[Array], float], z: Array, steps: Array) -> Array:
    values = np.empty(len(z))
    for axis, step in enumerate(steps):
        moved = z.copy()
        moved[axis] += step
        values[axis] = g(moved)
    return values


def reach_of_the_value(g: Callable[[Array], float], z: Array, constant: float) -> Array:
    """Return the share of each |zⱼ| by which z can move before g changes by its own value.

    That is about how far z lies from where g is 0, so it is |z| for a norm, and |z − b| for the
    distance from b. It is never more than |z|. `constant` is a part of g that need not count.
    """
    value = g(z)
    size = min(abs(value), abs(value - constant))
    direction = z * matrices.irregular_vector(len(z)) / 2

    def is_far_enough(share: float) -> bool:
        changes = (abs(g(z + sign * share * direction) - value) for sign in (1, -1))
        return not max(filter(math.isfinite, changes), default=math.inf) < size

    if not is_far_enough(1 / STEPS_PER_SIZE):
        return np.abs(z)
    return least_length(lambda share: share >= 1 or is_far_enough(share)) * np.abs(z)


def least_length(is_far_enough: Callable[[float], bool]) -> float:
    """Find the first of `POWERS_OF_TEN` that is far enough, by bisection, or else take the last."""
    return float(POWERS_OF_TEN[bisect_left(POWERS_OF_TEN[:-1], True, key=is_far_enough)])


def falls_for_ever(f: Callable[[Array], float], start: Array, direction: Array) -> bool:
    """Whether f falls along the ray beyond any likely minimum, and half as steeply far beyond that.

    Values alone cannot prove that f is unbounded below, but this is taken to show it.
    """

    def mean_slope(distance: float) -> float:
        return (f(start + distance * direction) - f(start)) / distance

    if not np.isfinite(f(start)):
        return False  # from outside its domain, any function seems to fall
    far_slope = mean_slope(BEYOND_ANY_MINIMUM)
    farther_slope = mean_slope(BEYOND_ANY_MINIMUM**2)
    return bool(far_slope < 0 and farther_slope <= far_slope / 2)


def with_zeros(
    values: Array, places: list[Array | float], sizes: Array, tol: float
) -> Iterator[Array]:
    """Yield versions of `values`, in which entries near one of `places` are put exactly there.

    An iterate only tends to 0 or to a bound, but a relative test can pass only once it is there.
    What counts as near depends on `sizes`, the largest size that each entry has had. These are only
    proposals: each still has to pass the test. The boldest comes after `values` itself, so that a
    huge entry wipes out its neighbours only if nothing else will do.
    """
    reaches = (
        tol,  # beside 1
        tol * min(sizes.max(), 1),  # beside the largest entry, if that is less
        tol * sizes,  # beside the entry's own past
        tol * CAUTIOUS_SHARE * sizes,
        0.0,
        tol * sizes.max(),
    )
    for reach in reaches:
        yield rounded(values, places, reach)


def rounded(values: Array, places: list[Array | float], reach: Array | float) -> Array:
    for place in places:
        values = np.where(np.abs(values - place) <= reach, place, values)
    return values
