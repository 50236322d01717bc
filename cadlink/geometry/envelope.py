"""The region that a link sweeps: it holds every pose, and exceeds them by at most the tolerance.

docs/envelopes.md derives the bound and explains these shares of the tolerance.
"""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Flags, Points, Reals
from cadlink.core.errors import InputError
from cadlink.core.progress import give_way
from cadlink.geometry.contour import as_points, cross, rings_of, xy
from cadlink.geometry.shapes import Outline
from cadlink.geometry.sweep import Sweep
from cadlink.geometry.turning import turned_rings
from cadlink.geometry.winding import Curves, grow, segments_of
from cadlink.kinematics.linkage import FRAME, Linkage

# These can fall to either side, so the envelope grows by them, and they count twice.
STRAY_SHARE = 0.27
FLATTEN_SHARE = 0.1  # taken from the stray's share, by an outline with curves
STANDSTILL_SHARE = 0.005  # taken from the stray's share, by poses that count as one
SIMPLIFY_SHARE = 0.1
GRID_SHARE = 0.001
# These only add.
ROUNDING_SHARE = 0.15
SLIVER_SHARE = 0.05  # once for a link, and once more for the union

MOST_POINTS = 500_000


def finest_tolerance(link: Outline) -> float:
    """For an outline that was read with an error."""
    return link.error / (1.4 * FLATTEN_SHARE)


def link_envelope(
    linkage: Linkage, body: str, link: Outline, tolerance: float, margin: float = 0.0
) -> BaseGeometry:
    """The envelope of the link grown by `margin`."""
    if link.error > 1.5 * FLATTEN_SHARE * tolerance:
        raise InputError(
            f"the outline of the {body} is read to within {link.error:.2g}; "
            f"read it more finely, or set space.tolerance to {14 * link.error:.2g} or more"
        )
    give_way()
    shape = link.shape(FLATTEN_SHARE * tolerance)
    sweep = Sweep(linkage, shape, body)
    pivots = [joint for joint in linkage.fixed if body in linkage.bodies_on(joint)]
    if len(shape.vertices) == 1:
        rings = [_path_ring(sweep, tolerance)]
    elif body == FRAME:
        rings = list(shape.rings)
    elif pivots and len(shape.vertices) > 2:
        rings = turned_rings(sweep, pivots[0], (STRAY_SHARE + SIMPLIFY_SHARE) * tolerance - shape.error)
    else:
        rings = _stepped_rings(sweep, tolerance)
    radius = shape.radius + margin + (STRAY_SHARE + SIMPLIFY_SHARE + GRID_SHARE) * tolerance
    return _without_slivers(grow(rings, radius, ROUNDING_SHARE * tolerance), tolerance)


def _path_ring(sweep: Sweep, tolerance: float) -> Points:
    """Along the path of a pin's center, and back."""
    path = sweep.vertices(sweep.steps(STRAY_SHARE * tolerance))[:, 0]
    line = shapely.LineString(xy(path)).simplify(SIMPLIFY_SHARE * tolerance, preserve_topology=False)
    if line.length < GRID_SHARE * tolerance:
        # Only a line can be grown, so a shaft gets a tiny one.
        return np.asarray(path[0] + np.array([0, GRID_SHARE * tolerance]))
    path = as_points(line)
    return np.append(path, path[-2:0:-1])


def _stepped_rings(sweep: Sweep, tolerance: float) -> list[Points]:
    """Rings about the cells of the whole motion."""
    shape = sweep.shape
    inputs = sweep.steps((STRAY_SHARE - STANDSTILL_SHARE) * tolerance - shape.error)
    # Even if every cell is this thin and is taken for a line, less is lost than the grid's share.
    thin = GRID_SHARE * tolerance / (2 * len(inputs))
    pieces = []
    for first in range(0, len(inputs) - 1, sweep.block):
        vertices = sweep.vertices(inputs[first : first + sweep.block + 1])
        vertices = _without_standstills(vertices, STANDSTILL_SHARE * tolerance)
        pieces.append(_outline_of_cells(vertices, shape.following, thin))
        if len(shape.vertices) == 2:
            there, back = _slides(vertices, thin)
            pieces += [(there, back), (back, there)]
    starts, ends = (np.concatenate(column) for column in zip(*pieces, strict=True))
    curves = Curves.of_segments(*_snapped(starts, ends, tolerance)).simplified(SIMPLIFY_SHARE * tolerance)
    if shapely.get_num_coordinates(curves.lines).sum() > MOST_POINTS:
        raise InputError(f"the envelope of the {sweep.body} is too intricate; set a larger space.tolerance")
    core = curves.filled()
    rings = rings_of(core)
    return rings + [np.append(line, line[-2:0:-1]) for line in _loose(curves.noded, core, rings)]


def united(envelopes: Iterable[BaseGeometry], tolerance: float) -> BaseGeometry:
    return _without_slivers(shapely.union_all(list(envelopes)), tolerance)


