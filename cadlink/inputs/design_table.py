"""A spreadsheet with a design in each row, as the keys that each row sets."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from cadlink.errors import InputError, suggestion
from cadlink.files import PathLike
from cadlink.inputs import schema
from cadlink.inputs.tables import LEADING_ROWS, Notation, Table, heading_unit, with_unit
from cadlink.inputs.text import key_name
from cadlink.inputs.toml_text import literal
from cadlink.inputs.workbook import Cell, Unusable
from cadlink.solver.methods import METHODS

# Headings of columns that are only carried into the summary.
NOTE = re.compile(r"#.*|(note|comment|remark|description)s?|id|no\.?", re.DOTALL)
# Keys whose values are never numbers, whatever they look like.
TEXT = re.compile(r"(.*\.)?(name|dxf|outline|layers)|sheet\..*")


@cache
def _bare_keys() -> dict[str, str]:
    """The dotted key of each heading that needs no dot. Of two tables with the same key, the first has it."""
    found = {"name": "name", "units": "units", "type": "mechanism.type"}
    for method in METHODS.values():
        found |= {key: f"mechanism.{key}" for key in schema.parameters(method)}
    for name in ("links", "placement", "space", "drive", "loads", "parts"):
        found = {key: f"{name}.{key}" for key in schema.TABLES[name].model_fields if key != "each"} | found
    return found


def _key(heading: Cell) -> str | None:
    text = heading_unit(heading)[0]
    table, dot, rest = text.partition(".")
    if dot and key_name(table) in (*schema.TABLES, "mechanism"):
        *names, last = (part.strip() for part in rest.split("."))
        return ".".join([key_name(table), *names, last if names[-1:] == ["joints"] else key_name(last)])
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
        self._header, self._headings = max(leading, key=lambda row: score(row[1]), default=(0, []))
        if not score(self._headings):
            raise InputError(
                f"{path} has no row of headings that are spec keys, such as type, stroke and time_ratio"
            )
        self._keys = [_key(heading) for heading in self._headings]
        for key in self._keys:
            if key and self._keys.count(key) > 1:
                raise InputError(f"{path}, row {self._header}: two columns give {key}")
        unknown = [
            it
            for it, key in zip(self._headings, self._keys, strict=True)
            if not key and it != "" and not NOTE.fullmatch(str(it).lower())
        ]
        if unknown:
            raise InputError(
                f"{path}, row {self._header}: not a spec key: {', '.join(map(_with_guess, unknown))}. "
                f"To keep a column as a note, start its heading with #"
            )
        self.count = sum(1 for _ in self._rows())
        if not self.count:
            raise InputError(f"{path} has no rows below its headings")
        pairs = (pair for _, cells in self._rows() for pair in zip(self._keys, cells, strict=False))
        self._notation = Notation.of(
            (cell for key, cell in pairs if key and not TEXT.fullmatch(key)), self._table.separator
        )

    def _rows(self) -> Iterator[tuple[int, list[Cell]]]:
        return (row for row in self._table if row[0] > self._header and row[1] != self._headings)

    def __iter__(self) -> Iterator[DesignRow]:
        return itertools.starmap(self._read, self._rows())

    def _read(self, number: int, cells: list[Cell]) -> DesignRow:
        keys, notes, faults = {}, {}, list[str]()
        for heading, key, cell in itertools.zip_longest(self._headings, self._keys, cells, fillvalue=""):
            if cell in ("", "-", "–", "—"):
                continue
            if heading == "":
                comma = "; write a decimal comma as a point" * (self._table.separator == ",")
                faults.insert(0, f"it has a cell under no heading{comma}")
            elif not key:
                notes[str(heading)] = "" if isinstance(cell, Unusable) else cell
            else:
                try:
                    keys[key] = self._value(key, heading_unit(heading)[1], cell)
                except InputError as error:
                    faults.append(f"{heading}: {error}")
        if not keys and not faults:
            faults.append("it has only a note")
        return DesignRow(number, keys, notes, "".join(faults[:1]))

    def _value(self, key: str, unit: str, cell: Cell) -> Any:
        if isinstance(cell, Unusable):
            raise InputError(cell.reason)
        if TEXT.fullmatch(key) and not (key.endswith("layers") and str(cell).startswith("[")):
            return str(cell)
        if isinstance(cell, bool) or str(cell).lower() in ("true", "false"):
            return str(cell).lower() == "true"
        if str(cell).startswith("[") and isinstance(items := literal(str(cell)), list):
            return _with_units(items, unit)
        cell = with_unit(self._notation.plain(cell), unit)
        return value if isinstance(value := literal(str(cell)), int | float) else cell


def _with_units(item: Any, unit: str) -> Any:
    return [_with_units(it, unit) for it in item] if isinstance(item, list) else with_unit(item, unit)
