"""Replaces the files of a folder as a set, and clears away only those that an earlier run wrote."""

import hashlib
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cadlink.errors import InputError
from cadlink.files import writing_errors

# A line for each file written: its SHA-256 and its name.
LEDGER = ".cadlink-files"
DRAFT_PREFIX = ".cadlink-draft-"
# In seconds. A draft folder this old was left by a run that was killed.
ABANDONED = 3600


@contextmanager
def replacing_files(folder: Path) -> Iterator[Path]:
    """Gives an empty folder. If the block succeeds, its files move into `folder`."""
    with writing_errors(folder):
        missing = [it for it in (folder, *folder.parents) if not it.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        for old in folder.glob(f"{DRAFT_PREFIX}*"):
            if time.time() - old.stat().st_mtime > ABANDONED:
                shutil.rmtree(old, ignore_errors=True)
        drafts = Path(tempfile.mkdtemp(prefix=DRAFT_PREFIX, dir=folder))
    # A folder of its own, since files moved out of a private one would stay private on Windows.
    fresh = drafts.with_name(drafts.name + "-new")
    try:
        with writing_errors(folder):
            fresh.mkdir()
        try:
            yield fresh
        except InputError as error:
            raise InputError(str(error).replace(str(fresh), str(folder))) from error
        with writing_errors(folder):
            _publish(fresh, folder, drafts)
    finally:
        for draft in (drafts, fresh):
            shutil.rmtree(draft, ignore_errors=True)
        for made in missing:
            with suppress(OSError):
                made.rmdir()


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _publish(fresh: Path, folder: Path, attic: Path) -> None:
    names = sorted(path.relative_to(fresh).as_posix() for path in fresh.rglob("*") if path.is_file())
    ledger = "".join(f"{_digest(fresh / name)}  {name}\n" for name in names)
    (fresh / LEDGER).write_bytes(ledger.encode())
    stale = [name for name in _unchanged(folder) if name not in names]
    undo: list[tuple[Path, Path]] = []
    try:
        # All old files step aside first: on Windows, one that is open in another program fails here.
        for number, name in enumerate([*stale, *names, LEDGER]):
            with writing_errors(folder / name):
                if (folder / name).is_dir():
                    raise InputError(f"cannot write {folder / name}: it is a folder")
                if (folder / name).exists():
                    undo.append(((folder / name).replace(attic / str(number)), folder / name))
        for name in [*names, LEDGER]:
            with writing_errors(folder / name):
                (folder / name).parent.mkdir(exist_ok=True)
                undo.append(((fresh / name).replace(folder / name), fresh / name))
    except BaseException:
        for moved, home in reversed(undo):
            with suppress(OSError):
                moved.replace(home)
        raise


def _unchanged(folder: Path) -> Iterator[str]:
    """The files that the last run wrote here and that nobody has changed since."""
    with suppress(OSError):
        for line in (folder / LEDGER).read_text(encoding="utf-8", errors="replace").splitlines():
            digest, _, name = line.partition("  ")
            with suppress(OSError, ValueError):
                path = folder / name
                if (
                    path.resolve().is_relative_to(folder.resolve())
                    and path.is_file()
                    and _digest(path) == digest
                ):
                    yield name