def _without_standstills(vertices: Points, reach: float) -> Points:
    """Each pose left out is within `reach` of one before it. Rounding would make a tangle of their cells."""
    travelled = np.append(0, np.cumsum(np.abs(np.diff(vertices, axis=0)).max(axis=1)))
    kept = np.diff(travelled // reach, prepend=-1) > 0
    kept[-1] = True
    return np.asarray(vertices[kept])


def _noise(vertices: Points, edge: Points, shift: Points, thin: float) -> Reals:
    """A cell's corner whose cross product is below this has no area."""
    rounding = 1e-14 * np.abs(vertices).max() * (np.abs(edge) + np.abs(shift))
    return np.asarray(np.maximum(rounding, thin * np.abs(edge)))


def _slides(vertices: Points, thin: float) -> tuple[Points, Points]:
    """The steps in which an end of a segment moves along the segment's first or last pose.

    That part of the cell collapses to a line, which the outline of the cells leaves out.
    """
    edges, shift = vertices[:, 1:] - vertices[:, :1], np.diff(vertices, axis=0)
    noise = 2 * _noise(vertices, edges[:-1], shift, thin).max(axis=1, keepdims=True)
    along = (np.abs(cross(shift, edges[:-1])) <= noise) | (np.abs(cross(shift, edges[1:])) <= noise)
    return vertices[:-1].T[along.T], vertices[1:].T[along.T]


def _loose(noded: np.ndarray, core: BaseGeometry, rings: list[Points]) -> list[Points]:
    """The lines outside the core, where the swept region is too thin to leave a face."""
    starts, ends, line = segments_of(noded)
    # A noded line lies wholly on the core's edge, or wholly to one side of it.
    middles = ((starts + ends) / 2)[np.unique(line, return_index=True)[1]]
    on_edge = np.isin(middles, np.concatenate([[], *((ring + np.roll(ring, 1)) / 2 for ring in rings)]))
    outside = ~on_edge & ~shapely.contains_xy(core, middles.real, middles.imag)
    return [as_points(it) for it in noded[outside]]


def _outline_of_cells(vertices: Points, following: np.ndarray, thin: float) -> tuple[Points, Points]:
    """Directed segments that wind once round the first pose, and once round each cell that advances.

    Neighbouring cells share a side and run along it in opposite directions, so nearly all sides cancel.
    What is left are paths of corners, the folds where an edge turns about a point on itself, and the
    poses where the motion starts, ends or reverses.
    """
    near, far = vertices[:-1], vertices[:-1, following]
    next_near, next_far = vertices[1:], vertices[1:, following]
    edge, next_edge, shift, far_shift = far - near, next_far - next_near, next_near - near, next_far - far
    noise = _noise(vertices, edge, shift, thin)
    ahead = np.array([cross(move, side) > noise for side in (edge, next_edge) for move in (shift, far_shift)])
    count = ahead.sum(axis=0)
    # Two corners ahead make a bow tie, of which one triangle advances.
    has_near, has_far, has_next_near, has_next_far = (ahead & (count == 2)) | (count > 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        on_edge = np.nan_to_num(cross(shift, next_edge) / cross(edge, next_edge)).clip(0, 1)
        on_path = np.nan_to_num(cross(edge, far_shift) / cross(shift, far_shift)).clip(0, 1)
    knot = np.where(has_near != has_far, near + on_edge * edge, near + on_path * shift)

    def part(start: Points, has_start: Flags, end: Points, has_end: Flags) -> Points:
        """The advancing part of a cell's side, as start and end; NaN if there is none."""
        ends = np.array([np.where(has_start, start, knot), np.where(has_end, end, knot)])
        return np.where(has_start | has_end, ends, np.nan)

    first_pose = np.array([near[:1], far[:1]])
    reached = np.concatenate([first_pose, part(next_near, has_next_near, next_far, has_next_far)], axis=1)
    left = np.concatenate([part(near, has_near, far, has_far), first_pose * np.nan], axis=1)
    near_paths = part(near, has_near, next_near, has_next_near)[:, :, following]
    far_paths = part(far, has_far, next_far, has_next_far)
    pieces = [*_difference(near_paths, far_paths), *_difference(reached, left)]
    starts, ends = (np.concatenate([piece[end].T.ravel() for piece in pieces]) for end in (0, 1))
    present = ~np.isnan(starts)
    return starts[present], ends[present]


def _difference(forward: Points, backward: Points) -> list[tuple[Points, Points]]:
    """What remains of running along one part of a line, and back along another part of it."""
    forward = np.where(np.isnan(forward), backward[0], forward)
    backward = np.where(np.isnan(backward), forward[0], backward)
    return [(forward[0], backward[0]), (backward[1], forward[1])]


def _snapped(starts: Points, ends: Points, tolerance: float) -> tuple[Points, Points]:
    """On a fine grid, points that differ by rounding alone become one."""
    grid = 2.0 ** np.floor(np.log2(GRID_SHARE * tolerance / 10))
    starts, ends = np.round(starts / grid) * grid, np.round(ends / grid) * grid
    return starts[starts != ends], ends[starts != ends]


def _without_slivers(area: BaseGeometry, tolerance: float) -> BaseGeometry:
    """Fills the holes too narrow to hold a circle of radius SLIVER_SHARE · tolerance."""
    radius = SLIVER_SHARE * tolerance

    def is_void(ring: shapely.LineString) -> bool:
        hole = shapely.Polygon(ring)
        return hole.area > radius * hole.length or not hole.buffer(-radius).is_empty

    if isinstance(area, shapely.Polygon) and not area.interiors:
        return area
    parts = [
        shapely.Polygon(part.exterior, [ring for ring in part.interiors if is_void(ring)])
        for part in shapely.get_parts(area)
    ]
    return parts[0] if len(parts) == 1 else shapely.union_all(parts)
