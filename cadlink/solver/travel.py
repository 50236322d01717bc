"""How far a driver can go from the pose that was drawn, and where on the way the branches cross."""

from dataclasses import dataclass, replace

import numpy as np

from cadlink.errors import InputError
from cadlink.solver.jets import Reals
from cadlink.solver.kinematics import CLOSURE_ROUNDING, move, solve_groups
from cadlink.solver.linkage import ChangePoint, Linkage, SlidingPair

SAMPLES = 6001
# With one change point to the turn, a linkage is back where it began only after two.
LONGEST_CYCLE = 720.0
# To either side of a change point: in radians, or over the linkage's size. Nearer to it, rounding spoils
# the formulas' second derivative; further off, the polynomial that replaces them would stray.
BRIDGE = 4e-3
# A dip of the slack below this is looked at closely, and one this near to zero gets a warning.
SUSPECT = 0.05
NEAR_MISS = 1e-3


@dataclass(frozen=True)
class Travel:
    """An end is None where no lock was found. `near_misses` are inputs that are almost change points."""

    linkage: Linkage
    low: float | None
    high: float | None
    # Of the input, if the driver turns fully.
    period: float | None
    near_misses: tuple[float, ...]


def explore(linkage: Linkage, drawn: float, reach: float) -> Travel:
    """Looks `reach` to either side of the input `drawn`, one group after the other."""
    limits = [drawn - reach, drawn + reach]
    locked = [False, False]
    near_misses: list[float] = []
    for index in range(len(linkage.groups)):
        inputs = np.union1d(np.linspace(limits[0], limits[1], SAMPLES), [drawn])
        dips = _dips(linkage, index, inputs)
        inputs = np.union1d(inputs, dips)
        slack = _slack(linkage, index, inputs)
        if not _slack(linkage, index, np.array([drawn]))[0] > 0:
            raise InputError("the linkage is drawn in a pose where it locks; draw it in another")
        blocked = inputs[~(slack >= -CLOSURE_ROUNDING)]
        for side, beyond in enumerate((blocked[blocked < drawn][::-1], blocked[blocked > drawn])):
            if len(beyond):
                free = inputs[np.searchsorted(inputs, beyond[0]) + 1 - 2 * side]
                limits[side], locked[side] = _lock(linkage, index, float(free), float(beyond[0])), True
        depths = _slack(linkage, index, dips)
        near_misses += dips[(np.abs(depths) > CLOSURE_ROUNDING) & (np.abs(depths) < NEAR_MISS)].tolist()
        crossings = dips[(np.abs(depths) <= CLOSURE_ROUNDING) & (limits[0] < dips) & (dips < limits[1])]
        if len(crossings):
            linkage = _through(linkage, index, crossings, drawn)
    period = None
    if linkage.turns and not any(locked):
        period = _period(linkage, drawn)
        linkage = replace(linkage, cycle=(drawn, period))
    low, high = (limit if is_lock else None for limit, is_lock in zip(limits, locked, strict=True))
    return Travel(linkage, low, high, period, tuple(near_misses))


def _slack(linkage: Linkage, index: int, inputs: Reals) -> Reals:
    return np.asarray(solve_groups(linkage, inputs, rates=False).slack[index].value)


def _dips(linkage: Linkage, index: int, inputs: Reals) -> Reals:
    """The inputs of the slack's low minima, found by halving on its slope."""
    slack = _slack(linkage, index, inputs)
    if not np.nanmax(slack) - np.nanmin(slack) > 1e-9:
        return inputs[:0]
    at = 1 + np.flatnonzero(
        (slack[1:-1] < slack[:-2]) & (slack[1:-1] <= slack[2:]) & (np.abs(slack[1:-1]) < SUSPECT)
    )
    low, high = inputs[at - 1], inputs[at + 1]
    for _ in range(9 if len(at) else 0):
        trial = np.linspace(low, high, 33)
        rising = solve_groups(linkage, trial.ravel()).slack[index].first.reshape(trial.shape) >= 0
        first = np.where(rising.any(axis=0), rising.argmax(axis=0), 32).clip(1, None)
        low, high = (trial[first + side, np.arange(len(at))] for side in (-1, 0))
    return np.asarray((low + high) / 2)


def _lock(linkage: Linkage, index: int, free: float, blocked: float) -> float:
    for _ in range(6):
        trial = np.linspace(free, blocked, 257)
        first = max(1, int(np.argmax(~(_slack(linkage, index, trial) >= 0))))
        free, blocked = float(trial[first - 1]), float(trial[first])
    return free


def _through(linkage: Linkage, index: int, crossings: Reals, drawn: float) -> Linkage:
    """The linkage whose group goes straight on at each crossing, from its drawn branch."""
    groups = list(linkage.groups)
    group = groups[index]
    assert not isinstance(group, SlidingPair)
    groups[index] = replace(group, branch=group.branch * (-1) ** int((crossings < drawn).sum()))
    reach = BRIDGE / linkage.rate if linkage.turns else BRIDGE * linkage.size
    points = tuple(ChangePoint(float(value), reach) for value in crossings)
    linkage = replace(linkage, groups=tuple(groups), change_points={**linkage.change_points, index: points})
    # The quintic that has the result's value and two derivatives at both ends of the bridge.
    basis = [np.polynomial.Polynomial.basis(power) for power in range(6)]
    conditions = [[it.deriv(order)(side) for it in basis] for order in range(3) for side in (-1, 1)]
    bridged = []
    for point in points:
        ends = solve_groups(linkage, point.input + np.array([-reach, reach])).results[index]
        step = reach * linkage.rate
        values = np.concatenate([ends.value, ends.first * step, ends.second * step**2])
        bridged.append(replace(point, coefficients=tuple(np.linalg.solve(conditions, values).tolist())))
    return replace(linkage, change_points={**linkage.change_points, index: tuple(bridged)})


def _period(linkage: Linkage, drawn: float) -> float:
    for period in (360.0, LONGEST_CYCLE):
        motion = move(linkage, [drawn, drawn + period])
        if all(abs(np.diff(motion.at(joint))[0]) < 1e-7 * linkage.size for joint in linkage.joints):
            return period
    raise InputError("the linkage has so many change points that it is not back in its pose after two turns")
