"""Numbers, shapes and plots as the page takes them. Shapes are SVG path data."""

import math
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cadlink.core.arrays import Points
from cadlink.geometry.contour import Contour, xy
from cadlink.mechanisms.plot import Plot


def numbers(values: ArrayLike) -> Any:
    """Seven digits of the largest, and null for what is not finite."""
    array = np.asarray(values, float)
    finite = np.isfinite(array)
    decimals = 6 - math.floor(math.log10(np.abs(array[finite]).max(initial=0) or 1))
    rounded = array.round(min(decimals, 200))
    return (rounded if finite.all() else np.where(finite, rounded, np.array(None))).tolist()


def path_data(lines: Iterable[Points], close: str = "Z") -> str:
    return "".join("M" + " ".join(f"{x:.8g},{y:.8g}" for x, y in xy(line).tolist()) + close for line in lines)


def shape_data(contours: Iterable[Contour], tolerance: float) -> str:
    return path_data(contour.flattened(tolerance) for contour in contours)


def plot_data(plot: Plot) -> dict[str, Any]:
    def values(axis: ArrayLike) -> list[float | None]:
        return [float(f"{it:.7g}") if math.isfinite(it) else None for it in np.asarray(axis, float).tolist()]

    curves = [vars(it) | {"x": values(it.x), "y": values(it.y)} for it in plot.curves]
    return vars(plot) | {"curves": curves, "notes": [asdict(note) for note in plot.notes]}
