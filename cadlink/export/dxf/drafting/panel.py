"""Tables and other boxes of the sheet as data, so that model space and paper space show the same ones.

Lengths are mm on paper. A panel's origin is its upper left corner.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ezdxf.layouts import BaseLayout

from cadlink.analysis.summary import plain
from cadlink.export.dxf.document import add_contours, add_hatch, add_text, pair
from cadlink.export.dxf.drafting.layers import LAYERS, ON_PAPER
from cadlink.export.lettering import text_width, wrapped
from cadlink.geometry.contour import Contour

WIDTH = 126.0
TEXT = 2.5
HEADING = 3.0
HEADING_ROOM = 6.0
LINE_PITCH = 4.0
ROW_PADDING = 0.7
CELL_PADDING = 1.3
# A longer table goes on in another panel, so that every panel fits the smallest sheet.
TALLEST = 125.0


@dataclass
class Panel:
    height: float = 0.0
    # Each text with its point, height and alignment.
    texts: list[tuple[str, complex, float, str]] = field(default_factory=list)
    # Each line's start and end, and the layer whose look it has, if any.
    lines: list[tuple[complex, complex, str | None]] = field(default_factory=list)
    # Each box's outline, and whether it is hatched.
    boxes: list[tuple[Contour, bool]] = field(default_factory=list)

    @classmethod
    def headed(cls, heading: str) -> "Panel":
        return cls(HEADING_ROOM, [(heading, -0.45j * HEADING_ROOM, HEADING, "LEFT")])

    def rule(self, start: complex, end: complex) -> None:
        self.lines.append((start, end, None))

    def draw(self, layout: BaseLayout, origin: complex, scale: float, layer: str) -> None:
        """`scale` is mm on paper per unit of the layout."""
        for text, point, height, align in self.texts:
            add_text(layout, text, origin + point / scale, height / scale, align, layer=layer)
        for start, end, like in self.lines:
            style: dict[str, object] = {"layer": layer, "lineweight": 18}
            if like:
                assert layout.doc
                (_, linetype, weight), color = LAYERS[like], layout.doc.layers.get(like).color
                suffix = ON_PAPER if layer == "SHEET" and linetype != "Continuous" else ""
                style |= {"color": color, "linetype": linetype + suffix, "lineweight": weight}
            layout.add_line(pair(origin + start / scale), pair(origin + end / scale), dxfattribs=style)
        for box, hatched in self.boxes:
            placed = box.placed(origin, 1 / scale)
            add_contours(layout, [placed], layer=layer, lineweight=35)
            if hatched:
                add_hatch(layout, [placed], 1.6 / scale, layer=layer, lineweight=18)


def paragraphs(heading: str, texts: Sequence[str]) -> list[Panel]:
    panels = [Panel.headed(heading)]
    for text in texts:
        for line in wrapped(plain(text), TEXT, WIDTH):
            if panels[-1].height > TALLEST:
                panels.append(Panel())
            panels[-1].texts.append((line, -1j * (panels[-1].height + LINE_PITCH / 2), TEXT, "LEFT"))
            panels[-1].height += LINE_PITCH
        panels[-1].height += ROW_PADDING
    return panels


def pairs(heading: str, rows: Sequence[tuple[str, str]]) -> list[Panel]:
    """Names and values, two to a row where both are short enough."""
    panel = Panel.headed(heading)
    rest = list(rows)
    while rest and panel.height <= TALLEST:
        short = [text_width(name + value, TEXT) + 4 * CELL_PADDING <= WIDTH / 2 for name, value in rest[:2]]
        count = 2 if short == [True, True] else 1
        cells, rest = rest[:count], rest[count:]
        top, bottom = -1j * panel.height, -1j * (panel.height + LINE_PITCH + ROW_PADDING)
        for column, (name, value) in enumerate(cells):
            left, right = WIDTH * column / count, WIDTH * (column + 1) / count
            y = (top + bottom) / 2 + 0.1j
            panel.texts += [
                (name, left + CELL_PADDING + y, TEXT, "LEFT"),
                (value, right - CELL_PADDING + y, TEXT, "RIGHT"),
            ]
            panel.rule(right + top, right + bottom)
        panel.rule(top, WIDTH + top)
        panel.height += LINE_PITCH + ROW_PADDING
    panel.rule(-1j * HEADING_ROOM, -1j * panel.height)
    panel.rule(-1j * panel.height, WIDTH - 1j * panel.height)
    return [panel, *pairs(heading, rest)] if rows else []


def _natural_widths(rows: Sequence[Sequence[str]]) -> list[float]:
    return [
        max(text_width(cell, TEXT) for cell in column) + 2 * CELL_PADDING
        for column in zip(*rows, strict=True)
    ]


def tables(heading: str, rows: Sequence[Sequence[str]], aligns: str) -> list[Panel]:
    """`aligns` has L or R for each column. Where room is short, the widest columns wrap."""
    rows = [[plain(cell) for cell in row] for row in rows]
    widths = _natural_widths(rows)
    while sum(widths) > WIDTH:
        widths[widths.index(max(widths))] -= 0.5
    widths = [width + (WIDTH - sum(widths)) / len(widths) for width in widths]
    edges = [sum(widths[:column]) for column in range(len(widths) + 1)]
    panels = [Panel.headed(heading)]
    for row in rows:
        cells = [
            wrapped(cell, TEXT, width - 2 * CELL_PADDING) for cell, width in zip(row, widths, strict=True)
        ]
        if panels[-1].height > TALLEST:
            panels.append(Panel.headed(f"{heading}, continued"))
        panel = panels[-1]
        for column, lines in enumerate(cells):
            left = aligns[column] == "L"
            x = edges[column] + CELL_PADDING if left else edges[column + 1] - CELL_PADDING
            for number, line in enumerate(lines):
                y = panel.height + ROW_PADDING / 2 + (number + 0.47) * LINE_PITCH
                if line:
                    panel.texts.append((line, complex(x, -y), TEXT, "LEFT" if left else "RIGHT"))
        panel.rule(-1j * panel.height, WIDTH - 1j * panel.height)
        panel.height += max(map(len, cells)) * LINE_PITCH + ROW_PADDING
    for panel in panels:
        panel.rule(-1j * panel.height, WIDTH - 1j * panel.height)
        for x in edges:
            panel.rule(x - 1j * HEADING_ROOM, x - 1j * panel.height)
    return panels
