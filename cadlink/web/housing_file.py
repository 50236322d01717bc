"""All of a housing's file, so that the user can click a face of it, or choose a section."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from cadlink.core.errors import InputError
from cadlink.core.keys import keys_of
from cadlink.geometry.contour import as_points, bounds_of, rings_of, xy
from cadlink.inputs.file_keys import FileKeys
from cadlink.inputs.regions import FORMATS, format_of
from cadlink.inputs.specs.reading import member
from cadlink.inputs.specs.schema import RegionKeys, read_table
from cadlink.web.edit import Source
from cadlink.web.encoding import path_data, shape_data


@lru_cache(4)
def _reading(path: Path, units: str, keys: FileKeys, svg: bool) -> Any:
    """A file on the shelf never changes."""
    from cadlink.inputs.dxf.region import read

    return read(path, units, keys, svg=svg)


@lru_cache(64)
def layers_in(path: Path, svg: bool) -> list[str]:
    with suppress(InputError):
        return list(_reading(path, "mm", FileKeys(), svg).layers)
    return []


def _region_table(source: Source, place: str) -> dict[str, Any]:
    table: Any = source.document
    for part in place.split("."):
        if isinstance(table, list):
            table = table[int(part) - 1] if part.isdecimal() and 0 < int(part) <= len(table) else None
        else:
            table = member(table, part) if isinstance(table, dict) else None
    if not isinstance(table, dict) or not any(member(table, it) for it in FORMATS):
        raise InputError(f"{place} is no region from a file")
    return read_table(place, keys_of(RegionKeys), table, source.units)


def file_view(source: Source, place: str) -> dict[str, Any]:
    """A drawing is in the file's own coordinates, which are those of `pick`."""
    table = _region_table(source, place)
    key = next(it for it in FORMATS if it in table)
    path, format = source.locate(table[key]), key if key != "dxf" else format_of(table[key])
    keys = FileKeys(**{name: table[name] for name in keys_of(FileKeys) if name in table})
    if format == "step":
        return _section(path, source.units, keys)
    reading = _reading(path, source.units, keys, format == "svg")
    if not (sheet := reading.sheet):
        raise InputError(reading.fault)

    def in_file(lines: Any) -> list[Any]:
        return [sheet.frame.in_file(it) for it in lines]

    fine = abs(sheet.box[1] - sheet.box[0]) / 2e4
    return {
        "lines": path_data(in_file(map(as_points, sheet.edges.runs(fine))), ""),
        "area": "" if reading.fault else path_data(in_file(rings_of(shapely.simplify(reading.area, fine)))),
        "faces": [path_data(in_file(rings_of(shapely.simplify(it.shape, fine)))) for it in sheet.faces],
        "corners": xy(in_file(sheet.box)).tolist(),
        "picks": keys.pick or [],
        "fault": reading.fault,
        "depths": None,
    }


def _section(path: Path, units: str, keys: FileKeys) -> dict[str, Any]:
    """At the depth `at`."""
    region = _model(path, units, FileKeys(plane=keys.plane, scale=keys.scale, origin=keys.origin))
    low, high = bounds_of(region.contours)
    fine, scale = abs(high - low) / 2000, keys.scale or 1
    mesh, depth = region.solid.mesh(fine), (keys.at or 0) * scale
    return {
        "lines": shape_data(region.contours, fine),
        # Just in front of it, since `at` is often a face of the model.
        "area": path_data(rings_of(mesh.blocked(depth + fine / 10, depth + fine / 5, fine))),
        "faces": [],
        "corners": xy([low, high]).tolist(),
        "picks": [],
        "fault": None,
        "depths": {
            "span": (np.array(mesh.span) / scale).tolist(),
            "at": keys.at or 0,
            "plane": keys.plane or "XY",
        },
    }


@lru_cache(4)
def _model(path: Path, units: str, keys: FileKeys) -> Any:
    from cadlink.inputs.step.region import step_region

    return step_region(path, units, keys)
