"""One candidate design, reduced to the region that it sweeps."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from shapely.geometry.base import BaseGeometry

from cadlink.fitting.depths import Span
from cadlink.fitting.distance_field import DistanceField
from cadlink.geometry.contour import as_points
from cadlink.kinematics.placement import Placement
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.freedom import Values


@dataclass(frozen=True, eq=False)
class Swept:
    """What some parts sweep, before placement. `radius` is that of the whole mechanism."""

    area: BaseGeometry
    radius: float
    parts: tuple[str, ...] = ()

    @cached_property
    def field(self) -> DistanceField:
        return DistanceField(self.area, self.radius)


@dataclass(frozen=True, eq=False)
class Candidate:
    """`values` are the keys that make the design, at these `shares`. `area` is before placement.

    `spans` has what is swept at each span of depths, where a region has depths.
    """

    design: Design
    values: Values
    shares: tuple[float, ...]
    area: BaseGeometry
    spans: Mapping[Span, Swept] = field(default_factory=dict)

    @cached_property
    def center(self) -> complex:
        return complex(as_points(self.area.centroid)[0])

    @cached_property
    def radius(self) -> float:
        return float(np.abs(as_points(self.area) - self.center).max())

    @cached_property
    def whole(self) -> Swept:
        return Swept(self.area, self.radius)


@dataclass(frozen=True)
class CenterPose:
    """Where a candidate stands, by its center, so that it also suits a candidate of other dimensions."""

    mirror: bool
    angle: float
    center: complex

    @classmethod
    def of(cls, candidate: Candidate, placement: Placement) -> "CenterPose":
        return cls(placement.mirror, placement.angle, placement.point(candidate.center))

    def placement(self, candidate: Candidate) -> Placement:
        turned = Placement(self.mirror, self.angle)
        return replace(turned, origin=self.center - turned.vector(candidate.center))
