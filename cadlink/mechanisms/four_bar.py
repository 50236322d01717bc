"""What the four-bar methods share: the linkage from one pose, and the test of branch and order."""

import cmath
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cadlink.core.errors import InputError, NoSolutionError
from cadlink.kinematics.assembling import Sketch, assemble
from cadlink.kinematics.linkage import Output
from cadlink.kinematics.motion import move
from cadlink.kinematics.travel import Travel
from cadlink.mechanisms.design import AngleMark, Design, transmission_mark
from cadlink.mechanisms.requirements import require_proportion


def four_bar(joints: Mapping[str, complex], near: float | None = None) -> tuple[Travel, float]:
    """From A0, A, B, B0 and perhaps a point K of the coupler; with the input as drawn, about `near`."""
    require_proportion(
        *(abs(joints[one] - joints[other]) for one, other in itertools.pairwise(["A0", "A", "B", "B0", "A0"]))
    )
    bodies = {"crank": ["A0", "A"], "coupler": [it for it in "ABK" if it in joints], "rocker": ["B0", "B"]}
    try:
        travel, drawn = assemble(
            Sketch(joints=joints, fixed=["A0", "B0"], driver="crank", bodies=bodies),
            None if near is None else [near] * 2,
        )
    except InputError as error:
        raise NoSolutionError(
            "the four-bar for these requirements stands at a dead point in position 1"
        ) from error
    return replace(travel, linkage=replace(travel.linkage, output=Output("rocker"))), drawn


def require_positions(travel: Travel, inputs: Sequence[float], pins: Sequence[complex], advice: str) -> None:
    """The crank must reach each input from the first, with B at its pin."""
    for number, (value, pin) in enumerate(zip(inputs, pins, strict=True), 1):
        if not travel.period and not (travel.low or 0) <= value <= (travel.high or 0):
            raise NoSolutionError(f"the four-bar locks before it reaches position {number}; {advice}")
        if abs(move(travel.linkage, value).at("B")[0] - pin) > 1e-6 * travel.linkage.size:
            raise NoSolutionError(
                f"positions 1 and {number} lie on different branches: the four-bar would have to be taken "
                f"apart between them; {advice}"
            )


def with_transmission_mark(design: Design) -> Design:
    """Dimensions the transmission angle at the position where it is least."""
    motion = move(design.linkage, [value for _, value in design.stations])
    worst = int(motion.transmission_angle.argmin())
    mark = transmission_mark(*(complex(motion.at(joint)[worst]) for joint in ("B", "A", "B0")))
    return replace(design, marks=(*design.marks, mark))


def turn_mark(name: str, pivot: complex, first: complex, last: complex, turn: float) -> AngleMark:
    return AngleMark(name, pivot, *((first, last) if turn > 0 else (last, first)))


def angle_of(vector: complex) -> float:
    return math.degrees(cmath.phase(vector))
