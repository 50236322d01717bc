"""Moves the joints of a rough sketch until it has the lengths and angles given, as a CAD sketcher does.

What is not given stays as sketched. The values change in steps, so that the linkage keeps its assembly.
"""

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from cadlink.core.arrays import Points, Reals
from cadlink.core.errors import InputError, known_name, listed
from cadlink.kinematics.assembling import Sketch, structure_of
from cadlink.kinematics.groups.drivers import CylinderDriver, Motor
from cadlink.kinematics.placement import Placement
from cadlink.kinematics.structure import Structure

STEPS, MOST_ROUNDS = 8, 80
# Over the sketch's size: the longest move of one round, the miss that is left, and a joint's distance from a
# line that counts as none. Lengths that add up to a straight bar only come within the root of the second.
LONGEST_MOVE, MET, STRAIGHT = 0.2, 1e-12, 3e-6
# A sketch that misses by less than this needs no steps.
NEAR = 1e-3

Places = Mapping[str, Points]


@dataclass(frozen=True)
class Dimension:
    """`measure` gives a length over the size, or an angle in radians. Without a `value` it stays as sketched."""

    measure: Callable[[Places], Reals]
    name: str = ""
    value: float | None = None
    is_angle: bool = False

    def miss(self, at: Places, value: float) -> Reals:
        miss = self.measure(at) - value
        return np.asarray(np.angle(np.exp(1j * miss)) if self.is_angle else miss)


def _length(one: str, other: str) -> Dimension:
    return Dimension(lambda at: np.abs(at[other] - at[one]))


def _angle(first: str, middle: str, last: str) -> Dimension:
    return Dimension(lambda at: np.angle((at[last] - at[middle]) / (at[first] - at[middle])), is_angle=True)


def _heading(*bars: Sequence[str]) -> Dimension:
    """Of one bar, or of the second to the first."""

    def measure(at: Places) -> Reals:
        *others, last = (at[bar[1]] - at[bar[0]] for bar in bars)
        return np.angle(last / others[0] if others else last)

    return Dimension(measure, is_angle=True)


def _along(joint: str, direction: complex) -> Dimension:
    return Dimension(lambda at: (at[joint] / direction).real)


def _offset(joint: str, rod: Sequence[str], direction: complex) -> Dimension:
    def measure(at: Places) -> Reals:
        axis = at[rod[1]] - at[rod[0]]
        return np.asarray(((at[joint] - at[rod[0]]) * np.abs(axis) / (axis * direction)).imag)

    return Dimension(measure)


def dimensioned(sketch: Sketch, lengths: Mapping[str, float], angles: Mapping[str, float]) -> Sketch:
    sketch = _to_scale(sketch, lengths)
    structure = structure_of(sketch)
    size, fixed = structure.size, list(structure.fixed)
    at = {joint: point / size for joint, point in sketch.joints.items()}
    bars = {name: list(body.joints) for name, body in structure.bodies.items() if body.kind == "bar"}
    rigid = [fixed, *bars.values()]
    on_rods = [[*bars[rod], joint] for joint, (rod, _) in sketch.swivels.items()]
    given = {}
    for key, length in lengths.items():
        joints = joints_named(key, 2, sketch.joints, [*rigid, *sketch.cylinders.values()])
        given[key] = joints, replace(_length(*joints), name=f"{key} = {length:g}", value=length / size)
    for key, angle in angles.items():
        joints = joints_named(key, 3, sketch.joints, [*rigid, *on_rods])
        given[key] = joints, replace(_angle(*joints), name=f"{key} = {angle:g}°", value=math.radians(angle))
    of_frame = [(joints, it) for joints, it in given.values() if set(joints) <= set(fixed)]
    if of_frame:
        later = [max(joints, key=fixed.index) for joints, _ in of_frame]
        at = _met(at, list(dict.fromkeys(later)), [it for _, it in of_frame], at)
    free, sketched = (
        [it for it in at if it not in fixed],
        {it: point / size for it, point in sketch.joints.items()},
    )
    kept = [it for joints, it in given.values() if not set(joints) <= set(fixed)]
    kept += [_along(joint, 1j * Placement(angle=angle).rotation) for joint, angle in sketch.guides.items()]
    kept = _completed(at, free, kept, _as_sketched(structure, bars))
    at = _met(at, free, kept, sketched)
    with suppress(InputError):
        at = _met(at, free, _completed(at, free, kept, _inputs(structure, bars)), sketched)
    for first, second, *others in bars.values():
        for joint in others:
            local = (at[joint] - at[first]) / (at[second] - at[first])
            if abs(local.imag) < STRAIGHT and joint not in fixed:
                at[joint] = at[first] + local.real * (at[second] - at[first])
    moved = {joint: point * size for joint, point in at.items() if point != sketched[joint]}
    return replace(sketch, joints={**sketch.joints, **moved})


def _to_scale(sketch: Sketch, lengths: Mapping[str, float]) -> Sketch:
    """A sketch at quite another size is scaled about its first fixed joint, unless its frame stands as it is meant."""
    at, fixed = sketch.joints, list(structure_of(sketch).fixed)
    pairs = {key: joints_named(key, 2, at, [list(at)]) for key in lengths}
    ratios = [
        lengths[key] / abs(at[one] - at[other]) for key, (one, other) in pairs.items() if at[one] != at[other]
    ]
    framed = len(fixed) < 2 or any(set(pair) <= set(fixed) for pair in pairs.values())
    if not (framed and ratios) or (min(ratios) < 2 and max(ratios) > 0.5):
        return sketch
    origin, scale = at[fixed[0]] if fixed else 0j, float(np.median(ratios))
    return replace(sketch, joints={joint: origin + (point - origin) * scale for joint, point in at.items()})


