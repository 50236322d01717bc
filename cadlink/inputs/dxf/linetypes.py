"""Tells the lines that bound material from those that only mark a center or a pitch circle."""

import itertools
import re
from collections.abc import Iterable, Sequence
from enum import Enum
from typing import Any

import shapely

from cadlink.inputs.dxf.curves import Chain
from cadlink.inputs.dxf.edges import edges_of
from cadlink.inputs.dxf.file import UNDEFINED

# In a chain line the long dash is at least this many times the short one.
LONG_DASH = 1.5
DASH_LENGTH, SYMBOL_FLAGS = 49, 74

_CENTER = r"cent(er|re)|mitte(?!l)|mittellin|achse|\bax[ie]s\b|中心"
_CHAIN_NAME = re.compile(
    rf"(?i){_CENTER}|dash.?dot|chain|phantom|divide|strich.?punkt|ISO(0[4-689]|1[0-5])W|鎖線|点划线"
)
_BROKEN_NAME = re.compile(r"(?i)dash|hidden|dot|verdeckt|strich|ISO0[237]W")
_SOLID_NAME = re.compile(r"(?i)^$|contin|solid|by.?(layer|block)|ausgezogen|voll")
_CENTER_LAYER = re.compile(rf"(?i){_CENTER}|pitch|(teil|loch)kreis|bolt.?circle|\bpcd\b")


class Stroke(Enum):
    CONTINUOUS = "continuous"
    CHAIN = "a chain line"
    BROKEN = "not continuous"
    UNKNOWN = "of a linetype that the file does not define"


def stroke_of(name: str, record: Any) -> Stroke:
    """`record` is the linetype's entry in the table, or None."""
    tags = record.pattern_tags.tags if record else []
    pattern = [float(tag.value) for tag in tags if tag.code == DASH_LENGTH]
    symbols = any(tag.code == SYMBOL_FLAGS and tag.value for tag in tags)
    gaps = any(length < 0 for length in pattern)
    # Programs write CENTER with no pattern, or a rough one. Read as an edge, it could open a hole.
    if (gaps and not symbols and _long_and_short(pattern)) or _CHAIN_NAME.search(name):
        return Stroke.CHAIN
    if gaps or (not pattern and _BROKEN_NAME.search(name)):
        return Stroke.BROKEN
    defined = record and record.dxf.description != UNDEFINED
    return Stroke.CONTINUOUS if defined or _SOLID_NAME.search(name) else Stroke.UNKNOWN


def _long_and_short(pattern: list[float]) -> bool:
    """Gaps are negative and dots 0. The pattern repeats, so a dash at its end runs into the first."""
    gap = pattern.index(min(pattern))
    runs = itertools.groupby(pattern[gap:] + pattern[:gap], key=lambda length: length >= 0)
    dashes = [sum(run) for drawn, run in runs if drawn]
    return len(dashes) > 1 and max(dashes) >= max(LONG_DASH * min(dashes), -pattern[gap] / 2)


def styles_of(chains: Iterable[Chain]) -> str:
    styles = sorted({f"linetype {it.linetype} on layer '{it.layer}'" for it in chains})
    return ", ".join(styles[:4]) + (f" and {len(styles) - 4} more" if len(styles) > 4 else "")


def center_layers(chains: Iterable[Chain]) -> list[str]:
    """Layers named as if for center lines, where there are others for the outline."""
    layers = {chain.layer for chain in chains if chain.layer}
    named = sorted(it for it in layers if _CENTER_LAYER.search(it.replace("_", " ")))
    return named if len(named) < len(layers) else []


def close_a_contour(chains: Sequence[Chain], tolerance: float) -> bool:
    """End to end: center lines that only cross close none."""
    lines = edges_of(chains)[0].lines(tolerance)
    return bool(shapely.area(shapely.polygonize(shapely.set_precision(lines, 20 * tolerance))))
