"""Where a group's slack comes to zero. Balls prove that no zero hides between the samples."""

from dataclasses import dataclass, replace

import numpy as np

from cadlink.core.arrays import Flags, Reals
from cadlink.kinematics.groups.group import CLOSURE_ROUNDING
from cadlink.kinematics.linkage import Linkage
from cadlink.kinematics.motion import enclose, solve_groups

EVEN_STEPS = 6000
FIRST_PROVED_STEPS = 375
PIECES = 16
# The proof ends at steps of this share of the search, or where this many are open at once.
FINEST_STEP = 1e-14
MOST_OPEN_STEPS = 20_000
# A minimum of the slack below this is located exactly.
SUSPECT = 0.05


@dataclass(frozen=True)
class Slack:
    """That of the last group of `linkage`, as a function of the input."""

    linkage: Linkage

    @classmethod
    def of(cls, linkage: Linkage, group: int) -> "Slack":
        return cls(replace(linkage, groups=linkage.groups[: group + 1]))

    def at(self, inputs: Reals) -> Reals:
        return np.asarray(solve_groups(self.linkage, inputs, rates=False).slack[-1].value)

    def samples(self, low: float, high: float, drawn: float) -> tuple[Reals, Reals]:
        """Even steps from `low` to `high`, and finer ones wherever the slack might change sign between those.

        Beyond the first lock on either side of `drawn`, nothing is refined.
        """
        even = np.union1d(np.linspace(low, high, EVEN_STEPS + 1), [drawn])
        edges = np.linspace(low, high, FIRST_PROVED_STEPS + 1)
        starts, ends, finest = edges[:-1], edges[1:], FINEST_STEP * (high - low)
        rounds, newest = list[Reals](), even
        while True:
            blocked = newest[self.at(newest) < -CLOSURE_ROUNDING]
            low, high = blocked[blocked < drawn].max(initial=low), blocked[blocked > drawn].min(initial=high)
            unproved = (
                ~self._is_plain(starts, ends) & (ends > low) & (starts < high) & (ends - starts > finest)
            )
            if not 0 < unproved.sum() <= MOST_OPEN_STEPS:
                # The first round only arrives at the even steps.
                return even, np.unique(np.concatenate([even[:0], *rounds[1:]]))
            edges = np.linspace(starts[unproved], ends[unproved], PIECES + 1)
            starts, ends, newest = edges[:-1].ravel(), edges[1:].ravel(), edges[1:-1].ravel()
            rounds.append(newest)

    @np.errstate(invalid="ignore", over="ignore")
    def _is_plain(self, starts: Reals, ends: Reals) -> Flags:
        """Whether over each step the slack only rises, only falls, or stays near its value."""
        slack = enclose(self.linkage, starts, ends).slack[-1]
        reach, slope = (ends - starts) / 2 * self.linkage.rate, np.abs(slack.first.center)
        slope_spread = np.fmin(slack.first.radius, slack.second.bound * reach)
        spread = np.fmin(slack.value.radius, slope * reach + slack.second.bound * reach**2 / 2)
        steady = spread < np.maximum(np.abs(slack.value.center) / 2, CLOSURE_ROUNDING / 10)
        return np.asarray(steady | (slope_spread < slope))

    def dips(self, inputs: Reals) -> Reals:
        """The inputs of the low minima between these, found by narrowing down on the slope."""
        values = self.at(inputs)
        if not np.nanmax(values) - np.nanmin(values) > 1e-9:
            return inputs[:0]
        # Rounding makes many minima of one zero, so a run of equal values counts as one sample.
        values[np.abs(values) <= CLOSURE_ROUNDING] = 0
        firsts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
        runs = values[firsts]
        at = 1 + np.flatnonzero(
            (runs[1:-1] < runs[:-2]) & (runs[1:-1] < runs[2:]) & (abs(runs[1:-1]) < SUSPECT)
        )
        low, high = inputs[firsts[at] - 1], inputs[firsts[at + 1]]
        for _ in range(9 if len(at) else 0):
            trial = np.linspace(low, high, 33)
            rising = solve_groups(self.linkage, trial.ravel()).slack[-1].first.reshape(trial.shape) >= 0
            first = np.where(rising.any(axis=0), rising.argmax(axis=0), 32).clip(1, None)
            low, high = (trial[first + side, np.arange(len(at))] for side in (-1, 0))
        return np.asarray((low + high) / 2)

    def last_above(self, least: float, free: float, blocked: float) -> float:
        """The last input on the way from `free` to `blocked` at which the slack is `least` or more."""
        for _ in range(7):
            trial = np.linspace(free, blocked, 257)
            if (above := self.at(trial) >= least).all():
                return blocked
            first = max(1, int(np.argmin(above)))
            free, blocked = float(trial[first - 1]), float(trial[first])
        return free