def joints_named(key: str, count: int, known: Collection[str], members: Sequence[Sequence[str]]) -> list[str]:
    """A joint's name may have a hyphen of its own."""
    parts = key.split("-")
    for cuts in itertools.combinations(range(1, len(parts)), count - 1):
        joints = ["-".join(parts[a:b]).strip() for a, b in itertools.pairwise((0, *cuts, len(parts)))]
        if len(set(joints) & set(known)) == count:
            if not any(set(joints) <= set(held) for held in members):
                raise InputError(f"{key} is no fixed dimension: {listed(joints)} are not on one body")
            return joints
    if len(parts) == count:
        for part in parts:
            known_name("joint", part.strip(), known)
    raise InputError(f"'{key}' must name {count} different joints, as in {'-'.join(list(known)[:count])}")


def _as_sketched(structure: Structure, bars: Mapping[str, list[str]]) -> Iterator[Dimension]:
    """What keeps each body's shape, the most telling first. A straight bar stays straight."""
    for first, *others in bars.values():
        yield from (_length(first, joint) for joint in others)
    for first, second, *others in bars.values():
        yield from (_angle(second, first, joint) for joint in others)
    for block, channel in structure.channels.items():
        yield _offset(next(iter(structure.bodies[block].joints)), bars[channel.rod], channel.direction)


def _inputs(structure: Structure, bars: Mapping[str, list[str]]) -> Iterator[Dimension]:
    """What keeps the driver where it was sketched, and the gears in their phase."""
    driver = structure.driver
    if isinstance(driver, CylinderDriver):
        yield _length(*driver.cylinder.joints)
    elif isinstance(driver, Motor):
        yield _heading(bars[driver.housing], bars[driver.body])
    elif driver.body in bars:
        yield _heading(bars[driver.body])
    else:
        yield _along(driver.joints[0], structure.guides[driver.body].direction)
    yield from (_heading(bars[it]) for body, gear in structure.gears.items() for it in (body, gear.mate))


def _slopes(at: Mapping[str, complex], free: list[str], dimensions: Sequence[Dimension]) -> Reals:
    """Shape (dimensions, 2·free), by central differences."""
    steps = 1e-6 * np.concatenate([np.eye(len(free)), 1j * np.eye(len(free))])
    steps = np.concatenate([steps, -steps]).T
    moved = {
        joint: point + (steps[free.index(joint)] if joint in free else 0 * steps[0])
        for joint, point in at.items()
    }
    misses = np.array([it.miss(moved, _measured(it, at)) for it in dimensions]).reshape(
        len(dimensions), 2, -1
    )
    return np.asarray((misses[:, 0] - misses[:, 1]) / 2e-6)


def _measured(dimension: Dimension, at: Mapping[str, complex]) -> float:
    return float(dimension.measure({joint: np.array(point) for joint, point in at.items()}))


def _completed(
    at: Mapping[str, complex], free: list[str], kept: list[Dimension], offered: Iterator[Dimension]
) -> list[Dimension]:
    """With each offered dimension that the others do not already fix."""
    every = [*kept, *offered]
    slopes, rows = _slopes(at, free, every), list(range(len(kept)))
    for row in range(len(kept), len(every)):
        if not rows or np.linalg.matrix_rank(slopes[[*rows, row]], 1e-5) > np.linalg.matrix_rank(
            slopes[rows], 1e-5
        ):
            rows.append(row)
    return [every[row] for row in rows]


def _met(
    at: Mapping[str, complex], free: list[str], dimensions: list[Dimension], sketched: Mapping[str, complex]
) -> dict[str, complex]:
    """By Newton's method with the least moves."""
    at = dict(at)
    values = [_measured(it, sketched) if it.value is None else it.value for it in dimensions]

    def misses() -> Reals:
        places = {joint: np.array(point) for joint, point in at.items()}
        return np.array([it.miss(places, value) for it, value in zip(dimensions, values, strict=True)])

    first = misses()
    for share in np.linspace(1, 0, STEPS + 1)[1:] if np.abs(first).max(initial=0) > NEAR else [0]:
        for _ in range(3 if share else MOST_ROUNDS):
            if np.abs(left := misses() - share * first).max() < 1e-15:
                break
            move = np.linalg.lstsq(_slopes(at, free, dimensions), -left, rcond=1e-9)[0]
            move *= LONGEST_MOVE / max(LONGEST_MOVE, np.abs(move).max())
            at |= {
                joint: at[joint] + complex(x, y)
                for joint, x, y in zip(free, *move.reshape(2, -1), strict=True)
            }
    if not (left := np.abs(misses())).max() < MET:
        named = [it.name for it in dimensions if it.name]
        worst = [
            it.name for it, miss in zip(dimensions, left, strict=True) if it.name and miss > left.max() / 20
        ]
        raise InputError(
            f"the linkage cannot close with {listed(worst or named or ['its frame'])}; "
            f"check these values, or sketch the joints nearer to their places"
        )
    return at
