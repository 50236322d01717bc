"""Which way the driver goes and the load acts, as arrows of a fixed size on paper. All is after placement."""

import math
from dataclasses import dataclass

import numpy as np

from cadlink.analysis.study import Study
from cadlink.core.arrays import Points
from cadlink.core.units import number_text
from cadlink.dynamics.loads import Loads
from cadlink.kinematics.motion import Motion, move, transfer

# In mm on paper: an arrow's length and its head, and how far it keeps from its link.
LENGTH, HEAD, APART = 13.0, 2.4, 3.0


@dataclass(frozen=True)
class Arrow:
    line: Points
    text: str
    layer: str

    @property
    def middle(self) -> complex:
        return complex(self.line[0] + self.line[-4]) / 2 if len(self.line) < 6 else complex(self.line[8])


def _headed(line: Points, scale: float) -> Points:
    back = (line[-2] - line[-1]) / abs(line[-2] - line[-1]) * HEAD / scale
    return np.append(line, line[-1] + back * np.array([1 + 0.3j, 1 - 0.3j, 0]))


def _round(study: Study, motion: Motion, joint: str, body: str, way: float, scale: float) -> Points:
    """About a joint, beyond the body's far end. `way` is positive for counterclockwise, before placement."""
    center = complex(motion.at(joint)[0])
    arm = max((complex(motion.at(it)[0]) - center for it in study.linkage.bodies[body].joints), key=abs)
    radius = abs(arm) + 0.7 * study.members.width + APART / scale
    turns = np.angle(arm) + math.copysign(min(2.0, LENGTH / scale / radius), way) * np.linspace(-0.5, 0.5, 17)
    return _headed(study.place(center + radius * np.exp(1j * turns)), scale)


def _along(study: Study, start: complex, direction: complex, scale: float) -> Points:
    return _headed(study.place(start + direction / abs(direction) * np.array([0, LENGTH / scale])), scale)


def _drive(study: Study, motion: Motion, scale: float) -> Arrow:
    """A driver that goes both ways is shown on its way out."""
    linkage, drive = study.linkage, study.project.drive
    driver, way = (
        linkage.driver,
        float(np.sign(np.diff(study.cycle.at_shares(np.array([0.1, 0.11])).inputs)[0])),
    )
    speed = ""
    if drive and drive.rpm:
        speed = f", {number_text(abs(drive.rpm))} rpm"
    elif drive and drive.speed:
        speed = f", {number_text(drive.speed)} {study.units}/s"
    elif drive and drive.stroke_time:
        speed = f", {number_text(drive.stroke_time)} s a stroke"
    body = linkage.cylinders[driver.body].rod if driver.body in linkage.cylinders else driver.body
    held = list(linkage.bodies[body].joints)
    if linkage.turns:
        pivot = next(
            it for it in held if it in linkage.fixed or len(set(linkage.bodies_on(it)) & {*driver.links}) > 1
        )
        word = "clockwise" if (way < 0) != study.design.placement.mirror else "counterclockwise"
        text = word + ("" if linkage.full_turn else " and back") + speed
        return Arrow(_round(study, motion, pivot, driver.body, way, scale), text, "DRIVE")
    axis = complex(motion.poses[body].rotation.value[0])
    beside = complex(motion.at(held[0])[0]) - 1j * axis * (1.8 * study.members.width + APART / scale)
    return Arrow(_along(study, beside, way * axis, scale), f"drive{speed}", "DRIVE")


def _load(study: Study, motion: Motion, scale: float) -> list[Arrow]:
    """As it acts during the working stroke."""
    loads, linkage, output = study.loads or Loads(), study.linkage, study.linkage.output
    values = [it for _, it in loads.table] if loads.table else [loads.force or loads.torque or 0.0]
    if not (peak := max(values, key=abs)):
        return []
    first, second = (value for _, value in study.design.stations[:2])
    way = -math.copysign(1, peak * float(transfer(move(linkage, second), first)[0][0]))
    text = f"load {'up to ' if len(values) > 1 else ''}{number_text(abs(peak), 4)} "
    if output.direction is None:
        held = list(linkage.bodies[output.name].joints)
        if len(held) < 2:
            return []
        pivot = next((it for it in held if it in linkage.fixed), held[0])
        # Further out than a drive's arrow about the same joint would be.
        line = _round(
            study, motion, pivot, output.name, way, scale / (2 if output.name == linkage.driver.body else 1)
        )
        return [Arrow(line, f"{text}N·m", "LOADS")]
    tail = complex(motion.at(output.name)[0]) - way * output.direction * (
        study.members.width + LENGTH / scale
    )
    return [Arrow(_along(study, tail, way * output.direction, scale), f"{text}N", "LOADS")]


def arrows_of(study: Study, scale: float) -> list[Arrow]:
    """At position 1. `scale` is mm on paper per unit."""
    motion = move(study.linkage, study.design.stations[0][1])
    return [_drive(study, motion, scale), *_load(study, motion, scale)]
