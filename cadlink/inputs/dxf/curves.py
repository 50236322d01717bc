"""One DXF entity as chains of lines and arcs in the plane."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from ezdxf.entities import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.math import OCS, BSpline, Matrix44, Vec3

from cadlink.core.arrays import Points
from cadlink.geometry.contour import Arc

HATCHES = {"HATCH", "MPOLYGON"}
CURVES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE", *HATCHES}
SPLINE_FRAME_VERTEX = 16
TEXT_BOX_PATH = 8


@dataclass(frozen=True)
class Chain:
    """Edge j runs from point j to point j + 1. With `flattened`, the points stand in for a curve."""

    points: Sequence[complex]
    bulges: Sequence[float]
    flattened: bool = False
    hatch: bool = False
    layer: str = ""
    linetype: str = ""

    def edges(self) -> Iterator[tuple[complex, complex, float]]:
        """Start, end and bulge of each that has a length."""
        edges = zip(self.points, self.points[1:], self.bulges, strict=False)
        return (edge for edge in edges if edge[0] != edge[1])


@dataclass(frozen=True)
class Projection:
    """Takes an entity's own coordinates to the drawing, as seen from above."""

    matrix: Matrix44
    tolerance: float

    def of(self, entity: Any) -> "Projection":
        """The projection of an entity whose coordinates count along its extrusion direction."""
        ocs = OCS(entity.dxf.extrusion)
        if not ocs.transform:
            return self
        return replace(self, matrix=Matrix44.ucs(ocs.ux, ocs.uy, ocs.uz) @ self.matrix)

    @property
    def stretch(self) -> float:
        """What a length of 1 becomes. In the YZ plane, x has none."""
        return abs(self.vector((1, 0, 0))) or abs(self.vector((0, 1, 0)))

    def point(self, point: Any) -> complex:
        x, y, _ = self.matrix.transform(point).xyz
        return complex(x, y)

    def vector(self, vector: Any) -> complex:
        x, y, _ = self.matrix.transform_direction(vector).xyz
        return complex(x, y)

    def polyline(self, points: Sequence[complex], bulges: Sequence[float], z: float) -> Chain:
        origin, across, up = self.point((0, 0, z)), self.vector((1, 0, 0)), self.vector((0, 1, 0))
        # A bulge this small is rounding noise, and its center would lie out of reach.
        bulges = [bulge if abs(bulge) > 1e-9 else 0.0 for bulge in bulges]
        hand = next((it for it in (1, -1) if abs(up - it * 1j * across) <= 1e-9 * abs(across)), 0)
        flatten = not hand and any(bulges)
        if flatten:
            # Stretched or tilted, an arc is part of an ellipse.
            fine = self.tolerance / (math.hypot(abs(across), abs(up)) or 1)
            path = [points[0]]
            for start, end, bulge in zip(points, points[1:], bulges, strict=False):
                arc = Arc.from_bulge(start, end, bulge) if bulge and start != end else None
                path += arc.points(max(fine, 1e-9 * arc.radius))[1:].tolist() if arc else [end]
            points, bulges = path, [0.0] * (len(path) - 1)
        placed = [origin + across * point.real + up * point.imag for point in points]
        return Chain(placed, [bulge * hand for bulge in bulges], flatten)

    def arc(self, center: Any, radius: float, start: float, sweep: float, z: float) -> Chain:
        """In two halves, since a bulge cannot hold a whole turn. Angles are degrees."""
        spokes = [
            abs(radius) * Vec3.from_deg_angle(start + sweep * share) for share in (0, 0.5, sweep != 360)
        ]
        points = [complex(center[0] + spoke.x, center[1] + spoke.y) for spoke in spokes]
        if sweep <= 180:
            return self.polyline(points[::2], [math.tan(math.radians(sweep / 4))], z)
        return self.polyline(points, [math.tan(math.radians(sweep / 8))] * 2, z)

    def ellipse(self, ellipse: Any, lift: Vec3) -> Chain:
        from cadlink.inputs.dxf.splines import flatten_ellipse

        sweep = math.radians(
            _sweep(math.degrees(ellipse.start_param), math.degrees(ellipse.end_param)) or 360
        )
        axes = self.vector(ellipse.major_axis), self.vector(ellipse.minor_axis)
        center = self.point(ellipse.center + lift)
        return _flattened(flatten_ellipse(center, *axes, ellipse.start_param, sweep, self.tolerance))

    def spline(self, source: Any, closed: bool, lift: Vec3) -> Chain:
        from cadlink.inputs.dxf.splines import closed_through, flatten_nurbs

        def placed(points: Any) -> Points:
            vertices = self.matrix.transform_vertices(Vec3.generate(points))
            return np.asarray(np.array([complex(it.x, it.y) for it in vertices]) + self.vector(lift))

        if closed and not len(source.control_points) and len(source.fit_points) > 2:
            controls, knots = closed_through(placed(source.fit_points))
            return _flattened(flatten_nurbs(controls, np.ones(len(controls)), knots, 3, self.tolerance))
        spline: BSpline = source.construction_tool()
        controls, knots, degree = placed(spline.control_points), np.array(spline.knots()), spline.degree
        weights = np.array(spline.weights() or [1.0] * len(controls))
        points = flatten_nurbs(controls, weights, knots, degree, self.tolerance)
        if closed and abs(points[0] - points[-1]) > self.tolerance:
            if knots[0] == knots[degree]:
                return _flattened(np.append(points, points[0]))
            # A periodic spline whose writer left the wrapping of its control points to the reader.
            controls, weights = (np.append(values, values[:degree]) for values in (controls, weights))
            knots = np.arange(len(controls) + degree + 1.0)
            points = flatten_nurbs(controls, weights, knots, degree, self.tolerance)
        return _flattened(points)


