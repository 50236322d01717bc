"""Plots as a Matplotlib figure."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from cadlink.analysis.study import Study, Subject
from cadlink.analysis.summary import plain
from cadlink.core.errors import InputError, suggestion
from cadlink.export import colors
from cadlink.export.charts.plots import KINDS, compared_design_plots, transfer_plots
from cadlink.export.plotting import figure_bytes, house_style
from cadlink.mechanisms.plot import GREY, Curve, Plot

# The figure's sizes and margins, in inches.
WIDTH, AXES_HEIGHTS, PICTURE_HEIGHT = 10.5, (3.3, 2.4), 5.5
LEFT, RIGHT, ABOVE, BELOW, TITLE, LEGEND_ROW = 0.8, 0.15, 0.42, 0.52, 0.32, 0.175
LONGEST_LABEL = 36
STYLES: dict[str, dict[str, Any]] = {
    "thick": {"linewidth": 2.2},
    "line": {"linewidth": 1.6},
    "thin": {"linewidth": 0.8},
    "dashed": {"linewidth": 0.8, "linestyle": (0, (4, 2))},
    "points": {"linestyle": "", "marker": "o", "color": colors.MARK, "markersize": 3},
    "other dot": {"linestyle": "", "marker": "D", "markeredgecolor": "white", "markersize": 7, "zorder": 5},
    "dot": {
        "linestyle": "",
        "marker": "o",
        "color": colors.MARK,
        "markeredgecolor": "white",
        "markersize": 8,
        "zorder": 5,
        "clip_on": False,
    },
}


class Chart(Figure):
    """A figure that shows itself in a notebook, without pyplot."""

    def _repr_png_(self) -> bytes:
        return figure_bytes(self, ".png", 100)


def chart(
    subject: Subject, kind: str | None = None, *, compare: Mapping[str, Subject] | None = None
) -> Figure:
    """Plots a design's diagram, its transfer functions, its clearance or its loads.

    Parameters
    ----------
    subject : Design or Project
        The mechanism.
    kind : str, optional
        "design" (the default): the method's diagram, with this design marked.
        "transfer": the output, its two derivatives and the transmission angle, over the input.
        "positions": the links as lines, at twelve even steps.
        "space": the quality against the swept area, over the free dimension.
        "clearance": the distance to each region of the project's `space`, over the input.
        "loads": the drive's effort and power and the forces on pins, from the project's `loads`.
        "tolerances": what each hole and each play adds to the output's deviation, from its `tolerances`.
    compare : dict of str to Design or Project, optional
        Further designs by name, for the kind "transfer", which is then the default, or "design".

    Returns
    -------
    matplotlib.figure.Figure
        It shows itself in a notebook, and its `savefig` writes it.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> slower = cadlink.quick_return(stroke=200, time_ratio=1.1)
    >>> figure = cadlink.chart(design, compare={"1.1": slower})
    >>> [it.get_text() for it in figure.axes[0].get_legend().get_texts()]
    ['quick-return', '1.1']
    """
    study, kind = Study.of(subject), kind or ("transfer" if compare else "design")
    if kind not in KINDS:
        raise InputError(f"unknown kind of chart '{kind}'; {suggestion(str(kind), KINDS)}")
    comparing = {"transfer": transfer_plots, "design": compared_design_plots}
    if compare and kind not in comparing:
        raise InputError(
            f"variants are compared in the transfer or the design chart, not in the {kind} chart"
        )
    title, plots_of = KINDS[kind]
    variants = {name: Study.of(it) for name, it in (compare or {}).items()}
    plots = comparing[kind](study, variants) if variants else plots_of(study)
    return figure_of(plots, f"{_short(plain(study.project.name), 70)}: {title.lower()}")


def figure_of(plots: Sequence[Plot], title: str = "") -> Figure:
    """The layout is worked out here: Matplotlib's own would triple the time."""
    columns = math.ceil(len(plots) / 2) if len(plots) > 3 else len(plots)
    rows, cell = math.ceil(len(plots) / columns), WIDTH / columns
    legend_rows = max(
        math.ceil(len(names) / _legend_columns(names, cell)) for names in map(_legend_names, plots)
    )
    below = BELOW + LEGEND_ROW * legend_rows + 0.06
    axes_height = PICTURE_HEIGHT if len(plots) == 1 and plots[0].same_scale else AXES_HEIGHTS[rows - 1]
    step = ABOVE + axes_height + below
    height = rows * step + (TITLE if title else 0)
    with house_style():
        figure = Chart((WIDTH, height))
        for number, plot in enumerate(plots):
            left, bottom = cell * (number % columns) + LEFT, step * (rows - 1 - number // columns) + below
            place = (left / WIDTH, bottom / height, (cell - LEFT - RIGHT) / WIDTH, axes_height / height)
            _draw(figure.add_axes(place), plot, cell, -BELOW / axes_height)
        figure.text(0.01, 1 - 0.1 / height, title, va="top", fontsize=12, weight="bold", color=colors.INK)
    return figure


def _legend_names(plot: Plot) -> list[str]:
    names = [*(plot.band or [""])[:1], *(it.label for it in plot.curves), *(name for name, _ in plot.levels)]
    return [str(name) for name in dict.fromkeys(names) if name]


def _legend_columns(names: Sequence[str], cell: float) -> int:
    longest = min(LONGEST_LABEL, max(map(len, names), default=0))
    return max(1, int((cell - LEFT) / (0.061 * longest + 0.42)))


def _short(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _tick_text(noise: float, value: float, _: int) -> str:
    return f"{value if abs(value) > noise else 0:z.7g}"


def _color(number: int) -> str:
    return colors.MUTED if number == GREY else colors.CURVES[number % len(colors.CURVES)]


def _artist(axes: Axes, curve: Curve) -> Any:
    if curve.style == "area":
        return axes.fill(curve.x, curve.y, fc=colors.FEASIBLE, ec=colors.FEASIBLE_EDGE, lw=0.6, zorder=0)[0]
    return axes.plot(curve.x, curve.y, **{"color": _color(curve.color), **STYLES[curve.style]})[0]


def _draw(axes: Axes, plot: Plot, cell: float, legend_top: float) -> None:
    legend: dict[str, Any] = {}
    if plot.band:
        legend[plot.band[0]] = axes.axvspan(*plot.band[1:], color=colors.FEASIBLE, linewidth=0, zorder=0)
    for curve in plot.curves:
        legend.setdefault(curve.label, _artist(axes, curve))
    for name, value in plot.levels:
        legend[name] = axes.axhline(value, color=colors.INK, linewidth=0.8, linestyle=(0, (6, 3)))
    label: dict[str, Any] = {"size": 8, "ha": "center"}
    for row, (name, length) in enumerate(plot.bars):
        axes.barh(-row, length, 0.7, color=_color(0))
        axes.annotate(
            f"{name}: {length:.3g}", (length, -row), (5, 0), textcoords="offset points", va="center", size=9
        )
    along_top = axes.get_xaxis_transform()
    for name, value in plot.ticks:
        axes.axvline(value, color=colors.MUTED, linewidth=0.7, linestyle=":")
        axes.text(value, 1.005, name, transform=along_top, va="bottom", color=colors.MUTED, **label)
    paper = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 0.8}
    for note in plot.notes:
        color = _color(note.color)
        axes.text(note.x, note.y, note.text, color=color, va="center", bbox=paper, in_layout=False, **label)
    height = axes.get_position().height * axes.figure.bbox.height / axes.figure.dpi
    for axis, text, room in (
        (axes.xaxis, plot.x_label, cell - LEFT - RIGHT),
        (axes.yaxis, plot.y_label, height),
    ):
        # A long label gets smaller before it gets shorter. An inch takes about 15 letters of 9 points.
        shown = _short(text, round(21 * room))
        axis.set_label_text(shown, size=min(9, 135 * room / max(len(shown), 1)))
    if plot.log_y:
        axes.set_yscale("log")
    axes.set(**{name: span for name, span in (("xlim", plot.x_span), ("ylim", plot.y_span)) if span})
    # A fixed place spares Matplotlib its search for one.
    axes.set_title(plot.title, loc="left", size=10, y=1, pad=15 if plot.ticks else 7)
    if plot.bars:
        axes.set(yticks=[], xlim=(0, 1.5 * max(length for _, length in plot.bars)))
    if plot.same_scale:
        axes.set_aspect("equal", "datalim")
    axes.grid(color=colors.FAINT, linewidth=0.5)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    if plot.log_y:
        axes.yaxis.set_minor_locator(NullLocator())
    # Each number stands in full: a factor above the axis is overlooked, and runs into the title.
    for axis in (axes.xaxis, axes.yaxis):
        noise = 0 if axis.get_scale() == "log" else 1e-9 * np.ptp(axis.get_view_interval())
        axis.set_major_formatter(partial(_tick_text, noise))
    if names := _legend_names(plot):
        axes.legend(
            [legend[name] for name in names],
            [_short(name, LONGEST_LABEL) for name in names],
            loc="upper left",
            bbox_to_anchor=(0, legend_top),
            ncols=_legend_columns(names, cell),
            frameon=False,
            fontsize=8,
            borderaxespad=0,
            borderpad=0,
            columnspacing=1,
        )
