"""The array type, and validation of numbers that come from users."""

import math
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from ripadm.errors import InputError

Array: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]
Mask: TypeAlias = np.ndarray[Any, np.dtype[np.bool]]


def norm(v: Array) -> float:
    """The Euclidean norm (Frobenius for a matrix), without the overhead of `np.linalg.norm`."""
    return math.sqrt(np.vdot(v, v))


def squared_operator_norm(matrix: Array) -> float:
    gram = matrix.T @ matrix if matrix.shape[1] <= matrix.shape[0] else matrix @ matrix.T
    return float(np.linalg.eigvalsh(gram)[-1])


def real_array(name: str, value: Any, *, infinite: bool = False) -> Array:
    """`value` as a non-empty dense array of real numbers."""
    try:
        raw = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
        if raw.dtype.kind not in "biufO":
            raise TypeError
        array = np.asarray(raw, dtype=float, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a rectangular array of real numbers.") from None
    if array.size == 0:
        raise InputError(f"{name} is empty; it needs at least one entry.")
    bad = np.isnan(array) if infinite else ~np.isfinite(array)
    if bad.any():
        index = tuple(int(i) for i in np.argwhere(bad)[0])
        raise InputError(
            f"{name}{list(index) or ''} is {array[index]}. Replace NaN and infinite entries "
            "with finite numbers."
        )
    return array


def matrix(name: str, value: Any) -> Array:
    array = real_array(name, value)
    if array.ndim != 2:
        raise InputError(f"{name} must be a matrix, but has shape {array.shape}.")
    return array


def vector(name: str, value: Any, length: int | None = None, each: str = "") -> Array:
    """`value` as a vector. A single row or column counts, since MATLAB has nothing else."""
    array = real_array(name, value)
    if array.ndim > 2 or array.size != max(array.shape, default=1):
        raise InputError(f"{name} must be a vector, but has shape {array.shape}.")
    if length is not None and array.size != length:
        raise InputError(f"{name} has {array.size} entries but needs {length}, one per {each}.")
    return array.ravel()


def box(lower: Any, upper: Any, length: int) -> tuple[Array, Array]:
    """Bounds, each a number or a vector and possibly infinite, as two vectors."""
    low = real_array("lower", lower, infinite=True).ravel()
    high = real_array("upper", upper, infinite=True).ravel()
    if not {low.size, high.size} <= {1, length}:
        raise InputError(f"lower and upper must be numbers or have {length} entries, as x has.")
    if np.any(low >= high):
        raise InputError("lower must be below upper in every entry: the box needs an interior.")
    return np.broadcast_to(low, length), np.broadcast_to(high, length)


def same_size(what: str, **sizes: int) -> None:
    if len(set(sizes.values())) > 1:
        found = " and ".join(f"{name} has {size}" for name, size in sizes.items())
        raise InputError(f"mismatched shapes: {found} {what}; they must have equally many.")


def number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def positive(name: str, value: object, *, or_zero: bool = False) -> float:
    checked = number(name, value)
    if checked < 0 or (checked == 0 and not or_zero):
        wanted = "zero or positive" if or_zero else "positive"
        raise InputError(f"{name} must be {wanted}, not {checked:g}.")
    return checked


def count(name: str, value: object) -> int:
    checked = positive(name, value)
    if not checked.is_integer():
        raise InputError(f"{name} must be a whole number, not {checked:g}.")
    return int(checked)


def seeded_stream(seed: int) -> np.random.RandomState:
    """The stream of MATLAB's `RandStream('mt19937ar', 'Seed', seed)`, for seed > 0."""
    if not 0 <= seed < 2**32:
        raise InputError(f"the seed must lie between 0 and {2**32 - 1}, not {seed}.")
    return np.random.RandomState(seed)
