"""The signed distance from an area, for many points at once."""

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Points, Reals
from cadlink.geometry.contour import cross, rings_of, xy
from cadlink.geometry.edge_tree import nearest_on
from cadlink.geometry.shapes import Shape

MOST_SAMPLES = 40_000
# The spacing along the edge, over the mechanism's radius, of the samples that find the nearest side and of probes.
SAMPLE_SPACING = 1 / 150
PROBE_SPACING = 1 / 10


class DistanceField:
    """With `inverted`, distances are from everything outside `area`."""

    def __init__(self, area: BaseGeometry, radius: float, inverted: bool = False) -> None:
        self.area, self.sign = area, -1 if inverted else 1
        shapely.prepare(area)
        shape = Shape(tuple(rings_of(area)))
        self._starts, self._ends = shape.vertices, shape.vertices[shape.following]
        self._neighbours = np.stack(
            [np.argsort(shape.following), np.arange(len(self._starts)), shape.following]
        )
        sides = self._ends - self._starts
        spacing = max(radius * SAMPLE_SPACING, area.length / MOST_SAMPLES)
        pieces = np.ceil(np.abs(sides) / spacing).astype(int)
        self._side = np.repeat(np.arange(len(sides)), pieces)
        piece = np.arange(len(self._side)) - (np.cumsum(pieces) - pieces)[self._side]
        samples = self._starts[self._side] + sides[self._side] * (piece + 0.5) / pieces[self._side]
        self._tree = KDTree(xy(samples), leafsize=32, compact_nodes=False)
        # Two areas that are apart come nearest at a corner that juts out. The rest notice a crossing.
        convex = self.sign * cross(sides[self._neighbours[0]], sides) > 0
        self.probes: Points = np.append(
            self._starts[convex], samples[:: round(PROBE_SPACING / SAMPLE_SPACING)]
        )

    def distances(self, points: Points) -> tuple[Reals, Points]:
        """Negative inside; and the direction in which each grows."""
        sides = self._neighbours[:, self._side[self._tree.query(xy(points))[1]]]
        offsets = points - nearest_on(points, self._starts[sides], self._ends[sides])
        offset = offsets[np.abs(offsets).argmin(axis=0), np.arange(len(points))]
        sign = np.where(shapely.contains_xy(self.area, points.real, points.imag), -self.sign, self.sign)
        return sign * np.abs(offset), sign * offset / (np.abs(offset) + 1e-300)
