"""The search for a four-bar through poses.

A *dyad* is a fixed pivot and a pin of the part that keeps its distance from it in every pose. Any two make a four-bar.
Up to four poses there are endlessly many, for five at most four, and beyond that only near ones.
"""

import itertools
import math
from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial

from cadlink.core.arrays import Points, Reals
from cadlink.core.progress import report_progress
from cadlink.mechanisms.targets.descent import polished
from cadlink.mechanisms.targets.path_search import at_targets
from cadlink.mechanisms.targets.problem import FourBars, Problem

SEED, DYADS, PAIRS = 0, 3000, 30_000
# Each generation has this many children of its best, a little nearer to their parents than the last.
GENERATIONS, PARENTS, CHILDREN = 9, 60, 1500
# Over the size: how far from the part a dyad is sought, and by how little it may miss a pose to count as exact.
REACH, EXACT = 1.5, 1e-10
# In degrees: the transmission angle that a link of the targets' size is worth.
SIZE_COST = 3.0


def _places(problem: Problem, pins: Points) -> Points:
    """Shape (pins, poses)."""
    assert problem.angles is not None
    return np.asarray(
        problem.points
        + np.exp(1j * (problem.angles - problem.angles[0])) * (pins[:, None] - problem.points[0])
    )


def projected(problem: Problem, dyads: Points, rounds: int = 8) -> tuple[Points, Reals]:
    """The nearest dyads to these pivots and pins, by Newton's least steps, and by how much each still misses."""
    assert problem.angles is not None
    back = np.exp(-1j * (problem.angles - problem.angles[0]))
    for step in range(rounds + 1):
        spokes = _places(problem, dyads[:, 1]) - dyads[:, :1]
        lengths = np.abs(spokes)
        misses = lengths - lengths.mean(axis=1, keepdims=True)
        if step < rounds:
            slopes = np.stack([-spokes / lengths, spokes / lengths * back], axis=-1).view(float)
            slopes = np.nan_to_num(slopes - slopes.mean(axis=1, keepdims=True))
            normal = slopes.swapaxes(1, 2) @ slopes + 1e-11 * np.eye(4)
            moves = np.linalg.solve(normal, slopes.swapaxes(1, 2) @ misses[..., None])[..., 0].view(complex)
            dyads = dyads - moves / np.maximum(1, np.abs(moves).max(axis=1, keepdims=True) / problem.size)
    return dyads, np.nan_to_num(np.abs(misses).max(axis=1) / problem.size, nan=np.inf)


def burmester_dyads(problem: Problem) -> Points:
    """All real ones of five poses.

    With pivot g and pin p, the four conditions are linear in g, p and w = p·conj(g). On their plane of solutions, that
    w is that product gives two conics, which meet in the roots of a quartic.
    """
    assert problem.angles is not None
    turns, shifts = (
        np.exp(1j * (problem.angles - problem.angles[0]))[1:],
        (problem.points - problem.points[0])[1:] / problem.size,
    )
    matrix = np.stack([-shifts, shifts * turns.conj(), (1 - turns).conj()], axis=1).view(float)
    base = np.linalg.lstsq(matrix, -(np.abs(shifts) ** 2) / 2, rcond=None)[0].view(complex)
    # The plane's axes are turned by an odd angle, so that no two roots share an x.
    one, other = (np.array([[0.8, 0.6], [-0.6, 0.8]]) @ np.linalg.svd(matrix)[2][4:]).view(complex)
    pivot, pin, product = (Polynomial([base[it], one[it]]) for it in range(3))
    mirrored = Polynomial(pivot.coef.conj())
    conic = [
        pin * mirrored - product,
        pin * other[0].conj() + other[1] * mirrored - other[2],
        Polynomial([other[1] * other[0].conj()]),
    ]
    (a0, a1, a2), (b0, b1, b2) = ([Polynomial(part(it.coef)) for it in conic] for part in (np.real, np.imag))
    roots = ((a2 * b0 - a0 * b2) ** 2 - (a2 * b1 - a1 * b2) * (a1 * b0 - a0 * b1)).roots()
    x = roots[np.abs(roots.imag) < 1e-5 * (1 + np.abs(roots))].real
    y = -(a2 * b0 - a0 * b2)(x) / (a2 * b1 - a1 * b2)(x)
    dyads = (base + x[:, None] * one + y[:, None] * other)[:, :2] * problem.size + problem.points[0]
    dyads, misses = projected(problem, dyads[np.isfinite(dyads).all(axis=1)])
    return np.asarray(dyads[misses < 1e-8])


def paired(problem: Problem, cranks: Points, rockers: Points, ways: Reals) -> FourBars:
    """With the crank's turn to each pose, the way round that `ways` says."""
    spokes = _places(problem, cranks[:, 1]) - cranks[:, :1]
    turns = np.angle(spokes / spokes[:, :1]) * ways[:, None] % math.tau
    turns[:, 0] = 0
    joints = np.column_stack([cranks, rockers[:, ::-1], np.full(len(ways), problem.points[0])])
    return FourBars(joints, turns * ways[:, None])


