"""The space that all regions leave free, and the gap between its edge and a candidate."""

import numpy as np
import shapely

from cadlink.core.arrays import Points, Reals
from cadlink.core.errors import NoSolutionError
from cadlink.fitting.candidate import Candidate
from cadlink.fitting.distance_field import DistanceField
from cadlink.geometry.contour import as_points, box_about, xy
from cadlink.geometry.regions import Space, cavities
from cadlink.kinematics.placement import Placement

# How far from the mechanism an open space is scanned, and how far beyond that it ends, over the mechanism's radius.
OPEN_SCAN, OPEN_END = 3.5, 20.0


class FreeSpace:
    """It is `open` if nothing encloses it. `initial_center` is where the mechanism stands before the search."""

    def __init__(self, space: Space, candidate: Candidate, initial_center: complex, tolerance: float) -> None:
        blocked = shapely.union_all([region.shape(tolerance / 2) for region in space.keep_out])
        bounded = space.inside.shape(tolerance / 2) if space.inside else cavities(blocked, candidate.area)
        self.open, self.initial_center, self.radius = bounded.is_empty, initial_center, candidate.radius
        if self.open:
            low, high = box_about(np.append(as_points(blocked), initial_center))
            margin = OPEN_END * self.radius * (1 + 1j)
            bounded = shapely.box(*xy([low - margin, high + margin]).ravel())
        free = bounded.difference(blocked).simplify(tolerance / 2)
        if not free.area:
            raise NoSolutionError("the keep_out regions cover all of inside")
        self.field = DistanceField(free, self.radius, inverted=True)
        near = OPEN_SCAN * self.radius * (1 + 1j)
        scanned = initial_center - near, initial_center + near
        self.bounds = scanned if self.open else box_about(as_points(free))

    def contacts(
        self, candidate: Candidate, placement: Placement, probes: Points
    ) -> tuple[Reals, Points, Points]:
        """The gap at each probe of the candidate and at `probes`, with its place and its gradient."""
        own = placement.point(candidate.field.probes)
        gaps, directions = self.field.distances(own)
        their_gaps, their_directions = candidate.field.distances(placement.unplaced(probes))
        directions = np.append(directions, -placement.vector(their_directions))
        return np.append(gaps, their_gaps), np.append(own, probes), directions

    def gap(self, candidate: Candidate, placement: Placement) -> float:
        """Negative where they overlap: how deep."""
        return float(self.contacts(candidate, placement, self.field.probes)[0].min())
