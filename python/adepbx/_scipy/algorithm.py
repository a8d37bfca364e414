"""Mapping SciPy's strategies to algorithms, with warnings where there is no equivalent."""

import sys
import warnings
from collections.abc import Callable
from types import FrameType

from .. import _arrays

_TWINS = {"rand1bin": "de", "currenttobest1bin": "de-target-to-best"}
_STRATEGIES = [
    mutation + crossover
    for mutation in ("best1", "best2", "rand1", "rand2", "randtobest1", "currenttobest1")
    for crossover in ("bin", "exp")
]
_ADAPTIVE = "adepbx"

_said: set[str] = set()


class Default(str):
    """Marks an argument left at its default, which needs no warning if it cannot be followed."""


def warn(message: str) -> None:
    """Warn at the caller's line, once in a process."""
    if message in _said:
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(f"adepbx.differential_evolution: {message}", UserWarning, stacklevel=level)
    _said.add(message)


def choose(
    strategy: str | Callable[..., object], mutation: object, recombination: float, updating: str
) -> dict[str, object]:
    """Return the options that name the algorithm and its settings."""
    if not callable(strategy) and strategy not in _STRATEGIES:
        raise ValueError(f"strategy: must be one of {', '.join(_STRATEGIES)}; got {strategy!r}")
    factors = _arrays.floats("mutation", mutation).ravel().tolist()
    if len(factors) not in (1, 2) or not all(0 <= factor < 2 for factor in factors):
        raise ValueError(f"mutation: must be one or two numbers in [0, 2); got {mutation!r}")
    rate = _arrays.number("recombination", recombination)
    if not 0 <= rate <= 1:
        raise ValueError(f"recombination: must be from 0 to 1; got {recombination!r}")
    if updating not in ("immediate", "deferred"):
        raise ValueError(f"updating: must be immediate or deferred; got {updating!r}")
    if updating == "immediate" and not isinstance(updating, Default):
        warn("updating='immediate' has no twin; 'deferred' is used instead")

    if not callable(strategy) and strategy in _TWINS:
        if min(factors) != max(factors):
            warn("a dithered mutation has no twin; the middle of its range is used instead")
        settings = {"scale_factor": sum(factors) / len(factors), "crossover_rate": rate}
        return {"algorithm": _TWINS[strategy], "settings": settings}
    if not isinstance(strategy, Default) or (factors, rate) != ([0.5, 1], 0.7):
        asked = "a strategy function" if callable(strategy) else f"strategy={strategy!r}"
        warn(
            f"{asked} has no twin; the algorithm {_ADAPTIVE!r} is used instead, "
            "which adapts mutation and recombination itself"
        )
    return {"algorithm": _ADAPTIVE}
