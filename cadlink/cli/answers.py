"""The commands that print an answer."""

from typing import Annotated

import typer

import cadlink
from cadlink.cli.shared import (
    Json,
    Settings,
    Spec,
    answer,
    exit_by_verdict,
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
