"""Replaces the files of a folder as a set, and clears away only those that an earlier run wrote."""

import hashlib
import os
import shutil
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cadlink.core.errors import InputError
from cadlink.core.files import (
    KeptElsewhereError,
    check_name,
    check_replaceable,
    free_name,
    keep,
    move,
    new_draft,
    patiently,
    writing_errors,
)

# The ledger has a line for each file written: its SHA-256 and its name.
LEDGER = ".cadlink-files"
DRAFT_NAME = ".~cl-{}"
DRAFTS = DRAFT_NAME.format("[0-9a-f]" * 4)
# A draft folder this many seconds old was left by a run that was killed.
ABANDONED = 3600
# Visible folders, which no later run clears away.
OLD_FILES, NEW_FILES = "old-files", "new-files"


@contextmanager
def replacing_files(folder: Path, names: Collection[str]) -> Iterator[Path]:
    """Gives an empty folder. If the block succeeds, its files move into `folder`.

    Refuses at once if one of `names`, or a file of the last run, cannot be replaced.
    """
    check_name(folder)
    for name in dict.fromkeys([*names, *_unchanged(folder), LEDGER]):
        check_replaceable(folder / name)
    with writing_errors(folder):
        missing = [it for it in (folder, *folder.parents) if not it.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        for old in folder.glob(DRAFTS):
            with suppress(OSError):
                if time.time() - old.stat().st_mtime > ABANDONED:
                    shutil.rmtree(old)
        # The draft is not made by tempfile, since files moved out of a private folder would stay private on Windows.
        fresh = new_draft(folder, DRAFT_NAME, Path.mkdir)
    try:
        try:
            yield fresh
        except InputError as error:
            raise InputError(str(error).replace(str(fresh), str(folder))) from error
        with writing_errors(folder):
            _publish(fresh, folder)
    finally:
        _remove(fresh)
        _remove_if_empty(missing)


def foreign_files(folder: Path, names: Iterable[str]) -> list[str]:
    """Those of `names` that exist and that a run would leave alone, since the last did not write them so."""
    there = [name for name in names if os.path.isfile(folder / name)]  # noqa: PTH113 (it never raises)
    ours = set(_unchanged(folder)) if there else set()
    return [name for name in there if name not in ours]


def _remove(folder: Path) -> None:
    with suppress(OSError):
        patiently(lambda: shutil.rmtree(folder))
    # A second pass removes all but a file that is still held.
    shutil.rmtree(folder, ignore_errors=True)


def _remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _publish(fresh: Path, folder: Path) -> None:
    names = sorted(path.relative_to(fresh).as_posix() for path in fresh.rglob("*") if path.is_file())
    # The old files wait under a visible name, so that not even a kill can hide them.
    set_aside = free_name(folder / OLD_FILES)
    old = [*(name for name in _unchanged(folder) if name not in names), *names, LEDGER]
    arrived: list[str] = []
    try:
        with writing_errors(folder / LEDGER):
            patiently(lambda: _write_ledger(fresh, names))
        # All old files step aside first: on Windows, one that is open in another program fails here.
        for name in old:
            with writing_errors(folder / name):
                if (folder / name).is_dir():
                    raise InputError(f"cannot write {folder / name}: it is a folder")
                if (folder / name).exists():
                    (set_aside / name).parent.mkdir(parents=True, exist_ok=True)
                    move(folder / name, set_aside / name)
        for name in [*names, LEDGER]:
            with writing_errors(folder / name):
                (folder / name).parent.mkdir(exist_ok=True)
                arrived.append(name)
                move(fresh / name, folder / name)
    except BaseException as error:
        trouble = _roll_back(fresh, folder, set_aside, old, arrived)
        if not isinstance(error, InputError):
            if trouble:
                raise InputError(f"the run was stopped{trouble}") from error
            raise
        kept = free_name(folder / NEW_FILES)
        if keep(fresh, kept):
            raise KeptElsewhereError(f"{error}; the new files are kept in {kept}{trouble}", kept) from error
        raise InputError(f"{error}{trouble}") from error
    _remove(set_aside)


def _write_ledger(fresh: Path, names: Iterable[str]) -> None:
    (fresh / LEDGER).write_bytes("".join(f"{_digest(fresh / name)}  {name}\n" for name in names).encode())


def _roll_back(fresh: Path, folder: Path, set_aside: Path, old: Iterable[str], arrived: Iterable[str]) -> str:
    """Deletes no file. Returns the close of a message about what could not be undone."""
    stuck = []
    for name in arrived:
        if not (fresh / name).exists():
            try:
                move(folder / name, fresh / name)
            except OSError:
                stuck.append(name)
                with suppress(OSError):
                    shutil.copyfile(folder / name, fresh / name)
    for name in old:
        with suppress(OSError):
            if (set_aside / name).exists():
                move(set_aside / name, folder / name)
                stuck = [it for it in stuck if it != name]
    _remove_if_empty([*sorted(set_aside.rglob("*"), reverse=True), set_aside])
    trouble = f"; {folder} has the new {', '.join(stuck)} among its earlier files" if stuck else ""
    if set_aside.exists():
        trouble += f"; earlier files that could not be put back are in {set_aside}"
    return trouble


def _unchanged(folder: Path) -> Iterator[str]:
    """The files that the last run wrote here and that nobody has changed since."""
    with suppress(OSError):
        for line in (folder / LEDGER).read_text(encoding="utf-8", errors="replace").splitlines():
            digest, _, name = line.partition("  ")
            with suppress(OSError, ValueError):
                path = folder / name
                if (
                    ".." not in Path(name).parts
                    and not Path(name).anchor
                    and path.resolve().is_relative_to(folder.resolve())
                    and path.is_file()
                    and _digest(path) == digest
                ):
                    yield name
