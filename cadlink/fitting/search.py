"""The order of the search: scan, refine the promising poses, then follow the best over the free dimensions."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from cadlink.analysis.study import Study
from cadlink.core.errors import InputError, NoSolutionError
from cadlink.fitting.candidate import Candidate, CenterPose
from cadlink.fitting.constraint import PlacementConstraint
from cadlink.fitting.depths import want_of_depth
from cadlink.fitting.design_space import DesignSpace, Shares, local_maximum
from cadlink.fitting.free_space import FreeSpace
from cadlink.fitting.refine import Layout, refine
from cadlink.fitting.scan import Scan

# The effort of the first round and, if that finds nothing, the second: angles scanned, poses refined, poses followed.
ROUNDS = ((72, 10, 2), (120, 24, 4))
# Two poses count as the same within this many degrees and this share of the radius.
SAME_ANGLE, SAME_SHIFT = 15.0, 0.3
# Shortfalls, over the radius: a design is followed up if it falls short of a fit, or of the nearest miss, by less
# than the first. After a miss by more than the second there is no further round.
NEAR_MISS, FAR_MISS = 0.03, 0.1
# The steps, in shares, at which the search looks for a better design past the best that fits.
STEPS_BEYOND = (0.01, 0.02, 0.03, 0.04, 0.055, 0.07)
# Progress is half done after this many layouts.
USUAL_LAYOUTS = 30


class _Found(Exception):
    """Ends a maximisation early."""


class Search:
    def __init__(
        self, study: Study, progress: Callable[[int, int], None] | None, stackable: bool = False
    ) -> None:
        self.designs, self.progress, self.given = (
            DesignSpace(study, stackable),
            progress,
            study.design.placement,
        )
        self.options, space = study.project.fit, study.project.space
        self.random = np.random.default_rng(self.options.seed)
        self.tolerance, given = self.designs.tolerance, self.designs.given
        # Candidate and free space may each be off by this tolerance.
        self.least_gap = space.clearance + 1.5 * self.tolerance + study.tolerance
        if study.project.tolerances:
            self.least_gap += study.project.tolerances.housing
        constraint = self.designs.constraint(given.design, self.given.mirror)
        initial_center = constraint.nearest(given, CenterPose.of(given, self.given)).point(given.center)
        self.free = FreeSpace(study, given, initial_center, self.tolerance)
        unbounded = self.free.open and (constraint.free_axes or not study.obstacles)
        if self.options.aim == "clearance" and unbounded:
            raise InputError(
                "the clearance has no maximum here: give a housing, or obstacles and a joint to pin"
            )
        self.scan = Scan(self.free, space.clearance)
        self.layouts: list[Layout] = []
        # Designs about which the gap has been maximised.
        self.maximised: set[Candidate] = set()

    def ranked(self) -> list[Layout]:
        """Those that seem to fit, the best first; then the nearest misses."""
        samples, candidates = self.designs.samples(self.random), self.designs.candidate
        self._refuse_cover(filter(None, map(candidates, samples)))
        if self.designs.overconstrained:
            self._round(self.designs.meeting_pins(samples), *ROUNDS[1])
            return self._ranking()
        unconstrained_best = self.unconstrained_best = self.designs.unconstrained_best(samples)
        if self.options.aim != "clearance":
            self._refine_best([unconstrained_best], ROUNDS[0][0], ROUNDS[0][1] // 2)
        for density, effort in enumerate(ROUNDS, 1):
            gap = max((layout.gap for layout in self.layouts), default=-math.inf)
            if gap < self.least_gap and (density == 1 or gap > self.least_gap - FAR_MISS * self.free.radius):
                self._round([unconstrained_best, *filter(None, map(candidates, samples))], *effort)
                samples = self.designs.samples(self.random, density + 1)
        return self._ranking()

    def _refuse_cover(self, others: Iterable[Candidate]) -> None:
        """Other dimensions may come with thinner links or another stack."""
        if (cover := self.free.cover(self.designs.given)) and all(map(self.free.cover, others)):
            swept, layer = cover
            raise NoSolutionError(want_of_depth(self.designs.study, swept.parts[0], layer))

    def _fits(self, layout: Layout) -> bool:
        return layout.gap >= self.least_gap

    def _ranking(self) -> list[Layout]:
        def rank(layout: Layout) -> tuple[bool, float, float]:
            if self._fits(layout) and self.options.aim != "clearance":
                return True, self.designs.score(layout.candidate), layout.gap
            return False, 0.0, layout.gap

        return sorted(self.layouts, key=rank, reverse=True)

    def _refine(self, candidate: Candidate, constraint: PlacementConstraint, pose: CenterPose) -> Layout:
        enough = self.least_gap + 4 * self.tolerance
        layout = refine(self.free, candidate, constraint, pose, enough, self.tolerance / 10)
        self.layouts.append(layout)
        if self.progress:
            self.progress(100 * len(self.layouts) // (len(self.layouts) + USUAL_LAYOUTS), 100)
        return layout

    def _refine_best(self, candidates: Iterable[Candidate], angles: int, count: int) -> None:
        starts, turns = [], self.given.angle + np.arange(angles) * 360 / angles
        for candidate in dict.fromkeys(candidates):
            for constraint in self.designs.constraints(candidate):
                poses = self.scan.poses(candidate, constraint, turns)
                costs = np.array([cost for cost, _ in poses])
                dips = np.flatnonzero((costs <= np.roll(costs, 1)) & (costs <= np.roll(costs, -1)))
                starts += [(*poses[dip], candidate, constraint) for dip in dips]
        taken: list[CenterPose] = []
        for _, pose, candidate, constraint in sorted(starts, key=lambda start: start[0]):
            alike = [it for it in taken if self._same(pose, it)]
            # One pose does not use up the whole effort, unless pins leave no other way to its designs.
            if len(taken) < count and (self.designs.overconstrained or len(alike) < 3):
                taken.append(pose)
                self._refine(candidate, constraint, pose)

    def _same(self, one: CenterPose, other: CenterPose) -> bool:
        shift, turn = abs(one.center - other.center), abs(math.remainder(one.angle - other.angle, 360))
        return one.mirror == other.mirror and shift < SAME_SHIFT * self.free.radius and turn < SAME_ANGLE

    def _round(self, candidates: list[Candidate], angles: int, count: int, breadth: int) -> None:
        self._refine_best(candidates, angles, count)
        if self.designs.overconstrained or not self.designs.freedom.count:
            return
        followed: list[Layout] = []
        for layout in sorted(self.layouts, key=lambda it: -it.gap):
            if len(followed) < breadth and not any(self._same(layout.pose, it.pose) for it in followed):
                followed.append(layout)
        samples, near_miss = self.designs.samples(self.random, breadth + 1), NEAR_MISS * self.free.radius
        for layout in followed:
            if layout.gap > self.least_gap - near_miss or not self._fits(self._ranking()[0]):
                thorough = breadth > ROUNDS[0][2] and layout in followed[:2]
                self._vary_dimensions(layout, samples, thorough)
        near = 1.5 / len(samples) ** (1 / self.designs.freedom.count)
        peaks = [it for it in self._peaks(near) if it.candidate not in self.maximised]
        for peak in peaks[: 3 * breadth - 2]:
            best = self._ranking()[0]
            if peak.gap > min(self.least_gap, best.gap) - near_miss and self._may_win(peak.candidate):
                self._maximise_gap(peak)
        if self._fits(best := self._ranking()[0]) and self.options.aim != "clearance":
            self._improve(best, 0.05)
            if self._look_beyond(self._ranking()[0]):
                self._improve(self._ranking()[0], STEPS_BEYOND[0] / 2)

    def _may_win(self, candidate: Candidate) -> bool:
        best = self._ranking()[0]
        return (
            self.options.aim == "clearance"
            or not self._fits(best)
            or self.designs.score(candidate) > self.designs.score(best.candidate)
        )

    def _vary_dimensions(self, layout: Layout, samples: list[Shares], thorough: bool) -> None:
        """Many designs at about one angle. Over the dimensions the gap has several peaks, some narrow."""
        angles, starts = layout.pose.angle + np.linspace(-SAME_ANGLE, SAME_ANGLE, 13), []
        for candidate in filter(self._may_win, filter(None, map(self.designs.candidate, samples))):
            constraint = self.designs.constraint(candidate.design, layout.constraint.mirror)
            cost, pose = min(self.scan.poses(candidate, constraint, angles), key=lambda it: it[0])
            starts.append((cost, pose, candidate, constraint))
        count = len(samples) if thorough else len(samples) // 2
        for _, pose, candidate, constraint in sorted(starts, key=lambda start: start[0])[:count]:
            self._refine(candidate, constraint, pose)

    def _peaks(self, near: float) -> list[Layout]:
        """Layouts that may still win, and that no other in their pose and `near` their shares surpasses."""
        peaks: list[Layout] = []
        for layout in sorted(self.layouts, key=lambda it: -it.gap):
            rivals = (it for it in self.layouts if it.gap > layout.gap and self._same(it.pose, layout.pose))
            distances = (math.dist(it.candidate.shares, layout.candidate.shares) for it in rivals)
            if self._may_win(layout.candidate) and all(it >= near for it in distances):
                peaks.append(layout)
        return peaks

    def _gap_near(self, start: Layout) -> Callable[[Shares], float]:
        """The gap as a function of the shares, each design refined from the nearest one known."""
        known = {start.candidate.shares: start}

        def gap(shares: Shares) -> float:
            if shares not in known:
                if (candidate := self.designs.candidate(shares)) is None:
                    return -self.free.radius
                nearest = min(known, key=lambda it: math.dist(it, shares) - known[it].gap / self.free.radius)
                constraint = self.designs.constraint(candidate.design, start.constraint.mirror)
                known[shares] = self._refine(candidate, constraint, known[nearest].pose)
            return known[shares].gap

        return gap

    def _maximise_gap(self, start: Layout) -> None:
        gap = self._gap_near(start)

        def gap_until_fit(shares: Shares) -> float:
            if gap(shares) >= self.least_gap and self.options.aim != "clearance":
                raise _Found
            return gap(shares)

        known = len(self.layouts)
        with suppress(_Found):
            local_maximum(gap_until_fit, start.candidate.shares, 0.03 * len(start.candidate.shares), 1e-3)
        self.maximised.update(layout.candidate for layout in self.layouts[known:])

    def _look_beyond(self, best: Layout) -> bool:
        """Whether a better design fits beyond a step in the default link sizes, which stops an optimiser."""
        gap, first = self._gap_near(best), np.array(best.candidate.shares)
        direction = np.array(self.unconstrained_best.shares) - first
        for step in (it for it in STEPS_BEYOND if it < np.linalg.norm(direction)):
            shares = first + step * direction / np.linalg.norm(direction)
            if gap(tuple(shares.tolist())) < self.least_gap - NEAR_MISS * self.free.radius:
                break
        return self._ranking()[0] is not best

    def _improve(self, start: Layout, step: float) -> None:
        """Spends what is to spare on the aim."""
        gap = self._gap_near(start)

        def clipped(shares: np.ndarray) -> Shares:
            return tuple(shares.clip(0, 1).tolist())

        def loss(shares: np.ndarray) -> float:
            candidate = self.designs.candidate(clipped(shares))
            return -self.designs.score(candidate) if candidate else 10.0

        def margin(shares: np.ndarray) -> float:
            return (gap(clipped(shares)) - self.least_gap - self.tolerance) / self.free.radius

        first = np.array(start.candidate.shares)
        minimize(
            loss,
            first,
            method="COBYLA",
            bounds=[(0, 1)] * len(first),
            constraints={"type": "ineq", "fun": margin},
            options={"rhobeg": step, "tol": 1e-3, "maxiter": 15 * len(first)},
        )

    def simpler_placements(self, layout: Layout) -> Iterator[Layout]:
        """Placements of the same design that a designer would rather have, and that serve as well."""
        candidate, constraints = layout.candidate, self.designs.constraints(layout.candidate)
        least = self.least_gap
        if self.options.aim == "clearance" or not self._fits(layout):
            least = layout.gap - self.tolerance
        for constraint in constraints[:1]:
            placement = constraint.nearest(candidate, CenterPose.of(candidate, self.given))
            if (gap := self.free.gap(candidate, placement)) >= least:
                yield Layout(candidate, constraint, placement, gap)
        tries: list[tuple[PlacementConstraint, CenterPose]] = []
        angles = np.array(list(dict.fromkeys([self.given.angle, 0, 90, -90, 180])))
        for constraint in constraints:
            poses = self.scan.poses(candidate, constraint, angles)
            tries += [(constraint, pose) for cost, pose in poses if cost < 2]
        for digits in range(4):
            tries.append((layout.constraint, replace(layout.pose, angle=round(layout.pose.angle, digits))))
        for constraint, pose in tries:
            fixed = constraint if constraint.angle is not None else replace(constraint, angle=pose.angle)
            found = self._refine(candidate, fixed, pose)
            if found.gap >= least:
                yield self._rounded(found, max(least, 0.9 * found.gap))

    def _rounded(self, layout: Layout, least: float) -> Layout:
        if len(layout.constraint.free_axes) < 2:
            return layout
        at = layout.placement.origin
        coarsest = -math.floor(math.log10(self.free.radius / 100))
        for digits in range(coarsest, coarsest + 4):
            origin = complex(round(at.real, digits), round(at.imag, digits))
            placement = replace(layout.placement, origin=origin)
            if (gap := self.free.gap(layout.candidate, placement)) >= least:
                return replace(layout, placement=placement, gap=gap)
        return layout
