"""The faces into which a network of curves divides the plane."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Reals
from cadlink.geometry.contour import Contour, cross, joined
from cadlink.inputs.dxf.edges import Edges, boxes_of, sides_of

# Each crossing makes a face, and an exploded QR code has millions. Above this many, a tangle is set aside.
MOST_CROSSINGS = 10_000
ENOUGH_SAMPLES = 1000
# Where there are many circles, those that meet nothing are followed within this many tolerances.
MANY_CIRCLES, LONE_CIRCLE = 200, 40


@dataclass(frozen=True, eq=False)
class Arrangement:
    """Arcs are followed within `tolerance`. A face narrower than `snap` is one line drawn twice."""

    edges: Edges
    tolerance: float
    snap: float

    @cached_property
    def lines(self) -> np.ndarray:
        """They meet only at their ends."""
        return noded(self.edges.runs(self._tolerances, 256))

    @cached_property
    def _polygonized(self) -> list[np.ndarray]:
        return [shapely.get_parts(it) for it in shapely.polygonize_full(self.lines)]

    @property
    def faces(self) -> np.ndarray:
        return self._polygonized[0]

    @property
    def loose(self) -> np.ndarray:
        """The lines that have the same face on both sides."""
        return np.concatenate(self._polygonized[1:])

    @cached_property
    def slivers(self) -> np.ndarray:
        return np.asarray(shapely.area(self.faces) < shapely.length(self.faces) * self.snap / 2)

    @cached_property
    def face_tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.faces)

    @cached_property
    def line_tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.lines)

    @cached_property
    def _tolerances(self) -> Reals:
        """Of each edge. A perforated sheet has thousands of circles that meet nothing, and need few chords."""
        edges, coarse = self.edges, LONE_CIRCLE * self.tolerance
        onward = edges[np.roll(np.arange(len(edges)), -1)]
        halves = (
            (edges.starts == onward.ends) & (edges.ends == onward.starts) & (edges.bulges == onward.bulges)
        )
        firsts = np.flatnonzero((halves & (abs(abs(edges.bulges) - 1) < 1e-9))[:-1])
        tolerances = np.full(len(edges), self.tolerance)
        if len(firsts) > MANY_CIRCLES:
            both = np.stack([firsts, firsts + 1], axis=1)
            circles = edges[both.ravel()].lines(coarse, np.arange(both.size) // 2)
            others = edges[np.delete(np.arange(len(edges)), both)].runs(coarse, 16)
            met = shapely.STRtree(circles).query(others, "dwithin", 4 * coarse)[1]
            one, other = shapely.STRtree(circles).query(
                shapely.buffer(shapely.envelope(circles), 4 * coarse, join_style="mitre")
            )
            one, other = one[one != other], other[one != other]
            met = np.append(met, one[shapely.dwithin(circles[one], circles[other], 4 * coarse)])
            tolerances[np.delete(both, met, axis=0)] = coarse
        return tolerances

    @property
    def coarsest(self) -> float:
        """How far any chord lies from its arc."""
        return float(self._tolerances.max(initial=0))

    @cached_property
    def _chords(self) -> tuple[Edges, np.ndarray]:
        return self.edges.chords(self._tolerances)

    @cached_property
    def _chord_index(self) -> tuple[Reals, np.ndarray]:
        keys = _keys(self._chords[0])
        order = np.argsort(keys)
        return keys[order], order

    def _arcs_under(self, sides: Edges) -> np.ndarray:
        """The arc that each side is a chord of, or part of a chord; -1 for none."""
        arcs = np.flatnonzero(self.edges.bulges)
        if not len(arcs):
            return np.full(len(sides), -1)
        (chords, owners), (keys, order) = self._chords, self._chord_index
        at, middles = (
            order[keys.searchsorted(_keys(sides)).clip(max=len(keys) - 1)],
            (sides.starts + sides.ends) / 2,
        )
        found = np.where((chords.starts[at] + chords.ends[at]) / 2 == middles, owners[at], -1)
        if len(cut := np.flatnonzero(found < 0)):
            reach = (
                abs(middles[cut] - middles[cut[0]]).max() + 2 * abs(self.edges.spokes[arcs]) + self.coarsest
            )
            arcs = arcs[abs(self.edges.starts[arcs] - middles[cut[0]]) <= reach]
            side, arc = self.edges[arcs].near(middles[cut], 2 * self.coarsest)
            side, arc = cut[side], arcs[arc]
            first, count = owners.searchsorted(arc), np.bincount(owners)[arc]
            chord = first + np.minimum(self.edges[arc].locate(middles[side])[0] * count, count - 1).astype(
                int
            )
            on_chord = chords[chord].locate(middles[side])[1] < 1e-13 * abs(middles).max()
            found[side[on_chord]] = arc[on_chord]
        return np.where(self.edges.bulges[found] != 0, found, -1)

    def _bounding(self, area: BaseGeometry) -> tuple[Edges, np.ndarray, np.ndarray, Reals]:
        """The sides of an area, and for each its ring, its arc, and its turn about that arc's center."""
        sides, rings = sides_of(shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area))))
        under, turns = self._arcs_under(sides), np.zeros(len(sides))
        curved = under >= 0
        centers = (self.edges.starts - self.edges.spokes)[under[curved]]
        turns[curved] = np.angle((sides.ends[curved] - centers) / (sides.starts[curved] - centers))
        return sides, rings, under, turns

    def true_area(self, area: BaseGeometry) -> float:
        """With what lies between its arcs and their chords."""
        _, _, under, turns = self._bounding(area)
        return float(area.area + abs(self.edges.spokes[under]) ** 2 @ (turns - np.sin(turns)) / 2)

    def contours(self, area: BaseGeometry) -> list[Contour]:
        """Of an area that these lines bound, with each arc back in the place of its chords."""
        sides, rings, under, turns = self._bounding(area)
        if not len(sides):
            return []
        firsts = np.flatnonzero(np.diff(rings, prepend=-1))
        lasts = np.append(firsts[1:], len(sides)) - 1
        before = np.roll(under, 1)
        before[firsts] = under[lasts]
        begins = (under < 0) | (under != before)
        begins |= (np.bincount(rings, begins) < 2)[rings]
        # The sides before a ring's first corner belong to its last arc.
        runs = np.cumsum(begins) - 1
        runs = np.where(runs == (runs - begins)[firsts][rings], runs[lasts][rings], runs)
        bulges = np.tan(np.bincount(runs, turns) / 4)
        # An arc that is whole keeps the bulge that it was drawn with.
        drawn = np.copysign(self.edges.bulges[under[begins]], bulges)
        bulges = np.where(abs(bulges - drawn) < 1e-9 * abs(drawn), drawn, bulges).tolist()
        points, limits = sides.starts[begins].tolist(), [0, *np.cumsum(np.bincount(rings[begins])).tolist()]
        return [
            Contour(tuple(points[low:high]), tuple(bulges[low:high]))
            for low, high in itertools.pairwise(limits)
        ]

    def are_exact(self, contours: list[Contour]) -> bool:
        """Whether every corner is one that was drawn. A crossing lies on an arc's chord, not on the arc."""
        corners = [point for contour in contours if contour.curved for point in contour.points]
        return bool(np.isin(corners, self.edges.tips).all())


