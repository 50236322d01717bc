"""From joints as drawn to a linkage that moves over a range."""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cadlink.core.errors import InputError, LockError, known_name
from cadlink.core.units import number_text
from cadlink.kinematics.groups.drivers import Driver, SlidingDriver, TurningDriver
from cadlink.kinematics.linkage import Linkage, Output
from cadlink.kinematics.placement import Placement
from cadlink.kinematics.structure import Structure
from cadlink.kinematics.travel import LONGEST_CYCLE, Travel, explore


def assemble(
    joints: Mapping[str, complex],
    fixed: Sequence[str],
    driver: str,
    bodies: Mapping[str, Sequence[str]],
    guides: Mapping[str, float],
    swivels: Mapping[str, str],
    asked: Sequence[float] | None = None,
) -> tuple[Travel, float]:
    """The linkage with its reach, and the input as drawn. A turning one's lies near the range `asked`."""
    if len(joints) < 2:
        raise InputError("a linkage needs two joints or more")
    structure = Structure(joints)
    structure.fixed = {known_name("joint", name, joints): joints[name] for name in fixed}
    for name, given in bodies.items():
        held = [known_name("joint", joint, joints) for joint in given]
        if len(set(held)) < max(2, len(held)):
            raise InputError(f"the body '{name}' needs two different joints or more; guides makes a slider")
        # The frame may be listed as a body. A driver's angle is that of the arm from its pivot.
        if not set(held) <= structure.fixed.keys():
            structure.add_body(
                name, sorted(held, key=lambda joint: name != driver or joint not in structure.fixed)
            )
    bars = list(structure.bodies)
    for joint, angle in guides.items():
        if known_name("joint", joint, joints) in structure.fixed:
            raise InputError(f"the joint {joint} cannot be both fixed and guided")
        direction = Placement(angle=angle).rotation
        structure.add_slider("slider" if len(guides) == 1 else f"slider_{joint}", joint, direction)
    for joint, rod in swivels.items():
        name = "block" if len(swivels) == 1 else f"block_{joint}"
        structure.add_block(name, known_name("joint", joint, joints), known_name("body", rod, bars))
    structure.check_names()
    if not bars:
        raise InputError("a linkage needs a moving body")
    drive = _driver(structure, driver)
    first = next(iter(structure.bodies))
    groups = structure.groups(drive)
    made = Linkage(
        structure.fixed,
        structure.bodies,
        structure.guides,
        drive,
        groups,
        Output(first),
        0,
        0,
        channels=structure.channels,
    )
    if not made.turns:
        return explore(
            made, 0.0, max(2 * sum(made.bar_lengths) + structure.size, *map(abs, asked or [0]))
        ), 0.0
    drawn = _drawn_input(math.degrees(cmath.phase(structure.directions[drive.body])), asked)
    reach = max(LONGEST_CYCLE, *(min(abs(end - drawn), 2 * LONGEST_CYCLE) for end in asked or [drawn]))
    return explore(replace(made, start=drawn), drawn, reach + 5), drawn


def _drawn_input(angle: float, asked: Sequence[float] | None) -> float:
    """Of the inputs with the driver's angle: the one within the range that is nearest to 0, else the nearest."""
    if not asked:
        return angle
    first, last = math.ceil((min(asked) - angle) / 360 - 1e-9), math.floor((max(asked) - angle) / 360 + 1e-9)
    turns = min(max(0, first), last) if first <= last else round((sum(asked) / 2 - angle) / 360)
    return angle + 360 * turns


def _driver(structure: Structure, name: str) -> Driver:
    sliders = {next(iter(structure.bodies[slider].joints)): slider for slider in structure.guides}
    body = sliders.get(name) or known_name("body or guided joint", name, [*structure.bodies, *sliders])
    first = next(iter(structure.bodies[body].joints))
    if body in structure.guides:
        return SlidingDriver(body, first)
    if first not in structure.fixed or body in structure.channels:
        raise InputError(f"the driver is a body on a fixed joint, or a guided joint; the {body} is neither")
    return TurningDriver(body, first)


def moving(travel: Travel, drawn: float, asked: Sequence[float] | None) -> Linkage:
    """The linkage over the range `asked`, or else as far as it goes."""
    if asked is None:
        if travel.period:
            return replace(travel.linkage, start=drawn, end=drawn + travel.period, full_turn=True)
        if travel.low is None or travel.high is None:
            raise InputError(
                "the driver goes on for more than two turns without coming back, so give its range = [from, to]"
                if travel.linkage.turns
                else "nothing stops the driver, so give its range = [from, to], counted from the drawn pose"
            )
        return replace(travel.linkage, start=travel.low, end=travel.high)
    start, end = (_onto_lock(travel, value) for value in asked)
    span = abs(end - start)
    if not span > 1e-9 * (1 if travel.linkage.turns else travel.linkage.size) or (
        travel.linkage.turns and span > LONGEST_CYCLE
    ):
        raise InputError(
            f"range needs two different inputs, at most two turns apart, not [{asked[0]:g}, {asked[1]:g}]"
        )
    for lock, beyond in ((travel.low, min(start, end)), (travel.high, max(start, end))):
        if lock is not None and (beyond - lock) * (lock - drawn) > 0:
            ends = " to ".join(
                "no end" if it is None else number_text(it) for it in (travel.low, travel.high)
            )
            raise LockError(
                f"the driver cannot reach input {beyond:g}: the linkage locks at input {lock:.6g}. It goes from {ends}",
                lock,
            )
    return replace(travel.linkage, start=start, end=end, full_turn=round(span, 9) == travel.period)


def _onto_lock(travel: Travel, value: float) -> float:
    """An input that passes a lock by no more than its rounding to six digits means that lock."""
    rounding = 1e-5 * max(abs(value), 1 if travel.linkage.turns else travel.linkage.size)
    for lock, outward in ((travel.low, -1), (travel.high, 1)):
        if lock is not None and -1e-9 * rounding <= outward * (value - lock) <= rounding:
            return lock
    return value
