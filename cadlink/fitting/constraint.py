"""What the user's pins leave of a design's placement."""

import cmath
import math
from dataclasses import dataclass

from cadlink.analysis.options import Fit
from cadlink.core.errors import InputError, known_name
from cadlink.fitting.candidate import Candidate, CenterPose
from cadlink.kinematics.placement import Placement
from cadlink.mechanisms.design import Design, station_joints


@dataclass(frozen=True)
class PlacementConstraint:
    """The design's point `anchor` stands at `target`, moved by any amounts along `free_axes`.

    Without an anchor, that point is the candidate's center. `residuals` are what further pins are missed by.
    """

    mirror: bool
    angle: float | None
    anchor: complex | None = None
    target: complex = 0j
    free_axes: tuple[complex, ...] = (1, 1j)
    residuals: tuple[float, ...] = ()

    def pivot(self, candidate: Candidate) -> complex:
        return candidate.center if self.anchor is None else self.anchor

    def placement(self, candidate: Candidate, angle: float, at: complex) -> Placement:
        """With the anchor as near to `at` as it may be."""
        turned = Placement(self.mirror, angle if self.angle is None else self.angle)
        at = self.target + sum(axis * ((at - self.target) / axis).real for axis in self.free_axes)
        return Placement(self.mirror, turned.angle, at - turned.vector(self.pivot(candidate)))

    def nearest(self, candidate: Candidate, pose: CenterPose) -> Placement:
        return self.placement(candidate, pose.angle, pose.placement(candidate).point(self.pivot(candidate)))


def constraint_of(design: Design, options: Fit, given: Placement, mirror: bool) -> PlacementConstraint:
    joints = station_joints(design.linkage, design.stations)
    flip = Placement(mirror).vector
    pins = [(joints[known_name("joint", name, joints)][0], complex(*at)) for name, at in options.at.items()]
    if "origin" in options.keep:
        pins.append((0j, given.origin))
    angle = given.angle if "angle" in options.keep else None
    if options.direction is not None:
        slider, direction = _slider_line(design, joints)
        angle = options.direction - math.degrees(cmath.phase(flip(direction)))
        line = Placement(angle=options.direction).rotation
    through = None if options.through is None else complex(*options.through)
    if not pins:
        if through is None:
            return PlacementConstraint(mirror, angle)
        return PlacementConstraint(mirror, angle, slider, through, (line,))
    (anchor, target), *others = pins
    for point, at in others:
        if angle is None and abs(point - anchor) > 1e-9 * design.linkage.size:
            angle = math.degrees(cmath.phase((at - target) / flip(point - anchor)))
    turn = Placement(mirror, angle or 0).vector
    offsets = [target + turn(point - anchor) - at for point, at in others]
    residuals = [part for offset in offsets for part in (offset.real, offset.imag)]
    if through is not None:
        residuals.append(((target + turn(slider - anchor) - through) / line).imag)
    return PlacementConstraint(mirror, angle, anchor, target, (), tuple(residuals))


def _slider_line(design: Design, joints: dict[str, list[complex]]) -> tuple[complex, complex]:
    """The slider's pin, or else the output point: where it starts, and its way toward position 2."""
    linkage = design.linkage
    lines = {next(iter(linkage.bodies[name].joints)): it.direction for name, it in linkage.guides.items()}
    if linkage.output.direction is not None and (linkage.output.name in lines or not lines):
        lines = {linkage.output.name: linkage.output.direction}
    if not lines:
        raise InputError("direction is that of a slider or a traced line, and this mechanism has neither")
    joint, direction = next(iter(lines.items()))
    first, second, _ = joints[joint]
    return first, direction if ((second - first) / direction).real >= 0 else -direction
