"""A study's machine as it is made, under its tolerances."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from cadlink.core.units import quantity_text
from cadlink.geometry.clearance import Clearance
from cadlink.geometry.depths import Prism
from cadlink.geometry.regions import Obstacle
from cadlink.kinematics.linkage import FRAME
from cadlink.kinematics.motion import move
from cadlink.mechanisms.description import change_inputs
from cadlink.mechanisms.design import input_text
from cadlink.tolerances.bound import Deviations, NoBound, deviations_of
from cadlink.tolerances.budget import Budget
from cadlink.tolerances.sampling import Sample
from cadlink.tolerances.verdict import flat_clearance, stray_of, with_bounds

if TYPE_CHECKING:
    from cadlink.analysis.study import Study

# Over the linkage's size: no looser tolerance is tried.
LOOSEST = 0.02
MOST_TRIALS = 7


class AsMade:
    def __init__(self, study: Study, budget: Budget) -> None:
        self.study, self.budget, self.linkage = study, budget, study.linkage
        found = deviations_of(study.linkage, budget)
        self.deviations = found if isinstance(found, Deviations) else None
        self.no_bound = found if isinstance(found, NoBound) else None

    @cached_property
    def sample(self) -> Sample | None:
        """Without a bound there is none, since it would lack the machines that lock."""
        return Sample(self.study.design, self.budget) if self.deviations else None

    def stray(self, part: Prism) -> float:
        """0 where there is no bound."""
        return stray_of(self.deviations, self.budget, part) if self.deviations else 0.0

    def clearance(self, parts: Mapping[str, Prism], obstacle: Obstacle, nominal: Clearance) -> Clearance:
        study, budget, required = self.study, self.budget, self.study.project.space.clearance
        if nominal.verdict == "collides":
            return nominal
        if all(part.body == FRAME for part in parts.values()):
            slack = budget.outlines[FRAME] + budget.housing
            return with_bounds(nominal, nominal.bounds[0] - slack, nominal.bounds[1], required)
        if not self.deviations:
            return replace(with_bounds(nominal, 0.0, nominal.bounds[1], required), settled=True)
        if obstacle.region.solid:
            grown = {name: part.grown(self.stray(part)) for name, part in parts.items()}
            found = study.finding(grown, obstacle)
            lower = found.bounds[0] - budget.housing
            return with_bounds(replace(found, collisions=()), lower, nominal.bounds[1], required)
        return flat_clearance(
            study.design, parts, obstacle, nominal, self.deviations, budget, required, study.tolerance
        )

    def _spare_clearance(self) -> float:
        study = self.study
        findings = zip(study.obstacles, study.nominal_clearances, strict=True)
        least = min(self.clearance(study.parts_facing(it), it, nominal).bounds[0] for it, nominal in findings)
        return least - max(study.project.space.clearance, 1e-9 * self.linkage.size)

    @property
    def nominal_clearance(self) -> float | None:
        return min((it.bounds[0] for it in self.study.nominal_clearances), default=None)

    @property
    def contributions(self) -> dict[str, float]:
        """To the output's worst deviation, the largest first."""
        shares = self.deviations.output[1] if self.deviations else {}
        return dict(sorted(shares.items(), key=lambda it: -it[1]))

    @cached_property
    def loosest_holes(self) -> dict[str, float | None]:
        """For the "clearance" and for the "accuracy", where they are asked for."""
        asked = self.study.project.tolerances
        found = {"clearance": self._loosest(AsMade._spare_clearance)} if self.study.obstacles else {}
        if asked and (accuracy := asked.accuracy):
            found["accuracy"] = self._loosest(
                lambda made: accuracy - made.deviations.output[0] if made.deviations else -math.inf
            )
        return found

    def _loosest(self, spare: Callable[[AsMade], float]) -> float | None:
        """The largest tolerance of all holes, to two digits, that is proved to leave some to spare, if any."""

        def spare_at(holes: float) -> float:
            made = AsMade(self.study, self.budget.with_holes(self.linkage, holes))
            return spare(made) if made.deviations else -math.inf

        good, bad = (0.0, spare_at(0.0)), (math.inf, -math.inf)
        if good[1] < 0:
            return None
        # What is to spare falls nearly in proportion, by at least four times the tolerance as a rule.
        before, trial = good, min(good[1] / 4, LOOSEST * self.linkage.size)
        for _ in range(MOST_TRIALS):
            if not good[0] < (trial := _two_digits(trial)) < bad[0]:
                break
            if (value := spare_at(trial)) >= 0:
                before, good = good, (trial, value)
            else:
                bad = trial, value
            other = bad if math.isfinite(bad[1]) else before
            slope = (good[1] - other[1]) / (other[0] - good[0]) if other[0] != good[0] else 0.0
            trial = good[0] + good[1] / slope if slope > 0 else math.inf
            trial = min(trial if trial < bad[0] else (good[0] + bad[0]) / 2, LOOSEST * self.linkage.size)
        return good[0]

    def warnings(self) -> Iterator[str]:
        linkage, design = self.linkage, self.study.design
        if linkage.redundancy and any(self.budget.holes.values()):
            yield (
                "as made, an overconstrained linkage binds unless its play takes up the errors of its holes; "
                "the bounds hold for those machines that can be assembled"
            )
        asked = self.study.project.tolerances
        if asked and asked.accuracy and self.deviations and self.deviations.output[0] > asked.accuracy:
            measure = "angle" if linkage.output.direction is None else "length"
            stray, allowed = (
                quantity_text(measure, float(f"{it:.3g}"), design.units)
                for it in (self.deviations.output[0], asked.accuracy)
            )
            yield f"as made, {linkage.output.name} may stray by {stray}, and accuracy asks for {allowed}"
        if not (fault := self.no_bound):
            return
        near = abs(linkage.end - linkage.start) / 100
        ends = [it for it in (linkage.start, linkage.end) if move(linkage, it).at_dead_point[0]]
        if any(abs(it - fault.input) < near for it in change_inputs(linkage)):
            what = "has a change point, so a made one may change its branch or fail to pass"
        elif any(abs(it - fault.input) < near for it in ends):
            what = "locks, so a made one may lock sooner"
        else:
            fails = "turn fully" if linkage.full_turn else "pass"
            what = f"is so near a dead point that a made one may not be assembled, not {fails}, or change its branch"
        cause = f", most of all through the {fault.source}" if fault.source else ""
        yield (
            f"at input {input_text(design, fault.input)} the linkage {what}{cause}. Its deviation has no bound, "
            "and no fit can be proved"
        )


def _two_digits(value: float) -> float:
    """Rounded down."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1) if value > 0 else 1.0
    return float(f"{math.floor(value / unit + 1e-9) * unit:.2g}")
