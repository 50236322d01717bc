"""Warnings about what the user gave and the drawings and pictures cannot show."""

from collections.abc import Iterable

from cadlink.analysis.study import Study
from cadlink.analysis.summary import plain
from cadlink.export.fallback_fonts import best_font

# How many characters of a text a warning shows.
MOST_SHOWN = 30


def losses(study: Study, *, sheet: bool, labels: Iterable[str] = ()) -> list[str]:
    """With `sheet`, also those of the title block. `labels` are further texts that a picture shows."""
    project, warnings = study.project, []
    texts = [project.name, project.sheet.title or "", *labels, *study.linkage.joints, *study.linkage.bodies]
    texts += [it.name for it in study.obstacles]
    if sheet:
        texts += project.sheet.fields.values()
    if sheet and project.sheet.title_block:
        from cadlink.export.dxf.drafting.title_block import TitleBlock

        block = TitleBlock(project.sheet.title_block)
        warnings += block.losses()
        texts += block.texts()
    if unmet := [plain(text) for text in dict.fromkeys(texts) if best_font(text)[1]]:
        letters = "".join(dict.fromkeys("".join(best_font(text)[1] for text in unmet)))
        quoted = ", ".join(f"'{_short(text)}'" for text in unmet[:3]) + (" and more" if unmet[3:] else "")
        warnings.append(
            f"no font that cadlink draws with has the letters {_short(letters)} of {quoted}: prints, charts "
            "and animations show boxes or gaps for them, and DXF and CSV files keep the text"
        )
    return warnings


def _short(text: str) -> str:
    return text if len(text) <= MOST_SHOWN else f"{text[:MOST_SHOWN]}..."
