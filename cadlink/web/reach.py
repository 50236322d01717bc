"""How far one requirement can go while the others stay. It is found by asking the method itself."""

import math
from collections.abc import Callable
from typing import Any

from cadlink.core.errors import CadlinkError
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.freedom import remade
from cadlink.mechanisms.record import TYPES

# Of a length or a ratio: the search goes to this many times its value.
WIDEST = 4
HALVINGS = 11


def present_values(design: Design) -> dict[str, float]:
    """Each number of the method, whether it was asked for or came out so."""
    keys = TYPES[design.type].keys
    known: dict[str, Any] = {key: it.default for key, it in keys.items()} | {
        **design.quality,
        **design.dimensions,
        **design.requirements,
    }
    return {key: known[key] for key, it in keys.items() if it.base is float and isinstance(known[key], float)}


def reach_of(design: Design, key: str, give_way: Callable[[], None]) -> dict[str, Any] | None:
    """`low` and `high` are feasible, or None where no end was found. `window` suits a slider.

    `give_way` is called before each trial, and may raise.
    """
    value = present_values(design).get(key)
    if value is None or design.problem:
        return None
    rival = TYPES[design.type].rival({**design.requirements, key: value}, key)

    def feasible(trial: float) -> bool:
        give_way()
        try:
            remade(design, **{key: trial} | ({rival: None} if rival else {}))
        except CadlinkError:
            return False
        return True

    if not feasible(value):
        return None
    top = 360.0 if TYPES[design.type].measure(key) == "angle" else WIDEST * (value or 0.25)
    least = top / 2**HALVINGS
    low = None if feasible(min(value, least)) else _edge(feasible, value, 0)
    high = None if feasible(top) else _edge(feasible, value, top)
    start, end = low or 0, top * 0.75 if high is None else high
    margin = 0.1 * (end - start) or 0.1 * top
    step = 10.0 ** math.floor(math.log10((end - start + margin) / 100))
    window = [
        max(0, math.floor((start - margin) / step) * step),
        math.ceil((end if high is None else end + margin) / step) * step,
    ]

    def round_end(edge: float | None, outward: int) -> float | None:
        """A multiple of the step that can be asked for, or else the present value."""
        if edge is None:
            return None
        outer = outward * math.ceil(outward * edge / step) * step
        ends = (float(f"{it:.12g}") for it in (outer, outer - outward * step))
        return next((it for it in ends if outward * (it - value) >= 0 and feasible(it)), value)

    low, high = round_end(low, -1), round_end(high, 1)
    return {"low": low, "high": high, "window": window, "step": step}


def _edge(feasible: Callable[[float], bool], inside: float, outside: float) -> float:
    for _ in range(HALVINGS):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if feasible(middle) else (inside, middle)
    return inside
