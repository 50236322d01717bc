"""The verdict: whether every link keeps its distance from an obstacle over the whole motion."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Reals
from cadlink.core.progress import give_way
from cadlink.geometry.approach import Approach, Nearest
from cadlink.geometry.contour import enclosed_area
from cadlink.geometry.depths import Prism, layers_of
from cadlink.geometry.regions import Obstacle
from cadlink.geometry.shapes import Shape
from cadlink.geometry.sweep import Sweep
from cadlink.mechanisms.design import Design

Verdict = Literal["fits", "too-close", "collides"]
VERDICTS: tuple[Verdict, ...] = ("collides", "too-close", "fits")

# Shares of the tolerance. Each is tried only if the one before left the verdict open.
PRECISIONS = (1 / 4, 1 / 50, 1 / 1000)
# What rounding may add to a distance, as a share of the largest coordinate.
ROUNDING = 1e-14


@dataclass(frozen=True)
class Collision:
    """A link touches the obstacle from input `start` to `end`, in the order of the motion."""

    link: str
    start: float
    end: float


@dataclass(frozen=True)
class Clearance:
    """The finding for one obstacle. Points are after placement."""

    obstacle: str
    verdict: Verdict
    # The true least distance lies between these.
    bounds: tuple[float, float]
    link: str
    input: float
    # On the link and on the obstacle; in a collision, both lie in the overlap.
    point: complex
    obstacle_point: complex
    # False if even the finest bounds lie to both sides of the required clearance.
    settled: bool = True
    collisions: tuple[Collision, ...] = ()
    overlap: float = 0.0


def worst_of(findings: Iterable[Clearance]) -> Clearance | None:
    return min(findings, key=lambda it: (VERDICTS.index(it.verdict), it.bounds[0], -it.overlap), default=None)


def check_obstacle(
    design: Design,
    parts: Mapping[str, Prism],
    obstacle: Obstacle,
    required: float,
    tolerance: float,
    once: bool = False,
) -> Clearance:
    """Against a flat region. With `once`, an open verdict is left open."""
    for share in PRECISIONS:
        give_way()
        finding = _check(design, parts, obstacle, required, tolerance * share)
        if finding.settled or once:
            break
    place = design.placement.point
    return replace(finding, point=place(finding.point), obstacle_point=place(finding.obstacle_point))


def gap_profile(
    design: Design, parts: Mapping[str, Prism], obstacle: Obstacle, inputs: Reals, chord: float
) -> Reals:
    """The nearest link's distance at each input, and 0 in contact. It is for a picture, and proves nothing."""
    gaps = np.full(len(inputs), math.inf)
    cuts = [depth for part in parts.values() for depth in (part.back, part.front)]
    pairs = [
        (parts[name].depth_gap(layer), approach)
        for layer in layers_of(obstacle.region, cuts, chord)
        for name, approach in approaches_of(design, parts, replace(obstacle, region=layer), chord)[1].items()
    ]
    for apart, approach in sorted(pairs, key=lambda pair: pair[0]):
        if apart < gaps.max():
            gaps = np.minimum(gaps, np.hypot(approach.gaps(inputs, max(chord, gaps.max())).clip(0), apart))
    return gaps


def approaches_of(
    design: Design, parts: Mapping[str, Prism], obstacle: Obstacle, chord: float
) -> tuple[Shape, dict[str, Approach]]:
    """The obstacle in the mechanism's own frame, and each link's approach to it."""
    contours = [contour.moved(design.placement.unplaced) for contour in obstacle.region.contours]
    error = obstacle.region.error + obstacle.region.healed
    if any(contour.curved for contour in contours):
        error += chord
    target = Shape.of_area(enclosed_area(contours, chord), error)
    return target, {
        name: Approach(Sweep(design.linkage, part.outline.shape(chord), part.body), target, obstacle.housing)
        for name, part in parts.items()
    }


