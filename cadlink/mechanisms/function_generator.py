"""A four-bar whose rocker stands at given angles when its crank stands at others.

For crank a, coupler b, rocker c and frame d, Freudenstein's equation is linear in its three constants:

    (d/a) cos ψ − (d/c) cos φ + (a² − b² + c² + d²)/(2ac) = cos(φ − ψ)
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cadlink.core.errors import InputError, NoSolutionError
from cadlink.core.keys import Angle, Length
from cadlink.core.units import angle_text
from cadlink.kinematics.assembling import moving
from cadlink.kinematics.motion import move, transfer
from cadlink.mechanisms.description import design_of
from cadlink.mechanisms.design import Design, Target
from cadlink.mechanisms.four_bar import four_bar, require_positions, turn_mark, with_transmission_mark
from cadlink.mechanisms.function_fit import MOST_RATIO, best_fit
from cadlink.mechanisms.record import Example, MechanismType
from cadlink.mechanisms.requirements import checked_angle_limit, require_angle

# Of the rocker's swing: a poor error.
POOR_SHARE = 0.05
ADVICE = "shift all input_angles, or all output_angles, by the same amount"
MOST_PAIRS = 500


@MechanismType(
    name="function-generator",
    purpose="A four-bar whose rocker takes given angles when its crank takes others.",
    examples={
        "frame": Example(200, "from the crank's pivot along +x to the rocker's", given=True),
        "input_angles": Example([45, 90, 135], "of the crank, from +x", given=True),
        "output_angles": Example([70, 95, 122], "of the rocker", given=True),
        "free_start": Example(True, "only the angles' differences count"),
        "min_transmission_angle": Example(40),
    },
    figures={"max_error": "angle"},
    explanation="Freudenstein's equation is linear in three ratios of the link lengths, and three pairs of angles "
    "give them. With more pairs, its least squares are improved until the greatest error is least. The motion is "
    "then followed, to confirm that the pairs lie on one branch and in order.",
)
def function_generator(
    *,
    frame: Length,
    input_angles: Sequence[Angle],
    output_angles: Sequence[Angle],
    min_transmission_angle: Angle | None = None,
    free_start: bool = False,
    units: str = "mm",
) -> Design:
    """A four-bar whose rocker takes given angles: three exactly, and more with the least greatest error.

    Parameters
    ----------
    frame : float
        The distance from A0, at the origin, along +x to B0, in `units`.
    input_angles, output_angles : sequence of float
        Three or more of the crank's and the rocker's angles, in degrees counterclockwise from +x.
    min_transmission_angle : float, optional
        The least that is allowed, in degrees. A design that cannot keep it raises NoSolutionError.
    free_start : bool, default False
        Whether only the differences of the angles count, so that both may start anywhere.
    units : {"mm", "cm", "m", "in"}, default "mm"
        The unit of every length, given and returned.

    Returns
    -------
    Design
        Joints A0, A, B, B0; links crank (A0 to A), coupler (A to B), rocker (B0 to B). Dimensions
        crank, coupler, rocker, frame. Quality min_transmission_angle, grashof, and max_error in degrees
        where the pairs are fitted.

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
    inputs, outputs = list(input_angles), list(output_angles)
    if not 3 <= len(inputs) == len(outputs) <= MOST_PAIRS:
        raise InputError(
            f"input_angles and output_angles must be equally many, from 3 numbers to {MOST_PAIRS}, "
            f"not {len(inputs)} and {len(outputs)}"
        )
    if not ((np.diff(inputs) * (inputs[-1] - inputs[0]) > 0).all() and abs(inputs[-1] - inputs[0]) < 360):
        raise NoSolutionError(
            "the positions are out of order: input_angles must rise or fall, within one turn"
        )
    fitted, errors = free_start or len(inputs) > 3, [0.0] * len(inputs)
    if fitted:
        crank, rocker, inputs, outputs, errors = _fitted(inputs, outputs, free_start, allowed)
    else:
        crank, rocker = _exact(inputs, outputs)
    crank, rocker = crank * frame, rocker * frame
    pins = [frame + cmath.rect(rocker, math.radians(angle)) for angle in outputs]
    # A negative length is a link that points the other way.
    turned = [name for name, length in (("crank", crank), ("rocker", rocker)) if length < 0]
    inputs = [value + 180 if crank < 0 else value for value in inputs]
    first = cmath.rect(abs(crank), math.radians(inputs[0]))
    travel, drawn = four_bar({"A0": 0j, "A": first, "B": pins[0], "B0": frame + 0j}, inputs[0])
    require_positions(travel, inputs, pins, ADVICE)
    made = moving(travel, drawn, [inputs[0], inputs[-1]])
    swing, middle = transfer(move(made, inputs), inputs[0])[0], len(inputs) // 2
    if np.abs(swing - np.subtract(outputs, outputs[0])).max() > 1:
        raise NoSolutionError(
            f"the positions are out of order: the rocker reaches them the other way round, by turning "
            f"{swing[middle]:.4g}° and {swing[-1]:.4g}°; {ADVICE}"
        )
    labels = (
        ("first pair", "second pair", "third pair")
        if len(inputs) == 3
        else ("pair 1", f"pair {middle + 1}", f"pair {len(inputs)}")
    )
    stations = tuple(zip(labels, (inputs[0], inputs[middle], inputs[-1]), strict=True))
    design = design_of("function-generator", made, stations, units, "by Freudenstein's equation")
    require_angle(
        float(design.quality["min_transmission_angle"]), allowed, "the angle of this four-bar", f"; {ADVICE}"
    )
    ends = move(made, [inputs[0], inputs[-1]]).at("A").tolist()
    marks = (
        turn_mark("input angle", 0j, ends[0], ends[1], inputs[-1] - inputs[0]),
        turn_mark("output angle", frame + 0j, pins[0], pins[-1], float(swing[-1])),
    )
    return with_transmission_mark(
        replace(
            design,
            quality={key: design.quality[key] for key in ("min_transmission_angle", "grashof")}
            | ({"max_error": max(map(abs, errors))} if fitted else {}),
            targets=tuple(
                Target(at, abs(it), overshoot=it) for at, it in zip(inputs, errors, strict=True) if fitted
            ),
            warnings=tuple(
                f"the {name} points the other way: its angles are those asked for, plus 180°"
                for name in turned
            )
            + tuple(_fit_warnings(design, max(map(abs, errors)), float(np.ptp(outputs))) if fitted else ()),
            marks=(*design.marks, *marks),
        )
    )


