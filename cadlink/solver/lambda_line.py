"""The λ four-bar whose coupler point touches a straight line three times.

Lengths here are over the crank; d is the frame. Coupler, rocker and the arm from B to K are equally long, so K
lies square to the line from A to B0. With u = |A − B0|², the point's height y obeys a cubic in u, and three
contacts need coupler = (3d − 1)/2. Then

    y² − h² = (u₀ − u)(u − u₁)² / (4d²u),    h² = 8d(d − 1),    u₀ = (d + 1)²,    u₁ = (d − 1)(3d − 1)

A frame of 2 is Hoeken's linkage, and at 3 the contacts run together in Ball's point.
"""

import math
from dataclasses import dataclass, replace

from cadlink.errors import NoSolutionError
from cadlink.solver.description import design_of
from cadlink.solver.design import Design, LengthMark
from cadlink.solver.drawn import moving
from cadlink.solver.four_bar import four_bar
from cadlink.solver.kinematics import move
from cadlink.solver.linkage import Output
from cadlink.solver.requirements import method
from cadlink.solver.roots import peak
from cadlink.solver.straight_line import shape_for, two_given

# At 1 the crank pin would pass through the rocker's pivot.
FRAME_RATIOS = (1.05, 2.9999)


@dataclass(frozen=True)
class LambdaCurve:
    frame: float

    @property
    def height(self) -> float:
        return math.sqrt(8 * self.frame * (self.frame - 1))

    @property
    def middle(self) -> float:
        return (self.frame + 1) ** 2

    @property
    def contact(self) -> float:
        return (self.frame - 1) * (3 * self.frame - 1)

    @property
    def crest(self) -> float:
        return (self.middle + math.sqrt(self.middle * (self.middle + 8 * self.contact))) / 4

    def rise(self, u: float) -> float:
        excess = (self.middle - u) * (u - self.contact) ** 2 / (4 * self.frame**2 * u)
        return excess / (self.height + math.sqrt(self.height**2 + excess))

    def crank_turn(self, u: float) -> float:
        """From pointing away from B0, in degrees."""
        return math.degrees(2 * math.asin(math.sqrt(min(1.0, (self.middle - u) / (4 * self.frame)))))

    def half_width(self, u: float) -> float:
        return math.sqrt((3 * self.frame - 1) ** 2 / u - 1) * math.sin(math.radians(self.crank_turn(u)))

    @property
    def end(self) -> float:
        """The u at which the curve leaves the band, or turns back inside it."""
        leaves = max(self.middle * (self.contact / self.crest) ** 2, (self.frame - 1) ** 2)
        widening = self.half_width(leaves) > self.half_width(leaves + 1e-6 * (self.contact - leaves))
        return leaves if widening else peak(self.half_width, leaves, self.middle)

    @property
    def sizes(self) -> dict[str, float]:
        return {
            "height": 1.0,
            "length": 2 * self.half_width(self.end) / self.height,
            "deviation": self.rise(self.crest) / self.height,
        }


@method
def lambda_line(
    *,
    height: float | None = None,
    frame_ratio: float | None = None,
    length: float | None = None,
    deviation: float | None = None,
    full_turn: bool = False,
    units: str = "mm",
) -> Design:
    """A point that stays within `deviation` of a line over `length`, `height` above the pivots, with no slider.

    Give any two of `height`, `frame_ratio` (frame over crank), `length` and `deviation`.
    """
    sizes = two_given("lambda-line", "frame_ratio", frame_ratio, height, length, deviation)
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
            **{key: design.quality[key] for key in ("min_transmission_angle", "grashof")},
        },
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
