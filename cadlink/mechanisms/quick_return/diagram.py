"""Han, Zhang and Zuo's and Tuleshov's diagrams."""

import numpy as np

from cadlink.core.roots import last_within
from cadlink.core.units import number_text
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.freedom import asked_angle
from cadlink.mechanisms.plot import (
    ANGLE_AXIS,
    Curve,
    Plot,
    angle_level,
    dense_at_ends,
    dot_names,
    least_angle,
    this_design,
)
from cadlink.mechanisms.quick_return.family import SliderCranks

RATIOS = (1 + 1e-7, 3 - 1e-7)


def _family(ratio: float) -> SliderCranks:
    return SliderCranks.of(180 * (ratio - 1) / (ratio + 1))


def _best_angle(ratio: float) -> float:
    family = _family(ratio)
    return family.angle(family.best_coupler)


def quick_return_plots(design: Design) -> list[Plot]:
    ratio, stroke = float(design.quality["time_ratio"]), design.requirements["stroke"]
    ratios = dense_at_ends(*RATIOS)
    best = [(family, family.best_coupler) for family in map(_family, ratios)]
    sizes = {
        "crank a": [family.crank(coupler) for family, coupler in best],
        "coupler b": [coupler for _, coupler in best],
        "offset e": [family.offset(coupler) for family, coupler in best],
    }
    own = np.array([design.dimensions[name] for name in ("crank", "coupler", "offset")]) / stroke
    asked, spans = asked_angle(design) or 0, ((0.95, 3), (0, max(2, 1.1 * own.max())))
    return [
        _over_free_length(design, ratio, stroke),
        Plot(
            "Best angle for each time ratio",
            "time ratio",
            ANGLE_AXIS,
            [
                Curve(ratios, [_best_angle(it) for it in ratios], style="thick"),
                this_design(ratio, least_angle(design)),
            ],
            band=("feasible", 1, last_within(lambda it: _best_angle(it) - asked, *RATIOS)),
            levels=angle_level(design),
            x_span=(0.95, 3),
            y_span=(0, 90),
        ),
        Plot(
            "Best dimensions for each time ratio",
            "time ratio",
            "length over stroke",
            [
                *(Curve(ratios, values, name, color) for color, (name, values) in enumerate(sizes.items())),
                this_design([ratio] * 3, own),
            ],
            dot_names(ratio, dict(zip("abe", own, strict=True)), *spans),
            x_span=spans[0],
            y_span=spans[1],
        ),
    ]


def _over_free_length(design: Design, ratio: float, stroke: float) -> Plot:
    """At a time ratio of 1 the crank is fixed, and the coupler is free."""
    family, name = _family(ratio), "crank" if ratio > 1 else "coupler"
    couplers = dense_at_ends(
        0.5, family.longest_coupler if ratio > 1 else 3 * design.dimensions[name] / stroke
    )
    if ratio > 1:
        couplers = np.union1d(couplers, np.geomspace(0.5, family.longest_coupler, 160))
    lengths = stroke * (np.array([family.crank(it) for it in couplers]) if ratio > 1 else couplers)
    low, high = design.ranges[name]
    return Plot(
        f"Time ratio {number_text(ratio)}",
        f"{name} ({design.units})",
        ANGLE_AXIS,
        [
            Curve(lengths, [family.angle(it) for it in couplers], style="thick"),
            this_design(design.dimensions[name], least_angle(design)),
        ],
        band=("feasible", low, high or float(lengths.max())),
        levels=angle_level(design),
        y_span=(0, min(90, 2 * _best_angle(max(ratio, RATIOS[0])))),
    )
