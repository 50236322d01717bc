"""A drawing or a solid model, in the format that a file's name asks for."""

from cadlink.analysis.study import Study, Subject
from cadlink.core.files import PathLike, check_replaceable, checked_suffix, write_file

SOLID_FORMATS = (".step", ".stp", ".stl")
FORMATS = (".dxf", ".pdf", ".svg", ".png", *SOLID_FORMATS)


def draw(subject: Subject, path: PathLike) -> None:
    """Writes the drawing as .dxf, its sheet as .pdf, .svg or .png, or the assembly as .step or .stl."""
    suffix = checked_suffix(path, FORMATS)
    check_replaceable(path)
    if suffix in SOLID_FORMATS:
        from cadlink.export.solids import solid_bytes

        write_file(path, solid_bytes(Study.of(subject), suffix))
        return
    from cadlink.export.dxf.document import dxf_bytes
    from cadlink.export.dxf.drafting.drawing import drawing

    if suffix == ".dxf":
        write_file(path, dxf_bytes(drawing(subject)))
    else:
        from cadlink.export.dxf.drafting.printing import Prints

        write_file(path, Prints(drawing(subject)).file(suffix))
