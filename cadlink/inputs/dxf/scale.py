"""What a drawing's dimensions and notes say of its scale: true size over drawn size."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

from ezdxf.tools.text import plain_mtext

from cadlink.core.units import number_text

# A dimension within this share of what is drawn shows it at true size.
SAME = 0.01
USUAL_SCALES = (2, 2.5, 4, 5, 8, 10, 20, 25, 50, 100)
INCH = 25.4
# In mm. Centimetres are missing, since a factor of 10 is more often a scale.
DIMENSION_UNITS = (1.0, INCH, 304.8, 1000.0)
LINEAR, ALIGNED, DIAMETER, RADIUS, ORDINATE = 0, 1, 3, 4, 6

_NUMBER = r"\d*[.,]?\d+"
_OVERRIDE = re.compile(
    rf"(?i)[(\[]?\s*(?:%%c|[ø⌀∅φr])?\s*({_NUMBER})\s*(?:mm|in|\")?"
    rf"\s*(?:(?:±|%%p)\s*{_NUMBER}|[a-z]\d\d?|typ\.?|ref\.?)?\s*[)\]]?"
)
_WORD = r"(?:scale|ma(?:ß|ss)stab|[ée]chelle|e?scala|schaal|skala|масштаб|比例|尺度|縮尺|척도)"
_RATIO = rf"({_NUMBER})\s*[:：/]\s*({_NUMBER})"
_LABEL = re.compile(rf"(?i){_WORD}\s*[:：]?")
_NOTE = re.compile(rf"(?i)(?:{_WORD}|\bM(?=\s*[\d.,]+\s*:))[\s:：=.(]*{_RATIO}")
_VIEW_TITLE = re.compile(rf"(?i)(?:\w+\s+)?[a-z](?:\s*-\s*[a-z])?\s*\(\s*({_NUMBER})\s*:\s*({_NUMBER})\s*\)")
_BARE_RATIO = re.compile(rf"({_NUMBER})\s*[:：]\s*({_NUMBER})")
_VIEW = re.compile(r"(?i)detail|view|section|ansicht|schnitt|einzelheit")
_LONGEST_NOTE = 2000


def _number(text: str) -> float:
    return float(text.replace(",", "."))


@dataclass
class ScaleSigns:
    # Each dimension's value shown over its length drawn, and the share by which it may be rounded.
    _factors: set[tuple[float, float]] = field(default_factory=set)
    _sheet_notes: set[float] = field(default_factory=set)
    _view_notes: set[float] = field(default_factory=set)
    # A title block has the word and the ratio as two texts.
    _bare_ratios: set[float] = field(default_factory=set)
    _labelled: bool = False

    def note(self, entity: Any, magnified: float) -> None:
        """`magnified` is how much the blocks around the entity enlarge it."""
        kind = entity.dxftype()
        if kind == "DIMENSION" and magnified:
            self._dimension(entity, magnified)
        elif kind in ("TEXT", "MTEXT", "ATTRIB"):
            self._text(entity.plain_text().strip()[:_LONGEST_NOTE])
            self._labelled |= kind == "ATTRIB" and bool(re.search(f"(?i){_WORD}", entity.dxf.tag))

    def _dimension(self, dimension: Any, magnified: float) -> None:
        if dimension.dimtype not in (LINEAR, ALIGNED, DIAMETER, RADIUS, ORDINATE):
            return
        text = dimension.dxf.text
        if not text or "<>" in text:
            factor = dimension.override().get("dimlfac", 1.0)
            # A negative factor applies in paper space only.
            self._factors.add(((factor if factor > 0 else 1.0) / magnified, SAME))
        elif dimension.dimtype != ORDINATE and (found := _OVERRIDE.fullmatch(str(plain_mtext(text)).strip())):
            value, drawn = _number(found[1]), dimension.get_measurement() * magnified
            if value and drawn:
                decimals = len(found[1].replace(",", ".").partition(".")[2])
                self._factors.add((value / drawn, min(0.1, SAME + 0.5 * 10.0**-decimals / value)))

    def _text(self, text: str) -> None:
        self._labelled |= bool(_LABEL.fullmatch(text))
        for into, matches in (
            (self._view_notes if _VIEW.search(text) else self._sheet_notes, _NOTE.finditer(text)),
            (self._view_notes, [_VIEW_TITLE.fullmatch(text)]),
            (self._bare_ratios, [_BARE_RATIO.fullmatch(text)]),
        ):
            for found in filter(None, matches):
                if (drawn := _number(found[1])) and (true := _number(found[2])):
                    into.add(true / drawn)

    def warning(self, given: float | None, unit: float) -> str | None:
        """`unit` is the mm in one of the file's units."""
        applied = given or 1.0
        measured = {_meant(factor, slack, applied, unit) for factor, slack in self._factors}
        # Dimensions overrule a sheet's note: its frame is often enlarged about a part at true size.
        sheet = self._sheet_notes | (self._bare_ratios if self._labelled else set())
        scales = measured | self._view_notes | (set() if measured else sheet)
        others = sorted(it for it in scales if not math.isclose(it, applied, rel_tol=SAME))
        if not others or (given and len(others) < len(scales)):
            return None
        if not given and len(scales) == 1 and math.isclose(others[0], INCH, rel_tol=SAME):
            return "its dimensions show 25.4 times what is drawn, as if it were in inches; if so, set units"
        source = "dimensions" if measured.intersection(others) else "notes"
        values = list(dict.fromkeys(number_text(it, 4) for it in others))[:3]
        ratios = " and ".join(_ratio_text(float(it)) for it in values)
        read = f"with scale = {number_text(given)}" if given else "as drawn"
        if len(scales) > len(others) or len(values) > 1:
            return (
                f"its {source} show parts drawn at {ratios}, and all is read {read}; set scale to that of "
                f"the view that you use: {' or '.join([*(it for it in values if it != '1'), '1 for true size'])}"
            )
        return (
            f"its {source} show it drawn at {ratios}, and it is read {read}; if so, set scale = {values[0]}"
        )


def _meant(factor: float, slack: float, applied: float, unit: float) -> float:
    """The scale behind a dimension's factor, which may also convert to another unit."""
    for scale in (applied, 1.0):
        if any(math.isclose(factor * it / unit, scale, rel_tol=slack) for it in (unit, *DIMENSION_UNITS)):
            return scale
    for shown_in, share in ((unit, slack), (1.0, SAME / 2), (INCH, SAME / 2)):
        for scale in (*USUAL_SCALES, *(1 / it for it in USUAL_SCALES)):
            if math.isclose(factor * shown_in / unit, scale, rel_tol=share):
                return scale
    return factor


def _ratio_text(scale: float) -> str:
    return f"1:{number_text(scale, 3)}" if scale >= 1 else f"{number_text(1 / scale, 3)}:1"
