"""The designs that one can be traded for, with the same requirements."""

from contextlib import suppress
from dataclasses import dataclass

from cadlink.core.errors import CadlinkError
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.freedom import freedom_of, released, remade
from cadlink.mechanisms.plot import dense_at_ends
from cadlink.mechanisms.record import TYPES

# The trade is shown down to this share of the allowed transmission angle.
BEYOND_LIMIT = 0.7
TRADE_STEPS = 11


@dataclass(frozen=True)
class Trade:
    """Runs of designs by their names. Along each the figure `key` changes, and with it the quality `measure`."""

    key: str
    measure: str
    runs: dict[str, list[Design]]


def trade_of(design: Design) -> Trade:
    return (TYPES[design.type].trade or along_freedom)(design)


def along_freedom(design: Design) -> Trade:
    base = released(design)
    freedom = freedom_of(base)
    if not freedom.count:
        return Trade("", "min_transmission_angle", {})
    freedom = freedom_of(
        remade(base, max_pressure_angle=None, min_transmission_angle=BEYOND_LIMIT * freedom.limit)
    )
    sides: dict[str, list[float]] = (
        {"the same requirements": []}
        if freedom.count == 1
        else {"greatest offset": [1.0], "least offset": [0.0]}
    )
    runs: dict[str, list[Design]] = {name: [] for name in sides}
    for name, side in sides.items():
        for share in dense_at_ends(0, 1, TRADE_STEPS).tolist():
            with suppress(CadlinkError):
                runs[name].append(freedom.design([share, *side])[0])
    return Trade(list(freedom.values([0.5] * freedom.count))[-1], "min_transmission_angle", runs)
