"""What a region blocks at which depths. A flat region without `depth` blocks them all."""

import itertools
import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from cadlink.geometry.contour import Contour, cross, rings_of
from cadlink.geometry.mesh import GRID, Mesh
from cadlink.geometry.regions import Region
from cadlink.geometry.shapes import Grown, Outline

# A solid is cut into layers at this many of its largest flat faces, and at as many even steps.
LEVELS = 8


@dataclass(frozen=True)
class Prism:
    """A moving part: an outline on a body, between two depths."""

    body: str
    outline: Outline
    back: float = -math.inf
    front: float = math.inf

    def grown(self, margin: float) -> "Prism":
        """In the plane."""
        return replace(self, outline=Grown(self.outline, margin)) if margin else self

    def depth_gap(self, region: Region) -> float:
        """To a flat region."""
        return max(0.0, self.back - region.depth[1], region.depth[0] - self.front) if region.depth else 0.0


def blocked_between(region: Region, back: float, front: float, tolerance: float) -> Region:
    """The flat region that is blocked anywhere between two depths. It may have no contours."""
    if region.solid:
        mesh = region.solid.mesh(tolerance)
        return replace(region, contours=_contours(mesh, back, front, tolerance), error=mesh.error, solid=None)
    reached = not region.depth or (region.depth[0] <= front and region.depth[1] >= back)
    return replace(region, contours=region.contours if reached else (), depth=None)


@lru_cache(64)
def _contours(mesh: Mesh, back: float, front: float, width: float) -> tuple[Contour, ...]:
    return tuple(Contour.polygon(ring.tolist()) for ring in rings_of(mesh.blocked(back, front, width)))


def layers_of(region: Region, cuts: list[float], tolerance: float) -> list[Region]:
    """Flat regions with depths that together hold the region. Where a solid's walls slope, they hold more."""
    if not region.solid:
        return [region]
    mesh = region.solid.mesh(tolerance)
    back, front = mesh.span
    # Wider than the grid on which the mesh is cut.
    hair = max(1e-6 * tolerance, GRID * float(np.abs(mesh.corners).max()))
    flat = np.ptp(mesh.depths, axis=1) < hair
    sides = mesh.corners[flat, 1:] - mesh.corners[flat, :1]
    faces, which = np.unique(np.round(mesh.depths[flat, 0] / hair) * hair, return_inverse=True)
    areas = np.bincount(which, np.abs(cross(sides[:, 0], sides[:, 1])), len(faces))
    levels = np.unique([*faces[areas.argsort()[-LEVELS:]], *np.linspace(back, front, LEVELS), *cuts]).clip(
        back, front
    )
    levels = levels[np.diff(levels, prepend=-math.inf) > 8 * hair].tolist()
    if len(levels) == 1:
        return [replace(blocked_between(region, back, front, tolerance), depth=(back, front))]
    layers: list[Region] = []
    for low, high in itertools.pairwise(levels):
        layer = blocked_between(region, low + 2 * hair, high - 2 * hair, tolerance)
        if layer.contours:
            layers.append(replace(layer, depth=(low, high)))
    # An open surface that faces the viewer lies between two layers.
    for level in np.unique(mesh.depths[flat & ~mesh.closed, 0].round(9)).tolist()[:LEVELS]:
        layers.append(
            replace(blocked_between(region, level - hair, level + hair, tolerance), depth=(level, level))
        )
    return [layer for layer in layers if layer.contours]
