"""Opens a DXF file from any program, or says why it cannot be trusted."""

import codecs
import io
import itertools
import logging
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ezdxf import recover
from ezdxf.audit import AuditError
from ezdxf.document import Drawing
from ezdxf.lldxf.const import DXFValueError
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.lldxf.types import TYPE_TABLE, DXFTag
from ezdxf.xclip import XClip

from cadlink.core.errors import InputError
from cadlink.core.files import PathLike, read_bytes

MOST_MEGABYTES = 200
MOST_RECORDS = 1_000_000
MM_PER_INSUNIT = {
    **{1: 25.4, 2: 304.8, 3: 1_609_344.0, 4: 1.0, 5: 10.0, 6: 1e3, 7: 1e6, 8: 25.4e-6, 9: 0.0254, 10: 914.4},
    **{11: 1e-7, 12: 1e-6, 13: 1e-3, 14: 100.0, 15: 1e4, 16: 1e5, 21: 1_200_000 / 3937, 22: 100_000 / 3937},
}
# ezdxf drops a damaged entity without raising. Losing one of these would change the shape.
_SHAPES = {
    *("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE", "HATCH", "MPOLYGON", "MESH"),
    "INSERT",
}
_REALS = {code for code, kind in TYPE_TABLE.items() if kind is float}
COMMENT = 999
# Why the audit drops an entity of each kind, by its codes.
_CAUSES: dict[tuple[str, int], str] = {
    ("INSERT", AuditError.UNDEFINED_BLOCK_NAME): "names no block",
    ("ELLIPSE", AuditError.INVALID_MAJOR_AXIS): "has no major axis",
    ("HATCH", AuditError.INVALID_HATCH_BOUNDARY_PATH): "has an invalid boundary",
    ("SPLINE", AuditError.INVALID_SPLINE_DEFINITION): "has no degree or no points",
    ("SPLINE", AuditError.INVALID_SPLINE_CONTROL_POINT_COUNT): "has too few control points",
    ("SPLINE", AuditError.INVALID_SPLINE_FIT_POINT_COUNT): "has too few fit points",
    ("SPLINE", AuditError.INVALID_SPLINE_KNOT_VALUE_COUNT): "has too few knots",
    ("SPLINE", AuditError.INVALID_SPLINE_WEIGHT_COUNT): "has the wrong number of weights",
}
# The description of a linetype that the file uses and does not define.
UNDEFINED = "Not defined in the source file"

# Its findings are reported here, in the user's terms.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def open_dxf(path: PathLike, layers: Sequence[str] | None = None) -> tuple[Drawing, float | None]:
    """The document, and the mm per unit that it declares. ezdxf alone would invent metres.

    With `layers`, damage to the curves of other layers is let pass.
    """
    data = read_bytes(path, MOST_MEGABYTES)
    name = Path(path).name
    if re.match(rb"AC\d\d\d\d|AC\d\.\d", data):
        raise InputError(f"{name} is a DWG file, whatever its name; save it as DXF from the CAD program")
    try:
        document, code = _binary(data, name) if data.startswith(b"AutoCAD Binary DXF") else _text(data, name)
        _audit(document, name, layers)
    except InputError:
        raise
    except Exception as error:
        # A damaged file can fail anywhere in ezdxf, with any kind of exception.
        raise InputError(f"{name} is damaged: {error or type(error).__name__}") from error
    return document, MM_PER_INSUNIT.get(code)


def _audit(document: Drawing, name: str, layers: Sequence[str] | None) -> None:
    """Lets ezdxf mend what it can, and refuses the file if that costs a shape that would be read."""
    _define_linetypes(document)
    _keep_dimensions(document)
    chosen = {layer.strip().casefold() for layer in layers or ()}
    before = []
    for entity in _shapes(document):
        kind, layer = entity.dxftype(), entity.dxf.layer
        if kind == "INSERT" and entity.dxf.name and entity.block() is None:
            raise InputError(
                f"{name} is damaged: it uses the block '{entity.dxf.name}' and does not define it"
            )
        # What is on layer 0 may take the layer of an insert, and an insert may hold any layer.
        if not chosen or layer.casefold() in chosen or layer == "0" or kind == "INSERT":
            before.append((entity, kind, layer, _has_clip(entity)))
    auditor = document.audit()
    left = set(map(id, _shapes(document)))
    for entity, kind, layer, clipped in before:
        if id(entity) not in left:
            causes = (_CAUSES.get((kind, finding.code)) for finding in auditor.fixes)
            cause = next(filter(None, causes), "cannot be read")
            raise InputError(f"{name} is damaged: its {kind} on layer '{layer}' {cause}")
        if clipped and not _has_clip(entity):
            raise InputError(f"{name} is damaged: the clip of its block '{entity.dxf.name}' cannot be read")


def _has_clip(entity: Any) -> bool:
    return entity.dxftype() == "INSERT" and XClip(entity).is_clipping_enabled