def _flattened(points: Points) -> Chain:
    return Chain(points.tolist(), [0.0] * (len(points) - 1), flattened=True)


def _sweep(start: float, end: float) -> float:
    """Counterclockwise, in degrees. Ends that are a whole turn apart, to their last digits, give 360."""
    turns = (end - start) / 360
    return 360.0 if round(turns) and abs(turns - round(turns)) < 1e-6 else (end - start) % 360


def _bulged(projection: Projection, vertices: Sequence[Sequence[float]], closed: bool, z: float) -> Chain:
    points = [complex(x, y) for x, y, _ in vertices]
    if closed:
        points += points[:1]
    return projection.polyline(points, [float(bulge) for _, _, bulge in vertices][: len(points) - 1], z)


def loops_of(entity: Any, projection: Projection) -> list[list[Chain]]:
    """The chains of each boundary loop of a hatch. Any other entity gives one list."""
    if entity.dxftype() not in HATCHES:
        return [list(_chains_of(entity, projection))]
    own, z = projection.of(entity), Vec3(entity.dxf.elevation).z
    paths = [path for path in entity.paths if not path.path_type_flags & TEXT_BOX_PATH]
    return [[replace(chain, hatch=True) for chain in _boundary(path, own, z)] for path in paths]


def _chains_of(entity: Any, projection: Projection) -> Iterator[Chain]:
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "LINE":
        yield Chain([projection.point(dxf.start), projection.point(dxf.end)], [0.0])
    elif kind in ("ARC", "CIRCLE"):
        start, sweep = (
            (dxf.start_angle, _sweep(dxf.start_angle, dxf.end_angle)) if kind == "ARC" else (0, 360)
        )
        yield projection.of(entity).arc(dxf.center, dxf.radius, start, sweep, dxf.center.z)
    elif kind == "ELLIPSE":
        yield projection.ellipse(entity.construction_tool(), Vec3())
    elif kind == "SPLINE":
        yield projection.spline(entity, entity.closed, Vec3())
    elif kind == "LWPOLYLINE":
        yield _bulged(projection.of(entity), entity.get_points("xyb"), entity.closed, dxf.elevation)
    else:
        vertices = [it.dxf for it in entity.vertices if not it.dxf.flags & SPLINE_FRAME_VERTEX]
        if entity.is_2d_polyline:
            flat = [(it.location.x, it.location.y, it.bulge) for it in vertices]
            yield _bulged(projection.of(entity), flat, entity.is_closed, Vec3(dxf.elevation).z)
        else:
            points = [projection.point(it.location) for it in vertices]
            if entity.is_closed:
                points += points[:1]
            yield Chain(points, [0.0] * (len(points) - 1))


def _boundary(path: Any, projection: Projection, z: float) -> Iterator[Chain]:
    if isinstance(path, PolylinePath):
        yield _bulged(projection, path.vertices, True, z)
        return
    for edge in path.edges:
        if isinstance(edge, LineEdge):
            yield projection.polyline([complex(*edge.start), complex(*edge.end)], [0.0], z)
        elif isinstance(edge, ArcEdge):
            # ezdxf keeps the angles counterclockwise, whichever way the edge runs.
            yield projection.arc(
                edge.center, edge.radius, edge.start_angle, _sweep(edge.start_angle, edge.end_angle) or 360, z
            )
        elif isinstance(edge, EllipseEdge):
            yield projection.ellipse(edge.construction_tool(), Vec3(0, 0, z))
        else:
            yield projection.spline(edge, False, Vec3(0, 0, z))
