"""The fewest parallel planes in which the links miss each other and each other's pins.

The base plate is plane 0, and the planes count from it toward the viewer. A fixed shaft stands in the base plate, or
with hardware in a front plate where that alone serves. A slider runs in a slot in the base plate. A rod runs in a
channel on the front of its swivel block, so the block's cheeks stand in the rod's plane.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from cadlink.geometry.shapes import Disc
from cadlink.kinematics.linkage import Linkage
from cadlink.machine.links import Members
from cadlink.machine.meetings import Meetings
from cadlink.machine.spacing import Spacing, Span

# Sets of links that are tried for the nearest miss, where there is no stack.
PATIENCE = 2000


@dataclass(frozen=True)
class Conflict:
    """A link that sweeps over the pin at a joint, or else meets another link. `end` is a head, nut or ring."""

    link: str
    pin: str | None = None
    other: str = ""
    end: bool = False

    def text(self, linkage: Linkage) -> str:
        if self.pin is None:
            return f"the {self.link} meets the {self.other}"
        if self.end:
            return f"the hardware at {self.pin} meets {'that at' if self.link in linkage.joints else 'the'} {self.link}"
        return (
            f"the {self.link} sweeps over the {'shaft' if self.pin in linkage.fixed else 'pin'} at {self.pin}"
        )


@dataclass(frozen=True)
class Stack:
    """Depths count from the base plate's front face. With `conflicts`, this is only the nearest miss."""

    planes: Mapping[str, int]
    # Back and front of each link and of each pin.
    links: Mapping[str, Span]
    pins: Mapping[str, Span]
    conflicts: tuple[Conflict, ...]
    # With hardware: the depths of all else.
    spacing: Spacing | None = field(default=None, compare=False)

    @property
    def order(self) -> list[str]:
        """The links from back to front."""
        return sorted(self.planes, key=self.planes.__getitem__)

    @property
    def front_joints(self) -> list[str]:
        return list(self.spacing.front) if self.spacing else []

    @property
    def span_of_planes(self) -> Span:
        """Without a slider that rides on the base plate."""
        backs, fronts = zip(*self.links.values(), strict=True)
        return min((it for it in backs if it > 0), default=0.0), max(fronts)

    @property
    def depth(self) -> float:
        """To the foremost part."""
        ends = [self.spacing.ends(it)[1] for it in self.spacing.columns.values()] if self.spacing else []
        return max(front for _, front in (*self.links.values(), *ends))


LinkSet = frozenset[str]
Layers = tuple[list[LinkSet], tuple[Conflict, ...]]


