"""What shows of a clipped block (XCLIP)."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from ezdxf.math import Z_AXIS, BoundingBox2d, Matrix44
from ezdxf.xclip import XClip
from shapely.geometry.base import BaseGeometry

from cadlink.core.errors import InputError
from cadlink.geometry.contour import Arc, as_points, box_about, joined, xy
from cadlink.inputs.dxf.arrangement import Arrangement
from cadlink.inputs.dxf.curves import Chain, Projection
from cadlink.inputs.dxf.enclosure import TINY_SNAP, material
from cadlink.inputs.dxf.network import (
    Edge,
    as_lines,
    bridged,
    edge_path,
    network_of,
    paths_of,
    without_spikes,
)

# The window is drawn in by this share of its size, so that no line of the block runs along its edge.
INSET = 1e-10


@dataclass(frozen=True)
class Clip:
    boundary: BaseGeometry
    inverted: bool
    # What makes the clip's reading uncertain, if anything.
    doubt: str

    def window(self, chains: Sequence[Chain], tolerance: float) -> BaseGeometry:
        """The area in which the chains show."""
        inset = INSET * abs(as_points(self.boundary)).max()
        if not self.inverted:
            return self.boundary.buffer(-inset, join_style="mitre")
        whole = shapely.GeometryCollection([self.boundary, *as_lines(paths_of(chains, tolerance))]).envelope
        return whole.buffer(whole.length) - self.boundary.buffer(inset, join_style="mitre")


def is_clipped(insert: Any) -> bool:
    return bool(XClip(insert).is_clipping_enabled)


def clip_of(insert: Any, projection: Projection) -> Clip:
    """`projection` is that of the block's content."""
    xclip = XClip(insert)
    source: Any = xclip.get_spatial_filter()
    if insert.mcount > 1:
        raise InputError(f"its array of the block '{insert.dxf.name}' is clipped; explode the array first")
    # Two corners span a rectangle in the boundary's own axes, which need not be the block's.
    corners = list(source.inverse_insert_matrix.transform_vertices(_corners(source.boundary_vertices)))
    doubt = ""
    if xclip.is_inverted_clip:
        doubt = "is inverted, which programs store in different ways"
        other = _corners(xclip.get_block_clipping_path().inverted_clip)
        # One of the two paths is the boundary. The other goes round the whole block as well.
        if other and corners and BoundingBox2d(other).size.magnitude <= BoundingBox2d(corners).size.magnitude:
            corners = other
    if source.dxf.has_front_clipping_plane or source.dxf.has_back_clipping_plane:
        doubt = "has a front or back plane, which is not applied"
    if not Z_AXIS.isclose(source.dxf.extrusion) or not np.allclose(
        list(source.transform_matrix), list(Matrix44())
    ):
        doubt = "has axes of its own, which are not applied"
    points = xy([projection.point(corner) for corner in corners])
    boundary: BaseGeometry = shapely.Polygon()
    if len(points) > 2 and np.isfinite(points).all():
        boundary = shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)
    if not boundary.area:
        raise InputError(f"the clip boundary of its block '{insert.dxf.name}' encloses nothing")
    return Clip(boundary, xclip.is_inverted_clip, doubt)


def _corners(vertices: Sequence[Any]) -> list[Any]:
    return list(BoundingBox2d(vertices).rect_vertices() if len(vertices) == 2 else vertices)


def shown(chains: Sequence[Chain], window: BaseGeometry, tolerance: float) -> list[Chain]:
    shapely.prepare(window)
    found = []
    for chain in chains:
        if not (paths := paths_of([chain], tolerance)):
            continue
        lines = joined(as_lines(paths))
        if window.contains(lines):
            found.append(chain)
        elif window.intersects(lines):
            # Cut arcs end on their chords, hence `flattened`.
            found += [
                replace(chain, points=[start, end], bulges=[bulge], flattened=True, hatch=False)
                if any(chain.bulges)
                else replace(chain, points=[start, end], bulges=[0.0], hatch=False)
                for edge in chain.edges()
                for start, end, bulge in _pieces(edge, window, tolerance)
            ]
    return found


def _pieces(edge: Edge, window: BaseGeometry, tolerance: float) -> Iterator[Edge]:
    line = shapely.LineString(xy(edge_path(edge, tolerance)))
    if window.contains(line):
        yield edge
    elif window.intersects(line):
        for points in _runs(line & window):
            sweep = 0.0
            if edge[2]:
                spokes = np.array(points) - Arc.from_bulge(*edge).center
                sweep = sum(map(cmath.phase, spokes[1:] / spokes[:-1]))
            yield points[0], points[-1], math.tan(sweep / 4)


def _runs(lines: BaseGeometry) -> list[list[complex]]:
    return [as_points(part).tolist() for part in shapely.get_parts(lines) if part.length]


def closing_lines(
    chains: Sequence[Chain], window: BaseGeometry, join: float, tolerance: float
) -> list[Chain]:
    """The stretches of the window's edge that run through what the chains enclose."""
    if not chains:
        return []
    low, high = box_about(point for chain in chains for point in chain.points)
    snap = max(min(join, 100 * tolerance, TINY_SNAP * abs(high - low)), 1e-12 * max(abs(low), abs(high)))
    if not (edges := without_spikes(network_of(chains, snap))):
        return []
    area = material(Arrangement(bridged(edges, join, snap), tolerance, snap))
    return [Chain(points, [0.0] * (len(points) - 1)) for points in _runs(window.boundary & area)]
