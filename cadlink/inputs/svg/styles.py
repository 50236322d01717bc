"""Whether and how an element is painted: its attributes, the style sheets and what it inherits."""

import re
from collections import defaultdict
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from svgelements import Color

Style = Mapping[str, str]

INHERITED = {
    **{"fill": "black", "fill-rule": "nonzero", "fill-opacity": "1", "visibility": "visible"},
    **{"stroke": "none", "stroke-width": "1", "stroke-opacity": "1", "stroke-dasharray": "none"},
    **dict.fromkeys(("marker", "marker-start", "marker-mid", "marker-end"), "none"),
}
NOT_INHERITED = {
    **dict.fromkeys(("transform", "transform-origin", "clip-path", "mask", "vector-effect"), "none"),
    **{"display": "inline", "opacity": "1", "overflow": "hidden"},
}
_KNOWN = {*INHERITED, *NOT_INHERITED}
_SIMPLE_SELECTOR = re.compile(r"(\*|[\w-]+)?([.#][\w-]+)*")


class StyleSheets:
    """Rules that select by tag, class and id, as drawing programs write them."""

    def __init__(self, root: Element) -> None:
        # Selectors of any other kind, where their rules could change what is read.
        self.unread: list[str] = []
        # By the last part of their selector: rank, all parts, and declarations.
        self._rules: dict[str, list[tuple[tuple[int, ...], set[str], Style]]] = defaultdict(list)
        text = "".join("".join(sheet.itertext()) for sheet in root.iter("style"))
        text = re.sub(r"/\*.*?(\*/|\Z)", "", text, flags=re.DOTALL)
        self.unread += re.findall("@import", text)[:1]
        for order, rule in enumerate(text.split("}")):
            selectors, _, body = rule.rpartition("{")
            if declared := _declarations(body):
                for selector in selectors.rpartition(";")[2].split(","):
                    self._add(selector.strip(), order, declared)

    def _add(self, selector: str, order: int, declared: Style) -> None:
        if selector and _SIMPLE_SELECTOR.fullmatch(selector):
            parts = re.findall(r"[.#]?[\w-]+", selector)
            rank = selector.count("#"), selector.count("."), len(parts), order
            self._rules[parts[-1] if parts else "*"].append((rank, set(parts), declared))
        else:
            self.unread.append(selector[:40])

    def style(self, element: Element, outer: Style) -> Style:
        names = {"*", element.tag, f"#{element.get('id')}"}
        names |= {f".{name}" for name in element.get("class", "").split()}
        rules = [rule for name in names for rule in self._rules.get(name, ()) if rule[1] <= names]
        sources = [
            {key: value.strip().lower() for key, value in element.items() if key in _KNOWN},
            *(rule[2] for rule in sorted(rules, key=lambda rule: rule[0])),
            _declarations(element.get("style", "")),
        ]
        declared = [item for source in sources for item in source.items() if item[1]]
        style = {**INHERITED, **outer, **NOT_INHERITED}
        for key, value in sorted(declared, key=lambda item: "!" in item[1]):
            value = value.partition("!")[0].strip()
            style[key] = outer.get(key, style[key]) if value == "inherit" else value
        return style


def _declarations(text: str) -> Style:
    pairs = (declaration.lower().partition(":") for declaration in text.split(";"))
    return {key.strip(): value.strip() for key, _, value in pairs if key.strip() in _KNOWN}


def is_zero(text: str) -> bool:
    return bool(re.fullmatch(r"(0+\.?0*|\.0+)[a-z%]*", text))


def paint_of(style: Style, kind: str) -> str | None:
    """The `fill` or the `stroke`, if it shows. One colour has one spelling."""
    paint = style[kind]
    if paint in ("none", "transparent") or is_zero(style[f"{kind}-opacity"]):
        return None
    return paint if paint.startswith(("url", "var", "current")) else str(Color(paint).hex)
