"""Dijksman's comparison of the inverted slider-crank with the λ four-bar, and the curve that each traces."""

from dataclasses import replace
from functools import cache

import numpy as np

from cadlink.core.roots import last_within
from cadlink.core.units import angle_text, number_text
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.plot import THIS_DESIGN, Curve, Note, Plot, dense_at_ends, this_design
from cadlink.mechanisms.straight_line.curve import BALL_BAND, LineCurve
from cadlink.mechanisms.straight_line.lambda_curve import FRAME_RATIOS, LambdaCurve

MARKED_ANGLES = (10, 20, 30, 45, 60)


def _point(sizes: dict[str, float]) -> tuple[float, float]:
    return sizes["length"] / sizes["height"], 1000 * sizes["deviation"] / sizes["length"]


@cache
def _families(widest: float, narrowest: float) -> list[Curve]:
    sliding = [_point(LineCurve.of(it).sizes) for it in np.geomspace(narrowest, widest, 200)]
    frames = 3 - np.geomspace(3 - FRAME_RATIOS[1], 3 - FRAME_RATIOS[0], 160)
    frames = np.union1d(frames, np.geomspace(FRAME_RATIOS[0], 2, 40))
    pinned = [_point(LambdaCurve(it).sizes) for it in frames]
    return [
        Curve([x for x, _ in points], [y for _, y in points], name, color, "thick")
        for color, (name, points) in enumerate(
            {"inverted slider-crank": sliding, "λ four-bar": pinned}.items()
        )
    ]


def _comparison(design: Design) -> Plot:
    sizes = {name: float(design.quality[name]) for name in ("length", "deviation")}
    # Ball's point lies at minus infinity.
    x, y = _point({**sizes, "height": design.dimensions["height"]}) if sizes["length"] else (0.0, 1.0)
    angle = float(design.quality.get("design_angle") or 30)
    x_span, y_span = (0.0, max(4.2, 1.15 * x)), (min(1e-3, y / 10), max(300, 3 * y))
    name = f"{THIS_DESIGN}: {angle_text(angle)}" if "design_angle" in design.quality else THIS_DESIGN
    marked = {f"{it}°": _point(LineCurve.of(it).sizes) for it in MARKED_ANGLES}
    return Plot(
        "Deviation for each length",
        "length over height, L/h",
        "1000 · Δh/L",
        [
            *_families(max(80.0, angle), min(1.0, angle)),
            *([replace(this_design(x, y), label=name)] if x else []),
        ],
        [
            Note(*at, text, 0)
            for text, at in marked.items()
            if x_span[1] < 8 and (abs(at[0] - x) > 0.25 or abs(np.log10(at[1] / y)) > 0.3)
        ],
        x_span=x_span,
        y_span=y_span,
        log_y=True,
    )


def _traced(design: Design, curve: LineCurve | LambdaCurve, middle: float, end: float, scale: float) -> Plot:
    """From the curve's own formulas: the engine's joints lack the digits for a small deviation."""
    steps = middle + (end - middle) * dense_at_ends(0, 1, 80)
    x, y = scale * np.array([(curve.half_width(it), curve.rise(it)) for it in steps]).T
    deviation, units = float(design.quality["deviation"]), design.units
    band = f"{number_text(2 * x[-1])} × {number_text(deviation, 4)} {units}"
    return Plot(
        "Traced curve, with its deviation enlarged",
        f"along the line ({units})",
        f"off the line ({units})",
        [
            Curve(
                x[-1] * np.array([-1, 1, 1, -1]), [0, 0, deviation, deviation], f"band: {band}", style="area"
            ),
            Curve(np.append(-x[::-1], x), np.append(y[::-1], y), "path of K", style="thick"),
        ],
        levels=[("the line", 0.0)],
    )


def straight_line_plots(design: Design) -> list[Plot]:
    curve = LineCurve.of(float(design.quality["design_angle"]))
    end = curve.end or last_within(lambda w: BALL_BAND - curve.rise(w), 0, curve.crank)
    return [_comparison(design), _traced(design, curve, 0, end, design.dimensions["height"])]


def lambda_plots(design: Design) -> list[Plot]:
    curve = LambdaCurve(float(design.quality["frame_ratio"]))
    return [_comparison(design), _traced(design, curve, curve.middle, curve.end, design.dimensions["crank"])]
