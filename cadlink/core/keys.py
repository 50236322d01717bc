"""The kinds of value that a key takes.

A key is declared once, as an annotated argument or dataclass field. The checks in Python, the reader and the
writer of specs and the design page all go by that annotation.
"""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, is_dataclass, replace
from functools import cache
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    NoReturn,
    NotRequired,
    Union,
    get_args,
    get_origin,
    get_type_hints,
    is_typeddict,
)

from cadlink.core.errors import InputError, listed, suggestion
from cadlink.core.units import checked_length, checked_number


@dataclass(frozen=True, eq=False)
class Measure:
    """`name` is "length", "angle", "ratio", "travel" (either of the first two) or a unit's symbol.

    `factors` has the units that a spec may write instead, by their letters and digits.
    """

    name: str
    least: Literal["above 0", "0"] | None = None
    factors: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Row:
    """A list of numbers with fixed meanings, as in "x, y". `kinds` are given where they differ."""

    form: str
    kinds: tuple[Any, ...] = ()


@dataclass(frozen=True)
class OneOf:
    words: tuple[str, ...]


# Marks of a file's name, of a list for which one item may stand, and of a box or a region.
FILE, ONE_OR_MORE, REGION = "file", "one or more", "region"

Length = Annotated[float, Measure("length", "above 0")]
Distance = Annotated[float, Measure("length", "0")]
Coordinate = Annotated[float, Measure("length")]
Angle = Annotated[float, Measure("angle")]
Ratio = Annotated[float, Measure("ratio")]
PositiveRatio = Annotated[float, Measure("ratio", "above 0")]
Input = Annotated[float, Measure("travel")]
Point = Annotated[Sequence[Coordinate], Row("x, y")]
Names = Annotated[Sequence[str], ONE_OR_MORE]


@dataclass(frozen=True)
class Kind:
    """An annotation taken apart. `base` is such as float, Sequence or a dataclass; `parts` are its items' kinds."""

    base: Any
    marks: tuple[Any, ...] = ()
    parts: tuple["Kind", ...] = ()
    optional: bool = False
    default: Any = inspect.Parameter.empty

    @classmethod
    def of(cls, hint: Any) -> "Kind":
        origin, arguments = get_origin(hint), get_args(hint)
        if origin is Annotated:
            inner = cls.of(arguments[0])
            return replace(inner, marks=(*arguments[1:], *inner.marks))
        if origin in (Union, UnionType):
            choices = tuple(cls.of(it) for it in arguments if it is not NoneType)
            return replace(
                choices[0] if len(choices) == 1 else cls(Union, parts=choices), optional=NoneType in arguments
            )
        if origin is NotRequired:
            return replace(cls.of(arguments[0]), default=None)
        if origin is Literal:
            return cls(str, (OneOf(arguments),))
        return cls(
            origin or hint, parts=tuple(map(cls.of, arguments[-1:] if origin is Mapping else arguments))
        )

    def mark(self, kind: type) -> Any:
        return next((it for it in self.marks if isinstance(it, kind)), None)

    @property
    def measure(self) -> str:
        """Of a number, or of the first number within."""
        return str(
            own.name if (own := self.mark(Measure)) else self.items(1)[0].measure if self.parts else ""
        )

    @property
    def names_a_file(self) -> bool:
        """If it is given as text."""
        return FILE in self.marks or any(FILE in part.marks for part in self.parts if self.base is Union)

    @property
    def required(self) -> bool:
        return self.default is inspect.Parameter.empty

    def items(self, count: int) -> Sequence["Kind"]:
        """The kind of each item of a list."""
        return (
            [Kind.of(it) for it in row.kinds] if (row := self.mark(Row)) and row.kinds else self.parts * count
        )

    def alternative(self, value: object) -> "Kind":
        """Of a union: the one that has the value's shape."""

        def shape(base: type) -> object:
            return next((it for it in (str, bool, Mapping, Iterable) if issubclass(base, it)), float)

        given = str if isinstance(value, os.PathLike) else shape(type(value))
        return next((it for it in self.parts if shape(it.base) is given), self.parts[-1])


