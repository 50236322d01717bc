"""The bill of materials of a machine with hardware: numbered items, with like parts counted together."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from cadlink.analysis.study import Study
from cadlink.core.units import fixed_text, length_decimals
from cadlink.export.csv_file import csv_text
from cadlink.export.parts_list import COLUMNS, PartRow, csv_row, cylinder_rows, flat_rows, tidy
from cadlink.geometry.contour import bounds_of
from cadlink.machine.part import Part

GROUPS = {"cut": "Cut parts", "turned": "Turned parts", "bought": "Bought parts"}
TRADE_NAMES = {"nut": "lock nut", "ring": "retaining ring"}


@dataclass(frozen=True)
class Item:
    """`parts` are all that it stands for, and `where` the axes on which they sit."""

    number: int
    row: PartRow
    parts: tuple[Part, ...]
    designation: str
    where: str

    @property
    def made(self) -> str:
        return self.parts[0].made

    @property
    def material(self) -> str:
        return "" if self.made == "bought" else self.parts[0].material


def shop_decimals(units: str) -> int:
    """To 0.01 mm, however small the part."""
    return length_decimals(float("inf"), units)


def shop_text(length: float, units: str) -> str:
    return fixed_text(length, shop_decimals(units))


def _likeness(part: Part, fine: float) -> Hashable:
    """Equal for parts that can stand in for each other. Turned parts of one designation may differ in their grooves."""
    if part.made == "bought":
        return part.kind, part.designation
    if part.made == "turned":
        steps = tuple((round((it.front - it.back) / fine), it.diameter, it.note) for it in part.steps)
        return part.kind, part.designation, part.material, part.fit, part.note, steps
    low = bounds_of(part.contours)[0]
    shape = tuple(
        (round((start - low).real / fine), round((start - low).imag / fine), round(bulge, 7))
        for contour in part.contours
        for start, _, bulge in contour.edges()
    )
    holes = tuple((it.fit, it.note) for it in part.holes)
    # The two covers of a block are of two kinds, and of one shape.
    kind = part.kind.removeprefix("back ")
    return kind, part.material, round(part.thickness / fine), part.note, holes, shape


def _counted(places: Sequence[str]) -> str:
    return ", ".join(
        place if count == 1 else f"{place} ({count}×)" for place, count in Counter(places).items()
    )


def _axes_through(study: Study, names: Sequence[str]) -> str:
    columns = study.stack.spacing.columns if study.stack.spacing else {}
    return ", ".join(name for name, column in columns.items() if set(names) & set(column.members))


def _axial_row(parts: Sequence[Part]) -> PartRow:
    first = parts[0]
    if first.made == "bought":
        return PartRow(TRADE_NAMES.get(first.kind, first.kind), first.kind, len(parts), {})
    sizes = {"diameter": tidy(max(it.diameter for it in first.steps))}
    for bore in first.contours[1:]:
        sizes["bore"] = tidy(abs(bore.points[0] - bore.points[1]))
    name = f"{first.kind} {', '.join(dict.fromkeys(it.axis for it in parts))}"
    return PartRow(name, first.kind, len(parts), sizes | {"length": tidy(first.thickness)})


@lru_cache(2)
def bill_of(study: Study) -> list[Item]:
    """Cut parts first, then turned and bought ones."""
    alike: dict[Hashable, list[Part]] = {}
    for part in study.parts:
        if part.kind != "cylinder":
            alike.setdefault(_likeness(part, 1e-9 * study.linkage.size), []).append(part)
    flat = dict(zip((it for it in study.parts if it.flat), flat_rows(study), strict=True))
    found: list[tuple[PartRow, list[Part], str, str]] = []
    for parts in alike.values():
        if parts[0].flat:
            names, first = [it.name for it in parts], flat[parts[0]]
            plane = first.plane if all(flat[it].plane == first.plane for it in parts) else None
            row = PartRow(", ".join(names), first.kind, len(parts), first.sizes, first.file, plane)
            size = " × ".join(shop_text(it, study.units) for it in row.sizes.values())
            found.append((row, parts, size, _axes_through(study, names)))
        else:
            found.append(
                (_axial_row(parts), parts, parts[0].designation, _counted([it.axis for it in parts]))
            )
    for name, row in zip(study.members.cylinders, cylinder_rows(study), strict=True):
        cylinder = study.linkage.cylinders[name]
        parts = [
            it for it in study.parts if it.kind == "cylinder" and it.name in (cylinder.barrel, cylinder.rod)
        ]
        found.append((row, parts, row.size_text(study.design), ", ".join(cylinder.joints)))

    def place(row: PartRow, part: Part) -> tuple[int, str, float, float]:
        if part.flat:
            return 0, "", 0, 0
        widest = max((it.diameter for it in part.steps), default=0)
        return list(GROUPS).index(part.made), row.kind, widest, round(part.thickness, 9)

    found.sort(key=lambda it: place(it[0], it[1][0]))
    return [Item(number, row, tuple(parts), *texts) for number, (row, parts, *texts) in enumerate(found, 1)]


def item_numbers(study: Study) -> dict[Part, int]:
    return {part: item.number for item in bill_of(study) for part in item.parts}


def bill_groups(study: Study) -> dict[str, list[Item]]:
    """By heading."""
    groups = {title: [it for it in bill_of(study) if it.made == made] for made, title in GROUPS.items()}
    return {title: items for title, items in groups.items() if items}


def bill_csv(study: Study) -> str:
    rows = [
        [*csv_row(it.row, study.units), it.number, it.made, it.designation, it.material, it.where]
        for it in bill_of(study)
    ]
    return csv_text([[*COLUMNS, "item", "made", "designation", "material", "where"], *rows])
