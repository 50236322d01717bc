"""The verdict against a solid. docs/solid-housings.md has the argument.

A part keeps its depths, so all that it sweeps is a prism over its envelope.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely

from cadlink.geometry.approach import Approach
from cadlink.geometry.clearance import Clearance, check_obstacle
from cadlink.geometry.contour import as_points, mapped
from cadlink.geometry.depths import Prism, blocked_between
from cadlink.geometry.envelope import finest_tolerance, link_envelope
from cadlink.geometry.mesh import Mesh, Nearness, Solid
from cadlink.geometry.regions import Obstacle
from cadlink.geometry.shapes import Shape
from cadlink.geometry.sweep import Sweep
from cadlink.mechanisms.design import Design

# Shares of the tolerance. Each is tried only if the one before left the verdict open.
PRECISIONS = (1, 1 / 8, 1 / 64)
# Of the required clearance: bounds this near each other are not worth a finer mesh.
NARROW = 0.02
# A mesh of more triangles is not refined, since the next may have eight times as many.
MOST_REFINED = 200_000


def check_solid(
    design: Design,
    parts: Mapping[str, Prism],
    obstacle: Obstacle,
    solid: Solid,
    required: float,
    tolerance: float,
) -> Clearance:
    for share in PRECISIONS:
        mesh = solid.mesh(tolerance * share)
        finding = _check(design, parts, obstacle, mesh, required, tolerance * share)
        narrow = share < 1 and finding.bounds[1] - finding.bounds[0] < NARROW * required
        if finding.settled or narrow or len(mesh.corners) > MOST_REFINED:
            break
    return finding


def _check(
    design: Design,
    parts: Mapping[str, Prism],
    obstacle: Obstacle,
    mesh: Mesh,
    required: float,
    precision: float,
) -> Clearance:
    found: dict[str, Nearness] = {}
    upper, touching = math.inf, {}
    for name, part in parts.items():
        excess = max(precision, finest_tolerance(part.outline))
        area = mapped(link_envelope(design.linkage, part.body, part.outline, excess), design.placement.point)
        near = mesh.nearness(area, part.back, part.front, precision / 4, upper)
        found[name] = replace(near, upper=near.upper + excess)
        upper = min(upper, found[name].upper)
        # A part that meets no face is wholly within the solid or wholly outside it.
        inner = complex(as_points(shapely.point_on_surface(area))[0])
        if near.lower <= 0 or mesh.holds(inner, (part.back + part.front) / 2):
            touching[name] = part
    if collision := _collision(design, touching, obstacle, precision):
        return collision
    name = min(found, key=lambda it: found[it].upper)
    lower = 0.0 if touching else min(it.lower for it in found.values())
    fits = lower >= required and lower > 0
    return Clearance(
        obstacle.name,
        "fits" if fits else "too-close",
        (lower, upper),
        name,
        *_nearest_pose(design, parts[name], found[name].point, precision),
        found[name].point,
        settled=bool(fits or (lower > 0 and upper < required)),
    )


def _nearest_pose(design: Design, part: Prism, point: complex, precision: float) -> tuple[float, complex]:
    """The input at which the part is nearest to a point, seen from the front, and its own point there."""
    target = Shape((np.array([design.placement.unplaced(point)]),))
    approach = Approach(Sweep(design.linkage, part.outline.shape(precision / 4), part.body), target)
    value = approach.polished(approach.nearest(precision / 4).input)
    return value, design.placement.point(approach.nearest_points(value)[0])


def _collision(
    design: Design, parts: Mapping[str, Prism], obstacle: Obstacle, precision: float
) -> Clearance | None:
    """Each part against what the solid blocks at its depths."""
    found = []
    for name, part in parts.items():
        blocked = blocked_between(obstacle.region, part.back, part.front, precision)
        if blocked.contours:
            finding = check_obstacle(
                design, {name: part}, replace(obstacle, region=blocked), 0.0, precision, once=True
            )
            if finding.verdict == "collides":
                found.append((finding, blocked.error))
    if not found:
        return None
    worst, error = max(found, key=lambda it: it[0].overlap)
    # The mesh's error may lie in depth too, where a curved face grazes the part's front or back.
    part = parts[worst.link]
    solid = obstacle.region.solid
    depths = np.linspace(part.back + error, part.front - error, 9).tolist()
    deep = solid and any(solid.mesh(precision).holds(worst.point, depth) for depth in depths)
    return replace(
        worst,
        bounds=worst.bounds if deep else (0.0, max(worst.bounds[1], error)),
        collisions=tuple(it for finding, _ in found for it in finding.collisions),
    )
