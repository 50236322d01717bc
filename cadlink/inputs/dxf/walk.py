"""Collects the curves of a drawing's model space, through its blocks, from the layers asked for."""

import cmath
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ezdxf.document import Drawing

from cadlink.core.errors import InputError, suggestion
from cadlink.core.units import LARGEST_NUMBER
from cadlink.inputs.dxf.clips import clip_of, is_clipped
from cadlink.inputs.dxf.curves import CURVES, HATCHES, Chain, Projection, loops_of
from cadlink.inputs.dxf.hatches import fill_of
from cadlink.inputs.dxf.linetypes import Stroke, stroke_of
from cadlink.inputs.dxf.linework import Linework
from cadlink.inputs.dxf.scale import ScaleSigns

DEEPEST_NESTING = 32
MOST_ENTITIES = 500_000
MOST_POINTS = 2_000_000
# These say nothing of the shape. Any other kind that is not read gets a warning.
ANNOTATIONS = {
    *("TEXT", "MTEXT", "ATTDEF", "ATTRIB", "DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER"),
    *("MLEADER", "MULTILEADER", "TOLERANCE", "ACAD_TABLE", "POINT", "XLINE", "RAY", "VIEWPORT", "SEQEND"),
}


def _in_range(values: Sequence[complex]) -> bool:
    """The sum tells a NaN, which `max` may pass over."""
    return cmath.isfinite(sum(values)) and max(map(abs, values)) < LARGEST_NUMBER


