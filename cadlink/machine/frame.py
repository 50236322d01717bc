"""What stands still: the slots that guide sliders, and the symbols that show the frame in pictures."""

import math
from dataclasses import dataclass, field

import numpy as np

from cadlink.geometry.contour import Contour, bounds_of
from cadlink.kinematics.linkage import Linkage
from cadlink.kinematics.motion import move
from cadlink.machine.links import Members
from cadlink.mechanisms.design import Design

# Over the width of a bar: the room at each end of a slot, and the depth of the hatched ground.
OVERRUN = 0.25
GROUND = 0.35


@dataclass(frozen=True)
class Slot:
    """A rectangle from `low` to `high` in a guide's frame, whose origin is `point`."""

    point: complex
    direction: complex
    low: complex
    high: complex

    def box(self, low: complex, high: complex) -> Contour:
        return Contour.box(low, high).placed(self.point, self.direction)


def slots(design: Design, members: Members) -> dict[str, Slot]:
    linkage = design.linkage
    inputs = np.concatenate([linkage.inputs(720), linkage.quick_within, [it for _, it in design.stations]])
    poses = move(linkage, inputs).poses
    found = {}
    for name, guide in linkage.guides.items():
        travel = ((poses[name].origin.value - guide.point) / guide.direction).real
        low, high = members.links[name].bounds
        overrun = OVERRUN * members.width
        ends = low + float(travel.min()) - overrun, high + float(travel.max()) + overrun
        found[name] = Slot(guide.point, guide.direction, *ends)
    return found


@dataclass(frozen=True)
class FrameSymbols:
    """After placement. `grounds` are hatched; `edges` are their sides that carry load.

    A machine with hardware has the contours of its `plates` in their place, the base plate first.
    """

    brackets: list[Contour]
    grounds: list[Contour]
    edges: list[tuple[complex, complex]]
    plates: list[list[Contour]] = field(default_factory=list)

    @property
    def bounds(self) -> tuple[complex, complex]:
        return bounds_of([*self.grounds, *(plate[0] for plate in self.plates)])


def frame_symbols(design: Design, members: Members) -> FrameSymbols:
    symbols = FrameSymbols([], [], [])
    place, width = design.placement.point, members.width
    for slot in slots(design, members).values():
        for side, outward in ((slot.low.imag, -1j), (slot.high.imag, 1j)):
            start, end = complex(slot.low.real, side), complex(slot.high.real, side)
            ground = slot.box(start, end + outward * GROUND * width).moved(place)
            symbols.grounds.append(ground)
            symbols.edges.append((ground.points[0], ground.points[1]))
    for joint, point in design.linkage.fixed.items():
        size = max(width, 2 * members.pins[joint])
        down = _free_side(design, joint, size)
        bracket = _bracket(0.36 * size, 1.1 * size).placed(place(point), down * 1j)
        ground = Contour.box((-1.1 - 1.1j) * size, (1.1 - (1.1 + GROUND) * 1j) * size)
        ground = ground.placed(place(point), down * 1j)
        symbols.brackets.append(bracket)
        symbols.grounds.append(ground)
        symbols.edges.append((ground.points[0], ground.points[1]))
    return symbols


def _bracket(radius: float, height: float) -> Contour:
    """A triangle with a round top about the origin, standing on y = −height."""
    slope = math.radians(20)
    shoulder = radius * complex(math.cos(slope), math.sin(slope))
    foot = complex(shoulder.real + (height + shoulder.imag) * math.tan(slope), -height)
    points = (foot, shoulder, -shoulder.conjugate(), -foot.conjugate())
    return Contour(points, (0.0, math.tan((math.pi - 2 * slope) / 4), 0.0, 0.0))


def _free_side(design: Design, joint: str, size: float) -> complex:
    """Where a pivot's bracket has room: below it if possible, else above or beside it."""
    linkage: Linkage = design.linkage
    motion = move(linkage, [value for _, value in design.stations])
    share = np.linspace(0, 1, 40)[:, None]
    lines = [np.array([point for name, point in linkage.fixed.items() if name != joint]).repeat(40)]
    for body in linkage.bodies.values():
        first, *others = map(motion.at, body.joints)
        lines += [(first + (other - first) * share).ravel() for other in others]
    for guide in linkage.guides.values():
        foot = guide.point + guide.direction * ((linkage.fixed[joint] - guide.point) / guide.direction).real
        lines.append(np.full(3, foot))
    busy = design.placement.point(np.concatenate(lines)) - design.placement.point(linkage.fixed[joint])
    crowding = {
        side: np.count_nonzero(np.abs(busy - 1.4 * size * side) < 1.1 * size) + penalty
        for side, penalty in ((-1j, 0), (1j, 4), (-1 + 0j, 6), (1 + 0j, 6))
    }
    return min(crowding, key=crowding.__getitem__)
