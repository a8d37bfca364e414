"""The available algorithms and devices."""

from . import _native
from ._results import Device


def algorithms() -> list[str]:
    """Return the names that `algorithm` takes."""
    return _native.algorithms()


def devices() -> list[Device]:
    """Return the adapters, best first, and then the native engine.

    `device` takes an adapter's index in this list, or "cpu" for the native engine.
    """
    return [Device(**fields) for fields in _native.devices()]
