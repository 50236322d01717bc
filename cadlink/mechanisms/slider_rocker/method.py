"""A stroke into a rocker's swing, after Klein Breteler's revision of VDI 2125."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import astuple, replace
from functools import lru_cache

import numpy as np

from cadlink.core.errors import InputError, NoSolutionError
from cadlink.core.keys import Angle, Length, Ratio
from cadlink.core.roots import last_within
from cadlink.core.units import angle_text
from cadlink.kinematics.groups.drivers import SlidingDriver
from cadlink.kinematics.groups.pinned import PinnedPair
from cadlink.kinematics.linkage import Body, Guide, Linkage, Output
from cadlink.kinematics.motion import move, transfer
from cadlink.mechanisms.description import worst_input
from cadlink.mechanisms.design import (
    AngleMark,
    Design,
    LengthMark,
    bar_mark,
    station_joints,
    transmission_mark,
)
from cadlink.mechanisms.record import PREFER, Example, Exclusion, MechanismType
from cadlink.mechanisms.requirements import (
    Preference,
    checked_angle_limit,
    checked_swing,
)
from cadlink.mechanisms.slider_rocker.choice import Asked, by_the_paper, with_guide_angle
from cadlink.mechanisms.slider_rocker.diagram import slider_rocker_plots
from cadlink.mechanisms.slider_rocker.family import SliderRockers
from cadlink.mechanisms.slider_rocker.guided import GuidedRockers, Layout

SMALLEST_SWING = 0.1
# In degrees: a coupler that is steeper to the guide gets a warning, unless a limit is given.
STEEP_ANGLE = 60.0


@MechanismType(
    name="slider-rocker",
    purpose="A slider, such as a cylinder's rod, swings a rocker through an angle.",
    examples={
        "stroke": Example(200, given=True),
        "output_angle": Example(120, "degrees, below 270", given=True),
        "max_guide_angle": Example(45, "of the coupler to the guide, which sets the side force", given=True),
        "min_transmission_angle": Example(45, "the result gives the couplers that keep it"),
        "coupler": Example(120, "left out, it is the one with the best transmission angle"),
        "stroke_reduction": Example(0.1, "for a more even turn; not with max_guide_angle"),
        "prefer": PREFER,
    },
    exclusions=[
        Exclusion(
            ("stroke_reduction", "max_guide_angle"),
            "with a limit on the guide angle there is no dead point to keep clear of",
            lambda given: bool(given["stroke_reduction"]),
        )
    ],
    figures={"linearity_error": "ratio"},
    free=("coupler",),
    diagram=slider_rocker_plots,
    explanation="The transmission angle at the start equals that below the rocker's pivot. In the basic solution "
    "the stroke is symmetric about the pivot; in the extended one the rocker comes to rest at the end. "
    "The coupler is free, and unless it is given it has the best transmission angle. With a limit on the "
    "guide angle, all four dimensions are searched for.",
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
    max_guide_angle: Angle | None = None,
    prefer: Preference | None = None,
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
    max_guide_angle : float, optional
        The greatest angle of the coupler to the guide, in degrees, which sets the slider's side force.
    prefer : {"angle", "size"}, default "angle"
        With "size", what is left open gives the shortest links that keep the limit, or else 40 degrees.
    units : {"mm", "cm", "m", "in"}, default "mm"
        The unit of every length, given and returned.

    Returns
    -------
    Design
        Joints A, B, B0; links slider (at A), coupler (A to B), rocker (B0 to B). Dimensions coupler,
        rocker, offset, pivot. Quality min_transmission_angle, max_guide_angle, solution, linearity_error.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.slider_rocker(stroke=100, output_angle=60)
    >>> round(design.quality["min_transmission_angle"], 1)
    81.8
    """
    allowed = checked_angle_limit("min_transmission_angle", min_transmission_angle)
    steepest = checked_angle_limit("max_guide_angle", max_guide_angle)
    asked = Asked(stroke, output_angle, coupler, allowed, prefer == "size", units)
    family = _family(output_angle, stroke_reduction)
    if steepest is None or steepest == 90:
        design = _design(asked, *by_the_paper(asked, family))
        return design if steepest else replace(design, warnings=_steep_warnings(design))
    with suppress(NoSolutionError):
        design = _design(asked, *by_the_paper(asked, family))
        if float(design.quality["max_guide_angle"]) <= steepest:
            return design
    return _design(asked, *with_guide_angle(asked, GuidedRockers(output_angle, steepest)))


def _steep_warnings(design: Design) -> tuple[str, ...]:
    if (angle := float(design.quality["max_guide_angle"])) <= STEEP_ANGLE:
        return ()
    return (
        f"the coupler comes to stand at {angle_text(angle)} to the guide, and then presses the slider mostly "
        "sideways; for a cylinder's rod, give max_guide_angle",
    )


def _design(asked: Asked, layout: Layout, couplers: tuple[float, float | None], solution: str) -> Design:
    stroke, (coupler, rocker, offset, pivot, angle) = asked.stroke, astuple(layout)
    linkage, guided = _linkage(stroke, coupler, rocker, offset, pivot), solution == "guided"
    stations = (
        ("start of the stroke", 0.0),
        ("end of the stroke", stroke),
        ("least transmission angle", worst_input(linkage) if guided else stroke - pivot),
    )
    joints = station_joints(linkage, stations)
    slider, pin = joints["A"], joints["B"]
    return Design(
        type="slider-rocker",
        units=asked.units,
        dimensions={"coupler": coupler, "rocker": rocker, "offset": offset, "pivot": pivot},
        quality={
            "min_transmission_angle": angle,
            "max_guide_angle": _guide_angle(layout, pin[0], pin[1], asked.swing),
            "solution": solution,
            "linearity_error": _linearity_error(linkage, asked.swing),
        },
        ranges={"coupler": couplers},
        linkage=linkage,
        stations=stations,
        marks=(
            LengthMark("stroke", ((slider[0], slider[1]),), 1),
            LengthMark("offset", tuple((0j, point) for point in slider), 1j),
            LengthMark("pivot", ((0j, slider[1]), *([] if guided else [(slider[2], slider[1])])), 1),
            bar_mark("coupler", slider, pin),
            bar_mark("rocker", joints["B0"], pin),
            AngleMark("output angle", 0j, pin[0], pin[1]),
            transmission_mark(pin[2], slider[2], 0j),
        ),
        source="by a search" if guided else "after Klein Breteler's revision of VDI 2125",
    )


def _guide_angle(layout: Layout, first: complex, last: complex, swing: float) -> float:
    """It is greatest at an end of the swing, or with the rocker square to the guide."""
    upright = [way * layout.rocker for way in (1, -1) if np.angle(1j * way / first, deg=True) % 360 < swing]
    sine = max(abs(height + layout.offset) for height in (first.imag, last.imag, *upright)) / layout.coupler
    return 90.0 if sine > 1 - 1e-12 else math.degrees(math.asin(sine))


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
