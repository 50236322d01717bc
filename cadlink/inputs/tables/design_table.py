"""A spreadsheet with a design in each row, as the keys that each row sets."""

import itertools
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from cadlink.core.errors import InputError, about, suggestion
from cadlink.core.files import PathLike
from cadlink.core.keys import keys_of
from cadlink.inputs.specs import schema
from cadlink.inputs.specs.toml_text import list_literal, literal
from cadlink.inputs.tables.rows import (
    DASHES,
    PLAIN_UNITS,
    LeftOut,
    column_unit,
    heading_unit,
    is_total_label,
    is_unit,
    unit_in,
)
from cadlink.inputs.tables.table import LEADING_ROWS, Notation, Table, is_number, with_unit
from cadlink.inputs.tables.workbook import Cell, TableRow, Unusable
from cadlink.inputs.text import half_width, key_name
from cadlink.mechanisms.record import TYPES

# Headings of columns that are only carried into the summary.
NOTE = re.compile(r"#.*|(note|comment|remark|description)s?|id|no\.?", re.DOTALL)
# Keys whose values are never numbers, whatever they look like.
TEXT = re.compile(r"(.*\.)?(name|dxf|outline|layers)|sheet\..*")


@cache
def _bare_keys() -> dict[str, str]:
    """The dotted key of each heading that needs no dot. Of two tables with the same key, the first has it."""
    found = {"name": "name", "units": "units", "type": "mechanism.type"}
    for record in TYPES.values():
        found |= {key: f"mechanism.{key}" for key in record.keys}
    for name in ("links", "placement", "space", "drive", "loads", "parts"):
        found = {key: f"{name}.{key}" for key in keys_of(schema.TABLES[name]) if key != "each"} | found
    return found


def _key(heading: Cell) -> str | None:
    text = heading_unit(heading)[0]
    table, dot, rest = text.replace("．", ".").partition(".")
    if dot and key_name(table) in (*schema.TABLES, *schema.LISTS, "joints", "mechanism"):
        *names, last = (part.strip() for part in rest.split("."))
        # Below a key of [mechanism] come the user's own names.
        own = names and key_name(table) == "mechanism"
        return ".".join([key_name(table), *names, last if own else key_name(last)])
    return _bare_keys().get(key_name(text))


def _with_guess(heading: Cell) -> str:
    guesses = (suggestion(key_name(part), _bare_keys()) for part in heading_unit(heading))
    return f"'{heading}'" + next((f" ({it})" for it in guesses if it.endswith("?")), "")


@dataclass(frozen=True)
class DesignRow:
    """`number` is as a spreadsheet shows it. With a `fault`, the keys are incomplete."""

    number: int
    keys: dict[str, Any] = field(default_factory=dict)
    notes: dict[str, Any] = field(default_factory=dict)
    fault: str = ""


