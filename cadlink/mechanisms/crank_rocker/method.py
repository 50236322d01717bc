"""A crank-rocker from its swing and time ratio."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

from cadlink.core.errors import InputError, NoSolutionError
from cadlink.core.keys import Angle, Length, Ratio
from cadlink.core.units import angle_text
from cadlink.kinematics.assembling import moving
from cadlink.kinematics.motion import move
from cadlink.mechanisms.crank_rocker.diagram import crank_rocker_plots
from cadlink.mechanisms.crank_rocker.family import LONGEST_RATIO, best_family, family_with
from cadlink.mechanisms.description import design_of, worst_input
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.four_bar import angle_of, four_bar, turn_mark, with_transmission_mark
from cadlink.mechanisms.record import Example, Exclusion, MechanismType
from cadlink.mechanisms.requirements import checked_angle_limit, range_text, require_angle

SMALLEST_SWING = 0.1
# At a time ratio of 1 the angle only tends to its limit as the coupler grows. The default reaches this share.
NEAR_LIMIT = 0.9


@MechanismType(
    name="crank-rocker",
    purpose="A crank that turns at an even speed swings a rocker slowly one way and quickly back.",
    examples={
        "output_angle": Example(50, "degrees, below 180", given=True),
        "time_ratio": Example(1.15, "slow swing's time over the quick one's", given=True),
        "rocker": Example(150, "or frame: either gives the size", given=True),
        "min_transmission_angle": Example(40, "the result gives the coupler ratios that keep it"),
        "coupler_ratio": Example(2.5, "coupler over crank. Left out, it gives the best transmission angle"),
    },
    exclusions=[
        Exclusion(("rocker", "frame"), "either gives the size"),
        Exclusion(("crank", "rocker", "frame", "coupler_ratio"), "two of these fix the design", most=2),
    ],
    figures={"working_angle": "angle"},
    free=("coupler_ratio",),
    diagram=crank_rocker_plots,
    explanation="The swing and the time ratio fix the triangles of the two dead centers but for the ratio of "
    "coupler to crank. Unless that is given, it is the root of a cubic that makes the least "
    "transmission angle largest.",
)
def crank_rocker(
    *,
    output_angle: Angle,
    time_ratio: Ratio = 1.0,
    rocker: Length | None = None,
    frame: Length | None = None,
    coupler_ratio: Ratio | None = None,
    min_transmission_angle: Angle | None = None,
    crank: Length | None = None,
    units: str = "mm",
) -> Design:
    """A turning crank that swings a rocker through `output_angle`, `time_ratio` times as slowly as back.

    Parameters
    ----------
    output_angle : float
        The rocker's swing, from 0.1 to below 180 degrees.
    time_ratio : float, default 1
        The slow swing's time over the quick one's.
    rocker, frame : float, optional
        Give one, in `units`: the rocker's length, or the distance between the fixed pivots.
    coupler_ratio : float, optional
        Coupler over crank; by default that of the best transmission angle.
    min_transmission_angle : float, optional
        The least that is allowed, in degrees. A design that cannot keep it raises NoSolutionError.
    crank : float, optional
        In `units`. Alone it gives the size; with `rocker` or `frame` it fixes the coupler too.
    units : {"mm", "cm", "m", "in"}, default "mm"
        The unit of every length, given and returned.

    Returns
    -------
    Design
        Joints A0, A, B, B0; links crank (A0 to A), coupler (A to B), rocker (B0 to B). Dimensions
        crank, coupler, rocker, frame. Quality min_transmission_angle, coupler_ratio, working_angle,
        grashof.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.crank_rocker(output_angle=60, rocker=100)
    >>> round(design.dimensions["crank"], 6)
    50.0
    """
    allowed = checked_angle_limit("min_transmission_angle", min_transmission_angle)
    if rocker is None and frame is None and crank is None:
        raise InputError("a crank-rocker needs rocker or frame for its size, or crank")
    if output_angle <= 0 or time_ratio < 1:
        raise InputError("output_angle must be greater than 0°, and time_ratio 1 or more")
    if not SMALLEST_SWING <= output_angle < 180:
        raise NoSolutionError(
            f"a crank-rocker swings from {SMALLEST_SWING}° to below 180°, {output_angle:g}° was asked"
        )
    family, fixed = best_family(output_angle, time_ratio), bool(crank and (rocker or frame))
    if crank and fixed:
        family, coupler_ratio = family_with(
            output_angle, time_ratio, (rocker or frame or 0) / crank, "rocker" if rocker else "frame"
        )
    best = family.angle(family.best)
    require_angle(
        best, allowed, f"the best for an output angle of {output_angle:g}° and a time ratio of {time_ratio:g}"
    )
    low, high = family.ratios(allowed or 0)
    ratios = (low, high if high < LONGEST_RATIO else None)
    warnings = []
    if coupler_ratio is None:
        coupler_ratio = (
            family.ratios(max(allowed or 0, NEAR_LIMIT * best))[0] if time_ratio == 1 else family.best
        )
        if time_ratio > 1 and (compact := family.ratios(NEAR_LIMIT * best)[0]) < coupler_ratio / 2:
            warnings.append(
                f"the best coupler is {coupler_ratio:.3g} times the crank; with coupler_ratio = {compact:.3g} "
                f"the transmission angle is still {angle_text(NEAR_LIMIT * best)}"
            )
    elif not 1 < coupler_ratio < family.longest or family.angle(coupler_ratio) < 1e-2:
        raise NoSolutionError(f"the coupler_ratio must be {range_text(*ratios)}, {coupler_ratio:g} was asked")
    require_angle(
        family.angle(coupler_ratio),
        allowed,
        f"the angle with this {'crank' if fixed else 'coupler_ratio'}",
        "; leave the crank out" if fixed else f"; choose one {range_text(*ratios)}",
    )

    lengths = family.lengths(coupler_ratio)
    scale = rocker / lengths[2] if rocker else frame / lengths[3] if frame else (crank or 0) / lengths[0]
    crank, coupler, rocker, frame = (length * scale for length in lengths)

    def pin(reach: float) -> complex:
        """B at that distance from A0."""
        return cmath.rect(
            reach, math.acos(max(-1, min(1, (reach**2 + frame**2 - rocker**2) / (2 * reach * frame))))
        )

    stretched, folded = pin(coupler + crank), pin(coupler - crank)
    travel, outer = four_bar(
        {"A0": 0j, "A": stretched * crank / abs(stretched), "B": stretched, "B0": frame + 0j}
    )
    ends = [("stretched dead center", outer), ("folded dead center", outer + family.turn)]
    if family.turn < 180:
        ends = [("folded dead center", angle_of(folded) - 180), ends[0]]
    made = moving(travel, outer, [ends[0][1], ends[0][1] + 360])
    made = replace(made, full_turn=True)
    stations = (*ends, ("least transmission angle", round(worst_input(made) / 180) * 180.0))
    design = design_of("crank-rocker", made, stations, units, "by its dead centers")
    first, last = move(made, [value for _, value in ends]).at("A").tolist()
    working = max(family.turn, 360 - family.turn)
    quality = {
        "min_transmission_angle": family.angle(coupler_ratio),
        "coupler_ratio": coupler_ratio,
        "working_angle": working,
        "grashof": design.quality["grashof"],
    }
    marks = (
        turn_mark("output angle", frame + 0j, stretched, folded, 1),
        turn_mark("working angle", 0j, first, last, 1),
    )
    return with_transmission_mark(
        replace(
            design,
            quality=quality,
            ranges={"coupler_ratio": (coupler_ratio, coupler_ratio) if fixed else ratios},
            warnings=tuple(warnings),
            marks=(*design.marks, *marks),
        )
    )
