"""Least squares from many starts at once, by Levenberg and Marquardt, with limits in an augmented Lagrangian."""

from collections.abc import Callable

import numpy as np

from cadlink.core.arrays import Reals
from cadlink.mechanisms.targets.problem import FourBars, Problem

STEP = 1e-7
# The search keeps this far within each limit, so that what is left of its excess does not break it.
MARGIN = 2e-6

# From the unknowns of some rows, and the start that each belongs to.
Residuals = Callable[[Reals, np.ndarray], Reals]


def descended(residuals: Residuals, unknowns: Reals, rounds: int) -> tuple[Reals, Reals]:
    """The unknowns, and each start's sum of squares."""
    count, size = unknowns.shape
    starts, nudges = np.arange(count), STEP * np.eye(size)

    def at(values: Reals, owners: np.ndarray) -> Reals:
        return np.nan_to_num(residuals(values, owners), nan=1e3, posinf=1e3, neginf=-1e3)

    present, damping = at(unknowns, starts), np.full(count, 1e-3)
    # Each round tries three dampings, which saves rounds and so Jacobians.
    factors, tried = np.array([0.05, 1, 20]), np.repeat(starts, 3)
    for _ in range(rounds):
        nudged = at((unknowns[:, None] + nudges).reshape(-1, size), np.repeat(starts, size))
        slopes = (nudged.reshape(count, size, -1) - present[:, None]) / STEP
        normal, gradient = slopes @ slopes.swapaxes(1, 2), slopes @ present[..., None]
        weights = (damping[:, None] * factors + 1e-15 * normal.max(axis=(1, 2))[:, None])[..., None, None]
        steps = np.linalg.solve(normal[:, None] + weights * np.eye(size), gradient[:, None])[..., 0]
        trials = at((unknowns[:, None] - steps).reshape(-1, size), tried).reshape(count, 3, -1)
        best = (trials**2).sum(axis=2).argmin(axis=1)
        better = (trials[starts, best] ** 2).sum(axis=1) < (present**2).sum(axis=1)
        unknowns = np.where(better[:, None], unknowns - steps[starts, best], unknowns)
        present = np.where(better[:, None], trials[starts, best], present)
        damping = np.where(better, damping * factors[best], damping * 100).clip(1e-16, 1e6)
    return unknowns, (present**2).sum(axis=1)


@np.errstate(all="ignore")
def polished(problem: Problem, found: FourBars, weights: tuple[float, ...], rounds: int) -> FourBars:
    """The best first. For each weight of the limits, there are `rounds` steps."""
    ways, middle, size = np.sign(found.turns[:, -1:]), problem.points.mean(), problem.size
    joints = np.ascontiguousarray((found.joints - middle) / size).view(float)
    unknowns = joints if problem.timing is not None else np.column_stack([joints, found.turns[:, 1:] * ways])

    def four_bars(values: Reals, owners: np.ndarray) -> FourBars:
        turns = np.insert(values[:, 10:], 0, 0, axis=1) if problem.timing is None else np.abs(problem.timing)
        return FourBars(
            np.ascontiguousarray(values[:, :10]).view(complex) * size + middle, turns * ways[owners]
        )

    shifts, weight, starts = np.zeros_like(problem.excess(found)), weights[0], np.arange(len(found))

    def residuals(values: Reals, owners: np.ndarray) -> Reals:
        trial = four_bars(values, owners)
        broken = (problem.excess(trial) + MARGIN + shifts[owners]).clip(0)
        return np.concatenate([problem.errors(trial), weight * broken], axis=1)

    for following in weights:
        shifts, weight = shifts * (weight / following) ** 2, following
        unknowns, costs = descended(residuals, unknowns, rounds)
        shifts = np.nan_to_num(shifts + problem.excess(four_bars(unknowns, starts)) + MARGIN).clip(0)
    return four_bars(unknowns, starts)[costs.argsort(kind="stable")]


@np.errstate(all="ignore")
def feasible(problem: Problem, found: FourBars) -> FourBars:
    """Those that keep every limit, the least error first."""
    found = found[(problem.excess(found) <= 1e-12).all(axis=1)]
    return found[(problem.errors(found) ** 2).sum(axis=1).argsort(kind="stable")]
