"""The array types, and a few operations on vectors."""

import math
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]
Mask: TypeAlias = np.ndarray[Any, np.dtype[np.bool]]

# How far inside its box an iterate is kept. The square of this is still a normal number.
HAIR = 1e-150


def norm(v: Array) -> float:
    """The Euclidean norm (Frobenius for a matrix), without the overhead of `np.linalg.norm`."""
    return math.sqrt(np.vdot(v, v))


def positive_or_one(sizes: Array) -> Array:
    """Replace each size of 0 by 1, so that dividing by it leaves an empty row or column alone."""
    return np.where(sizes > 0, sizes, 1.0)


def inside(x: Array | float, lower: Array | float, upper: Array | float, margin: float) -> Array:
    """Move x at least `margin` into the box, or to the middle of a box that is too narrow for that.

    An entry whose two bounds are equal is put on them.
    """
    room = np.minimum(margin, np.subtract(upper, lower) / 2)
    x = np.clip(x, lower + room, upper - room)
    # Beside a large bound, a small margin is lost in rounding.
    strictly_inside = np.clip(x, np.nextafter(lower, np.inf), np.nextafter(upper, -np.inf))
    return np.where(np.equal(lower, upper), x, strictly_inside)
