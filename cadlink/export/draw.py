"""A drawing or a solid model, in the format that a file's name asks for."""

from cadlink.analysis.study import Study, Subject
from cadlink.core.errors import InputError
from cadlink.core.files import PathLike, check_replaceable, checked_suffix, write_file

SOLID_FORMATS = (".step", ".stp", ".stl")
FORMATS = (".dxf", ".pdf", ".svg", ".png", *SOLID_FORMATS)


def draw(subject: Subject, path: PathLike, *, housing: bool = False) -> None:
    """Writes the drawing or the solid model, in the format that the file's name asks for.

    Parameters
    ----------
    subject : Design or Project
        The mechanism.
    path : str or path
        A .dxf for the drawing; a .pdf, .svg or .png for its sheet; a .step, .stp or .stl for the assembly,
        which needs the extra `solid`. An earlier file is replaced only once the new one is whole.
    housing : bool, default False
        Whether the assembly includes each `keep_out` that is a STEP solid or has a `depth`.

    Returns
    -------
    None

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> cadlink.draw(design, "press.dxf")
    >>> import ezdxf
    >>> ezdxf.readfile("press.dxf").units == ezdxf.units.MM
    True
    """
    suffix = checked_suffix(path, FORMATS)
    if housing and suffix not in SOLID_FORMATS:
        raise InputError("housing applies to a .step, .stp or .stl file; a drawing always shows the housing")
    check_replaceable(path)
    if suffix in SOLID_FORMATS:
        from cadlink.export.solids import solid_bytes

        write_file(path, solid_bytes(Study.of(subject), suffix, housing))
        return
    from cadlink.export.dxf.document import dxf_bytes
    from cadlink.export.dxf.drafting.drawing import drawing

    if suffix == ".dxf":
        write_file(path, dxf_bytes(drawing(subject)))
    else:
        from cadlink.export.dxf.drafting.printing import Prints

        write_file(path, Prints(drawing(subject)).file(suffix))
