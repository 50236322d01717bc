"""Where pivots or pins may stand."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cadlink.core.arrays import Points, Reals
from cadlink.core.errors import InputError
from cadlink.mechanisms.requirements import as_data, checked_numbers


@dataclass(frozen=True, eq=False)
class Area:
    """A box, or the `shape` within it."""

    low: complex
    high: complex
    shape: Any = None

    @classmethod
    def of(cls, name: str, given: Any) -> Area | None:
        """From a box, a region, or a region's rings as `as_data` gives them."""
        if given is None:
            return None
        if isinstance(given, Iterable) and not isinstance(given, str | Mapping):
            xmin, ymin, xmax, ymax = checked_numbers(name, list(given), 4)
            if not (xmin < xmax and ymin < ymax):
                raise InputError(f"{name} is [xmin, ymin, xmax, ymax], with each max above its min")
            return cls(complex(xmin, ymin), complex(xmax, ymax))
        if not isinstance(data := as_data(given), dict) or set(data) != {"rings"}:
            raise InputError(f"{name} is a box, [xmin, ymin, xmax, ymax], or a region")
        import shapely

        try:
            shape = shapely.build_area(shapely.MultiLineString(data["rings"]))
            xmin, ymin, xmax, ymax = shape.buffer(0).bounds
        except (ValueError, TypeError, shapely.errors.ShapelyError):
            xmin = np.nan
        if np.isnan(xmin):
            raise InputError(f"the rings of {name} enclose nothing")
        return cls(complex(xmin, ymin), complex(xmax, ymax), shape)

    @property
    def size(self) -> float:
        return abs(self.high - self.low)

    def outside(self, points: Points) -> Reals:
        """How far, and negative within."""
        if self.shape is None:
            below, above = self.low - points, points - self.high
            return np.asarray(np.max([below.real, below.imag, above.real, above.imag], axis=0))
        import shapely

        x, y = np.nan_to_num([points.real, points.imag])
        distances = shapely.distance(self.shape.boundary, shapely.points(x, y))
        return np.asarray(np.where(shapely.contains_xy(self.shape, x, y), -distances, distances))

    def sample(self, random: np.random.Generator, count: int) -> Points:
        """Within its box."""
        span = self.high - self.low
        return np.asarray(self.low + span.real * random.random(count) + 1j * span.imag * random.random(count))
