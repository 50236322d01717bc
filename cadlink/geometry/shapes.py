"""A solid as the sweep sees it: a core of straight edges, grown by a radius."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Points
from cadlink.geometry.contour import Contour, enclosed_area, rings_of, xy
from cadlink.geometry.edge_tree import EdgeTree


@dataclass(frozen=True, eq=False)
class Shape:
    """All points within `radius` of the core. The true solid's edge lies within `error` of that.

    A ring has the core on its left. A ring of two points is a segment, and of one a point, so a bar
    with round ends and a pin are exact.
    """

    rings: tuple[Points, ...]
    radius: float = 0.0
    error: float = 0.0

    @classmethod
    def of_area(cls, area: BaseGeometry, error: float) -> Shape:
        return cls(tuple(rings_of(area)), error=error)

    @cached_property
    def vertices(self) -> Points:
        return np.concatenate(self.rings)

    @cached_property
    def ring_starts(self) -> NDArray[np.intp]:
        return np.cumsum([0, *map(len, self.rings[:-1])])

    @cached_property
    def following(self) -> NDArray[np.intp]:
        """Edge j runs from vertex j to vertex `following[j]`."""
        rings = zip(self.ring_starts, self.rings, strict=True)
        return np.concatenate([start + np.roll(np.arange(len(ring)), -1) for start, ring in rings])

    @cached_property
    def core(self) -> BaseGeometry:
        if len(self.vertices) == 1:
            return shapely.Point(xy(self.vertices[0]))
        if len(self.vertices) == 2:
            return shapely.LineString(xy(self.vertices))
        rings = [shapely.LinearRing(xy(ring)) for ring in self.rings]
        # `rings_of` lists each outer ring, which runs counterclockwise, before its holes.
        polygon_of_ring = np.cumsum(shapely.is_ccw(rings)) - 1
        return shapely.MultiPolygon(list(np.atleast_1d(shapely.polygons(rings, indices=polygon_of_ring))))

    @cached_property
    def edge_tree(self) -> EdgeTree:
        return EdgeTree(self.vertices, self.vertices[self.following])


class Outline(Protocol):
    """What is swept with a body. `error` is how far it may lie from the curves that the user drew."""

    @property
    def error(self) -> float: ...

    @property
    def contours(self) -> tuple[Contour, ...]: ...

    def shape(self, tolerance: float) -> Shape: ...


@dataclass(frozen=True)
class Drawn:
    """An outline of any form."""

    contours: tuple[Contour, ...]
    error: float = 0.0

    def shape(self, tolerance: float) -> Shape:
        """Exact, but for curves: those are within `tolerance`, or as near as they were read."""
        chord = max(tolerance - self.error, tolerance / 2)
        curved = any(contour.curved for contour in self.contours)
        return Shape.of_area(enclosed_area(self.contours, chord), self.error + (chord if curved else 0))


@dataclass(frozen=True)
class Grown:
    """An outline with a margin all round."""

    outline: Outline
    margin: float

    @property
    def error(self) -> float:
        return self.outline.error

    @property
    def contours(self) -> tuple[Contour, ...]:
        return self.outline.contours

    def shape(self, tolerance: float) -> Shape:
        shape = self.outline.shape(tolerance)
        return replace(shape, radius=shape.radius + self.margin)


@dataclass(frozen=True)
class Disc:
    """The outline of a pin."""

    center: complex
    radius: float
    error: float = 0.0

    @property
    def contours(self) -> tuple[Contour, ...]:
        return (Contour.circle(self.center, self.radius),)

    def shape(self, tolerance: float) -> Shape:
        return Shape((np.array([self.center]),), self.radius)
