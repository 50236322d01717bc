"""What goes through a joint and holds its links along the depth: a screw, a pin with rings, or a shaft."""

from __future__ import annotations

import cmath
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cadlink.geometry.contour import Contour
from cadlink.machine.catalogue import Catalogue, KeySize, PinSize, ScrewSize
from cadlink.machine.part import Hole, Part, Step

# Over the diameter: the least wall round a bore, how far a screw passes its nut, a shaft's stub, and its flat's depth.
WALL, PAST_NUT, STUB, FLAT = 0.3, 0.25, 2.5, 0.1


@dataclass(frozen=True)
class Seat:
    """A part that an axle passes through. `bore` is its hole, where that takes a bushing."""

    name: str
    back: float
    front: float
    bore: float = 0.0


def tube(bore: float, outer: float, back: float, front: float, note: str = "") -> Step:
    circles = [Contour.circle(0j, it / 2) for it in (outer, bore) if it]
    return Step(tuple(circles), back, front, outer, note)


def piece(kind: str, designation: str, *steps: Step) -> Part:
    """About the origin, and as yet on no body."""
    widest, back = max(steps, key=lambda step: step.diameter), steps[0].back
    return Part(
        kind,
        kind,
        widest.contours,
        None,
        back,
        steps[-1].front - back,
        "bought",
        steps,
        designation=designation,
    )


def screw_piece(catalogue: Catalogue, size: ScrewSize, under_head: float, length: float) -> Part:
    """With a negative length it points away from the viewer."""
    ends = (
        sorted([under_head - math.copysign(size.diameter, length), under_head]),
        sorted([under_head, under_head + length]),
    )
    steps = [tube(0, size.head, ends[0][0], ends[0][1]), tube(0, size.diameter, ends[1][0], ends[1][1])]
    designation = f"{catalogue.standard('screw')} {size.name} × {catalogue.sizes(abs(length))}"
    return piece("screw", designation, *sorted(steps, key=lambda step: step.back))


def washer_piece(catalogue: Catalogue, size: ScrewSize, back: float) -> Part:
    designation = f"{catalogue.standard('washer')} {size.name.removeprefix('M').partition('-')[0]}"
    return piece(
        "washer", designation, tube(size.washer_bore, size.washer, back, back + size.washer_thickness)
    )


@dataclass(frozen=True)
class Axle(ABC):
    """`play` is added to the holes in which it runs without a bushing."""

    catalogue: Catalogue
    play: float

    @property
    @abstractmethod
    def diameter(self) -> float: ...

    @property
    @abstractmethod
    def spacer(self) -> float:
        """The diameter of what lies between two links."""

    @property
    def outer(self) -> float:
        """The diameter of what stands out behind the first link and before the last."""
        return self.spacer

    @property
    def plain_hole(self) -> Hole:
        return Hole.round(0j, self.diameter + self.play)

    @property
    def bearing_hole(self) -> Hole:
        """In a part that turns on it."""
        return self.plain_hole

    def boss(self, hole: Hole) -> float:
        """The least width of a link about this hole. It covers all that the axle carries."""
        bore = max(hole.diameter, *(2 * abs(point - hole.center) for point in hole.contour.points))
        wall = max(WALL * self.diameter, 1.5 * self.catalogue.step)
        return self.catalogue.rounded_up(max(self.outer, bore + 2 * wall))

    def hole_in(self, link: str) -> Hole:
        return self.bearing_hole

    @property
    def widest_boss(self) -> float:
        return self.boss(self.bearing_hole)

    @property
    @abstractmethod
    def behind(self) -> float:
        """How far it stands out behind its first seat."""

    @abstractmethod
    def ahead(self, grip: float) -> float:
        """How far it stands out before its last seat. `grip` spans all the seats."""

    @abstractmethod
    def _own_pieces(self, seats: Sequence[Seat]) -> Iterator[Part]: ...

    def pieces(self, seats: Sequence[Seat]) -> list[Part]:
        """From back to front."""
        found = list(self._own_pieces(seats))
        for seat in seats:
            if seat.bore:
                found.append(self._bushing(seat))
        for before, after in itertools.pairwise(seats):
            lengths = self.catalogue.spacers(after.back - before.front)
            for length, back in zip(
                lengths, itertools.accumulate(lengths, initial=before.front), strict=False
            ):
                sizes = self.catalogue.sizes(self.diameter, self.spacer, length)
                spacer = piece(
                    "spacer", f"spacer {sizes}", tube(self.diameter, self.spacer, back, back + length)
                )
                found.append(spacer if self.catalogue.is_stock(length) else replace(spacer, made="turned"))
        return sorted(found, key=lambda part: part.back)

    def _bushing(self, seat: Seat) -> Part:
        sizes = self.catalogue.sizes(self.diameter, seat.bore, seat.front - seat.back)
        sleeve = tube(self.diameter, seat.bore, seat.back, seat.front)
        if math.isclose(seat.bore, self.bearing_hole.diameter):
            return replace(
                piece("bushing", f"{self.catalogue.standard('bushing')} {sizes}", sleeve),
                note=f"press it into the {seat.name}",
            )
        return replace(
            piece("bushing", f"sleeve {sizes}", sleeve),
            made="turned",
            note=f"fills the bore of the {seat.name}",
        )


