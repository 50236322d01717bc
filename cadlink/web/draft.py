"""The spec that the page holds, and what a change to one of its fields does to it."""

import json
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from pydantic import BaseModel

from cadlink.analysis.project import Project
from cadlink.core.errors import InputError
from cadlink.inputs.specs.reading import Locator, design_of, member, project_of, requirements_of, units_of
from cadlink.inputs.specs.saving import edited
from cadlink.inputs.specs.toml_text import literal, parsed
from cadlink.mechanisms.design import Design
from cadlink.web.edit import Edit, Source
from cadlink.web.editing import changes_of
from cadlink.web.shelf import Shelf

Files = tuple[tuple[str, str], ...]
# These switch something on by being there, so an empty one goes.
SWITCHES = ("hardware", "tolerances")


class Draft(BaseModel):
    """`files` gives the shelf's token for each file name in the `spec`. `name` is that of the spec's file."""

    spec: str
    name: str = ""
    files: dict[str, str] = {}
    # In order: edits, and dotted keys with their values. Text is read as that of --set.
    changes: list[tuple[str, Any] | Edit] = []
    # What a request is about: a key, or a kind of file.
    about: str = ""
    # By which the page follows or stops a search. A request for poses stops the one that it names.
    ticket: str = ""

    def changed(self, shelf: Shelf) -> "Draft":
        draft = self.model_copy(update={"changes": []})
        for step in self.changes:
            if isinstance(step, Edit):
                text = edited(draft.spec, changes_of(draft.source(shelf), step))
            else:
                text = _with_field(draft.spec, *step)
            draft = draft.model_copy(update={"spec": text})
        return draft

    def project(self, shelf: Shelf) -> Project:
        return _project(self.spec, self.name, tuple(self.files.items()), shelf)

    def source(self, shelf: Shelf) -> Source:
        return Source(parsed(self.spec), partial(self.project, shelf), partial(shelf.locate, self.files))


@lru_cache(8)
def _project(spec: str, name: str, files: Files, shelf: Shelf) -> Project:
    """A project keeps its study, so the requests about one spec share their work."""

    def solve(mechanism: dict[str, Any], units: str, _: Locator) -> Design:
        return _design(json.dumps(mechanism, default=str), units, files, shelf)

    return project_of(parsed(spec), name, partial(shelf.locate, dict(files)), solve)


@lru_cache(16)
def _design(mechanism: str, units: str, files: Files, shelf: Shelf) -> Design:
    """A new housing or placement needs no new search."""
    return design_of(json.loads(mechanism), units, partial(shelf.locate, dict(files)))


def _with_field(text: str, key: str, value: Any) -> str:
    text = edited(text, {key: literal(value) if isinstance(value, str) and key != "name" else value})
    table, _, rest = key.partition(".")
    searched = (
        table == "mechanism" and rest and member(member(parsed(text), table), "type") in ("path", "motion")
    )
    if searched and rest not in ("joints", "candidate") and not rest.startswith("joints."):
        # New requirements need a new search.
        text = edited(text, {"mechanism.joints": None})
    if value not in (None, ""):
        return _without_rival(text, rest) if table == "mechanism" else text
    if table in SWITCHES and (key == "hardware.kind" or member(parsed(text), table) == {}):
        return edited(text, {table: None})
    return text


def _without_rival(text: str, key: str) -> str:
    document = parsed(text)
    if isinstance(mechanism := member(document, "mechanism"), dict):
        # A faulty key gets its message when the project is made.
        with suppress(InputError):
            record, given = requirements_of(mechanism, units_of(document))
            if rival := record.rival(given, key):
                return edited(text, {f"mechanism.{rival}": None})
    return text
