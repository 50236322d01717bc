"""The sheets of a drawing as PDF, SVG or PNG."""

import io
import random
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
from ezdxf.addons.drawing import RenderContext, config
from ezdxf.addons.drawing.backend import Backend, BkPath2d, BkPoints2d
from ezdxf.addons.drawing.frontend import UniversalFrontend
from ezdxf.addons.drawing.pipeline import RenderPipeline2d
from ezdxf.addons.drawing.properties import BackendProperties, LayoutProperties, Properties
from ezdxf.document import Drawing
from ezdxf.entities import DXFGraphic, MText, Text
from ezdxf.fonts import fonts
from ezdxf.layouts import Layout
from ezdxf.math import Vec2
from ezdxf.npshapes import to_matplotlib_path
from matplotlib import rc_context
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from cadlink.export.dxf.document import pair
from cadlink.export.dxf.drafting.part_sheet import PartSheet
from cadlink.export.fallback_fonts import best_font
from cadlink.export.lettering import font_folder, text_width
from cadlink.export.plotting import NO_DATES, figure_bytes, house_style

MM_PER_INCH = 25.4
POINTS_PER_MM = 72 / MM_PER_INCH
# The thinnest printed line, in mm.
THINNEST = 0.13
PNG_DPI = 200
# The most pixels along a PNG's longer side, which large paper would otherwise exceed.
WIDEST_PNG = 7000


@cache
def _ensure_font() -> None:
    """A bare server has no fonts, and ezdxf would then draw boxes."""
    if not fonts.font_manager.has_font("DejaVuSans.ttf"):
        fonts.font_manager.scan_folder(font_folder())


def _choose_font(entity: DXFGraphic, properties: Properties) -> None:
    """ezdxf draws a text in one font, and falls back on no other for a letter that it lacks."""
    if not isinstance(entity, Text | MText) or _has_letters(
        properties.font, text := str(entity.plain_text())
    ):
        return
    font = best_font(text)[0]
    if not fonts.font_manager.has_font(font.name):
        fonts.font_manager.scan_folder(font.parent)
    properties.font = fonts.find_font_face(font.name)


def _has_letters(face: fonts.FontFace | None, text: str) -> bool:
    if text.isascii():
        return True
    if face is None or not face.filename.lower().endswith((".ttf", ".ttc", ".otf")):
        return False
    letters = fonts.font_manager.ttf_font_from_font_face(face).getBestCmap() or {}
    return all(ord(it) in letters for it in text if it.isprintable())


class _Pipeline(RenderPipeline2d):
    """ezdxf has no setting for this. Its version is bounded, since the pipeline is no public interface."""

    def get_vp_ltype_scale(self) -> float:
        """Our patterns are in model units, so they shrink with the view, as $PSLTSCALE = 0 says."""
        return self.current_vp_scale


class _Frontend(UniversalFrontend):
    def draw_hatch_pattern(self, *arguments: Any, **options: Any) -> None:
        """ezdxf shifts each hatch a little at random, which would make no two prints equal."""
        state = random.getstate()
        random.seed(0)
        try:
            super().draw_hatch_pattern(*arguments, **options)
        finally:
            random.setstate(state)


