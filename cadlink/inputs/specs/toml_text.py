"""A spec's text as nested tables, with a cure for the usual slips, and with overrides applied."""

import operator
import re
import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from cadlink.core.errors import InputError
from cadlink.inputs.text import half_width, key_name

# What a line that does not parse may look like, and its cure.
_SLIPS = {
    r"[“”„‘’«»]": 'replace the curly quotes with straight ones (")',
    r'=\s*"[^"]*\\': "write a Windows path in single quotes, or with / for \\",
    r"=\s*[+-]?\d+,\d": "write the decimal comma as a point",
    r"=\s*[+-]?(\.\d|\d+\.(?!\d))": "write a digit on both sides of the point, as in 0.5",
    r"=[^\"'#]*\d\s*(°|%|[cm]?m\b|in\b|deg)": 'put a number with its unit in quotes, as in "70 cm"',
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in small letters",
    r"=\s*(?!true|false)[^\W\d]": 'put text in quotes, as in type = "quick-return"',
    r"^\s*[\w.]+\s*:": "write = between a key and its value",
}
# Strings and comments, which stay as typed, or else a character beyond ASCII.
_TYPED_OR_WIDE = re.compile(
    r'("""[\s\S]*?"""|' r"'''[\s\S]*?'''|'[^'\n]*'|" r'"(?:\\.|[^"\\\n])*"|#.*)|＃(.*)|[^\0-\x7f]'
)


def _with_half_width_syntax(text: str) -> str:
    def narrowed(found: re.Match[str]) -> str:
        return found[1] or (half_width(found[0]) if found[2] is None else f"#{found[2]}")

    return _TYPED_OR_WIDE.sub(narrowed, text)


def mended(text: str) -> str:
    """The text as valid TOML. It may have a word processor's spaces, and keys as words: time ratio = 1.4."""
    text = text.replace("\u00a0", " ")
    with suppress(ValueError, RecursionError):
        tomllib.loads(text)
        return text
    text = _with_half_width_syntax(text)
    text = re.sub(r"(?m)^[ \t]*\w+( \w+)+(?=[ \t]*=)", lambda key: "_".join(key[0].split()), text)
    text = re.sub(r"(?m)^[ \t]*\[\[?[\w.]+( \w+)+(?=\])", lambda key: "_".join(key[0].split()), text)
    try:
        tomllib.loads(text)
    except RecursionError:
        raise InputError("its lists are nested too deeply") from None
    except ValueError as error:
        raise InputError(_syntax_message(str(error), text.rstrip("\n").split("\n"))) from None
    return text


def parsed(text: str) -> dict[str, Any]:
    return tomllib.loads(mended(text))


def _syntax_message(reason: str, lines: list[str]) -> str:
    found = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", reason)
    if not found:
        return reason
    number = min(int(found[1] or len(lines)), len(lines))
    line, cause = lines[number - 1].strip(), reason[: found.start()].lower()
    if "overwrite" in cause or "twice" in cause:
        cure = "this is given twice"
    elif not found[1] and "unclosed" in cause:
        cure = "a [ or { above is never closed"
    else:
        cure = next((cure for pattern, cure in _SLIPS.items() if re.search(pattern, line)), cause)
    return f"line {number}, `{line[:80]}`: {cure}"


def setting(text: str) -> tuple[str, Any]:
    """The key and value of `mechanism.stroke=250`. A value that is not TOML is text."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set takes KEY=VALUE, as in mechanism.stroke=250, not '{text}'")
    return key.strip(), literal(value)


def list_literal(text: str) -> list[Any] | None:
    """The list that a cell holds. Its brackets, commas and digits may be full-width."""
    items = literal(_with_half_width_syntax(text)) if half_width(text).startswith("[") else None
    return items if isinstance(items, list) else None


def literal(text: str) -> Any:
    if "\n" in text or "#" in text or "＃" in text:
        return text
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def override(
    document: Any, overrides: Mapping[str, Any], put: Callable[[Any, Any, Any], None] = operator.setitem
) -> None:
    """Sets dotted keys in place. A number picks from a list, counting from 1; None or "" removes the key."""
    if not isinstance(overrides, Mapping):
        raise InputError(f'overrides are a dict, as in {{"mechanism.stroke": 250}}, not {overrides!r:.80}')
    for dotted, value in overrides.items():
        *path, last = dotted.split(".")
        table = document
        for depth, part in enumerate(path):
            key = _member(table, part, dotted)
            if isinstance(table, dict) and key not in table:
                table[key] = {}
            table = table[key]
            if not isinstance(table, dict | list):
                raise InputError(f"cannot set {dotted}: {'.'.join(path[: depth + 1])} is not a table")
        key = _member(table, last, dotted)
        if value is not None and not (isinstance(value, str) and not value):
            put(table, key, value)
        elif isinstance(table, list) or key in table:
            del table[key]


def _member(table: Any, part: str, dotted: str) -> Any:
    if isinstance(table, dict):
        return (
            part if part in table else next((key for key in table if key_name(key) == key_name(part)), part)
        )
    if not (part.isdecimal() and 1 <= int(part) <= len(table)):
        raise InputError(f"cannot set {dotted}: in place of '{part}', give a number from 1 to {len(table)}")
    return int(part) - 1
