"""What each kind of chart shows."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cadlink.analysis.project import Project
from cadlink.analysis.study import Study
from cadlink.analysis.summary import clearance_text, label, plain
from cadlink.analysis.table import table
from cadlink.core.arrays import Reals
from cadlink.core.errors import CadlinkError, InputError, NoSolutionError
from cadlink.core.units import number_text
from cadlink.export.charts.positions import position_plots
from cadlink.geometry.clearance import gap_profile
from cadlink.machine.sizes import default_width
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.plot import (
    ANGLE_AXIS,
    Curve,
    Plot,
    Span,
    angle_level,
    labelled,
    this_design,
)
from cadlink.mechanisms.record import TYPES
from cadlink.mechanisms.trade import trade_of

STEPS = 360
MOST_BARS = 16
# How exactly a chart needs areas and distances, over the mechanism's size.
ROUGHNESS = 3e-4
# A quantity that varies by less than this share of its usual size is drawn as a constant.
NOISE = 1e-6
# Lines that differ by less than this share of their peak lie on each other.
HIDDEN = 0.005


def _over_input(study: Study, from_start: bool = False) -> dict[str, Any]:
    linkage = study.linkage
    low, high = sorted((linkage.start, linkage.end))
    stations = [
        value if low <= value <= high else low + (value - low) % (high - low)
        for _, value in study.design.stations
    ]
    ticks: dict[float, list[str]] = {}
    for number, value in enumerate(stations, 1):
        tick = next((it for it in ticks if abs(it - value) < (high - low) / 30), value)
        ticks.setdefault(tick, []).append(str(number))
    kind, name = "°" if linkage.turns else study.units, plain(linkage.driver.input_name)
    margin = 0.05 * (linkage.end - linkage.start)
    return {
        "x_label": f"{name}, from the start ({kind})" if from_start else f"input: {name} ({kind})",
        # The motion runs to the right, also where the input falls.
        "x_span": None if from_start else (linkage.start - margin, linkage.end + margin),
        "ticks": [
            (", ".join(it), abs(value - linkage.start) if from_start else value)
            for value, it in ticks.items()
        ],
    }


def _over_time(study: Study, columns: Mapping[str, Reals]) -> dict[str, Any]:
    """A driver that comes back passes each position twice, and the first time is marked."""
    inputs, ticks = columns["input"], []
    step = np.abs(np.diff(inputs)).max()
    for name, value in _over_input(study)["ticks"]:
        apart = np.abs((inputs - value + 180) % 360 - 180 if study.linkage.full_turn else inputs - value)
        first = int(np.argmax(apart <= step))
        ticks.append(
            (name, float(columns["time"][first + apart[first : first + len(inputs) // 20].argmin()]))
        )
    return {"x_label": "time (s)", "ticks": ticks}


def _bounded(values: Reals, usual: float = 0.0) -> Reals:
    """Without the rounding noise of a constant, which an axis would enlarge. `usual` is a size to compare it to."""
    kept = np.where(np.isfinite(values), values, np.nan)
    if np.isnan(kept).all():
        return kept
    middle = float(np.nanmedian(kept))
    noise = NOISE * max(usual, abs(middle))
    if np.nanmax(np.abs(kept - middle)) > noise:
        return kept
    return np.where(np.isnan(kept), np.nan, float(f"{middle:.6g}") if abs(middle) > noise else 0.0)


def transfer_plots(
    study: Study, variants: Mapping[str, Study] | None = None, inputs: Reals | None = None
) -> list[Plot]:
    def axes(it: Study) -> tuple[bool, bool, str]:
        return it.linkage.turns, it.linkage.output.direction is None, it.units

    for name, variant in (variants or {}).items():
        if axes(variant) != axes(study):
            raise InputError(
                f"'{name}' cannot share this chart: its units, or its kind of input or output, differ"
            )
    turns, swings, units = axes(study)
    per, out = "rad" if turns else units, "rad" if swings else units
    output = plain(study.linkage.output.name)
    titles = {
        "output": (
            "Order 0: displacement",
            f"turn of the {output} (°)" if swings else f"travel of {output} ({units})",
        ),
        "output_d1": ("Order 1: velocity ratio", f"{out}/{per}"),
        "output_d2": ("Order 2: acceleration ratio", f"{out}/{per}²"),
        "transmission_angle": ("Transmission angle", "degrees"),
    }
    extent, step = 1 if swings else study.linkage.size, 1 if turns else study.linkage.size
    usual = {"output": extent, "output_d1": extent / step, "output_d2": extent / step**2}
    studies = [(study.project.name if variants else "", study), *(variants or {}).items()]
    at = None if inputs is None else inputs.tolist()
    tables = [(plain(name), _from_the_start(it, at, list(titles))) for name, it in studies]
    plots = [
        Plot(
            title,
            y_label=unit,
            curves=[
                Curve(it["input"], _bounded(it[column], usual.get(column, 1)), name, color)
                for color, (name, it) in enumerate(tables)
            ],
            **_over_input(study, from_start=True),
        )
        for column, (title, unit) in titles.items()
    ]
    angles = replace(plots[3], levels=angle_level(study.design), y_span=(0, 93))
    if not variants and inputs is None:
        own = replace(angles.curves[0], label="transmission angle")
        pressure = Curve(own.x, np.subtract(90, own.y), "pressure angle", 1, "dashed")
        angles = replace(angles, curves=[own, pressure], y_span=(-3, 93))
    return [*plots[:3], angles]


def _from_the_start(study: Study, at: list[float] | None, names: list[str]) -> dict[str, Reals]:
    """The input counts the way that the driver goes, and so does the velocity ratio."""
    linkage, columns = study.linkage, table(study.design, at=at, columns=["input", *names])
    way = 1 if linkage.end > linkage.start else -1
    return columns | {
        "input": way * (columns["input"] - linkage.start),
        "output_d1": way * columns["output_d1"],
    }


def compared_design_plots(study: Study, variants: Mapping[str, Study]) -> list[Plot]:
    """Each variant's mark goes into the plots that have the same title and axes in its own diagram."""
    plots = design_plots(study)
    for number, (name, variant) in enumerate(variants.items()):
        own = {(it.title, it.x_label, it.y_label): it for it in design_plots(variant)}
        marks = {
            index: [it for it in other.curves if it.style == "dot"]
            for index, plot in enumerate(plots)
            if (other := own.get((plot.title, plot.x_label, plot.y_label)))
        }
        if not any(marks.values()):
            raise InputError(f"'{name}' has no place in this design diagram; compare the transfer functions")
        for index, dots in marks.items():
            added = [replace(it, label=plain(name), color=number, style="other dot") for it in dots]
            plot = replace(plots[index], curves=[*plots[index].curves, *added])
            for dot in added:
                plot = replace(plot, x_span=_holding(plot.x_span, dot.x), y_span=_holding(plot.y_span, dot.y))
            plots[index] = plot
    return plots


