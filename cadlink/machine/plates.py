"""The frame that hardware stands in: a base plate that keeps to the room there is, and a front plate on standoffs."""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.errors import InputError
from cadlink.geometry.arcs import fit_ring
from cadlink.geometry.contour import Contour, as_points, bounds_of, enclosed_area, rings_of, xy
from cadlink.kinematics.groups.drivers import TurningDriver
from cadlink.machine.axles import piece, screw_piece, tube, washer_piece
from cadlink.machine.frame import slots
from cadlink.machine.joints import frame_screw
from cadlink.machine.links import Members
from cadlink.machine.part import BASE_PLATE, FRONT_PLATE, Hole, Part
from cadlink.machine.spacing import Span
from cadlink.mechanisms.design import Design

# Over its size: how far a plate may go out of its way, round an obstacle.
DETOURS = (0, 0.25, 0.6)
# The corners of a box, from its middle.
CORNERS = (-1 - 1j, 1 + 1j, 1 - 1j, -1 + 1j)

# For a span of depths: what a part of the frame must keep out of there, before placement.
Blocked = Callable[[Span], BaseGeometry]


@dataclass
class Cuts:
    """What is cut into a plate. `needed` is each cut with its wall, and `swept` what sliders pass over."""

    holes: list[Hole] = field(default_factory=list)
    slots: list[Contour] = field(default_factory=list)
    needed: list[BaseGeometry] = field(default_factory=list)
    swept: list[BaseGeometry] = field(default_factory=list)

    def add(self, hole: Hole, boss: float) -> None:
        self.holes.append(hole)
        self.needed.append(shapely.Point(xy(hole.center)).buffer(boss / 2, quad_segs=16))


@dataclass(frozen=True)
class Frame:
    """Without a base plate, `own_cuts` are what the user's own frame needs."""

    parts: list[Part]
    warnings: list[str]
    own_cuts: Cuts | None = None


def cuts_of(design: Design, members: Members, joints: Sequence[str], with_slots: bool) -> Cuts:
    """For these fixed joints, and for the motor if its shaft is among them."""
    linkage, cuts, screw = design.linkage, Cuts(), frame_screw(members.axles)
    for joint in joints:
        axle = members.axles[joint]
        hole = axle.bearing_hole if joint in linkage.pins else replace(axle.plain_hole, note="for the spring")
        cuts.add(hole.placed(linkage.fixed[joint]), axle.boss(hole))
    for name, slot in slots(design, members).items() if with_slots else ():
        (low, high), play = bounds_of([members.attachments[f"{name} shoe"].outline]), 0.5j * members.play
        cuts.slots.append(
            slot.box(complex(slot.low.real, low.imag) - play, complex(slot.high.real, high.imag) + play)
        )
        cuts.swept.append(shapely.Polygon(xy(slot.box(slot.low, slot.high).points)))
        rim = slot.high.imag - high.imag
        cuts.needed.append(shapely.Polygon(xy(slot.box(slot.low - rim, slot.high + rim).points)))
    motor = motor_holes(design, members)
    for hole in motor if set(linkage.driver.joints) & set(joints) else ():
        head = shapely.Point(xy(hole.center)).buffer(hole.diameter)
        if any(head.intersects(it) for it in cuts.swept) or any(
            abs(hole.center - it.center) < (hole.diameter + it.diameter) / 2 + screw.catalogue.step
            for it in cuts.holes
        ):
            raise InputError(
                "the holes for the motor run into a joint, a slot or each other; choose another motor or bolt_circle"
            )
        cuts.add(hole, 2 * hole.diameter)
    return cuts


def motor_holes(design: Design, members: Members) -> list[Hole]:
    driver, pattern = design.linkage.driver, members.hardware and members.hardware.motor_pattern(design.units)
    if not pattern:
        return []
    circle, count, hole, note = pattern
    if not isinstance(driver, TurningDriver):
        raise InputError(
            f"the holes of a motor go round the shaft of a crank, and the driver is the {driver.body}"
        )
    turns = (cmath.exp(1j * math.pi * (2 * number + 1) / count) for number in range(count))
    return [
        Hole.round(design.linkage.fixed[driver.joint] + circle / 2 * turn, hole, note=note) for turn in turns
    ]


