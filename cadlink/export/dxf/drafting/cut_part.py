"""The view of a cut part, and the table of its holes."""

import cmath
import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

from cadlink.analysis.study import Study
from cadlink.core.units import number_text
from cadlink.export.bill import shop_decimals, shop_text
from cadlink.export.dxf.cut_files import own_contours
from cadlink.export.dxf.drafting.part_views import (
    ABOVE,
    BELOW,
    LEFT,
    RIGHT,
    Length,
    PartDrawing,
    PartView,
    Round,
    limits_text,
    straight_box,
    times_text,
)
from cadlink.geometry.contour import Arc, Contour, bounds_of
from cadlink.kinematics.linkage import FRAME
from cadlink.machine.part import Hole, Part

# An outline with more radii than this is a free curve, and more holes in a row are left to the table.
MOST_RADII = 4
MOST_IN_A_ROW = 5


def _furthest(contours: Sequence[Contour], way: complex, side: complex) -> complex:
    """The point that lies furthest that `way`, and of several the one nearest to `side`."""
    points = [point for it in contours for point in it.points]
    for arc in (Arc.from_bulge(*edge) for it in contours for edge in it.edges() if edge[2]):
        turn = cmath.phase(way / (arc.start - arc.center)) * math.copysign(1, arc.sweep)
        if turn % math.tau < abs(arc.sweep):
            points.append(arc.center + way * arc.radius)
    return max(points, key=lambda it: (it / way).real + 1e-7 * (it / side).real)


def cut_part(study: Study, part: Part, file: str) -> PartDrawing:
    contours, shift = own_contours(study, part)
    holes, units = [it.placed(shift) for it in part.holes], study.units
    drilled = {it.contour for it in part.holes}
    outline, *cutouts = sorted(
        (it for it, own in zip(contours, part.contours, strict=True) if own not in drilled),
        key=lambda it: -abs(it.signed_area),
    )
    view, fine = PartView(contours), 10.0 ** -shop_decimals(units) / 2
    datum = holes[0].center if holes else bounds_of(contours)[0]
    arcs = [Arc.from_bulge(*edge) for edge in outline.edges() if edge[2]]
    for way, side in ((RIGHT, BELOW), (ABOVE, LEFT)):
        first, last = (_furthest(contours, it, side) for it in (-way, way))
        view.lengths.append(Length(first, last, side))
        # An end that is round about a hole has its radius instead.
        rounded = part.body and any(
            abs(arc.center - hole.center) + abs(abs(first - arc.center) - arc.radius) < 10 * fine
            for arc in arcs
            for hole in holes
        )
        if holes and not rounded:
            view.lengths.append(Length(first, datum, side))
    if len(holes) <= MOST_IN_A_ROW and all(abs((it.center - datum).imag) < fine for it in holes):
        view.lengths += [Length(datum, it.center, ABOVE) for it in holes[1:]]
    elif len(holes) <= 3:
        for hole, side in itertools.product(holes[1:], (ABOVE, RIGHT)):
            if (length := Length(datum, hole.center, side)).measure > fine:
                view.lengths.append(length)
    view.lengths += [it for hole in holes for it in _keyway_or_flat(hole, fine)]
    view.rounds = [
        *_diameters(holes, units),
        *_radii(arcs, units, abs(view.lengths[0].end - view.lengths[0].start)),
    ]
    rows = [["", "x", "y", "size", "limits, and what for"]]

    def row(tag: str, at: complex, radius: float, *texts: str) -> None:
        view.tags.append((tag, at, radius))
        rows.append([tag, shop_text((at - datum).real, units), shop_text((at - datum).imag, units), *texts])

    joints = study.linkage.bodies[part.body].joints if part.body else study.linkage.fixed
    for hole in holes:
        view.cross(hole.center, hole.diameter / 2)
    for number, hole in enumerate(_listed(holes, units), 1):
        remarks = [limits_text(units, hole.fit, hole.diameter)] if hole.fit else []
        remarks += [
            f"joint {name}{place_limit_text(study, part.body, name)}"
            for name, at in joints.items()
            if abs(at + shift - hole.center) < fine
        ]
        size = f"Ø{shop_text(hole.diameter, units)} {hole.fit}".strip()
        row(
            f"H{number}", hole.center, hole.diameter / 2, size, "; ".join(filter(None, [hole.note, *remarks]))
        )
    for number, cutout in enumerate(cutouts, 1):
        center, size, remark = cutout_of(cutout, units)
        row(f"S{number}", center, 0, size, remark)
    notes = [f"The cut file {file} gives the whole outline."]
    if study.as_made and (limit := study.as_made.budget.outlines[part.body or FRAME]):
        notes.append(f"Keep the outline within {number_text(limit)} of its place.")
    if any(it.fit for it in holes):
        notes.append("It has holes with a fit at their full size: leave stock to finish them.")
    if any(it.note.startswith("keyway") for it in holes):
        notes.append("A keyway is given as width × depth.")
    heading = "Holes, from the center of H1" if holes else "Holes, from the lower left"
    return PartDrawing([view], (heading, rows, "LRRLL") if rows[1:] else None, notes)


