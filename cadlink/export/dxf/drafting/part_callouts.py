"""Where the dimensions of a part stand: lengths in tiers about it, and all else where the arranger finds room.

All lengths are millimetres on paper.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from cadlink.core.arrays import Points
from cadlink.export.bill import shop_text
from cadlink.export.dxf.drafting import callouts
from cadlink.export.dxf.drafting.arrange import arrange
from cadlink.export.dxf.drafting.callouts import ARROW, LIFT, TEXT_GAP, TEXT_HEIGHT, Label, Linear
from cadlink.export.dxf.drafting.part_views import ABOVE, BELOW, LEFT, RIGHT, Length, PartView, Round
from cadlink.export.lettering import text_width
from cadlink.geometry.contour import Contour, bounds_of, box_about, joined, polygon_array, xy

FIRST_TIER, TIER = 9.0, 7.0
# How much a leader minds the text of a dimension, where a line counts as 1.
TEXT_WEIGHT = 12.0


@dataclass
class Tiers:
    """`lines` are what the dimensions draw, and `boxes` the corners of their texts."""

    placed: list[tuple[Length, Linear]]
    lines: list[Points]
    boxes: list[Points]
    low: complex
    high: complex


def shown_text(mark: Length | Round, units: str) -> str:
    sign = "" if isinstance(mark, Length) else "Ø" if mark.diameter else "R"
    return mark.text.replace("%%c", "Ø").replace("<>", sign + shop_text(mark.measure, units))


def tiers_of(view: PartView, scale: float, units: str) -> Tiers:
    """On each side from the shortest outward. Lengths that leave each other room share a tier."""
    low, high = (it * scale for it in bounds_of(view.contours))
    placed, lines, boxes = [], [], []
    for side in (BELOW, ABOVE, LEFT, RIGHT):
        along = RIGHT if side.imag else ABOVE
        edge = max((it / side).real for it in (low, high))
        lengths = sorted((it for it in view.lengths if it.side == side), key=lambda it: it.measure)
        stops = [(at * scale / along).real for it in lengths for at in (it.start, it.end)]
        taken: list[tuple[int, float, float]] = []
        for length in lengths:
            start, end = sorted((length.start * scale, length.end * scale), key=lambda it: (it / along).real)
            first, last = (start / along).real, (end / along).real
            width = text_width(shown_text(length, units), TEXT_HEIGHT)
            middle, outside = (first + last) / 2, last - first < width + 1
            tail = 2 * ARROW if last - first < 2 * ARROW + TEXT_GAP else -0.01
            if outside:
                # The text goes past the end where fewer extension lines cross it.
                reach = width + 2 * TEXT_GAP
                after = sum(last + 0.01 < it < last + reach for it in stops)
                before = sum(first - reach < it < first - 0.01 for it in stops)
                # Where that is even, a level length at the left end goes outward. An upright one would meet it there.
                outward = along == RIGHT and first < min(stops) + 0.01
                backward = before < after or (before == after and outward)
                middle = first - TEXT_GAP - 0.5 - width / 2 if backward else last + TEXT_GAP + 0.5 + width / 2
                start, end = (end, start) if backward else (start, end)
            span = min(first - tail, middle - width / 2), max(last + tail, middle + width / 2)
            tier = 1 + max((it for it, one, other in taken if one < span[1] and span[0] < other), default=-1)
            taken.append((tier, *span))
            line = side * (edge + FIRST_TIER + tier * TIER)
            text_at = line + along * (middle + 1j * LIFT)
            ends = [line + along * (it / along).real for it in (start, end)]
            placed.append((length, Linear(start, end, along, ends[0], text_at, outside)))
            lines.append(
                np.array([start, ends[0], line + along * span[0], line + along * span[1], ends[1], end])
            )
            half = complex(width / 2, 0.6 * TEXT_HEIGHT)
            boxes.append(text_at + along * np.array(Contour.box(-half, half).points))
    return Tiers(placed, lines, boxes, *box_about(np.concatenate([[low, high], *lines, *boxes])))


def labels_of(
    view: PartView, tiers: Tiers, scale: float, units: str, room: complex
) -> tuple[list[Label], complex, complex]:
    """Those of the tags and then of the rounds, and the corners of the view with them."""
    places = [callouts.tag_places(text, at * scale, radius * scale) for text, at, radius in view.tags]
    places += [
        callouts.round_places(
            shown_text(it, units), it.arc.center * scale, it.arc.start * scale, it.arc.sweep
        )
        for it in view.rounds
    ]
    if not places:
        return [], tiers.low, tiers.high
    rings = [it.flattened(0.1 / scale) * scale for it in view.contours]
    paths = [
        *tiers.lines,
        *(np.append(it, it[0]) for it in rings),
        *(np.array(it) * scale for it in view.center_lines),
    ]
    drawn = joined(np.array([shapely.LineString(xy(it)) for it in paths]))
    texts = shapely.union_all(polygon_array(tiers.boxes))
    found = arrange(
        places, [(drawn, 1.0), (texts, TEXT_WEIGHT)], shapely.Polygon(), tiers.low, tiers.high, room
    )
    return [it for it in found.callouts if isinstance(it, Label)], found.low, found.high
