"""A solid as triangles: what it blocks between two depths, and how near it comes to an upright prism."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Flags, Points, Reals
from cadlink.geometry.contour import as_points, cross, polygon_array, xy
from cadlink.geometry.winding import Curves

# Past this many slices in one round, the search stops with the wider bounds that it has.
MOST_SLICES = 200_000
# Over the largest coordinate: the grid on which a blocked area is put together.
GRID = 1e-9


@dataclass(frozen=True)
class Nearness:
    """The true distance lies between the bounds. It is reached about at `point`, seen from the front."""

    lower: float
    upper: float
    point: complex = 0j
    depth: float = 0.0


@dataclass(frozen=True, eq=False)
class Mesh:
    """Each triangle has three `corners` in the plane and their `depths`, counterclockwise seen from outside.

    It lies within its `error` of the true surface. Those that are `closed` bound a solid.
    """

    corners: Points
    depths: Reals
    errors: Reals
    closed: Flags

    @cached_property
    def _spans(self) -> tuple[Reals, Reals]:
        return self.depths.min(axis=1), self.depths.max(axis=1)

    @property
    def span(self) -> tuple[float, float]:
        return float(self.depths.min()), float(self.depths.max())

    @property
    def error(self) -> float:
        return float(self.errors.max())

    def _slices(self, triangles: np.ndarray, backs: Reals, fronts: Reals) -> Points:
        """Shape (n, 6): the part of each triangle between two depths, which it must reach, seen from the front."""
        starts, depths = self.corners[triangles], self.depths[triangles]
        sides, rises = np.roll(starts, -1, axis=1) - starts, np.roll(depths, -1, axis=1) - depths
        ends = np.stack([depths, depths + rises], axis=-1)
        kept = ends.clip(backs[:, None, None], fronts[:, None, None])
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.where(rises[..., None] == 0, [0, 1], (kept - depths[..., None]) / rises[..., None])
        points = (starts[..., None] + sides[..., None] * shares.clip(0, 1)).reshape(-1, 6)
        slack = 1e-12 * np.abs(self.depths).max()
        reached = (ends.max(axis=-1) >= backs[:, None] - slack) & (
            ends.min(axis=-1) <= fronts[:, None] + slack
        )
        # A side that misses the slice gives way to the last point before it.
        last = np.maximum.accumulate(
            np.where(np.tile(reached.repeat(2, axis=1), 2), np.arange(12), 0), axis=1
        )
        return np.take_along_axis(points, last[:, 6:] % 6, axis=1)

    def holds(self, point: complex, depth: float) -> bool:
        """Whether a solid holds the point, by the faces that a ray from it toward the viewer passes."""
        spokes = self.corners[self.closed] - point
        weights = cross(np.roll(spokes, -1, axis=1), np.roll(spokes, -2, axis=1))
        signs = np.sign(weights.sum(axis=1))
        hit = (weights * signs[:, None] > 0).all(axis=1)
        ahead = (weights[hit] * (self.depths[self.closed][hit] - depth)).sum(axis=1) * signs[hit] > 0
        return bool(signs[hit][ahead].sum() > 0)

    def section(self, depth: float) -> BaseGeometry:
        """The solids just in front of a depth."""
        ahead = self.depths > depth
        cut = self.closed & ahead.any(axis=1) & ~ahead.all(axis=1)
        if not cut.any():
            return shapely.Polygon()
        corners, depths, ahead = self.corners[cut], self.depths[cut], ahead[cut]
        rows, following = np.arange(len(corners)), np.roll(ahead, -1, axis=1)

        def crossing(behind: np.ndarray, before: np.ndarray) -> Points:
            """Always from the corner behind, so that the two triangles on a side get the same point."""
            share = (depth - depths[rows, behind]) / (depths[rows, before] - depths[rows, behind])
            return np.asarray(corners[rows, behind] + share * (corners[rows, before] - corners[rows, behind]))

        falling, rising = (ahead & ~following).argmax(axis=1), (~ahead & following).argmax(axis=1)
        starts, ends = (
            np.round(it / self._grid) * self._grid
            for it in (crossing((falling + 1) % 3, falling), crossing(rising, (rising + 1) % 3))
        )
        if not (apart := starts != ends).any():
            return shapely.Polygon()
        lines = np.asarray(shapely.linestrings(xy(np.stack([starts[apart], ends[apart]], axis=1))))
        return Curves(lines, np.ones(len(lines))).filled()

    @cached_property
    def _grid(self) -> float:
        return float(2.0 ** math.floor(math.log2(GRID * np.abs(self.corners).max())))

    def blocked(self, back: float, front: float, width: float) -> BaseGeometry:
        """What lies between two depths, seen from the front. An open surface seen edge-on gets this `width`."""
        lows, highs = self._spans
        # What a solid gains in front of its section begins with a face that looks back.
        looks_back = (
            cross(self.corners[:, 1] - self.corners[:, 0], self.corners[:, 2] - self.corners[:, 0]) < 0
        )
        chosen = np.flatnonzero((lows <= front) & (highs >= back) & (looks_back | ~self.closed))
        slices = self._slices(chosen, np.full(len(chosen), back), np.full(len(chosen), front))
        areas = np.asarray(shapely.convex_hull(shapely.linestrings(xy(slices))))
        areas = np.where(
            self.closed[chosen], areas, np.asarray(shapely.buffer(areas, width / 2, quad_segs=1))
        )
        areas = areas[shapely.area(areas) > 4 * self._grid * shapely.length(areas)]
        whole = shapely.union_all([self.section(back - self._grid), *areas], grid_size=self._grid)
        # Growing and shrinking closes the cracks that the grid leaves between slices.
        for step in (16 * self._grid, -16 * self._grid):
            whole = whole.buffer(step, join_style="mitre")
        return whole.simplify(64 * self._grid)

    def nearness(
        self, area: BaseGeometry, back: float, front: float, precision: float, ceiling: float
    ) -> Nearness:
        """To the prism over `area` between two depths, by branch and bound. It leaves alone what is beyond `ceiling`.

        A slice of a triangle is as far off as the hypotenuse of its distance in the plane and one in depth,
        which lies between those of its back and its front. Slices that may still be the nearest are halved.
        """
        shapely.prepare(area)
        lows, highs = self._spans
        # Behind the prism, beside it and in front of it.
        backs = np.concatenate([lows, np.maximum(lows, back), np.maximum(lows, front)])
        fronts = np.concatenate([np.minimum(highs, back), np.minimum(highs, front), highs])
        triangles = np.tile(np.arange(len(lows)), 3)
        best, lower, kept = Nearness(math.inf, ceiling), math.inf, backs <= fronts
        sample = slice(None, None, max(1, len(lows) // 200))
        seen = np.hypot(
            shapely.distance(area, shapely.points(xy(self.corners[sample, 0]))),
            np.maximum(back - self.depths[sample, 0], self.depths[sample, 0] - front).clip(0),
        )
        reach = min(ceiling, float((seen + self.errors[sample]).min())) + precision
        while kept.any():
            triangles, backs, fronts = triangles[kept], backs[kept], fronts[kept]
            least, most = (
                np.maximum(back - a, b - front).clip(0) for a, b in ((fronts, backs), (backs, fronts))
            )
            errors, slices = self.errors[triangles], polygon_array(self._slices(triangles, backs, fronts))
            apart = np.sqrt(((reach + errors) ** 2 - least**2).clip(0))
            near = (least <= reach + errors) & shapely.dwithin(area, slices, apart)
            apart[near] = shapely.distance(area, slices[near])
            uppers = np.where(near, np.hypot(apart, most) + errors, math.inf)
            if uppers[nearest := int(uppers.argmin())] < best.upper:
                point = complex(as_points(shapely.shortest_line(area, slices[nearest]))[1])
                best = Nearness(0, float(uppers[nearest]), point, float(backs[nearest] + fronts[nearest]) / 2)
                reach = min(reach, best.upper)
            lowers = np.hypot(apart, least) - errors
            kept = near & (lowers < reach) & (np.hypot(apart, most) - np.hypot(apart, least) > precision)
            if best.upper <= errors[nearest] or kept.sum() > MOST_SLICES:
                kept[:] = False
            lower = min(lower, float(lowers[~kept].min(initial=math.inf)))
            middles = (backs + fronts) / 2
            triangles, kept = np.tile(triangles, 2), np.tile(kept, 2)
            backs, fronts = np.append(backs, middles), np.append(middles, fronts)
        return Nearness(lower, best.upper if best.upper < ceiling else math.inf, best.point, best.depth)


class Solid(Protocol):
    def mesh(self, deflection: float) -> Mesh:
        """In the design's units, after placement."""