def place_limit_text(study: Study, body: str | None, joint: str) -> str:
    """The verdict as made holds only if the shop keeps to this."""
    limit = study.as_made and study.as_made.budget.holes[body or FRAME, joint]
    return f", center within {number_text(limit)} of its place" if limit else ""


def _listed(holes: Sequence[Hole], units: str) -> list[Hole]:
    """The first hole of a large bolt circle stands for them all."""
    found = list(holes)
    for note in dict.fromkeys(it.note for it in holes if it.note):
        first, *others = group = [it for it in holes if it.note == note]
        center = sum(it.center for it in group) / len(group)
        turns = (cmath.exp(1j * math.tau * step / len(group)) for step in range(1, len(group)))
        if len(group) > MOST_IN_A_ROW and all(
            abs(center + (first.center - center) * turn - it.center) < 1e-6 * it.diameter
            for it, turn in zip(others, turns, strict=True)
        ):
            circle = shop_text(2 * abs(first.center - center), units)
            found[found.index(first)] = replace(
                first, note=f"first of {len(group)}, evenly on a Ø{circle} {note}"
            )
            found = [it for it in found if it not in others]
    return found


def _keyway_or_flat(hole: Hole, fine: float) -> list[Length]:
    """Where it faces along x, as a rule toward the next joint. Else the table alone gives it."""
    if not hole.contour.curved or all(hole.contour.bulges):
        return []
    low, high = (it - hole.center for it in straight_box(hole.contour))
    if abs((low + high).imag) > fine or low.real < 0 or (high - low).real > hole.diameter / 2:
        return []
    low, high = low + hole.center, high + hole.center
    found = [Length(hole.center - hole.diameter / 2, complex(high.real, low.imag), BELOW)]
    if (high - low).real > fine:
        found.append(Length(low, complex(low.real, high.imag), LEFT))
    return found


def _diameters(holes: Sequence[Hole], units: str) -> list[Round]:
    alike: dict[tuple[str, str, bool], list[Hole]] = {}
    for hole in holes:
        key = shop_text(hole.diameter, units), hole.fit, hole.contour.as_circle() is None
        alike.setdefault(key, []).append(hole)
    found = []
    for first, *others in alike.values():
        arcs = [Arc.from_bulge(*edge) for edge in first.contour.edges() if edge[2]]
        # A hole that the user drew may have no arc of its diameter.
        if arcs := [it for it in arcs if math.isclose(2 * it.radius, first.diameter, rel_tol=1e-4)]:
            arc = Arc(first.center, arcs[0].start, sum(it.sweep for it in arcs))
            found.append(Round(arc, f"{times_text(1 + len(others))}<> {first.fit}".strip(), diameter=True))
    return found


def _radii(arcs: Sequence[Arc], units: str, size: float) -> list[Round]:
    alike: dict[str, list[Arc]] = {}
    for arc in (it for it in arcs if abs(it.sweep) > 0.3 and it.radius < size):
        alike.setdefault(shop_text(arc.radius, units), []).append(arc)
    found = []
    for group in alike.values() if len(alike) <= MOST_RADII else ():
        centers = {(shop_text(it.center.real, units), shop_text(it.center.imag, units)) for it in group}
        arc = max(group, key=lambda it: (round(it.center.real + it.center.imag, 6), abs(it.sweep)))
        found.append(Round(arc, f"{times_text(len(centers))}<>", diameter=False))
    return found


def cutout_of(contour: Contour, units: str) -> tuple[complex, str, str]:
    """Its middle, its size, and what it is."""
    if circle := contour.as_circle():
        return circle[0], f"Ø{shop_text(2 * circle[1], units)}", ""
    (low, high), corners = bounds_of([contour]), contour.points
    sides, remark = [(high - low).real + 0j, (high - low).imag + 0j], "cut-out, as in the cut file"
    if len(corners) == 4 and not contour.curved:
        edges = sorted((corners[1] - corners[0], corners[2] - corners[1]), key=abs, reverse=True)
        if math.isclose(abs(contour.signed_area), abs(edges[0] * edges[1]), rel_tol=1e-9):
            angle = round(math.degrees(cmath.phase(edges[0])), 2) % 180
            sides, remark = edges, f"slot at {angle:g}°; x, y of its middle"
    return (low + high) / 2, " × ".join(shop_text(abs(it), units) for it in sides), remark
