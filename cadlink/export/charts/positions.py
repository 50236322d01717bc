"""A plan of many positions."""

import numpy as np

from cadlink.analysis.study import Study
from cadlink.analysis.summary import plain
from cadlink.geometry.contour import box_about
from cadlink.kinematics.motion import move
from cadlink.mechanisms.design import input_text
from cadlink.mechanisms.plot import (
    GREY,
    Curve,
    Note,
    Plot,
)

PLAN_POSITIONS = 12


def position_plots(study: Study) -> list[Plot]:
    """The links as lines, at even steps of the input."""
    linkage, steps = study.linkage, PLAN_POSITIONS
    inputs = linkage.inputs(steps)[:-1] if linkage.full_turn else linkage.inputs(steps - 1)
    motion = move(linkage, inputs)
    at = {joint: study.place(motion.at(joint)) for joint in linkage.joints}
    held = [list(it.joints) for it in linkage.bodies.values() if len(it.joints) > 1]
    held += [list(it.joints) for it in linkage.cylinders.values()]
    gap = np.full(steps, complex(np.nan, np.nan))
    sticks = np.column_stack(
        [
            row
            for joints in held
            for row in (*(at[it] for it in ([*joints, joints[0]] if len(joints) > 2 else joints)), gap)
        ]
    )
    paths, pins = study.paths(360), np.concatenate(list(at.values()))
    curves = [Curve(it.real, it.imag, "paths", 1, "dashed") for it in paths.values()]
    curves += [
        Curve(sticks[1:].ravel().real, sticks[1:].ravel().imag, color=GREY, style="thin"),
        Curve(sticks[0].real, sticks[0].imag, "start of the motion", 0, "thick"),
        Curve(pins.real, pins.imag, style="points"),
    ]
    # The joint that the driver moves, and the output's.
    driver = linkage.cylinders.get(linkage.driver.body) or linkage.bodies[linkage.driver.body]
    driven = [it for it in driver.joints if it in paths][-1]
    output = linkage.output
    moved = (
        [output.name]
        if output.direction
        else [it for it in linkage.bodies[output.name].joints if it in paths]
    )
    numbered = dict.fromkeys([driven, *moved[:1]])
    room, notes = abs(np.subtract(*box_about(pins))) / 45, list[Note]()
    nearby = move(linkage, inputs + 1e-3 * ((linkage.start + linkage.end) / 2 + 1e-3 - inputs))
    for joint, color in zip(numbered, (0, 2), strict=False):
        ways = (
            (study.place(nearby.at(joint)) - at[joint])
            / (nearby.inputs - inputs)
            * (linkage.end - linkage.start)
        )
        for number, point in enumerate(at[joint].tolist()):
            # Beside the path, to the left of its way, so that the way there and the way back keep apart.
            places = point + room * 1j * np.exp(1j * np.angle(ways[number])) * np.array(
                [1, 2.1, -1, -2.1, 3.2]
            )
            free = (it for it in places if all(abs(it - complex(note.x, note.y)) > room for note in notes))
            if (place := next(free, None)) is not None:
                notes.append(Note(place.real, place.imag, str(number), color))
    # The legend tells whose the numbers are.
    curves[-1:-1] = [
        Curve([], [], f"numbers of {plain(it)}", color, "thin")
        for it, color in zip(numbered, (0, 2), strict=False)
    ]
    step = input_text(study.design, abs(inputs[1] - inputs[0]))
    x, y = (f"{axis} ({study.units})" for axis in "xy")
    return [
        Plot(f"{steps} steps of {step}, counted from 0 at the start", x, y, curves, notes, same_scale=True)
    ]