@dataclass(frozen=True)
class Screw(Axle):
    """Its head is at the back."""

    size: ScrewSize

    @property
    def diameter(self) -> float:
        return self.size.diameter

    @property
    def spacer(self) -> float:
        return self.size.washer

    @property
    def behind(self) -> float:
        return self.size.washer_thickness + self.diameter

    def _length(self, grip: float) -> float:
        size = self.size
        return self.catalogue.screw_length(
            grip + 2 * size.washer_thickness + size.nut_height + PAST_NUT * self.diameter
        )

    def ahead(self, grip: float) -> float:
        return self._length(grip) - self.size.washer_thickness - grip

    def _own_pieces(self, seats: Sequence[Seat]) -> Iterator[Part]:
        size, catalogue = self.size, self.catalogue
        back, front = seats[0].back - size.washer_thickness, seats[-1].front + size.washer_thickness
        yield screw_piece(catalogue, size, back, self._length(seats[-1].front - seats[0].back))
        yield washer_piece(catalogue, size, back)
        yield washer_piece(catalogue, size, seats[-1].front)
        corners = size.nut / math.cos(math.pi / 6)
        hexagon = Contour.polygon(corners / 2 * cmath.exp(1j * math.pi * it / 3) for it in range(6))
        nut = Step((hexagon, Contour.circle(0j, self.diameter / 2)), front, front + size.nut_height, corners)
        yield piece("nut", f"{catalogue.standard('nut')} {size.name}", nut)


@dataclass(frozen=True)
class Pin(Axle):
    """It floats in bushings between two retaining rings. Without `bushed`, it runs in plain holes between collars."""

    size: PinSize
    bushed: bool = True

    @property
    def diameter(self) -> float:
        return self.size.diameter

    @property
    def spacer(self) -> float:
        return self.size.washer

    @property
    def outer(self) -> float:
        return max(self.size.washer, self.size.ring if self.bushed else self.size.collar)

    @property
    def bearing_hole(self) -> Hole:
        return Hole.round(0j, self.size.bushing, "H7") if self.bushed else self.plain_hole

    @property
    def _end(self) -> float:
        """A washer, and then a collar, or a groove with as much behind it as DIN 471 asks."""
        size, step = self.size, self.catalogue.step
        held = (
            size.groove_width + max(step, 1.5 * (self.diameter - size.groove))
            if self.bushed
            else size.collar_width
        )
        return self.catalogue.rounded_up(step + held)

    @property
    def behind(self) -> float:
        return self._end

    def ahead(self, grip: float) -> float:
        return self._end

    def _section(self, diameter: float, back: float, front: float, note: str = "") -> Step:
        return tube(0, diameter, back, front, note)

    def _features(self, seats: Sequence[Seat]) -> list[Step]:
        """The stretches that are not of the plain section."""
        size, step = self.size, self.catalogue.step
        grooves = seats[0].back - step - size.groove_width, seats[-1].front + step
        return (
            [self._section(size.groove, it, it + size.groove_width, "groove") for it in grooves]
            if self.bushed
            else []
        )

    def _turned(self, kind: str, seats: Sequence[Seat]) -> Part:
        back, front = seats[0].back - self.behind, seats[-1].front + self.ahead(0)
        steps: list[Step] = []
        for feature in sorted(self._features(seats), key=lambda step: step.back):
            steps += [self._section(self.diameter, steps[-1].front if steps else back, feature.back), feature]
        steps.append(self._section(self.diameter, steps[-1].front if steps else back, front))
        part = piece(kind, f"{kind} {self.catalogue.sizes(self.diameter, front - back)}", *steps)
        return replace(part, made="turned", material="steel", fit="f7" if self.bushed else "")

    def _retainers(self, seats: Sequence[Seat]) -> Iterator[Part]:
        size, catalogue, step = self.size, self.catalogue, self.catalogue.step
        for face, way in ((seats[0].back, -1), (seats[-1].front, 1)):
            back, front = sorted((face, face + way * step))
            designation = (
                f"{catalogue.standard('thrust washer')} {catalogue.sizes(self.diameter, size.washer, step)}"
            )
            yield piece("washer", designation, tube(self.diameter, size.washer, back, front))
            kind, bore, outer, width = (
                ("ring", size.groove, size.ring, size.ring_thickness)
                if self.bushed
                else ("collar", self.diameter, size.collar, size.collar_width)
            )
            back, front = sorted((face + way * step, face + way * (step + width)))
            yield piece(
                kind,
                f"{catalogue.standard(kind)} {catalogue.sizes(self.diameter, width)}",
                tube(bore, outer, back, front),
            )

    def _own_pieces(self, seats: Sequence[Seat]) -> Iterator[Part]:
        yield self._turned("pin", seats)
        yield from self._retainers(seats)


