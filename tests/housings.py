"""Tight housings, built around seeded designs that are away from their optimum, turned and perhaps mirrored."""

import numpy as np
import shapely

import cadlink

from designs import randomly_placed

KINDS = ["quick-return", "slider-rocker", "crank-slider", "crank-rocker", "straight-line"]
CLEARANCE, SPARE = 3, 1


def open_and_hidden(rng, kind):
    """The design of the bare requirements, and another that meets them."""
    size = rng.uniform(150, 600)
    if kind == "straight-line":
        return (cadlink.straight_line(height=size / 2, design_angle=rng.uniform(20, 60)),) * 2
    make, keys = {
        "quick-return": (cadlink.quick_return, {"stroke": size, "time_ratio": rng.uniform(1.08, 1.4)}),
        "slider-rocker": (cadlink.slider_rocker, {"stroke": size, "output_angle": rng.uniform(50, 170)}),
        "crank-slider": (cadlink.crank_slider, {"stroke": size, "input_angle": rng.uniform(120, 225)}),
        "crank-rocker": (
            cadlink.crank_rocker,
            {"rocker": size, "output_angle": rng.uniform(30, 70), "time_ratio": rng.uniform(1.1, 1.3)},
        ),
    }[kind]
    best = make(**keys)
    angle = best.quality["min_transmission_angle"]
    keys["min_transmission_angle"] = 0.7 * angle
    while True:
        values = {**best.quality, **best.dimensions}
        names = {"crank-slider": ["offset_ratio", "coupler_ratio"], "crank-rocker": ["coupler_ratio"]}.get(
            kind, ["coupler"]
        )
        try:
            hidden = make(**keys, **{name: values[name] * 2 ** rng.uniform(-1, 1) for name in names})
        except cadlink.NoSolutionError:
            continue
        if hidden.quality["min_transmission_angle"] < 0.95 * angle:
            return make(**keys), hidden


def tight_case(seed, kind):
    """A project to fit, and the hidden one about which its housing was built."""
    rng = np.random.default_rng(seed)
    design, hidden = open_and_hidden(rng, kind)
    links = cadlink.Links(width=12, pin=5) if seed % 2 else cadlink.Links()
    hidden = cadlink.Project(randomly_placed(rng, hidden), links=links)
    swept = cadlink.envelope(hidden)
    wall = (
        (swept.convex_hull if seed % 3 == 0 else swept)
        .buffer(CLEARANCE + SPARE + 0.03, quad_segs=24)
        .simplify(0.02)
    )
    housing = cadlink.Region.polygon(shapely.get_coordinates(wall.exterior).tolist())
    return cadlink.Project(
        design, links=links, space=cadlink.Space(inside=housing, clearance=CLEARANCE)
    ), hidden
