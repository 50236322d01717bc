"""The list of parts, with like pins and like spacers counted together."""

from collections.abc import Iterable
from dataclasses import dataclass

from cadlink.analysis.study import Study
from cadlink.core.files import safe_name
from cadlink.export.csv_file import csv_text
from cadlink.geometry.contour import bounds_of
from cadlink.machine.part import Part
from cadlink.mechanisms.design import Design, length_text

SIZES = ("length", "width", "thickness", "diameter", "bore")
COLUMNS = ("part", "kind", "quantity", *SIZES, "units", "plane", "file")


@dataclass(frozen=True)
class PartRow:
    name: str
    kind: str
    quantity: int
    # Length, width and thickness of a flat part; diameter, bore and length of a round one.
    sizes: dict[str, float]
    file: str = ""
    plane: int | None = None

    def size_text(self, design: Design) -> str:
        return " × ".join(
            ("Ø" if name in ("diameter", "bore") else "") + length_text(design, size)
            for name, size in self.sizes.items()
        )


def free_file(folder: str, stem: str, suffix: str, taken: Iterable[str]) -> str:
    """Names that a file system would confuse get a number."""
    stem, known = safe_name(stem), {it.casefold() for it in taken}
    name, number = f"{folder}/{stem}{suffix}", 1
    while name.casefold() in known:
        number += 1
        name = f"{folder}/{stem}-{number}{suffix}"
    return name


def part_files(study: Study) -> dict[str, Part]:
    """The flat parts by file name."""
    files: dict[str, Part] = {}
    for part in (part for part in study.parts if part.flat):
        stem = part.name if part.kind == "link" else part.name.replace(" ", "-")
        files[free_file("parts", stem, ".dxf", files)] = part
    return files


def tidy(size: float) -> float:
    return float(f"{size:.10g}")


def flat_rows(study: Study) -> list[PartRow]:
    rows = []
    for file, part in part_files(study).items():
        low, high = bounds_of(part.contours)
        sizes = {
            "length": tidy((high - low).real),
            "width": tidy((high - low).imag),
            "thickness": tidy(part.thickness),
        }
        plane = study.stack.planes[part.name] if part.kind == "link" and not study.stack.conflicts else None
        rows.append(PartRow(part.name, part.kind, 1, sizes, file, plane))
    return rows


def cylinder_rows(study: Study) -> list[PartRow]:
    rows = []
    for name, size in study.members.cylinders.items():
        sizes = {"diameter": size.barrel, "length": tidy(size.retracted)}
        plane = None if study.stack.conflicts else study.stack.planes[study.linkage.cylinders[name].barrel]
        stroke = length_text(study.design, size.stroke)
        rows.append(PartRow(f"{name}, stroke {stroke}", "cylinder", 1, sizes, plane=plane))
    return rows


def part_rows(study: Study) -> list[PartRow]:
    """Of a mechanism without hardware."""
    rows = [*flat_rows(study), *cylinder_rows(study)]
    alike: dict[tuple[str, tuple[tuple[str, float], ...]], list[str]] = {}
    for part in (part for part in study.parts if part.kind in ("pin", "spacer")):
        diameters = [tidy(abs(circle.points[0] - circle.points[1])) for circle in part.contours]
        round_sizes = (*zip(("diameter", "bore"), diameters, strict=False), ("length", tidy(part.thickness)))
        alike.setdefault((part.kind, round_sizes), []).append(part.name.removeprefix(f"{part.kind} "))
    for (kind, round_sizes), places in sorted(alike.items(), key=lambda item: item[0][0]):
        rows.append(PartRow(f"{kind} {', '.join(places)}", kind, len(places), dict(round_sizes)))
    return rows


def csv_row(row: PartRow, units: str) -> list[object]:
    return [row.name, row.kind, row.quantity, *map(row.sizes.get, SIZES), units, row.plane, row.file]


def parts_csv(study: Study) -> str:
    return csv_text([COLUMNS, *(csv_row(row, study.units) for row in part_rows(study))])
