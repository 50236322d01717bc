"""From a problem to the four-bars among which a user chooses."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cadlink.core.arrays import Points, Reals
from cadlink.core.progress import report_progress
from cadlink.mechanisms.targets.descent import feasible, polished
from cadlink.mechanisms.targets.path_search import MOST_TARGETS, at_targets, finished, path_starts
from cadlink.mechanisms.targets.pose_search import all_pairs, burmester_dyads, exact_four_bars, pose_starts
from cadlink.mechanisms.targets.problem import FourBars, Problem

MOST_CHOICES, SEARCHES = 6, 3
# Over the size: how far apart the joints of two choices are, and an error that counts as none.
APART, NO_ERROR = 0.2, 1e-7
BETWEEN_STEPS = 12
FAULTS = {
    "order": "meets the poses out of order",
    "angle": "breaks min_transmission_angle, or cannot pass all poses",
    "ratio": "breaks max_link_ratio",
    "arms": "has a pin at the part's point",
    "pivots": "has a pivot outside pivots_in",
    "pins": "has a pin outside pins_in",
    "room": "has no room",
}


def stray_between(problem: Problem, found: FourBars) -> Reals:
    """The furthest that K gets from the chord between two points, on its way from one to the next."""
    points, turns = problem.points, found.turns
    if problem.closed:
        points, turns = (
            np.append(points, points[0]),
            np.column_stack([turns, 2 * np.pi * np.sign(turns[:, -1])]),
        )
    fine = np.linspace(turns[:, :-1], turns[:, 1:], BETWEEN_STEPS + 1, axis=-1)
    places: Points = found.traced(fine.reshape(len(found), -1))[0].reshape(fine.shape) - points[:-1, None]
    chords = np.diff(points)[:, None]
    shares = ((places * chords.conj()).real / np.maximum(np.abs(chords) ** 2, 1e-300)).clip(0, 1)
    return np.asarray(np.abs(places - shares * chords).max(axis=(1, 2), initial=0))


@np.errstate(all="ignore")
def burmester_verdicts(problem: Problem) -> list[tuple[FourBars, str]]:
    """Each four-bar through five poses, with its fault or with none."""
    pairs, found = all_pairs(problem, burmester_dyads(problem)), []
    for one in (pairs[[index]] for index in range(len(pairs))):
        faults = [FAULTS[name] for name, it in problem.limits(one).items() if not (it <= 1e-12).all()]
        if not np.abs(problem.errors(one)).max() < 1e-6 and FAULTS["order"] not in faults:
            faults.insert(0, "has the poses on different branches, or locks between them")
        found.append((one, faults[0] if faults else ""))
    return sorted(found, key=lambda it: (bool(it[1]), -it[0].angles(problem.full_turn)[0]))


@np.errstate(all="ignore")
def searched(
    problem: Problem, seed: int = 0, rough_room: Callable[[FourBars], Reals] | None = None
) -> FourBars:
    """All that were found to keep the limits, the best first. `rough_room` stands in for the room at the start."""
    count = len(problem.points)
    report_progress(0, 5)
    if problem.angles is not None and count < 5:
        found = exact_four_bars(problem, seed)
        return found[(problem.excess(found) <= 0).all(axis=1)]
    if problem.angles is not None and count == 5:
        none = FourBars(np.zeros((0, 5), complex), np.zeros((0, 5)))
        return sum((one for one, fault in burmester_verdicts(problem) if not fault), none)
    some, kept = problem.thinned(MOST_TARGETS)
    starts = (path_starts if problem.angles is None else pose_starts)(replace(some, room=rough_room), seed)
    if problem.room:
        # Cognates trace the same path from other pivots, so they may have the room that the first lacks.
        starts = starts + starts.cognates() if problem.angles is None else starts
        costs = (some.errors(starts) ** 2).sum(axis=1) + (some.excess(starts).clip(0) ** 2).sum(axis=1)
        starts = starts[np.nan_to_num(costs, nan=np.inf).argsort(kind="stable")]
    found = finished(some, starts, 5 if problem.room else 12)
    for again in range(1, SEARCHES if problem.angles is None and not problem.room else 0):
        # A small error may still be that of a false valley, so only an exact path ends the search.
        if len(found) and np.abs(some.errors(found[:1])).max() < NO_ERROR:
            break
        more = finished(some, path_starts(some, seed + 1000 * again), 8)
        found = feasible(some, found + more)
    if problem.angles is None and len(found):
        # Of those without error, the one that strays least between the points is the best.
        errors = np.sqrt((some.errors(found) ** 2).mean(axis=1))
        found = found[np.lexsort((stray_between(some, found), np.where(errors < NO_ERROR, 0, errors)))]
    return at_targets(problem, found, kept)


def error_without_limits(problem: Problem, found: FourBars) -> float:
    """The least RMS error, over the size, to which the best lead once the angle and the ratio are free."""
    free, kept = replace(problem, least_angle=0, most_ratio=np.inf).thinned(MOST_TARGETS)
    loose = feasible(free, polished(free, FourBars(found.joints[:4], found.turns[:4, kept]), (2, 50), 10))
    return float(np.sqrt((free.errors(loose[:1]) ** 2).sum() / len(kept))) if len(loose) else np.inf
