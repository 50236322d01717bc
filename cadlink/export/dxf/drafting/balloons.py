"""Item numbers in the view: a balloon on each cut part, and a row of them at each joint."""

import numpy as np
import shapely
from ezdxf.layouts import Modelspace
from shapely.geometry.base import BaseGeometry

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
    # Shoes, keepers, cheeks and covers are not in the view, so they share the leader of their link.
    shown = [it for it in study.parts if it.kind in ("link", "base", "front")]
    shown += [it.parts[0] for it in bill_of(study) if it.row.kind == "cylinder"]
    fine = study.members.width / 50
    areas = [enclosed_area(posed(it, it.contours), fine) for it in shown]
    rows = []
    for part, area in zip(shown, areas, strict=True):
        others = shapely.union_all(
            [
                other
                for it, other in zip(shown, areas, strict=True)
                if it is not part and (it.body or not part.body)
            ]
        )
        point = _dot(area, [others] if part.body else [others.union(study.envelope), others], fine)
        attached = [it for it in study.parts if it.flat and part.body and it.body == part.body]
        rows.append((tuple(dict.fromkeys(numbers[it] for it in (part, *attached))), point))
    screws = set()
    for axis in axes_of(study):
        row = tuple(sorted({numbers[it] for it in axis.hardware}))
        # Of the like screws of one link, or of the frame, one has the balloons.
        if axis.name in study.linkage.joints or (row, axis.hardware[0].body) not in screws:
            rows.append((row, axis.at))
        if axis.name not in study.linkage.joints:
            screws.add((row, axis.hardware[0].body))
    return rows


def _dot(area: BaseGeometry, covers: list[BaseGeometry], fine: float) -> complex:
    """Well within the part and near its middle, and clear of the first cover that leaves room."""
    rooms = (area.difference(it).buffer(-3 * fine) for it in covers)
    room = next((it for it in rooms if not it.is_empty), area)
    core = room.buffer(-0.5 * shapely.maximum_inscribed_circle([room], fine)[0].length)
    return complex(as_points(shapely.shortest_line(room if core.is_empty else core, area.centroid))[0])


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
