"""A linkage while it is being drawn: it need not move yet."""

import itertools
import string
from collections.abc import Collection, Iterator
from contextlib import suppress
from copy import deepcopy
from typing import Any

from cadlink.core.errors import InputError, known_name, listed
from cadlink.inputs.specs.reading import member
from cadlink.kinematics.dimensioning import joints_named
from cadlink.mechanisms.redrawing import clear_input, input_shift, pose_keys
from cadlink.web.edit import Changes, Source

SKETCH_TABLES = ("joints", "bodies", "lengths", "angles", "guides", "swivels", "cylinders", "gears")
VALUES = ("fixed", "driver", "range", "positions", "output", "output_direction")


class Sketchpad:
    """Its attributes are the keys of a `linkage`, with an empty table for one that is not given."""

    joints: dict[str, list[float]]
    bodies: dict[str, list[str]]
    lengths: dict[str, float]
    angles: dict[str, float]
    guides: dict[str, float]
    swivels: dict[str, Any]
    cylinders: dict[str, list[str]]
    gears: dict[str, Any]
    fixed: list[str]
    driver: Any
    range: list[float] | None
    positions: list[float] | None
    output: str | None
    output_direction: float | None

    def __init__(self, source: Source) -> None:
        if source.type != "linkage":
            raise InputError("only a linkage is edited joint by joint; press Edit as linkage first")
        self.source = source
        self._given = {key: source.key(key) or {} for key in SKETCH_TABLES} | {
            key: source.key(key) for key in VALUES
        }
        self._given["fixed"] = self._given["fixed"] or []
        vars(self).update(deepcopy(self._given))
        self.springs = source.tables("springs")

    def redraw(self, value: float) -> None:
        """In the pose at this input, so that an edit means what is on screen."""
        if not (project := self.source.project):
            return
        made = project.design.linkage
        value = clear_input(made, value)
        if (
            self.lengths
            or self.angles
            or made.drawn is None
            or abs(value - made.drawn) > 1e-6 * abs(made.end - made.start)
        ):
            keys, shift = pose_keys(project.design, value), input_shift(made, value)
            self.joints, self.swivels = self.joints | keys["joints"], keys["swivels"]
            self.range, self.positions = (
                it and [at - shift for at in it] for it in (self.range, self.positions)
            )

    def place(self, joint: str) -> complex:
        return complex(*self.joints[known_name("joint", joint, self.joints)])

    def joint_near(self, point: complex, reach: float, but: Collection[str] = ()) -> str | None:
        own = self.source.placement.unplaced(point)
        gaps = {joint: abs(self.place(joint) - own) for joint in self.joints if joint not in but}
        return min((joint for joint, gap in gaps.items() if gap <= reach), key=gaps.__getitem__, default=None)

    def merge(self, joint: str, other: str) -> None:
        """`other` takes the joint's place in all that holds it."""
        for held in (*self.rigid, *self.cylinders.values()):
            held[:] = [other if it == joint else it for it in held]
        del self.joints[joint]

    def keys(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in self._given}

    def new_joint(self, point: complex, fixed: bool = False) -> str:
        letters = [
            "".join(it) for count in (1, 2) for it in itertools.product(string.ascii_uppercase, repeat=count)
        ]
        name = next(it for letter in letters if (it := letter + ("0" if fixed else "")) not in self._names)
        self.joints[name] = self.source.own(point)
        self.fixed += [name] if fixed else []
        return name

    def new_name(self, stem: str) -> str:
        return next(it for number in itertools.count(1) if (it := f"{stem}{number}") not in self._names)

    @property
    def _names(self) -> set[str]:
        return {*self.joints, *self.bodies, *self.cylinders}

    @property
    def rigid(self) -> list[list[str]]:
        """The sets of joints that keep their distances."""
        return [self.fixed, *self.bodies.values()]

    def dimensions(self, table: dict[str, float], count: int) -> Iterator[tuple[str, list[str]]]:
        """Each typed length or angle that still names joints of one body, with those joints."""
        held = [*self.rigid, *self.cylinders.values()]
        held += [[*self.bodies.get(self.rod_at(joint), []), joint] for joint in self.swivels if count == 3]
        for key in table:
            with suppress(InputError):
                yield key, joints_named(key, count, self.joints, held)

    def rod_at(self, joint: str) -> str:
        return str(slide if isinstance(slide := self.swivels[joint], str) else slide["body"])

    def drives(self, name: str) -> bool:
        """Whether a body, a joint or a cylinder could be the driver."""
        held = set(self.bodies.get(name, ()))
        return (
            name in self.cylinders
            or name in self.guides
            or bool(held & set(self.fixed) and held - set(self.fixed))
        )

    def drive(self, driver: Any) -> None:
        if driver != self.driver:
            self.driver, self.range, self.positions = driver, None, None

    def tidy(self) -> None:
        """Takes out what hangs on something that is gone, and finds a driver if there is none."""
        self.fixed = [it for it in self.fixed if it in self.joints]
        held = {name: [it for it in joints if it in self.joints] for name, joints in self.bodies.items()}
        self.bodies = {name: joints for name, joints in held.items() if len(joints) > 1}
        self.cylinders = {name: it for name, it in self.cylinders.items() if set(it) <= self.joints.keys()}
        self.guides = {it: at for it, at in self.guides.items() if it in self.joints and it not in self.fixed}
        self.swivels = {
            it: slide
            for it, slide in self.swivels.items()
            if it in self.joints and self.rod_at(it) in self.bodies
        }
        self.gears = {name: it for name, it in self.gears.items() if {name, it["with"]} <= self.bodies.keys()}
        self.lengths = {key: self.lengths[key] for key, _ in self.dimensions(self.lengths, 2)}
        self.angles = {key: self.angles[key] for key, _ in self.dimensions(self.angles, 3)}
        self.springs = [
            it for it in self.springs if set(map(str, member(it, "between", ()))) <= self.joints.keys()
        ]
        if self.output in self.gone or self.output in self.fixed:
            self.output = self.output_direction = None
        named = [self.driver] if isinstance(self.driver, str) else self.driver or []
        pivoted = self.driver not in self.bodies or self.drives(self.driver) if len(named) == 1 else True
        if (
            not named
            or not pivoted
            or set(named) & self.gone
            or (named[0] in self.joints and named[0] not in self.guides)
        ):
            self.drive(next(filter(self.drives, [*self.cylinders, *self.bodies, *self.guides]), None))

    @property
    def gone(self) -> set[str]:
        return {name for key in ("joints", "bodies", "cylinders") for name in self._given[key]} - self._names

    def changes(self) -> Changes:
        found = {
            f"mechanism.{key}": None if (value := getattr(self, key)) in ({}, []) else value
            for key, old in self._given.items()
            if getattr(self, key) != old
        }
        if self.springs != self.source.tables("springs"):
            found["springs"] = self.springs or None
        document, gone = self.source.document, self.gone
        for part in self.source.tables("carries"):
            if (link := member(part, "link")) in gone:
                raise InputError(f"the {link} carries a part: remove that first, or give it to another link")
        for name, key in (("forces", "at"), ("forces", "body")):
            tables = found.get(name, self.source.tables(name)) or []
            if len(kept := [it for it in tables if member(it, key) not in gone]) < len(tables):
                found[name] = kept or None
        for name in ("links", "joints", "loads", "tolerances"):
            if isinstance(table := member(document, name), dict) and gone & table.keys():
                found[name] = {
                    key: it for key, it in table.items() if not (key in gone and isinstance(it, dict))
                }
        if member(self.source.table("loads"), "hand") in gone:
            found["loads.hand"] = None
        return found

    def lack(self) -> str | None:
        """The next step, where a sketch is too unfinished for the engine's own messages to help."""
        held = {joint for it in (*self.bodies.values(), *self.cylinders.values()) for joint in it}
        if not self.joints:
            return "Nothing is drawn yet. Place a pivot, and draw a bar from it."
        if not self.fixed and not self.guides:
            return "It lacks a pivot: choose Pivot, and click a joint or an empty place."
        if not self.bodies:
            return "It lacks a link: choose Bar, and drag from a pivot."
        if loose := [it for it in self.joints if it not in held and it not in self.fixed]:
            return f"No link holds the joint {listed(loose)}: draw a bar to it, or delete it."
        if not self.driver:
            return "It lacks a driver: a link on a pivot, a joint on a guide, or a cylinder."
        return None
