"""The points of a path, from a table or along the one curve of a drawing."""

from pathlib import Path

import numpy as np
import shapely

from cadlink.core.errors import InputError, about
from cadlink.core.keys import Kind, Point
from cadlink.geometry.contour import joined
from cadlink.inputs.dxf.network import as_lines
from cadlink.inputs.dxf.region import read
from cadlink.inputs.file_keys import FileKeys
from cadlink.inputs.regions import format_of
from cadlink.inputs.specs.schema import read_value
from cadlink.inputs.tables.pairs import number_pairs

CURVE_POINTS = 72


def table_points(path: str, units: str, warnings: list[str]) -> list[list[float]]:
    with about("points"):
        rows = number_pairs(Path(path), warnings)
    return [read_value(f"points.{number}", Kind.of(Point), row, units) for number, row in enumerate(rows, 1)]


def curve_points(path: str, units: str) -> list[list[float]]:
    """At even steps. A closed curve ends at its first point."""
    reading = read(path, units, FileKeys(), svg=format_of(path) == "svg")
    if not reading.sheet:
        raise InputError(f"{Path(path).name} holds no curve")
    low, high = reading.sheet.box
    chords = reading.sheet.edges.chords(1e-5 * abs(high - low))[0]
    lines = shapely.get_parts(
        shapely.line_merge(joined(as_lines(list(zip(chords.starts, chords.ends, strict=True)))))
    )
    if len(lines) > 1:
        raise InputError(
            f"{Path(path).name} holds {len(lines)} curves that do not join into one; keep only the path in it"
        )
    points = shapely.line_interpolate_point(lines[0], np.linspace(0, 1, CURVE_POINTS + 1), normalized=True)
    return list(shapely.get_coordinates(points).tolist())
