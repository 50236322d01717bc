"""The clearance of the worst machine that can be made."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Flags, Points, Reals
from cadlink.geometry.approach import Approach
from cadlink.geometry.clearance import Clearance, Collision, approaches_of
from cadlink.geometry.contour import as_points, bounds_of, joined, mapped, xy
from cadlink.geometry.depths import Prism
from cadlink.geometry.regions import Obstacle
from cadlink.geometry.shapes import Shape
from cadlink.kinematics.linkage import FRAME
from cadlink.kinematics.motion import move
from cadlink.kinematics.placement import Placement
from cadlink.mechanisms.design import Design
from cadlink.tolerances.bound import WAYS, Deviations, Steps, largest_gain, support
from cadlink.tolerances.budget import Budget

MOST_HALVINGS, MOST_CELLS, WITNESS_ROUNDS = 8, 4000, 3
# Over how far a part may stray: a gain of the bound that is not worth another halving.
SMALL_GAIN = 0.005


def outline_slack(budget: Budget, body: str) -> float:
    """What an outline may add to its body's moves. A slider or a block can also tilt within its play."""
    return budget.outlines[body] + budget.play.get(body, 0.0) / 2


def stray_of(deviations: Deviations, budget: Budget, part: Prism) -> float:
    """How far any point of a part may lie from its nominal outline."""
    shape = part.outline.shape(abs(np.subtract(*bounds_of(part.outline.contours))) / 50)
    corners = shape.vertices
    if len(corners) > 8:
        corners = as_points(shapely.MultiPoint(xy(corners)).buffer(shape.error).minimum_rotated_rectangle)[
            :-1
        ]
    return deviations.of_points(part.body, corners) + outline_slack(budget, part.body)


def with_bounds(finding: Clearance, lower: float, upper: float, required: float) -> Clearance:
    """The finding for a worst distance between these."""
    if upper <= 0:
        collision = Collision(finding.link, finding.input, finding.input)
        return replace(finding, verdict="collides", bounds=(0.0, 0.0), settled=True, collisions=(collision,))
    fits = lower >= required and lower > 0
    return replace(
        finding,
        verdict="fits" if fits else "too-close",
        bounds=(max(lower, 0.0), upper),
        settled=fits or upper < required,
    )


@dataclass(frozen=True)
class _Witness:
    """One machine that can be made, at one input: its gap is at most `gap`. The points are before placement."""

    gap: float
    input: float
    point: complex
    obstacle_point: complex


