"""A family of designs from a spreadsheet."""

import json
import os
import shutil
import signal
import tempfile
import threading
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TypedDict

import loky
import psutil

from cadlink.core.errors import InputError, about
from cadlink.core.files import PathLike, check_name, check_replaceable, default_folder, replacing, safe_name
from cadlink.core.units import checked_count
from cadlink.export.csv_file import csv_encoding, csv_text
from cadlink.inputs.specs.reading import read_document, read_text
from cadlink.inputs.specs.saving import edited, moved
from cadlink.inputs.tables.design_table import DesignRow, DesignTable
from cadlink.jobs.batch_row import RowJob, run_row
from cadlink.jobs.output_folder import DRAFTS

SUMMARY = "summary.csv"
GOOD = ("solved", "fits")
# Rows that are handed out at one time. It bounds the memory, and the workers that can be kept busy.
WINDOW = 256

Summary = dict[str, Any]
Problem = TypedDict("Problem", {"row": int, "name": str, "status": str, "message": str})  # noqa: UP013


class BatchResult(TypedDict):
    summary: str
    rows: int
    statuses: dict[str, int]
    problems: list[Problem]
    warnings: list[str]


def batch(
    table: PathLike,
    folder: PathLike | None = None,
    *,
    base: PathLike | None = None,
    overrides: Mapping[str, Any] | None = None,
    check_only: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> BatchResult:
    """Builds each row of a table into a folder of its own, and writes summary.csv beside those.

    Parameters
    ----------
    table : path
        A CSV or xlsx file with a design in each row, under headings that are spec keys.
    folder : path, default outputs/<table's name>
        It is made if need be.
    base : path, optional
        A spec with what all rows have in common.
    overrides : mapping, optional
        Dotted keys, as for `load`. They override `base`, and a row's cells override both.
    check_only : bool, default False
        Whether to write the summary alone.
    workers : int, optional
        The number of processes; by default one for each core.
    executor : concurrent.futures.Executor, optional
        Runs the rows, in place of `workers`.
    progress : callable, optional
        Is called with how much is done, and of how much.

    Returns
    -------
    dict
        With the keys:

        - summary: the path of summary.csv.
        - rows: their number.
        - statuses: the counts of "solved", "fits", "too-close", "collides", "no-solution" and "error",
          as far as they occur.
        - problems: row, name, status and message of each row that is not solved or does not fit.
        - warnings: sentences about the table.

    Examples
    --------
    >>> import cadlink
    >>> with open("presses.csv", "w") as file:
    ...     print("type,stroke,time ratio", file=file)
    ...     print("quick-return,200,1.2", file=file)
    ...     print("quick-return,300,1.4", file=file)
    >>> cadlink.batch("presses.csv", check_only=True, workers=1)["statuses"]
    {'solved': 2}
    """
    if workers is not None and executor is not None:
        raise InputError("workers and executor cannot be given together")
    designs, home = DesignTable(table), Path(table).resolve().parent
    out = default_folder(Path(table).stem) if folder is None else Path(folder)
    check_name(out)
    if (out / SUMMARY).exists() and (out / SUMMARY).samefile(table):
        raise InputError(f"the summary would take the place of {table}; give another folder")
    check_replaceable(out / SUMMARY)
    base_text = _base_text(base, overrides or {}, home)
    jobs = _jobs(designs, base_text, home, None if check_only else out.resolve())
    statuses, problems, columns = Counter[str](), list[Problem](), dict.fromkeys(Problem.__annotations__)
    with (
        replacing(out / SUMMARY) as draft,
        # The columns are known only after the last row, so the rows wait on the disk.
        tempfile.TemporaryFile("w+", encoding="utf-8", prefix=".~", dir=draft.parent) as spool,
        _pool(executor, workers, designs.count, out) as pool,
        closing(_in_order(pool, jobs)) as rows,
    ):
        for row in rows:
            spool.write(json.dumps(row) + "\n")
            columns |= dict.fromkeys(key for key, value in row.items() if value not in ("", None))
            statuses[row["status"]] += 1
            if row["status"] not in GOOD:
                problems.append(
                    Problem(row=row["row"], name=row["name"], status=row["status"], message=row["message"])
                )
            if progress:
                progress(statuses.total(), designs.count)
        _write_summary(draft, sorted(columns, key=lambda it: it == "warnings"), spool)
    return {
        "summary": str(out / SUMMARY),
        "rows": designs.count,
        "statuses": dict(statuses),
        "problems": problems,
        "warnings": designs.warnings,
    }


def _base_text(base: PathLike | None, overrides: Mapping[str, Any], home: Path) -> str:
    if base is None:
        return edited("", overrides)
    read_document(base)
    with about(base):
        return edited(read_text(base), overrides, moved(Path(base).parent, home))


def _jobs(
    designs: Iterable[DesignRow], base: str, home: Path, out: Path | None
) -> Iterator[tuple[Summary, RowJob | None]]:
    taken = {SUMMARY}
    for row in designs:
        name, folder = row.keys.get("name") or f"row-{row.number}", None
        if out:
            stem = safe_name(name)
            while stem.casefold() in taken:
                stem += f"-row-{row.number}"
            taken.add(stem.casefold())
            folder = out / stem
        given = {key: value for key, value in row.keys.items() if "." in key and key != "mechanism.type"}
        known = {"row": row.number, "name": name, "status": "error", "message": row.fault} | row.notes | given
        yield known, None if row.fault else RowJob(base, {"name": name} | row.keys, home, folder)


def _in_order(
    pool: Executor, jobs: Iterable[tuple[Summary, RowJob | None]]
) -> Generator[Summary, None, None]:
    waiting: deque[tuple[Summary, Future[Summary] | None]] = deque()

    def oldest() -> Summary:
        known, future = waiting[0]
        if future:
            try:
                known |= future.result()
            except Exception as error:
                raise InputError(
                    f"the batch stopped at row {known['row']}, since its worker failed: {error!r}"
                ) from error
        return waiting.popleft()[0]

    try:
        for known, job in jobs:
            waiting.append((known, pool.submit(run_row, job) if job else None))
            if len(waiting) >= WINDOW:
                yield oldest()
        while waiting:
            yield oldest()
    finally:
        # A loky pool is killed instead, and stumbles over futures that were cancelled before.
        if not isinstance(pool, loky.ProcessPoolExecutor):
            for _, future in waiting:
                if future:
                    future.cancel()


@contextmanager
def _pool(executor: Executor | None, workers: int | None, rows: int, out: Path) -> Iterator[Executor]:
    if executor is not None:
        yield executor
        return
    count = loky.cpu_count() if workers is None else checked_count("workers", workers, 1, WINDOW)
    # Unlike the standard pool, loky's needs no `if __name__ == "__main__"` in the user's script.
    pool = loky.ProcessPoolExecutor(
        min(count, rows),
        initializer=_start_worker,
        initargs=(os.getpid(),),
        env=dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1"),
    )
    try:
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        for draft in list(out.glob(f"*/{DRAFTS}")):
            shutil.rmtree(draft, ignore_errors=True)
            with suppress(OSError):
                draft.parent.rmdir()
        raise
    pool.shutdown()


def _start_worker(parent: int) -> None:
    """Starts a worker. Ctrl-C is for its parent, which then ends it; and it does not outlive a killed one."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _write_summary(path: Path, columns: list[str], spool: IO[str]) -> None:
    def lines() -> Iterator[str]:
        spool.seek(0)
        yield csv_text([columns])
        for row in map(json.loads, spool):
            yield csv_text([[row.get(column) for column in columns]])

    with path.open("w", encoding=csv_encoding(lines()), errors="replace", newline="") as file:
        file.writelines(lines())
