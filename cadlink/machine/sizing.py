"""From a linkage and the sizes that are given to its members."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace

from cadlink.core.errors import InputError, suggestion
from cadlink.core.units import number_text
from cadlink.geometry.contour import Contour
from cadlink.kinematics.linkage import Channel, Linkage
from cadlink.machine.axles import Axle
from cadlink.machine.bores import bores_of, joint_columns, load_holes
from cadlink.machine.catalogue import Catalogue
from cadlink.machine.cylinders import CylinderSize, cylinder_size
from cadlink.machine.guides import Guided, held_block, held_slider
from cadlink.machine.joints import AskedPins, axles_of
from cadlink.machine.links import MADE_KINDS, Link, Members
from cadlink.machine.options import Hardware, Joint
from cadlink.machine.own_outline import locate
from cadlink.machine.sizes import Links, LinkSize, default_width, stock_size
from cadlink.machine.slides import block_outline, channel_width, sides_of, slot_of

# Default sizes, over the width of a bar.
THICKNESS_RATIO = 1 / 3
BLOCK_RATIOS = {"slider": (2.0, 4 / 3), "block": (1.6, 1.6), "shoe": (1.5, 1.0)}
# Over the thickness, and over the pin.
GAP_RATIO = 0.1
SPACER_RATIO, BOSS_RATIO = 1.5, 1.6


class Sizing:
    """`play` is added to holes in which a pin runs, and to slots."""

    def __init__(
        self,
        linkage: Linkage,
        sizes: Links,
        joints: Mapping[str, Joint],
        hardware: Hardware | None,
        play: float,
        units: str,
    ) -> None:
        self.linkage, self.sizes, self.hardware, self.play, self.units = linkage, sizes, hardware, play, units
        self.each = _sizes_by_link(linkage, sizes)
        self.width = sizes.width or default_width(linkage, units)
        if sizes.pin and not sizes.width:
            self.width = max(self.width, stock_size(2 * sizes.pin, units, at_least=True))
        self.own = {
            name: locate(name, linkage.bodies[name], size.outline, size.holes, units)
            for name, size in self.each.items()
            if size.outline and linkage.bodies[name].kind in MADE_KINDS
        }
        self.asked = AskedPins(linkage, sizes, self.each, joints, self.own)
        self.axles: dict[str, Axle] = (
            axles_of(self.asked, hardware, self.width, play, units) if hardware else {}
        )
        if hardware and not sizes.width:
            self.width = max(self.width, min(axle.widest_boss for axle in self.axles.values()))
        self.thickness = sizes.thickness or stock_size(self.width * THICKNESS_RATIO, units)
        if hardware and not sizes.thickness:
            self.thickness = Catalogue(units).plate(self.thickness)
        # The links as far as they are made, and the width of each that its default pins must suit.
        self.links: dict[str, Link] = {}
        self.widths: dict[str, float] = {}

    def members(self) -> Members:
        linkage, sizes, units = self.linkage, self.sizes, self.units
        for name, body in linkage.bodies.items():
            if body.kind == "bar":
                self.links[name] = self._bar(name)
        guided = self._slides()
        cylinders = {name: self._cylinder(name) for name in linkage.cylinders}
        pins = {joint: self._pin(joint) for joint in linkage.joints}
        links = {name: self._finished(name, pins) for name in linkage.bodies}
        for block, channel in linkage.channels.items():
            if not channel.slotted:
                _check_channel(links[block], links[channel.rod], channel, units)
        if not self.hardware:
            gap = stock_size(self.thickness * GAP_RATIO, units) if sizes.gap is None else sizes.gap
            spacers = {
                joint: min(
                    [
                        stock_size(pin * SPACER_RATIO, units),
                        *(2 * links[it].wall(joint) for it in linkage.bodies_on(joint)),
                    ]
                )
                for joint, pin in pins.items()
            }
            return Members(links, pins, spacers, gap, self.thickness, self.width, cylinders, self.play)
        attachments = {it.name: it for slide in guided for it in slide.attachments}
        columns = joint_columns(linkage, links, self.axles, attachments)
        for screw in (screw for slide in guided for screw in slide.screws):
            columns[screw.name] = screw
        return Members(
            load_holes(linkage, links, self.axles, self.own.keys()),
            pins,
            {joint: axle.spacer for joint, axle in self.axles.items()},
            max(sizes.gap or 0.0, Catalogue(units).step),
            self.hardware.plate_thickness or self.thickness,
            self.width,
            cylinders,
            self.play,
            self.hardware,
            self.axles,
            columns,
            attachments,
        )

    def _bosses(self, name: str) -> dict[str, float]:
        """The least width of a link at each joint that asks for one."""
        joints = self.linkage.bodies[name].joints
        if self.hardware:
            return {joint: self.axles[joint].boss(self.axles[joint].hole_in(name)) for joint in joints}
        asked = {joint: it.pin for joint, it in self.asked.joints.items() if joint in joints}
        return {
            joint: stock_size(BOSS_RATIO * pin, self.units, at_least=True) for joint, pin in asked.items()
        }

    def _blank(self, name: str) -> Link:
        size = self.each[name]
        material = size.material or (self.hardware.stock if self.hardware else "")
        link = Link(name, self.linkage.bodies[name], (), size.thickness or self.thickness, material=material)
        if drawn := self.own.get(name):
            return replace(link, contours=drawn.contours, error=drawn.error, warnings=drawn.warnings)
        return link

    def _bar(self, name: str) -> Link:
        if self.each[name].slider:
            raise InputError(f"slider sizes a block, and the {name} is a bar; give its width")
        link, self.widths[name] = self._blank(name), self.each[name].width or self.width
        width = self.widths[name]
        if any(channel.rod == name for channel in self.linkage.channels.values()):
            # A boss would not pass between the cheeks.
            width = max([width, *self._bosses(name).values()])
        return link if name in self.own else link.rounded(link.body.joints.values(), width / 2)

    def _block(self, name: str) -> Link:
        link, size, channel = self._blank(name), self.each[name], self.linkage.channels.get(name)
        sides = (
            sides_of(self.links[channel.rod].contours, channel) if channel and not channel.slotted else None
        )
        base = channel_width(sides) if sides else self.width
        ratios = BLOCK_RATIOS["shoe" if channel and channel.slotted else link.body.kind]
        length, across = (
            size.slider or self.sizes.slider or [stock_size(base * ratio, self.units) for ratio in ratios]
        )
        boss = max(self._bosses(name).values(), default=0.0)
        length, across = max(length, boss), max(size.width or across, boss)
        self.widths[name], corner = min(length, across), complex(length, across) / 2
        outline = (
            block_outline(length, across, sides, max(self.width, boss))
            if sides
            else Contour.box(-corner, corner)
        )
        return link if name in self.own else replace(link, contours=(outline,))

    def _slides(self) -> list[Guided]:
        linkage, links, guided = self.linkage, self.links, []
        slotted = [name for name, channel in linkage.channels.items() if channel.slotted]
        # A slot makes its link wider, so the blocks that reach round that link come after it.
        for name in dict.fromkeys((*linkage.guides, *slotted, *linkage.channels)):
            links[name] = self._block(name)
            if self.hardware:
                axle, own = self.axles[next(iter(linkage.bodies[name].joints))], name in self.own
                slide = (
                    held_slider(linkage, links[name], axle, own)
                    if name in linkage.guides
                    else held_block(linkage, links, name, axle, own)
                )
                links[name] = slide.link
                guided.append(slide)
            if name in slotted and (rod := linkage.channels[name].rod) not in self.own:
                links[rod] = links[rod].slotted(slot_of(linkage, name, links[name].contours, self.play))
        return guided

    def _cylinder(self, name: str) -> CylinderSize:
        barrel, rod = self.linkage.cylinders[name].barrel, self.linkage.cylinders[name].rod
        bosses = [max(self._bosses(it).values(), default=0.0) for it in (barrel, rod)]
        size = cylinder_size(self.linkage, name, self.each[barrel], self.width, bosses, self.units)
        warnings = size.warnings(name, self.units)
        self.links[barrel] = Link(
            barrel, self.linkage.bodies[barrel], (size.barrel_outline(),), size.barrel, warnings=warnings
        )
        self.links[rod] = Link(rod, self.linkage.bodies[rod], (size.rod_outline(),), size.barrel)
        self.widths[barrel], self.widths[rod] = size.barrel, size.eye
        return size

    def _pin(self, joint: str) -> float:
        if self.hardware:
            return self.axles[joint].diameter
        return self.asked.bare(
            joint, min([self.width, *(self.widths[it] for it in self.linkage.bodies_on(joint))]), self.units
        )

    def _finished(self, name: str, pins: Mapping[str, float]) -> Link:
        link = self.links[name]
        if link.radius:
            link = link.with_bosses(self._bosses(name))
        link = replace(link, pins={joint: pins[joint] for joint in link.body.joints})
        link = bores_of(
            self.linkage, link, self.axles, self.own.get(name), self.asked.joints.keys(), self.units
        )
        _check_holes(link, self.axles, self.units)
        return link


def _sizes_by_link(linkage: Linkage, sizes: Links) -> dict[str, LinkSize]:
    """A cylinder's sizes stand for both of its links."""
    owners = {link: name for name, it in linkage.cylinders.items() for link in (it.barrel, it.rod)}
    names = dict.fromkeys(owners.get(name, name) for name in linkage.bodies)
    for name, size in sizes.each.items():
        if name not in names:
            raise InputError(f"this mechanism has no link '{name}'; {suggestion(name, names)}")
        if (size.barrel or size.rod) and name not in linkage.cylinders:
            raise InputError(f"barrel and rod size a cylinder, and the {name} is none")
    return {name: sizes.each.get(owners.get(name, name), LinkSize()) for name in linkage.bodies}