def _check(
    design: Design, parts: Mapping[str, Prism], obstacle: Obstacle, required: float, precision: float
) -> Clearance:
    target, approaches = approaches_of(design, parts, obstacle, precision / 4)
    extent = design.linkage.size + abs(design.placement.origin) + float(np.abs(target.vertices).max())
    common = (
        target.error + ROUNDING * extent + design.linkage.size * sum(it.error for it in design.linkage.groups)
    )
    errors = {name: it.sweep.shape.error + common for name, it in approaches.items()}
    apart = {name: part.depth_gap(obstacle.region) for name, part in parts.items()}

    def in_space(name: str, gap: float) -> float:
        return math.hypot(max(gap, 0), apart[name]) if apart[name] else gap

    found: dict[str, Nearest] = {}
    upper = math.inf
    for name, approach in approaches.items():
        found[name] = approach.nearest(precision / 2, ceiling=max(upper, 0) + errors[name])
        upper = min(upper, in_space(name, found[name].upper + errors[name]))
    lower = min(in_space(name, found[name].lower - errors[name]) for name in parts)

    if touching := {name: it for name, it in found.items() if it.upper <= 0 and not apart[name]}:
        return _collision(obstacle.name, approaches, touching, errors, precision)
    link = min(found, key=lambda name: in_space(name, found[name].upper))
    value = approaches[link].polished(found[link].input)
    if (gap := float(approaches[link].gaps(np.array([value]))[0])) <= 0 and not apart[link]:
        # The search may end a hair beside a brief contact.
        return _collision(
            obstacle.name, approaches, {link: Nearest(-math.inf, gap, value)}, errors, precision
        )
    fits = lower >= required and lower > 0
    return Clearance(
        obstacle.name,
        "fits" if fits else "too-close",
        (float(max(lower, 0.0)), float(upper)),
        link,
        value,
        *approaches[link].nearest_points(value),
        settled=bool(fits or (lower > 0 and upper < required)),
    )


def _collision(
    obstacle: str,
    approaches: Mapping[str, Approach],
    touching: Mapping[str, Nearest],
    errors: Mapping[str, float],
    precision: float,
) -> Clearance:
    """The ranges of contact, and as the worst place the pose with the largest overlap."""
    collisions, poses = [], []
    for link, nearest in touching.items():
        ranges = approaches[link].contacts(precision, nearest.input)
        collisions += _in_order_of_motion(approaches[link], link, ranges)
        values = [nearest.input, *(value for low, high in ranges for value in np.linspace(low, high, 25))]
        poses += [(_overlap(approaches[link], value, precision), link, float(value)) for value in values]
    overlap, link, value = max(poses, key=lambda pose: pose[0].area)
    if overlap.area > 0:
        inner = max(shapely.get_parts(overlap), key=lambda part: part.area).representative_point()
        point = complex(inner.x, inner.y)
    else:
        point = approaches[link].nearest_points(value)[1]
    certain = bool(touching[link].upper + errors[link] <= 0) or not overlap.buffer(-errors[link]).is_empty
    bounds = (0.0, 0.0 if certain else errors[link])
    return Clearance(
        obstacle, "collides", bounds, link, value, point, point, certain, tuple(collisions), overlap.area
    )


def _overlap(approach: Approach, value: float, precision: float) -> BaseGeometry:
    solid, radius = approach.core_at(value), approach.sweep.shape.radius
    if radius:
        solid = solid.buffer(radius, quad_segs=min(1024, math.ceil(math.sqrt(radius / precision))))
    return (
        solid.difference(approach.target.core)
        if approach.outside
        else solid.intersection(approach.target.core)
    )


def _in_order_of_motion(approach: Approach, link: str, ranges: list[tuple[float, float]]) -> list[Collision]:
    linkage = approach.sweep.linkage
    if linkage.start > linkage.end:
        ranges = [(high, low) for low, high in reversed(ranges)]
    if (
        linkage.full_turn
        and len(ranges) > 1
        and (ranges[0][0], ranges[-1][1]) == (linkage.start, linkage.end)
    ):
        # One collision that lasts past the end of the turn.
        ranges = [*ranges[1:-1], (ranges[-1][0], ranges[0][1] + linkage.end - linkage.start)]
    return [Collision(link, *limits) for limits in ranges]
