"""What the page draws of a spec whether or not it has a design: its sketch, its targets and its regions."""

from typing import Any

import numpy as np

from cadlink.core.errors import InputError
from cadlink.geometry.contour import Arc, Contour, bounds_of, xy
from cadlink.geometry.regions import Region, obstacles_of
from cadlink.inputs.specs.reading import member, regions_of
from cadlink.machine.carried import moved_of
from cadlink.mechanisms.description import defining_pairs
from cadlink.web.edit import Source
from cadlink.web.encoding import shape_data
from cadlink.web.sketchpad import Sketchpad
from cadlink.web.target_edits import pivot_corners, pose_placement, targets_of

MOST_SNAPS = 4000
# A corner turns by more than this many degrees; a flattened spline does not.
CORNER_ANGLE = 15


def sketch_of(source: Source) -> dict[str, Any]:
    """Before placement."""
    placement = source.placement
    found = {
        "type": source.type,
        "units": source.units,
        "placement": {
            "mirror": placement.mirror,
            "angle": placement.angle,
            "origin": xy(placement.origin).tolist(),
        },
        "targets": targets_of(source),
        "pivots": pivot_corners(source),
        "linkage": None,
    }
    if source.type == "linkage":
        found["linkage"] = _linkage(Sketchpad(source))
    return found


def lack_of(source: Source) -> str | None:
    """The next step, for a sketch that is only begun."""
    missing = {"path": 3, "motion": 2}.get(source.type, 0) - len(targets_of(source))
    if missing > 0 and not source.key("curve") and not isinstance(source.key("points"), str):
        word = "point" if source.type == "path" else "pose"
        return (
            f"It needs {missing} more {word}{'s' if missing > 1 else ''}: choose {word.title()}, and click."
        )
    return Sketchpad(source).lack() if source.type == "linkage" else None


def _linkage(pad: Sketchpad) -> dict[str, Any]:
    def known(joints: Any) -> list[str]:
        return [it for it in map(str, joints) if it in pad.joints]

    typed = {frozenset(joints): pad.lengths[key] for key, joints in pad.dimensions(pad.lengths, 2)}
    pairs = {frozenset(it): it for held in pad.rigid for it in defining_pairs(known(held)) if it[0] != it[1]}
    project = pad.source.project
    at = project.design.positions[0].joints if project else pad.joints
    return {
        "joints": pad.joints,
        "fixed": known(pad.fixed),
        "bodies": {name: known(held) for name, held in pad.bodies.items()},
        "guides": {joint: pad.guides[joint] for joint in known(pad.guides)},
        "cylinders": {name: known(ends) for name, ends in pad.cylinders.items()},
        "springs": [known(member(it, "between", ())) for it in pad.springs],
        "driver": [pad.driver] if isinstance(pad.driver, str) else pad.driver or [],
        "output": project.design.linkage.output.name if project else pad.output,
        "lengths": [
            {
                "joints": [one, other],
                "value": typed.get(key, abs(complex(*at[one]) - complex(*at[other]))),
                "typed": key in typed,
            }
            for key, (one, other) in pairs.items()
        ],
    }


def _snaps(contour: Contour) -> list[complex]:
    """Its corners, and the centers of its arcs."""
    centers = [Arc.from_bulge(*edge).center for edge in contour.edges() if abs(edge[2]) > 0.05]
    if contour.as_circle():
        return centers[:1]
    points = np.array(contour.points)
    ways = np.roll(points, -1) - points
    turns = np.abs(np.angle(ways * np.roll(ways, 1).conj(), deg=True))
    return [*points[turns > CORNER_ANGLE].tolist(), *centers]


def _fine(region: Region) -> float:
    low, high = bounds_of(region.contours)
    return abs(high - low) * 1e-4


def outlines_of(source: Source) -> dict[str, Any]:
    """After placement, but for `carried`: that is about the point and the direction of a pose."""
    try:
        space, carries = regions_of(source.document, source.locate)
    except InputError:
        return {"regions": [], "snaps": [], "corners": [], "carried": []}
    obstacles = [it for it in obstacles_of(space) if it.region.contours]
    snaps = [at for it in obstacles for contour in it.region.contours for at in _snaps(contour)]
    carried = []
    for pose in [row for row in targets_of(source)[:1] if len(row) == 3]:
        for part in (it for it in carries if it.link == "coupler" and not it.on_link):
            contours = list(part.region.contours)
            for step in (
                moved_of(part.moved).point,
                source.placement.unplaced,
                pose_placement(pose).unplaced,
            ):
                contours = [it.moved(step) for it in contours]
            carried.append(shape_data(contours, _fine(part.region)))
    return {
        "regions": [
            {"housing": it.housing, "shape": shape_data(it.region.contours, _fine(it.region))}
            for it in obstacles
            if not it.region.solid
        ],
        "snaps": xy(list(dict.fromkeys(snaps))[:MOST_SNAPS]).tolist(),
        "corners": xy([at for it in obstacles for at in bounds_of(it.region.contours)]).tolist(),
        "carried": carried,
    }
