"""Reading and writing files so that a failure has one clear message and leaves earlier files whole."""

import errno
import itertools
import os
import re
import secrets
import shutil
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cadlink.core.errors import InputError

PathLike = str | os.PathLike[str]

WINDOWS = os.name == "nt"
_WINDOWS_DEVICES = re.compile(
    r"(con|prn|aux|nul|(com|lpt)[0-9¹²³]|conin\$|conout\$|clock\$) *([.:]|$)", re.IGNORECASE
)
LONGEST_NAME = 60
# Windows' limit counts a closing zero, and a folder must leave room for a name of 12 characters.
PATH_LIMIT = 260
FOLDER_LIMIT = PATH_LIMIT - 12
# In seconds, 2 in all. A virus scanner or a sync client holds a new file for a moment.
PAUSES = (0.02, 0.04, 0.08, 0.16, 0.3, 0.6, 0.8)


class KeptElsewhereError(InputError):
    """Finished work could not take its place, and is at `kept`."""

    def __init__(self, message: str, kept: Path = Path()) -> None:
        super().__init__(message)
        self.kept = kept


def shipped(name: str) -> Path:
    """A folder that a wheel holds inside the package, and a checkout beside it."""
    package = Path(__file__).parents[1]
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


def _is_held(error: Exception) -> bool:
    """Windows says this of a file that another program has open, and so do its network shares."""
    return isinstance(error, PermissionError) or getattr(error, "errno", None) == errno.EBUSY


def _excess_length(error: Exception) -> int | None:
    """The length of a path that is too long for Windows, which mostly reports one as not found."""
    if not (WINDOWS and isinstance(error, OSError)):
        return None
    if error.errno not in (errno.ENOENT, errno.EINVAL, errno.ENAMETOOLONG):
        return None
    names = [it for it in (error.filename, error.filename2) if isinstance(it, str | os.PathLike)]
    length = max((len(str(Path(name).absolute())) for name in names), default=0)
    # ERROR_FILENAME_EXCED_RANGE, which a new folder gets.
    limit = FOLDER_LIMIT if getattr(error, "winerror", None) == 206 else PATH_LIMIT
    return length if length >= limit else None


def _reason(error: Exception) -> str:
    if length := _excess_length(error):
        return (
            f"it needs a path of {length} characters, and Windows' limit is {PATH_LIMIT} "
            f"({FOLDER_LIMIT} for a folder); use a shorter path, or turn on long paths in Windows"
        )
    if isinstance(error, FileNotFoundError):
        return "there is no such file"
    if isinstance(error, FileExistsError | NotADirectoryError):
        return "a file stands where a folder is needed"
    text = str(getattr(error, "strerror", None) or error)
    advice = " (is it read-only, or open in another program?)" if _is_held(error) else ""
    return text[:1].lower() + text[1:] + advice


@contextmanager
def writing_errors(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {_reason(error)}") from error


def patiently(action: Callable[[], object]) -> None:
    """Tries again while another program holds the file."""
    for pause in PAUSES:
        try:
            action()
            return
        except OSError as error:
            if not _is_held(error):
                raise
        time.sleep(pause)
    action()


def move(source: Path, target: Path) -> None:
    patiently(lambda: source.replace(target))


def free_name(path: Path, tag: str = "") -> Path:
    """The first of name`tag`.ext, name`tag`-2.ext and so on that does not exist."""
    numbers = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    names = (path.with_stem(f"{path.stem}{tag}{number}") for number in numbers)
    return next(name for name in names if not os.path.lexists(name))


def new_draft(folder: Path, pattern: str, make: Callable[[Path], object]) -> Path:
    """Its name is short, to stay within the limit of a path. `make` must refuse one that exists."""
    while True:
        draft = folder / pattern.format(secrets.token_hex(2))
        with suppress(FileExistsError):
            make(draft)
            return draft


def check_name(path: PathLike) -> None:
    """Windows would send the data to a device, or make a file that other programs cannot open."""
    if WINDOWS:
        for part in Path(path).parts:
            if device := _WINDOWS_DEVICES.match(part):
                raise InputError(
                    f"cannot write {path}: Windows reserves the name {device[1].upper()} for a device; "
                    "choose another"
                )


def _check_kind(path: PathLike) -> None:
    check_name(path)
    file = Path(path)
    if file.exists() and not file.is_file():
        raise InputError(f"cannot write {path}: it is {'a folder' if file.is_dir() else 'not a file'}")


def check_replaceable(path: PathLike) -> None:
    """For before the work: refuses a file that another program holds, and changes nothing."""
    with writing_errors(path):
        _check_kind(path)
        file = Path(os.path.realpath(path))
        if file.exists():
            if WINDOWS and not os.access(file, os.W_OK):
                raise InputError(f"cannot write {path}: it is read-only")
            # A rename to the same name needs the same access as a real one.
            patiently(lambda: file.rename(file))


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Gives a temporary path, which takes the place of `path` only if the block succeeds.

    If that place cannot be taken, the finished file is kept beside it, and the error says where.
    """
    with writing_errors(path):
        _check_kind(path)
        # Through a link, so that the link stays.
        final = Path(os.path.realpath(path))
        final.parent.mkdir(parents=True, exist_ok=True)
        draft = new_draft(final.parent, ".~{}.tmp", lambda it: it.touch(exist_ok=False))
        try:
            yield draft
            try:
                move(draft, final)
            except OSError as error:
                kept = free_name(Path(path), "-new")
                if not keep(draft, kept):
                    raise
                raise KeptElsewhereError(
                    f"cannot write {path}: {_reason(error)}; the new file is kept as {kept}", kept
                ) from error
        finally:
            with suppress(OSError):
                patiently(lambda: draft.unlink(missing_ok=True))


def keep(draft: Path, place: Path) -> bool:
    """Gives a finished file or folder a visible name, and tells whether that worked."""
    with suppress(OSError):
        move(draft, place)
        return True
    # A draft that is itself held can still be read.
    with suppress(OSError):
        if draft.is_dir():
            shutil.copytree(draft, place)
        else:
            shutil.copyfile(draft, place)
        return True
    return False


@contextmanager
def in_place(path: PathLike) -> Iterator[Path]:
    """Instead of `replacing`, within a folder that is itself a draft."""
    with writing_errors(path):
        file = Path(path)
        file.parent.mkdir(exist_ok=True)
        file.touch()
        yield file


def write_file(path: PathLike, content: str | bytes) -> None:
    """Text is UTF-8 with its line ends as given, so that files are the same on every system."""
    with replacing(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
