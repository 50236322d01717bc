"""Brings a part that the user drew into its link's frame, by its pin holes."""

import itertools
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import shapely

from cadlink.core.errors import InputError
from cadlink.core.units import MM_PER_UNIT, number_text
from cadlink.geometry.contour import Arc, Contour, xy
from cadlink.geometry.regions import Region
from cadlink.kinematics.linkage import Body
from cadlink.machine.part import Hole

# In mm: by how much a drawn hole distance may miss the calculated one, as when it was typed rounded.
HOLE_MISMATCH = 0.05
# In radians: how much of a bore must be round.
LEAST_ROUND = 4.2


@dataclass(frozen=True)
class OwnOutline:
    """The part without its pin holes, and those holes by joint."""

    contours: tuple[Contour, ...]
    error: float
    holes: dict[str, Hole]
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
        hole = _as_bore(contour)
        if hole and hole.diameter < narrowest - slack and not area.contains(shapely.Point(xy(hole.center))):
            holes.append(hole)
    # A keyed bore counts only where the round holes do not serve.
    if centers is None and sum(not hole.note for hole in holes) >= len(body.joints):
        with suppress(InputError):
            holes = _pin_holes(
                subject,
                _in_order([it for it in holes if not it.note], slack),
                list(body.joints.values()),
                False,
                slack,
                units,
            )[0]
    holes = _in_order(holes, slack)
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
        {
            joint: _at_joint(hole, to_link, at)
            for (joint, at), hole in zip(body.joints.items(), chosen, strict=True)
        },
        warnings,
    )


def _as_bore(contour: Contour) -> Hole | None:
    """A circle, or most of one with a keyway or a flat."""
    if circle := contour.as_circle():
        return Hole(circle[0], 2 * circle[1], contour)
    arcs = [Arc.from_bulge(*edge) for edge in contour.edges() if edge[2]]
    for widest in sorted(arcs, key=lambda arc: -arc.radius)[:1]:
        turn = sum(abs(arc.sweep) for arc in arcs if abs(arc.center - widest.center) < 1e-4 * widest.radius)
        if turn > LEAST_ROUND:
            return Hole(widest.center, 2 * widest.radius, contour, note="as drawn")
    return None


def _in_order(holes: list[Hole], slack: float) -> list[Hole]:
    return sorted(holes, key=lambda hole: (round(hole.center.real / slack), hole.center.imag))


def _at_joint(hole: Hole, to_link: Callable[[complex], complex], at: complex) -> Hole:
    diameter = float(f"{hole.diameter:.9g}")
    if not hole.note:
        return Hole.round(at, diameter)
    return Hole(at, diameter, hole.contour.moved(to_link).placed(at - to_link(hole.center)), note=hole.note)


def _place(hole: Hole) -> str:
    return f"[{number_text(round(hole.center.real, 9))}, {number_text(round(hole.center.imag, 9))}]"


def _listed(holes: list[Hole]) -> str:
    return ", ".join(map(_place, holes[:8])) + (", ..." if len(holes) > 8 else "") or "none"


def _named_holes(
    subject: str, holes: list[Hole], centers: Sequence[Sequence[float]], joints: list[str], slack: float
) -> list[Hole]:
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
    subject: str, holes: list[Hole], joints: list[complex], named: bool, slack: float, units: str
) -> tuple[list[Hole], Callable[[complex], complex]]:
    """The holes in the order of the joints, and the move from the drawing into the link's frame."""
    if len(holes) < len(joints):
        raise InputError(
            f"{subject} is located by its pin holes: it needs {len(joints)} round, and has {len(holes)}"
        )
    count = min(2, len(joints))
    length = abs(joints[count - 1])

    def miss(pair: Sequence[Hole]) -> float:
        return abs(abs(pair[-1].center - pair[0].center) - length)

    pairs = [tuple(holes[:count])] if named else list(itertools.permutations(holes, count))
    # The ways to locate the part, by their holes. The first stands: the leftmost hole first, and not flipped over.
    fitting: dict[frozenset[Hole], tuple[list[Hole], Callable[[complex], complex]]] = {}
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
