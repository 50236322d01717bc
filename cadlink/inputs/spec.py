"""From a spec to a project."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cadlink.dynamics.drive import Drive
from cadlink.dynamics.loads import Loads, Mass
from cadlink.errors import InputError, suggestion
from cadlink.files import PathLike, read_bytes, template
from cadlink.geometry.regions import Region, Space
from cadlink.geometry.sizes import Links, LinkSize
from cadlink.inputs import schema
from cadlink.inputs.text import decoded, key_name, unit_name
from cadlink.inputs.toml_text import override, parsed
from cadlink.options import Cutting, Fit, Sheet
from cadlink.project import Project
from cadlink.solver.design import Design
from cadlink.solver.methods import METHODS
from cadlink.study import Study
from cadlink.units import checked_units

MOST_MEGABYTES = 4
# Splines and ellipses are followed within this share of the tolerance.
CURVE_SHARE = 0.05

# From a file's name in a spec to its path.
Locator = Callable[[str], Path]


@dataclass(frozen=True)
class _Files:
    """How the DXF files of one spec are read."""

    units: str
    locate: Locator
    tolerance: float

    def region(self, table: schema.DxfOptions, file: str | None, name: str | None) -> Region | None:
        if file is None:
            if surplus := sorted(table.model_fields_set & schema.DxfOptions.model_fields.keys()):
                raise InputError(f"{surplus[0]} applies to a DXF file, and none is given")
            return None
        from cadlink.inputs.dxf_region import remembered_region

        return remembered_region(
            self.locate(file),
            units=self.units,
            layers=None if table.layers is None else tuple(table.layers),
            file_units=table.units,
            join_tolerance=table.join_tolerance,
            scale=table.scale,
            tolerance=self.tolerance,
            name=name,
        )


def load(path: PathLike, overrides: Mapping[str, Any] | None = None) -> Project:
    """Reads a spec. `overrides` sets dotted keys first, as in {"mechanism.stroke": 250}."""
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


def starter_spec(type: str) -> str:
    """The text of a commented spec that builds as it is."""
    parts = (template("specs", f"{name}.toml") for name in (type_name(type), "common"))
    return "".join(part.read_text(encoding="utf-8") for part in parts)


def type_name(written: object) -> str:
    name = key_name(str(written)).replace("_", "-")
    if name == "slider-crank":
        raise InputError(
            "a slider-crank is type quick-return if its crank turns fully, and crank-slider if it swings"
        )
    if name not in METHODS:
        raise InputError(f"unknown type '{written}'; {suggestion(name, METHODS)}")
    return name


@contextmanager
def about(place: object) -> Iterator[None]:
    """Says where a fault lies."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error.__cause__


def member(table: Mapping[str, Any], key: str, default: Any = None) -> Any:
    return next((value for written, value in table.items() if key_name(written) == key), default)


def units_of(document: Mapping[str, Any]) -> str:
    written = str(member(document, "units", "mm"))
    return checked_units(unit_name(written) or written)


def project_of(document: dict[str, Any], name: str, locate: Locator) -> Project:
    units = units_of(document)
    spec = schema.validated(schema.Spec, document, units)
    design = design_of(spec.mechanism, units)
    if spec.placement:
        design = design.placed(**dict(spec.placement))
    with about("space"):
        asked = Space(tolerance=spec.space.tolerance if spec.space else None)
        files = _Files(units, locate, CURVE_SHARE * Study.of(Project(design, space=asked)).tolerance)
        space = _space(spec.space, files) if spec.space else Space()
    links = _links(spec.links, design, files) if spec.links else Links()
    with about("sheet"):
        sheet = dict(spec.sheet or {})
        if sheet.get("title_block"):
            sheet["title_block"] = locate(sheet["title_block"])
        options: dict[str, Any] = {"sheet": Sheet(**sheet)}
    with about("parts"):
        options["parts"] = Cutting(**dict(spec.parts or {}))
    with about("fit"):
        options["fit"] = Fit(**dict(spec.fit or {}))
    with about("drive"):
        options["drive"] = Drive(**dict(spec.drive)) if spec.drive else None
    options["loads"] = _loads(spec.loads, design, files) if spec.loads else None
    project = Project(design, name=spec.name or name, links=links, space=space, **options)
    # Every command refuses the same specs, whether or not it goes on to use these parts of them.
    if spec.links:
        with about("links"):
            _ = Study.of(project).hardware
    with about("drive"):
        _ = Study.of(project).cycle
    if spec.loads:
        with about("loads"):
            _ = Study.of(project).inertias
    return project


