"""A title block from a DXF file, ours or a company's, with its attributes filled in."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ezdxf import bbox, xref
from ezdxf.document import Drawing
from ezdxf.entities import Attrib, DXFGraphic, Insert, MText, Text
from ezdxf.entities.copy import CopyNotSupported
from ezdxf.layouts import BlockLayout
from ezdxf.math import Matrix44

from cadlink.analysis.options import paper_sizes
from cadlink.core.errors import InputError, suggestion
from cadlink.core.files import PathLike, template
from cadlink.export.dxf.document import dxf_text, pair, text_style
from cadlink.export.lettering import shortened, text_width
from cadlink.inputs.dxf.file import open_dxf

Box = tuple[complex, complex]

BLOCK_NAME = "TITLE_BLOCK"
# Other tags that title blocks use for our fields.
ALIASES = {
    "TITLE": ("DRAWINGTITLE", "DWGTITLE", "TITLE1", "DESCRIPTION", "GENTITLEDES1", "BENENNUNG", "TITEL"),
    "NAME": ("PROJECT", "PARTNAME", "DRAWINGNAME"),
    "SCALE": ("DWGSCALE", "GENTITLESCA", "MASSSTAB"),
    "UNITS": ("UNIT",),
    "SIZE": ("SHEETSIZE", "PAPER", "PAPERSIZE", "FORMAT"),
    "SHEET": ("SHEETNO", "PAGE", "BLATT"),
}
# A template that covers this share of the paper's width and height is a whole sheet, border included.
WHOLE_SHEET = 0.8
# In mm: the room for each field of our own block, where it is not the usual one.
FIELD_ROOM = {"TITLE": 122.0, "COMPANY": 59.0, "NUMBER": 59.0, "TYPE": 59.0, "AUTHOR": 59.0}
USUAL_ROOM = 22.0
# The entities that both the DXF and its prints show.
SHOWN = {
    *("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "POLYLINE", "LWPOLYLINE"),
    *("XLINE", "RAY", "MLINE", "HELIX"),
    *("HATCH", "MPOLYGON", "SOLID", "TRACE", "3DFACE", "MESH", "WIPEOUT", "POINT", "INSERT", "VIEWPORT"),
    *("TEXT", "MTEXT", "ATTDEF", "ATTRIB", "DIMENSION", "ARC_DIMENSION", "LEADER", "MULTILEADER", "MLEADER"),
}
LOST_NAMES = {"IMAGE": "an image", "OLE2FRAME": "an embedded object", "XREF": "an external reference"}


def _tag(text: str) -> str:
    return re.sub(r"[\W_]+", "", text).upper()


class TitleBlock:
    def __init__(self, path: PathLike | None) -> None:
        self.own = path is None
        self.source, declared = open_dxf(path or template("sheets", "title-block.dxf"))
        layouts = [self.source.modelspace(), *self.source.layouts, *self.source.blocks]
        filled = [layout for layout in layouts if any(_attributes(layout))] or [
            it for it in layouts[:3] if len(it)
        ]
        if not filled:
            raise InputError(f"the title block {path} is empty")
        self.layout = filled[0]
        # The kinds of entity are noted before unpacking, which drops what cannot be copied.
        self._kinds = dict.fromkeys(_kind(it) for it in _nested(self.layout, set()))
        # Attributes in an inserted block are filled like loose ones.
        for insert in [it for it in self.layout if isinstance(it, Insert) and any(_attributes([it]))]:
            _unpack(insert, self.layout)
        self.entities = [it for it in self.layout if it.dxftype() != "VIEWPORT"]
        extents = bbox.extents([it for it in self.entities if it.dxftype() != "ATTDEF"] or self.entities)
        if not extents.has_data:
            raise InputError(f"the title block {path} is empty")
        self.low, self.high = complex(*extents.extmin.vec2), complex(*extents.extmax.vec2)
        # Templates often declare units that they are not drawn in, so the size decides.
        declared = declared or 1.0
        widths = {factor: (self.high - self.low).real * factor for factor in (declared, 1.0, 25.4)}
        self.factor = next((factor for factor, width in widths.items() if 50 <= width <= 1200), 0.0)
        if not self.factor:
            raise InputError(
                f"the title block {path} is {widths[declared]:.4g} mm wide; draw it at its size on paper"
            )
        self.size = (self.high - self.low) * self.factor
        self.tags = [_tag(it.dxf.tag) for it in self.layout.query("ATTDEF")]

    def losses(self) -> list[str]:
        """A warning for each kind of entity that does not come through, which is mostly a logo."""
        return [
            f"the title block has {LOST_NAMES.get(kind, 'an entity')} ({kind}), which the prints do not show "
            "and the DXF may lack; draw a logo with lines and hatches instead"
            for kind in self._kinds
            if kind not in SHOWN
        ]

    def texts(self) -> list[str]:
        return [str(it.plain_text()) for it in _nested(self.entities, set()) if isinstance(it, Text | MText)]

    def _fills(self, paper: complex) -> bool:
        return all(WHOLE_SHEET * part(paper) <= part(self.size) <= part(paper) + 1 for part in (_real, _imag))

    def paper_choices(self, *, inches: bool) -> list[str]:
        """A whole sheet has its own size. Else A3 or ANSI B, and larger ones in case."""
        sizes = paper_sizes()
        if own := [name for name in sizes if self._fills(complex(*sizes[name]))]:
            return [min(own, key=lambda name: abs(complex(*sizes[name]) - self.size))]
        return [name for name in sizes if name.startswith("ANSI") == inches][1:]

    def has_border(self, paper: complex) -> bool:
        return self._fills(paper)

    def corner(self, border: Box, paper: complex) -> complex:
        """Where the template's lower left corner goes on the paper."""
        if self._fills(paper):
            return (paper - self.size) / 2
        room = border[1] - border[0]
        if self.size.real > room.real or self.size.imag > room.imag / 2:
            raise InputError(
                f"the title block is {self.size.real:.0f} × {self.size.imag:.0f} mm, which does not suit paper "
                f"of {paper.real:g} × {paper.imag:g} mm; choose another sheet.size"
            )
        return complex(border[1].real - self.size.real, border[0].imag)

    def areas(self, border: Box, paper: complex) -> tuple[Box, Box]:
        """The part of the paper to draw in, and the part of that which the block takes."""
        corner = self.corner(border, paper)
        if not self._fills(paper):
            return border, (corner, corner + self.size)
        # In a whole sheet, the block is what is drawn in the lower right, clear of the rim.
        taken = [border[1].real + 1j * border[0].imag]
        for entity in self.entities:
            extents = bbox.extents([entity])
            if extents.has_data:
                low, high = (
                    corner + (complex(*it.vec2) - self.low) * self.factor
                    for it in (extents.extmin, extents.extmax)
                )
                at_foot = border[0].imag + 3 < high.imag < paper.imag * 0.45
                if at_foot and paper.real / 4 < low.real < border[1].real - 3:
                    taken += [low, high]
        return border, (
            complex(min(it.real for it in taken), border[0].imag),
            complex(border[1].real, max(it.imag for it in taken)),
        )

    def checked_fields(self, fields: Mapping[str, str]) -> dict[str, str]:
        for name in fields:
            if _tag(name) not in self.tags:
                known = [tag.lower() for tag in self.tags]
                advice = suggestion(name.lower(), known) if known else "it has none"
                raise InputError(f"sheet.fields: the title block has no attribute '{name}'; {advice}")
        return {_tag(name): value for name, value in fields.items()}

    def define(self, document: Drawing) -> BlockLayout:
        """The template as a block in mm, with its lower left corner at the origin."""
        block = document.blocks.new(BLOCK_NAME)
        try:
            policy = xref.ConflictPolicy.KEEP if self.own else xref.ConflictPolicy.NUM_PREFIX
            loader = xref.Loader(self.source, document, policy)
            loader.add_command(xref.LoadEntities(self.entities, block))
            loader.execute()
        except xref.XrefError as error:
            raise InputError(f"the title block cannot be used: {error}") from error
        moved = Matrix44.translate(-self.low.real, -self.low.imag, 0) @ Matrix44.scale(self.factor)
        for entity in block:
            entity.transform(moved)
            if self.own and entity.dxftype() in ("TEXT", "ATTDEF"):
                entity.dxf.style = text_style(document, "")
        return block

    def fill(
        self, insert: Insert, block: BlockLayout, ours: Mapping[str, str], users: Mapping[str, str]
    ) -> None:
        """The user's fields win over ours. An attribute that neither has keeps its default."""
        values = {alias: value for name, value in ours.items() for alias in (name, *ALIASES.get(name, ()))}
        values |= users
        for definition in block.attdefs():
            tag = _tag(definition.dxf.tag)
            settings = definition.dxfattribs(drop={"prompt", "handle", "owner", "tag", "text", "insert"})
            attribute = insert.add_attrib(
                definition.dxf.tag, definition.dxf.text, definition.dxf.insert, settings
            )
            attribute.transform(Matrix44.translate(*pair(complex(*insert.dxf.insert.vec2)), 0))
            if tag in values:
                text = values[tag]
                if self.own:
                    text = _fitted(attribute, text, FIELD_ROOM.get(tag, USUAL_ROOM))
                attribute.dxf.text = dxf_text(text)
                if self.own and insert.doc:
                    attribute.dxf.style = text_style(insert.doc, text)


