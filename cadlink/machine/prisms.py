"""What a region with depths is checked against: each part as an outline between two depths."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from cadlink.geometry.contour import bounds_of, enclosed_area
from cadlink.geometry.depths import Prism
from cadlink.geometry.shapes import Disc, Drawn
from cadlink.kinematics.linkage import FRAME, Linkage
from cadlink.machine.links import Members
from cadlink.machine.part import Part
from cadlink.machine.stack import Stack


def bare_prisms(linkage: Linkage, members: Members, stack: Stack) -> dict[str, Prism]:
    """From the first plane forward: what lies behind it runs in the frame, which a housing may well be."""
    first = min(back for back, _ in stack.links.values())
    if stack.conflicts:
        return {name: Prism(name, link, first, stack.depth) for name, link in members.links.items()}
    prisms = {}
    for name, link in members.links.items():
        back, front = stack.links[name]
        # A slider's shoe reaches back to its slot, and a block's cheeks reach forward beside the rod.
        if name in linkage.guides:
            back = first
        if name in linkage.channels:
            front = stack.links[linkage.channels[name].rod][1]
        prisms[name] = Prism(name, link, back, front)
    for joint, (back, _) in stack.pins.items():
        holders = sorted(linkage.bodies_on(joint), key=stack.links.__getitem__)
        # Within its links, a pin is no nearer to anything than they are.
        start, end = first if back < first else stack.links[holders[0]][1], stack.links[holders[-1]][0]
        if start < end:
            disc = Disc(linkage.bodies[holders[0]].joints[joint], members.spacers[joint] / 2)
            prisms[f"pin {joint}"] = Prism(holders[0], disc, start, end)
    return prisms


def silhouettes(members: Members) -> dict[str, Prism]:
    """The links, and such hardware as stands out beyond its link, which only an outline of the user's allows."""
    found = {name: Prism(name, link) for name, link in members.links.items()}
    for name, column in members.columns.items():
        holders = [members.links[it] for it in column.members if it in members.links]
        at = {link.name: link.body.joints.get(name, column.at) for link in holders}
        if all((link.radius or link.room_at(at[link.name])) < 0.499 * column.axle.outer for link in holders):
            found[f"hardware at {name}"] = Prism(
                holders[0].name, Disc(at[holders[0].name], column.axle.outer / 2)
            )
    for name, it in members.attachments.items():
        link = members.links[it.body]
        slack = 1e-6 * link.thickness
        if (
            not enclosed_area(link.contours, slack)
            .buffer(10 * slack)
            .covers(enclosed_area([it.outline], slack))
        ):
            found[name] = Prism(it.body, Drawn((it.outline,)))
    return found


def plate_prisms(parts: Iterable[Part]) -> dict[str, Prism]:
    """Each counts as solid over its holes."""
    return {
        part.name: Prism(
            part.body or FRAME,
            Drawn(tuple(it for it in part.contours if it not in [hole.contour for hole in part.holes])),
            part.back,
            part.front,
        )
        for part in parts
    }


def part_prisms(members: Members, stack: Stack, parts: Sequence[Part]) -> dict[str, Prism]:
    """With hardware. A part that is round or can turn counts as a disc, and one within another not at all."""
    prisms = {name: Prism(name, link, *stack.links[name]) for name, link in members.links.items()}
    prisms |= plate_prisms(part for part in parts if part.flat and part.name not in prisms)
    for _, own in itertools.groupby((part for part in parts if part.axis), key=lambda part: part.axis):
        prisms |= dict(_outermost(list(own)))
    return prisms


def before_the_wall(
    linkage: Linkage, members: Members, stack: Stack, parts: Sequence[Part], prisms: Mapping[str, Prism]
) -> dict[str, Prism]:
    """Where the housing is the frame, what stands on its wall or rides on it counts from the first plane on."""
    sliding = {name for name, it in members.columns.items() if set(it.members) & linkage.guides.keys()}
    on_wall = {
        it.name for it in parts if it.body in (None, *linkage.guides) or it.axis in (*linkage.fixed, *sliding)
    }
    first, found = stack.span_of_planes[0], {}
    for name, it in prisms.items():
        if name.removesuffix(" end") not in on_wall:
            found[name] = it
        elif it.front > first or name in members.links:
            found[name] = replace(it, back=max(first, it.back), front=max(first, it.front))
    return found


def _outermost(parts: list[Part]) -> Iterator[tuple[str, Prism]]:
    """The parts of one axis, as far as they can be seen from the side. A run of spacers is one prism."""
    sleeves = [it for it in parts if it.kind in ("washer", "spacer", "ring", "collar", "standoff")]
    center, body = sum(bounds_of(sleeves[0].contours)) / 2, sleeves[0].body or FRAME
    back, front = min(it.back for it in sleeves), max(it.front for it in sleeves)
    last: tuple[str, Prism] | None = None
    for part in parts:
        if part.kind in ("bushing", "key"):
            continue
        spans = [(part.name, part.back, part.front, part.steps[0].diameter)]
        if part.kind in ("screw", "pin", "shaft"):
            first, final = part.steps[0], part.steps[-1]
            ends = ((part.back, back, first.diameter), (front, part.front, final.diameter))
            spans = [
                (f"{part.name} end" if number else part.name, *it)
                for number, it in enumerate(it for it in ends if it[0] < it[1])
            ]
        for name, start, end, diameter in spans:
            if (
                part.kind == "spacer"
                and last
                and last[0].startswith("spacer")
                and abs(last[1].front - start) < 1e-9 * diameter
            ):
                name, start = last[0], last[1].back
            last = name, Prism(body, Disc(center, diameter / 2), start, end)
            yield last
