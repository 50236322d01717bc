"""Klein Breteler's diagrams of the slider-rocker. Lengths are over the whole stroke, with any unused part."""

import math
from functools import cache, lru_cache

import numpy as np

from cadlink.core.arrays import Reals
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.plot import (
    ANGLE_AXIS,
    GREY,
    Curve,
    Plot,
    angle_level,
    dense_at_ends,
    dot_names,
    labelled,
    least_angle,
    this_design,
)
from cadlink.mechanisms.slider_rocker.family import SliderRockers, Solution
from cadlink.mechanisms.slider_rocker.guided import GuidedRockers, best_layout

SWINGS = (30, 60, 90, 120, 150, 180, 210, 240)
COUPLERS = (0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4)
LONGEST = 1.6
GUIDE_ANGLES = (2, 20, 40, 60, 75, 89)
# At 76.345° the best solution changes from basic to extended.
BEST_SWINGS = (*range(2, 76, 4), 76.345, 80, 85, 90, 100, *range(120, 261, 20), 269)


@lru_cache(64)
def _solutions(swing: float, reduction: float, longest: float) -> Reals:
    """Rows of coupler, transmission angle, offset and pivot; NaN where there is no solution."""
    family, rows = SliderRockers(swing, reduction), []
    for coupler in dense_at_ends(max(family.limits[0], 1e-3), min(family.limits[1], longest), 120).tolist():
        found = family.solution(coupler)
        exists = not reduction or family.angle(coupler)
        rows.append(
            [coupler, found.transmission_angle, found.offset, found.pivot] if exists else [np.nan] * 4
        )
    return np.array(rows).T


def _both_kinds(rows: Reals) -> tuple[Reals, Reals]:
    """The transmission angle where the solution is basic, and where it is extended."""
    basic = rows[3] == 0.5
    # The two meet without a gap.
    extended = np.convolve(~basic, [1, 1, 1], "same") > 0
    return np.where(basic, rows[1], np.nan), np.where(extended, rows[1], np.nan)


def slider_rocker_plots(design: Design) -> list[Plot]:
    if design.quality["solution"] == "guided":
        return _guided_plots(design)
    swing, reduction = design.requirements["output_angle"], design.requirements.get("stroke_reduction", 0.0)
    scale = design.requirements["stroke"] / (1 - reduction)
    coupler, rocker, offset = (design.dimensions[name] / scale for name in ("coupler", "rocker", "offset"))
    pivot = design.dimensions["pivot"] / scale + reduction
    longest = LONGEST if 1.1 * coupler < LONGEST else 1.25 * coupler
    own, others = (
        _solutions(swing, reduction, longest),
        {f"{it}°": _solutions(it, 0.0, longest) for it in SWINGS},
    )
    low, high = design.ranges["coupler"]
    feasible = low / scale, min(longest, (high or np.inf) / scale)
    stroke = "stroke with its unused part" if reduction else "stroke"

    names = [(text, Curve(rows[0], rows[1], color=GREY), 0.5) for text, rows in others.items()]
    family = []
    for rows in others.values():
        basic, extended = _both_kinds(rows)
        family += [
            Curve(rows[0], basic, "basic", GREY, "thin"),
            Curve(rows[0], extended, "extended", GREY, "dashed"),
        ]
    thick = [
        Curve(own[0], angles, f"{name}, {swing:g}°", color, "thick")
        for color, (name, angles) in enumerate(zip(("basic", "extended"), _both_kinds(own), strict=True))
        if np.isfinite(angles).any()
    ]
    angles = Plot(
        "For each output angle",
        f"coupler over {stroke}, b",
        ANGLE_AXIS,
        [*family, *thick, this_design(coupler, least_angle(design))],
        labelled(names, (0, longest), (0, 90), [(coupler, least_angle(design))]),
        band=("feasible", *feasible),
        levels=angle_level(design),
        x_span=(0, longest),
        y_span=(0, 90),
    )

    spans = (
        (min(0.0, 1.1 * offset), max(LONGEST, 1.1 * offset)),
        (min(0.0, pivot - 0.03), max(0.55, pivot + 0.03)),
    )
    lines = [
        (text, Curve(rows[2], rows[3], "output angle", GREY, "thin"), 0.75)
        for text, rows in others.items()
        if rows[3].min() < 0.5
    ]
    for length in COUPLERS:
        pivots = np.linspace(max(0, 0.5 - 2 * length**2), 0.5, 30)
        offsets = [Solution.extended(length, it).offset for it in pivots]
        lines.append((f"{length:g}", Curve(offsets, pivots, "coupler b", 2, "thin"), 0.05))
    kept = (own[0] >= feasible[0]) & (own[0] <= feasible[1])
    plane = Plot(
        "Place of the rocker's pivot",
        f"offset over {stroke}, e",
        "pivot from the stroke's end, t",
        [
            *(curve for _, curve, _ in lines),
            *_boundaries(),
            Curve(own[2, kept], own[3, kept], f"feasible for {swing:g}°", 0, "thick"),
            this_design(offset, pivot),
        ],
        labelled(lines, *spans, [(offset, pivot)]),
        levels=[("basic solutions", 0.5)],
        x_span=spans[0],
        y_span=spans[1],
    )
    return [angles, plane, *_best_plots(swing, least_angle(design), [coupler, rocker, offset, pivot])]


