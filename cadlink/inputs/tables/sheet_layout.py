"""Merged cells and hidden rows and columns, which openpyxl does not give while it streams a sheet."""

import bisect
import posixpath
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile


class Merge(NamedTuple):
    """Rows count from 1, and `columns` from 0."""

    top: int
    bottom: int
    columns: range


@dataclass
class Runs:
    """Rising numbers, kept as runs so that a filter over a long sheet takes little memory."""

    runs: list[range] = field(default_factory=list)

    def add(self, number: int) -> None:
        if self.runs and self.runs[-1].stop == number:
            self.runs[-1] = range(self.runs[-1].start, number + 1)
        else:
            self.runs.append(range(number, number + 1))

    def __contains__(self, number: int) -> bool:
        place = bisect.bisect_right(self.runs, number, key=lambda run: run.start)
        return place > 0 and number in self.runs[place - 1]


class SheetLayout:
    def __init__(self, archive: ZipFile, name: str) -> None:
        self.merges: list[Merge] = []
        self.hidden_rows = Runs()
        self.hidden_columns: list[range] = []
        self._row = 0
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler = self._note
        with archive.open(_sheet_part(archive, name)) as source:
            parser.ParseFile(source)
        self.merges.sort(key=lambda merge: merge.top)

    def _note(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.endswith("main row"):
            self._row = int(float(attributes.get("r", self._row + 1)))
            if _hidden(attributes, "ht"):
                self.hidden_rows.add(self._row)
        elif tag.endswith("main col") and _hidden(attributes, "width"):
            self.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif tag.endswith("main mergeCell"):
            from openpyxl.worksheet.cell_range import CellRange

            cells = CellRange(attributes["ref"])
            self.merges.append(Merge(cells.min_row, cells.max_row, range(cells.min_col - 1, cells.max_col)))


def _hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in ("1", "true") or float(attributes.get(size, 1)) == 0


def _sheet_part(archive: ZipFile, name: str) -> str:
    types = ElementTree.fromstring(archive.read("[Content_Types].xml")).iterfind("{*}Override")
    mains = (it.attrib["PartName"] for it in types if it.attrib["ContentType"].endswith(".main+xml"))
    book = next(mains, "xl/workbook.xml").lstrip("/")
    sheets = ElementTree.fromstring(archive.read(book)).iterfind("{*}sheets/{*}sheet")
    sheet = next(it for it in sheets if it.get("name") == name)
    wanted = next(value for key, value in sheet.items() if key.endswith("}id"))
    folder, file = posixpath.split(book)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{file}.rels")))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == wanted)
    return posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
