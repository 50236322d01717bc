"""What is computed about a project. Each part is worked out once, when it is first needed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial

import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.as_made import AsMade
from cadlink.analysis.framing import closed_to_frame, frame_checks, plain_plate_warnings
from cadlink.analysis.project import Project
from cadlink.analysis.warnings import warnings_of
from cadlink.core.arrays import Points
from cadlink.core.errors import InputError, known_name, suggestion
from cadlink.core.units import MM_PER_UNIT, checked_number, number_text
from cadlink.dynamics.applied import Applied
from cadlink.dynamics.drive import Cycle, Instants
from cadlink.dynamics.duty import Duty, duty_of
from cadlink.dynamics.forces import Forces, forces_of
from cadlink.dynamics.loads import Inertia, Loads, inertia_of
from cadlink.geometry.arcs import fit_ring
from cadlink.geometry.clearance import VERDICTS, Clearance, check_obstacle, worst_of
from cadlink.geometry.contour import Contour, mapped, rings_of
from cadlink.geometry.depths import Prism, blocked_between
from cadlink.geometry.envelope import link_envelope, united
from cadlink.geometry.regions import Obstacle, Space, obstacles_of
from cadlink.geometry.solid_clearance import check_solid
from cadlink.kinematics.linkage import FRAME
from cadlink.kinematics.motion import Motion, move
from cadlink.machine.assembled import assembled_parts
from cadlink.machine.carried import Cargo, cargo_of
from cadlink.machine.frame import FrameSymbols, frame_symbols
from cadlink.machine.links import Link, Members
from cadlink.machine.part import Part
from cadlink.machine.parts import bare_parts, plain_base_plate
from cadlink.machine.plates import Cuts, Frame, FrameMaker
from cadlink.machine.prisms import bare_prisms, before_the_wall, part_prisms, plate_prisms, silhouettes
from cadlink.machine.sizing import Sizing
from cadlink.machine.stack import Stack, find_stack
from cadlink.mechanisms.design import Design
from cadlink.tolerances.budget import budget_of

# The default tolerance is in mm. The others are shares of the longest bar.
DEFAULT_TOLERANCE = 0.01
TINY_TOLERANCE = 1e-4
FINEST_TOLERANCE = 1e-8
HUGE_TOLERANCE = 1e-7
COARSEST_TOLERANCE = 0.05

Subject = Design | Project


class Study:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.design = project.design
        self.linkage = project.design.linkage
        self.units = project.design.units
        self.place = project.design.placement.point

    @staticmethod
    def of(subject: Subject) -> Study:
        """A project keeps its study, so that a drawing after a check repeats no work."""
        project = subject if isinstance(subject, Project) else Project(subject)
        study: Study = vars(project).setdefault("_study", Study(project))
        return study

    def variant(self, design: Design, tolerance: float) -> Study:
        """The study of another design with the same links, in no space. What they carry keeps its place on them."""
        study = Study(replace(self.project, design=design, space=Space(tolerance=tolerance)))
        study.cargo = self.cargo
        return study

    @cached_property
    def tolerance(self) -> float:
        size, asked = self.linkage.size, self.project.space.tolerance
        if asked is None:
            usual = min(DEFAULT_TOLERANCE / MM_PER_UNIT[self.units], size * TINY_TOLERANCE)
            return max(usual, size * HUGE_TOLERANCE)
        if asked < size * FINEST_TOLERANCE:
            least = number_text(size * FINEST_TOLERANCE * 1.06, 2)
            raise InputError(f"for a mechanism of this size the least tolerance is {least}, not {asked:g}")
        # A finer answer than was asked for is still within the tolerance.
        return min(asked, size * COARSEST_TOLERANCE)

    @cached_property
    def members(self) -> Members:
        project = self.project
        play = project.parts.hole_clearance
        return Sizing(
            self.linkage, project.links, project.joints, project.hardware, play, self.units
        ).members()

    @cached_property
    def cargo(self) -> dict[str, Cargo]:
        return cargo_of(self.design, self.project.carries)

    @cached_property
    def obstacles(self) -> list[Obstacle]:
        return obstacles_of(self.project.space)

    @cached_property
    def moving(self) -> dict[str, Prism]:
        """All that moves, seen from the front."""
        return silhouettes(self.members) | {
            name: Prism(it.link, it.outline) for name, it in self.cargo.items()
        }

    @cached_property
    def as_made(self) -> AsMade | None:
        asked = self.project.tolerances
        return AsMade(self, budget_of(asked, self.linkage, self.members, self.units)) if asked else None

    @cached_property
    def _swept_parts(self) -> dict[str, Prism]:
        """With tolerances, each is grown by as much as it may stray."""
        return {
            name: it.grown(self.as_made.stray(it)) if self.as_made else it for name, it in self.moving.items()
        }

    @cached_property
    def _own_envelopes(self) -> dict[str, BaseGeometry]:
        return {
            name: link_envelope(self.linkage, it.body, it.outline, self.tolerance)
            for name, it in self._swept_parts.items()
        }

    @cached_property
    def link_envelopes(self) -> dict[str, BaseGeometry]:
        return {name: self.placed(area) for name, area in self._own_envelopes.items()}

    @cached_property
    def envelope(self) -> BaseGeometry:
        return self.placed(united(self._own_envelopes.values(), self.tolerance))

    @cached_property
    def _all_prisms(self) -> dict[str, Prism]:
        if self.members.hardware and not self.stack.conflicts:
            found = part_prisms(self.members, self.stack, self.parts)
            if not self.project.base_plate:
                found = before_the_wall(self.linkage, self.members, self.stack, self.parts, found)
        else:
            found = bare_prisms(self.linkage, self.members, self.stack)
        for name, it in self.cargo.items():
            found[name] = Prism(it.link, it.outline, *(it.depth or self.stack.span_of_planes))
        return found

    @cached_property
    def prisms(self) -> dict[str, Prism]:
        """All that moves, each at its depths."""
        return {name: it for name, it in self._all_prisms.items() if it.body != FRAME}

    def parts_facing(self, obstacle: Obstacle) -> dict[str, Prism]:
        """A region that blocks every depth needs no stack."""
        return self.prisms if obstacle.region.depth or obstacle.region.solid else self.moving

    @cached_property
    def standing(self) -> dict[str, Prism]:
        """With hardware: the frame, and the hardware in it."""
        if not self.members.hardware:
            return {}
        return plate_prisms(self.plates) | {
            name: it for name, it in self._all_prisms.items() if it.body == FRAME
        }

    def blocked(self, obstacle: Obstacle, link: str | None = None) -> Obstacle | None:
        """An obstacle as it is at the depths of one link, or of them all."""
        parts = self.parts_facing(obstacle)
        chosen = [parts[link]] if link else parts.values()
        span = min(it.back for it in chosen), max(it.front for it in chosen)
        region = blocked_between(obstacle.region, *span, self.tolerance)
        return replace(obstacle, region=region) if region.contours else None

    @cached_property
    def shown_obstacles(self) -> list[Obstacle]:
        """What pictures show: flat regions, of what is blocked at the links' depths."""
        return list(filter(None, map(self.blocked, self.obstacles)))

    def finding(self, parts: Mapping[str, Prism], obstacle: Obstacle) -> Clearance:
        limits = self.project.space.clearance, self.tolerance
        if obstacle.region.solid:
            return check_solid(self.design, parts, obstacle, obstacle.region.solid, *limits)
        return check_obstacle(self.design, parts, obstacle, *limits)

    def _as_made(self, parts: Mapping[str, Prism], obstacle: Obstacle, nominal: Clearance) -> Clearance:
        return self.as_made.clearance(parts, obstacle, nominal) if self.as_made else nominal

    @cached_property
    def nominal_clearances(self) -> list[Clearance]:
        """Of the moving parts, without their tolerances."""
        return [self.finding(self.parts_facing(it), it) for it in self.obstacles]

    @cached_property
    def frame_clearances(self) -> list[Clearance | None]:
        """For each obstacle, of the frame and of what runs behind it."""
        return [
            worst_of(
                self._as_made(parts, seen, self.finding(parts, seen))
                for parts, seen in frame_checks(self, it)
            )
            for it in self.obstacles
        ]

    @cached_property
    def clearances(self) -> list[Clearance]:
        """The frame counts only where it does not fit: cut to just the clearance, it would always be the nearest."""
        pairs = zip(self.obstacles, self.nominal_clearances, strict=True)
        found = [self._as_made(self.parts_facing(it), it, nominal) for it, nominal in pairs]
        for index, frame in enumerate(self.frame_clearances):
            if frame and VERDICTS.index(frame.verdict) < VERDICTS.index(found[index].verdict):
                found[index] = frame
        return found

    @cached_property
    def worst(self) -> Clearance | None:
        return worst_of(self.clearances)

    @cached_property
    def stack(self) -> Stack:
        return find_stack(self.linkage, self.members, self.tolerance)

    @cached_property
    def envelope_contours(self) -> list[Contour]:
        """The envelope in few lines and arcs. It is grown by as much as the fit may cut off."""
        share = self.tolerance / 4
        areas = [
            link_envelope(self.linkage, it.body, it.outline, 2 * share, share)
            for it in self._swept_parts.values()
        ]
        return [fit_ring(ring, share).moved(self.place) for ring in rings_of(united(areas, 2 * share))]

    @cached_property
    def _frame(self) -> Frame:
        if not self.stack.spacing:
            return Frame(
                plain_base_plate(self.design, self.members, self.tolerance)
                if self.project.base_plate
                else [],
                [],
            )
        blocked, swept = (
            partial(closed_to_frame, self),
            lambda: united(self._own_envelopes.values(), self.tolerance),
        )
        maker = FrameMaker(self.design, self.members, blocked, swept, self.tolerance)
        return maker.frame(self.stack.spacing.spans, self.stack.front_joints, self.project.base_plate)

    @property
    def plates(self) -> list[Part]:
        return [part for part in self._frame.parts if part.flat]

    @property
    def own_frame_cuts(self) -> Cuts | None:
        """Before placement. None unless hardware stands in a frame of the user's."""
        return self._frame.own_cuts if self.members.hardware else None

    @cached_property
    def frame(self) -> FrameSymbols:
        if self.members.hardware and self.project.base_plate:
            return FrameSymbols(
                [], [], [], [[it.moved(self.place) for it in plate.contours] for plate in self.plates]
            )
        return frame_symbols(self.design, self.members)

    @cached_property
    def parts(self) -> list[Part]:
        if self.members.hardware:
            return assembled_parts(self.members, self.stack, self._frame.parts)
        return bare_parts(self.design, self.members, self.stack, self.plates, self.tolerance)

    @cached_property
    def cycle(self) -> Cycle:
        return Cycle(self.linkage, self.project.drive)

    @cached_property
    def loads(self) -> Loads | None:
        """None where no forces are asked for."""
        project = self.project
        return project.loads or (Loads() if project.forces or project.springs else None)

    @cached_property
    def applied(self) -> Applied:
        return Applied.of(self.linkage, self.project.forces, self.project.springs)

    @cached_property
    def inertias(self) -> dict[str, Inertia]:
        loads, output = self.loads or Loads(), self.linkage.output
        if loads.hand:
            known_name(
                "moving joint", loads.hand, [it for it in self.linkage.joints if it not in self.linkage.fixed]
            )
        for name in loads.each:
            self.checked_link(name)
        turning = output.direction is None
        if (loads.force if turning else loads.torque) is not None:
            raise InputError(
                f"the output is the {'turn of the' if turning else 'travel of'} {output.name}, "
                f"so its load is a {'torque' if turning else 'force'}"
            )
        metres = MM_PER_UNIT[self.units] / 1000
        found = {name: inertia_of(link, loads, metres) for name, link in self.members.links.items()}
        for it in self.cargo.values():
            found[it.link] = found[it.link].carrying(it.outline.contours, it.mass, metres)
        return found

    def forces(self, instants: Instants) -> Forces:
        return forces_of(
            self.design, self.loads or Loads(), self.applied, self.inertias, self.cycle, instants
        )

    @cached_property
    def duty(self) -> Duty | None:
        return duty_of(self.design, self.cycle, self.forces, self.loads.hand) if self.loads else None

    def paths(self, steps: int = 720) -> dict[str, Points]:
        """What each moving joint traces, after placement."""
        motion = move(self.linkage, self.linkage.inputs(steps))
        moving = [joint for joint in self.linkage.joints if joint not in self.linkage.fixed]
        return {joint: self.place(motion.at(joint)) for joint in moving}

    def placed(self, area: BaseGeometry) -> BaseGeometry:
        moved = mapped(area, self.place)
        # Rounding can close a notch that was a hair wide.
        return (
            moved if moved.is_valid else shapely.make_valid(moved, method="structure", keep_collapsed=False)
        )

    def checked_link(self, name: str, *, carried: bool = False) -> str:
        if name not in (known := self.moving if carried else self.linkage.bodies):
            raise InputError(f"this mechanism has no link '{name}'; {suggestion(name, known)}")
        return name

    def contours_at(self, value: float) -> dict[str, list[Contour]]:
        """Each link's outline and holes, and each carried part, at one input and after placement."""
        motion = move(self.linkage, checked_number("input", value))
        return {name: self._posed(self.moving[name], motion) for name in (*self.members.links, *self.cargo)}

    def part_at(self, name: str, value: float) -> list[Contour]:
        """The outline of a part that a finding names."""
        prism = self.moving.get(name) or self.standing.get(name) or self.prisms.get(name)
        prism = prism or part_prisms(self.members, self.stack, self.parts)[name]
        return self._posed(prism, move(self.linkage, value))

    def _posed(self, prism: Prism, motion: Motion) -> list[Contour]:
        pose, placement, outline = motion.poses[prism.body], self.design.placement, prism.outline
        origin, turn = (
            self.place(complex(pose.origin.value[0])),
            placement.vector(complex(pose.rotation.value[0])),
        )
        contours = outline.cut_contours if isinstance(outline, Link) else outline.contours
        return [it.placed(origin, turn, placement.mirror) for it in contours]

    @property
    def warnings(self) -> list[str]:
        frame = self._frame.warnings if self.members.hardware else plain_plate_warnings(self)
        return list(dict.fromkeys([*warnings_of(self), *frame]))
