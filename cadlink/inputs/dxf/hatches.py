"""What a hatch fills, and how that goes with the contours that are drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Points
from cadlink.geometry.contour import as_points, box_about, even_odd, point_array, xy
from cadlink.inputs.dxf.curves import Chain
from cadlink.inputs.dxf.edges import edges_of
from cadlink.inputs.dxf.network import paths_of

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


def _path(chain: Chain, tolerance: float) -> Points:
    if any(chain.bulges) and (paths := paths_of([chain], tolerance)):
        return np.concatenate(paths)
    return np.array(chain.points)


def _area(loop: Sequence[Chain], tolerance: float) -> BaseGeometry:
    """A loop's edges come in order, but each may run either way."""
    runs = [_path(chain, tolerance) for chain in loop]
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


def _samples(chains: Sequence[Chain], tolerance: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Points along the chains, the chain of each, and whether it is a point of that chain."""
    edges, owners = edges_of(chains)
    # The points of a flattened curve are so dense that a few of them tell.
    dense = np.array([chain.flattened for chain in chains], bool)[owners]
    chosen = ~dense | (np.arange(len(edges)) % 8 == 0) | (np.diff(owners, prepend=-1) != 0)
    chords, which = edges[~dense].chords(tolerance)
    between = np.linspace(chords.starts, chords.ends, 4, endpoint=False)[1:].ravel()
    points = np.append(edges[chosen].tips, between)
    owners = np.append(np.tile(owners[chosen], 2), np.tile(owners[~dense][which], 3))
    return point_array(points), owners, np.arange(len(points)) < len(points) - len(between)


def covered_islands(chains: Sequence[Chain], loops: Sequence[BaseGeometry], tolerance: float) -> list[Chain]:
    """The curves that repeat a loop which a hatch fills over."""
    if not loops:
        return []
    rims = shapely.union_all([it.boundary.buffer(HATCH_MATCH * _size(it) + 10 * tolerance) for it in loops])
    shapely.prepare(rims)
    near = [chain for chain in chains if shapely.contains_xy(rims, *xy(chain.points[0]))]
    places, owners, _ = _samples(near, tolerance)
    return [near[it] for it in np.setdiff1d(owners, owners[~shapely.contains(rims, places)])]


def without_repeated_hatches(chains: list[Chain], tolerance: float) -> list[Chain]:
    """Programs store a rough copy of the outline in a hatch. It would leave slivers along the true one."""
    drawn, hatches = [it for it in chains if not it.hatch], [it for it in chains if it.hatch]
    if not hatches or not len(outlines := edges_of(drawn)[0]):
        return chains
    tree = shapely.STRtree(outlines.runs(tolerance, 16))
    low, high = box_about(outlines.chords(tolerance)[0].tips)
    places, owners, corners = _samples(hatches, tolerance)

    def beyond(chosen: np.ndarray, distance: float) -> np.ndarray:
        near = tree.query(places[chosen], predicate="dwithin", distance=distance)[0]
        return np.asarray(np.delete(chosen, near))

    # A hatch's corners lie on the outline; between them it may cut a curve short.
    own = owners[beyond(np.flatnonzero(corners), 10 * tolerance)]
    off = beyond(np.flatnonzero(~corners & ~np.isin(owners, own)), 10 * tolerance)
    own = np.append(own, owners[beyond(off, HATCH_MATCH * abs(high - low))])
    return drawn + [hatches[it] for it in np.unique(own)]


def hatched_voids(fills: Sequence[BaseGeometry], faces: np.ndarray, region: BaseGeometry) -> list[complex]:
    """A point in each face that a hatch fills and the region lacks. A hatch's boundary bounds faces too."""
    if not fills:
        return []
    shapely.prepare(region)
    places = shapely.point_on_surface(faces)
    places = places[~shapely.contains(region, places)]
    hatched = np.unique(shapely.STRtree(places).query(fills, predicate="contains")[1])
    return list(map(complex, *shapely.get_coordinates(places[hatched]).T))
