"""One page that holds everything, pictures too, so that it can be mailed."""

from collections.abc import Sequence
from typing import Any

import jinja2

from cadlink.analysis import summary
from cadlink.analysis.study import Study
from cadlink.core.files import template
from cadlink.core.units import number_text
from cadlink.export import colors
from cadlink.export.animation.animate import still_png
from cadlink.export.charts.figure import figure_of
from cadlink.export.charts.plots import KINDS
from cadlink.export.parts_list import part_rows
from cadlink.export.plotting import data_uri, figure_bytes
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


def report_html(study: Study, gif: bytes | None, sheet_svg: bytes, warnings: Sequence[str]) -> str:
    """Without a `gif` it shows a still frame."""
    design, project = study.design, study.project
    return rendered(
        "report.html",
        title=project.sheet.title or project.name,
        design=design,
        verdict=summary.verdict_text(study),
        color=colors.VERDICTS[study.worst.verdict] if study.worst else colors.MUTED,
        warnings=warnings,
        sections=summary.design_rows(design),
        animation=data_uri(gif, "gif") if gif else None,
        still=None if gif else data_uri(still_png(study), "png"),
        drawing=data_uri(sheet_svg, "svg+xml"),
        positions=_positions(study),
        space=summary.space_rows(study)[:2],
        regions=_regions(study),
        collisions=summary.collision_rows(study),
        charts=_charts(study),
        loads=summary.load_rows(study),
        left_out=summary.left_out_text(study),
        stack=_stack(study),
        parts=[
            ["part", "quantity", f"size ({study.units})", "plane"],
            *([row.name, row.quantity, row.size_text(design), row.plane or ""] for row in part_rows(study)),
        ],
        method=TYPES[design.type],
        tolerance=f"{number_text(study.tolerance, 3)} {study.units}",
    )


def _charts(study: Study) -> dict[str, dict[str, str]]:
    left_out = {
        "space": not TYPES[study.design.type].diagram,
        "clearance": not study.worst,
        "loads": not study.loads,
    }
    return {
        kind: {"title": title, "uri": data_uri(figure_bytes(figure_of(plots_of(study)), ".svg"), "svg+xml")}
        for kind, (title, plots_of) in KINDS.items()
        if not left_out.get(kind)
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
        return "The links cannot be stacked in parallel planes; the warning at the top names the cause."
    return f"{dict(summary.space_rows(study))['stack']}, counted from the base plate toward the viewer."