def _guided_plots(design: Design) -> list[Plot]:
    """The paper's curves do not hold for it. Each point is a search, so there are few."""
    swing, limit, stroke = (design.requirements[it] for it in ("output_angle", "max_guide_angle", "stroke"))
    coupler, angle = design.dimensions["coupler"] / stroke, least_angle(design)
    longest, (low, high) = max(LONGEST, 1.25 * coupler), design.ranges["coupler"]

    def best(guide_angle: float, length: float | None = None) -> float:
        found = best_layout(GuidedRockers(swing, guide_angle), length)
        return found.angle if found else math.nan

    limits = np.union1d(GUIDE_ANGLES, limit).tolist()
    couplers = np.union1d(longest * np.linspace(0.2, 1, 9) ** 2, coupler).tolist()
    return [
        Plot(
            f"Best angle for each guide angle, at a swing of {swing:g}°",
            "greatest angle of the coupler to the guide (°)",
            ANGLE_AXIS,
            [
                Curve(limits, [best(it) for it in limits], style="thick"),
                this_design(float(design.quality["max_guide_angle"]), angle),
            ],
            levels=angle_level(design),
            x_span=(0, 90),
            y_span=(0, 90),
        ),
        Plot(
            f"Best angle for each coupler, within {limit:g}° of the guide",
            "coupler over stroke, b",
            ANGLE_AXIS,
            [
                Curve(couplers, [best(limit, it) for it in couplers], style="thick"),
                this_design(coupler, angle),
            ],
            band=("feasible", low / stroke, min(longest, (high or math.inf) / stroke)),
            levels=angle_level(design),
            x_span=(0, longest),
            y_span=(0, 90),
        ),
    ]


def _boundaries() -> list[Curve]:
    """Of the pivot plane. The first has the shortest coupler that assembles; beyond the second no coupler is real."""
    pivots = dense_at_ends(0, 0.5 - 1e-3, 80)
    locked = [Solution.extended(math.sqrt(1 - 2 * it) / 2, it).offset for it in pivots.tolist()]
    real = dense_at_ends(math.sqrt(2) - 1, 0.5, 30)
    return [
        Curve(locked, pivots, "boundary: angle of 0°", 3),
        Curve(np.sqrt(((1 + real) ** 2 - 2).clip(0)), real, "boundary: no coupler", 1),
    ]


@cache
def _best() -> Reals:
    """Rows of output angle, transmission angle, coupler, rocker, offset and pivot."""
    families = (SliderRockers(it, 0.0) for it in BEST_SWINGS)
    found = ((it.swing, it.solution(it.best_coupler)) for it in families)
    return np.array(
        [[at, it.transmission_angle, it.coupler, it.rocker, it.offset, it.pivot] for at, it in found]
    ).T


def _best_plots(swing: float, angle: float, own: list[float]) -> list[Plot]:
    swings, angles, *sizes = _best()
    names, spans = ("coupler b", "rocker c", "offset e", "pivot t"), ((0.0, 270.0), (min(0.0, *own), LONGEST))
    curves = [
        Curve(swings, it, name, color) for color, (name, it) in enumerate(zip(names, sizes, strict=True))
    ]
    shown = [it for it in own if it <= LONGEST]
    return [
        Plot(
            "Best angle for each output angle",
            "output angle (°)",
            ANGLE_AXIS,
            [Curve(swings, angles, style="thick"), this_design(swing, angle)],
            x_span=spans[0],
            y_span=(0, 90),
        ),
        Plot(
            "Best dimensions for each output angle",
            "output angle (°)",
            "length over stroke",
            [*curves, this_design([swing] * len(shown), shown)],
            dot_names(swing, dict(zip("bcet", own, strict=True)), *spans),
            x_span=spans[0],
            y_span=spans[1],
        ),
    ]
