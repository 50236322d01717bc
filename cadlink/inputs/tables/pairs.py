"""Tables of two numbers in a row: the points of a path, and a load over the output."""

import itertools
import re
from collections.abc import Iterable, Iterator

from cadlink.core.errors import InputError, about
from cadlink.core.files import PathLike
from cadlink.inputs.tables.rows import LeftOut, column_unit, heading_unit, is_unit
from cadlink.inputs.tables.table import Notation, Table, is_number, with_unit
from cadlink.inputs.tables.workbook import Cell, TableRow, Unusable
from cadlink.inputs.text import key_name

# Over a load table these are travel, time, torque and moment, and no units.
_SYMBOLS = ("s", "S", "t", "T", "M")
_LOAD_WORDS = {"f", "force", "load", "torque", "moment", "kraft", "last", "drehmoment"}


def number_pairs(path: PathLike, warnings: list[str]) -> list[list[Cell]]:
    """The rows below any title and header, with their units. x comes before y, and the output before its load."""
    table = Table(path, lambda cells: [is_number(cell) for cell in cells if cell != ""] == [True, True])
    first = next((row for row in table if _starts_the_pairs(row)), None)
    if first is None:
        raise InputError(f"{path} has no rows of two numbers")
    table.warn_of_hidden_columns(first)

    def rows(left_out: LeftOut) -> Iterator[TableRow]:
        below = (row for row in table if row.number >= first.number)
        return left_out.data(below, lambda _: False, lambda row: row.cells)

    notation = Notation.of((cell for row in rows(LeftOut()) for cell in row.cells), table.separator)
    above = itertools.takewhile(lambda row: row.number < first.number, table)
    headings, units = _header(above, first, path)
    pairs, left_out = list[list[Cell]](), LeftOut()
    for row in rows(left_out):
        cells = [row.cells[column] for column in _pair_columns(row)]
        with about(f"{path}, row {row.number}"):
            if len(cells) != 2 or not all(map(is_number, cells)):
                reasons = (cell.reason for cell in cells if isinstance(cell, Unusable))
                raise InputError(
                    next(reasons, f"it must be two numbers, not {' | '.join(map(str, cells)):.80}")
                )
            pairs.append(
                [with_unit(notation.plain(cell), unit) for cell, unit in zip(cells, units, strict=True)]
            )
    if _are_swapped(headings):
        pairs = [pair[::-1] for pair in pairs]
        table.warnings.append(
            f"the columns are read by their headings: '{headings[1]}', then '{headings[0]}'"
        )
    warnings += [
        it if it.startswith(str(path)) else f"{path}: {it}" for it in table.warnings + left_out.warnings
    ]
    return pairs


def _starts_the_pairs(row: TableRow) -> bool:
    cells = [cell for cell in row.own_cells if cell != ""]
    # One cell across the table is a title, even if it is a year.
    if row.continued and len(cells) == 1 and cells != [0]:
        return False
    return any(map(is_number, cells)) or (len(cells) == 2 and all(isinstance(it, Unusable) for it in cells))


def _pair_columns(row: TableRow) -> list[int]:
    """Where a row has just two cells, one that is merged over both is both."""
    filled = [column for column, cell in enumerate(row.cells) if cell != ""]
    return filled if len(filled) == 2 else [column for column in filled if column not in row.continued]


def _are_swapped(headings: list[Cell]) -> bool:
    left, right = (set(re.findall("[a-z]+", key_name(heading_unit(it)[0]))) for it in headings)
    axes = {"x", "y"}
    if (left & axes, right & axes) == ({"y"}, {"x"}):
        return True
    # "Load position" is no load, so the word must stand alone.
    return len(left) == 1 and left <= _LOAD_WORDS and not right & _LOAD_WORDS


def _header(above: Iterable[TableRow], first: TableRow, path: PathLike) -> tuple[list[Cell], list[str]]:
    """The two headings, and the two units."""
    headings: list[Cell] = ["", ""]
    units = ["", ""]
    columns = _pair_columns(first)
    for row in above:
        cells = [cell for cell in row.own_cells if cell != ""]
        if len(cells) != 2 and len(columns) == 2:
            cells = [row.cells[column] if column < len(row.cells) else "" for column in columns]
        if len(cells) != 2:
            continue
        if any(is_unit(cell) and cell not in _SYMBOLS for cell in cells):
            if headings == ["", ""]:
                cells = [
                    cell if is_unit(cell) and cell not in _SYMBOLS else heading_unit(cell)[1]
                    for cell in cells
                ]
            with about(f"{path}, row {row.number}"):
                units = [column_unit(*pair) for pair in zip(headings, cells, strict=True)]
        elif "" not in cells and cells[0] != cells[1]:
            # Of two rows of headings, either may have the unit.
            headings = [
                new if heading_unit(new)[1] or not _has_unit(old) else old
                for old, new in zip(headings, cells, strict=True)
            ]
            units = [heading_unit(cell)[1] for cell in headings]
    return headings, units


def _has_unit(heading: Cell) -> bool:
    return is_unit(heading_unit(heading)[1])
