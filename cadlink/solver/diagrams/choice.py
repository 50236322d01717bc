"""Which diagram a design gets, and which designs it can be traded for."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cadlink.errors import CadlinkError
from cadlink.solver.design import Design
from cadlink.solver.diagrams import crank_rocker, crank_slider, quick_return, slider_rocker, straight_line
from cadlink.solver.diagrams.plot import Plot, dense_at_ends
from cadlink.solver.freedom import freedom_of, released, remade

DIAGRAMS: dict[str, Callable[[Design], list[Plot]]] = {
    "quick-return": quick_return.plots,
    "crank-slider": crank_slider.plots,
    "slider-rocker": slider_rocker.plots,
    "straight-line": straight_line.plots,
    "lambda-line": straight_line.lambda_plots,
    "crank-rocker": crank_rocker.plots,
}
# The trade is shown down to this share of the allowed transmission angle.
BEYOND_LIMIT = 0.7
STEPS = 19


@dataclass(frozen=True)
class Trade:
    """Runs of designs by their names. Along each the figure `key` changes, and with it the quality `measure`."""

    key: str
    measure: str
    runs: dict[str, list[Design]]


def trade_of(design: Design) -> Trade:
    if design.quality.get("deviation"):
        # Two requirements fix a straight line. For the same length, straightness is what costs space.
        kept = dict.fromkeys(design.requirements.keys() - {"full_turn"}) | {
            "length": design.quality["length"]
        }
        run = []
        for factor in np.geomspace(1 / 16, 16, STEPS).tolist():
            with suppress(CadlinkError):
                run.append(
                    remade(design, **kept | {"deviation": factor * float(design.quality["deviation"])})
                )
        return Trade("height", "deviation", {"the same length": run})
    base = released(design)
    if "dead_points" in base.requirements:
        base = remade(base, dead_points=None)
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
        for share in dense_at_ends(0, 1, STEPS).tolist():
            with suppress(CadlinkError):
                runs[name].append(freedom.design([share, *side])[0])
    return Trade(list(freedom.values([0.5] * freedom.count))[-1], "min_transmission_angle", runs)
