"""What a gesture on the page asks for, and what it is applied to."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pydantic import BaseModel, Field, FiniteFloat

from cadlink.analysis.project import Project
from cadlink.core.errors import CadlinkError, InputError
from cadlink.inputs.specs.reading import Locator, member, type_name, units_of
from cadlink.inputs.specs.schema import SPEC_KEYS, read_value
from cadlink.kinematics.placement import Placement
from cadlink.mechanisms.record import TYPES

MOST_POINTS = 5000
# Dotted keys with their new values. None takes a key away.
Changes = dict[str, Any]


class Edit(BaseModel):
    """`at` are joints by name, or points after placement. `input` is that of the pose on screen."""

    do: str
    at: list[str | tuple[FiniteFloat, FiniteFloat]] = Field([], max_length=MOST_POINTS)
    name: str = ""
    value: FiniteFloat = 0
    input: FiniteFloat | None = None
    # A point that is this near a joint means that joint.
    reach: FiniteFloat = 0

    def points(self, least: int) -> list[complex]:
        if len(found := [complex(*it) for it in self.at if not isinstance(it, str)]) < least:
            raise InputError(f"'{self.do}' needs at least {least} points")
        return found


@dataclass(frozen=True)
class Source:
    """A spec that may be unfinished. `solved` gives its project, or raises."""

    document: dict[str, Any]
    solved: Callable[[], Project]
    locate: Locator

    @property
    def units(self) -> str:
        return units_of(self.document)

    @property
    def mechanism(self) -> dict[str, Any]:
        return self.table("mechanism")

    def table(self, name: str) -> dict[str, Any]:
        if not isinstance(found := member(self.document, name, {}), dict):
            raise InputError(f"{name} must be a table of keys")
        return found

    @property
    def type(self) -> str:
        return type_name(member(self.mechanism, "type"))

    @cached_property
    def project(self) -> Project | None:
        with suppress(CadlinkError):
            return self.solved()
        return None

    def key(self, name: str) -> Any:
        """One of the mechanism's, as it is read; None if it is not given."""
        value, kind = member(self.mechanism, name), TYPES[self.type].keys.get(name)
        return (
            None
            if value is None or kind is None
            else read_value(f"mechanism.{name}", kind, value, self.units)
        )

    def tables(self, name: str) -> list[dict[str, Any]]:
        """Those of a list such as [[springs]], as written."""
        found = member(self.document, name, [])
        return [dict(it) for it in (found if isinstance(found, list) else [found]) if isinstance(it, dict)]

    @cached_property
    def placement(self) -> Placement:
        keys = read_value(
            "placement", SPEC_KEYS["placement"], member(self.document, "placement", {}), self.units
        )
        return Placement(
            keys.get("mirror", False), keys.get("angle", 0.0), complex(*keys.get("origin", (0, 0)))
        )

    def own(self, point: complex) -> list[float]:
        """A point of the screen as the spec has it, before placement."""
        return pair(self.placement.unplaced(point))


def pair(point: complex) -> list[float]:
    return [round(point.real, 9) + 0.0, round(point.imag, 9) + 0.0]
