"""The shape of each link, and all that a machine is made of before it is stacked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.arcs import fit_ring
from cadlink.geometry.contour import Contour, as_points, bounds_of, enclosed_area, rings_of, xy
from cadlink.geometry.shapes import Drawn, Shape
from cadlink.kinematics.linkage import Body
from cadlink.machine.axles import Axle
from cadlink.machine.cylinders import CylinderSize
from cadlink.machine.options import Hardware
from cadlink.machine.part import Hole

# The other kinds of body are bought.
MADE_KINDS = ("bar", "slider", "block")
# Over its width: how closely the arcs of a link with a boss follow the true union.
BOSS_FIT = 2e-5


@dataclass(frozen=True)
class Link:
    """A link in its own frame. `contours` enclose it, even-odd, without its holes."""

    name: str
    body: Body
    contours: tuple[Contour, ...]
    thickness: float
    # The diameter of the pin, and the hole that is cut for it, by joint.
    pins: Mapping[str, float] = field(default_factory=dict)
    bores: Mapping[str, Hole] = field(default_factory=dict)
    # For screws, and for the load.
    other_holes: tuple[Hole, ...] = ()
    # A standard bar or plate is all points within `radius` of a segment or of a convex polygon, its `hull`.
    radius: float = 0.0
    hull: tuple[complex, ...] = ()
    # How far the contours may lie from the curves that the user drew.
    error: float = 0.0
    material: str = ""
    warnings: tuple[str, ...] = ()

    def shape(self, tolerance: float) -> Shape:
        return (
            Shape((np.array(self.hull),), self.radius)
            if self.radius
            else Drawn(self.contours, self.error).shape(tolerance)
        )

    @property
    def holes(self) -> tuple[Hole, ...]:
        return (*self.bores.values(), *self.other_holes)

    @property
    def cut_contours(self) -> tuple[Contour, ...]:
        return (*self.contours, *(hole.contour for hole in self.holes))

    @property
    def bounds(self) -> tuple[complex, complex]:
        """The corners of the box about the link, in its own frame."""
        return bounds_of(self.contours)

    def wall(self, joint: str) -> float:
        """From a joint to the nearest edge."""
        return self.radius or self.room_at(self.body.joints[joint])

    def room_at(self, point: complex) -> float:
        """From a point to the nearest edge; 0 outside."""
        area, place = enclosed_area(self.contours, self.thickness * 1e-6), shapely.Point(xy(point))
        return float(area.boundary.distance(place)) if area.contains(place) else 0.0

    def rounded(self, points: Iterable[complex], radius: float) -> Link:
        area = shapely.MultiPoint(xy(list(points))).convex_hull
        hull = tuple((rings_of(area)[0] if area.area else np.sort(as_points(area))).tolist())
        return replace(self, contours=(Contour.rounded(hull, radius),), radius=radius, hull=hull)

    def slotted(self, slot: Contour) -> Link:
        """Grown to hold the slot. A slot that would cut into a joint or another slot is left out, with a warning."""
        grown, area = self.rounded((*self.hull, *slot.points), self.radius), shapely.Polygon(xy(slot.points))
        taken: list[tuple[str, BaseGeometry]] = [
            *((f"its hole at {joint}", shapely.Point(xy(at))) for joint, at in self.body.joints.items()),
            *(("another slot", shapely.Polygon(xy(other.points))) for other in self.contours[1:]),
        ]
        grown = replace(grown, contours=(*grown.contours, *self.contours[1:]))
        if hit := next((name for name, it in taken if area.distance(it) < 0.6 * self.radius), None):
            warning = (
                f"a slot of the {self.name} would run into {hit}, so it is not cut: that link is left to you"
            )
            return replace(grown, warnings=(*self.warnings, warning))
        return replace(grown, contours=(*grown.contours, slot))

    def with_bosses(self, bosses: Mapping[str, float]) -> Link:
        """A standard bar or plate, at least as wide as these about its joints."""
        discs = [
            Contour.circle(self.body.joints[joint], it / 2)
            for joint, it in bosses.items()
            if it > 2 * self.radius * (1 + 1e-9)
        ]
        if not discs:
            return self
        fit = BOSS_FIT * self.radius
        whole = shapely.union_all(
            [enclosed_area([contour], fit / 10) for contour in (self.contours[0], *discs)]
        )
        return replace(self, contours=(fit_ring(rings_of(whole)[0], fit), *self.contours[1:]), radius=0.0)


@dataclass(frozen=True)
class Attachment:
    """A flat part that is screwed to a slider or a block. That of a block lies in the plane of the link `level`."""

    name: str
    kind: str
    body: str
    outline: Contour
    holes: tuple[Hole, ...]
    level: str | None = None


@dataclass(frozen=True)
class Column:
    """An axle at a point of a body, or of the frame, and the links and attachments that it passes through."""

    name: str
    body: str | None
    at: complex
    axle: Axle
    members: tuple[str, ...]
    # Where a shaft's key or flat faces.
    facing: complex = 1


@dataclass(frozen=True)
class Members:
    """The links, and what holds them together. The last four are there with `hardware` only."""

    links: Mapping[str, Link]
    # Diameters by joint: of the pin, and of what lies between two links on it.
    pins: Mapping[str, float]
    spacers: Mapping[str, float]
    gap: float
    base_thickness: float
    width: float
    cylinders: Mapping[str, CylinderSize]
    # Is added to the width of slots and channels.
    play: float
    hardware: Hardware | None = None
    axles: Mapping[str, Axle] = field(default_factory=dict)
    columns: Mapping[str, Column] = field(default_factory=dict)
    attachments: Mapping[str, Attachment] = field(default_factory=dict)
