"""The fewest parallel planes in which the links miss each other and each other's pins.

The base plate is plane 0, and the planes count from it toward the viewer. A fixed shaft stands in the
base plate. A slider runs in a slot in it. A rod runs in a channel on the front of its swivel block, so
the block's cheeks stand in the rod's plane.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from cadlink.geometry.approach import Approach
from cadlink.geometry.shapes import Shape
from cadlink.geometry.sweep import Sweep
from cadlink.kinematics.linkage import Linkage
from cadlink.machine.links import Hardware

# Sets of links that are tried for the nearest miss, where there is no stack.
PATIENCE = 2000


@dataclass(frozen=True)
class Conflict:
    """A link that sweeps over the pin at a joint, or else meets another link."""

    link: str
    pin: str | None = None
    other: str = ""

    def text(self, linkage: Linkage) -> str:
        if self.pin is None:
            return f"the {self.link} meets the {self.other}"
        return (
            f"the {self.link} sweeps over the {'shaft' if self.pin in linkage.fixed else 'pin'} at {self.pin}"
        )


@dataclass(frozen=True)
class Stack:
    """Depths count from the base plate's front face. With `conflicts`, this is only the nearest miss."""

    planes: Mapping[str, int]
    # Back and front of each link and of each pin.
    links: Mapping[str, tuple[float, float]]
    pins: Mapping[str, tuple[float, float]]
    conflicts: tuple[Conflict, ...]

    @property
    def order(self) -> list[str]:
        """The links from back to front."""
        return sorted(self.planes, key=self.planes.__getitem__)

    @property
    def depth(self) -> float:
        return max(front for _, front in self.links.values())


LinkSet = frozenset[str]


class _StackSearch:
    """Fills the planes from the back. What may go in the next depends only on which links lie behind it."""

    def __init__(self, linkage: Linkage, hardware: Hardware, tolerance: float) -> None:
        self.linkage, self.hardware, self.tolerance = linkage, hardware, tolerance
        self.shapes = {name: link.shape(tolerance) for name, link in hardware.links.items()}
        self.names = list(linkage.bodies)
        self.holders = {joint: frozenset(linkage.bodies_on(joint)) for joint in linkage.pins}
        self.sliding = {frozenset((block, channel.rod)) for block, channel in linkage.channels.items()}
        self.cylinders = {frozenset((it.barrel, it.rod)): it.joints for it in linkage.cylinders.values()}
        self.sliding |= self.cylinders.keys()
        self.collide = cache(self._collide)

    def _collide(self, link: str, pin: str | None, other: str) -> bool:
        """Two parts meet unless they are proved to stay apart over the whole motion."""
        if pin is not None:
            other = self.linkage.bodies_on(pin)[0]
            shape = Shape(
                (np.array([self.linkage.bodies[other].joints[pin]]),), self.hardware.spacers[pin] / 2
            )
        elif any({link, other} <= holders for holders in self.holders.values()):
            return True
        else:
            shape = self.shapes[other]
        margin = shape.error + self.shapes[link].error + self.linkage.size * 1e-12
        approach = Approach(Sweep(self.linkage, shape, other, link), self.shapes[link])
        return bool(approach.nearest(self.tolerance, 2 * margin, margin).lower <= margin)

    def layers(self, behind: LinkSet) -> list[LinkSet]:
        """Each set of links that can share the next plane. A rod follows its blocks, and a cylinder stays whole."""
        channels = self.linkage.channels
        waiting = {channel.rod for block, channel in channels.items() if block not in behind}
        due = {channel.rod for block, channel in channels.items() if block in behind} - behind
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
        first, second = sorted((one, other), key=self.names.index)
        return frozenset((one, other)) not in self.sliding and self.collide(first, None, second)

    def passing_pins(self, behind: LinkSet) -> list[str]:
        """The pins that come from behind and go on."""
        fixed = self.linkage.fixed
        return [
            joint for joint, it in self.holders.items() if it - behind and (it & behind or joint in fixed)
        ]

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
                if not own and link not in self.holders[joint] and self.collide(link, joint, ""):
                    yield Conflict(link, pin=joint)

    def best(self) -> tuple[list[LinkSet], tuple[Conflict, ...]]:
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


def find_stack(linkage: Linkage, hardware: Hardware, tolerance: float) -> Stack:
    """The fewest planes; among those, the sliders nearest the base plate, and then the shortest pins."""
    search = _StackSearch(linkage, hardware, tolerance)
    layers, conflicts = search.best()
    planes = {
        name: plane for name in linkage.bodies for plane, layer in enumerate(layers, 1) if name in layer
    }
    thicknesses = [max(hardware.links[name].thickness for name in layer) + hardware.gap for layer in layers]
    backs = list(itertools.accumulate(thicknesses, initial=hardware.gap))
    spans = {
        name: (backs[plane - 1], backs[plane - 1] + hardware.links[name].thickness)
        for name, plane in planes.items()
    }
    pins = {}
    for joint, holders in search.holders.items():
        back = -hardware.base_thickness if joint in linkage.fixed else min(spans[name][0] for name in holders)
        pins[joint] = (back, max(spans[name][1] for name in holders))
    return Stack(planes, spans, pins, conflicts)
