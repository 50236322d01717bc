"""Figures as DXF entities: polylines with true arcs, and splines."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import ezdxf
from ezdxf.document import Drawing

from cadlink.inputs.svg.pen import Piece, Subpath
from cadlink.inputs.svg.walk import Figure


def drawing_of(figures: Sequence[Figure], page: complex) -> Drawing:
    """Its limits are the page."""
    document = ezdxf.new(units=0)
    document.header["$LIMMIN"], document.header["$LIMMAX"] = (0, 0), (page.real, page.imag)
    for figure in figures:
        linetype = _linetype(document, figure.dashes)
        for subpath in figure.subpaths:
            for entity in _entities(document.modelspace(), subpath):
                entity.dxf.linetype = linetype
                # A layer of an SVG file may have characters in its name that DXF forbids.
                entity.dxf.unprotected_set("layer", figure.layer)
    return document


def _linetype(document: Drawing, dashes: Sequence[float]) -> str:
    if len(dashes) % 2:
        dashes = [*dashes, *dashes]
    if not any(dashes[1::2]) or min(dashes) < 0:
        return "Continuous"
    name = "dasharray " + " ".join(f"{length:.3g}" for length in dashes[:8])
    if name not in document.linetypes:
        pattern = [-length if index % 2 else length for index, length in enumerate(dashes)]
        document.linetypes.add(name, [sum(dashes), *pattern])
    return name


def _entities(model: Any, subpath: Subpath) -> Iterator[Any]:
    for degree, run in itertools.groupby(subpath, _degree):
        pieces = list(run)
        yield _polyline(model, pieces) if degree == 1 else _spline(model, pieces, degree)


def _degree(piece: Piece) -> int:
    return len(piece.points) - 1 if piece.bulge is None else 1


def _polyline(model: Any, pieces: Sequence[Piece]) -> Any:
    vertices = [(piece.points[0], piece.bulge) for piece in pieces] + [(pieces[-1].points[-1], 0.0)]
    polyline = model.add_lwpolyline([])
    # ezdxf's own way copies all earlier vertices for each one that it adds.
    polyline.lwpoints.extend([(point.real, point.imag, 0, 0, bulge) for point, bulge in vertices])
    return polyline


def _spline(model: Any, pieces: Sequence[Piece], degree: int) -> Any:
    points = [pieces[0].points[0], *(point for piece in pieces for point in piece.points[1:])]
    spline = model.add_spline(degree=degree)
    spline.control_points = [(point.real, point.imag, 0.0) for point in points]
    spline.knots = [0, *(knot for knot in range(len(pieces) + 1) for _ in range(degree)), len(pieces)]
    if degree == 2:
        spline.weights = [1.0, *(weight for piece in pieces for weight in (piece.weight, 1.0))]
    return spline
