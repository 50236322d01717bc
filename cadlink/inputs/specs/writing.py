"""New specs: one to start from, and that of a project."""

import itertools
import os
from collections.abc import Callable, Sequence
from dataclasses import is_dataclass, replace
from pathlib import Path
from typing import Any

import tomlkit

from cadlink.analysis.project import Project
from cadlink.analysis.study import Study, Subject
from cadlink.core.errors import InputError
from cadlink.core.files import PathLike, template, write_file
from cadlink.core.keys import FILE, Kind, keys_of
from cadlink.geometry.regions import Region
from cadlink.inputs.regions import FORMATS
from cadlink.inputs.specs.reading import type_name
from cadlink.inputs.specs.saving import moved, toml_value
from cadlink.inputs.specs.schema import LISTS, TABLES, RegionKeys
from cadlink.kinematics.placement import Placement
from cadlink.mechanisms.record import TYPES, Example
from cadlink.mechanisms.targets.designs import saved_joints

# The column at which the comments of a starter spec begin.
COMMENTS = 30


def starter_spec(type: str) -> str:
    """The text of a commented spec that builds as it is.

    Parameters
    ----------
    type : str
        "quick-return", "crank-slider", "slider-rocker", "straight-line", "crank-rocker",
        "slotted-lever", "path", "motion", "three-position",
        "function-generator", "lambda-line" or "linkage".

    Returns
    -------
    str
        TOML.

    Examples
    --------
    >>> import cadlink
    >>> import tomllib
    >>> tomllib.loads(cadlink.starter_spec("quick-return"))["mechanism"]["stroke"]
    200
    """
    record = TYPES[type_name(type)]
    lines = [f"# {line}" for line in (*record.purpose.splitlines(), "Build it with: cadlink build THIS-FILE")]
    lines += [
        _line("units", Example("mm", 'mm, cm, m or in. Any length may also carry its own: "70 cm"', True))
    ]
    lines += [
        "",
        "[mechanism]",
        f'type = "{record.name}"',
        *itertools.starmap(_line, record.examples.items()),
    ]
    return "\n".join([*lines, template("specs", "common.toml").read_text(encoding="utf-8")])


def _line(key: str, example: Example) -> str:
    line = f"{'' if example.given else '# '}{key} = {toml_value(example.value).as_string()}"
    return f"{line:<{COMMENTS}}  # {example.help}" if example.help else line


def save(subject: Subject, path: PathLike) -> None:
    """Writes a project as a spec, from which `load` makes it again.

    Parameters
    ----------
    subject : Design or Project
        A bare design has default links, and no space, drive or loads.
    path : path
        The TOML file to write.

    Examples
    --------
    >>> import cadlink
    >>> cadlink.save(cadlink.quick_return(stroke=200, time_ratio=1.2), "press.toml")
    >>> round(cadlink.load("press.toml").design.dimensions["crank"], 3)
    94.095
    """
    project = Study.of(subject).project
    design, placement, rename = project.design, project.design.placement, moved(Path.cwd(), Path(path).parent)
    document: dict[str, Any] = {"name": project.name, "units": design.units}
    asked, kinds = dict(design.requirements), TYPES[design.type].keys
    if design.problem:
        # A later search may find another, so the design is saved by its joints.
        asked = {key: it for key, it in asked.items() if key != "candidate"} | {
            "joints": saved_joints(design)
        }
    document["mechanism"] = {"type": design.type} | {
        key: rename(it) if isinstance(it, str) and kinds[key].names_a_file else toml_value(it)
        for key, it in asked.items()
    }
    if placement != Placement():
        origin = [placement.origin.real, placement.origin.imag]
        document["placement"] = {"mirror": placement.mirror, "angle": placement.angle, "origin": origin}
    for name, kind in keys_of(Project).items():
        if name in TABLES and (options := getattr(project, name)) is not None:
            table = _written(kind, options, rename)
            if table or kind.optional:
                document[name] = table
        elif name in LISTS and (items := getattr(project, name)):
            document[name] = _written(kind, items, rename)
    if project.joints:
        document["joints"] = {name: _table(it, rename) for name, it in project.joints.items()}
    write_file(path, tomlkit.dumps(document))


def _written(kind: Kind, value: Any, rename: Callable[[str], str]) -> Any:
    """A value as a spec has it, without the keys that have their defaults."""
    if isinstance(value, Region):
        if not value.keys:
            raise InputError("a region that is neither a shape nor a file cannot be saved")
        keys = {
            key: it
            for key, it in {"name": value.name, **value.keys, "depth": value.depth}.items()
            if it is not None
        }
        return {key: _written(keys_of(RegionKeys)[key], it, rename) for key, it in keys.items()}
    if is_dataclass(value):
        return _table(value, rename)
    if isinstance(value, str | os.PathLike):
        return (
            rename(os.path.relpath(value) if _on_this_drive(value) else os.fspath(value))
            if FILE in kind.marks
            else value
        )
    if isinstance(value, Sequence) and value and is_dataclass(value[0]):
        return [_written(kind.parts[0], it, rename) for it in value]
    return toml_value(value)


def _on_this_drive(path: PathLike) -> bool:
    return Path(path).absolute().drive == Path.cwd().drive


def _table(options: Any, rename: Callable[[str], str]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, kind in keys_of(options.__class__).items():
        if (value := getattr(options, key)) in (kind.default, {}):
            continue
        if key == "each":
            if twice := [name for name in value if name in table]:
                raise InputError(
                    f"a spec cannot hold both the key {twice[0]} and the link; give that key link by link"
                )
            table |= {name: _table(it, rename) for name, it in value.items()}
        elif key == "region":
            table |= _written(kind, value, rename)
        elif key == "outline":
            drawn = _written(kind, replace(value, name=None), rename)
            table |= {"outline" if name in FORMATS else name: it for name, it in drawn.items()}
        else:
            table[key] = _written(kind, value, rename)
    return table
