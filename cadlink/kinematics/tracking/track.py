"""A followed branch as piecewise polynomials, exact to rounding. They give poses, rates and balls alike.

A pose varies as the square root of the distance to a lock. So the polynomials' variable is not the input t, but
√(t − low) − √(high − t), with a term for each end that locks; in that, the motion is smooth up to its ends.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from cadlink.core.arrays import Points, Reals
from cadlink.kinematics import jets
from cadlink.kinematics.jets import Ball, Jet, Plain
from cadlink.kinematics.tracking.constraints import Constraints, solved
from cadlink.kinematics.tracking.continuation import LostError

NODES = 16
# Of a piece's last coefficients. Beside a singular pose, rounding keeps them above the first.
EXACT, GOOD_ENOUGH = 1e-13, 1e-9
MOST_PIECES = 1000
_NODES = -np.cos((np.arange(NODES) + 0.5) * math.pi / NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, NODES - 1))


@dataclass(frozen=True)
class Stretch:
    """From the input, scaled as in a state, to the polynomials' variable. An end is None where it does not lock."""

    low: float | None
    high: float | None

    def of(self, inputs: Jet) -> Jet:
        rising = None if self.low is None else (inputs - self.low).sqrt()
        falling = None if self.high is None else (inputs * -1.0 + self.high).sqrt() * -1.0
        return rising + falling if rising and falling else rising or falling or inputs

    def values(self, inputs: Reals) -> Reals:
        return np.asarray(self.of(Plain(inputs)).value)

    def inputs(self, values: Reals) -> Reals:
        if self.low is not None and self.high is not None:
            return np.asarray(
                (self.low + self.high + values * np.sqrt(2 * (self.high - self.low) - values**2)) / 2
            )
        if self.low is not None:
            return self.low + values**2
        return values if self.high is None else self.high - values**2


@dataclass(frozen=True, eq=False)
class Track:
    """`coefficients` has the shape (pieces, NODES, quantities), in Chebyshev's basis between two `breaks`."""

    stretch: Stretch
    breaks: Reals
    coefficients: Points
    # The first input and the length of the cycle, if the track repeats.
    cycle: tuple[float, float] | None

    @cached_property
    def _derivatives(self) -> Points:
        """Shape (pieces, NODES, 4, quantities): the coefficients of the derivatives of order 0 to 3."""
        found = np.zeros((len(self.coefficients), NODES, 4, self.coefficients.shape[2]), complex)
        for order in range(4):
            scale = (2 / np.diff(self.breaks))[:, None, None] ** order
            found[:, : NODES - order, order] = chebyshev.chebder(self.coefficients, order, axis=1) * scale
        return found

    @cached_property
    def _jerks(self) -> Reals:
        """At [i, j]: a bound on the third derivative of every quantity, over the pieces i to j."""
        own = np.abs(self._derivatives[:, :, 3]).sum(axis=1).max(axis=1)
        return np.maximum.accumulate(np.triu(np.broadcast_to(own, (len(own), len(own)))), axis=1)

    def _pieces(self, values: Reals) -> np.ndarray:
        return np.searchsorted(self.breaks[1:-1], values)

    def _evaluated(self, values: Reals, orders: int) -> Points:
        """Shape (orders, quantities, n)."""
        pieces = self._pieces(values)
        order = np.argsort(pieces, kind="stable")
        pieces, values = pieces[order], values[order]
        low, high = self.breaks[pieces], self.breaks[pieces + 1]
        basis = chebyshev.chebvander(((2 * values - low - high) / (high - low)).clip(-1, 1), NODES - 1)
        factors = self._derivatives[:, :, :orders].reshape(len(self.coefficients), NODES, -1).view(float)
        found = np.empty((len(values), factors.shape[2]))
        for first, last in itertools.pairwise([*np.flatnonzero(np.diff(pieces, prepend=-1)), len(values)]):
            found[order[first:last]] = basis[first:last] @ factors[pieces[first]]
        return np.ascontiguousarray(found.view(complex).T).reshape(
            orders, self.coefficients.shape[2], len(values)
        )

    def wrapped(self, inputs: Reals) -> Reals:
        return inputs if self.cycle is None else self.cycle[0] + (inputs - self.cycle[0]) % self.cycle[1]

    def at(self, inputs: Reals, scale: float, reach: Reals | None, rates: bool) -> list[Jet]:
        """Each quantity. Derivatives and `reach` count in the engine's units, of which `scale` makes the inputs."""
        inputs = self.wrapped(inputs)
        if not rates:
            return [Plain(it) for it in self._evaluated(self.stretch.values(inputs), 1)[0]]
        inner = self.stretch.of(jets.travel(inputs / scale, reach) * scale)
        outer: Any = self._evaluated(self.stretch.values(inputs), 3).swapaxes(0, 1)
        if reach is not None:
            outer = [self._balls(it, inner.value) for it in outer]
        squared = inner.first * inner.first
        return [Jet(f, f1 * inner.first, f2 * squared + f1 * inner.second, reach) for f, f1, f2 in outer]

    def _balls(self, derivatives: Points, variable: Ball) -> tuple[Ball, Ball, Ball]:
        value, first, second = derivatives
        low, high = variable.center - variable.radius, variable.center + variable.radius
        jerks = self._jerks[self._pieces(low), self._pieces(high)]
        if self.cycle:
            jerks = np.where((low < self.breaks[0]) | (high > self.breaks[-1]), self._jerks[0, -1], jerks)
        bend = Ball(second, jerks * variable.radius)
        slope = Ball(first, bend.bound * variable.radius)
        return Ball(value, slope.bound * variable.radius), slope, bend


