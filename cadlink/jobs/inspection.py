"""What a DXF file is read as."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypedDict

import shapely

from cadlink.core.files import PathLike, checked_suffix
from cadlink.geometry.contour import bounds_of
from cadlink.inputs.dxf.network import edge_path
from cadlink.inputs.dxf.region import Reading, read
from cadlink.inputs.file_keys import FileKeys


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
    """What a DXF file is read as, in mm.

    Parameters
    ----------
    path : path
        The DXF file.
    layers : sequence of str, optional
        The layers to read; by default all.
    file_units : str, optional
        What the file is drawn in, such as "mm" or "in"; by default what it declares.
    join_tolerance : float, optional
        Gaps up to this, in mm, are closed. The default is 0.005 mm.
    scale : float, optional
        True size over drawn size, about the file's origin: 2 for a view at 1:2. The default is 1.
    picture : path, optional
        A .png, .svg or .pdf file to draw it in. It is written even where the file is refused for a gap.

    Returns
    -------
    dict
        With the keys:

        - units: "mm".
        - area; bounds as [xmin, ymin, xmax, ymax].
        - regions, holes, islands: the counts of separate pieces, of their holes, and of the pieces that
          lie in a hole of another.
        - layers, warnings: lists of str.

    Examples
    --------
    >>> import cadlink
    >>> import ezdxf
    >>> drawing = ezdxf.new(units=ezdxf.units.CM)
    >>> _ = drawing.modelspace().add_lwpolyline([(0, 0), (4, 0), (4, 3), (0, 3)], close=True)
    >>> drawing.saveas("housing.dxf")
    >>> cadlink.inspect("housing.dxf")["area"]
    1200.0
    """
    if picture is not None:
        checked_suffix(picture, (".png", ".svg", ".pdf"))
    reading = read(
        path, "mm", FileKeys(layers=layers, units=file_units, join_tolerance=join_tolerance, scale=scale)
    )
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
