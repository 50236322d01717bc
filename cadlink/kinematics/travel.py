"""How far a driver can go from the pose that was drawn, and where on the way the branches cross."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from cadlink.core.arrays import Reals
from cadlink.core.errors import InputError
from cadlink.kinematics.groups.geared import GearedCrank
from cadlink.kinematics.groups.group import CLOSURE_ROUNDING, TwoBranchGroup
from cadlink.kinematics.groups.tracked import TrackedGroup
from cadlink.kinematics.linkage import ChangePoint, Linkage
from cadlink.kinematics.motion import solve_groups
from cadlink.kinematics.slack import Slack
from cadlink.kinematics.tracking.continuation import Path

# With one change point to the turn, a linkage is back where it began only after two.
LONGEST_CYCLE = 720.0
# Geared cranks that take more turns to come back together count as never doing so.
MOST_GEARED_TURNS = 12
# To either side of a change point: in radians, or over the linkage's size. Nearer to it, rounding spoils
# the formulas' second derivative; further off, the polynomial that replaces them would stray.
BRIDGE = 4e-3
# Over the linkage's size: a bridge that strays by more is tried shorter.
BRIDGE_ERROR = 1e-11
# A minimum of the slack this near to zero gets a warning.
NEAR_MISS = 1e-3
# In radians or over the size: where a tracked group takes shorter steps, it may move quickly.
QUICK_STEP = 5e-3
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


def longest_cycle(linkage: Linkage) -> float:
    """Of a turning driver."""
    ratios = [group.ratio for group in linkage.groups if isinstance(group, GearedCrank)]
    ratios += [it for gear in linkage.gears.values() for it in (gear.ratio, 1 / gear.ratio) if not ratios]
    counts = range(1, MOST_GEARED_TURNS + 1)
    turns = next(
        (count for count in counts if all(abs(math.remainder(count * it, 1)) < 1e-9 for it in ratios)), None
    )
    return 360.0 * MOST_GEARED_TURNS if turns is None else turns * LONGEST_CYCLE


def explore(linkage: Linkage, drawn: float, limits: list[float], asked: Sequence[float] | None) -> Travel:
    """Looks from the input `drawn` toward both limits, one group after the other."""
    locked = [False, False]
    near_misses: list[float] = []
    quick = np.empty(0)
    for index, group in enumerate(linkage.groups):
        if isinstance(group, TrackedGroup):
            linkage, paths = _tracked(linkage, index, group, limits, asked)
            scale = group.whole.input_scale
            for side, path in enumerate(paths):
                passed = np.array([it.state[-1] for it in path.waypoints]) / scale
                if path.locked and abs(passed[-1] - drawn) <= abs(limits[side] - drawn):
                    limits[side], locked[side] = float(passed[-1]), True
                near_misses += [it / scale for it in path.near_crossings]
                quick = np.union1d(quick, passed[1:][np.abs(np.diff(passed)) * scale < QUICK_STEP])
            continue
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
        linkage = replace(linkage, cycle=(drawn, period) if period else None)
    low, high = (limit if is_lock else None for limit, is_lock in zip(limits, locked, strict=True))
    return Travel(linkage, low, high, period, tuple(near_misses))


def _tracked(
    linkage: Linkage, index: int, group: TrackedGroup, limits: list[float], asked: Sequence[float] | None
) -> tuple[Linkage, list[Path]]:
    """The linkage whose group has its track. If that fails beyond the range `asked`, the limits draw in to that."""
    try:
        group, paths = group.followed(limits, linkage.turns)
    except InputError:
        if asked is None:
            raise
        limits[:] = max(limits[0], min(*asked, linkage.start)), min(limits[1], max(*asked, linkage.start))
        group, paths = group.followed(limits, linkage.turns)
    period, scale = paths[1].period, group.whole.input_scale
    laps = (
        range(-int(np.ptp(limits) * scale / period) - 1, int(np.ptp(limits) * scale / period) + 2)
        if period
        else [0]
    )
    crossings = [(it + lap * (period or 0)) / scale for lap in laps for it in group.crossings]
    points = {index: tuple(ChangePoint(it, 0.0) for it in crossings)} if crossings else {}
    groups = (*linkage.groups[:index], group, *linkage.groups[index + 1 :])
    return replace(linkage, groups=groups, change_points={**linkage.change_points, **points}), paths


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


def _period(linkage: Linkage, drawn: float) -> float | None:
    periods = np.arange(0, longest_cycle(linkage) + 1, 360)
    motion = solve_groups(linkage, drawn + periods, rates=False)
    misses = np.max([np.abs(motion.at(joint) - motion.at(joint)[0]) for joint in linkage.joints], axis=0)
    return next(
        (float(it) for it, miss in zip(periods[1:], misses[1:], strict=True) if miss < 1e-7 * linkage.size),
        None,
    )