def fitted(
    constraints: Constraints, states: Reals, stretch: Stretch, breaks: Reals, names: list[str]
) -> tuple[Reals, Points]:
    """Breaks and coefficients for the variables `names`, from the states of a path in the order of their inputs.

    Each piece is halved until its last coefficients vanish, which shows that it meets the true motion.
    """
    columns, known = [constraints.names.index(name) for name in names], stretch.values(states[:, -1])
    starts, ends, earlier = breaks[:-1], breaks[1:], np.full(len(breaks) - 1, np.inf)
    done: list[tuple[float, Points]] = []
    while len(starts):
        values = (starts + ends)[:, None] / 2 + (ends - starts)[:, None] / 2 * _NODES
        nodes = np.stack([np.interp(values, known, column) for column in states.T], axis=-1)
        nodes[..., -1] = stretch.inputs(values)
        for _ in range(12):
            change = solved(constraints.jacobian(nodes)[..., :-1], constraints.residuals(nodes)[..., None])[
                ..., 0
            ]
            nodes[..., :-1] -= change
            if np.abs(change).max() < 1e-10:
                break
        coefficients = _TO_COEFFICIENTS @ constraints.variables(nodes)[..., columns]
        tails = np.nan_to_num(np.abs(coefficients[:, -2:]).max(axis=(1, 2)), nan=np.inf)
        good = (tails < EXACT) | ((tails < GOOD_ENOUGH) & (tails > earlier / 100))
        done += zip(starts[good].tolist(), coefficients[good], strict=True)
        if (
            len(done) + 2 * np.count_nonzero(~good) > MOST_PIECES
            or (ends - starts)[~good].min(initial=1) < 1e-9
        ):
            raise LostError(nodes[tails.argmax(), 0])
        middles = (starts + ends)[~good] / 2
        starts, ends, earlier = (
            np.append(starts[~good], middles),
            np.append(middles, ends[~good]),
            np.tile(tails[~good], 2),
        )
    done.sort(key=lambda piece: piece[0])
    return np.array([*(start for start, _ in done), breaks[-1]]), np.array([it for _, it in done])
