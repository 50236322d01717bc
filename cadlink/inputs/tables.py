"""Tables as spreadsheets save them: CSV with any separator and code page, and xlsx."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from cadlink.errors import InputError
from cadlink.files import PathLike, read_bytes
from cadlink.inputs.text import decoded
from cadlink.inputs.workbook import Cell, Row, Workbook

MOST_MEGABYTES = 64
MOST_ROWS = 1_000_000
SEPARATORS = (",", ";", "\t", "|")
# Units in a heading that change no number.
PLAIN_UNITS = ("", "-", "–", "1", "1/min", "min-1", "U/min")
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
        self._rows: Callable[[], Iterator[Row]]

        def merit(rows: Iterator[Row]) -> int:
            return sum(score(cells) for _, cells in itertools.islice(_filled(rows), LEADING_ROWS))

        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{path} is an old or a locked Excel file; save it as .xlsx or CSV")
        if data.startswith(b"PK\x03\x04"):
            book = Workbook(data, path)
            sheet, *others = [name for name in book.sheets if merit(book.rows(name))] or book.sheets[:1]
            self.warnings += [f"only the sheet '{sheet}' is read, not '{other}'" for other in others]
            self._rows = lambda: book.rows(sheet)
            return
        text = decoded(data, path, self.warnings)
        # Excel takes the separator from such a line, and does not show it.
        named = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
        text = text[named.end() :] if named else text
        separators = [named[1]] if named else SEPARATORS
        self.separator = separator = max(separators, key=lambda it: merit(_csv_rows(text, it, None)))
        self._rows = lambda: _csv_rows(text, separator, path)

    def __iter__(self) -> Iterator[Row]:
        return _filled(self._rows())


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    for number, cells in rows:
        if number > MOST_ROWS:
            raise InputError(f"the table has more than the limit of {MOST_ROWS} rows")
        cells = [cell.strip().strip("\ufeff\u200b\x1a") if isinstance(cell, str) else cell for cell in cells]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield number, cells


def _csv_rows(text: str, separator: str, path: PathLike | None) -> Iterator[Row]:
    """Without a path this is a trial, which ends quietly at a fault."""
    number = 0
    try:
        # Strict, since a quote that is never closed would swallow the rows below it.
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=bool(path))
        for number, cells in enumerate(reader, 1):
            yield number, list(cells)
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
            found = _NUMBER.fullmatch(cell) if isinstance(cell, str) else None
            if found and not _AMBIGUOUS.fullmatch(found[1]):
                marks |= {mark for mark in re.findall(r"([.,])\d+$", found[1]) if found[1].count(mark) == 1}
        # Excel separates by semicolons where the comma is the decimal mark.
        marks = marks or {"," if separator == ";" else "."}
        return cls(marks.pop() if len(marks) == 1 else None)

    def plain(self, cell: Cell) -> Cell:
        """A number with a decimal point and no grouping, and still with its unit. Other cells stay."""
        found = _NUMBER.fullmatch(cell) if isinstance(cell, str) else None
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
        return bool(_NUMBER.fullmatch(cell)) and any(character.isdigit() for character in cell)
    return isinstance(cell, int | float)


def heading_unit(heading: Cell) -> tuple[str, str]:
    """ "stroke (cm)" is the stroke in cm."""
    found = re.fullmatch(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]", str(heading), re.DOTALL)
    return (found[1], found[2].strip()) if found else (str(heading), "")


def with_unit(cell: Cell, unit: str) -> Cell:
    bare = is_number(cell) and str(cell)[-1] in "0123456789."
    return f"{cell} {unit}" if bare and unit not in PLAIN_UNITS else cell


def number_pairs(path: PathLike) -> list[list[Cell]]:
    """The rows of a table of two numbers, below any title and header. A heading's unit goes with them."""
    table = Table(path, lambda cells: [is_number(cell) for cell in cells if cell != ""] == [True, True])
    notation = Notation.of((cell for _, cells in table for cell in cells), table.separator)
    units, pairs = ["", ""], list[list[Cell]]()
    for number, row in table:
        cells = [cell for cell in row if cell != ""]
        if not pairs and not any(map(is_number, cells)):
            units = [heading_unit(cell)[1] for cell in cells] if len(cells) == 2 else units
            continue
        try:
            if len(cells) != 2 or not all(map(is_number, cells)):
                raise InputError("it must be two numbers")
            pairs.append(
                [with_unit(notation.plain(cell), unit) for cell, unit in zip(cells, units, strict=True)]
            )
        except InputError as error:
            raise InputError(f"{path}, row {number}: {error}") from None
    return pairs
