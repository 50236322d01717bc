"""The keys of a spec and the kinds of their values. What the values may be is the lower layers' business."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, TypeVar, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    create_model,
    model_validator,
)

from cadlink.dynamics.drive import DIRECTIONS, LAWS
from cadlink.dynamics.loads import DURING, STEEL
from cadlink.errors import InputError, suggestion
from cadlink.inputs.text import key_name, quantity, scaled_quantity
from cadlink.options import AIMS, DXF_VERSIONS, KEPT
from cadlink.solver.methods import METHODS
from cadlink.units import Kind, checked_number, kind_of


@dataclass(frozen=True)
class Shown:
    """How the design page shows a key: with its unit or its kind of number, or as a choice."""

    unit: str = ""
    choices: tuple[str, ...] = ()


def _number(kind: Kind) -> BeforeValidator:
    def read(value: object, info: ValidationInfo) -> float:
        if isinstance(value, str):
            value = quantity(value, kind, str(info.context))
        return checked_number("it", value)

    return BeforeValidator(read)


def _si(**factors: float) -> BeforeValidator:
    """A number in SI units, or text that ends in one of these units."""

    def read(value: object) -> float:
        return checked_number("it", scaled_quantity(value, factors) if isinstance(value, str) else value)

    return BeforeValidator(read)


def _travel(value: object, info: ValidationInfo) -> float:
    """An angle or a length, whichever the linkage makes it."""
    if isinstance(value, str):
        value = quantity(
            value, "angle" if re.search("°|º|deg", value.lower()) else "length", str(info.context)
        )
    return checked_number("it", value)


def _text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | date):
        raise InputError(f"it must be text in quotes, not {value!r}")
    return str(value)


def file_path(value: object) -> str:
    path = _text(value)
    if any(character < " " for character in path):
        raise InputError(
            "in double quotes a backslash starts a code such as \\n; "
            "write a Windows path in single quotes, or with / for \\"
        )
    return path.replace("\\", "/")


def _numbers(form: str) -> BeforeValidator:
    def read(value: object) -> object:
        if not isinstance(value, list | tuple) or len(value) != form.count(",") + 1:
            comma = isinstance(value, list) and len(value) > form.count(",") + 1
            advice = "; write a decimal comma as a point" if comma else ""
            raise InputError(f"it must be [{form}], not {value!r:.80}{advice}")
        return value

    return BeforeValidator(read)


def _listed(value: object) -> object:
    """One item stands for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


Length = Annotated[float, _number("length"), Shown("length")]
Angle = Annotated[float, _number("angle"), Shown("angle")]
Ratio = Annotated[float, _number("ratio")]
NUMBERS: dict[Kind, Any] = {"length": Length, "angle": Angle, "ratio": Ratio}
Text = Annotated[str, BeforeValidator(_text)]
Word = Annotated[str, BeforeValidator(lambda value: key_name(_text(value)))]
Texts = Annotated[list[Text], BeforeValidator(_listed)]
FilePath = Annotated[str, BeforeValidator(file_path)]
Point = Annotated[list[Length], _numbers("x, y")]
Block = Annotated[list[Length], _numbers("length, width")]
Travel = Annotated[float, BeforeValidator(_travel)]
Density = Annotated[float, _si(kgm3=1, gcm3=1000), Shown("kg/m³")]
FORCE_UNITS = {"N": 1, "kN": 1e3}
TORQUE_UNITS = {"Nm": 1, "kNm": 1e3}
# The keys of [mechanism] that are neither a number, a flag nor a choice.
STRUCTURED: dict[str, Any] = {
    "fixed": Texts,
    "driver": Text,
    "output": Text,
    "joints": dict[str, Point],
    "bodies": dict[str, Texts],
    "guides": dict[str, Angle],
    "swivels": dict[str, Text],
    "range": Annotated[list[Travel], _numbers("from, to")],
    "positions": Annotated[list[Travel], _numbers("first, second, third")],
    "poses": list[Annotated[tuple[Length, Length, Angle], _numbers("x, y, angle")]],
    "pivots": list[Point],
    "pins": list[Point],
    "input_angles": list[Angle],
    "output_angles": list[Angle],
}


