"""Tables as spreadsheets save them: CSV with any separator and code page, and xlsx."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from cadlink.core.errors import InputError
from cadlink.core.files import PathLike, read_bytes
from cadlink.inputs.tables.rows import PLAIN_UNITS
from cadlink.inputs.tables.workbook import Cell, TableRow, Workbook
from cadlink.inputs.text import decoded, half_width

MOST_MEGABYTES = 64
MOST_ROWS = 1_000_000
SEPARATORS = (",", ";", "\t", "|")
# Rows that are looked at to tell the separator, the sheet and the header.
LEADING_ROWS = 50

_NUMBER = re.compile(r"\s*([+−-]?[\d.,](?:[\d.,]|[\s'’](?=\d{3}\b))*)((?:[eE][+-]?\d+)?\s*[^\d\s.,]*)\s*")
_AMBIGUOUS = re.compile(r"[+−-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"([+−-]?[1-9]\d{0,2}([\s'’.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")

# How much a row looks like what the caller is after.
Score = Callable[[Sequence[Cell]], int]


class Table:
    """The rows that are not empty, with their numbers as a spreadsheet shows them. They can be read again."""

    def __init__(self, path: PathLike, score: Score) -> None:
        data = read_bytes(path, MOST_MEGABYTES)
        self.separator: str | None = None
        self.warnings: list[str] = []
        self._hidden_columns: list[range] = []
        self._rows: Callable[[], Iterator[TableRow]]

        def merit(rows: Iterator[TableRow]) -> int:
            return sum(score(row.own_cells) for row in itertools.islice(_filled(rows), LEADING_ROWS))

        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{path} is an old or a locked Excel file; save it as .xlsx or CSV")
        if data.startswith(b"PK\x03\x04"):
            book = Workbook(data, path)
            sheet, *others = [name for name in book.sheets if merit(book.rows(name))] or book.sheets[:1]
            self.warnings += [f"only the sheet '{sheet}' is read, not '{other}'" for other in others]
            self._hidden_columns = book.layout(sheet).hidden_columns
            self._rows = lambda: book.rows(sheet)
            return
        text = decoded(data, path, self.warnings)
        # Excel takes the separator from such a line, and does not show it.
        named = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
        text = text[named.end() :] if named else text
        separators = [named[1]] if named else SEPARATORS
        self.separator = separator = max(separators, key=lambda it: merit(_csv_rows(text, it, None)))
        self._rows = lambda: _csv_rows(text, separator, path)

    def __iter__(self) -> Iterator[TableRow]:
        return _filled(self._rows())

    def warn_of_hidden_columns(self, row: TableRow) -> None:
        """Of those that this row fills."""
        for column, cell in enumerate(row.cells):
            if cell != "" and any(column in hidden for hidden in self._hidden_columns):
                from openpyxl.utils import get_column_letter

                self.warnings.append(
                    f"column {get_column_letter(column + 1)} is hidden, and is read all the same"
                )


def _filled(rows: Iterable[TableRow]) -> Iterator[TableRow]:
    for row in rows:
        if row.number > MOST_ROWS:
            raise InputError(f"the table has more than the limit of {MOST_ROWS} rows")
        cells = [
            cell.strip().strip("\ufeff\u200b\x1a") if isinstance(cell, str) else cell for cell in row.cells
        ]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield row._replace(cells=cells)


def _csv_rows(text: str, separator: str, path: PathLike | None) -> Iterator[TableRow]:
    """Without a path this is a trial, which ends quietly at a fault."""
    number = 0
    try:
        # The reader is strict, since a quote that is never closed would swallow the rows below it.
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=bool(path))
        for number, cells in enumerate(reader, 1):
            yield TableRow(number, list(cells))
    except (csv.Error, ValueError) as error:
        if path:
            raise InputError(f"{path}, row {number + 1}: check its quotes ({error})") from None


@dataclass(frozen=True)
class Notation:
    """The decimal mark of one table, or None if it has both. It settles numbers such as 1,250 and 1.250."""

    mark: str | None

    @classmethod
    def of(cls, cells: Iterable[Cell], separator: str | None) -> "Notation":
        marks = set()
        for cell in cells:
            found = _NUMBER.fullmatch(half_width(cell)) if isinstance(cell, str) else None
            if found and not _AMBIGUOUS.fullmatch(found[1]):
                marks |= {mark for mark in re.findall(r"([.,])\d+$", found[1]) if found[1].count(mark) == 1}
        # Excel separates by semicolons where the comma is the decimal mark.
        marks = marks or {"," if separator == ";" else "."}
        return cls(marks.pop() if len(marks) == 1 else None)

    def plain(self, cell: Cell) -> Cell:
        """A number with a decimal point and no grouping, and still with its unit. Other cells stay."""
        found = _NUMBER.fullmatch(half_width(cell)) if isinstance(cell, str) else None
        if not found:
            return cell
        digits, rest = found.groups()
        if ambiguous := _AMBIGUOUS.fullmatch(digits):
            if ambiguous[1] != self.mark:
                small, large = float(re.sub("−", "-", digits.replace(",", "."))), re.sub("[.,]", "", digits)
                raise InputError(f'"{cell}" may mean {small:g} or {large}; write {digits}0 or {large}')
        elif grouped := _GROUPED.fullmatch(digits):
            digits = grouped[1].replace(grouped[2], "") + (f".{grouped[3]}" if grouped[3] else "")
        return (digits.replace(",", ".") if digits.count(",") == 1 and "." not in digits else digits) + rest


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(_NUMBER.fullmatch(half_width(cell))) and any(character.isdigit() for character in cell)
    return isinstance(cell, int | float)


def with_unit(cell: Cell, unit: str) -> Cell:
    bare = is_number(cell) and half_width(str(cell))[-1] in "0123456789."
    return f"{cell} {unit}" if bare and unit not in PLAIN_UNITS else cell
