"""The parts of a mechanism without hardware: flat parts, plain pins and spacers, each at its depth in the stack."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import shapely

from cadlink.core.errors import InputError
from cadlink.core.units import number_text
from cadlink.geometry.arcs import fit_ring
from cadlink.geometry.contour import Contour, enclosed_area, rings_of
from cadlink.kinematics.linkage import Channel
from cadlink.machine.frame import slots
from cadlink.machine.links import MADE_KINDS, Link, Members
from cadlink.machine.part import BASE_PLATE, Hole, Part
from cadlink.machine.slides import sides_of
from cadlink.machine.stack import Stack
from cadlink.mechanisms.design import Design

# Over the width of a bar: the base plate's rim beyond its holes and slots.
RIM = 0.8
# Over a part's thickness or its pin, whichever is less: a thinner wall gets a warning.
THIN_WALL = 1 / 3


def link_part(link: Link, back: float) -> Part:
    part = Part(
        link.name,
        "link",
        link.cut_contours,
        link.name,
        back,
        link.thickness,
        holes=link.holes,
        material=link.material,
    )
    return part if link.body.kind in MADE_KINDS else replace(part, kind="cylinder", made="bought")


def bare_parts(
    design: Design, members: Members, stack: Stack, plates: list[Part], tolerance: float
) -> list[Part]:
    """Without a stack, the depths are unknown, so there are only the links and the base plate."""
    clearance = members.play
    parts = [
        link_part(_with_play(link, clearance, design.units), stack.links[name][0])
        for name, link in members.links.items()
    ]
    links = {part.name: part for part in parts}
    parts += plates
    if not stack.conflicts:
        back = -members.base_thickness
        for slider in map(links.__getitem__, design.linkage.guides):
            shoe = replace(
                slider, name=f"{slider.name} shoe", kind="shoe", back=back, thickness=slider.back - back
            )
            parts.append(shoe)
        for block, channel in design.linkage.channels.items():
            if channel.slotted:
                back = stack.links[block][1]
                depth = stack.links[channel.rod][1] - back
                parts.append(
                    replace(links[block], name=f"{block} shoe", kind="shoe", back=back, thickness=depth)
                )
            else:
                parts += _cheeks(block, channel, members, stack, clearance, tolerance)
        parts += _pins_and_spacers(design, members, stack, clearance)
    return parts


def _with_play(link: Link, clearance: float, units: str) -> Link:
    """A bore that is keyed, or larger than its pin, stays as it was drawn."""
    plain = {joint: it for joint, it in link.bores.items() if not it.note and it.diameter == link.pins[joint]}
    wider = {joint: it.diameter + clearance for joint, it in plain.items()}
    broken = [joint for joint, hole in wider.items() if hole >= 2 * link.wall(joint)]
    for one, other in itertools.combinations(wider, 2):
        if wider[one] + wider[other] >= 2 * abs(link.body.span(one, other)):
            broken.append(one)
    if broken:
        raise InputError(
            f"with a hole_clearance of {clearance:g} {units}, the hole at {broken[0]} breaks out of the {link.name}"
        )
    return replace(
        link,
        bores={**link.bores, **{joint: Hole.round(plain[joint].center, it) for joint, it in wider.items()}},
    )


def _cuts(design: Design, members: Members, clearance: float) -> dict[str, Contour]:
    """The base plate's holes and slots, by what a message calls them."""
    holes = {
        f"the hole at {joint}": Contour.circle(point, (members.pins[joint] + clearance) / 2)
        for joint, point in design.linkage.fixed.items()
    }
    play = 0.5j * clearance
    return holes | {
        f"the slot of the {name}": slot.box(slot.low - play, slot.high + play)
        for name, slot in slots(design, members).items()
    }


def _thinnest_wall(cuts: dict[str, Contour], tolerance: float) -> tuple[float, str]:
    areas = {name: enclosed_area([cut], tolerance / 10) for name, cut in cuts.items()}
    pairs = itertools.combinations(areas, 2)
    return min(((areas[a].distance(areas[b]), f"{a} and {b}") for a, b in pairs), default=(math.inf, ""))