@cache
def keys_of(source: Callable[..., Any]) -> dict[str, Kind]:
    """Of a function or a dataclass. A number that does not say what it measures would go unchecked."""
    hints, keys = get_type_hints(source, include_extras=True), {}
    if is_typeddict(source):
        return {name: Kind.of(hint) for name, hint in hints.items()}
    for name, parameter in inspect.signature(source).parameters.items():
        if name in hints:
            keys[name] = replace(Kind.of(hints[name]), default=parameter.default)
            if keys[name].base is float and not keys[name].mark(Measure):
                raise TypeError(f"{name} of {source.__name__} needs a kind such as Length, not float")
    return keys


class FrozenDict(dict[str, Any]):
    """What has been computed about a project is kept, so nothing in one may change."""

    def _refuse(self, *arguments: Any, **keys: Any) -> NoReturn:
        raise TypeError("this is frozen; make a changed copy with dataclasses.replace")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def checked(name: str, kind: Kind, value: Any) -> Any:
    """A value from Python, as a copy that cannot change."""
    if value is None and kind.optional:
        return None
    if FILE in kind.marks and kind.base is str and isinstance(value, os.PathLike):
        return os.fspath(value)
    if kind.base is Union:
        return checked(name, kind.alternative(value), value)
    if kind.base is float:
        least = (kind.mark(Measure) or Measure("")).least
        return checked_length(name, value, zero=least == "0") if least else checked_number(name, value)
    if kind.base is bool and not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}")
    if (choice := kind.mark(OneOf)) and value not in choice.words:
        raise InputError(f"unknown {name} '{value}'; {suggestion(str(value), choice.words)}")
    expected: type = kind.base
    if (is_dataclass(kind.base) or kind.base is Mapping) and not isinstance(value, expected):
        raise InputError(f"{name} takes a {expected.__name__}, not {type(value).__name__}")
    if is_typeddict(kind.base):
        keys = keys_of(kind.base)
        if not (
            isinstance(value, Mapping)
            and {it for it in keys if keys[it].required} <= value.keys() <= keys.keys()
        ):
            raise InputError(f"{name} takes a dict of {listed(keys)}, not {value!r:.80}")
        return FrozenDict({key: checked(f"{name}.{key}", keys[key], it) for key, it in value.items()})
    if kind.base is Mapping:
        return FrozenDict({key: checked(f"{name}.{key}", kind.parts[0], it) for key, it in value.items()})
    if kind.base is not Sequence:
        return value
    items, row = (
        list(value) if isinstance(value, Iterable) and not isinstance(value, str) else None,
        kind.mark(Row),
    )
    if stands_alone(kind, value if items is None else items):
        items = [value if items is None else items]
    if items is None or (row and len(items) != row.form.count(",") + 1):
        raise InputError(f"{name} must be {f'[{row.form}]' if row else 'a list'}, not {value!r:.80}")
    name = name if name.startswith("each of") or kind.parts[0].base is str else f"each of {name}"
    return tuple(checked(name, part, it) for part, it in zip(kind.items(len(items)), items, strict=True))


def stands_alone(kind: Kind, value: Any) -> bool:
    """Whether one item stands for a list of them. The item may be a list of numbers itself."""
    if ONE_OR_MORE not in kind.marks:
        return False
    if not isinstance(value, list | tuple):
        return True
    return kind.parts[0].base is Sequence and any(
        isinstance(it, str) or not isinstance(it, Iterable) for it in value
    )


def check_fields(options: Any) -> None:
    """For the `__post_init__` of a frozen dataclass."""
    for name, kind in keys_of(options.__class__).items():
        object.__setattr__(options, name, checked(name, kind, getattr(options, name)))
