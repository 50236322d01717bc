"""A study as the shapes, poses and plots that the page draws. Shapes are SVG path data."""

import math
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from cadlink.analysis import summary
from cadlink.analysis.study import Study
from cadlink.analysis.table import table
from cadlink.core.arrays import Points
from cadlink.export import colors
from cadlink.export.charts.plots import design_plots, load_plots, transfer_plots
from cadlink.export.load_symbols import target_lines
from cadlink.geometry.contour import Contour, bounds_of, rings_of, xy
from cadlink.geometry.regions import Obstacle, cavities
from cadlink.kinematics.motion import move
from cadlink.mechanisms.design import input_text
from cadlink.mechanisms.plot import Plot
from cadlink.web.reach import present_values

STEPS = 360
LOOP_FRAMES = 720
TABLE_STEPS = 72


def _numbers(values: ArrayLike) -> Any:
    """Seven digits of the largest, and null for what is not finite."""
    array = np.asarray(values, float)
    finite = np.isfinite(array)
    decimals = 6 - math.floor(math.log10(np.abs(array[finite]).max(initial=0) or 1))
    rounded = array.round(min(decimals, 200)).astype(object)
    rounded[~finite] = None
    return rounded.tolist()


def _path(lines: Iterable[Points], close: str = "Z") -> str:
    return "".join("M" + " ".join(f"{x:.8g},{y:.8g}" for x, y in xy(line).tolist()) + close for line in lines)


def _plot(plot: Plot) -> dict[str, Any]:
    def values(axis: ArrayLike) -> list[float | None]:
        return [float(f"{it:.7g}") if math.isfinite(it) else None for it in np.asarray(axis, float).tolist()]

    curves = [vars(it) | {"x": values(it.x), "y": values(it.y)} for it in plot.curves]
    return vars(plot) | {"curves": curves, "notes": [asdict(note) for note in plot.notes]}


def _room(study: Study, obstacle: Obstacle) -> list[float] | None:
    """The box about a housing, or about the largest cavity of an obstacle."""
    area = obstacle.region.shape(study.tolerance)
    if not obstacle.housing:
        hollows = shapely.get_parts(cavities(area, study.envelope))
        area = max(hollows, key=lambda it: it.area, default=shapely.Polygon())
    return None if area.is_empty else list(area.bounds)


def scene_of(study: Study) -> dict[str, Any]:
    """What has to follow a slider at once. The mechanism is in its own frame, so that the page can drag it."""
    design, linkage, placement = study.design, study.linkage, study.design.placement
    fine = max(study.tolerance, linkage.size * 1e-4)

    def shape(contours: Iterable[Contour]) -> str:
        return _path(contour.flattened(fine) for contour in contours)

    def own(contours: Iterable[Contour]) -> str:
        return shape(contour.moved(placement.unplaced) for contour in contours)

    def within(inputs: ArrayLike) -> Any:
        low, high = sorted((linkage.start, linkage.end))
        values = np.asarray(inputs)
        if not linkage.full_turn:
            return values.clip(low, high)
        return np.where((values < low) | (values > high), low + (values - low) % (high - low), values)

    marked = within([*(value for _, value in design.stations), *([study.worst.input] if study.worst else [])])
    inputs = np.union1d(linkage.inputs(STEPS), marked)

    def nearest(values: Any) -> list[int]:
        return list(np.abs(inputs - values[:, None]).argmin(axis=1).tolist())

    motion, paint, worst = move(linkage, inputs), colors.link_colors(linkage), study.worst
    swept = rings_of(study.envelope.simplify(fine))
    deep = [it for it in study.obstacles if it.region.solid or it.region.depth]
    corners = [corner for it in (*study.shown_obstacles, *deep) for corner in bounds_of(it.region.contours)]
    drawn = [(name, it.link, it.outline.contours) for name, it in study.cargo.items()]
    links = sorted(study.members.links.values(), key=lambda link: link.body.kind == "bar")
    drawn += [(link.name, link.name, link.cut_contours) for link in links]
    return {
        "name": study.project.name,
        "type": design.type,
        "units": design.units,
        "placement": {
            "mirror": placement.mirror,
            "angle": placement.angle,
            "origin": xy([placement.origin])[0].tolist(),
        },
        "inputs": _numbers(inputs),
        "input_texts": [input_text(design, it) for it in inputs.tolist()],
        "stations": nearest(marked[:3]),
        "loop": nearest(within(study.cycle.at_shares(np.arange(LOOP_FRAMES) / LOOP_FRAMES).inputs)),
        "links": [
            {
                "name": name,
                "color": paint.get(name, colors.CARGO),
                "shape": shape(contours),
                "origins": _numbers(xy(motion.poses[body].origin.value)),
                "turns": _numbers(np.angle(motion.poses[body].rotation.value, deg=True)),
            }
            for name, body, contours in drawn
        ],
        "joints": {joint: _numbers(xy(motion.at(joint))) for joint in linkage.joints},
        "envelope": _path(placement.unplaced(ring) for ring in swept),
        "grounds": own(study.frame.grounds),
        "brackets": own(study.frame.brackets),
        "targets": _path(map(placement.unplaced, target_lines(study)), ""),
        "plates": [own(plate) for plate in study.frame.plates],
        "edges": _path((placement.unplaced(np.asarray(edge)) for edge in study.frame.edges), ""),
        "regions": [
            {
                "housing": it.housing,
                "shape": shape(it.region.contours),
                "name": it.name,
                "room": _room(study, it),
                "deep": any(it.name == other.name for other in deep),
            }
            for it in study.shown_obstacles
        ],
        "silhouettes": [shape(it.region.contours) for it in deep],
        "bounds": list(study.envelope.bounds),
        "shown": xy([*corners, *study.frame.bounds]).tolist(),
        "verdict": worst
        and {
            "word": worst.verdict,
            "text": summary.verdict_text(study),
            "points": xy([worst.point, worst.obstacle_point]).tolist(),
            "pose": nearest(marked[3:])[0],
        },
        "sections": {
            title: rows for title, rows in summary.design_rows(design).items() if title != "Requirements"
        },
        "values": {f"mechanism.{key}": value for key, value in present_values(design).items()},
        "link_sizes": {"links.width": study.members.width, "links.thickness": study.members.base_thickness},
        "graphs": [_plot(it) for it in transfer_plots(study, inputs=inputs)],
    }


def details_of(study: Study) -> dict[str, Any]:
    """What takes longer, and follows when the slider rests."""
    return {
        "order": study.stack.order,
        "warnings": study.warnings,
        "sections": {
            "Space": summary.space_rows(study),
            "Collisions": summary.collision_rows(study),
            "As made": summary.as_made_rows(study),
            "Drive and loads": summary.load_rows(study),
        },
        "diagrams": [
            _plot(it) for it in (*design_plots(study), *(load_plots(study)[:1] if study.loads else []))
        ],
    }


def table_of(study: Study) -> dict[str, Any]:
    return {name: _numbers(values) for name, values in table(study.project, steps=TABLE_STEPS).items()}
