"""What solids and regions with a depth keep from each span of depths in the stack."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cache

import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.study import Study
from cadlink.core.units import number_text
from cadlink.geometry.depths import layers_of
from cadlink.geometry.regions import Obstacle

Span = tuple[float, float]

# Shares of the clearance, behind and in front of each part, at which a solid with sloping walls is cut.
CUTS = (0, 0.3, 0.65, 1)


def has_depths(obstacle: Obstacle) -> bool:
    return bool(obstacle.region.depth or obstacle.region.solid)


@dataclass(frozen=True)
class Layer:
    """A slab of an obstacle. It lies `apart` in front of a span, or behind it if that is negative."""

    obstacle: str
    area: BaseGeometry
    depth: Span
    error: float
    apart: float = 0.0

    def grown(self, clearance: float, tolerance: float) -> BaseGeometry:
        """Where a part of that span may not be, seen from the front."""
        reach = math.sqrt(clearance**2 - self.apart**2) + self.error
        return self.area.buffer(reach, quad_segs=math.ceil(math.sqrt(1.5 * reach / tolerance)) + 1)


class Layers:
    """`world` stands in for all that lies outside a housing."""

    def __init__(self, study: Study, world: BaseGeometry, tolerance: float) -> None:
        self.study, self.world, self.tolerance = study, world, tolerance
        self.clearance = study.project.space.clearance
        self._slabs = cache(self._cut)

    def _cut(self, spans: frozenset[Span]) -> list[Layer]:
        steps = [share * self.clearance for share in CUTS]
        cuts = [cut for back, front in spans for step in steps for cut in (back - step, front + step)]
        slabs = []
        for obstacle in filter(has_depths, self.study.obstacles):
            for region in layers_of(obstacle.region, cuts, self.study.tolerance):
                area = region.shape(self.tolerance / 2)
                area = self.world - area if obstacle.housing else area
                back, front = region.depth or (-math.inf, math.inf)
                slabs.append(Layer(obstacle.name, area, (back, front), region.error + region.healed))
        return slabs

    def near(self, span: Span, spans: Collection[Span]) -> list[Layer]:
        """Those that a part of this span can touch or come too close to, the nearest first."""
        found = sorted(self._near(span, frozenset(spans)), key=lambda it: abs(it.apart))
        kept: list[Layer] = []
        for layer in found:
            # An upright wall is the same in every slab, and only the nearest counts.
            if not any(shapely.equals_exact(layer.area, it.area) for it in kept):
                kept.append(layer)
        return kept

    def _near(self, span: Span, spans: frozenset[Span]) -> Iterator[Layer]:
        hair = 1e-3 * self.tolerance
        for slab in self._slabs(spans):
            ahead, behind = slab.depth[0] - span[1], span[0] - slab.depth[1]
            if max(ahead, behind) <= hair:
                yield slab
            elif max(ahead, behind) < self.clearance - hair:
                yield replace(slab, apart=ahead if ahead > 0 else -behind)


def want_of_depth(study: Study, part: str, layer: Layer) -> str:
    """Of a cover or a floor that spans the whole housing."""
    name = part if part not in study.linkage.bodies else f"the {part}"
    if layer.apart:
        fault = (
            f"lies {number_text(abs(layer.apart), 4)} {study.units} {'in front of' if layer.apart > 0 else 'behind'} "
            f"{name}, and the clearance is {number_text(study.project.space.clearance)} {study.units}"
        )
    else:
        fault = f"reaches the depths of {name}"
    return (
        f"whatever the placement in the housing, '{layer.obstacle}' {fault}. "
        "Shift it in depth (at or depth), or change the links' thickness, their gap or the clearance"
    )
