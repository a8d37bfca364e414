"""Calling a user's functions on a batch of points."""

import math
import numbers
import os
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np

from . import _arrays
from ._arrays import Floats

Function: TypeAlias = Callable[[Floats], object]
Map: TypeAlias = Callable[[Any, Any], Iterable[object]]

_VALUE = "the objective's value"
_VALUES = "the objective's values"


@contextmanager
def mapping(workers: int | Map) -> Iterator[Map | None]:
    """Yield a parallel map function, or None if this process evaluates the points."""
    if callable(workers):
        yield workers
    elif not isinstance(workers, numbers.Integral) or workers == 0 or workers < -1:
        raise ValueError(f"workers: must be 1 or more, -1, or a map function; got {workers!r}")
    elif workers == 1:
        yield None
    else:
        with _processes((os.cpu_count() or 1) if workers == -1 else workers) as share:
            yield share


@contextmanager
def _processes(count: int) -> Iterator[Map]:
    # A `multiprocessing.Pool` would wait for ever for a worker that has crashed.
    from concurrent.futures import ProcessPoolExecutor

    if sys.platform == "win32":
        count = min(count, 61)  # The limit of ProcessPoolExecutor on Windows.
    with ProcessPoolExecutor(count, initializer=_end_on_ctrl_c) as pool:
        yield lambda function, points: pool.map(
            function, points, chunksize=math.ceil(len(points) / (4 * count))
        )


def _end_on_ctrl_c() -> None:
    """Make Ctrl-C end a worker, which would otherwise catch it and take more points."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def values(function: Function, points: Floats, *, vectorized: bool, share: Map | None) -> Floats:
    """Return the objective at each row of `points`, which it may change."""
    if vectorized:
        return _arrays.vector(_VALUES, function(points), len(points))
    # Each value is converted at once, since a function may return the same array every time.
    if share is None:
        found = [y if isinstance(y := function(x), float) else _number(y) for x in points]
    else:
        found = [y if isinstance(y, float) else _number(y) for y in share(function, points)]
    return _arrays.vector(_VALUES, found, len(points))


def objectives(
    function: Function, points: Floats, count: int, *, vectorized: bool, share: Map | None
) -> Floats:
    """Like `values`, with a row of `count` objectives for each point."""
    if vectorized:
        return _arrays.matrix(_VALUES, function(points), len(points), count)
    rows = [_arrays.vector(_VALUES, row, count) for row in (share or map)(function, points)]
    return _arrays.matrix(_VALUES, rows, len(points), count)


def _number(value: object) -> float:
    return _arrays.number(_VALUE, value)


class Constraint:
    """A function with the same number of components at every point."""

    def __init__(self, name: str, function: Function, probe: Floats, *, vectorized: bool) -> None:
        if not callable(function):
            raise ValueError(f"{name}: must be one function that gives them all; got {function!r}")
        self._name, self._function, self._vectorized = name, function, vectorized
        self.count: int = self._rows(probe, None).shape[1]

    def __call__(self, points: Floats) -> Floats:
        """Return a row of components for each of the `points`, which stay as they are."""
        return self._rows(points, self.count)

    def _rows(self, points: Floats, width: int | None) -> Floats:
        name, function, points = self._name, self._function, points.copy()
        if self._vectorized:
            return _arrays.matrix(name, _arrays.amounts(name, function(points)), len(points), width)
        rows = [_arrays.amounts(name, function(x)).ravel() for x in points]
        for row in rows:
            if width not in (None, len(row)):
                raise ValueError(f"{name}: must give {width} numbers at every point; got {row}")
        return np.array(rows)
