"""The one record of a mechanism type. Specs, the design page, charts, the report and `fit` all read it."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ParamSpec

from cadlink.core.errors import InputError, listed
from cadlink.core.keys import checked, keys_of
from cadlink.core.units import checked_units
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.requirements import as_data, poor_angle

if TYPE_CHECKING:
    from cadlink.mechanisms.freedom import Freedom
    from cadlink.mechanisms.plot import Plot
    from cadlink.mechanisms.trade import Trade

# What the figures measure that any linkage has.
COMMON_FIGURES = {
    "min_transmission_angle": "angle",
    "output_angle": "angle",
    "time_ratio": "ratio",
    "stroke": "length",
}

TYPES: dict[str, MechanismType] = {}
Parameters = ParamSpec("Parameters")


@dataclass(frozen=True)
class Example:
    """A key's line in the starter spec, which is a comment unless it is `given`. The page shows the `help`."""

    value: Any
    help: str = ""
    given: bool = False


PREFER = Example("size", "the shortest links that keep the transmission angle, in place of the best angle")


@dataclass(frozen=True)
class Exclusion:
    """Keys that cannot all be given, or no more than `most` of them, where `when` holds of the given keys."""

    keys: tuple[str, ...]
    reason: str
    when: Callable[[Mapping[str, Any]], bool] = lambda given: True
    most: int | None = None

    def clash(self, given: Mapping[str, Any]) -> list[str]:
        present = [key for key in self.keys if key in given]
        return present if len(present) > (self.most or len(self.keys) - 1) and self.when(given) else []

    def message(self, clash: list[str]) -> str:
        if self.most:
            return f"{self.reason}; given: {', '.join(clash) or 'none'}"
        return f"{listed(clash)} cannot be given together: {self.reason}"


@dataclass(kw_only=True)
class MechanismType:
    """It decorates its synthesis function, whose annotated arguments are the keys of its [mechanism] table."""

    name: str
    # The first lines of the starter spec.
    purpose: str
    examples: Mapping[str, Example]
    exclusions: Sequence[Exclusion] = ()
    # What each number of `quality` measures, unless it is a key or a common figure.
    figures: Mapping[str, str] = field(default_factory=dict)
    # The keys that `fit` may choose. By default it follows the last of the design's `ranges`.
    free: Sequence[str] = ()
    freedom: Callable[[Design, float], Freedom] | None = None
    diagram: Callable[[Design], list[Plot]] | None = None
    trade: Callable[[Design], Trade] | None = None
    # What the report says of the method, and of its source.
    explanation: str
    reference: str = ""

    def __call__(self, synthesis: Callable[Parameters, Design]) -> Callable[Parameters, Design]:
        """Registers the type. The function then checks its arguments, and records them in its design."""
        self.keys = {name: kind for name, kind in keys_of(synthesis).items() if name != "units"}

        @functools.wraps(synthesis)
        def method(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Design:
            checked_units(str(kwargs.get("units", "mm")))
            values = {
                key: checked(key, kind, kwargs[key]) for key, kind in self.keys.items() if key in kwargs
            }
            given = {key: as_data(value) for key, value in values.items() if value is not None}
            for exclusion in self.exclusions:
                if keys := exclusion.clash(given):
                    raise InputError(exclusion.message(keys))
            kwargs.update(values)
            design = synthesis(*args, **kwargs)
            return replace(design, requirements=given, warnings=design.warnings + poor_angle(design, given))

        self.method: Callable[..., Design] = method
        TYPES[self.name] = self
        return method

    def measure(self, name: str) -> str:
        """Of a key or a figure of quality. Dimensions are all lengths."""
        return self.keys[name].measure if name in self.keys else {**COMMON_FIGURES, **self.figures}[name]

    def rival(self, given: Mapping[str, Any], key: str) -> str | None:
        """The key that has to make way for `key`, as time_ratio does for working_angle."""
        clashing = {name for exclusion in self.exclusions for name in exclusion.clash(given)} - {key}
        for other in (name for name in reversed(list(given)) if name in clashing):
            rest = {name: value for name, value in given.items() if name != other}
            if not any(exclusion.clash(rest) for exclusion in self.exclusions):
                return other
        return None
