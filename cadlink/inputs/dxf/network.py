"""Loose curves as a network: near points are one node, and what is drawn twice is one edge."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from cadlink.core.arrays import Points, Reals
from cadlink.geometry.contour import Arc, as_points, joined, point_array, xy
from cadlink.inputs.dxf.curves import Chain
from cadlink.inputs.dxf.edges import Edges, edges_of

Edge = tuple[complex, complex, float]


@dataclass(frozen=True)
class Moves:
    """Where curves were moved to meet others, and how far."""

    places: Points
    distances: Reals

    def furthest(self, low: complex, high: complex) -> float:
        """Within a box."""
        at = xy(self.places)
        return float(self.distances[((at >= xy(low)) & (at <= xy(high))).all(axis=1)].max(initial=0))


@dataclass(frozen=True)
class Network:
    edges: Edges
    # One point may be moved in each of several steps.
    moves: list[Moves]
    # Where an open curve ends.
    drawn_ends: set[complex]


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


def _crowded(points: Points, snap: float) -> np.ndarray:
    """Those that may have another within `snap`: two such share a cell in one of four shifted grids."""
    crowded = np.zeros(len(points), bool)
    for shift in (0, 0.5, 0.5j, 0.5 + 0.5j):
        cells = np.floor(xy(points / (2.01 * snap) + shift)).astype(np.int64)
        # Two cells with one key only cost a closer look.
        _, cell, counts = np.unique(cells @ [2_654_435_761, 1], return_inverse=True, return_counts=True)
        crowded |= counts[cell] > 1
    return np.flatnonzero(crowded)


def nodes_of(points: Points, snap: float) -> Points:
    """The node of each point. A group is the points near its first, so a dense curve cannot run into one."""
    nodes, which = np.unique(points, return_inverse=True)
    crowded = _crowded(nodes, snap)
    places = point_array(nodes[crowded])
    neighbours = defaultdict(list)
    pairs = shapely.STRtree(places).query(places, predicate="dwithin", distance=snap)
    for one, other in zip(*pairs[:, pairs[0] < pairs[1]].tolist(), strict=True):
        neighbours[one].append(other)
    listed: list[complex] = nodes[crowded].tolist()
    moved: dict[int, complex] = {}
    for first, others in sorted(neighbours.items()):
        if first not in moved:
            group = [first, *(other for other in sorted(others) if other not in moved)]
            middle = listed[first] + sum(listed[it] - listed[first] for it in group) / len(group)
            moved |= dict.fromkeys(group, middle)
    nodes[crowded[list(moved)]] = list(moved.values())
    return np.asarray(nodes[which])


def network_of(chains: Sequence[Chain], snap: float) -> Network:
    drawn, owners = edges_of(chains)
    nodes = nodes_of(drawn.tips, snap)
    edges = Edges(nodes[: len(drawn)], nodes[len(drawn) :], drawn.bulges)
    firsts, lasts = np.diff(owners, prepend=-1) != 0, np.diff(owners, append=-1) != 0
    # The inner points of a flattened curve are no corners that another curve could be meant to meet.
    exact = np.array([not chain.flattened for chain in chains], bool)[owners]
    corners = np.unique(np.append(edges.starts[firsts | exact], edges.ends[lasts]))
    hatch = np.array([chain.hatch for chain in chains], bool)[owners[firsts]]
    drawn_ends = _drawn_ends(edges.starts[firsts], edges.ends[lasts], hatch)
    edges, bent = split_at(edges[edges.starts != edges.ends], corners, snap)
    edges, merged = _without_doubles(edges, snap)
    return Network(edges, [Moves(nodes, np.abs(nodes - drawn.tips)), bent, merged], drawn_ends)


def _without_doubles(edges: Edges, snap: float) -> tuple[Edges, Moves]:
    flipped = edges.starts > edges.ends
    lows, highs = np.minimum(edges.starts, edges.ends), np.maximum(edges.starts, edges.ends)
    rises = np.where(flipped, -edges.bulges, edges.bulges) * abs(highs - lows) / 2
    order = np.lexsort((highs, lows))
    again = np.append(False, (np.diff(lows[order]) == 0) & (np.diff(highs[order]) == 0))[: len(edges)]
    first = order[np.maximum.accumulate(np.where(again, 0, np.arange(len(edges))))]
    apart, others = np.full(len(edges), math.inf), defaultdict[int, list[int]](list)
    for index, earliest in zip(order[again].tolist(), first[again].tolist(), strict=True):
        apart[index] = min(abs(rises[index] - rises[it]) for it in (earliest, *others[earliest]))
        if apart[index] > snap:
            others[earliest].append(index)
    double = apart <= snap
    return edges[~double], Moves(edges.starts[double], apart[double])


def _drawn_ends(starts: Points, ends: Points, hatch: np.ndarray) -> set[complex]:
    """From each chain's. The edges of hatches count as one curve."""
    hatch_ends, counts = np.unique(np.append(starts[hatch], ends[hatch]), return_counts=True)
    is_open = ~hatch & (starts != ends)
    return {*starts[is_open].tolist(), *ends[is_open].tolist(), *hatch_ends[counts % 2 == 1].tolist()}


