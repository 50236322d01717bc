"""The encoding of what the commands print."""

import codecs
import io
import os
import stat
import sys
import unicodedata
from contextlib import suppress
from typing import TextIO

READABLY = "cadlink-readably"
STAND_INS = {
    "×": "x",
    "°": " deg",
    "²": "^2",
    "³": "^3",
    "·": "*",
    "±": "+/-",
    "Ø": "dia ",
    "≤": "<=",
    "≥": ">=",
    "−": "-",
    "–": "-",
    "ß": "ss",
}


def _stand_in(character: str) -> str:
    """A sign in words, a letter without its accent, or else the character's number."""
    if character in STAND_INS:
        return STAND_INS[character]
    bare = "".join(it for it in unicodedata.normalize("NFKD", character) if not unicodedata.combining(it))
    return bare if bare.isascii() else character.encode("ascii", "backslashreplace").decode()


def _readably(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_stand_in, error.object[error.start : error.end])), error.end


def _console_code_page() -> int:
    """What cmd and PowerShell decode a pipe with. 0 where there is no such console."""
    if sys.platform == "win32":
        import ctypes

        return int(ctypes.windll.kernel32.GetConsoleOutputCP())
    return 0


def _is_file(stream: TextIO) -> bool:
    with suppress(OSError, ValueError):
        return stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
    return False


def _asked() -> tuple[str, str]:
    """The encoding and the error handler of PYTHONIOENCODING. Either may be empty."""
    encoding, _, errors = os.environ.get("PYTHONIOENCODING", "").partition(":")
    return encoding, errors


def _encoding(stream: TextIO) -> str | None:
    """None keeps Python's own."""
    if stream.isatty():
        return None
    if asked := _asked()[0]:
        return asked
    # A file outlives the console, and must lose no letter.
    if not _is_file(stream) and os.environ.get("PYTHONUTF8") != "1" and (page := _console_code_page()):
        with suppress(LookupError):
            return codecs.lookup(f"cp{page}").name
    return "utf-8"


def set_up() -> None:
    codecs.register_error(READABLY, _readably)
    # A message must get out, whatever handler is asked for.
    for stream, errors in ((sys.stdout, _asked()[1] or READABLY), (sys.stderr, READABLY)):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=_encoding(stream), errors=errors)


def print_csv(text: str) -> None:
    """Sent to a new file, it gets the bytes of a CSV file of `build`."""
    from cadlink.export.csv_file import csv_bytes

    sys.stdout.flush()
    if _is_file(sys.stdout) and not _asked()[0] and not os.fstat(sys.stdout.fileno()).st_size:
        sys.stdout.buffer.write(csv_bytes(text))
    else:
        sys.stdout.write(text)
