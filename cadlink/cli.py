"""The `cadlink` command: a thin shell over the public functions. Each command imports only what it uses."""

import io
import os
import re
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cadlink
from cadlink.errors import CadlinkError, InputError, NoSolutionError, fault_text

if TYPE_CHECKING:
    from cadlink.study import Study

ANSWER_IS_NO, BAD_INPUT, OUR_FAULT = 1, 2, 3

app = typer.Typer(
    help="Planar mechanisms from requirements: dimensions, space check, drawings and animations.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Spec = Annotated[Path, typer.Argument(metavar="SPEC", help="A spec file (TOML).", show_default=False)]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Override a key, as in mechanism.stroke=250. Repeatable."
    ),
]


def _output(metavar: str, help: str) -> Any:
    return typer.Option("--output", "-o", metavar=metavar, help=help, show_default=False)


def _overrides(settings: list[str] | None) -> dict[str, Any]:
    from cadlink.inputs.toml_text import setting

    return dict(map(setting, settings or []))


def _study(spec: Path, settings: list[str] | None) -> "Study":
    from cadlink.inputs.spec import read_text
    from cadlink.study import Study
    from cadlink.terminal import warn

    study, guesses = Study.of(cadlink.load(spec, _overrides(settings))), list[str]()
    read_text(spec, guesses)
    warn(guesses)
    return study


def _print_json(result: dict[str, Any]) -> None:
    from cadlink.export.result import json_text

    sys.stdout.write(json_text(result))


def _wrote(study: "Study", path: Path) -> None:
    """A picture of a design that does not fit is still written, and the user hears of it."""
    from cadlink import terminal
    from cadlink.export.summary import verdict_text

    misfit = study.worst and study.worst.verdict != "fits"
    terminal.warn([*study.warnings, *([verdict_text(study) or ""] if misfit else [])])
    terminal.note(f"Wrote {path}")


def _exit_by_verdict(study: "Study") -> None:
    if study.worst and study.worst.verdict != "fits":
        raise typer.Exit(ANSWER_IS_NO)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"cadlink {cadlink.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def new(
    type: Annotated[str, typer.Argument(metavar="TYPE", help="Such as quick-return or straight-line.")],
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="Default: TYPE.toml")] = None,
) -> None:
    """Write a commented spec that builds as it is."""
    from cadlink.files import write_file
    from cadlink.inputs.spec import type_name
    from cadlink.terminal import note

    text = cadlink.starter_spec(type)
    file = file or Path(f"{type_name(type)}.toml")
    if os.path.lexists(file):
        raise InputError(f"{file} exists already; give another name, or remove it first")
    write_file(file, text)
    note(f"Wrote {file}. Edit it, then run: cadlink build {file}")


@app.command()
def build(
    spec: Spec,
    output: Annotated[Path | None, _output("DIR", "Default: outputs/<name>")] = None,
    json: Json = False,
    settings: Settings = None,
) -> None:
    """Write everything: drawing, parts, envelope, animations, table and report."""
    from cadlink import terminal
    from cadlink.export import solids
    from cadlink.files import default_folder

    study = _study(spec, settings)
    folder = output or default_folder(study.project.name)
    with terminal.progress_bar("Building") as progress:
        result = cadlink.build(study.project, folder, progress=progress)
    _print_json(result) if json else terminal.show_summary(study, positions=False, space=True)
    sys.stdout.flush()
    terminal.warn(result["warnings"])
    if study.stack.conflicts:
        terminal.note("assembly.step is left out: there is no stack")
    elif not solids.available():
        terminal.note(f"assembly.step is left out: it needs {solids.INSTALL}")
    terminal.note(f"Wrote {folder}")
    _exit_by_verdict(study)


@app.command()
def solve(spec: Spec, json: Json = False, settings: Settings = None) -> None:
    """Print the dimensions, the quality and the three positions."""
    from cadlink import terminal

    study = _study(spec, settings)
    result = cadlink.solve(study.project)
    _print_json(result) if json else terminal.show_summary(study, positions=True, space=False)
    sys.stdout.flush()
    terminal.warn(result["warnings"])


@app.command()
def check(spec: Spec, json: Json = False, settings: Settings = None) -> None:
    """Print the same, and whether the mechanism fits its space. Exits with 1 if it does not."""
    from cadlink import terminal

    study = _study(spec, settings)
    result = cadlink.check(study.project)
    _print_json(result) if json else terminal.show_summary(study, positions=True, space=True)
    sys.stdout.flush()
    terminal.warn(result["warnings"])
    _exit_by_verdict(study)


@app.command()
def draw(
    spec: Spec,
    output: Annotated[Path, _output("FILE", ".dxf, .pdf, .svg, .png, .step or .stl")],
    settings: Settings = None,
) -> None:
    """Write the drawing of the three positions, or the assembly as solids."""
    study = _study(spec, settings)
    cadlink.draw(study.project, output)
    _wrote(study, output)


