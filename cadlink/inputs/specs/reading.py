"""From a spec to a project."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cadlink.analysis.project import Project
from cadlink.analysis.study import Study
from cadlink.core.errors import InputError, about, listed, suggestion
from cadlink.core.files import PathLike, read_bytes
from cadlink.core.keys import REGION, keys_of
from cadlink.core.units import MM_PER_UNIT, checked_units
from cadlink.dynamics.loads import Loads, Mass
from cadlink.geometry.regions import Region, Space
from cadlink.inputs.file_keys import FileKeys
from cadlink.inputs.regions import FORMATS, format_of, remembered_region
from cadlink.inputs.specs.schema import LISTS, SPEC_KEYS, TABLES, mechanism_keys, read_table, read_value
from cadlink.inputs.specs.toml_text import override, parsed
from cadlink.inputs.text import decoded, key_name, unit_name
from cadlink.machine.options import Carried, Joint
from cadlink.machine.sizes import Links, LinkSize
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.record import TYPES, MechanismType
from cadlink.tolerances.budget import Tolerance, Tolerances, budget_of

MOST_MEGABYTES = 4
# Splines and ellipses are followed within this share of the tolerance.
CURVE_SHARE = 0.05
# In mm, where there is no design yet to give a tolerance.
CURVE_TOLERANCE = 0.01
REGION_KINDS = ("box", "circle", "polygon", *FORMATS)

# From a file's name in a spec to its path.
Locator = Callable[[str], Path]
# Stands in for `design_of`.
Solver = Callable[[dict[str, Any], str, Locator], Design]


@dataclass(frozen=True)
class _Files:
    """How the regions' files of one spec are read."""

    units: str
    locate: Locator
    tolerance: float

    def region(self, keys: dict[str, Any], file_key: str | None) -> Region | None:
        """Takes the keys that it reads out of `keys`."""
        options = {key: keys.pop(key) for key in sorted(keys_of(FileKeys)) if key in keys}
        if file_key not in keys:
            if options:
                raise InputError(f"{next(iter(options))} applies to a DXF file, and none is given")
            return None
        path = self.locate(name := keys.pop(file_key))
        format = file_key if file_key in ("svg", "step") else format_of(name)
        return remembered_region(path, format, self.units, self.tolerance, FileKeys(**options))


def load(path: PathLike, overrides: Mapping[str, Any] | None = None) -> Project:
    """Reads a spec.

    Parameters
    ----------
    path : path
        A TOML file. The files that it names are found from its folder.
    overrides : mapping, optional
        Dotted keys to set first, as in {"mechanism.stroke": 250}. None removes a key.

    Returns
    -------
    Project
        The design, with all else that the spec says.

    Examples
    --------
    >>> import cadlink
    >>> cadlink.save(cadlink.quick_return(stroke=200, time_ratio=1.2), "press.toml")
    >>> cadlink.load("press.toml", {"mechanism.stroke": "25 cm"}).design.requirements["stroke"]
    250.0
    """
    document = read_document(path, overrides)
    with about(path):
        return project_of(document, Path(path).stem, Path(path).parent.joinpath)


def read_text(path: PathLike, warnings: list[str] | None = None) -> str:
    return decoded(read_bytes(path, MOST_MEGABYTES), path, warnings)


def read_document(path: PathLike, overrides: Mapping[str, Any] | None = None) -> dict[str, Any]:
    text = read_text(path)
    with about(path):
        if Path(path).suffix.lower() in (".dxf", ".json", ".csv"):
            raise InputError("this is not a spec; `cadlink new quick-return` writes one to start from")
        document = parsed(text)
        override(document, overrides or {})
    return document


def type_name(written: object) -> str:
    name = key_name(str(written)).replace("_", "-")
    if name == "slider-crank":
        raise InputError(
            "a slider-crank is type quick-return if its crank turns fully, and crank-slider if it swings"
        )
    if name not in TYPES:
        raise InputError(f"unknown type '{written}'; {suggestion(name, TYPES)}")
    return name


def member(table: Mapping[str, Any], key: str, default: Any = None) -> Any:
    return next((value for written, value in table.items() if key_name(written) == key), default)


def units_of(document: Mapping[str, Any]) -> str:
    written = str(member(document, "units", "mm"))
    return checked_units(unit_name(written) or written)


def project_of(document: dict[str, Any], name: str, locate: Locator, solve: Solver | None = None) -> Project:
    units = units_of(document)
    spec = read_table("", SPEC_KEYS, document, units)
    design = (solve or design_of)(spec["mechanism"], units, locate).placed(**spec.get("placement", {}))
    with about("space"):
        asked = Space(tolerance=spec.get("space", {}).get("tolerance"))
        files = _Files(units, locate, CURVE_SHARE * Study.of(Project(design, space=asked)).tolerance)
        options: dict[str, Any] = {"space": _space(spec.get("space", {}), files)}
    options["links"] = _links(spec.get("links", {}), design, files)
    if spec.get("sheet", {}).get("title_block"):
        spec["sheet"]["title_block"] = locate(spec["sheet"]["title_block"])
    if "loads" in spec:
        options["loads"] = _loads(spec["loads"], design, files)
    if "tolerances" in spec:
        options["tolerances"] = _tolerances(spec["tolerances"])
    for key in (key for key in spec if key in TABLES and key not in (*options, "placement")):
        with about(key):
            options[key] = TABLES[key](**spec[key])
    options |= {key: _list(key, spec[key], files) for key in LISTS if key in spec}
    options["joints"] = {}
    for name_of_joint, keys in spec.get("joints", {}).items():
        with about(f"joints.{name_of_joint}"):
            options["joints"][name_of_joint] = Joint(**keys)
    project = Project(design, name=spec.get("name") or name, **options)
    # Every command refuses the same specs, whether or not it goes on to use these parts of them.
    if sized := next((key for key in ("hardware", "links", "joints") if key in spec), None):
        with about(sized):
            _ = Study.of(project).members
    if project.tolerances:
        with about("tolerances"):
            budget_of(project.tolerances, design.linkage, Study.of(project).members, units)
    with about("drive"):
        _ = Study.of(project).cycle
    _ = Study.of(project).applied, Study.of(project).cargo
    if "loads" in spec:
        with about("loads"):
            _ = Study.of(project).inertias
    return project


