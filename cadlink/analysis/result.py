"""The result as plain data: what `--json` prints and result.json holds."""

import json
from collections.abc import Mapping
from copy import deepcopy

from shapely.geometry.base import BaseGeometry

from cadlink.analysis import result_types as typed
from cadlink.analysis.as_made import AsMade
from cadlink.analysis.study import Study, Subject
from cadlink.geometry.clearance import Clearance, worst_of
from cadlink.machine.links import Link
from cadlink.machine.part import Part
from cadlink.mechanisms.design import Target

FORMAT = 1


def solve(subject: Subject) -> typed.SolveResult:
    """The dimensions, the quality and the three positions, as plain data.

    Parameters
    ----------
    subject : Design or Project
        A bare design has default links, and no space, drive or loads.

    Returns
    -------
    dict
        Lengths are in the design's units, angles in degrees, and coordinates after placement. The keys:

        - format: 1.
        - name, type, units, requirements: what was asked.
        - dimensions, quality, ranges: as those of `Design`.
        - placement: mirror, angle, origin.
        - motion: driver, range (of its input), full_turn, cycle_time (in s, or None without a drive).
        - positions: three of number, label, input, and joints as [x, y] by name.
        - targets, where points, poses or pairs are fitted: each one's input and error, and a pose's angle_error.
        - candidates, of a path or a motion: joints before placement, max_error, min_transmission_angle, size,
          and the fault of one that will not do.
        - warnings: sentences.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> round(cadlink.solve(design)["dimensions"]["coupler"], 3)
    255.821
    """
    study = Study.of(subject)
    design, placement = study.design, study.design.placement
    result: typed.SolveResult = {
        "format": FORMAT,
        "name": study.project.name,
        "type": design.type,
        "units": design.units,
        "requirements": deepcopy(dict(design.requirements)),
        "dimensions": dict(design.dimensions),
        "quality": dict(design.quality),
        "ranges": {name: list(limits) for name, limits in design.ranges.items()},
        "placement": {
            "mirror": placement.mirror,
            "angle": placement.angle,
            "origin": _pair(placement.origin),
        },
        "motion": {
            "driver": study.linkage.driver.body,
            "range": [study.linkage.start, study.linkage.end],
            "full_turn": study.linkage.full_turn,
            "cycle_time": study.cycle.duration if study.project.drive else None,
        },
        "positions": [
            {
                "number": position.number,
                "label": position.label,
                "input": position.input,
                "joints": {joint: list(point) for joint, point in position.joints.items()},
            }
            for position in design.positions
        ],
        "warnings": list(design.warnings),
    }
    if design.targets:
        result["targets"] = list(map(_target, design.targets))
    if design.choices:
        result["candidates"] = [
            {
                "joints": {joint: _pair(at) for joint, at in it.joints.items()},
                "max_error": it.error,
                "min_transmission_angle": it.angle,
                "size": it.size,
                "fault": it.fault or None,
            }
            for it in design.choices
        ]
    return result


def _target(target: Target) -> typed.TargetInfo:
    found: typed.TargetInfo = {"input": target.input, "error": target.error}
    if target.angle_error is not None:
        found["angle_error"] = target.angle_error
    return found


def check(subject: Subject) -> typed.CheckResult:
    """All of `solve`, and the link sizes, the space that they sweep, the verdict, the stack and the loads.

    Parameters
    ----------
    subject : Design or Project
        A bare design has default links, and no space, drive or loads.

    Returns
    -------
    dict
        The keys of `solve`, with all warnings, and:

        - links: length, width, thickness and pins (diameters by joint), by link.
        - space: the envelope's bounds and area, and both for each of its links; required_clearance;
          tolerance; collisions, each with link, obstacle and inputs as [from, to]. Also verdict
          ("fits", "too-close" or "collides"), clearance_bounds (about the true least distance),
          clearance (the lower bound) and worst (link, obstacle, input, point, obstacle_point): these
          four are None without a region, and regions has them for each.
        - stack: planes by link, pin_lengths by joint, and depth; or None for those, and conflicts, each
          of link and pin or other_link.
        - parts, with hardware: each with name, kind, made ("cut", "turned" or "bought"), designation,
          material and depth as [back, front]. Then stack also has front_plate, the joints that one holds, and
          space has frame, with the four keys of a region.
        - as_made, with tolerances, where the verdict and the envelope are those of the worst machine: joints,
          each with worst and p99; requirements, each with nominal, and worst and p99 as [low, high];
          contributions to the output's worst deviation; nominal_clearance; loosest_holes for the "clearance"
          and the "accuracy"; and no_bound, with input and dimension, where the figures are None.
        - loads: None without loads. Else drive_torque in N·m or drive_force in N (peak, rms);
          drive_power in W (peak, mean), or None without a drive; the peak pin_forces and side_forces in
          N, with spring_forces and hand_force where they apply; and links (mass, center, inertia). A
          figure is None where it has no bound, at the inputs unbounded_at.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> space = cadlink.Space(keep_out=cadlink.Region.circle(0, -90, 20, name="shaft"))
    >>> found = cadlink.check(cadlink.Project(design, space=space))["space"]
    >>> found["verdict"], found["worst"]["obstacle"]
    ('collides', 'shaft')
    """
    study = Study.of(subject)
    result: typed.CheckResult = {
        **solve(study.project),  # type: ignore[typeddict-item]
        "links": {name: _link(link) for name, link in study.members.links.items()},
        "space": _space(study),
        "stack": _stack(study),
        "loads": _loads(study),
    }
    if study.project.hardware:
        result["parts"] = [_part(part) for part in study.parts]
        result["stack"]["front_plate"] = study.stack.front_joints
        result["space"]["frame"] = _finding(worst_of(filter(None, study.frame_clearances)))
    if study.as_made:
        result["as_made"] = _as_made(study.as_made)
    # The warnings are taken out and put in again, so that they come last in result.json.
    del result["warnings"]  # type: ignore[misc]
    result["warnings"] = study.warnings
    return result


