"""The constraints of a made machine, to first order about the nominal one. docs/tolerances.md derives them.

The unknowns are each body's shift and turn. Every *source* of error is a vector within a disc, or a number within a
range. All that the first order leaves out is given back as a wider disc or range.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cadlink.core.arrays import Points, Reals
from cadlink.kinematics.groups.drivers import CylinderDriver, Motor, TurningDriver
from cadlink.kinematics.jets import Ball
from cadlink.kinematics.linkage import FRAME, Linkage
from cadlink.kinematics.motion import UNBOUNDED, enclose
from cadlink.tolerances.budget import Budget

# From bounds on each body's shift and turn, of shape (steps, bodies), to a bound on a remainder.
Remainder = Callable[[Reals, Reals], Reals]


@dataclass(frozen=True)
class Source:
    """`kind` is "hole", "play" or "guide", or "rest" for what a constraint's first order leaves out."""

    kind: str
    name: str
    radius: float
    remainder: Remainder | None = None


class Equations:
    """Over the steps from `starts` to `ends`, which may have no length. Angles are in radians."""

    def __init__(self, linkage: Linkage, budget: Budget, starts: Reals, ends: Reals) -> None:
        self.linkage, self.budget, self.count = linkage, budget, len(starts)
        self.reach = np.abs(ends - starts) / 2
        self.bodies = {name: index for index, name in enumerate(linkage.bodies)}
        self.middles = {name: complex(np.mean([*it.joints.values()])) for name, it in linkage.bodies.items()}
        with np.errstate(**UNBOUNDED):
            self.motion = enclose(linkage, starts, ends)
            self.turns: dict[str, Ball] = {
                name: self._tight(self.motion.poses[name].rotation.value) for name in self.bodies
            }
            self.sources: list[Source] = []
            self.holes = {key: self._hole(*key) for key in budget.holes}
            # Each row is a list of columns and their factors. Sources have two columns each, after the unknowns.
            self.rows: list[list[tuple[int, Reals]]] = []
            self._constraints()
            self.gradients = self._solved()

    def _tight(self, ball: Ball) -> Ball:
        """A step of no length has no spread, though its formulas may be 0/0."""
        return Ball(ball.center, np.where(self.reach > 0, np.fmin(ball.radius, np.inf), 0.0))

    def _source(self, kind: str, name: str, radius: float, remainder: Remainder | None = None) -> int:
        self.sources.append(Source(kind, name, radius, remainder))
        return len(self.sources) - 1

    def swing(
        self, body: str, local: complex | Points, turn: Reals, steps: np.ndarray | slice = slice(None)
    ) -> Reals:
        """What the first order leaves out of a point's move, as the body turns by up to `turn`."""
        return np.asarray(
            np.abs(local - self.middles[body]) * turn * (turn / 2 + self.turns[body].radius[steps])
        )

    def _hole(self, body: str, joint: str) -> int:
        name, radius = f"hole {joint} of the {body or 'frame'}", self.budget.holes[body, joint]
        if body == FRAME:
            return self._source("hole", name, radius)
        local, index = self.linkage.bodies[body].joints[joint], self.bodies[body]
        return self._source("hole", name, radius, lambda _, turns: self.swing(body, local, turns[:, index]))

    def _column(self, source: int) -> int:
        return 3 * len(self.bodies) + 2 * source

    def _moves(self, body: str, joint: str) -> list[tuple[int, Points]]:
        """A hole's move, as complex factors by column."""
        one, first = np.ones(self.count, complex), self._column(self.holes[body, joint])
        terms = [(first, one), (first + 1, 1j * one)]
        if body == FRAME:
            return terms
        arm = self.turns[body].center * (self.linkage.bodies[body].joints[joint] - self.middles[body])
        return [
            *terms,
            *zip(
                range(3 * self.bodies[body], 3 * self.bodies[body] + 3),
                (one, 1j * one, 1j * arm),
                strict=True,
            ),
        ]

    def _between(
        self, start: tuple[str, str], end: tuple[str, str], way: Points | complex
    ) -> list[tuple[int, Reals]]:
        """Of the move of one hole from another, the part along `way` times its length."""
        terms = [*self._moves(*end), *((column, -factor) for column, factor in self._moves(*start))]
        return [(column, (factor * np.conjugate(way)).real) for column, factor in terms]

    def _reach(self, hole: tuple[str, str], shifts: Reals, turns: Reals) -> Reals:
        """A bound on a hole's move."""
        (body, joint), own = hole, self.budget.holes[hole]
        if body == FRAME:
            return np.full(self.count, own)
        arm = abs(self.linkage.bodies[body].joints[joint] - self.middles[body])
        return np.asarray(shifts[:, self.bodies[body]] + arm * turns[:, self.bodies[body]] + own)

    def _add(self, terms: list[tuple[int, Reals]], source: int | None = None, axis: int = 0) -> None:
        self.rows.append(
            terms if source is None else [*terms, (self._column(source) + axis, -np.ones(self.count))]
        )

    def _turn(self, body: str, factor: float = 1.0) -> list[tuple[int, Reals]]:
        return (
            []
            if body == FRAME
            else [(3 * self.bodies[body] + 2, np.full(self.count, factor * self.linkage.size))]
        )

    def _constraints(self) -> None:
        linkage = self.linkage
        placed = [body for group in (linkage.driver, *linkage.groups) for body in group.links]
        for joint in linkage.pins:
            # The pin is fast in the frame, or else in the link nearest the driver.
            first, *others = (
                [FRAME] if joint in linkage.fixed else [],
                *sorted(linkage.bodies_on(joint), key=placed.index),
            )
            holders = [*first, *others]
            for other in holders[1:]:
                name = f"play at {joint}" + (f" in the {other}" if len(holders) > 2 else "")
                play = self._source("play", name, self.budget.play[joint] / 2)
                for axis, way in enumerate((1, 1j)):
                    self._add(self._between((holders[0], joint), (other, joint), way), play, axis)
        for name in linkage.guides:
            self._slide(name, FRAME)
        for name, channel in linkage.channels.items():
            self._slide(name, channel.rod)
        for cylinder in linkage.cylinders.values():
            self._slide(cylinder.rod, cylinder.barrel)
        for body, slider in linkage.welds.items():
            self._add(self._turn(body) + self._turn(slider, -1))
        for body, gear in linkage.gears.items():
            self._headings({body: 1, gear.mate: -gear.ratio})
        self._driver()

    def _slide(self, body: str, carrier: str) -> None:
        """The body keeps its direction to the carrier, and its middle stays on a line of it."""
        way, own = self.turns[body], self.bodies[body]
        self._add(self._turn(body) + self._turn(carrier, -1))
        across = [(3 * own, -way.center.imag), (3 * own + 1, way.center.real)]
        name, radius = f"play in the guide of the {body}", self.budget.play.get(body, 0.0) / 2
        if carrier == FRAME:
            self._add(across, self._source("guide", name, radius))
            return
        other, poses = self.bodies[carrier], self.motion.poses
        span = self._tight(
            (
                (poses[body].origin - poses[carrier].point(self.middles[carrier]))
                * poses[body].rotation.conjugate()
            ).value
        )
        across += [
            (3 * other, way.center.imag),
            (3 * other + 1, -way.center.real),
            (3 * other + 2, -span.center.real),
        ]

        def remainder(shifts: Reals, turns: Reals) -> Reals:
            shift, turn = shifts[:, own] + shifts[:, other], turns[:, other]
            return np.asarray(shift * (turn + way.radius) + turn * (span.radius + span.bound * turn / 2))

        self._add(across, self._source("guide", name, radius, remainder))

    def line_of(self, body: str) -> tuple[tuple[str, str], tuple[str, str], float]:
        """A body's first two holes, and their distance."""
        first, second, *_ = self.linkage.bodies[body].joints
        return (body, first), (body, second), abs(self.linkage.bodies[body].span(first, second))

    def _headings(self, factors: dict[str, float]) -> None:
        """The angles of the lines between the bodies' first two holes, times these, add up to what they should."""
        terms, size = [], self.linkage.size
        for body, factor in factors.items():
            first, second, length = self.line_of(body)
            terms += self._between(first, second, 1j * self.turns[body].center * factor * size / length)

        def remainder(shifts: Reals, turns: Reals) -> Reals:
            total = np.zeros(self.count)
            for body, factor in factors.items():
                first, second, length = self.line_of(body)
                share = (self._reach(first, shifts, turns) + self._reach(second, shifts, turns)) / length
                # A line that keeps its direction has no move across it at all.
                bend = 0.0 if len(factors) == 1 else np.where(share < 0.5, share, np.inf)
                total += abs(factor) * size * share * (bend + self.turns[body].radius)
            return total

        self._add(terms, self._source("rest", "", 0.0, remainder))

    def _driver(self) -> None:
        driver, linkage = self.linkage.driver, self.linkage
        if isinstance(driver, TurningDriver):
            self._headings({driver.body: 1})
        elif isinstance(driver, Motor):
            self._headings({driver.body: 1, driver.housing: -1})
        elif isinstance(driver, CylinderDriver):
            foot, head = zip(
                (driver.cylinder.barrel, driver.cylinder.rod), driver.cylinder.joints, strict=True
            )
            way, length = self.turns[driver.cylinder.rod], self.motion.inputs - self.reach

            def remainder(shifts: Reals, turns: Reals) -> Reals:
                move = self._reach(foot, shifts, turns) + self._reach(head, shifts, turns)
                return np.asarray(move * (move / (2 * length) + way.radius))

            self._add(self._between(foot, head, way.center), self._source("rest", "", 0.0, remainder))
        else:
            direction = linkage.guides[driver.body].direction
            moves = self._moves(driver.body, driver.joints[0])
            self._add([(column, (factor * direction.conjugate()).real) for column, factor in moves])

    def _solved(self) -> Points:
        """Shape (steps, unknowns, sources): an unknown is the sum of Re(conj(gradient) × source)."""
        unknowns = 3 * len(self.bodies)
        matrix = np.zeros((self.count, len(self.rows), unknowns + 2 * len(self.sources)))
        for row, terms in enumerate(self.rows):
            for column, factor in terms:
                matrix[:, row, column] += factor
        scales = np.tile([1, 1, 1 / self.linkage.size], len(self.bodies))
        left, right = np.nan_to_num(matrix[..., :unknowns] * scales), matrix[..., unknowns:]
        # A machine with constraints to spare meets them all if it can be assembled, and so any mix of them.
        if len(self.rows) > unknowns:
            left, right = left.swapaxes(1, 2) @ left, left.swapaxes(1, 2) @ right
        dead = np.linalg.slogdet(left)[0] == 0
        left[dead] = np.eye(unknowns)
        found = -scales[:, None] * np.linalg.solve(left, right)
        found[dead] = np.nan
        return np.ascontiguousarray(found).view(complex)

    def point(
        self, body: str, local: complex | Points, steps: np.ndarray | slice = slice(None)
    ) -> tuple[Points, Points]:
        """The gradients of the x and the y of a body's point. `local` is one point, or one for each step."""
        x, y, turn = np.moveaxis(
            self.gradients[:, 3 * self.bodies[body] : 3 * self.bodies[body] + 3][steps], 1, 0
        )
        arm = (self.turns[body].center[steps] * (local - self.middles[body]))[:, None]
        return x - arm.imag * turn, y + arm.real * turn

    def hole(self, body: str, joint: str) -> tuple[Points, Points]:
        if body == FRAME:
            x, y = np.zeros((2, self.count, len(self.sources)), complex)
        else:
            x, y = self.point(body, self.linkage.bodies[body].joints[joint])
        x[:, self.holes[body, joint]] += 1
        y[:, self.holes[body, joint]] += 1j
        return x, y

    def heading(self, body: str) -> Points:
        """The gradient of the angle of the line between a body's first two holes, or of a block."""
        if len(self.linkage.bodies[body].joints) < 2:
            return self.gradients[:, 3 * self.bodies[body] + 2]
        first, second, length = self.line_of(body)
        x, y = np.subtract(self.hole(*second), self.hole(*first))
        way = self.turns[body].center[:, None]
        return np.asarray((way.real * y - way.imag * x) / length)
