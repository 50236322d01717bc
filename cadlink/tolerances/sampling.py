"""What 99 of 100 machines keep to, and the range of each requirement.

Each hole lies anywhere in its disc with even chances, and each pin and slider rests at one side of its play.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadlink.core.arrays import Points, Reals
from cadlink.kinematics.linkage import FRAME
from cadlink.kinematics.motion import move, transfer
from cadlink.mechanisms.description import STILL, lap_of, output_extremes
from cadlink.mechanisms.design import Design
from cadlink.tolerances.bound import Steps, largest_gain
from cadlink.tolerances.budget import Budget

MACHINES, STEPS, SEED = 2000, 120, 0
# The search for a worst machine starts from this many of the sampled ones, and takes this many steps.
STARTS, CLIMBS = 4, 5

# From the errors of some machines, of shape (machines, sources), to a figure of each. With a side of +1 or −1,
# the play and the remainders are not among the errors, and are taken at their worst toward that side.
Figure = Callable[[Points, int], Reals]


@dataclass(frozen=True)
class Spread:
    """`worst` and `p99` are ranges. A figure that is `one_sided` matters only for how large it gets."""

    nominal: float
    worst: tuple[float, float]
    p99: tuple[float, float]
    measure: str
    one_sided: bool


def _values(gradients: Points, errors: Points) -> Reals:
    """Shape (machines, steps)."""
    return np.asarray(
        np.ascontiguousarray(errors).view(float) @ np.ascontiguousarray(gradients).view(float).T
    )


class Sample:
    """To first order, which is as near as the bound's remainders are small."""

    def __init__(self, design: Design, budget: Budget, machines: int = MACHINES) -> None:
        self.design, self.linkage, self.budget = design, design.linkage, budget
        self.inputs = np.union1d(self.linkage.inputs(STEPS), [value for _, value in design.stations])
        self.steps = self._at(self.inputs)
        kinds = np.array([source.kind for source in self.steps.equations.sources])
        self.holes, random = kinds == "hole", np.random.default_rng(SEED)
        sizes, turns = random.random((2, machines, len(kinds)))
        ways = np.where(kinds == "guide", np.sign(turns - 0.5), np.exp(1j * math.tau * turns))
        self.errors: Points = self.steps.given * np.where(self.holes, np.sqrt(sizes), 1) * ways

    def _at(self, inputs: Reals) -> Steps:
        return Steps(self.linkage, self.budget, inputs, inputs)

    def _in_parts(self, steps: Steps, gradients: Points) -> Points:
        """A hole's error turns with its link, so its gradient is turned back."""
        turned = gradients.copy()
        for (body, _), source in steps.equations.holes.items():
            if body != FRAME:
                turned[:, source] *= steps.equations.turns[body].center.conjugate()
        return turned

    @cached_property
    def joints(self) -> dict[str, float]:
        """At 99 %, of the furthest that a machine's joint strays over the motion."""
        furthest: dict[str, Reals] = {}
        for body, joint in self.steps.equations.holes:
            x, y = (
                _values(self._in_parts(self.steps, it), self.errors)
                for it in self.steps.equations.hole(body, joint)
            )
            furthest[joint] = np.maximum(furthest.get(joint, 0.0), (x * x + y * y).max(axis=1))
        return {joint: math.sqrt(np.quantile(it, 0.99)) for joint, it in furthest.items()}

    def _band(self, steps: Steps, gains: Reals) -> Reals:
        """What the play and the remainders can add at each step."""
        return np.asarray((gains * (steps.radii - np.where(self.holes, steps.given, 0))).sum(axis=1))

    def _along(self, steps: Steps, direction: complex | None) -> Points:
        """The gradient of the output along a direction, or of its angle in degrees."""
        name = self.linkage.output.name
        if direction is None:
            return self._in_parts(steps, steps.equations.heading(name) * math.degrees(1))
        x, y = steps.equations.hole(self.linkage.bodies_on(name)[-1], name)
        return self._in_parts(steps, direction.real * x + direction.imag * y)

    def _extent(self, inputs: Reals, nominal: Reals, direction: complex | None) -> Figure:
        steps = self._at(inputs)
        gradients = self._along(steps, direction)
        band = self._band(steps, np.abs(gradients))

        def extent(errors: Points, side: int) -> Reals:
            values = nominal + _values(gradients, errors)
            return np.asarray(
                ((values + side * band).max(axis=1) - (values - side * band).min(axis=1)).clip(0)
            )

        return extent

    def _time_ratio(self, extremes: Reals) -> Figure:
        """An extreme moves by the slope that the errors add there, over its curvature."""
        linkage, step = self.linkage, 1e-3
        sides = (self._along(self._at(extremes + it * step), linkage.output.direction) for it in (1, -1))
        scale = math.degrees(1) if linkage.output.direction is None else 1.0
        curvature = transfer(move(linkage, extremes, rates=True), linkage.start)[2] * scale * linkage.rate**2
        shifts = np.asarray(-np.subtract(*sides) / (2 * step) / curvature[:, None], complex)
        cycle = abs(linkage.end - linkage.start)

        def ratio(errors: Points, side: int) -> Reals:
            share = np.diff(extremes + _values(shifts, errors))[:, 0] % cycle / cycle
            return np.asarray(np.maximum(share, 1 - share) / np.minimum(share, 1 - share))

        return ratio

    def _line(self) -> Reals:
        """The inputs over which the output traces its straight line."""
        linkage, (first, last, middle) = self.linkage, (value for _, value in self.design.stations)
        inputs = middle + np.linspace(-1, 1, 2001) * abs(last - first)
        inputs = (
            inputs
            if linkage.full_turn
            else inputs.clip(min(linkage.start, linkage.end), max(linkage.start, linkage.end))
        )
        travel, half = (
            np.abs(transfer(move(linkage, inputs), middle)[0]),
            float(self.design.quality["length"]) / 2,
        )
        ends = [
            np.interp(half, np.maximum.accumulate(travel[run]), inputs[run])
            for run in (slice(1000, None), slice(1000, None, -1))
        ]
        return np.union1d(np.linspace(ends[0], ends[1], 2 * STEPS + 1), [first, last])

    def _position_error(self) -> Figure:
        """With the design's own error, where it has one."""
        own = [(it.input, it.overshoot) for it in self.design.targets[:: 1 + len(self.design.targets) // 200]]
        inputs, misses = np.array(own or [(value, 0.0) for _, value in self.design.stations]).T
        steps, output = self._at(inputs), self.linkage.output
        x, y = (
            (self._along(steps, None), np.zeros(steps.radii.shape, complex))
            if output.direction is None
            else (self._along(steps, 1), self._along(steps, 1j))
        )
        band = self._band(steps, largest_gain(x, y))
        return lambda errors, side: (
            np.hypot(misses + _values(x, errors), _values(y, errors)) + max(side, 0) * band
        ).max(axis=1)

    def _target_error(self) -> Figure:
        """At the targets' own inputs."""
        targets = self.design.targets[:: 1 + len(self.design.targets) // 200]
        steps = self._at(inputs := np.array([it.input for it in targets]))
        misses = move(self.linkage, inputs).at(self.linkage.output.name) - np.array(
            [it.point for it in targets]
        )
        x, y = self._along(steps, 1), self._along(steps, 1j)
        band = self._band(steps, largest_gain(x, y))
        return lambda errors, side: (
            np.abs(misses + _values(x, errors) + 1j * _values(y, errors)) + max(side, 0) * band
        ).max(axis=1)

    def _figures(self) -> Iterator[tuple[str, Figure, str, bool]]:
        linkage, quality, direction = self.linkage, self.design.quality, self.linkage.output.direction
        measure = "angle" if direction is None else "length"
        if "deviation" in quality and direction:
            inputs = self._line()
            heights = (move(linkage, inputs).at(linkage.output.name) / direction).imag
            yield "deviation", self._extent(inputs, heights, 1j * direction), measure, True
            return
        if self.design.targets and direction:
            yield "max_error", self._target_error(), measure, True
            return
        if self.design.requirements.keys() & {"poses", "output_angles"}:
            yield "position_error", self._position_error(), measure, True
        extremes = np.array(output_extremes(linkage))
        inputs = np.union1d(self.inputs, extremes)
        outputs = transfer(move(linkage, inputs), linkage.start)[0]
        if lap_of(linkage) or not np.ptp(outputs) > STILL * (360 if direction is None else linkage.size):
            return
        name = "output_angle" if direction is None else "stroke"
        yield name, self._extent(inputs, outputs, direction), measure, False
        if linkage.full_turn:
            yield "time_ratio", self._time_ratio(extremes), "ratio", False

    def _worst(self, figure: Figure, side: int, with_play: bool) -> float:
        """From the worst samples, each error goes to the edge of its disc toward which the figure grows."""
        radii = self.steps.given if with_play else np.where(self.holes, self.steps.given, 0)
        errors = np.where(radii > 0, self.errors, 0)
        errors = errors[np.argsort(side * figure(errors, side))[-STARTS:]]
        nudges = (
            1e-3 * radii.max(initial=1e-9) * np.concatenate([np.eye(len(radii)), 1j * np.eye(len(radii))])
        )
        found = [side * figure(np.zeros_like(errors[:1]), side)[0]]
        for _ in range(CLIMBS):
            values = side * figure(errors, side)
            found.append(values.max())
            slopes = (
                side
                * figure((errors[:, None] + nudges).reshape(-1, len(radii)), side).reshape(len(errors), 2, -1)
                - values[:, None, None]
            )
            errors = radii * np.exp(1j * np.angle(slopes[:, 0] + 1j * slopes[:, 1]))
        return float(side * max(found))

    @cached_property
    def requirements(self) -> dict[str, Spread]:
        found = {}
        for name, figure, measure, one_sided in self._figures():
            values = figure(self.errors, 0)
            low, high = np.quantile(values, [0, 0.99] if one_sided else [0.005, 0.995]).tolist()
            least, most = (self._worst(figure, side, with_play=measure == "ratio") for side in (-1, 1))
            nominal = float(figure(np.zeros_like(self.errors[:1]), 0)[0])
            nominal = nominal if nominal > 1e-9 * (self.linkage.size if measure == "length" else 1) else 0.0
            worst = min(least, float(values.min())), max(most, float(values.max()))
            found[name] = Spread(nominal, worst, (low, high), measure, one_sided)
        return found
