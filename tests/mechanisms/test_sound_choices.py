"""Size in the place of spare angle, the guide angle, and refusals in the user's terms."""

import re
from contextlib import suppress

import numpy as np
import pytest

import cadlink


def simulated(design):
    """The least transmission angle, the greatest guide angle and the swing of a slider-rocker, from its joints."""
    table = cadlink.table(design, steps=4000)
    a, b = (table[f"{it}_x"] + 1j * table[f"{it}_y"] for it in "AB")
    turned = np.degrees(np.unwrap(np.angle(b / b[0])))
    assert (np.diff(turned) > -1e-7).all()
    assert (np.abs(b - a), a[-1] - a[0]) == (pytest.approx(design.dimensions["coupler"]), pytest.approx(100))
    return *(
        np.degrees(np.arcsin(it(np.abs(np.sin(np.angle((b - a) / of)))))) for it, of in ((min, b), (max, 1))
    ), turned[-1]


def size(design):
    return sum(design.dimensions.get(it, 0) for it in ("crank", "coupler", "rocker"))


@pytest.mark.parametrize(
    ("swing", "limit"), [(1, 5), (10, 20), (60, 45), (60, 80), (90, 4), (90, 30), (160, 60), (200, 89)]
)
def test_a_guide_angle_is_kept_with_the_best_transmission_angle(swing, limit):
    design = cadlink.slider_rocker(stroke=100, output_angle=swing, max_guide_angle=limit)
    angle, guide, turned = simulated(design)
    quality = design.quality
    assert (angle, guide, turned) == pytest.approx(
        (quality["min_transmission_angle"], quality["max_guide_angle"], swing), abs=2e-3
    )
    assert guide <= limit + 1e-6
    # Random rockers of length 1, by their first angle and the coupler's slope at two heights.
    rng = np.random.default_rng(0)
    turns = np.radians(rng.uniform(-120, 30, (20_000, 1)) + np.linspace(0, swing, 60))
    heights = -np.cos(turns)
    low, high = np.sort(rng.uniform(-1, 1, (2, 20_000, 1)), axis=0) * np.sin(np.radians(limit))
    slopes = np.arcsin(
        low + (high - low) * (heights - heights.min(axis=1)[:, None]) / np.ptp(heights, axis=1)[:, None]
    )
    assert angle > 90 - np.degrees(np.abs(turns - slopes).max(axis=1).min()) - 0.05


def test_the_damper_of_the_textbooks():
    def side_force(**keys):
        design = cadlink.slider_rocker(stroke=100, output_angle=90, **keys)
        table = cadlink.table(cadlink.Project(design, loads=cadlink.Loads(torque=20)))
        return np.abs(table["slider_side_force"]).max(), design

    steep, design = side_force()
    assert (round(steep), design.quality["max_guide_angle"], "max_guide_angle" in design.warnings[0]) == (
        444,
        90,
        True,
    )
    flat, design = side_force(max_guide_angle=4, coupler=150)
    assert (flat < 30, simulated(design)[0] > 41, design.warnings) == (True, True, ())
    small = cadlink.slider_rocker(stroke=100, output_angle=90, max_guide_angle=30, prefer="size")
    assert simulated(small)[:2] == pytest.approx((40, 30), abs=1e-2)
    with pytest.raises(cadlink.NoSolutionError, match=r"guide angle of 10° is 49°, 60° was asked"):
        side_force(max_guide_angle=10, min_transmission_angle=60)


@pytest.mark.parametrize(
    ("method", "keys", "free"),
    [
        *((cadlink.quick_return, {"time_ratio": it}, "coupler") for it in (1, 1.001, 1.2)),
        *((cadlink.slider_rocker, {"output_angle": it}, "coupler") for it in (60, 100, 150)),
        *((cadlink.crank_slider, {"input_angle": it}, "ratios") for it in (40, 180, 200)),
    ],
)
def test_nothing_smaller_keeps_the_angle(method, keys, free):
    keys = keys | {"stroke": 100, "min_transmission_angle": 42}
    design = method(**keys, prefer="size")
    assert cadlink.table(design, steps=2000)["transmission_angle"].min() == pytest.approx(42, abs=0.01)
    others = [{"coupler": it} for it in np.geomspace(5, 300, 25)]
    if free == "ratios":
        others = [{"offset_ratio": e, "coupler_ratio": 1.35 * (1 - e)} for e in np.linspace(0.01, 0.99, 200)]
    sizes = [size(method(**keys))]
    for other in others:
        with suppress(cadlink.NoSolutionError):
            sizes.append(size(method(**keys, **other)))
    assert len(sizes) > 2
    assert size(design) <= min(sizes) * (1 + 1e-4)


