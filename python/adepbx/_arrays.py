"""Conversion to float arrays, rejecting input that NumPy would silently misread."""

import reprlib
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]


@runtime_checkable
class HasEnds(Protocol):
    """Bounds as `scipy.optimize.Bounds` holds them."""

    @property
    def lb(self) -> ArrayLike: ...
    @property
    def ub(self) -> ArrayLike: ...


BoundsLike: TypeAlias = ArrayLike | HasEnds


def floats(name: str, given: object) -> Floats:
    """Convert real numbers of any shape. A masked one becomes NaN.

    A plain cast would read None as NaN, parse strings and drop imaginary parts.
    """
    try:
        array = np.asanyarray(given)
        # `asanyarray` drops the masks of the arrays in a list.
        if array.ndim > 1 and isinstance(given, list | tuple) and any(map(_is_masked, given)):
            array = np.ma.array(given)
        if array.dtype.kind == "O":
            return np.array([_real(item) for item in array.flat]).reshape(array.shape)
        if array.dtype.kind in "fiub":
            if _is_masked(array):
                array = np.ma.filled(array.astype(np.float64), np.nan)
            # Rust may read only aligned numbers, which a field of a packed record is not.
            return np.array(array, dtype=np.float64, order="C")
        cause = None
    except (TypeError, ValueError, OverflowError) as error:
        cause = error
    raise ValueError(f"{name}: must be real numbers; got {reprlib.repr(given)}") from cause


def _is_masked(item: object) -> bool:
    # Testing for a subclass first avoids importing `np.ma`.
    is_subclass = type(item) is not np.ndarray and isinstance(item, np.ndarray)
    return is_subclass and isinstance(item, np.ma.MaskedArray)


def _real(item: Any) -> float:
    if isinstance(item, str | bytes | complex):
        raise TypeError(f"{item!r} is not a real number")
    return float(item)


def amounts(name: str, given: object) -> Floats:
    """Convert constraint values, rejecting booleans: True would count as a violation of 1."""
    array = floats(name, given)
    if array.size and np.asarray(given).dtype == bool:
        rule = "must be numbers that are 0 at the limit, not comparisons"
        raise ValueError(f"{name}: {rule}; got {reprlib.repr(given)}")
    return array


def number(name: str, given: object) -> float:
    """Convert one number, which may be wrapped in an array."""
    array = floats(name, given)
    if array.size != 1:
        raise ValueError(f"{name}: must be one number; got shape {array.shape}")
    return array.item()


def vector(name: str, given: object, count: int) -> Floats:
    """Convert one number for each of `count` points."""
    array = floats(name, given)
    if array.shape == (count,):
        return array
    if array.size != count or array.squeeze().ndim > 1:
        raise ValueError(f"{name}: must have shape ({count},); got {array.shape}")
    return array.reshape(count)


def matrix(name: str, given: object, count: int, width: int | None) -> Floats:
    """Convert a row for each of `count` points. A single column may be flat."""
    array = floats(name, given)
    rows = array.reshape(-1, 1) if array.ndim < 2 else array
    if rows.ndim != 2 or len(rows) != count or width not in (None, rows.shape[1]):
        wanted = f"({count}, {'K' if width is None else width})"
        raise ValueError(f"{name}: must have shape {wanted}, a row a point; got {array.shape}")
    return rows


def ranges(name: str, given: object) -> Floats:
    """Convert bounds to a (lower, upper) row for each variable."""
    if isinstance(given, HasEnds):
        given = np.column_stack(np.broadcast_arrays(given.lb, given.ub))
    array = floats(name, given)
    if array.ndim != 2 or array.shape[1] != 2:
        rule = "must be a (lower, upper) pair for each variable"
        raise ValueError(f"{name}: {rule}; got {reprlib.repr(given)}")
    return array


def table(name: str, given: object) -> Floats:
    """Convert rows of data. A flat array is one column."""
    array = floats(name, given)
    if array.ndim not in (1, 2):
        raise ValueError(f"{name}: must have shape (rows, columns); got {array.shape}")
    return array[:, np.newaxis] if array.ndim == 1 else array
