"""A centric inverted slider-crank whose rod traces a near-straight line, after Dijksman.

Lengths here are over the height. Let the rod's tip stand 1 + w from the block's pivot, so that w is 0
in the middle of the line and δ = 1/cos φ₀ − 1 at the outer contacts. The tip then lies

    w (δ − w)² / (2d (a + d − w))

above the line. This product has no subtraction of near-equal terms, so the deviation keeps its digits
although it falls as φ₀⁶.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from cadlink.errors import InputError, NoSolutionError
from cadlink.solver.design import AngleMark, Design, LengthMark, bar_mark, station_joints
from cadlink.solver.kinematics import move
from cadlink.solver.linkage import Body, Channel, Linkage, Output, SwivelPair, TurningDriver
from cadlink.solver.requirements import method
from cadlink.solver.roots import last_within
from cadlink.units import number_text

# At 90° the crank pin would pass through the block's pivot.
WIDEST_ANGLE = 89.9
NARROWEST_ANGLE = 1e-4
# Ball's point has a straight stretch of no length. It moves as far as it stays within this of the line.
BALL_BAND = 1e-4


@dataclass(frozen=True)
class LineCurve:
    contact: float
    crank: float
    frame: float

    @classmethod
    def of(cls, design_angle: float) -> "LineCurve":
        half = math.radians(design_angle / 2)
        contact = 2 * math.sin(half) ** 2 / math.cos(2 * half)
        share = 1 / (3 + math.tan(half) ** 2)
        return cls(contact, (1 + contact) / 2 - share, contact / 2 + share)

    @property
    def reach(self) -> float:
        return self.crank + self.frame

    def rise(self, w: float) -> float:
        return w * (self.contact - w) ** 2 / (2 * self.frame * (self.reach - w))

    def crank_turn(self, w: float) -> float:
        """From pointing down, in radians."""
        return 2 * math.asin(math.sqrt(min(1.0, w * (2 * self.reach - w) / (4 * self.crank * self.frame))))

    def half_width(self, w: float) -> float:
        return (1 + w) * self.crank * math.sin(self.crank_turn(w)) / (self.reach - w)

    @property
    def crest(self) -> float:
        """The w of the greatest rise between the contacts."""
        return 2 * self.contact / (3 + math.sqrt(9 - 8 * self.contact / self.reach))

    @property
    def end(self) -> float:
        """The w at which the curve leaves the band, or turns back inside it."""

        def widening(w: float) -> float:
            turn, rest = self.crank_turn(w), self.reach - w
            stretch = math.sin(turn) ** 2 * (1 / (1 + w) + 1 / rest)
            return stretch + math.cos(turn) * rest / (self.crank * self.frame)

        leaves = min(2 * (self.contact - self.crest), 2 * self.crank)
        return leaves if widening(leaves) >= 0 else last_within(widening, self.contact, leaves)

    @property
    def sizes(self) -> dict[str, float]:
        return {"height": 1.0, "length": 2 * self.half_width(self.end), "deviation": self.rise(self.crest)}


@method
def straight_line(
    *,
    height: float | None = None,
    design_angle: float | None = None,
    length: float | None = None,
    deviation: float | None = None,
    full_turn: bool = False,
    units: str = "mm",
) -> Design:
    """A point that stays within `deviation` of a line over `length`, `height` above the swivel block.

    Give any two of `height`, `design_angle`, `length` and `deviation`.

    >>> round(straight_line(height=100, design_angle=60).dimensions["rod"], 6)
    250.0
    """
    sizes = two_given("straight-line", "design_angle", design_angle, height, length, deviation)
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
        },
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


def two_given(
    type: str,
    key: str,
    shape: float | None,
    height: float | None,
    length: float | None,
    deviation: float | None,
) -> dict[str, float]:
    """The sizes that are given. `key` names the one number that fixes the curve's shape."""
    sizes = {"height": height, key: shape, "length": length, "deviation": deviation}
    given = {name: size for name, size in sizes.items() if size is not None}
    if len(given) != 2:
        raise InputError(
            f"a {type} needs exactly two of height, {key}, length and deviation; given: {', '.join(given) or 'none'}"
        )
    return {name: size for name, size in given.items() if name != key}


def shape_for(
    sizes_of: Callable[[float], dict[str, float]], limits: Sequence[float], sizes: dict[str, float]
) -> float:
    """Each of length/height, deviation/height and deviation/length rises from the first limit to the second."""
    (base, base_size), (name, size) = sizes.items()

    def reached(shape: float) -> float:
        found = sizes_of(shape)
        return found[name] / found[base] * base_size

    least, most = map(reached, limits)
    if not least <= size <= most:
        limit = f"at most {number_text(most)}" if size > most else f"at least {number_text(least)}"
        raise NoSolutionError(f"with a {base} of {base_size:g} the {name} is {limit}, {size:g} was asked")
    return last_within(lambda shape: math.log(size / reached(shape)), *limits)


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
