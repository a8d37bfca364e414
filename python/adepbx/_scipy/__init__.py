"""SciPy's `differential_evolution`, over the library."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from .. import _evaluation, _native
from .._arrays import BoundsLike
from .._evaluation import Map
from .._options import some_point
from . import algorithm, start
from .algorithm import Default
from .constraints import ConstraintLike, Constraints
from .objective import Objective
from .polish import polish_result
from .search import Search
from .space import Space

Seed: TypeAlias = int | Sequence[int] | np.random.Generator | np.random.RandomState | None

_STRATEGY, _UPDATING = Default("best1bin"), Default("immediate")


def differential_evolution(
    func: Callable[..., object],
    bounds: BoundsLike,
    args: Sequence[Any] | None = (),
    strategy: str | Callable[..., object] = _STRATEGY,
    maxiter: int | None = 1000,
    popsize: int = 15,
    tol: float = 0.01,
    mutation: float | tuple[float, float] = (0.5, 1),
    recombination: float = 0.7,
    rng: Seed = None,
    callback: Callable[..., object] | None = None,
    disp: bool = False,
    polish: bool | Callable[..., Any] = True,
    init: str | ArrayLike = "latinhypercube",
    atol: float = 0,
    updating: str = _UPDATING,
    workers: int | Map = 1,
    constraints: ConstraintLike | Sequence[ConstraintLike] = (),
    x0: ArrayLike | None = None,
    *,
    integrality: ArrayLike | None = None,
    vectorized: bool = False,
    seed: Seed = None,
) -> OptimizeResult:
    """Replace `scipy.optimize.differential_evolution`, with the same arguments and result.

    The search is adepbx's own, so a seed gives another run than in SciPy. Of the strategies,
    "rand1bin" and "currenttobest1bin" are followed, with one fixed `mutation`. For the others an
    algorithm runs that adapts `mutation` and `recombination` itself. Updating is always deferred.
    Asking for what cannot be followed warns, once in a process.

    For WGSL, GPUs, checkpoints and a stronger search, see `adepbx.minimize`.
    """
    if not callable(func):
        raise ValueError(f"func: must be a function; got {func!r}")
    watch = None if callback is None else _adapt(callback)
    if vectorized and workers != 1:
        algorithm.warn("vectorized has no effect with workers, which get a point at a time")
        vectorized = False
    space = Space(bounds, integrality)
    generator = start.generator(rng, seed)
    task, options = start.population(space, popsize, init, x0, generator)
    options |= algorithm.choose(strategy, mutation, recombination, updating)
    options |= {
        "integers": np.flatnonzero(space.whole),
        "max_generations": 1000 if maxiter is None else maxiter,
        "seed": generator.integers(2**64, dtype=np.uint64),
    }
    limits = Constraints(constraints, some_point(space.ranges, options), vectorized=vectorized)
    task |= {"bounds": space.ranges, **limits.task()}

    with _evaluation.mapping(workers) as share:
        objective = Objective(func, args, share, vectorized=vectorized)
        search = Search(_native.Session(task, options | limits.options()), objective, limits)
        result = search.run(tol, atol, watch, disp=disp)
        if polish and not space.whole.all():
            polish_result(result, polish, objective, space, limits, disp=disp)
    limits.describe(result)
    return result


def _adapt(callback: Callable[..., object]) -> Callable[[OptimizeResult], object]:
    """Give either form of callback one signature."""
    if not callable(callback):
        raise ValueError(f"callback: must be a function; got {callback!r}")
    try:
        names = list(inspect.signature(callback).parameters)
    except ValueError:
        names = []
    if names == ["intermediate_result"]:
        return lambda state: callback(intermediate_result=state)
    return lambda state: callback(state["x"], state["convergence"])
