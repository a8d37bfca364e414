"""Calling a user's functions on a batch of points."""

import math
import numbers
import os
import pickle
import reprlib
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from . import _arrays
from ._arrays import Floats

Function: TypeAlias = Callable[[Floats], object]
Map: TypeAlias = Callable[[Any, Any], Iterable[object]]

_VALUE = "the objective's value"
_VALUES = "the objective's values"


def processes(workers: int | Map) -> int | None:
    """Return the number of processes that evaluate the points, or None for a map function."""
    if callable(workers):
        return None
    if not isinstance(workers, numbers.Integral) or workers == 0 or workers < -1:
        raise ValueError(f"workers: must be 1 or more, -1, or a map function; got {workers!r}")
    return (os.cpu_count() or 1) if workers == -1 else int(workers)


@contextmanager
def mapping(workers: int | Map) -> Iterator[Map | None]:
    """Yield a parallel map function, or None if this process evaluates the points."""
    if callable(workers):
        yield workers
    elif (count := processes(workers) or 1) == 1 and workers != -1:
        yield None
    else:
        with _processes(count) as share:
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


def _number(value: object) -> float:
    return _arrays.number(_VALUE, value)


@dataclass(frozen=True)
class Constraint:
    """The equalities or the inequalities: `count` numbers at every point."""

    name: str
    count: int
    function: Function | None
    """None if the objective returns them."""
    vectorized: bool

    def __call__(self, points: Floats) -> Floats:
        """Return the function's row for each of the `points`, which stay as they are."""
        assert self.function is not None
        if self.vectorized:
            return self.rows(self.function(points.copy()), len(points))
        return np.array([self.row(self.function(x)) for x in points.copy()])

    def row(self, given: object) -> Floats:
        row = _arrays.amounts(self.name, given).ravel()
        if len(row) != self.count:
            raise ValueError(
                f"{self.name}: must give {self.count} numbers at every point; got {row}"
            )
        return row

    def rows(self, given: object, points: int) -> Floats:
        return _arrays.matrix(self.name, _arrays.amounts(self.name, given), points, self.count)


def constraint(name: str, given: Function | int, probe: Floats, *, vectorized: bool) -> Constraint:
    """Take a count as it is, and count a function's numbers at the one row of `probe`."""
    if isinstance(given, numbers.Integral) and not isinstance(given, bool) and int(given) > 0:
        return Constraint(name, int(given), None, vectorized)
    if not callable(given):
        rule = "must be one function that gives them all, or how many the objective returns"
        raise ValueError(f"{name}: {rule}; got {given!r}")
    found = _arrays.amounts(name, given(probe.copy() if vectorized else probe[0].copy()))
    count = _arrays.matrix(name, found, 1, None).shape[1] if vectorized else found.size
    return Constraint(name, count, given, vectorized)


@dataclass(frozen=True)
class Simulation:
    """The objective and the constraints as one function, so that one worker does all of a point."""

    objective: Function
    objectives: int | None
    constraints: list[Constraint]

    def __call__(self, x: Floats) -> Floats:
        """Return a row of the point's objectives, and then its constraints."""
        value, blocks = self._evaluate(x, Constraint.row)
        if self.objectives is None:
            return np.concatenate([[_number(value)], *blocks])
        return np.concatenate([_arrays.vector(_VALUES, value, self.objectives), *blocks])

    def at_once(self, points: Floats) -> Floats:
        """Return such a row for each of the `points`, from vectorized functions."""
        value, blocks = self._evaluate(points, lambda each, given: each.rows(given, len(points)))
        if self.objectives is None:
            return np.column_stack([_arrays.vector(_VALUES, value, len(points)), *blocks])
        return np.hstack([_arrays.matrix(_VALUES, value, len(points), self.objectives), *blocks])

    def _evaluate(
        self, x: Floats, convert: Callable[[Constraint, object], Floats]
    ) -> tuple[object, list[Floats]]:
        # These come first, and get copies, since any function may change its argument.
        blocks = {
            each.name: convert(each, each.function(x.copy()))
            for each in self.constraints
            if each.function is not None
        }
        value = self.objective(x)
        if returned := [each for each in self.constraints if each.function is None]:
            if not isinstance(value, tuple | list) or len(value) != 1 + len(returned):
                names = ", ".join(each.name for each in returned)
                raise ValueError(
                    f"objective: must return (value, {names}); got {reprlib.repr(value)}"
                )
            value, *parts = value
            blocks |= {it.name: convert(it, part) for it, part in zip(returned, parts, strict=True)}
        return value, [blocks[each.name] for each in self.constraints]


def evaluator(
    whole: Simulation, *, vectorized: bool, share: Map | None
) -> Callable[[Floats], tuple[Floats, Floats | None]]:
    """Return a function from points to their values and their constraints, both flat."""
    if whole.objectives is None and not whole.constraints:
        return lambda points: (
            values(whole.objective, points, vectorized=vectorized, share=share),
            None,
        )
    # A constraint that cannot be sent to a worker, such as a lambda, is evaluated here.
    here = [it for it in whole.constraints if share is not None and not _pickles(it.function)]
    sent = Simulation(
        whole.objective, whole.objectives, [it for it in whole.constraints if it not in here]
    )
    width = 1 if whole.objectives is None else whole.objectives

    def evaluate(points: Floats) -> tuple[Floats, Floats | None]:
        blocks = {it.name: it(points) for it in here}
        rows = sent.at_once(points) if vectorized else np.array(list((share or map)(sent, points)))
        rows = _arrays.matrix(_VALUES, rows, len(points), None)
        first = width
        for it in sent.constraints:
            blocks[it.name], first = rows[:, first : first + it.count], first + it.count
        found = [blocks[it.name] for it in whole.constraints if it.count]
        return rows[:, :width].flatten(), np.hstack(found).ravel() if found else None

    return evaluate


def _pickles(function: object) -> bool:
    try:
        pickle.dumps(function)
    except Exception:  # A `__reduce__` may raise anything.
        return False
    return True
