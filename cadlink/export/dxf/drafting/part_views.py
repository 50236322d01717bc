"""What the drawing of one made part shows and dimensions, in the model's units and before it has a scale."""

import cmath
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from cadlink.analysis.study import Study
from cadlink.export.assembly_order import center_of
from cadlink.export.bill import Item, shop_decimals, shop_text
from cadlink.export.dxf.cut_files import own_contours
from cadlink.geometry.contour import Arc, Contour, bounds_of, box_about
from cadlink.machine.catalogue import Catalogue
from cadlink.machine.part import Hole, Part, Step

BELOW, ABOVE, LEFT, RIGHT = -1j, 1j, -1 + 0j, 1 + 0j
# An outline with more radii than this is a free curve, and more holes in a row are left to the table.
MOST_RADII = 4
MOST_IN_A_ROW = 5


@dataclass(frozen=True)
class Length:
    """It stands on that `side` of its view. In `text`, <> is the measure."""

    start: complex
    end: complex
    side: complex
    text: str = "<>"

    @property
    def measure(self) -> float:
        return abs(((self.end - self.start) / self.side).imag)


@dataclass(frozen=True)
class Round:
    """The diameter of a hole, or the radius of an arc."""

    arc: Arc
    text: str
    diameter: bool

    @property
    def measure(self) -> float:
        return 2 * self.arc.radius if self.diameter else self.arc.radius


@dataclass
class PartView:
    contours: list[Contour]
    lines: list[tuple[complex, complex]] = field(default_factory=list)
    center_lines: list[tuple[complex, complex]] = field(default_factory=list)
    hatched: list[Contour] = field(default_factory=list)
    lengths: list[Length] = field(default_factory=list)
    rounds: list[Round] = field(default_factory=list)
    # Each name with its point, and the radius of the hole there.
    tags: list[tuple[str, complex, float]] = field(default_factory=list)

    def cross(self, center: complex, radius: float) -> None:
        self.center_lines += [(center - 1.25 * radius * it, center + 1.25 * radius * it) for it in (1, 1j)]


@dataclass
class PartDrawing:
    """`table` has the heading, the rows and the alignment of each column."""

    views: list[PartView]
    table: tuple[str, list[list[str]], str] | None
    notes: list[str]


def part_drawing(study: Study, item: Item) -> PartDrawing:
    part = item.parts[0]
    drawing = _cut_part(study, part, item.row.file) if part.flat else _turned_part(study.units, part)
    if part.note:
        drawing.notes.insert(0, f"{part.note[0].upper()}{part.note[1:]}.")
    return drawing


def _limits(units: str, fit: str, size: float) -> str:
    decimals = shop_decimals(units) + (0 if units == "in" else 1)
    return " to ".join(f"{size + it:.{decimals}f}" for it in Catalogue(units).deviations(fit, size))


def _times(count: int) -> str:
    return f"{count}x " if count > 1 else ""


def _furthest(contours: Sequence[Contour], way: complex, side: complex) -> complex:
    """The point that lies furthest that `way`, and of several the one nearest to `side`."""
    points = [point for it in contours for point in it.points]
    for arc in (Arc.from_bulge(*edge) for it in contours for edge in it.edges() if edge[2]):
        turn = cmath.phase(way / (arc.start - arc.center)) * math.copysign(1, arc.sweep)
        if turn % math.tau < abs(arc.sweep):
            points.append(arc.center + way * arc.radius)
    return max(points, key=lambda it: (it / way).real + 1e-7 * (it / side).real)


def _cut_part(study: Study, part: Part, file: str) -> PartDrawing:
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
        if holes and not any(
            abs(arc.center - hole.center) < 10 * fine
            and abs(abs(first - arc.center) - arc.radius) < 10 * fine
            for arc in arcs
            for hole in holes
        ):
            view.lengths.append(Length(first, datum, side))
    if len(holes) <= MOST_IN_A_ROW and all(abs((it.center - datum).imag) < fine for it in holes):
        view.lengths += [Length(datum, it.center, ABOVE) for it in holes[1:]]
    elif len(holes) <= 3:
        for hole, side in itertools.product(holes[1:], (ABOVE, RIGHT)):
            if (length := Length(datum, hole.center, side)).measure > fine:
                view.lengths.append(length)
    view.rounds = [
        *_diameters(holes, units),
        *_radii(arcs, units, abs(view.lengths[0].end - view.lengths[0].start)),
    ]
    rows = [["", "x", "y", "size", "limits, and what for"]]

    def row(tag: str, at: complex, radius: float, *texts: str) -> None:
        view.tags.append((tag, at, radius))
        rows.append([tag, shop_text((at - datum).real, units), shop_text((at - datum).imag, units), *texts])

    joints = study.linkage.bodies[part.body].joints if part.body else study.linkage.fixed
    for number, hole in enumerate(holes, 1):
        view.cross(hole.center, hole.diameter / 2)
        remarks = [_limits(units, hole.fit, hole.diameter)] if hole.fit else []
        remarks += [f"joint {name}" for name, at in joints.items() if abs(at + shift - hole.center) < fine]
        size = f"Ø{shop_text(hole.diameter, units)} {hole.fit}".strip()
        row(
            f"H{number}", hole.center, hole.diameter / 2, size, "; ".join(filter(None, [*remarks, hole.note]))
        )
    for number, cutout in enumerate(cutouts, 1):
        center, size, remark = _cutout(cutout, units)
        row(f"S{number}", center, 0, size, remark)
    notes = [f"The cut file {file} gives the whole outline."]
    if any(it.fit for it in holes):
        notes.append("Ream or bore the holes that have a fit.")
    if any(it.note.startswith("keyway") for it in holes):
        notes.append("A keyway is given as width × depth.")
    heading = "Holes, from the center of H1" if holes else "Holes"
    return PartDrawing([view], (heading, rows, "LRRLL") if rows[1:] else None, notes)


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
            found.append(Round(arc, f"{_times(1 + len(others))}<> {first.fit}".strip(), diameter=True))
    return found


