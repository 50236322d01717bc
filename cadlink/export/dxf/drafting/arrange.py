"""Gives each callout the place where it crosses least. All lengths are millimetres on paper.

Texts never overlap: that is tested exactly. All else is a cost, read from a grid of what is drawn.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Points, Reals
from cadlink.export.dxf.drafting.callouts import REACH, Callout, Label, Places
from cadlink.geometry.contour import as_points, box_about, polygon_array, xy

CELL = 0.6
# Lines closer than this look crowded.
HALO = 2.6
# How crowded the swept area counts as, where a line counts as 1.
SWEPT = 0.3
ROUNDS = 3
# Costs: of a text that touches a line, of each mm of a line that runs through a text or beside
# another line, and of each mm by which the drawing grows, within its room and beyond it.
TEXT_ON_LINE = 70.0
LINE_IN_TEXT = 14.0
CROWDING = 0.55
GROWTH = 0.08
OVERFLOW = 25.0
TEXT_ON_TEXT = 1e9

Cells = NDArray[np.intp]


@dataclass(frozen=True)
class Arrangement:
    callouts: list[Callout]
    low: complex
    high: complex


class _Grid:
    def __init__(self, low: complex, high: complex) -> None:
        self.low = low - (REACH + 40) * (1 + 1j)
        size = (high - low + 2 * (REACH + 40) * (1 + 1j)) / CELL
        self.columns, self.rows = int(size.real) + 1, int(size.imag) + 1
        self.ink, self.halo, self.text = np.zeros((3, self.columns * self.rows), np.float32)

    def cells(self, points: Points, radius: float = 0.0) -> Cells:
        """With a `radius`, a cell may come several times; an addition through that index still counts it once."""
        edge = int(HALO / CELL) + 1
        column = ((points.real - self.low.real) * (1 / CELL)).astype(np.intp)
        cells = ((points.imag - self.low.imag) * (1 / CELL)).astype(np.intp)
        cells.clip(edge, self.rows - edge - 1, out=cells)
        cells *= self.columns
        cells += column.clip(edge, self.columns - edge - 1, out=column)
        if not radius:
            return cells
        across, up = np.mgrid[-edge : edge + 1, -edge : edge + 1]
        near = np.hypot(across, up) * CELL <= radius
        return np.asarray(np.unique(cells)[:, None] + (up * self.columns + across)[near])

    def draw(self, points: Points, weight: float, crowding: float) -> None:
        self.ink[self.cells(points, CELL)] += weight
        self.halo[self.cells(points, HALO)] += crowding

    def along(self, lines: Points, crowding: float) -> Reals:
        """What each polyline costs, for the texts that it crosses and the lines that it runs beside."""
        cells = self.cells(_samples(lines, HALO))
        costs = LINE_IN_TEXT * self.text[cells].mean(axis=-1) + crowding * self.halo[cells].mean(axis=-1)
        return np.asarray((costs * np.abs(np.diff(lines))).sum(axis=-1))


def _samples(lines: Points, spacing: float) -> Points:
    """Shape (..., segments, samples)."""
    steps = np.diff(lines)
    count = int(np.abs(steps).max(initial=0) / spacing) + 2
    return np.asarray(lines[..., :-1, None] + steps[..., None] * ((np.arange(count) + 0.5) / count))


def _inside(boxes: Points, spacing: float, rows: int = 7) -> Points:
    """Shape (boxes, samples)."""
    heights = (boxes[:, 3] - boxes[:, 0])[:, None, None] * np.linspace(0.12, 0.9, rows)[:, None]
    return _samples(boxes[:, None, :2] + heights, spacing).reshape(len(boxes), -1)


def _filling(area: BaseGeometry) -> Points:
    if not area.area:
        return np.empty(0, complex)
    xmin, ymin, xmax, ymax = area.bounds
    x, y = np.mgrid[xmin:xmax:CELL, ymin:ymax:CELL]
    return np.asarray((x + 1j * y)[shapely.contains_xy(area, x, y)])


def arrange(
    callouts: Sequence[Places],
    drawn: Sequence[tuple[BaseGeometry, float]],
    swept: BaseGeometry,
    low: complex,
    high: complex,
    room: complex,
) -> Arrangement:
    """`drawn` holds lines and hatched areas, each with how much it matters. They span `low` to `high`.

    Dimensions look best outside the `swept` area.
    """
    grid = _Grid(low, high)
    window = (*xy(low - REACH * (1 + 1j)), *xy(high + REACH * (1 + 1j)))
    for geometry, weight in drawn:
        points = as_points(shapely.segmentize(shapely.clip_by_rect(geometry, *window), CELL / 2))
        grid.draw(np.append(points, _filling(geometry)), weight, weight)
    grid.halo[grid.cells(_filling(swept))] += SWEPT
    chosen: dict[int, int] = {}

    def stamp(number: int, sign: int) -> None:
        places, index = callouts[number], chosen[number]
        leader = isinstance(places.callout(index), Label)
        grid.draw(_samples(places.lines[index], CELL / 2).ravel(), sign, sign * (1 if leader else 2.5))
        if places.extensions.size:
            grid.draw(_samples(places.extensions[index], CELL / 2).ravel(), sign, sign * 0.7)
        text = _inside(places.boxes[index : index + 1], CELL / 2).ravel()
        grid.text[grid.cells(text, CELL)] += sign
        grid.halo[grid.cells(text, HALO)] += sign

    def extent() -> tuple[complex, complex]:
        parts = [
            part[index] for n, index in chosen.items() for part in (callouts[n].boxes, callouts[n].lines)
        ]
        return box_about(np.concatenate([[low, high], *parts]))

    # Later rounds let each callout move, now that it knows where all the others are.
    for _ in range(ROUNDS):
        before = dict(chosen)
        for number, places in enumerate(callouts):
            if number in chosen:
                stamp(number, -1)
                del chosen[number]
            taken = [callouts[other].boxes[index] for other, index in chosen.items()]
            chosen[number] = _best(places, grid, taken, extent(), room)
            stamp(number, 1)
        if chosen == before:
            break
    return Arrangement([places.callout(chosen[number]) for number, places in enumerate(callouts)], *extent())


def _best(
    places: Places, grid: _Grid, taken: list[Points], extent: tuple[complex, complex], room: complex
) -> int:
    costs = places.costs.copy()
    points = np.concatenate([places.boxes, places.lines], axis=1)
    for part in (np.real, np.imag):
        low, high = part(extent[0]), part(extent[1])
        size = np.maximum(part(points).max(axis=1), high) - np.minimum(part(points).min(axis=1), low)
        costs += GROWTH * (size - (high - low)) + OVERFLOW * np.maximum(size - max(part(room), high - low), 0)
    tree = shapely.STRtree(polygon_array(np.array(taken))) if taken else None
    # The grid only adds cost, so places are tried from the cheapest on until none can win.
    order = np.argsort(costs, kind="stable")
    best, least = int(order[0]), np.inf
    for batch in np.array_split(order, len(order) // 96 + 1):
        if costs[batch[0]] >= least:
            break
        # A line is three cells wide on the grid, so none slips between samples that are two apart.
        text = grid.cells(_inside(places.boxes[batch], 2 * CELL, 4))
        ink = grid.ink[text]
        total = costs[batch] + TEXT_ON_LINE * (ink.max(axis=1).clip(0, 1) + 2 * ink.mean(axis=1))
        total += 6 * grid.halo[text].mean(axis=1)
        # The rest costs more to work out, and only adds.
        if not len(batch := batch[total < least]):
            continue
        total = total[total < least] + grid.along(places.lines[batch], CROWDING)
        if places.extensions.size:
            total += grid.along(places.extensions[batch], 0.1).sum(axis=1)
        if tree:
            total[tree.query(polygon_array(places.boxes[batch]), predicate="intersects")[0]] += TEXT_ON_TEXT
        if total.min() < least:
            best, least = int(batch[total.argmin()]), total.min()
    return best
