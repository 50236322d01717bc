"""The motion as columns of numbers."""

import csv
import io
from collections.abc import Iterable, Sequence

import numpy as np

from cadlink.errors import InputError
from cadlink.solver.jets import Reals
from cadlink.solver.kinematics import move, transfer
from cadlink.study import Study, Subject
from cadlink.units import checked_count, checked_number

DEFAULT_STEPS = 360
MOST_STEPS = 1_000_000


def table(
    subject: Subject, *, steps: int | None = None, at: Sequence[float] | None = None
) -> dict[str, Reals]:
    """Columns by name, after placement: over the motion in `steps` equal steps, or `at` given inputs.

    Both ends of the motion are rows, so there is one row more than steps. docs/results.md lists the columns.
    """
    study = Study.of(subject)
    linkage = study.linkage
    if at is None:
        inputs = linkage.inputs(
            checked_count("steps", DEFAULT_STEPS if steps is None else steps, 1, MOST_STEPS)
        )
    elif steps is not None:
        raise InputError("steps and at cannot be given together")
    else:
        inputs = np.array([checked_number("each input", value) for value in np.atleast_1d(at).tolist()])
    motion = move(linkage, inputs)
    columns = {"input": inputs}
    for joint in linkage.joints:
        path = study.place(motion.at(joint))
        columns |= {f"{joint}_x": path.real, f"{joint}_y": path.imag}
    functions = transfer(linkage, inputs, study.design.stations[0][1])
    columns |= dict(zip(("output", "output_d1", "output_d2"), functions, strict=True))
    columns["transmission_angle"] = motion.transmission_angle
    return {name: values + 0.0 for name, values in columns.items()}


def table_csv(columns: dict[str, Reals]) -> str:
    return csv_text([list(columns), *np.column_stack(list(columns.values())).tolist()])


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value
