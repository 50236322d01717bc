"""Few lines and arcs in place of many short chords, so that CAD programs take a contour lightly."""

import itertools
import math

import numpy as np
import shapely

from cadlink.core.arrays import Points
from cadlink.geometry.contour import Arc, Contour, cross, xy

# Below this an arc's center is too far off for other programs to work with.
LEAST_BULGE = 1e-6


def fit_ring(ring: Points, tolerance: float) -> Contour:
    """A contour that lies within `tolerance` of the ring, and the ring of it."""
    turn = np.abs(np.angle((np.roll(ring, -1) - ring) / (ring - np.roll(ring, 1))))
    ring = np.roll(ring, -int(turn.argmax()))
    points, bulges = fit_path(np.append(ring, ring[0]), tolerance)
    contour = Contour(tuple(points), tuple(bulges))
    flat = contour.flattened(tolerance / 20)
    # In a notch narrower than the tolerance, the two sides can cross.
    simple = len(flat) > 2 and shapely.LinearRing(xy(flat)).is_simple
    return contour if simple else Contour.polygon(ring)


def smoothed(contour: Contour, tolerance: float) -> Contour:
    """The contour with arcs in the place of its runs of short chords. Its own arcs stay as they are."""
    points: list[complex] = []
    bulges: list[float] = []
    for straight, group in itertools.groupby(contour.edges(), key=lambda edge: not edge[2]):
        starts, ends, own = zip(*group, strict=True)
        run = fit_path(np.array([*starts, ends[-1]]), tolerance) if straight else (starts, own)
        points += run[0]
        bulges += run[1]
    return Contour(tuple(points), tuple(bulges))


def fit_path(path: Points, tolerance: float) -> tuple[list[complex], list[float]]:
    """The start and bulge of each piece; the last piece ends at the path's last point."""
    points, bulges = [], []
    start = 0
    while start < len(path) - 1:
        # Double the span until it fails, then halve the difference.
        good, bulge, bad = 1, 0.0, len(path) - start
        while bad - good > 1:
            span = min(2 * good, (good + bad) // 2)
            found = _bulge_through(path[start : start + span + 1], tolerance)
            if found is None:
                bad = span
            else:
                good, bulge = span, found
        points.append(complex(path[start]))
        bulges.append(bulge)
        start += good
    return points, bulges


def _bulge_through(path: Points, tolerance: float) -> float | None:
    """The bulge of a line or arc between the path's ends that keeps within `tolerance` of it, if any."""
    start, end = complex(path[0]), complex(path[-1])
    if start == end:
        return None
    local = (path - start) * abs(end - start) / (end - start)
    if np.abs(local.imag).max() <= tolerance and (np.diff(local.real) >= 0).all():
        return 0.0
    along = np.cumsum(np.abs(np.diff(path)))[:-1]
    middle = complex(path[1 + np.abs(along - (along[-1] + abs(path[-1] - path[-2])) / 2).argmin()])
    bulge = math.tan(np.angle((end - middle) / (middle - start)) / 2)
    if not LEAST_BULGE < abs(bulge) < 2:
        return None
    arc = Arc.from_bulge(start, end, bulge)
    spokes, chords = path - arc.center, np.diff(path)
    foot = np.clip(-(spokes[:-1] * chords.conjugate()).real / np.abs(chords) ** 2, 0, 1)
    nearest, farthest = np.abs(spokes[:-1] + foot * chords).min(), np.abs(spokes).max()
    onward = (cross(spokes[:-1], chords) * bulge >= 0).all()
    return bulge if onward and max(arc.radius - nearest, farthest - arc.radius) <= tolerance else None
