"""The half of a build that needs no drawing: the animations, and charts for the report."""

from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path

from cadlink.analysis.project import Project
from cadlink.analysis.study import Study
from cadlink.core.files import in_place, patiently, writing_errors
from cadlink.core.progress import report_progress
from cadlink.export.animation.animate import still_png, write_animations
from cadlink.export.animation.video import FfmpegError
from cadlink.export.charts.for_report import report_charts
from cadlink.export.pictures import Pictures


def make_pictures(
    project: Project, animations: Sequence[Path], chart_kinds: Collection[str]
) -> tuple[list[str], Pictures | None]:
    """Writes the animations. Gives a warning if ffmpeg cannot make them: the other files do not need it."""
    study, warnings = Study.of(project), []
    # The charts come first: ffmpeg can use the core that the drawings have left by then.
    charts = report_charts(study, chart_kinds)
    try:
        if animations:
            write_animations(study, animations, progress=report_progress, opened=in_place)
    except FfmpegError as error:
        for path in animations:
            with writing_errors(path):
                patiently(partial(path.unlink, missing_ok=True))
        left_out = " and no ".join(path.name for path in animations)
        warnings.append(f"there is no {left_out}: {error}, or build with --skip gif,mp4")
    if not chart_kinds:
        return warnings, None
    gif = next((it.read_bytes() for it in animations if it.suffix == ".gif" and it.exists()), None)
    return warnings, Pictures(charts, gif, None if gif else still_png(study))
