"""The spec that the page holds, and what a change to one of its fields does to it."""

import re
from contextlib import suppress
from functools import partial
from typing import Any

from pydantic import BaseModel

from cadlink.errors import InputError, NoSolutionError
from cadlink.inputs.spec import design_of, member, project_of, units_of
from cadlink.inputs.spec_copy import edited
from cadlink.inputs.text import key_name
from cadlink.inputs.toml_text import literal, parsed
from cadlink.project import Project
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
    mechanism = member(document, "mechanism")
    rival = rival_of(mechanism, key, units_of(document)) if isinstance(mechanism, dict) else None
    return edited(text, {f"mechanism.{rival}": None}) if rival else text


def rival_of(mechanism: dict[str, Any], key: str, units: str) -> str | None:
    """The key that has to make way for `key`, as time_ratio does for working_angle."""
    fault = _fault(mechanism, units)
    if fault and re.search("together|exactly two", fault):
        for other in reversed(mechanism):
            if key_name(other) != key and re.search(rf"\b{re.escape(key_name(other))}\b", fault):
                rest = {name: value for name, value in mechanism.items() if name != other}
                if not _fault(rest, units):
                    return other
    return None


def _fault(mechanism: dict[str, Any], units: str) -> str | None:
    try:
        with suppress(NoSolutionError):
            design_of(mechanism, units)
    except InputError as error:
        return str(error)
    return None