def all_pairs(problem: Problem, dyads: Points) -> FourBars:
    """Each ordered pair, the way round that passes the poses more nearly in order."""
    first, second = np.reshape(list(itertools.permutations(range(len(dyads)), 2)), (-1, 2)).T.astype(int)
    forward, backward = (
        paired(problem, dyads[first], dyads[second], np.full(len(first), way)) for way in (1.0, -1.0)
    )
    disorder = [(np.diff(np.abs(it.turns)) < 0).sum(axis=1) for it in (forward, backward)]
    return FourBars(
        forward.joints, np.where((disorder[0] <= disorder[1])[:, None], forward.turns, backward.turns)
    )


def _dyads(problem: Problem, random: np.random.Generator) -> tuple[Points, Reals]:
    def about(center: complex) -> Points:
        return np.asarray(
            center
            + problem.size
            * random.uniform(0.1, REACH, DYADS)
            * np.exp(1j * random.uniform(0, math.tau, DYADS))
        )

    pivots = problem.pivots_in.sample(random, DYADS) if problem.pivots_in else about(problem.points.mean())
    pins = problem.pins_in.sample(random, DYADS) if problem.pins_in else about(problem.points[0])
    dyads, misses = projected(problem, np.column_stack([pivots, pins]), 12 if len(problem.points) < 5 else 2)
    kept = np.isfinite(misses)
    if len(problem.points) < 5:
        kept &= misses < EXACT
        for area, points in ((problem.pivots_in, dyads[:, 0]), (problem.pins_in, dyads[:, 1])):
            kept &= (
                area.outside(points) <= 0
                if area
                else np.abs(points - problem.points.mean()) < 4 * REACH * problem.size
            )
    return dyads[kept], misses[kept]


def _random_pairs(problem: Problem, dyads: Points, random: np.random.Generator) -> FourBars:
    first, second = random.integers(len(dyads), size=(2, PAIRS)) if len(dyads) else np.zeros((2, 0), int)
    return paired(problem, dyads[first], dyads[second], random.choice([-1.0, 1.0], len(first)))


def _ranked(problem: Problem, found: FourBars) -> FourBars:
    """Of those that meet the poses: by how little they break the limits, and then by their angle less their size."""
    found = found[np.nan_to_num(np.abs(problem.errors(found)).max(axis=1), nan=1) < 1e3 * EXACT]
    broken = np.nan_to_num(replace(problem, room=None).excess(found), nan=9).clip(0).sum(axis=1)
    if problem.room:
        # The room costs the most to work out, so only those nearest the other limits get that far.
        near = broken.argsort(kind="stable")[: 2 * CHILDREN]
        found, broken = found[near], broken[near]
        broken += np.nan_to_num(problem.room(found), nan=problem.size).clip(0).sum(axis=1) / problem.size
    merit = found.angles(problem.full_turn) - SIZE_COST * found.lengths.max(axis=1) / problem.size
    return found[np.lexsort((-merit, broken))]


@np.errstate(all="ignore")
def exact_four_bars(problem: Problem, seed: int = SEED) -> FourBars:
    """For up to four poses, the best first. The first few keep the limits, if any do."""
    random = np.random.default_rng(seed)
    found = _ranked(problem, _random_pairs(problem, _dyads(problem, random)[0], random))
    for generation in range(GENERATIONS if len(found) else 0):
        report_progress(generation, GENERATIONS)
        # Near copies of one parent would crowd out the other kinds.
        parents = problem.distinct(found[:CHILDREN], PARENTS, 0.12)
        chosen = parents[(len(parents) * random.random(CHILDREN) ** 2).astype(int)]
        spread = problem.size * 0.15 * 0.75**generation * random.random((CHILDREN, 1))
        joints = chosen.joints[:, :4] + spread * random.normal(size=(CHILDREN, 8)).view(complex)
        cranks, rockers = (
            projected(problem, np.ascontiguousarray(it), 5)[0] for it in (joints[:, :2], joints[:, :1:-1])
        )
        found = _ranked(problem, parents + paired(problem, cranks, rockers, np.sign(chosen.turns[:, -1])))
    return found


@np.errstate(all="ignore")
def pose_starts(problem: Problem, seed: int = SEED) -> FourBars:
    """For more than five poses: pairs of near dyads, the best first."""
    random = np.random.default_rng(seed)
    few, kept = problem.thinned(16)
    dyads, misses = _dyads(few, random)
    chosen = _random_pairs(few, dyads[misses.argsort(kind="stable")[: 3 * DYADS // 4]], random)
    costs = (few.errors(chosen) ** 2).sum(axis=1) + (replace(few, room=None).excess(chosen).clip(0) ** 2).sum(
        axis=1
    )
    best = few.distinct(chosen[np.nan_to_num(costs, nan=np.inf).argsort(kind="stable")[:4000]], 250, 0.1)
    best = polished(replace(few, room=None), best, (1, 1), 7)
    report_progress(2, 5)
    return at_targets(problem, best, kept)
