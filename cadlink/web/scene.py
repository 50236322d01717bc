"""A study as the shapes, poses and plots that the page draws."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from cadlink.analysis import summary
from cadlink.analysis.study import Study
from cadlink.analysis.table import table
from cadlink.export import colors
from cadlink.export.charts.plots import design_plots, load_plots, transfer_plots
from cadlink.export.load_symbols import gear_lines, load_lines, target_lines
from cadlink.geometry.contour import Contour, bounds_of, box_about, rings_of, xy
from cadlink.geometry.regions import Obstacle, cavities
from cadlink.kinematics.linkage import Linkage
from cadlink.kinematics.motion import move
from cadlink.machine.frame import FrameSymbols, frame_symbols
from cadlink.mechanisms.design import input_text
from cadlink.web.encoding import numbers, path_data, plot_data, shape_data
from cadlink.web.reach import present_values

STEPS = 360
LOOP_FRAMES = 720
TABLE_STEPS = 72


def _room(study: Study, obstacle: Obstacle) -> list[float] | None:
    """The box about a housing, or about the largest cavity of an obstacle."""
    area = obstacle.region.shape(study.tolerance)
    if not obstacle.housing:
        hollows = shapely.get_parts(cavities(area, study.envelope))
        area = max(hollows, key=lambda it: it.area, default=shapely.Polygon())
    return None if area.is_empty else list(area.bounds)


def _within(linkage: Linkage, inputs: ArrayLike) -> Any:
    low, high = sorted((linkage.start, linkage.end))
    values = np.asarray(inputs)
    if not linkage.full_turn:
        return values.clip(low, high)
    return np.where((values < low) | (values > high), low + (values - low) % (high - low), values)


def _shape(study: Study, contours: Iterable[Contour], placed: bool = False) -> str:
    """With `placed`, the contours are brought back into the mechanism's own frame."""
    own = (it.moved(study.design.placement.unplaced) if placed else it for it in contours)
    return shape_data(own, max(study.tolerance, study.linkage.size * 1e-4))


def _frame(study: Study, frame: FrameSymbols) -> dict[str, Any]:
    circles, belts = gear_lines(study)
    edges = [study.design.placement.unplaced(np.asarray(edge)) for edge in (*frame.edges, *belts)]
    return {
        "grounds": _shape(study, frame.grounds, True),
        "brackets": _shape(study, frame.brackets, True),
        "plates": [_shape(study, plate, True) for plate in frame.plates],
        "edges": path_data(edges, "") + _shape(study, circles, True),
    }


def poses_of(study: Study, worst: float | None = None) -> dict[str, Any]:
    """What needs no proof, and follows a drag at once. It is in its own frame, so that the page can move it."""
    design, linkage, placement = study.design, study.linkage, study.design.placement
    named = [linkage.start if it is None else it for it in (linkage.drawn, worst)]
    marked = _within(linkage, [*(value for _, value in design.stations), *named])
    inputs = np.union1d(linkage.inputs(STEPS), marked)

    def nearest(values: Any) -> list[int]:
        return list(np.abs(inputs - values[:, None]).argmin(axis=1).tolist())

    motion, paint = move(linkage, inputs), colors.link_colors(linkage)
    drawn = [(name, it.link, it.outline.contours) for name, it in study.cargo.items()]
    links = sorted(study.members.links.values(), key=lambda link: link.body.kind == "bar")
    drawn += [(link.name, link.name, link.cut_contours) for link in links]
    paths = np.concatenate([motion.at(joint) for joint in linkage.joints])
    plated = study.members.hardware and study.project.base_plate
    return {
        "name": study.project.name,
        "type": design.type,
        "units": design.units,
        "placement": {
            "mirror": placement.mirror,
            "angle": placement.angle,
            "origin": xy(placement.origin).tolist(),
        },
        "inputs": inputs.tolist(),
        "input_texts": [input_text(design, it) for it in inputs.tolist()],
        "stations": nearest(marked[:3]),
        "drawn_pose": nearest(marked[3:4])[0],
        "worst_pose": nearest(marked[4:])[0],
        "loop": nearest(_within(linkage, study.cycle.at_shares(np.arange(LOOP_FRAMES) / LOOP_FRAMES).inputs)),
        "links": [
            {
                "name": name,
                "color": paint.get(name, colors.CARGO),
                "shape": _shape(study, contours),
                "origins": numbers(xy(motion.poses[body].origin.value)),
                "turns": numbers(np.angle(motion.poses[body].rotation.value, deg=True)),
            }
            for name, body, contours in drawn
        ],
        "joints": {joint: numbers(xy(motion.at(joint))) for joint in linkage.joints},
        "symbols": [numbers(xy(placement.unplaced(line))) for line in load_lines(study, motion)],
        "targets": path_data(map(placement.unplaced, target_lines(study)), ""),
        "bounds": xy(box_about(study.place(paths))).ravel().tolist(),
        **_frame(study, FrameSymbols([], [], [], []) if plated else frame_symbols(design, study.members)),
        "sections": {
            title: rows for title, rows in summary.design_rows(design).items() if title != "Requirements"
        },
        "values": {f"mechanism.{key}": value for key, value in present_values(design).items()},
        "link_sizes": {"links.width": study.members.width, "links.thickness": study.members.base_thickness},
        "graphs": [plot_data(it) for it in transfer_plots(study, inputs=inputs)],
    }


