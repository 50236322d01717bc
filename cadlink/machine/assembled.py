"""Every part of a machine with hardware, at its depth in the stack."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from cadlink.machine.links import Members
from cadlink.machine.part import Part
from cadlink.machine.parts import link_part
from cadlink.machine.stack import Stack


def assembled_parts(members: Members, stack: Stack, frame: list[Part]) -> list[Part]:
    """Without a stack the depths are unknown, so there are only the flat parts."""
    spacing = stack.spacing
    assert spacing
    parts = [link_part(link, stack.links[name][0]) for name, link in members.links.items()]
    parts += [part for part in frame if part.flat]
    for name, it in members.attachments.items():
        (back, front), contours = spacing.spans[name], (it.outline, *(hole.contour for hole in it.holes))
        note = (
            "make it 0.1 mm thicker than its slot is deep, or shim it"
            if it.kind == "shoe" and not it.level
            else ""
        )
        if note and not members.play:
            note += ", and ease its sides until it slides freely"
        if it.kind == "cheek":
            note = f"make it 0.1 mm thicker than the {it.level}, or shim it"
        material = members.links[it.body].material
        parts.append(
            Part(
                name,
                it.kind,
                contours,
                it.body,
                back,
                front - back,
                holes=it.holes,
                material=material,
                note=note,
            )
        )
    if stack.conflicts:
        return parts
    axial = [
        replace(piece.placed(column.at, column.facing), body=column.body, axis=name)
        for name, column in spacing.columns.items()
        for piece in column.axle.pieces(spacing.seats(column))
    ]
    return [*parts, *_named([*axial, *(part for part in frame if not part.flat)])]


def _named(parts: Iterable[Part]) -> Iterator[Part]:
    """As "screw A", and where there are several of a kind, from the back: "washer A 1"."""
    parts = list(parts)
    totals, seen = Counter((part.kind, part.axis) for part in parts), Counter[tuple[str, str]]()
    for part in parts:
        seen[key := (part.kind, part.axis)] += 1
        name = part.axis if part.axis.startswith(f"{part.kind} ") else f"{part.kind} {part.axis}"
        yield replace(part, name=f"{name} {seen[key]}" if totals[key] > 1 else name)
