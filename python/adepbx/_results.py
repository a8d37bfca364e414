"""The result types. Later releases may add fields, so none is positional."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

from ._arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Device:
    """An adapter, or the native engine."""

    name: str
    kind: str
    """One of "gpu", "software" (an adapter that runs on the CPU) and "cpu"."""
    backend: str
    f64: bool
    """Whether it can run WGSL in double precision."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution:
    """A point that was evaluated."""

    x: Floats
    value: float
    violation: float
    """The total constraint violation. In a `Progress`, each constraint is scaled first."""
    feasible: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Progress:
    """The current state of a search."""

    generation: int
    evaluations: int
    value: float
    """The best so far, or NaN before the first population is evaluated."""
    best: Solution | None
    """The best point that has been fetched, which can be up to 32 generations behind `value`."""
    fraction: float
    """The fraction of the budget used, from 0 to 1."""
    seconds: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Front:
    """The Pareto front: feasible non-dominated points, one per row, sorted by first objective."""

    x: Floats
    values: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(Solution):
    """The best feasible point of a search, or failing that the least violating one."""

    equalities: Floats
    """The values of the equality constraints at `x`; likewise `inequalities`.

    Empty if a search of Python functions was stopped early. `violation` is then 0 or NaN.
    """
    inequalities: Floats
    standard_error: float | None
    """With `noisy`, the standard error of `value`, which is then a mean of evaluations."""
    minima: list[Solution]
    """Under `minima` or `track`, the distinct minima, best first."""
    minima_incomplete: bool
    """Under `minima`, whether that list is probably incomplete. A `RuntimeWarning` says so too."""
    groups: list[list[int]] | None
    """The variables that "auto" found to interact, if it could tell. `value` is a sum over them."""
    front: Front | None
    """The Pareto front, if any. `x` is then its first point, and `value` the first objective."""
    evaluations: int
    generations: int
    stop: str
    """Why the search ended, such as "evaluations", "target" or "interrupted"."""
    seconds: float
    seed: int
    """The seed, given or drawn. Passing it again repeats the search on the same device."""
    precision: str
    device: Device


@dataclass(frozen=True, kw_only=True, eq=False)
class FitResult:
    """A fitted model."""

    values: dict[str, float]
    standard_errors: dict[str, float | None]
    """None for a parameter that is fixed or an integer, or that the data does not determine."""
    correlations: Floats
    """In the order of `values`, with NaN where there is no standard error."""
    rss: float
    """The weighted sum of the squared residuals, whatever the loss."""
    r_squared: float | None
    rows: int
    degrees_of_freedom: int
    loss_scale: float | None
    warnings: list[str]
    """Each reason to doubt the result."""
    tries: int
    agreeing_tries: int
    stop: str
    """Either "agreement" or the budget that ended the search."""
    evaluations: int
    seed: int
    device: Device


def progress_from(fields: dict[str, Any]) -> Progress:
    best = fields.pop("best")
    return Progress(best=best and Solution(**best), **fields)


def result_from(fields: dict[str, Any], *, told: bool) -> Result:
    """Build a `Result`, and warn if it is in doubt. `told` means that Python gave the values."""
    if not fields["feasible"]:
        message = "no feasible point was found; this is the least violating one"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
        # The library then has only the scaled violation that it ranks by, not the true one.
        if told and not (fields["equalities"].size or fields["inequalities"].size):
            fields["violation"] = math.nan
    elif fields["minima_incomplete"]:
        message = (
            "the list of minima is probably incomplete; "
            "raise max_evaluations, or ask for fewer minima with within"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    front, minima = fields.pop("front"), fields.pop("minima")
    return Result(
        device=Device(**fields.pop("device")),
        front=front and Front(**front),
        minima=[Solution(**each) for each in minima],
        **fields,
    )
