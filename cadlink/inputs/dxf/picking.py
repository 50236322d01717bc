"""The faces round picked points, as one hatches in CAD, and what lies loose within them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.errors import InputError
from cadlink.core.units import number_text
from cadlink.geometry.contour import Contour, as_points, box_about, joined, point_array, rings_of, xy
from cadlink.inputs.dxf.arrangement import Arrangement, merged, tangled
from cadlink.inputs.dxf.edges import Edges, sides_of
from cadlink.inputs.dxf.frame import Frame
from cadlink.inputs.dxf.gaps import Gaps, gaps_of


@dataclass(frozen=True)
class Picked:
    arrangement: Arrangement
    area: BaseGeometry
    # The lines within it that bound no face.
    loose: np.ndarray
    gaps: Gaps
    # Edges within it that cross too often to be made into faces.
    tangle: Edges = field(repr=False)

    def usable(self, width: float) -> list[Contour]:
        """The area less what may be a rib or a boss. A line takes up `width` to each side."""
        reached = self.area if self.gaps.reached is None else self.gaps.reached
        lines = shapely.buffer(shapely.simplify(self.loose, width / 4), width, quad_segs=2)
        boxes = shapely.buffer(shapely.envelope(self.tangle.lines(width / 4)), width, join_style="mitre")
        blocked = shapely.get_parts(shapely.disjoint_subset_union_all(np.append(lines, boxes)))
        shapely.prepare(reached)
        free = shapely.contains_properly(reached, blocked)
        holes = [
            Contour.polygon(ring.tolist()) for ring in rings_of(shapely.MultiPolygon(list(blocked[free])))
        ]
        return self.arrangement.contours(reached - shapely.MultiPolygon(list(blocked[~free]))) + holes

    def within_holes(self) -> list[complex]:
        """A place on each line that lies in a hole of the area, off its edge."""
        parts = shapely.get_parts(self.area)
        holes = np.array([shapely.Polygon(ring) for part in parts for ring in part.interiors], dtype=object)
        lines = self.arrangement.lines[np.unique(self.arrangement.line_tree.query(holes)[1])]
        middles = point_array(_middles(lines))
        inner = middles[shapely.STRtree(middles).query(holes, predicate="contains")[1]]
        shapely.prepare(self.area)
        inner = inner[~shapely.dwithin(self.area, inner, self.arrangement.snap)]
        return list(map(complex, *shapely.get_coordinates(inner).T))


def picked(arrangement: Arrangement, tangle: Edges, picks: Sequence[complex], frame: Frame) -> Picked:
    """`tangle` holds the edges that the arrangement lacks."""
    area = _faces_round(arrangement, picks, frame)
    if len(tangle := _reaching_into(area, tangle, arrangement)):
        left = tangled(tangle, arrangement.tolerance)
        arrangement = Arrangement(arrangement.edges + tangle[~left], arrangement.tolerance, arrangement.snap)
        area = _faces_round(arrangement, picks, frame)
        tangle = _reaching_into(area, tangle[left], arrangement)
    loose = _within(area, arrangement.loose)
    # A stub this short is the rounding of a corner.
    shapely.prepare(rim := area.boundary)
    loose = loose[(shapely.length(loose) > arrangement.snap) | ~shapely.intersects(rim, loose)]
    return Picked(arrangement, area, loose, gaps_of(area, loose, picks), tangle)


def _middles(lines: np.ndarray) -> np.ndarray:
    """Of each line's first side."""
    sides, owners = sides_of(lines)
    return np.asarray((sides.starts + sides.ends)[np.unique(owners, return_index=True)[1]] / 2)


def _within(area: BaseGeometry, lines: np.ndarray) -> np.ndarray:
    """Of lines that do not cross its edge."""
    shapely.prepare(area)
    return np.asarray(lines[shapely.contains(area, point_array(_middles(lines)))])


def _reaching_into(area: BaseGeometry, edges: Edges, arrangement: Arrangement) -> Edges:
    if not len(edges):
        return edges
    shapely.prepare(core := area.buffer(-arrangement.tolerance, join_style="mitre"))
    return edges[shapely.intersects(core, edges.lines(arrangement.tolerance))]


def _faces_round(arrangement: Arrangement, picks: Sequence[complex], frame: Frame) -> BaseGeometry:
    chosen = np.unique([_face_round(arrangement, pick, frame) for pick in picks])
    faces = arrangement.faces
    if len(chosen) > 1:
        # A wall that is drawn twice leaves slivers between its two faces.
        slivers = np.flatnonzero(arrangement.slivers)
        beside = shapely.STRtree(faces[slivers]).query(faces[chosen], predicate="intersects")[1]
        chosen = np.union1d(chosen, slivers[np.bincount(beside, minlength=len(slivers)) > 1])
    return merged(faces[chosen])


def _face_round(arrangement: Arrangement, pick: complex, frame: Frame) -> int:
    place, subject = point_array(pick), f"the picked point {frame.place(pick)}"
    if len(arrangement.line_tree.query(place, "dwithin", max(arrangement.snap / 2, arrangement.coarsest))):
        raise InputError(f"{subject} lies on a line; pick one well within the face that you mean")
    if len(found := arrangement.face_tree.query(place, predicate="within")):
        return int(found[0])
    low, high = box_about(as_points(joined(arrangement.lines)))
    margin = abs(high - low) / 20 * (1 + 1j)
    outside = shapely.box(*xy([low - margin, high + margin]).ravel()) - merged(arrangement.faces)
    if leaks := gaps_of(outside, _within(outside, arrangement.loose), [pick]).leaks:
        raise InputError(
            f"the contour round {subject} is open: {leak_text(leaks, frame, abs(high - low) / 100)}"
        )
    raise InputError(
        f"{subject} lies within no closed contour; the drawing reaches from {frame.place(low)} to {frame.place(high)}, "
        "and `cadlink inspect -o` shows its faces"
    )


def leak_text(leaks: Sequence[tuple[complex, complex]], frame: Frame, widest_join: float) -> str:
    more = f" and {len(leaks) - 1} more" if len(leaks) > 1 else ""
    width = max(abs(end - start) for start, end in leaks)
    join = f", or set join_tolerance to {number_text(1.1 * width, 2)}" if width < widest_join else ""
    return f"there is {frame.gap(*leaks[0])}{more}; close it{join}"
