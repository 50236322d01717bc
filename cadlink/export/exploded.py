"""The exploded view: the machine lies on its back, and each part is lifted along the depth until it hides no other.

Lengths are points on the picture.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.study import Study
from cadlink.analysis.summary import plain
from cadlink.core.arrays import Points, Reals
from cadlink.export import colors
from cadlink.export.assembly_order import Axis, FirstPosition, axes_of, depth_order
from cadlink.export.bill import item_numbers
from cadlink.export.lettering import CAP_HEIGHT, shortened, text_width
from cadlink.export.plotting import area_path, figure_bytes, house_style, ring_path
from cadlink.geometry.contour import Contour, as_points, box_about, enclosed_area, mapped, polygon_array, xy
from cadlink.machine.part import Part, Step

WIDTH = 380.0
# The view is from this far above the plane of the links.
TILT = math.radians(27)
BALLOON, LEADER, GAP = 5.8, 5.0, 4.5
# Axes this far apart leave room for a balloon between them.
APART = 45.0
# The size of a joint's name, and its greatest width.
NAME, NAME_WIDTH = 8.0, 60.0
# Beside the parts, for balloons.
RIM = 2 * BALLOON + LEADER + 4


@dataclass
class Piece:
    """A part as it is seen. Each of its `faces` is the side and the front of one step."""

    part: Part
    faces: list[tuple[BaseGeometry, BaseGeometry]]
    # The start of the leader, and the center of the balloon.
    balloon: tuple[complex, complex] | None = None
    # The name of the joint whose last part it is, and the foot of that.
    name: tuple[str, complex] | None = None
    lift: float = 0.0
    # The lowest and the highest point in each column of the picture.
    under: Reals = field(default_factory=lambda: np.full(int(WIDTH + 2 * RIM) + 1, np.inf))
    over: Reals = field(default_factory=lambda: np.full(int(WIDTH + 2 * RIM) + 1, -np.inf))

    def cover(self, points: Points) -> None:
        for shift in (-1, 0, 1):
            columns = (points.real + shift).astype(int).clip(0, len(self.under) - 1)
            np.minimum.at(self.under, columns, points.imag)
            np.maximum.at(self.over, columns, points.imag)


@dataclass(frozen=True)
class Projection:
    """`turn` holds the scale too."""

    turn: complex
    left: float

    @classmethod
    def best(cls, points: Points, axes: Sequence[Axis]) -> "Projection":
        """The turn that keeps the axes apart, and of those the one with the flattest picture."""
        choices = []
        for degrees in range(-85, 90, 10):
            turn = cmath.exp(1j * math.radians(degrees))
            low, high = box_about(points * turn)
            scale = WIDTH / (high - low).real
            gaps = np.diff(np.sort([(it.at * turn).real for it in axes])) * scale
            height = (high - low).imag * scale * math.sin(TILT)
            cost = ((1 - gaps / APART).clip(0) ** 2).sum() + height / 150
            choices.append((round(cost, 6), abs(degrees), cls(turn * scale, low.real * scale - RIM)))
        return min(choices, key=lambda it: it[:2])[2]

    def point(self, points: Any, depth: float) -> Any:
        turned = points * self.turn
        rise = turned.imag * math.sin(TILT) + depth * abs(self.turn) * math.cos(TILT)
        return turned.real - self.left + 1j * rise

    def faces(
        self, contours: Sequence[Contour], step: Step, convex: bool
    ) -> tuple[BaseGeometry, BaseGeometry]:
        area = enclosed_area(contours, 0.12 / abs(self.turn))
        back, front = (mapped(area, partial(self.point, depth=it)) for it in (step.back, step.front))
        if convex:
            return shapely.GeometryCollection([back, front]).convex_hull, front
        rise, walls = self.point(0j, step.front) - self.point(0j, step.back), [back, front]
        for ring in map(as_points, shapely.get_rings(shapely.get_parts(back))):
            corners = np.stack([ring[:-1], ring[1:], ring[1:] + rise, ring[:-1] + rise], axis=1)
            walls += list(polygon_array(corners[np.abs(np.diff(ring).real) > 1e-6]))
        return shapely.union_all(walls, grid_size=1e-3), front


def exploded_pieces(study: Study) -> tuple[list[Piece], list[tuple[Axis, complex]]]:
    """From back to front, and each axis with its place at depth 0."""
    posed, axes, numbers = FirstPosition(study), axes_of(study), item_numbers(study)
    outlines = [it for part in study.parts for it in posed(part, part.contours)]
    view = Projection.best(np.concatenate([it.flattened(study.linkage.size / 1e3) for it in outlines]), axes)
    places = {it.name: complex(view.point(it.at, 0)) for it in axes}
    # Of like screws, only one has balloons.
    alike = {
        it.name if it.name in study.linkage.joints else tuple(numbers.get(part) for part in it.parts): it.name
        for it in sorted(axes, key=lambda it: places[it.name].real)
    }
    pieces, last = [], {it.parts[-1] for it in axes}
    for part in sorted(study.parts, key=depth_order):
        steps = part.steps or (Step(part.contours, part.back, part.front, 0),)
        piece = Piece(part, [view.faces(posed(part, it.contours), it, bool(part.axis)) for it in steps])
        edge = np.concatenate([as_points(shapely.segmentize(side, 1)) for side, _ in piece.faces])
        piece.cover(edge)
        if not part.axis or part.axis in alike.values():
            _add_balloon(piece, edge, places)
        if part in last and part.axis in study.linkage.joints:
            _add_name(piece, complex(places[part.axis].real, edge.imag.max() + 7))
        pieces.append(piece)
    _spread(pieces, axes)
    return pieces, [(it, places[it.name]) for it in axes]


def _add_balloon(piece: Piece, edge: Points, places: dict[str, complex]) -> None:
    """At its left or its right, wherever the other axes leave more room."""
    others = [at.real for name, at in places.items() if name != piece.part.axis]
    choices = []
    for way in (1, -1):
        end = edge[way * edge.real > (way * edge.real).max() - 0.05]
        start = complex(end[np.abs(end - end.mean()).argmin()])
        # Hardware is judged from its axis, so that the balloons of one axis are all on one side.
        probe = (
            places[piece.part.axis].real + way * APART / 2
            if piece.part.axis
            else start.real + way * 2 * BALLOON
        )
        room = min([APART / 2, *(abs(probe - it) for it in others)])
        choices.append((room, way, start, start + way * (LEADER + BALLOON)))
    start, center = piece.balloon = max(choices, key=lambda it: it[:2])[2:]
    ring = center + (BALLOON - 1) * np.exp(1j * np.linspace(0, math.tau, 48))
    piece.cover(np.append(np.linspace(start, center, 12), ring))


def _add_name(piece: Piece, at: complex) -> None:
    name = shortened(plain(piece.part.axis), NAME * CAP_HEIGHT, NAME_WIDTH)
    half = 0.6 * text_width(name, NAME * CAP_HEIGHT)
    at = complex(np.clip(at.real, half, WIDTH + 2 * RIM - half), at.imag)
    piece.name, foot = (name, at), at + np.linspace(-half, half, int(NAME_WIDTH))
    piece.cover(np.append(foot, foot + 1j * NAME * CAP_HEIGHT))


def _spread(pieces: Sequence[Piece], axes: Sequence[Axis]) -> None:
    """Each lies on what is behind it. What is put in from behind then moves up under its seat."""
    skyline = np.full_like(pieces[0].over, -np.inf)
    for piece in pieces:
        piece.lift = max(0.0, float((skyline - piece.under).max()) + GAP)
        skyline = np.maximum(skyline, piece.over + piece.lift)
    behind = {part for it in axes for part in it.parts[: it.parts.index(it.seats[0])]}
    ceiling = np.full_like(skyline, np.inf)
    for piece in reversed(pieces):
        if piece.part in behind and math.isfinite(room := float((ceiling - piece.over).min())):
            piece.lift = room - GAP
        ceiling = np.minimum(ceiling, piece.under + piece.lift)


def exploded_svg(study: Study) -> bytes:
    pieces, axes = exploded_pieces(study)
    paint = colors.link_colors(study.linkage)
    bottom = min(it.under.min() + it.lift for it in pieces) - 8
    top = max(it.over.max() + it.lift for it in pieces) + 8
    with house_style():
        figure = Figure(((WIDTH + 2 * RIM) / 72, (top - bottom) / 72))
        plot = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH + 2 * RIM), ylim=(bottom, top))
        plot.set_axis_off()
        for piece in pieces:
            _draw(plot, piece, colors.part_color(piece.part, paint))
        for axis, at in axes:
            own = [it for it in pieces if it.part.axis == axis.name]
            low = min(it.under.min() + it.lift for it in own) - 5
            high = max(side.bounds[3] + it.lift for it in own for side, _ in it.faces) + 5
            line = Path([(at.real, low), (at.real, high)])
            plot.add_artist(PathPatch(line, color=colors.MUTED, linewidth=0.4, linestyle=(0, (18, 4, 3, 4))))
        _draw_balloons(plot, pieces, item_numbers(study))
        return figure_bytes(figure, ".svg")


def _draw_balloons(plot: Axes, pieces: Sequence[Piece], numbers: dict[Part, int]) -> None:
    leaders = {it.part: np.array(it.balloon) + 1j * it.lift for it in pieces if it.balloon}
    rings = ring_path(Contour.circle(center, BALLOON).flattened(0.03) for _, center in leaders.values())
    for path in (Path.make_compound_path(*(Path(xy(it)) for it in leaders.values())), rings):
        plot.add_artist(PathPatch(path, facecolor="white", edgecolor=colors.INK, linewidth=0.5))
    for part, (_, center) in leaders.items():
        plot.text(center.real, center.imag - 2.5, str(numbers[part]), ha="center", size=7)


def _draw(plot: Axes, piece: Piece, color: str) -> None:
    if piece.name:
        name, at = piece.name
        plot.text(at.real, at.imag + piece.lift, name, ha="center", size=NAME, weight="bold")
    full = np.array(to_rgb(colors.STEEL if color == colors.MUTED else color))
    for faces in piece.faces:
        for face, shade in zip(faces, (0.75 * full, 0.25 + 0.75 * full), strict=True):
            path = area_path(mapped(face, lambda at: at + 1j * piece.lift))
            plot.add_artist(PathPatch(path, facecolor=tuple(shade), edgecolor=colors.INK, linewidth=0.4))
