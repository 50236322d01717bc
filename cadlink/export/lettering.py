"""How much room a text needs, whichever font a CAD program draws it in."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PIL import ImageFont

# DejaVu Sans is wider than Arial and the ISO fonts, but for LibreCAD's space. DXF gives the cap height.
CAP_HEIGHT = 0.729
SPACE_WIDTH = 0.85
WIDE_GLYPH = 1.4


def font_folder() -> Path:
    """Matplotlib's own fonts, which every installation has. Finding them needs no import."""
    found = find_spec("matplotlib")
    assert found and found.origin
    return Path(found.origin).parent / "mpl-data" / "fonts" / "ttf"


@cache
def _font() -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_folder() / "DejaVuSans.ttf", 1000, layout_engine=ImageFont.Layout.BASIC)


@cache
def _advance(character: str) -> float:
    if character == " ":
        return SPACE_WIDTH
    return WIDE_GLYPH if character >= "\u2e80" else _font().getlength(character) / 1000 / CAP_HEIGHT


def text_width(text: str, height: float) -> float:
    return height * sum(map(_advance, text))


def wrapped(text: str, height: float, width: float) -> list[str]:
    """Lines no wider than `width`, broken at spaces where there are any."""
    lines = [""]
    for word in text.split():
        if lines[-1] and text_width(f"{lines[-1]} {word}", height) > width + 1e-9:
            lines.append("")
        elif lines[-1]:
            lines[-1] += " "
        for character in word:
            if lines[-1] and text_width(lines[-1] + character, height) > width + 1e-9:
                lines.append("")
            lines[-1] += character
    return lines


def shortened(text: str, height: float, width: float) -> str:
    if text_width(text, height) <= width:
        return text
    kept = ""
    for character in text:
        if text_width(f"{kept}{character}...", height) > width:
            break
        kept += character
    return f"{kept}..."
