"""A coarse look at every placement. For one angle, a correlation by FFT scores all shifts at once."""

from functools import cache
from typing import Any

import numpy as np
import shapely
from scipy import fft, ndimage
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Points, Reals
from cadlink.fitting.candidate import Candidate, CenterPose
from cadlink.fitting.constraint import PlacementConstraint
from cadlink.fitting.free_space import FreeSpace, Room
from cadlink.geometry.contour import as_points

# The grid's cells along the mechanism's radius, and at most along the free space.
CELLS, MOST_CELLS = 28, 180
RIM_CELLS = 6
# The weight that decides among places that all fit: distance from the walls, or nearness to the initial center.
PREFERENCE = 0.02


class Scan:
    def __init__(self, free: FreeSpace, clearance: float) -> None:
        self.free = free
        low, high = free.bounds
        sides = np.maximum([(high - low).real, (high - low).imag], free.radius)
        self.cell = float(max(free.radius / CELLS, sides.max() / MOST_CELLS))
        self.shape = tuple(
            fft.next_fast_len(int(side / self.cell) + 2 * RIM_CELLS, real=True) for side in sides
        )
        self.corner = (low + high - self.cell * complex(*self.shape)) / 2
        columns, rows = map(np.arange, self.shape)
        self.places = self.corner + self.cell * np.add.outer(columns, 1j * rows)
        self.clearance, self._costs = clearance, cache(self._cost_of)

    def _cost_of(self, room: Room) -> tuple[Reals, Any]:
        """For a point at each place of the grid; and the spectrum of that."""
        gaps = room.field.distances(self.places.ravel())[0].reshape(self.shape) + room.allowance
        cost = np.clip((self.clearance - gaps) / self.cell + 1, 0, CELLS / 2) ** 2
        if not self.free.open:
            cost += PREFERENCE * np.exp(-2 * gaps.clip(0) / self.free.radius)
        return cost, fft.rfft2(cost.astype(np.float32))

    def _cover_points(self, candidate: Candidate, area: BaseGeometry) -> Points:
        """Points all over an area of the candidate, and along its edge."""
        spacing = max(min(self.cell, candidate.radius / 8), candidate.radius / (1.5 * CELLS))
        steps = np.arange(-candidate.radius, candidate.radius, spacing)
        grid = candidate.center + np.add.outer(steps, 1j * steps).ravel()
        edge: Any = area.boundary
        rim: Any = shapely.line_interpolate_point(edge, np.arange(0, edge.length, spacing / 2))
        return np.append(grid[shapely.contains_xy(area, grid.real, grid.imag)], as_points(rim))

    def poses(
        self, candidate: Candidate, constraint: PlacementConstraint, angles: Reals
    ) -> list[tuple[float, CenterPose]]:
        """The best place for each angle, with its cost."""
        angles = angles if constraint.angle is None else np.array([constraint.angle])
        pivot, turns = constraint.pivot(candidate), np.exp(1j * np.radians(angles))

        def turned(points: Points) -> Points:
            """Shape (angles, points), from the pivot."""
            return turns[:, None] * ((points - pivot).conjugate() if constraint.mirror else points - pivot)

        bodies = [
            (turned(self._cover_points(candidate, swept.area)), room)
            for swept, room in self.free.pairs(candidate)
        ]
        if len(constraint.free_axes) == 2:
            places = self.places.ravel()
            spectra: Any = sum(
                self._spectra(body).conjugate() * self._costs(room)[1] for body, room in bodies
            )
            costs = fft.irfft2(spectra, self.shape).reshape(len(turns), -1)
        else:
            places = np.array([constraint.target])
            for direction in constraint.free_axes:
                along = ((self.places - constraint.target) / direction).real
                places = constraint.target + direction * np.arange(along.min(), along.max(), self.cell)
            costs = np.sum([self._summed(body, room, places) for body, room in bodies], axis=0)
        costs = costs / sum(body.shape[1] for body, _ in bodies)
        if self.free.open:
            costs = costs + PREFERENCE * np.abs(places - self.free.initial_center) / self.free.radius
        best = costs.argmin(axis=1)
        centers = (places[best] + turned(np.array([candidate.center]))[:, 0]).tolist()
        poses = [CenterPose(constraint.mirror, float(it), at) for it, at in zip(angles, centers, strict=True)]
        return list(zip(costs.min(axis=1).tolist(), poses, strict=True))

    def _summed(self, body: Points, room: Room, places: Points) -> Reals:
        """Shape (angles, places): the cost under the body."""
        cells = (places[:, None] + body[:, None, :] - self.corner) / self.cell
        costs = ndimage.map_coordinates(
            self._costs(room)[0], [cells.real, cells.imag], order=1, mode="nearest"
        )
        return np.asarray(costs.sum(axis=2))

    def _spectra(self, body: Points) -> Any:
        """Of the body's points on the grid, for each angle."""
        columns, rows = self.shape
        cells = np.round(body / self.cell)
        index = (np.arange(len(body))[:, None] * columns + cells.real % columns) * rows + cells.imag % rows
        counts = np.bincount(index.astype(int).ravel(), minlength=len(body) * columns * rows)
        return fft.rfft2(counts.astype(np.float32).reshape(-1, columns, rows))
