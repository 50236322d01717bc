"""What every DXF file of ours shares: units, exact contours, plain text, and the same bytes each time."""

import io
import re
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import ezdxf
from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts import BaseLayout

from cadlink.analysis.summary import plain
from cadlink.core.units import MM_PER_UNIT
from cadlink.geometry.contour import Contour

INSUNITS = {"in": 1, "mm": 4, "cm": 5, "m": 6}
TEXT_STYLE = "CADLINK"
# LibreCAD takes a style's name for its font, and its font of this name has Cyrillic and Greek.
WIDE_TEXT_STYLE = "unicode"
FONT = "arial.ttf"

_option_lock = threading.RLock()


@contextmanager
def _without_dates() -> Iterator[None]:
    """ezdxf stamps the time and random identifiers on a file unless this global option is set.

    It does so while it writes, so no public call can put them right before.
    """
    with _option_lock:
        before = ezdxf.options.write_fixed_meta_data_for_testing
        ezdxf.options.write_fixed_meta_data_for_testing = True
        try:
            yield
        finally:
            ezdxf.options.write_fixed_meta_data_for_testing = before


def new_document(units: str, version: str = "R2010") -> Drawing:
    with _without_dates():
        # R12 has no header variable for units.
        document = ezdxf.new(version, units=0 if version == "R12" else INSUNITS[units])
    document.header["$MEASUREMENT"] = int(units != "in")
    set_print_size(document, 297 + 210j, units)
    return document


def set_print_size(document: Drawing, paper: complex, units: str) -> None:
    """LibreCAD prints on paper of these limits, which it reads in the model's units. `paper` is in mm."""
    limits = document.active_layout().dxf
    limits.limmin, limits.limmax = (0, 0), pair(paper / MM_PER_UNIT[units])


def dxf_bytes(document: Drawing) -> bytes:
    # ezdxf would list the classes in the order of a set, which changes from run to run.
    for name in sorted(document.entitydb.dxf_types_in_use()):
        document.classes.add_class(name)
    text = io.StringIO()
    with _without_dates():
        document.write(text)
    return document.encode(text.getvalue())


def pair(point: complex) -> tuple[float, float]:
    return float(point.real) + 0.0, float(point.imag) + 0.0


def add_polyline(
    layout: BaseLayout, points: Sequence[complex], bulges: Sequence[float], closed: bool, **style: Any
) -> None:
    vertices = [(*pair(point), bulge) for point, bulge in zip(points, bulges, strict=True)]
    assert layout.doc
    add = layout.add_polyline2d if layout.doc.dxfversion == ezdxf.const.DXF12 else layout.add_lwpolyline
    polyline = add(vertices, format="xyb", close=closed, dxfattribs=style)
    if "linetype" in style or layout.doc.layers.get(style["layer"]).dxf.linetype != "Continuous":
        # The pattern runs on through the vertices, or short pieces would look solid.
        polyline.dxf.flags |= ezdxf.const.LWPOLYLINE_PLINEGEN


def add_contours(layout: BaseLayout, contours: Iterable[Contour], **style: Any) -> None:
    for contour in contours:
        if circle := contour.as_circle():
            layout.add_circle(pair(circle[0]), circle[1], dxfattribs=style)
        else:
            add_polyline(layout, contour.points, contour.bulges, True, **style)


def add_hatch(layout: BaseLayout, contours: Iterable[Contour], spacing: float, **style: Any) -> None:
    hatch = layout.add_hatch(color=ezdxf.const.BYLAYER, dxfattribs=style)
    assert layout.doc
    # The stock pattern's lines are an eighth of an inch apart, in millimetres or in inches.
    stock = 3.175 if layout.doc.header["$MEASUREMENT"] else 0.125
    hatch.set_pattern_fill("ANSI31", color=style.get("color", ezdxf.const.BYLAYER), scale=spacing / stock)
    for contour in contours:
        hatch.paths.add_polyline_path(
            [(*pair(point), bulge) for point, bulge in zip(contour.points, contour.bulges, strict=True)]
        )


def dxf_text(text: str) -> str:
    """Text that no program reads as a code. An invisible character splits %%d, %< and \\U+."""
    text = re.sub(r"%(?=[%<°Ø])|\\(?=[UuMm]\+)", "\\g<0>\u200c", plain(text)).replace("^", "^ ")
    # Every program knows these two by their codes, whatever it takes the file's encoding for.
    return re.sub(r"Ø(?=\d)", "%%c", text).replace("°", "%%d").replace(" × ", " x ")


def text_style(document: Drawing, text: str) -> str:
    name = WIDE_TEXT_STYLE if max(text, default="") > "\xff" else TEXT_STYLE
    if name not in document.styles:
        document.styles.add(name, font=FONT)
    return name


def add_text(layout: BaseLayout, text: str, at: complex, height: float, align: str, **style: Any) -> None:
    """`at` is at half the height of the text, at its LEFT, CENTER or RIGHT."""
    assert layout.doc
    entity = layout.add_text(
        dxf_text(text), height=height, dxfattribs={"style": text_style(layout.doc, text), **style}
    )
    entity.set_placement(pair(at), align=TextEntityAlignment[f"MIDDLE_{align}"])


def set_view(document: Drawing, low: complex, high: complex) -> None:
    """The extents, and a saved view that shows them."""
    model = document.modelspace()
    model.dxf.extmin = document.header["$EXTMIN"] = (*pair(low), 0)
    model.dxf.extmax = document.header["$EXTMAX"] = (*pair(high), 0)
    model.dxf.limmin = document.header["$LIMMIN"] = pair(low)
    model.dxf.limmax = document.header["$LIMMAX"] = pair(high)
    size = high - low
    document.set_modelspace_vport(1.1 * max(size.imag, size.real / 1.34), pair((low + high) / 2))
