"""What the user's pins leave of a design's placement."""

import cmath
import math
from dataclasses import dataclass

from cadlink.analysis.options import Fit
from cadlink.core.errors import InputError, known_name
from cadlink.fitting.sketch import Sketch, Spot
from cadlink.kinematics.placement import Placement
from cadlink.mechanisms.design import Design, station_joints


@dataclass(frozen=True)
class Stance:
    """The design's point `anchor` stands at `target`, moved by any amounts along `slides`.

    Without an anchor, that point is the sketch's center. `misses` are what further pins are missed by.
    """

    mirror: bool
    angle: float | None
    anchor: complex | None = None
    target: complex = 0j
    slides: tuple[complex, ...] = (1, 1j)
    misses: tuple[float, ...] = ()

    def pivot(self, sketch: Sketch) -> complex:
        return sketch.center if self.anchor is None else self.anchor

    def placement(self, sketch: Sketch, angle: float, at: complex) -> Placement:
        """With the anchor as near to `at` as it may be."""
        turned = Placement(self.mirror, angle if self.angle is None else self.angle)
        at = self.target + sum(way * ((at - self.target) / way).real for way in self.slides)
        return Placement(self.mirror, turned.angle, at - turned.vector(self.pivot(sketch)))

    def nearest(self, sketch: Sketch, spot: Spot) -> Placement:
        return self.placement(sketch, spot.angle, spot.placement(sketch).point(self.pivot(sketch)))


def stance_of(design: Design, options: Fit, given: Placement, mirror: bool) -> Stance:
    joints = station_joints(design.linkage, design.stations)
    flip = Placement(mirror).vector
    pins = [(joints[known_name("joint", name, joints)][0], complex(*at)) for name, at in options.at.items()]
    pins += [(0j, given.origin)] * ("origin" in options.keep)
    angle = given.angle if "angle" in options.keep else None
    if options.direction is not None:
        runner, way = _runner(design, joints)
        angle = options.direction - math.degrees(cmath.phase(flip(way)))
        line = Placement(angle=options.direction).rotation
    through = None if options.through is None else complex(*options.through)
    if not pins:
        return Stance(mirror, angle) if through is None else Stance(mirror, angle, runner, through, (line,))
    (anchor, target), *others = pins
    for point, at in others:
        if angle is None and abs(point - anchor) > 1e-9 * design.linkage.size:
            angle = math.degrees(cmath.phase((at - target) / flip(point - anchor)))
    turn = Placement(mirror, angle or 0).vector
    offsets = [target + turn(point - anchor) - at for point, at in others]
    misses = [part for offset in offsets for part in (offset.real, offset.imag)]
    if through is not None:
        misses.append(((target + turn(runner - anchor) - through) / line).imag)
    return Stance(mirror, angle, anchor, target, (), tuple(misses))


def _runner(design: Design, joints: dict[str, list[complex]]) -> tuple[complex, complex]:
    """The slider's pin, or else the output point: where it starts, and its way toward position 2."""
    linkage = design.linkage
    lines = {next(iter(linkage.bodies[name].joints)): it.direction for name, it in linkage.guides.items()}
    if linkage.output.direction is not None and (linkage.output.name in lines or not lines):
        lines = {linkage.output.name: linkage.output.direction}
    if not lines:
        raise InputError("direction is that of a slider or a traced line, and this mechanism has neither")
    joint, way = next(iter(lines.items()))
    first, second, _ = joints[joint]
    return first, way if ((second - first) / way).real >= 0 else -way
