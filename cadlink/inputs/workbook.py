"""The cells of an xlsx file."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from cadlink.errors import InputError
from cadlink.files import PathLike

MOST_UNPACKED_MEGABYTES = 512


@dataclass(frozen=True)
class Unusable:
    """A cell that holds no value of ours, with the reason."""

    reason: str


Cell = str | float | bool | Unusable
Row = tuple[int, list[Cell]]


class Workbook:
    def __init__(self, data: bytes, path: PathLike) -> None:
        from openpyxl import load_workbook

        self.path = path
        with self._reading():
            if (
                sum(it.file_size for it in zipfile.ZipFile(io.BytesIO(data)).infolist())
                > MOST_UNPACKED_MEGABYTES * 2**20
            ):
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

    def rows(self, name: str) -> Iterator[Row]:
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
            yield row[0], cells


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