def wall_warnings(design: Design, members: Members, base_plate: bool, tolerance: float) -> list[str]:
    """Of a base plate that cannot be made, and of walls that would hardly survive being cut."""
    found, clearance = [], members.play
    wall, between = _thinnest_wall(_cuts(design, members, clearance) if base_plate else {}, tolerance)
    if wall <= 2 * tolerance:
        found.append(f"there is no base plate, since {between} run into each other: the frame is left to you")
    elif wall < THIN_WALL * min(members.base_thickness, *members.pins.values()):
        found.append(
            f"the base plate has a wall of only {number_text(wall, 2)} {design.units} between {between}"
        )
    for name, link in members.links.items():
        for joint, pin in link.pins.items():
            wall = link.wall(joint) - max(pin + clearance, link.bores[joint].diameter) / 2
            if 0 < wall < THIN_WALL * min(link.thickness, pin):
                found.append(
                    f"the {name} has a wall of only {number_text(wall, 2)} {design.units} round its hole at {joint}"
                )
                break
    return found


def plain_base_plate(design: Design, members: Members, tolerance: float) -> list[Part]:
    """There is none if its holes and slots run into each other."""
    named = _cuts(design, members, members.play)
    if _thinnest_wall(named, tolerance)[0] <= 2 * tolerance:
        return []
    cuts = list(named.values())
    areas = [enclosed_area([cut], tolerance) for cut in cuts]
    xmin, ymin, xmax, ymax = shapely.total_bounds(areas).tolist()
    outline = Contour.rounded(
        Contour.box(complex(xmin, ymin), complex(xmax, ymax)).points, RIM * members.width
    )
    thickness = members.base_thickness
    return [Part(BASE_PLATE, "base", (outline, *cuts), None, -thickness, thickness)]


def _cheeks(
    name: str, channel: Channel, members: Members, stack: Stack, clearance: float, tolerance: float
) -> Iterator[Part]:
    """The sides of the channel in which the rod slides."""
    block, rod = members.links[name], members.links[channel.rod]
    low, high = block.bounds
    (right, left), length = sides_of(rod.contours, channel), (high - low).real
    passage = shapely.box(low.real - length, right - clearance / 2, high.real + length, left + clearance / 2)
    sides = shapely.get_parts(enclosed_area(block.contours, tolerance / 10).difference(passage))
    if len(sides) < 2:
        raise InputError(
            f"with a hole_clearance of {clearance:g}, the {block.name} has no sides to guide the {rod.name}"
        )
    back = stack.links[block.name][1]
    for number, side in enumerate(sorted(sides, key=lambda side: side.bounds), 1):
        contours = tuple(fit_ring(ring, tolerance / 10) for ring in rings_of(side))
        yield Part(
            f"{block.name} cheek {number}",
            "cheek",
            contours,
            block.name,
            back,
            stack.links[rod.name][1] - back,
        )


def _pins_and_spacers(design: Design, members: Members, stack: Stack, clearance: float) -> Iterator[Part]:
    linkage = design.linkage
    for joint, (back, front) in stack.pins.items():
        holders = linkage.bodies_on(joint)
        spans = sorted(stack.links[name] for name in holders)
        body: str | None = holders[0]
        center = linkage.bodies[holders[0]].joints[joint]
        if joint in linkage.fixed:
            body, center, spans = None, linkage.fixed[joint], [(back, 0.0), *spans]
        pin, outer = members.pins[joint], members.spacers[joint]
        yield Part(
            f"pin {joint}", "pin", (Contour.circle(center, pin / 2),), body, back, front - back, "turned"
        )
        ring = (
            Contour.circle(center, outer / 2),
            Contour.circle(center, min(pin + clearance, (pin + outer) / 2) / 2),
        )
        gaps = [
            (start, end) for (_, start), (end, _) in itertools.pairwise(spans) if end - start > 1e-9 * pin
        ]
        for number, (start, end) in enumerate(gaps, 1):
            name = f"spacer {joint}" + (f" {number}" if len(gaps) > 1 else "")
            yield Part(name, "spacer", ring, body, start, end - start, "turned")
