"""Fitting a formula to data."""

import re
import warnings
from collections.abc import Collection, Iterable, Mapping
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Floats
from ._results import Device, FitResult


def fit(
    model: str,
    data: Mapping[str, ArrayLike] | ArrayLike | str | PathLike[str],
    parameters: Mapping[str, tuple[float, float] | float],
    *,
    sheet: str | None = None,
    logarithmic: Collection[str] | None = None,
    integers: Collection[str] | None = None,
    sigma: str | None = None,
    weights: str | None = None,
    loss: str = "squares",
    loss_scale: float | None = None,
    plot: str | PathLike[str] | None = None,
    seed: int | None = None,
    device: str | int = "auto",
    max_evaluations: float | None = None,
    max_generations: float | None = None,
    max_time: float | None = None,
) -> FitResult:
    """Fit a formula to data, with standard errors and no starting values.

    Each of the result's `warnings` is also issued as a `RuntimeWarning`.

    Args:
        model: The formula, such as "y = a*exp(-k*t)". Columns go by name, or as c1, c2, ...
        data: Named columns (a dict, a DataFrame or a structured array), rows, or a data file.
        parameters: Maps each parameter's name to a (lower, upper) range, or to a fixed value.
        sheet: The name of the sheet to read, if `data` is a workbook with several.
        logarithmic: The names of the parameters to search on a logarithmic scale.
        integers: The names of the integer parameters.
        sigma: Each row's standard deviation, as a column's name or a formula in the columns.
        weights: The weight of each squared residual, given like `sigma` and instead of it.
        loss: "squares", or a loss that is robust to outliers: "huber", "soft-l1" or "cauchy".
        loss_scale: The residual beyond which a row is an outlier. By default it is estimated.
        plot: An SVG file in which to draw the data, the curve and the residuals.
        seed: The random seed. By default one is drawn and reported.
        device: Where the global search runs, as in `minimize`, but "auto" is always the CPU.
        max_evaluations: The most evaluations. With no limit, it ends once independent tries agree.
        max_generations: The most generations of the global search.
        max_time: The time limit, in seconds.

    Raises:
        ValueError: The formula, the data or another argument cannot be used.
    """
    described = _describe(parameters, logarithmic, integers)
    options: dict[str, object] = {
        "model": model,
        "sigma": sigma,
        "weights": weights,
        "loss": loss,
        "loss_scale": loss_scale,
        "plot": plot,
        "seed": seed,
        "device": device,
        "max_evaluations": max_evaluations,
        "max_generations": max_generations,
        "max_time": max_time,
    }
    if isinstance(data, str | PathLike):
        names, options["path"], options["sheet"] = None, data, sheet
    elif sheet is not None:
        raise ValueError(f"sheet: needs a workbook's path as data; got {sheet!r}")
    else:
        formulas = " ".join(text for text in (model, sigma, weights) if isinstance(text, str))
        names, options["table"] = _columns(data, formulas)
    fields = _native.fit(described, names, options)
    fields["device"] = Device(**fields["device"])
    fields["correlations"] = np.array(fields["correlations"], dtype=np.float64)
    result = FitResult(**fields)
    for warning in result.warnings:
        warnings.warn(warning, RuntimeWarning, stacklevel=2)
    return result


def _describe(
    parameters: Mapping[str, object], logarithmic: object, integers: object
) -> list[tuple[str, float, float, bool, bool]]:
    if not isinstance(parameters, Mapping):
        raise ValueError(f"parameters: must map names to ranges; got {parameters!r}")
    scaled = _among("logarithmic", logarithmic, list(parameters))
    whole = _among("integers", integers, list(parameters))
    described = []
    for name, given in parameters.items():
        ends = _arrays.floats(f"parameter {name}", given)
        if ends.shape not in ((), (2,)):
            raise ValueError(f"parameter {name}: must be (lower, upper) or a number; got {given!r}")
        lower, upper = np.broadcast_to(ends, 2)
        described.append((str(name), lower, upper, name in scaled, name in whole))
    return described


def _among(option: str, given: object, known: list[str]) -> list[str]:
    if given is None:
        return []
    if isinstance(given, Iterable) and not isinstance(given, str):
        given = list(given)
        if all(name in known for name in given):
            return given
    raise ValueError(f"{option}: must list names from {known}; got {given!r}")


def _columns(data: Any, formulas: str) -> tuple[list[str] | None, Floats]:
    """Return any names, and the rows. As in a file, a column that no formula uses is zeros."""
    fields = data.dtype.names if isinstance(data, np.ndarray) else None
    keys = list(data.keys() if hasattr(data, "keys") else fields or ())
    if not keys:
        rows = _arrays.table("data", data)
        rows[:, [not _mentions(formulas, f"c{index + 1}") for index in range(rows.shape[1])]] = 0
        return None, rows
    used = {
        index: _arrays.floats(f"column {key}", data[key])
        for index, key in enumerate(keys)
        if _mentions(formulas, str(key)) or _mentions(formulas, f"c{index + 1}")
    }
    count = max((column.size for column in used.values()), default=1)
    if any(column.shape != (count,) for column in used.values()):
        shapes = {keys[index]: column.shape for index, column in used.items()}
        raise ValueError(f"data: the columns must be flat and of one length; got shapes {shapes}")
    columns = [used.get(index, np.zeros(count)) for index in range(len(keys))]
    return [str(key) for key in keys], np.column_stack(columns)


def _mentions(formulas: str, name: str) -> bool:
    """Whether `name` occurs in the formulas as a word. False positives are harmless."""
    return re.search(rf"(?<!\w){re.escape(name)}(?!\w)", formulas) is not None
