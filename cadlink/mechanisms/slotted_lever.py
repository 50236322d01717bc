"""The shaper's quick return: a crank swings a slotted lever, whose tip drives the slider through a short link.

The lever turns back where the crank stands square to it. For a time ratio k it so swings γ = 90°·(k − 1)/(k + 1) to
each side, the crank is sin γ of the distance between the pivots, and the lever's tip spans the stroke.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

from cadlink.core.errors import InputError, NoSolutionError
from cadlink.core.keys import Angle, Length, Ratio
from cadlink.core.units import number_text
from cadlink.kinematics.assembling import Sketch, assemble, moving
from cadlink.kinematics.linkage import Output
from cadlink.mechanisms.description import design_of, worst_input
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.record import Example, MechanismType
from cadlink.mechanisms.requirements import checked_angle_limit, require_angle

LEAST_RATIO, MOST_RATIO = 1.05, 5.0
# Over the lever: how far along it the block goes, by default and at most.
USUAL_REACH, MOST_REACH = 0.8, 0.95
# Over the stroke, at the least.
LINK = 0.5


@MechanismType(
    name="slotted-lever",
    purpose="A crank swings a slotted lever, which drives a slider slowly one way and quickly back, as in a shaper.",
    examples={
        "stroke": Example(300, given=True),
        "time_ratio": Example(1.8, "slow stroke's time over the quick one's, 1.05 to 5", given=True),
        "crank": Example(70, "left out, the block goes four fifths of the way along the lever"),
    },
    figures={"working_angle": "angle"},
    explanation="The lever turns back where the crank stands square to it, so the time ratio gives its swing, "
    "and the stroke "
    "its length. The slider's guide halves the rise of the lever's tip, which keeps the link between them nearly "
    "level.",
)
def slotted_lever(
    *,
    stroke: Length,
    time_ratio: Ratio,
    crank: Length | None = None,
    min_transmission_angle: Angle | None = None,
    units: str = "mm",
) -> Design:
    """A crank and slotted lever whose slider's working stroke takes `time_ratio` times as long as its return.

    The crank turns clockwise. It keeps a good transmission angle at time ratios that a slider-crank cannot.

    Parameters
    ----------
    stroke : float
        The slider's travel, in `units`.
    time_ratio : float
        The slow stroke's time over the quick one's, from 1.05 to 5.
    crank : float, optional
        Its length in `units`; by default such that the block goes four fifths of the way along the lever.
    min_transmission_angle : float, optional
        The least that is allowed, in degrees. A design that cannot keep it raises NoSolutionError.
    units : {"mm", "cm", "m", "in"}, default "mm"
        The unit of every length, given and returned.

    Returns
    -------
    Design
        Joints A0, A, B0, B, C; links crank (A0 to A), block (at A), lever (B0 to B), link (B to C), slider (at C).
        Dimensions crank, lever, link, frame, offset. Quality min_transmission_angle, time_ratio, working_angle.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.slotted_lever(stroke=300, time_ratio=2, crank=75)
    >>> round(design.dimensions["lever"], 6), round(design.dimensions["frame"], 6)
    (300.0, 150.0)
    """
    allowed = checked_angle_limit("min_transmission_angle", min_transmission_angle)
    if time_ratio < 1:
        raise InputError(
            f"time_ratio is the slow stroke's time over the quick one's, so it is 1 or more, not {time_ratio:g}"
        )
    if not LEAST_RATIO <= time_ratio <= MOST_RATIO:
        raise NoSolutionError(
            f"a slotted lever serves a time_ratio from {LEAST_RATIO:g} to {MOST_RATIO:g}, {time_ratio:g} was asked"
        )
    swing = math.pi / 2 * (time_ratio - 1) / (time_ratio + 1)
    lever = stroke / (2 * math.sin(swing))
    longest = lever * math.sin(swing) / (1 + math.sin(swing))
    if (crank := crank or USUAL_REACH * longest) > MOST_REACH * longest:
        raise NoSolutionError(
            f"the block would run off the lever: the crank must be at most {number_text(MOST_REACH * longest, 4)} "
            f"{units}, {crank:g} was asked"
        )
    pivot, rise = -1j * crank / math.sin(swing), lever * (1 - math.cos(swing)) / 2
    tip, link = pivot + 1j * lever * cmath.exp(1j * swing), max(LINK * stroke, 4 * rise)
    first = 180 + math.degrees(swing)
    joints = {"A0": 0j, "B0": pivot, "A": cmath.rect(crank, math.radians(first)), "B": tip}
    joints["C"] = tip + complex(math.sqrt(link**2 - rise**2), rise)
    bodies = {"crank": ["A0", "A"], "lever": ["B0", "B"], "link": ["B", "C"]}
    sketch = Sketch(
        joints=joints,
        fixed=["A0", "B0"],
        driver="crank",
        bodies=bodies,
        guides={"C": 0},
        swivels={"A": ("lever", None)},
    )
    ends = [first, first - 360]
    made = replace(moving(*assemble(sketch, ends), ends), output=Output("C", 1 + 0j))
    working = 180 + 2 * math.degrees(swing)
    stations = (
        ("start of the slow stroke", first),
        ("end of the slow stroke", first - working),
        ("least transmission angle", worst_input(made)),
    )
    design = design_of("slotted-lever", made, stations, units, "by the tangents to its crank's circle")
    angle = float(design.quality["min_transmission_angle"])
    require_angle(angle, allowed, "the angle of the link to the slider")
    return replace(
        design, quality={"min_transmission_angle": angle, "time_ratio": time_ratio, "working_angle": working}
    )
