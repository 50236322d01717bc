"""Any planar linkage, given as it is drawn in one pose."""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cadlink.errors import InputError, LockError
from cadlink.solver.description import (
    STILL,
    Stations,
    change_inputs,
    design_of,
    lap_of,
    output_extremes,
    worst_input,
)
from cadlink.solver.design import Design
from cadlink.solver.kinematics import move, transfer
from cadlink.solver.linkage import Linkage, Output, SlidingDriver, TurningDriver
from cadlink.solver.placement import Placement
from cadlink.solver.requirements import checked_numbers, method
from cadlink.solver.structure import Structure, known_name, listed
from cadlink.solver.travel import LONGEST_CYCLE, Travel, explore
from cadlink.units import checked_number, number_text


@method
def linkage(
    *,
    fixed: Sequence[str],
    driver: str,
    joints: Mapping[str, Sequence[float]],
    bodies: Mapping[str, Sequence[str]],
    guides: Mapping[str, float] | None = None,
    swivels: Mapping[str, str] | None = None,
    range: Sequence[float] | None = None,
    output: str | None = None,
    output_direction: float | None = None,
    positions: Sequence[float] | None = None,
    units: str = "mm",
) -> Design:
    """A linkage from its `joints` as drawn, which also fixes how it is assembled.

    `guides` gives the angle of the fixed line on which a joint slides; `swivels` the body that slides
    through a block at a joint. `driver` is a body on a fixed joint, or a guided joint.

    >>> joints = {"A0": (0, 0), "A": (4, 2), "B": (12, 0)}
    >>> bodies = {"crank": ["A0", "A"], "coupler": ["A", "B"]}
    >>> design = linkage(fixed=["A0"], driver="crank", joints=joints, bodies=bodies, guides={"B": 0})
    >>> round(design.quality["stroke"], 3)
    8.944
    """
    points = {str(name): complex(*checked_numbers(f"the joint {name}", at, 2)) for name, at in joints.items()}
    asked = None if range is None else checked_numbers("range", range, 2)
    travel, drawn = assemble(points, fixed, driver, bodies, guides or {}, swivels or {}, asked)
    made = replace(moving(travel, drawn, asked), output=_output(travel.linkage, output, output_direction))
    stations = _default_stations(made) if positions is None else _named_stations(made, positions)
    design = design_of("linkage", made, stations, units, "as drawn")
    return replace(design, warnings=(*_travel_warnings(travel, made, drawn, units), *design.warnings))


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
        direction = Placement(angle=checked_number(f"the guide of {joint}", angle)).rotation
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


def _driver(structure: Structure, name: str) -> TurningDriver | SlidingDriver:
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
    return replace(travel.linkage, start=start, end=end, full_turn=span == travel.period)


def _onto_lock(travel: Travel, value: float) -> float:
    """An input that passes a lock by no more than its rounding to six digits means that lock."""
    rounding = 1e-5 * max(abs(value), 1 if travel.linkage.turns else travel.linkage.size)
    for lock, outward in ((travel.low, -1), (travel.high, 1)):
        if lock is not None and -1e-9 * rounding <= outward * (value - lock) <= rounding:
            return lock
    return value


def _output(made: Linkage, name: str | None, angle: float | None) -> Output:
    """By default a slider, else a tracing point, else the last body on a fixed joint."""
    guided = {next(iter(made.bodies[slider].joints)): slider for slider in made.guides}
    free = [joint for joint in made.joints if joint not in made.fixed]
    if name is None:
        sliders = [joint for joint, slider in guided.items() if slider != made.driver.body]
        tracing = [joint for joint in free if len(made.bodies_on(joint)) == 1]
        rockers = [it for joint in made.fixed for it in made.bodies_on(joint) if it != made.driver.body]
        name = (sliders or tracing or rockers or list(made.bodies))[-1]
    elif name in made.guides:
        name = next(iter(made.bodies[name].joints))
    if known_name("moving joint or body", name, [*free, *made.bodies]) in made.bodies:
        if angle is not None:
            raise InputError(f"output_direction applies to a joint, and the output is the {name}")
        return Output(name)
    if angle is None and name in guided:
        return Output(name, made.guides[guided[name]].direction)
    return Output(name, Placement(angle=angle or 0).rotation)


def _default_stations(made: Linkage) -> Stations:
    worst = ("least transmission angle", worst_input(made))
    outputs = transfer(move(made, made.inputs(64)), made.start)[0]
    scale = 360 if made.output.direction is None else made.size
    if np.ptp(outputs) < STILL * scale or lap_of(made):
        # An output that stands still or turns fully has no extremes.
        return ("start of the motion", made.start), ("mid-motion", (made.start + made.end) / 2), worst
    least, most = output_extremes(made)
    return ("least output", least), ("greatest output", most), worst


def _named_stations(made: Linkage, positions: Sequence[float]) -> Stations:
    low, high = sorted((made.start, made.end))
    values = checked_numbers("positions", positions, 3)
    for index, value in enumerate(values):
        if not made.full_turn and not low <= value <= high:
            values[index] = value = low + (value - low) % 360 if made.turns else value
            if not low <= value <= high:
                raise InputError(
                    f"the position at input {positions[index]:g} is outside the range, {low:.6g} to {high:.6g}"
                )
    return tuple(("as named", value) for value in values)


def _travel_warnings(travel: Travel, made: Linkage, drawn: float, units: str) -> list[str]:
    def inputs(values: Sequence[float]) -> str:
        return listed(
            dict.fromkeys(
                number_text(round(value, 4), 5) + ("°" if made.turns else f" {units}") for value in values
            )
        )

    low, high = sorted((made.start, made.end))
    warnings = []
    if (low, high) == (travel.low, travel.high):
        warnings.append(
            f"the linkage locks at input {inputs([low, high])}, and moves between those. "
            f"To keep clear of them, give a smaller range"
        )
    elif locks := [end for end in (low, high) if end in (travel.low, travel.high)]:
        warnings.append(f"the range ends at input {inputs(locks)}, where the linkage locks")
    if made.turns and travel.period != 360 and made.change_points and (high - low > 360 or abs(drawn) > 180):
        warnings.append(
            f"the pose as drawn is at input {inputs([drawn])}; a turn before or after, the linkage stands otherwise"
        )
    if crossings := change_inputs(made):
        warnings.append(
            f"at input {inputs(crossings)} the linkage has a change point. It is taken to go straight on; "
            f"a real one needs momentum or a guide there"
        )
    margin = 0.02 * (high - low) * (not made.full_turn)
    if misses := [value for value in travel.near_misses if low - margin <= value < high + margin]:
        warnings.append(
            f"near input {inputs(misses)} the linkage just misses a change point. If it is meant to have one, "
            f"as a parallelogram does, give the joints more exactly"
        )
    return warnings