def regions_of(document: Mapping[str, Any], locate: Locator) -> tuple[Space, list[Carried]]:
    """The space and the carried parts alone, of a spec that may have no design."""
    units = units_of(document)
    files = _Files(units, locate, CURVE_SHARE * CURVE_TOLERANCE / MM_PER_UNIT[units])
    space, carries = (
        read_value(key, SPEC_KEYS[key], member(document, key, none), units)
        for key, none in (("space", {}), ("carries", []))
    )
    return _space(space, files), _list("carries", carries, files)


def _list(key: str, tables: list[dict[str, Any]], files: _Files) -> list[Any]:
    found = []
    for number, keys in enumerate(tables, 1):
        if key == "carries":
            own = {it: keys.pop(it) for it in keys_of(Carried) if it in keys}
            keys = own | {"region": _region(f"{key}.{number}", keys, files)}
        with about(f"{key}.{number}"):
            found.append(LISTS[key].parts[0].base(**keys))
    return found


def requirements_of(mechanism: dict[str, Any], units: str) -> tuple[MechanismType, dict[str, Any]]:
    written = member(mechanism, "type")
    if written is None:
        raise InputError(f"mechanism.type is missing; choose from {', '.join(TYPES)}")
    name = type_name(written)
    keys = read_table("mechanism", mechanism_keys(name), mechanism, units)
    del keys["type"]
    return TYPES[name], keys


def design_of(mechanism: dict[str, Any], units: str, locate: Locator = Path) -> Design:
    record, keys = requirements_of(mechanism, units)
    for key, value in keys.items():
        if isinstance(value, str) and record.keys[key].names_a_file:
            keys[key] = locate(value).as_posix()
        elif REGION in record.keys[key].marks and isinstance(value, dict) and "rings" not in value:
            keys[key] = _region(
                f"mechanism.{key}", value, _Files(units, locate, CURVE_TOLERANCE / MM_PER_UNIT[units])
            )
    with about("mechanism"):
        return record.method(**keys, units=units)


def _space(keys: dict[str, Any], files: _Files) -> Space:
    regions: dict[str, Any] = {
        "keep_out": [
            _region(f"keep_out {number}", it, files) for number, it in enumerate(keys.get("keep_out", []), 1)
        ]
    }
    if "inside" in keys:
        regions["inside"] = _region("inside", keys["inside"], files)
    return Space(**keys | regions)


def _region(place: str, keys: dict[str, Any], files: _Files) -> Region:
    with about(place):
        if len(given := [kind for kind in REGION_KINDS if kind in keys]) != 1:
            raise InputError(
                f"a region is one of {listed(REGION_KINDS)}; given: {' and '.join(given) or 'none'}"
            )
        kind, common = given[0], {key: keys[key] for key in ("name", "depth") if key in keys}
        if drawn := files.region(keys, kind if kind in FORMATS else None):
            return replace(drawn, **common)
        if kind == "polygon":
            return Region.polygon(keys[kind], **common)
        return Region.box(*keys[kind], **common) if kind == "box" else Region.circle(*keys[kind], **common)


def _by_link(keys: Mapping[str, Any], design: Design) -> dict[str, Any]:
    """The sub-tables under the links' own names, in whatever letter case they were written."""
    names, tables = [*design.linkage.bodies, *design.linkage.cylinders], keys.get("each", {})
    bodies = {key_name(name): name for name in names}
    named = {
        written if written in names else bodies.get(key_name(written), written): table
        for written, table in tables.items()
    }
    if len(named) < len(tables):
        raise InputError("a link has two tables")
    return named


def _links(keys: dict[str, Any], design: Design, files: _Files) -> Links:
    each = {}
    for name, given in _by_link(keys, design).items():
        with about(f"links.{name}"):
            outline = files.region(given, "outline")
            each[name] = LinkSize(**given, outline=outline)
    keys["each"] = each
    with about("links"):
        return Links(**keys)


def _tolerances(keys: dict[str, Any]) -> Tolerances:
    each = {}
    for name, given in keys.pop("each", {}).items():
        with about(f"tolerances.{name}"):
            each[name] = Tolerance(**given)
    with about("tolerances"):
        return Tolerances(**keys, each=each)


def _loads(keys: dict[str, Any], design: Design, files: _Files) -> Loads:
    each, warnings = {}, list[str]()
    for name, given in _by_link(keys, design).items():
        with about(f"loads.{name}"):
            each[name] = Mass(**given)
    if isinstance(keys.get("table"), str):
        from cadlink.inputs.tables.pairs import number_pairs

        with about("loads.table"):
            rows = number_pairs(files.locate(keys["table"]), warnings)
        keys["table"] = read_value("loads.table", keys_of(Loads)["table"], rows, design.units)
    keys["each"] = each
    with about("loads"):
        loads = Loads(**keys)
    # They are not the caller's to give, so the constructor does not take them.
    object.__setattr__(loads, "_table_warnings", tuple(warnings))
    return loads