def scene_of(study: Study) -> dict[str, Any]:
    """The poses with all that is proved: the envelope, the frame, what each region blocks, and the verdict."""
    worst, unplaced = study.worst, study.design.placement.unplaced
    poses = poses_of(study, worst.input if worst else None)
    swept = rings_of(study.envelope.simplify(max(study.tolerance, study.linkage.size * 1e-4)))
    deep = [it for it in study.obstacles if it.region.solid or it.region.depth]
    corners = [corner for it in (*study.shown_obstacles, *deep) for corner in bounds_of(it.region.contours)]
    return poses | {
        **_frame(study, study.frame),
        "envelope": path_data(map(unplaced, swept)),
        "regions": [
            {
                "housing": it.housing,
                "shape": _shape(study, it.region.contours),
                "name": it.name,
                "room": _room(study, it),
                "deep": any(it.name == other.name for other in deep),
            }
            for it in study.shown_obstacles
        ],
        "silhouettes": [_shape(study, it.region.contours) for it in deep],
        "bounds": list(study.envelope.bounds),
        "shown": xy([*corners, *study.frame.bounds]).tolist(),
        "verdict": worst
        and {
            "word": worst.verdict,
            "text": summary.verdict_text(study),
            "points": xy([worst.point, worst.obstacle_point]).tolist(),
            "pose": poses["worst_pose"],
        },
    }


def _stack(study: Study) -> dict[str, Any]:
    """As on the sheet, in mm of paper."""
    # The sheet's lettering brings a library that is slow to import.
    from cadlink.export.dxf.drafting.panel import WIDTH
    from cadlink.export.dxf.drafting.stack_panel import stack_panel

    panel = stack_panel(study)
    (title, *_), *texts = panel.texts
    return {
        "title": title,
        "size": [WIDTH, panel.height],
        "boxes": [{"shape": shape_data([box], 1), "pin": hatched} for box, hatched in panel.boxes],
        "texts": [{"text": text, "at": xy(at).tolist(), "align": align} for text, at, _, align in texts],
    }


def details_of(study: Study) -> dict[str, Any]:
    """What takes longer, and follows when the slider rests."""
    diagrams = [plot_data(it) for it in design_plots(study)]
    return {
        "order": study.stack.order,
        "stack": _stack(study),
        "warnings": study.warnings,
        "sections": {
            "Space": summary.space_rows(study),
            "Collisions": summary.collision_rows(study),
            "As made": summary.as_made_rows(study),
            "Drive and loads": summary.load_rows(study),
        },
        "diagrams": diagrams + [plot_data(it) for it in (load_plots(study)[:1] if study.loads else [])],
        # So many of the diagrams are candidates, and this one is shown.
        "candidates": len(diagrams) if study.design.problem else 0,
        "candidate": study.design.requirements.get("candidate", 1),
    }


def table_of(study: Study) -> dict[str, Any]:
    return {name: numbers(values) for name, values in table(study.project, steps=TABLE_STEPS).items()}
