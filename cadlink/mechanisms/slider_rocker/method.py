"""A stroke into a rocker's swing, after Klein Breteler's revision of VDI 2125."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from cadlink.core.errors import InputError, NoSolutionError
from cadlink.core.keys import Angle, Length, Ratio
from cadlink.core.roots import last_within
from cadlink.core.units import angle_text, number_text
from cadlink.kinematics.groups.drivers import SlidingDriver
from cadlink.kinematics.groups.pinned import PinnedPair
from cadlink.kinematics.linkage import Body, Guide, Linkage, Output
from cadlink.kinematics.motion import move, transfer
from cadlink.mechanisms.design import (
    AngleMark,
    Design,
    LengthMark,
    bar_mark,
    station_joints,
    transmission_mark,
)
from cadlink.mechanisms.record import Example, MechanismType
from cadlink.mechanisms.requirements import (
    checked_angle_limit,
    checked_swing,
    range_text,
    require_angle,
    require_proportion,
)
from cadlink.mechanisms.slider_rocker.diagram import slider_rocker_plots
from cadlink.mechanisms.slider_rocker.family import LONGEST_COUPLER, SliderRockers

SMALLEST_SWING = 0.1


@MechanismType(
    name="slider-rocker",
    purpose="A slider, such as a cylinder's rod, swings a rocker through an angle.",
    examples={
        "stroke": Example(200, given=True),
        "output_angle": Example(120, "degrees, below 270", given=True),
        "min_transmission_angle": Example(45, "the result gives the couplers that keep it"),
        "coupler": Example(120, "left out, it is the one with the best transmission angle"),
        "stroke_reduction": Example(0.1, "stops this share short of the dead point, for a more even turn"),
    },
    figures={"linearity_error": "ratio"},
    free=("coupler",),
    diagram=slider_rocker_plots,
    explanation="The transmission angle at the start equals that below the rocker's pivot. In the basic solution "
    "the stroke is symmetric about the pivot; in the extended one the rocker comes to rest at the end. "
    "The coupler is free, and unless it is given it has the best transmission angle.",
    reference="After Klein Breteler's revision of VDI 2125, in On the Conversion of Translational into Rotational"
    " Motion with the Slider-Rocker Mechanism.",
)
def slider_rocker(
    *,
    stroke: Length,
    output_angle: Angle,
    coupler: Length | None = None,
    min_transmission_angle: Angle | None = None,
    stroke_reduction: Ratio = 0.0,
    units: str = "mm",
) -> Design:
    """A rocker that swings through `output_angle`, forward all the way, while a slider travels `stroke`.

    Parameters
    ----------
    stroke : float
        The driving slider's travel, in `units`.
    output_angle : float
        The rocker's counterclockwise swing, from 0.1 to below 270 degrees.
    coupler : float, optional
        Its length in `units`; by default that of the best transmission angle.
    min_transmission_angle : float, optional
        The least that is allowed, in degrees. A design that cannot keep it raises NoSolutionError.
    stroke_reduction : float, default 0
        The fraction of a longer stroke that is left unused, to stay clear of its dead point.
    units : {"mm", "cm", "m", "in"}, default "mm"
        The unit of every length, given and returned.

    Returns
    -------
    Design
        Joints A, B, B0; links slider (at A), coupler (A to B), rocker (B0 to B). Dimensions coupler,
        rocker, offset, pivot. Quality min_transmission_angle, solution, linearity_error.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.slider_rocker(stroke=100, output_angle=60)
    >>> round(design.quality["min_transmission_angle"], 1)
    81.8
    """
    allowed = checked_angle_limit("min_transmission_angle", min_transmission_angle)
    family = _family(output_angle, stroke_reduction)
    scale = stroke / (1 - stroke_reduction)
    case = f"an output angle of {output_angle:g}°"
    if stroke_reduction:
        case += f" and a stroke reduction of {stroke_reduction:g}"
    require_angle(family.angle(family.best_coupler), allowed, f"the best for {case}")
    short, long = family.couplers(allowed)
    couplers = (short * scale, long * scale if long < LONGEST_COUPLER else None)
    if coupler is None:
        coupler = family.best_coupler * scale
    elif not family.limits[0] < coupler / scale < family.limits[1]:
        limits = range_text(short * scale, long * scale if coupler > long * scale else couplers[1], units)
        raise NoSolutionError(f"for {case} the coupler must be {limits}, {coupler:g} was asked")
    if family.angle(coupler / scale) == 0:
        best = number_text(family.best_coupler * scale)
        raise NoSolutionError(
            f"for {case} a coupler of {coupler:g} {units} has no solution; the best is {best}"
        )
    solution = family.solution(coupler / scale)
    subject = f"the angle with a coupler of {coupler:g} {units}"
    advice = f"; choose a coupler {range_text(*couplers, units)}"
    require_angle(solution.transmission_angle, allowed, subject, advice)

    rocker, offset = solution.rocker * scale, solution.offset * scale
    pivot = (solution.pivot - stroke_reduction) * scale
    linkage = _linkage(stroke, coupler, rocker, offset, pivot)
    stations = (
        ("start of the stroke", 0.0),
        ("end of the stroke", stroke),
        ("least transmission angle", stroke - pivot),
    )
    joints = station_joints(linkage, stations)
    slider, pin = joints["A"], joints["B"]
    return Design(
        type="slider-rocker",
        units=units,
        dimensions={"coupler": coupler, "rocker": rocker, "offset": offset, "pivot": pivot},
        quality={
            "min_transmission_angle": solution.transmission_angle,
            "solution": "basic" if solution.pivot == 0.5 else "extended",
            "linearity_error": _linearity_error(linkage, output_angle),
        },
        ranges={"coupler": couplers},
        linkage=linkage,
        stations=stations,
        marks=(
            LengthMark("stroke", ((slider[0], slider[1]),), 1),
            LengthMark("offset", tuple((0j, point) for point in slider), 1j),
            LengthMark("pivot", ((0j, slider[1]), (slider[2], slider[1])), 1),
            bar_mark("coupler", slider, pin),
            bar_mark("rocker", joints["B0"], pin),
            AngleMark("output angle", 0j, pin[0], pin[1]),
            transmission_mark(pin[2], slider[2], 0j),
        ),
        source="after Klein Breteler's revision of VDI 2125",
    )


@lru_cache(16)
def _family(swing: float, reduction: float) -> SliderRockers:
    checked_swing("output_angle", swing, "slider-rocker")
    if swing < SMALLEST_SWING:
        raise NoSolutionError(f"the least output_angle is {SMALLEST_SWING}°, {swing:g}° was asked")
    if not 0 <= reduction < 1:
        raise InputError(f"stroke_reduction is a fraction, such as 0.1 for a tenth, not {reduction:g}")

    def spare_swing(fraction: float) -> float:
        family = SliderRockers(swing, fraction)
        return family.widest_swing(family.widest_coupler) - swing

    if reduction and (reduction >= 0.5 or spare_swing(reduction) <= 0):
        most = last_within(spare_swing, 1e-9, 0.5 - 1e-9)
        raise NoSolutionError(
            f"for an output angle of {angle_text(swing)} the stroke_reduction must be below {most:.4g}, "
            f"{reduction:g} was asked"
        )
    return SliderRockers(swing, reduction)


def _linkage(stroke: float, coupler: float, rocker: float, offset: float, pivot: float) -> Linkage:
    require_proportion(coupler, rocker, offset)
    return Linkage(
        fixed={"B0": 0j},
        bodies={
            "slider": Body({"A": 0j}, "slider"),
            "coupler": Body.bar("A", "B", coupler),
            "rocker": Body.bar("B0", "B", rocker),
        },
        guides={"slider": Guide(complex(pivot - stroke, -offset))},
        driver=SlidingDriver("slider", "A"),
        groups=(PinnedPair(("rocker", "coupler"), ("B0", "A"), "B", branch=1),),
        output=Output("rocker"),
        start=0.0,
        end=stroke,
    )


def _linearity_error(linkage: Linkage, swing: float) -> float:
    """The rocker's greatest lead or lag against an even turn, over the whole swing."""
    inputs = linkage.inputs(2000)
    return float(np.abs(transfer(move(linkage, inputs), 0)[0] / swing - inputs / linkage.end).max())
