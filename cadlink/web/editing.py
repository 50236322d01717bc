"""From an edit to the keys of the spec that it changes."""

import itertools
from collections.abc import Callable
from typing import Any

from cadlink.core.errors import InputError, known_name
from cadlink.core.units import checked_length, checked_units, length_decimals
from cadlink.geometry.contour import box_about
from cadlink.inputs.specs.reading import member
from cadlink.inputs.specs.scaling import Scaling, in_units, scaled_mechanism
from cadlink.inputs.text import key_name, quantity
from cadlink.machine.carried import link_pose, moved_on
from cadlink.mechanisms.redrawing import linkage_keys
from cadlink.mechanisms.targets.designs import saved_joints
from cadlink.web.edit import Changes, Edit, Source, pair
from cadlink.web.linkage_edits import LINKAGE_EDITS
from cadlink.web.sketchpad import Sketchpad
from cadlink.web.target_edits import TARGET_EDITS, TARGET_KEYS


def changes_of(source: Source, edit: Edit) -> Changes:
    if known_name("edit", edit.do, [*LINKAGE_EDITS, *SPEC_EDITS]) in SPEC_EDITS:
        return SPEC_EDITS[edit.do](source, edit)
    pad = Sketchpad(source)
    if edit.input is not None:
        pad.redraw(edit.input)
    LINKAGE_EDITS[edit.do](pad, edit)
    pad.tidy()
    return pad.changes() | _carried_on_links(source)


def _carried_on_links(source: Source) -> Changes:
    """An edit shifts position 1, at which a carried part is given. So the part is tied to its link first."""
    tables = source.tables("carries")
    if not tables or not (project := source.project) or all(it.on_link for it in project.carries):
        return {}
    design = project.design
    for table, part in zip(tables, project.carries, strict=True):
        if not part.on_link:
            pose = link_pose(design, part.link, design.stations[0][1])
            table |= {"on_link": True, "moved": moved_on(part.moved, pose.unplaced)}
    return {"carries": tables}


def _to_linkage(source: Source, edit: Edit) -> Changes:
    if source.type == "linkage":
        return {}
    project = source.solved()
    dropped = {f"mechanism.{key}": None for key in source.mechanism if key_name(key) != "joints"}
    keys = {"type": "linkage"} | linkage_keys(project.design)
    return dropped | {f"mechanism.{key}": it for key, it in keys.items()} | _carried_on_links(source)


def _units(source: Source, edit: Edit) -> Changes:
    document = source.document
    if source.type in TARGET_KEYS and (project := source.project) and project.design.problem:
        # A search on other numbers might end elsewhere.
        rest = {
            key: it for key, it in source.mechanism.items() if key_name(key) not in ("candidate", "joints")
        }
        document = {key: it for key, it in document.items() if key_name(key) != "mechanism"}
        document["mechanism"] = rest | {"joints": saved_joints(project.design)}
    return in_units(document, checked_units(edit.name), lambda: source.solved().design.linkage, source.locate)


def _scale(source: Source, edit: Edit) -> Changes:
    """A linkage, about its first pivot. `name` is the factor as typed."""
    factor = checked_length("the factor", quantity(edit.name, "ratio", source.units))
    pad, scaling = Sketchpad(source), Scaling(factor, source.units, lambda: source.solved().design.linkage)
    center = pad.place(pad.fixed[0]) if pad.fixed else 0j
    places = {joint: center + (pad.place(joint) - center) * factor for joint in pad.joints}
    joints = {joint: [float(f"{it:.15g}") for it in (at.real, at.imag)] for joint, at in places.items()}
    rest = {
        key: it for key, it in scaled_mechanism(source.document, scaling).items() if key_name(key) != "joints"
    }
    changes: Changes = {"mechanism": rest | {"joints": joints}}
    for spring in pad.springs:
        if (free := member(spring, "free_length")) is not None:
            spring["free_length"] = float(f"{quantity(str(free), 'length', source.units) * factor:.10g}")
            changes["springs"] = pad.springs
    return changes | _carried_on_links(source)


def _shape(source: Source, edit: Edit) -> dict[str, Any]:
    """`name` is box, circle or polygon."""
    if known_name("shape", edit.name, ("box", "circle", "polygon")) == "polygon":
        return {"polygon": list(map(pair, edit.points(3)))}
    one, other = edit.points(2)[:2]
    low, high = box_about([one, other])
    if one == other or (edit.name == "box" and (low.real == high.real or low.imag == high.imag)):
        raise InputError(f"the {edit.name} has no area")
    diameter = 2 * abs(other - one)
    sizes = [*pair(one), round(diameter, length_decimals(diameter, source.units) - 1)]
    return {"box": pair(low) + pair(high)} if edit.name == "box" else {"circle": sizes}


def _named(stem: str, tables: list[dict[str, Any]]) -> dict[str, str]:
    taken = {member(it, "name") for it in tables}
    return {"name": next(it for number in itertools.count(1) if (it := f"{stem} {number}") not in taken)}


def _obstacle(source: Source, edit: Edit) -> Changes:
    given = member(source.table("space"), "keep_out", [])
    tables = [it for it in (given if isinstance(given, list) else [given]) if isinstance(it, dict)]
    return {"space.keep_out": [*tables, _named("obstacle", tables) | _shape(source, edit)]}


def _carried(source: Source, edit: Edit) -> Changes:
    """On the link that is named among `at`, or else on the output's. A part with poses is drawn in its first."""
    tables = source.tables("carries")
    keys: dict[str, Any] = {"link": "coupler"}
    if TARGET_KEYS.get(source.type) != "poses":
        design = source.solved().design
        made, output = design.linkage, design.linkage.output
        usual = output.name if output.direction is None else made.bodies_on(output.name)[-1]
        link = next((it for it in edit.at if isinstance(it, str) and it in made.bodies), usual)
        pose = link_pose(design, link, design.stations[0][1] if edit.input is None else edit.input)
        keys = {"link": link, "on_link": True, "moved": moved_on(None, pose.unplaced)}
    return {"carries": [*tables, _named("part", tables) | _shape(source, edit) | keys]}


SPEC_EDITS: dict[str, Callable[[Source, Edit], Changes]] = TARGET_EDITS | {
    "to linkage": _to_linkage,
    "units": _units,
    "scale": _scale,
    "obstacle": _obstacle,
    "housing": lambda source, edit: {"space.inside": _shape(source, edit)},
    "carried": _carried,
}
