"""What all Matplotlib pictures share: colours, settings that no user's configuration can change, and paths."""

import base64
import io
import logging
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Text
from shapely.geometry.base import BaseGeometry

from cadlink.core.arrays import Points
from cadlink.export import fallback_fonts
from cadlink.geometry.contour import rings_of, xy

NO_DATES: dict[str, dict[str, Any]] = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}, ".png": {}}

# Matplotlib's settings are global, and the design page draws from several threads.
_lock = threading.RLock()


class _WeightFilter(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        """A fallback font often has no bold, which is no news for the user."""
        return "font weight" not in str(record.msg)


@contextmanager
def house_style(texts: Iterable[str] = ()) -> Iterator[None]:
    """A PDF needs its `texts`, to embed the fonts for them rightly."""
    defaults: Any = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    # A dollar sign in a user's name is no formula, and equal input gives equal files.
    ours = {
        "text.parse_math": False,
        "svg.hashsalt": "cadlink",
        "axes.unicode_minus": False,
        "font.family": [fallback_fonts.OWN_FAMILY, *fallback_fonts.installed()],
        "font.size": 9,
        # Matplotlib declares any font of type 42 to be TrueType, which a system's font may not be.
        "pdf.fonttype": 3 if any(map(fallback_fonts.is_needed, texts)) else 42,
    }
    with _lock, matplotlib.rc_context(defaults | ours), warnings.catch_warnings():
        # `losses` warns of such letters, once.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        log = logging.getLogger("matplotlib.font_manager")
        log.addFilter(quiet := _WeightFilter())
        try:
            yield
        finally:
            log.removeFilter(quiet)


def figure_bytes(figure: Figure, suffix: str, dpi: float = 150) -> bytes:
    content = io.BytesIO()
    texts = [it.get_text() for it in figure.findobj(Text)] if suffix == ".pdf" else []
    with house_style(texts):
        figure.savefig(content, format=suffix[1:], dpi=dpi, metadata=NO_DATES[suffix], facecolor="white")
    return content.getvalue()


def data_uri(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def ring_path(rings: Iterable[Points]) -> Path:
    """Holes must run against their outline to stay empty."""
    return Path.make_compound_path(*(Path(xy(np.append(ring, ring[0])), closed=True) for ring in rings))


def area_path(area: BaseGeometry) -> Path:
    return ring_path(rings_of(area))