def without_spikes(network: Network) -> Edges:
    """A curve that runs out and straight back encloses nothing there, and leaves nothing open."""
    edges = network.edges
    waiting = [it for it in loose_ends(edges).tolist() if it not in network.drawn_ends]
    order, kept = np.argsort(edges.tips), np.ones(len(edges), bool)
    nodes = edges.tips[order]
    while waiting:
        node = waiting.pop()
        at_node = order[nodes.searchsorted(node) : nodes.searchsorted(node, "right")] % len(edges)
        if len(left := at_node[kept[at_node]]) == 1 and node not in network.drawn_ends:
            kept[left] = False
            waiting += edges[left].tips.tolist()
    return edges[kept]


def split_at(edges: Edges, corners: Points, snap: float) -> tuple[Edges, Moves]:
    """Each edge led through the corners that lie on it, and how far that bends it."""
    corner, index = edges.near(corners, snap)
    points, met = corners[corner], edges[index]
    shares, offs = met.locate(points)
    inner = (shares > 0) & (shares < 1) & (points != met.starts) & (points != met.ends)
    owners = np.append(np.arange(len(edges)), index[inner])
    befores = np.append(np.zeros(len(edges)), shares[inner])
    order = np.lexsort((befores, owners))
    owners, befores, starts = owners[order], befores[order], np.append(edges.starts, points[inner])[order]
    last = np.diff(owners, append=-1) != 0
    spans = np.where(last, 1, np.roll(befores, -1)) - befores
    whole = edges[owners]
    bulges = np.where(spans == 1, whole.bulges, np.tan(np.arctan(whole.bulges) * spans))
    pieces = Edges(starts, np.where(last, whole.ends, np.roll(starts, -1)), bulges)
    return pieces, Moves(points[inner], offs[inner])


def loose_ends(edges: Edges) -> Points:
    nodes, counts = np.unique(edges.tips, return_counts=True)
    return np.asarray(nodes[counts == 1], dtype=complex)


def bridged(edges: Edges, reach: float, snap: float) -> Edges:
    """With a line across each gap up to `reach` wide: to another loose end, or else to a curve."""
    loose = loose_ends(edges)
    if not len(loose):
        return edges
    ends, places = loose.tolist(), point_array(loose)
    pairs = shapely.STRtree(places).query(places, predicate="dwithin", distance=reach)
    strokes = edges[(edges.bulges == 0) & np.isin(edges.starts, loose) & np.isin(edges.ends, loose)]
    direct = set(map(frozenset, zip(strokes.starts.tolist(), strokes.ends.tolist(), strict=True)))
    free, bridges = set(range(len(ends))), []
    for one, other in sorted(
        pairs[:, pairs[0] < pairs[1]].T.tolist(), key=lambda pair: (abs(ends[pair[0]] - ends[pair[1]]), pair)
    ):
        if {one, other} <= free and frozenset((ends[one], ends[other])) not in direct:
            free -= {one, other}
            bridges.append((ends[one], ends[other]))
    nearby, feet = defaultdict(list), []
    for index, edge in zip(*(it.tolist() for it in edges.near(loose, reach)), strict=True):
        nearby[index].append(edge)
    for index in sorted(free):
        if len(nearby[index]) > 1 and len(others := _apart_from(ends[index], edges[nearby[index]])):
            line = shapely.shortest_line(places[index], joined(others.lines(snap / 4)))
            start, foot = as_points(line).tolist()
            if start != foot:
                bridges.append((start, foot))
            feet.append(foot)
    if feet:
        edges = split_at(edges, np.unique(feet), snap / 2)[0]
    return edges + Edges.straight(*np.reshape(bridges, (-1, 2)).T)


def _apart_from(node: complex, edges: Edges) -> Edges:
    """Those that no way along the edges joins to the node."""
    own, size = {node}, 0
    pairs = list(zip(edges.starts.tolist(), edges.ends.tolist(), strict=True))
    while len(own) > size:
        size = len(own)
        own.update(*(pair for pair in pairs if own.intersection(pair)))
    return edges[[start not in own for start, _ in pairs]]
