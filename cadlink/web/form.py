"""The page's fields, from the kinds of the spec's keys."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, Union

from cadlink.analysis.summary import label
from cadlink.core.errors import InputError
from cadlink.core.keys import FILE, ONE_OR_MORE, Kind, OneOf, Row, keys_of
from cadlink.core.units import MM_PER_UNIT
from cadlink.geometry.regions import Space
from cadlink.inputs.regions import FORMATS, format_of
from cadlink.inputs.specs.reading import REGION_KINDS, member, type_name, units_of
from cadlink.inputs.specs.saving import toml_value
from cadlink.inputs.specs.schema import LISTS, TABLES, RegionKeys, spec_keys
from cadlink.mechanisms.record import TYPES, Example
from cadlink.web.edit import Source
from cadlink.web.housing_file import layers_in
from cadlink.web.sketchpad import SKETCH_TABLES

Field = dict[str, Any]
# Their keys are fields. The other tables are reached through the spec's text.
GROUPS = {
    "placement": "Placement",
    "links": "Links",
    "hardware": "Hardware",
    "tolerances": "Tolerances",
    "fit": "Fit",
    "drive": "Drive",
    "loads": "Loads",
    "parts": "Parts",
}
# By format: the keys of a region that always show, and those that are folded away.
FILE_FIELDS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "dxf": (
        ("layers", "pick"),
        ("scale", "origin", "plane", "depth", "units", "join_tolerance", "ignore_loose"),
    ),
    "svg": (("layers", "pick"), ("scale", "origin", "depth", "join_tolerance", "ignore_loose")),
    "step": (("plane", "at"), ("scale", "origin")),
}
ITEM_FIELDS = {"carries": ("link", "mass"), "springs": ("rate", "free_length", "force")}
# By type: the keys that are set in the picture, and whose text is folded away.
BY_MOUSE = {
    "linkage": (*SKETCH_TABLES, "fixed"),
    "path": ("points", "curve", "timing", "pivots_in", "joints", "candidate"),
    "motion": ("poses", "pivots_in", "joints", "candidate"),
}
STEP_DEFAULTS = {"plane": "XY", "at": 0, "scale": 1}
REGION_HELP = {
    "pick": "A point of the file within the face that you mean",
    "origin": "The point of the file that becomes (0, 0)",
    "scale": "True size over drawn size",
    "plane": "The file's axes that are x and y",
    "at": "How far along the third axis the base plate's front face lies",
    "depth": "The only depths that it blocks, from the base plate's front face toward you",
    "ignore_loose": "Leave out loose lines within the picked face. Else they are obstacles",
}


def form_of(source: Source) -> list[dict[str, Any]]:
    """Groups of fields with their values as written, also for a spec that has no solution."""
    document = source.document
    units, mechanism = units_of(document), source.table("mechanism")
    name = type_name(member(mechanism, "type"))
    requirements = _fields(TYPES[name].keys, "mechanism", mechanism, units)
    for field, key in zip(requirements, TYPES[name].keys, strict=True):
        field["help"] = TYPES[name].examples.get(key, Example(None)).help
        field["rare"] = key in BY_MOUSE.get(name, ())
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
    space = source.table("space")
    return [
        {"title": "Requirements", "fields": requirements, "open": True},
        {
            "title": "Space",
            "fields": _fields({"clearance": keys_of(Space)["clearance"]}, "space", space, units),
            "open": True,
            "regions": list(_regions(source, space)),
        },
        *_listed(source, "carries", "Carried parts"),
        *_listed(source, "springs", "Springs"),
        *(
            {
                "title": title,
                "fields": _optional(_fields(keys_of(TABLES[key]), key, source.table(key), units)),
                "open": key == "placement",
            }
            for key, title in GROUPS.items()
        ),
        {"title": "Name and units", "fields": general, "open": False},
    ]


def _optional(fields: list[Field]) -> list[Field]:
    """A table that needs a key is left out by leaving out that key."""
    return [it | {"required": False, "default": "none"} if it["required"] else it for it in fields]


def _listed(source: Source, name: str, title: str) -> Iterator[dict[str, Any]]:
    """A group for the tables of a list, if there are any."""
    tables, kinds = source.tables(name), spec_keys(LISTS[name].parts[0].base)
    items = []
    for number, table in enumerate(tables, 1):
        place = f"{name}.{number}" if isinstance(member(source.document, name), list) else name
        keys = [*ITEM_FIELDS[name], *(it for it in ("box", "circle", "polygon") if member(table, it))]
        fields = _fields({key: kinds[key] for key in keys}, place, table, source.units)
        between = "-".join(map(str, ends)) if isinstance(ends := member(table, "between"), list) else ""
        shown = str(member(table, "name") or between or f"carried {number}")
        items.append({"key": place if len(tables) > 1 else name, "name": shown, "fields": fields})
    if items:
        yield {"title": title, "fields": [], "open": True, "items": items}


def _regions(source: Source, space: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    keep_out = member(space, "keep_out", [])
    places = {"space.inside": member(space, "inside")}
    places |= (
        {f"space.keep_out.{number}": it for number, it in enumerate(keep_out, 1)}
        if isinstance(keep_out, list)
        else {"space.keep_out": keep_out}
    )
    for key, table in places.items():
        if isinstance(table, dict):
            yield _region(source, key, table)


def _region(source: Source, place: str, table: Mapping[str, Any]) -> dict[str, Any]:
    kind = next((it for it in REGION_KINDS if member(table, it)), "")
    file = member(table, kind) if kind in FORMATS else None
    if kind == "dxf":
        kind = format_of(str(file))
    usual, rare = FILE_FIELDS.get(kind, ((kind, "depth") if kind else (), ()))
    kinds = keys_of(RegionKeys)
    fields = _fields({key: kinds[key] for key in (*usual, *rare)}, place, table, source.units)
    for field, key in zip(fields, (*usual, *rare), strict=True):
        field["rare"], field["help"] = key in rare, REGION_HELP.get(key, "")
        if key == "layers":
            with suppress(InputError):
                field["choices"] = layers_in(source.locate(str(file).replace("\\", "/")), kind == "svg")
                field["default"] = "all"
        if kind == "step":
            field["default"] = STEP_DEFAULTS.get(key)
        if kind == "svg" and key in ("pick", "origin"):
            field["help"] += ". y runs up from the page's lower left corner"
    return {
        "key": place,
        "inside": place == "space.inside",
        "solid": kind == "step",
        "file": file is not None,
        "name": str(member(table, "name") or file or kind),
        "table": json.loads(json.dumps(table, default=str), parse_constant=str),
        "fields": fields,
    }


def _fields(keys: Mapping[str, Kind], path: str, given: Mapping[str, Any], units: str) -> list[Field]:
    fields = []
    for key, kind in keys.items():
        value = member(given, key)
        if key == "each" or (key == "slider" and isinstance(value, dict)):
            continue
        choice = kind.mark(OneOf) or next((it.mark(OneOf) for it in kind.parts), None)
        row = kind.mark(Row) or next((it.mark(Row) for it in kind.parts if ONE_OR_MORE in kind.marks), None)
        fields.append(
            {
                "key": f"{path}.{key}",
                "label": label(key),
                "kind": _control(kind, value),
                "unit": _unit(kind, units),
                "choices": choice.words if choice else (),
                "required": kind.required,
                "default": _written(kind.default) if type(kind.default) in (str, float, int, bool) else None,
                "form": row.form if row else None,
                "value": _written(value),
                "chosen": list(map(str, value if isinstance(value, list) else [value] if value else [])),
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
    own = {
        "length": units,
        "units/s": f"{units}/s",
        "N/unit": f"N/{units}",
        "angle": "°",
        "ratio": "",
        "travel": "",
    }
    return own.get(kind.measure, kind.measure)


def _written(value: Any) -> str:
    if isinstance(value, dict | list | bool):
        return str(toml_value(value).as_string())
    return "" if value is None else str(value).removesuffix(".0") if isinstance(value, float) else str(value)
