"""From a linkage as drawn to its bodies, and the order in which groups solve them."""

import itertools
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from cadlink.core.errors import InputError, listed
from cadlink.kinematics.groups.cylinder import SHORTEST
from cadlink.kinematics.groups.drivers import Driver, TurningDriver
from cadlink.kinematics.groups.tracked import SOLVED_KINDS
from cadlink.kinematics.linkage import Body, Channel, Cylinder, Gear, Guide
from cadlink.kinematics.tracking.constraints import ONE, AngleEquation, Equation

# The search for a stack doubles with each.
MOST_BODIES = 24
MOST_JOINTS = 60
# Over the linkage's size: two joints this near are one point, and a joint this near to a line lies on it.
SAME_POINT, ON_LINE = 1e-9, 1e-13
LEAST_GEAR_RATIO = 0.01
# Two sliders are abreast if one leads by less than this share of their distance.
ABREAST = 0.05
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
    cylinders: dict[str, Cylinder] = field(default_factory=dict)
    gears: dict[str, Gear] = field(default_factory=dict)
    driver: Driver = field(init=False)
    drawn_input: float = 0.0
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

    def add_block(self, name: str, joint: str, rod: str, direction: complex | None) -> None:
        """Without a direction, as drawn, it slides along the rod's first two joints."""
        if joint in self.bodies[rod].joints:
            raise InputError(f"the {rod} cannot slide through a block at its own joint {joint}")
        origin, own = self.joints[next(iter(self.bodies[rod].joints))], self.directions[rod]
        along = 1 + 0j if direction is None else direction / own
        if abs(along.imag) < SAME_POINT:
            along = 1 + 0j
        offset = ((self.joints[joint] - origin) / (own * along)).imag
        self.channels[name] = Channel(rod, self._off_line(offset), along)
        self._add(name, Body({joint: 0j}, "block"), own * along)

    def add_cylinder(self, name: str, foot: str, head: str) -> None:
        if abs(axis := self.joints[head] - self.joints[foot]) <= 2 * SHORTEST * self.size:
            raise InputError(f"the pins of the cylinder '{name}' are at the same point")
        if name in self.bodies or name in self.joints:
            raise InputError(f"the name '{name}' is used twice")
        self.cylinders[name] = cylinder = Cylinder(f"{name}_barrel", f"{name}_rod", (foot, head))
        self._add(cylinder.barrel, Body({foot: 0j}, "barrel"), axis / abs(axis))
        self._add(cylinder.rod, Body({head: 0j}, "piston rod"), axis / abs(axis))

    def add_gear(self, body: str, gear: Gear) -> None:
        for name in (body, gear.mate):
            if not self.bodies[name].joints.keys() & self.fixed.keys():
                raise InputError(f"gears join bodies on fixed joints, and the {name} is on none")
        if not LEAST_GEAR_RATIO <= abs(gear.ratio) <= 1 / LEAST_GEAR_RATIO:
            raise InputError(
                f"the ratio of the {body} must be from 0.01 to 100, or its negative, not {gear.ratio:g}"
            )
        mate: str | None = gear.mate
        while mate and mate != body:
            mate = self.gears[mate].mate if mate in self.gears else None
        if mate:
            raise InputError(f"the {body} is geared to itself; give each pair of gears once")
        self.gears[body] = gear

    def _add(self, name: str, body: Body, direction: complex) -> None:
        if name in self.bodies or name in self.joints:
            raise InputError(
                f"the name '{name}' is used twice; a slider, a block and the parts of a cylinder are named by cadlink"
            )
        self.bodies[name], self.directions[name] = body, direction

    def check_names(self) -> None:
        if len(self.bodies) > MOST_BODIES or len(self.joints) > MOST_JOINTS:
            raise InputError(f"a linkage has at most {MOST_BODIES} links and {MOST_JOINTS} joints")
        for name in (
            *self.joints,
            *self.cylinders,
            *(it for it in self.bodies if self.bodies[it].kind == "bar"),
        ):
            if not _NAME.fullmatch(name):
                raise InputError(
                    f"'{name}' cannot be a name: use up to 32 letters, digits, spaces and _ . ' -"
                )
        if unused := [joint for joint in self.joints if not self.holders(joint) and joint not in self.fixed]:
            raise InputError(f"no moving body holds the joint {listed(unused)}")

    def holders(self, joint: str) -> list[str]:
        return [name for name, body in self.bodies.items() if joint in body.joints]

    @property
    def waiting(self) -> list[str]:
        return [name for name in self.bodies if name not in self.placed]

    @property
    def open_joints(self) -> list[str]:
        return [joint for joint in self.joints if joint not in self.known]

    @property
    def anchors(self) -> dict[str, str]:
        """The known joint of each body that has one, and is not placed yet."""
        waiting = (name for name in self.waiting if self.bodies[name].kind in SOLVED_KINDS)
        return {name: joint for name in waiting for joint in self.bodies[name].joints if joint in self.known}

    def anchored_at(self, joint: str) -> list[str]:
        anchors = self.anchors
        return [name for name in self.holders(joint) if name in anchors]

    def guided_at(self, joint: str) -> list[str]:
        return [name for name in self.holders(joint) if self.on_known_line(name)]

    def on_known_line(self, name: str) -> bool:
        return name in self.guides or (name in self.channels and self.channels[name].rod in self.placed)

    @property
    def geared_to_input(self) -> dict[str, float]:
        """A driving crank and the bodies geared to it, with how far each turns for a turn of the input."""
        ratios = {self.driver.body: 1.0} if isinstance(self.driver, TurningDriver) else {}
        for _, (body, gear) in itertools.product(self.gears, self.gears.items()):
            if gear.mate in ratios:
                ratios.setdefault(body, ratios[gear.mate] * gear.ratio)
            elif body in ratios:
                ratios[gear.mate] = ratios[body] / gear.ratio
        return ratios

    def equations(self, bodies: Collection[str]) -> Iterator[Equation | AngleEquation]:
        """Those of these bodies, and all of the gears and the driver."""
        ties = [
            self.driver.equation(self),
            *(AngleEquation({it: 1, to.mate: -to.ratio}) for it, to in self.gears.items()),
        ]
        twisted = {name for it in ties if isinstance(it, AngleEquation) for name in it.factors}
        twisted |= {channel.rod for channel in self.channels.values()}
        for name in bodies:
            joint, *_ = joints = self.bodies[name].joints
            if self.bodies[name].kind == "bar":
                pins = [it for it in joints if it in self.fixed or len(self.holders(it)) > 1]
                carries = (
                    "axial"
                    if len(pins) == 2 and name not in twisted and not self._parallel_sliders(name)
                    else ""
                )
                yield Equation({name: 0.5**0.5}, {name: 0.5**0.5}, carries=carries)
                if name in self.welds:
                    yield Equation({name: -1j}, {ONE: self.directions[name]})
            elif guide := self.guides.get(name):
                carries = "" if any(map(self._parallel_sliders, self.holders(joint))) else "side"
                yield Equation({joint: -1j}, {ONE: guide.direction}, carries=carries)
            elif channel := self.channels.get(name):
                origin = next(iter(self.bodies[channel.rod].joints))
                yield Equation({joint: -1j, origin: 1j}, {channel.rod: channel.direction}, carries="side")
        yield from ties

    def _parallel_sliders(self, name: str) -> list[tuple[str, str]]:
        """A body that runs on two parallel guides is one slider with them: a carriage."""
        own = [it for it in self.guides if self.bodies[it].joints.keys() < self.bodies[name].joints.keys()]
        pairs = itertools.combinations(own, 2)
        return [
            (a, b)
            for a, b in pairs
            if abs((self.guides[a].direction / self.guides[b].direction).imag) < SAME_POINT
        ]

    @property
    def welds(self) -> dict[str, str]:
        """By carriage, a slider that is fixed to it: on pins alone, two sliders abreast would not stop it tilting."""
        return {
            name: one
            for name in self.bodies
            for one, other in self._parallel_sliders(name)
            if abs(
                (
                    span := (self.guides[other].point - self.guides[one].point) / self.guides[one].direction
                ).real
            )
            < ABREAST * abs(span)
        }
