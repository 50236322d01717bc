"""Brings a part that the user drew into its link's frame, by its pin holes."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import shapely

from cadlink.errors import InputError
from cadlink.geometry.contour import Contour, xy
from cadlink.geometry.regions import Region
from cadlink.solver.linkage import Body
from cadlink.units import MM_PER_UNIT, number_text

# In mm: by how much a drawn hole distance may miss the calculated one, as when it was typed rounded.
HOLE_MISMATCH = 0.05


@dataclass(frozen=True)
class _Hole:
    contour: Contour
    center: complex
    diameter: float


@dataclass(frozen=True)
class OwnOutline:
    """The part without its pin holes, and those holes' diameters by joint."""

    contours: tuple[Contour, ...]
    error: float
    pins: dict[str, float]
    warnings: tuple[str, ...]


def locate(
    name: str, body: Body, part: Region, centers: Sequence[Sequence[float]] | None, units: str
) -> OwnOutline:
    subject = f"the outline of the {name}"
    length = max(map(abs, body.joints.values()))
    reach = max(
        abs(point - part.contours[0].points[0]) for contour in part.contours for point in contour.points
    )
    slack = min(HOLE_MISMATCH / MM_PER_UNIT[units], reach / 200)
    area = part.shape(slack / 10)
    if (pieces := shapely.get_num_geometries(area)) != 1:
        raise InputError(f"{subject} is {pieces} separate pieces; choose one with layers")
    holes = []
    narrowest = min(area.bounds[2] - area.bounds[0], area.bounds[3] - area.bounds[1])
    for contour in part.contours:
        circle = contour.as_circle()
        if circle and 2 * circle[1] < narrowest - slack and not area.contains(shapely.Point(xy(circle[0]))):
            holes.append(_Hole(contour, circle[0], 2 * circle[1]))
    holes.sort(key=lambda hole: (round(hole.center.real / slack), hole.center.imag))
    if centers is not None:
        holes = _named_holes(subject, holes, centers, list(body.joints), slack)
    chosen = _pin_holes(subject, holes, len(body.joints), length, slack, units)

    first, last = chosen[0].center, chosen[-1].center
    drawn = abs(last - first)
    turn = drawn / (last - first) if drawn else 1
    warnings = part.warnings
    if abs(drawn - length) > slack / 5:
        warnings += (
            f"{subject} has its pin holes {number_text(drawn)} {units} apart; they are cut at the calculated "
            f"{number_text(length)} {units}",
        )
    pin_contours = [hole.contour for hole in chosen]
    return OwnOutline(
        tuple(
            contour.moved(lambda point: (point - (first + last) / 2) * turn + length / 2)
            for contour in part.contours
            if contour not in pin_contours
        ),
        part.error,
        {joint: float(f"{hole.diameter:.9g}") for joint, hole in zip(body.joints, chosen, strict=True)},
        warnings,
    )


def _place(hole: _Hole) -> str:
    return f"[{number_text(round(hole.center.real, 9))}, {number_text(round(hole.center.imag, 9))}]"


def _listed(holes: list[_Hole]) -> str:
    return ", ".join(map(_place, holes[:8])) + (", ..." if len(holes) > 8 else "") or "none"


def _named_holes(
    subject: str, holes: list[_Hole], centers: Sequence[Sequence[float]], joints: list[str], slack: float
) -> list[_Hole]:
    if len(centers) != len(joints):
        raise InputError(f"holes of {subject} needs one point for each of {', '.join(joints)}")
    named = []
    for x, y in centers:
        within = [hole for hole in holes if abs(hole.center - complex(x, y)) <= hole.diameter / 2 + slack]
        if not within:
            raise InputError(
                f"{subject} has no round hole at [{x:g}, {y:g}]; its round holes: {_listed(holes)}"
            )
        named.append(within[0])
    return named


def _pin_holes(
    subject: str, holes: list[_Hole], count: int, length: float, slack: float, units: str
) -> list[_Hole]:
    if len(holes) < count:
        raise InputError(
            f"{subject} is located by its pin holes: it needs {count} round, and has {len(holes)}"
        )
    groups = sorted(
        (abs(abs(group[-1].center - group[0].center) - length), index, list(group))
        for index, group in enumerate(itertools.combinations(holes, count))
    )
    fitting = [group for miss, _, group in groups if miss <= slack]
    if not fitting:
        nearest = groups[0][2]
        raise InputError(
            f"{subject} needs two pin holes {number_text(length)} {units} apart; the nearest pair, "
            f"{_listed(nearest)}, is {number_text(abs(nearest[0].center - nearest[1].center))} {units} apart"
        )
    if len(fitting) > 1:
        raise InputError(
            f"{subject} has {len(fitting)} choices of pin holes; name them, as in holes = [{_listed(fitting[0])}]"
        )
    return fitting[0]
