"""How far any machine that can be made strays from the nominal one, over the whole motion."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadlink.core.arrays import Points, Reals
from cadlink.kinematics.linkage import FRAME, Linkage
from cadlink.kinematics.motion import UNBOUNDED
from cadlink.tolerances.budget import Budget
from cadlink.tolerances.equations import Equations

FIRST_STEPS, MOST_STEPS, MOST_SPLITS = 240, 12_000, 7
# A step is split while its length adds more than this share to its bound.
STEP_EXCESS = 0.03
# In radians: no bound is given beyond this turn of a body.
MOST_TURN = 0.25
MOST_ROUNDS, ROUND_MARGIN = 60, 1.002
# Half of the sides of the polygon that is put round a point's moves.
WAYS = np.exp(1j * math.pi * np.arange(24) / 24)


def largest_gain(x: Points, y: Points) -> Reals:
    """The furthest that a unit of a source can move a point with these gradients."""
    return np.asarray((np.abs(x + 1j * y) + np.abs(x - 1j * y)) / 2)


def support(x: Points, y: Points, radii: Reals, ways: Points = WAYS) -> Reals:
    """Shape (steps, ways): the furthest that a point moves along each way, or against it."""
    return np.stack([(np.abs(way.real * x + way.imag * y) * radii).sum(axis=-1) for way in ways], axis=-1)


class Steps:
    """Bounds for each step: on each body's `shifts` and `turns`, and the sources' `radii` with their remainders."""

    def __init__(self, linkage: Linkage, budget: Budget, starts: Reals, ends: Reals) -> None:
        self.equations = equations = Equations(linkage, budget, starts, ends)
        self.given = np.array([source.radius for source in equations.sources])
        x, y, turn = (equations.gradients[:, part::3] for part in range(3))
        gains = np.concatenate([largest_gain(x, y), np.abs(turn)], axis=1)
        bounds = np.zeros(gains.shape[:2])
        with np.errstate(**UNBOUNDED):
            # Bounds that give smaller ones hold: a machine cannot pass them as its errors grow from nothing.
            for _ in range(MOST_ROUNDS):
                self.shifts, self.turns = np.split(bounds, 2, axis=1)
                self.radii = self._radii()
                reached = (gains @ self.radii[..., None])[..., 0]
                self.bounded = (reached <= bounds).all(axis=1) & (self.turns < MOST_TURN).all(axis=1)
                if (self.bounded | ~(self.turns < MOST_TURN).all(axis=1)).all():
                    break
                bounds = np.where(
                    self.bounded[:, None], bounds, ROUND_MARGIN * reached + 1e-13 * linkage.size
                )
        self.gains = gains

    def _radii(self) -> Reals:
        radii = np.tile(self.given, (len(self.turns), 1))
        for column, source in enumerate(self.equations.sources):
            if source.remainder:
                radii[:, column] += source.remainder(self.shifts, self.turns)
        return radii

    @property
    def extent(self) -> Reals:
        """One figure for each step, by which to compare bounds."""
        most = (self.shifts + self.turns * self.equations.linkage.size / 2).max(axis=1)
        return np.where(self.bounded, most, np.inf)


@dataclass(frozen=True)
class NoBound:
    """About this input, a made machine may lock or change its branch. `source` adds the most there."""

    input: float
    source: str


@dataclass(frozen=True, eq=False)
class Deviations:
    """`edges` part the steps, in rising order."""

    edges: Reals
    steps: Steps

    @cached_property
    def joints(self) -> dict[str, float]:
        """Of each joint's hole that strays most."""
        found: dict[str, float] = {}
        for body, joint in self.steps.equations.holes:
            found[joint] = max(found.get(joint, 0.0), self._furthest(*self.steps.equations.hole(body, joint)))
        return found

    def _furthest(self, x: Points, y: Points, more: Reals | float = 0.0) -> float:
        rough = (largest_gain(x, y) * self.steps.radii).sum(axis=1) + more
        least = support(x, y, self.steps.radii, WAYS[:: len(WAYS) // 2]).max()
        near = rough >= least * (1 - 1e-9)
        fine = support(x[near], y[near], self.steps.radii[near]).max(axis=1) / math.cos(
            math.pi / (2 * len(WAYS))
        )
        return float(np.minimum(fine + np.broadcast_to(more, rough.shape)[near], rough[near]).max())

    def of_points(self, body: str, points: Points) -> float:
        """A bound for every point of a body within the hull of these."""
        if body == FRAME:
            return 0.0
        equations, turn = self.steps.equations, self.steps.turns[:, self.steps.equations.bodies[body]]
        return max(
            self._furthest(*equations.point(body, it), equations.swing(body, it, turn))
            for it in points.tolist()
        )

    @cached_property
    def output(self) -> tuple[float, dict[str, float]]:
        """How far the output strays, as a length or in degrees, and what each source adds where it does so most."""
        equations, radii = self.steps.equations, self.steps.radii
        output = equations.linkage.output
        if output.direction is None:
            adds = np.degrees(np.abs(equations.heading(output.name)))
            step = int((adds * radii).sum(axis=1).argmax())
            # An arc is a little longer than the move across its radius.
            linear = float(adds[step] @ radii[step])
            worst, shares = linear * (1 + 2 * math.radians(linear) + STEP_EXCESS), adds[step]
        else:
            x, y = equations.hole(equations.linkage.bodies_on(output.name)[-1], output.name)
            step, way = np.unravel_index(support(x, y, radii).argmax(), (len(radii), len(WAYS)))  # type: ignore[assignment]
            worst, shares = (
                self.joints[output.name],
                np.abs(WAYS[way].real * x[step] + WAYS[way].imag * y[step]),
            )
        named = zip(equations.sources, (shares * self.steps.given).tolist(), strict=True)
        return worst, {source.name: share for source, share in named if share > 1e-9 * worst}


def deviations_of(linkage: Linkage, budget: Budget) -> Deviations | NoBound:
    edges = np.sort(linkage.inputs(FIRST_STEPS))
    for _ in range(MOST_SPLITS):
        middles = (edges[:-1] + edges[1:]) / 2
        poses, steps = Steps(linkage, budget, middles, middles), Steps(linkage, budget, edges[:-1], edges[1:])
        if not poses.bounded.all():
            return _no_bound(poses, middles)
        with np.errstate(invalid="ignore"):
            excess = np.nan_to_num(
                (steps.extent - poses.extent) / np.maximum(poses.extent, poses.extent.max() / 4), posinf=1
            )
        pieces = np.where(steps.bounded, np.ceil(excess / STEP_EXCESS).clip(1, 8), 8).astype(int)
        if (pieces == 1).all() or pieces.sum() > MOST_STEPS:
            break
        ends = [
            np.linspace(low, high, count, endpoint=False)
            for low, high, count in zip(edges, edges[1:], pieces, strict=False)
        ]
        done, edges = edges, np.concatenate([*ends, edges[-1:]])
    else:
        edges = done
    return Deviations(edges, steps) if steps.bounded.all() else _no_bound(poses, middles)


def _no_bound(poses: Steps, inputs: Reals) -> NoBound:
    adds = np.nan_to_num(poses.gains[:, poses.turns.shape[1] :].max(axis=1) * poses.given, nan=0, posinf=0)
    step = int(adds.sum(axis=1).argmax())
    return NoBound(float(inputs[step]), poses.equations.sources[int(adds[step].argmax())].name)
