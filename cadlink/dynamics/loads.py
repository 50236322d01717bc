"""What weighs on a mechanism: the masses of its links, gravity, and the load on its output. All in SI units."""

import itertools
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, field

import numpy as np

from cadlink.errors import InputError, suggestion
from cadlink.geometry.contour import cross, enclosed_area, rings_of
from cadlink.geometry.links import Link
from cadlink.solver.design import Design
from cadlink.solver.kinematics import move, transfer
from cadlink.solver.requirements import checked_numbers, refuse_together
from cadlink.units import checked_length, checked_number

STEEL = 7850.0
LIGHTEST_SOLID = 25.0
STANDARD_GRAVITY = 9.80665
DURING = ("always", "working")


@dataclass(frozen=True, kw_only=True)
class Mass:
    """One link's `mass` in kg, its `inertia` in kg·m² about its `center`, or its `density` in kg/m³.

    `center` is in the link's own frame and the design's units. What is None comes from the outline.
    """

    mass: float | None = None
    inertia: float | None = None
    center: Sequence[float] | None = None
    density: float | None = None

    def __post_init__(self) -> None:
        refuse_together("each fixes the other", mass=self.mass, density=self.density)
        for name in ("mass", "inertia", "density"):
            if getattr(self, name) is not None:
                checked_length(name, getattr(self, name), zero=True)
        if self.center is not None:
            checked_numbers("center", self.center, 2)


@dataclass(frozen=True, kw_only=True)
class Loads:
    """A `force` in N or a `torque` in N·m that opposes the output's way from position 1 to 2.

    `table` gives it instead by rows of [output, load], and is 0 beyond them. With `during="working"` it acts
    only while the output moves that way. `gravity` is True for −y after placement, or [x, y] in m/s².
    """

    force: float | None = None
    torque: float | None = None
    table: Sequence[Sequence[float]] | None = None
    during: str = "always"
    gravity: bool | Sequence[float] = False
    density: float = STEEL
    each: Mapping[str, Mass] = field(default_factory=dict)
    # What the reader of the table's file left out or guessed.
    _table_warnings: tuple[str, ...] = field(default=(), init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        given = {name: getattr(self, name) for name in ("force", "torque", "table")}
        for pair in itertools.combinations(given.items(), 2):
            refuse_together("the output has one load", **dict(pair))
        for name in ("force", "torque"):
            if given[name] is not None:
                checked_number(name, given[name])
        checked_length("density", self.density, zero=True)
        if self.during not in DURING:
            raise InputError(f"unknown during '{self.during}'; {suggestion(str(self.during), DURING)}")
        if not all(isinstance(mass, Mass) for mass in self.each.values()):
            raise InputError("each takes a Mass for each link's name")
        if not isinstance(self.gravity, bool | Sized) or isinstance(self.gravity, str):
            raise InputError(f"gravity is true, false, or [x, y] in m/s², not {self.gravity!r}")
        if not isinstance(self.gravity, bool):
            checked_numbers("gravity", self.gravity, 2)
        if self.table is not None:
            steps = np.diff([checked_numbers("each row of table", row, 2)[0] for row in self.table])
            if not len(steps) or not ((steps > 0).all() or (steps < 0).all()):
                raise InputError(
                    "table needs two rows or more of [output, load], with the output rising or falling"
                )

    @property
    def gravity_vector(self) -> complex:
        return (
            -1j * STANDARD_GRAVITY * self.gravity
            if isinstance(self.gravity, bool)
            else complex(*self.gravity)
        )


def likely_slips(loads: Loads, design: Design) -> list[str]:
    """Warnings about values that are allowed, and seldom meant."""
    densities = [loads.density, *(mass.density for mass in loads.each.values())]
    found = [
        f'a density of {it:g} kg/m³ is that of a gas or a foam; if g/cm³ is meant, write "{it:g} g/cm3"'
        for it in densities
        if it and it < LIGHTEST_SOLID
    ]
    found += loads._table_warnings
    if loads.table is not None:
        linkage, (rows, _) = design.linkage, np.transpose(loads.table)
        outputs = transfer(move(linkage, linkage.inputs(360)), design.stations[0][1])[0]
        if rows.min() >= outputs.max() or rows.max() <= outputs.min():
            found.append(
                f"the table of loads never acts: it covers {rows.min():g} to {rows.max():g}, and the output, which "
                f"counts from position 1, goes from {outputs.min():z.2f} to {outputs.max():z.2f}"
            )
    return found


@dataclass(frozen=True)
class Inertia:
    """`center` is in the link's frame and units; `moment` is about it."""

    mass: float
    center: complex
    moment: float


def inertia_of(link: Link, loads: Loads, metres: float) -> Inertia:
    """Of the outline less its holes. `metres` is the length of the design's unit."""
    given = loads.each.get(link.name, Mass())
    rings = rings_of(enclosed_area(link.cut_contours, min(link.holes.values()) * 1e-7))
    starts, ends = np.concatenate(rings), np.concatenate([np.roll(ring, -1) for ring in rings])
    triangles = cross(starts, ends) / 2
    area = float(triangles.sum())
    center = complex((triangles * (starts + ends)).sum() / (3 * area))
    polar = float(
        (triangles * (abs(starts) ** 2 + abs(ends) ** 2 + (starts * ends.conjugate()).real)).sum() / 6
    )
    density = loads.density if given.density is None else given.density
    mass = density * area * link.thickness * metres**3 if given.mass is None else given.mass
    moment = mass * (polar / area - abs(center) ** 2) * metres**2 if given.inertia is None else given.inertia
    return Inertia(mass, center if given.center is None else complex(*given.center), moment)
