"""One thing that is cut, turned or bought."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from cadlink.geometry.contour import Contour

BASE_PLATE, FRONT_PLATE = "base plate", "front plate"


@dataclass(frozen=True)
class Hole:
    """`fit` is a class of ISO 286. `note` tells what is not round about it, or what it is for."""

    center: complex
    diameter: float
    contour: Contour
    fit: str = ""
    note: str = ""

    @classmethod
    def round(cls, center: complex, diameter: float, fit: str = "", note: str = "") -> Hole:
        return cls(center, diameter, Contour.circle(center, diameter / 2), fit, note)

    def placed(self, center: complex, turn: complex = 1) -> Hole:
        return replace(self, center=center + turn * self.center, contour=self.contour.placed(center, turn))


@dataclass(frozen=True)
class Step:
    """A stretch of a part that has one section: its outline, and then its holes. `diameter` is the outline's."""

    contours: tuple[Contour, ...]
    back: float
    front: float
    diameter: float
    note: str = ""


@dataclass(frozen=True)
class Part:
    """`contours` are in the frame of `body`, or of the fixed frame, and reach from depth `back` on.

    A part on the axis of a joint or a screw has `steps`, from back to front, and its `contours` are the widest one's.
    """

    name: str
    kind: str
    contours: tuple[Contour, ...]
    body: str | None
    back: float
    thickness: float
    made: Literal["cut", "turned", "bought"] = "cut"
    steps: tuple[Step, ...] = ()
    # Of a cut part: those of its contours that are holes for something.
    holes: tuple[Hole, ...] = ()
    material: str = ""
    # Parts with the same kind and designation are alike.
    designation: str = ""
    # Of a turned part: the class of ISO 286 of its diameter.
    fit: str = ""
    # The joint or screw on whose axis it lies.
    axis: str = ""
    note: str = ""

    @property
    def flat(self) -> bool:
        """Whether it is cut from plate."""
        return self.made == "cut"

    @property
    def front(self) -> float:
        return self.back + self.thickness

    def placed(self, origin: complex, turn: complex = 1) -> Part:
        """Of a part on an axis."""

        def moved(contours: tuple[Contour, ...]) -> tuple[Contour, ...]:
            return tuple(contour.placed(origin, turn) for contour in contours)

        steps = tuple(replace(step, contours=moved(step.contours)) for step in self.steps)
        return replace(self, contours=moved(self.contours), steps=steps)
