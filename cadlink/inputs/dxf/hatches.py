"""What a hatch fills, and how that goes with the contours that are drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.contour import as_points, box_about, even_odd, point_array, xy
from cadlink.inputs.dxf.curves import Chain
from cadlink.inputs.dxf.network import as_lines, paths_of

# A hatch's boundary within this share of its size of the other curves only repeats them.
HATCH_MATCH = 2e-3
# By island style, how many levels of nested loops bound the fill. Style 0 takes them all.
LEVELS = {1: 2, 2: 1}


@dataclass(frozen=True)
class Fill:
    boundary: list[Chain]
    area: BaseGeometry
    # The loops that the island style fills over.
    covered: list[BaseGeometry]


def fill_of(loops: Sequence[Sequence[Chain]], style: int, tolerance: float) -> Fill:
    """Nesting is taken from the shapes: programs set the loops' own flags as they please."""
    areas = np.array([_area(loop, tolerance) for loop in loops], dtype=object)
    sizes, depths = shapely.area(areas), np.zeros(len(loops), int)
    if style in LEVELS and len(loops) > 1:
        inner, outer = shapely.STRtree(areas).query(areas, predicate="intersects")
        smaller = sizes[inner] < 0.999 * sizes[outer]
        inner, outer = inner[smaller], outer[smaller]
        within = shapely.area(shapely.intersection(areas[inner], areas[outer])) > 0.99 * sizes[inner]
        depths = np.bincount(inner[within], minlength=len(loops))
    kept = depths < LEVELS.get(style, 1)
    boundary = [chain for index in np.flatnonzero(kept).tolist() for chain in loops[index]]
    return Fill(boundary, even_odd(areas[kept]), list(areas[~kept]))


def _area(loop: Sequence[Chain], tolerance: float) -> BaseGeometry:
    """A loop's edges come in order, but each may run either way."""
    runs = [np.concatenate(paths) for chain in loop if (paths := paths_of([chain], tolerance))]
    if len(runs) > 1 and abs(runs[1][[0, -1]] - runs[0][0]).min() < abs(runs[1][[0, -1]] - runs[0][-1]).min():
        runs[0] = runs[0][::-1]
    for index in range(1, len(runs)):
        if abs(runs[index][-1] - runs[index - 1][-1]) < abs(runs[index][0] - runs[index - 1][-1]):
            runs[index] = runs[index][::-1]
    if sum(map(len, runs)) < 4:
        return shapely.Polygon()
    polygon = shapely.Polygon(xy(np.concatenate(runs)))
    return shapely.make_valid(polygon, method="structure", keep_collapsed=False)


def _size(shape: BaseGeometry) -> float:
    low, high = box_about(as_points(shape))
    return abs(high - low)


def _samples(paths: list[list[complex]]) -> np.ndarray:
    return np.concatenate([np.linspace(path[:-1], path[1:], 5).ravel() for path in paths])


def covered_islands(chains: Sequence[Chain], loops: Sequence[BaseGeometry], tolerance: float) -> list[Chain]:
    """The curves that repeat a loop which a hatch fills over."""
    if not loops:
        return []
    rims = shapely.union_all([it.boundary.buffer(HATCH_MATCH * _size(it) + 10 * tolerance) for it in loops])
    shapely.prepare(rims)
    return [
        chain
        for chain in chains
        if rims.contains(point_array(chain.points[0]))
        and (paths := paths_of([chain], tolerance))
        and shapely.contains(rims, point_array(_samples(paths))).all()
    ]


def without_repeated_hatches(chains: list[Chain], tolerance: float) -> list[Chain]:
    """Programs store a rough copy of the outline in a hatch. It would leave slivers along the true one."""
    drawn = [chain for chain in chains if not chain.hatch]
    if len(drawn) == len(chains) or not (outlines := paths_of(drawn, tolerance)):
        return chains
    tree = shapely.STRtree(as_lines(outlines))
    low, high = box_about(point for path in outlines for point in path)
    for chain in chains:
        if chain.hatch and (paths := paths_of([chain], tolerance)):
            points = _samples(paths)
            places = point_array(points)
            covered = np.unique(tree.query(places, predicate="dwithin", distance=10 * tolerance)[0])
            # A hatch's corners lie on the outline; between them it may cut a curve short.
            near = np.unique(
                tree.query(places, predicate="dwithin", distance=HATCH_MATCH * abs(high - low))[0]
            )
            corners = np.isin(points, chain.points)
            if len(near) < len(points) or not np.isin(np.flatnonzero(corners), covered).all():
                drawn.append(chain)
    return drawn


def hatched_voids(fills: Sequence[BaseGeometry], region: BaseGeometry) -> list[complex]:
    """A point in each area that a hatch fills and the region lacks."""
    hatched = shapely.union_all(fills)
    if hatched.is_empty:
        return []
    whole = shapely.GeometryCollection([hatched, region])
    size = _size(whole)
    voids = shapely.get_parts(whole.envelope.buffer(size) - region)
    found = []
    for void, overlap in zip(voids, shapely.intersection(voids, hatched), strict=True):
        # A rough boundary leaves slivers, which are thin and a small share of the void.
        core = overlap if overlap.area > void.area / 2 else overlap.buffer(-HATCH_MATCH * size)
        if not core.is_empty:
            found.append(complex(as_points(core.representative_point())[0]))
    return found
