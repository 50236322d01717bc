"""The sizes of a bought cylinder, and the outlines of its barrel and its rod."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cadlink.core.errors import InputError
from cadlink.core.units import number_text
from cadlink.geometry.contour import Contour
from cadlink.kinematics.linkage import Linkage
from cadlink.machine.sizes import LinkSize, stock_size
from cadlink.mechanisms.description import length_range

# Default diameters: the barrel's over the width of a bar, and the rod's over the barrel's.
BARREL_RATIO, ROD_RATIO = 1.3, 0.4
# Over the rod's diameter: the least eye, and how much of the rod stays in the barrel.
EYE_RATIO, GUIDED = 1.5, 1.0


@dataclass(frozen=True)
class CylinderSize:
    """`barrel`, `rod` and the rod's `eye` are diameters. `retracted` and `extended` are from pin to pin."""

    barrel: float
    rod: float
    eye: float
    retracted: float
    extended: float

    @property
    def stroke(self) -> float:
        return self.extended - self.retracted

    @property
    def gland(self) -> float:
        """From the barrel's pin to where the rod comes out."""
        return self.retracted - 0.75 * self.eye

    @property
    def rod_length(self) -> float:
        return self.extended - self.gland + GUIDED * self.rod

    @property
    def tail(self) -> float:
        """How far the barrel must reach behind its pin to take in the rod."""
        return max(0.0, self.rod_length - self.retracted)

    def barrel_outline(self) -> Contour:
        side, front = 0.5j * self.barrel, max(self.gland, self.barrel / 2)
        return Contour(
            (-self.tail - side, front - side, front + side, side - self.tail), (0.0, 0.0, 0.0, 1.0)
        )

    def rod_outline(self) -> Contour:
        side, neck = 0.5j * self.rod, math.asin(self.rod / self.eye)
        shoulder = -self.eye / 2 * math.cos(neck)
        points = (
            -self.rod_length - side,
            shoulder - side,
            complex(self.eye / 2),
            shoulder + side,
            side - self.rod_length,
        )
        half_eye = math.tan((math.pi - neck) / 4)
        return Contour(points, (0.0, half_eye, half_eye, 0.0, 0.0))

    def warnings(self, name: str, units: str) -> tuple[str, ...]:
        if not self.tail and self.gland >= self.barrel / 2:
            return ()
        return (
            f"the {name} has a stroke of {number_text(self.stroke, 4)} {units} and retracts to "
            f"{number_text(self.retracted, 4)}, so its barrel cannot lie between its pins. It is taken to reach behind "
            f"its pin, as on a trunnion mount; else move the pins apart, or give a smaller range",
        )


def cylinder_size(
    linkage: Linkage, name: str, asked: LinkSize, width: float, bosses: Sequence[float], units: str
) -> CylinderSize:
    """`bosses` are the least diameters about its two pins."""
    for key in ("width", "thickness", "slider", "outline", "material"):
        if getattr(asked, key) is not None:
            raise InputError(
                f"the {name} is a cylinder, which takes the diameters barrel, rod and pin, and no {key}"
            )
    barrel = asked.barrel or stock_size(max(BARREL_RATIO * width, 2 * (asked.rod or asked.pin or 0)), units)
    if not asked.barrel and barrel < bosses[0]:
        barrel = stock_size(bosses[0], units, at_least=True)
    rod = asked.rod or stock_size(ROD_RATIO * barrel, units)
    if rod >= barrel:
        raise InputError(
            f"the rod of the {name} must be thinner than its barrel of {barrel:g} {units}, not {rod:g}"
        )
    eye = max(EYE_RATIO * rod, min(width, barrel), 2 * (asked.pin or 0), bosses[1])
    return CylinderSize(barrel, rod, eye, *length_range(linkage, *linkage.cylinders[name].joints))
