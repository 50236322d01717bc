"""A centric inverted slider-crank whose rod traces a near-straight line, after Dijksman."""

from __future__ import annotations

import math

from cadlink.core.errors import InputError, NoSolutionError
from cadlink.core.keys import Angle, Length
from cadlink.core.roots import last_within
from cadlink.core.units import number_text
from cadlink.kinematics.groups.drivers import TurningDriver
from cadlink.kinematics.groups.swivel import SwivelPair
from cadlink.kinematics.linkage import Body, Channel, Linkage, Output
from cadlink.kinematics.motion import move
from cadlink.mechanisms.design import AngleMark, Design, LengthMark, bar_mark, station_joints
from cadlink.mechanisms.record import Example, MechanismType
from cadlink.mechanisms.requirements import Preference, checked_angle_limit
from cadlink.mechanisms.straight_line.curve import BALL_BAND, LineCurve
from cadlink.mechanisms.straight_line.diagram import straight_line_plots
from cadlink.mechanisms.straight_line.sizes import (
    band_lines,
    given_sizes,
    same_length,
    shape_for,
    turn_between,
    two_of,
)

# At 90° the crank pin would pass through the block's pivot.
WIDEST_ANGLE = 89.9
NARROWEST_ANGLE = 1e-4

ANY_TWO = two_of("straight-line", "design_angle")


