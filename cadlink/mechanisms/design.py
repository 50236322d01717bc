"""What every synthesis method returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from cadlink.core.arrays import Reals
from cadlink.core.keys import Angle, FrozenDict, Kind, Point, checked
from cadlink.core.units import angle_text, checked_number, fixed_text, length_decimals
from cadlink.kinematics.linkage import Linkage
from cadlink.kinematics.motion import Motion, move
from cadlink.kinematics.placement import Placement

if TYPE_CHECKING:
    from cadlink.mechanisms.targets.problem import Problem

Value = float | str | bool


@dataclass(frozen=True)
class Position:
    """One of the three calculated positions of a design.

    Attributes
    ----------
    number : int
        1, 2 or 3.
    label : str
        Such as "inner dead center".
    input : float
        The crank's angle from +x before placement, in degrees, or the driving slider's travel.
    joints : mapping of str to (x, y)
        Each joint after placement, in the design's units.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> first, second, _ = design.positions
    >>> round(second.joints["B"][0] - first.joints["B"][0], 6)
    200.0
    """

    number: int
    label: str
    input: float
    joints: Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class LengthMark:
    """A length worth drawing, between any one of several pairs of points.

    It is measured along `direction`, or without one from point to point.
    """

    name: str
    choices: tuple[tuple[complex, complex], ...]
    direction: complex | None = None


@dataclass(frozen=True)
class AngleMark:
    """An angle worth drawing: about `vertex`, counterclockwise from the point `start` to `end`."""

    name: str
    vertex: complex
    start: complex
    end: complex


@dataclass(frozen=True)
class Target:
    """A point, a pose or a pair of angles that was asked for: where it is reached, and by how much it is missed.

    `point` is before placement. `direction` is a pose's angle, and `overshoot` an output angle's error with its sign.
    """

    input: float
    error: float
    point: complex | None = None
    direction: float | None = None
    angle_error: float | None = None
    overshoot: float = 0.0


@dataclass(frozen=True)
class Choice:
    """A four-bar that a search found. `turn` is the crank's to the last target, and `size` its longest link."""

    joints: Mapping[str, complex]
    turn: float
    error: float
    angle: float
    size: float
    fault: str = ""


