"""The frame among the regions: what it must keep out of, and whether a plain base plate does."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.contour import enclosed_area, mapped
from cadlink.geometry.depths import Prism, blocked_between
from cadlink.geometry.regions import Obstacle
from cadlink.kinematics.linkage import FRAME
from cadlink.machine.part import BASE_PLATE
from cadlink.machine.prisms import part_prisms
from cadlink.machine.spacing import Span

if TYPE_CHECKING:
    from cadlink.analysis.study import Study

# Over the mechanism's size: how far from it a plate can reach.
REACH = 6
# Over the tolerance: what a trimmed plate keeps beyond the clearance, so that the check can prove it.
MARGIN = 6


def _blocked(study: Study, obstacle: Obstacle, span: Span) -> tuple[BaseGeometry, float]:
    """Near the mechanism and before placement, with its error."""
    region = blocked_between(obstacle.region, *span, study.tolerance)
    if not region.contours:
        return shapely.Polygon(), 0.0
    area = enclosed_area(
        [it.moved(study.design.placement.unplaced) for it in region.contours], study.tolerance / 2
    )
    near = mapped(study.envelope.envelope, study.design.placement.unplaced).buffer(REACH * study.linkage.size)
    return near - area if obstacle.housing else near & area, region.error + region.healed


def _depths_near(study: Study, span: Span) -> Span:
    """Those at which a part of the frame needs its clearance. The base plate may rest on what lies behind it."""
    clearance, resting = study.project.space.clearance, span == (-study.members.base_thickness, 0)
    return span[0] + MARGIN * study.tolerance if resting else span[0] - clearance, span[1] + clearance


def frame_checks(study: Study, obstacle: Obstacle) -> Iterator[tuple[dict[str, Prism], Obstacle]]:
    """Parts that the check of the moving ones leaves out, each with the obstacle as it counts for them."""
    standing, wall = dict(study.standing), -study.members.base_thickness
    sections: list[tuple[dict[str, Prism], Span]] = []
    if obstacle.region.depth or obstacle.region.solid:
        if plate := standing.pop(BASE_PLATE, None):
            sections.append(({BASE_PLATE: plate}, _depths_near(study, (plate.back, plate.front))))
        elif study.members.hardware and not study.stack.conflicts:
            # Behind the housing's wall, only what lies behind that too can be in the way.
            behind = {
                name: it
                for name, it in part_prisms(study.members, study.stack, study.parts).items()
                if it.back < wall
            }
            for back in {it.back for it in behind.values()}:
                span = back - study.project.space.clearance, wall - MARGIN * study.tolerance
                sections.append(({name: it for name, it in behind.items() if it.back == back}, span))
    if standing:
        yield standing, obstacle
    for parts, span in sections:
        if (region := blocked_between(obstacle.region, *span, study.tolerance)).contours:
            yield parts, replace(obstacle, region=region)


def closed_to_frame(study: Study, span: Span) -> BaseGeometry:
    """Where a part of the frame between these depths would lack its clearance."""
    clearance, areas = study.project.space.clearance, []
    if made := study.as_made:
        clearance += made.budget.outlines[FRAME] + made.budget.housing
    for obstacle in study.obstacles:
        area, error = _blocked(study, obstacle, _depths_near(study, span))
        # A buffer's chords lie within its arcs.
        areas.append(area.buffer(1.002 * clearance + 3 * error + MARGIN * study.tolerance, quad_segs=16))
    return shapely.union_all(areas)


def plain_plate_warnings(study: Study) -> Iterator[str]:
    """Without hardware, the base plate is no part of the verdict."""
    for plate in study.plates:
        area, hair = enclosed_area(plate.contours, study.tolerance), 1e-3 * plate.thickness
        for obstacle in study.obstacles:
            if area.intersects(_blocked(study, obstacle, (plate.back + hair, plate.front - hair))[0]):
                yield (
                    f"the base plate {'leaves' if obstacle.housing else 'hits'} '{obstacle.name}', which the "
                    "verdict does not cover. With [hardware] it is shaped to fit; if the housing is the frame, give "
                    "base_plate = false under [parts]"
                )
