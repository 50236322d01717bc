"""The parts that links take along, in their links' frames."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from cadlink.core.errors import InputError, about, known_name
from cadlink.geometry.regions import Depths
from cadlink.geometry.shapes import Drawn
from cadlink.kinematics.motion import move
from cadlink.kinematics.placement import Placement
from cadlink.machine.options import Carried, Moved
from cadlink.mechanisms.design import Design


@dataclass(frozen=True)
class Cargo:
    link: str
    outline: Drawn
    mass: float
    depth: Depths | None


def link_pose(design: Design, link: str, value: float) -> Placement:
    """From the link's frame to where it stands at an input, after placement."""
    pose, placement = move(design.linkage, value).poses[link], design.placement
    turn = placement.vector(complex(pose.rotation.value[0]))
    return Placement(
        placement.mirror, math.degrees(cmath.phase(turn)), placement.point(complex(pose.origin.value[0]))
    )


def _first_pose(design: Design, link: str) -> Placement:
    return link_pose(design, link, design.stations[0][1])


def moved_of(moved: Moved | None) -> Placement:
    keys = moved or {}
    return Placement(keys.get("mirror", False), keys.get("angle", 0.0), complex(*keys.get("origin", (0, 0))))


def cargo_of(design: Design, carries: Sequence[Carried]) -> dict[str, Cargo]:
    found: dict[str, Cargo] = {}
    for number, part in enumerate(carries, 1):
        name, region = part.name or part.region.name or f"carried {number}", part.region
        with about(f"carries.{number}"):
            pose = _first_pose(design, known_name("link", part.link, design.linkage.bodies))
            if part.on_link:
                pose = Placement()
            if name in found or name in design.linkage.bodies:
                raise InputError(f"the name '{name}' is taken by a link or another carried part")
        contours = tuple(it.moved(moved_of(part.moved).point).moved(pose.unplaced) for it in region.contours)
        found[name] = Cargo(part.link, Drawn(contours, region.error), part.mass, region.depth)
    return found


def moved_on(moved: Moved | None, *steps: Callable[[complex], complex]) -> Moved:
    """The key `moved` for the same moves, and then these."""
    points = [0j, 1 + 0j, 1j]
    for step in (moved_of(moved).point, *steps):
        points = list(map(step, points))
    origin, along, across = points
    return {
        "mirror": ((across - origin) / (along - origin)).imag < 0,
        "angle": round(math.degrees(cmath.phase(along - origin)), 9) + 0.0,
        "origin": [round(it, 9) + 0.0 for it in (origin.real, origin.imag)],
    }


def taken_along(part: Carried, old: Design, new: Design) -> Carried:
    """The part where it stands once its link has moved from one design to the other."""
    if part.on_link:
        return part
    moved = moved_on(part.moved, _first_pose(old, part.link).unplaced, _first_pose(new, part.link).point)
    return (
        part
        if moved == {"mirror": False, "angle": 0, "origin": [0, 0]} and not part.moved
        else replace(part, moved=moved)
    )
