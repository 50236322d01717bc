"""The files that come with hardware: a drawing of each made part, and the cut layouts."""

from collections.abc import Collection, Iterator

from cadlink.analysis.study import Study
from cadlink.export import own_frame
from cadlink.export.cut_layouts import layout_document, layout_files, layout_of, layout_svg
from cadlink.export.dxf.document import dxf_bytes
from cadlink.export.dxf.drafting.part_sheet import drawing_files, part_sheet
from cadlink.export.dxf.drafting.printing import part_sheets_pdf

PDF = "part-drawings.pdf"


def shop_names(study: Study, kinds: Collection[str]) -> list[str]:
    """Of those with these extensions."""
    layouts = [f"{stem}.{kind}" for stem in layout_files(study) for kind in ("dxf", "svg")]
    names = [*drawing_files(study), PDF, *layouts, *([own_frame.FILE] if study.own_frame_cuts else [])]
    return [name for name in names if name.rpartition(".")[2] in kinds]


def shop_files(study: Study, kinds: Collection[str], warnings: list[str]) -> Iterator[tuple[str, bytes]]:
    """Each name with its content. What the files lack is added to `warnings`."""
    if not study.project.hardware:
        return
    if "dxf" in kinds or "pdf" in kinds:
        sheets = {name: part_sheet(study, item) for name, item in drawing_files(study).items()}
        if "dxf" in kinds:
            yield from ((name, dxf_bytes(it.document)) for name, it in sheets.items())
        if "pdf" in kinds:
            yield PDF, part_sheets_pdf(sheets.values())
    if "dxf" in kinds and study.own_frame_cuts:
        yield own_frame.FILE, dxf_bytes(own_frame.own_frame_document(study))
    for stem, parts in layout_files(study).items() if "dxf" in kinds or "svg" in kinds else ():
        layout = layout_of(study, parts)
        warnings += [f"the {name} has no room to engrave its name or item number" for name in layout.unnamed]
        if "dxf" in kinds:
            yield f"{stem}.dxf", dxf_bytes(layout_document(study, layout))
        if "svg" in kinds:
            yield f"{stem}.svg", layout_svg(study, layout)
