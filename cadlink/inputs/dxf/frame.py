"""Between the file's coordinates, which the CAD program shows, and the region's."""

from collections.abc import Sequence
from dataclasses import dataclass

from ezdxf.math import Matrix44

from cadlink.core.units import fixed_text, number_text

# Where the file's x, y and z go. Depth runs along the cross product of a plane's axes.
PLANES = {
    "XY": ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    "XZ": ((1, 0, 0), (0, 0, -1), (0, 1, 0)),
    "YZ": ((0, 0, 1), (1, 0, 0), (0, 1, 0)),
}


@dataclass(frozen=True)
class Frame:
    """A point p of the file becomes (p − origin) × factor, in `units`."""

    origin: complex
    factor: float
    units: str
    # Of a place in the file.
    decimals: int = 3

    def matrix(self, plane: str) -> Matrix44:
        shift = Matrix44.translate(-self.origin.real, -self.origin.imag, 0)
        turn = Matrix44([value for row in PLANES[plane] for value in (*row, 0)] + [0, 0, 0, 1])
        return turn @ shift @ Matrix44.scale(self.factor)

    def from_file(self, point: complex) -> complex:
        return (point - self.origin) * self.factor

    def in_file(self, point: complex) -> complex:
        return point / self.factor + self.origin

    def place(self, point: complex) -> str:
        at = self.in_file(point)
        return f"({fixed_text(at.real, self.decimals)}, {fixed_text(at.imag, self.decimals)})"

    def places(self, points: Sequence[complex]) -> str:
        return self.place(points[0]) + (f" and {len(points) - 1} more" if len(points) > 1 else "")

    def gap(self, start: complex, end: complex) -> str:
        width = number_text(abs(end - start), 3)
        return f"a gap of {width} {self.units} from {self.place(start)} to {self.place(end)}"

    def size(self, span: complex, digits: int = 5) -> str:
        return f"{number_text(span.real, digits)} × {number_text(span.imag, digits)} {self.units}"