def _real(point: complex) -> float:
    return point.real


def _imag(point: complex) -> float:
    return point.imag


def _attributes(entities: Iterable[DXFGraphic]) -> Iterator[DXFGraphic]:
    for entity in entities:
        if entity.dxftype() == "ATTDEF":
            yield entity
        elif isinstance(entity, Insert) and (block := entity.block()) is not None:
            yield from block.attdefs()


def _nested(entities: Iterable[DXFGraphic], seen: set[str]) -> Iterator[DXFGraphic]:
    """With those of inserted blocks, each block once."""
    for entity in entities:
        yield entity
        if isinstance(entity, Insert) and entity.dxf.name not in seen:
            seen.add(entity.dxf.name)
            yield from _nested(entity.block() or [], seen)


def _kind(entity: DXFGraphic) -> str:
    block = entity.block() if isinstance(entity, Insert) else None
    return "XREF" if block is not None and block.block_record.is_xref else entity.dxftype()


def _unpack(insert: Insert, layout: Any) -> None:
    block = insert.block()
    assert block is not None
    shown = {attribute.dxf.tag: attribute.dxf.text for attribute in insert.attribs}
    for entity in block:
        try:
            copy = entity.copy().transform(insert.matrix44())
        except (CopyNotSupported, NotImplementedError):
            continue
        if copy.dxftype() == "ATTDEF":
            copy.dxf.text = shown.get(copy.dxf.tag, copy.dxf.text)
        layout.add_entity(copy)
    layout.delete_entity(insert)


def _fitted(attribute: Attrib, text: str, room: float) -> str:
    """Narrows a long text to its cell, and cuts off what still does not fit."""
    narrowest = 0.65
    attribute.dxf.width = max(narrowest, min(1.0, room / (text_width(text, attribute.dxf.height) or 1)))
    return shortened(text, attribute.dxf.height * narrowest, room)
