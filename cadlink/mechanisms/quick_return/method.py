"""An offset slider-crank from its stroke and time ratio (Han, Zhang and Zuo; Tuleshov et al.)."""

from __future__ import annotations

import math

from cadlink.core.errors import InputError, NoSolutionError
from cadlink.core.keys import Angle, Distance, Length, Ratio
from cadlink.core.units import angle_text, number_text
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.quick_return.diagram import quick_return_plots
from cadlink.mechanisms.quick_return.family import SliderCranks
from cadlink.mechanisms.record import PREFER, Example, Exclusion, MechanismType
from cadlink.mechanisms.requirements import (
    DEFAULT_TRANSMISSION_ANGLE,
    POOR_TRANSMISSION_ANGLE,
    AngleError,
    Preference,
    angle_for_size,
    checked_angle_limit,
    onto_limit,
    range_text,
    require_angle,
)
from cadlink.mechanisms.slider_crank import LONG_COUPLER, slider_crank, slider_crank_marks


@MechanismType(
    name="quick-return",
    purpose="A crank that turns at an even speed drives a slider slowly one way and quickly back.",
    examples={
        "stroke": Example(200, given=True),
        "time_ratio": Example(
            1.2, "slow stroke's time over the quick one's, 1 to below 3; or working_angle", given=True
        ),
        "min_transmission_angle": Example(
            40, "or max_pressure_angle. The result gives the cranks that keep it"
        ),
        "crank": Example(90, "or coupler. Left out, it is the one with the best transmission angle"),
        "prefer": PREFER,
    },
    exclusions=[
        Exclusion(("time_ratio", "working_angle"), "each fixes the other"),
        Exclusion(("min_transmission_angle", "max_pressure_angle"), "each fixes the other"),
        Exclusion(
            ("crank", "coupler"),
            "with the stroke and the time ratio, each fixes the other",
            lambda given: given.get("time_ratio") != 1 and given.get("working_angle") != 180,
        ),
        *(
            Exclusion(
                (length, "offset"),
                "with the stroke and the time ratio, each fixes the other",
                lambda given: given.get("time_ratio") != 1 and given.get("working_angle") != 180,
            )
            for length in ("crank", "coupler")
        ),
    ],
    free=("crank", "coupler", "offset"),
    diagram=quick_return_plots,
    explanation="The stroke and the time ratio fix the triangle of the two dead centers but for one length. The "
    "transmission angle is least with the crank square to the guide; unless a crank or a coupler is "
    "given, the free length makes that angle as large as it can be.",
    reference="Han, Zhang and Zuo, Slider Crank Mechanism Design with Time Ratio and Minimum Transmission Angle. "
    "Tuleshov et al., The Crank-Slider Mechanism Functionality (2023).",
)
def quick_return(
    *,
    stroke: Length,
    time_ratio: Ratio | None = None,
    working_angle: Angle | None = None,
    min_transmission_angle: Angle | None = None,
    max_pressure_angle: Angle | None = None,
    crank: Length | None = None,
    coupler: Length | None = None,
    offset: Distance | None = None,
    prefer: Preference | None = None,
    units: str = "mm",
) -> Design:
    """An offset slider-crank whose working stroke takes `time_ratio` times as long as its return.

    The crank turns clockwise. Without `crank` or `coupler`, the design has the best transmission angle.

    Parameters
    ----------
    stroke : float
        The slider's travel, in `units`.
    time_ratio : float, optional
        The slow stroke's time over the quick one's, from 1 to below 3. Give this or `working_angle`.
    working_angle : float, optional
        The crank's turn during the slow stroke, from 180 to below 270 degrees.
    min_transmission_angle : float, optional
        The least that is allowed, in degrees. A design that cannot keep it raises NoSolutionError.
    max_pressure_angle : float, optional
        The same limit, as the rest to 90 degrees.
    crank, coupler : float, optional
        The length of one, in `units`, fixes the other. At a time ratio of 1, only the coupler is free.
    offset : float, optional
        The guide's distance from the crank's pivot, in `units`, in the place of those.
    prefer : {"angle", "size"}, default "angle"
        With "size", what is left open gives the shortest links that keep the limit, or else 40 degrees.
    units : {"mm", "cm", "m", "in"}, default "mm"
        The unit of every length, given and returned.

    Returns
    -------
    Design
        Joints A0, A, B; links crank (A0 to A), coupler (A to B), slider (at B). Dimensions crank,
        coupler, offset. Quality min_transmission_angle, max_pressure_angle, time_ratio, working_angle.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> round(design.dimensions["crank"], 3)
    94.095
    """
    lead, asked_for = _lead_angle(time_ratio, working_angle)
    allowed = _allowed_angle(min_transmission_angle, max_pressure_angle)
    family = SliderCranks.of(lead)
    try:
        if offset is not None and (offset or lead):
            coupler = _coupler_for(family, offset, stroke, allowed, units, asked_for)
        if prefer == "size" and coupler is None and (crank is None or not lead):
            coupler = _shortest_coupler(family, allowed, asked_for) * stroke
        if lead == 0:
            length, ranges = _centric(stroke, crank, coupler, allowed, units)
        else:
            length, ranges = _offset(family, stroke, crank, coupler, allowed, units, asked_for)
    except AngleError as error:
        message = str(error) if max_pressure_angle is None else error.as_pressure
        raise NoSolutionError("; ".join([message, *_other_type(family, lead)])) from None
    chosen = crank or coupler
    # A length that was typed stands to its last digit, unless it was a limit's rounding.
    crank, coupler = (
        given if given and math.isclose(given, found * stroke, rel_tol=1e-9) else None
        for given, found in ((crank, family.crank(length)), (coupler, length))
    )
    if lead == 0 or crank is None:
        crank = family.crank(length) * stroke
    warnings = _long_coupler(family, length, stroke, units) if lead and not chosen else ()
    if allowed is None:
        warnings += _other_type(family, lead)
    coupler, offset, angle = coupler or length * stroke, family.offset(length) * stroke, family.angle(length)

    outer = math.degrees(math.asin(offset / (crank + coupler)))
    inner = outer + 180 + lead
    linkage = slider_crank(crank, coupler, offset, start=inner, end=inner - 360, full_turn=True)
    stations = (
        ("inner dead center", inner),
        ("outer dead center", outer),
        ("least transmission angle", -90.0),
    )
    return Design(
        type="quick-return",
        units=units,
        dimensions={"crank": crank, "coupler": coupler, "offset": offset},
        quality={
            "min_transmission_angle": angle,
            "max_pressure_angle": 90 - angle,
            "time_ratio": time_ratio or (180 + lead) / (180 - lead),
            "working_angle": 180 + lead,
        },
        ranges=ranges,
        warnings=warnings,
        linkage=linkage,
        stations=stations,
        marks=slider_crank_marks(linkage, stations, "working angle"),
        source="after Han, Zhang and Zuo, and Tuleshov et al.",
    )