class Table(BaseModel):
    model_config = ConfigDict(defer_build=True)
    # The field that takes sub-tables under names of the user's.
    named_tables: ClassVar[str | None] = None

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> dict[str, Any]:
        if not isinstance(given, dict):
            raise InputError(f"it must be a table of keys, not {given!r:.80}")
        known = [key for key in cls.model_fields if key != cls.named_tables]
        table: dict[str, Any] = {}
        for written, value in given.items():
            key = key_name(str(written))
            if cls.named_tables and isinstance(value, dict):
                table.setdefault(cls.named_tables, {})[written] = value
            elif key not in known:
                raise InputError(f"unknown key '{written}'; {_advice(key, known)}")
            elif key in table:
                raise InputError(f"{key} is given twice")
            else:
                table[key] = value
        return table


class DxfOptions(Table):
    layers: Texts | None = None
    units: Text | None = None
    join_tolerance: Length | None = None
    scale: Ratio | None = None


class RegionTable(DxfOptions):
    name: Text | None = None
    box: Annotated[list[Length], _numbers("xmin, ymin, xmax, ymax")] | None = None
    circle: Annotated[list[Length], _numbers("x, y, diameter")] | None = None
    polygon: list[Point] | None = None
    dxf: FilePath | None = None


class SpaceTable(Table):
    clearance: Length = 0.0
    tolerance: Length | None = None
    inside: RegionTable | None = None
    keep_out: Annotated[list[RegionTable], BeforeValidator(_listed)] = []


class Sizes(Table):
    width: Length | None = None
    pin: Length | None = None
    thickness: Length | None = None
    slider: Block | None = None


class LinkTable(Sizes, DxfOptions):
    outline: FilePath | None = None
    holes: list[Point] | None = None


class LinksTable(Sizes):
    named_tables = "each"
    gap: Length | None = None
    each: dict[str, LinkTable] = {}


class PlacementTable(Table):
    mirror: bool = False
    angle: Angle = 0.0
    origin: Point = [0.0, 0.0]


class SheetTable(Table):
    size: Text | None = None
    scale: Text | None = None
    title: Text | None = None
    title_block: FilePath | None = None
    fields: dict[str, Text] = {}


class PartsTable(Table):
    hole_clearance: Length = 0.0
    kerf: Length = 0.0
    dxf_version: Annotated[Text, Shown(choices=DXF_VERSIONS)] = "R2010"


class DriveTable(Table):
    rpm: Annotated[float, _si(rpm=1)] | None = None
    direction: Annotated[Word, Shown(choices=tuple(DIRECTIONS))] | None = None
    stroke_time: Annotated[float, _si(s=1, ms=1e-3), Shown("s")] | None = None
    law: Annotated[Word, Shown(choices=tuple(LAWS))] | None = None


class MassTable(Table):
    mass: Annotated[float, _si(kg=1, g=1e-3)] | None = None
    inertia: Annotated[float, _si(kgm2=1)] | None = None
    center: Point | None = None
    density: Density | None = None


class LoadsTable(Table):
    named_tables = "each"
    force: Annotated[float, _si(**FORCE_UNITS), Shown("N")] | None = None
    torque: Annotated[float, _si(**TORQUE_UNITS), Shown("N·m")] | None = None
    # Rows, or the name of a file of them.
    table: Any = None
    during: Annotated[Word, Shown(choices=DURING)] = "always"
    gravity: Any = False
    density: Density = STEEL
    each: dict[str, MassTable] = {}


class LoadRows(Table):
    table: list[
        Annotated[
            tuple[Travel, Annotated[float, _si(**FORCE_UNITS, **TORQUE_UNITS)]], _numbers("output, load")
        ]
    ]


