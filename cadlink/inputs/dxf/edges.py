"""Many lines and arcs as arrays. A sheet with lettering has hundreds of thousands."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from cadlink.core.arrays import Points, Reals
from cadlink.geometry.contour import point_array, xy
from cadlink.inputs.dxf.curves import Chain

SAMPLE_STEP = 32


@dataclass(frozen=True, eq=False)
class Edges:
    starts: Points
    ends: Points
    bulges: Reals

    @classmethod
    def straight(cls, starts: Any, ends: Any) -> "Edges":
        return cls(np.asarray(starts, complex), np.asarray(ends, complex), np.zeros(len(starts)))

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, chosen: Any) -> "Edges":
        return Edges(self.starts[chosen], self.ends[chosen], self.bulges[chosen])

    def __add__(self, other: "Edges") -> "Edges":
        return Edges(
            np.append(self.starts, other.starts),
            np.append(self.ends, other.ends),
            np.append(self.bulges, other.bulges),
        )

    @property
    def tips(self) -> Points:
        return np.append(self.starts, self.ends)

    @property
    def spokes(self) -> Points:
        """From each arc's center to its start; 0 for a line."""
        arcs = self.bulges != 0
        spokes, chords, bulges = (
            np.zeros(len(self), complex),
            (self.ends - self.starts)[arcs],
            self.bulges[arcs],
        )
        spokes[arcs] = -chords * (0.5 + 1j * (1 - bulges**2) / (4 * bulges))
        return spokes

    def chords(self, tolerance: float | Reals) -> tuple["Edges", np.ndarray]:
        """Straight edges within `tolerance` of these, in order, and the edge that each stands for."""
        spokes, sweeps, arcs = self.spokes, 4 * np.arctan(self.bulges), self.bulges != 0
        allowed = np.broadcast_to(tolerance, len(self))[arcs]
        steps = np.sqrt(8 * np.maximum(allowed / abs(spokes[arcs]), 1e-9)).clip(max=math.pi / 4)
        counts = np.ones(len(self), int)
        counts[arcs] = np.ceil(abs(sweeps[arcs]) / steps).clip(min=1)
        owners, lasts = np.repeat(np.arange(len(self)), counts), np.cumsum(counts) - 1
        shares = (np.arange(len(owners)) - (lasts - counts + 1)[owners]) / counts[owners]
        # Points count from the start, since the center is far off for a nearly straight arc.
        starts = self.starts[owners] + spokes[owners] * np.expm1(1j * sweeps[owners] * shares)
        ends = np.roll(starts, -1)
        ends[lasts] = self.ends
        return Edges.straight(starts, ends), owners

    def lines(self, tolerance: float | Reals, groups: np.ndarray | None = None) -> np.ndarray:
        """A LineString for each edge, or for each stretch of edges with one number in `groups`."""
        if not len(self):
            return np.array([], dtype=object)
        chords, owners = self.chords(tolerance)
        labels = owners if groups is None else groups[owners]
        after = np.flatnonzero(np.append(labels[1:] != labels[:-1], True)) + 1
        points = np.insert(chords.starts, after, chords.ends[after - 1])
        indices = np.repeat(np.arange(len(after)), np.diff(after, prepend=0) + 1)
        return np.asarray(shapely.linestrings(xy(points), indices=indices))

    def run_numbers(self, longest: int | None = None) -> np.ndarray:
        """One number for edges that follow on from each other. GEOS takes few long lines faster than many."""
        breaks = self.starts != np.roll(self.ends, 1)
        if longest:
            breaks[::longest] = True
        return np.cumsum(breaks)

    def runs(self, tolerance: float | Reals, longest: int | None = None) -> np.ndarray:
        return self.lines(tolerance, self.run_numbers(longest))

    def locate(self, points: Points) -> tuple[Reals, Reals]:
        """For one point to each edge: at what share of the edge it lies, and how far off its line or circle."""
        local = (points - self.starts) / (self.ends - self.starts)
        shares, offs = local.real.copy(), local.imag * abs(self.ends - self.starts)
        arcs = self.bulges != 0
        spokes, bulges = self.spokes[arcs], self.bulges[arcs]
        reaches = (points - self.starts)[arcs] + spokes
        shares[arcs] = np.angle(reaches / spokes) * np.sign(bulges) % math.tau / abs(4 * np.arctan(bulges))
        offs[arcs] = abs(reaches) - abs(spokes)
        return shares, np.abs(offs)

    def near(self, points: Points, distance: float) -> tuple[np.ndarray, np.ndarray]:
        """The indices of each pair of a point and an edge within `distance` of it."""
        chords, owners = self.chords(math.inf)
        spans = chords.ends - chords.starts
        # An arc rises above a chord by this at most, since that spans 45° or less.
        margins = distance + np.where(self.bulges[owners] != 0, 0.1 * abs(spans), 0)
        boxes = boxes_of(chords.starts, chords.ends, margins)
        # The box of a long slanting line holds many points that are far from it, so such a line goes in pieces.
        held = shapely.STRtree(point_array(points[::SAMPLE_STEP])).query(boxes)[0]
        counts = np.sqrt(np.bincount(held, minlength=len(boxes)) * SAMPLE_STEP / 4).astype(int)
        cut = np.repeat(np.arange(len(boxes)), np.where(counts > 4, counts, 0))
        steps = spans[cut] / counts[cut]
        starts = chords.starts[cut] + steps * (np.arange(len(cut)) - cut.searchsorted(cut))
        boxes = np.append(np.delete(boxes, cut), boxes_of(starts, starts + steps, margins[cut]))
        owners = np.append(np.delete(owners, cut), owners[cut])
        box, point = shapely.STRtree(point_array(points)).query(boxes)
        met, at = self[owners[box]], points[point]
        shares, offs = met.locate(at)
        offs = np.where(
            (shares >= 0) & (shares <= 1), offs, np.minimum(abs(at - met.starts), abs(at - met.ends))
        )
        return np.divmod(np.unique((point * len(self) + owners[box])[offs <= distance]), max(len(self), 1))


