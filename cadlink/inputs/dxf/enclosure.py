"""What a network of curves encloses, with its arcs kept, and where it is open or unclear."""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Points
from cadlink.geometry.contour import Contour, as_points, joined, point_array, rings_of
from cadlink.inputs.dxf.network import Edge, as_lines, edge_path, loose_ends

# A line may run past a corner by this share of its length and still be meant to end there.
OVERSHOOT = 0.1
# In a tiny drawing, points count as one only within this share of its size.
TINY_SNAP = 1e-4


@dataclass
class Enclosure:
    """The four lists are places."""

    contours: list[Contour] = field(default_factory=list)
    open_ends: list[complex] = field(default_factory=list)
    overshoots: list[complex] = field(default_factory=list)
    crossings: list[complex] = field(default_factory=list)
    branches: list[complex] = field(default_factory=list)


def enclosure_of(edges: Sequence[Edge], tolerance: float, snap: float) -> Enclosure:
    """Arcs are followed within `tolerance`. A face narrower than `snap` is one line drawn twice."""
    paths = [edge_path(edge, tolerance) for edge in edges]
    noded = shapely.get_parts(shapely.union_all([joined(as_lines(paths))]))
    tips = np.array(
        [as_points(shapely.GeometryCollection(list(shapely.get_point(noded, end)))) for end in (0, -1)]
    )
    found = Enclosure()
    loose = loose_ends(edges)
    lengths = {point: abs(end - start) for start, end, _ in edges for point in (start, end)}
    dangling = np.isin(tips, loose)
    for side, line in zip(*np.nonzero(dangling), strict=True):
        tip, root = complex(tips[side, line]), complex(tips[1 - side, line])
        through = root not in lengths and noded[line].length < OVERSHOOT * lengths[tip]
        junction = np.count_nonzero(tips == root) > 2 and noded[line].length < OVERSHOOT * _straight_on(
            edges, tip, root
        )
        (found.overshoots if through or junction else found.open_ends).append(tip)
    if found.open_ends:
        return found
    nodes, degrees = np.unique(tips[:, ~dangling.any(axis=0)], return_counts=True)
    found.branches = nodes[degrees % 2 == 1].tolist()
    found.crossings = [node for node in nodes[degrees == 4].tolist() if node not in lengths]
    area = _material(shapely.get_parts(shapely.polygonize(noded)), snap)
    found.contours = _with_arcs(area, edges, paths)
    return found


def enclosed_by(edges: Sequence[Edge], tolerance: float, snap: float) -> BaseGeometry:
    """The area alone, whatever is open."""
    noded = shapely.union_all([joined(as_lines([edge_path(edge, tolerance) for edge in edges]))])
    return _material(shapely.get_parts(shapely.polygonize([noded])), snap)


def _straight_on(edges: Sequence[Edge], tip: complex, root: complex) -> float:
    """The length of the line that goes on from `root`, straight away from `tip`."""
    onward = [
        (end if start == root else start) - root
        for start, end, bulge in edges
        if root in (start, end) and not bulge
    ]
    return max((abs(it) for it in onward if abs(np.angle(it / (root - tip))) < 1e-3), default=0.0)


def _material(faces: np.ndarray, snap: float) -> BaseGeometry:
    """The faces that lie an odd number of lines from the outside. Where no lines branch, that is even-odd."""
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
    sliver = shapely.area(faces) < shapely.length(faces) * snap / 2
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
    return shapely.union_all(faces[sorted(solid)]) if solid else shapely.Polygon()


def _with_arcs(area: BaseGeometry, edges: Sequence[Edge], paths: list[list[complex]]) -> list[Contour]:
    """Puts each arc back in the place of its chords."""
    chords: dict[tuple[complex, complex], tuple[int, float]] = {}
    for index, (edge, path) in enumerate(zip(edges, paths, strict=True)):
        if edge[2]:
            quarter_turn = math.atan(edge[2]) / (len(path) - 1)
            for start, end in itertools.pairwise(path):
                chords[start, end], chords[end, start] = (index, quarter_turn), (index, -quarter_turn)
    return [_contour(ring, chords) for ring in rings_of(area)]


def _contour(ring: Points, chords: dict[tuple[complex, complex], tuple[int, float]]) -> Contour:
    points: list[complex] = ring.tolist()
    sources = [
        chords.get(chord, (-1 - index, 0.0))
        for index, chord in enumerate(zip(points, points[1:] + points[:1], strict=True))
    ]
    first = next(index for index in range(len(points)) if sources[index][0] != sources[index - 1][0])
    steps = list(zip(points, sources, strict=True))
    runs = [
        list(run) for _, run in itertools.groupby(steps[first:] + steps[:first], key=lambda step: step[1][0])
    ]
    return Contour(tuple(run[0][0] for run in runs), tuple(math.tan(run[0][1][1] * len(run)) for run in runs))


def narrowest_gap(edges: Sequence[Edge], ends: Sequence[complex]) -> tuple[complex, complex]:
    """Of one or more open ends: the two that lie nearest, or the one and the nearest other curve."""
    places = point_array(np.array(ends))
    if len(ends) > 1:
        pairs, distances = shapely.STRtree(places).query_nearest(places, exclusive=True, return_distance=True)
        one, other = pairs[:, distances.argmin()]
        return ends[one], ends[other]
    others = [edge_path(edge, 1e-3 * abs(edge[1] - edge[0])) for edge in edges if ends[0] not in edge[:2]]
    start, end = as_points(shapely.shortest_line(places[0], joined(as_lines(others)))).tolist()
    return start, end
