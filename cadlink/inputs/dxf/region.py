"""A region from a drawing: what its closed contours enclose, or a picked face. docs/housings.md has the rules."""

import gc
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ezdxf.document import Drawing

from cadlink.core.errors import InputError, about
from cadlink.core.files import PathLike
from cadlink.core.units import MM_PER_UNIT, checked_length, checked_units, length_decimals
from cadlink.geometry.contour import bounds_of, box_about
from cadlink.inputs.dxf.arrangement import Arrangement, tangled
from cadlink.inputs.dxf.curves import Projection
from cadlink.inputs.dxf.edges import edges_of
from cadlink.inputs.dxf.enclosure import TINY_SNAP
from cadlink.inputs.dxf.file import open_dxf
from cadlink.inputs.dxf.frame import PLANES, Frame
from cadlink.inputs.dxf.line_warnings import circle_warnings, stroke_warnings
from cadlink.inputs.dxf.linetypes import styles_of
from cadlink.inputs.dxf.network import bridged, network_of, without_spikes
from cadlink.inputs.dxf.reading import Reading, Sheet, enclose, pick
from cadlink.inputs.dxf.walk import Walk
from cadlink.inputs.file_keys import FileKeys
from cadlink.inputs.text import unit_name

# In mm.
JOIN_TOLERANCE = 0.005
CURVE_TOLERANCE = 0.0005
# In mm. Real files in inches or metres reach 937; those that only say so, and are in mm, start at 1270.
LARGEST_LIKELY = 1100
# A drawing that is this much narrower than it is long is seen edge-on.
EDGE_ON = 1e-6


