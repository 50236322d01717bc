"""A name on a part, as outlines: a laser needs no font for them."""

import cmath
from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from cadlink.analysis.summary import plain
from cadlink.core.arrays import Points
from cadlink.export.fallback_fonts import best_font
from cadlink.export.lettering import CAP_HEIGHT
from cadlink.export.plotting import house_style
from cadlink.geometry.contour import Contour, as_points, box_about, enclosed_area, polygon_array

# In mm: the heights of capitals that are tried, and the room that letters leave to every cut.
HEIGHTS = (6, 5, 4, 3, 2.5, 2, 1.5)
MARGIN = 1.0
# The places that are tried along and across a part. They are odd, so that the middle of a bar is one.
GRID = 31, 15


def _outlines(text: str) -> list[Points]:
    """About their middle, with capitals 1 high. None if no font has the letters."""
    font, lacking = best_font(text)
    if lacking or not text.strip():
        return []
    with house_style():
        vertices, codes = text_to_path.get_text_path(FontProperties(fname=font), text, ismath=False)
        polygons = Path(vertices, codes).to_polygons() if len(vertices) else []
    rings = [np.asarray(it)[:-1] @ (1, 1j) / (CAP_HEIGHT * text_to_path.FONT_SCALE) for it in polygons]
    middle = sum(box_about(np.concatenate(rings))) / 2 if rings else 0
    return [it - middle for it in rings]


def engraved(
    texts: Sequence[str], contours: Sequence[Contour], millimetre: float, kerf: float
) -> list[Contour]:
    """The first of the texts that fits on the part, as large as it can be. Empty if none does."""
    area = enclosed_area(contours, 0.05 * millimetre)
    room = area.buffer(-(MARGIN + 0.1) * millimetre - kerf)
    if room.is_empty:
        return []
    shapely.prepare(room)
    lines = [end - start for it in contours for start, end, bulge in it.edges() if not bulge]
    longest = sorted(lines, key=abs, reverse=True)[:3]
    turns = dict.fromkeys([0.0, *(round((cmath.phase(it) + 1.5) % cmath.pi - 1.5, 9) for it in longest)])
    grids = []
    for turn in (cmath.exp(1j * it) for it in turns):
        low, high = box_about(as_points(room) / turn)
        grid = np.linspace(low.real, high.real, GRID[0])[:, None] + 1j * np.linspace(
            low.imag, high.imag, GRID[1]
        )
        centers = grid.ravel() * turn
        grids.append((turn, centers[shapely.contains_xy(room, centers.real, centers.imag)]))
    for rings in filter(None, (_outlines(plain(text)) for text in texts)):
        box = np.array(Contour.box(*box_about(np.concatenate(rings))).points)
        for height in HEIGHTS:
            for turn, centers in grids:
                size = turn * height * millimetre
                boxes = polygon_array(centers[:, None] + box * size)
                if (fits := shapely.contains(room, boxes)).any():
                    # The place with the most room about it, and of equal ones the middle.
                    spare = shapely.distance(room.boundary, boxes[fits])
                    off = np.abs(centers[fits] - as_points(area.centroid)[0])
                    center = centers[fits][np.argmax(spare - 0.01 * off)]
                    return [Contour.polygon((center + it * size).tolist()) for it in rings]
    return []