@dataclass(frozen=True, kw_only=True)
class Shaft(Pin):
    """A pin that turns with the link `hub`, and has a stub for a coupling. Its key or its flat faces +x."""

    hub: str
    form: str
    stub_ahead: bool = False

    @property
    def _stub(self) -> float:
        return self.catalogue.rounded_up(max(STUB * self.diameter, 12 * self.catalogue.step))

    @property
    def behind(self) -> float:
        return self._end if self.stub_ahead else self._end + self._stub

    def ahead(self, grip: float) -> float:
        return self._end + self._stub if self.stub_ahead else self._end

    @property
    def key(self) -> KeySize | None:
        return self.catalogue.key(self.diameter) if self.form == "keyed" else None

    @property
    def _flat(self) -> float:
        """From the axis."""
        return self.diameter / 2 - self.catalogue.rounded_up(
            0.8 * FLAT * self.diameter, 0.25 if self.catalogue.inch else 0.5
        )

    @property
    def hub_hole(self) -> Hole:
        fit, radius = "H7" if self.bushed else "", self.diameter / 2
        if key := self.key:
            note = f"keyway {self.catalogue.sizes(key.width, key.keyway)}"
            return Hole(0j, self.diameter, _notched(radius, key.width, radius + key.keyway), fit, note)
        if self.form == "flat":
            return Hole(
                0j,
                self.diameter,
                _flattened(radius, self._flat),
                fit,
                f"{self.catalogue.sizes(radius + self._flat)} over the flat",
            )
        return Hole.round(0j, self.diameter, fit, "glue, pin or clamp it on the shaft")

    def hole_in(self, link: str) -> Hole:
        return self.hub_hole if link == self.hub else self.bearing_hole

    @property
    def widest_boss(self) -> float:
        return max(self.boss(self.bearing_hole), self.boss(self.hub_hole))

    def _section(self, diameter: float, back: float, front: float, note: str = "") -> Step:
        if self.form != "flat":
            return tube(0, diameter, back, front, note)
        return Step((_flattened(diameter / 2, self._flat),), back, front, diameter, note)

    def _features(self, seats: Sequence[Seat]) -> list[Step]:
        found, radius, step = super()._features(seats), self.diameter / 2, self.catalogue.step
        if key := self.key:
            hub = next(seat for seat in seats if seat.name == self.hub)
            stub = seats[-1].front + self._end if self.stub_ahead else seats[0].back - self.behind
            contour, note = (
                _notched(radius, key.width, radius - key.seat),
                f"key seat {self.catalogue.sizes(key.width, key.seat)}",
            )
            for back, front in ((hub.back, hub.front), (stub + 2 * step, stub + self._stub - 2 * step)):
                found.append(Step((contour,), back, front, self.diameter, note))
        return found

    def _own_pieces(self, seats: Sequence[Seat]) -> Iterator[Part]:
        shaft = self._turned("shaft", seats)
        yield replace(shaft, note=f"{self.hub_hole.note}, all along") if self.form == "flat" else shaft
        yield from self._retainers(seats)
        if key := self.key:
            hub = next(seat for seat in seats if seat.name == self.hub)
            corner = complex(self.diameter / 2 - key.seat, -key.width / 2)
            box = Contour.box(corner, corner + complex(key.height, key.width))
            sizes = self.catalogue.sizes(key.width, key.height, hub.front - hub.back)
            yield piece(
                "key", f"{self.catalogue.standard('key')} {sizes}", Step((box,), hub.back, hub.front, 0.0)
            )


def _flattened(radius: float, flat: float) -> Contour:
    corner = complex(flat, math.sqrt(radius**2 - flat**2))
    half = math.tan((math.pi - cmath.phase(corner)) / 4)
    return Contour((corner, complex(-radius), corner.conjugate()), (half, half, 0.0))


def _notched(radius: float, width: float, floor: float) -> Contour:
    """A circle with a slot of this width along +x, which ends at `floor`, within the circle or beyond it."""
    arc = _flattened(radius, math.sqrt(radius**2 - width**2 / 4))
    return Contour(
        (*arc.points, complex(floor, -width / 2), complex(floor, width / 2)), (*arc.bulges, 0.0, 0.0)
    )
