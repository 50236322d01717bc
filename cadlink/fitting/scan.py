"""A coarse look at every placement. For one angle, a correlation by FFT scores all shifts at once."""

from typing import Any

import numpy as np
import shapely
from scipy import fft, ndimage

from cadlink.core.arrays import Points, Reals
from cadlink.fitting.room import Room
from cadlink.fitting.sketch import Sketch, Spot
from cadlink.fitting.stance import Stance
from cadlink.geometry.contour import as_points

# Cells over the mechanism's reach, and at most over the room.
CELLS, MOST_CELLS = 28, 180
RIM_CELLS = 6
# Weight of what decides among places with room to spare: distance from the walls, or nearness to home.
PREFERENCE = 0.02


class Scan:
    def __init__(self, room: Room, clearance: float) -> None:
        self.room = room
        low, high = room.bounds
        sides = np.maximum([(high - low).real, (high - low).imag], room.reach)
        self.cell = float(max(room.reach / CELLS, sides.max() / MOST_CELLS))
        self.shape = tuple(
            fft.next_fast_len(int(side / self.cell) + 2 * RIM_CELLS, real=True) for side in sides
        )
        self.corner = (low + high - self.cell * complex(*self.shape)) / 2
        self.places = self.corner + self.cell * np.add.outer(
            np.arange(self.shape[0]), 1j * np.arange(self.shape[1])
        )
        gaps = room.solid.distances(self.places.ravel())[0].reshape(self.shape)
        self.cost = np.clip((clearance - gaps) / self.cell + 1, 0, CELLS / 2) ** 2
        if not room.open:
            self.cost += PREFERENCE * np.exp(-2 * gaps.clip(0) / room.reach)
        self.spectrum = fft.rfft2(self.cost.astype(np.float32))

    def _body(self, sketch: Sketch) -> Points:
        """Points all over the sketch, and along its edge."""
        spacing = max(min(self.cell, sketch.reach / 8), sketch.reach / (1.5 * CELLS))
        steps = np.arange(-sketch.reach, sketch.reach, spacing)
        grid = sketch.center + np.add.outer(steps, 1j * steps).ravel()
        edge: Any = sketch.area.boundary
        rim: Any = shapely.line_interpolate_point(edge, np.arange(0, edge.length, spacing / 2))
        return np.append(grid[shapely.contains_xy(sketch.area, grid.real, grid.imag)], as_points(rim))

    def spots(self, sketch: Sketch, stance: Stance, angles: Reals) -> list[tuple[float, Spot]]:
        """The best place for each angle, with its cost."""
        angles = angles if stance.angle is None else np.array([stance.angle])
        pivot, turns = stance.pivot(sketch), np.exp(1j * np.radians(angles))
        offsets = np.append(self._body(sketch), sketch.center) - pivot
        turned = turns[:, None] * (offsets.conjugate() if stance.mirror else offsets)
        if len(stance.slides) == 2:
            places, costs = self.places.ravel(), self._correlated(turned)
        else:
            places = np.array([stance.target])
            for way in stance.slides:
                along = ((self.places - stance.target) / way).real
                places = stance.target + way * np.arange(along.min(), along.max(), self.cell)
            cells = (places[:, None] + turned[:, None, :] - self.corner) / self.cell
            costs = ndimage.map_coordinates(
                self.cost, [cells.real, cells.imag], order=1, mode="nearest"
            ).mean(axis=2)
        if self.room.open:
            costs = costs + PREFERENCE * np.abs(places - self.room.home) / self.room.reach
        best = costs.argmin(axis=1)
        return [
            (
                float(costs[row, place]),
                Spot(stance.mirror, float(angles[row]), complex(places[place] + turned[row, -1])),
            )
            for row, place in enumerate(best)
        ]

    def _correlated(self, turned: Points) -> Reals:
        """Shape (angles, places): the mean cost under the body."""
        columns, rows = self.shape
        cells = np.round(turned / self.cell)
        index = (np.arange(len(turned))[:, None] * columns + cells.real % columns) * rows + cells.imag % rows
        bodies = np.bincount(index.astype(int).ravel(), minlength=len(turned) * columns * rows).astype(
            np.float32
        )
        spectra = fft.rfft2(bodies.reshape(-1, columns, rows)).conjugate() * self.spectrum
        return np.asarray(fft.irfft2(spectra, self.shape).reshape(len(turned), -1) / turned.shape[1])
