"""One page that holds everything, pictures too, so that it can be mailed."""

from collections.abc import Sequence
from typing import Any

import jinja2

from cadlink.analysis import summary
from cadlink.analysis.study import Study
from cadlink.core.files import template
from cadlink.core.units import number_text
from cadlink.export import colors
from cadlink.export.assembly_order import Instructions
from cadlink.export.bill import bill_groups
from cadlink.export.exploded import exploded_svg
from cadlink.export.own_frame import own_frame_table
from cadlink.export.parts_list import part_rows
from cadlink.export.pictures import Pictures
from cadlink.export.plotting import data_uri
from cadlink.mechanisms.design import input_text
from cadlink.mechanisms.record import TYPES


def rendered(name: str, **values: Any) -> str:
    """A template of the report's folder, with all text escaped."""
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(template("report")),
        autoescape=True,
        finalize=lambda value: summary.plain(value) if type(value) is str else value,
    )
    return pages.get_template(name).render(values)


def report_html(study: Study, pictures: Pictures, sheet_svg: bytes, warnings: Sequence[str]) -> str:
    design, project = study.design, study.project
    return rendered(
        "report.html",
        title=project.sheet.title or project.name,
        design=design,
        verdict=summary.verdict_text(study),
        color=colors.VERDICTS[study.worst.verdict] if study.worst else colors.MUTED,
        warnings=warnings,
        sections={
            name: rows
            for name, rows in (summary.design_rows(design) | {"As made": summary.as_made_rows(study)}).items()
            if rows
        },
        animation=pictures.gif and data_uri(pictures.gif, "gif"),
        still=pictures.still and data_uri(pictures.still, "png"),
        drawing=data_uri(sheet_svg, "svg+xml"),
        positions=_positions(study),
        space=summary.space_rows(study)[:2],
        regions=_regions(study),
        collisions=summary.collision_rows(study),
        charts={
            kind: {"title": title, "uri": data_uri(svg, "svg+xml")}
            for kind, (title, svg) in pictures.charts.items()
        },
        loads=summary.load_rows(study),
        left_out=summary.left_out_text(study),
        stack=_stack(study),
        parts=_parts(study),
        hardware=project.hardware,
        own_frame=own_frame_table(study),
        as_made=bool(study.as_made),
        assembly=_assembly(study),
        method=TYPES[design.type],
        tolerance=f"{number_text(study.tolerance, 3)} {study.units}",
    )


def _parts(study: Study) -> dict[str, list[list[Any]]]:
    """Tables by their heading."""
    if not study.project.hardware:
        rows = ([it.name, it.quantity, it.size_text(study.design), it.plane or ""] for it in part_rows(study))
        return {"": [["part", "quantity", f"size ({study.units})", "plane"], *rows]}
    return {
        heading: [
            [
                "item",
                "quantity",
                "part",
                f"designation ({study.units})" if items[0].made == "cut" else "designation",
                "material",
                "where",
            ],
            *(
                [it.number, it.row.quantity, it.row.name, it.designation, it.material, it.where]
                for it in items
            ),
        ]
        for heading, items in bill_groups(study).items()
    }


def _assembly(study: Study) -> dict[str, Any] | None:
    if not study.project.hardware or study.stack.conflicts:
        return None
    instructions = Instructions(study)
    return {
        "picture": data_uri(exploded_svg(study), "svg+xml"),
        "steps": instructions.steps(),
        "axes": [["axis", "from back to front"], *instructions.orders()],
    }


def _positions(study: Study) -> list[list[str]]:
    design, positions = study.design, study.design.positions
    return [
        [f"x, y ({study.units})", *(f"{it.number}: {it.label}" for it in positions)],
        ["input", *(input_text(design, it.input) for it in positions)],
        *(
            [joint, *(summary.point_text(design, complex(*it.joints[joint])) for it in positions)]
            for joint in study.linkage.joints
        ),
    ]


def _regions(study: Study) -> list[list[Any]]:
    rows = [
        [
            it.obstacle,
            summary.VERDICT_WORDS[it.verdict],
            summary.clearance_text(study, it),
            it.link,
            input_text(study.design, it.input),
        ]
        for it in study.clearances
    ]
    return [["region", "verdict", "least distance", "link", "input"], *rows]


def _stack(study: Study) -> str:
    if study.stack.conflicts:
        lack = " So the list lacks the pins, screws and spacers." if study.project.hardware else ""
        return (
            f"The links cannot be stacked in parallel planes; the warning at the top names the cause.{lack}"
        )
    return f"{dict(summary.space_rows(study))['stack']}, counted from the base plate toward the viewer."
