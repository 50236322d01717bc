"""What is computed about a project. Each part is worked out once, when it is first needed."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import shapely
from shapely.geometry.base import BaseGeometry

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
from cadlink.geometry.clearance import Clearance, check_obstacle, worst_of
from cadlink.geometry.contour import Contour, mapped, rings_of
from cadlink.geometry.depths import Prism, blocked_between
from cadlink.geometry.envelope import link_envelope, united
from cadlink.geometry.regions import Obstacle, Space, obstacles_of
from cadlink.geometry.solid_clearance import check_solid
from cadlink.kinematics.motion import move
from cadlink.machine.frame import FrameSymbols, frame_symbols
from cadlink.machine.links import Hardware, make_hardware
from cadlink.machine.parts import Part, make_parts
from cadlink.machine.prisms import prisms_of
from cadlink.machine.stack import Stack, find_stack
from cadlink.mechanisms.design import Design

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
        """The study of another design with the same links, in no space."""
        return Study(replace(self.project, design=design, space=Space(tolerance=tolerance)))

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
    def hardware(self) -> Hardware:
        return make_hardware(self.linkage, self.project.links, self.units)

    @cached_property
    def obstacles(self) -> list[Obstacle]:
        return obstacles_of(self.project.space)

    @cached_property
    def _own_envelopes(self) -> dict[str, BaseGeometry]:
        links = self.hardware.links
        return {name: link_envelope(self.linkage, name, link, self.tolerance) for name, link in links.items()}

    @cached_property
    def link_envelopes(self) -> dict[str, BaseGeometry]:
        return {name: self.placed(area) for name, area in self._own_envelopes.items()}

    @cached_property
    def envelope(self) -> BaseGeometry:
        return self.placed(united(self._own_envelopes.values(), self.tolerance))

    @cached_property
    def prisms(self) -> dict[str, Prism]:
        return prisms_of(self.linkage, self.hardware, self.stack)

    def parts_facing(self, obstacle: Obstacle) -> dict[str, Prism]:
        """A region that blocks every depth needs no stack."""
        if obstacle.region.depth or obstacle.region.solid:
            return self.prisms
        return {name: Prism(name, link) for name, link in self.hardware.links.items()}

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

    @cached_property
    def clearances(self) -> list[Clearance]:
        limits = self.project.space.clearance, self.tolerance
        return [
            check_solid(self.design, self.prisms, it, it.region.solid, *limits)
            if it.region.solid
            else check_obstacle(self.design, self.parts_facing(it), it, *limits)
            for it in self.obstacles
        ]

    @cached_property
    def worst(self) -> Clearance | None:
        return worst_of(self.clearances)

    @cached_property
    def stack(self) -> Stack:
        return find_stack(self.linkage, self.hardware, self.tolerance)

    @cached_property
    def envelope_contours(self) -> list[Contour]:
        """The envelope in few lines and arcs. It is grown by as much as the fit may cut off."""
        share = self.tolerance / 4
        areas = [link_envelope(self.linkage, *link, 2 * share, share) for link in self.hardware.links.items()]
        return [fit_ring(ring, share).moved(self.place) for ring in rings_of(united(areas, 2 * share))]

    @cached_property
    def frame(self) -> FrameSymbols:
        return frame_symbols(self.design, self.hardware)

    @cached_property
    def parts(self) -> list[Part]:
        clearance = self.project.parts.hole_clearance
        return make_parts(self.design, self.hardware, self.stack, clearance, self.tolerance)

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
        return {name: inertia_of(link, loads, metres) for name, link in self.hardware.links.items()}

    def forces(self, instants: Instants) -> Forces:
        return forces_of(
            self.design, self.loads or Loads(), self.applied, self.inertias, self.cycle, instants
        )

    @cached_property
    def duty(self) -> Duty | None:
        return duty_of(self.design, self.cycle, self.forces) if self.loads else None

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

    def checked_link(self, name: str) -> str:
        if name not in self.linkage.bodies:
            raise InputError(f"this mechanism has no link '{name}'; {suggestion(name, self.linkage.bodies)}")
        return name

    def contours_at(self, value: float) -> dict[str, list[Contour]]:
        """Each link's outline and holes at one input, after placement."""
        poses = move(self.linkage, checked_number("input", value)).poses
        found = {}
        for name, link in self.hardware.links.items():
            origin = self.place(complex(poses[name].origin.value[0]))
            turn = self.design.placement.vector(complex(poses[name].rotation.value[0]))
            found[name] = [it.placed(origin, turn, self.design.placement.mirror) for it in link.cut_contours]
        return found

    def part_at(self, name: str, value: float) -> list[Contour]:
        """The outline of a link or a pin that a finding names."""
        if name in self.hardware.links:
            return self.contours_at(value)[name]
        joint = name.removeprefix("pin ")
        center = self.place(complex(move(self.linkage, value).at(joint)[0]))
        return [Contour.circle(center, self.hardware.spacers[joint] / 2)]

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(warnings_of(self)))
