"""A four-bar whose coupler point follows a path, and one that carries a part through poses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from cadlink.core.errors import InputError
from cadlink.core.keys import FILE, REGION, Angle, Point, Ratio
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.record import Example, Exclusion, MechanismType
from cadlink.mechanisms.requirements import checked_angle_limit
from cadlink.mechanisms.targets.areas import Area
from cadlink.mechanisms.targets.designs import FIGURES, found_design
from cadlink.mechanisms.targets.diagram import candidate_plots
from cadlink.mechanisms.targets.problem import Problem
from cadlink.mechanisms.three_position import PartPose

LEAST_ANGLE, MOST_RATIO, MOST_TARGETS = 30.0, 6.0, 5000
# A box, [xmin, ymin, xmax, ymax], or a region.
Place = Annotated[Any, REGION]
LIMITS = {
    "min_transmission_angle": Example(40, "default 30"),
    "max_link_ratio": Example(5, "longest link or arm over the shortest link; default 6"),
    "candidate": Example(2, "another of the designs found; cadlink chart shows them"),
}
SAVED = Exclusion(("joints", "candidate"), "with its joints, a design is not searched for")


def _limits(angle: float | None, ratio: float | None) -> dict[str, Any]:
    if ratio is not None and ratio <= 1:
        raise InputError(f"max_link_ratio must be above 1, not {ratio:g}")
    angle = checked_angle_limit("min_transmission_angle", angle)
    return {"least_angle": LEAST_ANGLE if angle is None else angle, "most_ratio": ratio or MOST_RATIO}


def _require_count(name: str, count: int, least: int) -> None:
    if not least <= count <= MOST_TARGETS:
        raise InputError(f"{name} needs from {least} to {MOST_TARGETS} different ones, not {count}")


@MechanismType(
    name="path",
    purpose="A point of a four-bar follows a path.",
    examples={
        "points": Example(
            [[0, 0], [50, -2], [100, 0], [110, 18], [75, 36], [25, 34], [-8, 16]],
            "in order; or a CSV file",
            given=True,
        ),
        "closed": Example(True, "the path leads from its last point back to its first", given=True),
        "pivots_in": Example([-100, 80, 200, 300], "xmin, ymin, xmax, ymax"),
        **LIMITS,
    },
    exclusions=[
        Exclusion(("points", "curve"), "each gives the path"),
        Exclusion(("curve", "timing"), "a curve has no points to time"),
        SAVED,
    ],
    figures=FIGURES,
    diagram=candidate_plots,
    explanation="Six of the nine dimensions follow from the others by linear least squares. The other three and "
    "the timing are "
    "searched from thousands of seeded starts, and the best are polished within the limits, on one branch and in "
    "order.",
)
def path(
    *,
    points: Annotated[str, FILE] | Sequence[Point] | None = None,
    curve: Annotated[str, FILE] | None = None,
    closed: bool | None = None,
    timing: Sequence[Angle] | None = None,
    min_transmission_angle: Angle | None = None,
    max_link_ratio: Ratio | None = None,
    pivots_in: Place = None,
    full_turn: bool = True,
    candidate: Ratio = 1,
    joints: Mapping[str, Point] | None = None,
    units: str = "mm",
) -> Design:
    """A four-bar whose coupler point K passes the points in order, with the least sum of squared errors.

    Parameters
    ----------
    points : sequence of (x, y), or str, optional
        Three or more, in `units`; or the name of a CSV or xlsx file of them. Give these or `curve`.
    curve : str, optional
        The name of a DXF or SVG file that holds one curve.
    closed : bool, optional
        Whether the path leads back to its first point; by default, if it ends there.
    timing : sequence of float, optional
        The crank's turn from the first point to each, in degrees, either way round.
    min_transmission_angle : float, default 30
        The least that is allowed, in degrees.
    max_link_ratio : float, default 6
        The longest of the four links and the arms A-K and B-K, over the shortest of the four.
    pivots_in : (xmin, ymin, xmax, ymax) or Region, optional
        Where the fixed pivots may stand.
    full_turn : bool, default True
        Whether the crank must turn fully.
    candidate : int, default 1
        Which of the designs found to take; the first is the best.
    joints : mapping of str to (x, y), optional
        A0, A, B, B0 and K at the first point. With them there is no search, so the design stays as it was saved.
    units : {"mm", "cm", "m", "in"}, default "mm"
        The unit of every length, given and returned.

    Returns
    -------
    Design
        Joints A0, A, B, B0, K; links crank, coupler, rocker. Quality max_error, rms_error, error_between (from
        the chords between the points), link_ratio, min_transmission_angle, grashof.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.path(points=[(0, 0), (50, -2), (100, 0), (90, 30), (20, 30)], closed=True)
    >>> round(design.quality["max_error"], 6)
    0.0
    """
    warnings: list[str] = []
    if isinstance(points, str) or curve:
        from cadlink.inputs.curves import curve_points, table_points

        points = curve_points(curve, units) if curve else table_points(str(points), units, warnings)
    if points is None:
        raise InputError("a path needs points or a curve")
    places = np.array([complex(*it) for it in points])
    _require_count("points", len(set(places.tolist())), 3)
    _require_count("points", len(places), 3)
    ends_at_start = bool(places[0] == places[-1])
    turns = None
    if timing is not None:
        turns = np.radians(np.subtract(timing, timing[:1]))
        if len(timing) != len(places):
            raise InputError(f"timing needs an angle for each of the {len(places)} points, not {len(timing)}")
        if not ((np.diff(turns) * turns[-1] > 0).all() and abs(turns[-1]) <= 2 * np.pi):
            raise InputError("timing must rise or fall from point to point, within one turn")
    if (closed := ends_at_start if closed is None else closed) and not full_turn:
        raise InputError("a closed path needs a crank that turns fully")
    limits = _limits(min_transmission_angle, max_link_ratio)
    problem = Problem(
        places, None, turns, closed, full_turn, pivots_in=Area.of("pivots_in", pivots_in), **limits
    )
    design = found_design(
        "path", problem, joints, candidate, min_transmission_angle is None and max_link_ratio is None, units
    )
    return replace(design, warnings=(*warnings, *design.warnings))


@MechanismType(
    name="motion",
    purpose="A four-bar carries a part through two poses or more.",
    examples={
        "poses": Example(
            [[0, 0, 0], [90, 60, -15], [170, 70, -45]],
            "x and y of a point of the part, and its angle",
            given=True,
        ),
        "pivots_in": Example([-100, -300, 300, -60], "xmin, ymin, xmax, ymax", given=True),
        "pins_in": Example([-100, -60, 100, 0], "on the part, as it stands in the first pose"),
        **LIMITS,
    },
    exclusions=[SAVED],
    figures=FIGURES,
    diagram=candidate_plots,
    explanation="Up to four poses are met exactly, and a seeded search spends the freedom on the transmission "
    "angle. For five, all of Burmester's points are found from a quartic. More are met by least squares. The "
    "motion is on one branch and in order.",
)
def motion(
    *,
    poses: Sequence[PartPose],
    min_transmission_angle: Angle | None = None,
    max_link_ratio: Ratio | None = None,
    pivots_in: Place = None,
    pins_in: Place = None,
    full_turn: bool = False,
    candidate: Ratio = 1,
    joints: Mapping[str, Point] | None = None,
    units: str = "mm",
) -> Design:
    """A four-bar whose coupler takes the poses in order: up to five exactly, and more with the least error.

    Parameters
    ----------
    poses : sequence of (x, y, angle)
        Two or more: the place of the part's point K in `units`, and the part's angle in degrees.
    min_transmission_angle : float, default 30
        The least that is allowed, in degrees.
    max_link_ratio : float, default 6
        The longest of the four links and the arms A-K and B-K, over the shortest of the four.
    pivots_in, pins_in : (xmin, ymin, xmax, ymax) or Region, optional
        Where the fixed pivots may stand, and the pins in the first pose.
    full_turn : bool, default False
        Whether the crank must turn fully, or goes only from the first pose to the last.
    candidate : int, default 1
        Which of the designs found to take; the first is the best.
    joints : mapping of str to (x, y), optional
        A0, A, B, B0 and K in the first pose. With them there is no search, so the design stays as it was saved.
    units : {"mm", "cm", "m", "in"}, default "mm"
        The unit of every length, given and returned.

    Returns
    -------
    Design
        Joints A0, A, B, B0, K; links crank, coupler, rocker. Quality max_error, rms_error, max_angle_error,
        link_ratio, min_transmission_angle, grashof.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.motion(poses=[(0, 0, 0), (90, 60, -15)], pivots_in=(-100, -300, 300, -60))
    >>> [round(it, 6) for it in design.positions[1].joints["K"]]
    [90.0, 60.0]
    """
    rows = [(x, y, angle % 360) for x, y, angle in poses]
    if repeated := next(
        (number for number, row in enumerate(rows[:MOST_TARGETS], 1) if row in rows[: number - 1]), None
    ):
        raise InputError(f"pose {repeated} is the same as pose {rows.index(rows[repeated - 1]) + 1}")
    _require_count("poses", len(rows), 2)
    places, angles = np.array([complex(x, y) for x, y, _ in poses]), np.radians([it[2] for it in poses])
    problem = Problem(
        places,
        angles,
        full_turn=full_turn,
        pivots_in=Area.of("pivots_in", pivots_in),
        pins_in=Area.of("pins_in", pins_in),
        **_limits(min_transmission_angle, max_link_ratio),
    )
    if not problem.size:
        raise InputError(
            "the part only turns about its point, which gives no size: give pivots_in or pins_in"
        )
    default_limits = min_transmission_angle is None and max_link_ratio is None and len(rows) > 5
    return found_design("motion", problem, joints, candidate, default_limits, units)
