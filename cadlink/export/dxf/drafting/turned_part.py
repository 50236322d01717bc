"""The views of a turned part: from the side, and a section where it is not round."""

import itertools
from collections.abc import Sequence

from cadlink.export.assembly_order import center_of
from cadlink.export.bill import shop_text
from cadlink.export.dxf.drafting.part_views import (
    ABOVE,
    BELOW,
    LEFT,
    RIGHT,
    Length,
    PartDrawing,
    PartView,
    limits_text,
    straight_box,
    times_text,
)
from cadlink.geometry.contour import Contour
from cadlink.machine.part import Part, Step


def _facing(step: Step) -> Contour | None:
    """A section that is not round, about the origin and with its flat or key seat toward +x."""
    section = step.contours[0]
    if section.as_circle():
        return None
    center = center_of(section)
    way = sum(start + end - 2 * center for start, end, bulge in section.edges() if not bulge)
    return section.moved(lambda point: (point - center) * abs(way) / way)


def turned_part(units: str, part: Part) -> PartDrawing:
    """From the side, with its back end at the left, and a flat or key seat toward the viewer."""
    steps, length = part.steps, part.thickness
    spans = [(it.back - part.back, it.front - part.back) for it in steps]
    radius = max(it.diameter for it in steps) / 2
    top = [complex(x, it.diameter / 2) for it, span in zip(steps, spans, strict=True) for x in span]
    top = [it for before, it in itertools.pairwise([-1 + 0j, *top]) if abs(it - before) > 1e-9 * length]
    view = PartView([Contour.polygon([*top, *(it.conjugate() for it in reversed(top))])])
    beyond = min(radius, length / 2) / 4
    view.center_lines.append((complex(-beyond), complex(length + beyond)))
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
        rings = "the 5100 series" if units == "in" else "DIN 471"
        notes += [f"Grooves to the limits of {rings}.", "The length between them must not be under size."]
    sections = [
        (it, section, *span) for it, span in zip(steps, spans, strict=True) if (section := _facing(it))
    ]
    for step, section, back, front in sections:
        half = straight_box(section)[1].imag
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
            notes.append("The section shows both key seats. Fit them to the key.")
    fits = [["size", "limits"], [f"Ø{shop_text(2 * radius, units)} {part.fit}"]]
    if part.fit:
        fits[1].append(limits_text(units, part.fit, 2 * radius))
    return PartDrawing(views, ("Fits", fits, "LL") if part.fit else None, [*notes, "Break sharp edges."])


def _grooves(
    view: PartView, grooves: Sequence[tuple[Step, float, float]], radius: float, length: float
) -> None:
    (step, start, inner), (_, last, end) = grooves[0], grooves[-1]
    for x in (x for _, *span in grooves for x in span):
        view.lines.append((x - 1j * radius, x + 1j * radius))
    rim, floor, times = -1j * radius, 0.5j * step.diameter, times_text(len(grooves))
    x, side = (start, LEFT) if start < 0.9 * (length - end) else (end, RIGHT)
    view.lengths += [
        Length(rim, inner + rim, BELOW),
        Length(inner + rim, last + rim, BELOW),
        Length(last - rim, end - rim, ABOVE, f"{times}<>"),
        Length(x - floor, x + floor, side, f"{times}%%c<>"),
    ]


def _end_view(section: Contour, radius: float) -> PartView:
    low, high = straight_box(section)
    view = PartView([section], hatched=[section], lengths=[Length(complex(-radius), low, BELOW)])
    view.cross(0j, radius)
    if (high - low).real > 1e-6 * radius:
        view.lengths.append(Length(complex(high.real, low.imag), high, RIGHT))
    return view
