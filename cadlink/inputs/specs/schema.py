"""Reads a spec's values by the kinds of their keys. What the values may be is the lower layers' business."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, is_dataclass, replace
from datetime import date
from typing import Annotated, Any, Union

from cadlink.analysis.project import Project
from cadlink.core.errors import InputError, about, suggestion
from cadlink.core.keys import (
    FILE,
    ONE_OR_MORE,
    REGION,
    Coordinate,
    Kind,
    Measure,
    OneOf,
    Point,
    Row,
    keys_of,
    stands_alone,
)
from cadlink.core.units import checked_number
from cadlink.geometry.regions import Depths, Region
from cadlink.inputs.file_keys import FileKeys
from cadlink.inputs.text import key_name, quantity, scaled_quantity
from cadlink.machine.options import Carried
from cadlink.machine.sizes import LinkSize
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.record import TYPES


@dataclass(frozen=True, kw_only=True)
class RegionKeys(FileKeys):
    name: str | None = None
    box: Annotated[Sequence[Coordinate], Row("xmin, ymin, xmax, ymax")] | None = None
    circle: Annotated[Sequence[Coordinate], Row("x, y, diameter")] | None = None
    polygon: Sequence[Point] | None = None
    dxf: Annotated[str, FILE] | None = None
    svg: Annotated[str, FILE] | None = None
    step: Annotated[str, FILE] | None = None
    depth: Depths | None = None


TEXT = Kind(str, default=None)
# What each table of a spec makes.
TABLES: dict[str, Any] = {"placement": Design.placed} | {
    name: kind.base for name, kind in keys_of(Project).items() if name != "design" and is_dataclass(kind.base)
}
# The tables that may be given any number of times.
LISTS = {name: kind for name, kind in keys_of(Project).items() if kind.base is Sequence}
SPEC_KEYS = {"name": TEXT, "units": TEXT, "mechanism": Kind(Mapping, parts=(Kind(Any),))}
SPEC_KEYS |= {name: Kind(source, default=None) for name, source in TABLES.items()} | LISTS
SPEC_KEYS["joints"] = keys_of(Project)["joints"]
_FLAGS = dict.fromkeys(["true", "t", "yes", "y", "on", "1"], True) | dict.fromkeys(
    ["false", "f", "no", "n", "off", "0"], False
)


def spec_keys(source: Any) -> dict[str, Kind]:
    """A region is given by its shape or its file, and a link's outline by its file and how that is read."""
    keys = keys_of(RegionKeys if source is Region else source)
    if source is Carried:
        return keys_of(RegionKeys) | {key: kind for key, kind in keys.items() if key != "region"}
    return keys | keys_of(FileKeys) if source is LinkSize else keys


def mechanism_keys(type_name: str) -> dict[str, Kind]:
    return {"type": Kind(str), **TYPES[type_name].keys}


def read_table(place: str, keys: Mapping[str, Kind], given: Any, units: str) -> dict[str, Any]:
    """The keys that are given, by their proper names. Sub-tables under names of the user's go into `each`."""
    if not isinstance(given, dict):
        advice = (
            "; the places of joints belong under [mechanism.joints]" if place.startswith("joints.") else ""
        )
        raise InputError(f"{place or 'a spec'} must be a table of keys, not {given!r:.80}{advice}")
    known, table, at = [key for key in keys if key != "each"], dict[str, Any](), f"{place}: " if place else ""
    for written, value in given.items():
        key = key_name(str(written))
        if "each" in keys and isinstance(value, dict):
            table.setdefault("each", {})[written] = read_value(
                f"{place}.{written}", keys["each"].parts[0], value, units
            )
        elif key not in known:
            raise InputError(f"{at}unknown key '{written}'; {_advice(key, known)}")
        elif key in table:
            raise InputError(f"{at}{key} is given twice")
        else:
            table[key] = read_value(f"{place}.{key}".lstrip("."), keys[key], value, units)
    if missing := next((key for key in known if keys[key].required and key not in table), None):
        raise InputError(f"{place}.{missing} is missing".lstrip("."))
    return table


