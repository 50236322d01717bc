"""From a linkage as drawn to its bodies, and the order in which two-link groups solve them."""

import itertools
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from cadlink.errors import InputError, suggestion
from cadlink.solver.linkage import (
    Body,
    Channel,
    Group,
    Guide,
    GuidedPair,
    PinnedPair,
    SlidingDriver,
    SlidingPair,
    SwivelPair,
    TurningDriver,
)

# The search for a stack doubles with each.
MOST_BODIES = 24
MOST_JOINTS = 60
# Over the linkage's size: two joints this near are one point, and a group this near to flat has no branch.
SAME_POINT = 1e-9
FLAT = 1e-5
_NAME = re.compile(r"\w([\w .'′-]{0,30}[\w'′])?")


def listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def known_name(kind: str, name: object, known: Collection[str]) -> str:
    if not isinstance(name, str) or name not in known:
        raise InputError(f"there is no {kind} '{name}'; {suggestion(str(name), known)}")
    return name


@dataclass
class Structure:
    """`joints` are as drawn. `directions` holds each body's x axis as drawn."""

    joints: Mapping[str, complex]
    fixed: dict[str, complex] = field(default_factory=dict)
    bodies: dict[str, Body] = field(default_factory=dict)
    directions: dict[str, complex] = field(default_factory=dict)
    guides: dict[str, Guide] = field(default_factory=dict)
    channels: dict[str, Channel] = field(default_factory=dict)

    @property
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
        flat = {
            joint: complex(at.real, at.imag * (abs(at.imag) > 1e-13 * self.size))
            for joint, at in local.items()
        }
        self._add(name, Body(flat), direction)

    def add_slider(self, name: str, joint: str, direction: complex) -> None:
        self.guides[name] = Guide(self.joints[joint], direction)
        self._add(name, Body({joint: 0j}, "slider"), direction)

    def add_block(self, name: str, joint: str, rod: str) -> None:
        if joint in self.bodies[rod].joints:
            raise InputError(f"the {rod} cannot slide through a block at its own joint {joint}")
        origin = self.joints[next(iter(self.bodies[rod].joints))]
        offset = ((self.joints[joint] - origin) / self.directions[rod]).imag
        self.channels[name] = Channel(rod, offset * (abs(offset) > 1e-13 * self.size))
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

    def groups(self, driver: TurningDriver | SlidingDriver) -> tuple[Group, ...]:
        placed: list[str] = []
        known = dict.fromkeys(self.fixed, "frame")
        groups: list[Group] = []
        arriving, through = [driver.body], {driver.pivot if isinstance(driver, TurningDriver) else driver.pin}
        while True:
            for name in arriving:
                if held := [joint for joint in self.bodies[name].joints if joint in known.keys() - through]:
                    raise _rigid([name, *(known[joint] for joint in held)])
                known = dict.fromkeys(self.bodies[name].joints, name) | known
            placed += arriving
            self._refuse_surplus(placed, known)
            if len(placed) == len(self.bodies):
                return tuple(groups)
            found = next(self._next_groups(placed, known), None)
            if found is None:
                raise self._stuck(placed, known)
            groups.append(found[0])
            arriving, through = found[1:]

    def _on_known_line(self, name: str, placed: list[str]) -> bool:
        return name in self.guides or (name in self.channels and self.channels[name].rod in placed)

    def _refuse_surplus(self, placed: list[str], known: dict[str, str]) -> None:
        """A body whose place is fixed twice over would have to stretch."""
        for name, body in self.bodies.items():
            holders = [known[joint] for joint in body.joints if joint in known]
            if name not in placed and len(holders) + self._on_known_line(name, placed) > 1:
                raise _rigid([name, *holders])

    def _next_groups(
        self, placed: list[str], known: dict[str, str]
    ) -> Iterator[tuple[Group, list[str], set[str]]]:
        """Each with its bodies, and the joints that they may share with what is placed."""
        free = [name for name in self.bodies if name not in placed]
        anchors = {name: joint for name in free for joint in self.bodies[name].joints if joint in known}
        for joint in (joint for joint in self.joints if joint not in known):
            hung = [name for name in self.holders(joint) if name in anchors]
            sliding = [name for name in self.holders(joint) if self._on_known_line(name, placed)]
            at = self.joints[joint]
            for one, other in itertools.combinations(hung, 2):
                start, end = anchors[one], anchors[other]
                if start == end or {start, end} <= self.fixed.keys():
                    raise _rigid([one, other, *["frame"] * (start != end)])
                side = ((at - self.joints[start]).conjugate() * (at - self.joints[end])).imag
                branch = _branch(side / abs(at - self.joints[start]) / abs(at - self.joints[end]), one, other)
                yield PinnedPair((one, other), (start, end), joint, branch), [one, other], {start, end, joint}
            for body, slider in itertools.product(hung, sliding):
                if anchors[body] in self.fixed and slider in self.guides:
                    raise _rigid([body, slider, "frame"])
                run = (at - self.joints[anchors[body]]) / self.directions[slider]
                group = GuidedPair(
                    body, anchors[body], slider, joint, _branch(run.real / abs(run), body, slider)
                )
                yield group, [body, slider], {anchors[body], joint}
            for one, other in itertools.combinations(sliding, 2):
                yield SlidingPair((one, other), joint), [one, other], {joint}
        for block, channel in self.channels.items():
            if block in anchors and channel.rod in anchors:
                start, pivot = anchors[channel.rod], anchors[block]
                if {start, pivot} <= self.fixed.keys():
                    raise _rigid([channel.rod, block, "frame"])
                run = (self.joints[pivot] - self.joints[start]) / self.directions[block]
                branch = _branch(run.real / self.size, channel.rod, block)
                yield (
                    SwivelPair(channel.rod, start, block, pivot, branch),
                    [channel.rod, block],
                    {start, pivot},
                )

    def _stuck(self, placed: list[str], known: dict[str, str]) -> InputError:
        """Grübler's count over the bodies that are left tells which fault it is."""
        left = [name for name in self.bodies if name not in placed]
        freedom = 3 * len(left) - 2 * sum(name in self.guides or name in self.channels for name in left)
        for joint in self.joints:
            holders = len(set(self.holders(joint)).intersection(left))
            freedom -= 2 * max(0, holders - (joint not in known))
        if freedom < 0:
            return _rigid(left)
        if freedom > 0:
            return InputError(
                f"the linkage has freedom left over: with the driver held, the {listed(left)} can still move. "
                f"Fix a joint, or add a guide or a body"
            )
        return InputError(
            f"the {listed(left)} cannot be split into two-link groups, which is how cadlink solves a linkage. "
            f"Another driver may serve; give bars that make a rigid triangle as one body"
        )


def _rigid(bodies: Iterable[str]) -> InputError:
    return InputError(
        f"the linkage is rigid, or has a constraint too many, at the {listed(dict.fromkeys(bodies))}: "
        f"moving it would stretch a link"
    )


def _branch(sine: float, one: str, other: str) -> int:
    if abs(sine) < FLAT:
        raise InputError(
            f"the {one} and the {other} are drawn at a dead point, which does not tell how they are assembled; "
            f"draw the linkage in another pose"
        )
    return 1 if sine > 0 else -1
