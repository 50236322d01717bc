"""Loose curves as a network: near points are one node, and what is drawn twice is one edge."""

import cmath
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from cadlink.core.arrays import Points
from cadlink.geometry.contour import Arc, as_points, joined, point_array, xy
from cadlink.inputs.dxf.curves import Chain

Edge = tuple[complex, complex, float]


@dataclass(frozen=True)
class Network:
    edges: list[Edge]
    # The furthest that a curve was moved to meet another.
    moved: float


def edge_path(edge: Edge, tolerance: float) -> list[complex]:
    start, end, bulge = edge
    if not bulge:
        return [start, end]
    arc = Arc.from_bulge(*edge)
    return [start, *arc.points(max(tolerance, 1e-9 * arc.radius))[1:-1].tolist(), end]


def paths_of(chains: Sequence[Chain], tolerance: float) -> list[list[complex]]:
    return [edge_path(edge, tolerance) for chain in chains for edge in chain.edges()]


def as_lines(paths: Sequence[Sequence[complex]]) -> np.ndarray:
    owners = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    points = np.array(list(itertools.chain.from_iterable(paths)), dtype=complex)
    return np.asarray(shapely.linestrings(xy(points), indices=owners))


def _nodes(points: Points, snap: float) -> dict[complex, complex]:
    """The node of each point. A group is the points near its first, so a dense curve cannot run into one."""
    places = point_array(points)
    neighbours = defaultdict(list)
    for one, other in shapely.STRtree(places).query(places, predicate="dwithin", distance=snap).T.tolist():
        neighbours[one].append(other)
    listed: list[complex] = points.tolist()
    nodes: dict[complex, complex] = {}
    for index, point in enumerate(listed):
        if point not in nodes:
            group = [listed[other] for other in sorted(neighbours[index]) if listed[other] not in nodes]
            nodes |= dict.fromkeys(group, point + sum(other - point for other in group) / len(group))
    return nodes


def network_of(chains: Sequence[Chain], snap: float) -> Network:
    nodes = _nodes(np.unique([point for chain in chains for point in chain.points]), snap)
    moved = max(abs(point - node) for point, node in nodes.items())
    edges = [
        (nodes[start], nodes[end], bulge)
        for chain in chains
        for start, end, bulge in zip(chain.points, chain.points[1:], chain.bulges, strict=False)
        if nodes[start] != nodes[end]
    ]
    if not edges:
        return Network([], 0.0)
    # The inner points of a flattened curve are no corners that another curve could be meant to meet.
    corners = np.unique(
        [
            nodes[point]
            for it in chains
            for point in ((it.points[0], it.points[-1]) if it.flattened else it.points)
        ]
    )
    edges, bent = split_at(edges, corners, snap)
    kept: dict[tuple[complex, complex], list[float]] = defaultdict(list)
    for start, end, bulge in edges:
        if (start.real, start.imag) > (end.real, end.imag):
            start, end, bulge = end, start, -bulge + 0.0
        apart = min(
            (abs(bulge - other) * abs(end - start) / 2 for other in kept[start, end]), default=math.inf
        )
        if apart > snap:
            kept[start, end].append(bulge)
        else:
            bent = max(bent, apart)
    merged = [(*ends, bulge) for ends, bulges in kept.items() for bulge in bulges]
    return Network(_without_spikes(merged, _drawn_ends(chains, nodes)), moved + bent)


def _drawn_ends(chains: Sequence[Chain], nodes: dict[complex, complex]) -> set[complex]:
    """Where an open curve ends. The edges of hatches count as one curve."""
    ends: set[complex] = set()
    hatch_ends: set[complex] = set()
    for chain in chains:
        own = {nodes[chain.points[0]]} ^ {nodes[chain.points[-1]]}
        if chain.hatch:
            hatch_ends ^= own
        else:
            ends |= own
    return ends | hatch_ends


