"""What holds a slider in its slot and a block on its rod, with the screws for it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from cadlink.core.errors import InputError
from cadlink.core.units import number_text
from cadlink.geometry.contour import Contour
from cadlink.kinematics.linkage import Linkage
from cadlink.kinematics.motion import move
from cadlink.machine.axles import Axle, Screw
from cadlink.machine.joints import fastener_for
from cadlink.machine.links import Attachment, Column, Link
from cadlink.machine.part import Hole
from cadlink.machine.slides import sides_of

# Over its width: how far a slider and its keeper reach over each edge of the slot.
LIP = 0.18


@dataclass(frozen=True)
class Guided:
    link: Link
    attachments: list[Attachment]
    screws: list[Column]


def _box(length: float, low: float, high: float) -> Contour:
    return Contour.box(complex(-length / 2, low), complex(length / 2, high))


def _room_for_screws(link: Link, axle: Axle, screw: Screw) -> tuple[float, float, float]:
    """The link's length and width, grown if need be, and how far from its pin the screws stand."""
    (low, high), boss, rim = link.bounds, axle.widest_boss, screw.widest_boss
    length = max(2 * min(-low.real, high.real), boss + 2 * (rim + axle.catalogue.step))
    return length, max((high - low).imag, boss, rim), (length - rim) / 2


def _drilled(link: Link, outline: Contour, holes: list[Hole], own: bool) -> Link:
    link = replace(link, contours=link.contours if own else (outline,), other_holes=tuple(holes))
    for hole in holes if own else ():
        if link.room_at(hole.center) <= 0.6 * hole.diameter:
            place = f"({number_text(hole.center.real, 4)}, {number_text(hole.center.imag, 4)})"
            raise InputError(
                f"the outline of the {link.name} has no room for its screw at {place} from its pin"
            )
    return link


def _screws(link: str, screw: Screw, holes: list[Hole], members: list[tuple[str, ...]]) -> list[Column]:
    places = enumerate(zip(holes, members, strict=True), 1)
    return [
        Column(f"{link} {number}", link, hole.center, screw, (link, *held)) for number, (hole, held) in places
    ]


def held_slider(linkage: Linkage, link: Link, axle: Axle, own: bool) -> Guided:
    """It rides on the base plate. Its shoe runs in the slot, and a keeper behind the plate holds the two there."""
    screw, catalogue, name = fastener_for(axle), axle.catalogue, link.name
    length, width, reach = _room_for_screws(link, axle, screw)
    lip = catalogue.rounded_up(max(LIP * width, 2 * catalogue.step))
    shoe = max(
        width - 2 * lip, catalogue.rounded_up(1.6 * axle.diameter), catalogue.rounded_up(2 * screw.diameter)
    )
    width = max(width, shoe + 2 * lip)
    holes = [screw.plain_hole.placed(side * reach) for side in (-1, 1)]
    through, outline, load = (*holes, axle.plain_hole), _box(length, -width / 2, width / 2), []
    joint = next(iter(link.body.joints))
    if not own and (linkage.driver.body == name or linkage.output.name == joint):
        side, tab = _free_end(linkage, name, joint), catalogue.rounded_up(2.4 * axle.diameter)
        outline = _box(length + tab, -width / 2, width / 2).placed(side * tab / 2)
        load = [replace(axle.plain_hole, note="for the load").placed(side * (length + tab) / 2)]
    attachments = [
        Attachment(f"{name} shoe", "shoe", name, _box(length, -shoe / 2, shoe / 2), through),
        Attachment(f"{name} keeper", "keeper", name, _box(length, -width / 2, width / 2), through),
    ]
    held = tuple(it.name for it in attachments)
    return Guided(
        _drilled(link, outline, holes + load, own), attachments, _screws(name, screw, holes, [held] * 2)
    )


def _free_end(linkage: Linkage, slider: str, joint: str) -> int:
    """+1 or −1 along the guide: away from the links on its pin."""
    motion = move(linkage, linkage.inputs(8))
    others = [other for name in linkage.bodies_on(joint) for other in linkage.bodies[name].joints]
    pull = sum(
        ((motion.at(other) - motion.at(joint)) / linkage.guides[slider].direction).real.sum()
        for other in others
    )
    return -1 if pull > 0 else 1


def held_block(linkage: Linkage, links: Mapping[str, Link], name: str, axle: Axle, own: bool) -> Guided:
    """Two cheeks between two covers close round its rod, or a shoe runs in the rod's slot. They stand on spacers."""
    screw, link, channel = fastener_for(axle), links[name], linkage.channels[name]
    length, width, reach = _room_for_screws(link, axle, screw)
    if channel.slotted:
        strips, outline = {f"{name} shoe": (-width / 2, width / 2)}, _box(length, -width / 2, width / 2)
    else:
        (right, left), rim, boss = (
            sides_of(links[channel.rod].contours, channel),
            screw.widest_boss,
            axle.widest_boss,
        )
        right, left = right - axle.play / 2, left + axle.play / 2
        strips = {f"{name} cheek 1": (right - rim, right), f"{name} cheek 2": (left, left + rim)}
        outline = _box(length, min(right - rim, -boss / 2), max(left + rim, boss / 2))
    attachments = []
    for part, (low, high) in strips.items():
        own_holes = tuple(
            screw.plain_hole.placed(complex(side * reach, (low + high) / 2)) for side in (-1, 1)
        )
        attachments.append(
            Attachment(
                part,
                "shoe" if channel.slotted else "cheek",
                name,
                _box(length, low, high),
                own_holes,
                channel.rod,
            )
        )
    holes = [hole for it in attachments for hole in it.holes]
    held = [(it.name,) for it in attachments for _ in it.holes]
    covers = []
    if not channel.slotted:
        lid = _box(length, min(low for low, _ in strips.values()), max(high for _, high in strips.values()))
        covers = [
            Attachment(f"{name} {kind}", kind, name, lid, tuple(holes), channel.rod)
            for kind in ("back cover", "cover")
        ]
    screws = _screws(name, screw, holes, [(*it, *(cover.name for cover in covers)) for it in held])
    return Guided(_drilled(link, outline, holes, own), attachments + covers, screws)
