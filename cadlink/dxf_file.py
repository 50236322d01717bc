"""Opens a DXF file from any program, or says why it cannot be trusted."""

import codecs
import io
import itertools
import logging
import math
import re
from pathlib import Path

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.lldxf.types import TYPE_TABLE

from cadlink.errors import InputError
from cadlink.files import PathLike, read_bytes

MOST_MEGABYTES = 200
MOST_RECORDS = 1_000_000
MM_PER_INSUNIT = {
    **{1: 25.4, 2: 304.8, 3: 1_609_344.0, 4: 1.0, 5: 10.0, 6: 1e3, 7: 1e6, 8: 25.4e-6, 9: 0.0254, 10: 914.4},
    **{11: 1e-7, 12: 1e-6, 13: 1e-3, 14: 100.0, 15: 1e4, 16: 1e5, 21: 1_200_000 / 3937, 22: 100_000 / 3937},
}
# ezdxf drops a damaged entity without raising. Losing one of these would change the shape.
_LOST_SHAPE = re.compile(
    r"(?i)(delet|remov).*\b(INSERT|SPLINE|ELLIPSE|CIRCLE|ARC|LINE|(LW)?POLYLINE|HATCH)\(#"
)

# Its findings are reported here, in the user's terms.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def open_dxf(path: PathLike) -> tuple[Drawing, float | None]:
    """The document, and the mm per unit that it declares. ezdxf alone would invent metres."""
    data = read_bytes(path, MOST_MEGABYTES)
    name = Path(path).name
    if re.match(rb"AC\d\d\d\d|AC\d\.\d", data):
        raise InputError(f"{name} is a DWG file, whatever its name; save it as DXF from the CAD program")
    try:
        document, code = _binary(data, name) if data.startswith(b"AutoCAD Binary DXF") else _text(data, name)
    except InputError:
        raise
    except Exception as error:
        # A damaged file can fail anywhere in ezdxf, with any kind of exception.
        raise InputError(f"{name} is damaged: {error or type(error).__name__}") from error
    return document, MM_PER_INSUNIT.get(code)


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
    _check_count(sum(code.strip() == b"0" for code in lines[::2]), name)
    units, in_header = 0, False
    for number in range(1, len(lines), 2):
        value = lines[number].strip()
        try:
            code = int(lines[number - 1])
        except ValueError:
            raise InputError(f"{name} is damaged at line {number}: a group code is expected there") from None
        if code == 0:
            if value == b"EOF":
                break
            in_header = value == b"SECTION" and lines[number + 2].strip() == b"HEADER"
        elif code == 9 and value == b"$INSUNITS":
            units = int(float(lines[number + 2]))
        elif TYPE_TABLE.get(code) is float:
            lines[number] = _real(value, in_header or code > 59, f"{name} is damaged at line {number + 1}")
    document, auditor = recover.read(io.BytesIO(b"\n".join(lines)))
    for finding in (*auditor.errors, *auditor.fixes):
        if _LOST_SHAPE.search(finding.message) and "owner" not in finding.message:
            raise InputError(f"{name} is damaged: {finding.message}")
    return document, units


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
