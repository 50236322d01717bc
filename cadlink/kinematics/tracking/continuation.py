"""Follows a linkage's branch from its drawn pose, along the arc of its states.

Another branch is about as far off as the Jacobian's least singular value, here called the *margin*. Steps keep
well within that, so they cannot jump. Where it falls to zero two branches cross, and the path hops straight on.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from cadlink.core.arrays import Reals
from cadlink.core.roots import last_within
from cadlink.kinematics.tracking.constraints import Constraints, solved

LONGEST_STEP, SHORTEST_STEP = 0.2, 1e-9
MOST_STEPS = 20_000
# In radians: the most that the path may turn in a step.
MOST_TURN = 0.25
# Below the first margin the branches cross; one that stays above it and below the second gets a warning.
CROSSING, NEAR_CROSSING = 1e-6, 1e-3
SHORTEST_HOP, LONGEST_HOP = 2e-3, 0.05
# Of the residuals. Joints that are typed to ten digits still close an overconstrained linkage.
CLOSED = 1e-9
# Where the input changes by less than this along the path, the driver is locked.
STALLED = 1e-7


class LostError(Exception):
    """The path cannot be followed beyond `state`."""

    def __init__(self, state: Reals) -> None:
        self.state = state


@dataclass(frozen=True)
class Waypoint:
    """`along` is the length of the path so far. `hand` changes its sign where branches cross."""

    state: Reals
    tangent: Reals
    margin: float
    along: float
    hand: float


@dataclass
class Path:
    """`crossings` and `near_crossings` are inputs, scaled as in a state."""

    waypoints: list[Waypoint]
    crossings: list[float] = field(default_factory=list)
    near_crossings: list[float] = field(default_factory=list)
    locked: bool = False
    # Of the input, if the path has come back to its first pose.
    period: float | None = None


def follow(constraints: Constraints, way: int, limit: float, turns: bool) -> Path:
    """With the input rising (`way` +1) or falling, until it passes `limit`, locks, or `turns` back to its start."""
    onward = np.append(np.zeros(len(constraints.start) - 1), way)
    path, step = Path([_waypoint(constraints, constraints.start, onward, 0.0)]), LONGEST_STEP
    while way * ((here := path.waypoints[-1]).state[-1] - limit) < 0:
        if len(path.waypoints) > MOST_STEPS:
            raise LostError(here.state)
        if here.margin < CROSSING:
            if not _hop(constraints, path, way):
                return path
            step = SHORTEST_HOP / 4
            continue
        step = min(2 * step, _safe_step(path.waypoints, way))
        while (there := _stepped(constraints, here, step)) is None:
            if (step := step / 2) < SHORTEST_STEP:
                raise LostError(here.state)
        if way * there.tangent[-1] < STALLED:
            path.waypoints.append(_lock(constraints, here, there, step, way))
            path.locked = True
            return path
        before = path.waypoints[-2:][0]
        if here.margin < min(NEAR_CROSSING, before.margin, there.margin):
            path.near_crossings.append(float(here.state[-1]))
        path.waypoints.append(there)
        if turns and (period := _period(constraints, here, there)):
            path.period = period
            return path
    return path


def _waypoint(constraints: Constraints, state: Reals, onward: Reals, along: float) -> Waypoint:
    matrix = constraints.jacobian(state)
    _, values, rows = np.linalg.svd(matrix)
    tangent = rows[-1] if rows[-1] @ onward > 0 else -rows[-1]
    hand = np.linalg.det(np.vstack([matrix, tangent])) if len(matrix) < len(state) else 0.0
    return Waypoint(state, tangent, float(values[len(state) - 2]), along, float(np.sign(hand)))


def _corrected(constraints: Constraints, guess: Reals, tangent: Reals, rounds: int = 8) -> Reals | None:
    """The state on the path that lies square to the tangent from the guess, by Newton's method."""
    state = guess
    for _ in range(rounds):
        matrix = np.vstack([constraints.jacobian(state), tangent])
        change = solved(matrix, -np.append(constraints.residuals(state), 0)[:, None])[:, 0]
        state = state + change
        if np.abs(change).max() < 1e-8:
            break
    return state if np.abs(constraints.residuals(state)).max() < CLOSED else None


