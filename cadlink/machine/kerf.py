"""Moves the contours of a part into the scrap, so that a cut of some width leaves the part at its size."""

import cmath
import math
from collections.abc import Sequence

import shapely

from cadlink.core.errors import InputError
from cadlink.geometry.arcs import fit_ring
from cadlink.geometry.contour import Contour, enclosed_area, rings_of


def with_kerf(name: str, contours: Sequence[Contour], kerf: float, tolerance: float) -> list[Contour]:
    """Lines and arcs move exactly; a contour with other corners is moved as a polygon, within `tolerance`."""
    if not kerf:
        return list(contours)
    areas = [enclosed_area([contour], tolerance / 4) for contour in contours]
    moved = []
    for contour, area in zip(contours, areas, strict=True):
        hole = sum(other is not area and other.contains(area) for other in areas) % 2
        growth = -kerf / 2 if hole else kerf / 2
        wanted = area.buffer(growth, quad_segs=64, join_style="mitre", mitre_limit=3)
        if len(rings := rings_of(wanted)) != 1:
            raise InputError(f"a kerf of {kerf:g} is wider than a hole or a notch of the {name}")
        exact = _offset(contour, growth * math.copysign(1, contour.signed_area))
        if exact and shapely.hausdorff_distance(enclosed_area([exact], tolerance / 4), wanted) <= tolerance:
            moved.append(exact)
        else:
            moved.append(fit_ring(rings[0], tolerance / 2))
    return moved


def _offset(contour: Contour, distance: float) -> Contour | None:
    """To the right. None unless every corner is smooth or lies between two lines."""
    edges = list(contour.edges())
    points = []
    for (before, corner, arriving), (_, after, leaving) in zip(edges[-1:] + edges[:-1], edges, strict=True):
        inward = (corner - before) / abs(corner - before) * cmath.exp(2j * math.atan(arriving))
        onward = (after - corner) / abs(after - corner) * cmath.exp(-2j * math.atan(leaving))
        turn = cmath.phase(onward / inward)
        if abs(turn) > (1e-6 if arriving or leaving else 2.4):
            return None
        points.append(corner - 1j * inward * cmath.exp(0.5j * turn) * distance / math.cos(turn / 2))
    return Contour(tuple(points), contour.bulges)
