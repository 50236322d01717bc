"""How far a driver can go from the pose that was drawn, and where on the way the branches cross."""

import math
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from cadlink.core.arrays import Reals
from cadlink.core.errors import InputError
from cadlink.kinematics.groups.group import TwoBranchGroup
from cadlink.kinematics.linkage import ChangePoint, Linkage
from cadlink.kinematics.motion import CLOSURE_ROUNDING, solve_groups
from cadlink.kinematics.slack import Slack

# With one change point to the turn, a linkage is back where it began only after two.
LONGEST_CYCLE = 720.0
# To either side of a change point: in radians, or over the linkage's size. Nearer to it, rounding spoils
# the formulas' second derivative; further off, the polynomial that replaces them would stray.
BRIDGE = 4e-3
# Over the linkage's size: a bridge that strays by more is tried shorter.
BRIDGE_ERROR = 1e-11
# A minimum of the slack this near to zero gets a warning.
NEAR_MISS = 1e-3
# A group whose slack is below this where an earlier one locks is singular too. The motion then ends
# this many steps of the floating-point input earlier.
TWICE_SINGULAR, HAIR = 1e-6, 200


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
    quick = np.empty(0)
    for index, group in enumerate(linkage.groups):
        slack = Slack.of(linkage, index)
        if not slack.at(np.array([drawn]))[0] > CLOSURE_ROUNDING:
            raise InputError("the linkage is drawn in a pose where it locks; draw it in another")
        even, fine = slack.samples(limits[0], limits[1], drawn)
        dips = slack.dips(np.union1d(even, fine))
        inputs = np.unique(np.concatenate([even, fine, dips]))
        values = slack.at(inputs)
        middle = int(np.searchsorted(inputs, drawn))
        for side, way in enumerate((slice(middle, None, -1), slice(middle, None))):
            if (lock := _lock(slack, inputs[way], values[way], locked[side])) is not None:
                limits[side], locked[side] = lock, True
        depths = np.abs(slack.at(dips))
        near_misses += dips[(depths > CLOSURE_ROUNDING) & (depths < NEAR_MISS)].tolist()
        crossings = dips[(depths <= CLOSURE_ROUNDING) & (limits[0] < dips) & (dips < limits[1])]
        if len(crossings) and isinstance(group, TwoBranchGroup):
            linkage = _through(linkage, index, crossings, drawn, limits)
        quick = np.union1d(quick, fine[slack.at(fine) > CLOSURE_ROUNDING])
    linkage = replace(linkage, quick_inputs=tuple(quick.tolist()))
    period = None
    if linkage.turns and not any(locked):
        period = _period(linkage, drawn)
        linkage = replace(linkage, cycle=(drawn, period))
    low, high = (limit if is_lock else None for limit, is_lock in zip(limits, locked, strict=True))
    return Travel(linkage, low, high, period, tuple(near_misses))


def _lock(slack: Slack, inputs: Reals, values: Reals, ends_in_lock: bool) -> float | None:
    """Where the group stops the driver on its way through the inputs, if it does."""
    blocked = np.flatnonzero(~(values >= -CLOSURE_ROUNDING))
    if not (len(blocked) or ends_in_lock):
        return None
    stop = int(blocked[0]) if len(blocked) else len(inputs) - 1
    free = float(inputs[np.flatnonzero(values[: stop + 1] > CLOSURE_ROUNDING)[-1]])
    lock = slack.last_above(0, free, float(inputs[stop])) if len(blocked) else float(inputs[stop])
    if ends_in_lock and abs(lock - inputs[-1]) <= 1e-9 * np.ptp(inputs) and abs(values[-1]) < TWICE_SINGULAR:
        # Two groups are singular at once, and no formula or bound holds there. A hair before, both do.
        hair = math.copysign(HAIR * np.spacing(np.abs(inputs).max()), inputs[0] - inputs[-1])
        return slack.last_above(CLOSURE_ROUNDING / 2, free, lock) + hair
    return lock if len(blocked) else None


