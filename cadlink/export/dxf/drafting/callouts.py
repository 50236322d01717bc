"""The places where a dimension or a label could stand. All lengths are millimetres on paper.

LibreCAD redraws every dimension by rules of its own. These places follow the same rules, so a drawing
is as clear there as in programs that show the stored picture.
"""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cadlink.core.arrays import Points, Reals
from cadlink.export.lettering import text_width

TEXT_HEIGHT = 3.0
ARROW = 3.0
TEXT_GAP = 1.0
EXTENSION_GAP = 1.0
EXTENSION_BEYOND = 1.5
# The distance from a dimension line to the middle of its text.
LIFT = TEXT_GAP + TEXT_HEIGHT / 2
# How far beyond the drawing a callout may go; the far places are only a last resort.
REACH = 110.0
# The narrowest font is this share of the width that is reserved.
NARROW_FONT = 0.65
# The radius of a balloon.
BALLOON = 3.1
# The ways in which a leader may run, none of them along an axis.
SPOKES = np.exp(1j * np.radians(np.arange(7.5, 360, 15)))


@dataclass(frozen=True)
class Linear:
    """From `start` to `end` along `direction`, on the line through `base`. Text outside follows `end`."""

    start: complex
    end: complex
    direction: complex
    base: complex
    text_at: complex
    outside: bool


@dataclass(frozen=True)
class Angular:
    """`base` is the middle of the arc."""

    base: complex
    text_at: complex
    direction: complex


@dataclass(frozen=True)
class Label:
    text_at: complex
    leader: tuple[complex, complex] | None


Callout = Linear | Angular | Label


@dataclass(frozen=True)
class Places:
    """n places for one callout."""

    # Shape (n, 4): the corners of the text.
    boxes: Points
    # Shape (n, k): the dimension line, arc or leader.
    lines: Points
    # Shape (n, 2, 2): the extension lines.
    extensions: Points
    costs: Reals
    callout: Callable[[int], Callout]


def readable(direction: Points) -> Points:
    """The direction or its opposite, whichever reads from the bottom or the right."""
    flipped = (direction.real < -1e-9) | ((direction.real <= 1e-9) & (direction.imag < 0))
    return np.where(flipped, -direction, direction)


def _boxes(centers: Points, directions: Points | complex, widths: Reals | float) -> Points:
    # Descenders reach below the cap height, and the extra keeps neighbours apart.
    half = np.broadcast_to(np.asarray(widths) / 2 + 0.5, centers.shape)[:, None]
    corners = half * np.array([-1, 1, 1, -1]) + 1j * TEXT_HEIGHT * np.array([-0.72, -0.72, 0.62, 0.62])
    return np.asarray(centers[:, None] + corners * np.broadcast_to(directions, centers.shape)[:, None])


def _steps(start: float, stop: float) -> Reals:
    """Close together near the start, and wider apart further out."""
    steps = start + np.cumsum(np.minimum(1.5 + 0.07 * np.arange(400), 7)) - 1.5
    return np.asarray(steps[steps <= max(stop, start)])


def linear_places(
    text: str, choices: Sequence[tuple[complex, complex]], direction: complex | None, span: float
) -> Places:
    """`span` is the size of the drawing."""
    width = text_width(text, TEXT_HEIGHT)
    rows = []
    for start, end in choices:
        along = direction or (end - start) / abs(end - start)
        run = ((end - start) / along).real
        along, length = along * math.copysign(1, run), abs(run)
        low, high = sorted((0.0, ((end - start) / along).imag))
        away = _steps(6, span + REACH)
        offsets = np.concatenate([high + away, low - away, np.arange(low + 4, high - 4, 4.0)])
        room = (length - width) / 2 - ARROW
        if length < width + 1:
            variants = [(start, end, along, math.nan), (end, start, -along, math.nan)]
        else:
            shifts = [0.0] if room < 3 else [0, -room / 2, room / 2, -room, room]
            variants = [(start, end, along, shift) for shift in shifts]
        for first, last, unit, shift in variants:
            bases = start + along * 1j * offsets + (0 if first == start else along * length)
            rows.append(np.broadcast_arrays(first, last, unit, length + 0j, complex(shift), bases))
    starts, ends, units, lengths, shifts, bases = np.concatenate(rows, axis=1)
    lengths, outside = lengths.real, np.isnan(shifts.real)
    shifts = np.where(outside, lengths / 2 + TEXT_GAP + 0.5 + width / 2, shifts.real)
    reading = readable(units)
    centers = bases + units * (lengths / 2 + shifts) + reading * 1j * LIFT
    # In a narrow font the text may fit between the arrows after all, so that room is kept too.
    either = np.where(outside & (lengths > NARROW_FONT * width), lengths, 0)
    tails = np.where(lengths < 2 * ARROW + TEXT_GAP, 2 * ARROW, 0)
    reach = np.where(outside, lengths + TEXT_GAP + width, lengths + tails)
    extensions = np.stack([np.stack([starts, bases], 1), np.stack([ends, bases + units * lengths], 1)], 1)
    costs = 0.1 * np.abs(np.diff(extensions)).sum(axis=(1, 2)) + np.where(
        outside, 0, 4 * np.abs(shifts) / lengths
    )

    def callout(index: int) -> Linear:
        start, end, direction, base, center = (
            complex(it[index]) for it in (starts, ends, reading, bases, centers)
        )
        return Linear(start, end, direction, base, center, bool(outside[index]))

    boxes = _boxes(centers - units * either / 2, reading, width + either)
    return Places(
        boxes, np.stack([bases - units * tails, bases + units * reach], 1), extensions, costs, callout
    )


