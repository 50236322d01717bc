"""The view of the mechanism: its lines by layer, and its dimensions and labels in their places."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.study import Study
from cadlink.analysis.summary import VERDICT_WORDS, clearance_text
from cadlink.core.arrays import Points
from cadlink.core.units import fixed_text, length_decimals, number_text
from cadlink.export.dxf.drafting import balloons, callouts
from cadlink.export.dxf.drafting.arrange import arrange
from cadlink.export.dxf.drafting.arrows import Arrow, arrows_of
from cadlink.export.dxf.drafting.callouts import Callout, Places
from cadlink.export.dxf.drafting.dimensions import ANGLE_DECIMALS
from cadlink.export.extent import shown_bounds
from cadlink.export.load_symbols import gear_lines, load_lines
from cadlink.geometry.contour import Contour, box_about, mapped, xy
from cadlink.kinematics.motion import move
from cadlink.mechanisms.design import AngleMark, LengthMark

# In mm on paper: the ring about the worst place, and how near joints are that share a label.
MARKER = 2.5
SAME_PLACE = 0.5
# With more links than this, three positions in one view are a tangle.
MOST_OVERLAID = 4


@dataclass(frozen=True)
class Annotation:
    """A dimension of a mark, or else a label or the balloons of `items`, with its callout in mm on paper."""

    text: str
    callout: Callout
    mark: LengthMark | AngleMark | None
    layer: str
    items: tuple[int, ...] = ()


@dataclass(frozen=True)
class Annotated:
    """`scale` is mm on paper per unit of the model. The corners are in the model, and callouts count from `origin`."""

    scale: float
    origin: complex
    annotations: list[Annotation]
    low: complex
    high: complex
    arrows: list[Arrow]


def measure(mark: LengthMark | AngleMark) -> float:
    if isinstance(mark, AngleMark):
        return math.degrees(cmath.phase((mark.end - mark.vertex) / (mark.start - mark.vertex))) % 360
    start, end = mark.choices[0]
    return abs(end - start) if mark.direction is None else abs(((end - start) / mark.direction).real)


class View:
    """Everything is after placement, in the model's units."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.bounds = shown_bounds(study)
        self.decimals = length_decimals(study.linkage.size, study.units)
        # A cylinder counts as one link.
        self.apart = len(study.linkage.bodies) - len(study.linkage.cylinders) > MOST_OVERLAID
        # The positions that the main view shows, and that model space has names and center lines for.
        self.named = (1,) if self.apart else (1, 2, 3)
        self.balloons = balloons.balloon_rows(study)
        self.inputs = [value for _, value in study.design.stations]
        motion = move(study.linkage, self.inputs)
        self.joints = {joint: study.place(motion.at(joint)).tolist() for joint in study.linkage.joints}

    @cached_property
    def positions(self) -> list[list[Contour]]:
        return [
            [it for link in self.study.contours_at(value).values() for it in link] for value in self.inputs
        ]

    @cached_property
    def loads(self) -> list[Points]:
        """Springs and forces, at position 1."""
        return [line[0] for line in load_lines(self.study, move(self.study.linkage, self.inputs[0]))]

    @cached_property
    def paths(self) -> list[Points]:
        """A slider's path is its guide's center line already."""
        linkage = self.study.linkage
        sliding = {joint for slider in linkage.guides for joint in linkage.bodies[slider].joints}
        return [path for joint, path in self.study.paths(1440).items() if joint not in sliding]

    @cached_property
    def worst_link(self) -> list[Contour]:
        worst = self.study.worst
        return self.study.part_at(worst.link, worst.input) if worst and worst.verdict != "fits" else []

    @cached_property
    def center_lines(self) -> list[tuple[complex, complex]]:
        study = self.study
        lines: list[tuple[complex, complex]] = []
        for body in study.linkage.bodies.values():
            paths = [self.joints[joint] for joint in body.joints]
            following = paths[1:] + paths[:1] if len(paths) > 2 else paths[1:]
            for start, end in zip(paths, following, strict=False):
                lines += [(start[it - 1], end[it - 1]) for it in self.named]
        for joint in study.linkage.fixed:
            center, arm = self.joints[joint][0], 0.85 * study.members.width
            lines += [(center - arm * side, center + arm * side) for side in (1, 1j)]
        traced = study.paths()
        for slider, guide in study.linkage.guides.items():
            direction = study.design.placement.vector(guide.direction)
            path = traced[next(iter(study.linkage.bodies[slider].joints))]
            travel, (low, high) = ((path - path[0]) / direction).real, study.members.links[slider].bounds
            ends = travel.min() + 1.4 * low.real, travel.max() + 1.4 * high.real
            lines.append((complex(path[0] + direction * ends[0]), complex(path[0] + direction * ends[1])))
        return list(dict.fromkeys([*lines, *gear_lines(study)[1]]))

    @cached_property
    def marks(self) -> list[LengthMark | AngleMark]:
        """Angles first and then from the shortest on, since those have the fewest places to go."""
        placement, size = self.study.design.placement, self.study.linkage.size
        placed: list[LengthMark | AngleMark] = []
        for mark in self.study.design.marks:
            if isinstance(mark, AngleMark):
                start, end = (mark.end, mark.start) if placement.mirror else (mark.start, mark.end)
                shorter_leg = min(abs(start - mark.vertex), abs(end - mark.vertex))
                if not self.apart and shorter_leg > 1e-9 * size and 1e-3 < measure(mark) < 359.99:
                    placed.append(AngleMark(mark.name, *map(placement.point, (mark.vertex, start, end))))
            elif measure(mark) > 1e-9 * size and not (self.apart and mark.direction is None):
                choices = tuple((placement.point(start), placement.point(end)) for start, end in mark.choices)
                direction = None if mark.direction is None else placement.vector(complex(mark.direction))
                placed.append(LengthMark(mark.name, choices, direction))
        return sorted(placed, key=lambda mark: (isinstance(mark, LengthMark), round(measure(mark) / size, 6)))

    def decimals_of(self, mark: LengthMark | AngleMark) -> int:
        """The drawing's, or more where a small value would keep fewer than three digits."""
        usual = ANGLE_DECIMALS if isinstance(mark, AngleMark) else self.decimals
        return max(usual, 2 - math.floor(math.log10(measure(mark))))

    def joint_labels(self, scale: float, positions: Sequence[int]) -> list[tuple[str, complex, float, str]]:
        """Text, point, radius of the hole there, and layer."""
        study = self.study
        groups: list[tuple[list[str], complex, float]] = []
        for joint, points in self.joints.items():
            # A1 is A at position 1; P3 at position 1 is P3.1.
            ambiguous = joint[-1].isdigit() or any(f"{joint}{n}" in self.joints for n in (1, 2, 3))
            stem = f"{joint}." if ambiguous else joint
            names = [f"{stem}{number}" for number in positions] if len(positions) > 1 else [joint]
            for name, number in zip(
                [joint] if joint in study.linkage.fixed else names, positions, strict=False
            ):
                point = points[number - 1]
                group = next((it for it in groups if abs(it[1] - point) * scale < SAME_PLACE), None)
                if group is None:
                    groups.append(([name], point, study.members.pins[joint] / 2))
                else:
                    group[0].append(name)
        return [(", ".join(names), point, hole, "NOTES") for names, point, hole in groups]

    def _labels(self, scale: float, arrows: list[Arrow]) -> list[tuple[str, complex, float, str]]:
        study, labels = self.study, self.joint_labels(scale, self.named)
        labels += [(it.text, it.middle, 0.0, it.layer) for it in arrows]
        forces = [force for force in study.applied.forces if any(force.force)]
        for force, arrow in zip(forces, self.loads[len(study.applied.springs) :], strict=True):
            labels.append((f"{number_text(math.hypot(*force.force), 4)} N", complex(arrow[-1]), 0.0, "LOADS"))
        if worst := study.worst:
            words = "clearance" if worst.verdict == "fits" else VERDICT_WORDS[worst.verdict].upper()
            text = words if worst.verdict == "collides" else f"{words} {clearance_text(study, worst)}"
            labels.append((text, worst.point, MARKER / scale, "CLEARANCE"))
        return labels

    def drawn(
        self, scale: float, origin: complex, positions: Sequence[int]
    ) -> list[tuple[BaseGeometry, float]]:
        """On paper: the lines that callouts keep off, each with how much it matters."""

        def lines(paths: list[Points]) -> BaseGeometry:
            return shapely.MultiLineString([xy((path - origin) * scale) for path in paths])

        def rings(contours: list[Contour]) -> BaseGeometry:
            flat = [contour.flattened(0.1 / scale) for contour in contours]
            return lines([np.append(ring, ring[0]) for ring in flat])

        study = self.study
        regions = [contour for obstacle in study.shown_obstacles for contour in obstacle.region.contours]
        marker = [Contour.circle(study.worst.point, MARKER / scale)] if study.worst else []
        gap = [np.array([study.worst.point, study.worst.obstacle_point])] if study.worst else []
        return [
            *((rings(self.positions[number - 1]), 1.0) for number in positions),
            *((lines([line]), 2.0) for line in gap if line[0] != line[1]),
            (rings([*study.frame.brackets, *regions, *self.worst_link, *marker]), 1.0),
            (rings(study.envelope_contours), 0.6),
            *((rings(plate), 0.6) for plate in study.frame.plates),
            (lines(self.paths), 0.6),
            *((lines([line]), 1.0) for line in self.loads),
            (lines([np.array(line) for line in self.center_lines]), 0.7),
            *(
                (shapely.Polygon(xy((np.array(it.points) - origin) * scale)), 1.0)
                for it in study.frame.grounds
            ),
        ]

    def annotated(self, scale: float, room: complex) -> Annotated:
        """With callouts that keep the view within `room` mm on paper, if they can."""
        arrows = arrows_of(self.study, scale)
        origin, far = box_about(np.concatenate([self.bounds, *(it.line for it in arrows)]))
        size = (far - origin) * scale

        def paper(point: complex) -> complex:
            return (point - origin) * scale

        places: list[Places] = []
        subjects: list[tuple[str, LengthMark | AngleMark | None, str]] = []
        for text, point, hole, layer in self._labels(scale, arrows):
            places.append(callouts.label_places(text, paper(point), hole * scale, abs(size)))
            subjects.append((text, None, layer))
        for mark in self.marks:
            value = fixed_text(measure(mark), self.decimals_of(mark))
            if isinstance(mark, AngleMark):
                text = f"{mark.name} {value}°"
                points = paper(mark.vertex), paper(mark.start), paper(mark.end)
                places.append(callouts.angular_places(text, *points, abs(size)))
            else:
                text = f"{mark.name} {value}"
                choices = [(paper(start), paper(end)) for start, end in mark.choices]
                places.append(callouts.linear_places(text, choices, mark.direction, abs(size)))
            subjects.append((text, mark, "DIMENSIONS"))
        for items, point in self.balloons:
            places.append(callouts.balloon_places(len(items), paper(point), abs(size)))
        swept = mapped(self.study.envelope.simplify(0.2 / scale), lambda points: (points - origin) * scale)
        drawn = self.drawn(scale, origin, self.named)
        drawn += [(shapely.LineString(xy((it.line - origin) * scale)), 1.0) for it in arrows]
        found = arrange(places, drawn, swept, 0j, size, room)
        annotations = [
            Annotation(text, callout, mark, layer)
            for (text, mark, layer), callout in zip(subjects, found.callouts, strict=False)
        ]
        for (items, _), callout in zip(self.balloons, found.callouts[len(subjects) :], strict=True):
            annotations.append(Annotation("", callout, None, balloons.LAYER, items))
        return Annotated(
            scale, origin, annotations, origin + found.low / scale, origin + found.high / scale, arrows
        )