def _holding(span: Span | None, values: ArrayLike) -> Span | None:
    least, most = np.min(values, initial=np.inf), np.max(values, initial=-np.inf)
    return span and (min(span[0], float(least)), span[1] if most <= span[1] else 1.05 * float(most))


def design_plots(study: Study) -> list[Plot]:
    """A linkage that leaves no choice shows what its joints trace."""
    if diagram := TYPES[study.design.type].diagram:
        return diagram(study.design)
    paths = [
        Curve(it.real, it.imag, plain(joint), color)
        for color, (joint, it) in enumerate(study.paths(STEPS).items())
    ]
    x, y = (f"{axis} ({study.units})" for axis in "xy")
    return [Plot("Paths of the joints", x, y, paths, same_scale=True), transfer_plots(study)[3]]


def space_plots(study: Study) -> list[Plot]:
    trade, links = trade_of(study.design), study.project.links
    # Default widths go in steps, which would hide the trend.
    links = replace(links, width=links.width or default_width(study.linkage, study.units))
    widths = Study(Project(study.design, links=links))

    def point(design: Design) -> tuple[float, float]:
        area = widths.variant(design, ROUGHNESS * design.linkage.size).envelope.area
        return area, float(design.quality[trade.measure])

    # Of bare links, like the others, or the dot would lie off their curve.
    own = widths.envelope.area, float(study.design.quality[trade.measure])
    curves, names = [], []
    for color, (name, run) in enumerate(trade.runs.items()):
        points = {}
        for design in run:
            with suppress(CadlinkError):
                points[float({**design.quality, **design.dimensions}[trade.key])] = point(design)
        if points:
            curves.append(
                Curve([x for x, _ in points.values()], [y for _, y in points.values()], name, color, "thick")
            )
            names += [
                (number_text(value, 3), Curve([x], [y], color=color), 0.0) for value, (x, y) in points.items()
            ]
    curves.append(this_design(*own))
    levels = angle_level(study.design)
    xs, ys = (np.concatenate([np.ravel(getattr(it, axis)) for it in curves]) for axis in "xy")
    x_span, y_span = _padded(xs), _padded(np.append(ys, [value for _, value in levels]))
    measure = TYPES[study.design.type].measure
    unit = f" ({study.units})" if names and measure(trade.key) == "length" else ""
    return [
        Plot(
            f"Along the curve: {label(trade.key)}{unit}" if names else "No dimension is free",
            f"area swept by bare links, as wide as now ({study.units}²)",
            ANGLE_AXIS if measure(trade.measure) == "angle" else f"{trade.measure} ({study.units})",
            curves,
            labelled(names, x_span, y_span, [own]),
            levels=levels,
            x_span=x_span,
            y_span=y_span,
        )
    ]


