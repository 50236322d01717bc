"""Each body of a linkage as a part that could be made."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from cadlink.core.errors import InputError, suggestion
from cadlink.core.units import number_text
from cadlink.geometry.contour import Contour, as_points, bounds_of, enclosed_area, rings_of, xy
from cadlink.geometry.shapes import Shape
from cadlink.kinematics.linkage import Body, Linkage
from cadlink.machine.own_outline import OwnOutline, locate
from cadlink.machine.sizes import Links, LinkSize, default_width, stock_size

# Default sizes, over the width of a bar.
PIN_RATIO = 0.4
THICKNESS_RATIO = 1 / 3
BLOCK_RATIOS = {"slider": (2.0, 4 / 3), "block": (1.6, 1.6)}
# Over the thickness, and over the pin.
GAP_RATIO = 0.1
SPACER_RATIO = 1.5


@dataclass(frozen=True)
class Link:
    """A link in its own frame. `contours` enclose it, even-odd; the pins fill its `holes`."""

    name: str
    body: Body
    contours: tuple[Contour, ...]
    # The holes' diameters, by joint.
    holes: Mapping[str, float]
    thickness: float
    # A standard bar or plate is all points within this of the hull of its joints.
    radius: float = 0.0
    # How far the contours may lie from the curves that the user drew.
    error: float = 0.0
    warnings: tuple[str, ...] = ()

    def shape(self, tolerance: float) -> Shape:
        """Exact, but for an outline with curves: that is within `tolerance`, or as near as it was read."""
        if self.radius:
            return Shape((np.array(_hull(self.body)),), self.radius)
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


def make_hardware(linkage: Linkage, sizes: Links, units: str) -> Hardware:
    for name in sizes.each:
        if name not in linkage.bodies:
            raise InputError(f"this mechanism has no link '{name}'; {suggestion(name, linkage.bodies)}")
    each = {name: sizes.each.get(name, LinkSize()) for name in linkage.bodies}
    width = sizes.width or default_width(linkage, units)
    if sizes.pin and not sizes.width:
        width = max(width, stock_size(2 * sizes.pin, units, at_least=True))
    thickness = sizes.thickness or stock_size(width * THICKNESS_RATIO, units)
    own = {
        name: locate(name, linkage.bodies[name], size.outline, size.holes, units)
        for name, size in each.items()
        if size.outline
    }
    # A bar's width, or a block's length and width.
    extents: dict[str, tuple[float, float]] = {}
    for name, body in sorted(linkage.bodies.items(), key=lambda item: item[1].kind != "bar"):
        size = each[name]
        if body.kind == "bar":
            if size.slider:
                raise InputError(f"slider sizes a block, and the {name} is a bar; give its width")
            extents[name] = (size.width or width,) * 2
        else:
            base = _channel_width(linkage, name, extents, own) if name in linkage.channels else width
            usual = sizes.slider or [stock_size(base * ratio, units) for ratio in BLOCK_RATIOS[body.kind]]
            length, across = size.slider or usual
            extents[name] = (length, size.width or across)

    pins = {}
    for joint in linkage.joints:
        bodies = linkage.bodies_on(joint)
        narrowest = min(width, *(min(extents[name]) for name in bodies))
        pins[joint] = (
            _own_pin(joint, bodies, each, own) or sizes.pin or stock_size(narrowest * PIN_RATIO, units)
        )
    links = {
        name: _link(name, body, extents[name], own.get(name), pins, each[name].thickness or thickness)
        for name, body in linkage.bodies.items()
    }
    for link in links.values():
        _check_holes(link, units)
    for block, channel in linkage.channels.items():
        _check_channel(links[block], links[channel.rod], channel.offset, units)
    gap = stock_size(thickness * GAP_RATIO, units) if sizes.gap is None else sizes.gap
    spacers = {
        joint: min(
            stock_size(pin * SPACER_RATIO, units),
            *(2 * links[n].wall(joint) for n in linkage.bodies_on(joint)),
        )
        for joint, pin in pins.items()
    }
    return Hardware(links, pins, spacers, gap, thickness, width)


def _hull(body: Body) -> list[complex]:
    """Counterclockwise; of joints in a line, the two ends."""
    hull = shapely.MultiPoint(xy(list(body.joints.values()))).convex_hull
    points = rings_of(hull)[0] if hull.area else np.sort(as_points(hull))
    return list(points.tolist())


def _channel_width(
    linkage: Linkage, block: str, extents: Mapping[str, tuple[float, float]], own: Mapping[str, OwnOutline]
) -> float:
    """Twice as far as the rod reaches to one side of the block's pin."""
    channel = linkage.channels[block]
    if channel.rod in own:
        return 2 * max(abs(corner.imag - channel.offset) for corner in bounds_of(own[channel.rod].contours))
    joints = linkage.bodies[channel.rod].joints.values()
    return 2 * max(abs(at.imag - channel.offset) for at in joints) + extents[channel.rod][1]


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


def _link(
    name: str,
    body: Body,
    extent: tuple[float, float],
    own: OwnOutline | None,
    pins: Mapping[str, float],
    thickness: float,
) -> Link:
    holes = {joint: pins[joint] for joint in body.joints}
    if own:
        return Link(name, body, own.contours, holes, thickness, error=own.error, warnings=own.warnings)
    if body.kind == "bar":
        radius = extent[1] / 2
        return Link(name, body, (Contour.rounded(_hull(body), radius),), holes, thickness, radius)
    corner = complex(*extent) / 2
    return Link(name, body, (Contour.box(-corner, corner),), holes, thickness)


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


def _check_channel(block: Link, rod: Link, offset: float, units: str) -> None:
    (block_low, block_high), (rod_low, rod_high) = block.bounds, rod.bounds
    if block_low.imag + offset >= rod_low.imag or block_high.imag + offset <= rod_high.imag:
        raise InputError(
            f"the {rod.name} slides through the {block.name}, so the {block.name} must be wider than its "
            f"{number_text((rod_high - rod_low).imag)} {units}, not {number_text((block_high - block_low).imag)}"
        )
