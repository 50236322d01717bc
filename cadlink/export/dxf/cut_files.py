"""DXF files that hold closed contours and nothing else: the parts, all of them side by side, the envelope."""

import math
from collections.abc import Sequence

from ezdxf.document import Drawing

from cadlink.analysis.study import Study, Subject
from cadlink.export.dxf.document import add_contours, new_document, set_view
from cadlink.export.parts_list import part_files
from cadlink.geometry.arcs import smoothed
from cadlink.geometry.contour import Contour, bounds_of
from cadlink.machine.kerf import with_kerf
from cadlink.machine.part import Part

# The gap between parts on the common sheet, over the width of a bar.
SPACING = 0.25


def contour_document(contours: Sequence[Contour], units: str, layer: str, version: str = "R2010") -> Drawing:
    document = new_document(units, version)
    document.layers.add(layer)
    add_contours(document.modelspace(), contours, layer=layer)
    set_view(document, *bounds_of(contours))
    return document


def envelope_document(study: Study) -> Drawing:
    return contour_document(study.envelope_contours, study.units, "ENVELOPE", study.project.parts.dxf_version)


def _cut(study: Study, part: Part) -> list[Contour]:
    """Holes first: a cutter that follows the file's order then frees the part last."""
    contours = list(part.contours)
    if part.body and study.members.links[part.body].error:
        contours = [smoothed(contour, study.tolerance / 10) for contour in contours]
    if part.body is None and study.linkage.fixed:
        contours = [contour.placed(-next(iter(study.linkage.fixed.values()))) for contour in contours]
    contours = with_kerf(part.name, contours, study.project.parts.kerf, study.tolerance / 4)
    return sorted(contours, key=lambda contour: float(f"{abs(contour.signed_area):.9g}"))


def part_drawings(subject: Subject) -> dict[str, Drawing]:
    """Makes the cut files: closed contours at full size, on the layer CUT.

    Parameters
    ----------
    subject : Design or Project
        The mechanism. A project's `parts` sets the kerf, the holes' clearance and the DXF version.

    Returns
    -------
    dict of str to ezdxf.document.Drawing
        A document for each flat part, and "parts-layout.dxf" with all of them, by the file names that `build` uses.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> crank = cadlink.part_drawings(design)["parts/crank.dxf"]
    >>> len(crank.modelspace().query("CIRCLE"))
    2
    """
    study = Study.of(subject)
    cuts = {file: _cut(study, part) for file, part in part_files(study).items()}
    spacing = SPACING * study.members.width + study.project.parts.kerf
    cuts["parts-layout.dxf"] = _side_by_side(list(cuts.values()), spacing)
    version = study.project.parts.dxf_version
    return {file: contour_document(contours, study.units, "CUT", version) for file, contours in cuts.items()}


def _side_by_side(parts: list[list[Contour]], spacing: float) -> list[Contour]:
    """In rows, the tallest first; each part goes in the first row that has room."""
    boxes = [bounds_of(part) for part in parts]
    sizes = [high - low + spacing * (1 + 1j) for low, high in boxes]
    width = max(*(size.real for size in sizes), math.sqrt(1.5 * sum(size.real * size.imag for size in sizes)))
    ends: list[complex] = []
    top, placed = 0.0, []
    for index in sorted(range(len(parts)), key=lambda index: -sizes[index].imag):
        row = next((row for row, end in enumerate(ends) if end.real + sizes[index].real <= width), len(ends))
        if row == len(ends):
            ends.append(top * 1j)
            top += sizes[index].imag
        placed += [contour.placed(ends[row] - boxes[index][0]) for contour in parts[index]]
        ends[row] += sizes[index].real
    return placed
