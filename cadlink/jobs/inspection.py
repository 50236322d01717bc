"""What a DXF, SVG or STEP file is read as."""

from collections.abc import Sequence
from pathlib import Path
from typing import NotRequired, TypedDict

import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.errors import InputError
from cadlink.core.files import PathLike, checked_suffix
from cadlink.geometry.contour import Contour, bounds_of, xy
from cadlink.inputs.dxf.enclosure import islands_of
from cadlink.inputs.file_keys import FileKeys
from cadlink.inputs.regions import format_of


class FaceResult(TypedDict):
    area: float
    size: list[float]
    pick: list[float]


class InspectResult(TypedDict):
    units: str
    area: float
    bounds: list[float]
    regions: int
    holes: int
    islands: int
    layers: list[str]
    faces: list[FaceResult]
    warnings: list[str]
    solids: NotRequired[int]
    depth: NotRequired[list[float]]


class RefusedDrawingError(InputError):
    """A drawing that gives no region as it is, with the faces that could be picked."""

    def __init__(self, message: str, faces: Sequence[FaceResult] = ()) -> None:
        super().__init__(message)
        self.faces = list(faces)


def inspect(
    path: PathLike,
    *,
    layers: Sequence[str] | None = None,
    file_units: str | None = None,
    join_tolerance: float | None = None,
    scale: float | None = None,
    origin: Sequence[float] | None = None,
    pick: Sequence[float] | Sequence[Sequence[float]] | None = None,
    ignore_loose: bool = False,
    plane: str | None = None,
    at: float | None = None,
    picture: PathLike | None = None,
) -> InspectResult:
    """What a DXF, SVG or STEP file is read as, in mm.

    Parameters
    ----------
    path : path
        The file. Its extension tells SVG and STEP from DXF.
    layers : sequence of str, optional
        The layers to read; by default all.
    file_units : str, optional
        What the file is drawn in, such as "mm" or "in"; by default what it declares.
    join_tolerance : float, optional
        Gaps up to this, in mm, are closed. The default is 0.005 mm.
    scale : float, optional
        True size over drawn size: 2 for a view at 1:2. The default is 1.
    origin : (x, y), optional
        The point of the file that becomes (0, 0).
    pick : (x, y) or sequence of (x, y), optional
        A point as the CAD program shows it. The region is the face round it, less its holes.
    ignore_loose : bool, default False
        Whether to leave out loose lines within a picked face.
    plane : {"XY", "XZ", "YZ"}, optional
        The file's axes that are x and y.
    at : float, optional
        For a STEP file: how far along the plane's normal depth 0 lies, in mm.
    picture : path, optional
        A .png, .svg or .pdf file to draw it in, with its faces numbered. It is written even where the
        drawing is refused for a gap or for its pick.

    Returns
    -------
    dict
        With the keys:

        - units: "mm".
        - area; bounds as [xmin, ymin, xmax, ymax].
        - regions, holes, islands: the counts of separate pieces, of their holes, and of the pieces that
          lie in a hole of another.
        - faces: the largest of a drawing, each with its area, its size as [width, height], and a point
          to pick. Where the drawing is refused, the InputError has them as `faces`.
        - layers, warnings: lists of str.
        - solids, and depth as [back, front]: for a STEP file only. Its area is that of the view.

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
    keys = FileKeys(
        layers=layers,
        units=file_units,
        join_tolerance=join_tolerance,
        scale=scale,
        origin=origin,
        pick=pick,  # type: ignore[arg-type]
        ignore_loose=ignore_loose or None,
        plane=plane,  # type: ignore[arg-type]
        at=at,
    )
    return (_inspect_model if format_of(path) == "step" else _inspect_drawing)(Path(path), keys, picture)


def _inspect_drawing(path: Path, keys: FileKeys, picture: PathLike | None) -> InspectResult:
    from cadlink.inputs.dxf.region import read

    reading = read(path, "mm", keys, svg=format_of(path) == "svg")
    faces: list[FaceResult] = [
        {"area": face.area, "size": xy(face.span).tolist(), "pick": xy(face.pick).tolist()}
        for face in (reading.sheet.faces if reading.sheet else ())
    ]
    if picture is not None and reading.sheet:
        from cadlink.export.region_picture import draw_reading

        draw_reading(picture, reading, reading.sheet, [complex(*point) for point in keys.pick or ()])
    if reading.fault:
        raise RefusedDrawingError(reading.fault, faces)
    result = _measured(reading.contours, reading.area, reading.warnings)
    result["layers"], result["faces"] = reading.layers, faces
    return result


def _inspect_model(path: Path, keys: FileKeys, picture: PathLike | None) -> InspectResult:
    from cadlink.inputs.step.region import VIEW_DEFLECTION, StepSolid, step_region

    region = step_region(path, "mm", keys)
    # Only now is OpenCascade known to be installed.
    from cadlink.inputs.step.model import counts_of

    assert isinstance(region.solid, StepSolid)
    mesh = region.solid.mesh(VIEW_DEFLECTION * region.solid.scale)
    if picture is not None:
        from cadlink.export.region_picture import draw_model

        draw_model(picture, f"{path.name}, in its {region.solid.plane} plane", mesh)
    result = _measured(region.contours, region.shape(), region.warnings)
    result["solids"], result["depth"] = counts_of(region.solid.content)[0], list(mesh.span)
    return result


def _measured(contours: Sequence[Contour], area: BaseGeometry, warnings: Sequence[str]) -> InspectResult:
    # Outer contours run counterclockwise and holes clockwise, so their signed areas add up.
    areas = [contour.signed_area for contour in contours]
    low, high = bounds_of(contour for contour, signed in zip(contours, areas, strict=True) if signed >= 0)
    pieces = shapely.get_parts(area)
    return {
        "units": "mm",
        "area": sum(areas),
        "bounds": [low.real, low.imag, high.real, high.imag],
        "regions": len(pieces),
        "holes": int(shapely.get_num_interior_rings(pieces).sum()),
        "islands": int(islands_of(pieces).sum()),
        "layers": [],
        "faces": [],
        "warnings": list(warnings),
    }
