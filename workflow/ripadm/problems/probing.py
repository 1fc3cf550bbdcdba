"""What can be learnt by evaluation about a function that is known only by its values."""

from collections.abc import Callable, Iterator

import numpy as np

from ripadm.linalg.arrays import Array


def secants(g: Callable[[Array], float], z: Array, sizes: Array) -> tuple[Array, Array]:
    """The slope and curvature of g along each axis, over a tenth of `sizes`; 0 where unknown."""
    steps, middle = sizes / 10, g(z)
    ahead, behind = (np.array([g(z + move) for move in np.diag(side * steps)]) for side in (1, -1))
    rounding = 1e-15 * (np.abs(ahead) + np.abs(behind))
    first, second = ahead - behind, ahead + behind - 2 * middle
    return (
        np.where(np.abs(first) > rounding, first / (2 * steps), 0.0),
        np.where(second > 4 * rounding, second / steps**2, 0.0),
    )


def falls_for_ever(f: Callable[[Array], float], start: Array, direction: Array) -> bool:
    """Whether f keeps its slope along the ray over 60 orders of magnitude."""
    drops = np.array([(f(start + t * direction) - f(start)) / t for t in (1e30, 1e60)])
    return bool(drops[0] < 0 and drops[1] <= drops[0] / 2)


def with_zeros(
    values: Array, places: list[Array | float], sizes: Array, tol: float
) -> Iterator[Array]:
    """`values` with those entries put at one of `places` that have nearly reached it, judged by
    the `sizes` that they have had: from boldly to not at all.

    These are only proposals. Whatever passes a test must do so by its own terms.
    """
    for reach in (
        tol * sizes.max(initial=1),
        tol * sizes.max(),
        tol * sizes,
        tol * 1e-5 * sizes,
        0.0,
    ):
        moved = values
        for place in places:
            moved = np.where(np.abs(values - place) <= reach, place, moved)
        yield moved
