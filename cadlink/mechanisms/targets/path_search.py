"""The search for a four-bar through points.

K = z + α·exp(iθ) + β·u(θ), where u is the coupler's direction. So six of nine dimensions are linear least squares, and
only three ratios and the timing are searched. The best of those are then polished in all their dimensions.
"""

import math

import numpy as np

from cadlink.core.arrays import Points, Reals
from cadlink.core.progress import report_progress
from cadlink.mechanisms.targets.descent import Residuals, descended, feasible, polished
from cadlink.mechanisms.targets.problem import FourBars, Problem

SEED, SAMPLES = 0, 4000
# Over the size: an error that may be on its way to none.
NEARLY = 1e-3
# The most targets in the first stages and in the last.
FEW_TARGETS, MOST_TARGETS = 14, 40


class _Shapes:
    """Four-bars with a frame of 1. The unknowns are three for the lengths, and the crank's angles."""

    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self.problem, count = problem, len(problem.points)
        self.branches, self.ways = random.choice([-1.0, 1.0], (2, SAMPLES, 1))
        ratios = random.uniform([-1.8, -2.5, -1.5], [1.6, 1, 1.5], (SAMPLES, 3))
        angles = random.uniform(0, math.tau, (SAMPLES, 1))
        if problem.timing is None:
            # From even steps to steps in proportion to the chords, and then shaken.
            chords = np.abs(np.roll(problem.points, -1) - problem.points) / problem.size + 1e-3
            waves = np.cos(
                math.tau * np.arange(count) / count * random.integers(1, 3, (SAMPLES, 1))
                + random.uniform(0, math.tau, (SAMPLES, 1))
            )
            steps = chords ** random.uniform(0, 1, (SAMPLES, 1)) * np.exp(
                random.uniform(0, 0.7, (SAMPLES, 1)) * waves
            )
            if not problem.closed:
                steps[:, -1] = steps[:, :-1].sum(axis=1) * np.exp(random.uniform(-3, 1.8, SAMPLES))
            turns = math.tau * np.cumsum(steps[:, :-1], axis=1) / steps.sum(axis=1, keepdims=True)
            angles = np.column_stack([angles, turns])
        self.starts = np.column_stack([ratios, angles])

    def four_bars(self, unknowns: Reals, owners: np.ndarray) -> FourBars:
        """Placed and scaled, with the coupler point that suits best."""
        problem, crank = self.problem, np.exp(unknowns[:, :1].clip(-6, 6))
        # The ratios guarantee a full turn, unless the crank need only swing.
        whole = (1 + crank) * (np.exp(unknowns[:, 1:2].clip(-20, 6)) + (1 if problem.full_turn else 0.6))
        apart = (np.abs(1 - crank) if problem.full_turn else 0.7 * whole) * np.tanh(unknowns[:, 2:3])
        coupler, rocker = (whole + apart) / 2, (whole - apart) / 2
        turns = np.insert(unknowns[:, 4:], 0, 0, axis=1) if problem.timing is None else np.abs(problem.timing)
        turns = turns * self.ways[owners]
        pins = crank * np.exp(1j * (unknowns[:, 3:4] + turns))
        squared = np.abs(1 - pins) ** 2
        along = (coupler**2 - rocker**2 + squared) / (2 * squared)
        couplers = (1 - pins) * (
            along + 1j * self.branches[owners] * np.sqrt((coupler**2 / squared - along**2).clip(0))
        )
        origin, scale, share = _fitted(problem.points, pins, couplers)
        a = origin + scale * pins[:, 0]
        return FourBars(
            np.stack(
                [origin, a, a + scale * couplers[:, 0], origin + scale, a + share * couplers[:, 0]], axis=1
            ),
            turns,
        )


def _fitted(points: Points, one: Points, other: Points) -> tuple[Points, Points, Points]:
    """The z, α and β for which z + α·one + β·other comes nearest to the points."""
    means = one.mean(axis=1), other.mean(axis=1)
    one, other, wanted = one - means[0][:, None], other - means[1][:, None], points - points.mean()
    a, b, mixed = (
        (np.abs(one) ** 2).sum(axis=1),
        (np.abs(other) ** 2).sum(axis=1),
        (one.conj() * other).sum(axis=1),
    )
    first, second, determinant = (
        one.conj() @ wanted,
        other.conj() @ wanted,
        a * b * (1 + 1e-12) - np.abs(mixed) ** 2,
    )
    alpha, beta = (
        (b * first - mixed * second) / determinant,
        (a * second - mixed.conj() * first) / determinant,
    )
    return points.mean() - alpha * means[0] - beta * means[1], alpha, beta


@np.errstate(all="ignore")
def path_starts(problem: Problem, seed: int = SEED) -> FourBars:
    """Some hundred good four-bars, the best first. They may break the limits a little."""
    few, kept = problem.thinned(FEW_TARGETS)
    shapes = _Shapes(few, np.random.default_rng(seed))

    def residuals(unknowns: Reals, owners: np.ndarray) -> Reals:
        trial = shapes.four_bars(unknowns, owners)
        limits = few.limits(trial)
        broken = [
            it.clip(0) if name == "order" else 0.3 * it.max(axis=1, keepdims=True).clip(0)
            for name, it in limits.items()
        ]
        return np.concatenate([few.errors(trial), *broken], axis=1)

    def among(owners: np.ndarray) -> Residuals:
        return lambda unknowns, rows: residuals(unknowns, owners[rows])

    unknowns, owners = shapes.starts, np.arange(SAMPLES)
    costs = np.nan_to_num((residuals(unknowns, owners) ** 2).sum(axis=1), nan=np.inf)
    for count, rounds in ((300, 5), (100, 8)):
        best = costs.argsort(kind="stable")[:count]
        owners = owners[best]
        unknowns, costs = descended(among(owners), unknowns[best], rounds)
        report_progress(1 if count > 100 else 2, 5)
    return at_targets(problem, shapes.four_bars(unknowns, owners)[costs.argsort(kind="stable")], kept)


def at_targets(problem: Problem, found: FourBars, kept: np.ndarray) -> FourBars:
    """From the turns of some targets to those of all."""
    if problem.timing is not None:
        return FourBars(found.joints, np.abs(problem.timing) * np.sign(found.turns[:, -1:]))
    shares = np.array([np.interp(np.arange(len(problem.points)), kept, row) for row in np.eye(len(kept))])
    return FourBars(found.joints, found.turns @ shares)


@np.errstate(all="ignore")
def finished(problem: Problem, starts: FourBars, most: int = 12) -> FourBars:
    """Those of the starts and of their cognates that keep the limits after polishing, the best first."""
    found = polished(problem, problem.distinct(starts, 3 * most, 0.03), (0.5, 2), 5)
    report_progress(3, 5)
    found = problem.distinct(found, most, 0.1)
    if problem.angles is None:
        cognates = found[:3].cognates()
        usable = np.isfinite(cognates.joints).all(axis=1) & (problem.excess(cognates) < 0.2).all(axis=1)
        found = problem.distinct(found + cognates[usable], most + 4, 0.1)
    found = polished(problem, found, (2, 2, 5, 20, 100), 12)
    report_progress(4, 5)
    found = feasible(problem, found)
    if len(found) and not problem.room and 1e-9 < np.abs(problem.errors(found[:1])).max() < NEARLY:
        # The way to an exact path is often a long flat valley.
        found = feasible(problem, found + polished(problem, found[:4], (2, 100), 100))
    return found
