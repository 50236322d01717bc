"""The commands that go through many designs."""

from pathlib import Path
from typing import Annotated

import typer

import cadlink
from cadlink.cli.shared import (
    ANSWER_IS_NO,
    BAD_INPUT,
    Json,
    Settings,
    Spec,
    output_option,
    overrides_of,
    print_json,
)
from cadlink.core.errors import InputError


def fit(
    spec: Spec,
    output: Annotated[
        Path, output_option("NEW.toml", "The spec with the dimensions and the placement found.")
    ],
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
    from cadlink.analysis.study import Study
    from cadlink.cli import terminal
    from cadlink.core.files import check_replaceable
    from cadlink.mechanisms.freedom import chosen_keys

    if output.suffix.lower() != ".toml":
        raise InputError(f"cannot write {output}: the name must end in .toml")
    check_replaceable(output)
    flags = {"fit.aim": aim, "fit.keep": keep and keep.split(","), "fit.seed": seed}
    overrides = overrides_of(settings) | {key: value for key, value in flags.items() if value is not None}
    given = cadlink.load(spec, overrides)
    if "dimensions" not in given.fit.keep:
        for key in chosen_keys(given.design):
            terminal.note(f"The spec fixes the {key}. To search it too, add --set mechanism.{key}=")
    with terminal.progress_bar("Searching") as progress:
        found = cadlink.fit(given, progress=progress)
    # A miss must not take the place of the user's own design.
    written = found.fits or not (output.exists() and output.samefile(spec))
    if written:
        cadlink.save_spec(spec, overrides | dict(found.changes), output)
    study = Study.of(cadlink.load(output) if written else found.project)
    search = {key: value for key, value in vars(found).items() if key != "project"}
    print_json({**cadlink.check(study.project), "fit": search}) if json else terminal.show_fit(study, found)
    terminal.warn(study.warnings)
    terminal.note(
        f"Wrote {'' if found.fits else 'the nearest miss to '}{output}"
        if written
        else f"{output} is left as it was"
    )
    raise typer.Exit(0 if found.fits else ANSWER_IS_NO)


def batch(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A CSV or xlsx file.", show_default=False)],
    output: Annotated[Path | None, output_option("DIR", "Default: outputs/<table's name>")] = None,
    base: Annotated[Path | None, typer.Option(metavar="SPEC", help="What all rows have in common.")] = None,
    check_only: Annotated[bool, typer.Option("--check-only", help="Write only summary.csv.")] = False,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Processes. Default: one for each core")
    ] = None,
    json: Json = False,
    settings: Settings = None,
) -> None:
    """Build one design for each row of a table, and a summary of them all."""
    from cadlink.cli import terminal

    with terminal.progress_bar("Rows") as progress:
        done = cadlink.batch(
            table,
            output,
            base=base,
            overrides=overrides_of(settings),
            check_only=check_only,
            workers=workers,
            progress=progress,
        )
    terminal.warn(done["warnings"])
    for problem in done["problems"]:
        terminal.note(f"row {problem['row']}: {problem['message']}")
    counts = ", ".join(f"{count} {status}" for status, count in done["statuses"].items())
    rows = "1 row" if done["rows"] == 1 else f"{done['rows']} rows"
    print_json(done) if json else print(f"{rows}: {counts}", flush=True)
    terminal.note(f"Wrote {done['summary']}")
    raise typer.Exit(BAD_INPUT if "error" in done["statuses"] else ANSWER_IS_NO if done["problems"] else 0)


def serve(
    spec: Annotated[Path | None, typer.Argument(metavar="[SPEC]", help="A spec to start from.")] = None,
    port: Annotated[int | None, typer.Option(metavar="N", help="Default: 8765, or any free one")] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the interactive design page."""
    cadlink.serve(spec, port=port, open_browser=not no_browser)
