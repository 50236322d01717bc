"""Slider-rockers whose coupler keeps near the direction of the guide. They lie beyond the paper's family.

With the rocker 1 long and at θ from −y, the coupler b stands at γ to the guide, where sin γ = (e − cos θ)/b. The
transmission angle is then 90° − |θ − γ|, and while it is above 0 the slider runs forward. So the first θ, e/b and
1/b fix a design but for its scale, and the limit on γ is linear in the last two.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cadlink.core.arrays import Reals

STEPS = 48
# In radians: what the search keeps to spare, since it sees the motion only at its steps.
SPARE = 1e-7
# Over the rocker.
LONGEST_COUPLER, SHORTEST_COUPLER = 1e3, 1e-3
LEAST_ANGLE = 1.0


@dataclass(frozen=True)
class Layout:
    """Over the stroke, which ends at x = `pivot`. The angle is the least transmission angle."""

    coupler: float
    rocker: float
    offset: float
    pivot: float
    angle: float


@dataclass(frozen=True)
class GuidedRockers:
    """All those of one output angle that keep `guide_angle`. The unknowns are θ₁, e/b, 1/b, and 90° less the angle."""

    swing: float
    guide_angle: float

    def _turns(self, unknowns: Reals) -> Reals:
        """Even steps, and those at which γ or θ − γ may have an extreme."""
        first, slope, inverse, _ = unknowns
        last = first + math.radians(self.swing)
        # θ − γ is still where the slider passes the pivot, and so cos θ = (1 + e² − b²)/(2e).
        cosine = (inverse**2 + slope**2 - 1) / (2 * slope * inverse) if slope else 1.0
        peaks = np.clip([0, math.pi, math.acos(min(1, max(-1, cosine)))], first, last)
        return np.append(np.linspace(first, last, STEPS + 1), peaks)

    def _sines(self, unknowns: Reals) -> tuple[Reals, Reals]:
        turns = self._turns(unknowns)
        return turns, unknowns[1] - unknowns[2] * np.cos(turns)

    def _margins(self, unknowns: Reals) -> Reals:
        (turns, sines), most = self._sines(unknowns), math.sin(math.radians(self.guide_angle)) - SPARE
        lean = turns - np.arcsin(sines.clip(-1, 1))
        return np.concatenate([most - sines, most + sines, unknowns[3] - lean, unknowns[3] + lean])

    def layout(self, unknowns: Reals) -> Layout:
        (turns, sines), coupler = self._sines(unknowns), 1 / unknowns[2]
        places = np.sin(turns) - coupler * np.sqrt((1 - sines**2).clip(0))
        stroke, lean = (
            max(places[STEPS] - places[0], 1e-9),
            np.abs(turns - np.arcsin(sines.clip(-1, 1))).max(),
        )
        lengths = np.array([coupler, 1, unknowns[1] * coupler, places[STEPS]]) / stroke
        return Layout(*lengths.tolist(), 90 - math.degrees(lean))  # type: ignore[call-arg]

    def least(
        self, cost: Callable[[Layout], float] | None, angle: float, couplers: tuple[float, float]
    ) -> Layout | None:
        """Of those that keep `angle`, with a coupler in that range. Without a `cost`, that of the best angle."""
        # SciPy takes long to import, and the paper's designs do not need it.
        from scipy.optimize import minimize

        def margins(unknowns: Reals) -> Reals:
            coupler = math.log(self.layout(unknowns).coupler)
            return np.append(self._margins(unknowns), (np.log(couplers) - coupler) * [-1, 1])

        swing, worst = math.radians(self.swing), math.radians(90 - max(angle, LEAST_ANGLE)) - SPARE
        bounds = [
            (-math.pi, math.pi / 2),
            (None, None),
            (1 / LONGEST_COUPLER, 1 / SHORTEST_COUPLER),
            (0, max(worst, 0)),
        ]
        found = []
        for share, inverse in itertools.product((0.5, 0.25), (0.3, 2)):
            first, inverse = -share * swing, inverse * math.sin(math.radians(self.guide_angle))
            start = [first, inverse * (1 + math.cos(min(first + swing, math.pi))) / 2, inverse, worst]
            unknowns = minimize(  # type: ignore[call-overload]
                (lambda it: cost(self.layout(it))) if cost else (lambda it: it[3]),
                start,
                method="SLSQP",
                bounds=bounds,
                constraints={"type": "ineq", "fun": margins},
                options={"maxiter": 80, "ftol": 1e-10},
            ).x
            if margins(unknowns).min() > -SPARE / 2:
                found.append(self.layout(unknowns))
        return min(found, key=cost or (lambda it: -it.angle), default=None)


ANY_COUPLER = (1e-3, 1e3)


@lru_cache(64)
def best_layout(family: GuidedRockers, coupler: float | None = None) -> Layout | None:
    return family.least(None, 0, (coupler * (1 - SPARE), coupler * (1 + SPARE)) if coupler else ANY_COUPLER)


@lru_cache(64)
def coupler_range(family: GuidedRockers, best: Layout, angle: float) -> tuple[float, float | None]:
    """As the coupler grows, the angle tends to 90° less half the output angle."""
    short = family.least(lambda it: math.log(it.coupler), angle, ANY_COUPLER) or best
    if max(angle, LEAST_ANGLE) <= 90 - family.swing / 2:
        return short.coupler, None
    return short.coupler, (family.least(lambda it: -math.log(it.coupler), angle, ANY_COUPLER) or best).coupler
