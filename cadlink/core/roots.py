"""One-dimensional searches. Importing SciPy's would take longer than all the rest of a `solve`."""

import math
from collections.abc import Callable

GOLDEN = (math.sqrt(5) - 1) / 2
# These narrow a range to a billionth. Nearer than that, rounding hides where a smooth peak lies.
GOLDEN_STEPS = 43
ROOT_PRECISION = 4e-16


def last_within(margin: Callable[[float], float], inside: float, outside: float) -> float:
    """Where `margin` falls through zero on the way from `inside` to `outside`.

    If it does not, the answer is the end that comes nearest, so rounding at a limit is no error.
    """
    if (first := margin(inside)) <= 0:
        return inside
    if (last := margin(outside)) >= 0:
        return outside
    # Chandrupatla's method. `new` and `other` hold the root between them; each is a place and its value.
    new, other, share = (inside, first), (outside, last), 0.5
    while True:
        place = new[0] + share * (other[0] - new[0])
        value = margin(place)
        old, other = (new, other) if (value > 0) == (new[1] > 0) else (other, new)
        new = place, value
        (a, fa), (b, fb), (c, fc) = new, other, old
        best = a if abs(fa) < abs(fb) else b
        precision = ROOT_PRECISION * max(abs(a), abs(b)) + 1e-300
        if value == 0 or abs(b - a) <= 2 * precision:
            return float(best)
        along, rise, share = (a - b) / (c - b), (fa - fb) / (fc - fb), 0.5
        # The inverse parabola through the three, where that is monotonic between them.
        if rise * rise < along and (1 - rise) * (1 - rise) < 1 - along:
            share = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        least = precision / abs(b - a)
        share = min(max(share, least), 1 - least)


def peak(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a function with one maximum between `low` and `high` has it, by golden section."""
    best = high + GOLDEN * (low - high)
    height = function(best)
    for _ in range(GOLDEN_STEPS):
        # `best` is nearer to `low`, which may be either end.
        trial = low + GOLDEN * (high - low)
        if (reached := function(trial)) > height:
            low, best, height = best, trial, reached
        else:
            low, high = trial, low
    return best
