"""A shape in motion, cut into steps whose error is known. docs/envelopes.md derives the bound.

In one step, each edge of the core covers a *cell*: the quadrilateral between its two end poses. The
true swept region and the cells lie within the step's *stray* of each other.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from cadlink.errors import InputError
from cadlink.geometry.contour import cross
from cadlink.geometry.shapes import Shape
from cadlink.solver.jets import Ball, Points, Reals
from cadlink.solver.kinematics import Motion, Pose, enclose, move
from cadlink.solver.linkage import Linkage

FIRST_STEPS = 96
MOST_CELLS = 20_000_000
MOST_SPLIT = 24


@dataclass(frozen=True)
class Sweep:
    """`shape` is fixed on `body`, and is watched from the body `observer`, or else from the frame."""

    linkage: Linkage
    shape: Shape
    body: str
    observer: str | None = None

    def pose(self, motion: Motion) -> Pose:
        pose = motion.poses[self.body]
        return pose if self.observer is None else pose.seen_from(motion.poses[self.observer])

    def vertices(self, inputs: Reals) -> Points:
        """Shape (inputs, vertices)."""
        return self.pose(move(self.linkage, inputs)).points(self.shape.vertices)

    def stray(self, starts: Reals, ends: Reals, before: Points, after: Points) -> Reals:
        """Shape (steps, edges). `before` and `after` are the vertices at the steps' ends."""
        following = self.shape.following
        bend = self._bend(starts, ends)
        return np.maximum(bend, bend[:, following]) + _fold(before, after, following)

    def _bend(self, starts: Reals, ends: Reals) -> Reals:
        """How far each vertex can leave the chord of its path."""
        step = np.abs(ends - starts)[:, None] * (math.pi / 180 if self.linkage.turns else 1)

        def at_vertices(origin: Ball, rotation: Ball) -> Ball:
            local = self.shape.vertices
            center = origin.center[:, None] + rotation.center[:, None] * local
            return Ball(center, origin.radius[:, None] + rotation.radius[:, None] * np.abs(local))

        with np.errstate(invalid="ignore", over="ignore"):
            pose = self.pose(enclose(self.linkage, starts, ends))
            sagitta = at_vertices(pose.origin.second, pose.rotation.second).bound * step**2 / 8
            # Where the acceleration has no bound, path and chord still share one ball.
            diameter = 2 * at_vertices(pose.origin.value, pose.rotation.value).radius
            return np.asarray(np.nan_to_num(np.fmin(sagitta, diameter), nan=np.inf, posinf=np.inf))

    def steps(self, tolerance: float) -> Reals:
        """Inputs over the whole motion, between which no edge strays by more than `tolerance`."""
        inputs = self.linkage.inputs(FIRST_STEPS)
        starts, ends = inputs[:-1], inputs[1:]
        done = [inputs[-1:]]
        while len(starts):
            vertices = self.vertices(np.concatenate([starts, ends]))
            stray = self.stray(starts, ends, *np.split(vertices, 2)).max(axis=1)
            fine = stray <= tolerance
            done.append(starts[fine])
            # The stray falls with the square of the step.
            pieces = np.ceil(np.minimum(np.sqrt(stray[~fine] / tolerance), MOST_SPLIT)).astype(int)
            starts, ends = _split(starts[~fine], ends[~fine], np.maximum(pieces, 2))
            cells = (len(starts) + sum(map(len, done))) * len(self.shape.vertices)
            if cells > MOST_CELLS or (starts == ends).any():
                raise InputError(
                    f"the motion of the {self.body} cannot be followed this finely; set a larger space.tolerance"
                )
        ordered = np.sort(np.concatenate(done))
        return ordered if self.linkage.start < self.linkage.end else ordered[::-1]


def _split(starts: Reals, ends: Reals, pieces: np.ndarray) -> tuple[Reals, Reals]:
    owner = np.repeat(np.arange(len(starts)), pieces)
    piece = np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner]

    def between(share: Reals) -> Reals:
        return starts[owner] * (1 - share) + ends[owner] * share

    return between(piece / pieces[owner]), between((piece + 1) / pieces[owner])


def _fold(before: Points, after: Points, following: np.ndarray) -> Reals:
    """How far an edge that turns about a point on itself reaches beyond its cell."""
    edge, shift = before[:, following] - before, after - before
    twist = shift[:, following] - shift
    # The edge's speed square to itself is linear along the edge and over the step.
    speed, along, over = cross(shift, edge), cross(twist, edge), cross(shift, twist)
    least = speed + np.minimum(along, 0) + np.minimum(over, 0)
    most = speed + np.maximum(along, 0) + np.maximum(over, 0)
    small, large = np.minimum(abs(along), abs(over)), np.maximum(abs(along), abs(over))
    folds = (least < 0) & (most > 0)
    return np.asarray(np.abs(twist) / 4 * np.divide(small, large, out=np.zeros_like(small), where=folds))
