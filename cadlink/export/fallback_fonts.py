"""The system's fonts for the letters that our own font lacks."""

from contextlib import suppress
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from cadlink.export.lettering import font_folder

OWN_FAMILY = "DejaVu Sans"
# The fonts of Windows, macOS and Linux for Chinese, Japanese, Korean and Thai.
FAMILIES = (
    *("Microsoft YaHei", "Microsoft JhengHei", "Yu Gothic", "Malgun Gothic", "Leelawadee UI"),
    *("Arial Unicode MS", "Hiragino Sans GB", "Hiragino Sans", "Apple SD Gothic Neo", "Thonburi"),
    *("WenQuanYi Micro Hei", "WenQuanYi Zen Hei", "Noto Sans CJK JP", "Noto Sans CJK SC"),
    *("IPAGothic", "NanumGothic", "Droid Sans Fallback", "Noto Sans Thai"),
)


@cache
def installed() -> dict[str, Path]:
    """By family, the file nearest to a regular weight."""
    entries = sorted(font_manager.fontManager.ttflist, key=lambda it: (it.weight != 400, it.fname))
    found: dict[str, Path] = {}
    for family in FAMILIES:
        for entry in entries:
            if entry.name == family and Path(entry.fname).is_file():
                found.setdefault(family, Path(entry.fname))
    return found


@cache
def _letters(font: Path) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        return frozenset(FT2Font(str(font)).get_charmap())
    return frozenset()


def _lacking(text: str, font: Path) -> str:
    return "".join(it for it in dict.fromkeys(text) if it.isprintable() and ord(it) not in _letters(font))


def _own_font() -> Path:
    return font_folder() / "DejaVuSans.ttf"


def is_needed(text: str) -> bool:
    return best_font(text)[0] != _own_font()


def best_font(text: str) -> tuple[Path, str]:
    """The font with the most of a text's letters, our own if it will do, and the letters that it lacks."""
    best = _own_font()
    lacking = "" if text.isascii() else _lacking(text, best)
    for font in installed().values():
        if lacking and len(_lacking(text, font)) < len(lacking):
            best, lacking = font, _lacking(text, font)
    return best, lacking
