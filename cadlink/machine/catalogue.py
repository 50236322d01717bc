"""Standard parts and stock sizes. Each table names its standard; docs/hardware.md lists them for users."""

from __future__ import annotations

import bisect
import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from fractions import Fraction
from functools import cached_property

from cadlink.core.units import MM_PER_UNIT


@dataclass(frozen=True)
class ScrewSize:
    """A socket head cap screw, whose head is a diameter high, with its washer and lock nut. `nut` is across flats."""

    name: str
    diameter: float
    head: float
    washer_bore: float
    washer: float
    washer_thickness: float
    nut: float
    nut_height: float


@dataclass(frozen=True)
class PinSize:
    """A pin or a shaft. `bushing`, `washer`, `ring` and `collar` are outer diameters; a ring's includes its lugs."""

    diameter: float
    bushing: float
    washer: float
    groove: float
    groove_width: float
    ring: float
    ring_thickness: float
    collar: float
    collar_width: float


@dataclass(frozen=True)
class KeySize:
    """For shafts up to `shaft`. `seat` is its depth in the shaft, and `keyway` in the hub, both at its middle."""

    shaft: float
    width: float
    height: float
    seat: float
    keyway: float


# ISO 4762 screws, ISO 7089 washers and DIN 985 nuts, in mm.
METRIC_SCREWS = (
    ScrewSize("M2", 2, 3.8, 2.2, 5, 0.3, 4, 2.8),
    ScrewSize("M2.5", 2.5, 4.5, 2.7, 6, 0.5, 5, 3.5),
    ScrewSize("M3", 3, 5.5, 3.2, 7, 0.5, 5.5, 4),
    ScrewSize("M4", 4, 7, 4.3, 9, 0.8, 7, 5),
    ScrewSize("M5", 5, 8.5, 5.3, 10, 1, 8, 5),
    ScrewSize("M6", 6, 10, 6.4, 12, 1.6, 10, 6),
    ScrewSize("M8", 8, 13, 8.4, 16, 1.6, 13, 8),
    ScrewSize("M10", 10, 16, 10.5, 20, 2, 17, 10),
    ScrewSize("M12", 12, 18, 13, 24, 2.5, 19, 12),
    ScrewSize("M16", 16, 24, 17, 30, 3, 24, 16),
    ScrewSize("M20", 20, 30, 21, 37, 3, 30, 20),
    ScrewSize("M24", 24, 36, 25, 44, 4, 36, 24),
)
# ASME B18.3 screws, B18.21.1 narrow washers and B18.16.6 nuts, in inches.
INCH_SCREWS = (
    ScrewSize("#4-40", 0.112, 0.183, 0.125, 0.312, 0.032, 0.25, 0.153),
    ScrewSize("#6-32", 0.138, 0.226, 0.156, 0.375, 0.049, 0.312, 0.188),
    ScrewSize("#8-32", 0.164, 0.27, 0.188, 0.438, 0.049, 0.344, 0.239),
    ScrewSize("#10-24", 0.19, 0.312, 0.219, 0.5, 0.049, 0.375, 0.249),
    ScrewSize("1/4-20", 0.25, 0.375, 0.281, 0.625, 0.065, 0.438, 0.328),
    ScrewSize("5/16-18", 0.3125, 0.469, 0.344, 0.688, 0.065, 0.5, 0.359),
    ScrewSize("3/8-16", 0.375, 0.562, 0.406, 0.812, 0.065, 0.562, 0.468),
    ScrewSize("1/2-13", 0.5, 0.75, 0.531, 1.062, 0.095, 0.75, 0.609),
    ScrewSize("5/8-11", 0.625, 0.938, 0.656, 1.312, 0.095, 0.938, 0.765),
    ScrewSize("3/4-10", 0.75, 1.125, 0.812, 1.469, 0.134, 1.125, 0.89),
    ScrewSize("1-8", 1, 1.5, 1.062, 2, 0.134, 1.5, 1.078),
)
# ISO 3547 bushings, DIN 988 washers, DIN 471 rings and DIN 705 collars, in mm.
METRIC_PINS = (
    PinSize(3, 4.5, 6, 2.8, 0.5, 6.6, 0.4, 7, 5),
    PinSize(4, 5.5, 8, 3.8, 0.5, 8.2, 0.4, 8, 5),
    PinSize(5, 7, 10, 4.8, 0.7, 9.8, 0.6, 10, 6),
    PinSize(6, 8, 12, 5.7, 0.8, 11.1, 0.7, 12, 8),
    PinSize(8, 10, 14, 7.6, 0.9, 14, 0.8, 16, 8),
    PinSize(10, 12, 16, 9.6, 1.1, 16.2, 1, 20, 10),
    PinSize(12, 14, 18, 11.5, 1.1, 18.1, 1, 22, 12),
    PinSize(14, 16, 20, 13.4, 1.1, 20.4, 1, 25, 12),
    PinSize(15, 17, 21, 14.3, 1.1, 21.5, 1, 25, 12),
    PinSize(16, 18, 22, 15.2, 1.1, 22.6, 1, 28, 12),
    PinSize(18, 20, 25, 17, 1.3, 24.8, 1.2, 32, 14),
    PinSize(20, 23, 28, 19, 1.3, 27, 1.2, 32, 14),
    PinSize(25, 28, 35, 23.9, 1.3, 32.7, 1.2, 40, 16),
    PinSize(30, 34, 42, 28.6, 1.6, 38.6, 1.5, 45, 16),
    PinSize(35, 39, 45, 33, 1.6, 44.2, 1.5, 56, 16),
    PinSize(40, 44, 50, 37.5, 1.85, 49.5, 1.75, 63, 18),
    PinSize(45, 50, 55, 42.5, 1.85, 55.9, 1.75, 70, 18),
    PinSize(50, 55, 62, 47, 2.15, 60.8, 2, 80, 18),
    PinSize(60, 65, 75, 57, 2.15, 71.8, 2, 90, 20),
)
# Rings of the 5100 series, with the usual sleeve bearings, thrust washers and set screw collars, in inches.
INCH_PINS = (
    PinSize(0.125, 0.25, 0.375, 0.117, 0.012, 0.214, 0.01, 0.375, 0.25),
    PinSize(0.1875, 0.3125, 0.4375, 0.175, 0.018, 0.286, 0.015, 0.4375, 0.25),
    PinSize(0.25, 0.375, 0.5, 0.23, 0.029, 0.43, 0.025, 0.5, 0.3125),
    PinSize(0.3125, 0.4375, 0.625, 0.29, 0.029, 0.52, 0.025, 0.625, 0.34375),
    PinSize(0.375, 0.5, 0.75, 0.352, 0.029, 0.59, 0.025, 0.75, 0.375),
    PinSize(0.5, 0.625, 1, 0.468, 0.039, 0.74, 0.035, 1, 0.4375),
    PinSize(0.625, 0.75, 1, 0.588, 0.039, 0.87, 0.035, 1.125, 0.5),
    PinSize(0.75, 0.875, 1.25, 0.704, 0.046, 1.05, 0.042, 1.25, 0.5625),
    PinSize(1, 1.25, 1.5, 0.94, 0.046, 1.35, 0.042, 1.625, 0.625),
    PinSize(1.25, 1.5, 2, 1.176, 0.056, 1.62, 0.05, 2, 0.6875),
    PinSize(1.5, 1.75, 2.5, 1.406, 0.056, 1.9, 0.05, 2.25, 0.75),
    PinSize(2, 2.25, 3, 1.886, 0.068, 2.44, 0.062, 3, 0.875),
)
# DIN 6885, from shafts of 6 mm.
METRIC_KEYS = (
    KeySize(8, 2, 2, 1.2, 1),
    KeySize(10, 3, 3, 1.8, 1.4),
    KeySize(12, 4, 4, 2.5, 1.8),
    KeySize(17, 5, 5, 3, 2.3),
    KeySize(22, 6, 6, 3.5, 2.8),
    KeySize(30, 8, 7, 4, 3.3),
    KeySize(38, 10, 8, 5, 3.3),
    KeySize(44, 12, 8, 5, 3.3),
    KeySize(50, 14, 9, 5.5, 3.8),
    KeySize(65, 18, 11, 7, 4.4),
)
# ASME B17.1: the largest shaft and the width of each square key, from shafts above 5/16.
INCH_KEYS = ((7 / 16, 3 / 32), (9 / 16, 1 / 8), (7 / 8, 3 / 16), (1.25, 1 / 4), (1.75, 3 / 8), (2.25, 1 / 2))
# In mm: the side of the square of a motor's holes, and their diameter.
MOTORS = {
    "NEMA 8": (16, 2.2),
    "NEMA 11": (23, 2.7),
    "NEMA 14": (26, 3.2),
    "NEMA 17": (31, 3.2),
    "NEMA 23": (47.14, 5.3),
    "NEMA 34": (69.6, 6.4),
}
# Plates, spacers and the lengths of screws: in mm, and in sixteenths of an inch.
METRIC_STOCK = (
    (2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50),
    (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50),
)
INCH_STOCK = (1, 2, 3, 4, 6, 8, 10, 12, 16, 20, 24, 32), (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32)
METRIC_LENGTHS = (5, 6, 8, 10, 12, 16, *range(20, 70, 5), *range(70, 160, 10), *range(160, 1001, 20))
INCH_LENGTHS = (*range(4, 16, 2), *range(16, 64, 4), *range(64, 112, 8), *range(112, 641, 16))
# ISO 286 in µm, for sizes up to each of these in mm: the grades IT7 and IT9, and the upper deviation of f.
FIT_SIZES = (3, 6, 10, 18, 30, 50, 80, 120)
IT7, IT9 = (10, 12, 15, 18, 21, 25, 30, 35), (25, 30, 36, 43, 52, 62, 74, 87)
F_DEVIATION = (6, 10, 13, 16, 20, 25, 30, 36)