def _other_type(family: SliderCranks, lead: float) -> tuple[str, ...]:
    if not lead or family.angle(family.best_coupler) >= POOR_TRANSMISSION_ANGLE:
        return ()
    ratio = number_text((180 + lead) / (180 - lead))
    return (
        "no slider-crank keeps a transmission angle of 30° here; "
        f'type = "slotted-lever" with time_ratio = {ratio} does',
    )


def _lead_angle(time_ratio: float | None, working_angle: float | None) -> tuple[float, str]:
    """By how much the working angle exceeds 180°, and the requirement in words."""
    if time_ratio is not None:
        if time_ratio < 1:
            advice = f"; did you mean {1 / time_ratio:.4g}?" if time_ratio > 1 / 3 else ""
            raise InputError(
                f"time_ratio is the slow stroke's time over the quick one's, so it is 1 or more, "
                f"not {time_ratio:g}{advice}"
            )
        if time_ratio >= 3:
            raise NoSolutionError(f"a slider-crank gives a time_ratio below 3, {time_ratio:g} was asked")
        return 180 * (time_ratio - 1) / (time_ratio + 1), f"a time ratio of {time_ratio:.10g}"
    if working_angle is None:
        raise InputError("a quick-return needs time_ratio or working_angle")
    if working_angle < 180:
        raise InputError(f"working_angle is the slow stroke's, so it is 180° or more, not {working_angle:g}°")
    if working_angle >= 270:
        raise NoSolutionError(
            f"a slider-crank gives a working_angle below 270°, {working_angle:g}° was asked"
        )
    return working_angle - 180, f"a working angle of {working_angle:.10g}°"


def _allowed_angle(transmission: float | None, pressure: float | None) -> float | None:
    checked_angle_limit("max_pressure_angle", pressure)
    return checked_angle_limit("min_transmission_angle", transmission) if pressure is None else 90 - pressure