@dataclass
class FrameMaker:
    """`swept` is all that moves, before placement."""

    design: Design
    members: Members
    blocked: Blocked
    swept: Callable[[], BaseGeometry]
    tolerance: float

    def __post_init__(self) -> None:
        self.screw = frame_screw(self.members.axles)
        self.catalogue, self.warnings = self.screw.catalogue, list[str]()
        self.mounting_holes = self.members.hardware.mounting_holes if self.members.hardware else None
        self.origin = next(iter(self.design.linkage.fixed.values()), 0j)

    def frame(self, spans: dict[str, Span], front_joints: Sequence[str], base_plate: bool) -> Frame:
        fixed, parts = self.design.linkage.fixed, list[Part]()
        cuts = {
            BASE_PLATE: cuts_of(
                self.design, self.members, [it for it in fixed if it not in front_joints], True
            )
        }
        for x, y in self.mounting_holes or ():
            hole = self._mounting_hole(self.design.placement.unplaced(complex(x, y)))
            if shapely.union_all(cuts[BASE_PLATE].needed).dwithin(
                shapely.Point(xy(hole.center)), self.screw.outer / 2
            ):
                raise InputError(
                    f"the mounting hole at ({x:g}, {y:g}) runs into a joint, a slider or another hole"
                )
            cuts[BASE_PLATE].add(hole, self.screw.widest_boss)
        if front_joints:
            cuts[FRONT_PLATE] = cuts_of(self.design, self.members, front_joints, False)
            for number, place in enumerate(self._standoff_places(spans, [*cuts.values()]), 1):
                parts += [replace(it, axis=f"standoff {number}") for it in self._standoff(place, spans)]
                for it in cuts.values():
                    it.add(
                        replace(self.screw.plain_hole, note="for a standoff").placed(place),
                        self.screw.widest_boss,
                    )
        own = None if base_plate else cuts.pop(BASE_PLATE)
        plates = [self._plate(name, it, spans[name]) for name, it in cuts.items()]
        return Frame([*plates, *parts], self.warnings, own and replace(own, slots=_united(own.slots)))

    def _plate(self, name: str, cuts: Cuts, span: Span) -> Part:
        needed, boss = shapely.union_all(cuts.needed), self.screw.widest_boss
        # The rim holds the mounting holes.
        to_mount = name == BASE_PLATE and self.mounting_holes is None
        rim = boss + self.catalogue.step if to_mount else self.catalogue.step
        xmin, ymin, xmax, ymax = needed.bounds
        low, high = (
            self._on_grid(complex(xmin, ymin) - rim * (1 + 1j), -1),
            self._on_grid(complex(xmax, ymax) + rim * (1 + 1j), 1),
        )
        corner = boss / 2 * (1 + 1j)
        outline = [Contour.rounded(Contour.box(low + corner, high - corner).points, boss / 2)]
        area = enclosed_area(outline, self.tolerance / 4)
        if (trimmed := self._trimmed(area, needed, self.blocked(span))) is not None:
            area, outline = trimmed, [fit_ring(ring, self.tolerance) for ring in rings_of(trimmed)]
        holes = [*cuts.holes, *(self._mounting_holes(area, cuts) if to_mount else ())]
        hardware = self.members.hardware
        contours = (*outline, *_united(cuts.slots), *(hole.contour for hole in holes))
        return Part(
            name,
            "base" if name == BASE_PLATE else "front",
            contours,
            None,
            span[0],
            span[1] - span[0],
            holes=tuple(holes),
            material=hardware.stock if hardware else "",
        )

    def _on_grid(self, point: complex, way: int) -> complex:
        """Whole steps from the first fixed joint, rounded up or down."""
        local = way * (point - self.origin)
        return self.origin + way * complex(*map(self.catalogue.rounded_up, (local.real, local.imag)))

    def _trimmed(
        self, wish: BaseGeometry, needed: BaseGeometry, blocked: BaseGeometry
    ) -> BaseGeometry | None:
        """One piece with all that is needed, and else clear of what is blocked. None where the wish stands."""
        if not wish.intersects(blocked):
            return None
        # A neck or a spike thinner than twice this is of no use.
        radius = self.screw.diameter / 2
        for detour in DETOURS:
            room = (
                wish.buffer(detour * math.sqrt(wish.area))
                .difference(blocked)
                .buffer(-radius)
                .buffer(radius, quad_segs=32)
            )
            pieces = shapely.get_parts(room.difference(blocked).union(needed))
            if len(whole := [it for it in pieces if it.intersects(needed)]) == 1:
                return shapely.union_all(whole).simplify(self.tolerance / 10)
        return None

    def _nearest_places(self, free: BaseGeometry, bounds: Sequence[float], share: float) -> list[complex]:
        """In `free`, nearest to each corner of a box that is shrunk to this share, and clear of each other."""
        low, high = complex(*bounds[:2]), complex(*bounds[2:])
        places: list[complex] = []
        for corner in CORNERS:
            if free.is_empty:
                break
            target = (low + high) / 2 + share * complex(
                corner.real * (high - low).real, corner.imag * (high - low).imag
            ) / 2
            place = complex(as_points(shapely.shortest_line(free, shapely.Point(xy(target))))[0])
            step = self.catalogue.step
            grid = [
                self._on_grid(place, -1) + step * complex(x, y) for x in (-1, 0, 1, 2) for y in (-1, 0, 1, 2)
            ]
            near = [it for it in grid if free.dwithin(shapely.Point(xy(it)), self.tolerance)]
            places.append(min(near, key=lambda it: abs(it - target), default=place))
            free = free.difference(shapely.Point(xy(places[-1])).buffer(2 * self.screw.widest_boss))
        return places

    def _mounting_holes(self, plate: BaseGeometry, cuts: Cuts) -> list[Hole]:
        screw, step = self.screw, self.catalogue.step
        taken = shapely.union_all([*cuts.needed, *cuts.swept]).buffer((screw.outer + step) / 2)
        places = self._nearest_places(plate.buffer(-screw.widest_boss / 2).difference(taken), plate.bounds, 1)
        if len(places) < 3:
            self.warnings.append(f"the base plate has room for only {len(places)} of its mounting holes")
        return list(map(self._mounting_hole, places))

    def _mounting_hole(self, place: complex) -> Hole:
        return Hole.round(place, self.screw.size.washer_bore, note=f"to mount it, {self.screw.size.name}")

    def _standoff_places(self, spans: dict[str, Span], cuts: list[Cuts]) -> list[complex]:
        swept, boss = self.swept(), self.screw.widest_boss
        taken = shapely.union_all([swept, *(area for it in cuts for area in it.needed)])
        free = shapely.box(*taken.buffer(3 * boss).bounds).difference(
            taken.buffer(boss / 2 + self.members.gap + self.catalogue.step)
        )
        span = spans[BASE_PLATE][0] - self.screw.behind, spans[FRONT_PLATE][1] + self.screw.behind
        allowed = free.difference(self.blocked(span).buffer(boss / 2 + self.tolerance))
        places = self._nearest_places(allowed, swept.bounds, 0.7)
        # Without room for three, they stand where they must, and the verdict tells.
        return places if len(places) >= 3 else self._nearest_places(free, swept.bounds, 0.7)

    def _standoff(self, place: complex, spans: dict[str, Span]) -> Iterator[Part]:
        size, catalogue, washer = self.screw.size, self.catalogue, self.screw.size.washer_thickness
        back, front = spans[BASE_PLATE][0], spans[FRONT_PLATE][1]
        length, reach = spans[FRONT_PLATE][0], catalogue.screw_length(washer - back + size.diameter)
        designation = f"threaded standoff {size.name} × {catalogue.sizes(length)}"
        pieces = [
            screw_piece(catalogue, size, back - washer, reach),
            washer_piece(catalogue, size, back - washer),
            piece("standoff", designation, tube(size.diameter, size.washer, 0, length)),
            washer_piece(catalogue, size, front),
            screw_piece(catalogue, size, front + washer, -reach),
        ]
        return (it.placed(place) for it in pieces)


def _united(slots: list[Contour]) -> list[Contour]:
    areas = [shapely.Polygon(xy(slot.points)) for slot in slots]
    whole = shapely.union_all(areas)
    return (
        slots
        if shapely.get_num_geometries(whole) == len(slots)
        else [Contour.polygon(it.tolist()) for it in rings_of(whole)]
    )
