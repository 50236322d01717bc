"""The page's fields, from the kinds of the spec's keys."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Union

from cadlink.analysis.summary import label
from cadlink.core.errors import InputError
from cadlink.core.keys import FILE, Kind, OneOf, keys_of
from cadlink.core.units import MM_PER_UNIT
from cadlink.geometry.regions import Space
from cadlink.inputs.specs.reading import member, type_name, units_of
from cadlink.inputs.specs.saving import toml_value
from cadlink.inputs.specs.schema import TABLES, RegionKeys
from cadlink.mechanisms.record import TYPES, Example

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
    requirements = _fields(TYPES[name].keys, "mechanism", mechanism, units)
    for field, key in zip(requirements, TYPES[name].keys, strict=True):
        field["help"] = TYPES[name].examples.get(key, Example(None)).help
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
            "fields": _fields({"clearance": keys_of(Space)["clearance"]}, "space", space, units),
            "open": True,
            "regions": list(_regions(space, units)),
        },
        *(
            {
                "title": title,
                "fields": _fields(keys_of(TABLES[key]), key, _table(document, key), units),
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
                    it for it in _fields(keys_of(RegionKeys), key, table, units) if it["label"] in shown
                ],
            }


def _fields(keys: Mapping[str, Kind], path: str, given: Mapping[str, Any], units: str) -> list[Field]:
    fields = []
    for key, kind in keys.items():
        value = member(given, key)
        if key == "each" or (key == "slider" and isinstance(value, dict)):
            continue
        choice = kind.mark(OneOf) or next((it.mark(OneOf) for it in kind.parts), None)
        fields.append(
            {
                "key": f"{path}.{key}",
                "label": label(key),
                "kind": _control(kind, value),
                "unit": _unit(kind, units),
                "choices": choice.words if choice else (),
                "required": kind.required,
                "default": kind.default if type(kind.default) in (str, float, int) else None,
                "value": _written(value),
            }
        )
    return fields


def _control(kind: Kind, value: object) -> str:
    if kind.base is Union:
        return _control(kind.parts[0] if value is None else kind.alternative(value), value)
    if kind.mark(OneOf):
        return "choice"
    controls = {Sequence: "list", Mapping: "table", bool: "flag", float: "number"}
    return "text" if FILE in kind.marks else controls.get(kind.base, "text")


def _unit(kind: Kind, units: str) -> str:
    return {"length": units, "angle": "°", "ratio": "", "travel": ""}.get(kind.measure, kind.measure)


def _written(value: Any) -> str:
    if isinstance(value, dict | list | bool):
        return str(toml_value(value).as_string())
    return "" if value is None else str(value)
