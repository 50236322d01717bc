"""A shape in motion, cut into steps whose error is known. docs/envelopes.md derives the bound.

In one step, each edge of the core covers a *cell*: the quadrilateral between its two end poses. The
true swept region and the cells lie within the step's *stray* of each other.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cadlink.core.arrays import Points, Reals
from cadlink.core.errors import InputError
from cadlink.geometry.contour import cross
from cadlink.geometry.shapes import Shape
from cadlink.kinematics.jets import Ball
from cadlink.kinematics.linkage import Linkage
from cadlink.kinematics.motion import Motion, Pose, enclose, move

FIRST_STEPS = 96
MOST_STEPS = 500_000
MOST_CELLS = 100_000_000
BLOCK_CELLS = 250_000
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
        bend = np.minimum(*self.bends(starts, ends))
        return np.maximum(bend, bend[:, following]) + _fold(before, after, following)

    def bends(self, starts: Reals, ends: Reals) -> tuple[Reals, Reals]:
        """Two bounds on how far each vertex can leave the chord of its path.

        The first is from its acceleration. Where that has no bound, path and chord still share one ball.
        """
        step = np.abs(ends - starts)[:, None] * self.linkage.rate

        def at_vertices(origin: Ball, rotation: Ball) -> Ball:
            local = self.shape.vertices
            center = origin.center[:, None] + rotation.center[:, None] * local
            return Ball(center, origin.radius[:, None] + rotation.radius[:, None] * np.abs(local))

        with np.errstate(invalid="ignore", over="ignore"):
            pose = self.pose(enclose(self.linkage, starts, ends))
            sagitta = at_vertices(pose.origin.second, pose.rotation.second).bound * step**2 / 8
            diameter = 2 * at_vertices(pose.origin.value, pose.rotation.value).radius
        return np.fmin(sagitta, np.inf), np.fmin(diameter, np.inf)

    def _worst_strays(self, starts: Reals, ends: Reals, sagittas: Reals, tolerance: float) -> Reals:
        """The stray of each step. `sagittas` holds known bounds, and is made closer where they do not suffice."""
        vertices = self.vertices(np.concatenate([starts, ends]))
        folds = _fold(vertices[: len(starts)], vertices[len(starts) :], self.shape.following).max(axis=1)
        strays = sagittas + folds
        if (unsure := strays > tolerance).any():
            sagitta, diameter = self.bends(starts[unsure], ends[unsure])
            sagittas[unsure] = np.minimum(sagittas[unsure], sagitta.max(axis=1))
            strays[unsure] = (
                np.minimum(sagittas[unsure], np.minimum(sagitta, diameter).max(axis=1)) + folds[unsure]
            )
        return np.asarray(strays)

    def steps(self, tolerance: float) -> Reals:
        """Inputs over the whole motion, between which no edge strays by more than `tolerance`."""
        inputs = self.linkage.inputs(FIRST_STEPS)
        starts, ends, sagittas = inputs[:-1], inputs[1:], np.full(FIRST_STEPS, np.inf)
        done = [inputs[-1:]]
        while True:
            blocks = (slice(at, at + self.block) for at in range(0, len(starts), self.block))
            stray = np.concatenate(
                [self._worst_strays(starts[it], ends[it], sagittas[it], tolerance) for it in blocks]
            )
            coarse = stray > tolerance
            done.append(starts[~coarse])
            if not coarse.any():
                break
            # The stray falls with the square of the step, and a step's bound on acceleration holds for its pieces.
            pieces = np.ceil(np.sqrt(stray[coarse] / tolerance).clip(2, MOST_SPLIT)).astype(int)
            starts, ends = _split(starts[coarse], ends[coarse], pieces)
            sagittas = np.repeat(sagittas[coarse] / pieces**2, pieces)
            steps = len(starts) + sum(map(len, done))
            if steps > MOST_STEPS or steps * len(self.shape.vertices) > MOST_CELLS or (starts == ends).any():
                raise InputError(
                    f"the motion of the {self.body} cannot be followed this finely; set a larger space.tolerance, "
                    "or keep its range clear of locks"
                )
        ordered = np.sort(np.concatenate(done))
        return ordered if self.linkage.start < self.linkage.end else ordered[::-1]

    @property
    def block(self) -> int:
        """Steps that are worked on at once, which bounds the memory."""
        return max(16, BLOCK_CELLS // len(self.shape.vertices))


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
