"""The space that all regions leave free, and the gap between its edge and a candidate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.study import Study
from cadlink.core.arrays import Points, Reals
from cadlink.core.errors import NoSolutionError
from cadlink.fitting.candidate import Candidate, Swept
from cadlink.fitting.depths import Layer, Span, has_depths, layers_near
from cadlink.fitting.distance_field import DistanceField
from cadlink.geometry.contour import as_points, box_about, xy
from cadlink.geometry.regions import cavities
from cadlink.kinematics.placement import Placement

# How far from the mechanism an open space is scanned, and how far beyond that it ends, over the mechanism's radius.
OPEN_SCAN, OPEN_END = 3.5, 20.0


@dataclass(frozen=True, eq=False)
class Room:
    """Where some of the parts may be. Its edge keeps `allowance` from the regions already.

    `walls` is the area that encloses it, which is empty if nothing does.
    """

    field: DistanceField
    walls: BaseGeometry
    allowance: float = 0.0
    layers: Sequence[Layer] = ()


class FreeSpace:
    """It is `open` if nothing encloses it. `initial_center` is where the mechanism stands before the search.

    The whole mechanism has one room among the regions that block every depth. Among the others, each span
    of depths in its stack has its own.
    """

    def __init__(self, study: Study, candidate: Candidate, initial_center: complex, tolerance: float) -> None:
        self.initial_center, self.radius, self.tolerance = initial_center, candidate.radius, tolerance
        self._study, self._swept, self.clearance = study, candidate.area, study.project.space.clearance
        shapes = [(it, it.region.shape(tolerance / 2)) for it in study.obstacles]
        flat = [(it, shape) for it, shape in shapes if not has_depths(it)]
        self._blocked = shapely.union_all([shape for it, shape in flat if not it.housing])
        self._inside = next((shape for it, shape in flat if it.housing), None)
        low, high = box_about(np.concatenate([[initial_center], *(as_points(it) for _, it in shapes)]))
        margin = OPEN_END * self.radius * (1 + 1j)
        self._world = shapely.box(*xy([low - margin, high + margin]).ravel())
        self._rooms: dict[Span, Room | None] = {}
        self._flat = self._flat_room()
        self._housing: Room | None = None
        enclosed = [room for _, room in self.pairs(candidate) if not room.walls.is_empty]
        self.open = not enclosed
        if enclosed:
            walls = shapely.union_all([room.walls for room in enclosed])
            self._housing = Room(DistanceField(walls, self.radius, inverted=True), walls)
            low, high = box_about(np.concatenate([as_points(room.field.area) for room in enclosed]))
            # Parts that pass over the walls may reach beyond them.
            all_within = self._flat in enclosed or len(enclosed) > len(candidate.spans)
            beyond = 0 if all_within else self.radius * (1 + 1j)
            self.bounds = low - beyond, high + beyond
        else:
            near = OPEN_SCAN * self.radius * (1 + 1j)
            self.bounds = initial_center - near, initial_center + near

    def _walls(self, blocked: BaseGeometry) -> BaseGeometry:
        return cavities(blocked, self._swept) if self._inside is None else self._inside

    def _free(self, walls: BaseGeometry, blocked: BaseGeometry) -> BaseGeometry:
        return (self._world if walls.is_empty else walls).difference(blocked).simplify(self.tolerance / 2)

    def _flat_room(self) -> Room:
        walls = self._walls(self._blocked)
        if not (free := self._free(walls, self._blocked)).area:
            raise NoSolutionError("the keep_out regions cover all of inside")
        return Room(DistanceField(free, self.radius, inverted=True), walls)

    def _room_among(self, layers: Sequence[Layer]) -> Room:
        walls = self._walls(shapely.union_all([self._blocked, *(it.area for it in layers if not it.apart)]))
        grown = shapely.union_all([it.grown(self.clearance, self.tolerance) for it in layers])
        if not (free := self._free(walls, grown)).area:
            # No part fits a speck, and a design with thinner links may still have room.
            free = walls.representative_point().buffer(self.tolerance)
        return Room(DistanceField(free, self.radius, inverted=True), walls, self.clearance, layers)

    def pairs(self, candidate: Candidate) -> list[tuple[Swept, Room]]:
        """What the candidate sweeps, in parts, and the room that each must keep to."""
        found = []
        for span, swept in candidate.spans.items():
            if span not in self._rooms:
                layers = layers_near(self._study, span, self._world, self.tolerance)
                self._rooms[span] = self._room_among(layers) if layers else None
            if room := self._rooms[span]:
                found.append((swept, room))
        if not found or self._inside is not None or not self._blocked.is_empty:
            found.append((candidate.whole, self._flat))
        if self._housing and all(room.walls.is_empty for _, room in found):
            # A deeper stack may reach into the cover, and see no cavity. Outside the housing is no answer.
            found.append((candidate.whole, self._housing))
        return found

    def probes(self, candidate: Candidate, center: complex, most: int) -> list[Points]:
        """For each of the candidate's rooms, the probes of its edge that lie nearest a point."""
        edges = (room.field.probes for _, room in self.pairs(candidate))
        return [edge[np.argsort(np.abs(edge - center))[:most]] for edge in edges]

    def contacts(
        self, candidate: Candidate, placement: Placement, probes: Sequence[Points]
    ) -> tuple[Reals, Points, Points]:
        """The gap at each probe of the candidate and at `probes`, with its place and its gradient."""
        gaps, places, directions = [], [], []
        for (swept, room), theirs in zip(self.pairs(candidate), probes, strict=True):
            own = placement.point(swept.field.probes)
            own_gaps, own_directions = room.field.distances(own)
            their_gaps, their_directions = swept.field.distances(placement.unplaced(theirs))
            gaps += [own_gaps + room.allowance, their_gaps + room.allowance]
            places += [own, theirs]
            directions += [own_directions, -placement.vector(their_directions)]
        return np.concatenate(gaps), np.concatenate(places), np.concatenate(directions)

    def gap(self, candidate: Candidate, placement: Placement) -> float:
        """Negative where they overlap: how deep."""
        probes = [room.field.probes for _, room in self.pairs(candidate)]
        return float(self.contacts(candidate, placement, probes)[0].min())

    def cover(self, candidate: Candidate) -> tuple[Swept, Layer] | None:
        """Parts that have no room in the housing for want of depth, and the layer that takes it."""
        if not self._housing:
            return None
        housing = self._housing.walls
        for swept, room in self.pairs(candidate):
            for layer in room.layers:
                if (housing - layer.area).area < min(swept.area.area, housing.area / 2):
                    return swept, layer
        return None
