"""The largest faces of a drawing, each with a point that picks it."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.units import number_text
from cadlink.geometry.contour import as_points, bounds_of, point_array
from cadlink.inputs.dxf.arrangement import Arrangement
from cadlink.inputs.dxf.frame import Frame

MOST_FACES = 12
# A face that spans this share of the drawing both ways may be the sheet within its frame.
SHEET_SPAN = 0.8
NEIGHBOURS = np.array([complex(x, y) for x in (0, -1, 1) for y in (0, -1, 1)])


@dataclass(frozen=True)
class Face:
    shape: BaseGeometry
    area: float
    span: complex
    # In the file's coordinates.
    pick: complex

    @property
    def pick_text(self) -> str:
        return f"[{number_text(self.pick.real, 15)}, {number_text(self.pick.imag, 15)}]"


def largest_faces(arrangement: Arrangement, frame: Frame) -> list[Face]:
    shapes = arrangement.faces[~arrangement.slivers]
    found = []
    for shape in shapes[np.argsort(-shapely.area(shapes), kind="stable")[:MOST_FACES]]:
        if (pick := _round_point(shape, arrangement, frame)) is not None:
            low, high = bounds_of(arrangement.contours(shapely.Polygon(shape.exterior)))
            found.append(Face(shape, arrangement.true_area(shape), high - low, pick))
    return found


def _round_point(shape: BaseGeometry, arrangement: Arrangement, frame: Frame) -> complex | None:
    """One of few digits, well within the face and clear of its loose lines."""
    xmin, ymin, xmax, ymax = shape.bounds
    slack = max(xmax - xmin, ymax - ymin) / 100
    rough = shapely.simplify(shape, min(slack, shape.area / shape.length / 4), preserve_topology=False)
    shapely.prepare(shape)
    middle = as_points(shape.representative_point())[0]
    if not rough.is_empty:
        center = as_points(shapely.maximum_inscribed_circle([rough], slack)[0])[0]
        middle = center if shape.contains(point_array(center)) else middle
    room = shape.boundary.distance(point_array(middle))
    if room <= arrangement.snap:
        return None
    wanted, coarsest = frame.in_file(middle), -math.floor(math.log10(room / frame.factor))
    for decimals in range(coarsest, coarsest + 4):
        step = 10.0**-decimals
        near = [
            complex(round(it.real, decimals), round(it.imag, decimals)) for it in wanted + step * NEIGHBOURS
        ]
        for pick in sorted(near, key=lambda it: abs(it - wanted)):
            place, clear = point_array(frame.from_file(pick)), max(step * frame.factor / 4, arrangement.snap)
            if shape.contains(place) and not len(arrangement.line_tree.query(place, "dwithin", clear)):
                return pick + 0j
    return None


def pick_advice(faces: list[Face], span: complex, frame: Frame) -> str:
    """`span` is that of the whole drawing."""
    views = [
        it for it in faces if it.span.real < SHEET_SPAN * span.real or it.span.imag < SHEET_SPAN * span.imag
    ]
    named = faces[:1] + [it for it in views[:1] if it is not faces[0]]
    choices = " or ".join(f"pick = {it.pick_text} for the one of {frame.size(it.span, 4)}" for it in named)
    return f"take one face alone, as with {choices}; `cadlink inspect -o` shows the faces"
