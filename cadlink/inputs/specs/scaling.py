"""A spec's lengths times a factor: in other units, or for a mechanism of another size."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Union

from cadlink.core.errors import InputError
from cadlink.core.keys import REGION, Kind, keys_of, stands_alone
from cadlink.core.units import MM_PER_UNIT
from cadlink.inputs.regions import format_of
from cadlink.inputs.specs.reading import Locator, member, type_name, units_of
from cadlink.inputs.specs.schema import SPEC_KEYS, RegionKeys, mechanism_keys, read_value, spec_keys
from cadlink.inputs.text import key_name
from cadlink.kinematics.linkage import Linkage

# By a measure: the power of a length in it.
POWERS = {"length": 1, "units/s": 1, "N/unit": -1}
# Dimensions that must agree, as a parallelogram's do, need all their digits.
EXACT_KEYS = ("mechanism.joints", "mechanism.lengths")


@dataclass(frozen=True)
class Scaling:
    """`linkage` is asked only for a key that may be a length or an angle.

    With `locate` the units change, so files that have none of their own are tied to the old `units`.
    """

    factor: float
    units: str
    linkage: Callable[[], Linkage]
    locate: Locator | None = None

    def table(self, place: str, keys: Mapping[str, Kind], given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        found = {}
        for written, value in given.items():
            key = key_name(written)
            kind = keys["each"].parts[0] if "each" in keys and isinstance(value, dict) else keys.get(key)
            found[written] = self.value(f"{place}.{key}".lstrip("."), kind, value) if kind else value
        return self._tied(found) if self.locate else found

    def value(self, place: str, kind: Kind, value: Any) -> Any:
        if isinstance(value, str) and kind.names_a_file:
            return self._listed(place, kind, value)
        if REGION in kind.marks:
            if not isinstance(value, dict):
                return self.value(place, keys_of(RegionKeys)["box"], value)
            if "rings" in value:
                return {
                    "rings": [self.value(place, keys_of(RegionKeys)["polygon"], it) for it in value["rings"]]
                }
            return self.table(place, keys_of(RegionKeys), value)
        if kind.base is Union:
            return self.value(place, kind.alternative(value), value)
        if kind.base is Mapping and isinstance(value, dict):
            return {key: self.value(place, kind.parts[0], it) for key, it in value.items()}
        if kind.base is Sequence and stands_alone(kind, value):
            return self.value(place, kind.parts[0], value)
        if kind.base is Sequence and isinstance(value, list):
            parts = kind.items(len(value))
            return [self.value(place, part, it) for part, it in zip(parts, value, strict=False)] + value[
                len(parts) :
            ]
        if kind.base is float:
            return self._number(place, kind, value)
        if isinstance(value, dict) and kind.base not in (Any, Sequence, str, int, bool):
            return self.table(place, spec_keys(kind.base), value)
        return value

    def _number(self, place: str, kind: Kind, value: Any) -> Any:
        power = self._is_length(place) if kind.measure == "travel" else POWERS.get(kind.measure, 0)
        if not power:
            return value
        number = read_value(place, kind, value, self.units)
        if self.locate and isinstance(value, str):
            other = "m" if self.units == "mm" else "mm"
            if read_value(place, kind, value, other) != number:
                # It names its own unit.
                return value
        number *= self.factor**power
        digits = 15 if place.startswith(EXACT_KEYS) else 10
        short = float(f"{number:.{digits - 3}g}")
        # The way back from inches ends on the number that was typed.
        return (
            short
            if abs(short - number) <= 10 ** (1 - digits) * abs(number)
            else float(f"{number:.{digits}g}")
        )

    def _is_length(self, place: str) -> bool:
        """The mechanism's own keys are of the input, and all others of the output."""
        made = self.linkage()
        return not made.turns if place.startswith("mechanism.") else made.output.direction is not None

    def _listed(self, place: str, kind: Kind, name: str) -> Any:
        """A table's file holds bare numbers, so its rows move into the spec."""
        if kind.base is str or not self.locate:
            return name
        from cadlink.inputs.tables.pairs import number_pairs

        return self.value(place, kind, [list(row) for row in number_pairs(self.locate(name), [])])

    def _tied(self, table: dict[str, Any]) -> dict[str, Any]:
        assert self.locate
        name = next(
            filter(None, (member(table, key) for key in ("step", "dxf", "svg", "outline", "curve"))), None
        )
        if not isinstance(name, str):
            return table
        if member(table, "step") or format_of(name) == "step":
            points = keys_of(RegionKeys)["polygon"].parts[0]
            return {
                key: self.value(key, points, it) if key_name(key) == "origin" else it
                for key, it in table.items()
            }
        if member(table, "units") or _declares_units(
            self.locate(name.replace("\\", "/")), bool(member(table, "svg"))
        ):
            return table
        if member(table, "curve"):
            raise InputError(f"{name} declares no units, so the path along it would change its size")
        return table | {"units": self.units}


def _declares_units(path: Path, svg: bool) -> bool:
    from cadlink.inputs.dxf.file import open_dxf
    from cadlink.inputs.svg.file import open_svg

    with suppress(InputError):
        return bool((open_svg if svg or format_of(path) == "svg" else open_dxf)(path, None)[1])
    return True


def scaled_mechanism(document: Mapping[str, Any], scaling: Scaling) -> dict[str, Any]:
    mechanism = member(document, "mechanism", {})
    return dict(scaling.table("mechanism", mechanism_keys(type_name(member(mechanism, "type"))), mechanism))


def in_units(
    document: Mapping[str, Any], units: str, linkage: Callable[[], Linkage], locate: Locator
) -> dict[str, Any]:
    """The spec's tables for the same machine in other units."""
    old = units_of(document)
    scaling = Scaling(MM_PER_UNIT[old] / MM_PER_UNIT[units], old, linkage, locate)
    rest = {key: it for key, it in document.items() if key_name(key) not in ("mechanism", "units")}
    return {
        "units": units,
        "mechanism": scaled_mechanism(document, scaling),
        **scaling.table("", SPEC_KEYS, rest),
    }
