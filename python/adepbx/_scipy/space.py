"""SciPy's bounds and integrality."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _arrays
from .._arrays import Floats


class Space:
    def __init__(self, bounds: object, integrality: ArrayLike | None) -> None:
        self.ranges = _arrays.ranges("bounds", bounds)
        if not np.isfinite(self.ranges).all():
            raise ValueError(f"bounds: must be finite; got {self.ranges.tolist()}")
        self.dim = len(self.ranges)
        mask = _arrays.floats("integrality", False if integrality is None else integrality)
        if mask.shape not in ((), (1,), (self.dim,)):
            raise ValueError(f"integrality: must have shape ({self.dim},); got {mask.shape}")
        self.whole = np.broadcast_to(mask != 0, self.dim)
        lower, upper = self.ranges.T
        self._lower = np.where(self.whole, np.ceil(lower), lower)
        self._upper = np.where(self.whole, np.floor(upper), upper)

    def free(self) -> int:
        """Count the variables that set the population's size: all but the fixed real ones."""
        return int(np.count_nonzero(self.whole | (self._lower != self._upper)))

    def nearest(self, points: Floats) -> Floats:
        """Move points inside the bounds, and round their integer variables."""
        return np.clip(np.where(self.whole, np.round(points), points), self._lower, self._upper)

    def spread(self, shares: Floats) -> Floats:
        """Map the unit cube onto the bounds, with an equal interval for each integer."""
        margin = 0.5 * self.whole
        return self.nearest((1 - shares) * (self._lower - margin) + shares * (self._upper + margin))

    def contains(self, point: Floats) -> bool:
        """Whether a point is inside the bounds, once its integer variables are rounded."""
        rounded = np.where(self.whole, np.round(point), point)
        return bool((rounded == self.nearest(point)).all())
