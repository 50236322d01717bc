"""DIMENSION entities for callouts. A callout is in mm on paper, from `origin` in the model, at `scale` mm a unit."""

import cmath
import math
from typing import Any

from ezdxf.document import Drawing
from ezdxf.layouts import Modelspace
from ezdxf.lldxf.const import DIM_BLOCK_EXCLUSIVE, DIM_DIAMETER, DIM_RADIUS, DIM_USER_LOCATION_OVERRIDE

from cadlink.export.dxf.document import add_text, dxf_text, pair, text_style
from cadlink.export.dxf.drafting import callouts
from cadlink.export.dxf.drafting.callouts import Label, Linear

DIMENSION_STYLE = "CADLINK"
ANGLE_DECIMALS = 2


def add_dimension_style(document: Drawing, scale: float, decimals: int) -> None:
    sizes = {
        "dimtxt": callouts.TEXT_HEIGHT,
        "dimasz": callouts.ARROW,
        "dimgap": callouts.TEXT_GAP,
        "dimexo": callouts.EXTENSION_GAP,
        "dimexe": callouts.EXTENSION_BEYOND,
    }
    settings: dict[str, Any] = {name: size / scale for name, size in sizes.items()}
    settings |= {"dimscale": 1, "dimlfac": 1, "dimtsz": 0, "dimtad": 1, "dimtih": 0, "dimtoh": 0}
    # Dimensions have a decimal point, and no trailing zeros.
    settings |= {
        "dimdec": min(decimals, 8),
        "dimadec": ANGLE_DECIMALS,
        "dimdsep": ord("."),
        "dimzin": 8,
        "dimazin": 2,
    }
    settings["dimtxsty"] = text_style(document, "")
    document.dimstyles.new(DIMENSION_STYLE, dxfattribs=dict(settings))
    # LibreCAD reads the style from the header alone.
    for name, value in settings.items():
        document.header[f"${name.upper()}"] = value
    document.header["$DIMSTYLE"] = DIMENSION_STYLE


def add_linear(
    model: Modelspace,
    callout: Linear,
    ends: tuple[complex, complex],
    text: str,
    origin: complex,
    scale: float,
) -> Any:
    """`ends` are the callout's in the model, which the way to paper and back would round."""
    (start, end), angle = ends, math.degrees(cmath.phase(callout.direction))
    run = ((end - start) / callout.direction).real
    dimension = model.add_linear_dim(
        base=pair(origin + callout.base / scale),
        p1=pair(start),
        p2=pair(end),
        location=pair(origin + callout.text_at / scale),
        text=text,
        # ezdxf turns the arrows round unless the angle leads from the first point to the second.
        angle=angle + 180 if run < 0 else angle,
        text_rotation=angle,
        dimstyle=DIMENSION_STYLE,
        dxfattribs={"layer": "DIMENSIONS"},
    )
    dimension.render()
    dimension.dimension.dxf.actual_measurement = abs(run)
    if callout.outside:
        _leave_text_to_the_reader(dimension.dimension, callout, origin, scale)
    return dimension.dimension


def _leave_text_to_the_reader(dimension: Any, callout: Linear, origin: complex, scale: float) -> None:
    """LibreCAD moves a text that does not fit past the second end, from wherever it is said to be."""
    run = callout.direction * ((callout.end - callout.start) / callout.direction).real
    lift = callout.direction * 1j * callouts.LIFT
    points = (
        callout.base + run / 2 + lift,
        callout.base + run,
        2 * (callout.text_at - lift) - callout.base - run,
    )
    middle, end, beyond = (pair(origin + point / scale) for point in points)
    dimension.dxf.text_midpoint = middle
    dimension.dxf.dimtype &= ~DIM_USER_LOCATION_OVERRIDE
    dimension.get_geometry_block().add_line(end, beyond, dxfattribs={"color": 0})


def add_round(
    model: Modelspace, label: Label, center: complex, text: str, scale: float, *, diameter: bool
) -> None:
    """A diameter or a radius on a leader. Its text is fixed, since LibreCAD would show the measure without Ø or R."""
    assert label.leader and model.doc
    tip, end = (it / scale for it in label.leader)
    way, block = (end - tip) / abs(end - tip), model.doc.blocks.new_anonymous_block("D")
    block.add_line(pair(tip), pair(end))
    barbs = (tip + way * callouts.ARROW / scale * complex(1, side / 6) for side in (1, -1))
    block.add_solid([pair(tip), *map(pair, barbs)])
    add_text(block, text, label.text_at / scale, callouts.TEXT_HEIGHT / scale, "CENTER")
    kind = DIM_DIAMETER if diameter else DIM_RADIUS
    start = 2 * center - tip if diameter else center
    settings = {
        "layer": "DIMENSIONS",
        "dimstyle": DIMENSION_STYLE,
        "geometry": block.name,
        "dimtype": kind | DIM_BLOCK_EXCLUSIVE | DIM_USER_LOCATION_OVERRIDE,
        "defpoint": pair(start),
        "defpoint4": pair(tip),
        "text_midpoint": pair(label.text_at / scale),
        "leader_length": abs(end - tip),
        "text": dxf_text(text),
        "actual_measurement": abs(tip - start),
    }
    model.new_entity("DIMENSION", settings)
