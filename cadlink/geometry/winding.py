"""Areas from closed curves that cross themselves: filling them, and growing an area by a radius."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.contour import cross, xy
from cadlink.solver.jets import Points, Reals

# Of points times segments in one block of the winding count.
BLOCK = 2_000_000


def noded_lines(starts: Points, ends: Points) -> np.ndarray:
    """The segments as lines that meet only at their ends. Neighbours in the arrays are joined first."""
    # A run listed against its direction is turned round, since long lines node much faster.
    against = starts[:-1] == ends[1:]
    turned = np.append(against, False) | np.insert(against, 0, False)
    first, last = np.where(turned, ends, starts), np.where(turned, starts, ends)
    opens = np.insert(first[1:] != last[:-1], 0, True)
    line = np.cumsum(opens) - 1
    at = np.flatnonzero(opens)
    lines = shapely.linestrings(xy(np.insert(last, at, first[at])), indices=np.insert(line, at, line[at]))
    return shapely.get_parts(shapely.union_all([shapely.multilinestrings(lines)]))


def fill(lines: np.ndarray, starts: Points, ends: Points) -> BaseGeometry:
    """The faces between noded `lines` that the directed segments wind round counterclockwise."""
    faces = shapely.get_parts(shapely.polygonize(lines))
    probes = shapely.get_coordinates(shapely.point_on_surface(faces))
    kept = faces[_winding(probes, starts, ends) > 0]
    return shapely.union_all(kept) if len(kept) else shapely.Polygon()


def _winding(probes: Reals, starts: Points, ends: Points) -> np.ndarray:
    counts = np.zeros(len(probes), dtype=int)
    block = max(1, BLOCK // len(starts))
    for first in range(0, len(probes), block):
        x, y = probes[first : first + block].T
        probe, segment = np.nonzero((starts.imag <= y[:, None]) != (ends.imag <= y[:, None]))
        edge = ends[segment] - starts[segment]
        rising = np.sign(edge.imag).astype(int)
        to_the_right = cross(edge, x[probe] + 1j * y[probe] - starts[segment]) * rising > 0
        np.add.at(counts, first + probe[to_the_right], rising[to_the_right])
    return counts


def grow(rings: list[Points], radius: float, excess: float) -> BaseGeometry:
    """An area that holds every point within `radius` of the rings' area, and none beyond `radius + excess`.

    shapely's `buffer` cannot promise that: it simplifies its input, and its arcs lie inside the circle.
    """
    curves = [_offset_curve(ring, radius, excess) for ring in rings]
    starts, ends = np.concatenate(curves), np.concatenate([np.roll(curve, -1) for curve in curves])
    moving = starts != ends
    starts, ends = starts[moving], ends[moving]
    return fill(noded_lines(starts, ends), starts, ends)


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
