"""One-dimensional searches. SciPy loads on first use, since that costs more than solving."""

from collections.abc import Callable


def last_within(margin: Callable[[float], float], inside: float, outside: float) -> float:
    """Where `margin` falls through zero on the way from `inside` to `outside`.

    If it does not, the answer is the end that comes nearest, so rounding at a limit is no error.
    """
    from scipy.optimize import brentq

    if margin(inside) <= 0:
        return inside
    if margin(outside) >= 0:
        return outside
    return float(brentq(margin, inside, outside, xtol=1e-300, rtol=1e-15, maxiter=2000))


def peak(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a function with one maximum between `low` and `high` has it."""
    from scipy.optimize import minimize_scalar

    # Searching the share of the way keeps the precision relative to the range.
    def dip(share: float) -> float:
        return -function(low + share * (high - low))

    found = minimize_scalar(dip, bounds=(0, 1), method="bounded", options={"xatol": 1e-12})
    return low + float(found.x) * (high - low)
