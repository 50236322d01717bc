"""A region from a DXF file: what its closed contours enclose. docs/housings.md has the rules."""

from dataclasses import dataclass, field
from pathlib import Path

from ezdxf.math import Matrix44

from cadlink.core.errors import InputError
from cadlink.core.files import PathLike
from cadlink.core.units import (
    MM_PER_UNIT,
    checked_length,
    checked_units,
    fixed_text,
    length_decimals,
    number_text,
)
from cadlink.geometry.contour import bounds_of, box_about, enclosed_area
from cadlink.geometry.regions import Region
from cadlink.inputs.dxf.curves import Projection
from cadlink.inputs.dxf.enclosure import TINY_SNAP, Enclosure, enclosure_of, narrowest_gap
from cadlink.inputs.dxf.file import open_dxf
from cadlink.inputs.dxf.hatches import hatched_voids
from cadlink.inputs.dxf.linetypes import Stroke, center_layers, close_a_contour, styles_of
from cadlink.inputs.dxf.linework import Linework
from cadlink.inputs.dxf.network import Edge, bridged, network_of
from cadlink.inputs.dxf.walk import Walk
from cadlink.inputs.file_keys import FileKeys
from cadlink.inputs.text import unit_name

# In mm.
JOIN_TOLERANCE = 0.005
CURVE_TOLERANCE = 0.0005
# In mm. Real files in inches or metres reach 937; those that only say so, and are in mm, start at 1270.
LARGEST_LIKELY = 1100


@dataclass
class Reading:
    """What was found in a file. With a `fault` there is no region, and the rest shows why."""

    layers: list[str]
    edges: list[Edge] = field(default_factory=list)
    enclosure: Enclosure = field(default_factory=Enclosure)
    warnings: list[str] = field(default_factory=list)
    error: float = 0.0
    healed: float = 0.0
    gap: tuple[complex, complex] | None = None
    fault: str | None = None

    def region(self, name: str | None) -> Region:
        if self.fault:
            raise InputError(self.fault)
        return Region(tuple(self.enclosure.contours), name, self.error, self.healed, tuple(self.warnings))


def read(
    path: PathLike, units: str, keys: FileKeys, tolerance: float | None = None, svg: bool = False
) -> Reading:
    unit, layers, scale = MM_PER_UNIT[checked_units(units)], keys.layers, keys.scale
    join = JOIN_TOLERANCE / unit if keys.join_tolerance is None else keys.join_tolerance
    tolerance = CURVE_TOLERANCE / unit if tolerance is None else checked_length("tolerance", tolerance)
    stated = None if keys.units is None else MM_PER_UNIT[checked_units(unit_name(keys.units) or keys.units)]
    document, declared = open_dxf(path, layers)
    file, file_unit = Path(path).name, stated or declared or unit
    walk = Walk(document, layers, join)
    try:
        walk.run(Projection(Matrix44.scale(file_unit * (scale or 1) / unit), tolerance))
    except InputError as error:
        raise InputError(f"{file}: {error}") from error.__cause__
    reading, linework = Reading(sorted(walk.layers.values()), warnings=walk.warnings), walk.linework
    if linework.center_lines and not linework.chains:
        reading.warnings.append(
            f"it has only chain lines ({styles_of(linework.center_lines)}), which are read as its outline"
        )
        linework.take_center_lines_as_outline(tolerance)
    linework.drop_non_edges(tolerance)
    reading.warnings += _line_warnings(walk, tolerance)
    if linework.chains:
        _enclose(reading, linework, join, tolerance, units)
    if not reading.fault and not reading.enclosure.contours:
        reading.fault = "; ".join(["its model space has no closed contour", *reading.warnings])
    if not reading.fault and not stated:
        low, high = bounds_of(reading.enclosure.contours)
        span = high - low
        size = f"{number_text(span.real, 5)} × {number_text(span.imag, 5)} {units}"
        if not declared:
            reading.warnings.append(
                f"it declares no units; read as {units} it is {size}. If that is wrong, set units"
            )
        elif declared > 1 and max(span.real, span.imag) * unit > LARGEST_LIKELY * max(1, scale or 1):
            reading.warnings.append(
                f"in the units that it declares it is {size}. Many files declare inches or metres "
                "and are drawn in mm; set units to say which is right"
            )
    if warning := walk.scale_signs.warning(scale, file_unit):
        reading.warnings.append(warning)
    reading.fault = reading.fault and f"{file}: {reading.fault}"
    reading.warnings = [f"{file}: {warning}" for warning in reading.warnings]
    return reading


