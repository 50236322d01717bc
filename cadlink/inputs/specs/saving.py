"""A spec written again with some keys changed, and with its user's comments and order kept."""

import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import AoT, InlineTable

from cadlink.core.errors import InputError, about
from cadlink.core.files import PathLike, write_file
from cadlink.inputs.regions import FORMATS
from cadlink.inputs.specs.reading import member, read_text
from cadlink.inputs.specs.toml_text import mended, override
from cadlink.inputs.text import key_name


def save_spec(source: PathLike, changes: Mapping[str, Any], path: PathLike) -> None:
    """Writes a copy of a spec with some keys changed. Its comments stay.

    Parameters
    ----------
    source : path
        The spec to copy.
    changes : mapping
        Dotted keys, as for `load`.
    path : path
        The file to write. Files that the spec names are named anew from its folder.

    Examples
    --------
    >>> import cadlink
    >>> cadlink.save(cadlink.quick_return(stroke=200, time_ratio=1.2), "press.toml")
    >>> cadlink.save_spec("press.toml", {"mechanism.stroke": 250}, "longer.toml")
    >>> cadlink.load("longer.toml").design.requirements["stroke"]
    250.0
    """
    text = read_text(source)
    with about(source):
        text = edited(text, changes, moved(Path(source).parent, Path(path).parent))
    write_file(path, text)


def moved(old: Path, new: Path) -> Callable[[str], str]:
    """From a file's name as seen from the folder `old` to its name as seen from `new`."""

    def renamed(name: str) -> str:
        if Path(name).is_absolute() or old.resolve() == new.resolve():
            return name
        file = (old / name.replace("\\", "/")).resolve()
        try:
            return Path(os.path.relpath(file, new.resolve())).as_posix()
        except ValueError:  # On another drive.
            return file.as_posix()

    return renamed


def edited(text: str, changes: Mapping[str, Any], renamed: Callable[[str], str] = str) -> str:
    text, closing = _closing_comments(mended(text).rstrip("\n") + ("\n" if text else ""))
    try:
        document = tomlkit.parse(text)
        override(document, {key: _tidy(value) for key, value in changes.items()}, _put)
    except tomlkit.exceptions.TOMLKitError as error:
        raise InputError(f"it cannot be edited: {error}") from error
    for table, key in list(_file_keys(document)):
        if (name := renamed(str(table[key]))) != table[key]:
            table[key] = name
    return tomlkit.dumps(document).rstrip("\n") + "\n" + closing


def _put(table: Any, key: Any, value: Any) -> None:
    """A table that is there is changed in place, so that it keeps its comments and its layout."""
    old = table[key] if isinstance(table, list) or key in table else None
    if isinstance(old, Mapping) and isinstance(value, Mapping):
        for name in [it for it in old if it not in value]:
            del table[key][name]
        for name, it in value.items():
            _put(table[key], name, it)
    elif isinstance(old, AoT) and isinstance(value, list) and len(old) == len(value):
        for index, it in enumerate(value):
            _put(old, index, it)
    elif old is None or old != value or isinstance(old, bool) != isinstance(value, bool):
        table[key] = toml_value(value) if isinstance(table, InlineTable) or key == "moved" else value


def _closing_comments(text: str) -> tuple[str, str]:
    """Splits off the comments below the last table, so that a new key does not land beneath them."""
    lines = text.splitlines(keepends=True)
    cut = len(lines)
    for number in reversed(range(len(lines))):
        line = lines[number].strip()
        if line and (not line.startswith("#") or line.endswith(('"""', "'''"))):
            break
        cut = cut if line else number
    return "".join(lines[:cut]), "".join(lines[cut:])


def toml_value(value: Any) -> Any:
    """As people write it: tables on one line, and whole numbers without a point."""
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: toml_value(it) for key, it in value.items()})
        return table
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(map(toml_value, value))
        return array
    return tomlkit.item(_tidy(value))


def _tidy(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _tidy(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_tidy(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _file_keys(document: Mapping[str, Any]) -> Iterator[tuple[Any, str]]:
    def tables(value: Any) -> list[Any]:
        return [it for it in (value if isinstance(value, list) else [value]) if isinstance(it, Mapping)]

    def below(name: str) -> list[Any]:
        return [
            it for table in tables(member(document, name)) for value in table.values() for it in tables(value)
        ]

    homes = dict.fromkeys(FORMATS, below("space") + tables(member(document, "carries"))) | {
        "outline": below("links")
    }
    homes |= {"title_block": tables(member(document, "sheet")), "table": tables(member(document, "loads"))}
    mechanism = tables(member(document, "mechanism"))
    homes |= {"points": mechanism, "curve": mechanism} | {
        name: homes[name] + below("mechanism") for name in FORMATS
    }
    for name, found in homes.items():
        yield from (
            (table, key)
            for table in found
            for key in table
            if key_name(key) == name and isinstance(table[key], str)
        )
