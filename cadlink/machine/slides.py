"""Where a block slides on a link: round the link between two cheeks, or in a slot that is cut across it."""

from collections.abc import Iterable

import numpy as np

from cadlink.geometry.contour import Contour, bounds_of
from cadlink.kinematics.linkage import Channel, Linkage
from cadlink.kinematics.motion import Motion, move
from cadlink.mechanisms.design import peak_input

# Over a block's length: the room at each end of its slot.
OVERRUN = 0.15


def sides_of(rod: Iterable[Contour], channel: Channel) -> tuple[float, float]:
    """How far a rod reaches to the right and to the left, from the pin of its block."""
    low, high = bounds_of(rod)
    return low.imag - channel.offset, high.imag - channel.offset


def channel_width(sides: tuple[float, float]) -> float:
    """What a block must span. It is centered on its pin, unless that lies beside the rod."""
    right, left = sides
    return 2 * max(-right, left) if right < 0 < left else left - right


def block_outline(length: float, width: float, sides: tuple[float, float], eye: float) -> Contour:
    """Centered on its pin if the rod then passes through it; else on the rod, and reaching out to the pin."""
    low, high = -width / 2, width / 2
    if not low < sides[0] < sides[1] < high:
        middle = sum(sides) / 2
        low, high = min(middle + low, -eye / 2), max(middle + high, eye / 2)
    return Contour.box(complex(-length / 2, low), complex(length / 2, high))


def slot_of(linkage: Linkage, block: str, outline: Iterable[Contour], play: float) -> Contour:
    """In the frame of the slotted link."""
    channel = linkage.channels[block]

    def travel(motion: Motion) -> np.ndarray:
        seen = motion.poses[block].seen_from(motion.poses[channel.rod])
        return np.asarray((seen.origin.value / channel.direction).real)

    ends = [peak_input(linkage, lambda motion: -travel(motion)), peak_input(linkage, travel)]
    (first, last), (low, high) = travel(move(linkage, ends)).tolist(), bounds_of(outline)
    room = complex(OVERRUN * (high - low).real, play / 2)
    slot = Contour.box(low + first - room, high + last + room)
    return slot.placed(1j * channel.offset * channel.direction, channel.direction)
