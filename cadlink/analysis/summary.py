"""A study in words: the rows that the terminal, the drawing and the report all show."""

import cmath
import math
from dataclasses import replace
from functools import partial

from cadlink.analysis.study import Study
from cadlink.core.errors import listed
from cadlink.core.units import (
    MM_PER_UNIT,
    angle_text,
    fixed_text,
    length_decimals,
    number_text,
    quantity_text,
)
from cadlink.geometry.clearance import Clearance
from cadlink.mechanisms.description import length_range
from cadlink.mechanisms.design import Design, Value, input_text, length_text
from cadlink.mechanisms.record import TYPES

Rows = list[tuple[str, str]]

MOST_TARGET_ROWS = 10
VERDICT_WORDS = {"fits": "Fits", "too-close": "Too close", "collides": "Collides"}


def plain(text: str) -> str:
    """A user's text on one line, without characters that would steer a terminal or end a DXF tag."""
    return text if text.isprintable() else "".join(it if it.isprintable() else " " for it in text)


def label(key: str) -> str:
    return key.replace("_", " ")


def point_text(design: Design, point: complex) -> str:
    return f"({length_text(design, point.real)}, {length_text(design, point.imag)})"


def _size_text(design: Design, size: float) -> str:
    """To the design's resolution, unless that would hide a small length such as a deviation."""
    small = 1e-9 < abs(size) / design.linkage.size < 1e-2
    return f"{number_text(size, 4) if small else length_text(design, size)} {design.units}"


def _value_text(design: Design, name: str, value: Value) -> str:
    measure = TYPES[design.type].measure(name) if isinstance(value, float) else ""
    if measure == "length":
        return _size_text(design, float(value))
    return quantity_text(measure, value, design.units)


def _same(asked: object, reached: Value) -> bool:
    if isinstance(asked, float) and isinstance(reached, float):
        return math.isclose(asked, reached, rel_tol=1e-7)
    return asked == reached


def design_rows(design: Design) -> dict[str, Rows]:
    """Requirements that are lists of points or names are left to the table of positions."""
    measure, asked = TYPES[design.type].measure, []
    for name, value in design.requirements.items():
        if not isinstance(value, dict) and (
            not isinstance(value, list) or (measure(name) == "angle" and len(value) <= 7)
        ):
            values = value if isinstance(value, list) else [value]
            texts = (quantity_text(measure(name), it, design.units) for it in values)
            asked.append((label(name), ", ".join(texts)))
    asked += _linkage_rows(design)
    reached = [
        (label(name), _value_text(design, name, value))
        for name, value in design.quality.items()
        if not _same(design.requirements.get(name), value)
    ]
    for name, (low, high) in design.ranges.items():
        if low != high:
            text = partial(length_text, design) if measure(name) == "length" else number_text
            unit = f" {design.units}" if measure(name) == "length" else ""
            limits = f"{text(low)}{unit} or more" if high is None else f"{text(low)} to {text(high)}{unit}"
            reached.append((f"{label(name)} range", limits))
    sizes = [(name, _size_text(design, size)) for name, size in design.dimensions.items()]
    sections = {
        "Requirements": asked,
        "Dimensions": sizes,
        "Quality": reached,
        "Errors" if len(design.targets) <= MOST_TARGET_ROWS else "Largest errors": _target_rows(design),
    }
    return {title: rows for title, rows in sections.items() if rows}


def _target_rows(design: Design) -> Rows:
    """Of many targets, the worst."""
    numbered = sorted(enumerate(design.targets, 1), key=lambda it: -it[1].error)[:MOST_TARGET_ROWS]
    rows = []
    for number, it in sorted(numbered):
        word = "pair" if it.point is None else "point" if it.direction is None else "pose"
        error = f"{number_text(it.error, 3)}{'°' if it.point is None else f' {design.units}'}"
        turned = "" if it.angle_error is None else f", {number_text(it.angle_error, 3)}°"
        rows.append((f"{word} {number}, at {input_text(design, it.input)}", error + turned))
    return rows


def _linkage_rows(design: Design) -> Rows:
    """What the joints alone do not show of a linkage as drawn."""
    keys = design.requirements
    rows = (
        [("driver", f"motor between {listed(keys['driver'])}")]
        if isinstance(keys.get("driver"), list)
        else []
    )
    for body, gear in design.linkage.gears.items():
        rows.append((f"{body} turns", f"{number_text(gear.ratio, 6)} × {gear.mate}"))
    for block, channel in design.linkage.channels.items():
        if channel.slotted:
            rows.append(
                (
                    f"slot of {block}",
                    f"{angle_text(math.degrees(cmath.phase(channel.direction)))} to {channel.rod}",
                )
            )
    return rows


