"""Where a mechanism stands in the user's drawing."""

import cmath
import math
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from cadlink.core.arrays import Points

Located = TypeVar("Located", complex, Points)


@dataclass(frozen=True)
class Placement:
    """Mirror (y to -y), then turn by `angle` degrees, then move to `origin`."""

    mirror: bool = False
    angle: float = 0.0
    origin: complex = 0j

    @property
    def rotation(self) -> complex:
        # Exact at right angles, so that an upright machine has no coordinates like 1e-14.
        quarters, rest = divmod(self.angle, 90)
        return (1, 1j, -1, -1j)[int(quarters) % 4] * cmath.exp(1j * math.radians(rest))

    def vector(self, vector: Located) -> Located:
        mirrored = vector.conjugate() if self.mirror else vector
        return mirrored * self.rotation if self.angle else mirrored

    def point(self, point: Located) -> Located:
        return self.vector(point) + self.origin if self.origin else self.vector(point)

    def unplaced(self, point: Located) -> Located:
        """The inverse of `point`."""
        return self.unturned(point - self.origin)

    def unturned(self, vector: Located) -> Located:
        """The inverse of `vector`."""
        turned: Any = vector * self.rotation.conjugate()
        return cast(Located, turned.conjugate() if self.mirror else turned)
