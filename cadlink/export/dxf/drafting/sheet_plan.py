"""Chooses the paper, where the panels go, and the largest standard scale at which the view fits."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cadlink.analysis.options import paper_sizes, scale_ratio
from cadlink.core.errors import InputError
from cadlink.core.units import MM_PER_UNIT, number_text
from cadlink.export.dxf.drafting.panel import WIDTH, Panel
from cadlink.export.dxf.drafting.title_block import TitleBlock
from cadlink.export.dxf.drafting.view import Annotated, View

# In mm: the border from the paper's left edge and from the others, and the room between things.
BINDING_MARGIN = 20.0
MARGIN = 10.0
GUTTER = 3.0
# The view keeps this share of the sheet; else the panels go to a sheet of their own.
LEAST_VIEW_SHARE = 0.4
# A mechanism that spans less of the view than this goes on larger paper, unless the size is given.
LEAST_FILL, LEAST_FILL_APART = 0.5, 0.9
# Callouts need about this much beyond the mechanism, in mm.
LEAST_CALLOUT_ROOM = 8.0
# In mm: what a view of one position needs above it for its caption, and about it.
CAPTION = 5.0

Box = tuple[complex, complex]
Page = list[tuple[Panel, complex]]


@dataclass(frozen=True)
class SheetPlan:
    size: str
    paper: complex
    # Each panel with its upper left corner. The first page also has the view.
    pages: list[Page]
    window: Box
    # The window, or its part for each position.
    cells: list[Box]
    ratio: float
    annotated: Annotated

    @property
    def scale_text(self) -> str:
        return scale_text(self.ratio)


def scale_text(ratio: float) -> str:
    return f"{number_text(ratio)}:1" if ratio >= 1 else f"1:{number_text(1 / ratio)}"


def border_of(paper: complex) -> Box:
    return complex(BINDING_MARGIN, MARGIN), paper - MARGIN * (1 + 1j)


def _fill(panels: Sequence[Panel], inner: Box, title: Box, columns: int, top: float) -> Page:
    """As many panels as fit below `top`, in order, in that many columns at the right of the sheet."""
    page: Page = []
    for column in range(columns):
        x, y = inner[1].real - (columns - column) * (WIDTH + GUTTER) + GUTTER, top
        floor = title[1].imag + GUTTER if x + WIDTH > title[0].real else inner[0].imag
        while len(page) < len(panels) and y - panels[len(page)].height >= floor:
            page.append((panels[len(page)], complex(x, y)))
            y -= page[-1][0].height + GUTTER
    return page


def _layouts(
    panels: Sequence[Panel], paper: complex, title_block: TitleBlock
) -> list[tuple[list[Page], Box]]:
    """The ways to share the sheet: the pages of panels, and the window left for the view."""
    (low, high), title = title_block.areas(border_of(paper), paper)
    inner = low, high = low + GUTTER * (1 + 1j), high - GUTTER * (1 + 1j)
    most = int(((high - low).real + GUTTER) // (WIDTH + GUTTER))

    def windows(pages: list[Page]) -> list[tuple[list[Page], Box]]:
        left = min([title[0].real, *(corner.real for _, corner in pages[0])]) - GUTTER
        top = max([title[1].imag, *(corner.imag for _, corner in pages[0])]) + GUTTER
        return [(pages, (complex(low.real, top), high)), (pages, (low, complex(left, high.imag)))]

    found = []
    for columns in range(1, most + 1):
        tops = (top for top in range(int(title[1].imag), int(high.imag) + 1))
        page = next(
            (it for top in tops if len(it := _fill(panels, inner, title, columns, top)) == len(panels)), None
        )
        found += windows([page]) if page else []
    found = [it for it in found if _area(it[1]) >= LEAST_VIEW_SHARE * _area(inner)]
    if found:
        return found
    pages: list[Page] = [[]]
    while rest := panels[sum(map(len, pages)) :]:
        pages.append(_fill(rest, inner, title, most, high.imag))
        if not pages[-1]:
            raise InputError("the title block leaves no room for the tables; choose a larger sheet.size")
    return windows(pages)


def _area(box: Box) -> float:
    size = box[1] - box[0]
    return max(size.real, 0) * max(size.imag, 0)


def _cells(window: Box, bare: complex) -> list[Box]:
    """For three views: in a row, in a column or in two of each, whichever shows them largest."""

    def grid(columns: int, rows: int) -> list[Box]:
        size = complex((window[1] - window[0]).real / columns, (window[1] - window[0]).imag / rows)
        lows = (
            complex(size.real * (it % columns), size.imag * (rows - 1 - it // columns)) for it in range(3)
        )
        return [(window[0] + it + CAPTION / 2, window[0] + it + size - CAPTION * (0.5 + 1.5j)) for it in lows]

    def zoom(cells: list[Box]) -> float:
        size = cells[0][1] - cells[0][0]
        return min(size.real / bare.real, size.imag / bare.imag)

    return max((grid(*it) for it in ((3, 1), (1, 3), (2, 2))), key=zoom)


def standard_ratios() -> Iterator[float]:
    """ISO 5455, from the largest down."""
    for power in range(12, -13, -1):
        yield from (step * 10.0**power for step in (5, 2, 1))


def plan_sheet(view: View, panels: Sequence[Panel], title_block: TitleBlock) -> SheetPlan:
    sheet, unit = view.study.project.sheet, MM_PER_UNIT[view.study.units]
    sizes = [sheet.size] if sheet.size else title_block.paper_choices(inches=view.study.units == "in")
    layouts = {size: _layouts(panels, complex(*paper_sizes()[size]), title_block) for size in sizes}
    bare = (view.bounds[1] - view.bounds[0]) * unit

    def cells(window: Box) -> list[Box]:
        return _cells(window, bare) if view.apart else [window]

    def size_of(window: Box) -> complex:
        low, high = cells(window)[0]
        return high - low

    def spare(window: Box, extent: complex) -> float:
        room = size_of(window) - extent
        return min(room.real, room.imag)

    def attempt(size: str, ratio: float) -> SheetPlan | None:
        for pages, window in sorted(layouts[size], key=lambda it: -spare(it[1], bare * ratio))[:2]:
            if spare(window, bare * ratio) >= LEAST_CALLOUT_ROOM:
                annotated = view.annotated(ratio * unit, size_of(window))
                if spare(window, (annotated.high - annotated.low) * ratio * unit) >= 0:
                    return SheetPlan(
                        size, complex(*paper_sizes()[size]), pages, window, cells(window), ratio, annotated
                    )
        return None

    # Left to choose, the paper is the first that holds everything on one page.
    single = [size for size in sizes if len(layouts[size][0][0]) == 1] or sizes
    if sheet.scale:
        ratio = scale_ratio(sheet.scale)
        if plan := next(filter(None, (attempt(size, ratio) for size in single)), None):
            return plan
        raise InputError(
            f"at a scale of {sheet.scale} the drawing does not fit on {single[-1]}: the mechanism alone is "
            f"{bare.real * ratio:.0f} × {bare.imag * ratio:.0f} mm. Leave out sheet.scale, or choose a larger size"
        )

    def largest(size: str) -> SheetPlan | None:
        ratios = itertools.takewhile(lambda ratio: abs(bare) * ratio >= 10, standard_ratios())
        return next(filter(None, (attempt(size, ratio) for ratio in ratios)), None)

    for size, larger in itertools.zip_longest(single, single[1:]):
        if plan := largest(size):
            window = size_of(plan.window)
            # Standard scales lie far apart, and the next paper may take the next one.
            # A bill of materials that has taken larger paper already does not take the next too.
            grown = view.study.project.hardware and size != sizes[0]
            if (
                larger
                and not grown
                and max(bare.real / window.real, bare.imag / window.imag) * plan.ratio
                < (LEAST_FILL_APART if view.apart else LEAST_FILL)
            ):
                return max(plan, largest(larger) or plan, key=lambda it: it.ratio)
            return plan
    raise InputError(f"the drawing does not fit on {single[-1]} at any scale; choose a larger sheet.size")
