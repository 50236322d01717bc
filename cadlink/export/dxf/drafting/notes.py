"""What the drawing says beside the view: notes, legend and tables."""

from cadlink.analysis.study import Study
from cadlink.analysis.summary import (
    as_made_rows,
    design_rows,
    left_out_text,
    load_rows,
    position_rows,
    space_rows,
    verdict_text,
)
from cadlink.core.units import UNIT_NAMES
from cadlink.export.bill import bill_groups
from cadlink.export.dxf.drafting.panel import LINE_PITCH, TEXT, WIDTH, Panel, pairs, paragraphs, tables
from cadlink.export.dxf.drafting.stack_panel import stack_panel
from cadlink.export.lettering import shortened
from cadlink.export.own_frame import own_frame_table
from cadlink.export.parts_list import part_rows
from cadlink.mechanisms.design import length_text


def title_of(study: Study) -> str:
    return study.project.sheet.title or study.project.name


def panels_of(study: Study) -> list[Panel]:
    design = study.design
    sections = design_rows(design)
    asked = sections.pop("Requirements", [])
    reached = [row for rows in sections.values() for row in rows] + space_rows(study)
    notes = [
        f"{title_of(study)}: {design.type}, {design.source.rstrip('.')}.",
        f"Lengths in {UNIT_NAMES[design.units]} ({design.units}), angles in degrees.",
        *filter(None, [verdict_text(study)]),
        *([left_out_text(study)] if study.duty else []),
        *(f"Warning: {warning}." for warning in study.warnings),
    ]
    return [
        *paragraphs("Notes", notes),
        *pairs("Requirements", asked),
        *pairs("Results", reached),
        *pairs("As made", as_made_rows(study)),
        *pairs("Drive and loads", load_rows(study)),
        _legend(study),
        *tables("Joints at the three positions", _joint_rows(study), "LRRRRRR"),
        *_parts(study),
        *([] if study.stack.conflicts else [stack_panel(study)]),
    ]


def _parts(study: Study) -> list[Panel]:
    if not study.project.hardware:
        parts = [[row.name, str(row.quantity), row.size_text(study.design)] for row in part_rows(study)]
        return tables("Parts", [["part", "qty", "size"], *parts], "LRL")
    panels = []
    for heading, items in bill_groups(study).items():
        rows = [["item", "qty", "part", "designation", "material"]]
        rows += [
            [str(it.number), str(it.row.quantity), it.row.name, it.designation, it.material] for it in items
        ]
        panels += tables(heading, [row[:-1] for row in rows] if items[0].made == "bought" else rows, "RRLLL")
    if own_frame := own_frame_table(study):
        panels += tables(*own_frame, "RRLL")
    return panels


def _joint_rows(study: Study) -> list[list[str]]:
    positions = study.design.positions
    rows = [["joint", *(f"{axis}{position.number}" for position in positions for axis in "xy")]]
    for joint in study.linkage.joints:
        values = (value for position in positions for value in position.joints[joint])
        rows.append([joint, *(length_text(study.design, value) for value in values)])
    return rows


def _legend(study: Study) -> Panel:
    rows = [[(f"POSITION_{number}", f"{number}: {text}")] for number, text in position_rows(study.design)]
    rows.append([("ENVELOPE", "swept envelope"), ("PATHS", "path of a joint")])
    if study.frame.plates:
        rows.append([("FRAME", " and ".join(it.name for it in study.plates))])
    if study.design.problem:
        rows.append([("TARGETS", "point or pose that was asked for")])
    if study.design.band:
        rows.append([("TARGETS", "the straight line, and the far edge of its band")])
    if study.applied.forces or study.applied.springs:
        rows.append([("LOADS", "spring or force, at position 1")])
    if study.worst:
        rows.append([("SPACE", "housing or obstacle"), ("CLEARANCE", "worst place")])
    panel = Panel.headed("Positions and lines")
    for row in rows:
        y = -1j * (panel.height + LINE_PITCH / 2)
        for column, (layer, text) in enumerate(row):
            x = column * WIDTH / 2
            panel.lines.append((x + y, x + 19 + y, layer))
            panel.texts.append((shortened(text, TEXT, WIDTH - 21), x + 21 + y, TEXT, "LEFT"))
        panel.height += LINE_PITCH + 0.3
    return panel