@app.command()
def animate(
    spec: Spec,
    output: Annotated[Path, _output("FILE", ".gif or .mp4")],
    frames: Annotated[int | None, typer.Option(metavar="N", help="Frames in all. Default: 100")] = None,
    fps: Annotated[float | None, typer.Option(metavar="N", help="Frames per second. Default: 25")] = None,
    size: Annotated[str, typer.Option(metavar="WxH", help="In pixels.")] = "960x540",
    real_time: Annotated[bool, typer.Option("--real-time", help="At the speed of the spec's drive.")] = False,
    settings: Settings = None,
) -> None:
    """Write one seamless loop of the motion."""
    from cadlink.terminal import progress_bar

    sides = re.fullmatch(r"\s*(\d{1,9})\s*[xX×]\s*(\d{1,9})\s*", size)
    if not sides:
        raise InputError(f"--size is width and height in pixels, as in 960x540, not '{size}'")
    study = _study(spec, settings)
    with progress_bar("Animating") as progress:
        pixels = int(sides[1]), int(sides[2])
        cadlink.animate(
            study.project, output, frames=frames, fps=fps, size=pixels, real_time=real_time, progress=progress
        )
    _wrote(study, output)


@app.command()
def table(
    spec: Spec,
    steps: Annotated[
        int | None, typer.Option(metavar="N", help="Equal steps of the input. Default: 360")
    ] = None,
    at: Annotated[str | None, typer.Option(metavar="V,V,...", help="These inputs instead.")] = None,
    settings: Settings = None,
) -> None:
    """Print the motion as CSV."""
    from cadlink.export.kinematics_table import table_csv
    from cadlink.inputs.spec import about
    from cadlink.inputs.text import quantity
    from cadlink.terminal import warn

    study = _study(spec, settings)
    inputs = None
    if at is not None:
        with about("--at"):
            inputs = [
                quantity(it, "angle" if study.linkage.turns else "length", study.units)
                for it in at.split(",")
            ]
    sys.stdout.write(table_csv(cadlink.table(study.project, steps=steps, at=inputs)))
    warn(study.design.warnings)


@app.command()
def chart(
    spec: Spec,
    output: Annotated[Path, _output("FILE", ".png, .svg or .pdf")],
    kind: Annotated[
        str | None,
        typer.Option(
            "--kind", metavar="KIND", help="design (the default), transfer, space, clearance or loads."
        ),
    ] = None,
    compare: Annotated[
        list[str] | None,
        typer.Option(
            metavar="VARIANT",
            help="Overlay the transfer functions of another spec, or of this one with KEY=VALUE. Repeatable.",
        ),
    ] = None,
    settings: Settings = None,
) -> None:
    """Write the design diagram with this design marked, or another chart."""
    from cadlink import terminal
    from cadlink.export.plotting import NO_DATES, figure_bytes
    from cadlink.files import checked_suffix, write_file

    suffix, study = checked_suffix(output, NO_DATES), _study(spec, settings)
    variants = {}
    for variant in compare or []:
        changed = "=" in variant and not variant.lower().endswith(".toml")
        other = _study(spec, [*(settings or []), variant]) if changed else _study(Path(variant), None)
        variants[variant.removeprefix("mechanism.").removesuffix(".toml")] = other.project
    write_file(
        output, figure_bytes(cadlink.chart(study.project, kind and kind.lower(), compare=variants), suffix)
    )
    terminal.warn(study.design.warnings)
    terminal.note(f"Wrote {output}")


@app.command()
def fit(
    spec: Spec,
    output: Annotated[Path, _output("NEW.toml", "The spec with the dimensions and the placement found.")],
    aim: Annotated[
        str | None,
        typer.Option("--aim", metavar="AIM", help="transmission-angle (the default), clearance or space."),
    ] = None,
    keep: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="What stays as it is: dimensions, origin, angle, mirror."),
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="For another search. Default: 0")] = None,
    json: Json = False,
    settings: Settings = None,
) -> None:
    """Search for dimensions and a placement that fit the space. Exits with 1 if none is found."""
    from cadlink import terminal
    from cadlink.study import Study

    if output.suffix.lower() != ".toml":
        raise InputError(f"cannot write {output}: the name must end in .toml")
    flags = {"fit.aim": aim, "fit.keep": keep and keep.split(","), "fit.seed": seed}
    overrides = _overrides(settings) | {key: value for key, value in flags.items() if value is not None}
    with terminal.progress_bar("Searching") as progress:
        found = cadlink.fit(cadlink.load(spec, overrides), progress=progress)
    # A miss must not take the place of the user's own design.
    written = found.fits or not (output.exists() and output.samefile(spec))
    if written:
        cadlink.save_spec(spec, overrides | dict(found.changes), output)
    study = Study.of(cadlink.load(output) if written else found.project)
    search = {key: value for key, value in vars(found).items() if key != "project"}
    _print_json(cadlink.check(study.project) | {"fit": search}) if json else terminal.show_fit(study, found)
    sys.stdout.flush()
    terminal.warn(study.warnings)
    terminal.note(
        f"Wrote {'' if found.fits else 'the nearest miss to '}{output}"
        if written
        else f"{output} is left as it was"
    )
    raise typer.Exit(0 if found.fits else ANSWER_IS_NO)


