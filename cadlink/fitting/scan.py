"""A coarse look at every placement. For one angle, a correlation by FFT scores all shifts at once."""

from typing import Any

import numpy as np
import shapely
from scipy import fft, ndimage

from cadlink.core.arrays import Points, Reals
from cadlink.fitting.candidate import Candidate, CenterPose
from cadlink.fitting.constraint import PlacementConstraint
from cadlink.fitting.free_space import FreeSpace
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
        gaps = free.field.distances(self.places.ravel())[0].reshape(self.shape)
        self.cost = np.clip((clearance - gaps) / self.cell + 1, 0, CELLS / 2) ** 2
        if not free.open:
            self.cost += PREFERENCE * np.exp(-2 * gaps.clip(0) / free.radius)
        self.spectrum = fft.rfft2(self.cost.astype(np.float32))

    def _cover_points(self, candidate: Candidate) -> Points:
        """Points all over the candidate, and along its edge."""
        spacing = max(min(self.cell, candidate.radius / 8), candidate.radius / (1.5 * CELLS))
        steps = np.arange(-candidate.radius, candidate.radius, spacing)
        grid = candidate.center + np.add.outer(steps, 1j * steps).ravel()
        edge: Any = candidate.area.boundary
        rim: Any = shapely.line_interpolate_point(edge, np.arange(0, edge.length, spacing / 2))
        return np.append(grid[shapely.contains_xy(candidate.area, grid.real, grid.imag)], as_points(rim))

    def poses(
        self, candidate: Candidate, constraint: PlacementConstraint, angles: Reals
    ) -> list[tuple[float, CenterPose]]:
        """The best place for each angle, with its cost."""
        angles = angles if constraint.angle is None else np.array([constraint.angle])
        pivot, turns = constraint.pivot(candidate), np.exp(1j * np.radians(angles))
        offsets = np.append(self._cover_points(candidate), candidate.center) - pivot
        turned = turns[:, None] * (offsets.conjugate() if constraint.mirror else offsets)
        if len(constraint.free_axes) == 2:
            places, costs = self.places.ravel(), self._correlated(turned)
        else:
            places = np.array([constraint.target])
            for direction in constraint.free_axes:
                along = ((self.places - constraint.target) / direction).real
                places = constraint.target + direction * np.arange(along.min(), along.max(), self.cell)
            cells = (places[:, None] + turned[:, None, :] - self.corner) / self.cell
            costs = ndimage.map_coordinates(
                self.cost, [cells.real, cells.imag], order=1, mode="nearest"
            ).mean(axis=2)
        if self.free.open:
            costs = costs + PREFERENCE * np.abs(places - self.free.initial_center) / self.free.radius
        best = costs.argmin(axis=1)
        centers = (places[best] + turned[:, -1]).tolist()
        poses = [CenterPose(constraint.mirror, float(it), at) for it, at in zip(angles, centers, strict=True)]
        return list(zip(costs.min(axis=1).tolist(), poses, strict=True))

    def _correlated(self, turned: Points) -> Reals:
        """Shape (angles, places): the mean cost under the body."""
        columns, rows = self.shape
        cells = np.round(turned / self.cell)
        index = (np.arange(len(turned))[:, None] * columns + cells.real % columns) * rows + cells.imag % rows
        bodies = np.bincount(index.astype(int).ravel(), minlength=len(turned) * columns * rows)
        spectra = fft.rfft2(bodies.astype(np.float32).reshape(-1, columns, rows)).conjugate() * self.spectrum
        return np.asarray(fft.irfft2(spectra, self.shape).reshape(len(turned), -1) / turned.shape[1])
