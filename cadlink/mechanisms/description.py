"""The dimensions and quality figures of any linkage, measured from its motion."""

import itertools
import math

import numpy as np

from cadlink.core.arrays import Reals
from cadlink.kinematics.groups.drivers import TurningDriver
from cadlink.kinematics.groups.pinned import PinnedPair
from cadlink.kinematics.linkage import Linkage
from cadlink.kinematics.motion import Motion, move, transfer
from cadlink.mechanisms.design import Design, LengthMark, bar_mark, peak_input, station_joints

# An output that moves by less than this share of a turn, or of the linkage's size, stands still.
STILL = 1e-7

Stations = tuple[tuple[str, float], ...]


def worst_input(made: Linkage) -> float:
    found = peak_input(made, lambda motion: -motion.transmission_angle)
    # The angle is 0 over a short stretch about a change point.
    near = 1e-6 * abs(made.end - made.start)
    low, high = sorted((made.start, made.end))
    return next((min(max(it, low), high) for it in change_inputs(made) if abs(it - found) < near), found)


def output_extremes(made: Linkage) -> tuple[float, float]:
    """The inputs of the least and the greatest output."""
    return (
        peak_input(made, lambda motion: -transfer(motion, made.start)[0]),
        peak_input(made, lambda motion: transfer(motion, made.start)[0]),
    )


def length_range(made: Linkage, one: str, other: str) -> tuple[float, float]:
    """The least and the greatest distance between two joints."""

    def distance(motion: Motion) -> Reals:
        return np.abs(motion.at(other) - motion.at(one))

    inputs = [peak_input(made, lambda motion: -distance(motion)), peak_input(made, distance)]
    shortest, longest = distance(move(made, inputs)).tolist()
    return shortest, longest


def slowest_input(made: Linkage, joint: str) -> float:
    """Where a joint moves least."""
    return peak_input(
        made,
        lambda motion: (
            -np.fmin(np.abs(move(made, motion.inputs, rates=True).joints[joint].first), 1e9 * made.size)
        ),
    )


def lap_of(made: Linkage) -> float:
    """The angle by which an output that goes round and round advances in a cycle; else 0."""
    if not made.full_turn or made.output.direction is not None:
        return 0.0
    return 360.0 * round(float(transfer(move(made, made.end), made.start)[0][0]) / 360)


def change_inputs(made: Linkage) -> list[float]:
    """The change points within the motion."""
    low, high = sorted((made.start, made.end))
    found = [point.input for points in made.change_points.values() for point in points]
    if made.cycle:
        found = [low + (value - low + 1e-9) % made.cycle[1] - 1e-9 for value in found]
    return sorted({round(value, 7) + 0.0 for value in found if low - 1e-7 <= value <= high + 1e-7})


def _grashof(made: Linkage) -> str | None:
    """The class of a four-bar, named from its driver's side."""
    group = made.groups[0] if len(made.groups) == 1 else None
    if not (isinstance(group, PinnedPair) and isinstance(made.driver, TurningDriver)):
        return None
    sides = sorted(zip(group.known, group.bodies, strict=True), key=lambda side: side[0] in made.fixed)
    if sides[1][0] not in made.fixed.keys() - {made.driver.joint}:
        return None
    coupler, rocker = (abs(made.bodies[body].span(joint, group.middle)) for joint, body in sides)
    lengths = {
        "crank-rocker": abs(made.bodies[made.driver.body].span(made.driver.joint, sides[0][0])),
        "double-crank": abs(made.fixed[sides[1][0]] - made.fixed[made.driver.joint]),
        "double-rocker": coupler,
        "rocker-crank": rocker,
    }
    shortest, short, long, longest = sorted(lengths.values())
    if math.isclose(shortest + longest, short + long, rel_tol=1e-11):
        return "change-point"
    return min(lengths, key=lengths.__getitem__) if shortest + longest < short + long else "non-Grashof"


