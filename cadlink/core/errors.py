"""The errors that cadlink raises on purpose. Each message is written for the user."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

INSTALL_SOLID = "the optional extra 'solid': in the cadlink folder, run pip install \".[solid]\""


class CadlinkError(Exception):
    """The base of every error that cadlink raises on purpose. Its message is written for the user.

    Examples
    --------
    >>> import cadlink
    >>> try:
    ...     cadlink.load("missing.toml")
    ... except cadlink.CadlinkError as error:
    ...     print(type(error).__name__)
    InputError
    """


class InputError(CadlinkError, ValueError):
    """A value, key or file is wrong. The command exits with 2.

    Examples
    --------
    >>> import cadlink
    >>> try:
    ...     cadlink.quick_return(stroke=-1, time_ratio=1.2)
    ... except cadlink.InputError as error:
    ...     print(error)
    stroke must be greater than 0, not -1
    """


class NoSolutionError(CadlinkError):
    """The question is sound and the answer is no. The command exits with 1.

    Examples
    --------
    >>> import cadlink
    >>> try:
    ...     cadlink.quick_return(stroke=200, time_ratio=1.2, min_transmission_angle=60)
    ... except cadlink.NoSolutionError as error:
    ...     print(str(error).partition(":")[0])
    the transmission angle cannot be met
    """


class LockError(NoSolutionError):
    """A pose was asked for beyond the input at which the linkage locks.

    Parameters
    ----------
    message : str
        What the user is told.
    input : float, default nan
        Where it locks, in degrees or in the design's units. It is kept as an attribute.

    Examples
    --------
    >>> import cadlink
    >>> joints = {"A0": (0, 0), "A": (10, 0), "B": (15, 0)}
    >>> bodies = {"crank": ["A0", "A"], "coupler": ["A", "B"]}
    >>> design = cadlink.linkage(fixed=["A0"], driver="crank", joints=joints, bodies=bodies, guides={"B": 0})
    >>> try:
    ...     cadlink.table(design, at=[45])
    ... except cadlink.LockError as error:
    ...     print(round(error.input, 3))
    30.0
    """

    def __init__(self, message: str, input: float = float("nan")) -> None:
        super().__init__(message)
        self.input = input


def fault_text(error: Exception) -> str:
    """For an error that cadlink did not raise on purpose."""
    return f"cadlink failed ({error!r}). Please report this; CADLINK_DEBUG=1 shows where"


def suggestion(word: str, known: Iterable[str]) -> str:
    """The close of a message about an unknown word: the nearest known one, else all of them."""
    choices = list(known)
    nearest = get_close_matches(word, choices, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(choices)}"


def listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def known_name(kind: str, name: object, known: Collection[str]) -> str:
    if not isinstance(name, str) or name not in known:
        raise InputError(f"there is no {kind} '{name}'; {suggestion(str(name), known)}")
    return name


def refuse_together(reason: str, **keys: object) -> None:
    """Refuses if every one of the keys is given."""
    if all(value is not None for value in keys.values()):
        raise InputError(f"{listed(keys)} cannot be given together: {reason}")


@contextmanager
def about(place: object) -> Iterator[None]:
    """Says where a fault lies."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error.__cause__
