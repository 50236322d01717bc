"""The sheet's further views of model space: a position by itself, and an enlarged detail."""

from collections.abc import Iterable
from dataclasses import dataclass

import shapely
from ezdxf.layouts import BaseLayout, Paperspace

from cadlink.analysis.summary import position_rows
from cadlink.core.units import MM_PER_UNIT
from cadlink.export.dxf.document import add_text, pair
from cadlink.export.dxf.drafting import balloons, callouts
from cadlink.export.dxf.drafting.arrange import arrange
from cadlink.export.dxf.drafting.callouts import Label
from cadlink.export.dxf.drafting.panel import HEADING, HEADING_ROOM, WIDTH, Panel
from cadlink.export.dxf.drafting.sheet_plan import CAPTION, Box, SheetPlan, scale_text, standard_ratios
from cadlink.export.dxf.drafting.view import View
from cadlink.geometry.contour import xy

# In mm on paper: the height of a detail, the least width of a link in it, and the width below which a block or a
# slider merges with a pivot beside it.
DETAIL_HEIGHT, DETAIL_WIDTH, BLOT_WIDTH = 56.0, 7.5, 7.0
# In widths of a link: so near is beside.
BESIDE = 2.5
ANNOTATIONS = ("NOTES", "DIMENSIONS", "CLEARANCE", "LOADS", "DRIVE", balloons.LAYER)


@dataclass(frozen=True)
class Inset:
    """It shows the `model` box about the `center` on paper, at `scale` mm for a unit, with some of the `positions`."""

    model: Box
    center: complex
    scale: float
    positions: tuple[int, ...] = (1, 2, 3)
    annotated: bool = False

    def on_paper(self, point: complex) -> complex:
        return self.center + (point - sum(self.model) / 2) * self.scale

    def add_viewport(self, sheet: Paperspace) -> None:
        size = self.model[1] - self.model[0]
        viewport = sheet.add_viewport(
            center=pair(self.center),
            size=pair(size * self.scale),
            view_center_point=pair(sum(self.model) / 2),
            view_height=size.imag,
            dxfattribs={"layer": "VIEWPORTS"},
        )
        # The viewport is locked, so that a turn of the mouse wheel does not change the scale.
        viewport.dxf.flags |= 0x4000
        hidden = [f"POSITION_{it}" for it in (1, 2, 3) if it not in self.positions]
        hidden += [] if self.annotated else [*ANNOTATIONS, "CENTERLINES"]
        viewport.frozen_layers = [it for it in hidden if sheet.doc and it in sheet.doc.layers]

    def name_joints(self, paper: BaseLayout, view: View) -> None:
        """On the paper, since the names in model space are placed and sized for the main view."""
        (low, high), scale = self.model, self.scale
        size, window = (high - low) * scale, shapely.box(*xy([0, (high - low) * scale]).ravel())
        named = [
            (text, at, hole)
            for text, point, hole, _ in view.joint_labels(scale, self.positions)
            if window.intersects(shapely.Point(pair(at := (point - low) * scale)))
        ]
        places = [callouts.tag_places(text, at, hole * scale) for text, at, hole in named]
        drawn = [(it.intersection(window), weight) for it, weight in view.drawn(scale, low, self.positions)]
        found = arrange(places, drawn, shapely.Polygon(), 0j, size, size)
        for (text, _, _), label in zip(named, found.callouts, strict=True):
            assert isinstance(label, Label)
            add_text(
                paper, text, self.on_paper(low) + label.text_at, callouts.TEXT_HEIGHT, "CENTER", layer="SHEET"
            )
            if label.leader:
                start, end = (pair(self.on_paper(low) + it) for it in label.leader)
                paper.add_line(start, end, dxfattribs={"layer": "SHEET", "lineweight": 18})


def position_views(paper: BaseLayout, view: View, plan: SheetPlan, shown: Box) -> list[Inset]:
    """One that holds all three positions, or one for each under its caption."""
    scale, centers = plan.annotated.scale, [sum(it) / 2 for it in plan.cells]
    if not view.apart:
        return [Inset(shown, centers[0], scale, annotated=True)]
    insets = []
    for number, (center, (_, text)) in enumerate(
        zip(centers, position_rows(view.study.design), strict=True), 1
    ):
        insets.append(inset := Inset(shown, center, scale, (number,), annotated=number == 1))
        above = center + 0.5j * ((shown[1] - shown[0]).imag * scale + CAPTION)
        add_text(paper, f"{number}: {text}", above, HEADING, "CENTER", layer="SHEET")
        if number > 1:
            inset.name_joints(paper, view)
    return insets


def blot_of(view: View, scale: float) -> complex | None:
    """Where a block or a slider stands so near a pivot that their lines merge at this scale."""
    linkage, width = view.study.linkage, view.study.members.width
    sliding = [
        joint for it in linkage.bodies.values() if it.kind in ("block", "slider") for joint in it.joints
    ]
    pairs: Iterable[tuple[complex, complex]] = (
        (view.joints[pivot][0], at)
        for pivot in linkage.fixed
        for joint in sliding
        for at in view.joints[joint]
    )
    near = min(pairs, key=lambda it: abs(it[0] - it[1]), default=None)
    if view.apart or near is None or width * scale > BLOT_WIDTH or abs(near[0] - near[1]) > BESIDE * width:
        return None
    return sum(near) / 2


def detail_panel() -> Panel:
    """It only keeps the room. Its heading is written when the scale is known."""
    return Panel(HEADING_ROOM + DETAIL_HEIGHT)


def detail_view(paper: BaseLayout, view: View, blot: complex, corner: complex, main: Inset) -> Inset:
    """In the panel whose upper left `corner` is given. A frame in the main view shows what it holds."""
    unit, width = MM_PER_UNIT[view.study.units], view.study.members.width
    least = max(DETAIL_WIDTH / width, 1.9 * main.scale) / unit
    ratio = min(it for it in standard_ratios() if it >= least)
    size, scale = complex(WIDTH, DETAIL_HEIGHT), ratio * unit
    half = complex(0.7 * WIDTH, DETAIL_HEIGHT) / 2 / scale
    inset = Inset((blot - half, blot + half), corner - 1j * HEADING_ROOM + size.conjugate() / 2, scale)
    Panel.headed(f"Detail of the framed part, {scale_text(ratio)}").draw(paper, corner, 1.0, "SHEET")
    for it in (inset, main):
        corners = (it.on_paper(blot + way) for way in (half, -half.conjugate(), -half, half.conjugate()))
        paper.add_lwpolyline(map(pair, corners), close=True, dxfattribs={"layer": "SHEET", "lineweight": 13})
    inset.name_joints(paper, view)
    return inset
