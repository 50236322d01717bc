"""Polylines for splines and ellipses, with a proved distance from the curve."""

import math

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from cadlink.core.arrays import Points, Reals
from cadlink.core.errors import InputError
from cadlink.geometry.edge_tree import point_distance

HIGHEST_DEGREE = 15
MOST_POINTS = 2_000_000
# A curve is never followed more finely than this share of its size.
FINEST = 1e-9


def flatten_nurbs(controls: Points, weights: Reals, knots: Reals, degree: int, tolerance: float) -> Points:
    """Each piece lies in the hull of its Bézier points, and is halved until that hull is thin enough."""
    sound = 1 <= degree <= HIGHEST_DEGREE and len(knots) == len(controls) + degree + 1 > 2 * degree + 1
    if not (sound and len(weights) == len(controls) and (weights > 0).all() and (np.diff(knots) >= 0).all()):
        raise InputError("its degree, knots and weights do not fit together")
    origin = controls[0]
    tolerance = max(tolerance, FINEST * float(np.abs(controls - origin).max()))
    breaks = np.unique(knots[degree : len(controls) + 1])
    if len(breaks) < 2:
        return controls[:1]
    # Sampling inside each span keeps clear of knots where the curve may have a corner.
    shares = (1 - np.cos((np.arange(degree + 1) + 0.5) * math.pi / (degree + 1))) / 2
    powers = np.arange(degree + 1)
    binomials = np.array([math.comb(degree, power) for power in powers])
    bernstein = binomials * shares[:, None] ** powers * (1 - shares[:, None]) ** (degree - powers)
    moved = (controls - origin) * weights
    curve = BSpline(knots, np.stack([moved.real, moved.imag, weights], axis=1), degree)
    pieces = np.linalg.solve(bernstein, curve(breaks[:-1, None] + np.diff(breaks)[:, None] * shares))
    while True:
        points = (pieces[..., 0] + 1j * pieces[..., 1]) / pieces[..., 2]
        coarse = point_distance(points, points[:, :1], points[:, -1:]).max(axis=1) > tolerance
        if not coarse.any():
            return np.asarray(origin + np.append(points[:, 0], points[-1, -1]))
        if len(pieces) > MOST_POINTS:
            raise InputError(f"it needs more than {MOST_POINTS} points")
        left, right = _halves(pieces[coarse])
        at = np.flatnonzero(coarse)
        pieces[at] = right
        pieces = np.insert(pieces, at, left, axis=0)


def _halves(pieces: Reals) -> tuple[Reals, Reals]:
    """De Casteljau's construction at the middle."""
    left, right = [pieces[:, 0]], [pieces[:, -1]]
    while pieces.shape[1] > 1:
        pieces = (pieces[:, :-1] + pieces[:, 1:]) / 2
        left.append(pieces[:, 0])
        right.insert(0, pieces[:, -1])
    return np.stack(left, axis=1), np.stack(right, axis=1)


def closed_through(points: Points) -> tuple[Points, Reals]:
    """Control points and knots of the smooth closed cubic through the points, spaced by chord length."""
    ring = points[points != np.roll(points, 1)]
    ring = np.append(ring, ring[0])
    along = np.append(0, np.cumsum(np.abs(np.diff(ring))))
    spline = make_interp_spline(along, np.stack([ring.real, ring.imag], axis=1), k=3, bc_type="periodic")
    return spline.c[:, 0] + 1j * spline.c[:, 1], np.asarray(spline.t)


def flatten_ellipse(
    center: complex, major: complex, minor: complex, start: float, sweep: float, tolerance: float
) -> Points:
    """The points center + major·cos t + minor·sin t. The axes need not be square to each other."""
    reach = math.hypot(abs(major), abs(minor))
    step = min(math.pi / 8, math.sqrt(8 * max(tolerance / (reach or 1), FINEST)))
    turns = start + np.linspace(0, sweep, math.ceil(abs(sweep) / step) + 1)
    return np.asarray(center + major * np.cos(turns) + minor * np.sin(turns))
