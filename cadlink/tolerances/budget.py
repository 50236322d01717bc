"""The tolerances that a user gives, and from them that of each hole, joint and outline."""

import bisect
import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated

from cadlink.core.errors import InputError, known_name
from cadlink.core.keys import Distance, Input, OneOf, check_fields
from cadlink.core.units import MM_PER_UNIT
from cadlink.kinematics.linkage import FRAME, Linkage
from cadlink.machine.axles import Axle, Pin, Shaft
from cadlink.machine.links import MADE_KINDS, Members

# ISO 2768-1 in mm: by class, the ± of lengths up to each of these.
LENGTHS = (3, 6, 30, 120, 400, 1000, 2000, 4000)
CLASSES = {
    "f": (0.05, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5),
    "m": (0.1, 0.1, 0.2, 0.3, 0.5, 0.8, 1.2, 2),
    "c": (0.2, 0.3, 0.5, 0.8, 1.2, 2, 3, 4),
    "v": (0.5, 0.5, 1, 1.5, 2.5, 4, 6, 8),
}
# Over its size: how much thinner than that a screw's thread may be.
THREAD = 0.04


@dataclass(frozen=True, kw_only=True)
class Tolerance:
    """The tolerances of one link, of the "frame" or of one joint. Those left out come from `Tolerances`.

    Parameters
    ----------
    holes : float, optional
        For each hole of the link, or each hole at the joint. A joint's overrides a link's.
    play : float, optional
        In the joint, or in the guide of a slider or a block.
    outlines : float, optional
        For the link and what it carries.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> tolerances = cadlink.Tolerances(each={"frame": cadlink.Tolerance(holes=0.3)})
    >>> round(cadlink.check(cadlink.Project(design, tolerances=tolerances))["as_made"]["joints"]["A0"]["worst"], 2)
    0.3
    """

    holes: Distance | None = None
    play: Distance | None = None
    outlines: Distance | None = None

    def __post_init__(self) -> None:
        check_fields(self)


@dataclass(frozen=True, kw_only=True)
class Tolerances:
    """How exactly the machine is made. The verdict is then that of the worst one. Lengths are in the design's units.

    Parameters
    ----------
    holes : float, optional
        Each hole's center lies within this of its place, in every link and in the frame. The default is 0.
    play : float, optional
        Diametral, in every pin joint and guide: by default that of the hardware's fits, or else 0.
    outlines : float, optional
        Each outline lies within this of its place. The default is 0.
    general : {"f", "m", "c", "v"}, optional
        A class of ISO 2768, which gives `holes` and `outlines` by each part's size where they are left out.
    housing : float, default 0
        The edge of each region lies within this of its place.
    accuracy : float, optional
        How far the output may stray, as a length or in degrees. The result gives the loosest `holes` for it.
    each : mapping of str to Tolerance, optional
        Tolerances that override these, by the name of a link or a joint, or "frame".

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> project = cadlink.Project(design, tolerances=cadlink.Tolerances(holes=0.05))
    >>> round(cadlink.check(project)["as_made"]["joints"]["A"]["worst"], 2)
    0.15
    """

    holes: Distance | None = None
    play: Distance | None = None
    outlines: Distance | None = None
    general: Annotated[str, OneOf(tuple(CLASSES))] | None = None
    housing: Distance = 0.0
    accuracy: Input | None = None
    each: Mapping[str, Tolerance] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if named := re.fullmatch(
            r"(?i)\s*(?:(?:din[\s_]*)?iso[\s_]*2768(?:[-_]1)?[\s_-]*)?([fmcv])[hkl]?\s*", str(self.general)
        ):
            object.__setattr__(self, "general", named[1].lower())
        check_fields(self)
        if self.accuracy is not None and self.accuracy <= 0:
            raise InputError(f"accuracy must be above 0, not {self.accuracy:g}")


@dataclass(frozen=True)
class Budget:
    """`holes` are by body and joint. `play` is diametral, by joint and by slider or block. The frame is a body here."""

    holes: Mapping[tuple[str, str], float]
    play: Mapping[str, float]
    outlines: Mapping[str, float]
    housing: float

    def with_holes(self, linkage: Linkage, tolerance: float) -> "Budget":
        """With one tolerance for every hole that we make."""
        return replace(
            self,
            holes={key: tolerance if _is_made(linkage, key[0]) else it for key, it in self.holes.items()},
        )


def _is_made(linkage: Linkage, body: str) -> bool:
    return body == FRAME or linkage.bodies[body].kind in MADE_KINDS


def _first(*choices: float | None) -> float:
    return next((it for it in choices if it is not None), 0.0)


def budget_of(asked: Tolerances, linkage: Linkage, members: Members, units: str) -> Budget:
    slides, unit = (*linkage.guides, *linkage.channels), MM_PER_UNIT[units]
    for name, own in asked.each.items():
        known_name("link or joint", name, [*linkage.bodies, *linkage.joints, "frame"])
        if own.play is not None and name not in (*linkage.pins, *slides):
            raise InputError(f"play is that of a pin joint, a slider or a block, and '{name}' is none")
        if own.outlines is not None and name in linkage.joints:
            raise InputError(f"outlines applies to a link, and {name} is a joint")

    def own_of(name: str) -> Tolerance:
        return asked.each.get(name or "frame", Tolerance())

    def general(length: float) -> float | None:
        row = CLASSES.get(asked.general or "")
        return (
            row[min(bisect.bisect_left(LENGTHS, round(length * unit, 6)), len(row) - 1)] / unit
            if row
            else None
        )

    holes, outlines = {}, {}
    for body, joints in {
        FRAME: linkage.fixed,
        **{name: it.joints for name, it in linkage.bodies.items()},
    }.items():
        span = max(
            (abs(one - other) for one, other in itertools.combinations(joints.values(), 2)), default=0.0
        )
        # Two holes that are each off by half of a length's tolerance use it up.
        usual = _first(asked.holes, (general(span) or 0) / 2) if _is_made(linkage, body) else 0.0
        for joint in joints:
            at_joint = own_of(joint).holes if _is_made(linkage, body) else None
            holes[body, joint] = _first(at_joint, own_of(body).holes, usual)
        outlines[body] = _first(own_of(body).outlines, asked.outlines, general(span + members.width))
    play = {
        joint: _first(own_of(joint).play, asked.play, _play_of(members.axles.get(joint)))
        for joint in linkage.pins
    }
    play |= {
        name: _first(own_of(name).play, asked.play, members.play if members.hardware else 0.0)
        for name in slides
    }
    return Budget(holes, play, outlines, asked.housing)


def _play_of(axle: Axle | None) -> float:
    """Between two parts on it. It is loose in both, unless it is a shaft."""
    if axle is None:
        return 0.0
    if isinstance(axle, Pin) and axle.bushed:
        # A bearing that is pressed into H7 has a bore of about H9.
        one = (
            axle.catalogue.deviations("H9", axle.diameter)[1]
            - axle.catalogue.deviations("f7", axle.diameter)[0]
        )
    else:
        one = axle.play + (0.0 if isinstance(axle, Shaft) else THREAD * axle.diameter)
    return one if isinstance(axle, Shaft) else 2 * one