def defining_pairs(joints: list[str]) -> list[tuple[str, str]]:
    """Those whose distances fix a body: each further joint has one from each of the first two."""
    return [pair for pair in itertools.combinations(joints, 2) if pair[0] in joints[:2]]


def design_of(type: str, made: Linkage, stations: Stations, units: str, source: str) -> Design:
    """With every length that fixes a body or the frame as a dimension."""
    at = station_joints(made, stations)
    dimensions: dict[str, float] = {}
    marks: list[LengthMark] = []
    members = {name: list(body.joints) for name, body in made.bodies.items()} | {"": list(made.fixed)}
    for name, held in members.items():
        for start, end in defining_pairs(held):
            key = (
                (name or "frame")
                if len(held) == 2 and (name or "frame" not in members)
                else f"{name or 'frame'} {start}-{end}"
            )
            dimensions[key] = (
                abs(made.bodies[name].span(start, end)) if name else abs(at[end][0] - at[start][0])
            )
            marks.append(bar_mark(key if len(held) == 2 else f"{start}-{end}", at[start], at[end]))
    for slider, guide in made.guides.items():
        for joint in list(made.fixed)[:1]:
            key = slider.replace("slider", "offset", 1)
            dimensions.setdefault(key, abs(((guide.point - made.fixed[joint]) / guide.direction).imag))
            ends = at[next(iter(made.bodies[slider].joints))]
            marks.append(
                LengthMark(key, tuple((made.fixed[joint], end) for end in ends), guide.direction * 1j)
            )
    for name, cylinder in made.cylinders.items():
        retracted, extended = length_range(made, *cylinder.joints)
        sizes = {"retracted": retracted, "extended": extended, "stroke": extended - retracted}
        dimensions |= {
            f"{name} {word}": size if size > STILL * made.size else 0.0 for word, size in sizes.items()
        }
        feet, heads = (at[joint][:2] for joint in cylinder.joints)
        marks += [bar_mark(name, [foot], [head]) for foot, head in zip(feet, heads, strict=True)]
    least, most = output_extremes(made)
    extent = abs(lap_of(made)) or float(transfer(move(made, most), least)[0][0])
    if extent < STILL * (360 if made.output.direction is None else made.size):
        extent = 0.0
    if made.output.direction is not None and extent:
        ends = move(made, [least, most]).at(made.output.name).tolist()
        marks.append(LengthMark("stroke", ((ends[0], ends[1]),), made.output.direction))
    quality: dict[str, float | str] = {
        "min_transmission_angle": float(move(made, worst_input(made)).transmission_angle[0]),
        "output": made.output.name,
        "output_angle" if made.output.direction is None else "stroke": extent,
    }
    share = abs(most - least) / abs(made.end - made.start)
    if made.full_turn and not lap_of(made) and extent and 1e-6 < share < 1 - 1e-6:
        quality["time_ratio"] = max(share, 1 - share) / min(share, 1 - share)
    if grashof := _grashof(made):
        quality["grashof"] = grashof
    return Design(
        type=type,
        units=units,
        dimensions=dimensions,
        quality=quality,
        warnings=(*_overruns(made), *([] if extent else [_still_output(made)])),
        linkage=made,
        stations=stations,
        marks=tuple(marks),
        source=source,
    )


def _still_output(made: Linkage) -> str:
    if made.output.direction is None:
        return f"the output, the {made.output.name}, does not turn; name another with output"
    return f"the output {made.output.name} does not move along its direction; give output_direction or output"


def _overruns(made: Linkage) -> list[str]:
    motion = move(made, made.inputs(720))
    warnings = []
    for block, channel in made.channels.items():
        if channel.slotted:
            # A slot is cut as long as it has to be.
            continue
        along = motion.poses[block].seen_from(motion.poses[channel.rod]).origin.value.real
        ends = [at.real for at in made.bodies[channel.rod].joints.values()]
        if along.min() < min(ends) or along.max() > max(ends):
            warnings.append(
                f"the {block} runs off the end of the {channel.rod}; lengthen that by a further joint"
            )
    return warnings