class DesignTable:
    def __init__(self, path: PathLike) -> None:
        def score(cells: Sequence[Cell]) -> int:
            return sum(_key(cell) is not None for cell in cells)

        self._table = Table(path, score)
        self.warnings = self._table.warnings
        leading = list(itertools.islice(self._table, LEADING_ROWS))

        def merit(row: TableRow) -> tuple[int, bool, int, int]:
            # A title or a heading over a group of columns may be a key too, but has fewer cells of its own.
            return score(row.own_cells), not row.hidden, len(set(row.cells) - {""}), -len(row.continued)

        header = max(leading, key=merit, default=TableRow(0, []))
        self._header, self._headings, self._continued = header.number, header.cells, header.continued
        if not score(self._headings):
            raise InputError(
                f"{path} has no row of headings that are spec keys, such as type, stroke and time_ratio"
            )
        self._path = path
        self._keys = [_key(heading) for heading in self._headings]
        own_keys = [_key(heading) for heading in header.own_cells]
        for key in own_keys:
            if key and own_keys.count(key) > 1:
                raise InputError(f"{path}, row {self._header}: two columns give {key}")
        unknown = [
            it
            for it, key in zip(header.own_cells, own_keys, strict=True)
            if not key and it != "" and not NOTE.fullmatch(half_width(str(it)).lower())
        ]
        if unknown:
            raise InputError(
                f"{path}, row {self._header}: not a spec key: {', '.join(map(_with_guess, unknown))}. "
                f"To keep a column as a note, start its heading with #"
            )
        left_out = LeftOut()
        self.count = sum(1 for _ in self._rows(left_out))
        if not self.count:
            raise InputError("; ".join([f"{path} has no rows below its headings", *left_out.warnings]))
        self._table.warn_of_hidden_columns(header)
        self.warnings += left_out.warnings
        pairs = (
            pair for row, _ in self._rows(LeftOut()) for pair in zip(self._keys, row.cells, strict=False)
        )
        self._notation = Notation.of(
            (cell for key, cell in pairs if key and not TEXT.fullmatch(key)), self._table.separator
        )

    def _rows(self, left_out: LeftOut) -> Iterator[tuple[TableRow, list[str]]]:
        """The designs, each with the units of the columns."""
        units = [heading_unit(heading)[1] for heading in self._headings]
        # Each row of units, by its number, holds for the rows below it.
        changes: deque[tuple[int, list[str]]] = deque()

        def below_the_headings() -> Iterator[TableRow]:
            for row in self._table:
                if row.number <= self._header or row.cells == self._headings:
                    continue
                if self._is_units(row):
                    changes.append((row.number, self._units(row)))
                elif self._is_subheading(row):
                    left_out.add(row, "a text across the table")
                else:
                    yield row

        for row in left_out.data(below_the_headings(), self._is_design, self._labels):
            while changes and changes[0][0] < row.number:
                units = changes.popleft()[1]
            yield row, units

    def _entered(self, row: TableRow) -> list[tuple[str | None, Cell]]:
        """Each filled cell with its key, but for those that are merged into the row from above."""
        pairs = enumerate(zip(self._keys, row.cells, strict=False))
        return [(key, cell) for column, (key, cell) in pairs if cell != "" and column not in row.inherited]

    def _labels(self, row: TableRow) -> list[Cell]:
        """The cells that may call a row a total. A note behind the first value, such as "average", may not."""
        cells = self._entered(row)
        leading = [cell for _, cell in itertools.takewhile(lambda it: not it[0], cells)]
        values = [cell for key, cell in cells if key and (key == "name" or not TEXT.fullmatch(key))]
        return [next(cell for cell in row.cells if cell != ""), *leading, *values]

    @staticmethod
    def _has_type(cells: Iterable[tuple[str | None, Cell]]) -> bool:
        types = (cell for key, cell in cells if key == "mechanism.type")
        return any(key_name(str(cell)).replace("_", "-") in TYPES for cell in types)

    def _is_design(self, row: TableRow) -> bool:
        """It has a type of its own, or else a name, and only a note calls it a total."""
        name = dict(self._entered(row)).get("name", "")
        named = isinstance(name, str) and name not in DASHES and not is_total_label(name)
        return self._has_type(self._entered(row)) or (named and not row.sums)

    def _is_units(self, row: TableRow) -> bool:
        cells = [
            cell
            for heading, key, cell in zip(self._headings, self._keys, row.cells, strict=False)
            if key and cell != heading and not TEXT.fullmatch(key) and not key.endswith("units")
        ]
        if any(not isinstance(it, str) or (is_number(it) and unit_in(it) not in PLAIN_UNITS) for it in cells):
            return False
        only_dashes = all(unit_in(cell) in DASHES for cell in row.cells)
        typed = self._has_type(zip(self._keys, row.cells, strict=False))
        return only_dashes or (any(map(is_unit, cells)) and not typed)

    def _units(self, row: TableRow) -> list[str]:
        columns = zip(
            self._headings, self._keys, itertools.chain(row.cells, itertools.repeat("")), strict=False
        )
        with about(f"{self._path}, row {row.number}"):
            return [column_unit(heading, cell) if key else "" for heading, key, cell in columns]

    def _is_subheading(self, row: TableRow) -> bool:
        if not row.continued:
            return False
        cells = [cell for cell in row.own_cells if cell != ""]
        covered = {key for key, cell in zip(self._keys, row.cells, strict=False) if key and cell != ""}
        return (
            len(cells) == 1 and len(covered) > 1 and not is_number(cells[0]) and not is_total_label(cells[0])
        )

    def __iter__(self) -> Iterator[DesignRow]:
        return itertools.starmap(self._read, self._rows(LeftOut()))

    def _read(self, row: TableRow, units: list[str]) -> DesignRow:
        keys, notes, faults = dict[str, Any](), dict[str, Any](), list[str]()
        columns = itertools.zip_longest(self._headings, self._keys, row.cells, fillvalue="")
        for column, (heading, key, cell) in enumerate(columns):
            if cell in DASHES or (column in row.continued and (heading == "" or column in self._continued)):
                continue
            if heading == "":
                comma = "; write a decimal comma as a point" if self._table.separator == "," else ""
                faults.insert(0, f"it has a cell under no heading{comma}")
            elif not key:
                note = "" if isinstance(cell, Unusable) else cell
                notes[str(heading)] = f"{notes[str(heading)]} {note}" if str(heading) in notes else note
            else:
                try:
                    value = self._value(key, units[column], cell)
                    if keys.setdefault(key, value) is not value and keys[key] != value:
                        raise InputError("the heading is merged over two values; give each a heading")
                except InputError as error:
                    faults.append(f"{heading}: {error}")
        if not keys and not faults:
            faults.append("it has only a note")
        return DesignRow(row.number, keys, notes, "".join(faults[:1]))

    def _value(self, key: str, unit: str, cell: Cell) -> Any:
        if isinstance(cell, Unusable):
            raise InputError(cell.reason)
        if TEXT.fullmatch(key) and not (key.endswith("layers") and str(cell).startswith("[")):
            return str(cell)
        if isinstance(cell, bool) or str(cell).lower() in ("true", "false"):
            return str(cell).lower() == "true"
        if (items := list_literal(str(cell))) is not None:
            return _with_units(items, unit)
        cell = with_unit(self._notation.plain(cell), unit)
        return value if isinstance(value := literal(str(cell)), int | float) else cell


def _with_units(item: Any, unit: str) -> Any:
    return [_with_units(it, unit) for it in item] if isinstance(item, list) else with_unit(item, unit)
