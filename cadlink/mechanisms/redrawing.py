"""Any design as the keys of a `linkage`, drawn in one of its poses."""

import cmath
import math
from typing import Any

import numpy as np

from cadlink.core.units import length_decimals
from cadlink.kinematics.groups.drivers import SlidingDriver
from cadlink.kinematics.linkage import Linkage
from cadlink.kinematics.motion import move
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.drawn import linkage as drawn_linkage

# In degrees: a pose with less leaves its assembly in doubt.
CLEAR_ANGLE = 1.0


def _needs_all_digits(made: Linkage) -> bool:
    """Rounding would bend a straight bar, move a block off its rod's line, or spoil dimensions that agree."""
    straight = any(not at.imag for body in made.bodies.values() for at in list(body.joints.values())[2:])
    return bool(
        straight or made.channels or made.redundancy or made.welds or any(made.change_points.values())
    )


def clear_input(made: Linkage, wanted: float) -> float:
    """`wanted`, or the nearest input that is clear of a lock and of a change point."""
    inputs = np.append(wanted, made.inputs(360))
    angles = np.nan_to_num(move(made, inputs).transmission_angle)
    clear = inputs[angles >= min(CLEAR_ANGLE, angles.max())]
    return float(clear[np.abs(clear - wanted).argmin()])


def pose_keys(design: Design, value: float, exact: bool = False) -> dict[str, Any]:
    """The keys of a linkage that depend on the pose in which it is drawn."""
    made, motion = design.linkage, move(design.linkage, value)
    decimals = length_decimals(made.size, design.units) + (12 if exact or _needs_all_digits(made) else 2)
    places = {joint: complex(motion.at(joint)[0]) for joint in made.joints}
    keys: dict[str, Any] = {
        "joints": {
            it: [round(at.real, decimals) + 0.0, round(at.imag, decimals) + 0.0] for it, at in places.items()
        },
        "swivels": {},
    }
    for block, channel in made.channels.items():
        angle = _degrees(complex(motion.poses[block].rotation.value[0]))
        slide = {"body": channel.rod, "angle": angle} if channel.slotted else channel.rod
        keys["swivels"][next(iter(made.bodies[block].joints))] = slide
    return keys


def input_shift(made: Linkage, value: float) -> float:
    """A driving slider's input counts from the drawn pose."""
    return value if isinstance(made.driver, SlidingDriver) else 0.0


def _degrees(direction: complex) -> float:
    return round(math.degrees(cmath.phase(direction)), 12) + 0.0


def linkage_keys(design: Design) -> dict[str, Any]:
    """Of a synthesised design: the same links, the same motion, and the same working stroke."""
    made = design.linkage
    value = clear_input(made, made.start)
    shift, driver = input_shift(made, value), made.bodies[made.driver.body]
    guided = {next(iter(made.bodies[slider].joints)): guide for slider, guide in made.guides.items()}
    keys: dict[str, Any] = {
        "fixed": list(made.fixed),
        "driver": made.driver.body if made.turns else next(iter(driver.joints)),
        "output": made.output.name,
        "bodies": {name: list(body.joints) for name, body in made.bodies.items() if body.kind == "bar"},
        "guides": {joint: _degrees(guide.direction) for joint, guide in guided.items()},
        **pose_keys(design, value, exact=True),
    }
    if made.output.direction not in (None, getattr(guided.get(made.output.name), "direction", 1)):
        keys["output_direction"] = _degrees(made.output.direction or 1)
    if not made.full_turn or made.end < made.start:
        keys["range"] = [round(it - shift, 9) + 0.0 for it in (made.start, made.end)]
    keys = {key: it for key, it in keys.items() if it != {}}
    # Named positions do not follow an edit, so they are given only where the usual ones are others.
    own, usual = (
        np.array([at for _, at in it.stations]) for it in (design, drawn_linkage(**keys, units=design.units))
    )
    apart = (own - shift - usual)[:2]
    if np.abs((apart + 180) % 360 - 180 if made.full_turn else apart).max() > 1e-5 * abs(
        made.end - made.start
    ):
        keys["positions"] = (np.round(own - shift, 9) + 0.0).tolist()
    return keys
