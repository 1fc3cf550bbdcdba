"""Checks on the numbers, vectors and matrices that come from users.

A check returns the value in the form that the solvers expect, or raises an `InputError`. Its
argument `name` is what the user calls the value. Where a length is required, `each` says what an
entry stands for, as in "b has 3 entries but needs 4, one per row of B".
"""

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
REAL_KINDS = "biuf"  # NumPy's codes for booleans, signed and unsigned integers, and floats
_OBJECT_KIND = "O"  # Python objects, which may turn out to be numbers
_LARGEST_SEED = 2**32 - 1


def number(name: str, value: object) -> float:
    """Return a finite real number as a float. True and False do not count."""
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
    """Return a positive whole number as an int. A float such as 1e4 counts."""
    checked = positive(name, value)
    if not checked.is_integer():
        raise InputError(f"{name} must be a whole number, not {checked:g}.")
    return int(checked)


def real_array(name: str, value: Any, *, infinite: bool = False) -> Array:
    """Return a dense array of floats that is not empty and has no NaN, nor ∞ unless `infinite`."""
    try:
        array = _as_floats(value)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a rectangular array of real numbers.") from None
    if array.size == 0:
        raise InputError(f"{name} is empty; it needs at least one entry.")
    refused = np.isnan(array) if infinite else ~np.isfinite(array)
    if refused.any():
        index = np.argwhere(refused)[0].tolist()  # empty if the array is a single number
        entry = f"{name}{index}" if index else name
        raise InputError(f"{entry} is {array[tuple(index)]}. Replace it with a number.")
    return array


def _as_floats(value: Any) -> Array:
    if hasattr(value, "toarray"):
        value = value.toarray()
    array = np.asarray(value)
    if array.dtype.kind not in REAL_KINDS + _OBJECT_KIND:
        raise TypeError  # NumPy would parse text, and drop an imaginary part
    return np.asarray(array, dtype=float, order="C")


def vector(
    name: str, value: Any, length: int | None = None, each: str = "", *, infinite: bool = False
) -> Array:
    """Return a vector of floats. A single row or column counts, since MATLAB has nothing else."""
    array = real_array(name, value, infinite=infinite)
    longest_side = max(array.shape, default=1)
    if array.ndim > 2 or array.size != longest_side:
        raise InputError(f"{name} must be a vector, but has shape {array.shape}.")
    if length is not None and array.size != length:
        raise InputError(f"{name} has {array.size} entries but needs {length}, one per {each}.")
    return array.ravel()


def weights(name: str, value: Any, length: int, each: str) -> Array | float:
    """Return one number or a vector of them, none of which is negative."""
    if np.isscalar(value) or value is None:
        return positive(name, value, or_zero=True)
    if np.ndim(real_array(name, value)) == 0:
        return positive(name, float(value), or_zero=True)
    array = vector(name, value, length, each)
    if array.min() < 0:
        raise InputError(f"{name}[{array.argmin()}] is negative. Use 0 for no weight.")
    return array


def matrix(name: str, value: Any) -> Array:
    """Return a dense matrix of finite floats."""
    array = real_array(name, value)
    if array.ndim != 2:
        raise InputError(f"{name} must be a matrix, but has shape {array.shape}.")
    return array


def dense_or_sparse(name: str, value: Any) -> Matrix:
    """Return a matrix of finite floats. A sparse one stays sparse, unless it is small."""
    if not matrices.is_sparse(value):
        return matrix(name, value)
    _require_valid_indices(name, value)
    if value.ndim != 2 or np.prod(value.shape, dtype=float) <= ALWAYS_DENSE:
        return matrix(name, value)
    if value.dtype.kind not in REAL_KINDS:
        raise InputError(f"{name} must hold real numbers, not {value.dtype}.")
    stored = matrices.sparse(value).astype(float)
    stored.sum_duplicates()
    if not np.isfinite(stored.data).all():
        raise InputError(f"{name} has a NaN or infinite entry. Replace it with a number.")
    return stored


def _require_valid_indices(name: str, sparse_matrix: Any) -> None:
    """SciPy trusts a compressed matrix's indices, and a bad one would crash the process."""
    if sparse_matrix.format not in ("csr", "csc"):
        return
    try:
        sparse_matrix.check_format()
    except ValueError as error:
        raise InputError(f"{name} is not a valid sparse matrix: {error}.") from None


def same_size(what: str, **sizes: int) -> None:
    """Refuse sizes that differ, as in `same_size("columns", D=5, B=4)`."""
    if len(set(sizes.values())) > 1:
        found = " and ".join(f"{name} has {size}" for name, size in sizes.items())
        raise InputError(f"mismatched shapes: {found} {what}; they must have equally many.")


def bounds(name: str, value: Any, length: int, each: str) -> Array:
    """Return a vector of bounds, in which any entry as large as `NO_BOUND` has become ±∞."""
    array = vector(name, value, length, each, infinite=True)
    is_huge = (np.abs(array) >= NO_BOUND) & np.isfinite(array)
    if not is_huge.any():
        return array  # and no copy, so that a problem sees a later change of the caller's array
    return np.where(is_huge, np.copysign(np.inf, array), array)


def interval(
    lower: Any, upper: Any, length: int, each: str, prefix: str = ""
) -> tuple[Array, Array]:
    """Return lower and upper bounds as two vectors. A single number applies to every entry.

    `prefix` goes before their names in messages, as in `z_lower`.
    """
    return (
        number_or_bounds(f"{prefix}lower", lower, length, each),
        number_or_bounds(f"{prefix}upper", upper, length, each),
    )


def number_or_bounds(name: str, value: Any, length: int, each: str) -> Array:
    """Return `bounds`, of which a single number applies to every entry."""
    array = real_array(name, value, infinite=True)
    if array.size == 1:
        array = np.full(length, array.item())
    return bounds(name, array, length, each)


def require_a_value_between(lower: Array, upper: Array, lower_name: str, upper_name: str) -> None:
    """Refuse bounds that no number meets. Equal ones are allowed."""
    is_empty = (lower > upper) | (lower == np.inf) | (upper == -np.inf)
    if is_empty.any():
        i = is_empty.argmax()
        raise InputError(
            f"no number lies between {lower_name}[{i}] = {lower[i]:g} and "
            f"{upper_name}[{i}] = {upper[i]:g}. Correct these bounds."
        )


def box(lower: Any, upper: Any, length: int, prefix: str = "") -> tuple[Array, Array]:
    """Return the `interval` of each variable, with room inside it for an interior method."""
    low, high = interval(lower, upper, length, "variable", prefix)
    if np.any(low >= high):
        raise InputError(
            f"{prefix}lower must be below {prefix}upper in every entry: the box needs an interior."
        )
    return low, high


# The annotation is quoted so that only a job that draws numbers imports numpy.random.
def seeded_stream(seed: int) -> "np.random.RandomState":
    """Return the random stream of MATLAB's `RandStream('mt19937ar', 'Seed', seed)`, if seed > 0."""
    if not 0 <= seed <= _LARGEST_SEED:
        raise InputError(f"the seed must lie between 0 and {_LARGEST_SEED}, not {seed}.")
    return np.random.RandomState(seed)
