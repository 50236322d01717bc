"""Any two of a straight line's height, length, deviation and shape fix the others."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from cadlink.core.errors import CadlinkError, InputError, NoSolutionError, listed
from cadlink.core.roots import last_within
from cadlink.core.units import number_text
from cadlink.kinematics.linkage import Linkage
from cadlink.kinematics.motion import move
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.freedom import remade
from cadlink.mechanisms.record import Exclusion
from cadlink.mechanisms.trade import TRADE_STEPS, Trade, along_freedom


def two_of(type: str, shape_key: str) -> Exclusion:
    """`shape_key` names the one number that fixes the curve's shape."""
    keys = ("height", shape_key, "length", "deviation")
    return Exclusion(keys, f"a {type} needs exactly two of {listed(keys)}", most=2)


def given_sizes(rule: Exclusion, *values: float | None) -> dict[str, float]:
    """Of the values of the rule's keys: the lengths that are given."""
    given = {name: size for name, size in zip(rule.keys, values, strict=True) if size is not None}
    if len(given) < 2:
        raise InputError(rule.message(list(given)))
    return {name: size for name, size in given.items() if name != rule.keys[1]}


def shape_for(
    sizes_of: Callable[[float], dict[str, float]], limits: Sequence[float], sizes: dict[str, float]
) -> float:
    """Each of length/height, deviation/height and deviation/length rises from the first limit to the second."""
    (base, base_size), (name, size) = sizes.items()

    def reached(shape: float) -> float:
        found = sizes_of(shape)
        return found[name] / found[base] * base_size

    least, most = map(reached, limits)
    if not least <= size <= most:
        limit = f"at most {number_text(most)}" if size > most else f"at least {number_text(least)}"
        raise NoSolutionError(f"with a {base} of {base_size:g} the {name} is {limit}, {size:g} was asked")
    return last_within(lambda shape: math.log(size / reached(shape)), *limits)


def same_length(design: Design) -> Trade:
    """For the same length, straightness is what costs space. Ball's point has no length to keep."""
    if not design.quality["deviation"]:
        return along_freedom(design)
    kept = dict.fromkeys(design.requirements.keys() - {"full_turn"}) | {"length": design.quality["length"]}
    run = []
    for deviation in float(design.quality["deviation"]) * np.geomspace(1 / 16, 16, TRADE_STEPS):
        with suppress(CadlinkError):
            run.append(remade(design, **kept | {"deviation": deviation}))
    return Trade("height", "deviation", {"the same length": run})


def turn_between(linkage: Linkage, body: str, first: float, last: float) -> float:
    """From the body's least angle to its greatest between two inputs, in degrees."""
    rotations = move(linkage, np.linspace(first, last, 2001)).poses[body].rotation.value
    return float(np.ptp(np.angle(rotations / rotations[1000], deg=True)))


def band_lines(
    left: complex, right: complex, line: float, crest: float
) -> tuple[tuple[complex, complex], ...]:
    """The straight line and the far edge of its band, at these heights."""
    return tuple((complex(left.real, y), complex(right.real, y)) for y in (line, crest))
