"""Reading and writing files so that a failure has one clear message and leaves earlier files whole."""

import os
import re
import secrets
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cadlink.errors import InputError

PathLike = str | os.PathLike[str]

_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
LONGEST_NAME = 60


def shipped(name: str) -> Path:
    """A folder that a wheel holds inside the package, and a checkout beside it."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


def template(*parts: str) -> Path:
    return shipped("templates").joinpath(*parts)


def safe_name(text: str) -> str:
    """A user's text as one file name that every system takes, and that stays in its folder."""
    name = re.sub(r'[<>:"/\\|?*]', "_", "".join(c if c.isprintable() else "_" for c in text))
    name = name[:LONGEST_NAME].strip(" .") or "_"
    return f"_{name}" if _WINDOWS_DEVICES.match(name) else name


def default_folder(name: str) -> Path:
    return Path("outputs", safe_name(name))


def checked_suffix(path: PathLike, known: Collection[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        *others, last = known
        raise InputError(f"cannot write {path}: the name must end in {', '.join(others)} or {last}")
    return suffix


def read_bytes(path: PathLike, most_megabytes: int) -> bytes:
    limit = most_megabytes * 2**20
    try:
        if Path(path).is_dir():
            raise InputError(f"cannot read {path}: it is a folder")
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limit
            data = b"" if too_large else file.read(limit + 1)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {_reason(error)}") from error
    if too_large or len(data) > limit:
        raise InputError(f"cannot read {path}: it is larger than the limit of {most_megabytes} MB")
    return data


def _reason(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return "there is no such file"
    if isinstance(error, FileExistsError | NotADirectoryError):
        return "a file stands where a folder is needed"
    text = str(getattr(error, "strerror", None) or error)
    advice = " (is it read-only, or open in another program?)" if isinstance(error, PermissionError) else ""
    return text[:1].lower() + text[1:] + advice


@contextmanager
def writing_errors(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {_reason(error)}") from error


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Gives a temporary path, which takes the place of `path` only if the block succeeds."""
    with writing_errors(path):
        # Through a link, so that the link stays.
        final = Path(os.path.realpath(path))
        if final.exists() and not final.is_file():
            raise InputError(f"cannot write {path}: it is {'a folder' if final.is_dir() else 'not a file'}")
        final.parent.mkdir(parents=True, exist_ok=True)
        draft = final.with_name(f".cadlink-{secrets.token_hex(6)}.tmp")
        try:
            draft.touch()
            yield draft
            draft.replace(final)
        finally:
            with suppress(OSError):
                draft.unlink(missing_ok=True)


def write_file(path: PathLike, content: str | bytes) -> None:
    """Text is UTF-8 with its line ends as given, so that files are the same on every system."""
    with replacing(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
