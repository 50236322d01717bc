"""Polylines for splines and ellipses, with a proved distance from the curve."""

import itertools
import math
from functools import lru_cache

import numpy as np

from cadlink.core.arrays import Points, Reals
from cadlink.core.errors import InputError
from cadlink.geometry.edge_tree import point_distance

HIGHEST_DEGREE = 15
MOST_POINTS = 2_000_000
# A curve is never followed more finely than this share of its size.
FINEST = 1e-9


def flatten_nurbs(controls: Points, weights: Reals, knots: Reals, degree: int, tolerance: float) -> Points:
    """A rational piece lies in the hull of its Bézier points, and is halved until that hull is thin enough."""
    knot_values, own_weights = tuple(knots.tolist()), set(weights.tolist())
    sound = 1 <= degree <= HIGHEST_DEGREE and len(knots) == len(controls) + degree + 1 > 2 * degree + 1
    rising = all(low <= high for low, high in itertools.pairwise(knot_values))
    if not (sound and rising and len(weights) == len(controls) and all(it > 0 for it in own_weights)):
        raise InputError("its degree, knots and weights do not fit together")
    if knots[degree] == knots[len(controls)]:
        return controls[:1]
    origin = controls[0]
    tolerance = max(tolerance, FINEST * max(map(abs, (controls - origin).tolist())))
    spans, blend = _bezier_blend(knot_values, degree)
    if len(own_weights) == 1:
        pieces = (blend @ (controls - origin)[spans][..., None])[..., 0]
        return np.asarray(origin + _flatten_beziers(pieces, tolerance))
    moved = (controls - origin) * weights
    pieces = blend @ np.stack([moved.real, moved.imag, weights], axis=1)[spans]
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


@lru_cache(256)
def _bezier_blend(knot_values: tuple[float, ...], degree: int) -> tuple[np.ndarray, Reals]:
    """For each span, its control points' indices and the matrix that makes Bézier points of them.

    Bézier point j is the blossom at j times the span's end and otherwise its start, by de Boor's rule.
    """
    knots, orders = np.array(knot_values), np.arange(degree + 1)
    firsts = np.flatnonzero(np.diff(knots[degree : len(knots) - degree]) > 0)[:, None]
    blend = np.eye(degree + 1)[None, None]
    for level in range(1, degree + 1):
        at = knots[firsts + degree + (orders >= level)][:, :, None]
        low = knots[firsts + orders[level:]][:, None]
        high = knots[firsts + orders[level:] + degree + 1 - level][:, None]
        share = ((at - low) / (high - low))[..., None]
        blend = (1 - share) * blend[:, :, :-1] + share * blend[:, :, 1:]
    return firsts + orders, blend[:, :, 0]


@lru_cache(512)
def _bernstein(degree: int, steps: int) -> Reals:
    shares, powers = np.arange(steps)[:, None] / steps, np.arange(degree + 1)
    binomials = np.array([math.comb(degree, power) for power in powers])
    return np.asarray(binomials * shares**powers * (1 - shares) ** (degree - powers))


def _flatten_beziers(pieces: Points, tolerance: float) -> Points:
    steps = [_steps(piece, tolerance) for piece in pieces.tolist()]
    if sum(steps) > MOST_POINTS:
        raise InputError(f"it needs more than {MOST_POINTS} points")
    runs = [_bernstein(len(piece) - 1, count) @ piece for piece, count in zip(pieces, steps, strict=True)]
    return np.concatenate([*runs, pieces[-1, -1:]])


def _steps(piece: list[complex], tolerance: float) -> int:
    """In n even steps, a chord is within max|second derivative| / 8n² of the curve."""
    degree, chord = len(piece) - 1, piece[-1] - piece[0]
    # A straight piece may still have uneven control points.
    if chord:
        along = [(point - piece[0]) / chord for point in piece[1:-1]]
        if all(0 <= it.real <= 1 and abs(it.imag * chord) <= tolerance for it in along):
            return 1
    bend = max((abs(piece[at - 1] - 2 * piece[at] + piece[at + 1]) for at in range(1, degree)), default=0)
    return max(1, math.ceil(math.sqrt(degree * (degree - 1) * bend / (8 * tolerance))))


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
    # Its import takes as long as reading a small file.
    from scipy.interpolate import make_interp_spline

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
