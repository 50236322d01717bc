"""Brings a part that the user drew into its link's frame, by its pin holes."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import shapely

from cadlink.core.errors import InputError
from cadlink.core.units import MM_PER_UNIT, number_text
from cadlink.geometry.contour import Contour, xy
from cadlink.geometry.regions import Region
from cadlink.kinematics.linkage import Body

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
    reach = max(
        abs(point - part.contours[0].points[0]) for contour in part.contours for point in contour.points
    )
    slack = min(HOLE_MISMATCH / MM_PER_UNIT[units], reach / 200)
    area = part.shape(slack / 10)
    if (pieces := shapely.get_num_geometries(area)) != 1:
        raise InputError(f"{subject} is {pieces} separate pieces; choose one with pick or layers")
    holes = []
    narrowest = min(area.bounds[2] - area.bounds[0], area.bounds[3] - area.bounds[1])
    for contour in part.contours:
        circle = contour.as_circle()
        if circle and 2 * circle[1] < narrowest - slack and not area.contains(shapely.Point(xy(circle[0]))):
            holes.append(_Hole(contour, circle[0], 2 * circle[1]))
    holes.sort(key=lambda hole: (round(hole.center.real / slack), hole.center.imag))
    if centers is not None:
        holes = _named_holes(subject, holes, centers, list(body.joints), slack)
    chosen, to_link = _pin_holes(
        subject, holes, list(body.joints.values()), centers is not None, slack, units
    )
    warnings = part.warnings
    miss = max(abs(to_link(hole.center) - at) for hole, at in zip(chosen, body.joints.values(), strict=True))
    if miss > slack / 10:
        warnings += (
            f"{subject} has its pin holes up to {number_text(miss, 2)} {units} from the joints; "
            f"they are cut at the calculated places",
        )
    pin_contours = [hole.contour for hole in chosen]
    return OwnOutline(
        tuple(contour.moved(to_link) for contour in part.contours if contour not in pin_contours),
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


def _onto(drawn: Sequence[complex], joints: Sequence[complex], flipped: bool) -> Callable[[complex], complex]:
    """The move that takes the middle and the direction of the first two drawn points to the joints'."""
    count = min(2, len(joints))
    middle, span = sum(drawn[:count]) / count, drawn[count - 1] - drawn[0]

    def move(point: complex) -> complex:
        local = (point - middle) * (abs(span) / span if span else 1)
        return (local.conjugate() if flipped else local) + joints[count - 1] / 2

    return move


def _pin_holes(
    subject: str, holes: list[_Hole], joints: list[complex], named: bool, slack: float, units: str
) -> tuple[list[_Hole], Callable[[complex], complex]]:
    """The holes in the order of the joints, and the move from the drawing into the link's frame."""
    if len(holes) < len(joints):
        raise InputError(
            f"{subject} is located by its pin holes: it needs {len(joints)} round, and has {len(holes)}"
        )
    count = min(2, len(joints))
    length = abs(joints[count - 1])

    def miss(pair: Sequence[_Hole]) -> float:
        return abs(abs(pair[-1].center - pair[0].center) - length)

    pairs = [tuple(holes[:count])] if named else list(itertools.permutations(holes, count))
    # The ways to locate the part, by their holes. The first stands: the leftmost hole first, and not flipped over.
    fitting: dict[frozenset[_Hole], tuple[list[_Hole], Callable[[complex], complex]]] = {}
    for flipped, pair in itertools.product((False, True), (pair for pair in pairs if miss(pair) <= slack)):
        move = _onto([hole.center for hole in pair], joints, flipped)
        others = [hole for at in joints[count:] for hole in holes if abs(move(hole.center) - at) <= slack]
        if len(chosen := [*pair, *others]) == len(joints):
            fitting.setdefault(frozenset(chosen), (chosen, move))
    if not fitting and len(joints) > 2:
        places = ", ".join(f"[{number_text(at.real)}, {number_text(at.imag)}]" for at in joints)
        raise InputError(
            f"{subject} needs pin holes that lie to each other as {places}; it has {_listed(holes)}"
        )
    if not fitting:
        nearest = list(min(pairs, key=miss))
        raise InputError(
            f"{subject} needs two pin holes {number_text(length)} {units} apart; the nearest pair, "
            f"{_listed(nearest)}, is {number_text(abs(nearest[0].center - nearest[1].center))} {units} apart"
        )
    first = next(iter(fitting.values()))
    if len(fitting) > 1:
        raise InputError(
            f"{subject} has {len(fitting)} choices of pin holes; name them, as in holes = [{_listed(first[0])}]"
        )
    return first
