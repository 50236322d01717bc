"""A picture of what was read from a housing's file: its faces to pick from, and where it is open or unclear."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.summary import plain
from cadlink.core.files import PathLike, write_file
from cadlink.core.units import number_text
from cadlink.export import colors
from cadlink.export.plotting import figure_bytes, house_style, ring_path
from cadlink.geometry.contour import box_about, cross, rings_of, xy
from cadlink.geometry.mesh import Mesh

if TYPE_CHECKING:
    from cadlink.inputs.dxf.reading import Reading, Sheet

# More marks than this hide the drawing, unless they are small.
FEW_MARKS = 30
# Numbers keep this share of the drawing's size apart.
NUMBER_ROOM = 0.03


def draw_reading(path: PathLike, reading: Reading, sheet: Sheet, picks: Sequence[complex]) -> None:
    """In the file's coordinates, so that a point to pick can be read off."""
    with house_style():
        figure = Figure((12, 7.5), layout="constrained")
        axes = figure.subplots()
        _draw_faces(figure, axes, reading, sheet)
        _draw_lines(
            axes, sheet.edges.runs(abs(sheet.box[1] - sheet.box[0]) / 1e4), sheet, color=colors.INK, lw=0.6
        )
        _draw_flaws(axes, reading, sheet)
        if picks:
            axes.plot(*xy(picks).T, "+", color=colors.INK, markersize=14, markeredgewidth=2, label="picked")
        axes.autoscale_view()
        axes.set_aspect("equal", adjustable="datalim")
        across, up = list(reading.plane.lower())
        title = plain(reading.file) + (": not closed" if reading.flaws.open_ends else "")
        axes.set(xlabel=f"{across} in the file", ylabel=f"{up} in the file", title=title)
        axes.ticklabel_format(useOffset=False)
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside lower center", ncols=6, frameon=False)
        write_file(path, figure_bytes(figure, Path(path).suffix.lower()))


def _in_file(points: Any, sheet: Sheet) -> Any:
    return sheet.frame.in_file(np.asarray(points, complex))  # type: ignore[arg-type]


def _fill(axes: Axes, area: BaseGeometry, sheet: Sheet, **style: Any) -> PathPatch:
    patch = PathPatch(ring_path(_in_file(ring, sheet) for ring in rings_of(area)), linewidth=0, **style)
    axes.add_artist(patch)
    return patch


def _draw_lines(axes: Axes, lines: np.ndarray, sheet: Sheet, **style: Any) -> None:
    """As one line with breaks, which is drawn many times faster than a collection."""
    coordinates, owners = shapely.get_coordinates(lines, return_index=True)
    points = _in_file(coordinates @ [1, 1j], sheet)
    axes.plot(*xy(np.insert(points, np.flatnonzero(np.diff(owners)) + 1, np.nan)).T, **style)


def _draw_faces(figure: Figure, axes: Axes, reading: Reading, sheet: Sheet) -> None:
    """Each face has a tint of its own, unless there is a region to show."""
    if reading.contours:
        _fill(axes, reading.area, sheet, facecolor=colors.ENVELOPE_EDGE, label="the region")
    room = NUMBER_ROOM * abs(sheet.box[1] - sheet.box[0]) / sheet.frame.factor
    keys, labels, taken = [], [], list[complex]()
    for index, face in enumerate(sheet.faces):
        tint = "white" if reading.contours else colormaps["Set3"](index)
        if not reading.contours:
            _fill(axes, face.shape, sheet, facecolor=tint, alpha=0.6)
        # A number steps aside from those before it, and from a face that it would hide.
        ways = [0] if min(face.span.real, face.span.imag) > room * sheet.frame.factor else []
        spots = (
            face.pick + room * way
            for way in [*ways, *(it * 1j**turn for it in (1 + 1j, 2, 3 + 3j) for turn in range(4))]
        )
        taken.append(next((it for it in spots if all(abs(it - other) > room for other in taken)), face.pick))
        axes.annotate(
            str(index + 1),
            (face.pick.real, face.pick.imag),
            (taken[-1].real, taken[-1].imag),
            ha="center",
            va="center",
            bbox={
                "boxstyle": "circle,pad=0.25",
                "facecolor": tint,
                "edgecolor": colors.INK,
                "linewidth": 0.6,
            },
            arrowprops={"arrowstyle": "->", "shrinkB": 0, "linewidth": 0.6}
            if taken[-1] != face.pick
            else None,
        )
        keys.append(Patch(facecolor=tint, alpha=0.6))
        labels.append(f"{index + 1}   {sheet.frame.size(face.span, 4)}\n     pick = {face.pick_text}")
    if keys:
        figure.legend(
            keys, labels, loc="outside right upper", frameon=False, title="Largest faces", labelspacing=0.8
        )


