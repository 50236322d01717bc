"""The λ four-bar whose coupler point touches a straight line three times."""

from __future__ import annotations

from dataclasses import replace

from cadlink.core.errors import NoSolutionError
from cadlink.core.keys import Length, Ratio
from cadlink.kinematics.assembling import moving
from cadlink.kinematics.linkage import Output
from cadlink.kinematics.motion import move
from cadlink.mechanisms.description import design_of
from cadlink.mechanisms.design import Design, LengthMark
from cadlink.mechanisms.four_bar import four_bar
from cadlink.mechanisms.record import Example, MechanismType
from cadlink.mechanisms.straight_line.diagram import lambda_plots
from cadlink.mechanisms.straight_line.lambda_curve import FRAME_RATIOS, LambdaCurve
from cadlink.mechanisms.straight_line.sizes import (
    band_lines,
    given_sizes,
    same_length,
    shape_for,
    turn_between,
    two_of,
)

ANY_TWO = two_of("lambda-line", "frame_ratio")


@MechanismType(
    name="lambda-line",
    purpose="A point of a four-bar runs along a nearly straight line, with no slider.\n"
    "Give any two of length, deviation, height and frame_ratio.",
    examples={
        "length": Example(200, "of the straight stretch", given=True),
        "deviation": Example(0.2, "how far the point may leave the line", given=True),
        "height": Example(200, "of the line above the pivots"),
        "frame_ratio": Example(2, "frame over crank, from 1.05 to below 3; 2 is Hoeken's linkage"),
        "full_turn": Example(True, "the whole curve; else only the straight stretch"),
    },
    exclusions=[ANY_TWO],
    figures={"crank_swing": "angle", "coupler_turn": "angle"},
    diagram=lambda_plots,
    trade=same_length,
    explanation="Coupler, rocker and the arm to the tracing point are equally long, at (3 × frame − crank)/2, so "
    "that the point touches a line three times. Deviation and length are measured as for the inverted "
    "slider-crank.",
    reference="The comparison follows Dijksman, The Inverted Slider-Crank Used for the Design of an Approximate "
    "Straight-Line Mechanism (1995).",
)
def lambda_line(
    *,
    height: Length | None = None,
    frame_ratio: Ratio | None = None,
    length: Length | None = None,
    deviation: Length | None = None,
    full_turn: bool = False,
    units: str = "mm",
) -> Design:
    """A four-bar whose coupler point K stays within `deviation` of a line over `length`.

    Give any two of `height`, `frame_ratio`, `length` and `deviation`.

    Parameters
    ----------
    height : float, optional
        The line's height above the fixed pivots, in `units`.
    frame_ratio : float, optional
        Frame over crank, from 1.05 to below 3. Hoeken's linkage has 2.
    length : float, optional
        The length of the straight stretch, in `units`.
    deviation : float, optional
        How far the point may leave the line there, in `units`.
    full_turn : bool, default False
        Whether the crank turns fully, or swings only through the straight stretch.
    units : {"mm", "cm", "m", "in"}, default "mm"
        The unit of every length, given and returned.

    Returns
    -------
    Design
        Joints A0, A, B, B0; links crank (A0 to A), coupler (A to B), rocker (B0 to B). The coupler
        carries K. Dimensions crank, frame, coupler, rocker, arm, height. Quality length, deviation,
        frame_ratio, min_transmission_angle, grashof.

    Examples
    --------
    >>> import cadlink
    >>> round(cadlink.lambda_line(height=100, frame_ratio=2).dimensions["crank"], 6)
    25.0
    """
    sizes = given_sizes(ANY_TWO, height, frame_ratio, length, deviation)
    if frame_ratio is None:
        frame_ratio = shape_for(lambda ratio: LambdaCurve(ratio).sizes, FRAME_RATIOS[::-1], sizes)
    elif not FRAME_RATIOS[0] <= frame_ratio <= FRAME_RATIOS[1]:
        raise NoSolutionError(
            f"the frame_ratio must be from {FRAME_RATIOS[0]} to {FRAME_RATIOS[1]}, {frame_ratio:g} was asked"
        )
    curve = LambdaCurve(frame_ratio)
    name, size = next(iter(sizes.items()))
    height = size / curve.sizes[name]
    crank = height / curve.height
    pin, pivot, tip = complex(-crank), complex(frame_ratio * crank), complex(frame_ratio * crank, height)
    travel, drawn = four_bar({"A0": 0j, "A": pin, "B": (pin + tip) / 2, "B0": pivot, "K": tip}, 180)
    contact, stretch, crest = map(curve.crank_turn, (curve.contact, curve.end, curve.crest))
    made = moving(travel, drawn, [180 + stretch, 180 - stretch])
    made = replace(made, output=Output("K", 1 + 0j))
    if full_turn:
        made = replace(made, end=made.start - 360, full_turn=True)
    stations = (("first contact", 180 + contact), ("last contact", 180 - contact), ("middle contact", 180.0))
    design = design_of("lambda-line", made, stations, units, "for three contacts with the line")
    left, right, high = move(made, [180 + stretch, 180 - stretch, 180 - crest]).at("K").tolist()
    bar = (3 * frame_ratio - 1) / 2 * crank
    return replace(
        design,
        dimensions={
            "crank": crank,
            "frame": pivot.real,
            "coupler": bar,
            "rocker": bar,
            "arm": bar,
            "height": height,
        },
        quality={
            "length": curve.sizes["length"] * height,
            "deviation": curve.sizes["deviation"] * height,
            "frame_ratio": frame_ratio,
            "crank_swing": 2 * stretch,
            "coupler_turn": turn_between(made, "coupler", 180 + stretch, 180 - stretch),
            **{key: design.quality[key] for key in ("min_transmission_angle", "grashof")},
        },
        band=band_lines(left, right, tip.imag, high.imag),
        marks=(
            *(
                replace(mark, name={"A-B": "coupler", "B-K": "arm"}.get(mark.name, mark.name))
                for mark in design.marks
                if mark.name not in ("stroke", "A-K")
            ),
            LengthMark("length", ((left, right),), 1),
            LengthMark("height", ((pivot, tip),), 1j),
            LengthMark("deviation", ((tip, high),), 1j),
        ),
    )
