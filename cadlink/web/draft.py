"""The spec that the page holds, and what a change to one of its fields does to it."""

from contextlib import suppress
from functools import partial
from typing import Any

from pydantic import BaseModel

from cadlink.analysis.project import Project
from cadlink.core.errors import InputError
from cadlink.inputs.specs.reading import member, project_of, requirements_of, units_of
from cadlink.inputs.specs.saving import edited
from cadlink.inputs.specs.toml_text import literal, parsed
from cadlink.web.shelf import Shelf


class Draft(BaseModel):
    """`files` gives the shelf's token for each file name in the `spec`. `name` is that of the spec's file."""

    spec: str
    name: str = ""
    files: dict[str, str] = {}
    # Dotted keys with their values, in order. Text is read as that of --set.
    changes: list[tuple[str, Any]] = []
    # What a request is about: a key, or a kind of file.
    about: str = ""

    def changed(self) -> "Draft":
        text = self.spec
        for key, value in self.changes:
            text = edited(text, {key: literal(value) if isinstance(value, str) and key != "name" else value})
            if key.startswith("mechanism.") and value not in (None, ""):
                text = _without_rival(text, key.removeprefix("mechanism."))
        return self.model_copy(update={"spec": text, "changes": []})

    def project(self, shelf: Shelf) -> Project:
        return project_of(parsed(self.spec), self.name, partial(shelf.locate, self.files))


def _without_rival(text: str, key: str) -> str:
    document = parsed(text)
    if isinstance(mechanism := member(document, "mechanism"), dict):
        # A faulty key gets its message when the project is made.
        with suppress(InputError):
            record, given = requirements_of(mechanism, units_of(document))
            if rival := record.rival(given, key):
                return edited(text, {f"mechanism.{rival}": None})
    return text
