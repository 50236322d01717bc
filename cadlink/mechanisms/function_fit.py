"""The four-bar whose rocker misses many pairs of angles by the least greatest error.

The frame is 1, and angles are radians.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cadlink.core.arrays import Reals

# With free start angles: the starts tried to each side, how many are polished, and the longest link over the shortest.
GRID, POLISHED, MOST_RATIO = 48, 10, 20.0
TRIED_SIZES = 12
# In degrees: a fit keeps at least this transmission angle, unless more is asked for.
LEAST_ANGLE = 1.0


@dataclass(frozen=True)
class FunctionFit:
    """A negative crank or rocker points the other way. The shifts are added to all inputs and to all outputs."""

    crank: float
    coupler: float
    rocker: float
    input_shift: float
    output_shift: float
    branch: float

    def pins(self, inputs: Reals) -> tuple[np.ndarray, np.ndarray]:
        a = self.crank * np.exp(1j * (inputs + self.input_shift))
        squared = np.abs(1 - a) ** 2
        along = (self.coupler**2 - self.rocker**2 + squared) / (2 * squared)
        return a, a + (1 - a) * (
            along + 1j * self.branch * np.sqrt((self.coupler**2 / squared - along**2).clip(0))
        )

    def errors(self, inputs: Reals, outputs: Reals) -> Reals:
        rockers = (self.pins(inputs)[1] - 1) / self.rocker
        return np.asarray(np.angle(rockers * np.exp(-1j * (outputs + self.output_shift))))

    def cosines(self, inputs: Reals) -> Reals:
        """Of the transmission angle, over the whole motion."""
        squared = (
            np.abs(1 - self.crank * np.exp(1j * (np.linspace(inputs[0], inputs[-1], 61) + self.input_shift)))
            ** 2
        )
        return np.asarray((self.coupler**2 + self.rocker**2 - squared) / (2 * self.coupler * self.rocker))

    @property
    def lengths(self) -> Reals:
        return np.abs([self.crank, self.coupler, self.rocker, 1])


def _by_freudenstein(
    inputs: Reals, outputs: Reals, input_shift: float, output_shift: float
) -> FunctionFit | None:
    """His equation by least squares."""
    cranks, rockers = inputs + input_shift, outputs + output_shift
    terms = np.stack([np.cos(rockers), -np.cos(cranks), np.ones(len(inputs))], axis=1)
    first, second, third = np.linalg.lstsq(terms, np.cos(cranks - rockers), rcond=None)[0].tolist()
    if (
        min(abs(first), abs(second)) < 1e-6
        or (squared := 1 + first**-2 + second**-2 - 2 * third / (first * second)) <= 0
    ):
        return None
    a, b = np.exp(1j * cranks) / first, 1 + np.exp(1j * rockers) / second
    branch = math.copysign(1, ((b - a) / (1 - a)).imag.sum())
    return FunctionFit(1 / first, math.sqrt(squared), 1 / second, input_shift, output_shift, branch)


def _by_trial(inputs: Reals, outputs: Reals) -> Iterator[FunctionFit]:
    """His equation weighs the errors unevenly, and may lead to a poor valley. These cover all usual sizes."""
    sizes = np.outer([1, -1], np.geomspace(0.1, 6, TRIED_SIZES)).ravel().tolist()
    for crank, rocker in itertools.product(sizes, sizes):
        a, b = crank * np.exp(1j * inputs), 1 + rocker * np.exp(1j * outputs)
        branch = math.copysign(1, ((b - a) / (1 - a)).imag.sum())
        yield FunctionFit(crank, float(np.abs(b - a).mean()), rocker, 0, 0, branch)


@np.errstate(all="ignore")
def best_fit(
    inputs: Reals, outputs: Reals, free_start: bool, least_angle: float | None
) -> FunctionFit | None:
    # SciPy takes long to import, and three pairs do not need it.
    from scipy.optimize import NonlinearConstraint, minimize

    cosine = math.cos(math.radians(max(least_angle or 0, LEAST_ANGLE)))
    shifts = np.linspace(0, math.pi, GRID, endpoint=False).tolist() if free_start else [0.0]
    count, most_ratio = (5, MOST_RATIO) if free_start else (3, 1e3)

    def margins(fit: FunctionFit) -> Reals:
        cosines, logs = fit.cosines(inputs), np.log(fit.lengths)
        return np.concatenate(
            [cosine - cosines, cosine + cosines, math.log(most_ratio) - np.subtract.outer(logs, logs).ravel()]
        )

    def rank(fit: FunctionFit) -> tuple[float, float]:
        """Of fits without error, the one with the best transmission angle."""
        cost = np.abs(fit.errors(inputs, outputs)).max() + 0.1 * max(0.0, -margins(fit).min())
        return max(float(np.nan_to_num(cost, nan=9)), 1e-9), float(np.abs(fit.cosines(inputs)).max())

    def polished(start: FunctionFit) -> FunctionFit:
        values = np.array([start.crank, start.coupler, start.rocker, start.input_shift, start.output_shift])
        scale = max(float(np.abs(start.errors(inputs, outputs)).max()), 1e-9)

        def fit_of(unknowns: Reals) -> FunctionFit:
            return FunctionFit(*np.append(unknowns[:count], values[count:]).tolist(), start.branch)  # type: ignore[call-arg]

        def slack(unknowns: Reals) -> Reals:
            errors = fit_of(unknowns).errors(inputs, outputs) / scale
            return np.concatenate(
                [unknowns[-1] - errors, unknowns[-1] + errors, margins(fit_of(unknowns)) - 1e-9]
            )

        found = minimize(  # type: ignore[call-overload]
            lambda it: float(it[-1]),
            np.append(values[:count], 1),
            method="SLSQP",
            constraints=NonlinearConstraint(slack, 0, np.inf),
            options={"maxiter": 150, "ftol": 1e-10},
        )
        return fit_of(found.x)

    starts = filter(
        None, (_by_freudenstein(inputs, outputs, one, other) for one in shifts for other in shifts)
    )
    fits = sorted(starts, key=rank)[:POLISHED]
    fits += [] if free_start else sorted(_by_trial(inputs, outputs), key=rank)[:POLISHED]
    return min((it for it in (*fits, *map(polished, fits)) if margins(it).min() >= 0), key=rank, default=None)
