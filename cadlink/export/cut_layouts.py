"""A layout for each material and thickness, with the parts' names to engrave, as DXF and as SVG."""

from collections.abc import Sequence
from dataclasses import dataclass

from ezdxf.document import Drawing

from cadlink.analysis.study import Study
from cadlink.core.units import MM_PER_UNIT, fixed_text
from cadlink.export.bill import item_numbers, shop_text
from cadlink.export.dxf.cut_files import cut_contours, side_by_side
from cadlink.export.dxf.document import add_contours, new_document, set_view
from cadlink.export.engraving import engraved
from cadlink.export.parts_list import free_file
from cadlink.geometry.contour import Arc, Contour, bounds_of
from cadlink.machine.part import Part

# Each layer's colour in DXF and in SVG. Engraving comes first, while the parts are still held.
LAYERS = {"ENGRAVE": (5, "#0000ff"), "CUT": (1, "#ff0000")}
# In mm: a thousandth of an inch, which lasers take for a line to follow, and the room about an SVG's parts.
HAIRLINE = 0.025
SVG_MARGIN = 2.0


@dataclass(frozen=True)
class Layout:
    """`unnamed` are the parts that have no room even for their item number."""

    layers: dict[str, list[Contour]]
    unnamed: list[str]


def layout_files(study: Study) -> dict[str, list[Part]]:
    """The parts of each layout, by its file name without the extension."""
    stocks: dict[tuple[str, str], list[Part]] = {}
    for part in (it for it in study.parts if it.flat):
        stocks.setdefault((part.material, shop_text(part.thickness, study.units)), []).append(part)
    files: dict[str, list[Part]] = {}
    for (material, thickness), parts in stocks.items():
        stem = f"{'-'.join(material.split())[:40]}-{thickness}{study.units}"
        files[free_file("layouts", stem, "", files)] = parts
    return files


def layout_of(study: Study, parts: Sequence[Part]) -> Layout:
    cuts, numbers = [cut_contours(study, it) for it in parts], item_numbers(study)
    layout = Layout({name: [] for name in LAYERS}, [])
    for index, shift in side_by_side(study, cuts):
        part, millimetre = parts[index], 1 / MM_PER_UNIT[study.units]
        name = engraved([part.name, str(numbers[part])], cuts[index], millimetre, study.project.parts.kerf)
        if not name:
            layout.unnamed.append(part.name)
        layout.layers["ENGRAVE"] += [it.placed(shift) for it in name]
        layout.layers["CUT"] += [it.placed(shift) for it in cuts[index]]
    return layout


def layout_document(study: Study, layout: Layout) -> Drawing:
    document = new_document(study.units, study.project.parts.dxf_version)
    for name, contours in layout.layers.items():
        document.layers.add(name, color=LAYERS[name][0])
        add_contours(document.modelspace(), contours, layer=name)
    set_view(document, *bounds_of(layout.layers["CUT"]))
    return document


def layout_svg(study: Study, layout: Layout) -> bytes:
    """In mm, whatever the design's units."""
    unit, (low, high) = MM_PER_UNIT[study.units], bounds_of(layout.layers["CUT"])
    origin = SVG_MARGIN * (1 + 1j) - unit * complex(low.real, -high.imag)
    width, height = _numbers((high - low) * unit + 2 * SVG_MARGIN * (1 + 1j)).split()
    size = f'width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}"'
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" {size}>',
    ]
    for name, contours in layout.layers.items():
        style = f'fill="none" stroke="{LAYERS[name][1]}" stroke-width="{HAIRLINE}"'
        paths = (f'<path {style} d="{_path(it.placed(origin, unit, mirror=True))}"/>' for it in contours)
        lines += [f'<g id="{name}">', *paths, "</g>"]
    return "\n".join([*lines, "</svg>", ""]).encode()


def _numbers(point: complex) -> str:
    return f"{fixed_text(point.real, 5)} {fixed_text(point.imag, 5)}"


def _path(contour: Contour) -> str:
    words = [f"M{_numbers(contour.points[0])}"]
    for start, end, bulge in contour.edges():
        if not bulge:
            words.append(f"L{_numbers(end)}")
            continue
        # SVG finds the center from the ends, which rounding would shift for a half circle. So a long arc is halved.
        middle = (start + end) / 2 - 0.5j * bulge * (end - start)
        radius = fixed_text(Arc.from_bulge(start, end, bulge).radius, 5)
        for point in (middle, end) if abs(bulge) > 0.5 else (end,):
            words.append(f"A{radius} {radius} 0 0 {int(bulge > 0)} {_numbers(point)}")
    return " ".join([*words, "Z"])
