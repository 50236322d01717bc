"""Klein Breteler's plane of the crank-slider. Every line has the offset e as its argument, all over the crank."""

import math

import numpy as np

from cadlink.core.arrays import Reals
from cadlink.mechanisms.crank_slider.plane import Plane, start_line_coupler, start_line_offset
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.freedom import asked_angle
from cadlink.mechanisms.plot import Curve, Plot, dense_at_ends, labelled, this_design

OFFSETS = np.linspace(1e-6, 1 - 1e-6, 400)
# sin α, where cos α = 2e − 1.
START_SINE = 2 * np.sqrt(OFFSETS * (1 - OFFSETS))

Lines = dict[str, tuple[Reals, Reals]]


def angle_line(angle: float) -> tuple[Reals, Reals]:
    return OFFSETS, (1 - OFFSETS) / math.cos(math.radians(angle))


def end_line(swing: float) -> tuple[Reals, Reals]:
    """Where an input angle ends at the dead point: φ_M."""
    couplers = np.array([Plane(swing).end_line_coupler(offset) for offset in OFFSETS])
    return OFFSETS, np.where(np.isfinite(couplers) & (couplers >= 1 - OFFSETS), couplers, np.nan)


def start_line(start: float) -> tuple[Reals, Reals]:
    """Where the slider starts at x = −t."""
    return OFFSETS, np.where(start <= START_SINE, np.hypot(START_SINE - start, 1 - OFFSETS), np.nan)


def stroke_line(stroke: float) -> tuple[Reals, Reals]:
    """Where the stroke as far as the dead point is s_M = √((1 + b)² − e²) + t.

    With c = 1 − e and d = s_M − sin α, u = b + c solves (1/d² − 1)u² + (2c − 1)u + d²/4 = 0.
    """
    c, d = 1 - OFFSETS, stroke - START_SINE
    with np.errstate(invalid="ignore", divide="ignore"):
        root = np.sqrt((2 * c - 1) ** 2 + d**2 - 1)
        sums = np.array([d**2 / (2 * (1 - 2 * c + sign * root)) for sign in (1, -1)])
        couplers = sums - c
        # Above L_A the slider runs backward first.
        kept = (d > 0) & (sums >= d**2 / 2) & (couplers * (1 - 2 * OFFSETS) <= c)
    # The two roots meet where the line turns back.
    return np.append(OFFSETS[kept[0]][::-1], OFFSETS[kept[1]]), np.append(
        couplers[0, kept[0]][::-1], couplers[1, kept[1]]
    )


def feasible_area(plane: Plane, angle: float, top: float) -> tuple[Reals, Reals]:
    couplers = dense_at_ends(plane.coupler_limits[0], min(top, plane.coupler_limits[1]), 120)
    least, most = np.array([plane.offsets(coupler) for coupler in couplers]).T
    least = np.maximum(least, 1 - couplers * math.cos(math.radians(angle))).clip(0)
    kept = least <= most + 1e-9
    return np.append(least[kept], most[kept][::-1]), np.append(couplers[kept], couplers[kept][::-1])


def crank_slider_plots(design: Design) -> list[Plot]:
    offset, coupler = float(design.quality["offset_ratio"]), float(design.quality["coupler_ratio"])
    plane = Plane(design.requirements["input_angle"])
    x_span, y_span = (0.0, 0.6 if plane.swing > 180 else 1.0), (0.0, max(3.0, 1.25 * coupler))
    area = Curve(
        *feasible_area(plane, asked_angle(design) or 0, y_span[1]),
        f"feasible for {plane.swing:g}°",
        style="area",
    )
    dead_start = np.linspace(1e-6, start_line_offset(y_span[1]), 100)
    start = Curve(
        dead_start, [start_line_coupler(it) for it in dead_start], "L_A: dead point at start", 3, "thick"
    )

    def plot(title: str, families: dict[str, tuple[int, float, Lines]]) -> Plot:
        lines = [
            (text, Curve(*line, name, color, "thin"), share)
            for name, (color, share, family) in families.items()
            for text, line in family.items()
        ]
        return Plot(
            title,
            "offset over crank, e/r",
            "coupler over crank, b/r",
            [area, *(curve for _, curve, _ in lines), start, this_design(offset, coupler)],
            labelled(lines, x_span, y_span, [(offset, coupler)]),
            x_span=x_span,
            y_span=y_span,
        )

    angles = {f"{it}°": angle_line(it) for it in (0, 30, 45, 60, 70, 80)}
    swings = {
        f"{it}°": end_line(it) for it in (range(160, 261, 20) if plane.swing > 180 else range(60, 241, 30))
    }
    starts = {f"{it:g}": start_line(it) for it in (0.5, 0, -0.5, -1, -1.5, -2)}
    strokes = {f"{it:g}": stroke_line(it) for it in (1.6, 1.8, 2, 2.1, 2.2, 2.3)}
    return [
        plot(
            "Angles",
            {
                "μ_min: least transmission angle": (0, 0.8, angles),
                "φ_M: largest input angle": (1, 0.9, swings),
            },
        ),
        plot(
            "Lengths",
            {
                "t/r: start of the slider": (0, 0.15, starts),
                "s_M/r: largest stroke": (1, 0.55, strokes),
            },
        ),
    ]
