"""The page's fields, from the spec's own schema."""

import json
import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_args, get_origin

from cadlink.errors import InputError
from cadlink.export.summary import label
from cadlink.inputs import schema
from cadlink.inputs.spec import member, starter_spec, type_name, units_of
from cadlink.solver.methods import METHODS
from cadlink.units import MM_PER_UNIT

Field = dict[str, Any]
# Their keys are fields. The other tables are reached through the spec's text.
GROUPS = {
    "placement": "Placement",
    "links": "Links",
    "fit": "Fit",
    "drive": "Drive",
    "loads": "Loads",
    "parts": "Parts",
}


def form_of(document: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Groups of fields with their values as written, also for a spec that has no solution."""
    units, mechanism = units_of(document), _table(document, "mechanism")
    name = type_name(member(mechanism, "type"))
    requirements = _fields(schema.mechanism_table(name), "mechanism", mechanism, units)
    for field in requirements:
        key = field["key"].removeprefix("mechanism.")
        field["help"] = _help(name).get(key, "")
        if choices := schema.choices(schema.parameters(METHODS[name])[key]):
            field |= {"kind": "choice", "choices": choices}
    general = [
        {"key": "name", "label": "name", "kind": "text", "value": _written(member(document, "name"))},
        {
            "key": "units",
            "label": "units",
            "kind": "choice",
            "choices": list(MM_PER_UNIT),
            "value": units,
            "required": True,
        },
    ]
    space = _table(document, "space")
    return [
        {"title": "Requirements", "fields": requirements, "open": True},
        {
            "title": "Space",
            "fields": _fields(schema.SpaceTable, "space", space, units)[:1],
            "open": True,
            "regions": list(_regions(space, units)),
        },
        *(
            {
                "title": title,
                "fields": _fields(schema.TABLES[key], key, _table(document, key), units),
                "open": key == "placement",
            }
            for key, title in GROUPS.items()
        ),
        {"title": "Name and units", "fields": general, "open": False},
    ]


def _table(parent: Mapping[str, Any], key: str) -> dict[str, Any]:
    if not isinstance(found := member(parent, key, {}), dict):
        raise InputError(f"{key} must be a table of keys")
    return found


def _regions(space: Mapping[str, Any], units: str) -> Iterator[dict[str, Any]]:
    keep_out = member(space, "keep_out", [])
    places = {"space.inside": member(space, "inside")}
    places |= (
        {f"space.keep_out.{number}": it for number, it in enumerate(keep_out, 1)}
        if isinstance(keep_out, list)
        else {"space.keep_out": keep_out}
    )
    for key, table in places.items():
        if isinstance(table, dict):
            file = member(table, "dxf")
            shown = (
                ("layers", "units", "join tolerance")
                if file
                else [it for it in ("box", "circle", "polygon") if member(table, it)]
            )
            yield {
                "key": key,
                "inside": key == "space.inside",
                "name": str(member(table, "name") or file or "".join(shown)),
                "table": json.loads(json.dumps(table, default=str), parse_constant=str),
                "fields": [
                    it for it in _fields(schema.RegionTable, key, table, units) if it["label"] in shown
                ],
            }


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for part in get_args(annotation):
        yield from _parts(part)


def _fields(table: type[schema.Table], path: str, given: Mapping[str, Any], units: str) -> list[Field]:
    fields = []
    for key, info in table.model_fields.items():
        if key in ("type", table.named_tables) or (key == "slider" and isinstance(member(given, key), dict)):
            continue
        parts = [*_parts(info.annotation), *info.metadata]
        shown = next((it for it in parts if isinstance(it, schema.Shown)), schema.Shown())
        origins: list[Any] = [get_origin(it) for it in parts]
        containers = [it for it in origins if it in (list, dict)]
        value = member(given, key)
        if containers:
            kind = "list" if containers[0] is list else "table"
        elif shown.choices:
            kind = "choice"
        elif bool in parts or (info.default is False and not isinstance(value, list)):
            kind = "flag"
        else:
            kind = "number" if float in parts else "text"
        fields.append(
            {
                "key": f"{path}.{key}",
                "label": label(key),
                "kind": kind,
                "unit": {"length": units, "angle": "°", "ratio": ""}.get(shown.unit, shown.unit),
                "choices": shown.choices,
                "required": info.is_required(),
                "default": info.default if isinstance(info.default, str | float) else None,
                "value": _written(value),
            }
        )
    return fields


def _written(value: Any, nested: bool = False) -> str:
    if isinstance(value, dict):
        names = (key if re.fullmatch(r"[\w-]+", key, re.ASCII) else _written(key, True) for key in value)
        return (
            "{ "
            + ", ".join(
                f"{name} = {_written(it, True)}" for name, it in zip(names, value.values(), strict=True)
            )
            + " }"
        )
    if isinstance(value, list):
        return "[" + ", ".join(_written(it, True) for it in value) + "]"
    if isinstance(value, bool) or (nested and isinstance(value, str)):
        return json.dumps(value, ensure_ascii=False)
    return "" if value is None else str(value)


@cache
def _help(name: str) -> dict[str, str]:
    """The comments of the starter spec."""
    own = starter_spec(name).partition("[mechanism]")[2].partition("# All that follows")[0]
    return dict(re.findall(r"(?m)^(?:# )?(\w+) = [^#\n]*# (.*)$", own))