def boxes_of(starts: Points, ends: Points, margins: Reals) -> np.ndarray:
    """Each as its diagonal, which is the cheapest shape with those bounds."""
    corners = xy([starts, ends])
    lows, highs = corners.min(axis=0) - margins[:, None], corners.max(axis=0) + margins[:, None]
    return np.asarray(shapely.linestrings(np.stack([lows, highs], axis=1)))


def edges_of(chains: Sequence[Chain]) -> tuple[Edges, np.ndarray]:
    """Those that have a length, and the chain of each."""
    counts = np.array([len(chain.points) for chain in chains], int)
    points = np.fromiter(itertools.chain.from_iterable(chain.points for chain in chains), complex)
    bulges = np.fromiter(itertools.chain.from_iterable(chain.bulges for chain in chains), float)
    firsts = np.delete(np.arange(len(points)), np.cumsum(counts) - 1)
    edges, owners = (
        Edges(points[firsts], points[firsts + 1], bulges),
        np.repeat(np.arange(len(chains)), counts - 1),
    )
    long = edges.starts != edges.ends
    return edges[long], owners[long]


def lines_of(chains: Sequence[Chain], tolerance: float) -> np.ndarray:
    """A LineString for each chain, or None if it has no length."""
    edges, owners = edges_of(chains)
    lines = np.full(len(chains), None, dtype=object)
    lines[np.unique(owners)] = edges.lines(tolerance, owners)
    return lines


def sides_of(lines: Iterable[Any]) -> tuple[Edges, np.ndarray]:
    """The segments of LineStrings or rings, and the line of each."""
    coordinates, owners = shapely.get_coordinates(np.array(lines, dtype=object), return_index=True)
    points, within = coordinates[:, 0] + 1j * coordinates[:, 1], owners[:-1] == owners[1:]
    return Edges.straight(points[:-1][within], points[1:][within]), owners[:-1][within]


def filled_in(polygons: np.ndarray) -> np.ndarray:
    """Each without its holes."""
    return np.asarray(shapely.polygons(shapely.get_exterior_ring(polygons)))
