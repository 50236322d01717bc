"""Searches, and confirms the answer with the full check."""

import itertools
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from cadlink.analysis.project import Project
from cadlink.analysis.study import Study, Subject
from cadlink.core.errors import CadlinkError, InputError, NoSolutionError, known_name
from cadlink.fitting.mechanisms import Room, roomy_four_bars
from cadlink.fitting.refine import Layout
from cadlink.fitting.search import Search
from cadlink.geometry.contour import xy
from cadlink.machine.carried import taken_along
from cadlink.mechanisms.freedom import freedom_of, remade
from cadlink.mechanisms.targets.designs import saved_joints
from cadlink.mechanisms.targets.problem import JOINTS, FourBars, Problem

# The number of layouts that get the full check.
CHECKED = 3


@dataclass(frozen=True, kw_only=True)
class Fitted:
    """What `fit` found.

    Parameters
    ----------
    project : Project
        The project with the dimensions and placement found. If it does not fit, this is the nearest miss.
    fits : bool
        Whether the full check proved the fit.
    shortfall : float
        About how much clearance is lacking, in the design's units. It is 0 for a fit.
    changes : dict
        The dotted keys that make `project`, in the form that `load` and `save_spec` take.
    min_transmission_angle : float
        The limit that the search kept to, in degrees.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> space = cadlink.Space(inside=cadlink.Region.box(-900, -900, 900, 900), clearance=2)
    >>> project = cadlink.Project(design, space=space, fit=cadlink.Fit(keep=["dimensions"]))
    >>> found = cadlink.fit(project)
    >>> found.fits, found.shortfall, found.changes["placement.origin"]
    (True, 0.0, [0.0, 0.0])
    """

    project: Project
    fits: bool
    shortfall: float
    changes: Mapping[str, Any]
    min_transmission_angle: float


def fit(subject: Subject, *, progress: Callable[[int, int], None] | None = None) -> Fitted:
    """Searches the free dimensions and the placement for a mechanism that fits its space.

    It gives a design that can be stacked, if it finds any that fits. Carried parts move with their links.
    For a path or a motion, the targets stay where they are, and the four-bars themselves are searched.
    A fit is proved by the full check. A miss proves nothing: the search does not try every design.

    Parameters
    ----------
    subject : Design or Project
        A project with regions in its `space`, unless its `fit` has the aim "space" or pins a joint or a direction.
        Its `fit` also says what stays as it is.
    progress : callable, optional
        Is called with the steps done and the steps in all.

    Returns
    -------
    Fitted
        The best project that fits, or else the nearest miss.

    Raises
    ------
    InputError
        If there is nothing to fit into, or the aim has no maximum.
    NoSolutionError
        If the pins cannot be met, or the regions leave no space.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> space = cadlink.Space(inside=cadlink.Region.box(1000, 0, 1800, 600), clearance=2)
    >>> project = cadlink.Project(design, space=space, fit=cadlink.Fit(keep=["dimensions"]))
    >>> cadlink.check(project)["space"]["verdict"]
    'collides'
    >>> cadlink.check(cadlink.fit(project).project)["space"]["verdict"]
    'fits'
    """
    study = Study.of(subject)
    options = study.project.fit
    if not (study.obstacles or options.aim == "space" or options.at or options.direction is not None):
        raise InputError('there is nothing to fit into: give a region in [space], or the aim "space"')
    if study.design.problem:
        return _in_place(study, study.design.problem, progress)
    _refuse_buried_pins(study)
    found = _searched(study, progress, stackable=False)
    if Study.of(found.project).stack.conflicts and freedom_of(study.design).count:
        # The stack of every candidate costs time, so it is asked for only when the best has none.
        other = _searched(study, progress, stackable=True)
        if not Study.of(other.project).stack.conflicts and (other.fits or not found.fits):
            found = other
    if progress:
        progress(100, 100)
    return found


