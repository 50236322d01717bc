"""From a linkage as drawn to its bodies, and the order in which two-link groups solve them."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from cadlink.core.errors import InputError, listed
from cadlink.kinematics.groups import KINDS
from cadlink.kinematics.groups.drivers import Driver
from cadlink.kinematics.groups.group import Group, rigid_error
from cadlink.kinematics.linkage import Body, Channel, Guide

# The search for a stack doubles with each.
MOST_BODIES = 24
MOST_JOINTS = 60
# Over the linkage's size: two joints this near are one point, and a joint this near to a line lies on it.
SAME_POINT, ON_LINE = 1e-9, 1e-13
_NAME = re.compile(r"\w([\w .'′-]{0,30}[\w'′])?")


@dataclass
class Structure:
    """`joints` are as drawn. `directions` holds each body's x axis as drawn."""

    joints: Mapping[str, complex]
    fixed: dict[str, complex] = field(default_factory=dict)
    bodies: dict[str, Body] = field(default_factory=dict)
    directions: dict[str, complex] = field(default_factory=dict)
    guides: dict[str, Guide] = field(default_factory=dict)
    channels: dict[str, Channel] = field(default_factory=dict)
    # While groups are sought: the bodies that have one, and for each of their joints a body that holds it.
    placed: list[str] = field(default_factory=list)
    known: dict[str, str] = field(default_factory=dict)

    @cached_property
    def size(self) -> float:
        return max(abs(one - other) for one, other in itertools.combinations(self.joints.values(), 2))

    def add_body(self, name: str, joints: Sequence[str]) -> None:
        for one, other in itertools.combinations(joints, 2):
            if abs(self.joints[one] - self.joints[other]) <= SAME_POINT * self.size:
                raise InputError(f"the joints {one} and {other} of the {name} are at the same point")
        origin, ahead = (self.joints[joint] for joint in joints[:2])
        direction = (ahead - origin) / abs(ahead - origin)
        local = {joint: (self.joints[joint] - origin) / direction for joint in joints}
        # Rounding must not make a plate of a straight bar.
        flat = {joint: complex(at.real, self._off_line(at.imag)) for joint, at in local.items()}
        self._add(name, Body(flat), direction)

    def _off_line(self, distance: float) -> float:
        return distance if abs(distance) > ON_LINE * self.size else 0.0

    def add_slider(self, name: str, joint: str, direction: complex) -> None:
        self.guides[name] = Guide(self.joints[joint], direction)
        self._add(name, Body({joint: 0j}, "slider"), direction)

    def add_block(self, name: str, joint: str, rod: str) -> None:
        if joint in self.bodies[rod].joints:
            raise InputError(f"the {rod} cannot slide through a block at its own joint {joint}")
        origin = self.joints[next(iter(self.bodies[rod].joints))]
        offset = ((self.joints[joint] - origin) / self.directions[rod]).imag
        self.channels[name] = Channel(rod, self._off_line(offset))
        self._add(name, Body({joint: 0j}, "block"), self.directions[rod])

    def _add(self, name: str, body: Body, direction: complex) -> None:
        if name in self.bodies or name in self.joints:
            raise InputError(f"the name '{name}' is used twice; a slider or block is named by cadlink")
        self.bodies[name], self.directions[name] = body, direction

    def check_names(self) -> None:
        if len(self.bodies) > MOST_BODIES or len(self.joints) > MOST_JOINTS:
            raise InputError(f"a linkage has at most {MOST_BODIES} links and {MOST_JOINTS} joints")
        for name in (*self.joints, *self.bodies):
            if not _NAME.fullmatch(name):
                raise InputError(
                    f"'{name}' cannot be a name: use up to 32 letters, digits, spaces and _ . ' -"
                )
        if unused := [joint for joint in self.joints if not self.holders(joint)]:
            raise InputError(f"no moving body holds the joint {listed(unused)}")

    def holders(self, joint: str) -> list[str]:
        return [name for name, body in self.bodies.items() if joint in body.joints]

    @property
    def open_joints(self) -> list[str]:
        return [joint for joint in self.joints if joint not in self.known]

    @property
    def anchors(self) -> dict[str, str]:
        """The known joint of each body that has one, and is not placed yet."""
        waiting = (name for name in self.bodies if name not in self.placed)
        return {name: joint for name in waiting for joint in self.bodies[name].joints if joint in self.known}

    def anchored_at(self, joint: str) -> list[str]:
        anchors = self.anchors
        return [name for name in self.holders(joint) if name in anchors]

    def guided_at(self, joint: str) -> list[str]:
        return [name for name in self.holders(joint) if self._on_known_line(name)]

    def _on_known_line(self, name: str) -> bool:
        return name in self.guides or (name in self.channels and self.channels[name].rod in self.placed)

    def groups(self, driver: Driver) -> tuple[Group, ...]:
        self.known = dict.fromkeys(self.fixed, "frame")
        self._place(driver)
        groups = []
        while len(self.placed) < len(self.bodies):
            group = next((it for kind in KINDS for it in kind.found_in(self)), None)
            if group is None:
                raise self._stuck()
            self._place(group)
            groups.append(group)
        return tuple(groups)

    def _place(self, group: Group) -> None:
        """A body whose place is fixed twice over would have to stretch."""
        for name in group.links:
            if held := [it for it in self.bodies[name].joints if it in self.known and it not in group.joints]:
                raise rigid_error([name, *(self.known[joint] for joint in held)])
            self.known = dict.fromkeys(self.bodies[name].joints, name) | self.known
        self.placed += group.links
        for name, body in self.bodies.items():
            holders = [self.known[joint] for joint in body.joints if joint in self.known]
            if name not in self.placed and len(holders) > (0 if self._on_known_line(name) else 1):
                raise rigid_error([name, *holders])

    def _stuck(self) -> InputError:
        """Grübler's count over the bodies that are left tells which fault it is."""
        left = [name for name in self.bodies if name not in self.placed]
        freedom = 3 * len(left) - 2 * sum(name in self.guides or name in self.channels for name in left)
        for joint in self.joints:
            holders = len(set(self.holders(joint)).intersection(left))
            freedom -= 2 * max(0, holders if joint in self.known else holders - 1)
        if freedom < 0:
            return rigid_error(left)
        if freedom > 0:
            return InputError(
                f"the linkage has freedom left over: with the driver held, the {listed(left)} can still move. "
                f"Fix a joint, or add a guide or a body"
            )
        return InputError(
            f"the {listed(left)} cannot be split into two-link groups, which is how cadlink solves a linkage. "
            f"Another driver may serve; give bars that make a rigid triangle as one body"
        )
