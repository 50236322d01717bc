"""The options and steps that several commands have."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cadlink

if TYPE_CHECKING:
    from cadlink.analysis.result_types import SolveResult
    from cadlink.analysis.study import Study

ANSWER_IS_NO, BAD_INPUT, OUR_FAULT = 1, 2, 3

Spec = Annotated[Path, typer.Argument(metavar="SPEC", help="A spec file (TOML).", show_default=False)]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Override a key, as in mechanism.stroke=250. Repeatable."
    ),
]


def output_option(metavar: str, help: str) -> Any:
    return typer.Option("--output", "-o", metavar=metavar, help=help, show_default=False)


def overrides_of(settings: list[str] | None) -> dict[str, Any]:
    from cadlink.inputs.specs.toml_text import setting

    return dict(map(setting, settings or []))


def study_of(spec: Path, settings: list[str] | None) -> "Study":
    from cadlink.analysis.study import Study
    from cadlink.cli.terminal import progress_bar, warn
    from cadlink.core.progress import watched
    from cadlink.inputs.specs.reading import read_text

    with ExitStack() as stack:
        bars: list[Callable[[int, int], None] | None] = []

        def searching(done: int, total: int) -> None:
            """Most specs need no search, and so no bar."""
            bars[:] = bars or [stack.enter_context(progress_bar("Searching"))]
            if bars[0]:
                bars[0](done, total)

        stack.enter_context(watched(searching))
        study, guesses = Study.of(cadlink.load(spec, overrides_of(settings))), list[str]()
    read_text(spec, guesses)
    warn(guesses)
    return study


def print_json(result: Mapping[str, object]) -> None:
    from cadlink.analysis.result import json_text

    print(json_text(result), end="", flush=True)


def answer(
    study: "Study", result: "SolveResult", json: bool, *, positions: bool = True, space: bool = True
) -> None:
    """Prints the result, and then its warnings."""
    from cadlink.cli import terminal

    print_json(result) if json else terminal.show_summary(study, positions=positions, space=space)
    terminal.warn(result["warnings"])


def wrote(study: "Study", path: Path, losses: list[str]) -> None:
    """A picture of a design that does not fit is still written, and the user hears of it."""
    from cadlink.analysis.summary import verdict_text
    from cadlink.cli import terminal

    misfit = study.worst and study.worst.verdict != "fits"
    terminal.warn([*study.warnings, *([verdict_text(study) or ""] if misfit else []), *losses])
    terminal.note(f"Wrote {path}")


def exit_by_verdict(study: "Study") -> None:
    if study.worst and study.worst.verdict != "fits":
        raise typer.Exit(ANSWER_IS_NO)