def _in_place(study: Study, problem: Problem, progress: Callable[[int, int], None] | None) -> Fitted:
    """The given design is tried first, and stands if nothing fits."""
    options, placement = study.project.fit, study.design.placement
    if (
        options.at
        or options.direction is not None
        or options.aim != "transmission_angle"
        or not study.obstacles
    ):
        raise InputError(
            f"for a {study.design.type}, fit takes a region and no pins or aim: give pivots_in to hold the pivots"
        )
    given = np.array([complex(*at) for at in saved_joints(study.design).values()])
    room = Room(study, problem)
    others = () if "dimensions" in options.keep else roomy_four_bars(problem, room, options.seed)
    answers: list[Fitted] = []
    for number, places in enumerate(itertools.chain([given], others)):
        if progress:
            progress(100 * number // (number + 10), 100)
        joints = dict(zip(JOINTS, xy(places).tolist(), strict=True))
        with suppress(CadlinkError):
            project = replace(
                study.project,
                design=replace(remade(study.design, joints=joints, candidate=None), placement=placement),
            )
            changes = {"mechanism.joints": joints} | (
                {"mechanism.candidate": None} if "candidate" in study.design.requirements else {}
            )
            turns = np.radians([it.input - project.design.targets[0].input for it in project.design.targets])
            lack = float(room(FourBars(places[None], turns[None])).max())
            shortfall = _shortfall(project, room.wanted - lack)
            answers.append(
                Fitted(
                    project=project,
                    fits=not shortfall,
                    shortfall=shortfall,
                    changes=changes,
                    min_transmission_angle=problem.least_angle,
                )
            )
            if not shortfall and not Study.of(project).stack.conflicts:
                answers = answers[-1:]
                break
    if progress:
        progress(100, 100)
    return min(answers, key=lambda it: it.shortfall)


def _shortfall(project: Project, estimate: float) -> float:
    """`estimate` tells how deep a collision is."""
    study = Study.of(project)
    if not study.worst or study.worst.verdict == "fits":
        return 0.0
    gap = min(estimate, 0) if study.worst.verdict == "collides" else study.worst.bounds[0]
    return max(project.space.clearance - gap, study.tolerance)


def _searched(study: Study, progress: Callable[[int, int], None] | None, stackable: bool) -> Fitted:
    search = Search(study, progress, stackable)
    ranked = search.ranked()
    answers = []
    for layout in itertools.chain(
        itertools.islice(search.simpler_placements(ranked[0]), 1), ranked[:CHECKED]
    ):
        answers.append(_checked(study, layout, search.designs.freedom.limit))
        if answers[-1].fits or layout.gap < study.project.space.clearance - 3 * search.tolerance:
            break
    return answers[-1] if answers[-1].fits else answers[0]


def _refuse_buried_pins(study: Study) -> None:
    for joint, at in study.project.fit.at.items():
        known_name("joint", joint, study.linkage.joints)
        links = study.linkage.bodies_on(joint)
        for obstacle in filter(None, (study.blocked(it, link) for it in study.obstacles for link in links)):
            if shapely.intersects_xy(obstacle.region.shape(study.tolerance), *at) != obstacle.housing:
                raise NoSolutionError(
                    f"the joint {joint} is pinned at ({at[0]:g}, {at[1]:g}), which lies "
                    f"{'outside' if obstacle.housing else 'within'} '{obstacle.name}'"
                )


def _checked(study: Study, layout: Layout, limit: float) -> Fitted:
    given, found = study.design.placement, layout.placement
    # The origin is rounded far below any tolerance, and short of the rounding noise.
    decimals = 9 - math.floor(math.log10(study.linkage.size))
    placement: dict[str, Any] = {
        "mirror": found.mirror,
        "angle": given.angle if found.angle == given.angle else round(180 - (180 - found.angle) % 360, 9),
        "origin": [round(it, decimals) + 0.0 for it in (found.origin.real, found.origin.imag)],
    }
    design = layout.candidate.design.placed(**placement)
    carries = [taken_along(part, study.design, design) for part in study.project.carries]
    project = replace(study.project, design=design, carries=carries)
    shortfall = _shortfall(project, layout.gap)
    return Fitted(
        project=project,
        fits=not shortfall,
        shortfall=shortfall,
        changes={f"mechanism.{key}": value for key, value in layout.candidate.values.items()}
        | {f"placement.{key}": value for key, value in placement.items()}
        | {f"carries.{number}.moved": dict(it.moved) for number, it in enumerate(carries, 1) if it.moved},
        min_transmission_angle=limit,
    )