def json_text(result: Mapping[str, object]) -> str:
    return json.dumps(result, indent=2, allow_nan=False) + "\n"


def _pair(point: complex) -> list[float]:
    return [float(point.real) + 0.0, float(point.imag) + 0.0]


def _link(link: Link) -> typed.LinkInfo:
    low, high = link.bounds
    length, width = _pair(high - low)
    return {"length": length, "width": width, "thickness": link.thickness, "pins": dict(link.pins)}


def _part(part: Part) -> typed.PartInfo:
    return {
        "name": part.name,
        "kind": part.kind,
        "made": part.made,
        "designation": part.designation,
        "material": part.material,
        "depth": [part.back, part.front],
    }


def _as_made(made: AsMade) -> typed.AsMadeInfo:
    deviations, sample, fault = made.deviations, made.sample, made.no_bound
    return {
        "joints": {
            joint: {
                "worst": deviations.joints[joint] if deviations else None,
                "p99": sample.joints[joint] if sample else None,
            }
            for joint in made.linkage.joints
        },
        "requirements": {
            name: {"nominal": it.nominal, "worst": list(it.worst), "p99": list(it.p99)}
            for name, it in (sample.requirements if sample else {}).items()
        },
        "contributions": made.contributions,
        "no_bound": {"input": fault.input, "dimension": fault.source} if fault else None,
        "nominal_clearance": made.nominal_clearance,
        "loosest_holes": dict(made.loosest_holes),
    }


def _extent(area: BaseGeometry) -> typed.EnvelopeInfo:
    return {"bounds": list(area.bounds), "area": area.area}


def _finding(finding: Clearance | None) -> typed.ClearanceInfo:
    if finding is None:
        return {"verdict": None, "clearance": None, "clearance_bounds": None, "worst": None}
    return {
        "verdict": finding.verdict,
        "clearance": finding.bounds[0],
        "clearance_bounds": list(finding.bounds),
        "worst": {
            "link": finding.link,
            "obstacle": finding.obstacle,
            "input": finding.input,
            "point": _pair(finding.point),
            "obstacle_point": _pair(finding.obstacle_point),
        },
    }


def _space(study: Study) -> typed.SpaceInfo:
    overall = _finding(study.worst)
    if study.worst:
        # The nearest region by its lower bound need not have the least upper bound.
        bounds = [min(finding.bounds[end] for finding in study.clearances) for end in (0, 1)]
        overall |= {"clearance": bounds[0], "clearance_bounds": bounds}
    return {
        **_extent(study.envelope),
        **overall,  # type: ignore[typeddict-item]
        "collisions": [
            {"link": collision.link, "obstacle": finding.obstacle, "inputs": [collision.start, collision.end]}
            for finding in study.clearances
            for collision in finding.collisions
        ],
        "required_clearance": study.project.space.clearance,
        "tolerance": study.tolerance,
        "links": {name: _extent(area) for name, area in study.link_envelopes.items()},
        "regions": {finding.obstacle: _finding(finding) for finding in study.clearances},
    }


def _stack(study: Study) -> typed.StackInfo:
    stack = study.stack
    conflicts: list[typed.ConflictInfo] = [
        {"link": it.link, "pin": it.pin} if it.pin else {"link": it.link, "other_link": str(it.other)}
        for it in stack.conflicts
    ]
    if conflicts:
        return {"planes": None, "pin_lengths": None, "depth": None, "conflicts": conflicts}
    return {
        "planes": dict(stack.planes),
        "pin_lengths": {joint: front - back for joint, (back, front) in stack.pins.items()},
        "depth": stack.depth,
        "conflicts": [],
    }


def _loads(study: Study) -> typed.LoadsInfo | None:
    duty = study.duty
    if duty is None:
        return None
    effort: typed.EffortInfo = {"peak": duty.peak_effort, "rms": duty.rms_effort}
    drive: typed.DriveInfo = {"drive_torque": effort} if study.linkage.turns else {"drive_force": effort}
    found: typed.LoadsInfo = {
        **drive,  # type: ignore[typeddict-item]
        "drive_power": {"peak": duty.peak_power, "mean": duty.mean_power} if study.project.drive else None,
        "pin_forces": dict(duty.pins),
        "side_forces": dict(duty.sides),
        "unbounded_at": list(duty.dead_inputs),
        "links": {
            name: {"mass": it.mass, "center": _pair(it.center), "inertia": it.moment}
            for name, it in study.inertias.items()
        },
    }
    if study.loads and study.loads.hand:
        found["hand_force"] = duty.peak_hand
    if duty.springs:
        found["spring_forces"] = dict(duty.springs)
    return found
