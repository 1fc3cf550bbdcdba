"""Validation of numbers that come from users."""

import math
from numbers import Real
from typing import Any

import numpy as np

from ripadm.inputs.errors import InputError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix

ALWAYS_DENSE = 40_000  # entries up to which dense arithmetic is the faster
NO_BOUND = 9.99e19  # files write ∞ as 1e20 or more, and some round it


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
        raise InputError(f"{name}{list(index) or ''} is {array[index]}. Replace it with a number.")
    return array


def matrix(name: str, value: Any) -> Array:
    array = real_array(name, value)
    if array.ndim != 2:
        raise InputError(f"{name} must be a matrix, but has shape {array.shape}.")
    return array


def dense_or_sparse(name: str, value: Any) -> Matrix:
    """A user's matrix. It stays sparse if it is, unless it is small."""
    if matrices.is_sparse(value) and value.format in ("csr", "csc"):
        try:
            value.check_format()  # SciPy trusts the indices, and a bad one would crash the process
        except ValueError as error:
            raise InputError(f"{name} is not a valid sparse matrix: {error}.") from None
    if (
        not matrices.is_sparse(value)
        or value.ndim != 2
        or np.prod(value.shape, dtype=float) <= ALWAYS_DENSE
    ):
        return matrix(name, value)
    if value.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {value.dtype}.")
    stored = matrices.sparse(value).astype(float)
    stored.sum_duplicates()
    if not np.isfinite(stored.data).all():
        raise InputError(f"{name} has a NaN or infinite entry. Replace it with a number.")
    return stored


def bounds(name: str, value: Any, length: int, each: str) -> Array:
    """A vector of bounds, in which a number that stands for ∞ is ∞."""
    array = vector(name, value, length, each, infinite=True)
    return np.where(np.abs(array) < NO_BOUND, array, np.copysign(np.inf, array))


def vector(
    name: str, value: Any, length: int | None = None, each: str = "", *, infinite: bool = False
) -> Array:
    """`value` as a vector. A single row or column counts, since MATLAB has nothing else."""
    array = real_array(name, value, infinite=infinite)
    if array.ndim > 2 or array.size != max(array.shape, default=1):
        raise InputError(f"{name} must be a vector, but has shape {array.shape}.")
    if length is not None and array.size != length:
        raise InputError(f"{name} has {array.size} entries but needs {length}, one per {each}.")
    return array.ravel()


def interval(
    lower: Any, upper: Any, length: int, each: str, prefix: str = ""
) -> tuple[Array, Array]:
    """Lower and upper bounds, each a number or a vector, as two vectors."""
    low, high = (
        bounds(
            prefix + name, np.full(length, given.item()) if given.size == 1 else given, length, each
        )
        for name, value in (("lower", lower), ("upper", upper))
        for given in [real_array(prefix + name, value, infinite=True)]
    )
    return low, high


def box(lower: Any, upper: Any, length: int, prefix: str = "") -> tuple[Array, Array]:
    low, high = interval(lower, upper, length, "variable", prefix)
    if np.any(low >= high):
        raise InputError(
            f"{prefix}lower must be below {prefix}upper in every entry: the box needs an interior."
        )
    return low, high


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
