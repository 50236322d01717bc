"""Writes the view into model space, at full size."""

import cmath
import itertools
import math
from typing import Any

from ezdxf.document import Drawing
from ezdxf.entities import MText
from ezdxf.layouts import Modelspace
from ezdxf.lldxf.const import DIM_ANGULAR, DIM_ANGULAR_3P

from cadlink.export.dxf.document import add_contours, add_hatch, add_polyline, add_text, pair
from cadlink.export.dxf.drafting import callouts
from cadlink.export.dxf.drafting.balloons import draw_balloons
from cadlink.export.dxf.drafting.callouts import Label, Linear
from cadlink.export.dxf.drafting.dimensions import (
    ANGLE_DECIMALS,
    DIMENSION_STYLE,
    add_dimension_style,
    add_linear,
)
from cadlink.export.dxf.drafting.view import MARKER, Annotated, Annotation, View, measure
from cadlink.export.load_symbols import gear_lines, target_lines
from cadlink.geometry.arcs import fit_path
from cadlink.mechanisms.design import AngleMark

# The spacing of hatch lines, in mm on paper.
HATCH_SPACING = 1.6
THIN = 18


def draw_view(document: Drawing, view: View, annotated: Annotated) -> None:
    study, model, scale = view.study, document.modelspace(), annotated.scale
    add_contours(model, study.envelope_contours, layer="ENVELOPE")
    for obstacle in study.shown_obstacles:
        add_contours(model, obstacle.region.contours, layer="SPACE")
    for ground in study.frame.grounds:
        add_hatch(model, [ground], HATCH_SPACING / scale, layer="FRAME", lineweight=THIN)
    add_contours(model, itertools.chain(study.frame.brackets, *study.frame.plates), layer="FRAME")
    for layer, lines in (("FRAME", study.frame.edges), ("CENTERLINES", view.center_lines)):
        for start, end in lines:
            model.add_line(pair(start), pair(end), dxfattribs={"layer": layer})
    add_contours(model, gear_lines(study)[0], layer="CENTERLINES")
    for layer, symbols in (("LOADS", view.loads), ("TARGETS", target_lines(study))):
        for line in symbols:
            add_polyline(model, line.tolist(), [0.0] * len(line), False, layer=layer)
    for arrow in annotated.arrows:
        add_polyline(model, arrow.line.tolist(), [0.0] * len(arrow.line), False, layer=arrow.layer)
    for path in view.paths:
        points, bulges = fit_path(path, study.tolerance)
        if not study.linkage.full_turn:
            points, bulges = [*points, complex(path[-1])], [*bulges, 0.0]
        add_polyline(model, points, bulges, study.linkage.full_turn, layer="PATHS")
    for number in (3, 2, 1):
        add_contours(model, view.positions[number - 1], layer=f"POSITION_{number}")
    if worst := study.worst:
        add_contours(model, view.worst_link, layer="CLEARANCE", linetype="DASHED2")
        model.add_circle(pair(worst.point), MARKER / scale, dxfattribs={"layer": "CLEARANCE"})
        if worst.point != worst.obstacle_point:
            model.add_line(pair(worst.point), pair(worst.obstacle_point), dxfattribs={"layer": "CLEARANCE"})
    add_dimension_style(document, scale, view.decimals)
    for annotation in annotated.annotations:
        _annotate(model, view, annotated, annotation)


def _annotate(model: Modelspace, view: View, annotated: Annotated, annotation: Annotation) -> None:
    def at(point: complex) -> complex:
        return annotated.origin + point / annotated.scale

    callout, mark = annotation.callout, annotation.mark
    if isinstance(callout, Label) and annotation.items:
        draw_balloons(model, annotation.items, callout, annotated.origin, annotated.scale)
        return
    if isinstance(callout, Label) or mark is None:
        height = callouts.TEXT_HEIGHT / annotated.scale
        add_text(model, annotation.text, at(callout.text_at), height, "CENTER", layer=annotation.layer)
        if isinstance(callout, Label) and callout.leader:
            start, end = map(at, callout.leader)
            model.add_line(pair(start), pair(end), dxfattribs={"layer": annotation.layer, "lineweight": THIN})
        return
    # A program that measures anew would drop the extra decimals, or turn a reflex angle into its rest.
    if isinstance(mark, AngleMark):
        # A leg is a center line already, so an extension line is needed only beyond its end.
        radius = abs(at(callout.base) - mark.vertex) - callouts.ARROW / annotated.scale
        legs = (point - mark.vertex for point in (mark.start, mark.end))
        mark = AngleMark(
            mark.name, mark.vertex, *(mark.vertex + leg * min(1, radius / abs(leg)) for leg in legs)
        )
        live = view.decimals_of(mark) == ANGLE_DECIMALS and measure(mark) < 180
        dimension = model.add_angular_dim_3p(
            center=pair(mark.vertex),
            p1=pair(mark.start),
            p2=pair(mark.end),
            text=f"{mark.name} <>" if live else annotation.text.replace("°", "%%d"),
            base=pair(at(callout.base)),
            location=pair(at(callout.text_at)),
            text_rotation=math.degrees(cmath.phase(callout.direction)),
            dimstyle=DIMENSION_STYLE,
            dxfattribs={"layer": annotation.layer},
        )
        dimension.render()
        dimension.dimension.dxf.actual_measurement = math.radians(measure(mark))
        for shown in dimension.dimension.get_geometry_block() or ():
            if isinstance(shown, MText):
                shown.text = shown.text.replace("°", "%%d")
        if abs(measure(mark) - 180) > 1e-3:
            _as_two_lines(dimension.dimension.dxf, mark)
    else:
        assert isinstance(callout, Linear)
        # The mark's own points, which the way to paper and back would round.
        start, end = (
            min((p for it in mark.choices for p in it), key=lambda p: abs(p - at(near)))
            for near in (callout.start, callout.end)
        )
        live = view.decimals_of(mark) == view.decimals <= 8
        text = f"{mark.name} <>" if live else annotation.text
        entity = add_linear(model, callout, (start, end), text, annotated.origin, annotated.scale)
        entity.dxf.actual_measurement = measure(mark)


def _as_two_lines(dxf: Any, mark: AngleMark) -> None:
    """LibreCAD shows an angle only if it is given by two lines, and ezdxf draws that kind the wrong way round."""
    dxf.dimtype += DIM_ANGULAR - DIM_ANGULAR_3P
    dxf.defpoint5 = dxf.defpoint
    dxf.defpoint2, dxf.defpoint3 = pair(mark.vertex), pair(mark.start)
    dxf.defpoint4, dxf.defpoint = pair(mark.vertex), pair(mark.end)