def design_of(mechanism: dict[str, Any], units: str) -> Design:
    written = member(mechanism, "type")
    if written is None:
        raise InputError(f"mechanism.type is missing; choose from {', '.join(METHODS)}")
    name = type_name(written)
    table = schema.validated(schema.mechanism_table(name), mechanism, units, "mechanism")
    with about("mechanism"):
        return METHODS[name](**table.model_dump(exclude_unset=True, exclude={"type"}), units=units)


def _space(table: schema.SpaceTable, files: _Files) -> Space:
    def region(place: str, given: schema.RegionTable) -> Region:
        with about(place):
            return _region(given, files)

    return Space(
        inside=region("inside", table.inside) if table.inside else None,
        keep_out=[region(f"keep_out {number}", given) for number, given in enumerate(table.keep_out, 1)],
        clearance=table.clearance,
        tolerance=table.tolerance,
    )


def _region(table: schema.RegionTable, files: _Files) -> Region:
    kinds = [kind for kind in ("box", "circle", "polygon", "dxf") if getattr(table, kind) is not None]
    if len(kinds) != 1:
        raise InputError(
            f"a region is one of box, circle, polygon and dxf; given: {' and '.join(kinds) or 'none'}"
        )
    if drawn := files.region(table, table.dxf, table.name):
        return drawn
    if table.box:
        return Region.box(*table.box, name=table.name)
    if table.circle:
        return Region.circle(*table.circle, name=table.name)
    return Region.polygon(table.polygon or [], name=table.name)


def _by_link(tables: Mapping[str, schema.AnyTable], design: Design) -> dict[str, schema.AnyTable]:
    """Under the links' own names, in whatever letter case they were written."""
    bodies = {key_name(name): name for name in design.linkage.bodies}
    named = {
        written if written in design.linkage.bodies else bodies.get(key_name(written), written): table
        for written, table in tables.items()
    }
    if len(named) < len(tables):
        raise InputError("a link has two tables")
    return named


def _links(table: schema.LinksTable, design: Design, files: _Files) -> Links:
    each = {}
    for name, given in _by_link(table.each, design).items():
        with about(f"links.{name}"):
            sizes = {key: getattr(given, key) for key in (*schema.Sizes.model_fields, "holes")}
            each[name] = LinkSize(**sizes, outline=files.region(given, given.outline, None))
    with about("links"):
        return Links(**{**dict(table), "each": each})


def _loads(table: schema.LoadsTable, design: Design, files: _Files) -> Loads:
    keys: dict[str, Any] = dict(table) | {"each": {}}
    for name, given in _by_link(table.each, design).items():
        with about(f"loads.{name}"):
            keys["each"][name] = Mass(**dict(given))
    warnings: list[str] = []
    if isinstance(table.table, str):
        from cadlink.inputs.tables import number_pairs

        with about("loads.table"):
            keys["table"] = number_pairs(files.locate(schema.file_path(table.table)), warnings)
    if keys["table"] is not None:
        keys["table"] = schema.validated(
            schema.LoadRows, {"table": keys["table"]}, design.units, "loads"
        ).table
    with about("loads"):
        loads = Loads(**keys)
    # They are not the caller's to give, so the constructor does not take them.
    object.__setattr__(loads, "_table_warnings", tuple(warnings))
    return loads
