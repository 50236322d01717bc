"""The designs that a search may choose from, and how its aim ranks them."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import shapely
from scipy.optimize import least_squares, minimize
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.study import Study
from cadlink.core.errors import CadlinkError, NoSolutionError
from cadlink.fitting.candidate import Candidate, Swept
from cadlink.fitting.constraint import PlacementConstraint, constraint_of
from cadlink.fitting.depths import Span, has_depths
from cadlink.geometry.contour import xy
from cadlink.geometry.depths import Prism
from cadlink.geometry.envelope import link_envelope, united
from cadlink.geometry.shapes import Disc
from cadlink.geometry.sweep import Sweep
from cadlink.machine.plates import cuts_of
from cadlink.mechanisms.design import Design, length_text
from cadlink.mechanisms.freedom import Freedom, Values, freedom_of

# The candidates' tolerance: over the mechanism's size, and at most over the tolerance of the full check.
TOLERANCE_SHARE, MOST_TOLERANCE = 1.5e-4, 6
# The number of designs sampled first, by the number of free dimensions.
SAMPLES = (1, 8, 16)
EXACT_DIGITS = 12

Shares = tuple[float, ...]


def local_maximum(
    objective: Callable[[Shares], float], start: Shares, step: float, precision: float
) -> Shares:
    """A maximum near `start`, by a method that bears the steps which default link sizes make."""
    corner = np.array(start)
    simplex = np.vstack([corner, corner + np.diag(np.where(corner < 0.5, step, -step))])
    budget = 30 * len(start) + 10
    options = {"initial_simplex": simplex, "xatol": precision, "fatol": math.inf, "maxfev": budget}
    # Shares are reflected at the ends, since a clipped simplex would stick to them.
    found = minimize(lambda it: -objective(_reflected(it)), corner, method="Nelder-Mead", options=options)  # type: ignore[call-overload]
    return _reflected(found.x)


def _reflected(shares: Sequence[float]) -> Shares:
    return tuple(float(abs((share + 1) % 2 - 1)) for share in shares)


class DesignSpace:
    def __init__(self, study: Study, stackable: bool) -> None:
        """With `stackable`, only the given design may lack a stack."""
        self.study, self.project, self.options = study, study.project, study.project.fit
        self.stackable = stackable
        self.freedom = freedom_of(study.design)
        # An outline that the user drew fixes its link's length.
        if "dimensions" in self.options.keep or any(it.outline for it in self.project.links.each.values()):
            self.freedom = Freedom(study.design, self.freedom.limit)
        rough = min(TOLERANCE_SHARE * study.linkage.size, MOST_TOLERANCE * study.tolerance)
        self.tolerance = max(study.tolerance, rough)
        given = study.design.placement.mirror
        self.mirrors = [given] if "mirror" in self.options.keep else [given, not given]
        self.given = self._make(study.design.placed(), {}, (0.5,) * self.freedom.count)
        self.candidate = cache(self._candidate_at)
        # With more pins than the placement can meet, they fix dimensions too.
        self.overconstrained = bool(self.constraint(study.design, given).residuals)

    def constraint(self, design: Design, mirror: bool) -> PlacementConstraint:
        return constraint_of(design, self.options, self.study.design.placement, mirror)

    def constraints(self, candidate: Candidate) -> list[PlacementConstraint]:
        constraints = (self.constraint(candidate.design, mirror) for mirror in self.mirrors)
        return [it for it in constraints if math.hypot(*it.residuals) <= self.study.tolerance]

    def _make(self, design: Design, values: Values, shares: Shares) -> Candidate:
        study = self.study.variant(design, self.tolerance)
        if study.as_made and study.as_made.no_bound and values:
            raise NoSolutionError("as made, it may lock")
        area = study.envelope
        if self.project.hardware and self.project.base_plate:
            # The base plate can be cut to the housing, but for what holds its joints and slots.
            area = shapely.union_all(
                [area, *cuts_of(design, study.members, list(design.linkage.fixed), True).needed]
            )
        candidate = Candidate(design, values, shares, area.simplify(self.tolerance / 2))
        if any(map(has_depths, self.study.obstacles)):
            return replace(candidate, spans=self._spans(study, candidate.radius))
        return candidate

    def _spans(self, study: Study, radius: float) -> dict[Span, Swept]:
        areas: dict[Span, dict[str, BaseGeometry]] = defaultdict(dict)
        for name, part in study.prisms.items():
            stray = study.as_made.stray(part) if study.as_made else 0.0
            if name in study.link_envelopes:
                area = study.link_envelopes[name]
            elif isinstance(part.outline, Disc):
                area = self._pin_envelope(study, part.grown(stray))
            else:
                area = link_envelope(study.linkage, part.body, part.outline, self.tolerance, stray)
            areas[part.back, part.front][name] = area
        return {
            span: Swept(united(it.values(), self.tolerance).simplify(self.tolerance / 2), radius, tuple(it))
            for span, it in areas.items()
        }

    def _pin_envelope(self, study: Study, pin: Prism) -> BaseGeometry:
        """A band along its path, which is much quicker than the envelope with its proof."""
        shape = pin.outline.shape(self.tolerance)
        sweep = Sweep(study.linkage, shape, pin.body)
        path = shapely.LineString(xy(sweep.vertices(sweep.steps(self.tolerance / 2))[:, 0]))
        return path.buffer(shape.radius + self.tolerance / 2)

    def allows(self, design: Design) -> bool:
        return not (self.stackable and self.study.variant(design, self.study.tolerance).stack.conflicts)

    def _candidate_at(self, shares: Shares, digits: int = 5) -> Candidate | None:
        """None where there is no such design, or the links do not suit it."""
        if not shares:
            return self.given
        with suppress(CadlinkError):
            design, values = self.freedom.design(shares, digits)
            if self.allows(design):
                return self._make(design, values, shares)
        return None

    def samples(self, random: np.random.Generator, density: int = 1) -> list[Shares]:
        """One point in each cell of a grid."""
        count = self.freedom.count
        side = round((density * SAMPLES[count]) ** (1 / count)) if count else 1
        return [
            tuple(((np.array(cell) + random.uniform(0.25, 0.75, count)) / side).tolist())
            for cell in np.ndindex((side,) * count)
        ]

    def score(self, candidate: Candidate) -> float:
        """By any aim but the clearance; near 1 in size."""
        if self.options.aim == "space":
            return -candidate.area.area / self.given.area.area
        return _angle(candidate.design) / 90

    def unconstrained_best(self, samples: list[Shares]) -> Candidate:
        """The best by the aim, if space were no object."""

        def objective(shares: Shares) -> float:
            if self.options.aim == "space":
                return self.score(candidate) if (candidate := self.candidate(shares)) else -1e9
            with suppress(CadlinkError):
                design = self.freedom.design(shares, EXACT_DIGITS)[0]
                return _angle(design) if self.allows(design) else -1e9
            return -1e9

        if not self.freedom.count:
            return self.given
        precision = 2e-3 if self.options.aim == "space" else 1e-4
        shares = local_maximum(objective, max(samples, key=objective), 0.1, precision)
        found = self.candidate(shares)
        if found and (
            self.score(found) > self.score(self.given) + 1e-5 or not self.allows(self.given.design)
        ):
            return found
        return replace(self.given, shares=shares)

    def meeting_pins(self, samples: list[Shares]) -> list[Candidate]:
        found: dict[Shares, Candidate | None] = {}
        least = min(math.hypot(*self.constraint(self.given.design, it).residuals) for it in self.mirrors)

        def residuals(shares: Any, /, mirror: bool) -> Sequence[float]:
            return self.constraint(self.freedom.design(shares, EXACT_DIGITS)[0], mirror).residuals

        steps = [1e-6] * self.freedom.count
        for start in samples if self.freedom.count else []:
            for mirror in self.mirrors:
                with suppress(CadlinkError):
                    end = least_squares(
                        residuals, start, bounds=(0, 1), args=(mirror,), diff_step=steps, max_nfev=30
                    )
                    miss, rounded = math.hypot(*end.fun), tuple(end.x.round(4).tolist())
                    least = min(least, miss)
                    if miss <= self.study.tolerance and rounded not in found:
                        found[rounded] = self.candidate(tuple(end.x.tolist()), EXACT_DIGITS)
        candidates = [it for it in (self.given, *found.values()) if it and self.constraints(it)]
        if not candidates:
            raise NoSolutionError(
                f"no design was found that meets all the pins of [fit]: the nearest misses them by "
                f"{length_text(self.study.design, least)} {self.study.units}. Pin less, or ease the requirements"
            )
        return candidates


def _angle(design: Design) -> float:
    return float(design.quality["min_transmission_angle"])