class _StackSearch:
    """Fills the planes from the back. What may go in the next depends only on which links lie behind it."""

    def __init__(
        self, linkage: Linkage, members: Members, meet: Meetings, front: tuple[str, ...] = ()
    ) -> None:
        self.linkage, self.members, self.meet, self.front = linkage, members, meet, front
        self.names = list(linkage.bodies)
        self.holders = {joint: frozenset(linkage.bodies_on(joint)) for joint in linkage.pins}
        self.cylinders = {frozenset((it.barrel, it.rod)): it.joints for it in linkage.cylinders.values()}
        self.sliding = {
            frozenset((block, it.rod)) for block, it in linkage.channels.items()
        } | self.cylinders.keys()
        self.joined = {
            frozenset(pair) for it in self.holders.values() for pair in itertools.combinations(it, 2)
        }
        self.items = {name: (name, name, link) for name, link in members.links.items()}
        holders = {joint: linkage.bodies_on(joint)[0] for joint in linkage.pins}
        self.pins = {
            joint: (
                f"pin {joint}",
                body,
                Disc(linkage.bodies[body].joints[joint], members.spacers[joint] / 2),
            )
            for joint, body in holders.items()
        }

    def layers(self, behind: LinkSet) -> list[LinkSet]:
        """Each set of links that can share the next plane. A rod follows its blocks, and a cylinder stays whole."""
        channels = self.linkage.channels
        waiting = {channel.rod for block, channel in channels.items() if block not in behind}
        due = {channel.rod for block, channel in channels.items() if block in behind} - behind
        if self.members.hardware:
            # A slider rides on the base plate.
            due |= self.linkage.guides.keys() - behind
        layers = [] if due & waiting else [frozenset(due)]
        for name in self.names:
            if name not in behind | waiting | due:
                layers += [it | {name} for it in layers if all(self._may_share(name, other) for other in it)]
        return [it for it in layers if it and all(len(it & pair) != 1 for pair in self.cylinders)]

    def _may_share(self, one: str, other: str) -> bool:
        """The blocks of one rod have no choice: if they meet, that is a conflict."""
        rods = [self.linkage.channels[it].rod for it in (one, other) if it in self.linkage.channels]
        return (len(rods) == 2 and rods[0] == rods[1]) or not self._meet(one, other)

    def _meet(self, one: str, other: str) -> bool:
        if (pair := frozenset((one, other))) in self.sliding:
            return False
        return pair in self.joined or self.meet(
            *(self.items[it] for it in sorted(pair, key=self.names.index))
        )

    def passing_pins(self, behind: LinkSet) -> list[str]:
        """The pins that come from behind and go on."""
        found = []
        for joint, holders in self.holders.items():
            in_base_plate = joint in self.linkage.fixed and joint not in self.front
            if (in_base_plate or holders & behind) and (joint in self.front or holders - behind):
                found.append(joint)
        return found

    def conflicts(self, behind: LinkSet, layer: LinkSet) -> Iterator[Conflict]:
        channels = self.linkage.channels
        cheeks = {block for block in channels.keys() & behind if channels[block].rod in layer}
        present = [
            name for name in self.names if name in layer | cheeks | (self.linkage.guides.keys() - behind)
        ]
        for one, other in itertools.combinations(present, 2):
            if self._meet(one, other):
                yield Conflict(one, other=other)
        for joint in self.passing_pins(behind):
            for link in present:
                own = any(link in pair and joint in ends for pair, ends in self.cylinders.items())
                if (
                    not own
                    and link not in self.holders[joint]
                    and self.meet(self.items[link], self.pins[joint])
                ):
                    yield Conflict(link, pin=joint)

    def best(self) -> Layers:
        """By Dijkstra's method. Once it is proved that there is no stack, a near miss is good enough."""
        order = itertools.count()
        queue: list[tuple[tuple[int, ...], int, list[LinkSet], tuple[Conflict, ...]]] = [
            ((0, 0, 0, 0), 0, [], ())
        ]
        settled: set[LinkSet] = set()
        while True:
            cost, _, layers, conflicts = heapq.heappop(queue)
            behind = frozenset[str]().union(*layers)
            if len(behind) == len(self.names):
                return layers, conflicts
            if behind in settled:
                continue
            settled.add(behind)
            near_miss_will_do = bool(conflicts) and len(settled) > PATIENCE
            for layer in self.layers(behind):
                found = tuple(dict.fromkeys((*conflicts, *self.conflicts(behind, layer))))
                sliders, pins = len(self.linkage.guides.keys() - behind), len(self.passing_pins(behind))
                total = (len(found), cost[1] + 1, cost[2] + sliders, cost[3] + pins)
                rank = (-len(behind | layer), len(found), 0, 0) if near_miss_will_do else total
                heapq.heappush(queue, (rank, next(order), [*layers, layer], found))


def _from_both_sides(
    linkage: Linkage, members: Members, meet: Meetings, found: Layers
) -> tuple[Layers, tuple[str, ...]]:
    """Moves one shaft after another to a front plate, while that leaves fewer conflicts. The driver's goes last."""
    shafts = sorted(
        (it for it in linkage.pins if it in linkage.fixed), key=lambda it: it in linkage.driver.joints
    )
    best: tuple[Layers, tuple[str, ...]] = found, ()
    while best[0][1]:
        before = best
        for joint in (it for it in shafts if it not in before[1]):
            trial = _StackSearch(linkage, members, meet, (*before[1], joint)).best()
            if len(trial[1]) < len(best[0][1]):
                best = trial, (*before[1], joint)
            if not trial[1]:
                break
        if best is before:
            return found, ()
    return best


def find_stack(linkage: Linkage, members: Members, tolerance: float) -> Stack:
    """The fewest planes; among those, the sliders nearest the base plate, and then the shortest pins."""
    meet = Meetings(linkage, tolerance)
    layers, conflicts = found = _StackSearch(linkage, members, meet).best()
    if members.hardware:
        (layers, conflicts), front = _from_both_sides(linkage, members, meet, found)
    planes = {
        name: plane for name in linkage.bodies for plane, layer in enumerate(layers, 1) if name in layer
    }
    if members.hardware:
        spacing = Spacing(linkage, members, meet, front)
        spacing.place(layers)
        conflicts = conflicts or tuple(
            Conflict(*it, end=True) for it in itertools.islice(spacing.clashes(), 1)
        )
        ends = {joint: spacing.ends(spacing.columns[joint]) for joint in linkage.pins}
        pins = {joint: (behind[0], ahead[1]) for joint, (behind, ahead) in ends.items()}
        return Stack(planes, {name: spacing.spans[name] for name in planes}, pins, conflicts, spacing)
    thicknesses = [max(members.links[name].thickness for name in layer) + members.gap for layer in layers]
    backs = list(itertools.accumulate(thicknesses, initial=members.gap))
    spans = {
        name: (backs[plane - 1], backs[plane - 1] + members.links[name].thickness)
        for name, plane in planes.items()
    }
    pins = {}
    for joint in linkage.pins:
        held = [spans[name] for name in linkage.bodies_on(joint)]
        pins[joint] = (
            -members.base_thickness if joint in linkage.fixed else min(held)[0],
            max(it[1] for it in held),
        )
    return Stack(planes, spans, pins, conflicts)
