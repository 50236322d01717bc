"""The list of parts, with like pins and like spacers counted together."""

from dataclasses import dataclass

from cadlink.analysis.study import Study
from cadlink.core.files import safe_name
from cadlink.export.csv_file import csv_text
from cadlink.geometry.contour import bounds_of
from cadlink.machine.part import Part
from cadlink.mechanisms.design import Design, length_text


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


def part_files(study: Study) -> dict[str, Part]:
    """The flat parts by file name. Names that a file system would confuse get a number."""
    files: dict[str, Part] = {}
    for part in (part for part in study.parts if part.flat):
        stem = safe_name(part.name if part.kind == "link" else part.name.replace(" ", "-"))
        name, number = f"parts/{stem}.dxf", 1
        while name.casefold() in map(str.casefold, files):
            number += 1
            name = f"parts/{stem}-{number}.dxf"
        files[name] = part
    return files


def _tidy(size: float) -> float:
    return float(f"{size:.10g}")


def part_rows(study: Study) -> list[PartRow]:
    rows = []
    for file, part in part_files(study).items():
        low, high = bounds_of(part.contours)
        sizes = {
            "length": _tidy((high - low).real),
            "width": _tidy((high - low).imag),
            "thickness": _tidy(part.thickness),
        }
        plane = study.stack.planes[part.name] if part.kind == "link" and not study.stack.conflicts else None
        rows.append(PartRow(part.name, part.kind, 1, sizes, file, plane))
    for name, size in study.members.cylinders.items():
        sizes = {"diameter": size.barrel, "length": _tidy(size.retracted)}
        plane = None if study.stack.conflicts else study.stack.planes[study.linkage.cylinders[name].barrel]
        stroke = length_text(study.design, size.stroke)
        rows.append(PartRow(f"{name}, stroke {stroke}", "cylinder", 1, sizes, plane=plane))
    alike: dict[tuple[str, tuple[tuple[str, float], ...]], list[str]] = {}
    for part in (part for part in study.parts if part.kind in ("pin", "spacer") and not part.axis):
        diameters = [_tidy(abs(circle.points[0] - circle.points[1])) for circle in part.contours]
        round_sizes = (*zip(("diameter", "bore"), diameters, strict=False), ("length", _tidy(part.thickness)))
        alike.setdefault((part.kind, round_sizes), []).append(part.name.removeprefix(f"{part.kind} "))
    for (kind, round_sizes), places in sorted(alike.items(), key=lambda item: item[0][0]):
        rows.append(PartRow(f"{kind} {', '.join(places)}", kind, len(places), dict(round_sizes)))
    return rows


def parts_csv(study: Study) -> str:
    columns = ("length", "width", "thickness", "diameter", "bore")
    rows = [
        [row.name, row.kind, row.quantity, *map(row.sizes.get, columns), study.units, row.plane, row.file]
        for row in part_rows(study)
    ]
    return csv_text([["part", "kind", "quantity", *columns, "units", "plane", "file"], *rows])
