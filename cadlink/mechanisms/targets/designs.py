"""From a problem, and perhaps the joints that were saved for it, to a design with its errors."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cadlink.core.errors import InputError, NoSolutionError, listed
from cadlink.core.units import angle_text, number_text
from cadlink.kinematics.assembling import moving
from cadlink.kinematics.linkage import Output
from cadlink.mechanisms.description import design_of, worst_input
from cadlink.mechanisms.design import Choice, Design, Target
from cadlink.mechanisms.four_bar import four_bar, with_transmission_mark
from cadlink.mechanisms.targets.choices import (
    APART,
    FAULTS,
    MOST_CHOICES,
    burmester_verdicts,
    error_without_limits,
    searched,
    stray_between,
)
from cadlink.mechanisms.targets.following import followed
from cadlink.mechanisms.targets.problem import JOINTS, FourBars, Problem

FIGURES = {
    "max_error": "length",
    "rms_error": "length",
    "error_between": "length",
    "max_angle_error": "angle",
    "link_ratio": "ratio",
}
# The limits cost much if they multiply the error by this. Over the size: an error that counts as none, and a poor one.
COSTLY, NO_ERROR, POOR = 1.5, 1e-9, 0.05
# Over the longest chord between two points: a path that strays further than a half circle would.
WILD = 0.5


def _choice(problem: Problem, one: FourBars, fault: str = "") -> Choice:
    return Choice(
        dict(zip(JOINTS, one.joints[0].tolist(), strict=True)),
        float(one.turns[0, -1]),
        _cleaned(problem, np.abs(problem.misses(one)[0]).max()),
        float(one.angles(problem.full_turn)[0]),
        float(one.lengths.max()),
        fault,
    )


def _cleaned(problem: Problem, error: float) -> float:
    return float(error) if error > 1e-3 * NO_ERROR * problem.size else 0.0


def _none_found(problem: Problem) -> NoSolutionError:
    if problem.angles is not None and len(problem.points) == 5:
        faults = [fault for _, fault in burmester_verdicts(problem)]
        if not faults:
            return NoSolutionError(
                "no four-bar passes through these five poses; move one, or add a sixth for the nearest"
            )
        counts = "; each of ".join(f"{faults.count(it)} {it}" for it in dict.fromkeys(faults))
        return NoSolutionError(
            f"none of the {len(faults)} four-bars through these five poses will do: each of {counts}"
        )
    keys = ["min_transmission_angle", "max_link_ratio"]
    keys += [name for name in ("pivots_in", "pins_in", "full_turn") if getattr(problem, name)]
    return NoSolutionError(f"no four-bar was found that keeps the limits; ease one of {listed(keys)}")


def found_design(
    type: str,
    problem: Problem,
    joints: Mapping[str, Sequence[float]] | None,
    candidate: float,
    default_limits: bool,
    units: str,
) -> Design:
    if candidate not in range(1, MOST_CHOICES + 1):
        raise InputError(f"candidate must be a whole number from 1 to {MOST_CHOICES}, not {candidate:g}")
    warnings, others = [], list[Choice]()
    if joints is None:
        if not len(found := problem.distinct(searched(problem), MOST_CHOICES, APART)):
            raise _none_found(problem)
        if candidate > len(found):
            raise NoSolutionError(f"there is no candidate {candidate:g}: the search found {len(found)}")
        one = followed(problem, found.joints[int(candidate) - 1].tolist())
        others = [_choice(problem, followed(problem, it.tolist())) for it in found.joints]
        if problem.angles is not None and len(problem.points) == 5:
            others += [_choice(problem, it, fault) for it, fault in burmester_verdicts(problem) if fault]
        error = float(np.sqrt((problem.errors(one) ** 2).sum() / len(problem.points)))
        if (
            default_limits
            and candidate == 1
            and error > 1e-4
            and (free := error_without_limits(problem, found)) < error / COSTLY
        ):
            warnings.append(
                f"the limits of {angle_text(problem.least_angle)} and a link ratio of {problem.most_ratio:g} cost "
                f"much: without them the error falls to {max(free / error, 0.01):.0%} of this or less. Set "
                "min_transmission_angle and max_link_ratio to choose"
            )
    else:
        if set(joints) != set(JOINTS):
            raise InputError(f"joints needs {listed(JOINTS)}, as they stand at the first target")
        four_bar({name: complex(*joints[name]) for name in JOINTS})
        one = followed(problem, [complex(*joints[name]) for name in JOINTS])
        with np.errstate(all="ignore"):
            broken = [FAULTS[name] for name, it in problem.limits(one).items() if (it > 1e-6).any()]
        warnings += [f"with these joints, the four-bar {fault}" for fault in broken]
    design = _design(type, problem, one, units)
    if (worst := float(design.quality["max_error"])) > POOR * problem.size:
        warnings.append(
            "no four-bar was found that follows these targets well: this one misses by up to "
            f"{number_text(worst, 3)} {units}"
        )
    elif (between := float(design.quality.get("error_between", 0))) > WILD * _longest_chord(problem):
        warnings.append(
            f"between two of its points the path strays by {number_text(between, 3)} {units}; if that matters, "
            "give more points"
        )
    return replace(
        design, choices=tuple(others or [_choice(problem, one)]), warnings=(*warnings, *design.warnings)
    )


def _longest_chord(problem: Problem) -> float:
    points = np.append(problem.points, problem.points[0]) if problem.closed else problem.points
    return float(max(np.abs(np.diff(points)).max(), POOR * problem.size))


def _design(type: str, problem: Problem, one: FourBars, units: str) -> Design:
    travel, drawn = four_bar(dict(zip(JOINTS, one.joints[0].tolist(), strict=True)))
    inputs = (drawn + np.degrees(one.turns[0])).tolist()
    if problem.full_turn and not travel.period:
        raise NoSolutionError("with these joints the crank cannot turn fully; give full_turn = false")
    if inputs[-1] == drawn:
        raise NoSolutionError("with these joints the four-bar comes no nearer to its targets than it starts")
    end = drawn + math.copysign(360, inputs[-1] - drawn) if problem.full_turn else inputs[-1]
    # The working stroke leads to the last target, or round a closed path to the furthest.
    far = int(np.abs(problem.points - problem.points[0]).argmax()) if problem.closed else len(inputs) - 1
    way = complex(problem.points[far] - problem.points[0]) or 1
    made = replace(moving(travel, drawn, [drawn, end]), output=Output("K", way / abs(way)))
    word = "point" if problem.angles is None else "pose"
    stations = (
        (f"{word} 1", drawn),
        (f"{word} {far + 1}", inputs[far]),
        ("least transmission angle", worst_input(made)),
    )
    design = design_of(type, made, stations, units, "by a search")
    places, angles = (it[0] for it in problem.misses(one))
    errors = [_cleaned(problem, it) for it in np.abs(places)]
    quality = {"max_error": max(errors), "rms_error": math.sqrt(np.mean(np.square(errors)))}
    turned = np.degrees(np.where(np.abs(angles) > NO_ERROR, np.abs(angles), 0)).tolist() or [None] * len(
        errors
    )
    if problem.angles is None:
        quality["error_between"] = _cleaned(problem, stray_between(problem, one)[0])
    else:
        quality["max_angle_error"] = max(turned)
    directions = [None] * len(errors) if problem.angles is None else np.degrees(problem.angles).tolist()
    targets = map(Target, inputs, errors, problem.points.tolist(), directions, turned)
    return with_transmission_mark(
        replace(
            design,
            quality=quality
            | {"link_ratio": float(one.link_ratios[0])}
            | {key: design.quality[key] for key in ("min_transmission_angle", "grashof")},
            warnings=(),
            marks=tuple(mark for mark in design.marks if mark.name != "stroke"),
            targets=tuple(targets),
            problem=problem,
        )
    )


def saved_joints(design: Design) -> dict[str, list[float]]:
    """The key `joints` that gives this design again without a search."""
    number = int(design.requirements.get("candidate", 1))
    return {joint: [at.real, at.imag] for joint, at in design.choices[number - 1].joints.items()}
