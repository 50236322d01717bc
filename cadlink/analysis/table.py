"""The motion as columns of numbers."""

import math
from collections.abc import Callable, Collection, Sequence
from functools import partial

import numpy as np

from cadlink.analysis.study import Study, Subject
from cadlink.core.arrays import Reals
from cadlink.core.errors import InputError, suggestion
from cadlink.core.units import checked_count, checked_number
from cadlink.dynamics.drive import Instants
from cadlink.dynamics.forces import in_time, turning
from cadlink.kinematics.motion import move, transfer

DEFAULT_STEPS = 360
MOST_STEPS = 1_000_000
# Rows worked on at once: few enough to stay in the processor's cache.
BLOCK, BLOCK_WITH_LOADS = 16384, 4096
# A printed value below this share of its natural size is 0.
POSITION_NOISE, RATE_NOISE = 1e-12, 1e-9


def table(
    subject: Subject,
    *,
    steps: int | None = None,
    at: Sequence[float] | None = None,
    columns: Sequence[str] | None = None,
) -> dict[str, Reals]:
    """The motion as columns of numbers, after placement.

    Parameters
    ----------
    subject : Design or Project
        A bare design has default links, and no space, drive or loads.
    steps : int, default 360
        Equal steps of the input, with a row at both ends. With a drive they are steps of time, over a
        whole cycle.
    at : sequence of float, optional
        Inputs in place of `steps`: degrees of a crank, or a slider's travel in the design's units.
    columns : sequence of str, optional
        The columns to work out; by default all.

    Returns
    -------
    dict of str to numpy.ndarray
        Lengths are in the design's units. A value that has no bound is infinite. The columns:

        - input; <joint>_x, <joint>_y; transmission_angle and pressure_angle in degrees;
          <cylinder or spring>_length.
        - output: its travel, or its turn in degrees, from position 1.
        - output_d1, output_d2: its derivatives by the input, with every angle in radians.
        - With a drive: time in s; <joint>_vx, _vy, _ax, _ay per s and s²; <link>_rotation in degrees,
          _omega in rad/s and _alpha in rad/s².
        - With loads, in N and N·m: load; drive_torque or drive_force; <joint>_pin_force; <joint>_fx and
          _fy on the frame; <link>_side_force; <spring>_force, which pushes; hand_force. With a drive too,
          drive_power in W.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> ends = [position.input for position in design.positions[:2]]
    >>> round(float(cadlink.table(design, at=ends)["output"][1]), 6)
    200.0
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
    size = BLOCK_WITH_LOADS if study.loads else BLOCK
    for first in range(0, max(1, len(inputs)), size):
        rows, instants = slice(first, first + size), None
        if study.project.drive and at is None:
            instants = study.cycle.at_shares(shares[rows])
        elif study.project.drive or study.loads:
            instants = study.cycle.at_inputs(inputs[rows])
        with np.errstate(invalid="ignore", over="ignore"):
            known = _RowBlock(study, instants.inputs if instants else inputs[rows], instants).columns
            if not first:
                names = _chosen(columns, known)
                values = np.empty((len(names), len(inputs)))
            block = values[:, rows]
            for name, row in zip(names, block, strict=True):
                # Adding 0 leaves no negative zero.
                np.add(known[name](), 0.0, out=row)
            if not np.isfinite(block.sum()):
                block[~np.isfinite(block)] = np.inf
        # A block and its columns refer to each other. Freed at once, its memory serves the next one.
        known.clear()
    return dict(zip(names, values, strict=True))


def printed_table(
    subject: Subject, steps: int | None = None, at: Sequence[float] | None = None
) -> dict[str, Reals]:
    """The table with 0 for each value that is only rounding noise."""
    study, columns = Study.of(subject), table(subject, steps=steps, at=at)
    linkage, size, radian = study.linkage, study.linkage.size, math.degrees(1)
    # The natural size of the input and of the output is a radian for a turn, and the linkage's for a travel.
    step, output = 1 if linkage.turns else size, 1 if linkage.output.direction is None else size
    speed = abs(study.cycle.span) * linkage.rate / step / study.cycle.duration
    if not linkage.full_turn:
        speed *= 2
    # Natural sizes, by the last word of a column's name.
    places = {"x": size, "y": size, "rotation": radian, "angle": radian, "input": step / linkage.rate}
    places["output"] = radian if linkage.output.direction is None else size
    rates = {"d1": output / step, "d2": output / step**2, "omega": speed, "alpha": speed**2}
    rates |= {"vx": size * speed, "vy": size * speed, "ax": size * speed**2, "ay": size * speed**2}
    for name, values in columns.items():
        owner, _, kind = name.rpartition("_")
        noise = POSITION_NOISE * places[kind] if kind in places else RATE_NOISE * rates.get(kind, 0)
        if kind in ("fx", "fy"):
            # Forces come without noise, but for a component that is square to its force.
            noise = RATE_NOISE * np.nan_to_num(
                np.hypot(columns[f"{owner}_fx"], columns[f"{owner}_fy"]), posinf=0
            )
        values[np.abs(values) < noise] = 0
    return columns


def _chosen(asked: Sequence[str] | None, known: Collection[str]) -> list[str]:
    names = list(known) if asked is None else [asked] if isinstance(asked, str) else list(asked)
    for name in names:
        if name not in known:
            raise InputError(f"this table has no column '{name}'; {suggestion(str(name), known)}")
    return names


def _lengths(study: Study) -> dict[str, Sequence[str]]:
    """The two joints of each cylinder and spring."""
    ends: dict[str, Sequence[str]] = {name: it.joints for name, it in study.linkage.cylinders.items()}
    return ends | {name: it.between for name, it in study.applied.springs.items()}


class _RowBlock:
    """For some rows: by each column's name, a function that gives it."""

    def __init__(self, study: Study, inputs: Reals, instants: Instants | None) -> None:
        self.study, self.placement = study, study.design.placement
        self.motion = motion = move(study.linkage, inputs, rates=True)
        self.columns: dict[str, Callable[[], Reals]] = {"input": lambda: inputs}
        for joint in study.linkage.joints:
            self._add([f"{joint}_x", f"{joint}_y"], self._place, joint)
        self._add(["output", "output_d1", "output_d2"], transfer, motion, study.design.stations[0][1])
        self.columns["transmission_angle"] = lambda: motion.transmission_angle
        for name, ends in _lengths(study).items():
            self._add([f"{name}_length"], self._length, *ends)
        if instants and study.project.drive:
            self.columns["time"] = lambda: instants.times
            for joint in study.linkage.joints:
                self._add([f"{joint}_{it}" for it in ("vx", "vy", "ax", "ay")], self._rates, joint, instants)
            for name in study.linkage.bodies:
                if name not in study.linkage.guides:
                    self._add(
                        [f"{name}_rotation", f"{name}_omega", f"{name}_alpha"], self._turn, name, instants
                    )
        if instants and study.loads:
            forces = self._forces(instants)
            self._add(list(forces), list, forces.values())
        self.columns["pressure_angle"] = lambda: 90 - motion.transmission_angle

    def _add(self, names: list[str], work: Callable[..., Sequence[Reals]], *arguments: object) -> None:
        found: list[Reals] = []

        def column(index: int) -> Reals:
            found[:] = found or work(*arguments)
            return found[index]

        self.columns |= {name: partial(column, index) for index, name in enumerate(names)}

    def _place(self, joint: str) -> list[Reals]:
        points = self.placement.point(self.motion.at(joint))
        return [points.real, points.imag]

    def _length(self, one: str, other: str) -> list[Reals]:
        return [np.abs(self.motion.at(other) - self.motion.at(one))]

    def _rates(self, joint: str, instants: Instants) -> list[Reals]:
        if joint in self.study.linkage.fixed:
            return [np.zeros(1)] * 4
        speed, acceleration = map(self.placement.vector, in_time(self.motion.joints[joint], instants))
        return [speed.real, speed.imag, acceleration.real, acceleration.imag]

    def _turn(self, body: str, instants: Instants) -> list[Reals]:
        rotation = self.motion.poses[body].rotation
        rates = [-rate if self.placement.mirror else rate for rate in in_time(turning(rotation), instants)]
        return [np.angle(self.placement.vector(rotation.value), deg=True), *rates]

    def _forces(self, instants: Instants) -> dict[str, Reals]:
        forces = self.study.forces(instants)
        effort = "drive_torque" if self.study.linkage.turns else "drive_force"
        found = {"load": forces.load, effort: forces.effort}
        if self.study.project.drive:
            found["drive_power"] = forces.power
        if forces.hand is not None:
            found["hand_force"] = forces.hand
        found |= {f"{name}_force": push for name, push in forces.springs.items()}
        found |= {f"{joint}_pin_force": force for joint, force in forces.pins.items()}
        for joint, force in forces.on_frame.items():
            found |= {f"{joint}_fx": force.real, f"{joint}_fy": force.imag}
        return found | {f"{name}_side_force": force for name, force in forces.sides.items()}