def test_size_never_costs_a_link_that_can_be_made():
    for design, long in (
        (cadlink.slider_rocker(stroke=100, output_angle=10, prefer="size"), "rocker"),
        (cadlink.crank_slider(stroke=100, input_angle=20, prefer="size"), "crank"),
    ):
        assert design.dimensions[long] / design.dimensions["coupler"] == pytest.approx(20, abs=0.1)
    assert (
        "only 3 mm wide" in cadlink.check(cadlink.crank_slider(stroke=200, input_angle=240))["warnings"][-1]
    )
    assert (
        "only 1.5 mm wide" in cadlink.check(cadlink.crank_slider(stroke=100, input_angle=238))["warnings"][-1]
    )


def test_a_refusal_is_in_the_users_terms_and_a_rounded_limit_is_taken():
    with pytest.raises(cadlink.NoSolutionError, match=r"pressure angle .* is 57\.37°, 50° was asked"):
        cadlink.quick_return(stroke=700, time_ratio=1.4, max_pressure_angle=50)
    keys = {"stroke": 1000, "input_angle": 200}
    for ratios in (
        {"offset_ratio": 0.2801},
        {"coupler_ratio": 1.6366},
        {"offset_ratio": 0.2801, "coupler_ratio": 1.6366},
    ):
        assert cadlink.crank_slider(**keys, **ratios).dimensions["crank"] == pytest.approx(487.8, abs=0.05)
    with pytest.raises(cadlink.NoSolutionError):
        cadlink.crank_slider(**keys, offset_ratio=0.2802)
    han = cadlink.quick_return(stroke=1, time_ratio=1.2, min_transmission_angle=40, crank=0.40259)
    assert (han.dimensions["crank"], han.quality["min_transmission_angle"]) == pytest.approx((0.40259427, 40))


@pytest.mark.parametrize(
    ("method", "link"), [(cadlink.straight_line, "rod"), (cadlink.lambda_line, "coupler")]
)
def test_a_straight_line_gives_the_swing_that_its_length_needs(method, link):
    design = method(length=200, deviation=0.2)
    table = cadlink.table(design, steps=2000)
    a, k = (table[f"{it}_x"] + 1j * table[f"{it}_y"] for it in "AK")
    turns = [np.ptp(np.degrees(np.unwrap(np.angle(it)))) for it in (a, k - a)]
    assert [np.ptp(k.real), *turns] == pytest.approx(
        [200, design.quality["crank_swing"], design.quality[f"{link}_turn"]]
    )


@pytest.mark.parametrize(
    ("method", "key", "fair", "poor"),
    [
        (cadlink.quick_return, "time_ratio", 1.4, 1.5),
        (cadlink.slider_rocker, "output_angle", 185, 200),
        (cadlink.crank_slider, "input_angle", 235, 240),
    ],
)
def test_size_does_not_make_an_angle_poor_unasked(method, key, fair, poor):
    small = method(stroke=100, prefer="size", **{key: fair})
    assert cadlink.table(small, steps=2000)["transmission_angle"].min() == pytest.approx(30, abs=0.01)
    assert not any("jamming" in it for it in small.warnings)
    assert method(stroke=100, prefer="size", **{key: poor}).dimensions == pytest.approx(
        method(stroke=100, **{key: poor}).dimensions, rel=1e-5
    )


def test_the_advice_of_a_refusal_can_be_followed():
    with pytest.raises(cadlink.NoSolutionError, match="slotted-lever") as refusal:
        cadlink.quick_return(stroke=100, working_angle=238, max_pressure_angle=50)
    ratio = float(re.search(r"time_ratio = ([\d.]+)", str(refusal.value))[1])
    assert ratio == pytest.approx(238 / 122, rel=1e-5)
    assert cadlink.slotted_lever(stroke=100, time_ratio=ratio).quality["min_transmission_angle"] > 40
    with pytest.raises(cadlink.NoSolutionError, match="an offset of 0 gives a time ratio of 1"):
        cadlink.quick_return(stroke=100, time_ratio=1.2, offset=0)
    guided = cadlink.slider_rocker(stroke=100, output_angle=90, max_guide_angle=30, min_transmission_angle=45)
    assert guided.ranges["coupler"][1] is None
