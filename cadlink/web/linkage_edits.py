"""What each of the page's tools does to a linkage."""

import cmath
import math
from collections.abc import Callable
from contextlib import suppress

from cadlink.core.errors import CadlinkError, InputError, known_name
from cadlink.core.units import MM_PER_UNIT, checked_length, length_decimals
from cadlink.inputs.text import quantity
from cadlink.mechanisms.drawn import linkage
from cadlink.web.edit import Edit, pair
from cadlink.web.sketchpad import Sketchpad

# A new spring's rate in N/mm, and its free length over its length as drawn.
SPRING_RATE, SPRING_SHARE = 1.0, 0.7
# Of its length as drawn: the most that a new cylinder retracts and extends to.
CYLINDER_SHARES = 0.8, 1.2


def _ends(pad: Sketchpad, edit: Edit, count: int, fixed: bool = False) -> list[str]:
    """A point becomes a new joint, unless one is there: the page may not have shown that yet."""
    ends = [
        known_name("joint", it, pad.joints)
        if isinstance(it, str)
        else pad.joint_near(complex(*it), edit.reach) or pad.new_joint(complex(*it), fixed)
        for it in edit.at
    ]
    if len(set(ends)) != count or len(ends) != count:
        raise InputError(f"this needs {count} different joints or places")
    return ends


def _move(pad: Sketchpad, edit: Edit) -> None:
    """The lengths and angles that were typed follow the joint. In a sketch that does not move, it may join another."""
    joint = known_name("joint", edit.name, pad.joints)
    kin = {joint}.union(*(held for held in pad.rigid if joint in held))
    if not pad.source.project and (other := pad.joint_near(edit.points(1)[0], edit.reach, kin)):
        pad.merge(joint, other)
        return
    pad.joints[joint] = pad.source.own(edit.points(1)[0])
    for key, joints in pad.dimensions(pad.lengths, 2):
        if joint in joints and (length := abs(pad.place(joints[0]) - pad.place(joints[1]))):
            pad.lengths[key] = round(length, length_decimals(length, pad.source.units))
    for key, joints in pad.dimensions(pad.angles, 3):
        first, middle, last = map(pad.place, joints)
        if joint in joints:
            pad.angles[key] = round(
                math.degrees(cmath.phase((last - middle) * (first - middle).conjugate())), 3
            )


def _length(pad: Sketchpad, edit: Edit) -> None:
    """`name` is the length as typed."""
    one, other = _ends(pad, edit, 2)
    length = checked_length("a length", quantity(edit.name, "length", pad.source.units))
    keys = [key for key, joints in pad.dimensions(pad.lengths, 2) if set(joints) == {one, other}]
    pad.lengths[keys[0] if keys else f"{one}-{other}"] = length
    if not pad.source.project:
        # Without a design nothing else would show it.
        one, other = (other, one) if other in pad.fixed and one not in pad.fixed else (one, other)
        way = cmath.exp(1j * cmath.phase(pad.place(other) - pad.place(one)))
        pad.joints[other] = pair(pad.place(one) + length * way)


def _bar(pad: Sketchpad, edit: Edit) -> None:
    ends = _ends(pad, edit, 2)
    if set(ends) <= set(pad.fixed):
        raise InputError("the frame already joins two pivots, so they need no bar")
    if any(set(ends) <= set(held) for held in pad.bodies.values()):
        raise InputError(f"{ends[0]} and {ends[1]} are on one link already")
    pad.bodies[pad.new_name("bar")] = ends


def _plate(pad: Sketchpad, edit: Edit) -> None:
    """It takes the place of the links that hold two of its corners."""
    corners = _ends(pad, edit, 3)
    kept, *others = [name for name, held in pad.bodies.items() if len(set(held) & set(corners)) > 1] or [
        pad.new_name("plate")
    ]
    held = [joint for name in (kept, *others) for joint in pad.bodies.get(name, [])]
    pad.bodies = {name: it for name, it in pad.bodies.items() if name not in others}
    pad.bodies[kept] = list(dict.fromkeys([*held, *corners]))


def _joint(pad: Sketchpad, edit: Edit) -> None:
    held = pad.bodies[known_name("link", edit.name, pad.bodies)]
    held += [it for it in _ends(pad, edit, 1) if it not in held]


