"""What a searched four-bar must do, and many four-bars at once.

A four-bar is its joints A0, A, B, B0 and K as they stand at the first target, which also fixes its branch.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadlink.core.arrays import Points, Reals
from cadlink.mechanisms.targets.areas import Area

JOINTS = ("A0", "A", "B", "B0", "K")
# Where the limits are lifted, these remain: at 0° a branch could change, and an endless link cannot be made.
LEAST_ANGLE, MOST_RATIO = 0.05, 1000.0
# Over the coupler: how near K may come to its pins.
SHORTEST_ARM = 0.03


@dataclass(frozen=True, eq=False)
class FourBars:
    """`joints` has the shape (four-bars, 5). `turns` are the crank's from the first target to each, in radians."""

    joints: Points
    turns: Reals

    def __len__(self) -> int:
        return len(self.joints)

    def __getitem__(self, chosen: np.ndarray | np.bool | slice | list[int]) -> FourBars:
        return FourBars(self.joints[chosen], self.turns[chosen])

    def __add__(self, other: FourBars) -> FourBars:
        return FourBars(
            np.concatenate([self.joints, other.joints]), np.concatenate([self.turns, other.turns])
        )

    @cached_property
    def lengths(self) -> Reals:
        """Crank, coupler, rocker, frame, and the arms A-K and B-K."""
        return np.abs(self.joints[:, [1, 2, 3, 0, 4, 4]] - self.joints[:, [0, 1, 2, 3, 1, 2]])

    @property
    def link_ratios(self) -> Reals:
        return np.asarray(self.lengths.max(axis=1) / self.lengths[:, :4].min(axis=1))

    def poses(self, turns: Reals) -> tuple[Points, Points]:
        """The places of A, and the coupler's turn from the first target. Beyond a lock it stays stretched out."""
        pivot, a, b, other, _ = self.joints.T[..., None]
        coupler, rocker = self.lengths[:, 1:2], self.lengths[:, 2:3]
        pins = pivot + (a - pivot) * np.exp(1j * turns)
        diagonal = other - pins
        squared = diagonal.real**2 + diagonal.imag**2
        along = (coupler**2 - rocker**2 + squared) / (2 * squared)
        across = np.sqrt((coupler**2 / squared - along**2).clip(0)) * np.sign(((b - a) / (other - a)).imag)
        return pins, diagonal * (along + 1j * across) / (b - a)

    def traced(self, turns: Reals) -> tuple[Points, Points]:
        """The places of K, and the coupler's turn."""
        pins, rotations = self.poses(turns)
        return pins + rotations * (self.joints[:, 4:] - self.joints[:, 1:2]), rotations

    def cosines(self, full_turn: bool) -> Reals:
        """Shape (four-bars, 2): of the angle at B where it is least, and less that where it is greatest."""
        crank, coupler, rocker, frame = self.lengths[:, :4].T
        reach = np.ones((2, len(self)))
        if not full_turn:
            start = np.angle(
                (self.joints[:, 1] - self.joints[:, 0]) / (self.joints[:, 3] - self.joints[:, 0])
            )
            low, high = start + self.turns.min(axis=1), start + self.turns.max(axis=1)
            for row, line in enumerate((0, math.pi)):
                passed = np.floor((high - line) / math.tau) > np.floor((low - line) / math.tau)
                reach[row] = np.where(passed, 1, np.maximum(np.cos(low - line), np.cos(high - line)))
        signs = np.array([[1], [-1]])
        return np.asarray(
            (
                (signs * (coupler**2 + rocker**2 - crank**2 - frame**2) + 2 * crank * frame * reach)
                / (2 * coupler * rocker)
            ).T
        )

    def angles(self, full_turn: bool) -> Reals:
        """The least transmission angle, in degrees."""
        return np.asarray(np.degrees(np.arccos(self.cosines(full_turn).max(axis=1).clip(-1, 1))))

    def cognates(self) -> FourBars:
        """Roberts's two for each, driven from either side. They trace the same path."""
        pivot, a, b, other, point = self.joints.T
        share = (point - a) / (b - a)
        third = pivot + share * (other - pivot)
        left = np.stack([pivot, pivot + point - a, pivot + point - a + share * (a - pivot), third], axis=1)
        right = np.stack([other, other + point - b, point + share * (other - b), third], axis=1)
        # Each of their cranks turns as one link of this four-bar does.
        pins, rotations = self.poses(self.turns)
        coupler = np.unwrap(np.angle(rotations), axis=1)
        rocker = np.unwrap(
            np.angle((pins + rotations * (b - a)[:, None] - other[:, None]) / (b - other)[:, None]), axis=1
        )
        joints = np.concatenate([left, left[:, ::-1], right, right[:, ::-1]])
        return FourBars(
            np.column_stack([joints, np.tile(point, 4)]),
            np.concatenate([coupler, rocker, coupler, self.turns]),
        )