def _safe_step(waypoints: list[Waypoint], way: int) -> float:
    """Short of where the margin would reach zero, and not far past where the input would turn back."""
    here, before = waypoints[-1], waypoints[-2:][0]
    if here is before:
        return min(LONGEST_STEP, here.margin / 2, abs(here.tangent[-1]) * here.margin + SHORTEST_STEP)
    run = here.along - before.along
    step = max(here.margin / 2, 0.4 * here.margin * run / (abs(here.margin - before.margin) + 1e-300))
    if (slowing := way * (before.tangent[-1] - here.tangent[-1]) / run) > 0:
        step = min(step, 1.5 * way * here.tangent[-1] / slowing)
    return min(step, LONGEST_STEP)


def _stepped(constraints: Constraints, here: Waypoint, step: float) -> Waypoint | None:
    guess = here.state + step * here.tangent
    state = _corrected(constraints, guess, here.tangent)
    if state is None or np.linalg.norm(state - guess) > here.margin / 4:
        return None
    there = _waypoint(constraints, state, here.tangent, here.along + step)
    steady = there.hand == here.hand and 0.3 < there.margin / here.margin < 3
    return there if steady and there.tangent @ here.tangent > math.cos(MOST_TURN) else None


def _lock(constraints: Constraints, here: Waypoint, there: Waypoint, step: float, way: int) -> Waypoint:
    """Where between two waypoints the input turns back."""

    def at(length: float) -> Waypoint:
        state = _corrected(constraints, here.state + length * here.tangent, here.tangent)
        return there if state is None else _waypoint(constraints, state, here.tangent, here.along + length)

    return at(last_within(lambda length: round(way * float(at(length).tangent[-1]), 11), 0, step))


def _hop(constraints: Constraints, path: Path, way: int) -> bool:
    """Over a crossing, along the cubic through the path before it. False if the driver locks there."""
    before, here = path.waypoints[-2:]
    rest = here.margin * (here.along - before.along) / (before.margin - here.margin)
    hop = min(max(SHORTEST_HOP, 20 * rest), LONGEST_HOP)
    alongs = np.array([it.along for it in path.waypoints])
    chosen = np.unique(np.abs(alongs[:, None] - (here.along - hop * np.array([0.1, 1, 2, 4]))).argmin(axis=0))
    states = [path.waypoints[index].state for index in chosen]
    curve = np.polynomial.polynomial.polyfit((alongs[chosen] - here.along) / hop, states, len(chosen) - 1)
    state = _corrected(constraints, curve.sum(axis=0), here.tangent, rounds=30)
    if (
        state is None
        or (there := _waypoint(constraints, state, here.tangent, here.along + hop)).margin < CROSSING
    ):
        raise LostError(here.state)
    if way * there.tangent[-1] < STALLED or way * here.tangent[-1] < 100 * rest:
        path.locked = True
        return False
    path.crossings.append(float(here.state[-1] + rest * here.tangent[-1]))
    path.waypoints.append(there)
    return True


def _period(constraints: Constraints, here: Waypoint, there: Waypoint) -> float | None:
    """If a whole number of turns ends between two waypoints, in the pose as drawn."""
    first, last = (it.state[-1] - constraints.start[-1] for it in (here, there))
    turned = math.tau * math.trunc(last / math.tau)
    if not abs(first) < abs(turned):
        return None
    guess = here.state + (there.state - here.state) * (turned - first) / (last - first)
    state = _corrected(constraints, guess, np.eye(len(guess))[-1])
    back = state is not None and np.abs(constraints.variables(state) - constraints.drawn).max() < 1e-7
    return abs(turned) if back else None
