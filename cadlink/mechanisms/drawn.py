"""Any planar linkage, given as it is drawn in one pose."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Annotated, NotRequired, TypedDict

import numpy as np

from cadlink.core.errors import InputError, known_name, listed
from cadlink.core.keys import Angle, Input, Length, Names, Point, Ratio, Row
from cadlink.core.units import number_text
from cadlink.kinematics.assembling import Sketch, assemble, moving
from cadlink.kinematics.dimensioning import dimensioned
from cadlink.kinematics.linkage import Gear, Linkage, Output
from cadlink.kinematics.motion import move, transfer
from cadlink.kinematics.placement import Placement
from cadlink.kinematics.travel import Travel
from cadlink.mechanisms.description import (
    STILL,
    Stations,
    change_inputs,
    design_of,
    lap_of,
    output_extremes,
    worst_input,
)
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.record import Example, MechanismType

Swivel = TypedDict("Swivel", {"body": str, "angle": NotRequired[Angle]})  # noqa: UP013
Gearing = TypedDict("Gearing", {"with": str, "ratio": Ratio})


@MechanismType(
    name="linkage",
    purpose="Any planar linkage, as it is drawn in one pose.",
    examples={
        "fixed": Example(["A0", "B0"], given=True),
        "driver": Example("crank", "a body on a fixed joint, a joint on a guide, or a cylinder", given=True),
        "joints": Example(
            {"A0": [0, 0], "A": [30, 40], "B": [180, 130], "B0": [200, 0], "K": [80, 150]}, given=True
        ),
        "bodies": Example(
            {"crank": ["A0", "A"], "coupler": ["A", "B", "K"], "rocker": ["B0", "B"]}, given=True
        ),
        "lengths": Example({"A0-A": 50, "A-B": 175}, "exact; the joints are then a sketch"),
        "angles": Example({"B-A-K": 30}, "at the middle joint, counterclockwise"),
        "cylinders": Example({"ram": ["M", "K"]}, "the joints of its barrel and its rod"),
        "gears": Example({"second": {"with": "crank", "ratio": -2}}, "two bodies on fixed joints"),
        "guides": Example({"C": 0}, "C slides on a fixed line through it, at this angle"),
        "swivels": Example({"D": "rod"}, "the body rod slides through a block that swivels at D"),
        "range": Example([30, 150], "of the driver; default: a whole turn, or as far as it goes"),
        "output": Example("rocker", "a joint or a body"),
    },
    explanation="The linkage is taken as drawn, and split into its driver and groups of links. A group of two is "
    "solved in closed form, and a larger one is followed numerically, each on the branch on which it was drawn.",
)
def linkage(
    *,
    fixed: Names,
    driver: str | Sequence[str],
    joints: Mapping[str, Point],
    bodies: Mapping[str, Names],
    lengths: Mapping[str, Length] | None = None,
    angles: Mapping[str, Angle] | None = None,
    guides: Mapping[str, Angle] | None = None,
    swivels: Mapping[str, str | Swivel] | None = None,
    cylinders: Mapping[str, Sequence[str]] | None = None,
    gears: Mapping[str, Gearing] | None = None,
    range: Annotated[Sequence[Input], Row("from, to")] | None = None,
    output: str | None = None,
    output_direction: Angle | None = None,
    positions: Annotated[Sequence[Input], Row("first, second, third")] | None = None,
    units: str = "mm",
) -> Design:
    """Any linkage of one degree of freedom, as drawn in one pose, which also fixes its assembly.

    Parameters
    ----------
    fixed : sequence of str
        The joints of the frame.
    driver : str or (str, str)
        A body on a fixed joint, a guided joint or a cylinder. Two bodies on one pin have a motor between
        them, whose input is the second's angle to the first.
    joints : mapping of str to (x, y)
        Each joint as drawn, in `units`. One that only one body holds is a tracing point.
    bodies : mapping of str to sequence of str
        The joints of each body.
    lengths : mapping of str to float, optional
        Exact distances between joints of one body or of the frame, as in {"A-B": 50}. The joints are
        then a sketch.
    angles : mapping of str to float, optional
        Exact angles in degrees, as in {"B-A-K": 30}: at the middle joint, counterclockwise from the first
        to the last.
    guides : mapping of str to float, optional
        By joint, the angle in degrees of a fixed line through it, on which it slides.
    swivels : mapping of str to str or dict, optional
        By joint, the body that slides through a block there, along the line of its first two joints. With
        {"body": ..., "angle": ...} it slides at that angle from +x, as drawn.
    cylinders : mapping of str to (str, str), optional
        The joints of each cylinder's barrel and rod. Its links are "<name>_barrel" and "<name>_rod".
    gears : mapping of str to dict, optional
        By body, {"with": another, "ratio": its own turns for one of the other}. Both are on fixed joints,
        and the drawn pose sets their phase.
    range : (from, to), optional
        The input's ends: the driver's angle from +x in degrees, its travel from the drawn pose, or a
        cylinder's length. By default a whole turn counterclockwise, or from lock to lock.
    output : str, optional
        A body, whose turn counts, or a joint, whose travel counts. By default a slider, else a tracing
        point, else a rocker.
    output_direction : float, optional
        The angle in degrees along which a joint's travel counts; by default its guide, or +x.
    positions : sequence of 3 floats, optional
        The inputs of the three positions; by default those of the least output, the greatest, and the
        worst transmission angle.
    units : {"mm", "cm", "m", "in"}, default "mm"
        The unit of every length, given and returned.

    Returns
    -------
    Design
        Your joints and bodies, with a link "slider" for a guide and "block" for a swivel, or
        "slider_<joint>" and "block_<joint>" if there are several. The dimensions are the bodies'
        lengths. Quality min_transmission_angle, output, and such figures as apply, like stroke and
        time_ratio.

    Examples
    --------
    >>> import cadlink
    >>> joints = {"A0": (0, 0), "A": (4, 2), "B": (12, 0)}
    >>> bodies = {"crank": ["A0", "A"], "coupler": ["A", "B"]}
    >>> design = cadlink.linkage(fixed=["A0"], driver="crank", joints=joints, bodies=bodies, guides={"B": 0})
    >>> round(design.quality["stroke"], 3)
    8.944
    """
    points = {str(name): complex(*at) for name, at in joints.items()}
    sketch = Sketch(
        joints=points,
        fixed=fixed,
        driver=driver,
        bodies=bodies,
        guides=guides or {},
        swivels={
            joint: (it, None) if isinstance(it, str) else (it["body"], it.get("angle"))
            for joint, it in (swivels or {}).items()
        },
        cylinders=cylinders or {},
        gears={body: Gear(it["with"], _exact(it["ratio"])) for body, it in (gears or {}).items()},
    )
    if lengths or angles:
        sketch = dimensioned(sketch, lengths or {}, angles or {})
    travel, drawn = assemble(sketch, range)
    delivered = _output(travel.linkage, output, output_direction)
    made = replace(moving(travel, drawn, range), output=delivered, drawn=drawn)
    stations = _default_stations(made) if positions is None else _named_stations(made, positions)
    design = design_of("linkage", made, stations, units, "as drawn")
    return replace(design, warnings=(*_travel_warnings(travel, made, drawn, units), *design.warnings))


def _exact(ratio: float) -> float:
    """A ratio that is a fraction rounded to six digits means that fraction, so that the linkage has a cycle."""
    fraction = float(Fraction(ratio).limit_denominator(100))
    return fraction if math.isclose(fraction, ratio, rel_tol=1e-5) else ratio


def _output(made: Linkage, name: str | None, angle: float | None) -> Output:
    """By default a slider, else a tracing point, else the last body on a fixed joint."""
    guided = {next(iter(made.bodies[slider].joints)): slider for slider in made.guides}
    free = [joint for joint in made.joints if joint not in made.fixed]
    if name is None:
        sliders = [joint for joint, slider in guided.items() if slider != made.driver.body]
        tracing = [joint for joint in free if len(made.bodies_on(joint)) == 1]
        bought = [body for it in made.cylinders.values() for body in (it.barrel, it.rod)]
        rockers = [
            it
            for joint in made.fixed
            for it in made.bodies_on(joint)
            if it not in (*made.driver.links, *bought)
        ]
        own = [it for it in made.bodies if it not in bought]
        name = (sliders or tracing or rockers or own)[-1]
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
    values = list(positions)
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
    if made.redundancy:
        warnings.append(
            "the linkage is overconstrained, and moves only because its dimensions agree: cut it exactly. Its pin "
            "forces are indeterminate, and are shared out as if all pins were equally stiff"
        )
    if crossings := change_inputs(made):
        warnings.append(
            f"at input {inputs(crossings)} the linkage has a change point. It is taken to go straight on; "
            f"a real one needs momentum or a guide there"
        )
    margin = 0.0 if made.full_turn else 0.02 * (high - low)
    if misses := [value for value in travel.near_misses if low - margin <= value < high + margin]:
        warnings.append(
            f"near input {inputs(misses)} the linkage just misses a change point. If it is meant to have one, "
            f"as a parallelogram does, give the joints more exactly"
        )
    return warnings
