"""From joints as drawn to a linkage that moves over a range."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from cadlink.core.errors import InputError, LockError, known_name, listed
from cadlink.core.units import number_text
from cadlink.kinematics.groups.cylinder import SHORTEST
from cadlink.kinematics.groups.drivers import CylinderDriver, Driver, Motor, SlidingDriver, TurningDriver
from cadlink.kinematics.linkage import Gear, Linkage, Output
from cadlink.kinematics.placement import Placement
from cadlink.kinematics.splitting import split
from cadlink.kinematics.structure import Structure
from cadlink.kinematics.travel import Travel, explore, longest_cycle


@dataclass(frozen=True, kw_only=True)
class Sketch:
    """A linkage as drawn. `swivels` gives by joint the rod, and the angle of its slide if that is given."""

    joints: Mapping[str, complex]
    fixed: Sequence[str]
    driver: str | Sequence[str]
    bodies: Mapping[str, Sequence[str]]
    guides: Mapping[str, float] = field(default_factory=dict)
    swivels: Mapping[str, tuple[str, float | None]] = field(default_factory=dict)
    cylinders: Mapping[str, Sequence[str]] = field(default_factory=dict)
    gears: Mapping[str, Gear] = field(default_factory=dict)


def structure_of(sketch: Sketch) -> Structure:
    joints, driver, guides, swivels = sketch.joints, sketch.driver, sketch.guides, sketch.swivels
    if len(joints) < 2:
        raise InputError("a linkage needs two joints or more")
    structure = Structure(joints)
    structure.fixed = {known_name("joint", name, joints): joints[name] for name in sketch.fixed}
    for name, given in sketch.bodies.items():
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
    for joint, (rod, slide) in swivels.items():
        name = "block" if len(swivels) == 1 else f"block_{joint}"
        along = None if slide is None else Placement(angle=slide).rotation
        structure.add_block(name, known_name("joint", joint, joints), known_name("body", rod, bars), along)
    for name, ends in sketch.cylinders.items():
        if len(ends) != 2:
            raise InputError(
                f"the cylinder '{name}' needs two joints: that of its barrel, and that of its rod"
            )
        structure.add_cylinder(name, *(known_name("joint", joint, joints) for joint in ends))
    for name, gear in sketch.gears.items():
        known_name("body", gear.mate, bars)
        structure.add_gear(known_name("body", name, bars), gear)
    structure.check_names()
    if not bars:
        raise InputError("a linkage needs a moving body")
    structure.driver = (
        _driver(structure, driver) if isinstance(driver, str) else _motor(structure, driver, bars)
    )
    return structure


def assemble(sketch: Sketch, asked: Sequence[float] | None = None) -> tuple[Travel, float]:
    """The linkage with its reach, and the input as drawn. A turning one's lies near the range `asked`."""
    structure = structure_of(sketch)
    driver = structure.driver
    drawn = driver.input_as_drawn(structure)
    structure.drawn_input = drawn = _drawn_input(drawn, asked) if driver.turns else drawn
    made = Linkage(
        structure.fixed,
        structure.bodies,
        structure.guides,
        driver,
        split(structure),
        Output(next(iter(structure.bodies))),
        drawn,
        drawn,
        channels=structure.channels,
        cylinders=structure.cylinders,
        welds=structure.welds,
        gears=structure.gears,
    )
    ways = [abs(end - drawn) for end in asked or [drawn]]
    if driver.turns:
        longest = longest_cycle(made)
        reach = max(longest, min(max(ways), 2 * longest)) + 5
    else:
        reach = max(2 * sum(made.bar_lengths) + structure.size, *ways)
    # A cylinder's length stays above 0.
    low = (
        max(drawn - reach, SHORTEST * made.size / 2) if isinstance(driver, CylinderDriver) else drawn - reach
    )
    return explore(made, drawn, [low, drawn + reach], asked), drawn


def _drawn_input(angle: float, asked: Sequence[float] | None) -> float:
    """Of the inputs with the driver's angle: the one within the range that is nearest to 0, else the nearest."""
    if not asked:
        return angle
    first, last = math.ceil((min(asked) - angle) / 360 - 1e-9), math.floor((max(asked) - angle) / 360 + 1e-9)
    turns = min(max(0, first), last) if first <= last else round((sum(asked) / 2 - angle) / 360)
    return angle + 360 * turns


def _driver(structure: Structure, name: str) -> Driver:
    if cylinder := structure.cylinders.get(name):
        for held in (structure.fixed, *(it.joints for it in structure.bodies.values())):
            if set(cylinder.joints) <= held.keys():
                raise InputError(f"the cylinder '{name}' cannot drive: its pins cannot move apart")
        return CylinderDriver(name, cylinder)
    sliders = {next(iter(structure.bodies[slider].joints)): slider for slider in structure.guides}
    body = sliders.get(name) or known_name(
        "body, cylinder or guided joint", name, [*structure.bodies, *structure.cylinders, *sliders]
    )
    first = next(iter(structure.bodies[body].joints))
    if body in structure.guides:
        return SlidingDriver(body, first)
    if first not in structure.fixed or structure.bodies[body].kind != "bar":
        raise InputError(
            f"the driver is a body on a fixed joint, a guided joint or a cylinder; the {body} is none of these. "
            f'For a motor between two links, give both: driver = ["first", "second"]'
        )
    return TurningDriver(body, first)


def _motor(structure: Structure, names: Sequence[str], bars: list[str]) -> Driver:
    one_input = "cadlink takes one input only, so two drivers that turn together need gears"
    if len(names) != 2 or not set(names) <= set(bars):
        raise InputError(
            f"a list for driver names the two bodies that a motor joins, of {listed(bars)}; {one_input}"
        )
    housing, body = (structure.bodies[name].joints.keys() for name in names)
    if len(housing & body) != 1:
        raise InputError(
            f"a motor joins two bodies at their one common pin, and the {listed(names)} have none; {one_input}"
        )
    return Motor(names[1], names[0])


def moving(travel: Travel, drawn: float, asked: Sequence[float] | None) -> Linkage:
    """The linkage over the range `asked`, or else as far as it goes."""
    turns = round(longest_cycle(travel.linkage) / 360)
    if asked is None:
        if travel.period:
            return replace(travel.linkage, start=drawn, end=drawn + travel.period, full_turn=True)
        if travel.low is None or travel.high is None:
            raise InputError(
                f"the linkage is not back in its pose after {turns} turns, so give its range = [from, to]"
                if travel.linkage.turns
                else f"nothing stops the driver, so give its range = [from, to]; it is drawn at {drawn:g}"
            )
        return replace(travel.linkage, start=travel.low, end=travel.high)
    start, end = (_onto_lock(travel, value) for value in asked)
    span = abs(end - start)
    if not span > 1e-9 * (1 if travel.linkage.turns else travel.linkage.size) or (
        travel.linkage.turns and span > 360 * turns + 1e-9
    ):
        raise InputError(
            f"range needs two different inputs, at most {turns} turns apart, not [{asked[0]:g}, {asked[1]:g}]"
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