def angular_places(text: str, vertex: complex, start: complex, end: complex, span: float) -> Places:
    width = text_width(text, TEXT_HEIGHT)
    sweep = cmath.phase((end - vertex) / (start - vertex)) % math.tau
    radii = _steps(9, span + REACH)
    spokes = (start - vertex) / abs(start - vertex) * np.exp(1j * np.linspace(0, sweep, 25))
    arcs = vertex + radii[:, None] * spokes
    reading = complex(readable(spokes[12:13] * 1j)[0])
    # Straight text would run into the arc on its hollow side.
    centers = arcs[:, 12] + spokes[12] * LIFT
    boxes = _boxes(centers, reading, width)
    legs = np.minimum(radii[:, None] - ARROW, np.abs([start - vertex, end - vertex]))
    extensions = np.stack([vertex + legs * spokes[[0, -1]], arcs[:, [0, -1]]], axis=-1)
    costs = 0.1 * radii * (1 + sweep / 2) + 0.05 * np.abs(np.diff(extensions)).sum(axis=(1, 2))
    # A short arc has no room for its arrows, or for the text between its extension lines.
    costs += 1.5 * np.maximum(width + 2 - radii * sweep, 0)
    if (reading * 1j / spokes[12]).real < 0:
        # LibreCAD puts it there all the same, so that room is kept too, and a wide arc is a little better.
        boxes[:, 2:] -= spokes[12] * 2 * LIFT
        costs += 4 * np.maximum(np.hypot(radii - TEXT_GAP, width / 2.4) - radii, 0)

    def callout(index: int) -> Angular:
        return Angular(complex(arcs[index, 12]), complex(centers[index]), reading)

    return Places(boxes, arcs, extensions, costs, callout)


def label_places(text: str, anchor: complex, hole: float, span: float) -> Places:
    """A leader runs from the edge of the `hole`, of that radius, unless the text is close."""
    return _leader_places(text, anchor, hole, _steps(1, min(span, 150) + REACH), SPOKES)


def tag_places(text: str, anchor: complex, hole: float) -> Places:
    """The name of a hole, which stays near it."""
    return _leader_places(text, anchor, hole, _steps(1, 30), SPOKES)


def round_places(text: str, center: complex, start: complex, sweep: float) -> Places:
    """The size of an arc, on a leader that points at its center and is long enough for an arrow."""
    count, radius = math.ceil(abs(sweep) / math.radians(15)), abs(start - center)
    spokes = (start - center) / radius * np.exp(1j * sweep * (np.arange(count) + 0.5) / count)
    return _leader_places(text, center, radius, _steps(2 * ARROW, 50), spokes)


def _leader_places(text: str, anchor: complex, hole: float, lengths: Reals, ways: Points) -> Places:
    half = complex(text_width(text, TEXT_HEIGHT) / 2 + 0.7, TEXT_HEIGHT * 0.75)
    distances, spokes = (grid.ravel() for grid in np.meshgrid(lengths, ways))
    ends = anchor + spokes * (hole + distances)
    # The text lies beyond the leader's end, which touches its box.
    push = spokes / np.maximum(np.abs(spokes.real), np.abs(spokes.imag))
    centers = ends + push.real * half.real + 1j * push.imag * half.imag
    lines = np.stack([anchor + spokes * hole, ends], 1)

    def callout(index: int) -> Label:
        start, end = lines[index].tolist()
        return Label(complex(centers[index]), (start, end) if distances[index] > 3 else None)

    boxes = _boxes(centers, 1 + 0j, 2 * half.real - 1.4)
    return Places(boxes, lines, np.empty((len(ends), 0, 2), complex), 0.7 * distances.real, callout)


def balloon_places(count: int, anchor: complex, span: float) -> Places:
    """A row of balloons, which goes on from the one at the leader's end."""
    distances, spokes = (it.ravel() for it in np.meshgrid(_steps(5, min(span, 150) + REACH), SPOKES))
    ends = anchor + spokes * distances
    centers = ends + BALLOON * (spokes + np.sign(spokes.real) * (count - 1))
    half = complex(count * BALLOON + 0.6, BALLOON + 0.6)
    boxes = centers[:, None] + np.array([-half, half.conjugate(), half, -half.conjugate()])

    def callout(index: int) -> Label:
        return Label(complex(centers[index]), (anchor, complex(ends[index])))

    lines = np.stack([np.full_like(ends, anchor), ends], 1)
    return Places(boxes, lines, np.empty((len(ends), 0, 2), complex), 0.5 * distances, callout)
