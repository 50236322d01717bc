"""A plot as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cadlink.core.arrays import Reals
from cadlink.core.units import angle_text
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.freedom import asked_angle

GREY = -1
ANGLE_AXIS = "least transmission angle (°)"
THIS_DESIGN = "this design"

Style = Literal["thick", "line", "thin", "dashed", "dot", "other dot", "points", "area"]
Span = tuple[float, float]


@dataclass(frozen=True)
class Curve:
    """NaN breaks the line. `label` goes in the legend. `color` is GREY, or counts through the palette."""

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    color: int = 0
    style: Style = "line"


@dataclass(frozen=True)
class Note:
    """Text on a line."""

    x: float
    y: float
    text: str
    color: int = GREY


@dataclass(frozen=True)
class Plot:
    """`band` shades a range of x; `levels` are horizontal lines, and `ticks` vertical ones, by their labels."""

    title: str
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    notes: Sequence[Note] = ()
    band: tuple[str, float, float] | None = None
    levels: Sequence[tuple[str, float]] = ()
    ticks: Sequence[tuple[str, float]] = ()
    x_span: Span | None = None
    y_span: Span | None = None
    log_y: bool = False
    same_scale: bool = False
    # Names and lengths, from the top down.
    bars: Sequence[tuple[str, float]] = ()


def this_design(x: ArrayLike, y: ArrayLike) -> Curve:
    return Curve(np.atleast_1d(x), np.atleast_1d(y), THIS_DESIGN, style="dot")


def dot_names(x: float, named: Mapping[str, float], x_span: Span, y_span: Span) -> list[Note]:
    """Beside dots that stand one above the other, each in the colour of its turn. Close ones go further out."""
    (left, right), (low, high) = x_span, y_span
    step, notes = (right - left) * (0.05 if x < left + 0.75 * (right - left) else -0.05), list[Note]()
    for color, (name, y) in enumerate(named.items()):
        y = max(y, low + 0.025 * (high - low))
        taken = {it.x for it in notes if abs(it.y - y) < 0.05 * (high - low)}
        if y <= high:
            notes.append(
                Note(next(x + step * n for n in count(1) if x + step * n not in taken), y, name, color)
            )
    return notes


def least_angle(design: Design) -> float:
    return float(design.quality["min_transmission_angle"])


def angle_level(design: Design) -> list[tuple[str, float]]:
    asked = asked_angle(design)
    return [(f"limit: {angle_text(asked)}", asked)] if asked else []


def dense_at_ends(low: float, high: float, steps: int = 160) -> Reals:
    """A transmission angle falls to 0 as a square root does."""
    return np.asarray(low + (high - low) * np.sin(np.linspace(0, np.pi / 2, steps)) ** 2)


def labelled(
    lines: Sequence[tuple[str, Curve, float]],
    x_span: Span,
    y_span: Span,
    keep_clear: Sequence[tuple[float, float]] = (),
) -> list[Note]:
    """A note on each line, about a share of the way along what shows of it. One without room is left out."""
    size = complex(x_span[1] - x_span[0], y_span[1] - y_span[0])

    def scaled(x: ArrayLike, y: ArrayLike) -> np.ndarray:
        return np.asarray(
            (np.asarray(x) - x_span[0]) / size.real + 1j * (np.asarray(y) - y_span[0]) / size.imag
        )

    notes, taken = [], [complex(scaled(x, y)) for x, y in keep_clear]
    for text, curve, share in lines:
        places = scaled(curve.x, curve.y)
        shown = np.flatnonzero((np.abs(places.real - 0.5) < 0.45) & (np.abs(places.imag - 0.5) < 0.47))
        along = np.cumsum(np.abs(np.diff(places[shown], prepend=places[shown[:1]])))
        for index in shown[np.argsort(np.abs(along - share * along.max(initial=0)))]:
            if all(
                abs((places[index] - it).real) > 0.11 or abs((places[index] - it).imag) > 0.055
                for it in taken
            ):
                taken.append(places[index])
                notes.append(
                    Note(
                        float(np.asarray(curve.x)[index]),
                        float(np.asarray(curve.y)[index]),
                        text,
                        curve.color,
                    )
                )
                break
    return notes