@app.command()
def batch(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A CSV or xlsx file.", show_default=False)],
    output: Annotated[Path | None, _output("DIR", "Default: outputs/<table's name>")] = None,
    base: Annotated[Path | None, typer.Option(metavar="SPEC", help="What all rows have in common.")] = None,
    check_only: Annotated[bool, typer.Option("--check-only", help="Write only summary.csv.")] = False,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Processes. Default: one for each core")
    ] = None,
    json: Json = False,
    settings: Settings = None,
) -> None:
    """Build one design for each row of a table, and a summary of them all."""
    from cadlink import terminal

    with terminal.progress_bar("Rows") as progress:
        done = cadlink.batch(
            table,
            output,
            base=base,
            overrides=_overrides(settings),
            check_only=check_only,
            workers=workers,
            progress=progress,
        )
    terminal.warn(done["warnings"])
    for problem in done["problems"]:
        terminal.note(f"row {problem['row']}: {problem['message']}")
    counts = ", ".join(f"{count} {status}" for status, count in done["statuses"].items())
    _print_json(done) if json else print(
        f"{done['rows']} row{'s' * (done['rows'] > 1)}: {counts}", flush=True
    )
    terminal.note(f"Wrote {done['summary']}")
    raise typer.Exit(BAD_INPUT if "error" in done["statuses"] else ANSWER_IS_NO if done["problems"] else 0)


@app.command()
def serve(
    spec: Annotated[Path | None, typer.Argument(metavar="[SPEC]", help="A spec to start from.")] = None,
    port: Annotated[int | None, typer.Option(metavar="N", help="Default: 8765, or any free one")] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the interactive design page."""
    cadlink.serve(spec, port=port, open_browser=not no_browser)


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE.dxf", show_default=False)],
    layers: Annotated[str | None, typer.Option(metavar="A,B", help="Read only these layers.")] = None,
    units: Annotated[
        str | None, typer.Option(metavar="U", help="What the file is drawn in: mm, cm, m or in.")
    ] = None,
    join_tolerance: Annotated[
        float | None, typer.Option(metavar="MM", help="Close gaps up to this. Default: 0.005")
    ] = None,
    output: Annotated[Path | None, _output("FILE.png", "Also draw what was read, and any gap.")] = None,
    json: Json = False,
) -> None:
    """Print what a DXF file is read as, in mm."""
    from cadlink import terminal
    from cadlink.units import number_text

    chosen = None if layers is None else layers.split(",")
    found = cadlink.inspect(
        file, layers=chosen, file_units=units, join_tolerance=join_tolerance, picture=output
    )
    if json:
        _print_json(found)
    else:
        xmin, ymin, xmax, ymax = found["bounds"]
        rows = [
            ("size", f"{number_text(xmax - xmin)} × {number_text(ymax - ymin)} mm"),
            ("bounds", ", ".join(number_text(round(value, 6)) for value in found["bounds"])),
            ("area", f"{number_text(found['area'])} mm²"),
            *((key, str(found[key])) for key in ("regions", "holes", "islands")),
            ("layers", ", ".join(found["layers"])),
        ]
        terminal.show_sections({str(file): rows})
    terminal.warn(found["warnings"])


def _fail(message: str, status: int) -> int:
    print("error:", "".join(c if c.isprintable() else " " for c in message), file=sys.stderr)
    return status


def main(arguments: list[str] | None = None) -> int:
    """Runs one command, and returns its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A pipe on Windows has a code page that lacks most letters.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        app(arguments, prog_name="cadlink")
    except SystemExit as ending:
        return int(ending.code or 0)
    except CadlinkError as error:
        return _fail(str(error), ANSWER_IS_NO if isinstance(error, NoSolutionError) else BAD_INPUT)
    except OSError as error:
        return _fail(f"{error.strerror or error}{f': {error.filename}' if error.filename else ''}", BAD_INPUT)
    except Exception as error:
        if os.environ.get("CADLINK_DEBUG"):
            raise
        return _fail(fault_text(error), OUR_FAULT)
    return 0


def run() -> None:
    """The program. A kill unwinds like Ctrl-C, so that drafts are removed and ffmpeg is stopped."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(main())