def left_out_text(study: Study) -> str:
    """What the forces do not include."""
    sentences = ["Friction, play, flexing, and the mass of pins, spacers, shoes and cheeks are left out."]
    if any(not study.inertias[it.barrel].mass for it in study.linkage.cylinders.values()):
        sentences.append("So is the mass of a cylinder, unless it is given.")
    if study.linkage.gears:
        sentences.append(
            "Gears and belts pass on torque alone: their mass and their push or pull on the shafts are left out."
        )
    if study.cycle.jolts:
        sentences.append("The speed is steady both ways, and the jolt of each reversal is left out.")
    return " ".join(sentences)


def load_rows(study: Study) -> Rows:
    rows = [("cycle time", f"{number_text(study.cycle.duration, 4)} s")] if study.project.drive else []
    duty = study.duty
    if duty is None:
        return rows
    for name, spring in study.applied.springs.items():
        low, high = (length_text(study.design, it) for it in length_range(study.linkage, *spring.between))
        rows.append((f"length of {plain(name)}", f"{low} to {high} {study.units}"))
    effort, unit = ("torque", "N·m") if study.linkage.turns else ("force", "N")
    # An effort that is this small beside the pins' forces is rounding.
    arm = study.linkage.size * MM_PER_UNIT[study.units] / 1000 if study.linkage.turns else 1
    idle = duty.peak_effort is not None and duty.peak_effort < 1e-7 * arm * max(
        it or 0 for it in (0, *duty.pins.values())
    )
    if idle:
        duty = replace(duty, peak_effort=0.0, rms_effort=0.0, peak_power=0.0, mean_power=0.0)
    figures = [
        (f"peak drive {effort}", duty.peak_effort, unit),
        (f"RMS drive {effort}", duty.rms_effort, unit),
    ]
    if study.project.drive:
        # Without a load the mean is 0 but for rounding.
        mean = duty.mean_power
        if mean and abs(mean) <= 1e-9 * (duty.peak_power or 0):
            mean = 0.0
        figures += [("peak power", duty.peak_power, "W"), ("mean power", mean, "W")]
    if study.loads and study.loads.hand:
        figures.append((f"peak hand force at {study.loads.hand}", duty.peak_hand, "N"))
    figures += [(f"peak force, {plain(name)}", force, "N") for name, force in duty.springs.items()]
    figures += [(f"peak force, pin {joint}", force, "N") for joint, force in duty.pins.items()]
    figures += [(f"peak side force, {name}", force, "N") for name, force in duty.sides.items()]
    figures.append(("moving mass", sum(it.mass for it in study.inertias.values()), "kg"))
    return rows + [
        (name, "unbounded" if value is None else f"{number_text(value, 4)} {unit}")
        for name, value, unit in figures
    ]


def as_made_rows(study: Study) -> Rows:
    if not (made := study.as_made):
        return []
    design, rows = study.design, []

    def texts(measure: str, *values: float, digits: int = 3) -> str:
        unit = {"length": f" {study.units}", "angle": "°"}.get(measure, "")
        return " to ".join(number_text(it, digits) for it in values) + unit

    budget = made.budget
    for name, limits in (
        ("holes within", budget.holes),
        ("outlines within", budget.outlines),
        ("play", budget.play),
    ):
        if used := [it for it in limits.values() if it]:
            ends = dict.fromkeys(float(f"{it:.3g}") for it in (min(used), max(used)))
            rows.append((name, texts("length", *ends)))
    if not (made.deviations and made.sample):
        rows.append(("deviation", "no bound"))
    else:
        for name, it in made.sample.requirements.items():
            # Two digits of the spread show.
            digits = (
                3
                if it.one_sided
                else max(
                    3,
                    2
                    + math.ceil(
                        math.log10(it.worst[1] / max(it.worst[1] - it.worst[0], 1e-6 * it.worst[1]) + 1)
                    ),
                )
            )
            first = 1 if it.one_sided else 0
            rows.append((f"{label(name)}, nominal", texts(it.measure, it.nominal, digits=digits)))
            rows.append((f"{label(name)}, 99 %", texts(it.measure, *it.p99[first:], digits=digits)))
            rows.append((f"{label(name)}, worst", texts(it.measure, *it.worst[first:], digits=digits)))
        output = design.linkage.output
        measure = "angle" if output.direction is None else "length"
        rows.append((f"{output.name} strays by at most", texts(measure, made.deviations.output[0])))
        rows += [("most from", name) for name in list(made.contributions)[:1]]
    if made.nominal_clearance is not None:
        rows.append(("nominal clearance", f"{length_text(design, made.nominal_clearance)} {study.units}"))
    for aim, holes in made.loosest_holes.items():
        rows.append(
            (f"loosest holes for the {aim}", "none will do" if holes is None else texts("length", holes))
        )
    return rows


