"""A crank's swing into a stroke, after Klein Breteler's revision of VDI 2126.

A point of the plane of solutions is chosen, and scaled to the stroke.
"""

from __future__ import annotations

import cmath
import math
from typing import Literal

from cadlink.core.errors import NoSolutionError
from cadlink.core.keys import Angle, Length, PositiveRatio
from cadlink.core.units import number_text
from cadlink.mechanisms.crank_slider.choice import ON_LINE, Chooser, dead_points_of, plane_freedom
from cadlink.mechanisms.crank_slider.diagram import crank_slider_plots
from cadlink.mechanisms.crank_slider.plane import Plane, start_angle, transmission_angle
from cadlink.mechanisms.crank_slider.smallest import smallest_point
from cadlink.mechanisms.design import AngleMark, Design, LengthMark
from cadlink.mechanisms.freedom import released, remade
from cadlink.mechanisms.record import PREFER, Example, Exclusion, MechanismType
from cadlink.mechanisms.requirements import MOST_LINK_RATIO, Preference, checked_angle_limit, checked_swing
from cadlink.mechanisms.slider_crank import LONG_COUPLER, slider_crank, slider_crank_marks
from cadlink.mechanisms.trade import along_freedom

RATIOS = ("offset_ratio", "coupler_ratio")


@MechanismType(
    name="crank-slider",
    purpose="A crank that swings through an angle drives a slider through a stroke, forward all the way.",
    examples={
        "stroke": Example(200, given=True),
        "input_angle": Example(200, "degrees, below 270", given=True),
        "dead_points": Example("none", "where the slider comes to rest: both, start, end or none"),
        "offset_ratio": Example(0.25, "the guide's offset over the crank"),
        "coupler_ratio": Example(1.3, "the coupler over the crank"),
        "min_transmission_angle": Example(50),
        "prefer": PREFER,
    },
    exclusions=[
        *(
            Exclusion(
                ("dead_points", ratio),
                "dead points at both ends fix both ratios",
                lambda given: given["dead_points"] == "both",
            )
            for ratio in RATIOS
        ),
        Exclusion(
            ("dead_points", *RATIOS),
            "with a dead point, one ratio fixes the other",
            lambda given: given["dead_points"] != "none",
        ),
    ],
    figures={"end_transmission_angle": "angle", "start_angle": "angle"},
    free=RATIOS,
    freedom=plane_freedom,
    diagram=crank_slider_plots,
    trade=lambda design: along_freedom(remade(released(design), dead_points=None)),
    explanation="The crank starts where the transmission angle equals that at the upright. Offset and coupler, over"
    " the crank, are then a point of a plane in which two lines mark a dead point at the start and at "
    "the end. Between them the slider never runs backward. The stroke sets the scale.",
    reference="After Klein Breteler's revision of VDI 2126, in Motion Conversion with the Crank-Slider Mechanism "
    "regarding Transfer Quality (Part 2).",
)
def crank_slider(
    *,
    stroke: Length,
    input_angle: Angle,
    dead_points: Literal["both", "start", "end", "none"] | None = None,
    offset_ratio: PositiveRatio | None = None,
    coupler_ratio: PositiveRatio | None = None,
    min_transmission_angle: Angle | None = None,
    prefer: Preference | None = None,
    units: str = "mm",
) -> Design:
    """A slider that travels `stroke`, forward all the way, while its crank swings through `input_angle`.

    Parameters
    ----------
    stroke : float
        The slider's travel, in `units`.
    input_angle : float
        The crank's clockwise swing, below 270 degrees.
    dead_points : {"both", "start", "end", "none"}, optional
        Where the slider comes to rest. "both" needs over 180 degrees, and is then the default.
    offset_ratio, coupler_ratio : float, optional
        The guide's offset and the coupler, over the crank. By default they are chosen for the
        transmission angle. With one dead point, either fixes the other.
    min_transmission_angle : float, optional
        The least that is allowed, in degrees. A design that cannot keep it raises NoSolutionError.
    prefer : {"angle", "size"}, default "angle"
        With "size", what is left open gives the shortest links that keep the limit, or else 40 degrees.
    units : {"mm", "cm", "m", "in"}, default "mm"
        The unit of every length, given and returned.

    Returns
    -------
    Design
        Joints A0, A, B; links crank (A0 to A), coupler (A to B), slider (at B). Dimensions crank,
        coupler, offset, start. Quality min_transmission_angle, end_transmission_angle, start_angle,
        offset_ratio, coupler_ratio, dead_points, symmetric.

    Examples
    --------
    >>> import cadlink
    >>> round(cadlink.crank_slider(stroke=1000, input_angle=200).dimensions["crank"], 1)
    487.8
    """
    checked_swing("input_angle", input_angle, "crank-slider")
    allowed = checked_angle_limit("min_transmission_angle", min_transmission_angle)
    plane = Plane(input_angle)
    chooser, ratios = Chooser(plane, dead_points, allowed), (offset_ratio, coupler_ratio)
    offset, coupler = smallest_point(chooser, *ratios) if prefer == "size" else chooser.point(*ratios)

    first, last = plane.slider_ends(offset, coupler)
    if not (last - first) * MOST_LINK_RATIO > 1:
        raise NoSolutionError(f"an input_angle of {input_angle:g}° is too small to dimension a crank for")
    crank = stroke / (last - first)
    start = 90 + math.degrees(start_angle(offset))
    end = start - input_angle
    linkage = slider_crank(crank, coupler * crank, offset * crank, start=start, end=end)
    upright = end <= 90
    middle = ("least transmission angle", 90.0) if upright else ("mid-motion", (start + end) / 2)
    stations = (("start of the stroke", start), ("end of the stroke", end), middle)
    warnings = []
    if coupler_ratio is None and coupler * crank > LONG_COUPLER * max(stroke, crank):
        warnings.append(
            f"the coupler is {number_text(coupler, 3)} times the crank; a smaller coupler_ratio or "
            'offset_ratio, or prefer = "size", gives a shorter mechanism for a little of the transmission angle'
        )
    return Design(
        type="crank-slider",
        units=units,
        dimensions={
            "crank": crank,
            "coupler": coupler * crank,
            "offset": offset * crank,
            "start": -first * crank,
        },
        quality={
            "min_transmission_angle": transmission_angle(offset, coupler),
            "end_transmission_angle": math.degrees(
                math.acos(min(1.0, abs(math.cos(plane.end_angle(offset)) - offset) / coupler))
            ),
            "start_angle": start - 90,
            "offset_ratio": offset,
            "coupler_ratio": coupler,
            "dead_points": dead_points_of(plane, offset, coupler),
            "symmetric": math.isclose(offset, plane.symmetric_offset, rel_tol=ON_LINE),
        },
        warnings=tuple(warnings),
        linkage=linkage,
        stations=stations,
        marks=(
            *slider_crank_marks(linkage, stations, "input angle", worst=2 if upright else 0),
            LengthMark("start", ((0j, complex(first, offset) * crank),), 1),
            AngleMark("start angle", 0j, 1j * crank, cmath.rect(crank, math.radians(start))),
        ),
        source="after Klein Breteler's revision of VDI 2126",
    )
