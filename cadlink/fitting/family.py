"""The designs that a search may choose from, and how its aim ranks them."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import least_squares, minimize

from cadlink.analysis.study import Study
from cadlink.core.errors import CadlinkError, NoSolutionError
from cadlink.fitting.sketch import Sketch
from cadlink.fitting.stance import Stance, stance_of
from cadlink.mechanisms.design import Design, length_text
from cadlink.mechanisms.freedom import Freedom, Values, freedom_of

# Of the sketches: over the mechanism's size, and at most over the tolerance of the full check.
ROUGHNESS, MOST_ROUGHNESS = 1.5e-4, 6
# Designs in the first look, by the number of free dimensions.
SAMPLES = (1, 8, 16)
EXACT_DIGITS = 12

Shares = tuple[float, ...]


def climb(height: Callable[[Shares], float], start: Shares, step: float, precision: float) -> Shares:
    """A maximum near `start`, by a method that bears the steps which default link sizes make."""
    corner = np.array(start)
    simplex = np.vstack([corner, corner + np.diag(np.where(corner < 0.5, step, -step))])
    options = {
        "initial_simplex": simplex,
        "xatol": precision,
        "fatol": math.inf,
        "maxfev": 30 * len(start) + 10,
    }
    # Reflected at the ends, since a clipped simplex would stick to them.
    found = minimize(lambda it: -height(_folded(it)), corner, method="Nelder-Mead", options=options)  # type: ignore[call-overload]
    return _folded(found.x)


def _folded(shares: Sequence[float]) -> Shares:
    return tuple(float(abs((share + 1) % 2 - 1)) for share in shares)


class Family:
    def __init__(self, study: Study) -> None:
        self.study, self.project, self.options = study, study.project, study.project.fit
        self.freedom = freedom_of(study.design)
        # An outline that the user drew fixes its link's length.
        if "dimensions" in self.options.keep or any(it.outline for it in self.project.links.each.values()):
            self.freedom = Freedom(study.design, self.freedom.limit)
        rough = min(ROUGHNESS * study.linkage.size, MOST_ROUGHNESS * study.tolerance)
        self.tolerance = max(study.tolerance, rough)
        given = study.design.placement.mirror
        self.mirrors = [given] if "mirror" in self.options.keep else [given, not given]
        self.given = self._sketch(study.design.placed(), {}, (0.5,) * self.freedom.count)
        self.sketch = cache(self._sketch_at)
        # With more pins than the placement can meet, they fix dimensions too.
        self.tied = bool(self.stance(study.design, given).misses)

    def stance(self, design: Design, mirror: bool) -> Stance:
        return stance_of(design, self.options, self.study.design.placement, mirror)

    def stances(self, sketch: Sketch) -> list[Stance]:
        stances = (self.stance(sketch.design, mirror) for mirror in self.mirrors)
        return [it for it in stances if math.hypot(*it.misses) <= self.study.tolerance]

    def _sketch(self, design: Design, values: Values, shares: Shares) -> Sketch:
        return Sketch(
            design,
            values,
            shares,
            self.study.variant(design, self.tolerance).envelope.simplify(self.tolerance / 2),
        )

    def _sketch_at(self, shares: Shares, digits: int = 5) -> Sketch | None:
        """None where there is no such design, or the links do not suit it."""
        if not shares:
            return self.given
        with suppress(CadlinkError):
            return self._sketch(*self.freedom.design(shares, digits), shares)
        return None

    def spread(self, random: np.random.Generator, density: int = 1) -> list[Shares]:
        """One point in each cell of a grid."""
        count = self.freedom.count
        side = round((density * SAMPLES[count]) ** (1 / count)) if count else 1
        return [
            tuple(((np.array(cell) + random.uniform(0.25, 0.75, count)) / side).tolist())
            for cell in np.ndindex((side,) * count)
        ]

    def merit(self, sketch: Sketch) -> float:
        """By any aim but the clearance; near 1 in size."""
        if self.options.aim == "space":
            return -sketch.area.area / self.given.area.area
        return _angle(sketch.design) / 90

    def favourite(self, spread: list[Shares]) -> Sketch:
        """The best by the aim, if space were no object."""

        def height(shares: Shares) -> float:
            if self.options.aim == "space":
                return self.merit(sketch) if (sketch := self.sketch(shares)) else -1e9
            with suppress(CadlinkError):
                return _angle(self.freedom.design(shares, EXACT_DIGITS)[0])
            return -1e9

        if not self.freedom.count:
            return self.given
        shares = climb(height, max(spread, key=height), 0.1, 2e-3 if self.options.aim == "space" else 1e-4)
        found = self.sketch(shares)
        return (
            found
            if found and self.merit(found) > self.merit(self.given) + 1e-5
            else replace(self.given, shares=shares)
        )

    def meeting_pins(self, spread: list[Shares]) -> list[Sketch]:
        found: dict[Shares, Sketch | None] = {}
        least = min(math.hypot(*self.stance(self.given.design, mirror).misses) for mirror in self.mirrors)

        def misses(shares: Any, /, mirror: bool) -> Sequence[float]:
            return self.stance(self.freedom.design(shares, EXACT_DIGITS)[0], mirror).misses

        for start in spread if self.freedom.count else []:
            for mirror in self.mirrors:
                with suppress(CadlinkError):
                    end = least_squares(
                        misses,
                        start,
                        bounds=(0, 1),
                        args=(mirror,),
                        diff_step=[1e-6] * len(start),
                        max_nfev=30,
                    )
                    miss, rounded = math.hypot(*end.fun), tuple(end.x.round(4).tolist())
                    least = min(least, miss)
                    if miss <= self.study.tolerance and rounded not in found:
                        found[rounded] = self.sketch(tuple(end.x.tolist()), EXACT_DIGITS)
        sketches = [it for it in (self.given, *found.values()) if it and self.stances(it)]
        if not sketches:
            raise NoSolutionError(
                f"no design was found that meets all the pins of [fit]: the nearest misses them by "
                f"{length_text(self.study.design, least)} {self.study.units}. Pin less, or ease the requirements"
            )
        return sketches


def _angle(design: Design) -> float:
    return float(design.quality["min_transmission_angle"])
