"""Where loose lines nearly close a contour, and what they would then divide a face into."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Points
from cadlink.geometry.contour import cross, point_array, xy
from cadlink.inputs.dxf.arrangement import merged, noded
from cadlink.inputs.dxf.edges import Edges, boxes_of, filled_in, sides_of
from cadlink.inputs.dxf.network import loose_ends

# The widest opening that counts as a gap, over the length of the contour that it would close: between two
# chambers, in a contour that stands free, and in one that stands free round the picked point.
WALL_GAP, FREE_GAP, PICKED_GAP = 0.02, 0.15, 0.45
# The ways in which a line is looked for from a loose end, with 1 for straight on.
TURNS = np.exp(1j * np.radians([0, 45, -45, 90, -90]))

Gap = tuple[complex, complex]


@dataclass(frozen=True)
class Gaps:
    # In the contour round a picked point, and in contours within that; the nearest to the point first.
    leaks: list[Gap]
    inner: list[Gap]
    # The face less what a picked point reaches only through a gap, if there is any.
    reached: BaseGeometry | None = None


def gaps_of(face: BaseGeometry, loose: np.ndarray, picks: Sequence[complex]) -> Gaps:
    """`loose` holds the lines within the face."""
    if not len(loose):
        return Gaps([], [])
    lines = np.append(shapely.get_rings(shapely.get_parts(face)), loose)
    sides = sides_of(lines)[0]
    tips = loose_ends(sides)
    bridges = _bridges(sides, tips, WALL_GAP * face.length)
    if not len(bridges):
        return Gaps([], [])
    spans = bridges.ends - bridges.starts
    # A bridge runs a hair through the line that it meets, so that rounding cannot leave it short.
    hairs = spans / abs(spans) * 1e-11 * abs(bridges.tips).max()
    closing = Edges.straight(bridges.starts, bridges.ends + np.where(np.isin(bridges.ends, tips), 0, hairs))
    pieces = shapely.get_parts(shapely.polygonize(noded(np.append(lines, closing.lines(1)))))
    shapely.prepare(face)
    pieces = pieces[shapely.contains(face, shapely.point_on_surface(pieces))]
    middles = (bridges.starts + bridges.ends) / 2
    holders = _holders(pieces, np.concatenate([middles + 1e-4j * spans, middles - 1e-4j * spans, picks]))
    lefts, rights, picked = np.split(holders, [len(spans), 2 * len(spans)])
    chambers = _Chambers(pieces, face, picked)
    kept = []
    for index in np.argsort(-abs(spans)).tolist():
        if min(lefts[index], rights[index]) >= 0 and chambers.part(
            lefts[index], rights[index], abs(spans[index])
        ):
            kept.append(index)
    leaks, inner = list[Gap](), list[Gap]()
    for index in sorted(kept, key=lambda it: min(abs(middles[it] - pick) for pick in picks)):
        small, large = chambers.by_size(lefts[index], rights[index])
        if chambers.picked[small] != chambers.picked[large]:
            is_boss = chambers.picked[large] and chambers.free[small]
            (inner if is_boss else leaks).append(
                (complex(bridges.starts[index]), complex(bridges.ends[index]))
            )
    if not leaks and not inner:
        return Gaps([], [])
    reached = pieces[[chambers.picked[chambers.of(it)] for it in range(len(pieces))]]
    return Gaps(leaks, inner, merged(reached))


def _holders(pieces: np.ndarray, points: Points) -> np.ndarray:
    """The piece that holds each point, or -1."""
    piece, point = shapely.STRtree(point_array(points)).query(pieces, predicate="intersects")
    holders = np.full(len(points), -1)
    holders[point] = piece
    return holders


class _Chambers:
    """Pieces of a face, joined where the opening between two is too wide for a gap."""

    def __init__(self, pieces: np.ndarray, face: BaseGeometry, picked: np.ndarray) -> None:
        rims = shapely.get_exterior_ring(pieces)
        self._joined = list(range(len(pieces)))
        self._areas, self._lengths = shapely.area(filled_in(pieces)), shapely.length(rims)
        outer = sides_of(shapely.get_exterior_ring(shapely.get_parts(face)))[0].starts
        sides, owners = sides_of(rims)
        self.free = ~np.isin(self._joined, owners[np.isin(sides.starts, outer)])
        self.picked = np.isin(self._joined, picked)

    def of(self, piece: int) -> int:
        while self._joined[piece] != piece:
            self._joined[piece] = self._joined[self._joined[piece]]
            piece = self._joined[piece]
        return piece

    def by_size(self, one: int, other: int) -> list[int]:
        return sorted((self.of(one), self.of(other)), key=lambda it: self._areas[it])

    def part(self, one: int, other: int, width: float) -> bool:
        """Whether an opening between two pieces is a gap. If not, they are one chamber from now on."""
        small, large = self.by_size(one, other)
        if small == large:
            return False
        share = (PICKED_GAP if self.picked[small] else FREE_GAP) if self.free[small] else WALL_GAP
        if width <= share * self._lengths[small]:
            return True
        self._joined[small] = large
        self._lengths[large] += self._lengths[small] - 2 * width
        self.free[large] &= self.free[small]
        self.picked[large] |= self.picked[small]
        return False


def _bridges(sides: Edges, tips: Points, reach: float) -> Edges:
    """From each loose end to the nearest other, or to a line within `reach` that is much nearer."""
    if not len(tips):
        return sides[:0]
    order = np.argsort(sides.tips)
    at = order[sides.tips[order].searchsorted(tips)]
    behind = np.append(sides.ends, sides.starts)[at]
    places, partners, widths = point_array(tips), np.arange(len(tips)), np.full(len(tips), np.inf)
    if len(tips) > 1:
        (one, other), distances = shapely.STRtree(places).query_nearest(
            places, exclusive=True, return_distance=True, all_matches=False
        )
        partners[one], widths[one] = other, distances
    rays = ((tips - behind) / abs(tips - behind) * np.minimum(widths / 2, reach))[:, None] * TURNS
    hits = _first_hits(sides, tips, rays)
    met = ~np.isnan(hits)
    paired = ~met & ~met[partners] & np.isfinite(widths) & (tips[partners] != behind)
    paired &= (partners[partners] != np.arange(len(tips))) | (partners > np.arange(len(tips)))
    return Edges.straight(tips[met], hits[met]) + Edges.straight(tips[paired], tips[partners[paired]])


def _first_hits(sides: Edges, tips: Points, rays: Points) -> Points:
    """Where the nearest of each tip's rays meets a side; NaN where none does."""
    fans = np.asarray(shapely.multipoints(xy(np.column_stack([tips, tips[:, None] + rays]))))
    tip, side = shapely.STRtree(fans).query(boxes_of(sides.starts, sides.ends, np.zeros(len(sides))))[::-1]
    along, offsets = (sides.ends - sides.starts)[side, None], (sides.starts[side] - tips[tip])[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        turn = cross(rays[tip], along)
        shares, on_side = cross(offsets, along) / turn, cross(offsets, rays[tip]) / turn
    own = (sides.starts[side] == tips[tip]) | (sides.ends[side] == tips[tip])
    pair, ray = np.nonzero((shares > 0) & (shares <= 1) & (on_side >= 0) & (on_side <= 1) & ~own[:, None])
    order = np.argsort(shares[pair, ray])
    nearest = order[np.unique(tip[pair[order]], return_index=True)[1]]
    pair, ray = pair[nearest], ray[nearest]
    hits = np.full(len(tips), np.nan, complex)
    hits[tip[pair]] = tips[tip[pair]] + shares[pair, ray] * rays[tip[pair], ray]
    return hits
