"""Areas from closed curves that cross themselves: filling them, and growing an area by a radius."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Points, Reals
from cadlink.geometry.contour import cross, joined, xy

# Of points times segments in one block of the winding count.
BLOCK = 2_000_000
# Over the largest coordinate: the width of a face that rounding alone has made.
HAIRLINE = 1e-12


@dataclass(frozen=True)
class Curves:
    """Directed polylines that together form closed curves. A line with sign −1 runs against its points."""

    lines: np.ndarray
    signs: np.ndarray

    @classmethod
    def of_segments(cls, starts: Points, ends: Points) -> Curves:
        """Neighbours in the arrays are joined, since long lines node much faster than short ones."""
        against = starts[:-1] == ends[1:]
        turned = np.append(against, False) | np.insert(against, 0, False)
        first, last = np.where(turned, ends, starts), np.where(turned, starts, ends)
        opens = np.insert((first[1:] != last[:-1]) | (turned[1:] != turned[:-1]), 0, True)
        line = np.cumsum(opens) - 1
        at = np.flatnonzero(opens)
        lines = shapely.linestrings(xy(np.insert(last, at, first[at])), indices=np.insert(line, at, line[at]))
        return cls(np.asarray(lines), np.where(turned[at], -1, 1))

    def simplified(self, tolerance: float) -> Curves:
        return Curves(shapely.simplify(self.lines, tolerance, preserve_topology=False), self.signs)

    @cached_property
    def _noded_and_faces(self) -> tuple[np.ndarray, np.ndarray]:
        noded = shapely.get_parts(shapely.union_all([joined(self.lines)]))
        faces, cuts, _, invalid = shapely.polygonize_full(noded)
        if not (shapely.is_empty(cuts) and shapely.is_empty(invalid)):
            # Lines that nearly coincide can cost a face. On a grid, which is slower, they cannot.
            grid = 2.0 ** math.ceil(math.log2(HAIRLINE * np.abs(shapely.total_bounds(noded)).max()))
            noded = shapely.get_parts(shapely.union_all(self.lines, grid_size=grid))
            faces = shapely.polygonize(noded)
        return noded, shapely.get_parts(faces)

    @property
    def noded(self) -> np.ndarray:
        """Lines that meet only at their ends."""
        return self._noded_and_faces[0]

    def filled(self) -> BaseGeometry:
        """The faces between the noded lines that the curves wind round counterclockwise."""
        faces = self._noded_and_faces[1]
        probes = _probes(faces)
        starts, ends, line = segments_of(self.lines)
        # Between lines that coincide but for rounding, the count is a guess. Left out, such a face would be a slit.
        hairline = shapely.area(faces) < HAIRLINE * np.abs(starts).max() * shapely.length(faces)
        kept = faces[(_winding(probes, starts, ends, self.signs[line]) > 0) | hairline]
        if len(kept) < 2:
            return kept[0] if len(kept) else shapely.Polygon()
        with suppress(shapely.GEOSException):
            # Far quicker, where it works: it refuses holes that touch their outline.
            if (area := shapely.coverage_union_all(kept)).is_valid:
                return area
        return shapely.union_all(kept)


def _probes(faces: np.ndarray) -> Reals:
    """A point in each face, off its middle: a line that ends within a face, as a crank does, often ends there."""
    middles = shapely.point_on_surface(faces)
    room = shapely.distance(middles, shapely.boundary(faces))
    return np.asarray(shapely.get_coordinates(middles) + room[:, None] * [math.e / 7, math.pi / 11])


def segments_of(lines: np.ndarray) -> tuple[Points, Points, np.ndarray]:
    """Start, end and line of each segment."""
    coordinates, line = shapely.get_coordinates(lines, return_index=True)
    points, within = coordinates[:, 0] + 1j * coordinates[:, 1], line[:-1] == line[1:]
    return points[:-1][within], points[1:][within], line[:-1][within]


def _winding(probes: Reals, starts: Points, ends: Points, signs: np.ndarray) -> np.ndarray:
    """Counts the segments that cross a ray from each probe to the right."""
    order = np.argsort(probes[:, 1])
    x, y = probes[order].T
    # With the probes sorted by height, those level with a segment are a run.
    first, last = np.sort([np.searchsorted(y, starts.imag), np.searchsorted(y, ends.imag)], axis=0)
    counts = np.zeros(len(probes))
    for block in np.array_split(np.arange(len(starts)), (last - first).sum() // BLOCK + 1):
        runs = (last - first)[block]
        segment = block.repeat(runs)
        probe = first[segment] + np.arange(len(segment)) - (np.cumsum(runs) - runs).repeat(runs)
        edge = ends[segment] - starts[segment]
        rising = np.sign(edge.imag)
        to_the_right = cross(edge, x[probe] + 1j * y[probe] - starts[segment]) * rising > 0
        counts += np.bincount(order[probe], rising * signs[segment] * to_the_right, len(probes))
    return counts


def grow(rings: list[Points], radius: float, excess: float) -> BaseGeometry:
    """An area that holds every point within `radius` of the rings' area, and none beyond `radius + excess`.

    shapely's `buffer` cannot promise that: it simplifies its input, and its arcs lie inside the circle.
    """
    closed = [np.append(curve, curve[0]) for curve in (_offset_curve(ring, radius, excess) for ring in rings)]
    curves = Curves(np.array([shapely.linestrings(xy(curve)) for curve in closed]), np.ones(len(closed)))
    return curves.filled()


def _offset_curve(ring: Points, radius: float, excess: float) -> Points:
    """A closed curve that winds round the ring's area, a strip along each edge, and a fan at each corner."""
    ring = ring[ring != np.roll(ring, 1)]
    leaving = np.roll(ring, -1) - ring
    length = np.abs(leaving)
    normal_after = -1j * leaving / length
    normal = np.roll(normal_after, 1)
    turn = np.angle(normal_after / normal)
    # A line's end turns right round, and rounding must not make that a hollow corner.
    turn[np.roll(ring, 1) == np.roll(ring, -1)] = math.pi
    # Corners of a polygon about the circle. A hollow corner gets one too, where both strips reach it.
    widest = 2 * math.acos(radius / (radius + excess))
    counts = np.maximum(np.ceil(turn / widest), 1).astype(int)
    deep = radius * np.tan(-turn / 2) > np.minimum(length, np.roll(length, 1)) / 2
    deep &= turn < 0
    counts[deep] = 3
    corner = np.repeat(np.arange(len(ring)), counts)
    index = np.arange(len(corner)) - (np.cumsum(counts) - counts)[corner]
    step = (turn / counts)[corner]
    spoke = np.exp(1j * step * (index + 0.5)) / np.cos(step / 2)
    # At any other hollow corner the curve goes in to the corner itself and out again.
    detour = np.choose(np.minimum(index, 2), [1, 0, np.exp(1j * turn[corner])])
    return np.asarray(ring[corner] + radius * normal[corner] * np.where(deep[corner], detour, spoke))
