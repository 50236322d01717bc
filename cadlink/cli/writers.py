"""The commands that write the files of one design."""

import os
import re
from pathlib import Path
from typing import Annotated

import typer

import cadlink
from cadlink.cli.shared import Json, Settings, Spec, answer, exit_by_verdict, output_option, study_of, wrote
from cadlink.core.errors import INSTALL_SOLID, InputError, NoSolutionError


def new(
    type: Annotated[str, typer.Argument(metavar="TYPE", help="Such as quick-return or straight-line.")],
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="Default: TYPE.toml")] = None,
) -> None:
    """Write a commented spec that builds as it is."""
    from cadlink.cli.terminal import note
    from cadlink.core.files import check_name, write_file
    from cadlink.inputs.specs.reading import type_name

    text = cadlink.starter_spec(type)
    file = file or Path(f"{type_name(type)}.toml")
    check_name(file)
    if os.path.lexists(file):
        raise InputError(f"{file} exists already; give another name, or remove it first")
    write_file(file, text)
    note(f"Wrote {file}. Edit it, then run: cadlink build {file}")


def build(
    spec: Spec,
    output: Annotated[Path | None, output_option("DIR", "Default: outputs/<name>")] = None,
    skip: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B", help="Leave files out by their extension, as in step,mp4."),
    ] = None,
    json: Json = False,
    settings: Settings = None,
) -> None:
    """Write everything: drawing, parts, envelope, animations, table and report."""
    from cadlink.cli import terminal
    from cadlink.core.files import default_folder
    from cadlink.export import solids
    from cadlink.jobs.build import kinds_left

    wants_solids = "step" in kinds_left(skip)
    study = study_of(spec, settings)
    folder = output or default_folder(study.project.name)
    with terminal.progress_bar("Building") as progress:
        result = cadlink.build(study.project, folder, progress=progress, skip=skip)
    answer(study, result, json, positions=False)
    if wants_solids and study.stack.conflicts:
        terminal.note("assembly.step is left out: there is no stack")
    elif wants_solids and not solids.available():
        terminal.note(f"assembly.step is left out: it needs {INSTALL_SOLID}")
    terminal.note(f"Wrote {folder}")
    exit_by_verdict(study)


def draw(
    spec: Spec,
    output: Annotated[Path, output_option("FILE", ".dxf, .pdf, .svg, .png, .step or .stl")],
    housing: Annotated[
        bool, typer.Option("--housing", help="With the solids: each keep_out that is STEP or has a depth.")
    ] = False,
    settings: Settings = None,
) -> None:
    """Write the drawing of the three positions, or the assembly as solids."""
    from cadlink.export.draw import SOLID_FORMATS
    from cadlink.export.losses import losses
    from cadlink.export.solids import solid_obstacles

    study = study_of(spec, settings)
    cadlink.draw(study.project, output, housing=housing)
    notes = [] if output.suffix.lower() in SOLID_FORMATS else losses(study, sheet=True)
    if housing and (flat := [f"'{it.name}'" for it in study.obstacles if it not in solid_obstacles(study)]):
        notes = [f"only a keep_out that is STEP or has a depth becomes a solid; left out: {', '.join(flat)}"]
    wrote(study, output, notes)


def animate(
    spec: Spec,
    output: Annotated[Path, output_option("FILE", ".gif or .mp4")],
    frames: Annotated[int | None, typer.Option(metavar="N", help="Frames in all. Default: 100")] = None,
    fps: Annotated[float | None, typer.Option(metavar="N", help="Frames per second. Default: 25")] = None,
    size: Annotated[str, typer.Option(metavar="WxH", help="In pixels.")] = "960x540",
    real_time: Annotated[bool, typer.Option("--real-time", help="At the speed of the spec's drive.")] = False,
    settings: Settings = None,
) -> None:
    """Write one seamless loop of the motion."""
    from cadlink.cli.terminal import progress_bar
    from cadlink.export.losses import losses

    sides = re.fullmatch(r"\s*(\d{1,9})\s*[xX×]\s*(\d{1,9})\s*", size)
    if not sides:
        raise InputError(f"--size is width and height in pixels, as in 960x540, not '{size}'")
    study = study_of(spec, settings)
    with progress_bar("Animating") as progress:
        pixels = int(sides[1]), int(sides[2])
        cadlink.animate(
            study.project, output, frames=frames, fps=fps, size=pixels, real_time=real_time, progress=progress
        )
    wrote(study, output, losses(study, sheet=False))


def chart(
    spec: Spec,
    output: Annotated[Path, output_option("FILE", ".png, .svg or .pdf")],
    kind: Annotated[
        str | None,
        typer.Option(
            "--kind",
            metavar="KIND",
            help="design (the default), transfer, positions, space, clearance, loads or tolerances.",
        ),
    ] = None,
    compare: Annotated[
        list[str] | None,
        typer.Option(
            metavar="VARIANT",
            help="Add another spec, or this one with KEY=VALUE, to the transfer or the design chart. Repeatable.",
        ),
    ] = None,
    settings: Settings = None,
) -> None:
    """Write the design diagram with this design marked, or another chart."""
    from cadlink.cli import terminal
    from cadlink.core.files import check_replaceable, checked_suffix, write_file
    from cadlink.export.losses import losses
    from cadlink.export.plotting import NO_DATES, figure_bytes

    suffix, study = checked_suffix(output, NO_DATES), study_of(spec, settings)
    check_replaceable(output)
    variants = {}
    for variant in compare or []:
        changed = "=" in variant and not variant.lower().endswith(".toml")
        try:
            other = study_of(spec, [*(settings or []), variant]) if changed else study_of(Path(variant), None)
        except (InputError, NoSolutionError) as error:
            raise type(error)(f"--compare {variant}: {error}") from error
        variants[variant.removeprefix("mechanism.").removesuffix(".toml")] = other.project
    write_file(
        output, figure_bytes(cadlink.chart(study.project, kind and kind.lower(), compare=variants), suffix)
    )
    terminal.warn([*study.design.warnings, *losses(study, sheet=False, labels=variants)])
    terminal.note(f"Wrote {output}")
