"""Path data as strokes of lines, arcs and Bézier curves, which keep their kind under any transform."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from svgelements import Point, SVGLexicalParser

from cadlink.core.arrays import Points

Pair = tuple[float, float]
_SHARES = np.linspace(0, 1, 17)[1:]
_BERNSTEIN = np.stack([math.comb(3, k) * _SHARES**k * (1 - _SHARES) ** (3 - k) for k in range(4)], axis=1)


def placed(point: complex, matrix: Any) -> complex:
    x, y = point.real, point.imag
    return complex(matrix.a * x + matrix.c * y + matrix.e, matrix.b * x + matrix.d * y + matrix.f)


@dataclass(frozen=True)
class Piece:
    """A line has two points and a cubic curve four. An arc has three: its ends, and between them the
    point where their tangents meet. It is a circle's arc of `sweep` radians, or the affine image of one.
    """

    points: tuple[complex, ...]
    sweep: float = 0.0

    def transformed(self, matrix: Any) -> "Piece":
        return Piece(tuple(placed(point, matrix) for point in self.points), self.sweep)

    @property
    def weight(self) -> float:
        """Of an arc's middle point, in the rational quadratic curve that it is."""
        return math.cos(self.sweep / 2)

    @property
    def bulge(self) -> float | None:
        """None unless it is a line or a circle's arc."""
        if len(self.points) != 3:
            return 0.0 if len(self.points) == 2 else None
        start, corner, end = self.points
        rise = (end - start) * 0.5j * math.tan(self.sweep / 2)
        for hand in (1, -1):
            if abs((start + end) / 2 - hand * rise - corner) <= 1e-9 * abs(end - start) + 1e-13 * abs(end):
                return hand * math.tan(self.sweep / 4)
        return None

    def samples(self) -> Points:
        """A rough path, without the start."""
        if len(self.points) == 2:
            return np.array(self.points[1:])
        if len(self.points) == 4:
            return np.asarray(_BERNSTEIN @ np.array(self.points))
        shares = np.stack([(1 - _SHARES) ** 2, 2 * self.weight * _SHARES * (1 - _SHARES), _SHARES**2], axis=1)
        return np.asarray(shares @ np.array(self.points) / shares.sum(axis=1))


Subpath = list[Piece]


def subpaths_of(data: str) -> list[Subpath]:
    """Raises ValueError or TypeError on faulty data, of which a browser would draw the sound start."""
    pen, parser = _Pen(), SVGLexicalParser()
    parser.parse(pen, data)
    if parser.pos < len(data) or data.strip()[:1] not in "Mm":
        raise ValueError(data[parser.pos :][:20])
    return [subpath for subpath in pen.subpaths if subpath]


class _Pen:
    """Takes the calls of svgelements' parser. Its own Path mirrors the control point of a curve of another
    degree, and makes a whole turn of a very flat arc.
    """

    def __init__(self) -> None:
        self.subpaths: list[Subpath] = [[]]
        self._first = self._at = 0j
        # The degree and the last control point of the curve just drawn.
        self._handle = 0, 0j

    @property
    def current_point(self) -> Any:
        return Point(self._at.real, self._at.imag)

    def start(self) -> None:
        pass

    def _draw(self, *points: complex, sweep: float = 0.0) -> None:
        if any(point != self._at for point in points):
            self.subpaths[-1].append(Piece((self._at, *points), sweep))
        self._at, self._handle = points[-1], (0, 0j)

    def _mirrored(self, degree: int) -> Pair:
        point = 2 * self._at - self._handle[1] if self._handle[0] == degree else self._at
        return point.real, point.imag

    def move(self, to: Pair, relative: bool) -> None:
        self._first = self._at = complex(*to)
        self._handle = 0, 0j
        self.subpaths.append([])

    def closed(self, relative: bool) -> None:
        self._draw(self._first)
        self.subpaths.append([])

    def line(self, to: Pair, relative: bool) -> None:
        self._draw(complex(*to))

    def horizontal(self, x: float, relative: bool) -> None:
        self._draw(self._at + x if relative else complex(x, self._at.imag))

    def vertical(self, y: float, relative: bool) -> None:
        self._draw(self._at + 1j * y if relative else complex(self._at.real, y))

    def quad(self, control: Pair, to: Pair, relative: bool) -> None:
        middle, end = complex(*control), complex(*to)
        self._draw(self._at + (middle - self._at) * 2 / 3, end + (middle - end) * 2 / 3, end)
        self._handle = 2, middle

    def smooth_quad(self, to: Pair, relative: bool) -> None:
        self.quad(self._mirrored(2), to, relative)

    def cubic(self, first: Pair, second: Pair, to: Pair, relative: bool) -> None:
        self._draw(complex(*first), complex(*second), complex(*to))
        self._handle = 3, complex(*second)

    def smooth_cubic(self, second: Pair, to: Pair, relative: bool) -> None:
        self.cubic(self._mirrored(3), second, to, relative)

    def arc(
        self, rx: float, ry: float, degrees: float, large: bool, positive: bool, to: Pair, relative: bool
    ) -> None:
        start, end = self._at, complex(*to)
        if not rx or not ry or start == end:
            self._draw(end)
            return
        # Worked out where the ellipse is the unit circle. Radii too small for the chord grow.
        axis = cmath.rect(1, math.radians(degrees))
        half = (end - start) / 2 / axis
        half = complex(half.real / abs(rx), half.imag / abs(ry))
        growth = abs(half) if abs(half) > 1 - 1e-14 else 1.0
        angle = 2 * math.asin(abs(half) / growth)
        sweep, hand = math.tau - angle if large else angle, 1 if positive else -1
        spoke = half / abs(half) * -1j * hand * cmath.rect(1, -hand * sweep / 2)
        count = math.ceil(sweep / (math.pi / 2) - 1e-9) or 1
        step = sweep / count

        def point(steps: float, radius: float) -> complex:
            way = growth * spoke * (cmath.rect(radius, hand * steps * step) - 1)
            return start + axis * complex(way.real * abs(rx), way.imag * abs(ry))

        for index in range(1, count + 1):
            corner = point(index - 0.5, 1 / math.cos(step / 2))
            self._draw(corner, end if index == count else point(index, 1), sweep=step)