def _check_holes(link: Link, axles: Mapping[str, Axle], units: str) -> None:
    for joint, hole in link.bores.items():
        if hole.diameter >= 2 * link.wall(joint):
            what = "pin" if math.isclose(hole.diameter, link.pins[joint]) else "bore"
            raise InputError(
                f"the {what} at {joint} is {hole.diameter:g} {units} wide, and the {link.name} only "
                f"{number_text(2 * link.wall(joint))} {units} there; give a smaller pin or a wider link"
            )
    taken = {
        joint: max(hole.diameter, axles[joint].outer if axles else 0) for joint, hole in link.bores.items()
    }
    for one, other in itertools.combinations(taken, 2):
        distance = abs(link.body.span(one, other))
        if taken[one] + taken[other] >= 2 * distance:
            raise InputError(
                f"the {'washers' if axles else 'holes'} of the {link.name} run into each other: they are "
                f"{number_text(distance)} {units} apart, with a pin of {max(link.pins.values()):g} {units}"
            )


def _check_channel(block: Link, rod: Link, channel: Channel, units: str) -> None:
    (low, high), (right, left) = block.bounds, sides_of(rod.contours, channel)
    if low.imag >= right or high.imag <= left:
        raise InputError(
            f"the {rod.name} slides through the {block.name}, so the {block.name} must reach round its "
            f"{number_text(left - right)} {units}: give it a width of more than that"
        )
