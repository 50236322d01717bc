"""The point of the plane with the least sum of crank and coupler, for one stroke."""

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cadlink.core.errors import NoSolutionError
from cadlink.mechanisms.crank_slider.choice import Chooser, open_ratios
from cadlink.mechanisms.crank_slider.plane import transmission_angle
from cadlink.mechanisms.freedom import END_MARGIN, REACH
from cadlink.mechanisms.requirements import angle_for_size, shortest_for_size

# A grid of this many shares each way is narrowed about its best, so many times.
GRID, NARROWINGS = 7, 5


def smallest_point(chooser: Chooser, offset: float | None, coupler: float | None) -> tuple[float, float]:
    plane, usual = chooser.plane, chooser.point(offset, coupler)
    limit = angle_for_size(chooser.allowed, transmission_angle(*usual))
    count, values = open_ratios(plane, chooser.dead_points, (offset, coupler), limit, REACH * usual[1])

    def size(point: tuple[float, float]) -> float:
        first, last = plane.slider_ends(*point)
        stroke = last - first
        short = point[1] / stroke < shortest_for_size(chooser.allowed, 1 / stroke) and point != usual
        return math.inf if short else (1 + point[1]) / stroke

    def point_at(shares: Sequence[float]) -> tuple[float, tuple[float, float], Sequence[float]]:
        ratios = values(shares)
        with suppress(NoSolutionError):
            point = replace(chooser, allowed=limit).point(
                ratios.get("offset_ratio", offset), ratios.get("coupler_ratio", coupler)
            )
            return size(point), point, shares
        return math.inf, usual, shares

    best, reach = point_at([0.5] * count), 0.5
    for _ in range(NARROWINGS if count else 0):
        axes = [
            (it + reach * np.linspace(-1, 1, GRID)).clip(END_MARGIN, 1 - END_MARGIN).tolist()
            for it in best[2]
        ]
        best, reach = min(map(point_at, itertools.product(*map(set, axes)))), reach / 3
    return min(usual, best[1], key=size)
