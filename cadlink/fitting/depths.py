"""What solids and regions with a depth keep from each span of depths in the stack."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.study import Study
from cadlink.core.arrays import Reals
from cadlink.core.units import number_text
from cadlink.geometry.depths import blocked_between
from cadlink.geometry.regions import Obstacle, Region

Span = tuple[float, float]

# Shares of the clearance, behind and in front of each part, at which a solid with sloping walls is cut.
CUTS = (0, 0.3, 0.65, 1)
# It is also cut at this many of the nearest faces that look to the front or the back.
MOST_FACES = 8
# Over the tolerance: depths this near count as one.
HAIR = 0.01


def has_depths(obstacle: Obstacle) -> bool:
    return bool(obstacle.region.depth or obstacle.region.solid)


@dataclass(frozen=True)
class Layer:
    """A slab of an obstacle. It lies `apart` in front of a span, or behind it if that is negative."""

    obstacle: str
    area: BaseGeometry
    error: float
    apart: float

    def grown(self, clearance: float, tolerance: float) -> BaseGeometry:
        """Where a part of that span may not be, seen from the front."""
        reach = math.sqrt(clearance**2 - self.apart**2) + self.error
        return self.area.buffer(reach, quad_segs=math.ceil(math.sqrt(1.5 * reach / tolerance)) + 1)


def layers_near(study: Study, span: Span, world: BaseGeometry, tolerance: float) -> list[Layer]:
    """Those that a part of this span can touch or come too close to, the nearest first.

    `world` stands in for all that lies outside a housing.
    """
    layers: list[Layer] = []
    for obstacle in filter(has_depths, study.obstacles):
        for apart, region in _slabs(obstacle.region, span, study.project.space.clearance, study.tolerance):
            if region.contours:
                area = region.shape(tolerance / 2)
                area = world - area if obstacle.housing else area
                layers.append(Layer(obstacle.name, area, region.error + region.healed, apart))
    kept: list[Layer] = []
    for layer in sorted(layers, key=lambda it: abs(it.apart)):
        # An upright wall is the same in every slab, and only the nearest counts.
        if not any(shapely.equals_exact(layer.area, it.area) for it in kept):
            kept.append(layer)
    return kept


def _slabs(region: Region, span: Span, clearance: float, tolerance: float) -> Iterator[tuple[float, Region]]:
    """Flat regions, each with how far it lies from the span."""
    (back, front), hair = span, HAIR * tolerance
    yield 0.0, blocked_between(region, back, front, tolerance)
    if region.depth:
        ahead, behind = region.depth[0] - front, back - region.depth[1]
        if 0 < max(ahead, behind) < clearance - hair:
            yield ahead if ahead > 0 else -behind, region
    elif region.solid:
        depths = region.solid.mesh(tolerance).depths
        faces = depths[np.ptp(depths, axis=1) < hair, 0]
        for start, end in _steps(faces - front, clearance, hair):
            yield start, blocked_between(region, back, front + end, tolerance)
        for start, end in _steps(back - faces, clearance, hair):
            yield -start, blocked_between(region, back - end, front, tolerance)


def _steps(faces: Reals, clearance: float, hair: float) -> list[Span]:
    """From 0 to the clearance. One starts at each flat face, and the one before ends just short of it."""
    near = np.unique(faces[(faces > 0) & (faces < clearance)].round(9))[:MOST_FACES]
    cuts = sorted([*near.tolist(), *(share * clearance for share in CUTS)])
    return [(start, end - hair) for start, end in itertools.pairwise(cuts) if end - start > hair]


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
