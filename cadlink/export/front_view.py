"""What is seen of the moving parts from the front, in the order in which they cover each other."""

from dataclasses import dataclass

from cadlink.analysis.study import Study
from cadlink.export import colors
from cadlink.geometry.contour import Contour
from cadlink.kinematics.linkage import FRAME


@dataclass(frozen=True)
class Shown:
    """`contours` are in the frame of `body`."""

    body: str
    contours: tuple[Contour, ...]
    color: str
    small: bool = False


def seen_from_the_front(study: Study) -> list[Shown]:
    """A carried part comes first, so that it hides no link."""
    paint, rods = colors.link_colors(study.linkage), {it.rod for it in study.linkage.cylinders.values()}
    retainers = {part.axis: part for part in study.parts if part.kind in ("nut", "ring", "collar")}
    layers: list[tuple[tuple[float, int], Shown]] = []
    for part in study.parts:
        if part.body and part.kind in ("link", "cylinder", "cheek"):
            # Of those with one front, a barrel covers its rod, and a pin covers all.
            layers.append(
                (
                    (part.front, -1 if part.name in rods else 0),
                    Shown(part.body, part.contours, paint[part.body]),
                )
            )
        elif (
            part.kind == "pin"
            or retainers.get(part.axis) is part
            or (part.kind in ("screw", "shaft") and part.axis in retainers)
        ):
            contours = part.steps[-1].contours if part.steps else part.contours
            layers.append(((part.front, 1), Shown(part.body or FRAME, contours, colors.STEEL, small=True)))
    carried = [Shown(it.link, it.outline.contours, colors.CARGO) for it in study.cargo.values()]
    return carried + [shown for _, shown in sorted(layers, key=lambda it: it[0])]