@dataclass
class Walk:
    document: Drawing
    wanted: Sequence[str] | None
    join: float
    linework: Linework = field(default_factory=Linework)
    scale_signs: ScaleSigns = field(default_factory=ScaleSigns)
    # The stroke of every linetype that was met, by its name.
    strokes: dict[str, Stroke] = field(default_factory=dict)
    # Every layer that holds curves, read or not, by its folded name.
    layers: dict[str, str] = field(default_factory=dict)
    _hidden: set[str] = field(default_factory=set)
    _skipped: Counter[str] = field(default_factory=Counter)
    _sizes: dict[str, int] = field(default_factory=dict)
    _doubtful_clips: set[str] = field(default_factory=set)
    _points: int = 0
    _wide: bool = False

    def run(self, projection: Projection) -> None:
        self._chosen = None if self.wanted is None else {name.strip().casefold() for name in self.wanted}
        self._table = {layer.dxf.name.casefold(): layer for layer in self.document.layers}
        self._linetypes = {linetype.dxf.name.upper(): linetype for linetype in self.document.linetypes}
        self._unit = projection.stretch
        model = self.document.modelspace()
        if self._size(model, ()) > MOST_ENTITIES:
            raise InputError(
                f"with its blocks expanded it has more than the limit of {MOST_ENTITIES} entities"
            )
        self._visit(model, projection, "0", "")
        for name in self.wanted or ():
            if name.strip().casefold() not in self.layers:
                known = sorted(self.layers.values())
                advice = suggestion(name, known)
                listed = f" Its layers are {', '.join(known)}" if advice.endswith("?") else ""
                raise InputError(f"it has no curves on a layer '{name}'; {advice}{listed}")

    def _size(self, entities: Iterable[Any], within: tuple[str, ...]) -> int:
        """How many entities there are once every block is expanded, found without expanding any."""
        total = 0
        for entity in entities:
            total += 1
            if entity.dxftype() == "INSERT":
                name, block = entity.dxf.name, entity.block()
                if name.casefold() in within:
                    raise InputError(f"its block '{name}' contains itself")
                if len(within) >= DEEPEST_NESTING:
                    raise InputError(f"its blocks are nested deeper than the limit of {DEEPEST_NESTING}")
                if name not in self._sizes:
                    self._sizes[name] = self._size(block, (*within, name.casefold()))
                total += (
                    max(1, self._sizes[name]) * max(1, entity.dxf.row_count) * max(1, entity.dxf.column_count)
                )
        return total

    def _visit(
        self, entities: Iterable[Any], projection: Projection, outer_layer: str, outer_linetype: str
    ) -> None:
        for entity in entities:
            kind = entity.dxftype()
            if kind in ANNOTATIONS:
                self._note(entity, projection)
                continue
            if not entity.dxf.is_supported("layer"):
                self._skipped[kind] += 1
                continue
            # In a block, layer 0 stands for the layer of the insert.
            layer = outer_layer if entity.dxf.layer == "0" else entity.dxf.layer
            key = layer.casefold()
            record = self._table.get(key)
            linetype = entity.dxf.linetype.upper()
            linetype = {"BYLAYER": record.dxf.linetype if record else "", "BYBLOCK": outer_linetype}.get(
                linetype, linetype
            )
            if entity.dxf.invisible or key == "defpoints":
                continue
            if kind == "INSERT":
                if record and record.is_frozen() and self._chosen is None:
                    self._hidden.add(layer)
                else:
                    self._insert(entity, projection, layer, linetype)
                continue
            readable = kind in CURVES and not (
                kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)
            )
            if readable:
                self.layers.setdefault(key, layer)
            if self._chosen is None and record and (record.is_off() or record.is_frozen()):
                self._hidden.add(layer)
            elif self._chosen is None or key in self._chosen:
                if readable:
                    self._read(entity, projection, layer, linetype.upper())
                else:
                    self._skipped[kind] += 1

    def _note(self, annotation: Any, projection: Projection) -> None:
        # A damaged dimension or text is no reason to refuse the shape.
        with suppress(Exception):
            if not annotation.dxf.invisible:
                self.scale_signs.note(annotation, projection.stretch / self._unit)

    def _insert(self, insert: Any, projection: Projection, layer: str, linetype: str) -> None:
        block = insert.block()
        if block.block_record.is_xref and (self._chosen is None or layer.casefold() in self._chosen):
            raise InputError(
                f"it refers to another drawing, '{block.name}'; bind that in the CAD program first"
            )
        # Some programs write a z scale of 0, which means nothing in the plane.
        insert.dxf.zscale = insert.dxf.zscale or 1
        for attribute in insert.attribs:
            self._note(attribute, projection)
        outer = self.linework
        if is_clipped(insert):
            self.linework = Linework()
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            self._visit(
                block, replace(projection, matrix=copy.matrix44() @ projection.matrix), layer, linetype
            )
        content, self.linework = self.linework, outer
        if content is not outer and (content.chains or content.center_lines):
            clip = clip_of(insert, replace(projection, matrix=insert.matrix44() @ projection.matrix))
            outer.add_clipped(content, clip, self.join, projection.tolerance)
            if clip.doubt:
                self._doubtful_clips.add(f"the clip of its block '{block.name}' {clip.doubt}")

    def _read(self, entity: Any, projection: Projection, layer: str, linetype: str) -> None:
        try:
            loops = [
                [
                    Chain(it.points, it.bulges, it.flattened, it.hatch, layer, linetype)
                    for it in loop
                    if len(it.points) > 1
                ]
                for loop in loops_of(entity, projection)
            ]
            chains = [chain for loop in loops for chain in loop]
            for chain in chains:
                if not _in_range(chain.points) or not _in_range(chain.bulges):
                    raise InputError("its numbers are out of range")
        except Exception as error:
            raise InputError(
                f"its {entity.dxftype()} on layer '{entity.dxf.layer}' is damaged: {error}"
            ) from error
        self._wide |= bool(getattr(entity, "has_width", False))
        self._points += sum(len(chain.points) for chain in chains)
        if self._points > MOST_POINTS:
            raise InputError(f"its curves have more than the limit of {MOST_POINTS} points")
        if linetype not in self.strokes:
            self.strokes[linetype] = stroke_of(linetype, self._linetypes.get(linetype))
        if self.strokes[linetype] is Stroke.CHAIN:
            self.linework.center_lines += chains
        elif entity.dxftype() in HATCHES and chains:
            style = entity.dxf.hatch_style if entity.dxftype() == "HATCH" else 0
            fill = fill_of(loops, style, projection.tolerance)
            self.linework.chains += fill.boundary
            self.linework.fills.append(fill.area)
            self.linework.covered += fill.covered
        else:
            self.linework.chains += chains

    @property
    def warnings(self) -> list[str]:
        found = [f"{it}; see with `cadlink inspect -o` what is read" for it in sorted(self._doubtful_clips)]
        if self._hidden:
            found.append(
                f"its hidden layers are left out ({', '.join(sorted(self._hidden))}); layers can name them"
            )
        if self._skipped:
            kinds = ", ".join(f"{count} {kind}" for kind, count in sorted(self._skipped.items()))
            found.append(f"these entities are not read: {kinds}")
        if self._wide:
            found.append("polylines with a width are read along their middle")
        return found
