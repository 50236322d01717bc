"""What weighs on a mechanism: the masses of its links, gravity, and the load on its output. All in SI units."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from cadlink.core.errors import InputError, refuse_together
from cadlink.core.keys import FILE, Input, Measure, OneOf, Point, Ratio, Row, check_fields
from cadlink.geometry.contour import Contour, bounds_of, cross, enclosed_area, rings_of
from cadlink.kinematics.motion import move, transfer
from cadlink.machine.links import MADE_KINDS, Link
from cadlink.machine.options import Kilograms
from cadlink.mechanisms.design import Design

STEEL = 7850.0
LIGHTEST_SOLID = 25.0
STANDARD_GRAVITY = 9.80665
FORCE_UNITS, TORQUE_UNITS = {"N": 1, "kN": 1e3}, {"Nm": 1, "kNm": 1e3}

Newtons = Annotated[float, Measure("N", factors=FORCE_UNITS)]
Density = Annotated[float, Measure("kg/m³", "0", {"kgm3": 1, "gcm3": 1000})]
_Load = Annotated[float, Measure("N", factors=FORCE_UNITS | TORQUE_UNITS)]
LoadRow = Annotated[Sequence[float], Row("output, load", (Input, _Load))]


@dataclass(frozen=True, kw_only=True)
class Mass:
    """The mass of one link. What is left out comes from its outline.

    Parameters
    ----------
    mass : float, optional
        In kg. Give this or `density`.
    inertia : float, optional
        In kg·m², about the center of mass.
    center : (x, y), optional
        The center of mass in the design's units, with the link's first joint at the origin and its
        second on +x.
    density : float, optional
        In kg/m³; by default that of `Loads`.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> loads = cadlink.Loads(each={"slider": cadlink.Mass(mass=40)})
    >>> cadlink.check(cadlink.Project(design, loads=loads))["loads"]["links"]["slider"]["mass"]
    40.0
    """

    mass: Kilograms | None = None
    inertia: Annotated[float, Measure("kg·m²", "0", {"kgm2": 1})] | None = None
    center: Point | None = None
    density: Density | None = None

    def __post_init__(self) -> None:
        refuse_together("each fixes the other", mass=self.mass, density=self.density)
        check_fields(self)


@dataclass(frozen=True, kw_only=True)
class Loads:
    """What weighs on the mechanism. The load opposes the output's way from position 1 to 2.

    Parameters
    ----------
    force : float, optional
        In N, on an output that travels.
    torque : float, optional
        In N·m, on an output that turns.
    table : sequence of (output, load), optional
        The load by the output from position 1, in their place. It is linear between rows and 0 beyond.
    during : {"always", "working"}, default "always"
        With "working", the load acts only while the output moves from position 1 toward 2.
    gravity : bool or (x, y), default False
        True for -y after placement, or a vector in m/s².
    density : float, default 7850
        The links' density, in kg/m³.
    hand : str, optional
        A joint at which the mechanism is moved by hand, along that joint's path.
    each : mapping of str to Mass, optional
        Masses that override those of the outlines, by link name.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> project = cadlink.Project(design, loads=cadlink.Loads(force=1000))
    >>> round(cadlink.check(project)["loads"]["pin_forces"]["B"])
    1363
    """

    force: Newtons | None = None
    torque: Annotated[float, Measure("N·m", factors=TORQUE_UNITS)] | None = None
    table: Annotated[Sequence[LoadRow], FILE] | None = None
    during: Annotated[str, OneOf(("always", "working"))] = "always"
    gravity: bool | Annotated[Sequence[Ratio], Row("x, y")] = False
    density: Density = STEEL
    hand: str | None = None
    each: Mapping[str, Mass] = field(default_factory=dict)
    # What the reader of the table's file left out or guessed.
    _table_warnings: tuple[str, ...] = field(default=(), init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        check_fields(self)
        given = {name: getattr(self, name) for name in ("force", "torque", "table")}
        for pair in itertools.combinations(given.items(), 2):
            refuse_together("the output has one load", **dict(pair))
        if self.table is not None:
            steps = np.diff([row[0] for row in self.table])
            if not len(steps) or not ((steps > 0).all() or (steps < 0).all()):
                raise InputError(
                    "table needs two rows or more of [output, load], with the output rising or falling"
                )

    @property
    def gravity_vector(self) -> complex:
        if isinstance(self.gravity, bool):
            return -1j * STANDARD_GRAVITY if self.gravity else 0j
        return complex(*self.gravity)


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

    def carrying(self, contours: Sequence[Contour], mass: float, metres: float) -> "Inertia":
        """With a mass that is spread evenly over an area."""
        if not mass:
            return self
        (_, at, gyration), whole = _area_moments(contours), self.mass + mass
        apart = self.mass * mass / whole * abs(at - self.center) ** 2
        center = (self.mass * self.center + mass * at) / whole
        return Inertia(whole, center, self.moment + (mass * gyration + apart) * metres**2)


def _area_moments(contours: Sequence[Contour]) -> tuple[float, complex, float]:
    """The area, its center, and its squared radius of gyration about that."""
    low, high = bounds_of(contours)
    rings = rings_of(enclosed_area(contours, abs(high - low) * 1e-8))
    starts, ends = np.concatenate(rings), np.concatenate([np.roll(ring, -1) for ring in rings])
    triangles = cross(starts, ends) / 2
    area = float(triangles.sum())
    center = complex((triangles * (starts + ends)).sum() / (3 * area))
    polar = float(
        (triangles * (abs(starts) ** 2 + abs(ends) ** 2 + (starts * ends.conjugate()).real)).sum() / 6
    )
    return area, center, polar / area - abs(center) ** 2


def inertia_of(link: Link, loads: Loads, metres: float) -> Inertia:
    """Of the outline less its holes. `metres` is the length of the design's unit."""
    given = loads.each.get(link.name, Mass())
    area, center, gyration = _area_moments(link.cut_contours)
    # A cylinder is bought, so its outline does not tell its mass.
    usual = loads.density if link.body.kind in MADE_KINDS else 0.0
    density = usual if given.density is None else given.density
    mass = density * area * link.thickness * metres**3 if given.mass is None else given.mass
    moment = mass * gyration * metres**2 if given.inertia is None else given.inertia
    return Inertia(mass, center if given.center is None else complex(*given.center), moment)