class FitTable(Table):
    aim: Annotated[Word, Shown(choices=AIMS)] = "transmission_angle"
    keep: Annotated[list[Word], BeforeValidator(_listed), Shown(choices=KEPT)] = []
    at: dict[str, Point] = {}
    direction: Angle | None = None
    through: Point | None = None
    seed: int = 0


class Spec(Table):
    name: Text | None = None
    units: Text = "mm"
    mechanism: dict[str, Any]
    links: LinksTable | None = None
    placement: PlacementTable | None = None
    space: SpaceTable | None = None
    drive: DriveTable | None = None
    loads: LoadsTable | None = None
    sheet: SheetTable | None = None
    parts: PartsTable | None = None
    fit: FitTable | None = None


TABLES: dict[str, type[Table]] = {
    "links": LinksTable,
    "placement": PlacementTable,
    "space": SpaceTable,
    "parts": PartsTable,
    "drive": DriveTable,
    "loads": LoadsTable,
    "fit": FitTable,
    "sheet": SheetTable,
}


def parameters(method: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """A synthesis function's arguments are the keys of its [mechanism] table."""
    return {name: it for name, it in inspect.signature(method).parameters.items() if name != "units"}


def choices(parameter: inspect.Parameter) -> tuple[str, ...]:
    literal = next((part for part in get_args(parameter.annotation) if get_origin(part) is Literal), None)
    return get_args(literal)


@cache
def mechanism_table(type_name: str) -> type[Table]:
    fields: dict[str, Any] = {"type": (Text, ...)}
    for name, parameter in parameters(METHODS[type_name]).items():
        kind = (
            bool if parameter.annotation is bool else Word if choices(parameter) else NUMBERS[kind_of(name)]
        )
        fields[name] = (STRUCTURED.get(name, kind), ... if parameter.default is parameter.empty else None)
    return create_model("Mechanism", __base__=Table, **fields)


def _advice(key: str, known: list[str]) -> str:
    """The nearest key of this table, or else the table where this very key belongs."""
    types = [name for name, method in METHODS.items() if key in parameters(method)]
    if types and "type" in known:
        return f"that is a key of {' and '.join(types)}. This type takes {', '.join(known[1:])}"
    if types or key == "type":
        return "it belongs under [mechanism]"
    if key in Spec.model_fields and "mechanism" not in known:
        return "it belongs at the top of the spec, before the first [table]"
    homes: dict[str, type[Table]] = TABLES | {"space.inside": RegionTable, "links.NAME": LinkTable}
    home = next((name for name, table in homes.items() if key in table.model_fields and key != "each"), None)
    return f"it belongs under [{home}]" if home else suggestion(key, known)


AnyTable = TypeVar("AnyTable", bound=Table)
_EXPECTED = {
    "int": "a whole number",
    "bool": "true or false",
    "list": "a list in [ ]",
    "dict": "a table of keys",
}


def validated(table: type[AnyTable], given: Any, units: str, *path: str) -> AnyTable:
    """`path` is where the table stands in the spec. Of several faults, the first is reported."""
    try:
        return table.model_validate(given, context=units)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(str(part + 1 if isinstance(part, int) else part) for part in (*path, *fault["loc"]))
        place = re.sub(r"^(links|loads)\.each\.", r"\1.", place)
        if fault["type"] == "missing":
            raise InputError(f"{place} is missing") from None
        if "error" in fault.get("ctx", {}):
            message = str(fault["ctx"]["error"])
        else:
            expected = _EXPECTED.get(fault["type"].split("_")[0])
            message = f"it must be {expected}, not {fault['input']!r:.80}" if expected else fault["msg"]
        if message.startswith("it must"):
            raise InputError(f"{place or 'a spec'}{message[2:]}") from None
        raise InputError(f"{place}: {message}" if place else message) from None
