"""In which order a machine goes together: what sits on each axis, and the steps from back to front."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cadlink.analysis.study import Study
from cadlink.export.bill import TRADE_NAMES, item_numbers
from cadlink.geometry.contour import Arc, Contour
from cadlink.kinematics.linkage import FRAME
from cadlink.kinematics.motion import move
from cadlink.machine.part import BASE_PLATE, FRONT_PLATE, Part

# What holds the hardware where there is no base plate.
OWN_FRAME = "your frame"


@dataclass(frozen=True)
class Axis:
    """`at` is at position 1, after placement. `parts` are its hardware and its seats, from back to front."""

    name: str
    at: complex
    parts: tuple[Part, ...]

    @property
    def hardware(self) -> list[Part]:
        return [it for it in self.parts if it.axis]

    @property
    def seats(self) -> list[Part]:
        return [it for it in self.parts if not it.axis]


def depth_order(part: Part) -> tuple[float, int]:
    """A screw counts from its head. A key goes on before its hub, and a bushing or a shoe after its plate."""
    head_in_front = part.kind == "screw" and part.steps[-1].diameter > part.steps[0].diameter
    rank = {"key": -1, "shoe": 1, "cheek": 1, "bushing": 2}.get(part.kind, 0)
    return round(part.front if head_in_front else part.back, 9), rank


class FirstPosition:
    """Places contours as they stand at position 1."""

    def __init__(self, study: Study) -> None:
        self.study, self.poses = study, move(study.linkage, study.design.stations[0][1]).poses

    def __call__(self, part: Part, contours: Sequence[Contour]) -> list[Contour]:
        pose, placement = self.poses[part.body or FRAME], self.study.design.placement
        origin = placement.point(complex(pose.origin.value[0]))
        turn = placement.vector(complex(pose.rotation.value[0]))
        return [it.placed(origin, turn, placement.mirror) for it in contours]


def center_of(section: Contour) -> complex:
    """Of a section that is round but for a flat or a key seat."""
    return next(Arc.from_bulge(*edge).center for edge in section.edges() if edge[2])


def axes_of(study: Study) -> list[Axis]:
    """None where there is no stack."""
    spacing, posed = study.stack.spacing, FirstPosition(study)
    if not spacing:
        return []
    back, front = spacing.spans[BASE_PLATE]
    seats = {BASE_PLATE: Part(OWN_FRAME, "base", (), None, back, front - back)}
    seats |= {it.name: it for it in study.parts if not it.axis}
    found = []
    for name in dict.fromkeys(it.axis for it in study.parts if it.axis):
        hardware = [it for it in study.parts if it.axis == name]
        members = spacing.columns[name].members if name in spacing.columns else (BASE_PLATE, FRONT_PLATE)
        washer = next(it for it in hardware if it.kind == "washer")
        parts = sorted([*hardware, *(seats[it] for it in members)], key=depth_order)
        found.append(Axis(name, center_of(posed(washer, washer.contours)[0]), tuple(parts)))
    return found


class Instructions:
    """A link goes on all its axes at once, so the steps go by link and not by axis."""

    def __init__(self, study: Study) -> None:
        self.study, self.axes, self.numbers = study, axes_of(study), item_numbers(study)

    def _called(self, part: Part) -> str:
        name = TRADE_NAMES.get(part.kind, part.kind) if part.axis else part.name
        return f"{name} ({self.numbers[part]})" if part in self.numbers else name

    def _listed(self, parts: Sequence[Part]) -> str:
        return _and([self._called(it) for it in parts])

    def _places(self, axes: Sequence[str]) -> str:
        """As "A, B and slider screws 1, 2"."""
        words, screws = [it for it in axes if it in self.study.linkage.joints], dict[str, list[str]]()
        for owner, _, number in (it.rpartition(" ") for it in axes if it not in words):
            screws.setdefault(owner if owner == "standoff" else f"{owner} screw", []).append(number)
        words += [f"{name}{'s' if it[1:] else ''} {', '.join(it)}" for name, it in screws.items()]
        return _and(words)

    def orders(self) -> list[tuple[str, str]]:
        """The names of like axes, and what sits on them."""
        found: dict[str, list[str]] = {}
        for axis in self.axes:
            found.setdefault(" · ".join(map(self._called, axis.parts)), []).append(axis.name)
        return [(self._places(names), text) for text, names in found.items()]

    def steps(self) -> list[tuple[str, list[str]]]:
        """The heading and the sentences of each."""
        seats = sorted(
            dict.fromkeys(seat for axis in self.axes for seat in axis.seats),
            key=lambda it: (it.kind != "base", depth_order(it)),
        )
        steps = [("Bushings", list(self._bushings(seats)))]
        # This comes first, since a later part may cover a nut.
        steps.append(("As you close each joint", list(self._tightening())))
        steps += [(self._called(seat), list(self._mounting(seat))) for seat in seats]
        steps.append(("Check", ["Move it through its whole motion by hand before you drive it."]))
        return [(heading, sentences) for heading, sentences in steps if sentences]

    def _bushings(self, seats: Sequence[Part]) -> Iterator[str]:
        for seat in seats:
            pressed = [
                f"{self._called(it)} at {axis.name}"
                for axis in self.axes
                for it in axis.hardware
                if it.kind == "bushing" and seat in axis.seats and depth_order(it)[0] == depth_order(seat)[0]
            ]
            if pressed:
                yield f"Press {_and(pressed)} into {_the(self._called(seat))}."

    def _mounting(self, seat: Part) -> Iterator[str]:
        # Each kind of sentence by its words, with the axes that share them.
        through, below, closing = (dict[str, list[str]]() for _ in range(3))
        onto, standoffs = [], dict[str, None]()
        for axis in (it for it in self.axes if seat in it.seats):
            parts = [it for it in axis.parts if it.kind != "bushing"]
            index, turn = parts.index(seat), axis.seats.index(seat)
            before = parts[parts.index(axis.seats[turn - 1]) + 1 if turn else 0 : index]
            if turn:
                onto.append(axis.name)
                if loose := [it for it in before if it.kind != "standoff"]:
                    below.setdefault(self._listed(loose), []).append(axis.name)
            else:
                words = f"{self._called(before[0])}, with {self._listed(before[1:])} on it,"
                through.setdefault(words, []).append(axis.name)
            after = parts[index + 1 :]
            if seat is axis.seats[-1]:
                closing.setdefault(self._listed(after), []).append(axis.name)
            elif after[0].kind == "standoff":
                standoffs[self._called(after[0])] = None
        if seat.note:
            yield f"First {seat.note}."
        for words, names in through.items():
            yield f"At {self._places(names)}, put {words} through it from behind."
        for words in standoffs:
            yield f"Screw a {words} on each of those screws."
        for words, names in below.items():
            yield f"On {self._places(names)}, put {words}."
        if onto:
            yield f"Put {_the(seat.name)} on {self._places(onto)}."
        yield from self._remarks(seat)
        for words, names in closing.items():
            yield f"Close {self._places(names)} with {words}."

    def _remarks(self, seat: Part) -> Iterator[str]:
        attachment = self.study.members.attachments.get(seat.name)
        if seat.kind == "keeper":
            yield "Hold it behind the slot."
        elif attachment and seat.kind == "cheek":
            yield f"It stands beside the {attachment.level}."
        elif attachment and seat.kind.endswith("cover"):
            yield f"It lies {'before' if seat.kind == 'cover' else 'behind'} the {attachment.level}."
        elif attachment:
            yield f"It runs in the slot of the {attachment.level or 'frame'}."
        if seat.name == BASE_PLATE:
            yield "Put in the screws that mount it, which are not in the list."
        if any(hole.note.startswith("glue") for hole in seat.holes):
            yield "Glue, pin or clamp it on its shaft."

    def _tightening(self) -> Iterator[str]:
        nuts = [it.name for it in self.axes if any(part.kind == "nut" for part in it.parts)]
        if turning := [it for it in nuts if it in self.study.linkage.joints]:
            yield f"Tighten the lock nuts at {_and(turning)} until the play is just gone."
        if fast := [it for it in nuts if it not in turning]:
            yield f"Tighten the lock nuts at {self._places(fast)} fully."
        if any(part.kind == "collar" for it in self.axes for part in it.parts):
            yield "Push the collars against their washers, and tighten their set screws."


def _the(name: str) -> str:
    return name if name == OWN_FRAME else f"the {name}"


def _and(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else words[0]
