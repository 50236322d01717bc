"""Any group without a closed form: a larger one, or one with constraints to spare."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field, replace
from functools import partial
from operator import mul
from typing import TYPE_CHECKING

import numpy as np

from cadlink.core.arrays import Flags, Points, Reals
from cadlink.core.errors import InputError, listed
from cadlink.kinematics.groups.group import CLOSURE_ROUNDING, Group
from cadlink.kinematics.jets import Jet, Plain
from cadlink.kinematics.tracking.constraints import Constraints
from cadlink.kinematics.tracking.continuation import LostError, Path, follow
from cadlink.kinematics.tracking.track import GOOD_ENOUGH, Stretch, Track, fitted

if TYPE_CHECKING:
    from cadlink.kinematics.motion import Motion
    from cadlink.kinematics.structure import Structure

# In radians or over the size: the track is first cut into pieces this long.
FIRST_PIECE = 0.5
# A cylinder only follows its joints.
SOLVED_KINDS = ("bar", "slider", "block")


@dataclass(frozen=True)
class TrackedGroup(Group):
    """`whole` are the equations of all that is placed up to here, and `own` those of this group with the rest held.

    The track gives the directions of the bars, and those of the joints that do not follow from them.
    """

    bodies: tuple[str, ...]
    own_joints: tuple[str, ...]
    tracked: tuple[str, ...]
    whole: Constraints = field(compare=False, repr=False)
    own: Constraints = field(compare=False, repr=False)
    track: Track | None = field(default=None, compare=False, repr=False)
    # Inputs at which branches cross.
    crossings: tuple[float, ...] = ()
    error = 10 * GOOD_ENOUGH

    @classmethod
    def smallest_in(cls, structure: Structure) -> TrackedGroup | None:
        """The fewest bodies that what is placed holds fast, with those that would then be held twice over."""
        held = [*structure.known, *structure.placed]

        def fast(bodies: list[str]) -> list[str]:
            loose = Constraints(structure, bodies, held).loose() if bodies else set()
            kept = [name for name in bodies if not loose & {name, *structure.bodies[name].joints}]
            channels = structure.channels
            kept = [name for name in kept if name not in channels or channels[name].rod in (*kept, *held)]
            return kept if kept == bodies else fast(kept)

        chosen = possible = fast(
            [name for name in structure.waiting if structure.bodies[name].kind in SOLVED_KINDS]
        )
        for name in possible:
            if name in chosen:
                chosen = fast([it for it in chosen if it != name]) or chosen
        while spare := [it for it in possible if it not in chosen and it in fast([*chosen, it])]:
            chosen = [name for name in possible if name in (*chosen, *spare)]
        if not chosen:
            return None
        joints = dict.fromkeys(joint for name in chosen for joint in structure.bodies[name].joints)
        bars, known = [name for name in chosen if structure.bodies[name].kind == "bar"], set(structure.known)
        tracked = list(bars)
        for joint in joints:
            while reached := [it for it in bars if known & structure.bodies[it].joints.keys()]:
                known.update(*(structure.bodies[it].joints for it in reached))
                bars = [it for it in bars if it not in reached]
            if joint not in known:
                known.add(joint)
                tracked.append(joint)
        whole = Constraints(structure, [*structure.placed, *chosen], structure.fixed)
        return cls(tuple(chosen), tuple(joints), tuple(tracked), whole, Constraints(structure, chosen, held))

    @property
    def links(self) -> tuple[str, ...]:
        return self.bodies

    @property
    def joints(self) -> tuple[str, ...]:
        return self.own_joints

    @property
    def redundancy(self) -> int:
        rows, columns = self.own.jacobian(self.own.start).shape
        return int(rows - (columns - 1))

    def moves(self) -> bool:
        """Whether the input can leave the drawn pose, and takes every one of its bodies along."""
        try:
            path = follow(self.whole, 1, self.whole.start[-1] + 0.02, turns=False)
        except LostError:
            return False
        moved = np.abs(self.whole.variables(path.waypoints[-1].state) - self.whole.drawn)
        return bool(path.waypoints[-1].along > 1e-3 and moved[self.own.moving].max(initial=1) > 1e-9)

    def followed(self, limits: list[float], turns: bool) -> tuple[TrackedGroup, list[Path]]:
        """With its track between these inputs, and the paths toward each of them."""
        scale, start = self.whole.input_scale, float(self.whole.start[-1])
        try:
            rising = follow(self.whole, 1, limits[1] * scale, turns)
            falling = (
                Path(rising.waypoints[:1])
                if rising.period
                else follow(self.whole, -1, limits[0] * scale, False)
            )
            states = np.array([it.state for it in (*falling.waypoints[:0:-1], *rising.waypoints)])
            ends = np.array([start, start + rising.period]) if rising.period else states[[0, -1], -1]
            stretch = Stretch(ends[0] if falling.locked else None, ends[1] if rising.locked else None)
            crossings = sorted((*falling.crossings, *rising.crossings))
            marks = stretch.values(np.array([ends[0], *crossings, ends[1]]))
            breaks = [np.linspace(a, b, 2 + int((b - a) / FIRST_PIECE)) for a, b in itertools.pairwise(marks)]
            pieces = fitted(
                self.whole, states, stretch, np.unique(np.concatenate(breaks)), list(self.tracked)
            )
        except LostError as error:
            raise InputError(
                f"near input {error.state[-1] / scale:z.4f} the {listed(self.bodies)} reach a singular pose, from "
                f"which their motion cannot be followed; give a range that keeps clear of it, or move a joint"
            ) from None
        track = Track(stretch, *pieces, (start, rising.period) if rising.period else None)
        return replace(self, track=track, crossings=tuple(crossings)), [falling, rising]

    def close(self, motion: Motion) -> None:
        linkage, scale, track = motion.linkage, self.whole.input_scale, self.track
        assert track
        inputs = motion.inputs * scale
        reach = None if motion.reach is None else motion.reach * linkage.rate
        found = track.at(inputs, scale / linkage.rate, reach, rates=not isinstance(motion.zero, Plain))
        quantities = dict(zip(self.tracked, found, strict=True))
        for joint in quantities.keys() & set(self.own_joints):
            motion.joints[joint] = quantities[joint] * self.whole.size + self.whole.origin
        waiting = sorted(self.bodies, key=lambda name: linkage.bodies[name].kind != "bar")
        while waiting:
            name, joint = next(
                (it, joint) for it in waiting for joint in linkage.bodies[it].joints if joint in motion.joints
            )
            if name in quantities:
                rotation = quantities[name]
            elif (channel := linkage.channels.get(name)) and channel.rod in quantities:
                rotation = quantities[channel.rod] * channel.direction
            else:
                rotation = motion.line_of(name)[1]
            motion.place(name, joint, partial(mul, rotation, 1))
            waiting.remove(name)
        motion.slack.append(Plain(self._slack(track, track.wrapped(inputs))))
        motion.results.append(motion.zero)

    def _slack(self, track: Track, inputs: Reals) -> Reals:
        """As a two-link group's: linear beside a lock, and a square beside a crossing."""
        low, high = track.stretch.inputs(track.breaks[[0, -1]])
        slack = np.where((inputs < low - 1e-9) | (inputs > high + 1e-9), -1.0, 1.0)
        for lock, inward in ((track.stretch.low, 1), (track.stretch.high, -1)):
            if lock is not None:
                slack = np.minimum(slack, inward * (inputs - lock))
        return np.asarray(np.min([slack, *((inputs - it) ** 2 for it in self.crossings)], axis=0))

    def is_dead(self, slack: Jet) -> Flags:
        return np.asarray(slack.value <= CLOSURE_ROUNDING)

    def transmission(self, motion: Motion) -> Points | None:
        columns = np.ones((len(motion.inputs), len(self.own.names)), complex)
        for column, name in enumerate(self.own.names):
            if name in motion.joints:
                columns[:, column] = (motion.at(name) - self.own.origin) / self.own.size
            elif name:
                columns[:, column] = motion.heading(name)
        vectors = self.own.transmission(columns)
        dead = self.is_dead(motion.slack[motion.linkage.groups.index(self)])
        return np.where(dead, 1, 1j if vectors is None else vectors)