@MechanismType(
    name="straight-line",
    purpose="The tip of a rod, which slides through a swivelling block, runs along a nearly straight line.\n"
    "Give any two of length, deviation, height and design_angle.",
    examples={
        "length": Example(200, "of the straight stretch", given=True),
        "deviation": Example(0.2, "how far the tip may leave the line", given=True),
        "height": Example(150, "of the line above the block"),
        "design_angle": Example(30, "degrees that the rod leans at the outer contacts with the line"),
        "full_turn": Example(True, "the whole curve; else only the straight stretch"),
    },
    exclusions=[ANY_TWO],
    figures={"crank_swing": "angle", "rod_turn": "angle"},
    diagram=straight_line_plots,
    trade=same_length,
    explanation="The tip of the rod of a centric inverted slider-crank touches a line three times. The design angle"
    " fixes the curve's shape. The deviation is its greatest height above the line between the "
    "contacts, and the length is its width within that band.",
    reference="Dijksman, The Inverted Slider-Crank Used for the Design of an Approximate Straight-Line Mechanism "
    "(1995).",
)
def straight_line(
    *,
    height: Length | None = None,
    design_angle: Angle | None = None,
    length: Length | None = None,
    deviation: Length | None = None,
    full_turn: bool = False,
    min_transmission_angle: Angle | None = None,
    prefer: Preference | None = None,
    units: str = "mm",
) -> Design:
    """An inverted slider-crank whose point K stays within `deviation` of a line over `length`.

    Give any two of `height`, `design_angle`, `length` and `deviation`.

    Parameters
    ----------
    height : float, optional
        The line's height above the swivel block, in `units`.
    design_angle : float, optional
        The rod's lean at the outer contacts with the line, from 0 to 89.9 degrees.
    length : float, optional
        The length of the straight stretch, in `units`.
    deviation : float, optional
        How far the point may leave the line there, in `units`.
    full_turn : bool, default False
        Whether the crank turns fully, or swings only through the straight stretch.
    min_transmission_angle : float, optional
        Any is kept, since the angle is always 90 degrees.
    prefer : {"angle", "size"}, default "angle"
        Both give the same: the design that uses all of its deviation is the smallest.
    units : {"mm", "cm", "m", "in"}, default "mm"
        The unit of every length, given and returned.

    Returns
    -------
    Design
        Joints A0, A, B0, K; links crank (A0 to A), rod (A to K), block (at B0). Dimensions crank,
        frame, rod, height. Quality length, deviation, design_angle, min_transmission_angle, and crank_swing
        and rod_turn over the length.

    Examples
    --------
    >>> import cadlink
    >>> round(cadlink.straight_line(height=100, design_angle=60).dimensions["rod"], 6)
    250.0
    """
    checked_angle_limit("min_transmission_angle", min_transmission_angle)
    sizes = given_sizes(ANY_TWO, height, design_angle, length, deviation)
    design_angle, height = _angle_and_height(design_angle, sizes)
    curve = LineCurve.of(design_angle)
    end, warnings = curve.end, []
    if design_angle == 0:
        end = last_within(lambda w: BALL_BAND - curve.rise(w), 0, curve.crank)
        warnings.append(
            f"at a design angle of 0 (Ball's point) the three positions coincide, and length and deviation "
            f"are 0. The point stays within {number_text(BALL_BAND * height)} {units} of the line over "
            f"{number_text(2 * curve.half_width(end) * height, 4)} {units}, which serves as the straight stretch"
        )
    contact, stretch, crest = (math.degrees(curve.crank_turn(w)) for w in (curve.contact, end, curve.crest))
    crank, frame, rod = curve.crank * height, curve.frame * height, (1 + curve.reach) * height
    linkage = Linkage(
        fixed={"A0": 0j, "B0": frame * 1j},
        bodies={
            "crank": Body.bar("A0", "A", crank),
            "rod": Body.bar("A", "K", rod),
            "block": Body({"B0": 0j}, "block"),
        },
        guides={},
        channels={"block": Channel("rod")},
        driver=TurningDriver("crank", "A0"),
        groups=(SwivelPair("rod", "A", "block", "B0"),),
        output=Output("K", 1 + 0j),
        start=stretch - 90,
        end=stretch - 450 if full_turn else -stretch - 90,
        full_turn=full_turn,
    )
    stations = (("first contact", contact - 90), ("last contact", -contact - 90), ("middle contact", -90.0))
    joints = station_joints(linkage, stations)
    tip, block = joints["K"], joints["B0"][0]
    left, right, high = move(linkage, [stretch - 90, -stretch - 90, -crest - 90]).at("K").tolist()
    return Design(
        type="straight-line",
        units=units,
        dimensions={"crank": crank, "frame": frame, "rod": rod, "height": height},
        quality={
            "length": curve.sizes["length"] * height,
            "deviation": curve.sizes["deviation"] * height,
            "design_angle": design_angle,
            "min_transmission_angle": 90.0,
            "crank_swing": 2 * stretch,
            "rod_turn": turn_between(linkage, "rod", stretch - 90, -stretch - 90),
        },
        band=band_lines(left, right, tip[2].imag, high.imag),
        warnings=tuple(warnings),
        linkage=linkage,
        stations=stations,
        marks=(
            *([LengthMark("length", ((left, right),), 1)] if design_angle else []),
            LengthMark("height", tuple((block, point) for point in tip), 1j),
            LengthMark("frame", ((0j, block),), 1j),
            bar_mark("crank", joints["A0"], joints["A"]),
            bar_mark("rod", joints["A"], tip),
            *([LengthMark("deviation", ((tip[1], high),), 1j)] if design_angle else []),
            AngleMark("design angle", block, tip[2], tip[0]),
        ),
        source="after Dijksman",
    )


def _angle_and_height(angle: float | None, sizes: dict[str, float]) -> tuple[float, float]:
    name, size = next(iter(sizes.items()))
    if angle is None:
        angle = shape_for(lambda it: LineCurve.of(it).sizes, (NARROWEST_ANGLE, WIDEST_ANGLE), sizes)
    elif angle < 0:
        raise InputError(f"design_angle must be 0° or more, not {angle:g}°")
    elif angle > WIDEST_ANGLE:
        raise NoSolutionError(f"the greatest design_angle is {WIDEST_ANGLE}°, {angle:g}° was asked")
    elif angle < NARROWEST_ANGLE and (angle or name != "height"):
        raise NoSolutionError(
            f"below a design_angle of {NARROWEST_ANGLE:g}° the straight stretch has no length to speak of: "
            f"give a larger angle, or for Ball's point design_angle = 0 and height"
        )
    return angle, size / LineCurve.of(angle).sizes[name]