def read_value(place: str, kind: Kind, value: Any, units: str) -> Any:
    if REGION in kind.marks:
        if not isinstance(value, dict):
            return read_value(place, keys_of(RegionKeys)["box"], value, units)
        return value if set(value) == {"rings"} else read_table(place, keys_of(RegionKeys), value, units)
    if kind.base is Any:
        return value
    if FILE in kind.marks and (isinstance(value, str) or kind.base is not Sequence):
        kind = Kind(str, (FILE,))
    if kind.base is Union:
        return read_value(place, kind.alternative(value), value, units)
    if kind.base is Mapping:
        if not isinstance(value, dict):
            raise InputError(f"{place} must be a table of keys, not {value!r:.80}")
        return {key: read_value(f"{place}.{key}", kind.parts[0], it, units) for key, it in value.items()}
    if kind.base is Sequence:
        return _list(place, kind, value, units)
    if kind.base not in (float, int, bool, str):
        return read_table(place, spec_keys(kind.base), value, units)
    if kind.base is float:
        if isinstance(value, str):
            with about(place):
                value = _number(value, kind.mark(Measure) or Measure("ratio"), units)
        return checked_number(place, value)
    if kind.base is bool:
        if (flag := _FLAGS.get(str(value).lower())) is None:
            raise InputError(f"{place} must be true or false, not {value!r:.80}")
        return flag
    if kind.base is int:
        if not (whole := re.fullmatch(r"\s*([+-]?\d{1,30})(\.0*)?\s*", str(value))):
            raise InputError(f"{place} must be a whole number, not {value!r:.80}")
        return int(whole[1])
    return _text(place, kind, value)


def _list(place: str, kind: Kind, value: Any, units: str) -> list[Any]:
    is_list = isinstance(value, list | tuple)
    if (row := kind.mark(Row)) and not (is_list and len(value) == row.form.count(",") + 1):
        advice = "; write a decimal comma as a point" if is_list and len(value) > row.form.count(",") else ""
        raise InputError(f"{place} must be [{row.form}], not {value!r:.80}{advice}")
    if not (is_list or ONE_OR_MORE in kind.marks):
        raise InputError(f"{place} must be a list in [ ], not {value!r:.80}")
    items = [value] if stands_alone(kind, value) else value
    pairs = enumerate(zip(kind.items(len(items)), items, strict=True), 1)
    return [read_value(f"{place}.{number}", part, item, units) for number, (part, item) in pairs]


def _number(text: str, measure: Measure, units: str) -> float:
    if measure.factors:
        return scaled_quantity(text, measure.factors)
    if measure.name == "travel":
        measure = replace(measure, name="angle" if re.search("°|º|deg", text.lower()) else "length")
    return quantity(text, measure.name, units)


def _text(place: str, kind: Kind, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | date):
        raise InputError(f"{place} must be text in quotes, not {value!r}")
    if FILE not in kind.marks:
        words = {key_name(word): word for word in choice.words} if (choice := kind.mark(OneOf)) else None
        return words.get(key_name(str(value)), key_name(str(value))) if words else str(value)
    if any(character < " " for character in str(value)):
        raise InputError(
            f"{place}: in double quotes a backslash starts a code such as \\n; "
            "write a Windows path in single quotes, or with / for \\"
        )
    return str(value).replace("\\", "/")


def _advice(key: str, known: list[str]) -> str:
    """The nearest key of this table, or else the table where this very key belongs."""
    types = [name for name, record in TYPES.items() if key in record.keys]
    if types and "type" in known:
        return f"that is a key of {' and '.join(types)}. This type takes {', '.join(known[1:])}"
    if types or key == "type":
        return "it belongs under [mechanism]"
    if key in SPEC_KEYS and "mechanism" not in known:
        return "it belongs at the top of the spec, before the first [table]"
    homes = TABLES | {"space.inside": Region, "links.NAME": LinkSize, "[carries]": Carried}
    home = next((name for name, source in homes.items() if key in spec_keys(source) and key != "each"), None)
    return f"it belongs under [{home}]" if home else suggestion(key, known)
