"""The commands that print an answer."""

from pathlib import Path
from typing import Annotated

import typer

import cadlink
from cadlink.cli.shared import (
    Json,
    Settings,
    Spec,
    answer,
    exit_by_verdict,
    output_option,
    print_json,
    study_of,
)


def solve(spec: Spec, json: Json = False, settings: Settings = None) -> None:
    """Print the dimensions, the quality and the three positions."""
    study = study_of(spec, settings)
    answer(study, cadlink.solve(study.project), json, space=False)


def check(spec: Spec, json: Json = False, settings: Settings = None) -> None:
    """Print the same, and whether the mechanism fits its space. Exits with 1 if it does not."""
    study = study_of(spec, settings)
    answer(study, cadlink.check(study.project), json)
    exit_by_verdict(study)


def table(
    spec: Spec,
    steps: Annotated[
        int | None, typer.Option(metavar="N", help="Equal steps of the input. Default: 360")
    ] = None,
    at: Annotated[str | None, typer.Option(metavar="V,V,...", help="These inputs instead.")] = None,
    settings: Settings = None,
) -> None:
    """Print the motion as CSV."""
    from cadlink.analysis.table import printed_table
    from cadlink.cli.streams import print_csv
    from cadlink.cli.terminal import warn
    from cadlink.core.errors import about
    from cadlink.export.csv_file import table_csv
    from cadlink.inputs.text import quantity

    study = study_of(spec, settings)
    inputs = None
    if at is not None:
        with about("--at"):
            measure = "angle" if study.linkage.turns else "length"
            inputs = [quantity(it, measure, study.units) for it in at.split(",")]
    print_csv(table_csv(printed_table(study.project, steps, inputs)))
    warn(study.design.warnings)


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE.dxf", show_default=False)],
    layers: Annotated[str | None, typer.Option(metavar="A,B", help="Read only these layers.")] = None,
    units: Annotated[
        str | None, typer.Option(metavar="U", help="What the file is drawn in: mm, cm, m or in.")
    ] = None,
    join_tolerance: Annotated[
        float | None, typer.Option(metavar="MM", help="Close gaps up to this. Default: 0.005")
    ] = None,
    scale: Annotated[
        float | None, typer.Option(metavar="S", help="True size over drawn size: 2 for a view at 1:2.")
    ] = None,
    output: Annotated[Path | None, output_option("FILE.png", "Also draw what was read, and any gap.")] = None,
    json: Json = False,
) -> None:
    """Print what a DXF file is read as, in mm."""
    from cadlink.cli import terminal
    from cadlink.core.units import number_text

    chosen = None if layers is None else layers.split(",")
    found = cadlink.inspect(
        file, layers=chosen, file_units=units, join_tolerance=join_tolerance, scale=scale, picture=output
    )
    if json:
        print_json(found)
    else:
        xmin, ymin, xmax, ymax = found["bounds"]
        rows = [
            ("size", f"{number_text(xmax - xmin)} × {number_text(ymax - ymin)} mm"),
            ("bounds", ", ".join(number_text(round(value, 6)) for value in found["bounds"])),
            ("area", f"{number_text(found['area'])} mm²"),
            *((key, str(count)) for key, count in found.items() if key in ("regions", "holes", "islands")),
            ("layers", ", ".join(found["layers"])),
        ]
        terminal.show_sections({str(file): rows})
    terminal.warn(found["warnings"])
