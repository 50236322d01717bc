"""Collects the shapes that an SVG file shows, through its groups and clones."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

from cadlink.core.errors import InputError, about
from cadlink.core.units import LARGEST_NUMBER
from cadlink.inputs.svg.fills import closed, filled_over, has_area, rough_path
from cadlink.inputs.svg.pen import Subpath, placed
from cadlink.inputs.svg.shapes import SHAPES, outline_of
from cadlink.inputs.svg.styles import Style, StyleSheets, is_zero, paint_of
from cadlink.inputs.svg.tree import INKSCAPE, Tree, link_of, name_of
from cadlink.inputs.svg.viewport import Page, Viewport

NO_LAYER = "0"
UNREAD = {"text": "text", "flowRoot": "text", "image": "image", "foreignObject": "foreign object"}
GROUPS = {"g", "a", "switch", "svg", "use"}


@dataclass(frozen=True)
class Figure:
    """A shape in the drawing's coordinates. Unless `chosen`, it serves only to name its layer."""

    name: str
    subpaths: list[Subpath]
    layer: str
    chosen: bool
    fill: str | None
    # The width of its stroke, if it has one, and that stroke's dashes and gaps.
    stroke: float | None
    dashes: tuple[float, ...]


@dataclass(frozen=True)
class _Place:
    viewport: Viewport
    style: Style
    layer: str
    chosen: bool
    cloned: bool = False


