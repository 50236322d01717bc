"""The fewest parallel planes in which the links miss each other and each other's pins.

The base plate is plane 0, and the planes count from it toward the viewer. A fixed shaft stands in the
base plate. A slider runs in a slot in it. A rod runs in a channel on the front of its swivel block, so
the block's cheeks stand in the rod's plane.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from cadlink.geometry.approach import Approach
from cadlink.geometry.links import Hardware
from cadlink.geometry.shapes import Shape
from cadlink.geometry.sweep import Sweep
from cadlink.solver.linkage import Linkage, SwivelPair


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


@dataclass
class _Search:
    linkage: Linkage
    hardware: Hardware
    tolerance: float
    _meetings: dict[Conflict, bool] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.rods = {group.block: group.rod for group in self.linkage.groups if isinstance(group, SwivelPair)}
        self.shapes = {name: link.shape(self.tolerance) for name, link in self.hardware.links.items()}

    def happens(self, conflict: Conflict) -> bool:
        """Two parts meet unless they are proved to stay apart over the whole motion."""
        if conflict not in self._meetings:
            if conflict.pin is None:
                body, shape = conflict.other, self.shapes[conflict.other]
            else:
                body = self.linkage.bodies_on(conflict.pin)[0]
                center = self.linkage.bodies[body].joints[conflict.pin]
                shape = Shape((np.array([center]),), self.hardware.spacers[conflict.pin] / 2)
            target = self.shapes[conflict.link]
            margin = shape.error + target.error + self.linkage.size * 1e-12
            approach = Approach(Sweep(self.linkage, shape, body, conflict.link), target)
            self._meetings[conflict] = approach.nearest(self.tolerance, 2 * margin, margin).lower <= margin
        return self._meetings[conflict]

    def occupied(self, link: str, plane: int) -> range:
        if link in self.linkage.guides:
            return range(plane + 1)
        return range(plane, plane + 1 + (link in self.rods))

    def pin_planes(self, joint: str, planes: Mapping[str, int]) -> range:
        held = [planes[link] for link in self.linkage.bodies_on(joint) if link in planes]
        return range(0 if joint in self.linkage.fixed else min(held), max(held) + 1) if held else range(0)

    def risks(self, planes: Mapping[str, int]) -> Iterator[Conflict]:
        """What shares a plane, among the links placed so far."""
        placed = list(planes)
        for index, link in enumerate(placed):
            own = set(self.occupied(link, planes[link]))
            for other in placed[:index]:
                sliding = other == self.rods.get(link) or link == self.rods.get(other)
                if not sliding and own.intersection(self.occupied(other, planes[other])):
                    yield Conflict(other, other=link)
            for joint in self.linkage.joints:
                holders = self.linkage.bodies_on(joint)
                if link not in holders and own.intersection(self.pin_planes(joint, planes)):
                    yield Conflict(link, pin=joint)

    def arrangements(self, count: int, allowed: int, planes: dict[str, int]) -> Iterator[dict[str, int]]:
        """Every way to put the other links in `count` planes with at most `allowed` pins in the way."""
        if any(
            planes.get(rod, planes[block] + 1) != planes[block] + 1
            for block, rod in self.rods.items()
            if block in planes
        ):
            return
        conflicts = list(filter(self.happens, self.risks(planes)))
        if len(conflicts) > allowed or any(conflict.pin is None for conflict in conflicts):
            return
        link = next((name for name in self.linkage.bodies if name not in planes), None)
        if link is None:
            yield planes
            return
        for plane in range(1, count + 1):
            yield from self.arrangements(count, allowed, {**planes, link: plane})

    def stack(self, planes: dict[str, int]) -> Stack:
        links, gap = self.hardware.links, self.hardware.gap
        backs = [0.0, gap]
        for plane in range(1, max(planes.values()) + 1):
            thickness = max((links[name].thickness for name in planes if planes[name] == plane), default=0.0)
            backs.append(backs[-1] + thickness + gap)
        spans = {name: (backs[plane], backs[plane] + links[name].thickness) for name, plane in planes.items()}
        pins = {}
        for joint in self.linkage.joints:
            held = [spans[name] for name in self.linkage.bodies_on(joint)]
            fixed = joint in self.linkage.fixed
            if fixed or len(held) > 1:
                back = -self.hardware.base_thickness if fixed else min(back for back, _ in held)
                pins[joint] = (back, max(front for _, front in held))
        return Stack(planes, spans, pins, tuple(filter(self.happens, self.risks(planes))))


def find_stack(linkage: Linkage, hardware: Hardware, tolerance: float) -> Stack:
    """The fewest planes; among those, the sliders nearest the base plate, and then the shortest pins."""
    search = _Search(linkage, hardware, tolerance)

    def cost(stack: Stack) -> tuple[int, float]:
        sliders = sum(stack.planes[name] for name in linkage.guides)
        return sliders, math.fsum(front - back for back, front in stack.pins.values())

    for allowed in range(len(linkage.bodies) * len(linkage.joints) + 1):
        for count in range(1, len(linkage.bodies) + 1):
            if stacks := [search.stack(planes) for planes in search.arrangements(count, allowed, {})]:
                return min(stacks, key=cost)
    raise AssertionError("with a plane for each link, only pins can be in the way")
