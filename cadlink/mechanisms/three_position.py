"""A four-bar that carries its coupler through three poses.

Each pin of the coupler has three places, and its fixed pivot is the center of the circle through them. Seen
from the coupler, a fixed pivot has three places too, so the same construction finds a pin for a given pivot.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from cadlink.core.errors import InputError, NoSolutionError
from cadlink.core.keys import Angle, Coordinate, Point, Row
from cadlink.kinematics.assembling import moving
from cadlink.kinematics.linkage import Output
from cadlink.kinematics.travel import Travel
from cadlink.mechanisms.description import design_of
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.four_bar import angle_of, four_bar, require_positions, with_transmission_mark
from cadlink.mechanisms.record import Example, Exclusion, MechanismType
from cadlink.mechanisms.requirements import checked_angle_limit, require_angle

PartPose = Annotated[Sequence[float], Row("x, y, angle", (Coordinate, Coordinate, Angle))]


@MechanismType(
    name="three-position",
    purpose="A four-bar carries a part through three poses.",
    examples={
        "poses": Example(
            [[20, 190, 0], [90, 200, -10], [160, 170, -25]],
            "x and y of a point of the part, and its angle",
            given=True,
        ),
        "pins": Example(
            [[-30, 130], [90, 140]],
            "where the part is pinned in its first pose; or the fixed pivots",
            given=True,
        ),
        "min_transmission_angle": Example(40),
    },
    exclusions=[Exclusion(("pivots", "pins"), "each fixes the other")],
    explanation="Each pin of the coupler takes three places, and its fixed pivot is the center of the circle "
    "through them. The motion is then followed, to confirm that the poses lie on one branch and in "
    "order.",
)
def three_position(
    *,
    poses: Sequence[PartPose],
    pivots: Sequence[Point] | None = None,
    pins: Sequence[Point] | None = None,
    min_transmission_angle: Angle | None = None,
    full_turn: bool = False,
    units: str = "mm",
) -> Design:
    """A four-bar whose coupler takes three `poses` in order.

    Parameters
    ----------
    poses : sequence of 3 (x, y, angle)
        The place of the coupler's point K in `units`, and the coupler's angle in degrees.
    pivots : sequence of 2 (x, y), optional
        The fixed pivots A0 and B0, in `units`. Give these or `pins`.
    pins : sequence of 2 (x, y), optional
        The coupler's pins A and B in the first pose, in `units`.
    min_transmission_angle : float, optional
        The least that is allowed, in degrees. A design that cannot keep it raises NoSolutionError.
    full_turn : bool, default False
        Whether the crank turns fully, or goes only from the first pose to the third.
    units : {"mm", "cm", "m", "in"}, default "mm"
        The unit of every length, given and returned.

    Returns
    -------
    Design
        Joints A0, A, B, B0; links crank (A0 to A), coupler (A to B), rocker (B0 to B). The coupler
        carries K. Dimensions crank, rocker, frame, and sides such as "coupler A-K". Quality
        min_transmission_angle, grashof.

    Examples
    --------
    >>> import cadlink
    >>> poses = [(20, 190, 0), (90, 200, -10), (160, 170, -25)]
    >>> design = cadlink.three_position(poses=poses, pins=[(-30, 130), (90, 140)])
    >>> round(design.dimensions["crank"], 3)
    118.547
    """
    allowed = checked_angle_limit("min_transmission_angle", min_transmission_angle)
    name, given = ("pins", pins) if pivots is None else ("pivots", pivots)
    if given is None or len(given) != 2:
        raise InputError("a three-position needs two pivots or two pins, each as [x, y]")
    if len(poses) != 3:
        raise InputError(f"poses must be three of [x, y, angle], not {len(poses)}")
    points = [complex(x, y) for x, y, _ in poses]
    turns = [cmath.rect(1, math.radians(angle - poses[0][2])) for _, _, angle in poses]

    def places(pin: complex) -> list[complex]:
        return [point + turn * (pin - points[0]) for point, turn in zip(points, turns, strict=True)]

    joints: dict[str, complex] = {}
    for side, at in zip("AB", (complex(*it) for it in given), strict=True):
        if pivots is None:
            joints |= {f"{side}0": _center(places(at), f"the pin {side}"), side: at}
        else:
            seen = [points[0] + (at - point) / turn for point, turn in zip(points, turns, strict=True)]
            joints |= {f"{side}0": at, side: _center(seen, f"the pivot {side}0, seen from the coupler,")}
    traced = next(
        (it for it in "AB" if abs(joints[it] - points[0]) <= 1e-6 * abs(joints["A"] - joints["B"])), "K"
    )
    joints.setdefault(traced, points[0])
    advice = f"move the {name}, or swap them to drive the other side"
    travel, drawn = four_bar(joints)
    inputs = _in_order(travel, drawn, [angle_of(pin - joints["A0"]) for pin in places(joints["A"])], advice)
    require_positions(travel, inputs, places(joints["B"]), advice)
    if full_turn and not travel.period:
        raise NoSolutionError(f"the crank of this four-bar cannot turn fully; {advice}")
    end = drawn + math.copysign(travel.period or 0, inputs[2] - drawn) if full_turn else inputs[2]
    # The output is the point's travel from its first place toward its last.
    way = points[2] - points[0] or 1
    made = replace(moving(travel, drawn, [drawn, end]), output=Output(traced, way / abs(way)))
    stations = tuple(zip(("first pose", "second pose", "third pose"), inputs, strict=True))
    design = design_of("three-position", made, stations, units, "by the circles through three positions")
    require_angle(float(design.quality["min_transmission_angle"]), allowed, f"the angle with these {name}")
    quality = {key: design.quality[key] for key in ("min_transmission_angle", "grashof")}
    marks = tuple(mark for mark in design.marks if mark.name != "stroke")
    return with_transmission_mark(replace(design, quality=quality, marks=marks))


def _center(places: list[complex], subject: str) -> complex:
    second, third = places[1] - places[0], places[2] - places[0]
    doubled_area = (second.conjugate() * third).imag
    if abs(doubled_area) <= 1e-9 * max(abs(second), abs(third)) ** 2:
        raise NoSolutionError(
            f"the three places of {subject} lie on one line, so no circle passes through them; move it"
        )
    return places[0] + (abs(second) ** 2 * third - abs(third) ** 2 * second) / (2j * doubled_area)


def _in_order(travel: Travel, drawn: float, angles: list[float], advice: str) -> list[float]:
    """The inputs on the way round that meets the second position before the third."""
    ahead = [(angle - angles[0]) % 360 for angle in angles]
    inputs = [drawn + it for it in ahead] if ahead[1] < ahead[2] else [drawn - -it % 360 for it in ahead]
    low, high = travel.low, travel.high
    if low is None or high is None or low <= inputs[2] <= high:
        return inputs
    # If the other way round reaches both, only the order is at fault.
    if all((angle - low) % 360 <= high - low for angle in angles):
        order = sorted((1, 2, 3), key=lambda number: (angles[number - 1] - low) % 360)
        raise NoSolutionError(f"the positions are out of order: the crank meets them as {order}; {advice}")
    return inputs
