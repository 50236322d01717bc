"""Where a fill shows something other than what its contours enclose."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Points
from cadlink.geometry.contour import even_odd, xy
from cadlink.inputs.svg.pen import Piece, Subpath

# Areas that differ by less than this share are one shape, drawn twice.
SLIVER = 1e-3


def rough_path(subpath: Subpath) -> Points:
    return np.concatenate([[subpath[0].points[0]], *(piece.samples() for piece in subpath)])


def has_area(subpath: Subpath) -> bool:
    ways = np.array([point for piece in subpath for point in piece.points]) - subpath[0].points[0]
    longest = ways[abs(ways).argmax()]
    return bool(abs((ways * longest.conjugate()).imag).max() > 1e-9 * abs(longest) ** 2)


def closed(subpath: Subpath) -> Subpath:
    start, end = subpath[0].points[0], subpath[-1].points[-1]
    return [*subpath, Piece((end, start))] if start != end and has_area(subpath) else subpath


def _rings(subpaths: Sequence[Subpath]) -> np.ndarray:
    return np.array([shapely.LinearRing(xy(rough_path(it))) for it in subpaths], dtype=object)


def _areas(rings: np.ndarray) -> np.ndarray:
    return np.asarray(shapely.make_valid(shapely.polygons(rings), method="structure", keep_collapsed=False))


def area_of(subpaths: Sequence[Subpath]) -> BaseGeometry:
    return even_odd(_areas(_rings([it for it in subpaths if has_area(it)])))


def filled_over(subpaths: Sequence[Subpath]) -> list[int]:
    """Which closed subpaths have the fill on both sides under the rule `nonzero`.

    Those that cross are left to the DXF reader, which warns of them.
    """
    indices = [index for index, subpath in enumerate(subpaths) if has_area(subpath)]
    if len(indices) < 2:
        return []
    rings = _rings([subpaths[index] for index in indices])
    areas, turns = _areas(rings), np.where(shapely.is_ccw(rings), 1, -1)
    outer, inner = shapely.STRtree(areas).query(areas, predicate="contains_properly")
    outside = np.bincount(inner, turns[outer], len(rings))
    one, other = shapely.STRtree(rings).query(rings, predicate="intersects")
    apart = ~np.isin(np.arange(len(rings)), one[one != other])
    return [indices[it] for it in np.flatnonzero((outside != 0) & (outside + turns != 0) & apart)]


def blend_in(areas: Sequence[BaseGeometry], paints: Sequence[str]) -> list[int]:
    """Which of the areas, in the order of painting, lie within one of their own paint and do not show."""
    outer, inner = shapely.STRtree(areas).query(np.array(areas, dtype=object), predicate="contains")
    grounds: dict[int, int] = {}
    for around, within in zip(outer.tolist(), inner.tolist(), strict=True):
        if areas[within].area < (1 - SLIVER) * areas[around].area:
            grounds[within] = max(around, grounds.get(within, around))
    return sorted(it for it, ground in grounds.items() if paints[it] == paints[ground])