@dataclass(frozen=True, eq=False)
class Problem:
    """`angles` are those of the poses, and `timing` the crank's turns, in radians. `room` is for a search in a housing.

    It gives for each four-bar how much room it lacks, in several columns.
    """

    points: Points
    angles: Reals | None = None
    timing: Reals | None = None
    closed: bool = False
    full_turn: bool = True
    least_angle: float = 30.0
    most_ratio: float = 6.0
    pivots_in: Area | None = None
    pins_in: Area | None = None
    room: Callable[[FourBars], Reals] | None = None

    @cached_property
    def size(self) -> float:
        """Of the targets, or of the regions where the part only turns about its point."""
        spread = abs(complex(np.ptp(self.points.real), np.ptp(self.points.imag)))
        return spread or max((it.size for it in (self.pivots_in, self.pins_in) if it), default=0.0)

    @property
    def arm(self) -> float:
        """An error of a pose's angle counts as it moves a point this far from K."""
        return self.size / 2

    def thinned(self, most: int) -> tuple[Problem, np.ndarray]:
        """With at most this many of its targets, and which those are."""
        kept = np.unique(
            np.linspace(0, len(self.points) - 1, min(most, len(self.points))).round().astype(int)
        )
        angles, timing = (None if it is None else it[kept] for it in (self.angles, self.timing))
        return replace(self, points=self.points[kept], angles=angles, timing=timing), kept

    def misses(self, found: FourBars) -> tuple[Points, Reals]:
        """At each target: of K, and of the part's angle, whose mean is free."""
        places, rotations = found.traced(found.turns)
        if self.angles is None:
            return places - self.points, np.zeros((len(found), 0))
        turned = rotations * np.exp(-1j * self.angles)
        return places - self.points, np.angle(turned / turned.sum(axis=1, keepdims=True))

    def errors(self, found: FourBars) -> Reals:
        """Over the size."""
        places, angles = self.misses(found)
        return np.concatenate([places.real, places.imag, angles * self.arm], axis=1) / self.size

    def limits(self, found: FourBars) -> dict[str, Reals]:
        """By what each is about: columns that are above 0 where it is broken."""
        logs, ways = np.log(found.lengths), np.sign(found.turns[:, -1:])
        longer, shorter = np.transpose([it for it in itertools.product(range(6), range(4)) if it[0] != it[1]])
        cosine = math.cos(math.radians(max(self.least_angle, LEAST_ANGLE)))
        limits = {
            "order": np.column_stack([-np.diff(found.turns) * ways, np.abs(found.turns[:, -1]) - math.tau]),
            "angle": found.cosines(self.full_turn) - cosine,
            "ratio": logs[:, longer] - logs[:, shorter] - math.log(min(self.most_ratio, MOST_RATIO)),
            "arms": SHORTEST_ARM - found.lengths[:, 4:] / found.lengths[:, 1:2],
        }
        for name, area, joints in (("pivots", self.pivots_in, [0, 3]), ("pins", self.pins_in, [1, 2])):
            if area:
                limits[name] = area.outside(found.joints[:, joints]) / self.size
        if self.room:
            limits["room"] = self.room(found) / self.size
        return limits

    def excess(self, found: FourBars) -> Reals:
        return np.concatenate(list(self.limits(found).values()), axis=1)

    def distinct(self, found: FourBars, most: int, apart: float) -> FourBars:
        """The first ones whose joints differ from those of all before them by this share of the size."""
        kept: list[int] = []
        for index, joints in enumerate(found.joints[:, :4]):
            if (
                len(kept) < most
                and (np.abs(found.joints[kept, :4] - joints).max(axis=1) > apart * self.size).all()
            ):
                kept.append(index)
        return found[kept]
