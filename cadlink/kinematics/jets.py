"""Numbers that carry their first two derivatives, and numbers that enclose a whole range.

The engine's formulas are written once, on jets. On arrays they give poses with exact derivatives.
On balls they give bounds that hold between samples, which is what the space check rests on.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from cadlink.core.arrays import Flags, Reals


# Neither class is ever changed, but freezing them would slow every operation.
@dataclass(slots=True)
class Ball:
    """All numbers within `radius` of `center`. Each operation's center is its result on the centers."""

    center: Any
    radius: Any

    # Makes NumPy hand `array * ball` to the ball.
    __array_ufunc__ = None

    @property
    def bound(self) -> Any:
        return np.abs(self.center) + self.radius

    @property
    def real(self) -> Ball:
        return Ball(self.center.real, self.radius)

    @property
    def imag(self) -> Ball:
        return Ball(self.center.imag, self.radius)

    def conjugate(self) -> Ball:
        return Ball(self.center.conjugate(), self.radius)

    def __add__(self, other: Any) -> Ball:
        if isinstance(other, Ball):
            return Ball(self.center + other.center, self.radius + other.radius)
        return Ball(self.center + other, self.radius)

    def __sub__(self, other: Any) -> Ball:
        if isinstance(other, Ball):
            return Ball(self.center - other.center, self.radius + other.radius)
        return Ball(self.center - other, self.radius)

    def __rsub__(self, other: Any) -> Ball:
        return Ball(other - self.center, self.radius)

    def __mul__(self, other: Any) -> Ball:
        if isinstance(other, Ball):
            spread = self.bound * other.radius + np.abs(other.center) * self.radius
            return Ball(self.center * other.center, spread)
        return Ball(self.center * other, self.radius * abs(other))

    __radd__ = __add__
    __rmul__ = __mul__

    def sqrt(self) -> Ball:
        center = np.maximum(self.center, 0)
        root = np.sqrt(center)
        below = root - np.sqrt(np.maximum(center - self.radius, 0))
        return Ball(root, np.maximum(below, np.sqrt(center + self.radius) - root))

    def reciprocal(self) -> Ball:
        size = np.abs(self.center)
        return Ball(1 / self.center, self.radius / (size * np.maximum(size - self.radius, 0)))


@dataclass(slots=True)
class Jet:
    """A function of the driver's position, with its first and second derivative.

    The parts are constants, arrays or balls. Balls cover `reach` to either side of their center.
    """

    value: Any
    first: Any = 0.0
    second: Any = 0.0
    reach: Any = None

    @property
    def real(self) -> Jet:
        return Jet(self.value.real, self.first.real, self.second.real, self.reach)

    @property
    def imag(self) -> Jet:
        return Jet(self.value.imag, self.first.imag, self.second.imag, self.reach)

    def conjugate(self) -> Jet:
        return Jet(self.value.conjugate(), self.first.conjugate(), self.second.conjugate(), self.reach)

    def __add__(self, other: Jet | complex) -> Jet:
        if not isinstance(other, Jet):
            return self if _is(other, 0) else Jet(self.value + other, self.first, self.second, self.reach)
        reach = other.reach if self.reach is None else self.reach
        return Jet(self.value + other.value, self.first + other.first, self.second + other.second, reach)

    def __sub__(self, other: Jet | complex) -> Jet:
        if not isinstance(other, Jet):
            return self + -other
        reach = other.reach if self.reach is None else self.reach
        return Jet(self.value - other.value, self.first - other.first, self.second - other.second, reach)

    def __mul__(self, other: Jet | complex) -> Jet:
        if _is(other, 1):
            return self
        if not isinstance(other, Jet):
            return Jet(self.value * other, self.first * other, self.second * other, self.reach)
        return Jet(
            self.value * other.value,
            self.first * other.value + self.value * other.first,
            self.second * other.value + self.first * other.first * 2.0 + self.value * other.second,
            other.reach if self.reach is None else self.reach,
        )

    def squared_length(self) -> Jet:
        return (self * self.conjugate()).real._narrowed()

    def rest_of_square(self, length: float) -> Jet:
        """length² − self², as a product, which keeps its digits where the two are near."""
        twice = self.value * -2.0
        second = self.second * twice + self.first * self.first * -2.0
        return Jet((length - self.value) * (self.value + length), self.first * twice, second, self.reach)

    def sqrt(self) -> Jet:
        """The root of a real jet. Rounding below zero counts as zero."""
        inner = self._narrowed()
        root = inner.value.sqrt() if isinstance(inner.value, Ball) else np.sqrt(np.maximum(inner.value, 0))
        half_inverse = _reciprocal(root) * 0.5
        first = inner.first * half_inverse
        return Jet(root, first, (inner.second + first * first * -2.0) * half_inverse, self.reach)

    def reciprocal(self) -> Jet:
        inverse = _reciprocal(self.value)
        slope = inverse * inverse * -1.0
        second = (self.second + self.first * self.first * inverse * -2.0) * slope
        return Jet(inverse, self.first * slope, second, self.reach)

    def _narrowed(self) -> Jet:
        """By the mean value theorem, a ball is no wider than its derivative allows."""
        if not isinstance(self.second, Ball):
            return self
        first = Ball(self.first.center, np.fmin(self.first.radius, self.second.bound * self.reach))
        value = Ball(self.value.center, np.fmin(self.value.radius, first.bound * self.reach))
        return Jet(value, first, self.second, self.reach)


