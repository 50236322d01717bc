"""Closed contours of lines and true arcs, and the polygons that stand in for them."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Points, Reals


def xy(points: ArrayLike) -> Reals:
    """Complex points of shape (...) as coordinates of shape (..., 2)."""
    return np.stack([np.real(points), np.imag(points)], axis=-1)


def point_array(points: ArrayLike) -> np.ndarray:
    return np.asarray(shapely.points(xy(points)))


def polygon_array(corners: ArrayLike) -> np.ndarray:
    """From corners of shape (polygons, corners)."""
    return np.asarray(shapely.polygons(xy(corners)))


def joined(lines: np.ndarray) -> shapely.MultiLineString:
    return cast(shapely.MultiLineString, shapely.multilinestrings(lines))


def as_points(geometry: BaseGeometry) -> Points:
    coordinates = shapely.get_coordinates(geometry)
    return np.asarray(coordinates[:, 0] + 1j * coordinates[:, 1])


def cross(first: Points, second: Points) -> Reals:
    return first.real * second.imag - first.imag * second.real


def mapped(geometry: BaseGeometry, function: Callable[[Points], Points]) -> BaseGeometry:
    return shapely.transform(geometry, lambda at: xy(function(at[:, 0] + 1j * at[:, 1])))


def rings_of(area: BaseGeometry) -> list[Points]:
    """Every ring, with the area on its left, and without its first point repeated."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))
    return [as_points(ring)[:-1] for ring in rings]


def even_odd(polygons: Iterable[BaseGeometry]) -> BaseGeometry:
    """What an odd number of the polygons cover. Halving keeps a plate with many holes quick."""
    areas = list(polygons)
    while len(areas) > 1:
        odd = areas[-1:] if len(areas) % 2 else []
        areas = [*shapely.symmetric_difference(areas[0:-1:2], areas[1::2]), *odd]
    return areas[0] if areas else shapely.Polygon()


@dataclass(frozen=True)
class Arc:
    """From `start` about `center` through `sweep` radians, counterclockwise if positive."""

    center: complex
    start: complex
    sweep: float

    @classmethod
    def from_bulge(cls, start: complex, end: complex, bulge: float) -> Arc:
        center = (start + end) / 2 + (end - start) * 1j * (1 - bulge**2) / (4 * bulge)
        return cls(center, start, 4 * math.atan(bulge))

    @property
    def radius(self) -> float:
        return abs(self.start - self.center)

    def points(self, tolerance: float) -> Points:
        """Points on the arc, both ends included, whose chords stay within `tolerance` of it."""
        step = min(math.pi / 4, math.sqrt(8 * tolerance / self.radius))
        turns = np.linspace(0, self.sweep, math.ceil(abs(self.sweep) / step) + 1)
        # Points count from the start, since the center is far off for a nearly straight arc.
        return np.asarray(self.start + (self.start - self.center) * np.expm1(1j * turns))


@dataclass(frozen=True)
class Contour:
    """A closed contour as DXF has it: each point's bulge is tan(sweep / 4) of the arc to the next one."""

    points: tuple[complex, ...]
    bulges: tuple[float, ...]

    @classmethod
    def polygon(cls, points: Iterable[complex]) -> Contour:
        corners = tuple(map(complex, points))
        return cls(corners, (0.0,) * len(corners))

    @classmethod
    def box(cls, low: complex, high: complex) -> Contour:
        return cls.polygon([low, complex(high.real, low.imag), high, complex(low.real, high.imag)])

    @classmethod
    def circle(cls, center: complex, radius: float) -> Contour:
        return cls((center + radius, center - radius), (1.0, 1.0))

    @classmethod
    def rounded(cls, corners: Sequence[complex], radius: float) -> Contour:
        """All points within `radius` of a segment, or of a convex polygon given counterclockwise."""
        points: list[complex] = []
        bulges: list[float] = []
        for index, corner in enumerate(corners):
            arriving, leaving = corner - corners[index - 1], corners[(index + 1) % len(corners)] - corner
            points += [corner - 1j * radius * edge / abs(edge) for edge in (arriving, leaving)]
            bulges += [1.0 if len(corners) == 2 else math.tan(cmath.phase(leaving / arriving) / 4), 0.0]
        return cls(tuple(points), tuple(bulges))

    @property
    def curved(self) -> bool:
        return any(self.bulges)

    @property
    def signed_area(self) -> float:
        """Positive if the contour runs counterclockwise."""
        area = 0.0
        for start, end, bulge in self.edges():
            area += ((start - self.points[0]).conjugate() * (end - self.points[0])).imag / 2
            if bulge:
                arc = Arc.from_bulge(start, end, bulge)
                area += arc.radius**2 * (arc.sweep - math.sin(arc.sweep)) / 2
        return area

    def edges(self) -> Iterator[tuple[complex, complex, float]]:
        """Start, end and bulge of each line or arc."""
        return zip(self.points, self.points[1:] + self.points[:1], self.bulges, strict=True)

    def as_circle(self) -> tuple[complex, float] | None:
        """Center and radius, if the contour is one circle."""
        if not all(self.bulges):
            return None
        first, *others = (Arc.from_bulge(*edge) for edge in self.edges())
        same = all(abs(arc.center - first.center) < 1e-6 * first.radius for arc in others)
        return (first.center, first.radius) if same else None

    def flattened(self, tolerance: float) -> Points:
        pieces = [
            Arc.from_bulge(start, end, bulge).points(tolerance)[:-1] if bulge else [start]
            for start, end, bulge in self.edges()
        ]
        return np.concatenate(pieces)

    def moved(self, function: Callable[[complex], complex]) -> Contour:
        """The contour under a shift, turn, mirror or even scaling."""
        origin = function(0j)
        mirrored = ((function(1j) - origin) / (function(1 + 0j) - origin)).imag < 0
        bulges = tuple(-bulge + 0.0 for bulge in self.bulges) if mirrored else self.bulges
        return Contour(tuple(complex(function(point)) for point in self.points), bulges)

    def placed(self, origin: complex, rotation: complex = 1, mirror: bool = False) -> Contour:
        return self.moved(lambda point: origin + rotation * (point.conjugate() if mirror else point))


def box_about(points: Iterable[complex] | Points) -> tuple[complex, complex]:
    """The lower left and the upper right corner."""
    at = np.asarray(points if isinstance(points, np.ndarray) else list(points))
    return complex(at.real.min(), at.imag.min()), complex(at.real.max(), at.imag.max())


def bounds_of(contours: Iterable[Contour]) -> tuple[complex, complex]:
    """Exact, arcs included."""
    points: list[complex] = []
    for contour in contours:
        points += contour.points
        for arc in (Arc.from_bulge(*edge) for edge in contour.edges() if edge[2]):
            for side in (1, 1j, -1, -1j):
                turn = cmath.phase(side / (arc.start - arc.center)) * math.copysign(1, arc.sweep)
                if turn % math.tau < abs(arc.sweep):
                    points.append(arc.center + side * arc.radius)
    return box_about(points)


def enclosed_area(contours: Iterable[Contour], tolerance: float) -> BaseGeometry:
    """What the contours enclose, even-odd, with a boundary within `tolerance` of theirs."""
    polygons = [shapely.Polygon(xy(contour.flattened(tolerance))) for contour in contours]
    return even_odd(shapely.make_valid(polygons, method="structure", keep_collapsed=False))
