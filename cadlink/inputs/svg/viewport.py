"""Lengths, transforms and view boxes, and the page that they start from."""

import re
from dataclasses import dataclass, replace
from typing import Any
from xml.etree.ElementTree import Element

from svgelements import Matrix, Viewbox

from cadlink.core.errors import InputError
from cadlink.core.units import number_text
from cadlink.inputs.svg.tree import INKSCAPE, Tree

MM_PER = {"mm": 1.0, "cm": 10.0, "in": 25.4, "pt": 25.4 / 72, "pc": 25.4 / 6, "q": 0.25, "m": 1000.0}
NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_LENGTH = re.compile(rf"\s*({NUMBER})\s*(|px|%|{'|'.join(MM_PER)})\s*")
_TRANSFORM = re.compile(r"(matrix|(?:translate|scale)[xy]?|rotate|skew[xy])\s*\(([^()]*)\)")
_ARGUMENTS = {"matrix": (6,), "translate": (1, 2), "scale": (1, 2), "rotate": (1, 3)}


def numbers_in(text: str) -> list[float]:
    if re.sub(NUMBER, "", text).replace(",", "").strip():
        raise InputError(f"'{text[:40]}' is not a list of numbers")
    return [float(number) for number in re.findall(NUMBER, text)]


def _amount_and_unit(text: str) -> tuple[float, str]:
    if not (found := _LENGTH.fullmatch(text.lower())):
        raise InputError(f"'{text[:40]}' is not a length in px, mm, cm, in, pt, pc or %")
    return float(found[1]), found[2]


def _view_box(element: Element) -> list[float] | None:
    box = numbers_in(element.get("viewBox", ""))
    if box and (len(box) != 4 or min(box[2:]) <= 0):
        raise InputError("its viewBox must be four numbers, with a width and a height greater than 0")
    return box or None


@dataclass(frozen=True)
class Viewport:
    """`matrix` takes user units to the drawing. Percentages are of `width` and `height`."""

    matrix: Any
    width: float
    height: float
    mm_per_px: float

    def length(self, text: str, direction: str = "") -> float:
        """In user units. svgelements rounds the inch, and takes what it cannot read as 0."""
        amount, unit = _amount_and_unit(text)
        if unit == "%":
            diagonal = abs(complex(self.width, self.height)) / 2**0.5
            return amount / 100 * float({"x": self.width, "y": self.height}.get(direction, diagonal))
        return amount * MM_PER[unit] / self.mm_per_px if unit in MM_PER else amount

    def transformed(self, transform: str) -> "Viewport":
        if transform == "none":
            return self
        steps = [
            (name, numbers_in(re.sub("px|deg", "", text))) for name, text in _TRANSFORM.findall(transform)
        ]
        rest = _TRANSFORM.sub("", transform).replace(",", "").strip()
        if rest or any(len(values) not in _ARGUMENTS.get(name, (1,)) for name, values in steps):
            raise InputError(f"its transform '{transform[:60]}' cannot be read")
        plain = " ".join(f"{name}({','.join(map(repr, values))})" for name, values in steps)
        return replace(self, matrix=Matrix(plain) * self.matrix)

    def moved(self, x: float, y: float) -> "Viewport":
        return replace(self, matrix=Matrix.translate(x, y) * self.matrix)

    def within(self, element: Element, width: float, height: float) -> "Viewport":
        """That of the content of an `svg` or a `symbol` of this size."""
        if not (box := _view_box(element)):
            return replace(self, width=width, height=height)
        aspect = " ".join(element.get("preserveAspectRatio", "").replace("defer", "").split())
        fit = Matrix(Viewbox.viewbox_transform(0, 0, width, height, *box, aspect or None))
        return Viewport(fit * self.matrix, box[2], box[3], self.mm_per_px)


@dataclass(frozen=True)
class Page:
    """The drawing has y up from the page's lower left corner, in the unit of the page's width."""

    viewport: Viewport
    size: complex
    mm_per_unit: float
    # How the size of a px was chosen, where the drawing's size rests on that.
    guess: str | None


def page_of(tree: Tree) -> Page:
    root, box = tree.root, _view_box(tree.root)
    per_inch, reason = _px_per_inch(tree)
    plain = Viewport(Matrix(), 0.0, 0.0, 25.4 / per_inch)
    texts = [root.get(side, "").strip() for side in ("width", "height")]
    texts = [text if text not in ("", "auto") else "100%" for text in texts]
    width, height = (plain.length(text) for text in texts)
    if any(_amount_and_unit(text)[0] <= 0 for text in texts):
        raise InputError("the width and the height of its page must be greater than 0")
    if box:
        width = width or (height * box[2] / box[3] if height else box[2])
        height = height or width * box[3] / box[2]
    units = [unit for _, unit in map(_amount_and_unit, texts) if unit != "%"]
    real = MM_PER.get(units[0]) if units else None
    scale = plain.mm_per_px / (real or 1.0)
    upright = replace(plain, matrix=Matrix(scale, 0, 0, -scale, 0, height * scale))
    guess = None
    if not real or (per_inch != 96 and not box):
        cause = "it has no viewBox" if real else "its page has no real unit, such as mm"
        guess = f"{cause}; at {number_text(per_inch)} px per inch{reason}"
    return Page(upright.within(root, width, height), complex(width, height) * scale, real or 1.0, guess)


def _px_per_inch(tree: Tree) -> tuple[int, str]:
    """As the program that saved the file last has it."""
    if version := re.match(r"(\d{1,3})\.(\d{1,3})", tree.root.get(f"{INKSCAPE}version", "")):
        old = (int(version[1]), int(version[2])) < (0, 92)
        return (90, ", as in Inkscape before 0.92,") if old else (96, "")
    if any("Adobe Illustrator" in comment for comment in tree.comments):
        return 72, ", as in Illustrator,"
    return 96, ""
