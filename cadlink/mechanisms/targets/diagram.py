"""A small picture of each candidate."""

import math

import numpy as np

from cadlink.core.units import number_text
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.plot import GREY, Curve, Plot
from cadlink.mechanisms.targets.problem import FourBars


def candidate_plots(design: Design) -> list[Plot]:
    assert design.problem
    place, units, plots = design.placement.point, design.units, []
    points = place(design.problem.points)
    for number, choice in enumerate((it for it in design.choices if not it.fault), 1):
        joints = np.array([list(choice.joints.values())])
        turn = math.copysign(math.tau, choice.turn) if design.problem.full_turn else choice.turn
        path = place(FourBars(joints, np.zeros((1, 1))).traced(np.linspace(0, turn, 181)[None])[0][0])
        bars, plate = place(joints[0, :4]), place(joints[0, [1, 4, 2]])
        curves = [
            Curve(path.real, path.imag, color=1, style="thin"),
            Curve(plate.real, plate.imag, color=0, style="thin"),
            Curve(bars.real, bars.imag, color=0, style="thick"),
            Curve(bars[[0, 3]].real, bars[[0, 3]].imag, color=GREY, style="dashed"),
            Curve(points.real, points.imag, style="points"),
        ]
        error, size = number_text(choice.error, 2), number_text(choice.size, 3)
        figures = f"error {error} {units}, angle {choice.angle:.0f}°, longest {size} {units}"
        plots.append(Plot(f"Candidate {number}", figures, "", curves, same_scale=True))
    return plots
