"""The cells of an xlsx file."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from cadlink.core.errors import InputError
from cadlink.core.files import PathLike
from cadlink.inputs.tables.sheet_layout import Merge, SheetLayout

MOST_UNPACKED_MEGABYTES = 512

# A sum over a range of one column, or over a column of an Excel table.
_COLUMN_SUM = re.compile(
    r"=\+?(?:ROUND\()?(?:SUM|SUBTOTAL|AVERAGE|COUNTA?)\((?:\d+, ?)?(?:([A-Z]+)\d+:\1(\d+)|\w*\[[^@#\[\]]+\])\)"
)


@dataclass(frozen=True)
class Unusable:
    """A cell that holds no value of ours, with the reason."""

    reason: str


Cell = str | float | bool | Unusable


class TableRow(NamedTuple):
    """`number` is as a spreadsheet shows it."""

    number: int
    cells: list[Cell]
    # The columns, from 0, that are merged with the one to their left.
    continued: frozenset[int] = frozenset()
    hidden: bool = False
    # Whether all numbers of the row are sums of the rows above.
    sums: bool = False
    # The columns whose cell is merged with the one above.
    inherited: frozenset[int] = frozenset()

    @property
    def own_cells(self) -> list[Cell]:
        """With a cell that is merged across columns in the first of them alone."""
        return ["" if column in self.continued else cell for column, cell in enumerate(self.cells)]


class Workbook:
    def __init__(self, data: bytes, path: PathLike) -> None:
        from openpyxl import load_workbook

        self.path = path
        self._layouts: dict[str, SheetLayout] = {}
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(it.file_size for it in self._archive.infolist()) > MOST_UNPACKED_MEGABYTES * 2**20:
                raise InputError(f"{path} unpacks to more than the limit of {MOST_UNPACKED_MEGABYTES} MB")
            # Only the second view tells an empty cell from a formula that was never calculated.
            self._views = [
                load_workbook(io.BytesIO(data), read_only=True, data_only=it) for it in (True, False)
            ]
            self.sheets = [it.title for it in self._views[0].worksheets if it.sheet_state == "visible"]
        if not self.sheets:
            raise InputError(f"{path} has no visible sheet")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except InputError:
            raise
        except Exception as error:  # A damaged file fails in zipfile, the XML parser or openpyxl.
            raise InputError(
                f"{self.path} is not an xlsx file, or is damaged; save it again as .xlsx or CSV"
            ) from error

    def layout(self, name: str) -> SheetLayout:
        if name not in self._layouts:
            with self._reading():
                self._layouts[name] = SheetLayout(self._archive, name)
        return self._layouts[name]

    def rows(self, name: str) -> Iterator[TableRow]:
        """A merged cell gives its value to all that it covers, but makes no row of an empty one."""
        layout = self.layout(name)
        merges = iter(layout.merges)
        coming, open_merges = next(merges, None), dict[Merge, Cell]()
        for number, cells, sums in self._stored_rows(name):
            open_merges = {merge: value for merge, value in open_merges.items() if merge.bottom >= number}
            while coming and coming.top <= number:
                open_merges[coming] = cells[coming.columns[0]] if coming.columns[0] < len(cells) else ""
                coming = next(merges, None)
            if all(cell == "" for cell in cells):
                continue
            for merge, value in open_merges.items():
                cells += [""] * (merge.columns.stop - len(cells))
                cells[merge.columns.start : merge.columns.stop] = [value] * len(merge.columns)
            continued = frozenset(column for merge in open_merges for column in merge.columns[1:])
            inherited = frozenset(column for it in open_merges if it.top < number for column in it.columns)
            yield TableRow(number, cells, continued, number in layout.hidden_rows, sums, inherited)

    def _stored_rows(self, name: str) -> Iterator[tuple[int, list[Cell], bool]]:
        sheets: list[Any] = [view[name] for view in self._views]
        for sheet in sheets:
            # Some programs declare a size that is too small.
            sheet.reset_dimensions()
        rows = enumerate(zip(sheets[0].iter_rows(), sheets[1].iter_rows(), strict=True), 1)
        while True:
            with self._reading():
                if (row := next(rows, None)) is None:
                    return
                cells = [_cell(*pair) for pair in zip(*row[1], strict=True)]
                sums = _only_sums(row[1][1], row[0])
            yield row[0], cells, sums


def _only_sums(entered: Any, number: int) -> bool:
    if any(cell.data_type == "n" and cell.value is not None for cell in entered):
        return False
    formulas = (str(cell.value).upper().replace("$", "") for cell in entered if cell.data_type == "f")
    return any((found := _COLUMN_SUM.match(it)) and int(found[2] or 0) < number for it in formulas)


def _cell(shown: Any, entered: Any) -> Cell:
    if shown.value is None:
        uncalculated = entered.data_type == "f" and shown.data_type not in ("s", "str")
        return (
            Unusable("its formula has no value yet; open the file in a spreadsheet and save it")
            if uncalculated
            else ""
        )
    if shown.data_type == "e":
        return Unusable(f"it shows the error {shown.value}")
    if isinstance(shown.value, str | int | float):
        return shown.value
    return Unusable(
        f"the spreadsheet has made a date of it ({str(shown.value)[:10]}); enter it again as a number or as text"
    )
