"""What the commands print: results on standard output, and everything else on standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from cadlink.analysis.study import Study
from cadlink.analysis.summary import (
    as_made_rows,
    collision_rows,
    design_rows,
    left_out_text,
    load_rows,
    miss_text,
    plain,
    point_text,
    position_rows,
    space_rows,
    verdict_text,
)

if TYPE_CHECKING:
    from cadlink.fitting.fit import Fitted


def note(text: str) -> None:
    print(plain(text), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    # The answer comes before its warnings, also where both streams go to one file.
    sys.stdout.flush()
    for warning in warnings:
        note(f"warning: {warning}")


def show_sections(sections: Mapping[str, Sequence[tuple[str, str]]]) -> None:
    width = max(len(name) for rows in sections.values() for name, _ in rows)
    for title, rows in sections.items():
        if rows:
            print(f"\n{plain(title)}")
            for name, value in rows:
                print(f"  {plain(name):<{width}}  {plain(value)}")


def show_summary(study: Study, *, positions: bool, space: bool) -> None:
    design = study.design
    print(f"{plain(study.project.name)}: {design.type}, {design.source}")
    sections = design_rows(design)
    if positions:
        for (number, text), position in zip(position_rows(design), design.positions, strict=True):
            joints = [
                (joint, point_text(design, complex(*point))) for joint, point in position.joints.items()
            ]
            sections[f"Position {number}: {text}"] = joints
    if space:
        sections["Space"] = space_rows(study)
        if not study.stack.conflicts:
            planes = ", ".join(f"{name} {study.stack.planes[name]}" for name in study.stack.order)
            sections["Space"].append(("planes", planes))
        sections["Collisions"] = collision_rows(study)
        sections["As made"] = as_made_rows(study)
        sections["Drive and loads"] = load_rows(study)
    show_sections(sections)
    if space and study.duty:
        print(f"  {left_out_text(study)}")
    if space and (verdict := verdict_text(study)):
        print(f"\n{verdict}")


def show_fit(study: Study, found: "Fitted") -> None:
    show_summary(study, positions=False, space=True)
    show_sections({"Keys that were set": [(key, json.dumps(value)) for key, value in found.changes.items()]})
    if not found.fits:
        print(f"\n{miss_text(study, found.shortfall, found.min_transmission_angle)}")


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None] | None]:
    """Only on a terminal, so that logs stay clean."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