def position_rows(design: Design) -> Rows:
    return [
        (str(number), f"{name}, input {input_text(design, value)}")
        for number, (name, value) in enumerate(design.stations, 1)
    ]


def clearance_text(study: Study, finding: Clearance) -> str:
    """Rounded down, so that a shortfall never reads as the required clearance."""
    decimals = length_decimals(study.linkage.size, study.units)
    while 0 < finding.bounds[0] < 10**-decimals and decimals < 12:
        decimals += 1
    rounded = math.floor(finding.bounds[0] * 10**decimals) / 10**decimals
    return f"{fixed_text(rounded, decimals)} {study.units}"


def verdict_text(study: Study) -> str | None:
    """One sentence, or None where no region is given."""
    worst, design = study.worst, study.design
    if worst is None:
        return None
    place = f"near {point_text(design, worst.point)}"
    if worst.link not in study.standing:
        place = f"at input {input_text(design, worst.input)}, {place}"
    obstacle = f"'{plain(worst.obstacle)}'"
    made = " as made" if study.as_made else ""
    if study.as_made and study.as_made.no_bound and worst.verdict != "collides":
        return f"Too close: as made, the distance to {obstacle} has no bound."
    link = plain(worst.link)
    if worst.verdict == "collides":
        housing = any(it.housing and it.name == worst.obstacle for it in study.obstacles)
        return f"Collides{made}: the {link} {'leaves' if housing else 'hits'} {obstacle}, worst {place}."
    required = study.project.space.clearance
    return (
        f"{VERDICT_WORDS[worst.verdict]}{made}: the {link} keeps {clearance_text(study, worst)} from {obstacle} "
        f"{place}{f'; {number_text(required)} {study.units} is required' if required else ''}."
    )


def miss_text(study: Study, shortfall: float, angle: float) -> str:
    return (
        f"No fit was found with a transmission angle of {angle_text(angle)} or more: the nearest misses by about "
        f"{number_text(shortfall, 3)} {study.units}. One may still exist. Try another seed, less held in [fit], "
        f"narrower links or a lower min_transmission_angle."
    )


def _range_text(design: Design, start: float, end: float) -> str:
    linkage = design.linkage
    span = linkage.end - linkage.start
    if abs(end - start) >= abs(span) * (1 - 1e-9):
        return "the whole motion"
    # A collision that lasts past the end of the turn goes on from its start.
    wraps = (end - linkage.end) / span > 1e-9
    parts = [(start, linkage.end), (linkage.start, end - span)] if wraps else [(start, end)]
    return "input " + ", ".join(" to ".join(input_text(design, it) for it in part) for part in parts)


def collision_rows(study: Study) -> Rows:
    return [
        (f"{plain(it.link)} and '{plain(finding.obstacle)}'", _range_text(study.design, it.start, it.end))
        for finding in study.clearances
        for it in finding.collisions
    ]


def space_rows(study: Study) -> Rows:
    design, units = study.design, study.units
    xmin, ymin, xmax, ymax = study.envelope.bounds
    rows = [
        ("envelope", f"{length_text(design, xmax - xmin)} × {length_text(design, ymax - ymin)} {units}"),
        ("swept area", f"{number_text(study.envelope.area, 5)} {units}²"),
    ]
    if study.stack.conflicts:
        rows.append(("stack", "not possible"))
    else:
        planes = max(study.stack.planes.values())
        count = "1 plane" if planes == 1 else f"{planes} planes"
        rows.append(("stack", f"{count}, {length_text(design, study.stack.depth)} {units} deep"))
        if study.project.hardware:
            back, front = min(it.back for it in study.parts), max(it.front for it in study.parts)
            rows.append(
                ("depth over all", f"{length_text(design, back)} to {length_text(design, front)} {units}")
            )
        if study.stack.front_joints:
            rows.append(("front plate holds", ", ".join(study.stack.front_joints)))
    return rows
