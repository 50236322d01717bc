"""What the user machines into a housing that takes the base plate's place. All is after placement."""

from ezdxf.document import Drawing

from cadlink.analysis.study import Study
from cadlink.export.bill import shop_text
from cadlink.export.dxf.cut_files import contour_document
from cadlink.export.dxf.drafting.cut_part import cutout_of, place_limit_text
from cadlink.export.dxf.drafting.part_views import limits_text
from cadlink.machine.part import BASE_PLATE

FILE = "frame-cuts.dxf"


def own_frame_document(study: Study) -> Drawing:
    cuts = study.own_frame_cuts
    assert cuts
    contours = [it.moved(study.place) for it in (*(hole.contour for hole in cuts.holes), *cuts.slots)]
    return contour_document(contours, study.units, "CUT", study.project.parts.dxf_version)


def own_frame_table(study: Study) -> tuple[str, list[list[str]]] | None:
    """A heading, and the rows with their header."""
    cuts, spacing, units = study.own_frame_cuts, study.stack.spacing, study.units
    if not (cuts and spacing):
        return None
    rows = [["x", "y", "size", "limits, and what for"]]

    def row(at: complex, size: str, remark: str) -> None:
        rows.append([shop_text(at.real, units), shop_text(at.imag, units), size, remark])

    for hole in cuts.holes:
        remarks = [hole.note, hole.fit and limits_text(units, hole.fit, hole.diameter)]
        remarks += [
            f"joint {name}{place_limit_text(study, None, name)}"
            for name, at in study.linkage.fixed.items()
            if abs(at - hole.center) < study.tolerance
        ]
        size = f"Ø{shop_text(hole.diameter, units)} {hole.fit}".strip()
        row(study.design.placement.point(hole.center), size, "; ".join(filter(None, remarks)))
    for slot in cuts.slots:
        row(*cutout_of(slot.moved(study.place), units))
    back, front = spacing.spans[BASE_PLATE]
    return f"To machine through your frame, {shop_text(front - back, units)} {units} thick", rows