def _radii(arcs: Sequence[Arc], units: str, size: float) -> list[Round]:
    alike: dict[str, list[Arc]] = {}
    for arc in (it for it in arcs if abs(it.sweep) > 0.3 and it.radius < size):
        alike.setdefault(shop_text(arc.radius, units), []).append(arc)
    found = []
    for group in alike.values() if len(alike) <= MOST_RADII else ():
        centers = {(shop_text(it.center.real, units), shop_text(it.center.imag, units)) for it in group}
        arc = max(group, key=lambda it: (round(it.center.real + it.center.imag, 6), abs(it.sweep)))
        found.append(Round(arc, f"{_times(len(centers))}<>", diameter=False))
    return found


def _cutout(contour: Contour, units: str) -> tuple[complex, str, str]:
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


def _facing(step: Step) -> Contour | None:
    """A section that is not round, about the origin and with its flat or key seat toward +x."""
    section = step.contours[0]
    if section.as_circle():
        return None
    center = center_of(section)
    way = sum(start + end - 2 * center for start, end, bulge in section.edges() if not bulge)
    return section.moved(lambda point: (point - center) * abs(way) / way)


def _corners(section: Contour) -> tuple[complex, complex]:
    """Of the box about a flat or a key seat."""
    return box_about(point for *ends, bulge in section.edges() if not bulge for point in ends)


def _turned_part(units: str, part: Part) -> PartDrawing:
    """From the side, with its back end at the left, and a flat or key seat toward the viewer."""
    steps, length = part.steps, part.thickness
    spans = [(it.back - part.back, it.front - part.back) for it in steps]
    radius = max(it.diameter for it in steps) / 2
    top = [complex(x, it.diameter / 2) for it, span in zip(steps, spans, strict=True) for x in span]
    top = [it for before, it in itertools.pairwise([-1 + 0j, *top]) if abs(it - before) > 1e-9 * length]
    view = PartView([Contour.polygon([*top, *(it.conjugate() for it in reversed(top))])])
    view.center_lines.append((complex(-radius / 3), complex(length + radius / 3)))
    view.lengths += [
        Length(-1j * radius, length - 1j * radius, BELOW),
        Length(-1j * radius, 1j * radius, LEFT, f"%%c<> {part.fit}".strip()),
    ]
    for bore in part.contours[1:]:
        inner = abs(bore.points[0] - bore.points[1]) / 2
        view.hatched += [Contour.box(way * inner, length + way * radius) for way in (1j, -1j)]
        view.lines += [(way * inner, length + way * inner) for way in (1j, -1j)]
        view.lengths.append(Length(length - 1j * inner, length + 1j * inner, RIGHT, "%%c<>"))
    notes = []
    grooves = [(it, *span) for it, span in zip(steps, spans, strict=True) if it.note == "groove"]
    if grooves:
        _grooves(view, grooves, radius, length)
        notes.append("The length between the grooves must not be under size, or the rings will not go in.")
    sections = [
        (it, section, *span) for it, span in zip(steps, spans, strict=True) if (section := _facing(it))
    ]
    for step, section, back, front in sections:
        half = _corners(section)[1].imag
        view.lines += [(back + way * half, front + way * half) for way in (1j, -1j)]
        if step.note.startswith("key seat"):
            view.lines += [(x - 1j * half, x + 1j * half) for x in (back, front)]
            view.lengths += [
                Length(back + 1j * half, front + 1j * half, ABOVE),
                Length(1j * radius, back + 1j * half, ABOVE),
            ]
    views = [view]
    if sections:
        step, section, *_ = max(sections, key=lambda it: it[0].diameter)
        views.append(_end_view(section, radius))
        if step.note.startswith("key seat"):
            notes.append(f"Each {step.note} (width × depth); the section goes through one.")
    fits = [["size", "limits"], [f"Ø{shop_text(2 * radius, units)} {part.fit}"]]
    if part.fit:
        fits[1].append(_limits(units, part.fit, 2 * radius))
    return PartDrawing(views, ("Fits", fits, "LL") if part.fit else None, [*notes, "Break sharp edges."])


def _grooves(
    view: PartView, grooves: Sequence[tuple[Step, float, float]], radius: float, length: float
) -> None:
    (step, start, inner), (_, last, end) = grooves[0], grooves[-1]
    for x in (x for _, *span in grooves for x in span):
        view.lines.append((x - 1j * radius, x + 1j * radius))
    rim, floor, times = -1j * radius, 0.5j * step.diameter, _times(len(grooves))
    x, side = (start, LEFT) if start < 0.9 * (length - end) else (end, RIGHT)
    view.lengths += [
        Length(rim, inner + rim, BELOW),
        Length(inner + rim, last + rim, BELOW),
        Length(last - rim, end - rim, ABOVE, f"{times}<>"),
        Length(x - floor, x + floor, side, f"{times}%%c<>"),
    ]


def _end_view(section: Contour, radius: float) -> PartView:
    low, high = _corners(section)
    view = PartView([section], hatched=[section], lengths=[Length(complex(-radius), low, BELOW)])
    view.cross(0j, radius)
    if (high - low).real > 1e-6 * radius:
        view.lengths.append(Length(complex(high.real, low.imag), high, RIGHT))
    return view