def _through(linkage: Linkage, index: int, crossings: Reals, drawn: float, limits: list[float]) -> Linkage:
    """The linkage whose group goes straight on at each crossing, from its drawn branch."""
    usual = BRIDGE / linkage.rate if linkage.turns else BRIDGE * linkage.size
    gaps = np.diff([limits[0], *crossings, limits[1]])
    reaches = np.minimum(usual, np.minimum(gaps[:-1], gaps[1:]) / 4)
    slack = Slack.of(linkage, index)
    points = [
        ChangePoint(value, reach, swaps=_swaps_branch(slack, value, reach))
        for value, reach in zip(crossings.tolist(), reaches.tolist(), strict=True)
    ]
    groups = list(linkage.groups)
    group: Any = groups[index]
    groups[index] = replace(
        group, branch=group.branch * (-1) ** sum(it.swaps for it in points if it.input < drawn)
    )

    def with_points(points: list[ChangePoint]) -> Linkage:
        return replace(
            linkage, groups=tuple(groups), change_points={**linkage.change_points, index: tuple(points)}
        )

    unbridged = Slack.of(with_points(points), index).linkage
    return with_points([_bridged(unbridged, point) for point in points])


def _swaps_branch(slack: Slack, value: float, reach: float) -> bool:
    """The root of the slack changes sign at a zero of order 2 or 6, and not at one of order 4 or 8."""
    while True:
        near, far = np.abs(slack.at(value + reach * np.array([-0.5, 0.5, -1, 1]))).reshape(2, 2).sum(axis=1)
        if near > CLOSURE_ROUNDING / 10:
            return round(math.log2(far / near) / 2) % 2 == 1
        reach *= 2


@np.errstate(invalid="ignore")
def _bridged(linkage: Linkage, point: ChangePoint) -> ChangePoint:
    """With the quintic that has the last group's result and two derivatives at both ends of the bridge."""
    basis = [np.polynomial.Polynomial.basis(power) for power in range(6)]
    conditions = [[it.deriv(order)(side) for it in basis] for order in range(3) for side in (-1, 1)]
    shares, size = (
        np.array([-1, 1, -0.5, 0.5]),
        cast(TwoBranchGroup, linkage.groups[-1]).result_size(linkage.size),
    )
    tried = []
    # A flat zero needs a longer bridge than usual, and a quick motion a shorter one.
    for reach in (point.reach * factor for factor in (1, 1 / 4, 4, 1 / 16, 16, 1 / 64)):
        result, step = solve_groups(linkage, point.input + reach * shares).results[-1], reach * linkage.rate
        values = np.concatenate([result.value[:2], result.first[:2] * step, result.second[:2] * step**2])
        if np.isfinite(values).all():
            coefficients = np.linalg.solve(conditions, values)
            error = np.abs(
                np.polynomial.polynomial.polyval(shares[2:], coefficients) - result.value[2:]
            ).max()
            tried.append((error, replace(point, reach=reach, coefficients=tuple(coefficients.tolist()))))
            if error <= BRIDGE_ERROR * size:
                break
    best = min((it for it in tried if it[0] < 1e-3 * size), key=lambda it: it[0], default=None)
    if best is None:
        raise InputError(
            f"at input {point.input:z.4f} the linkage has a change point from which it could go on in any "
            f"direction; move a joint a little"
        )
    return best[1]


def _period(linkage: Linkage, drawn: float) -> float:
    for period in (360.0, LONGEST_CYCLE):
        motion = solve_groups(linkage, np.array([drawn, drawn + period]), rates=False)
        if all(abs(np.diff(motion.at(joint))[0]) < 1e-7 * linkage.size for joint in linkage.joints):
            return period
    raise InputError("the linkage has so many change points that it is not back in its pose after two turns")
