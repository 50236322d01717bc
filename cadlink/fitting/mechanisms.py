"""For a path or poses, which stay where they are: searches the four-bars themselves for one that has room."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely
from scipy.ndimage import map_coordinates
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.study import Study
from cadlink.core.arrays import Points, Reals
from cadlink.fitting.distance_field import DistanceField
from cadlink.geometry.contour import as_points, box_about, enclosed_area, mapped, xy
from cadlink.mechanisms.targets.choices import searched
from cadlink.mechanisms.targets.problem import FourBars, Problem

# The cells across the grid of distances, the poses tried, the probes along a bar, and those round a carried part.
CELLS, POSES, BAR_PROBES, RIM_PROBES = 420, 28, 9, 70
# Over the targets' size: how far about them the grid reaches.
REACH = 2.5
SEEDS, TRIED = 4, 12
# Four-bars that are worked on at once.
BLOCK = 256


class _Grid:
    """The distance to an area, negative within it, between the nodes of a grid."""

    def __init__(self, area: BaseGeometry, low: complex, high: complex, cells: int) -> None:
        self.low, self.cell = low, max((high - low).real, (high - low).imag) / cells
        counts = np.ceil(xy(high - low) / self.cell).astype(int) + 1
        nodes = low + self.cell * (np.arange(counts[0])[:, None] + 1j * np.arange(counts[1]))
        self.values = (
            DistanceField(area, abs(high - low) / 2).distances(nodes.ravel())[0].reshape(nodes.shape)
        )

    def __call__(self, points: Points) -> Reals:
        at = np.nan_to_num((points - self.low) / self.cell)
        values = map_coordinates(self.values, [at.real, at.imag], order=1, mode="nearest")
        # Beyond the grid it goes on the way that it went, so that a pivot far outside a housing is led back.
        middle = (np.array(self.values.shape) - 1) / 2
        beyond = np.hypot(
            *((np.abs(it - half) - half).clip(0) for it, half in zip((at.real, at.imag), middle, strict=True))
        )
        return np.asarray(np.where(values < 0, values - beyond * self.cell, values))


class Room:
    """How much clearance a four-bar's links and what they carry lack, by an estimate. All is before placement."""

    def __init__(self, study: Study, problem: Problem) -> None:
        self.problem, unplaced, fine = problem, study.design.placement.unplaced, problem.size / 2000
        at_start = study.contours_at(study.design.stations[0][1])
        parts = [
            (it.link, mapped(enclosed_area(at_start[name], fine), unplaced))
            for name, it in study.cargo.items()
        ]
        reached = np.concatenate([problem.points, *(as_points(area) for _, area in parts)])
        low, high = box_about(reached)
        margin = REACH * problem.size * (1 + 1j)
        world = shapely.box(*xy([low - 2 * margin, high + 2 * margin]).ravel())
        shapes = [(it, mapped(it.region.shape(fine), unplaced)) for it in study.shown_obstacles]
        blocked = shapely.union_all([world - area if it.housing else world & area for it, area in shapes])
        low, high = low - margin, high + margin
        for area in (area for it, area in shapes if it.housing):
            low, high = complex(*area.bounds[:2]) - margin / 20, complex(*area.bounds[2:]) + margin / 20
        self.grid = None if blocked.is_empty else _Grid(blocked, low, high, 2 * CELLS)
        self.corners = as_points(blocked.simplify(problem.size / 200))[:200]
        self.carried = []
        for link, area in parts:
            rim = as_points(area.boundary.segmentize(area.length / RIM_PROBES))
            near, far = box_about(rim)
            pad = abs(far - near) / 8 * (1 + 1j)
            self.carried.append((link, rim, _Grid(area, near - pad, far + pad, CELLS)))
        made, links = study.as_made, study.members.links.values()
        stray = max(map(made.stray, study.moving.values())) + made.budget.housing if made else 0.0
        self.wanted = study.project.space.clearance + stray
        self.radius = max(link.wall(joint) for link in links for joint in link.body.joints)

    def rough(self, found: FourBars) -> Reals:
        """Of the pivots and the pins alone, at the targets: quick enough for the first thousands."""
        if not self.grid:
            return np.zeros((len(found), 4))
        pivot, first_a, first_b, other, _ = found.joints.T[..., None]
        a, rotation = found.poses(found.turns)
        places = pivot, a, a + rotation * (first_b - first_a), other
        return np.column_stack([self.wanted + self.radius - self.grid(it).min(axis=1) for it in places])

    def __call__(self, found: FourBars) -> Reals:
        """Shape (four-bars, parts)."""
        blocks = [
            self._lack(found[first : first + BLOCK]) for first in range(0, len(found), BLOCK) if self.grid
        ]
        return np.concatenate(blocks) if blocks else np.zeros((len(found), 3 + len(self.carried)))

    def _lack(self, found: FourBars) -> Reals:
        assert self.grid
        # The poses crowd at both ends, where a lid leaves its box.
        shares = (1 - np.cos(np.linspace(0, np.pi, POSES))) / 2
        ends = found.turns[:, -1:]
        turns = (
            np.linspace(0, 2 * np.pi, POSES + 8) * np.sign(ends) if self.problem.full_turn else ends * shares
        )
        pivot, first_a, first_b, other, first_k = found.joints.T[..., None]
        a, rotation = found.poses(turns)
        b, k = a + rotation * (first_b - first_a), a + rotation * (first_k - first_a)
        along = np.linspace(0, 1, BAR_PROBES)
        lacks = []
        for bars in ([(pivot, a)], [(other, b)], [(a, b), (a, k), (b, k)]):
            probes = np.concatenate(
                [one[..., None] + (two - one)[..., None] * along for one, two in bars], axis=-1
            )
            lacks.append(self.wanted + self.radius + self.grid.cell / 2 - self.grid(probes).min(axis=(1, 2)))
        moves = {
            "coupler": (a, rotation, first_a),
            "crank": (pivot, (a - pivot) / (first_a - pivot), pivot),
            "rocker": (other, (b - other) / (first_b - other), other),
        }
        for link, rim, own in self.carried:
            origin, turn, first = (it[..., None] for it in moves[link])
            gaps = self.grid(origin + turn * (rim - first)).min(axis=(1, 2))
            # A corner of an obstacle can reach in between two probes.
            inward = own(first + (self.corners - origin) / turn).min(axis=(1, 2))
            lacks.append(self.wanted * 1.02 + self.grid.cell / 20 - np.minimum(gaps, inward))
        return np.column_stack(lacks)


def roomy_four_bars(problem: Problem, room: Room, first_seed: int) -> Iterator[Points]:
    """The joints of those that seem to have room, the best of each search first."""
    for seed in range(first_seed, first_seed + SEEDS):
        # The first search starts from the best of all, and the others from those whose joints have room.
        rough = None if seed == first_seed else room.rough
        found = searched(replace(problem, room=room), seed, rough)
        yield from problem.distinct(found, TRIED, 0.04).joints
