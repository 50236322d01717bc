"""The rows of a table that are not its data: units, totals and hidden rows."""

import re
from collections.abc import Callable, Iterable, Iterator

from cadlink.core.errors import InputError
from cadlink.inputs.tables.sheet_layout import Runs
from cadlink.inputs.tables.workbook import Cell, TableRow
from cadlink.inputs.text import half_width, unit_name, unit_symbol

DASHES = ("", "-", "–", "—", "―", "－", "ー")
# Units in a heading that change no number.
PLAIN_UNITS = (*DASHES, "1", "/", "1/min", "min-1", "min⁻¹", "U/min", "r/min")
MOST_RUNS_NAMED = 12

# Some of these are no units of ours. They mark the row all the same, so that its numbers are refused.
_UNIT = re.compile(
    r"[°º%]|deg(rees?)?|rad|rpm|[1ur]/min|min(-1|⁻¹)|m?s|sec|k?g|k?g/c?m[3³]|kg[ ·*.]?m[2²]|[mk]?n([ ·*.-]?m+)?"
    r"|dan|kgf|lbf?|t|ft|feet|yd|[dkuµμ]m",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(totals?|sum)|average|avg|mean|(gesamt|zwischen)?(summe|ergebnis)|(ins)?gesamt"
    r"|mittelwert|durchschnitt|somme|sous-total|total général|moyenne|totale|totaal|suma|soma|somma|summa"
    r"|promedio|razem|średnia|celkem|součet|toplam|(общий )?итого?|всего|сумма|среднее|разом"
    r"|[合总總総小共][计計]|总和|汇总|集計|平均[值値]?|[합총소]계|평균"
)


def heading_unit(heading: Cell) -> tuple[str, str]:
    """ "stroke (cm)" is the stroke in cm."""
    text = str(heading)
    found = re.fullmatch(r"(.*?)[(\[（［【〔]([^()\[\]（［【〔]*)[)\]）］】〕]", text, re.DOTALL)
    return (found[1].rstrip(), unit_symbol(found[2])) if found else (text, "")


def unit_in(cell: Cell) -> str:
    """The cell of a row of units, without its brackets."""
    before, unit = heading_unit(cell)
    return unit_symbol(str(cell)) if before else unit


def is_unit(cell: Cell) -> bool:
    unit = unit_in(cell)
    bracketed = not heading_unit(cell)[0] and unit.isalpha()
    return bracketed or bool(unit_name(unit) or _UNIT.fullmatch(unit))


def column_unit(heading: Cell, below: Cell) -> str:
    """The unit of a column, from its heading and from its cell in the row of units."""
    first, second = heading_unit(heading)[1], "" if below == heading else unit_in(below)
    if first in PLAIN_UNITS or second in PLAIN_UNITS:
        return first if second in PLAIN_UNITS else second
    if len({unit_name(it) or re.sub(r"º|deg\w*", "°", it.lower()) for it in (first, second)}) > 1:
        raise InputError(f"'{heading}' has the unit {second} below it; give one of the two")
    return first


def is_total_label(cell: Cell) -> bool:
    text = half_width(heading_unit(cell)[0]).strip(" :.")
    # Two characters are often spaced out to fill their cell.
    word = text.replace(" ", "") if len(text.split()) == 2 and len(text) < 6 else text
    return word in ("Σ", "∑") or bool(_TOTAL.fullmatch(word.lower()))


class LeftOut:
    """Takes hidden rows and totals out of one pass over a table, and says which they were."""

    def __init__(self) -> None:
        self._rows: dict[str, Runs] = {}

    def add(self, row: TableRow, reason: str) -> None:
        self._rows.setdefault(reason, Runs()).add(row.number)

    def data(
        self,
        rows: Iterable[TableRow],
        is_design: Callable[[TableRow], bool],
        labels: Callable[[TableRow], list[Cell]],
    ) -> Iterator[TableRow]:
        """A row that `is_design` is no total, whatever its `labels` and its formulas."""
        # Sums without a label are totals only if no data follows them.
        sums: list[TableRow] = []
        for row in rows:
            labelled = any(map(is_total_label, labels(row)))
            if row.hidden:
                self.add(row, "hidden")
            elif not (labelled or row.sums) or is_design(row):
                yield from sums
                sums.clear()
                yield row
            elif labelled:
                self.add(row, "a total")
            else:
                sums.append(row)
        for row in sums:
            self.add(row, "a total")

    @property
    def warnings(self) -> list[str]:
        return [_warning(rows.runs, reason) for reason, rows in self._rows.items()]


def _warning(runs: list[range], reason: str) -> str:
    runs = sorted(runs, key=lambda run: run.start)
    named = ", ".join(f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in runs[:MOST_RUNS_NAMED])
    if more := sum(map(len, runs[MOST_RUNS_NAMED:])):
        named += f" and {more} more"
    if sum(map(len, runs)) == 1:
        return f"row {named} is left out, since it is {reason}"
    return f"rows {named} are left out, since each is {reason}"