def _pivot(pad: Sketchpad, edit: Edit) -> None:
    """On a joint, it fixes it or sets it free."""
    (joint,) = _ends(pad, edit, 1, fixed=True)
    if joint not in pad.fixed:
        pad.fixed.append(joint)
    elif isinstance(edit.at[0], str):
        pad.fixed.remove(joint)


def _guide(pad: Sketchpad, edit: Edit) -> None:
    """Toward a point. Without one it is level, or is taken away."""
    joint = known_name("joint", edit.name, pad.joints)
    if not edit.at and joint in pad.guides:
        del pad.guides[joint]
        return
    placement = pad.source.placement
    way = placement.unplaced(edit.points(1)[0]) - pad.place(joint) if edit.at else placement.unturned(1 + 0j)
    angle = math.degrees(cmath.phase(way))
    # Within 3° of a multiple of 15° that is what was meant.
    pad.guides[joint] = 15 * round(angle / 15) if abs(math.remainder(angle, 15)) < 3 else round(angle)
    pad.fixed = [it for it in pad.fixed if it != joint]


def _cylinder(pad: Sketchpad, edit: Edit) -> None:
    driven = isinstance(pad.driver, str) and pad.driver in pad.cylinders
    pad.cylinders[name := pad.new_name("ram")] = _ends(pad, edit, 2, fixed=True)
    if driven:
        return
    pad.drive(name)
    with suppress(CadlinkError):
        # Left to itself, it would run from lock to lock.
        made = linkage(**pad.keys(), units=pad.source.units).linkage
        drawn, (low, high) = made.drawn or 0, sorted((made.start, made.end))
        ends = (
            max(CYLINDER_SHARES[0] * drawn, (drawn + low) / 2),
            min(CYLINDER_SHARES[1] * drawn, (drawn + high) / 2),
        )
        pad.range = [float(f"{it:.3g}") for it in ends]


def _spring(pad: Sketchpad, edit: Edit) -> None:
    one, other = ends = _ends(pad, edit, 2, fixed=True)
    if any(set(ends) <= set(held) for held in pad.rigid):
        raise InputError(
            "a spring goes from a joint that moves to another link's joint, or to an empty place"
        )
    free = float(f"{SPRING_SHARE * abs(pad.place(one) - pad.place(other)):.2g}")
    pad.springs.append(
        {"between": ends, "rate": SPRING_RATE * MM_PER_UNIT[pad.source.units], "free_length": free}
    )


def _driver(pad: Sketchpad, edit: Edit) -> None:
    """On a pin between two links, it is a motor."""
    holders = [name for name, held in pad.bodies.items() if edit.name in held]
    if pad.drives(edit.name):
        pad.drive(edit.name)
    elif edit.name in pad.fixed and holders:
        pad.drive(holders[0])
    elif len(holders) == 2:
        pad.drive(holders)
    else:
        raise InputError(
            "the driver is a link on a pivot, a joint on a guide, a cylinder, or a pin between two links"
        )


def _output(pad: Sketchpad, edit: Edit) -> None:
    if edit.name in pad.fixed or edit.name not in {*pad.joints, *pad.bodies}:
        raise InputError("the output is a link, or a joint that moves")
    pad.output, pad.output_direction, pad.positions = edit.name, None, None


def _delete(pad: Sketchpad, edit: Edit) -> None:
    """A joint that only this link held goes with it."""
    ends = pad.bodies.pop(edit.name, None) or pad.cylinders.pop(edit.name, None)
    held = {joint for it in (*pad.rigid, *pad.cylinders.values()) for joint in it}
    for joint in (
        [it for it in ends if it not in held] if ends else [known_name("joint", edit.name, pad.joints)]
    ):
        pad.joints.pop(joint, None)


def _delete_guide(pad: Sketchpad, edit: Edit) -> None:
    pad.guides.pop(edit.name, None)


def _delete_spring(pad: Sketchpad, edit: Edit) -> None:
    with suppress(IndexError):
        del pad.springs[int(edit.value)]


LINKAGE_EDITS: dict[str, Callable[[Sketchpad, Edit], None]] = {
    "move": _move,
    "length": _length,
    "bar": _bar,
    "plate": _plate,
    "joint": _joint,
    "pivot": _pivot,
    "guide": _guide,
    "cylinder": _cylinder,
    "spring": _spring,
    "driver": _driver,
    "output": _output,
    "delete": _delete,
    "delete guide": _delete_guide,
    "delete spring": _delete_spring,
}
