"""What a DXF file is read as."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypedDict

import shapely

from cadlink.core.files import PathLike, checked_suffix
from cadlink.geometry.contour import bounds_of
from cadlink.inputs.dxf.network import edge_path
from cadlink.inputs.dxf.region import Reading, read


class InspectResult(TypedDict):
    units: str
    area: float
    bounds: list[float]
    regions: int
    holes: int
    islands: int
    layers: list[str]
    warnings: list[str]


def inspect(
    path: PathLike,
    *,
    layers: Sequence[str] | None = None,
    file_units: str | None = None,
    join_tolerance: float | None = None,
    scale: float | None = None,
    picture: PathLike | None = None,
) -> InspectResult:
    """The region of a DXF file, in mm. `picture` is written even where the file is refused for a gap.

    `scale` is true size over drawn size.
    `regions` counts the separate pieces; `islands` are those of them that lie in a hole of another.
    """
    if picture is not None:
        checked_suffix(picture, (".png", ".svg", ".pdf"))
    reading = read(path, "mm", layers, file_units, join_tolerance, scale=scale)
    if picture is not None and reading.edges:
        _draw(reading, Path(path).name, picture)
    region = reading.region(None)
    low, high = bounds_of(region.contours)
    pieces = shapely.get_parts(region.shape(abs(high - low) * 1e-7))
    filled = [shapely.Polygon(piece.exterior) for piece in pieces]
    inner, outer = shapely.STRtree(filled).query(filled, predicate="within")
    return {
        "units": "mm",
        # Outer contours run counterclockwise and holes clockwise, so their signed areas add up.
        "area": sum(contour.signed_area for contour in region.contours),
        "bounds": [low.real, low.imag, high.real, high.imag],
        "regions": len(pieces),
        "holes": int(shapely.get_num_interior_rings(pieces).sum()),
        "islands": len(set(inner[inner != outer].tolist())),
        "layers": reading.layers,
        "warnings": reading.warnings,
    }


def _draw(reading: Reading, title: str, picture: PathLike) -> None:
    from cadlink.export.region_picture import draw_reading

    found = reading.enclosure
    marks = {
        "loose end": found.open_ends,
        "crossing": found.crossings,
        "branch": found.branches,
        "trimmed end": found.overshoots,
    }
    paths = [edge_path(edge, 1e-3 * abs(edge[1] - edge[0])) for edge in reading.edges]
    draw_reading(picture, title, paths, found.contours, marks, reading.gap)
