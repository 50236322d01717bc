"""Seeded machines with hardware, and two judges of them that know nothing but the parts' own shapes."""

import itertools

import numpy as np
import shapely

import cadlink
from cadlink.analysis.study import Study
from cadlink.core.units import MM_PER_UNIT
from cadlink.geometry.contour import enclosed_area
from cadlink.kinematics.motion import move

from degenerate import general_linkage
from linkages import random_linkage

DESIGNS = {
    "quick-return": lambda rng, size, units: cadlink.quick_return(
        stroke=size, time_ratio=rng.uniform(1, 1.4), units=units
    ),
    "crank-slider": lambda rng, size, units: cadlink.crank_slider(
        stroke=size, input_angle=rng.uniform(80, 200), units=units
    ),
    "slider-rocker": lambda rng, size, units: cadlink.slider_rocker(
        stroke=size, output_angle=rng.uniform(60, 120), units=units
    ),
    "straight-line": lambda rng, size, units: cadlink.straight_line(
        height=size, design_angle=rng.uniform(30, 60), units=units
    ),
    "lambda-line": lambda rng, size, units: cadlink.lambda_line(
        height=size, frame_ratio=rng.uniform(1.8, 2.5), units=units
    ),
    "crank-rocker": lambda rng, size, units: cadlink.crank_rocker(
        output_angle=rng.uniform(40, 80), time_ratio=1.1, rocker=size, units=units
    ),
    "three-position": lambda rng, size, units: cadlink.three_position(
        poses=[[0.1 * size, 0.95 * size, 0], [0.45 * size, size, -10], [0.8 * size, 0.85 * size, -25]],
        pins=[[-0.15 * size, 0.65 * size], [0.45 * size, 0.7 * size]],
        units=units,
    ),
    "function-generator": lambda rng, size, units: cadlink.function_generator(
        input_angles=[60, 90, 120], output_angles=[70, 92, 112], frame=size, units=units
    ),
    "linkage": lambda rng, size, units: random_linkage(rng)[0],
    "general": lambda rng, size, units: general_linkage(rng)[0],
}


def seeded_machine(type_name, kind, seed):
    """One that can be stacked."""
    rng = np.random.default_rng([seed, len(type_name), len(kind)])
    for _ in range(50):
        units, per_mm = [("mm", 1), ("mm", 1), ("in", 1 / 25.4), ("cm", 0.1)][rng.integers(4)]
        design = DESIGNS[type_name](rng, rng.uniform(120, 600) * per_mm, units)
        design = design.placed(mirror=bool(rng.integers(2)), angle=rng.uniform(0, 360))
        hardware = cadlink.Hardware(kind=kind, shaft=[None, "keyed", "flat"][rng.integers(3)])
        project = cadlink.Project(design, hardware=hardware)
        try:
            if not Study.of(project).stack.conflicts:
                return project
        except cadlink.InputError:
            continue
    raise AssertionError("none can be stacked")


def slabs(project):
    """Each stretch of each part: the part, its area in its body's frame, its back and its front."""
    study = Study.of(project)
    fine = study.linkage.size * 1e-7
    for part in study.parts:
        for contours, back, front in [(it.contours, it.back, it.front) for it in part.steps] or [
            (part.contours, part.back, part.front)
        ]:
            yield part, enclosed_area(contours, fine), back, front


def posed(project, slab, value):
    pose = move(Study.of(project).linkage, value).poses[slab[0].body or ""]
    origin, turn = pose.origin.value[0], pose.rotation.value[0]
    return shapely.affinity.affine_transform(
        slab[1], [turn.real, -turn.imag, turn.imag, turn.real, origin.real, origin.imag]
    )


def overlaps(project, steps):
    """Pairs of parts that share some volume at one of the inputs. A rod runs within its barrel."""
    study = Study.of(project)
    hair, found = study.linkage.size * 1e-6, set()
    pieces = [
        (part, area.buffer(-hair).simplify(hair / 4), back, front)
        for part, area, back, front in slabs(project)
    ]
    backs, fronts = np.array([it[2:] for it in pieces]).T
    cylinders = [{it.barrel, it.rod} for it in study.linkage.cylinders.values()]
    for value in study.linkage.inputs(steps):
        areas = np.array([posed(project, it, value) for it in pieces])
        for one, other in shapely.STRtree(areas).query(areas).T:
            names = {pieces[one][0].name, pieces[other][0].name}
            deep = min(fronts[one], fronts[other]) - max(backs[one], backs[other]) > hair
            if (
                one < other
                and deep
                and len(names) == 2
                and names not in cylinders
                and areas[one].intersects(areas[other])
            ):
                found.add(tuple(sorted(names)))
    return found


def loose_parts(project):
    """Those that can move along the depth, either way, while the base plate stands still.

    A part is stopped by one that is stopped and that it rests on, and a thread or a set screw joins two parts.
    """
    study = Study.of(project)
    hair, value = study.linkage.size * 1e-6, study.linkage.start
    # A groove is up to this much wider than its ring.
    play = 0.16 / MM_PER_UNIT[study.units]
    pieces = [(it[0], posed(project, it, value).buffer(-hair), *it[2:]) for it in slabs(project)]
    before = {
        (one[0].name, other[0].name)
        for one, other in itertools.permutations(pieces, 2)
        if -hair < other[2] - one[3] < play and one[1].intersects(other[1])
    }
    joined = {
        (one.name, other.name)
        for one, other in itertools.permutations(study.parts, 2)
        if one.axis == other.axis
        and {one.kind, other.kind} in ({"screw", "nut"}, {"shaft", "collar"}, {"screw", "standoff"})
        and min(one.front, other.front) - max(one.back, other.back)
        >= 0.999 * min(one.steps[0].diameter / 2, one.thickness, other.thickness)
    }
    loose = set()
    for stops in (before | joined, {pair[::-1] for pair in before} | joined):
        held = {"base plate"}
        while more := {one for one, other in stops if other in held} - held:
            held |= more
        loose |= {part.name for part in study.parts} - held
    return loose
