"""A whole search in one call."""

from collections.abc import Callable
from os import PathLike
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _evaluation, _native
from ._arrays import BoundsLike
from ._evaluation import Function, Map, Simulation
from ._options import Options, prepare, some_point
from ._results import Progress, Result, progress_from, result_from


def minimize(
    objective: Function | str | PathLike[str],
    bounds: BoundsLike,
    *,
    objectives: int | None = None,
    vectorized: bool = False,
    workers: int | Map = 1,
    table: ArrayLike | None = None,
    equalities: Function | int | None = None,
    inequalities: Function | int | None = None,
    callback: Callable[[Progress], object] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Look for the least value of `objective` inside `bounds`.

    Args:
        objective: A function of one point, WGSL source, or the `Path` of a WGSL file.
        bounds: A (lower, upper) pair for each variable, or a `scipy.optimize.Bounds`.
        objectives: How many values a function gives, from 2 to 8, if a `front` is sought.
        vectorized: The functions take many points at once, one a row.
        workers: The processes that evaluate the points, -1 for all, or a function like `map`.
        table: The rows over which a WGSL `term` or `residual` is summed.
        equalities: A function whose numbers are each to be 0. Or their count, if `objective`
            returns them too, as `(value, equalities)`.
        inequalities: The same for numbers that are each to be 0 or less. With both counts,
            `objective` returns `(value, equalities, inequalities)`.
        callback: Gets a `Progress` after each generation, and returns True to stop.
        **options: These, where None leaves the default.

    Keyword Args:
        algorithm: One of `algorithms()`. The default is "auto".
        settings: The algorithm's own, such as {"q": 10}.
        population: The individuals, for an algorithm other than "auto".
        front_size: The most points of a front. The default is the population's size.
        batch_size: How many points are worth evaluating at once. "auto" fills whole batches.
            The default is the number of `workers`, or follows the device.
        seed: Repeats a search. By default one is drawn and reported.
        maximize: Look for the greatest value.
        polish: End with a local search.
        noisy: The objective is random: report a mean with its standard error.
        minima: List every distinct minimum that is found.
        within: Keep only the minima whose value is within this of the best.
        track: Follow an objective that changes. It needs a budget or a `callback` to stop it.
        device: "auto", "cpu", "gpu" or an index in `devices()`. Only WGSL runs on a GPU.
        precision: "f32" or "f64". The default is f32 for WGSL and f64 for Python.
        integers: The indices of the variables that are whole numbers.
        logarithmic: The indices of those whose decades are searched alike.
        start: A point, or rows of them, for the first population.
        start_box: Where the first population lies. Infinite bounds need it.
        equality_tolerance: How far from 0 an equality may be. The default is 1e-4.
        max_evaluations: A budget. With none, about 10 000 a variable, and 100 000 or more.
        max_generations: A budget.
        max_time: A budget, in seconds.
        target: Stop at a feasible value this good.
        stop_on_stagnation: Stop after so many generations without improvement.
        stop_on_collapse: Stop once the population spans this share of each range.
        checkpoint: A file to save to, periodically and at the end.
        checkpoint_interval: The seconds between saves. The default is 10.
        resume: Continue from the checkpoint if it exists.

    Raises:
        ValueError: An argument cannot be used, or a function returned something but numbers.
        RuntimeError: The search failed, as when it found no finite value.
    """
    if callback is not None and not callable(callback):
        raise ValueError(f"callback: must be a function; got {callback!r}")
    budgets = ("max_evaluations", "max_generations", "max_time")
    if options.get("track") and callback is None and all(options.get(it) is None for it in budgets):
        raise ValueError("track: would never end; give a budget or a callback, or use AskTell")
    watch = None if callback is None else lambda fields: callback(progress_from(fields))
    prepared, ranges = prepare(options), _arrays.ranges("bounds", bounds)
    task: dict[str, object] = {"bounds": ranges, "objectives": objectives}
    if table is not None:
        task["table"] = _arrays.table("table", table)
    given = {"equalities": equalities, "inequalities": inequalities}
    functions = {name: function for name, function in given.items() if function is not None}

    if not isinstance(vectorized, bool | np.bool_ | None):
        raise ValueError(f"vectorized: must be True or False; got {vectorized!r}")

    if isinstance(objective, str | PathLike):
        if isinstance(objective, str) and objective.endswith(".wgsl") and "{" not in objective:
            raise ValueError(f"objective: a string is WGSL itself; pass Path({objective!r})")
        if functions:
            raise ValueError(f"{min(functions)}: a WGSL objective defines them in its source")
        if vectorized or workers != 1:
            raise ValueError("vectorized and workers are for a Python function; got WGSL")
        task["source" if isinstance(objective, str) else "path"] = objective
        return result_from(_native.Session(task, prepared, watch).run(), told=False)

    if not callable(objective):
        raise ValueError(f"objective: must be a function, WGSL or a path; got {objective!r}")
    if vectorized and workers != 1:
        raise ValueError("workers: a vectorized function gets all the points in one call")
    constraints = [
        _evaluation.constraint(name, function, some_point(ranges, prepared), vectorized=vectorized)
        for name, function in functions.items()
    ]
    task |= {"name": _name(objective)} | {it.name: it.count for it in constraints if it.count}
    if prepared.get("batch_size") is None and workers != 1:
        prepared["batch_size"] = _evaluation.processes(workers)
    with _evaluation.mapping(workers) as share:
        session = _native.Session(task, prepared, watch)
        simulation = Simulation(objective, objectives and int(objectives), constraints)
        evaluate = _evaluation.evaluator(simulation, vectorized=vectorized, share=share)
        while (points := session.ask()) is not None:
            session.tell(*evaluate(points))
    return result_from(session.outcome(), told=True)


def _name(function: object) -> str:
    """Return all that a checkpoint knows of a function."""
    function = getattr(function, "func", function)
    return str(getattr(function, "__qualname__", type(function).__qualname__))