@dataclass(frozen=True, kw_only=True)
class Design:
    """A dimensioned mechanism. Get one from a synthesis function such as `quick_return`.

    It cannot be changed; `placed` gives a moved copy. Fields that are not listed here are the engine's.

    Attributes
    ----------
    type : str
        Such as "quick-return".
    units : str
        The unit of every length. Angles are in degrees.
    requirements : mapping
        What was asked.
    dimensions, quality : mapping
        The lengths that were found, and figures such as min_transmission_angle.
    ranges : mapping of str to (low, high)
        What a free dimension may be within the allowed transmission angle. A high of None is no limit.
    positions : tuple of 3 Position
        The ends of the working motion, and the position that governs its quality.
    warnings : tuple of str
        What is allowed, and may not be meant.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> design.type, round(design.quality["min_transmission_angle"], 1)
    ('quick-return', 47.2)
    """

    type: str
    units: str
    requirements: Mapping[str, Any] = field(default_factory=dict)
    dimensions: Mapping[str, float]
    quality: Mapping[str, Value]
    # What a free dimension may be, within the allowed transmission angle. None: no upper end.
    ranges: Mapping[str, tuple[float, float | None]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    linkage: Linkage = field(repr=False)
    # Label and input of the three positions.
    stations: tuple[tuple[str, float], ...] = field(repr=False)
    marks: tuple[LengthMark | AngleMark, ...] = field(repr=False)
    source: str = field(repr=False)
    placement: Placement = field(default=Placement(), repr=False)
    # The straight line that is asked for, and the far edge of its band.
    band: tuple[tuple[complex, complex], ...] = field(default=(), repr=False)
    targets: tuple[Target, ...] = field(default=(), repr=False)
    # Of a design that was searched for.
    choices: tuple[Choice, ...] = field(default=(), repr=False)
    problem: Problem | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        for name in ("requirements", "dimensions", "quality", "ranges"):
            object.__setattr__(self, name, FrozenDict(getattr(self, name)))

    @property
    def positions(self) -> tuple[Position, ...]:
        """The three calculated positions, after placement.

        Returns
        -------
        tuple of 3 Position
            1 and 2 are the ends of the working motion, and 3 governs its quality.

        Examples
        --------
        >>> import cadlink
        >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
        >>> design.positions[0].label
        'inner dead center'
        """
        motion = move(self.linkage, [value for _, value in self.stations])
        paths = {joint: self.placement.point(motion.at(joint)) + 0j for joint in self.linkage.joints}
        return tuple(
            Position(
                index + 1,
                label,
                value,
                {joint: (float(path[index].real), float(path[index].imag)) for joint, path in paths.items()},
            )
            for index, (label, value) in enumerate(self.stations)
        )

    def placed(self, *, mirror: bool = False, angle: Angle = 0, origin: Point = (0, 0)) -> Design:
        """The design mirrored, then turned, then moved. This replaces any earlier placement.

        Parameters
        ----------
        mirror : bool, default False
            Whether y becomes -y.
        angle : float, default 0
            The turn about the origin, in degrees counterclockwise.
        origin : (x, y), default (0, 0)
            Where the design's origin goes, in its units.

        Returns
        -------
        Design
            A copy. Its coordinates are after placement; its inputs stay as they were.

        Examples
        --------
        >>> import cadlink
        >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
        >>> design.placed(angle=-90, origin=(10, 20)).positions[0].joints["A0"]
        (10.0, 20.0)
        """
        point = complex(*checked("origin", Kind.of(Point), origin))
        return replace(self, placement=Placement(bool(mirror), checked_number("angle", angle), point))

    def _repr_html_(self) -> str:
        from cadlink.export.notebook import subject_html

        return subject_html(self)


def length_text(design: Design, length: float) -> str:
    """A length or coordinate to the design's resolution, without its unit."""
    return fixed_text(length, length_decimals(design.linkage.size, design.units))


def input_text(design: Design, value: float) -> str:
    return angle_text(value) if design.linkage.turns else f"{length_text(design, value)} {design.units}"


def station_joints(linkage: Linkage, stations: Sequence[tuple[str, float]]) -> dict[str, list[complex]]:
    """Each joint at the three positions, before placement: what a method makes its marks from."""
    motion = move(linkage, [value for _, value in stations])
    return {joint: motion.at(joint).tolist() for joint in linkage.joints}


def bar_mark(name: str, starts: Sequence[complex], ends: Sequence[complex]) -> LengthMark:
    """A bar's length, which may be drawn at whichever position has room."""
    return LengthMark(name, tuple(zip(starts, ends, strict=True)))


def peak_input(linkage: Linkage, measure: Callable[[Motion], Reals]) -> float:
    """Where over the motion a measure is greatest. Of equal peaks, the first counts."""
    inputs = linkage.inputs(1440)
    low, high = sorted((linkage.start, linkage.end))
    values = measure(move(linkage, inputs))

    def narrowed(best: float, reach: float) -> float:
        for _ in range(4):
            trial = np.append(best, np.linspace(best - reach, best + reach, 65))
            trial = trial if linkage.full_turn else trial.clip(low, high)
            best, reach = float(trial[measure(move(linkage, trial)).argmax()]), reach / 32
        return best

    best = narrowed(
        float(inputs[np.argmax(values >= values.max() - 1e-9 * np.ptp(values))]), (high - low) / 1440
    )
    if len(quick := linkage.quick_within):
        reached, *others = measure(move(linkage, np.append(best, quick))).tolist()
        if max(others) > reached + 1e-6 * np.ptp(values):
            at = int(np.argmax(others))
            best = narrowed(
                float(quick[at]), min(np.ptp(quick[max(at - 1, 0) : at + 2]), (high - low) / 1440)
            )
    return low + (best - low) % (high - low) if not low <= best <= high else best


def transmission_mark(vertex: complex, one: complex, other: complex) -> AngleMark:
    """The acute angle between the lines from `vertex` through two points.

    It stands beyond the vertex, away from `one`: between the links its text would find no room.
    """
    start, end = (1e-3 * abs(one - vertex) * (vertex - it) / abs(vertex - it) for it in (one, other))
    if (end / start).real < 0:
        end = -end
    if (end / start).imag < 0:
        start, end = end, start
    return AngleMark("transmission", vertex, vertex + start, vertex + end)
