"""All regions as one solid, and the gap between that and a sketch."""

import numpy as np
import shapely

from cadlink.core.arrays import Points, Reals
from cadlink.core.errors import NoSolutionError
from cadlink.fitting.sketch import Sketch
from cadlink.fitting.solid import Solid
from cadlink.geometry.contour import as_points, box_about, xy
from cadlink.geometry.regions import Space, cavities
from cadlink.kinematics.placement import Placement

# Over the mechanism's reach: how far from its place an open room is scanned, and how far beyond it ends.
OPEN_SCAN, OPEN_END = 3.5, 20.0


class Room:
    """It is `open` if nothing encloses it. `home` is where the mechanism stands before the search."""

    def __init__(self, space: Space, sketch: Sketch, home: complex, tolerance: float) -> None:
        blocked = shapely.union_all([region.shape(tolerance / 2) for region in space.keep_out])
        bounded = space.inside.shape(tolerance / 2) if space.inside else cavities(blocked, sketch.area)
        self.open, self.home, self.reach = bounded.is_empty, home, sketch.reach
        if self.open:
            low, high = box_about(np.append(as_points(blocked), home))
            margin = OPEN_END * self.reach * (1 + 1j)
            bounded = shapely.box(*xy([low - margin, high + margin]).ravel())
        free = bounded.difference(blocked).simplify(tolerance / 2)
        if not free.area:
            raise NoSolutionError("the keep_out regions cover all of inside")
        self.solid = Solid(free, self.reach, inverted=True)
        near = OPEN_SCAN * self.reach * (1 + 1j)
        self.bounds = (home - near, home + near) if self.open else box_about(as_points(free))

    def contacts(self, sketch: Sketch, placement: Placement, probes: Points) -> tuple[Reals, Points, Points]:
        """The gap at each probe of the sketch and each of these of the room; its place, and the way that widens it."""
        own = placement.point(sketch.solid.probes)
        gaps, ways = self.solid.distances(own)
        their_gaps, their_ways = sketch.solid.distances(placement.unplaced(probes))
        return (
            np.append(gaps, their_gaps),
            np.append(own, probes),
            np.append(ways, -placement.vector(their_ways)),
        )

    def gap(self, sketch: Sketch, placement: Placement) -> float:
        """Negative where they overlap: how deep."""
        return float(self.contacts(sketch, placement, self.solid.probes)[0].min())