def _keys(sides: Edges) -> Reals:
    """A number for each side, whichever way it runs. Reals sort several times faster than points."""
    sums = sides.starts + sides.ends
    return sums.real + math.e * sums.imag


def merged(faces: np.ndarray) -> BaseGeometry:
    """Faces of one arrangement, without the lines between them."""
    if len(faces) < 2:
        return faces[0] if len(faces) else shapely.Polygon()
    return shapely.coverage_union_all(faces)


def noded(lines: np.ndarray) -> np.ndarray:
    return shapely.get_parts(shapely.union_all([joined(lines)])) if len(lines) else lines


def tangled(edges: Edges, tolerance: float) -> np.ndarray:
    """Which edges cross too many others. Samples tell, since a count would take as long as the faces."""
    chords, owners = edges.chords(math.inf)
    boxes, chance = boxes_of(chords.starts, chords.ends, np.zeros(len(chords))), np.random.default_rng(0)
    aside, spans = np.zeros(len(edges), bool), chords.ends - chords.starts
    for share in (1 / 512, 1 / 128, 1 / 32, 1 / 8):
        left = np.flatnonzero(~aside[owners])
        sample = left[chance.random(len(left)) < share]
        one, other = shapely.STRtree(boxes[sample]).query(boxes[left])
        one, other = left[one], sample[other]
        crossing = np.ones(len(one), bool)
        for line, across in ((one, other), (other, one)):
            sides = [
                cross(spans[line], tips[across] - chords.starts[line])
                for tips in (chords.starts, chords.ends)
            ]
            crossing &= sides[0] * sides[1] < 0
        counts = np.bincount(owners[one[crossing]], minlength=len(edges))
        if counts.sum() / share / 2 > MOST_CROSSINGS:
            aside |= counts > 1
        elif len(sample) >= ENOUGH_SAMPLES and not aside.any():
            break
    return aside
