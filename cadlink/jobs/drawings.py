"""The half of a build that the command's own process makes: the drawings and the tables."""

from functools import cache
from pathlib import Path

from cadlink.analysis.study import Study
from cadlink.analysis.table import printed_table
from cadlink.core.files import in_place
from cadlink.core.progress import Progress
from cadlink.export.bill import bill_csv
from cadlink.export.csv_file import csv_bytes, table_csv
from cadlink.export.dxf.cut_files import envelope_document, part_drawings
from cadlink.export.dxf.document import dxf_bytes
from cadlink.export.dxf.drafting.drawing import drawing
from cadlink.export.dxf.drafting.printing import Prints
from cadlink.export.parts_list import parts_csv
from cadlink.export.shop_files import shop_files


def write_drawings(study: Study, out: Path, kinds: set[str], warnings: list[str], report: Progress) -> bytes:
    """With the tables. Gives the sheet as SVG, if the report needs it."""
    document = cache(lambda: drawing(study.project))
    prints = cache(lambda: Prints(document()))
    if "csv" in kinds:
        write(out / "kinematics.csv", csv_bytes(table_csv(printed_table(study.project))))
        write(out / "parts.csv", csv_bytes(bill_csv(study) if study.project.hardware else parts_csv(study)))
    report(10, 100)
    if "dxf" in kinds:
        drawings = {"drawing.dxf": document(), "envelope.dxf": envelope_document(study)}
        for name, it in (drawings | part_drawings(study.project)).items():
            write(out / name, dxf_bytes(it))
    report(30, 100)
    if "pdf" in kinds:
        write(out / "drawing.pdf", prints().file(".pdf"))
    for name, content in shop_files(study, kinds, warnings):
        write(out / name, content)
    report(50, 100)
    return prints().file(".svg") if "html" in kinds else b""


def write(path: Path, content: bytes) -> None:
    with in_place(path) as file:
        file.write_bytes(content)
