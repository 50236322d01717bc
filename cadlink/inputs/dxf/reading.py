"""What a drawing's lines are read as, with or without a pick, and what the user must hear of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.errors import InputError
from cadlink.core.units import number_text
from cadlink.geometry.contour import Contour, as_points, box_about
from cadlink.geometry.regions import Region
from cadlink.inputs.dxf.arrangement import Arrangement
from cadlink.inputs.dxf.edges import Edges
from cadlink.inputs.dxf.enclosure import Flaws, flaws_of, islands_of, material, narrowest_gap
from cadlink.inputs.dxf.faces import Face, largest_faces, pick_advice
from cadlink.inputs.dxf.frame import Frame
from cadlink.inputs.dxf.gaps import Gap
from cadlink.inputs.dxf.hatches import hatched_voids
from cadlink.inputs.dxf.linetypes import styles_of
from cadlink.inputs.dxf.linework import Linework
from cadlink.inputs.dxf.network import Moves
from cadlink.inputs.dxf.picking import Picked, leak_text, picked

# With more loose ends than this, a wider join_tolerance is unlikely to close them all, or to close them rightly.
FEW_ENDS = 8
# A gap wider than this share of the size is no slip of the pen.
WIDEST_SLIP = 1 / 50


@dataclass(frozen=True)
class Sheet:
    """All the lines of a drawing, joined. The arrangement holds the edges less the tangle."""

    frame: Frame
    linework: Linework
    edges: Edges
    arrangement: Arrangement
    tangle: Edges
    moves: list[Moves]
    chord_error: float
    rounding: float

    @cached_property
    def box(self) -> tuple[complex, complex]:
        return box_about(self.edges.chords(100 * self.chord_error)[0].tips)

    @cached_property
    def faces(self) -> list[Face]:
        return largest_faces(self.arrangement, self.frame)

    def healed(self, low: complex, high: complex) -> float:
        """The furthest that a curve within a box was moved to meet another."""
        margin = 4 * self.arrangement.snap * (1 + 1j)
        moved = sum(it.furthest(low - margin, high + margin) for it in self.moves)
        return moved if moved > self.rounding else 0.0


@dataclass
class Reading:
    """What was found in a file. With a `fault` there is no region, and the rest shows why."""

    file: str
    layers: list[str]
    plane: str
    warnings: list[str]
    # The curves that bear on the region.
    linework: Linework
    sheet: Sheet | None = None
    area: BaseGeometry = field(default_factory=shapely.Polygon)
    contours: list[Contour] = field(default_factory=list)
    error: float = 0.0
    healed: float = 0.0
    flaws: Flaws = field(default_factory=Flaws)
    gaps: list[Gap] = field(default_factory=list)
    picked: Picked | None = None
    # Whether the loose lines of the picked face are obstacles.
    obstructed: bool = False
    fault: str | None = None

    def region(self) -> Region:
        if self.fault or not self.sheet:
            raise InputError(self.fault)
        error, usable, in_holes = self.error, None, []
        if self.picked:
            if self.obstructed:
                width = self.sheet.chord_error
                usable = tuple(self.picked.usable(width))
                # A gap's bridge may end on a chord of an arc.
                error += 3 * width + (self.picked.arrangement.coarsest if self.gaps else 0)
            if places := self.picked.within_holes():
                in_holes.append(
                    f"{self.file}: lines in the holes of the picked face are no part of the keep_out, at "
                    f"{self.sheet.frame.places(places)}; if they are a boss, pick that too"
                )
        return Region(
            tuple(self.contours),
            error=error,
            healed=self.healed,
            warnings=tuple(self.warnings),
            usable=usable,
            keep_out_warnings=tuple(in_holes),
        )


def pick(reading: Reading, sheet: Sheet, picks: Sequence[complex], ignore_loose: bool) -> None:
    try:
        reading.picked = found = picked(sheet.arrangement, sheet.tangle, picks, sheet.frame)
    except InputError as error:
        reading.fault = f"{error}{_chain_line_note(sheet)}"
        return
    reading.area, reading.contours = found.area, found.arrangement.contours(found.area)
    reading.gaps = found.gaps.leaks + found.gaps.inner
    reading.obstructed = not ignore_loose and bool(len(found.loose) or len(found.tangle))
    reading.healed = sheet.healed(*box_about(as_points(found.area)))
    reading.linework = sheet.linework.about(
        found.area, found.arrangement.snap + found.arrangement.coarsest, sheet.chord_error
    )
    if any(chain.flattened for chain in reading.linework.chains):
        reading.error += sheet.chord_error
    if not found.arrangement.are_exact(reading.contours):
        reading.error += sheet.chord_error
    reading.warnings += _pick_warnings(found, sheet.frame, ignore_loose)


def _pick_warnings(found: Picked, frame: Frame, ignore_loose: bool) -> Iterator[str]:
    if found.gaps.leaks and found.gaps.reached is not None:
        low, high = box_about(as_points(found.gaps.reached))
        cure = leak_text(found.gaps.leaks, frame, WIDEST_SLIP * abs(high - low))
        beyond = "" if ignore_loose else ". As inside, what lies beyond the gap is an obstacle"
        yield f"the picked face leaks out of the contour round the point: {cure}{beyond}"
    if len(found.loose) and not ignore_loose:
        longest_first = found.loose[np.argsort(-shapely.length(found.loose), kind="stable")]
        places = shapely.get_coordinates(shapely.line_interpolate_point(longest_first, 0.5, normalized=True))
        boss = ""
        if found.gaps.inner:
            boss = f", and a contour there has {frame.gap(*found.gaps.inner[0])}"
        yield (
            f"loose lines lie within the picked face, at {frame.places(list(map(complex, *places.T)))}{boss}. "
            "As inside they are obstacles, since they may be a rib or a boss; "
            "if they are none, set ignore_loose = true"
        )
    if len(found.tangle):
        yield (
            f"{len(found.tangle)} lines within the picked face cross too often to bound it, "
            f"at {frame.place(found.tangle.starts[0])}, and count as loose lines"
        )


def _chain_line_note(sheet: Sheet) -> str:
    lines = sheet.linework.center_lines
    return f". Chain lines are left out ({styles_of(lines)})" if lines else ""


def enclose(reading: Reading, sheet: Sheet) -> None:
    """Takes all that the contours enclose, even-odd."""
    arrangement = sheet.arrangement
    reading.flaws = flaws = flaws_of(sheet.edges, arrangement)
    if len(sheet.tangle) and not flaws.open_ends:
        arrangement = Arrangement(sheet.edges, arrangement.tolerance, arrangement.snap)
        reading.flaws = flaws = flaws_of(sheet.edges, arrangement)
    choose = f"choose among its layers ({', '.join(reading.layers)})" if len(reading.layers) > 1 else ""
    if flaws.open_ends:
        reading.gaps = [narrowest_gap(sheet.edges, flaws.open_ends, sheet.chord_error)]
        reading.fault = _refusal(sheet, flaws.open_ends, reading.gaps[0], choose)
        return
    reading.area = material(arrangement)
    reading.contours = arrangement.contours(reading.area)
    reading.healed = sheet.healed(*sheet.box)
    if any(chain.flattened for chain in sheet.linework.chains):
        reading.error += sheet.chord_error
    if flaws.crossings or flaws.overshoots:
        reading.error += sheet.chord_error
    if reading.contours:
        reading.warnings += _even_odd_warnings(reading, sheet, choose)


def _refusal(sheet: Sheet, ends: list[complex], gap: Gap, choose: str) -> str:
    (start, end), (low, high), lines = gap, sheet.box, sheet.edges[sheet.edges.bulges == 0]
    is_one_line = (np.isin(lines.starts, gap) & np.isin(lines.ends, gap)).any()
    if is_one_line or abs(end - start) > WIDEST_SLIP * abs(high - low):
        cures = ["close or remove it", choose]
    else:
        join = f"set join_tolerance to {number_text(1.1 * abs(end - start), 2)}"
        cures = ["close it", choose, join if len(ends) <= FEW_ENDS else ""]
    if sheet.faces:
        cures.append(pick_advice(sheet.faces, high - low, sheet.frame))
    more = f" ({len(ends)} ends are loose in all)" if len(ends) > 2 else ""
    return (
        f"a contour is open: there is {sheet.frame.gap(start, end)}{more}; "
        f"{', or '.join(filter(None, cures))}{_chain_line_note(sheet)}"
    )


def _even_odd_warnings(reading: Reading, sheet: Sheet, choose: str) -> Iterator[str]:
    flaws, places = reading.flaws, sheet.frame.places
    advice = f"; if that is wrong, {f'{choose}, or ' if choose else ''}take one face with pick"
    if flaws.crossings:
        yield f"contours cross at {places(flaws.crossings)}, and where two overlap is outside the region{advice}"
    if flaws.branches:
        yield f"lines branch at {places(flaws.branches)}, and areas side by side are read as one{advice}"
    if flaws.overshoots:
        yield f"lines that run past a corner are trimmed, at {places(flaws.overshoots)}"
    pieces = shapely.get_parts(reading.area)
    islands = islands_of(pieces)
    if islands.any():
        within = list(map(complex, *shapely.get_coordinates(shapely.point_on_surface(pieces[islands])).T))
        yield (
            f"an island within a hole is read as part of the region, at {places(within)}, "
            f"so a counterbore, a pocket or a view in a frame comes out inverted{advice}"
        )
    # Contours that cross make pieces of their own, and have their warning.
    if (count := np.count_nonzero(~islands)) > 1 and not flaws.crossings:
        yield f"it has {count} separate pieces, which are read as one region{advice}"
    if voids := hatched_voids(
        sheet.linework.fills, sheet.arrangement.faces[~sheet.arrangement.slivers], reading.area
    ):
        yield f"a hatch fills {places(voids)}, which its contours leave outside the region{advice}"
