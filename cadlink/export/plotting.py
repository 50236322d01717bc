"""What all Matplotlib pictures share: colours, settings that no user's configuration can change, and paths."""

import io
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.path import Path
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.contour import rings_of, xy
from cadlink.solver.jets import Points

NO_DATES: dict[str, dict[str, Any]] = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}, ".png": {}}

# Matplotlib's settings are global, and the design page draws from several threads.
_lock = threading.RLock()


@contextmanager
def house_style() -> Iterator[None]:
    defaults: Any = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    # A dollar sign in a user's name is no formula, and equal input gives equal files.
    ours = {
        "text.parse_math": False,
        "svg.hashsalt": "cadlink",
        "axes.unicode_minus": False,
        "font.size": 9,
        "pdf.fonttype": 42,
    }
    with _lock, matplotlib.rc_context(defaults | ours), warnings.catch_warnings():
        # The picture shows a box for such a letter, which says enough.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def figure_bytes(figure: Figure, suffix: str, dpi: float = 150) -> bytes:
    content = io.BytesIO()
    with house_style():
        figure.savefig(content, format=suffix[1:], dpi=dpi, metadata=NO_DATES[suffix], facecolor="white")
    return content.getvalue()


def ring_path(rings: Iterable[Points]) -> Path:
    """Holes must run against their outline to stay empty."""
    return Path.make_compound_path(*(Path(xy(np.append(ring, ring[0])), closed=True) for ring in rings))


def area_path(area: BaseGeometry) -> Path:
    return ring_path(rings_of(area))