def _draw_flaws(axes: Axes, reading: Reading, sheet: Sheet) -> None:
    flaws, red = reading.flaws, colors.VERDICTS["collides"]
    if reading.picked and reading.obstructed:
        if reading.picked.gaps.reached is not None:
            beyond = reading.area - reading.picked.gaps.reached
            _fill(axes, beyond, sheet, facecolor=red, alpha=0.2, label="beyond a gap")
        _draw_lines(axes, reading.picked.loose, sheet, color=red, lw=1.2, label="loose line")
    marks = {
        "loose end": flaws.open_ends,
        "crossing": flaws.crossings,
        "branch": flaws.branches,
        "trimmed end": flaws.overshoots,
    }
    color = red if reading.fault else colors.VERDICTS["too-close"]
    for (label, points), marker in zip(marks.items(), "oxs^", strict=True):
        if points:
            style: dict[str, Any] = {
                "fillstyle": "none",
                "markersize": 9 if len(points) <= FEW_MARKS else 2.5,
            }
            axes.plot(*xy(_in_file(points, sheet)).T, marker, color=color, label=label, **style)
    for start, end in reading.gaps[:1]:
        label = f"gap of {number_text(abs(end - start), 3)} {sheet.frame.units}"
        axes.plot(*xy(_in_file([start, end], sheet)).T, ".:", color=red, markersize=8, label=label)


def draw_model(path: PathLike, title: str, mesh: Mesh) -> None:
    """Seen from the front, with depth as color."""
    (back, front), (low, high) = mesh.span, box_about(mesh.corners)
    step = abs(high - low) / 700 or 1
    with house_style():
        figure = Figure((9, 6.5), layout="constrained")
        axes = figure.subplots()
        depths = _nearest_depths(mesh, low, high, step)
        extent = (low.real, low.real + step * depths.shape[1], low.imag, low.imag + step * depths.shape[0])
        image = axes.imshow(
            depths, origin="lower", extent=extent, vmin=back, vmax=front, interpolation="nearest"
        )
        figure.colorbar(image, label="depth of the face toward the viewer, mm")
        axes.use_sticky_edges = False
        axes.autoscale_view()
        axes.set(xlabel="x, mm", ylabel="y, mm", title=plain(title))
        axes.ticklabel_format(useOffset=False)
        write_file(path, figure_bytes(figure, Path(path).suffix.lower()))


def _nearest_depths(mesh: Mesh, low: complex, high: complex, step: float) -> np.ndarray:
    """At the middle of each pixel; NaN where nothing lies."""
    corners = (mesh.corners - low) / step - (0.5 + 0.5j)
    shape = int((high - low).imag / step) + 1, int((high - low).real / step) + 1
    nearest = np.full(shape, np.nan)
    firsts, lasts = (
        np.ceil(xy(corners).min(axis=1)).astype(int),
        np.floor(xy(corners).max(axis=1)).astype(int),
    )
    areas = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    for index in np.flatnonzero((firsts <= lasts).all(axis=1) & (abs(areas) > 1e-9)):
        (left, bottom), (right, top) = firsts[index], lasts[index] + 1
        spokes = corners[index] - (np.arange(left, right) + 1j * np.arange(bottom, top)[:, None])[..., None]
        weights = cross(spokes[..., [1, 2, 0]], spokes[..., [2, 0, 1]]) / areas[index]
        depths = np.where((weights > -1e-9).all(axis=-1), weights @ mesh.depths[index], np.nan)
        nearest[bottom:top, left:right] = np.fmax(nearest[bottom:top, left:right], depths)
    return nearest
