"""From a problem, and perhaps the joints that were saved for it, to a design with its errors."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cadlink.core.arrays import Reals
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
from cadlink.mechanisms.targets.problem import JOINTS, FourBars, Problem

FIGURES = {
    "max_error": "length",
    "rms_error": "length",
    "error_between": "length",
    "max_angle_error": "angle",
    "link_ratio": "ratio",
}
GRID = 720
# The limits cost much if they multiply the error by this. Over the size: an error that counts as none, and a poor one.
COSTLY, NO_ERROR, POOR = 1.5, 1e-9, 0.05


def _nearest_turns(problem: Problem, one: FourBars, way: float) -> Reals:
    """The crank's turns, in order, at which the errors are least."""
    if problem.timing is not None:
        return np.abs(problem.timing) * way

    def costs(turns: Reals) -> Reals:
        """Shape (targets, turns)."""
        flat = turns.reshape(1, -1) * way
        places, rotations = (it.reshape(turns.shape) for it in one.traced(flat))
        found = np.abs(places - problem.points[:, None]) ** 2
        if problem.angles is not None:
            found += (
                np.angle(rotations * np.exp(-1j * (problem.angles - problem.angles[0]))[:, None])
                * problem.arm
            ) ** 2
        return np.asarray(found)

    grid = np.linspace(0, math.tau, GRID + 1)
    if not problem.full_turn:
        swings = FourBars(one.joints.repeat(len(grid), axis=0), np.column_stack([0 * grid, grid * way]))
        grid = np.linspace(0, grid[swings.cosines(False).max(axis=1) < 1].max(initial=0), GRID + 1)
    # By dynamic programming, on a grid that is then narrowed about each turn.
    turns, reach = np.tile(grid, (len(problem.points), 1)), grid[1]
    for _ in range(14):
        turns[0] = 0
        totals, rows = costs(turns), np.arange(len(turns))
        for row in rows[1:]:
            before = np.searchsorted(turns[row - 1], turns[row], "right")
            totals[row] += np.append(np.inf, np.minimum.accumulate(totals[row - 1]))[before]
        best = [math.inf]
        for row in rows[::-1]:
            best.append(turns[row, np.where(turns[row] <= best[-1], totals[row], np.inf).argmin()])
        chosen = np.array(best[:0:-1])
        turns, reach = (chosen[:, None] + reach * np.linspace(-2, 2, 33)).clip(0, grid[-1]), reach / 8
    return chosen * way


@np.errstate(all="ignore")
def followed(problem: Problem, joints: Sequence[complex]) -> FourBars:
    """One four-bar with its turns: the way round that has the less error, and of equals keeps the limits better."""
    one = FourBars(np.array([joints]), np.zeros((1, 1)))
    both = FourBars(
        one.joints.repeat(2, axis=0), np.array([_nearest_turns(problem, one, way) for way in (1, -1)])
    )
    errors = np.sqrt((problem.errors(both) ** 2).mean(axis=1))
    broken = problem.excess(both).clip(1e-9).sum(axis=1)
    return both[
        np.lexsort((np.abs(both.turns[:, -1]), broken, np.where(errors < 1e-7, 0, errors.round(12))))[:1]
    ]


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
        counts = listed(f"{faults.count(it)} {it}" for it in dict.fromkeys(faults))
        return NoSolutionError(f"of the {len(faults)} four-bars through these five poses, {counts}")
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
                f"the limits of {angle_text(problem.least_angle)} and a link ratio of {problem.most_ratio:g} cost much: without "
                f"them the error falls to {free / error:.0%} or less. Set min_transmission_angle and max_link_ratio to choose"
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
            f"no four-bar was found that follows these targets well: this one misses by up to {number_text(worst, 3)} {units}"
        )
    return replace(
        design, choices=tuple(others or [_choice(problem, one)]), warnings=(*warnings, *design.warnings)
    )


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
