"""The depths of a machine with hardware: each plane stands as far out as the heads, nuts and rings behind it ask.

A link covers all that its axles carry, so whatever misses the link misses those too. Only where that does not hold, as
behind the base plate or with an outline of the user's, are the ends of axles checked against each other.
"""

import itertools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from cadlink.geometry.shapes import Disc, Drawn
from cadlink.kinematics.linkage import Linkage
from cadlink.machine.axles import Seat, Shaft
from cadlink.machine.joints import frame_screw
from cadlink.machine.links import MADE_KINDS, Column, Members
from cadlink.machine.meetings import Item, Meetings
from cadlink.machine.part import BASE_PLATE, FRONT_PLATE

Span = tuple[float, float]
# Over a hole's diameter.
HEAD_WITH_WASHER = 1.2
# In steps: standoffs come in multiples of this.
STANDOFF_STEPS = {False: 5, True: 4}


@dataclass(frozen=True)
class _Placed:
    item: Item
    back: float
    front: float
    column: str = ""


@dataclass
class Spacing:
    """`spans` holds the back and front of each flat part so far. `front` are the joints of the front plate."""

    linkage: Linkage
    members: Members
    meet: Meetings
    front: Collection[str]
    spans: dict[str, Span] = field(default_factory=dict)
    columns: dict[str, Column] = field(default_factory=dict)

    def __post_init__(self) -> None:
        screw, hardware = frame_screw(self.members.axles), self.members.hardware
        self.catalogue, motor = screw.catalogue, hardware and hardware.motor_pattern(screw.catalogue.units)
        # The screws that hold the plate and the motor are the user's, and their heads pass behind all that moves.
        self.fixed_heads = max(screw.behind, HEAD_WITH_WASHER * motor[2] if motor else 0.0)
        for name, column in self.members.columns.items():
            axle, plate = column.axle, FRONT_PLATE if name in self.front else BASE_PLATE
            plates = [plate] if name in self.linkage.fixed else []
            if isinstance(axle, Shaft) and name in self.front:
                axle = replace(axle, stub_ahead=True)
            self.columns[name] = replace(column, axle=axle, members=(*column.members, *plates))

    def _link(self, name: str) -> Item:
        return name, name, self.members.links[name]

    def _attachment(self, name: str) -> Item:
        return name, self.members.attachments[name].body, Drawn((self.members.attachments[name].outline,))

    def _end(self, column: Column) -> Item:
        return f"end {column.name}", column.body, Disc(column.at, column.axle.outer / 2)

    def seats(self, column: Column) -> list[Seat]:
        """From back to front."""
        found, axle = [], column.axle
        for name in column.members:
            link = self.members.links.get(name)
            if name in (BASE_PLATE, FRONT_PLATE):
                bore = axle.bearing_hole.diameter
            elif link and link.body.kind in MADE_KINDS and column.name in link.bores:
                bore = link.bores[column.name].diameter
            else:
                bore = 0.0
            found.append(
                Seat(name, *self.spans[name], bore if bore > axle.plain_hole.diameter * (1 + 1e-6) else 0.0)
            )
        return sorted(found, key=lambda seat: seat.back)

    def ends(self, column: Column) -> tuple[Span, Span]:
        """What stands out behind its first seat, and before its last."""
        back, front = (
            min(self.spans[it][0] for it in column.members),
            max(self.spans[it][1] for it in column.members),
        )
        return (back - column.axle.behind, back), (front, front + column.axle.ahead(front - back))

    def _placed(self) -> list[_Placed]:
        """The links, and the front ends of the columns that are complete."""
        links = [
            _Placed(self._link(name), *self.spans[name]) for name in self.members.links if name in self.spans
        ]
        complete = [it for it in self.columns.values() if self.spans.keys() >= set(it.members)]
        covers = [
            name for name, it in self.members.attachments.items() if it.kind == "cover" and name in self.spans
        ]
        links += [_Placed(self._attachment(name), *self.spans[name], name) for name in covers]
        return links + [_Placed(self._end(it), *self.ends(it)[1], it.name) for it in complete]

    def place(self, layers: Sequence[Collection[str]]) -> None:
        members, step, plate = self.members, self.catalogue.step, self.members.base_thickness
        self.spans = {BASE_PLATE: (-plate, 0.0)}
        for name in self.linkage.guides:
            thickness = members.links[name].thickness
            self.spans |= {
                name: (0.0, thickness),
                f"{name} shoe": (-plate, 0.0),
                f"{name} keeper": (-plate - thickness, -plate),
            }
        face, least = 0.0, self.fixed_heads + step
        for layer in layers:
            names = [name for name in members.links if name in layer and name not in self.spans]
            back = face + self.catalogue.rounded_up(
                max(least, face + members.gap, *self._needs(names)) - face
            )
            self.spans |= {name: (back, back + members.links[name].thickness) for name in names}
            for name, it in members.attachments.items():
                if it.level in names:
                    (near, far), thickness = self.spans[it.level], members.links[it.body].thickness
                    self.spans[name] = {
                        "back cover": (near - thickness, near),
                        "cover": (far, far + thickness),
                    }.get(it.kind, (near, far))
            face = max(self.spans[name][1] for name in layer)
        if self.front:
            back = max(face + members.gap, *(it.front + step for it in self._placed()))
            back = self.catalogue.rounded_up(back, STANDOFF_STEPS[self.catalogue.inch])
            self.spans[FRONT_PLATE] = back, back + plate

    def _needs(self, names: list[str]) -> Iterator[float]:
        """Each least depth for the back of these links."""
        placed, step = self._placed(), self.catalogue.step
        for name, it in itertools.product(names, placed):
            if it.column and self.meet(self._link(name), it.item):
                yield it.front + step
        for cover in self.members.attachments.values():
            if cover.kind == "back cover" and cover.level in names:
                block = self.members.links[cover.body]
                yield self.ends(self.columns[next(iter(block.body.joints))])[1][1] + step + block.thickness
        for column in self.columns.values():
            if set(column.members) & set(names) and not set(column.members) & self.spans.keys():
                passed = [it.front for it in placed if self.meet(it.item, self._end(column))]
                yield max([self.fixed_heads, *passed]) + step + column.axle.behind

    def clashes(self) -> Iterator[tuple[str, str]]:
        """The name of a part or a column, and of a column whose end it meets."""
        links, ends, uncovered, covers = self.members.links, [], [], []
        for column in self.columns.values():
            seats = self.seats(column)
            for seat, span in zip((seats[0], seats[-1]), self.ends(column), strict=True):
                ends.append(end := _Placed(self._end(column), *span, column.name))
                link = links.get(seat.name)
                bare = (
                    link and column.name in link.bores and link.wall(column.name) < 0.499 * column.axle.outer
                )
                if bare or seat.name in (BASE_PLATE, FRONT_PLATE):
                    uncovered.append(end)
        others = [*ends, *(_Placed(self._link(name), *self.spans[name]) for name in links)]
        for name, it in self.members.attachments.items():
            others.append(part := _Placed(self._attachment(name), *self.spans[name]))
            if it.kind.endswith("cover"):
                covers.append(part)
        for name, column in self.columns.items():
            seats = self.seats(column)
            spacer = f"pin {name}", column.body, Disc(column.at, column.axle.spacer / 2)
            others.append(_Placed(spacer, seats[0].front, seats[-1].back, name))
        on_other_bodies = (
            pair for pair in itertools.product(covers, others) if pair[0].item[1] != pair[1].item[1]
        )
        for one, other in (
            *itertools.product(uncovered, others),
            *((it[1], it[0]) for it in on_other_bodies if it[1].column),
        ):
            overlap = min(one.front, other.front) - max(one.back, other.back) > 1e-6 * self.catalogue.step
            if overlap and one.column != other.column and self.meet(other.item, one.item):
                yield other.column or other.item[0], one.column
