"""What a user says of the machine: its hardware, single joints, and the parts that its links carry."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, NotRequired, TypedDict

from cadlink.core.errors import InputError, refuse_together
from cadlink.core.keys import Angle, Length, Measure, OneOf, Point, Ratio, Row, check_fields
from cadlink.core.units import MM_PER_UNIT
from cadlink.geometry.regions import Region
from cadlink.machine.catalogue import MOTORS

Kilograms = Annotated[float, Measure("kg", "0", {"kg": 1, "g": 1e-3})]
BoltCircle = Annotated[Sequence[float], Row("diameter, count, hole", (Length, Ratio, Length))]
MOST_BOLTS = 24


@dataclass(frozen=True, kw_only=True)
class Hardware:
    """What joins the links and holds them: with it, the sketch becomes a machine that can be built.

    Parameters
    ----------
    kind : {"screws", "bushings"}
        Screws with washers and lock nuts, or pins with retaining rings in plain bearings.
    shaft : {"keyed", "flat", "round"}, optional
        How a crank is fixed to its shaft: by default keyed with bushings, and flat with screws or where
        the shaft is too thin for a key.
    motor : str, optional
        A size such as "NEMA 17", whose holes go round the driver's shaft.
    bolt_circle : (diameter, count, hole), optional
        Such holes in any even pattern.
    base_plate : bool, default True
        False where the housing is the frame.
    plate_thickness : float, optional
        Of the frame; by default that of the links.
    mounting_holes : sequence of (x, y), optional
        Of the base plate, after placement; by default near its four corners.
    material : str, optional
        Of the cut parts, for drawings and lists; by default plywood with screws, and steel with bushings.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> project = cadlink.Project(design, hardware=cadlink.Hardware(kind="screws"), links=cadlink.Links(pin=5))
    >>> next(it["designation"] for it in cadlink.check(project)["parts"] if it["name"] == "nut A")
    'DIN 985 M5'
    """

    kind: Literal["screws", "bushings"]
    shaft: Literal["keyed", "flat", "round"] | None = None
    motor: Annotated[str, OneOf(tuple(MOTORS))] | None = None
    bolt_circle: BoltCircle | None = None
    base_plate: bool = True
    plate_thickness: Length | None = None
    mounting_holes: Sequence[Point] | None = None
    material: str | None = None

    def __post_init__(self) -> None:
        if size := re.fullmatch(r"(?i)\s*(?:nema)?[\s_-]*(\d+)\s*", str(self.motor)):
            object.__setattr__(self, "motor", f"NEMA {size[1]}")
        check_fields(self)
        refuse_together(
            "each gives the holes round the shaft", motor=self.motor, bolt_circle=self.bolt_circle
        )
        if self.bolt_circle and self.bolt_circle[1] not in range(1, MOST_BOLTS + 1):
            raise InputError(f"a bolt circle has 1 to {MOST_BOLTS} holes, not {self.bolt_circle[1]:g}")

    def motor_pattern(self, units: str) -> tuple[float, int, float, str] | None:
        """The diameter of the circle of holes, their count, their diameter, and their name."""
        if self.motor:
            side, hole = (size / MM_PER_UNIT[units] for size in MOTORS[self.motor])
            return side * math.sqrt(2), 4, hole, self.motor
        if self.bolt_circle:
            return self.bolt_circle[0], int(self.bolt_circle[1]), self.bolt_circle[2], "bolt circle"
        return None

    @property
    def stock(self) -> str:
        return self.material or ("plywood" if self.kind == "screws" else "steel")


@dataclass(frozen=True, kw_only=True)
class Joint:
    """The size of one joint. A link that is too narrow for it grows a boss.

    Parameters
    ----------
    pin : float
        The diameter of its pin, screw or shaft, in the design's units.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> project = cadlink.Project(design, links=cadlink.Links(pin=8), joints={"A0": cadlink.Joint(pin=20)})
    >>> cadlink.check(project)["links"]["crank"]["pins"]
    {'A0': 20.0, 'A': 8.0}
    """

    pin: Length

    def __post_init__(self) -> None:
        check_fields(self)


class Moved(TypedDict):
    mirror: NotRequired[bool]
    angle: NotRequired[Angle]
    origin: NotRequired[Point]


@dataclass(frozen=True, kw_only=True)
class Carried:
    """A part that a link takes along, such as a lid. It takes room and has mass, and is not made.

    Parameters
    ----------
    link : str
        The link that carries it.
    region : Region
        The part as it stands at position 1, after placement. Its `depth` is by default that of all the links.
    name : str, optional
        What results call it: by default its region's name, or "carried 1" and so on.
    mass : float, default 0
        In kg, spread evenly over the region.
    on_link : bool, default False
        Whether the region is given in the link's own frame instead, with its first joint at the origin and its
        second, or its guide, along +x. It then follows the link through every change of the design.
    moved : dict, optional
        A mirror, angle and origin that are applied to the region first, as by `Design.placed`. `fit` sets
        them when it moves the mechanism.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> face = cadlink.Carried(name="face", link="slider", region=cadlink.Region.box(170, 0, 180, 160))
    >>> round(cadlink.envelope(cadlink.Project(design, carries=[face]), "face").bounds[2])
    380
    """

    link: str
    region: Region
    name: str | None = None
    mass: Kilograms = 0.0
    on_link: bool = False
    moved: Moved | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        if self.region.solid:
            raise InputError(
                "a carried part is a flat region; give its outline, and its depth if that matters"
            )
