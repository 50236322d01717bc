"""The drawing of one made part. Its model space holds the whole page about the part, which is at full size."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ezdxf.document import Drawing
from ezdxf.layouts import Modelspace

from cadlink.analysis.options import paper_sizes
from cadlink.analysis.study import Study
from cadlink.analysis.summary import plain
from cadlink.core.errors import InputError
from cadlink.core.units import MM_PER_UNIT
from cadlink.export.bill import Item, bill_of, shop_decimals, shop_text
from cadlink.export.dxf.document import (
    add_contours,
    add_hatch,
    add_text,
    new_document,
    pair,
    set_print_size,
    set_view,
)
from cadlink.export.dxf.drafting.callouts import TEXT_HEIGHT, Label
from cadlink.export.dxf.drafting.cut_part import cut_part
from cadlink.export.dxf.drafting.dimensions import add_dimension_style, add_linear, add_round
from cadlink.export.dxf.drafting.layers import add_layers
from cadlink.export.dxf.drafting.notes import title_of
from cadlink.export.dxf.drafting.panel import HEADING, TEXT, WIDTH, Panel, pairs, paragraphs, tables
from cadlink.export.dxf.drafting.part_callouts import Tiers, labels_of, shown_text, tiers_of
from cadlink.export.dxf.drafting.part_views import PartDrawing, PartView
from cadlink.export.dxf.drafting.sheet_plan import MARGIN, Box, scale_text, standard_ratios
from cadlink.export.dxf.drafting.turned_part import turned_part
from cadlink.export.lettering import shortened
from cadlink.export.parts_list import free_file
from cadlink.geometry.contour import Contour, bounds_of

LAYERS = {
    "OUTLINE": (7, "Continuous", 50),
    "CENTERLINES": (8, "CENTER2", 18),
    "DIMENSIONS": (7, "Continuous", 18),
    "NOTES": (7, "Continuous", 18),
    "SHEET": (7, "Continuous", 25),
    "VIEWPORTS": (8, "Continuous", 18),
}
# In mm on paper: between panels, between views, and the least height of the room for the views.
GUTTER = 2.4
BETWEEN_VIEWS = 10.0
LEAST_WINDOW = 70.0


@dataclass(frozen=True)
class PartSheet:
    """`origin` is the paper's lower left corner in the model, and `scale` is mm on paper per unit of the model."""

    name: str
    document: Drawing
    paper: complex
    origin: complex
    scale: float


@dataclass(frozen=True)
class _Placed:
    view: PartView
    tiers: Tiers
    labels: list[Label]
    low: complex
    high: complex


def drawing_files(study: Study) -> dict[str, Item]:
    """The cut and the turned items, by the file name of their drawing."""
    files: dict[str, Item] = {}
    for item in (it for it in bill_of(study) if it.made != "bought"):
        cut_file = item.row.file.removeprefix("parts/").removesuffix(".dxf")
        files[free_file("part-drawings", cut_file or item.parts[0].name.replace(" ", "-"), ".dxf", files)] = (
            item
        )
    return files


def part_sheet(study: Study, item: Item) -> PartSheet:
    """On the smallest paper that holds its table, at the largest standard scale."""
    part, unit = item.parts[0], MM_PER_UNIT[study.units]
    drawing = cut_part(study, part, item.row.file) if part.flat else turned_part(study.units, part)
    if part.note:
        drawing.notes.insert(0, f"{part.note[0].upper()}{part.note[1:]}.")
    table = tables(*drawing.table) if drawing.table else []
    for size in (it for it in paper_sizes() if it.startswith("ANSI") == (study.units == "in")):
        paper = complex(*paper_sizes()[size])
        windows = list(_windows(paper, _height(table), _height(_title(study, item, drawing, 1, size))))
        for ratio, window in itertools.product(standard_ratios(), windows):
            if placed := _fitted(drawing.views, ratio * unit, window[1] - window[0], study.units):
                panels = table, _title(study, item, drawing, ratio, size)
                document, origin = _page(study.units, size, ratio * unit, placed, window, panels)
                return PartSheet(plain(item.row.name), document, paper, origin, ratio * unit)
    raise InputError(f"the table of holes of the {item.row.name} fits on no paper")


def _title(study: Study, item: Item, drawing: PartDrawing, ratio: float, size: str) -> list[Panel]:
    part, units = item.parts[0], study.units

    def short(text: str) -> str:
        return shortened(plain(text), TEXT, WIDTH - 25)

    rows = [
        ("item", str(item.number)),
        ("quantity", str(item.row.quantity)),
        ("material", short(item.material) or "your choice"),
        ("thickness", f"{shop_text(part.thickness, units)} {units}") if part.flat else ("made", "turned"),
        ("tolerance", _general_tolerance(study)),
        ("units", units),
        ("scale", f"{scale_text(ratio)} on {size}"),
        ("part of", short(title_of(study))),
    ]
    return [
        *paragraphs("Notes", drawing.notes),
        *pairs(shortened(plain(item.row.name), HEADING, WIDTH), rows),
    ]


