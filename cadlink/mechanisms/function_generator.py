"""A four-bar whose rocker stands at three given angles when its crank stands at three others.

For crank a, coupler b, rocker c and frame d, Freudenstein's equation is linear in its three constants:

    (d/a) cos ψ − (d/c) cos φ + (a² − b² + c² + d²)/(2ac) = cos(φ − ψ)
"""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadlink.core.errors import NoSolutionError
from cadlink.core.keys import Angle, Length
from cadlink.kinematics.assembling import moving
from cadlink.kinematics.motion import move, transfer
from cadlink.mechanisms.description import design_of
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.four_bar import four_bar, require_positions, turn_mark, with_transmission_mark
from cadlink.mechanisms.record import Example, MechanismType
from cadlink.mechanisms.requirements import checked_angle_limit, checked_numbers, require_angle

ADVICE = "shift all input_angles, or all output_angles, by the same amount"


@MechanismType(
    name="function-generator",
    purpose="A four-bar whose rocker takes three given angles when its crank takes three others.",
    examples={
        "frame": Example(200, "from the crank's pivot along +x to the rocker's", given=True),
        "input_angles": Example([45, 90, 135], "of the crank, from +x", given=True),
        "output_angles": Example([70, 95, 122], "of the rocker", given=True),
        "min_transmission_angle": Example(40),
    },
    explanation="Freudenstein's equation is linear in three ratios of the link lengths, and three pairs of angles "
    "give them. The motion is then followed, to confirm that the pairs lie on one branch and in order.",
)
def function_generator(
    *,
    frame: Length,
    input_angles: Sequence[Angle],
    output_angles: Sequence[Angle],
    min_transmission_angle: Angle | None = None,
    units: str = "mm",
) -> Design:
    """A four-bar whose rocker takes three given angles when its crank takes three others.

    Parameters
    ----------
    frame : float
        The distance from A0, at the origin, along +x to B0, in `units`.
    input_angles, output_angles : sequence of 3 floats
        The crank's and the rocker's angles, in degrees counterclockwise from +x.
    min_transmission_angle : float, optional
        The least that is allowed, in degrees. A design that cannot keep it raises NoSolutionError.
    units : {"mm", "cm", "m", "in"}, default "mm"
        The unit of every length, given and returned.

    Returns
    -------
    Design
        Joints A0, A, B, B0; links crank (A0 to A), coupler (A to B), rocker (B0 to B). Dimensions
        crank, coupler, rocker, frame. Quality min_transmission_angle, grashof.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.function_generator(
    ...     frame=200, input_angles=[45, 90, 135], output_angles=[70, 95, 122]
    ... )
    >>> round(design.dimensions["crank"], 3)
    24.326
    """
    allowed = checked_angle_limit("min_transmission_angle", min_transmission_angle)
    inputs, outputs = (
        checked_numbers("input_angles", input_angles, 3),
        checked_numbers("output_angles", output_angles, 3),
    )
    if not ((inputs[1] - inputs[0]) * (inputs[2] - inputs[1]) > 0 and abs(inputs[2] - inputs[0]) < 360):
        raise NoSolutionError(
            "the positions are out of order: input_angles must rise or fall, within one turn"
        )
    crank_angles, rocker_angles = np.radians(inputs), np.radians(outputs)
    terms = np.stack([np.cos(rocker_angles), -np.cos(crank_angles), np.ones(3)], axis=1)
    constants = (
        np.linalg.solve(terms, np.cos(crank_angles - rocker_angles))
        if np.linalg.cond(terms) < 1e10
        else np.zeros(3)
    )
    if np.abs(constants[:2]).min() < 1e-6:
        raise NoSolutionError(f"these angles fix no four-bar of finite size; {ADVICE}")
    crank, rocker = (frame / constants[:2]).tolist()
    pins = [frame + cmath.rect(rocker, angle) for angle in rocker_angles]
    # A negative length is a link that points the other way.
    turned = [name for name, length in (("crank", crank), ("rocker", rocker)) if length < 0]
    inputs = [value + 180 if crank < 0 else value for value in inputs]
    travel, drawn = four_bar(
        {"A0": 0j, "A": cmath.rect(crank, crank_angles[0]), "B": pins[0], "B0": frame + 0j}, inputs[0]
    )
    require_positions(travel, inputs, pins, ADVICE)
    made = moving(travel, drawn, inputs[::2])
    swing = transfer(move(made, inputs), inputs[0])[0]
    if np.abs(swing - np.subtract(outputs, outputs[0])).max() > 1:
        raise NoSolutionError(
            f"the positions are out of order: the rocker reaches them the other way round, by turning "
            f"{swing[1]:.4g}° and {swing[2]:.4g}°; {ADVICE}"
        )
    stations = tuple(zip(("first pair", "second pair", "third pair"), inputs, strict=True))
    design = design_of("function-generator", made, stations, units, "by Freudenstein's equation")
    require_angle(
        float(design.quality["min_transmission_angle"]), allowed, "the angle of this four-bar", f"; {ADVICE}"
    )
    ends = move(made, inputs[::2]).at("A").tolist()
    marks = (
        turn_mark("input angle", 0j, ends[0], ends[1], inputs[2] - inputs[0]),
        turn_mark("output angle", frame + 0j, pins[0], pins[2], float(swing[2])),
    )
    return with_transmission_mark(
        replace(
            design,
            quality={key: design.quality[key] for key in ("min_transmission_angle", "grashof")},
            warnings=tuple(
                f"the {name} points the other way: its angles are those asked for, plus 180°"
                for name in turned
            ),
            marks=(*design.marks, *marks),
        )
    )