@dataclass
class Walk:
    tree: Tree
    page: Page
    wanted: Sequence[str] | None
    figures: list[Figure] = field(default_factory=list)
    layers: list[str] = field(default_factory=list)
    hidden_layers: list[str] = field(default_factory=list)
    # By kind, how many things are left out, and how many effects are not applied.
    unread: Counter[str] = field(default_factory=Counter)
    unapplied: Counter[str] = field(default_factory=Counter)
    # The shapes with a contour that the rule `nonzero` fills over.
    filled_over: list[str] = field(default_factory=list)

    def run(self) -> None:
        root = self.tree.root
        self.sheets = StyleSheets(root)
        self._chosen = {name.strip().casefold() for name in self.wanted or ()}
        groups = [it for it in root.iter("g") if it.get(f"{INKSCAPE}groupmode") == "layer"]
        # Illustrator and others write each layer as an outermost group with an id.
        groups = groups or [it for it in root if it.tag == "g" and it.get("id")]
        self._layer_names = {it: _label(it) for it in groups}
        self.layers = list(dict.fromkeys(self._layer_names.values()))
        style = self.sheets.style(root, {})
        if style["transform"] != "none":
            self.unapplied["transform of the whole page"] += 1
        place = _Place(self.page.viewport, style, NO_LAYER, self.wanted is None or NO_LAYER in self._chosen)
        self._note_effects(place)
        for child in root:
            self._visit(child, place)

    def _visit(self, element: Element, outer: _Place, use: Element | None = None) -> None:
        tag = element.tag
        if tag not in SHAPES | GROUPS | UNREAD.keys() and (tag != "symbol" or use is None):
            return
        place = replace(outer, style=self.sheets.style(element, outer.style))
        hidden = place.style["display"] == "none" or is_zero(place.style["opacity"])
        if element in self._layer_names and not outer.cloned:
            name = self._layer_names[element]
            if name.casefold() in self._chosen:
                place = replace(place, layer=name, chosen=True)
            elif hidden and outer.chosen:
                self.hidden_layers.append(name)
                return
            elif self.wanted is None or not outer.chosen or outer.layer == NO_LAYER:
                place = replace(place, layer=name, chosen=self.wanted is None)
        elif hidden or (tag in SHAPES and place.style["visibility"] in ("hidden", "collapse")):
            self._leave_out("hidden element", place)
            return
        if tag in UNREAD:
            self._leave_out(UNREAD[tag], place)
            return
        self._note_effects(place)
        with about(f"its {name_of(element)}"):
            place = replace(place, viewport=place.viewport.transformed(place.style["transform"]))
            if tag in SHAPES:
                self._read(element, place)
                return
        if tag == "use":
            self._clone(element, place)
        elif tag in ("svg", "symbol"):
            self._nested(element, place, use)
        else:
            for child in _choice_of(element) if tag == "switch" else element:
                self._visit(child, place)

    def _leave_out(self, kind: str, place: _Place) -> None:
        if place.chosen:
            self.unread[kind] += 1

    def _note_effects(self, place: _Place) -> None:
        for key, kind in (("clip-path", "clip path"), ("mask", "mask")):
            if place.chosen and place.style[key] != "none":
                self.unapplied[kind] += 1
        if place.chosen and "none" not in (place.style["transform"], place.style["transform-origin"]):
            self.unapplied["transform-origin"] += 1

    def _clone(self, use: Element, place: _Place) -> None:
        target, link = self.tree.target(use), link_of(use)
        if target is not None:
            self._visit(
                target, replace(place, viewport=_at_its_corner(use, place.viewport), cloned=True), use
            )
        elif link.startswith("#") or not link:
            self._leave_out("empty clone", place)
        elif place.chosen:
            raise InputError(
                f"it refers to another file, '{link[:80]}'; embed that in the drawing program first"
            )

    def _nested(self, element: Element, place: _Place, use: Element | None) -> None:
        frame = _at_its_corner(element, place.viewport)
        given = element.attrib if use is None else element.attrib | use.attrib
        with about(f"its {name_of(element)}"):
            width, height = (
                frame.length(given.get(side, "auto").replace("auto", "100%"), direction)
                for side, direction in (("width", "x"), ("height", "y"))
            )
            inner = replace(place, viewport=frame.within(element, width, height))
        first = len(self.figures)
        for child in element:
            self._visit(child, inner)
        if place.chosen and place.style["overflow"] not in ("visible", "auto") and self.figures[first:]:
            back, slack = ~frame.matrix, 1e-6 * max(width, height)
            paths = (rough_path(it) for figure in self.figures[first:] for it in figure.subpaths)
            points = (placed(point, back) for path in paths for point in path)
            if any(min(it.real, it.imag, width - it.real, height - it.imag) < -slack for it in points):
                self.unapplied["clip at the edge of a symbol or inner svg"] += 1

    def _read(self, element: Element, place: _Place) -> None:
        style, matrix = place.style, place.viewport.matrix
        subpaths = outline_of(element, place.viewport)
        points = (point for subpath in subpaths for piece in subpath for point in piece.points)
        if not all(abs(it.real) + abs(it.imag) < LARGEST_NUMBER for it in points):
            raise InputError("its numbers are out of range")
        if not subpaths or not matrix.determinant:
            return
        fill, stroke, dashes = paint_of(style, "fill"), None, []
        if paint_of(style, "stroke"):
            scale = math.sqrt(abs(matrix.determinant))
            if style["vector-effect"] == "non-scaling-stroke":
                scale = place.viewport.mm_per_px / self.page.mm_per_unit
            stroke = scale * place.viewport.length(style["stroke-width"])
            texts = style["stroke-dasharray"].replace("none", "").replace(",", " ").split()
            dashes = [scale * place.viewport.length(text) for text in texts]
        if fill and any(map(has_area, subpaths)):
            subpaths, dashes = [closed(it) for it in subpaths if stroke is not None or has_area(it)], []
            if style["fill-rule"] != "evenodd" and (covered := set(filled_over(subpaths))):
                subpaths = [it for index, it in enumerate(subpaths) if index not in covered]
                if place.chosen:
                    self.filled_over.append(name_of(element))
        elif stroke is None:
            self._leave_out("unpainted shape", place)
            return
        else:
            fill = None
        if any(value != "none" for key, value in style.items() if key.startswith("marker")):
            self._leave_out("marker", place)
        self.figures.append(
            Figure(name_of(element), subpaths, place.layer, place.chosen, fill, stroke, tuple(dashes))
        )


def _label(group: Element) -> str:
    names = (group.get(key, "") for key in (f"{INKSCAPE}label", "data-name", "id"))
    return " ".join(next(filter(str.strip, names), NO_LAYER).split())


def _choice_of(switch: Element) -> list[Element]:
    drawn = SHAPES | GROUPS | UNREAD.keys()
    return [it for it in switch if it.tag in drawn and "requiredExtensions" not in it.attrib][:1]


def _at_its_corner(element: Element, viewport: Viewport) -> Viewport:
    with about(f"its {name_of(element)}"):
        return viewport.moved(*(viewport.length(element.get(it, "0"), it) for it in "xy"))
