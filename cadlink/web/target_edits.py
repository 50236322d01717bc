"""What the page's tools do to the points of a path and the poses of a part."""

import cmath
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from cadlink.core.errors import InputError
from cadlink.core.units import length_decimals
from cadlink.geometry.contour import box_about, xy
from cadlink.inputs.specs.reading import member
from cadlink.inputs.specs.schema import LISTS, read_value
from cadlink.kinematics.placement import Placement
from cadlink.machine.carried import moved_on
from cadlink.web.edit import Changes, Edit, Source, pair

STROKE_POINTS = 16
# A stroke is closed if its ends are within this share of its size.
CLOSING = 0.15
# The key that holds a type's targets.
TARGET_KEYS = {"path": "points", "motion": "poses", "three-position": "poses"}


def targets_of(source: Source) -> list[list[float]]:
    """Those that stand in the spec itself."""
    rows = source.key(TARGET_KEYS[source.type]) if source.type in TARGET_KEYS else None
    return rows if isinstance(rows, list) else []


def pose_placement(row: list[float]) -> Placement:
    return Placement(angle=row[2], origin=complex(*row[:2]))


def _require(source: Source, *types: str) -> None:
    if source.type not in types:
        raise InputError(f"this does not apply to a {source.type}")


def _with(source: Source, rows: list[list[float]]) -> Changes:
    """The search starts anew."""
    _require(source, *TARGET_KEYS)
    old, dropped = targets_of(source), ["joints", "candidate", "curve"]
    dropped += ["timing"] if len(rows) != len(old) else []
    changes: Changes = {f"mechanism.{key}": None for key in dropped}
    changes[f"mechanism.{TARGET_KEYS[source.type]}"] = rows
    if source.type != "path" and old and rows and rows[0] != old[0] and (carries := source.tables("carries")):
        changes["carries"] = [_taken_along(source, it, old[0], rows[0]) for it in carries]
    return changes


def _taken_along(source: Source, table: dict[str, Any], old: list[float], new: list[float]) -> dict[str, Any]:
    """A carried part is given in the first pose, so it moves with that."""
    keys = read_value("carries", LISTS["carries"].parts[0], table, source.units)
    if keys.get("on_link") or keys["link"] != "coupler":
        return table
    placement = source.placement
    moves = placement.unplaced, pose_placement(old).unplaced, pose_placement(new).point, placement.point
    return table | {"moved": moved_on(keys.get("moved"), *moves)}


def _angle(source: Source, way: complex) -> float:
    return round(math.degrees(cmath.phase(source.placement.unturned(way)))) + 0.0


def _row(source: Source, edit: Edit) -> int:
    if not 0 <= edit.value < len(targets_of(source)):
        raise InputError(f"there is no point or pose {edit.value + 1:g}")
    return int(edit.value)


def _add(source: Source, edit: Edit) -> Changes:
    """A pose points toward a second point, or else as the last one does."""
    rows, (place, *toward) = targets_of(source), edit.points(1)
    angle = _angle(source, toward[0] - place) if toward else rows[-1][-1] if rows else 0.0
    return _with(source, [*rows, source.own(place) + ([] if source.type == "path" else [angle])])


def _move(source: Source, edit: Edit) -> Changes:
    rows, index = targets_of(source), _row(source, edit)
    rows[index][:2] = source.own(edit.points(1)[0])
    return _with(source, rows)


def _turn(source: Source, edit: Edit) -> Changes:
    _require(source, "motion", "three-position")
    rows, index = targets_of(source), _row(source, edit)
    rows[index][2:] = [_angle(source, edit.points(1)[0] - source.placement.point(complex(*rows[index][:2])))]
    return _with(source, rows)


def _delete(source: Source, edit: Edit) -> Changes:
    index = _row(source, edit)
    return _with(source, [row for number, row in enumerate(targets_of(source)) if number != index])


def _stroke(source: Source, edit: Edit) -> Changes:
    """A path drawn freehand, at even steps."""
    _require(source, "path")
    points = source.placement.unplaced(np.array(edit.points(2)))
    low, high = box_about(points)
    if not (size := abs(high - low)):
        raise InputError("a stroke needs a length")
    closed = bool(abs(points[-1] - points[0]) < CLOSING * size)
    line = shapely.LineString(xy(np.append(points, points[0]) if closed else points))
    shares = np.linspace(0, 1, STROKE_POINTS, endpoint=not closed)
    even = shapely.get_coordinates(shapely.line_interpolate_point(line, shares, normalized=True))
    rows = (even.round(length_decimals(size, source.units) - 1) + 0.0).tolist()
    return _with(source, rows) | {"mechanism.closed": closed, "mechanism.timing": None}


def _pivots(source: Source, edit: Edit) -> Changes:
    """A box between two corners, or without them none."""
    _require(source, "path", "motion")
    box: Any = None
    if edit.at:
        one, other = edit.points(2)[:2]
        corners = np.array([one, complex(other.real, one.imag), other, complex(one.real, other.imag)])
        own = source.placement.unplaced(corners)
        low, high = box_about(own)
        box = (
            {"polygon": list(map(pair, own.tolist()))}
            if source.placement.angle % 90
            else pair(low) + pair(high)
        )
    return {"mechanism.joints": None, "mechanism.candidate": None, "mechanism.pivots_in": box}


def pivot_corners(source: Source) -> list[list[float]]:
    """Of a box or a polygon."""
    area = source.key("pivots_in")
    if isinstance(area, dict) and member(area, "polygon"):
        return list(area["polygon"])
    if not (box := area.get("box") if isinstance(area, dict) else area):
        return []
    return [box[:2], [box[2], box[1]], box[2:], [box[0], box[3]]]


TARGET_EDITS: dict[str, Callable[[Source, Edit], Changes]] = {
    "add target": _add,
    "move target": _move,
    "turn target": _turn,
    "delete target": _delete,
    "clear targets": lambda source, edit: _with(source, []),
    "stroke": _stroke,
    "pivots": _pivots,
}
