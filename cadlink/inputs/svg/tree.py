"""The elements of an SVG file, within limits. Nothing outside the file is opened."""

from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from cadlink.core.errors import InputError

MOST_ELEMENTS = 100_000
MOST_PATH_CHARACTERS = 5_000_000
MOST_ENTITY_CHARACTERS = 10_000_000
DEEPEST_NESTING = 100
SVG = "http://www.w3.org/2000/svg}"
INKSCAPE = "http://www.inkscape.org/namespaces/inkscape}"
XLINK = "http://www.w3.org/1999/xlink}"
_EARLY_ENDS = {
    expat.errors.codes[error]
    for error in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_PARTIAL_CHAR,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
}


@dataclass
class Tree:
    """SVG's own tags have no namespace here. Other names read `namespace}name`."""

    root: Element
    comments: list[str]
    _sizes: dict[Element, tuple[int, int, int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # Of two elements with one id, the first counts.
        self._by_id = {element.get("id"): element for element in reversed(list(self.root.iter()))}

    def target(self, use: Element) -> Element | None:
        link = link_of(use)
        return self._by_id.get(link[1:]) if link.startswith("#") else None

    def check_size(self) -> None:
        elements, characters, _ = self._size(self.root, ())
        if elements > MOST_ELEMENTS:
            raise InputError(f"with its clones it has more than the limit of {MOST_ELEMENTS} elements")
        if characters > MOST_PATH_CHARACTERS:
            raise InputError(f"its paths have more than the limit of {MOST_PATH_CHARACTERS} characters")

    def _size(self, element: Element, within: tuple[Element, ...]) -> tuple[int, int, int]:
        """Elements, characters of path data and levels once every `use` is expanded, without expanding any."""
        if element in within:
            raise InputError(f"its {name_of(element)} contains a clone of itself")
        if element not in self._sizes and len(within) < DEEPEST_NESTING:
            target = self.target(element) if element.tag == "use" else None
            parts = [self._size(it, (*within, element)) for it in (element if target is None else [target])]
            self._sizes[element] = (
                1 + sum(part[0] for part in parts),
                len(element.get("d", "") + element.get("points", "")) + sum(part[1] for part in parts),
                1 + max((part[2] for part in parts), default=0),
            )
        if element not in self._sizes or len(within) + self._sizes[element][2] > DEEPEST_NESTING:
            raise InputError(f"its elements are nested deeper than the limit of {DEEPEST_NESTING}")
        return self._sizes[element]


def link_of(use: Element) -> str:
    return use.get("href", use.get(f"{XLINK}href", "")).strip()


def name_of(element: Element) -> str:
    return f"{element.tag} '{element.attrib['id'][:40]}'" if element.get("id") else element.tag


def tree_of(data: bytes) -> Tree:
    if not data.strip():
        raise InputError("it is empty")
    if data.startswith(b"\x1f\x8b"):
        raise InputError("it is compressed; save it as plain SVG")
    builder, parser = TreeBuilder(), expat.ParserCreate(namespace_separator="}")
    comments: list[str] = []
    count, references = 0, data.count(b"&")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if not count and tag.removeprefix(SVG) != "svg":
            raise InputError("it is not an SVG file")
        count += 1
        if count > MOST_ELEMENTS:
            raise InputError(f"it has more than the limit of {MOST_ELEMENTS} elements")
        builder.start(tag.removeprefix(SVG), attributes)

    def entity(name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        # Illustrator declares its namespaces and styles as plain entities.
        if value is None:
            raise InputError(f"its XML entity '{name}' stands for another file, which is not opened")
        if is_parameter or "&" in value or len(value) * references > MOST_ENTITY_CHARACTERS:
            raise InputError(f"its XML entity '{name}' holds other entities or expands beyond the limit")

    parser.specified_attributes = parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: builder.end(tag.removeprefix(SVG))
    parser.CharacterDataHandler = builder.data
    parser.CommentHandler = comments.append
    parser.EntityDeclHandler = entity
    try:
        parser.Parse(data.lstrip(), True)
    except expat.ExpatError as error:
        if error.code in _EARLY_ENDS and (count or data.lstrip().startswith(b"<")):
            raise InputError("it is cut off before its end; copy or save it again") from error
        raise InputError(f"it is damaged: {error}" if count else "it is not an SVG file") from error
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise InputError("its encoding cannot be read; save it as UTF-8") from error
    return Tree(builder.close(), comments)
