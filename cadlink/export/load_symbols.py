"""Springs, forces, gears and targets as pictures show them. All is after placement."""

import itertools

import numpy as np

from cadlink.analysis.study import Study
from cadlink.core.arrays import Points
from cadlink.geometry.contour import Contour
from cadlink.kinematics.motion import Motion
from cadlink.mechanisms.description import length_range

COILS = 7
# Over the width of a bar: the largest force's arrow, and every arrow's head.
ARROW, HEAD = 4.0, 0.7


def load_lines(study: Study, motion: Motion) -> list[Points]:
    """One line for each spring and each force, of shape (inputs, points)."""
    width, applied = study.members.width, study.applied
    lines = []
    for spring in applied.springs.values():
        start, end = (study.place(motion.at(joint))[:, None] for joint in spring.between)
        lengths = np.abs(end - start)
        if spring.rate is None:
            line = _gas_spring(length_range(study.linkage, *spring.between)[0], width / 4, lengths)
        else:
            shares = np.concatenate([[0, 0.12], np.linspace(0.14, 0.86, 2 * COILS), [0.88, 1]])
            line = shares * lengths + 0.4j * width * np.concatenate([[0, 0], [1, -1] * COILS, [0, 0]])
        lines.append(start + line * np.exp(1j * np.angle(end - start)))
    vectors = [complex(*force.force) for force in applied.forces]
    for force, vector in zip(applied.forces, vectors, strict=True):
        if vector:
            length = ARROW * max(0.4, abs(vector) / max(map(abs, vectors)))
            arrow = np.array([0, length, length - HEAD * (1 + 0.3j), length - HEAD * (1 - 0.3j), length])
            lines.append(study.place(motion.at(force.at))[:, None] + arrow * width * vector / abs(vector))
    return lines


def _gas_spring(shortest: float, half: float, lengths: np.ndarray) -> Points:
    """An eye, a barrel that is traced round and back, and a rod."""
    near, far, side = 0.08 * shortest, 0.85 * shortest, 1j * half
    barrel = [0, near, near + side, far + side, far - side, near - side, near + side, far + side, far]
    return np.concatenate([np.broadcast_to(barrel, (len(lengths), len(barrel))), lengths], axis=1)


def gear_lines(study: Study) -> tuple[list[Contour], list[tuple[complex, complex]]]:
    """Pitch circles, and the runs of belts. Gears that turn opposite ways touch; the others get a belt."""
    linkage, circles, runs = study.linkage, list[Contour](), []
    for body, gear in linkage.gears.items():
        own, mate = (
            study.place(
                next(at for joint, at in linkage.fixed.items() if joint in linkage.bodies[name].joints)
            )
            for name in (body, gear.mate)
        )
        if span := mate - own:
            radius = abs(span) / (1 + abs(gear.ratio)) * (1 if gear.ratio < 0 else 0.5)
            radii = radius, radius * abs(gear.ratio)
            circles += itertools.starmap(Contour.circle, zip((own, mate), radii, strict=True))
            if gear.ratio > 0:
                turn = np.arccos((radii[0] - radii[1]) / abs(span))
                spokes = (span / abs(span) * np.exp([1j * turn, -1j * turn])).tolist()
                runs += [(own + radii[0] * spoke, mate + radii[1] * spoke) for spoke in spokes]
    return circles, runs


def target_lines(study: Study) -> list[Points]:
    """A cross at each point that was asked for, a flag along each pose's angle, and a straight line's band."""
    targets = [it for it in study.design.targets if it.point is not None]
    size = study.members.width * (0.35 if len(targets) < 30 else 0.15)
    lines = [np.array(line) for line in study.design.band]
    for it in targets[:: 1 + len(targets) // 200]:
        lines += [it.point + size * np.array([-way, way]) for way in (1 + 1j, 1 - 1j)]
        if it.direction is not None:
            lines.append(
                it.point + 6 * size * np.exp(1j * np.radians(it.direction)) * np.array([0, 1, 0.75 + 0.15j])
            )
    return [study.place(line) for line in lines]
