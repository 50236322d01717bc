"""Distances from many segments to the edges of one shape.

Runs of neighbouring edges are wrapped in capsules: a chord and how far the run leaves it. A box, as
in shapely's STRtree, wraps a slanted link or a long arc so loosely that a search visits most edges.
"""

import numpy as np

from cadlink.core.arrays import Points, Reals
from cadlink.geometry.contour import cross

BRANCHES = 6
# Segments searched at once, which bounds the memory.
BATCH = 4096


def point_distance(points: Points, starts: Points, ends: Points) -> Reals:
    """From each point to its segment."""
    return np.abs(points - nearest_on(points, starts, ends))


def nearest_on(points: Points, starts: Points, ends: Points) -> Points:
    edge, spoke = ends - starts, points - starts
    along = (spoke.real * edge.real + spoke.imag * edge.imag) / (edge.real**2 + edge.imag**2 + 1e-300)
    return np.asarray(starts + along.clip(0, 1) * edge)


def _segment_distance(a: Points, b: Points, c: Points, d: Points) -> tuple[Reals, Reals]:
    """From segment ab to segment cd, and to the point c."""
    to_start = point_distance(c, a, b)
    apart = np.minimum.reduce(
        [to_start, point_distance(d, a, b), point_distance(a, c, d), point_distance(b, c, d)]
    )
    crossing = (cross(b - a, c - a) * cross(b - a, d - a) < 0) & (
        cross(d - c, a - c) * cross(d - c, b - c) < 0
    )
    # Segments on one line can seem to cross through rounding, however far apart they are.
    crossing &= np.abs(a + b - c - d) <= np.abs(b - a) + np.abs(d - c)
    return np.where(crossing, 0.0, apart), to_start


class EdgeTree:
    def __init__(self, starts: Points, ends: Points) -> None:
        self.levels = [(starts, ends, np.zeros(len(starts)))]
        run = 1
        while len(self.levels[0][0]) > BRANCHES:
            run *= BRANCHES
            firsts = np.arange(0, len(starts), run)
            chord = starts[firsts], ends[np.minimum(firsts + run, len(ends)) - 1]
            of_edge = [end[np.arange(len(starts)) // run] for end in chord]
            off = np.maximum(point_distance(starts, *of_edge), point_distance(ends, *of_edge))
            self.levels.insert(0, (*chord, np.maximum.reduceat(off, firsts)))

    def distances(self, starts: Points, ends: Points, caps: Reals) -> Reals:
        """The distance from each segment to the nearest edge, or its cap if that is less."""
        found = caps.copy()
        for first in range(0, len(starts), BATCH):
            segment = np.arange(first, min(first + BATCH, len(starts)))
            node = np.zeros_like(segment)
            for chord_starts, chord_ends, radii in self.levels:
                segment, node = (
                    segment.repeat(BRANCHES),
                    (node[:, None] * BRANCHES + np.arange(BRANCHES)).ravel(),
                )
                segment, node = segment[node < len(radii)], node[node < len(radii)]
                to_chord, to_vertex = _segment_distance(
                    starts[segment], ends[segment], chord_starts[node], chord_ends[node]
                )
                np.minimum.at(found, segment, to_chord if radii is self.levels[-1][2] else to_vertex)
                near = to_chord - radii[node] < found[segment]
                segment, node = segment[near], node[near]
        return found