def _general_tolerance(study: Study) -> str:
    if study.project.tolerances and (general := study.project.tolerances.general):
        return f"ISO 2768-{general}"
    return "±0.010 in" if study.units == "in" else "ISO 2768-m"


def _height(panels: Sequence[Panel]) -> float:
    return sum(it.height + GUTTER for it in panels)


def _windows(paper: complex, table: float, title: float) -> Iterator[Box]:
    """The room for the views: above the table and the title block, or above one and beside the other."""
    low, high = (MARGIN + GUTTER) * (1 + 1j), paper - (MARGIN + GUTTER) * (1 + 1j)
    if table <= (high - low).imag:
        for window in (
            (low + 1j * max(table, title), high),
            (low + WIDTH + GUTTER + 1j * title, high),
            (low + 1j * table, high - WIDTH - GUTTER),
        ):
            if (window[1] - window[0]).imag >= LEAST_WINDOW:
                yield window


def _fitted(views: Sequence[PartView], scale: float, room: complex, units: str) -> list[_Placed] | None:
    def fits(boxes: Sequence[Box]) -> bool:
        width = sum((high - low).real + BETWEEN_VIEWS for low, high in boxes) - BETWEEN_VIEWS
        height = max(high.imag for _, high in boxes) - min(low.imag for low, _ in boxes)
        return width <= room.real and height <= room.imag

    if not fits([(low * scale, high * scale) for low, high in (bounds_of(it.contours[:1]) for it in views)]):
        return None
    tiers = [tiers_of(it, scale, units) for it in views]
    if not fits([(it.low, it.high) for it in tiers]):
        return None
    placed = [
        _Placed(view, it, *labels_of(view, it, scale, units, room))
        for view, it in zip(views, tiers, strict=True)
    ]
    return placed if fits([(it.low, it.high) for it in placed]) else None


def _page(
    units: str,
    size: str,
    scale: float,
    placed: Sequence[_Placed],
    window: Box,
    panels: Sequence[Sequence[Panel]],
) -> tuple[Drawing, complex]:
    """With the paper's lower left corner in the model. `panels` are the left and the right column."""
    document, paper = new_document(units), complex(*paper_sizes()[size])
    add_layers(document, scale, LAYERS)
    add_dimension_style(document, scale, shop_decimals(units))
    model, left = document.modelspace(), placed[0].low.real
    for it in placed:
        _draw(model, it, (left - it.low.real) / scale, scale, units)
        left += (it.high - it.low).real + BETWEEN_VIEWS
    middle = complex(
        placed[0].low.real + left - BETWEEN_VIEWS,
        min(it.low.imag for it in placed) + max(it.high.imag for it in placed),
    )
    origin = (middle - sum(window)) / 2 / scale
    border = Contour.box(MARGIN * (1 + 1j), paper - MARGIN * (1 + 1j))
    add_contours(model, [border.placed(origin, 1 / scale)], layer="SHEET", lineweight=70)
    for column, x in zip(panels, (MARGIN + GUTTER, paper.real - MARGIN - GUTTER - WIDTH), strict=True):
        for number, panel in enumerate(column):
            panel.draw(model, origin + complex(x, MARGIN + _height(column[number:])) / scale, scale, "NOTES")
    set_view(document, origin, origin + paper / scale)
    document.layouts.rename("Layout1", "Sheet 1")
    sheet = document.paperspace("Sheet 1")
    sheet.page_setup(pair(paper), (0, 0, 0, 0), "mm", name=size.replace(" ", "_"))
    sheet.add_viewport(
        pair(paper / 2),
        pair(paper),
        pair(origin + paper / 2 / scale),
        paper.imag / scale,
        dxfattribs={"layer": "VIEWPORTS"},
    )
    set_print_size(document, paper, units)
    return document, origin


def _draw(model: Modelspace, placed: _Placed, shift: complex, scale: float, units: str) -> None:
    view = placed.view
    add_contours(model, [it.placed(shift) for it in view.contours], layer="OUTLINE")
    for contour in view.hatched:
        add_hatch(model, [contour.placed(shift)], 2 / scale, layer="OUTLINE", lineweight=18)
    for layer, lines in (("OUTLINE", view.lines), ("CENTERLINES", view.center_lines)):
        for start, end in lines:
            model.add_line(pair(start + shift), pair(end + shift), dxfattribs={"layer": layer})
    for length, callout in placed.tiers.placed:
        start, end = sorted((length.start, length.end), key=lambda it: abs(it * scale - callout.start))
        add_linear(model, callout, (start + shift, end + shift), length.text, shift, scale)
    for (text, _, _), label in zip(view.tags, placed.labels, strict=False):
        add_text(model, text, shift + label.text_at / scale, TEXT_HEIGHT / scale, "CENTER", layer="NOTES")
        if label.leader:
            start, end = (shift + it / scale for it in label.leader)
            model.add_line(pair(start), pair(end), dxfattribs={"layer": "NOTES"})
    for mark, label in zip(view.rounds, placed.labels[len(view.tags) :], strict=True):
        add_round(model, label, mark.arc.center, shown_text(mark, units), scale, diameter=mark.diameter)
