"""A region from a DXF, SVG or STEP file."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from pathlib import Path

from cadlink.core.files import PathLike, read_bytes
from cadlink.core.units import checked_units
from cadlink.geometry.regions import Region
from cadlink.inputs.file_keys import FileKeys

MOST_MEGABYTES = 200
# Each format's key in a spec, and its files' extensions.
FORMATS = {"dxf": (".dxf",), "svg": (".svg",), "step": (".step", ".stp", ".p21")}


def format_of(path: PathLike) -> str:
    return next((name for name, suffixes in FORMATS.items() if Path(path).suffix.lower() in suffixes), "dxf")


def read_region(
    path: PathLike,
    *,
    units: str = "mm",
    layers: Sequence[str] | None = None,
    file_units: str | None = None,
    join_tolerance: float | None = None,
    tolerance: float | None = None,
    name: str | None = None,
    scale: float | None = None,
    origin: Sequence[float] | None = None,
    pick: Sequence[float] | Sequence[Sequence[float]] | None = None,
    ignore_loose: bool = False,
    plane: str | None = None,
    at: float | None = None,
    depth: Sequence[float] | None = None,
) -> Region:
    """What the contours of a DXF or SVG file enclose, or the solids of a STEP file.

    Without `pick`, a contour within another is a hole. STEP needs the optional extra `solid`.

    Parameters
    ----------
    path : path
        The file. Its extension tells SVG and STEP from DXF.
    units : {"mm", "cm", "m", "in"}, default "mm"
        The units of the region, which must be the design's.
    layers : sequence of str, optional
        The layers to read; by default all.
    file_units : str, optional
        What a drawing is drawn in, such as "mm" or "in"; by default what it declares.
    join_tolerance : float, optional
        Gaps up to this, in `units`, are closed. The default is 0.005 mm.
    tolerance : float, optional
        Splines and ellipses are followed within this, in `units`. The default is 0.0005 mm.
    name : str, optional
        What results call the region.
    scale : float, optional
        True size over drawn size: 2 for a view at 1:2. The default is 1.
    origin : (x, y), optional
        The point of the file that becomes (0, 0). For a STEP file it is in `units`.
    pick : (x, y) or sequence of (x, y), optional
        A point as the CAD program shows it. The region is the face round it, less its holes.
    ignore_loose : bool, default False
        Whether to leave out loose lines within a picked face. Else they are obstacles.
    plane : {"XY", "XZ", "YZ"}, optional
        The file's axes that are x and y. Depth runs along their cross product.
    at : float, optional
        For a STEP file: how far along that direction depth 0 lies, in `units`. The default is 0.
    depth : (back, front), optional
        For a drawing: the only depths that it blocks.

    Returns
    -------
    Region
        Its `warnings` tell what was left out or guessed.

    Examples
    --------
    >>> import cadlink
    >>> import ezdxf
    >>> drawing = ezdxf.new(units=ezdxf.units.CM)
    >>> _ = drawing.modelspace().add_lwpolyline([(0, 0), (4, 0), (4, 3), (0, 3)], close=True)
    >>> drawing.saveas("housing.dxf")
    >>> cadlink.read_region("housing.dxf").shape().bounds
    (0.0, 0.0, 40.0, 30.0)
    """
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
    return replace(_read(Path(path), format_of(path), units, tolerance, keys), name=name, depth=depth)


def remembered_region(path: Path, format: str, units: str, tolerance: float, keys: FileKeys) -> Region:
    """A batch and the design page read the same housing again and again."""
    digest = hashlib.sha256(read_bytes(path, MOST_MEGABYTES)).digest()
    return _remembered(digest, path, format, units, tolerance, keys)


@lru_cache(8)
def _remembered(
    digest: bytes, path: Path, format: str, units: str, tolerance: float, keys: FileKeys
) -> Region:
    return _read(path, format, units, tolerance, keys)


def _read(path: Path, format: str, units: str, tolerance: float | None, keys: FileKeys) -> Region:
    units = checked_units(units)
    # Each reader brings a library that is slow to import.
    if format == "step":
        from cadlink.inputs.step.region import step_region

        region = step_region(path, units, keys)
    else:
        from cadlink.inputs.dxf.region import read

        region = read(path, units, keys, tolerance, svg=format == "svg").region()
    return replace(region, units=units, keys={format: path.absolute(), **asdict(keys)})
