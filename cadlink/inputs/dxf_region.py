"""A region from a DXF file: what its closed contours enclose. docs/housings.md has the rules."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from ezdxf.math import Matrix44

from cadlink.dxf_file import MOST_MEGABYTES, open_dxf
from cadlink.errors import InputError
from cadlink.files import PathLike, read_bytes
from cadlink.geometry.contour import bounds_of, box_about, point_array
from cadlink.geometry.regions import Region
from cadlink.inputs.dxf_curves import Chain, Plane
from cadlink.inputs.dxf_walk import Walk
from cadlink.inputs.enclosure import Enclosure, enclosure_of, narrowest_gap
from cadlink.inputs.network import Edge, as_lines, bridged, edge_path, network_of
from cadlink.inputs.text import unit_name
from cadlink.units import MM_PER_UNIT, checked_length, checked_units, fixed_text, length_decimals, number_text

# In mm.
JOIN_TOLERANCE = 0.005
CURVE_TOLERANCE = 0.0005
# In a tiny drawing, points count as one only within this share of its size.
TINY_SNAP = 1e-4
# A hatch's boundary within this share of its size of the other curves only repeats them.
HATCH_MATCH = 2e-3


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


def read_region(
    path: PathLike,
    *,
    units: str = "mm",
    layers: Sequence[str] | None = None,
    file_units: str | None = None,
    join_tolerance: float | None = None,
    tolerance: float | None = None,
    name: str | None = None,
) -> Region:
    """What the closed contours of a DXF file enclose, even-odd, in `units`, which must be the design's.

    `file_units` overrides the units that the file declares. Gaps up to `join_tolerance` are closed
    (default 0.005 mm). Splines and ellipses are followed within `tolerance` (default 0.0005 mm).
    """
    return replace(read(path, units, layers, file_units, join_tolerance, tolerance).region(name), units=units)


def remembered_region(path: Path, **options: Any) -> Region:
    """As `read_region`. A batch and the design page read the same housing again and again."""
    return _region_of(hashlib.sha256(read_bytes(path, MOST_MEGABYTES)).digest(), path, **options)


@lru_cache(8)
def _region_of(digest: bytes, path: Path, **options: Any) -> Region:
    return read_region(path, **options)


def read(
    path: PathLike,
    units: str,
    layers: Sequence[str] | None,
    file_units: str | None,
    join: float | None,
    tolerance: float | None = None,
) -> Reading:
    unit = MM_PER_UNIT[checked_units(units)]
    join = JOIN_TOLERANCE / unit if join is None else checked_length("join_tolerance", join, zero=True)
    tolerance = CURVE_TOLERANCE / unit if tolerance is None else checked_length("tolerance", tolerance)
    stated = None if file_units is None else MM_PER_UNIT[checked_units(unit_name(file_units) or file_units)]
    if layers is not None and not layers:
        raise InputError("layers is empty; leave it out to read every layer")
    document, declared = open_dxf(path)
    file = Path(path).name
    walk = Walk(document, [layers] if isinstance(layers, str) else layers)
    try:
        walk.run(Plane(Matrix44.scale((stated or declared or unit) / unit), tolerance))
    except InputError as error:
        raise InputError(f"{file}: {error}") from error.__cause__
    reading = Reading(sorted(walk.layers.values()), warnings=walk.warnings)
    chains = walk.chains or walk.center_lines
    if walk.chains and walk.center_lines:
        reading.warnings.append(f"{len(walk.center_lines)} center lines are left out")
    if chains:
        _enclose(reading, _without_repeated_hatches(chains, tolerance), join, tolerance, units)
    if not reading.fault and not reading.enclosure.contours:
        reading.fault = "; ".join(["its model space has no closed contour", *reading.warnings])
    if not reading.fault and not (stated or declared):
        low, high = bounds_of(reading.enclosure.contours)
        size = f"{number_text((high - low).real, 5)} × {number_text((high - low).imag, 5)} {units}"
        reading.warnings.append(
            f"it declares no units; read as {units} it is {size}. If that is wrong, set units"
        )
    reading.fault = reading.fault and f"{file}: {reading.fault}"
    reading.warnings = [f"{file}: {warning}" for warning in reading.warnings]
    return reading


def _paths(chains: Sequence[Chain], tolerance: float) -> list[list[complex]]:
    edges = (edge for it in chains for edge in zip(it.points, it.points[1:], it.bulges, strict=False))
    return [edge_path(edge, tolerance) for edge in edges if edge[0] != edge[1]]


def _without_repeated_hatches(chains: list[Chain], tolerance: float) -> list[Chain]:
    """Programs store a rough copy of the outline in a hatch. It would leave slivers along the true one."""
    drawn = [chain for chain in chains if not chain.hatch]
    if len(drawn) == len(chains) or not (outlines := _paths(drawn, tolerance)):
        return chains
    tree = shapely.STRtree(as_lines(outlines))
    low, high = box_about(point for path in outlines for point in path)
    for chain in chains:
        if chain.hatch and (paths := _paths([chain], tolerance)):
            points = np.concatenate([np.linspace(path[:-1], path[1:], 5).ravel() for path in paths])
            places = point_array(points)
            covered = np.unique(tree.query(places, predicate="dwithin", distance=10 * tolerance)[0])
            # Its corners lie on the outline; between them it may cut a curve short.
            near = np.unique(
                tree.query(places, predicate="dwithin", distance=HATCH_MATCH * abs(high - low))[0]
            )
            corners = np.isin(points, chain.points)
            if len(near) < len(points) or not np.isin(np.flatnonzero(corners), covered).all():
                drawn.append(chain)
    return drawn


def _enclose(reading: Reading, chains: list[Chain], join: float, tolerance: float, units: str) -> None:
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
    followed = max(tolerance, 1e-9 * size) * (
        any(chain.flattened for chain in chains) + bool(found.crossings or found.overshoots)
    )
    reading.error, reading.healed = followed, network.moved * (network.moved > rounding)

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
