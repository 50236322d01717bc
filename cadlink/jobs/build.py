"""The main job: every file of a project, in one folder."""

from collections.abc import Callable, Iterable
from pathlib import Path

from cadlink.analysis.result import check, json_text
from cadlink.analysis.result_types import CheckResult
from cadlink.analysis.study import Study, Subject
from cadlink.core.errors import InputError
from cadlink.core.files import PathLike, default_folder, free_name, move, writing_errors
from cadlink.core.progress import watched
from cadlink.export import solids
from cadlink.export.charts.plots import KINDS as CHARTS
from cadlink.export.parts_list import part_files
from cadlink.jobs.output_folder import foreign_files, replacing_files
from cadlink.jobs.second_process import PICTURES, meanwhile

# The files of a build by their extension, but for those in parts/ and those that come with hardware.
FILES = {
    "csv": ["kinematics.csv", "parts.csv"],
    "dxf": ["drawing.dxf", "envelope.dxf", "parts-layout.dxf"],
    "gif": ["motion.gif"],
    "html": ["report.html"],
    "json": ["result.json"],
    "mp4": ["motion.mp4"],
    "pdf": ["drawing.pdf"],
    "step": ["assembly.step"],
    "svg": [],
}
NOTHING_LEFT = "skip leaves no file to write"
ANIMATIONS = {"gif": "motion.gif", "mp4": "motion.mp4"}


def build(
    subject: Subject,
    folder: PathLike | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
    skip: Iterable[str] | None = None,
) -> CheckResult:
    """Writes all files of a project into one folder.

    They are result.json, drawing.dxf, drawing.pdf, envelope.dxf, parts/*.dxf, parts-layout.dxf,
    parts.csv, kinematics.csv, motion.gif, motion.mp4, report.html and, with the extra "solid",
    assembly.step. With `hardware` there are also part-drawings/*.dxf, part-drawings.pdf, layouts/*.dxf and
    .svg, and frame-cuts.dxf if it has no base plate. A design that does not fit gets its files too. If
    anything fails, the earlier files stay as they were.

    Parameters
    ----------
    subject : Design or Project
        A bare design has default links, and no space, drive or loads.
    folder : path, default outputs/<name>
        It is made if need be.
    progress : callable, optional
        Is called with how much is done, and of how much.
    skip : iterable of str, optional
        The extensions of files to leave out, as in ["step", "mp4"].

    Returns
    -------
    dict
        The result of `check`. Its warnings also tell what the files lack.

    Examples
    --------
    >>> import cadlink
    >>> from pathlib import Path
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> result = cadlink.build(design, "press", skip=["gif", "mp4", "html", "pdf", "step"])
    >>> sorted(path.name for path in Path("press").glob("*.dxf"))
    ['drawing.dxf', 'envelope.dxf', 'parts-layout.dxf']
    """
    study, kinds = Study.of(subject), kinds_left(skip)
    folder = default_folder(study.project.name) if folder is None else Path(folder)
    if not solids.available():
        kinds -= {"step"}
    names = [name for kind in FILES if kind in kinds for name in FILES[kind]]
    if "dxf" in kinds:
        names += part_files(study)
    if study.project.hardware:
        from cadlink.export.shop_files import shop_names

        names += shop_names(study, kinds)
    if kinds == {"svg"} and not names:
        raise InputError(NOTHING_LEFT)
    foreign = foreign_files(folder, ANIMATIONS.values())
    # Progress counts to 100, roughly by the time that each step takes.
    report = progress or (lambda done, total: None)
    with replacing_files(folder, [*names, *foreign]) as out:
        animations = [out / name for kind, name in ANIMATIONS.items() if kind in kinds]
        # Without the shop's files and the solids, this process has time for some of the charts.
        own = [] if study.project.hardware or "step" in kinds else ["space"]
        charts = [it for it in CHARTS if it not in own and "html" in kinds]
        with meanwhile(PICTURES, study.project, animations, charts) as pictures:
            # The second process has its work before these slow imports.
            from cadlink.export.charts.for_report import report_charts
            from cadlink.export.losses import losses
            from cadlink.export.report import report_html
            from cadlink.jobs.drawings import write, write_drawings

            result = check(study.project)
            warnings = result["warnings"]
            if kinds & {"dxf", "pdf", "html", "gif", "mp4"}:
                warnings += losses(study, sheet=bool(kinds & {"dxf", "pdf", "html"}))
            sheet = write_drawings(study, out, kinds, warnings, report)
            own_charts = report_charts(study, own if charts else [])
            if "step" in kinds and not study.stack.conflicts:
                write(out / "assembly.step", solids.solid_bytes(study, ".step"))
            with watched(lambda done, total: report(60 + 30 * done // total, 100)):
                lacks, shown = pictures()
        warnings += lacks
        # An animation that is neither replaced nor ours to remove must not pass for this design's.
        outdated = {name: free_name(folder / name, "-old") for name in foreign if not (out / name).exists()}
        warnings += [f"{name} is not of this build, and is now {it.name}" for name, it in outdated.items()]
        if shown:
            shown.charts.update(own_charts)
            write(out / "report.html", report_html(study, shown, sheet, warnings).encode())
        if "json" in kinds:
            write(out / "result.json", json_text(result).encode())
        report(100, 100)
    for name, place in outdated.items():
        with writing_errors(folder / name):
            move(folder / name, place)
    return result


def kinds_left(skip: Iterable[str] | None) -> set[str]:
    """The extensions to write. An item of `skip` may name several, with commas between."""
    items = [skip] if isinstance(skip, str) else skip or []
    kinds = set(FILES)
    for word in (word.strip() for item in items for word in str(item).split(",")):
        kind = word.lower().removeprefix(".")
        if word and kind not in FILES:
            raise InputError(f"cannot skip '{word}': choose from {', '.join(FILES)}")
        kinds.discard(kind)
    if not kinds:
        raise InputError(NOTHING_LEFT)
    return kinds