_Choice = tuple[float, dict[str, tuple[float, float | None]]]


def _centric(
    stroke: float, crank: float | None, coupler: float | None, allowed: float | None, units: str
) -> _Choice:
    if crank is not None and not math.isclose(crank, stroke / 2, rel_tol=1e-9):
        raise NoSolutionError(
            f"at a time ratio of 1 the crank is half the stroke, {number_text(stroke / 2)} {units}; "
            f"{crank:g} was asked"
        )
    if allowed == 90:
        raise NoSolutionError("only an endless coupler keeps that angle; any that is less strict can be met")
    shortest = 0.5 / math.cos(math.radians(allowed or 0))
    limits = range_text(shortest * stroke, None, units)
    if coupler is None:
        length = 0.5 / math.cos(math.radians(max(allowed or 0, DEFAULT_TRANSMISSION_ANGLE)))
    elif (length := onto_limit(coupler, shortest * stroke, None) / stroke) <= 0.5:
        raise NoSolutionError(f"the coupler must be {limits}, {coupler:g} was asked")
    reached = math.degrees(math.acos(0.5 / length))
    require_angle(reached, allowed, "the angle with this coupler", f"; choose a coupler {limits}")
    return length, {"crank": (stroke / 2, stroke / 2), "coupler": (shortest * stroke, None)}


def _offset(
    family: SliderCranks,
    stroke: float,
    crank: float | None,
    coupler: float | None,
    allowed: float | None,
    units: str,
    asked_for: str,
) -> _Choice:
    require_angle(family.angle(family.best_coupler), allowed, f"the best for {asked_for}")
    short, long = family.couplers(allowed or 0)
    ranges: dict[str, tuple[float, float | None]] = {
        "crank": (family.crank(long) * stroke, family.crank(short) * stroke),
        "coupler": (short * stroke, long * stroke),
    }
    if crank is not None:
        name, chosen = "crank", crank
        crank = onto_limit(crank, *ranges[name]) if allowed else crank
        length = family.coupler(crank / stroke) if crank < stroke / 2 else 0.0
    elif coupler is not None:
        name, chosen = "coupler", coupler
        length = (onto_limit(coupler, *ranges[name]) if allowed else coupler) / stroke
    else:
        return family.best_coupler, ranges
    limits = range_text(*ranges[name], units)
    if not 0.5 < length < family.longest_coupler:
        raise NoSolutionError(f"for {asked_for} the {name} must be {limits}, {chosen:g} was asked")
    subject = f"the angle with a {name} of {chosen:g} {units}"
    require_angle(family.angle(length), allowed, subject, f"; choose a {name} {limits}")
    return length, ranges


def _coupler_for(
    family: SliderCranks, offset: float, stroke: float, allowed: float | None, units: str, asked_for: str
) -> float:
    if not family.sin:
        raise NoSolutionError(f"at a time ratio of 1 the offset is 0, {offset:g} was asked")
    if not offset:
        raise NoSolutionError(f"an offset of 0 gives a time ratio of 1, and {asked_for} was asked")
    require_angle(family.angle(family.best_coupler), allowed, f"the best for {asked_for}")
    low, high = (family.offset(it) * stroke for it in family.couplers(allowed or 0))
    if not low < offset < high:
        raise NoSolutionError(
            f"for {asked_for} the offset must be {range_text(low, high, units)}, {offset:g} was asked"
        )
    return stroke * math.sqrt(2 * offset / stroke * family.cos / family.sin + 1) / 2


def _shortest_coupler(family: SliderCranks, allowed: float | None, asked_for: str) -> float:
    """It has the longest crank, and yet the least sum of the two."""
    if not family.sin:
        return 0.5 / math.cos(math.radians(angle_for_size(allowed, 90)))
    best = family.angle(family.best_coupler)
    require_angle(best, allowed, f"the best for {asked_for}")
    return family.couplers(angle_for_size(allowed, best))[0]


def _long_coupler(family: SliderCranks, length: float, stroke: float, units: str) -> tuple[str, ...]:
    if length <= LONG_COUPLER:
        return ()
    return (
        f"the coupler is {number_text(length, 3)} times the stroke: near a time ratio of 1 the best one grows "
        f"without bound. With coupler = {number_text(2 * stroke)} ({units}) the transmission angle is "
        f'still {angle_text(family.angle(2))}, and prefer = "size" gives the shortest',
    )