class Plain(Jet):
    """A jet without its derivatives, for work that needs poses alone."""

    __slots__ = ()

    @property
    def real(self) -> Jet:
        return Plain(self.value.real)

    @property
    def imag(self) -> Jet:
        return Plain(self.value.imag)

    def conjugate(self) -> Jet:
        return Plain(self.value.conjugate())

    def __add__(self, other: Jet | complex) -> Jet:
        return Plain(self.value + (other.value if isinstance(other, Jet) else other))

    def __sub__(self, other: Jet | complex) -> Jet:
        return Plain(self.value - (other.value if isinstance(other, Jet) else other))

    def __mul__(self, other: Jet | complex) -> Jet:
        return Plain(self.value * (other.value if isinstance(other, Jet) else other))

    def rest_of_square(self, length: float) -> Jet:
        return Plain((length - self.value) * (self.value + length))

    def sqrt(self) -> Jet:
        return Plain(np.sqrt(np.maximum(self.value, 0)))

    def reciprocal(self) -> Jet:
        return Plain(_reciprocal(self.value))


def _is(number: object, constant: int) -> bool:
    """Most pivots lie at 0 and most guides along 1, which needs no arithmetic."""
    return isinstance(number, (int, float, complex)) and number == constant


def _reciprocal(number: Any) -> Any:
    return number.reciprocal() if isinstance(number, Ball) else np.divide(1.0, number)


def rotation(radians: Reals, reach: Reals | None) -> Jet:
    """exp(i·angle), at each angle or within `reach` of it."""
    unit = np.empty(len(radians), complex)
    np.cos(radians, out=unit.real)
    np.sin(radians, out=unit.imag)
    value = unit if reach is None else Ball(unit, reach)
    return Jet(value, value * 1j, value * -1.0, reach)


def travel(distance: Reals, reach: Reals | None) -> Jet:
    """The distance itself, at each value or within `reach` of it."""
    zero = np.zeros_like(distance)
    if reach is None:
        return Jet(distance, zero + 1, zero)
    return Jet(Ball(distance, reach), Ball(zero + 1, zero), Ball(zero, zero), reach)


def where(chosen: Flags, one: Jet, other: Jet) -> Jet:
    """Both are of one kind: plain, of arrays, or of balls."""

    def pick(first: Any, second: Any) -> Any:
        if isinstance(first, Ball):
            return Ball(
                np.where(chosen, first.center, second.center), np.where(chosen, first.radius, second.radius)
            )
        return np.where(chosen, first, second)

    if isinstance(other, Plain):
        return Plain(pick(one.value, other.value))
    return Jet(
        pick(one.value, other.value),
        pick(one.first, other.first),
        pick(one.second, other.second),
        other.reach,
    )
