"""The order of the search: scan, settle the promising spots, then follow the best over the free dimensions."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from cadlink.analysis.study import Study
from cadlink.core.errors import InputError
from cadlink.fitting.family import Family, Shares, climb
from cadlink.fitting.room import Room
from cadlink.fitting.scan import Scan
from cadlink.fitting.settle import Trial, settle
from cadlink.fitting.sketch import Sketch, Spot
from cadlink.fitting.stance import Stance

# For the first round and, if that finds nothing, the second: angles scanned, spots settled, places followed.
ROUNDS = ((72, 10, 2), (120, 24, 4))
# Two spots are one place within this many degrees and this share of the reach.
SAME_ANGLE, SAME_SHIFT = 15.0, 0.3
# Over the reach: a design is followed up if it falls short of a fit, or of the nearest miss, by less than the
# first. After a miss by more than the second there is no further round.
HOPE, HOPELESS = 0.03, 0.1
# In shares: where it looks for a better design, past the best that fits.
BEYOND = (0.01, 0.02, 0.03, 0.04, 0.055, 0.07)
# Progress is half done after this many trials.
USUAL_TRIALS = 30


class _Found(Exception):
    """Ends a climb."""


class Search:
    def __init__(self, study: Study, progress: Callable[[int, int], None] | None) -> None:
        self.family, self.progress, self.given = Family(study), progress, study.design.placement
        self.options, space = study.project.fit, study.project.space
        self.random = np.random.default_rng(self.options.seed)
        self.tolerance, given = self.family.tolerance, self.family.given
        # Sketch and room may each be off by this tolerance.
        self.need = space.clearance + 1.5 * self.tolerance + study.tolerance
        stance = self.family.stance(given.design, self.given.mirror)
        home = stance.nearest(given, Spot.of(given, self.given)).point(given.center)
        self.room = Room(space, given, home, self.tolerance)
        if self.options.aim == "clearance" and self.room.open and (stance.slides or not study.obstacles):
            raise InputError(
                "the clearance has no maximum here: give a housing, or obstacles and a joint to pin"
            )
        self.scan = Scan(self.room, space.clearance)
        self.trials: list[Trial] = []
        # Designs about which the gap has been maximised.
        self.widened: set[Sketch] = set()

    def ranked(self) -> list[Trial]:
        """Those that seem to fit, the best first; then the nearest misses."""
        spread, sketches = self.family.spread(self.random), self.family.sketch
        if self.family.tied:
            self._round(self.family.meeting_pins(spread), *ROUNDS[1])
            return self._ranking()
        favourite = self.favourite = self.family.favourite(spread)
        if self.options.aim != "clearance":
            self._settle_best([favourite], ROUNDS[0][0], ROUNDS[0][1] // 2)
        for density, effort in enumerate(ROUNDS, 1):
            gap = max((trial.gap for trial in self.trials), default=-math.inf)
            if gap < self.need and (density == 1 or gap > self.need - HOPELESS * self.room.reach):
                self._round([favourite, *filter(None, map(sketches, spread))], *effort)
                spread = self.family.spread(self.random, density + 1)
        return self._ranking()

    def _fits(self, trial: Trial) -> bool:
        return trial.gap >= self.need

    def _ranking(self) -> list[Trial]:
        def rank(trial: Trial) -> tuple[bool, float, float]:
            counts = self._fits(trial) and self.options.aim != "clearance"
            return counts, self.family.merit(trial.sketch) * counts, trial.gap

        return sorted(self.trials, key=rank, reverse=True)

    def _settle(self, sketch: Sketch, stance: Stance, spot: Spot) -> Trial:
        trial = settle(self.room, sketch, stance, spot, self.need + 4 * self.tolerance, self.tolerance / 10)
        self.trials.append(trial)
        if self.progress:
            self.progress(100 * len(self.trials) // (len(self.trials) + USUAL_TRIALS), 100)
        return trial

    def _settle_best(self, sketches: Iterable[Sketch], angles: int, count: int) -> None:
        starts = []
        for sketch in dict.fromkeys(sketches):
            for stance in self.family.stances(sketch):
                spots = self.scan.spots(sketch, stance, self.given.angle + np.arange(angles) * 360 / angles)
                costs = np.array([cost for cost, _ in spots])
                dips = np.flatnonzero((costs <= np.roll(costs, 1)) & (costs <= np.roll(costs, -1)))
                starts += [(*spots[dip], sketch, stance) for dip in dips]
        taken: list[Spot] = []
        for _, spot, sketch, stance in sorted(starts, key=lambda start: start[0]):
            # One place does not use up the whole effort, unless pins leave no other way to its designs.
            if len(taken) < count and (self.family.tied or sum(self._same(spot, it) for it in taken) < 3):
                taken.append(spot)
                self._settle(sketch, stance, spot)

    def _same(self, one: Spot, other: Spot) -> bool:
        near = abs(one.center - other.center) < SAME_SHIFT * self.room.reach
        return (
            one.mirror == other.mirror
            and near
            and abs(math.remainder(one.angle - other.angle, 360)) < SAME_ANGLE
        )

    def _round(self, sketches: list[Sketch], angles: int, count: int, places: int) -> None:
        self._settle_best(sketches, angles, count)
        if self.family.tied or not self.family.freedom.count:
            return
        followed: list[Trial] = []
        for trial in sorted(self.trials, key=lambda it: -it.gap):
            if len(followed) < places and not any(self._same(trial.spot, it.spot) for it in followed):
                followed.append(trial)
        spread = self.family.spread(self.random, places + 1)
        for trial in followed:
            if trial.gap > self.need - HOPE * self.room.reach or not self._fits(self._ranking()[0]):
                self._sweep(trial, spread, thorough=places > ROUNDS[0][2] and trial in followed[:2])
        near = 1.5 / len(spread) ** (1 / self.family.freedom.count)
        for peak in [it for it in self._peaks(near) if it.sketch not in self.widened][: 3 * places - 2]:
            best = self._ranking()[0]
            if peak.gap > min(self.need, best.gap) - HOPE * self.room.reach and self._may_win(peak.sketch):
                self._widen(peak)
        if self._fits(best := self._ranking()[0]) and self.options.aim != "clearance":
            self._improve(best, 0.05)
            if self._look_beyond(self._ranking()[0]):
                self._improve(self._ranking()[0], BEYOND[0] / 2)

    def _may_win(self, sketch: Sketch) -> bool:
        best = self._ranking()[0]
        return (
            self.options.aim == "clearance"
            or not self._fits(best)
            or self.family.merit(sketch) > self.family.merit(best.sketch)
        )

    def _sweep(self, place: Trial, spread: list[Shares], thorough: bool) -> None:
        """Many designs at about one angle. Over the dimensions the gap has several peaks, some narrow."""
        angles, starts = place.spot.angle + np.linspace(-SAME_ANGLE, SAME_ANGLE, 13), []
        for sketch in filter(self._may_win, filter(None, map(self.family.sketch, spread))):
            stance = self.family.stance(sketch.design, place.stance.mirror)
            starts.append(
                (*min(self.scan.spots(sketch, stance, angles), key=lambda it: it[0]), sketch, stance)
            )
        count = len(spread) if thorough else len(spread) // 2
        for _, spot, sketch, stance in sorted(starts, key=lambda start: start[0])[:count]:
            self._settle(sketch, stance, spot)

    def _neighbours(self, trial: Trial) -> list[Trial]:
        """The trials at its place."""
        return [it for it in self.trials if self._same(it.spot, trial.spot)]

    def _peaks(self, near: float) -> list[Trial]:
        """Trials that may still win, and that no other at their place and `near` their shares surpasses."""
        peaks: list[Trial] = []
        for trial in sorted(self.trials, key=lambda it: -it.gap):
            rivals = (
                it
                for it in self._neighbours(trial)
                if math.dist(it.sketch.shares, trial.sketch.shares) < near
            )
            if self._may_win(trial.sketch) and not any(it.gap > trial.gap for it in rivals):
                peaks.append(trial)
        return peaks

    def _gap_near(self, start: Trial) -> Callable[[Shares], float]:
        """The gap as a function of the shares, each design settled from the nearest one known."""
        known = {start.sketch.shares: start}

        def gap(shares: Shares) -> float:
            if shares not in known:
                if (sketch := self.family.sketch(shares)) is None:
                    return -self.room.reach
                nearest = min(known, key=lambda it: math.dist(it, shares) - known[it].gap / self.room.reach)
                stance = self.family.stance(sketch.design, start.stance.mirror)
                known[shares] = self._settle(sketch, stance, known[nearest].spot)
            return known[shares].gap

        return gap

    def _widen(self, start: Trial) -> None:
        gap = self._gap_near(start)

        def gap_until_fit(shares: Shares) -> float:
            if gap(shares) >= self.need and self.options.aim != "clearance":
                raise _Found
            return gap(shares)

        known = len(self.trials)
        with suppress(_Found):
            climb(gap_until_fit, start.sketch.shares, 0.03 * len(start.sketch.shares), 1e-3)
        self.widened.update(trial.sketch for trial in self.trials[known:])

    def _look_beyond(self, best: Trial) -> bool:
        """Whether a better design fits beyond a step in the default link sizes, which stops an optimiser."""
        gap, first = self._gap_near(best), np.array(best.sketch.shares)
        way = np.array(self.favourite.shares) - first
        for step in (it for it in BEYOND if it < np.linalg.norm(way)):
            if (
                gap(tuple((first + step * way / np.linalg.norm(way)).tolist()))
                < self.need - HOPE * self.room.reach
            ):
                break
        return self._ranking()[0] is not best

    def _improve(self, start: Trial, step: float) -> None:
        """Spends what is to spare on the aim."""
        gap = self._gap_near(start)

        def clipped(shares: np.ndarray) -> Shares:
            return tuple(shares.clip(0, 1).tolist())

        def loss(shares: np.ndarray) -> float:
            return -self.family.merit(sketch) if (sketch := self.family.sketch(clipped(shares))) else 10.0

        def spare(shares: np.ndarray) -> float:
            return (gap(clipped(shares)) - self.need - self.tolerance) / self.room.reach

        first = np.array(start.sketch.shares)
        minimize(
            loss,
            first,
            method="COBYLA",
            bounds=[(0, 1)] * len(first),
            constraints={"type": "ineq", "fun": spare},
            options={"rhobeg": step, "tol": 1e-3, "maxiter": 15 * len(first)},
        )

    def plainer(self, trial: Trial) -> Iterator[Trial]:
        """Placements of the same design that a designer would rather have, and that serve as well."""
        sketch, stances = trial.sketch, self.family.stances(trial.sketch)
        least = (
            trial.gap - self.tolerance
            if self.options.aim == "clearance" or not self._fits(trial)
            else self.need
        )
        for stance in stances[:1]:
            placement = stance.nearest(sketch, Spot.of(sketch, self.given))
            if (gap := self.room.gap(sketch, placement)) >= least:
                yield Trial(sketch, stance, placement, gap)
        tries: list[tuple[Stance, Spot]] = []
        for stance in stances:
            spots = self.scan.spots(
                sketch, stance, np.array(list(dict.fromkeys([self.given.angle, 0, 90, -90, 180])))
            )
            tries += [(stance, spot) for cost, spot in spots if cost < 2]
        tries += [
            (trial.stance, replace(trial.spot, angle=round(trial.spot.angle, digits))) for digits in range(4)
        ]
        for stance, spot in tries:
            found = self._settle(
                sketch, stance if stance.angle is not None else replace(stance, angle=spot.angle), spot
            )
            if found.gap >= least:
                yield self._rounded(found, max(least, 0.9 * found.gap))

    def _rounded(self, trial: Trial, least: float) -> Trial:
        at = trial.placement.origin
        coarsest = -math.floor(math.log10(self.room.reach / 100))
        for digits in range(coarsest, coarsest + 4) if len(trial.stance.slides) == 2 else ():
            placement = replace(
                trial.placement, origin=complex(round(at.real, digits), round(at.imag, digits))
            )
            if (gap := self.room.gap(trial.sketch, placement)) >= least:
                return replace(trial, placement=placement, gap=gap)
        return trial