@dataclass(frozen=True)
class Catalogue:
    """All in the design's units: inch parts for inches, and else metric ones."""

    units: str

    @property
    def inch(self) -> bool:
        return self.units == "in"

    def _own(self, size: float) -> float:
        return float(f"{size if self.inch else size / MM_PER_UNIT[self.units]:.12g}")

    @property
    def step(self) -> float:
        """Of stock sizes. It is also the least room between parts that pass each other."""
        return self._own(1 / 16 if self.inch else 1)

    def _steps(self, counts: Sequence[int]) -> list[float]:
        return [float(f"{count * self.step:.12g}") for count in counts]

    def rounded_up(self, length: float, steps: float = 1) -> float:
        return float(f"{math.ceil(length / (steps * self.step) - 1e-6) * steps * self.step:.12g}")

    @cached_property
    def screws(self) -> list[ScrewSize]:
        rows = INCH_SCREWS if self.inch else METRIC_SCREWS
        return [ScrewSize(row.name, *map(self._own, astuple(row)[1:])) for row in rows]

    @property
    def usual_screws(self) -> list[ScrewSize]:
        """Those below M3 are fiddly."""
        return self.screws if self.inch else self.screws[2:]

    @cached_property
    def pins(self) -> list[PinSize]:
        rows = INCH_PINS if self.inch else METRIC_PINS
        return [PinSize(*map(self._own, astuple(row))) for row in rows]

    def key(self, shaft: float) -> KeySize | None:
        if shaft < self._own(0.32 if self.inch else 6):
            return None
        if self.inch:
            width = next(width for most, width in INCH_KEYS if shaft <= most)
            rise = (shaft - math.sqrt(shaft**2 - width**2)) / 2
            return KeySize(shaft, width, width, width / 2 + rise, width / 2 - rise + 0.005)
        return next(
            KeySize(*map(self._own, astuple(it))) for it in METRIC_KEYS if shaft <= self._own(it.shaft)
        )

    def plate(self, thickness: float) -> float:
        return min(
            self._steps((INCH_STOCK if self.inch else METRIC_STOCK)[0]),
            key=lambda it: abs(math.log(it / thickness)),
        )

    def spacers(self, length: float) -> list[float]:
        """The fewest stock lengths that make it up, the longest first. What is left over comes last."""
        stock, found = self._steps((INCH_STOCK if self.inch else METRIC_STOCK)[1]), []
        while length > 1e-6 * self.step:
            piece = max((it for it in stock if it <= length + 1e-6 * self.step), default=length)
            # A sliver that is left over goes into the last piece, which is then turned.
            found.append(length if length - piece < 0.999 * self.step else piece)
            length -= found[-1]
        return found

    def is_stock(self, length: float) -> bool:
        return math.isclose(self.rounded_up(length), length, rel_tol=1e-6)

    def screw_length(self, least: float) -> float:
        lengths = self._steps(INCH_LENGTHS if self.inch else METRIC_LENGTHS)
        return next((it for it in lengths if it >= least - 1e-6 * self.step), self.rounded_up(least))

    def deviations(self, fit: str, size: float) -> tuple[float, float]:
        """The lower and the upper one of H7, H9 or f7."""
        row = min(bisect.bisect_left(FIT_SIZES, round(size * MM_PER_UNIT[self.units], 6)), len(FIT_SIZES) - 1)
        low, high = {
            "H7": (0, IT7[row]),
            "H9": (0, IT9[row]),
            "f7": (-F_DEVIATION[row] - IT7[row], -F_DEVIATION[row]),
        }[fit]
        return low / 1000 / MM_PER_UNIT[self.units], high / 1000 / MM_PER_UNIT[self.units]

    def sizes(self, *lengths: float) -> str:
        """As suppliers write them: in mm, or in fractions of an inch."""
        return " × ".join(map(self._size, lengths))

    def _size(self, length: float) -> str:
        if not self.inch:
            return f"{round(length * MM_PER_UNIT[self.units], 3):g}"
        if abs(64 * length - round(64 * length)) > 1e-4:
            return f"{round(length, 3):g}"
        whole, rest = divmod(Fraction(round(64 * length), 64), 1)
        return " ".join(str(it) for it in (whole, rest) if it)

    def standard(self, part: str) -> str:
        return _STANDARDS[part][self.inch]


_STANDARDS = {
    "screw": ("ISO 4762", "ASME B18.3"),
    "washer": ("ISO 7089", "ASME B18.21.1 narrow"),
    "nut": ("DIN 985", "ASME B18.16.6"),
    "bushing": ("ISO 3547", "sleeve bearing"),
    "thrust washer": ("DIN 988", "thrust washer"),
    "ring": ("DIN 471", "retaining ring 5100 for"),
    "collar": ("DIN 705 A", "set screw collar"),
    "key": ("DIN 6885 B", "ASME B17.1"),
}
