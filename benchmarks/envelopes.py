"""The envelope of a bar at 0.01 mm, beside the fewest united poses that come as near to it."""

import math
from functools import partial

import numpy as np
import shapely

import cadlink
from cadlink.analysis.study import Study
from cadlink.geometry.envelope import link_envelope

from timing import best_times, report, require

TOLERANCE = 0.01
WIDTH = 20
CASES = [
    ("quick-return 200 mm", cadlink.quick_return(stroke=200, time_ratio=1.2), "coupler", "AB"),
    ("quick-return 200 mm", cadlink.quick_return(stroke=200, time_ratio=1.2), "crank", ("A0", "A")),
    ("quick-return 700 mm", cadlink.quick_return(stroke=700, time_ratio=1.4), "coupler", "AB"),
    ("crank-slider 1000 mm", cadlink.crank_slider(stroke=1000, input_angle=200), "coupler", "AB"),
    ("slider-rocker 200 mm", cadlink.slider_rocker(stroke=200, output_angle=120), "coupler", "AB"),
    ("straight-line 200 mm", cadlink.straight_line(height=200, design_angle=30, full_turn=True), "rod", "AK"),
]


def union_of_poses(design, joints, steps, accuracy):
    table = cadlink.table(design, steps=steps)
    ends = np.stack(
        [np.stack([table[f"{joint}_{axis}"] for axis in "xy"], axis=1) for joint in joints], axis=1
    )
    sides = math.ceil(math.pi / 4 / math.acos(1 - 2 * accuracy / WIDTH))
    return shapely.union_all(shapely.buffer(shapely.linestrings(ends), WIDTH / 2, quad_segs=sides))


def outside_by(area, other):
    """How far the edge of `area` lies outside `other`."""
    points = shapely.points(shapely.get_coordinates(shapely.segmentize(area.boundary, 0.2)))
    shapely.prepare(other)
    points = points[~shapely.intersects(other, points)]
    corners = shapely.get_coordinates(other.exterior)
    edges = shapely.STRtree(shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1)))
    return edges.query_nearest(points, return_distance=True)[1].max(initial=0)


def compare(title, design, link, joints):
    reference = union_of_poses(design, joints, 20_000, TOLERANCE / 20)
    # The error of a union is shared between its chords and its steps. The quicker way to share it counts.
    unions = []
    for accuracy in (TOLERANCE, TOLERANCE / 4):
        steps = 200
        while outside_by(reference, union_of_poses(design, joints, steps, accuracy)) > TOLERANCE:
            steps = round(steps * 1.1)
        unions.append((steps, partial(union_of_poses, design, joints, steps, accuracy)))
    bar = Study.of(cadlink.Project(design, links=cadlink.Links(width=WIDTH))).members.links[link]
    ours = link_envelope(design.linkage, link, bar, TOLERANCE)
    require(ours.covers(reference) and outside_by(ours, reference) <= TOLERANCE, f"the envelope of {title}")
    time, *others = best_times(
        partial(link_envelope, design.linkage, link, bar, TOLERANCE), *(it[1] for it in unions)
    )
    other, steps = min(zip(others, (it[0] for it in unions), strict=True))
    report(f"Envelope, {link} of {title}", time, other, f"union of {steps} poses")


def main():
    for case in CASES:
        compare(*case)
