"""What a network of curves encloses, even-odd, and where it is open or unclear."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Points, Reals
from cadlink.geometry.contour import as_points, joined, point_array
from cadlink.inputs.dxf.arrangement import Arrangement, merged
from cadlink.inputs.dxf.edges import Edges, filled_in, sides_of
from cadlink.inputs.dxf.network import loose_ends

# A line may run past a corner by this share of its length and still be meant to end there.
OVERSHOOT = 0.1
# In a tiny drawing, points count as one only within this share of its size.
TINY_SNAP = 1e-4


@dataclass
class Flaws:
    """Each is a list of places."""

    open_ends: list[complex] = field(default_factory=list)
    overshoots: list[complex] = field(default_factory=list)
    crossings: list[complex] = field(default_factory=list)
    branches: list[complex] = field(default_factory=list)


def flaws_of(edges: Edges, arrangement: Arrangement) -> Flaws:
    """The arrangement may lack some of the edges."""
    loose, corners, lines = loose_ends(edges), np.sort(edges.tips), arrangement.lines

    def drawn(points: Points) -> np.ndarray:
        return np.asarray(corners[corners.searchsorted(points).clip(max=len(corners) - 1)] == points)

    points, counts = as_points(joined(lines)), shapely.get_num_points(lines)
    tips = points[[np.cumsum(counts) - counts, np.cumsum(counts) - 1]]
    dangling = np.isin(tips, loose)
    side, line = np.nonzero(dangling)
    ends, roots, lengths = tips[side, line], tips[1 - side, line], shapely.length(lines[line])
    # What runs past a corner is part of one edge, so it has no corner of its own.
    sides, owners = sides_of(lines[line])
    plain = ~np.isin(np.arange(len(line)), owners[drawn(sides.starts) & (np.diff(owners, prepend=-1) == 0)])
    last_edges = edges[np.isin(edges.starts, loose) | np.isin(edges.ends, loose)]
    reaches = dict(
        zip(last_edges.tips.tolist(), np.tile(abs(last_edges.ends - last_edges.starts), 2), strict=True)
    )
    through = (
        plain & ~drawn(roots) & (lengths < OVERSHOOT * np.array([reaches[end] for end in ends.tolist()]))
    )
    nodes, degrees = np.unique(tips, return_counts=True)
    junction = plain & drawn(roots) & (degrees[nodes.searchsorted(roots)] > 2)
    onward = _straight_on(edges, ends[junction], roots[junction])
    junction[junction] = lengths[junction] < OVERSHOOT * onward
    overshoots = ends[through | junction]
    nodes, degrees = np.unique(tips[:, ~dangling.any(axis=0)], return_counts=True)
    if len(overshoots) < len(loose):
        return Flaws(np.setdiff1d(loose, overshoots).tolist(), overshoots.tolist())
    crossings = nodes[(degrees == 4) & ~drawn(nodes)]
    return Flaws([], overshoots.tolist(), crossings.tolist(), nodes[degrees % 2 == 1].tolist())


def _straight_on(edges: Edges, tips: Points, roots: Points) -> Reals:
    """The length of the line that goes on from each root, straight away from its tip."""
    lines = edges[edges.bulges == 0]
    leaving = lines + Edges(lines.ends, lines.starts, lines.bulges)
    leaving = leaving[np.isin(leaving.starts, roots)]
    onward = defaultdict(list)
    for start, end in zip(leaving.starts.tolist(), leaving.ends.tolist(), strict=True):
        onward[start].append(end - start)
    return np.array(
        [
            max((abs(it) for it in onward[root] if abs(np.angle(it / (root - tip))) < 1e-3), default=0.0)
            for tip, root in zip(tips.tolist(), roots.tolist(), strict=True)
        ]
    )


def material(arrangement: Arrangement) -> BaseGeometry:
    """The faces that lie an odd number of lines from the outside. Where no lines branch, that is even-odd."""
    faces, sliver = arrangement.faces, arrangement.slivers
    if not len(faces):
        return shapely.Polygon()
    rings, owners = shapely.get_rings(faces, return_index=True)
    coordinates, ring_of = shapely.get_coordinates(rings, return_index=True)
    _, vertex = np.unique(coordinates[:, 0] + 1j * coordinates[:, 1], return_inverse=True)
    within = ring_of[:-1] == ring_of[1:]
    sides = (np.minimum(vertex[:-1], vertex[1:]) * len(vertex) + np.maximum(vertex[:-1], vertex[1:]))[within]
    order = np.argsort(sides, kind="stable")
    sides, face = sides[order], owners[ring_of[:-1][within]][order]
    shared = sides[:-1] == sides[1:]
    neighbours = defaultdict(set)
    for one, other in set(zip(face[:-1][shared].tolist(), face[1:][shared].tolist(), strict=True)):
        neighbours[one].add(other)
        neighbours[other].add(one)
    outside = -1
    neighbours[outside] = set(face[~(np.append(shared, False) | np.insert(shared, 0, False))].tolist())
    depths: dict[int, int] = {}
    queue = [(0, outside)]
    while queue:
        depth, nearest = heapq.heappop(queue)
        if nearest not in depths:
            depths[nearest] = depth
            for other in neighbours[nearest]:
                heapq.heappush(queue, (depth if sliver[other] else depth + 1, other))
    solid = {index for index, depth in depths.items() if depth % 2 and not sliver[index]}
    solid |= {
        index for index in np.flatnonzero(sliver).tolist() if depths[index] % 2 or neighbours[index] & solid
    }
    if any(neighbours[index] & solid for index in solid):
        return merged(faces[sorted(solid)])
    return shapely.MultiPolygon(list(faces[sorted(solid)]))


def islands_of(pieces: np.ndarray) -> np.ndarray:
    """Which pieces of an area lie in a hole of another."""
    filled = filled_in(pieces)
    holed = np.flatnonzero(shapely.get_num_interior_rings(pieces))
    outer, inner = shapely.STRtree(shapely.point_on_surface(pieces)).query(
        filled[holed], predicate="contains"
    )
    return np.isin(np.arange(len(pieces)), inner[holed[outer] != inner])


def narrowest_gap(edges: Edges, ends: Sequence[complex], tolerance: float) -> tuple[complex, complex]:
    """Of one or more open ends: the two that lie nearest, or the one and the nearest other curve."""
    places = point_array(np.array(ends))
    if len(ends) > 1:
        pairs, distances = shapely.STRtree(places).query_nearest(places, exclusive=True, return_distance=True)
        one, other = pairs[:, distances.argmin()]
        return ends[one], ends[other]
    others = edges[(edges.starts != ends[0]) & (edges.ends != ends[0])]
    start, end = as_points(shapely.shortest_line(places[0], joined(others.runs(tolerance)))).tolist()
    return start, end
