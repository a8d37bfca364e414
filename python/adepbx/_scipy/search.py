"""Driving a session by SciPy's rules for stopping and reporting."""

import math
import sys
from collections.abc import Callable

import numpy as np
from scipy.optimize import OptimizeResult

from .. import _arrays, _native
from .._arrays import Floats
from .constraints import Constraints
from .objective import Objective

_EPSILON = sys.float_info.epsilon

# The value given to a point that was not evaluated. A run that sees only infinities would give up.
_UNEVALUATED = sys.float_info.max

_CONVERGED = "The population's values have converged."
_CALLED_OFF = "The callback ended the search."
_ENDED = {
    "generations": "maxiter generations were made without converging.",
    "unbounded": "The objective is unbounded.",
}


class Search:
    def __init__(self, session: _native.Session, objective: Objective, limits: Constraints) -> None:
        self._session, self._objective, self._limits = session, objective, limits
        self._generation = 0

    def run(
        self,
        tol: float,
        atol: float,
        callback: Callable[[OptimizeResult], object] | None,
        *,
        disp: bool,
    ) -> OptimizeResult:
        tol, atol = _arrays.number("tol", tol), _arrays.number("atol", atol)
        while self._advance():
            size, deviation = self._session.spread()
            if disp or callback:
                state = self._state("in progress", success=True)
                state["convergence"] = tol / (deviation / (size + _EPSILON) + _EPSILON)
                self._limits.describe(state)
                if disp:
                    print(f"differential_evolution step {state['nit']}: f(x)= {state['fun']}")
                if callback and _stops(callback, state):
                    return self._conclude(_CALLED_OFF)
            if deviation < math.inf and deviation <= atol + tol * size:
                return self._conclude(_CONVERGED)
        return self._conclude(None)

    def _advance(self) -> bool:
        """Make one more generation after the first population, if the budget has one."""
        while (points := self._session.ask()) is not None:
            self._tell(points)
            if (generation := self._session.generation()) > self._generation:
                self._generation = generation
                return True
        return False

    def _tell(self, points: Floats) -> None:
        limits = self._limits
        if not (limits.equalities or limits.inequalities):
            return self._session.tell(self._objective(points))
        constraints = limits(points)
        # As in SciPy, the objective may be undefined outside the constraints. But next to no point
        # meets an equality, so with one the search has to go by the values of the others.
        wanted = (constraints <= 0).all(axis=1) | (limits.equalities > 0)
        values = np.full(len(points), _UNEVALUATED)
        if wanted.any():
            values[wanted] = self._objective(points[wanted])
        return self._session.tell(values, constraints.ravel())

    def _state(self, message: str, *, success: bool) -> OptimizeResult:
        """Show the population as SciPy does: the best first, and infinite where infeasible."""
        points, values, violations = self._session.population()
        best = np.lexsort((values, violations, np.isnan(values)))[0]
        values[violations > 0] = np.inf
        for array in (points, values):
            array[[0, best]] = array[[best, 0]]
        result = OptimizeResult()
        result.update(
            message=message,
            success=success,
            fun=values[0],
            x=points[0].copy(),
            nit=self._generation,
            nfev=self._objective.calls,
            population=points,
            population_energies=values,
        )
        return result

    def _conclude(self, message: str | None) -> OptimizeResult:
        self._session.stop()
        result = self._state(message or "", success=message == _CONVERGED)
        try:
            outcome = self._session.outcome()
        except RuntimeError as no_finite_value:
            result.update(message=str(no_finite_value), success=False)
            return result
        result["message"] = message or _ENDED.get(outcome["stop"], outcome["stop"])
        # Under the adaptive penalty, the best feasible point may have left the population.
        if outcome["feasible"] and outcome["value"] < result["fun"]:
            improve(result, outcome["x"], outcome["value"])
        return result


def improve(result: OptimizeResult, x: Floats, value: float) -> None:
    """Put a better point in place of the best."""
    result.update(x=x, fun=np.float64(value))
    result["population"][0], result["population_energies"][0] = x, value


def _stops(callback: Callable[[OptimizeResult], object], state: OptimizeResult) -> bool:
    try:
        return bool(callback(state))
    except StopIteration:
        return True
