"""CSV that a spreadsheet opens right, in any country."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from cadlink.core.arrays import Reals

# Excel splits at semicolons where the decimal mark is a comma. The csv module quotes only its own separator.
_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]')


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    return "".join(",".join(map(_cell, row)) + "\n" for row in rows)


def _cell(value: object) -> str:
    text = "" if value is None else str(value)
    # A spreadsheet would run text that starts like a formula.
    if isinstance(value, str) and text.lstrip().startswith(("=", "+", "-", "@")):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def csv_encoding(pieces: Iterable[str]) -> str:
    """Excel takes a file without the byte-order mark for one in the local code page."""
    return "utf-8" if all(piece.isascii() for piece in pieces) else "utf-8-sig"


def csv_bytes(text: str) -> bytes:
    return text.encode(csv_encoding([text]))


def table_csv(columns: dict[str, Reals]) -> str:
    rows = np.column_stack(list(columns.values())).tolist()
    # Numbers need no quotes, and there may be millions of them.
    return csv_text([list(columns)]) + "".join(",".join(map(repr, row)) + "\n" for row in rows)
