"""The motion as columns of numbers."""

import csv
import io
from collections.abc import Iterable, Sequence

import numpy as np

from cadlink.dynamics.drive import Instants
from cadlink.dynamics.forces import in_time, turning
from cadlink.errors import InputError
from cadlink.solver.jets import Points, Reals
from cadlink.solver.kinematics import move, transfer
from cadlink.study import Study, Subject
from cadlink.units import checked_count, checked_number

DEFAULT_STEPS = 360
MOST_STEPS = 1_000_000
# Rows worked on at once: few enough to stay in the processor's cache.
BLOCK = 4096


def table(
    subject: Subject, *, steps: int | None = None, at: Sequence[float] | None = None
) -> dict[str, Reals]:
    """Columns by name, after placement: over the motion in `steps` equal steps, or `at` given inputs.

    Both ends are rows. With a drive, the steps are of time, over a whole cycle. A value that has no bound
    is infinite. docs/results.md lists the columns.
    """
    study = Study.of(subject)
    if at is not None:
        if steps is not None:
            raise InputError("steps and at cannot be given together")
        inputs = np.array([checked_number("each input", value) for value in np.atleast_1d(at).tolist()])
    else:
        steps = checked_count("steps", DEFAULT_STEPS if steps is None else steps, 1, MOST_STEPS)
        inputs = study.linkage.inputs(steps)
    shares = np.linspace(0, 1, len(inputs))
    blocks = []
    for first in range(0, max(1, len(inputs)), BLOCK):
        rows, instants = slice(first, first + BLOCK), None
        if study.project.drive and at is None:
            instants = study.cycle.at_shares(shares[rows])
        elif study.project.drive or study.project.loads:
            instants = study.cycle.at_inputs(inputs[rows])
        blocks.append(_columns(study, instants.inputs if instants else inputs[rows], instants))
    columns = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
    for values in columns.values():
        values += 0.0
        values[~np.isfinite(values)] = np.inf
    return columns


@np.errstate(invalid="ignore", over="ignore")
def _columns(study: Study, inputs: Reals, instants: Instants | None) -> dict[str, Reals]:
    linkage, placement = study.linkage, study.design.placement
    motion = move(linkage, inputs, rates=True)
    columns = {"input": inputs}

    def add(name: str, vectors: Points) -> None:
        columns[f"{name}x"], columns[f"{name}y"] = vectors.real, vectors.imag

    for joint in linkage.joints:
        add(f"{joint}_", placement.point(motion.at(joint)))
    columns |= zip(
        ("output", "output_d1", "output_d2"), transfer(motion, study.design.stations[0][1]), strict=True
    )
    columns["transmission_angle"] = motion.transmission_angle
    if instants and study.project.drive:
        columns["time"] = instants.times
        for joint in linkage.joints:
            for letter, rate in zip("va", in_time(motion.joints[joint], instants), strict=True):
                add(f"{joint}_{letter}", placement.vector(rate))
        for name in (name for name in linkage.bodies if name not in linkage.guides):
            rotation = motion.poses[name].rotation
            columns[f"{name}_rotation"] = np.angle(placement.vector(rotation.value), deg=True)
            for word, rate in zip(("omega", "alpha"), in_time(turning(rotation), instants), strict=True):
                columns[f"{name}_{word}"] = -rate if placement.mirror else rate
    if instants and study.project.loads:
        forces = study.forces(instants)
        columns |= {"load": forces.load, "drive_torque" if linkage.turns else "drive_force": forces.effort}
        if study.project.drive:
            columns["drive_power"] = forces.power
        columns |= {f"{joint}_pin_force": force for joint, force in forces.pins.items()}
        for joint, force in forces.on_frame.items():
            add(f"{joint}_f", force)
        columns |= {f"{name}_side_force": force for name, force in forces.sides.items()}
    return columns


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