def _without_spikes(edges: list[Edge], drawn_ends: set[complex]) -> list[Edge]:
    """A curve that runs out and straight back encloses nothing there, and leaves nothing open."""
    at_node: dict[complex, set[int]] = defaultdict(set)
    for index, (start, end, _) in enumerate(edges):
        at_node[start].add(index)
        at_node[end].add(index)
    removed, nodes = set(), list(at_node)
    while nodes:
        node = nodes.pop()
        if len(at_node[node]) == 1 and node not in drawn_ends:
            (index,) = at_node[node]
            removed.add(index)
            for end in edges[index][:2]:
                at_node[end].discard(index)
                nodes.append(end)
    return [edge for index, edge in enumerate(edges) if index not in removed]


def split_at(edges: list[Edge], corners: Points, snap: float) -> tuple[list[Edge], float]:
    """Each edge led through the corners that lie on it, and the furthest that this bends one."""
    tree = shapely.STRtree(as_lines([edge_path(edge, snap / 4) for edge in edges]))
    stops: dict[int, list[tuple[float, complex]]] = defaultdict(list)
    bent = 0.0
    listed = corners.tolist()
    for corner, index in tree.query(point_array(corners), predicate="dwithin", distance=snap).T.tolist():
        point, (start, end, bulge) = listed[corner], edges[index]
        if point in (start, end):
            continue
        if bulge:
            arc = Arc.from_bulge(start, end, bulge)
            turn = cmath.phase((point - arc.center) / (start - arc.center)) * math.copysign(1, bulge)
            share, off = turn % math.tau / abs(arc.sweep), abs(point - arc.center) - arc.radius
        else:
            local = (point - start) / (end - start)
            share, off = local.real, local.imag * abs(end - start)
        if 0 < share < 1:
            stops[index].append((share, point))
            bent = max(bent, abs(off))
    pieces = [edge for index, edge in enumerate(edges) if index not in stops]
    for index, inner in stops.items():
        start, end, bulge = edges[index]
        route = [(0.0, start), *sorted(inner, key=lambda stop: stop[0]), (1.0, end)]
        for (before, first), (after, last) in itertools.pairwise(route):
            pieces.append((first, last, math.tan(math.atan(bulge) * (after - before))))
    return pieces, bent


def loose_ends(edges: Sequence[Edge]) -> Points:
    nodes, counts = np.unique(
        [point for start, end, _ in edges for point in (start, end)], return_counts=True
    )
    return np.asarray(nodes[counts == 1], dtype=complex)


def bridged(edges: list[Edge], reach: float, snap: float) -> list[Edge]:
    """With a line across each gap up to `reach` wide: to another loose end, or else to a curve."""
    ends = loose_ends(edges)
    places = point_array(ends)
    pairs = shapely.STRtree(places).query(places, predicate="dwithin", distance=reach).T.tolist()
    direct = {frozenset(edge[:2]) for edge in edges if not edge[2]}
    free, bridges = set(range(len(ends))), []
    for one, other in sorted(pairs, key=lambda pair: (abs(ends[pair[0]] - ends[pair[1]]), pair)):
        if one != other and {one, other} <= free and frozenset(ends[[one, other]].tolist()) not in direct:
            free -= {one, other}
            bridges.append((complex(ends[one]), complex(ends[other]), 0.0))
    if not free:
        return edges + bridges
    lines = as_lines([edge_path(edge, snap / 4) for edge in edges])
    tree, feet = shapely.STRtree(lines), []
    for index in sorted(free):
        near = tree.query(places[index], predicate="dwithin", distance=reach).tolist()
        own = {point for it in near if ends[index] in edges[it][:2] for point in edges[it][:2]}
        for _ in near:
            own |= {point for it in near if own.intersection(edges[it][:2]) for point in edges[it][:2]}
        if others := [it for it in near if edges[it][0] not in own]:
            start, foot = as_points(shapely.shortest_line(places[index], joined(lines[others]))).tolist()
            if start != foot:
                bridges.append((start, foot, 0.0))
            feet.append(foot)
    return (split_at(edges, np.unique(feet), snap / 2)[0] if feet else edges) + bridges
