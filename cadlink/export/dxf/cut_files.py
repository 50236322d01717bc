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


def own_contours(study: Study, part: Part) -> tuple[list[Contour], complex]:
    """At its own origin, which for a plate is the first fixed joint, and by how much that has moved them."""
    contours = list(part.contours)
    if part.body and study.members.links[part.body].error:
        contours = [smoothed(contour, study.tolerance / 10) for contour in contours]
    if part.body is None and study.linkage.fixed:
        shift = -next(iter(study.linkage.fixed.values()))
        return [contour.placed(shift) for contour in contours], shift
    return contours, 0j


def cut_contours(study: Study, part: Part) -> list[Contour]:
    """Holes first: a cutter that follows the file's order then frees the part last."""
    kerf = study.project.parts.kerf
    contours = with_kerf(part.name, own_contours(study, part)[0], kerf, study.tolerance / 4)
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
    cuts = {file: cut_contours(study, part) for file, part in part_files(study).items()}
    parts = list(cuts.values())
    cuts["parts-layout.dxf"] = [
        it.placed(shift) for index, shift in side_by_side(study, parts) for it in parts[index]
    ]
    version = study.project.parts.dxf_version
    return {file: contour_document(contours, study.units, "CUT", version) for file, contours in cuts.items()}


def side_by_side(study: Study, parts: Sequence[Sequence[Contour]]) -> list[tuple[int, complex]]:
    """Each part's index and shift. They lie in rows, the tallest first; each goes in the first row that has room."""
    spacing = SPACING * study.members.width + study.project.parts.kerf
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
        placed.append((index, ends[row] - boxes[index][0]))
        ends[row] += sizes[index].real
    return placed
