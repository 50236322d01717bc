"""A picture of what was read from a DXF file, and of where it is open or unclear."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch

from cadlink.analysis.summary import plain
from cadlink.core.files import PathLike, write_file
from cadlink.core.units import number_text
from cadlink.export import colors
from cadlink.export.plotting import figure_bytes, house_style, ring_path
from cadlink.geometry.contour import Contour, box_about, xy


def draw_reading(
    path: PathLike,
    title: str,
    curves: Sequence[Sequence[complex]],
    contours: Sequence[Contour],
    marks: Mapping[str, Sequence[complex]],
    gap: tuple[complex, complex] | None,
) -> None:
    low, high = box_about(point for curve in curves for point in curve)
    with house_style():
        figure = Figure((9, 6.5), layout="constrained")
        axes = figure.subplots()
        if contours:
            area = ring_path(contour.flattened(abs(high - low) / 1e4) for contour in contours)
            axes.add_patch(PathPatch(area, facecolor=colors.ENVELOPE_EDGE, linewidth=0, label="the region"))
        axes.add_collection(
            LineCollection([xy(curve) for curve in curves], colors=colors.INK, linewidths=0.8)
        )
        for (label, points), marker in zip(marks.items(), "oxs^", strict=False):
            if points:
                color = colors.VERDICTS["collides" if gap else "too-close"]
                axes.plot(*xy(points).T, marker, color=color, fillstyle="none", markersize=9, label=label)
        if gap:
            label = f"gap of {number_text(abs(gap[1] - gap[0]), 3)} mm"
            axes.plot(*xy(gap).T, ".:", color=colors.VERDICTS["collides"], label=label)
        axes.autoscale_view()
        axes.set_aspect("equal", adjustable="datalim")
        axes.set(xlabel="x, mm", ylabel="y, mm", title=plain(title) + (": not closed" if gap else ""))
        axes.ticklabel_format(useOffset=False)
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside lower center", ncols=5, frameon=False)
        write_file(path, figure_bytes(figure, Path(path).suffix.lower()))