class _Ink(Backend):
    """Gathers one path for each pen, which Matplotlib draws many times faster than each line alone."""

    def __init__(self) -> None:
        super().__init__()
        # The paper's lower left corner in the layout, and mm on paper per unit of the layout.
        self.origin, self.scale = 0j, 1.0
        self.strokes: dict[tuple[str, float], list[Path]] = defaultdict(list)
        self.fills: list[tuple[str, list[Path]]] = []
        # Each text and the corners of its letters, by the identity of its entity.
        self.texts: dict[int, tuple[Any, list[Any]]] = {}

    def _stroke(self, path: Path, properties: BackendProperties) -> None:
        self.strokes[properties.color, properties.lineweight].append(path)

    def _fill(self, path: Path, color: str, join: bool = False) -> None:
        if not (join and self.fills and self.fills[-1][0] == color):
            self.fills.append((color, []))
        self.fills[-1][1].append(path)

    def draw_line(self, start: Vec2, end: Vec2, properties: BackendProperties) -> None:
        self.draw_solid_lines([(start, end)], properties)

    def draw_solid_lines(self, lines: Iterable[tuple[Vec2, Vec2]], properties: BackendProperties) -> None:
        if points := [(point.x, point.y) for line in lines for point in line]:
            self._stroke(Path(points, [Path.MOVETO, Path.LINETO] * (len(points) // 2)), properties)

    def draw_path(self, path: BkPath2d, properties: BackendProperties) -> None:
        if len(path):
            self._stroke(to_matplotlib_path([path]), properties)

    def draw_filled_paths(self, paths: Iterable[BkPath2d], properties: BackendProperties) -> None:
        if paths := [path for path in paths if len(path)]:
            entity = self.current_entity
            lettering = entity is not None and entity.dxftype() in ("TEXT", "MTEXT", "ATTRIB")
            # A font's own winding is right. ezdxf's search for holes fills in half of an Ø.
            path = to_matplotlib_path(paths, detect_holes=not lettering)
            self._fill(path, properties.color, join=lettering)
            if lettering:
                self.texts.setdefault(id(entity), (entity, []))[1].append(path.vertices)

    def draw_filled_polygon(self, points: BkPoints2d, properties: BackendProperties) -> None:
        if len(corners := points.to_tuples()) > 2:
            self._fill(Path([*corners, corners[0]], closed=True), properties.color)

    def draw_point(self, pos: Vec2, properties: BackendProperties) -> None:
        """Points only mark the ends of dimensions."""

    def draw_image(self, image_data: Any, properties: BackendProperties) -> None:
        """An image in a title block is a link to a file that the drawing does not carry."""

    def set_background(self, color: str) -> None:
        """Paper is white."""

    def clear(self) -> None:
        """Each sheet has its own ink."""


def _inked(sheet: Layout) -> _Ink:
    assert sheet.doc
    _ensure_font()
    ink, colors = _Ink(), LayoutProperties.from_layout(sheet)
    colors.set_colors("#ffffff")
    settings = config.Configuration(min_dash_length=1e-9, image_policy=config.ImagePolicy.IGNORE)
    frontend = _Frontend(RenderContext(sheet.doc, export_mode=True), _Pipeline(ink), settings)
    frontend.push_property_override_function(_choose_font)
    frontend.draw_layout(sheet, layout_properties=colors)
    return ink


def _paint(figure: Figure, ink: _Ink, bottom: float, searchable: bool) -> None:
    """`bottom` is where the sheet starts in the figure, in mm."""
    to_mm = Affine2D().translate(-ink.origin.real, -ink.origin.imag).scale(ink.scale)
    paper = to_mm.translate(0, bottom).scale(1 / MM_PER_INCH) + figure.dpi_scale_trans
    style: dict[str, Any] = {"transform": paper, "snap": False, "capstyle": "round", "joinstyle": "round"}
    for color, paths in ink.fills:
        figure.add_artist(PathPatch(Path.make_compound_path(*paths), facecolor=color, linewidth=0, **style))
    for (color, weight), paths in sorted(ink.strokes.items(), key=lambda pen: pen[0][1]):
        width = max(weight, THINNEST) * POINTS_PER_MM
        path = Path.make_compound_path(*paths)
        figure.add_artist(PathPatch(path, fill=False, edgecolor=color, linewidth=width, **style))
    if searchable:
        # The letters are outlines. Unseen text over them can be found and copied.
        for entity, vertices in ink.texts.values():
            corners = np.concatenate(vertices)
            (x, y), width = corners.min(axis=0), np.ptp(corners[:, 0])
            text = entity.plain_text().replace("\u200c", "")
            # In whole points, since Matplotlib searches its fonts anew for each size.
            size = round(min(3.5, max(1.5, 1.4 * width / (text_width(text, 1) or 1))) * POINTS_PER_MM)
            figure.text(x, y, text, transform=paper, alpha=0, fontsize=size)


def part_sheets_pdf(sheets: Iterable[PartSheet]) -> bytes:
    """A page for each. Model space holds the whole page, and is traced faster than through its viewport."""
    content = io.BytesIO()
    # A search finds only the part's name, in a font of type 3: all the text would double the time.
    with (
        house_style(),
        rc_context({"pdf.fonttype": 3}),
        PdfPages(content, metadata=NO_DATES[".pdf"]) as pages,
    ):
        for sheet in sheets:
            ink, figure = _inked(sheet.document.modelspace()), Figure(pair(sheet.paper / MM_PER_INCH))
            ink.origin, ink.scale = sheet.origin, sheet.scale
            _paint(figure, ink, 0, searchable=False)
            figure.text(0.54, 0.16, sheet.name, alpha=0)
            pages.savefig(figure)
    return content.getvalue()


class Prints:
    """The sheets of a drawing, traced once for any number of formats."""

    def __init__(self, document: Drawing) -> None:
        sheets = [document.layout(name) for name in list(document.layout_names_in_taborder())[1:]]
        self._inks = [_inked(sheet) for sheet in sheets]
        self._size = sheets[0].dxf.paper_width / MM_PER_INCH, sheets[0].dxf.paper_height / MM_PER_INCH

    def file(self, suffix: str) -> bytes:
        """A PDF has a page for each sheet; a picture has the sheets one below the other."""
        (width, height), count = self._size, len(self._inks)
        texts = [entity.plain_text() for ink in self._inks for entity, _ in ink.texts.values()]
        with house_style(texts):
            if suffix == ".pdf":
                content = io.BytesIO()
                # The unseen text needs no embedded font if every reader's own has its letters.
                own: Any = {"pdf.use14corefonts": True, "font.family": "Helvetica", "font.weight": "medium"}
                letters = "".join(texts).replace("\u200c", "")
                western = len(letters.encode("cp1252", "ignore")) == len(letters)
                with (
                    rc_context(own if western else {}),
                    PdfPages(content, metadata=NO_DATES[".pdf"]) as pages,
                ):
                    for ink in self._inks:
                        figure = Figure((width, height))
                        _paint(figure, ink, 0, searchable=True)
                        pages.savefig(figure)
                return content.getvalue()
            figure = Figure((width, height * count))
            for number, ink in enumerate(self._inks, 1):
                _paint(figure, ink, (count - number) * height * MM_PER_INCH, searchable=False)
            return figure_bytes(figure, suffix, min(PNG_DPI, WIDEST_PNG / max(width, height * count)))