@dataclass(frozen=True)
class _Search:
    """For one part. Its gaps are in the plane, and leave out the tolerances of outlines."""

    approach: Approach
    deviations: Deviations
    budget: Budget
    # The obstacle's edges, prepared.
    edges: BaseGeometry
    precision: float

    def _rims(self, steps: np.ndarray, local: Points) -> Points:
        """Shape (cells, corners): a polygon round all that a point of the body may move within its step."""
        bounds, body = self.deviations.steps, self.approach.sweep.body
        turn = bounds.turns[steps, bounds.equations.bodies[body]]
        reach = support(*bounds.equations.point(body, local, steps), bounds.radii[steps])
        reach = np.tile(reach + bounds.equations.swing(body, local, turn, steps)[:, None], 2)
        ways, turn_between = np.append(WAYS, -WAYS), math.pi / len(WAYS)
        along = (np.roll(reach, -1, axis=1) - reach * math.cos(turn_between)) / math.sin(turn_between)
        return np.asarray(ways * (reach + 1j * along))

    def _cell_gaps(self, starts: Reals, ends: Reals, steps: np.ndarray, edges: np.ndarray) -> Reals:
        """An edge stays within the hull of its ends' polygons at both ends of the step, but for their bend."""
        sweep = self.approach.sweep
        sides = edges, sweep.shape.following[edges]
        corners = []
        for local in (sweep.shape.vertices[it] for it in sides):
            rim = self._rims(steps, local)
            for pose in (sweep.pose(move(sweep.linkage, it)) for it in (starts, ends)):
                corners.append((pose.origin.value + pose.rotation.value * local)[:, None] + rim)
        hulls = shapely.convex_hull(shapely.linestrings(xy(np.concatenate(corners, axis=1))))
        apart = shapely.length(shapely.shortest_line(self.edges, hulls))
        gaps = np.where(shapely.intersects(self.edges, hulls), 0, apart)
        bends, rows = np.minimum(*sweep.bends(starts, ends)), np.arange(len(edges))
        return np.asarray(gaps - np.maximum(*(bends[rows, it] for it in sides)) - self.approach.radii)

    def _witness(self, value: float) -> _Witness:
        """The machine that, to first order, takes the nearest point furthest toward the obstacle."""
        approach, sweep, inputs = self.approach, self.approach.sweep, np.array([value])
        bounds, pose = (
            Steps(sweep.linkage, self.budget, inputs, inputs),
            sweep.pose(move(sweep.linkage, value)),
        )
        equations, index = bounds.equations, bounds.equations.bodies[sweep.body]
        core, edge, local_middle = (
            sweep.shape.core,
            approach.target.core.boundary,
            equations.middles[sweep.body],
        )
        rotation = complex(pose.rotation.value[0])
        middle = complex(pose.origin.value[0]) + rotation * local_middle
        shift, turn, rest, found = 0j, rotation, 0.0, []
        # Once the link has moved, another of its points may be the nearest.
        for _ in range(WITNESS_ROUNDS):
            moved = mapped(
                core,
                Placement(False, math.degrees(cmath.phase(turn)), middle + shift - turn * local_middle).point,
            )
            own, theirs = as_points(shapely.shortest_line(moved, edge)).tolist()
            if own == theirs:
                # The core itself crosses the edge. How deep does not matter, unless the remainder could undo it.
                crossed = approach.radii >= rest or moved.buffer(-rest).intersects(edge)
                found.append(_Witness(0.0 if crossed else rest, value, own, own))
                break
            way, local = (theirs - own) / abs(theirs - own), local_middle + (own - middle - shift) / turn
            x, y = equations.point(sweep.body, local)
            if found:
                rest = float(largest_gain(x, y)[0] @ (bounds.radii[0] - bounds.given))
            found.append(
                _Witness(
                    abs(theirs - own) - approach.radii + rest, value, own + way * sweep.shape.radius, theirs
                )
            )
            if not bounds.bounded[0]:
                break
            errors = bounds.given * np.exp(1j * np.angle(way.real * x[0] + way.imag * y[0]))
            moves = (equations.gradients[0, 3 * index : 3 * index + 3].conjugate() * errors).real.sum(axis=1)
            shift, turn = complex(moves[0], moves[1]), rotation * cmath.exp(1j * moves[2])
        return min(found, key=lambda it: it.gap)

    def least(self, nominal_input: float, ceiling: float) -> tuple[float, _Witness]:
        """A lower bound of the gap, and the worst machine found. What is proved above `ceiling` is left alone."""
        approach, bounds, body = self.approach, self.deviations.steps, self.approach.sweep.body
        best, index, edges = (
            self._witness(nominal_input),
            bounds.equations.bodies[body],
            self.deviations.edges,
        )
        arm = np.abs(approach.sweep.shape.vertices - bounds.equations.middles[body]).max()
        reach = (bounds.shifts[:, index] + arm * bounds.turns[:, index])[:, None]
        limit = min(best.gap, ceiling)
        rough = (
            approach.cell_gaps(
                edges[:-1], edges[1:], approach.every_edge(len(reach)), limit + reach.max() + self.precision
            )
            - reach
        )
        near: Flags = rough < limit
        lower, (steps, sides) = float(rough[~near].min(initial=math.inf)), np.nonzero(near)
        starts, ends, before = edges[steps], edges[steps + 1], -math.inf
        for halvings in range(MOST_HALVINGS + 1):
            if not len(steps):
                break
            gaps = self._cell_gaps(starts, ends, steps, sides)
            worst = int(gaps.argmin())
            best = min(best, self._witness(float(starts[worst] + ends[worst]) / 2), key=lambda it: it.gap)
            near = gaps < min(best.gap - self.precision, ceiling)
            # What halving no longer gains is the bound's own excess.
            if (
                halvings == MOST_HALVINGS
                or near.sum() > MOST_CELLS
                or gaps[worst] - before < max(self.precision / 4, SMALL_GAIN * reach.max())
            ):
                near[:] = False
            lower, before = min(lower, float(gaps[~near].min(initial=math.inf))), gaps[worst]
            middles = (starts + ends)[near] / 2
            starts, ends = np.append(starts[near], middles), np.append(middles, ends[near])
            steps, sides = np.tile(steps[near], 2), np.tile(sides[near], 2)
        return min(lower, best.gap), best


def _edges_of(target: Shape) -> BaseGeometry:
    ends = np.stack([target.vertices, target.vertices[target.following]], axis=1)
    edges = joined(np.asarray(shapely.linestrings(xy(ends))))
    shapely.prepare(edges)
    return edges


def flat_clearance(
    design: Design,
    parts: Mapping[str, Prism],
    obstacle: Obstacle,
    nominal: Clearance,
    deviations: Deviations,
    budget: Budget,
    required: float,
    tolerance: float,
) -> Clearance:
    """Against a flat region that the nominal machine does not touch."""
    target, approaches = approaches_of(design, parts, obstacle, tolerance / 8)
    edges, lower, upper, found = _edges_of(target), math.inf, nominal.bounds[1], nominal
    for name in sorted(parts, key=lambda name: name != nominal.link):
        part, approach = parts[name], approaches[name]
        apart, error = part.depth_gap(obstacle.region), approach.sweep.shape.error + target.error
        slack = outline_slack(budget, part.body) + budget.housing + error
        nearest = approach.nearest(tolerance / 2, floor=0.0)
        if nearest.upper <= 0 or part.body == FRAME:
            least, worst = (
                max(nearest.lower, 0),
                _Witness(nearest.upper, nearest.input, *approach.nearest_points(nearest.input)),
            )
        else:
            least, worst = _Search(approach, deviations, budget, edges, tolerance / 2).least(
                nearest.input, upper + slack
            )
        most = (worst.gap + error if worst.gap else 0.0) - budget.outlines[part.body] - budget.housing
        least, most = (math.hypot(max(it, 0), apart) if apart else it for it in (least - slack, most))
        lower = min(lower, least)
        if most < upper:
            points = design.placement.point(worst.point), design.placement.point(worst.obstacle_point)
            upper, found = (
                most,
                replace(nominal, link=name, input=worst.input, point=points[0], obstacle_point=points[1]),
            )
    return with_bounds(found, min(lower, upper), upper, required)
