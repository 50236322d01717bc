"""The equilibrium of all links and pins at every input, solved for the groups' reactions. All in SI units."""

import itertools
from typing import Any

import numpy as np

from cadlink.core.arrays import Points, Reals
from cadlink.geometry.contour import cross
from cadlink.kinematics.motion import Motion
from cadlink.kinematics.tracking.constraints import solved

# Among indeterminate forces, those of the pins are made least. The drive and the moments count this much less.
DRIVE_WEIGHT = 1e3


class Balance:
    """Three equations for each link and two for each moving pin."""

    def __init__(self, motion: Motion, metres: float) -> None:
        self.motion, self.metres, linkage = motion, metres, motion.linkage
        pins = [joint for joint in linkage.pins if joint not in linkage.fixed]
        *firsts, self.size = itertools.accumulate([3] * len(linkage.bodies) + [2] * len(pins), initial=0)
        self.rows = dict(zip([*linkage.bodies, *pins], firsts, strict=True))
        self.applied = np.zeros((len(motion.inputs), self.size))
        # What acts on each fixed shaft from outside the linkage.
        self.on_frame = {joint: np.zeros(len(motion.inputs), complex) for joint in linkage.fixed}

    def _add(self, into: Reals, name: str, force: Any, at: Any, moment: Any) -> None:
        into[:, self.rows[name]] += np.real(force)
        into[:, self.rows[name] + 1] += np.imag(force)
        if name in self.motion.linkage.bodies:
            arm = (at - self.motion.poses[name].origin.value) * self.metres
            into[:, self.rows[name] + 2] += cross(arm, force + 0j) + moment

    def apply(self, name: str, force: Any, at: Any, moment: Any = 0.0) -> None:
        """To a link, or to the pin at a joint."""
        self._add(self.applied, name, force, at, moment)

    def apply_at(self, joint: str, body: str | None, force: Points) -> None:
        """To a body, or else to the pin. A tracing point has none, so its one body takes the force."""
        if body is None and joint in self.on_frame:
            self.on_frame[joint] += force
        else:
            carrier = joint if joint in self.rows else self.motion.linkage.bodies_on(joint)[0]
            self.apply(body or carrier, force, self.motion.at(joint))

    def largest_applied(self) -> Reals:
        """At each input. A moment counts as a force at the end of the longest bar."""
        sizes = np.abs(self.applied)
        sizes[:, 2 : 3 * len(self.motion.linkage.bodies) : 3] /= self.motion.linkage.size * self.metres
        return np.asarray(np.where(np.isfinite(sizes), sizes, 0).max(axis=1))

    def solve(self) -> tuple[dict[str, list[Points]], dict[str, Reals]]:
        """The force of each pin on each of its links, and the side force on each slider and block."""
        motion, linkage = self.motion, self.motion.linkage
        reactions = [it for group in (linkage.driver, *linkage.groups) for it in group.reactions(motion)]
        matrix = np.zeros((len(motion.inputs), self.size, len(reactions)))
        for column, it in enumerate(reactions):
            self._add(matrix[..., column], it.body, it.force, it.at, it.moment)
            if it.against in self.rows:
                self._add(matrix[..., column], it.against, -it.force, it.at, -it.moment * it.leverage)
        sizes, live = np.full((len(motion.inputs), len(reactions)), np.nan), ~motion.at_dead_point
        # With constraints to spare, these are the least forces that hold the loads: as if all pins were equally stiff.
        weights = np.array(
            [DRIVE_WEIGHT if it.kind in ("drive", "mesh", "tilt") else 1.0 for it in reactions]
        )
        sizes[live] = weights * solved(matrix[live] * weights, -self.applied[live, :, None])[..., 0]
        found = {(it.kind, it.body, it.against): size for it, size in zip(reactions, sizes.T, strict=True)}
        sides = {body: size for (kind, body, _), size in found.items() if kind == "side"}
        held = {
            joint: [
                found["x", body, joint] + 1j * found["y", body, joint] for body in linkage.bodies_on(joint)
            ]
            for joint in linkage.pins
        }
        return held, {name: sides[name] for name in (*linkage.guides, *linkage.channels)}
