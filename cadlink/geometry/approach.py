"""How near a moving shape comes to a fixed one over the whole motion, by branch and bound.

A pose gives an upper bound of the least gap. A step's cells, less their stray, give a lower bound.
Steps that cannot hold a smaller gap are dropped, and the rest are halved.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Flags, Reals
from cadlink.geometry.contour import as_points, mapped, point_array, polygon_array
from cadlink.geometry.shapes import Shape
from cadlink.geometry.sweep import FIRST_STEPS, Sweep
from cadlink.kinematics.motion import move

# Past this many cells in one round, the search stops with the wider bounds that it has.
MOST_OPEN_CELLS = 400_000
MOST_HALVINGS = 44
# Contact is sampled in this many steps, and its ends are then found to this share of the motion.
CONTACT_STEPS = 720
CONTACT_RESOLUTION = 1e-7


@dataclass(frozen=True)
class Nearest:
    """The least gap lies between `lower` and `upper`, and is `upper` at `input`. Contact is 0 or less."""

    lower: float
    upper: float
    input: float


@dataclass(frozen=True)
class Approach:
    """With `outside`, the obstacle is everything outside `target`. Gaps leave out the shapes' own errors."""

    sweep: Sweep
    target: Shape
    outside: bool = False

    @property
    def radii(self) -> float:
        return self.sweep.shape.radius + self.target.radius

    def _edge_gaps(self, inputs: Reals, chosen: Flags, cap: float) -> Reals:
        """At each input, the least gap of the chosen edges, or `cap` if that is less."""
        vertices = self.sweep.vertices(inputs)
        pose, edge = np.nonzero(chosen)
        ends = vertices[pose, edge], vertices[pose, self.sweep.shape.following[edge]]
        gaps = np.full(chosen.shape, np.inf)
        gaps[pose, edge] = self.target.edge_tree.distances(*ends, np.full(len(pose), cap + self.radii))
        return np.asarray(gaps.min(axis=1) - self.radii)

    def cell_gaps(self, starts: Reals, ends: Reals, chosen: Flags, cap: float) -> Reals:
        """Shape (steps, edges): no pose of the step has a smaller gap. Gaps above `cap` are not told apart."""
        before, after = np.split(self.sweep.vertices(np.concatenate([starts, ends])), 2)
        step, edge = np.nonzero(chosen)
        far = self.sweep.shape.following[edge]
        corners = np.array([before[step, edge], before[step, far], after[step, far], after[step, edge]])
        reach = self.sweep.stray(starts, ends, before, after)[step, edge] + self.radii
        sides = corners.ravel(), np.roll(corners, -1, axis=0).ravel()
        distance = self.target.edge_tree.distances(*sides, np.tile(reach + cap, 4)).reshape(4, -1).min(axis=0)
        # A small obstacle can lie wholly within a cell, clear of its sides.
        distance[self._rings.query(polygon_array(corners.T), predicate="intersects")[0]] = 0
        gaps = np.full(chosen.shape, np.inf)
        gaps[step, edge] = distance - reach
        return gaps

    @cached_property
    def _rings(self) -> shapely.STRtree:
        """One point of each of the target's rings."""
        return shapely.STRtree(point_array(self.target.vertices[self.target.ring_starts]))

    def every_edge(self, rows: int) -> Flags:
        """A segment's two edges are one line."""
        count = len(self.sweep.shape.vertices)
        return np.ones((rows, 1 if count == 2 else count), dtype=bool)

    def _one_within_other(self, inputs: Reals) -> Flags:
        """Whether one shape has a whole ring inside the other, which no distance between edges shows."""
        shape = self.sweep.shape
        pose = self.sweep.pose(move(self.sweep.linkage, inputs))
        own = pose.points(shape.vertices[shape.ring_starts])
        theirs = pose.inverse().points(self.target.vertices[self.target.ring_starts])
        shapely.prepare([self.target.core, shape.core])
        inside = shapely.intersects_xy(self.target.core, own.real, own.imag) != self.outside
        around = shapely.intersects_xy(shape.core, theirs.real, theirs.imag)
        return np.asarray(inside.any(axis=1) | around.any(axis=1))

    def gaps(self, inputs: Reals, cap: float = math.inf) -> Reals:
        """The gap at each input, or `cap` if that is less."""
        gaps = self._edge_gaps(inputs, self.every_edge(len(inputs)), cap)
        return np.where(self._one_within_other(inputs), -self.radii, gaps)

    def nearest(self, precision: float, ceiling: float = math.inf, floor: float = 0.0) -> Nearest:
        """The least gap, to within `precision`.

        The search leaves alone what is proved to be above `ceiling`, and ends at a gap of `floor` or less.
        """
        inputs = self.sweep.linkage.inputs(FIRST_STEPS)
        # Edges that never meet stay on their sides of each other, so one pose tells which sides.
        if self._one_within_other(inputs[:1])[0]:
            return Nearest(-math.inf, -self.radii, float(inputs[0]))
        starts, ends, trial = inputs[:-1], inputs[1:], inputs[:: FIRST_STEPS // 12]
        open_cells, tried = self.every_edge(len(starts)), self.every_edge(len(trial))
        lower, upper, where = math.inf, math.inf, math.nan
        for halvings in range(MOST_HALVINGS + 1):
            # The cap is a little higher than needed, so that a capped gap never passes for a real one.
            gaps = self._edge_gaps(trial, tried, upper + precision)
            if gaps.min() < upper:
                upper, where = float(gaps.min()), float(trial[gaps.argmin()])
            if upper <= floor:
                return Nearest(-math.inf, upper, where)
            bounds = self.cell_gaps(starts, ends, open_cells, min(upper, ceiling + precision))
            open_cells = bounds < min(upper - precision, ceiling)
            if open_cells.sum() > MOST_OPEN_CELLS or halvings == MOST_HALVINGS:
                open_cells[:] = False
            lower = min(lower, float(bounds[~open_cells].min(initial=math.inf)))
            if not open_cells.any():
                break
            starts, ends, trial, tried, open_cells = _halved(starts, ends, open_cells)
        return Nearest(min(lower, upper), upper, where)

    def polished(self, value: float) -> float:
        """The input of the least gap near `value`. Bounds need the gap alone, but a user reads the input."""
        linkage = self.sweep.linkage
        low, high = sorted((linkage.start, linkage.end))
        reach = (high - low) / FIRST_STEPS
        for _ in range(7):
            # The present value comes first, so that it stands where the gap does not change.
            trial = np.clip(value + reach * np.array([0, -1, 1, -2, 2, -3, 3, -4, 4]) / 4, low, high)
            value, reach = float(trial[self.gaps(trial).argmin()]), reach / 4
        return value

    def contacts(self, precision: float, known: float | None = None) -> list[tuple[float, float]]:
        """The ranges of input with contact, each from low to high. `known` is an input that has contact.

        A free spell shorter than a sampling step may be too.
        """
        linkage = self.sweep.linkage
        inputs = np.unique(np.append(linkage.inputs(CONTACT_STEPS), [] if known is None else [known]))
        resolution = abs(linkage.end - linkage.start) * CONTACT_RESOLUTION
        touching = self.gaps(inputs, precision) <= 0
        found = [(inputs, touching)]
        starts, ends, at_start, at_end = inputs[:-1], inputs[1:], touching[:-1], touching[1:]
        while True:
            unsettled = at_start != at_end
            free = np.flatnonzero(~at_start & ~at_end)
            every = self.every_edge(len(free))
            unsettled[free] = self.cell_gaps(starts[free], ends[free], every, precision).min(axis=1) <= 0
            unsettled &= ends - starts > resolution
            if not 0 < unsettled.sum() * every.shape[1] <= MOST_OPEN_CELLS // 4:
                break
            starts, ends, at_start, at_end = (part[unsettled] for part in (starts, ends, at_start, at_end))
            middles = (starts + ends) / 2
            touching = self.gaps(middles, precision) <= 0
            found.append((middles, touching))
            starts, ends = np.append(starts, middles), np.append(middles, ends)
            at_start, at_end = np.append(at_start, touching), np.append(touching, at_end)
        inputs, touching = (np.concatenate(column) for column in zip(*found, strict=True))
        order = inputs.argsort()
        change = np.flatnonzero(np.diff(touching[order], prepend=False, append=False))
        runs = zip(inputs[order][change[::2]], inputs[order][change[1::2] - 1], strict=True)
        return [(float(first), float(last)) for first, last in runs]

    def core_at(self, value: float) -> BaseGeometry:
        pose = self.sweep.pose(move(self.sweep.linkage, value))
        return mapped(self.sweep.shape.core, lambda points: pose.points(points)[0])

    def nearest_points(self, value: float) -> tuple[complex, complex]:
        """At one input: the moving shape's point that is nearest to the target's edge, and that edge's."""
        core = self.core_at(value)
        edge = self.target.core.boundary if self.outside else self.target.core
        own, theirs = as_points(shapely.shortest_line(core, edge)).tolist()
        toward = (theirs - own) / abs(theirs - own) if theirs != own else 0j
        return own + toward * min(
            self.sweep.shape.radius, abs(theirs - own)
        ), theirs - toward * self.target.radius


def _halved(starts: Reals, ends: Reals, open_cells: Flags) -> tuple[Reals, Reals, Reals, Flags, Flags]:
    """The halves of the steps that are still open, their middles, and the open edges of both."""
    kept = open_cells.any(axis=1)
    starts, ends, edges = starts[kept], ends[kept], open_cells[kept]
    middles = (starts + ends) / 2
    return np.append(starts, middles), np.append(middles, ends), middles, edges, np.vstack([edges, edges])
