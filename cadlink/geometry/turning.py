"""What a shape sweeps as it turns about a fixed point.

In polar coordinates the turn is a shift, so each edge sweeps a parallelogram. Stepping through the motion
would lay thousands of cells on one circle wherever the outline has a boss about its pivot.
"""

import math

import numpy as np
import shapely

from cadlink.core.arrays import Points, Reals
from cadlink.geometry.contour import polygon_array, rings_of
from cadlink.geometry.shapes import Shape
from cadlink.geometry.sweep import Sweep


def turned_rings(sweep: Sweep, pivot: str, tolerance: float) -> list[Points]:
    """Rings that wind round the swept core, within `tolerance` of it. They may overlap each other."""
    center, fixed = sweep.linkage.bodies[sweep.body].joints[pivot], sweep.linkage.fixed[pivot]
    rings = [ring - center for ring in sweep.shape.rings]
    reach = max(float(np.abs(ring).max()) for ring in rings)
    tip = Sweep(sweep.linkage, Shape((np.array([center + reach]),)), sweep.body)
    angles = np.unwrap(np.angle(tip.vertices(tip.steps(0.15 * tolerance))[:, 0] - fixed))
    turn = 1j * min(np.ptp(angles), math.tau)
    if abs(turn) * reach < 0.05 * tolerance:
        # It stands still, and its cells would be rounding alone.
        return [fixed + np.exp(1j * angles.min()) * ring for ring in rings]
    cells = []
    for ring in rings:
        path = _polar(np.append(ring, ring[0]), 0.4 * tolerance)
        cells.append(np.stack([path[:-1], path[1:], path[1:] + turn, path[:-1] + turn], axis=1))
    areas = polygon_array(np.concatenate(cells))
    swept = shapely.union_all(areas[shapely.is_valid(areas)])
    rings += [_cartesian(ring, 0.4 * tolerance) for ring in rings_of(swept)]
    return [fixed + np.exp(1j * angles.min()) * ring for ring in rings]


def _bows(path: Points) -> Reals:
    """For points radius + i·angle: how far each straight polar piece leaves its chord in the plane."""
    step, radius = np.diff(path), np.maximum(path.real[:-1], path.real[1:])
    return np.asarray((2 * np.abs(step.real * step.imag) + radius * step.imag**2) / 8)


def _polar(path: Points, tolerance: float) -> Points:
    while True:
        polar = np.abs(path) + 1j * np.unwrap(np.angle(path))
        coarse = np.flatnonzero(_bows(polar) > tolerance)
        if not len(coarse):
            return np.asarray(polar)
        path = np.insert(path, coarse + 1, (path[coarse] + path[coarse + 1]) / 2)


def _cartesian(ring: Points, tolerance: float) -> Points:
    path = np.append(ring, ring[0])
    counts = np.floor(np.sqrt(_bows(path) / tolerance)).astype(int) + 1
    dense = np.interp(np.arange(counts.sum()), np.append(0, np.cumsum(counts)), path)
    return np.asarray(dense.real * np.exp(1j * dense.imag))
