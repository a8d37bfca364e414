"""The options that `minimize` and `AskTell` share."""

from collections.abc import Collection, Iterator, Mapping
from os import PathLike
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import BoundsLike, Floats


class Options(TypedDict, total=False):
    """`minimize` describes these, and `src/options.rs` reads them."""

    algorithm: str | None
    settings: Mapping[str, float | bool] | None
    population: int | None
    front_size: int | None
    batch_size: int | None
    seed: int | None
    maximize: bool
    polish: bool
    noisy: bool
    minima: bool
    within: float | None
    track: bool
    device: str | int | None
    precision: str | None
    integers: Collection[int] | None
    logarithmic: Collection[int] | None
    start: ArrayLike | None
    start_box: BoundsLike | None
    equality_tolerance: float | None
    max_evaluations: float | None
    max_generations: float | None
    max_time: float | None
    target: float | None
    stop_on_stagnation: int | None
    stop_on_collapse: float | None
    checkpoint: str | PathLike[str] | None
    checkpoint_interval: float | None
    resume: bool


def prepare(options: Options) -> dict[str, object]:
    """Make arrays of the options that the extension takes as arrays."""
    # Some are read twice, which would find an iterator empty.
    prepared: dict[str, object] = {
        name: list(given) if isinstance(given, Iterator) else given
        for name, given in options.items()
    }
    if (box := options.get("start_box")) is not None:
        prepared["start_box"] = _arrays.ranges("start_box", box)
    if (start := options.get("start")) is not None:
        points = np.atleast_2d(_arrays.floats("start", start))
        if points.ndim != 2:
            raise ValueError(f"start: must be a point or rows of points; got shape {points.shape}")
        prepared["start"] = points
    return prepared


def some_point(bounds: Floats, options: Mapping[str, object]) -> Floats:
    """Return a row that the search could ask for, at which to count the constraints."""
    space = {name: options.get(name) for name in ("integers", "logarithmic", "start_box")}
    draw = {"algorithm": "de", "population": 4, "seed": 0}
    points = _native.Session({"bounds": bounds}, space | draw).ask()
    assert points is not None
    return points[:1]