def _fit_warnings(design: Design, error: float, swing: float) -> Iterator[str]:
    if error > POOR_SHARE * swing:
        yield f"no four-bar was found that follows these angles well: this one misses by up to {angle_text(error)}"
    if (ratio := max(design.dimensions.values()) / min(design.dimensions.values())) > 2 * MOST_RATIO:
        yield f"the longest link is {ratio:.0f} times the shortest; free_start = true may give a better one"


def _exact(inputs: list[float], outputs: list[float]) -> list[float]:
    """The crank and the rocker, over the frame."""
    cranks, rockers = np.radians(inputs), np.radians(outputs)
    terms = np.stack([np.cos(rockers), -np.cos(cranks), np.ones(3)], axis=1)
    constants = (
        np.linalg.solve(terms, np.cos(cranks - rockers)) if np.linalg.cond(terms) < 1e10 else np.zeros(3)
    )
    if np.abs(constants[:2]).min() < 1e-6:
        raise NoSolutionError(f"these angles fix no four-bar of finite size; {ADVICE}")
    return list((1 / constants[:2]).tolist())


def _fitted(
    inputs: list[float], outputs: list[float], free_start: bool, allowed: float | None
) -> tuple[float, float, list[float], list[float], list[float]]:
    """The crank and the rocker over the frame, the angles that they really take, and the errors."""
    cranks, rockers = np.radians(inputs), np.radians(outputs)
    if (fit := best_fit(cranks, rockers, free_start, allowed)) is None:
        advice = "ease min_transmission_angle" if free_start else f"give free_start = true, or {ADVICE}"
        raise NoSolutionError(f"no four-bar was found for these angles; {advice}")
    errors, lengths = np.degrees(fit.errors(cranks, rockers)), [fit.crank, fit.rocker]
    shifts = np.degrees([fit.input_shift, fit.output_shift])
    if free_start:
        shifts, lengths = shifts + np.where(np.less(lengths, 0), 180, 0), np.abs(lengths).tolist()
        firsts = np.array([inputs[0], outputs[0]])
        shifts = (shifts + firsts) % 360 - firsts
    missed = np.where(np.abs(errors) > 1e-7, errors, 0)
    return (
        lengths[0],
        lengths[1],
        (inputs + shifts[0]).tolist(),
        (outputs + shifts[1] + errors).tolist(),
        missed.tolist(),
    )
