"""The `cadlink` command: a thin shell over the public functions. Each command imports only what it uses."""

import atexit
import gc
import os
import signal
import sys
from contextlib import nullcontext
from typing import Annotated

import typer

import cadlink
from cadlink.cli import answers, inspection, searches, streams, writers
from cadlink.cli.shared import ANSWER_IS_NO, BAD_INPUT, OUR_FAULT
from cadlink.core.errors import CadlinkError, NoSolutionError, fault_text
from cadlink.jobs import second_process

app = typer.Typer(
    help="Planar mechanisms from requirements: dimensions, space check, drawings and animations.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for command in (
    writers.new,
    writers.build,
    answers.solve,
    answers.check,
    writers.draw,
    writers.animate,
    answers.table,
    writers.chart,
    searches.fit,
    searches.batch,
    searches.serve,
    inspection.inspect,
):
    app.command()(command)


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


def _fail(message: str, status: int) -> int:
    print("error:", "".join(c if c.isprintable() else " " for c in message), file=sys.stderr)
    return status


def main(arguments: list[str] | None = None) -> int:
    """Runs one command, and returns its exit status."""
    streams.set_up()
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
    command = sys.argv[1:2]
    # Our matrices are small, and idle BLAS threads spin on the cores that a build needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Most objects are the libraries' own and stay to the end. Searching them for garbage takes a fifth of the time.
    gc.set_threshold(0 if command == ["inspect"] else second_process.RARE_COLLECTION)
    atexit.register(gc.freeze)
    with second_process.started(second_process.PICTURES) if command == ["build"] else nullcontext():
        status = main()
    sys.exit(status)
