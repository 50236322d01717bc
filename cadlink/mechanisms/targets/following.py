"""Where a given four-bar comes nearest to each target, in order."""

import math
from collections.abc import Sequence

import numpy as np

from cadlink.core.arrays import Reals
from cadlink.mechanisms.targets.problem import LEAST_ANGLE, FourBars, Problem

GRID, NARROWINGS = 720, 14
# A pose's angle counts from a mean that depends on the turns, so the two are found in turn.
ROUNDS = 4
WAYS, ENOUGH_FOR_THE_WAY = (1, -1), 60


def _furthest_turn(problem: Problem, one: FourBars, way: float) -> float:
    """The crank's swing within the limit on the angle, unless it starts beyond that, and short of a lock."""
    if problem.full_turn:
        return math.tau

    def cosines(turns: Reals) -> Reals:
        swings = FourBars(one.joints.repeat(len(turns), axis=0), np.column_stack([0 * turns, turns * way]))
        return np.asarray(swings.cosines(False).max(axis=1))

    limit = math.cos(math.radians(max(problem.least_angle, LEAST_ANGLE)))
    if cosines(np.zeros(1))[0] > limit + 1e-9:
        limit = math.cos(math.radians(LEAST_ANGLE))
    low, step = 0.0, math.tau / GRID
    for _ in range(4):
        trial = np.minimum(low + step * np.arange(GRID + 1), math.tau)
        low, step = float(trial[cosines(trial) <= limit + 1e-10].max(initial=low)), step / GRID
    return low


def _nearest_turns(problem: Problem, one: FourBars, way: float, angles: Reals | None) -> Reals:
    """By dynamic programming, on a grid that is then narrowed about each turn. `angles` count from the first target."""
    furthest = _furthest_turn(problem, one, way)
    turns, reach = np.tile(np.linspace(0, furthest, GRID + 1), (len(problem.points), 1)), furthest / GRID
    for _ in range(NARROWINGS):
        turns[0] = 0
        places, rotations = (it.reshape(turns.shape) for it in one.traced(turns.reshape(1, -1) * way))
        totals = np.abs(places - problem.points[:, None]) ** 2
        if angles is not None:
            totals += (np.angle(rotations * np.exp(-1j * angles)[:, None]) * problem.arm) ** 2
        for row in range(1, len(turns)):
            before = np.searchsorted(turns[row - 1], turns[row], "right")
            totals[row] += (
                np.append(np.inf, np.minimum.accumulate(totals[row - 1]))[before] - totals[row - 1].min()
            )
        best = [math.inf]
        for row in reversed(range(len(turns))):
            best.append(turns[row, np.where(turns[row] <= best[-1], totals[row], np.inf).argmin()])
        chosen = np.array(best[:0:-1])
        turns, reach = (chosen[:, None] + reach * np.linspace(-2, 2, 33)).clip(0, furthest), reach / 8
    return np.asarray(chosen * way)


def _turns(problem: Problem, one: FourBars, way: float) -> Reals:
    if problem.timing is not None:
        return np.abs(problem.timing) * way
    angles = None if problem.angles is None else problem.angles - problem.angles[0]
    turns = _nearest_turns(problem, one, way, angles)
    for _ in range(ROUNDS if angles is not None and len(angles) > 5 else 0):
        offset = problem.misses(FourBars(one.joints, turns[None]))[1][0, 0]
        turns = _nearest_turns(problem, one, way, np.subtract(angles, offset))  # type: ignore[arg-type]
    return turns


@np.errstate(all="ignore")
def followed(problem: Problem, joints: Sequence[complex]) -> FourBars:
    """One four-bar with its turns: the way round that has the less error, and of equals the shorter."""
    one = FourBars(np.array([joints]), np.zeros((1, 1)))
    few = problem.thinned(ENOUGH_FOR_THE_WAY)[0]
    both = FourBars(one.joints.repeat(2, axis=0), np.array([_turns(few, one, way) for way in WAYS]))
    errors = np.sqrt((few.errors(both) ** 2).mean(axis=1))
    best = np.lexsort((np.abs(both.turns[:, -1]), np.where(errors < 1e-7, 0, errors.round(12))))[:1]
    if len(few.points) == len(problem.points):
        return both[best]
    return FourBars(one.joints, _turns(problem, one, WAYS[best[0]])[None])
