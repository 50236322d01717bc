"""What the drawing of one made part shows and dimensions, in the model's units and before it has a scale."""

from dataclasses import dataclass, field

from cadlink.export.bill import shop_decimals
from cadlink.geometry.contour import Arc, Contour, box_about
from cadlink.machine.catalogue import Catalogue

BELOW, ABOVE, LEFT, RIGHT = -1j, 1j, -1 + 0j, 1 + 0j


@dataclass(frozen=True)
class Length:
    """It stands on that `side` of its view. In `text`, <> is the measure."""

    start: complex
    end: complex
    side: complex
    text: str = "<>"

    @property
    def measure(self) -> float:
        return abs(((self.end - self.start) / self.side).imag)


@dataclass(frozen=True)
class Round:
    """The diameter of a hole, or the radius of an arc."""

    arc: Arc
    text: str
    diameter: bool

    @property
    def measure(self) -> float:
        return 2 * self.arc.radius if self.diameter else self.arc.radius


@dataclass
class PartView:
    contours: list[Contour]
    lines: list[tuple[complex, complex]] = field(default_factory=list)
    center_lines: list[tuple[complex, complex]] = field(default_factory=list)
    hatched: list[Contour] = field(default_factory=list)
    lengths: list[Length] = field(default_factory=list)
    rounds: list[Round] = field(default_factory=list)
    # Each name with its point, and the radius of the hole there.
    tags: list[tuple[str, complex, float]] = field(default_factory=list)

    def cross(self, center: complex, radius: float) -> None:
        self.center_lines += [(center - 1.25 * radius * it, center + 1.25 * radius * it) for it in (1, 1j)]


@dataclass
class PartDrawing:
    """`table` has the heading, the rows and the alignment of each column."""

    views: list[PartView]
    table: tuple[str, list[list[str]], str] | None
    notes: list[str]


def limits_text(units: str, fit: str, size: float) -> str:
    decimals = shop_decimals(units) + (0 if units == "in" else 1)
    return " to ".join(f"{size + it:.{decimals}f}" for it in Catalogue(units).deviations(fit, size))


def times_text(count: int) -> str:
    return f"{count}x " if count > 1 else ""


def straight_box(section: Contour) -> tuple[complex, complex]:
    """Of the box about a flat or a key seat."""
    return box_about(point for *ends, bulge in section.edges() if not bulge for point in ends)
