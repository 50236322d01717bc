"""The frames of an animation. What stands still is drawn once; each frame adds only what moves."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Circle, PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.study import Study
from cadlink.analysis.summary import design_rows, plain, verdict_text
from cadlink.core.arrays import Reals
from cadlink.core.units import length_decimals, number_text
from cadlink.dynamics.drive import Instants
from cadlink.export import colors
from cadlink.export.extent import shown_bounds
from cadlink.export.front_view import seen_from_the_front
from cadlink.export.load_symbols import gear_lines, load_lines, target_lines
from cadlink.export.plotting import area_path, ring_path
from cadlink.geometry.contour import Contour, enclosed_area, xy
from cadlink.geometry.regions import Obstacle
from cadlink.kinematics.motion import move, transfer

# At this resolution a point is a pixel.
DPI = 72
# The layout is made for 960 × 540 pixels, and scales with the picture.
USUAL_SIZE = (960, 540)
HEADER, FOOTER, RIM = 58, 46, 18
LONGEST_SUBTITLE = 140
# The first frame is one of so many, at which no bar covers more than this share of another.
TRIED_STARTS, MOST_HIDDEN = 20, 0.35

Image = NDArray[np.uint8]


def frame_instants(study: Study, count: int) -> Instants:
    """One loop without a repeated frame."""
    return study.cycle.at_shares((first_share(study) + np.arange(count) / count) % 1)


def first_share(study: Study) -> float:
    """The start of the motion, unless a link is hidden there, as a crank is at a dead center."""
    shares, bodies = np.arange(TRIED_STARTS) / TRIED_STARTS, study.linkage.bodies
    motion, half = move(study.linkage, study.cycle.at_shares(shares).inputs), study.members.width / 2
    areas = [
        shapely.buffer(shapely.convex_hull(shapely.multipoints(xy(np.transpose(places)))), half, quad_segs=2)
        for places in (
            [motion.at(joint) for joint in it.joints] for it in bodies.values() if it.kind == "bar"
        )
    ]
    hidden = np.zeros(TRIED_STARTS)
    for one, other in itertools.combinations(areas, 2):
        smaller = np.minimum(shapely.area(one), shapely.area(other))
        hidden = np.maximum(hidden, shapely.area(shapely.intersection(one, other)) / smaller)
    return float(shares[np.argmax(hidden <= max(MOST_HIDDEN, hidden.min() + 0.05))])


class Frames:
    """Make and use it within `house_style`."""

    def __init__(self, study: Study, size: tuple[int, int]) -> None:
        self.study, self.size = study, size
        self.unit = min(size[0] / USUAL_SIZE[0], size[1] / USUAL_SIZE[1])
        self.figure = Figure(((size[0] + 0.01) / DPI, (size[1] + 0.01) / DPI), dpi=DPI, facecolor="white")
        self.canvas = FigureCanvasAgg(self.figure)
        low, high = shown_bounds(study)
        rim = RIM * self.unit
        self.window = complex(0, FOOTER * self.unit), complex(size[0], size[1] - HEADER * self.unit)
        room = self.window[1] - self.window[0] - 2 * rim * (1 + 1j)
        self.scale = min(room.real / (high - low).real, room.imag / (high - low).imag)
        self.shift = sum(self.window) / 2 - (low + high) / 2 * self.scale
        self.to_pixels = Affine2D().scale(self.scale).translate(self.shift.real, self.shift.imag)
        self.fine = 0.1 / self.scale
        self._scenery()
        self._captions()
        self.canvas.draw()
        self.background = self.canvas.copy_from_bbox(self.figure.bbox)

    def _patch(self, path: Path, face: str, edge: str, width: float, **style: Any) -> PathPatch:
        style = {"transform": self.to_pixels, "snap": False, "joinstyle": "round", **style}
        patch = PathPatch(path, facecolor=face, edgecolor=edge, linewidth=width * self.unit, **style)
        self.figure.add_artist(patch)
        return patch

    def _contours(self, contours: list[Contour]) -> Path:
        return ring_path(contour.flattened(self.fine) for contour in contours)

    def _taken(self, area: BaseGeometry, obstacles: Iterable[Obstacle | None]) -> Iterator[BaseGeometry]:
        """The part of `area` that each obstacle takes."""
        for obstacle in filter(None, obstacles):
            region = obstacle.region.shape(self.fine)
            part = area.difference(region) if obstacle.housing else area.intersection(region)
            if part.area:
                yield part

    def _clashes(self) -> Iterator[BaseGeometry]:
        study = self.study
        for obstacle in study.obstacles:
            if obstacle.region.depth or obstacle.region.solid:
                for link, swept in study.link_envelopes.items():
                    if link in study.prisms:
                        yield from self._taken(swept, [study.blocked(obstacle, link)])
            else:
                yield from self._taken(study.envelope, [obstacle])

    def _scenery(self) -> None:
        study = self.study
        corners = [(corner - self.shift) / self.scale for corner in (-9 - 9j, complex(*self.size) + 9 + 9j)]
        seen = shapely.box(*xy(corners).ravel())
        outlines = list(map(area_path, self._taken(seen, study.shown_obstacles)))
        plates = [area_path(enclosed_area(it, self.fine)) for it in study.frame.plates]
        for plate in plates[:1]:
            self._patch(plate, colors.PLATE, "none", 0)
        swept = area_path(study.envelope.simplify(self.fine))
        self._patch(swept, colors.ENVELOPE, colors.ENVELOPE_EDGE, 1)
        # Over the envelope, since a link may pass in front of a boss without a clash.
        for outline in outlines:
            self._patch(outline, colors.OBSTACLE, "none", 0)
        for clash in self._clashes():
            self._patch(area_path(clash), colors.CLASH, "none", 0)
        for outline in outlines:
            self._patch(outline, "none", colors.OBSTACLE_EDGE, 1.4)
        for plate, style in zip(plates, ("solid", "dashed"), strict=False):
            self._patch(plate, "none", colors.MUTED, 1, linestyle=style)
        hatch = "/" * max(1, round(2 / self.unit))
        if study.frame.grounds:
            self._patch(self._contours(study.frame.grounds), "none", colors.MUTED, 0, hatch=hatch)
        for edge in study.frame.edges:
            self._patch(Path(xy(edge)), "none", colors.INK, 1.4)
        circles, belts = gear_lines(study)
        for line in (*(self._contours([it]) for it in circles), *(Path(xy(run)) for run in belts)):
            self._patch(line, "none", colors.MUTED, 1.2, linestyle="dashdot")
        for cross in target_lines(study):
            self._patch(Path(xy(cross)), "none", colors.MARK, 1.3, zorder=3)
        for bracket in study.frame.brackets:
            self._patch(self._contours([bracket]), colors.STEEL, colors.INK, 1)
        for path in study.paths(360).values():
            self._patch(Path(xy(path)), "none", colors.PATH, 1.2)

    def _text(
        self, text: str, x: float, y: float, size: float, color: str, room: float = math.inf, **style: Any
    ) -> None:
        """Smaller, and then shorter, until it fits its room. Places and sizes are in pixels of the usual size."""
        style |= {"transform": None, "color": color, "fontsize": size * self.unit, "va": "center"}
        artist = self.figure.text(x * self.unit, y * self.unit, plain(text)[:300], **style)
        excess = artist.get_window_extent().width / (room * self.unit)
        if excess > 1:
            artist.set_fontsize(size * self.unit / min(excess, 1.3))
        while artist.get_window_extent().width > room * self.unit and len(artist.get_text()) > 2:
            artist.set_text(artist.get_text()[: int(len(artist.get_text()) * 0.97) - 1] + "…")

    def _captions(self) -> None:
        study, design = self.study, self.study.design
        width, height = self.size[0] / self.unit, self.size[1] / self.unit
        for bottom, top in ((0, self.window[0].imag), (self.window[1].imag, self.size[1])):
            self.figure.add_artist(
                Rectangle((0, bottom), self.size[0], top - bottom, transform=None, color="white", linewidth=0)
            )
        for y in (self.window[0].imag, self.window[1].imag):
            self._patch(Path([(0, y), (self.size[0], y)]), "none", colors.FAINT, 1, transform=None, snap=True)
        title = study.project.sheet.title or study.project.name
        texts = {key: ", ".join(map(" ".join, rows)) for key, rows in design_rows(design).items()}
        asked = ", ".join(filter(None, [design.type, texts.get("Requirements")]))
        self._text(title, RIM, height - 19, 18, colors.INK, 0.4 * width - RIM, weight="bold")
        self._text(asked, width - RIM, height - 19, 13, colors.MUTED, 0.6 * width - 2 * RIM, ha="right")
        figures = texts.get("Dimensions", "")
        subtitle = verdict_text(study) or (figures if len(figures) < LONGEST_SUBTITLE else texts["Quality"])
        color = colors.VERDICTS[study.worst.verdict] if study.worst else colors.MUTED
        self._text(subtitle, RIM, height - 43, 13, color, width - 2 * RIM)
        # A scale bar of a round length.
        most = 130 * self.unit / self.scale
        length = max(step * 10.0 ** math.floor(math.log10(most / step)) for step in (1, 2, 5))
        right, y = (width - RIM) * self.unit, 11 * self.unit
        left, tick = right - length * self.scale, y + 5 * self.unit
        bar = Path([(left, tick), (left, y), (right, y), (right, tick)])
        self._patch(bar, "none", colors.INK, 1, transform=None, snap=True)
        self._text(f"{number_text(length)} {study.units}", width - RIM, 29, 12, colors.MUTED, ha="right")
        for column, label in enumerate(self._readout(frame_instants(study, 1))):
            self._text(label, self._column(column), 33, 11, colors.MUTED, 185)

    @staticmethod
    def _column(number: int) -> float:
        return RIM + 195.0 * number

    def _readout(self, instants: Instants) -> dict[str, list[str]]:
        study, linkage, inputs = self.study, self.study.linkage, instants.inputs
        decimals = max(0, length_decimals(linkage.size, study.units) - 1)

        def texts(values: Reals, angle: bool) -> list[str]:
            return [f"{value:z.1f}°" if angle else f"{value:z.{decimals}f} {study.units}" for value in values]

        output, turning = linkage.output, linkage.output.direction is None
        readout = {
            f"input: {linkage.driver.input_name}": texts(inputs, linkage.turns),
            f"output: {f'{output.name} angle' if turning else f'travel of {output.name}'}": texts(
                transfer(move(linkage, inputs), study.design.stations[0][1])[0], turning
            ),
            "transmission angle": texts(move(linkage, inputs).transmission_angle, True),
        }
        if study.loads:
            name, unit = ("drive torque", "N·m") if linkage.turns else ("drive force", "N")
            forces = study.forces(instants)
            efforts = forces.effort
            if forces.hand is not None:
                name, unit, efforts = "hand force", "N", forces.hand
            finite = np.isfinite(efforts)
            places = max(0, 3 - math.floor(math.log10(np.abs(efforts[finite]).max(initial=0) or 1)))
            readout[name] = [
                f"{it:z.{places}f} {unit}" if known else "unbounded"
                for it, known in zip(efforts, finite, strict=True)
            ]
        elif study.project.drive:
            readout["time"] = [f"{time:.2f} s" for time in instants.times]
        return readout

    def render(self, instants: Instants) -> Iterator[Image]:
        """Each image is valid until the next is drawn."""
        study, placement, inputs = self.study, self.study.design.placement, instants.inputs
        motion, moving = move(study.linkage, inputs), []
        for shown in seen_from_the_front(study):
            path = area_path(enclosed_area(shown.contours, self.fine))
            patch = self._patch(path, shown.color, colors.INK, 0.8 if shown.small else 1.1, animated=True)
            origins, turns = motion.poses[shown.body].origin.value, motion.poses[shown.body].rotation.value
            axes = [placement.vector(turns * side) * self.scale for side in (1, 1j)]
            moving.append((patch, xy(np.array([*axes, study.place(origins) * self.scale + self.shift]).T)))
        overlay, symbols = self._marker(), load_lines(study, motion)
        loads = self._patch(Path([(0, 0)]), "none", colors.LOAD, 2, animated=True)
        readout, glyphs = list(self._readout(instants).values()), _Glyphs(15 * self.unit)
        numbers = self._patch(Path([(0, 0)]), colors.INK, "none", 0, transform=None, animated=True)
        renderer = self.canvas.get_renderer()
        for index in range(len(inputs)):
            self.canvas.restore_region(self.background)
            for patch, matrices in moving:
                patch.set_transform(Affine2D.from_values(*matrices[index].ravel()))
                patch.draw(renderer)
            for line in symbols:
                loads.set_path(Path(xy(line[index])))
                loads.draw(renderer)
            places = [complex(self._column(number), 9) * self.unit for number in range(len(readout))]
            numbers.set_path(glyphs.path([column[index] for column in readout], places))
            for artist in (*overlay, numbers):
                artist.draw(renderer)
            yield np.asarray(self.canvas.buffer_rgba())

    def _marker(self) -> list[PathPatch | Circle]:
        worst = self.study.worst
        if worst is None:
            return []
        color, center = colors.VERDICTS[worst.verdict], worst.point * self.scale + self.shift
        ring = Circle((center.real, center.imag), 9 * self.unit, fill=False, transform=None, animated=True)
        ring.set(edgecolor=color, linewidth=2 * self.unit)
        self.figure.add_artist(ring)
        line = Path(xy([worst.point, worst.obstacle_point]))
        return [ring, self._patch(line, "none", color, 1.5, animated=True)]


class _Glyphs:
    """Numbers from cached outlines. Laying out a Matplotlib text would cost more than the rest of a frame."""

    def __init__(self, size: float) -> None:
        self.font = FontProperties(size=size)
        self.known: dict[str, tuple[Any, Any, float]] = {}

    def _glyph(self, character: str) -> tuple[Any, Any, float]:
        if character not in self.known:
            outline = TextPath((0, 0), f"{character}|", prop=self.font)
            bar = TextPath((0, 0), "|", prop=self.font)
            vertices, count = np.asarray(outline.vertices), len(outline) - len(bar)
            advance = float(vertices[count, 0] - np.asarray(bar.vertices)[0, 0])
            self.known[character] = vertices[:count], np.asarray(outline.codes)[:count], advance
        return self.known[character]

    def path(self, texts: list[str], places: list[complex]) -> Path:
        vertices, codes = [], []
        for text, place in zip(texts, places, strict=True):
            for outline, steps, advance in map(self._glyph, text):
                vertices.append(outline + np.array([place.real, place.imag]))
                codes.append(steps)
                place += advance
        return Path(np.concatenate(vertices), np.concatenate(codes))
