"""The main job: every file of a project, in one folder."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from cadlink.export import solids
from cadlink.export.animation import write_animations
from cadlink.export.cut_files import envelope_document, part_drawings
from cadlink.export.drafting.drawing import drawing
from cadlink.export.drafting.printing import Prints
from cadlink.export.dxf import dxf_bytes
from cadlink.export.kinematics_table import table, table_csv
from cadlink.export.parts_list import parts_csv
from cadlink.export.report import report_html
from cadlink.export.result import check, json_text
from cadlink.files import PathLike, default_folder, write_file
from cadlink.jobs.output_folder import replacing_files
from cadlink.study import Study, Subject


def build(
    subject: Subject, folder: PathLike | None = None, *, progress: Callable[[int, int], None] | None = None
) -> dict[str, Any]:
    """Writes all files into `folder`, by default outputs/<name>, and returns the result of `check`.

    A design that does not fit gets its files too. If anything fails, the folder stays as it was.
    `progress` is told how much is done, and of how much.
    """
    study = Study.of(subject)
    project = study.project
    # Out of 100, roughly by the time that each step takes.
    report = progress or (lambda done, total: None)
    with replacing_files(default_folder(project.name) if folder is None else Path(folder)) as out:
        result = check(project)
        write_file(out / "result.json", json_text(result))
        write_file(out / "kinematics.csv", table_csv(table(project)))
        # Excel takes a file without the mark for one in the local code page.
        listed = parts_csv(study)
        write_file(out / "parts.csv", listed if listed.isascii() else f"\ufeff{listed}")
        report(10, 100)
        document = drawing(project)
        for name, it in {
            "drawing.dxf": document,
            "envelope.dxf": envelope_document(study),
            **part_drawings(project),
        }.items():
            write_file(out / name, dxf_bytes(it))
        report(25, 100)
        prints = Prints(document)
        write_file(out / "drawing.pdf", prints.file(".pdf"))
        report(35, 100)
        write_animations(
            study,
            [out / "motion.gif", out / "motion.mp4"],
            progress=lambda done, total: report(35 + 20 * done // total, 100),
        )
        page = report_html(study, (out / "motion.gif").read_bytes(), prints.file(".svg"))
        write_file(out / "report.html", page)
        report(75, 100)
        if solids.available() and not study.stack.conflicts:
            write_file(out / "assembly.step", solids.solid_bytes(study, ".step"))
        report(100, 100)
    return result
