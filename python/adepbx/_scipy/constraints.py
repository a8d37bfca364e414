"""SciPy's constraints lb <= f(x) <= ub, as the library's equalities and inequalities."""

from collections.abc import Iterable
from typing import Any, TypeAlias, cast

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult
from scipy.sparse import csr_array

from .. import _arrays
from .._arrays import Floats
from .._evaluation import Constraint, constraint

ConstraintLike: TypeAlias = Bounds | LinearConstraint | NonlinearConstraint

# Floats seldom meet an equality exactly. SciPy's local minimisers accept this tolerance.
_EQUALITY_TOLERANCE = 1e-8


class Constraints:
    """Every component of every constraint, side by side."""

    def __init__(self, given: Any, probe: Floats, *, vectorized: bool) -> None:
        # SciPy's local minimisers take no `Bounds` among their constraints.
        self.given = [
            LinearConstraint(np.eye(probe.size), it.lb, it.ub) if isinstance(it, Bounds) else it
            for it in (given if isinstance(given, Iterable) else [given])
        ]
        self._functions = [_function(each, probe, vectorized=vectorized) for each in self.given]
        ends = [_ends(each, f.count) for each, f in zip(self.given, self._functions, strict=True)]
        self._lower, self._upper = np.hstack([np.empty((2, 0)), *ends])
        self._equal = self._lower == self._upper
        self._floored = ~self._equal & (self._lower > -np.inf)
        self._capped = ~self._equal & (self._upper < np.inf)
        self.equalities = int(self._equal.sum())
        self.inequalities = int(self._floored.sum() + self._capped.sum())

    def task(self) -> dict[str, object]:
        # The adaptive penalty needs the objective's values at infeasible points.
        relax = self.equalities > 0
        counts = {"equalities": self.equalities, "inequalities": self.inequalities}
        return {"relax_constraints": relax, **counts}

    def options(self) -> dict[str, object]:
        return {"equality_tolerance": _EQUALITY_TOLERANCE if self.equalities else None}

    def __call__(self, points: Floats) -> Floats:
        """Return a row of equalities and then inequalities for each point."""
        found = np.hstack([function(points) for function in self._functions])
        equal, floored, capped = self._equal, self._floored, self._capped
        return np.hstack(
            [
                found[:, equal] - self._lower[equal],
                self._lower[floored] - found[:, floored],
                found[:, capped] - self._upper[capped],
            ]
        )

    def are_met(self, x: Floats) -> bool:
        return not self.given or self._allow(self._excess(x))

    def describe(self, result: OptimizeResult) -> None:
        """Add the violation fields to `result`, and clear `success` if it is infeasible."""
        if not self.given:
            return
        excess = self._excess(result["x"])
        ends = np.cumsum([function.count for function in self._functions])
        result["constr"] = np.split(excess, ends[:-1])
        result["constr_violation"] = result["maxcv"] = excess.max(initial=0.0)
        if not self._allow(excess):
            result["success"] = False
            result["message"] = f"A constraint is missed by {result['maxcv']}."

    def _excess(self, x: Floats) -> Floats:
        found = np.hstack([function(x[np.newaxis]) for function in self._functions])[0]
        nearest = np.clip(found, self._lower, self._upper)
        # An infinite value that meets an infinite end would otherwise miss it by NaN.
        excess: Floats = np.zeros_like(found)
        np.subtract(found, nearest, out=excess, where=found != nearest)
        return np.abs(excess)

    def _allow(self, excess: Floats) -> bool:
        return bool((excess <= _EQUALITY_TOLERANCE * self._equal).all())


def _function(given: Any, probe: Floats, *, vectorized: bool) -> Constraint:
    if isinstance(given, LinearConstraint):
        # A dense product rounds a point differently in another batch, which at a boundary would
        # decide whether it is feasible.
        matrix = csr_array(cast("Floats", given.A))
        if matrix.shape[1] != probe.size:
            raise ValueError(f"constraints: A must have {probe.size} columns; got {matrix.shape}")
        return constraint(
            "constraint", lambda points: (matrix @ points.T).T, probe, vectorized=True
        )
    if not isinstance(given, NonlinearConstraint):
        rule = "must be NonlinearConstraint, LinearConstraint or Bounds"
        raise ValueError(f"constraints: {rule}; got {given!r}")

    def rows(points: Floats) -> Floats:
        return _arrays.floats("constraint", given.fun(points.T)).T

    return constraint("constraint", rows, probe, vectorized=vectorized)


def _ends(given: Any, count: int) -> Floats:
    ends = [_arrays.floats("constraint's bound", end) for end in (given.lb, given.ub)]
    if any(end.size not in (1, count) or np.isnan(end).any() for end in ends):
        rule = f"lb and ub must each be 1 or {count} numbers"
        raise ValueError(f"constraints: {rule}; got {given.lb} and {given.ub}")
    return np.array([np.broadcast_to(end.ravel(), count) for end in ends])
