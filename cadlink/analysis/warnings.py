"""What a user should hear about a project that is allowed, and may not be meant."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import shapely

from cadlink.core.errors import listed
from cadlink.core.units import MM_PER_UNIT, number_text
from cadlink.dynamics.duty import stroke_warnings
from cadlink.dynamics.loads import STEEL, likely_slips
from cadlink.geometry.clearance import Clearance
from cadlink.geometry.contour import bounds_of, enclosed_area
from cadlink.geometry.regions import Obstacle, cavities
from cadlink.kinematics.placement import Placement
from cadlink.machine.options import Hardware
from cadlink.machine.part import BASE_PLATE
from cadlink.machine.parts import wall_warnings
from cadlink.mechanisms.design import input_text, length_text

if TYPE_CHECKING:
    from cadlink.analysis.study import Study

# A region of this many times the mechanism's size is vast, as is a housing drawn in mm and read as cm.
VAST_REGION = 10
# In mm: what holes within 0.05 add to a deviation, at the least.
USUAL_MACHINING = 0.2
# A link is too thin to make up to this width in mm, unless it is less than so many times as long.
THINNEST, SLENDER = 3.0, 12


def warnings_of(study: Study) -> Iterator[str]:
    """The design's, and those of the links, the regions, the stack and the forces."""
    project, design = study.project, study.design
    yield from design.warnings
    yield from (warning for link in study.members.links.values() for warning in link.warnings)
    yield from (warning for obstacle in study.obstacles for warning in obstacle.region.warnings)
    for obstacle, finding in zip(study.obstacles, study.clearances, strict=True):
        yield from _obstacle_warnings(study, obstacle, finding)
    if design.type == "three-position" and design.placement != Placement() and study.obstacles:
        yield (
            "the placement moves the poses too, so a closed lid no longer lies on its box; to keep them where "
            "they are, "
            'fit with type = "motion"'
        )
    width = study.members.width
    if (
        not project.links.width
        and width * MM_PER_UNIT[study.units] <= THINNEST
        and study.linkage.size > SLENDER * width
    ):
        yield (
            f"the links come out only {number_text(width)} {study.units} wide, since a joint passes close by a pivot "
            "or one link is short, and will be hard to make; ease the requirements, or give their width under [links]"
        )
    if project.space.clearance and not study.obstacles:
        yield "a clearance is required and no region is given, so nothing is checked"
    for name, it in study.cargo.items():
        areas = (
            enclosed_area(own, study.tolerance)
            for own in (it.outline.contours, study.members.links[it.link].contours)
        )
        if (gap := shapely.distance(*areas)) > study.members.width:
            yield (
                f"'{name}' stands {number_text(gap, 3)} {study.units} from the {it.link}, which carries it; "
                "if it has been left behind by a change, give it in the link's frame, with on_link = true"
            )
    held = {joint for spring in study.applied.springs.values() for joint in spring.between}
    if unused := [joint for joint in study.linkage.anchors if joint not in held]:
        yield f"no body and no spring holds the fixed joint {listed(unused)}"
    if project.loads:
        yield from likely_slips(project.loads, design)
        yield from stroke_warnings(design, study.cycle, study.forces)
    if project.hardware:
        yield from _hardware_warnings(study, project.hardware)
    else:
        yield from wall_warnings(design, study.members, project.base_plate, study.tolerance)
    if study.as_made:
        yield from study.as_made.warnings()
    elif 0 < float(design.quality.get("deviation", 0)) * MM_PER_UNIT[design.units] < USUAL_MACHINING:
        yield "the deviation is nominal, and finer than usual machining keeps; [tolerances] gives it as made"
    if study.stack.conflicts:
        causes = " and ".join(conflict.text(study.linkage) for conflict in study.stack.conflicts)
        yield f"the links cannot be stacked in parallel planes: {causes}"
    if study.duty and study.duty.dead_inputs:
        places = listed(dict.fromkeys(input_text(design, value) for value in study.duty.dead_inputs))
        hand = ", or the hand's joint stands still" if project.loads and project.loads.hand else ""
        yield f"at input {places} the linkage is at a dead point{hand}, where its forces have no bound"


def _hardware_warnings(study: Study, hardware: Hardware) -> Iterator[str]:
    loads = study.project.loads
    weighed = loads and (loads.gravity_vector or study.project.drive)
    if loads and weighed and loads.density == STEEL and "steel" not in hardware.stock.lower():
        yield f"the links are of {hardware.stock}, and weigh as steel; give their density under [loads]"
    for body, slider in study.linkage.welds.items():
        yield f"one pin does not keep the {body} from tilting on the {slider}; pin or weld the two together"
    if any(it and it.verdict != "fits" and it.link == BASE_PLATE for it in study.frame_clearances):
        yield (
            "the base plate cannot hold its joints and keep clear of the regions; if the housing is the frame, "
            "give base_plate = false under [hardware]"
        )


def _obstacle_warnings(study: Study, obstacle: Obstacle, finding: Clearance) -> Iterator[str]:
    if obstacle.housing and finding.verdict == "collides" and _is_wall(study, obstacle):
        yield (
            f"'{obstacle.name}' looks like a housing drawn with its wall thickness, and inside asks "
            f"that the mechanism stay within that wall: keep_out is probably meant"
        )
    if obstacle.region.depth or obstacle.region.solid:
        yield from _depth_warnings(study, obstacle)
    if not obstacle.housing and (shown := study.blocked(obstacle)) and len(shown.region.contours) > 1:
        hollow = cavities(shown.region.shape(study.tolerance), study.envelope)
        if not (hollow.is_empty or hollow.intersects(study.envelope)):
            yield f"'{obstacle.name}' looks like a housing's wall, and the mechanism is outside it"
    (low, high), (xmin, ymin, xmax, ymax) = bounds_of(obstacle.region.contours), study.envelope.bounds
    size = high - low
    times = max(size.real, size.imag) / max(xmax - xmin, ymax - ymin)
    if times > VAST_REGION:
        yield (
            f"'{obstacle.name}' is {number_text(size.real, 5)} × {number_text(size.imag, 5)} {study.units}, "
            f"{times:.0f} times the size of the mechanism; check its units and its scale"
        )
    if not finding.settled:
        least, most = (number_text(bound, 10) for bound in finding.bounds)
        yield (
            f"the distance to '{obstacle.name}' lies between {least} and {most} {study.units}, too near "
            f"the required {length_text(study.design, study.project.space.clearance)} to prove a fit"
        )


def _depth_warnings(study: Study, obstacle: Obstacle) -> Iterator[str]:
    region, stack = obstacle.region, study.stack
    links = f"0 to {length_text(study.design, stack.depth)}"
    if stack.conflicts:
        yield f"without a stack, each link is checked against '{obstacle.name}' at all depths from {links}"
    back, front = region.solid.mesh(study.tolerance).span if region.solid else region.depth or (0, 0)
    if region.solid and max(-front, back - stack.depth) > stack.depth + study.project.space.clearance:
        yield (
            f"'{obstacle.name}' lies at depths from {number_text(back, 5)} to {number_text(front, 5)}, "
            f"far from the links at {links}; check plane and at"
        )


def _is_wall(study: Study, housing: Obstacle) -> bool:
    """Whether the region's holes are most of it, or hold most of the mechanism."""
    area, swept = housing.region.shape(study.tolerance), study.envelope
    whole = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(area))))
    cavity = whole.difference(area)
    return bool(cavity.area > area.area or 2 * cavity.intersection(swept).area > swept.area)
