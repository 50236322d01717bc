"""The whole drawing: a model space that is complete by itself, and a sheet that shows it to scale."""

from collections.abc import Sequence
from contextlib import suppress

from ezdxf.document import Drawing
from ezdxf.entities import Insert
from ezdxf.layouts import Paperspace

from cadlink.analysis.study import Study, Subject
from cadlink.core.errors import InputError
from cadlink.export.dxf.document import add_contours, new_document, pair, set_print_size, set_view
from cadlink.export.dxf.drafting.insets import blot_of, detail_panel, detail_view, position_views
from cadlink.export.dxf.drafting.layers import FITS_COLOR, add_layers
from cadlink.export.dxf.drafting.model_space import draw_view
from cadlink.export.dxf.drafting.notes import panels_of, title_of
from cadlink.export.dxf.drafting.panel import WIDTH, Panel
from cadlink.export.dxf.drafting.sheet_plan import GUTTER, Box, SheetPlan, border_of, plan_sheet
from cadlink.export.dxf.drafting.title_block import TitleBlock
from cadlink.export.dxf.drafting.view import View
from cadlink.geometry.contour import Contour, bounds_of, box_about

# The gaps between the view and the panels of model space, and about the view in its viewport, in mm on paper.
PANEL_DISTANCE = 10.0
VIEW_RIM = 2.5


def drawing(subject: Subject) -> Drawing:
    """Draws the three positions, with their dimensions and tables.

    Parameters
    ----------
    subject : Design or Project
        The mechanism. A project's `sheet` sets the paper, the scale and the title block.

    Returns
    -------
    ezdxf.document.Drawing
        Model space is at full size in the design's units. The layouts "Sheet 1" and so on are the paper.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> document = cadlink.drawing(cadlink.Project(design, sheet=cadlink.Sheet(size="A2")))
    >>> print(round(document.paperspace("Sheet 1").dxf.paper_width))
    594
    """
    study = Study.of(subject)
    view, panels = View(study), panels_of(study)
    title_block = TitleBlock(study.project.sheet.title_block)
    fields = title_block.checked_fields(study.project.sheet.fields)
    plan = plan_sheet(view, panels, title_block)
    room = detail_panel()
    if (blot := blot_of(view, plan.annotated.scale)) is not None:
        # A detail is not worth a refusal, a second page or a smaller scale.
        with suppress(InputError):
            other = plan_sheet(view, [room, *panels], title_block)
            plan = other if len(other.pages) == 1 and other.ratio >= plan.ratio else plan
    scale = plan.annotated.scale
    document = new_document(study.units)
    add_layers(document, scale)
    if study.worst and study.worst.verdict == "fits":
        document.layers.get("CLEARANCE").color = FITS_COLOR
    draw_view(document, view, plan.annotated)

    rim = VIEW_RIM / scale * (1 + 1j)
    shown = plan.annotated.low - rim, plan.annotated.high + rim
    regions = [corner for it in study.shown_obstacles for corner in bounds_of(it.region.contours)]
    set_view(document, *_panels_in_model(document, panels, box_about([*shown, *regions]), scale))

    block = title_block.define(document)
    document.layouts.rename("Layout1", "Sheet 1")
    for number, page in enumerate(plan.pages, 1):
        sheet = document.paperspace("Sheet 1") if number == 1 else document.layouts.new(f"Sheet {number}")
        sheet.page_setup(pair(plan.paper), (0, 0, 0, 0), "mm", name=plan.size.replace(" ", "_"))
        furniture = document.blocks.new(f"SHEET_{number}")
        if not title_block.has_border(plan.paper):
            add_contours(furniture, [Contour.box(*border_of(plan.paper))], layer="SHEET", lineweight=70)
        for panel, corner in page:
            panel.draw(furniture, corner, 1.0, "SHEET")
        _add_to_paper(sheet, furniture.name, 0j)
        insert = _add_to_paper(sheet, block.name, title_block.corner(border_of(plan.paper), plan.paper))
        title_block.fill(insert, block, _fields(study, plan, number), fields)
        if number == 1:
            insets = position_views(furniture, view, plan, shown)
            for panel, corner in page:
                if panel is room and blot is not None:
                    insets.append(detail_view(furniture, view, blot, corner, insets[0]))
            # The main view comes last, where programs look for it.
            for inset in reversed(insets):
                inset.add_viewport(sheet)
    set_print_size(document, plan.paper, study.units)
    return document


def _add_to_paper(sheet: Paperspace, block: str, at: complex) -> Insert:
    insert = sheet.add_blockref(block, pair(at), dxfattribs={"layer": "SHEET"})
    # LibreCAD would draw the sheet over the model. It alone skips an insert of no columns; others read one.
    # No public call of ezdxf takes that value.
    insert.dxf.unprotected_set("column_count", 0)
    return insert


def _fields(study: Study, plan: SheetPlan, page: int) -> dict[str, str]:
    return {
        "TITLE": title_of(study),
        "NAME": study.project.name,
        "TYPE": study.design.type,
        "UNITS": study.units,
        "SCALE": plan.scale_text,
        "SIZE": plan.size,
        "SHEET": f"{page} of {len(plan.pages)}",
    }


def _panels_in_model(document: Drawing, panels: Sequence[Panel], drawn: Box, scale: float) -> Box:
    """Below the view or beside it, whichever prints larger on a page. Returns the new extents."""
    size = (drawn[1] - drawn[0]) * scale
    choices = []
    for columns in (1, 2, 3, 4):
        tallest = next(it for it in range(10, 100_000, 5) if len(_columns(panels, it)) <= columns)
        packed = _columns(panels, tallest)
        width = len(packed) * (WIDTH + 2 * GUTTER) - 2 * GUTTER
        height = max(sum(panel.height + GUTTER for panel in column) for column in packed)
        for corner in (-1j * PANEL_DISTANCE, size + PANEL_DISTANCE):
            low, high = box_about([0j, size, corner, corner + complex(width, -height)])
            choices.append((max((high - low).real / 2**0.5, (high - low).imag), corner, packed, low, high))
    _, corner, packed, low, high = min(choices, key=lambda choice: choice[0])
    for number, column in enumerate(packed):
        at = corner + number * (WIDTH + 2 * GUTTER)
        for panel in column:
            panel.draw(document.modelspace(), drawn[0] + at / scale, scale, "NOTES")
            at -= 1j * (panel.height + GUTTER)
    return drawn[0] + (low - 1 - 1j) / scale, drawn[0] + (high + 1 + 1j) / scale


def _columns(panels: Sequence[Panel], tallest: float) -> list[list[Panel]]:
    columns: list[list[Panel]] = []
    for panel in panels:
        if not columns or sum(it.height + GUTTER for it in columns[-1]) + panel.height > tallest:
            columns.append([])
        columns[-1].append(panel)
    return columns