def _padded(values: Reals) -> tuple[float, float]:
    margin = 0.08 * float(np.ptp(values) or values[0] or 1)
    return float(values.min()) - margin, float(values.max()) + margin


def clearance_plots(study: Study) -> list[Plot]:
    if study.worst is None:
        raise InputError("a clearance chart needs a region in [space]")
    inputs = np.union1d(study.linkage.inputs(STEPS), [finding.input for finding in study.clearances])
    chord, required = max(study.tolerance, ROUGHNESS / 10 * study.linkage.size), study.project.space.clearance
    # Only the nearest few regions are drawn: more lines could not be told apart.
    nearest = sorted(zip(study.clearances, study.obstacles, strict=True), key=lambda it: it[0].bounds[0])[:6]
    curves = []
    for color, (_, obstacle) in enumerate(nearest):
        gaps = gap_profile(study.design, study.parts_facing(obstacle), obstacle, inputs, chord)
        curves.append(Curve(inputs, gaps, plain(obstacle.name), color))
    least = f"least: {clearance_text(study, study.worst)}"
    worst = "worst overlap" if study.worst.verdict == "collides" else least
    highest = max(required, *(float(np.max(it.y)) for it in curves)) or study.linkage.size / 10
    return [
        Plot(
            "Distance of the nearest link",
            y_label=study.units,
            curves=[*curves, Curve([study.worst.input], [study.worst.bounds[0]], worst, style="dot")],
            levels=[(f"required: {number_text(required)} {study.units}", required)] if required else [],
            y_span=(-0.03 * highest, 1.05 * highest),
            **_over_input(study),
        )
    ]


def load_plots(study: Study) -> list[Plot]:
    if study.loads is None:
        raise InputError("a chart of loads needs [loads], [[forces]] or [[springs]]")
    columns, timed = table(study.project, steps=2 * STEPS), study.project.drive is not None
    axis = _over_time(study, columns) if timed else _over_input(study)

    def plot(title: str, unit: str, names: Mapping[str, str]) -> Plot:
        curves: list[Curve] = []
        for column, name in (it for it in names.items() if it[0] in columns):
            values = _bounded(columns[column])
            near = HIDDEN * float(np.abs(np.nan_to_num(values)).max())
            # A line that another would hide shares its name.
            for index, it in enumerate(curves):
                if np.allclose(it.y, values, 0, near, equal_nan=True):
                    curves[index] = replace(it, label=f"{it.label}, {plain(name)}")
                    break
            else:
                curves.append(Curve(columns["time" if timed else "input"], values, plain(name), len(curves)))
        return Plot(title, y_label=unit, curves=curves, **axis)

    effort, unit = ("torque", "N·m") if study.linkage.turns else ("force", "N")
    plots = [
        plot("Hand force", "N", {"hand_force": ""}),
        plot(f"Drive {effort}", unit, {f"drive_{effort}": ""}),
        plot("Drive power", "W", {"drive_power": ""}),
        plot("Pin forces", "N", {f"{joint}_pin_force": joint for joint in study.linkage.joints}),
        plot("Push of springs", "N", {f"{name}_force": name for name in study.applied.springs}),
        plot("Side forces on guides", "N", {f"{name}_side_force": name for name in study.linkage.bodies}),
    ]
    return [it for it in plots if it.curves]


def tolerance_plots(study: Study) -> list[Plot]:
    if not (made := study.as_made):
        raise InputError("a chart of tolerances needs [tolerances]")
    if not made.contributions:
        cause = "the deviation has no bound" if made.no_bound else "no tolerance moves the output"
        if made.no_bound and made.no_bound.source:
            cause += f". Tighten the {made.no_bound.source} first"
        raise NoSolutionError(f"there is nothing to rank: {cause}")
    output, bars = study.linkage.output, [(plain(name), it) for name, it in made.contributions.items()]
    if len(bars) > MOST_BARS:
        bars[MOST_BARS - 1 :] = [
            (f"{len(bars) - MOST_BARS + 1} others", sum(it for _, it in bars[MOST_BARS - 1 :]))
        ]
    unit = "°" if output.direction is None else study.units
    return [
        Plot(
            f"What each adds where {plain(output.name)} strays most", f"deviation ({unit})", "", [], bars=bars
        )
    ]


KINDS: dict[str, tuple[str, Callable[[Study], list[Plot]]]] = {
    "design": ("Design diagram", design_plots),
    "transfer": ("Transfer functions", transfer_plots),
    "positions": ("Plan of positions", position_plots),
    "space": ("Quality against space", space_plots),
    "clearance": ("Clearance over the motion", clearance_plots),
    "loads": ("Drive and loads", load_plots),
    "tolerances": ("What to tighten", tolerance_plots),
}