def _line_warnings(walk: Walk, tolerance: float) -> list[str]:
    """Of lines that are left out and may be an edge, and lines that are read and may be none."""
    found, linework = [], walk.linework
    if left_out := linework.center_lines:
        warning = f"{len(left_out)} center lines are left out ({styles_of(left_out)})"
        if close_a_contour(left_out, tolerance):
            warning += "; they close a contour, so if that is an edge of the part, draw it continuous"
        found.append(warning)
    for stroke in (Stroke.BROKEN, Stroke.UNKNOWN):
        if lines := [
            it for it in linework.chains if not it.hatch and walk.strokes.get(it.linetype) is stroke
        ]:
            found.append(
                f"lines that are {stroke.value} are read as edges ({styles_of(lines)}); "
                "if they are none, remove them or leave their layer out"
            )
    if walk.wanted is None and (named := center_layers(linework.chains)):
        found.append(
            f"layers named as if for center lines are read as edges ({', '.join(named)}); "
            "set layers to say which are meant"
        )
    return found


def _enclose(reading: Reading, linework: Linework, join: float, tolerance: float, units: str) -> None:
    chains = linework.chains
    low, high = box_about(point for chain in chains for point in chain.points)
    size = abs(high - low)
    if not size:
        return
    rounding = 1e-12 * max(abs(low), abs(high), size)
    snap = max(min(join, JOIN_TOLERANCE / MM_PER_UNIT[units], TINY_SNAP * size), rounding)
    network = network_of(chains, snap)
    if not network.edges:
        return
    reading.edges = bridged(network.edges, join, snap)
    reading.enclosure = found = enclosure_of(reading.edges, min(tolerance, TINY_SNAP * size), snap)
    chord_error = max(tolerance, 1e-9 * size)
    reading.error = chord_error if any(chain.flattened for chain in chains) else 0.0
    if found.crossings or found.overshoots:
        reading.error += chord_error
    reading.healed = network.moved if network.moved > rounding else 0.0

    def place(point: complex) -> str:
        decimals = length_decimals(size, units) + 1
        return f"({fixed_text(point.real, decimals)}, {fixed_text(point.imag, decimals)})"

    def places(points: list[complex]) -> str:
        return place(points[0]) + (f" and {len(points) - 1} more" if len(points) > 1 else "")

    choose = f"choose among its layers ({', '.join(reading.layers)})" if len(reading.layers) > 1 else ""
    if found.open_ends:
        start, end = reading.gap = narrowest_gap(reading.edges, found.open_ends)
        more = f" ({len(found.open_ends)} ends are loose in all)" if len(found.open_ends) > 2 else ""
        if (
            any({start, end} == {first, last} and not bulge for first, last, bulge in reading.edges)
            or abs(end - start) > size / 50
        ):
            cures = ["close or remove it", choose]
        else:
            cures = ["close it", choose, f"set join_tolerance to {number_text(1.1 * abs(end - start), 2)}"]
        reading.fault = (
            f"a contour is open: there is a gap of {number_text(abs(end - start), 3)} {units} from {place(start)} "
            f"to {place(end)}{more}; {', or '.join(filter(None, cures))}"
        )
        if linework.center_lines:
            reading.fault += f". Chain lines are left out ({styles_of(linework.center_lines)})"
    advice = f"; if that is wrong, {choose}" if choose else ""
    if found.crossings:
        reading.warnings.append(
            f"contours cross at {places(found.crossings)}, and where two overlap is outside the region{advice}"
        )
    if found.branches:
        reading.warnings.append(
            f"lines branch at {places(found.branches)}, and areas side by side are read as one{advice}"
        )
    if found.overshoots:
        reading.warnings.append(f"lines that run past a corner are trimmed, at {places(found.overshoots)}")
    if linework.pitch_circles:
        rims = [chain.points[0] for chain in linework.pitch_circles]
        reading.warnings.append(f"circles that seem to be pitch circles are left out, through {places(rims)}")
    if linework.islands:
        rims = [chain.points[0] for chain in linework.islands]
        reading.warnings.append(f"contours that a hatch fills over are read as filled, at {places(rims)}")
    if linework.fills and found.contours:
        area = enclosed_area(found.contours, TINY_SNAP * size)
        if voids := hatched_voids(linework.fills, area):
            reading.warnings.append(
                f"a hatch fills {places(voids)}, which its contours leave outside the region{advice}"
            )
