"""One candidate design, reduced to the region that it sweeps."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from shapely.geometry.base import BaseGeometry

from cadlink.fitting.solid import Solid
from cadlink.geometry.contour import as_points
from cadlink.kinematics.placement import Placement
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.freedom import Values


@dataclass(frozen=True, eq=False)
class Sketch:
    """`values` are the keys that make the design, at these `shares`. `area` is before placement."""

    design: Design
    values: Values
    shares: tuple[float, ...]
    area: BaseGeometry

    @cached_property
    def center(self) -> complex:
        return complex(as_points(self.area.centroid)[0])

    @cached_property
    def reach(self) -> float:
        return float(np.abs(as_points(self.area) - self.center).max())

    @cached_property
    def solid(self) -> Solid:
        return Solid(self.area, self.reach)


@dataclass(frozen=True)
class Spot:
    """Where a sketch stands, by its center, so that it also suits a sketch of other dimensions."""

    mirror: bool
    angle: float
    center: complex

    @classmethod
    def of(cls, sketch: Sketch, placement: Placement) -> "Spot":
        return cls(placement.mirror, placement.angle, placement.point(sketch.center))

    def placement(self, sketch: Sketch) -> Placement:
        turned = Placement(self.mirror, self.angle)
        return replace(turned, origin=self.center - turned.vector(sketch.center))