def _shapes(document: Drawing) -> Iterator[Any]:
    """Those of model space, and of the blocks that it uses."""
    waiting: list[Any] = [document.modelspace()]
    seen = set()
    while waiting:
        for entity in waiting.pop():
            if entity.dxftype() in _SHAPES:
                yield entity
            if entity.dxftype() == "INSERT" and entity.dxf.name and entity.dxf.name not in seen:
                seen.add(entity.dxf.name)
                waiting.append(entity.block() or ())


def _define_linetypes(document: Drawing) -> None:
    """The audit would strip an undefined linetype, whose name may be all that tells a center line."""
    for linetype in sorted({entity.dxf.linetype for entity in _shapes(document)}):
        if linetype not in document.linetypes:
            with suppress(DXFValueError):
                document.linetypes.add(linetype, [0.0], description=UNDEFINED)


def _keep_dimensions(document: Drawing) -> None:
    """The audit would drop a dimension that has no picture, though it still tells the scale."""
    dimensions = [it for block in document.blocks for it in block.query("DIMENSION")]
    for dimension in dimensions:
        if dimension.dxf.get("geometry", "*") not in document.blocks:
            dimension.dxf.geometry = document.blocks.new_anonymous_block("D").name


def _cut_off(name: str) -> InputError:
    return InputError(f"{name} is cut off before its end; copy or save it again")


def _binary(data: bytes, name: str) -> tuple[Drawing, int]:
    if b"EOF\0" not in data[-64:]:
        raise _cut_off(name)
    tags = list(binary_tags_loader(data))
    _check_count(sum(tag.code == 0 for tag in tags), name)
    code = next((after.value for tag, after in itertools.pairwise(tags) if tag == (9, "$INSUNITS")), 0)
    return Drawing.load(iter(tags)), code


def _check_count(records: int, name: str) -> None:
    if records > MOST_RECORDS:
        raise InputError(f"{name} has {records} entities, more than the limit of {MOST_RECORDS}")


def _text(data: bytes, name: str) -> tuple[Drawing, int]:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16").encode("ascii", "dxfreplace")
    lines = data.removeprefix(codecs.BOM_UTF8).lstrip().replace(b"\r\r\n", b"\n").splitlines()
    if not lines or not lines[0].strip().isdigit() or not re.search(rb"(?i)SECTION", data):
        raise InputError(f"{name} is {'not a DXF file' if lines else 'empty'}")
    last_words = data[-4096:].upper().replace(b"\x1a", b"").replace(b"\0", b"").split()
    # Some small programs end with the last section and leave out the end mark.
    if b"EOF" not in last_words and not (last_words[-1:] == [b"ENDSEC"] and b"ENTITIES" in data):
        raise _cut_off(name)
    codes, values = _tags(lines, name)
    _check_count(codes.count(0), name)
    units = _check_structure(codes, values, name)

    def loader(_: object) -> Iterator[DXFTag]:
        return itertools.compress(map(DXFTag, codes, values), (code != COMMENT for code in codes))

    # `recover.read` in its steps, less the audit: afterwards nothing tells which entities it dropped.
    document = Drawing()
    document._load_section_dict(recover.Recover.run(io.BytesIO(), loader).section_dict)
    return document, units


def _tags(lines: list[bytes], name: str) -> tuple[list[int], list[bytes]]:
    """The group codes and their values, up to the end mark."""
    codes, values = list[int](), lines[1::2]
    with suppress(ValueError):
        codes.extend(map(int, lines[: 2 * len(values) : 2]))
    ends = (index + 1 for index, code in enumerate(codes) if code == 0 and values[index].strip() == b"EOF")
    count = next(ends, len(values))
    if len(codes) < count:
        raise InputError(f"{name} is damaged at line {2 * len(codes) + 1}: a group code is expected there")
    return codes[:count], values[:count]


def _check_structure(codes: list[int], values: list[bytes], name: str) -> int:
    """Mends the numbers in `values`, and gives $INSUNITS."""
    try:
        sound = math.isfinite(sum(map(float, itertools.compress(values, map(_REALS.__contains__, codes)))))
    except ValueError:
        sound = False
    watched = {0, 9} if sound else {0, 9, *_REALS}
    units, in_header, in_section = 0, False, False
    for index in itertools.compress(itertools.count(), map(watched.__contains__, codes)):
        code, value = codes[index], values[index].strip()
        if code == 0:
            if value in (b"SECTION", b"ENDSEC"):
                in_section = value == b"SECTION"
            elif not in_section and value.decode("latin-1") in _SHAPES:
                raise InputError(
                    f"{name} is damaged at line {2 * index + 2}: a shape lies outside all sections"
                )
            in_header = value == b"SECTION" and values[index + 1].strip() == b"HEADER"
        elif code != 9:
            values[index] = _real(value, in_header or code > 59, f"{name} is damaged at line {2 * index + 2}")
        elif value == b"$INSUNITS":
            units = int(float(values[index + 1]))
    return units


def _real(value: bytes, harmless: bool, fault: str) -> bytes:
    """ezdxf would cut a number off at a decimal comma, or at any other stray character."""
    fixed = value.replace(b",", b".")
    try:
        if math.isfinite(float(fixed)):
            return fixed
    except ValueError:
        pass
    if harmless:
        return b"0"
    raise InputError(f"{fault}: '{value[:40].decode(errors='replace')}' is not a number")
