"""Tools for judging a point when the objective is a user's function, known only by its values.

The stopping rules need the size of the function's derivatives, and a guess at which entries of the
solution are exactly 0 or at a bound. The status `unbounded` needs evidence along a ray.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ripadm.linalg.arrays import Array

# Only the order of magnitude of a derivative is needed, so a secant's step is long: one part in so
# many of the entry's size.
STEPS_PER_SIZE = 10
VALUE_ROUNDING = 1e-15  # the relative error in a value of the function

# The two distances along a ray at which a function must be falling, far beyond any likely minimum.
FAR = 1e30
FARTHER = 1e60

# The most cautious proposal of `with_zeros` rounds within this tuned share of the tolerance.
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


def falls_for_ever(f: Callable[[Array], float], start: Array, direction: Array) -> bool:
    """Whether f falls along the ray as far as FAR, and at least half as steeply as far as FARTHER.

    Values alone cannot prove that f is unbounded below, but this is taken to show it.
    """

    def mean_slope(distance: float) -> float:
        return (f(start + distance * direction) - f(start)) / distance

    if not np.isfinite(f(start)):
        return False  # from outside its domain, any function seems to fall
    far_slope = mean_slope(FAR)
    farther_slope = mean_slope(FARTHER)
    return bool(far_slope < 0 and farther_slope <= far_slope / 2)


def with_zeros(
    values: Array, places: list[Array | float], sizes: Array, tol: float
) -> Iterator[Array]:
    """Yield five versions of `values`, in which entries near one of `places` are put exactly there.

    An iterate only tends to 0 or to a bound, but a relative test can pass only once it is there.
    What counts as near depends on `sizes`, the largest size that each entry has had. The first
    version is the boldest, and the last is `values` itself. These are only proposals: each still
    has to pass the test.
    """
    reaches = (
        tol * sizes.max(initial=1),  # beside the largest entry, or beside 1 if that is more
        tol * sizes.max(),  # beside the largest entry
        tol * sizes,  # beside the entry's own past
        tol * CAUTIOUS_SHARE * sizes,
        0.0,
    )
    for reach in reaches:
        rounded = values
        for place in places:
            rounded = np.where(np.abs(values - place) <= reach, place, rounded)
        yield rounded
