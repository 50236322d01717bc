"""Text as editors and spreadsheets save it, and numbers as people write them."""

import codecs
import re
import unicodedata
from collections.abc import Mapping

from cadlink.core.errors import InputError
from cadlink.core.units import MM_PER_UNIT
from cadlink.inputs.code_pages import likely_encoding

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNIT_WORDS = {
    "mm": r"mm|millimet(er|re)s?",
    "cm": r"cm|centimet(er|re)s?",
    "m": r"m|met(er|re)s?",
    "in": r'in|inch(es)?|"|″',
}
_LOCAL_UNITS = {
    word: symbol
    for symbol, words in {
        "mm": "мм 毫米 ミリ",
        "cm": "см 厘米",
        "m": "м 米",
        "in": "zoll дюйм 英寸",
        "°": "grad град 度 도 ˚",
        "N": "н 牛",
        "kN": "кн 千牛",
        "Nm": "нм н·м",
        "rpm": "об/мин",
    }.items()
    for word in words.split()
}
# NFKC on these alone: on all text it would make 102 of 10².
_HALF_WIDTH = {
    code: unicodedata.normalize("NFKC", chr(code))
    for code in (0x3000, *range(0xFF01, 0xFF5F), *range(0x3380, 0x33E0))
} | dict(zip(map(ord, "【】〔〕"), "[][]", strict=True))
_QUANTITY = re.compile(r"([+-]?(?:\d[\d.,]*|[.,]\d+)(?:e[+-]?\d+)?)\s*((?:[^\d\s]\D*[23]?)?)", re.ASCII)


def decoded(data: bytes, source: object, warnings: list[str] | None = None) -> str:
    """By its byte-order mark, else as UTF-16, UTF-8 or a Windows code page. A guess is added to `warnings`."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > 1:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding not in (None, "utf-8-sig"):
            raise InputError(f"{source} is not a text file, or is cut off") from error
        data = data.removeprefix(codecs.BOM_UTF8)
        text = data.decode(encoding := likely_encoding(data), errors="replace")
        if warnings is not None:
            warnings.append(
                f"{source} is not valid UTF-8, and is read as {encoding}. If names look wrong, save it as UTF-8"
            )
    if "\0" in text:
        raise InputError(f"{source} is not a text file")
    return unicodedata.normalize("NFC", re.sub(r"\r+\n?", "\n", text))


def half_width(text: str) -> str:
    """What an East Asian keyboard types, as ASCII: （２００㎜） is (200mm)."""
    return text if text.isascii() else text.translate(_HALF_WIDTH)


def unit_symbol(text: str) -> str:
    word = half_width(text).strip()
    return _LOCAL_UNITS.get(word.lower(), word)


def key_name(text: str) -> str:
    """ "Time Ratio" and "time-ratio" are time_ratio."""
    return re.sub(r"[\s_\-‐-―]+", "_", half_width(text).strip().lower())


def unit_name(text: str) -> str | None:
    word = unit_symbol(text).lower()
    return next((unit for unit, pattern in _UNIT_WORDS.items() if re.fullmatch(pattern, word)), None)


def quantity(text: str, kind: str, units: str) -> float:
    """ "20 cm" as a length in `units`, "200°" as an angle, "10 %" as a ratio, or a bare number."""
    if kind in ("ratio", "length") and (
        fraction := re.fullmatch(r"\s*([+-]?\d{1,9})\s*/\s*([1-9]\d{0,8})\s*", text)
    ):
        return int(fraction[1]) / int(fraction[2])
    number, suffix = _number_and_unit(text)
    if kind == "units/s" and suffix.endswith("/s") and (unit := unit_name(suffix[:-2])):
        return number * MM_PER_UNIT[unit] / MM_PER_UNIT[units]
    if kind == "N/unit" and suffix.startswith("n/") and (unit := unit_name(suffix[2:])):
        return number * MM_PER_UNIT[units] / MM_PER_UNIT[unit]
    if not suffix or (kind == "angle" and re.fullmatch(r"°|º|deg(rees?)?", suffix)):
        return number
    if kind == "length" and (unit := unit_name(suffix)):
        # The length keeps fifteen digits, so that "2.54 cm" is exactly 1 in.
        return float(f"{number * MM_PER_UNIT[unit] / MM_PER_UNIT[units]:.15g}")
    if kind == "ratio" and suffix == "%":
        return number / 100
    expected = {
        "length": f"a length in {', '.join(MM_PER_UNIT)}",
        "angle": "an angle in degrees",
        "units/s": "a speed, as in mm/s",
        "N/unit": "a rate, as in N/mm",
    }
    raise InputError(f'"{text}" is not {expected.get(kind, "a plain number")}')


def scaled_quantity(text: str, factors: Mapping[str, float]) -> float:
    """`factors` names units by their letters and digits alone: kgm3 is kg/m³."""
    number, suffix = _number_and_unit(text)
    bare = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", suffix))
    factor = {"": 1, **{unit.lower(): it for unit, it in factors.items()}}.get(
        bare if bare or not suffix else "?"
    )
    if factor is None:
        raise InputError(f'"{text}" is not in {" or ".join(factors)}')
    return number * factor


def _number_and_unit(text: str) -> tuple[float, str]:
    found = _QUANTITY.fullmatch(" ".join(half_width(text).replace("−", "-").lower().split()))
    if not found:
        raise InputError(f'"{text}" is not a number')
    return _number(found[1]), unit_symbol(found[2]).lower()


def _number(text: str) -> float:
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        raise InputError(
            f'"{text}" may mean {text.replace(",", ".")} or {text.replace(",", "")}; write one of those'
        )
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError(f'"{text}" is not a number; write it without thousands separators') from None
