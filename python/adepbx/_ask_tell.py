"""The ask-and-tell interface, in which the caller evaluates the points."""

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import BoundsLike, Floats
from ._options import Options, prepare
from ._results import Progress, Result, progress_from, result_from


class AskTell:
    """An optimiser that you drive: `ask` for points, evaluate them, and `tell` their values.

    `equalities` and `inequalities` are the numbers of constraints of each kind. `objectives` is
    the number of objectives, when a Pareto front is sought. The other options are those of
    `minimize`, and the same seed gives the same result.
    """

    def __init__(
        self,
        bounds: BoundsLike,
        *,
        objectives: int | None = None,
        equalities: int = 0,
        inequalities: int = 0,
        **options: Unpack[Options],
    ) -> None:
        self._counts = {"equalities": equalities or 0, "inequalities": inequalities or 0}
        task: dict[str, object] = {"bounds": _arrays.ranges("bounds", bounds), **self._counts}
        self._session = _native.Session(task | {"objectives": objectives}, prepare(options))
        self._objectives = objectives
        self._asked = 0

    def ask(self) -> Floats | None:
        """Return the points to evaluate, one a row, or None once the search has ended.

        The number of points varies between calls. Asking again before `tell` gives the same points.
        """
        points = self._session.ask()
        self._asked = 0 if points is None else len(points)
        return points

    def tell(
        self,
        values: ArrayLike,
        *,
        equalities: ArrayLike | None = None,
        inequalities: ArrayLike | None = None,
    ) -> None:
        """Report the values and any constraints, a row for each point. NaN marks a failure."""
        if not self._asked:
            raise ValueError("no points are waiting for values: ask first")
        blocks = []
        for (name, count), told in zip(
            self._counts.items(), (equalities, inequalities), strict=True
        ):
            if told is not None:
                blocks.append(_arrays.matrix(name, _arrays.amounts(name, told), self._asked, count))
            elif count:
                raise ValueError(f"{name}: each point has {count}; got none")
        constraints = np.hstack(blocks).ravel() if any(self._counts.values()) else None
        if self._objectives is None:
            flat = _arrays.vector("values", values, self._asked)
        else:
            flat = _arrays.matrix("values", values, self._asked, int(self._objectives)).ravel()
        self._session.tell(flat, constraints)
        self._asked = 0

    def progress(self) -> Progress:
        """Return the current state of the search."""
        return progress_from(self._session.progress())

    def stop(self) -> None:
        """End the search with its best point so far. Points that await values are dropped."""
        self._asked = 0
        self._session.stop()

    def result(self) -> Result:
        """Return what was found, once `ask` has returned None or `stop` was called."""
        return result_from(self._session.outcome(), told=True)
