"""Each body of a linkage as a part that could be made."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.errors import InputError, suggestion
from cadlink.core.units import number_text
from cadlink.geometry.contour import Contour, as_points, bounds_of, enclosed_area, rings_of, xy
from cadlink.geometry.shapes import Shape
from cadlink.kinematics.linkage import Body, Channel, Linkage
from cadlink.machine.cylinders import CylinderSize, cylinder_size
from cadlink.machine.own_outline import OwnOutline, locate
from cadlink.machine.sizes import Links, LinkSize, default_width, stock_size
from cadlink.machine.slides import block_outline, channel_width, sides_of, slot_of

# Default sizes, over the width of a bar.
PIN_RATIO = 0.4
THICKNESS_RATIO = 1 / 3
BLOCK_RATIOS = {"slider": (2.0, 4 / 3), "block": (1.6, 1.6), "shoe": (1.5, 1.0)}
# Over the thickness, and over the pin.
GAP_RATIO = 0.1
SPACER_RATIO = 1.5
# The other kinds of body are bought.
MADE_KINDS = ("bar", "slider", "block")


@dataclass(frozen=True)
class Link:
    """A link in its own frame. `contours` enclose it, even-odd; the pins fill its `holes`."""

    name: str
    body: Body
    contours: tuple[Contour, ...]
    # The holes' diameters, by joint.
    holes: Mapping[str, float]
    thickness: float
    # A standard bar or plate is all points within `radius` of a segment or of a convex polygon, its `hull`.
    radius: float = 0.0
    hull: tuple[complex, ...] = ()
    # How far the contours may lie from the curves that the user drew.
    error: float = 0.0
    warnings: tuple[str, ...] = ()

    def shape(self, tolerance: float) -> Shape:
        """Exact, but for an outline with curves: that is within `tolerance`, or as near as it was read."""
        if self.radius:
            return Shape((np.array(self.hull),), self.radius)
        chord = max(tolerance - self.error, tolerance / 2)
        curved = any(contour.curved for contour in self.contours)
        return Shape.of_area(enclosed_area(self.contours, chord), self.error + (chord if curved else 0))

    @property
    def cut_contours(self) -> tuple[Contour, ...]:
        """The contours and the pin holes."""
        holes = (Contour.circle(self.body.joints[joint], pin / 2) for joint, pin in self.holes.items())
        return (*self.contours, *holes)

    @property
    def bounds(self) -> tuple[complex, complex]:
        """The corners of the box about the link, in its own frame."""
        return bounds_of(self.contours)

    def wall(self, joint: str) -> float:
        """From a joint to the nearest edge."""
        if self.radius:
            return self.radius
        at = self.body.joints[joint]
        return float(
            self.shape(self.thickness * 1e-6).core.boundary.distance(shapely.Point(at.real, at.imag))
        )


@dataclass(frozen=True)
class Hardware:
    """The links, and the sizes of what holds them together."""

    links: Mapping[str, Link]
    # The pins' diameters, by joint.
    pins: Mapping[str, float]
    spacers: Mapping[str, float]
    gap: float
    base_thickness: float
    width: float
    cylinders: Mapping[str, CylinderSize]


def make_hardware(linkage: Linkage, sizes: Links, units: str) -> Hardware:
    each = _sizes_by_link(linkage, sizes)
    width = sizes.width or default_width(linkage, units)
    if sizes.pin and not sizes.width:
        width = max(width, stock_size(2 * sizes.pin, units, at_least=True))
    thickness = sizes.thickness or stock_size(width * THICKNESS_RATIO, units)
    own = {
        name: locate(name, linkage.bodies[name], size.outline, size.holes, units)
        for name, size in each.items()
        if size.outline and linkage.bodies[name].kind in MADE_KINDS
    }
    # The links without their holes, and the width of each that its pins must suit.
    blanks: dict[str, Link] = {}
    widths: dict[str, float] = {}
    for name, body in sorted(linkage.bodies.items(), key=lambda item: item[1].kind != "bar"):
        size, blank = each[name], Link(name, body, (), {}, each[name].thickness or thickness)
        if body.kind == "bar":
            if size.slider:
                raise InputError(f"slider sizes a block, and the {name} is a bar; give its width")
            widths[name] = size.width or width
            blank = _rounded(blank, body.joints.values(), widths[name] / 2)
        elif body.kind in MADE_KINDS:
            channel = linkage.channels.get(name)
            sides = (
                sides_of(blanks[channel.rod].contours, channel) if channel and not channel.slotted else None
            )
            base = channel_width(sides) if sides else width
            ratios = BLOCK_RATIOS["shoe" if channel and channel.slotted else body.kind]
            length, across = (
                size.slider or sizes.slider or [stock_size(base * ratio, units) for ratio in ratios]
            )
            across = size.width or across
            widths[name] = min(length, across)
            corner = complex(length, across) / 2
            outline = block_outline(length, across, sides, width) if sides else Contour.box(-corner, corner)
            blank = replace(blank, contours=(outline,))
        if drawn := own.get(name):
            blank = Link(
                name, body, drawn.contours, {}, blank.thickness, error=drawn.error, warnings=drawn.warnings
            )
        blanks[name] = blank
    cylinders = {}
    for name, (barrel, rod) in ((name, (it.barrel, it.rod)) for name, it in linkage.cylinders.items()):
        cylinders[name] = bought = cylinder_size(linkage, name, each[barrel], width, units)
        warnings = bought.warnings(name, units)
        blanks[barrel] = replace(
            blanks[barrel], contours=(bought.barrel_outline(),), thickness=bought.barrel, warnings=warnings
        )
        blanks[rod] = replace(blanks[rod], contours=(bought.rod_outline(),), thickness=bought.barrel)
        widths[barrel], widths[rod] = bought.barrel, bought.eye
    for block, channel in linkage.channels.items():
        if channel.slotted and channel.rod not in own:
            blanks[channel.rod] = _slotted(
                blanks[channel.rod], slot_of(linkage, block, blanks[block].contours)
            )

    pins = {}
    for joint in linkage.joints:
        bodies = linkage.bodies_on(joint)
        narrowest = min([width, *(widths[name] for name in bodies)])
        pins[joint] = (
            _own_pin(joint, bodies, each, own) or sizes.pin or stock_size(narrowest * PIN_RATIO, units)
        )
    links = {
        name: replace(blanks[name], holes={joint: pins[joint] for joint in body.joints})
        for name, body in linkage.bodies.items()
    }
    for link in links.values():
        _check_holes(link, units)
    for block, channel in linkage.channels.items():
        if not channel.slotted:
            _check_channel(links[block], links[channel.rod], channel, units)
    gap = stock_size(thickness * GAP_RATIO, units) if sizes.gap is None else sizes.gap
    spacers = {
        joint: min(
            [
                stock_size(pin * SPACER_RATIO, units),
                *(2 * links[n].wall(joint) for n in linkage.bodies_on(joint)),
            ]
        )
        for joint, pin in pins.items()
    }
    return Hardware(links, pins, spacers, gap, thickness, width, cylinders)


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


def _rounded(link: Link, points: Iterable[complex], radius: float) -> Link:
    area = shapely.MultiPoint(xy(list(points))).convex_hull
    hull = tuple((rings_of(area)[0] if area.area else np.sort(as_points(area))).tolist())
    return replace(link, contours=(Contour.rounded(hull, radius),), radius=radius, hull=hull)


def _slotted(link: Link, slot: Contour) -> Link:
    """Grown to hold the slot. A slot that would cut into a joint or another slot is left out, with a warning."""
    grown, area = _rounded(link, (*link.hull, *slot.points), link.radius), shapely.Polygon(xy(slot.points))
    taken: list[tuple[str, BaseGeometry]] = [
        *((f"its hole at {joint}", shapely.Point(xy(at))) for joint, at in link.body.joints.items()),
        *(("another slot", shapely.Polygon(xy(other.points))) for other in link.contours[1:]),
    ]
    if hit := next((name for name, it in taken if area.distance(it) < 0.6 * link.radius), None):
        warning = (
            f"a slot of the {link.name} would run into {hit}, so it is not cut: that link is left to you"
        )
        return replace(
            grown, contours=(*grown.contours, *link.contours[1:]), warnings=(*link.warnings, warning)
        )
    return replace(grown, contours=(*grown.contours, *link.contours[1:], slot))


def _own_pin(
    joint: str, bodies: list[str], each: dict[str, LinkSize], own: dict[str, OwnOutline]
) -> float | None:
    """The diameter that a link on the joint sets for itself. One pin goes through them all."""
    asked = [
        (name, pin)
        for name in bodies
        if (pin := each[name].pin or (own[name].pins[joint] if name in own else None))
    ]
    for (one, pin), (other, other_pin) in itertools.combinations(asked, 2):
        if abs(pin - other_pin) > 1e-6 * pin:
            raise InputError(
                f"one pin joins the {one} and the {other} at {joint}, but their holes are {pin:g} and {other_pin:g}"
            )
    return asked[0][1] if asked else None


def _check_holes(link: Link, units: str) -> None:
    for joint, pin in link.holes.items():
        if pin >= 2 * link.wall(joint):
            raise InputError(
                f"the pin at {joint} is {pin:g} {units} wide, and the {link.name} only "
                f"{number_text(2 * link.wall(joint))} {units} there; give a smaller pin or a wider link"
            )
    for one, other in itertools.combinations(link.holes, 2):
        distance = abs(link.body.span(one, other))
        if link.holes[one] + link.holes[other] >= 2 * distance:
            raise InputError(
                f"the holes of the {link.name} run into each other: they are {number_text(distance)} {units} "
                f"apart, with a pin of {max(link.holes.values()):g} {units}"
            )


def _check_channel(block: Link, rod: Link, channel: Channel, units: str) -> None:
    (low, high), (right, left) = block.bounds, sides_of(rod.contours, channel)
    if low.imag >= right or high.imag <= left:
        raise InputError(
            f"the {rod.name} slides through the {block.name}, so the {block.name} must reach round its "
            f"{number_text(left - right)} {units}: give it a width of more than that"
        )
