"""How much of the plane a picture of a study shows."""

from cadlink.analysis.study import Study
from cadlink.export.load_symbols import gear_lines, load_lines, target_lines
from cadlink.geometry.contour import bounds_of, box_about
from cadlink.kinematics.motion import move

# A region is shown whole if that takes no more than this many times the mechanism's size.
WIDEST_VIEW = 2.5


def shown_bounds(study: Study) -> tuple[complex, complex]:
    """The mechanism, the worst place, and each region that is not so large as to dwarf them."""
    xmin, ymin, xmax, ymax = study.envelope.bounds
    points = [complex(xmin, ymin), complex(xmax, ymax), *study.frame.bounds]
    for line in load_lines(study, move(study.linkage, study.linkage.inputs(36))):
        points += box_about(line)
    for line in target_lines(study):
        points += box_about(line)
    if circles := gear_lines(study)[0]:
        points += bounds_of(circles)
    low, high = box_about(points)
    widest = WIDEST_VIEW * max((high - low).real, (high - low).imag)
    extras = [[study.worst.obstacle_point]] if study.worst else []
    for extra in extras + [list(bounds_of(obstacle.region.contours)) for obstacle in study.shown_obstacles]:
        low, high = box_about(points + extra)
        if max((high - low).real, (high - low).imag) <= widest:
            points += extra
    return box_about(points)
