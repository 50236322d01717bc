"""Finds the circles that only mark where holes lie. Read as edges, they would open a hole in an obstacle."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from cadlink.geometry.contour import point_array, xy
from cadlink.inputs.dxf.arrangement import Arrangement, merged, tangled
from cadlink.inputs.dxf.curves import Chain
from cadlink.inputs.dxf.edges import Edges, edges_of
from cadlink.inputs.dxf.network import bridged, network_of, nodes_of

# The holes on a bolt circle lie on it within this share of their radius.
ON_CIRCLE = 0.05
# A spline or polygon stands for a circle if it has this many points, all within this share of its radius.
FEWEST_POINTS, ROUNDNESS = 16, 2e-3


@dataclass(frozen=True)
class Circle:
    center: complex
    radius: float
    # What it is drawn as.
    chains: list[Chain]


def circles_in(chains: Sequence[Chain], tolerance: float) -> list[Circle]:
    """Whether drawn as one curve or as several arcs."""
    drawn = [chain for chain in chains if not chain.hatch]
    curved = [chain for chain in drawn if all(chain.bulges)]
    arcs, owners = edges_of(curved)
    radii, same = abs(arcs.spokes), 20 * tolerance
    centers = nodes_of(arcs.starts - arcs.spokes, same)
    order = np.lexsort((radii, centers))
    apart = (np.diff(centers[order]) != 0) | (np.diff(radii[order]) > same)
    numbers = np.empty(len(arcs), int)
    numbers[order] = np.cumsum(np.append(0, apart))[: len(arcs)]
    # A chain that leaves the circle is an outline.
    mixed = owners[1:][(np.diff(owners) == 0) & (np.diff(numbers) != 0)]
    firsts = np.angle(np.where(arcs.bulges > 0, arcs.starts, arcs.ends) - centers).tolist()
    sweeps = abs(4 * np.arctan(arcs.bulges)).tolist()
    groups = defaultdict(list)
    pure = np.flatnonzero(~np.isin(owners, mixed))
    for index, number in zip(pure.tolist(), numbers[pure].tolist(), strict=True):
        groups[number].append(index)
    found = [
        Circle(
            complex(centers[its[0]]),
            float(radii[its[0]]),
            [curved[it] for it in sorted(set(owners[its].tolist()))],
        )
        for its in groups.values()
        if _go_round(sorted((firsts[it], sweeps[it]) for it in its), same / radii[its[0]])
    ]
    return found + list(_round_polygons(drawn, same))


def _go_round(arcs: list[tuple[float, float]], slack: float) -> bool:
    """Each arc is its first angle and its sweep, in rising order."""
    reached = max(first + sweep for first, sweep in arcs) - math.tau
    for first, sweep in arcs:
        if first > reached + slack:
            return False
        reached = max(reached, first + sweep)
    return True


def _round_polygons(chains: Sequence[Chain], same: float) -> Iterator[Circle]:
    for chain in chains:
        if len(chain.points) > FEWEST_POINTS and abs(chain.points[0] - chain.points[-1]) < same:
            points = np.array(chain.points)
            sides = abs(np.diff(points))
            if sides.any() and not any(chain.bulges):
                center = (points[1:] + points[:-1]) @ sides / (2 * sides.sum())
                radii = abs(points - center)
                if np.ptp(radii) < ROUNDNESS * radii[0] and sides.max() < radii[0] / 2:
                    yield Circle(complex(center), float(radii.mean()), [chain])


def bolt_circles(circles: Sequence[Circle]) -> tuple[list[Circle], list[Circle]]:
    """Those through the centers of two equal smaller circles, or of any three; and those through fewer."""
    centers, radii = np.array([it.center for it in circles], complex), np.array([it.radius for it in circles])
    tree = shapely.STRtree(point_array(centers))
    reach = (1 + ON_CIRCLE) * radii * (1 + 1j)
    large, small = tree.query(shapely.box(*xy(centers - reach).T, *xy(centers + reach).T))
    miss = abs(abs(centers[small] - centers[large]) - radii[large])
    on = (radii[small] < 0.9 * radii[large]) & (miss < ON_CIRCLE * radii[small])
    holes = defaultdict(list)
    for circle, hole in zip(large[on].tolist(), small[on].tolist(), strict=True):
        holes[circle].append(circles[hole])
    likely, doubtful = list[Circle](), list[Circle]()
    for circle, its in holes.items():
        (likely if _are_a_pattern(its) else doubtful).append(circles[circle])
    return likely, doubtful


def _are_a_pattern(holes: list[Circle]) -> bool:
    """A counterbore is two circles at one place."""
    places: list[Circle] = []
    for hole in sorted(holes, key=lambda it: it.radius):
        if all(abs(hole.center - it.center) > hole.radius for it in places):
            places.append(hole)
        if len(places) > 2:
            return True
    return len(places) == 2 and places[1].radius < 1.01 * places[0].radius


def surrounded(circles: Sequence[Circle], chains: Sequence[Chain], tolerance: float) -> list[Chain]:
    """The chains of those circles that lie within a contour, and so would open a hole."""
    if not circles:
        return []
    # An outline of one closed curve is the usual case, and needs no network.
    closed = [chain for chain in chains if len(chain.points) > 2 and chain.points[0] == chain.points[-1]]
    edges, owners = edges_of(closed)
    rings = edges.lines(20 * tolerance, owners)
    rings = rings[shapely.get_num_points(rings) > 3]
    coordinates, ring = shapely.get_coordinates(rings, return_index=True)
    outlines = np.asarray(shapely.polygons(shapely.linearrings(coordinates, indices=ring)))
    within = _within(circles, outlines, tolerance)
    if not within.all():
        snap = 20 * tolerance
        edges = bridged(network_of(chains, snap).edges, snap, snap)
        faces = Arrangement(edges[~tangled(edges, tolerance)], tolerance, snap).faces
        pieces = shapely.get_parts(merged(faces))
        within |= _within(circles, pieces, tolerance)
    return [chain for circle, inner in zip(circles, within, strict=True) if inner for chain in circle.chains]


def _within(circles: Sequence[Circle], areas: np.ndarray, tolerance: float) -> np.ndarray:
    centers = np.array([it.center for it in circles])
    radii = np.array([it.radius * (1 + ROUNDNESS) for it in circles]) + 40 * tolerance
    halves = Edges(
        (centers[:, None] + radii[:, None] * [1, -1]).ravel(),
        (centers[:, None] + radii[:, None] * [-1, 1]).ravel(),
        np.ones(2 * len(circles)),
    )
    rims = halves.lines(20 * tolerance, np.arange(len(halves)) // 2)
    inner = shapely.STRtree(rims).query(areas, predicate="contains_properly")[1]
    return np.isin(np.arange(len(circles)), inner)
