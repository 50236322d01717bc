"""Item numbers in the view: a balloon on each cut part, and a row of them at each joint."""

import numpy as np
import shapely
from ezdxf.layouts import Modelspace

from cadlink.analysis.study import Study
from cadlink.export.assembly_order import FirstPosition, axes_of
from cadlink.export.bill import bill_of, item_numbers
from cadlink.export.dxf.document import add_polyline, add_text, pair
from cadlink.export.dxf.drafting.callouts import BALLOON, Label
from cadlink.geometry.contour import as_points, enclosed_area

LAYER = "BALLOONS"
# In mm on paper.
NUMBER_HEIGHT = 2.5
DOT = 0.9


def balloon_rows(study: Study) -> list[tuple[tuple[int, ...], complex]]:
    """The item numbers on each leader, and the point at position 1 from which it runs."""
    if not study.project.hardware:
        return []
    numbers, posed = item_numbers(study), FirstPosition(study)
    # Shoes, keepers and cheeks are not in the view, so they share the leader of their link.
    shown = [it for it in study.parts if it.kind in ("link", "base", "front")]
    shown += [it.parts[0] for it in bill_of(study) if it.row.kind == "cylinder"]
    fine = study.members.width / 50
    areas = [enclosed_area(posed(it, it.contours), fine) for it in shown]
    rows = []
    for part, area in zip(shown, areas, strict=True):
        others = [
            other
            for it, other in zip(shown, areas, strict=True)
            if it is not part and (it.body or not part.body)
        ]
        alone = area.difference(shapely.union_all([*others, *([] if part.body else [study.envelope])]))
        for choice in (alone, area.difference(shapely.union_all(others)), area):
            if not (room := choice.buffer(-3 * fine)).is_empty:
                break
        point = as_points(shapely.maximum_inscribed_circle(area if room.is_empty else room, fine))[0]
        attached = [it for it in study.parts if it.flat and part.body and it.body == part.body]
        rows.append((tuple(dict.fromkeys(numbers[it] for it in (part, *attached))), complex(point)))
    screws = set()
    for axis in axes_of(study):
        row = tuple(sorted({numbers[it] for it in axis.hardware}))
        # Of the like screws of one link, or of the frame, one has the balloons.
        if axis.name in study.linkage.joints or (row, axis.hardware[0].body) not in screws:
            rows.append((row, axis.at))
        if axis.name not in study.linkage.joints:
            screws.add((row, axis.hardware[0].body))
    return rows


def draw_balloons(
    model: Modelspace, items: tuple[int, ...], label: Label, origin: complex, scale: float
) -> None:
    assert label.leader and model.doc
    if LAYER not in model.doc.layers:
        model.doc.layers.add(LAYER, color=7, lineweight=18)
    start, end = (origin + it / scale for it in label.leader)
    model.add_line(pair(start), pair(end), dxfattribs={"layer": LAYER})
    half = DOT / 4 / scale
    add_polyline(model, [start - half, start + half], [1, 1], True, layer=LAYER, const_width=2 * half)
    offsets = 2 * BALLOON * (np.arange(len(items)) - (len(items) - 1) / 2)
    for number, offset in zip(items, offsets.tolist(), strict=True):
        center = origin + (label.text_at + offset) / scale
        model.add_circle(pair(center), BALLOON / scale, dxfattribs={"layer": LAYER})
        add_text(model, str(number), center, NUMBER_HEIGHT / scale, "CENTER", layer=LAYER)