@contextmanager
def _without_collector() -> Iterator[None]:
    """A file is millions of objects that all stay. Searching them for garbage takes a third of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collector()
def read(
    path: PathLike, units: str, keys: FileKeys, tolerance: float | None = None, svg: bool = False
) -> Reading:
    if keys.at is not None:
        raise InputError("at applies to a STEP file; a drawing takes depth = [back, front]")
    if keys.ignore_loose and not keys.pick:
        raise InputError("ignore_loose applies to a picked face, and no pick is given")
    unit, file = MM_PER_UNIT[checked_units(units)], Path(path).name
    join = JOIN_TOLERANCE / unit if keys.join_tolerance is None else keys.join_tolerance
    tolerance = CURVE_TOLERANCE / unit if tolerance is None else checked_length("tolerance", tolerance)
    stated = None if keys.units is None else MM_PER_UNIT[checked_units(unit_name(keys.units) or keys.units)]
    axes = ""
    if svg:
        from cadlink.inputs.svg.file import axes_text, open_svg

        document, declared, warnings = open_svg(path, keys.layers)
        axes = axes_text(document)
    else:
        (document, declared), warnings = open_dxf(path, keys.layers), []
    file_unit = stated or declared or unit
    frame = Frame(complex(*keys.origin or (0, 0)), file_unit * (keys.scale or 1) / unit, units)
    with about(file):
        walk, plane = _walk_in_its_plane(document, keys, frame, join, tolerance)
    reading = Reading(file, sorted(walk.layers.values()), plane, warnings + walk.warnings, walk.linework)
    if plane != (keys.plane or "XY"):
        reading.warnings.append(
            f'it is drawn in the {plane} plane, and is read there; plane = "{plane}" says so'
        )
    _shape(reading, walk, keys, frame, tolerance)
    if not reading.fault and not reading.contours:
        reading.fault = "; ".join(
            [f"{'it' if svg else 'its model space'} has no closed contour", *reading.warnings]
        )
    if reading.fault and keys.pick and axes:
        reading.fault += f". In an SVG file, {axes}"
    if not reading.fault and not stated:
        reading.warnings += _unit_warnings(reading, declared, keys.scale or 1, frame)
    if warning := walk.scale_signs.warning(keys.scale, file_unit):
        reading.warnings.append(warning)
    reading.fault = reading.fault and f"{file}: {reading.fault}"
    reading.warnings = [f"{file}: {warning}" for warning in reading.warnings]
    return reading


def _walk_in_its_plane(
    document: Drawing, keys: FileKeys, frame: Frame, join: float, tolerance: float
) -> tuple[Walk, str]:
    def walked(plane: str) -> Walk:
        walk = Walk(document, keys.layers, join)
        walk.run(Projection(frame.matrix(plane), tolerance))
        return walk

    asked = keys.plane or "XY"
    if not _is_edge_on(first := walked(asked)):
        return first, asked
    for plane in PLANES:
        if plane != asked and not _is_edge_on(walk := walked(plane)):
            if keys.plane:
                raise InputError(f"it is drawn in the {plane} plane, and plane says {asked}")
            return walk, plane
    return first, asked


def _is_edge_on(walk: Walk) -> bool:
    chains = walk.linework.chains + walk.linework.center_lines
    if not chains or any(any(chain.bulges) for chain in chains):
        return False
    low, high = box_about(point for chain in chains for point in chain.points)
    return min((high - low).real, (high - low).imag) <= EDGE_ON * abs(high - low)


def _shape(reading: Reading, walk: Walk, keys: FileKeys, frame: Frame, tolerance: float) -> None:
    linework = walk.linework
    if linework.center_lines and not linework.chains:
        reading.warnings.append(
            f"it has only chain lines ({styles_of(linework.center_lines)}), which are read as its outline"
        )
        linework.take_center_lines_as_outline(tolerance)
    linework.drop_non_edges(tolerance)
    reading.sheet = sheet = _sheet_of(walk, frame, tolerance, keep_spikes=bool(keys.pick))
    if sheet and keys.pick:
        pick(
            reading, sheet, [sheet.frame.from_file(complex(*it)) for it in keys.pick], bool(keys.ignore_loose)
        )
    reading.warnings += stroke_warnings(reading.linework, walk, tolerance)
    if sheet:
        if not keys.pick:
            enclose(reading, sheet)
        reading.warnings += circle_warnings(reading.linework, sheet.frame)


def _sheet_of(walk: Walk, frame: Frame, tolerance: float, keep_spikes: bool) -> Sheet | None:
    """A spike encloses nothing, but in a picked face it may be a rib."""
    if not len(drawn := edges_of(walk.linework.chains)[0]):
        return None
    low, high = box_about(drawn.tips)
    size, unit = abs(high - low), MM_PER_UNIT[frame.units]
    rounding = 1e-12 * max(abs(low), abs(high), size)
    snap = max(min(walk.join, JOIN_TOLERANCE / unit, TINY_SNAP * size), rounding)
    network = network_of(walk.linework.chains, snap)
    if not len(edges := network.edges if keep_spikes else without_spikes(network)):
        return None
    edges, fine = bridged(edges, walk.join, snap), min(tolerance, TINY_SNAP * size)
    aside = tangled(edges, fine)
    decimals = length_decimals(size, frame.units) + 1 + round(math.log10(frame.factor))
    return Sheet(
        replace(frame, decimals=max(decimals, 0)),
        walk.linework,
        edges,
        Arrangement(edges[~aside], fine, snap),
        edges[aside],
        network.moves,
        max(tolerance, 1e-9 * size),
        rounding,
    )


def _unit_warnings(reading: Reading, declared: float | None, scale: float, frame: Frame) -> Iterator[str]:
    if declared and declared <= 1:
        return
    low, high = bounds_of(reading.contours)
    span, units = high - low, frame.units
    if not declared:
        yield f"it declares no units; read as {units} it is {frame.size(span)}. If that is wrong, set units"
    elif max(span.real, span.imag) * MM_PER_UNIT[units] > LARGEST_LIKELY * max(1, scale):
        yield (
            f"in the units that it declares it is {frame.size(span)}. Many files declare inches or metres "
            "and are drawn in mm; set units to say which is right"
        )
