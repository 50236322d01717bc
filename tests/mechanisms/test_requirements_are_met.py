"""Moves each mechanism returned, and measures what was asked for from its joints alone."""

import itertools
from decimal import Decimal, localcontext

import numpy as np
import pytest

import cadlink

from designs import joint_paths

STEPS = 6000


def between(rng, low, high):
    """A third of the values lie close to each end."""
    near = (high - low) * 10 ** rng.uniform(-4, -1.5)
    return float(rng.choice([low + near, high - near, rng.uniform(low, high)]))


def folded(one, other):
    return np.degrees(np.arcsin(np.abs(np.sin(np.angle(one / other)))))


def assert_rigid(design, at, **bars):
    for name, (start, end) in bars.items():
        assert np.abs(at[end] - at[start]) == pytest.approx(design.dimensions[name], rel=1e-7)


def with_positions(design):
    inputs = cadlink.table(design, steps=STEPS)["input"]
    inputs = np.sort(np.append(inputs, [it.input for it in design.positions]))[
        :: 1 if inputs[0] < inputs[-1] else -1
    ]
    return joint_paths(design, at=inputs)


@pytest.mark.parametrize("seed", range(40))
def test_quick_return(seed):
    rng = np.random.default_rng(seed)
    stroke, ratio = 10 ** rng.uniform(-2, 5), between(rng, 1, 3) if seed else 1.0
    best = cadlink.quick_return(stroke=stroke, time_ratio=ratio)
    allowed = best.quality["min_transmission_angle"] * rng.uniform(0.1, 1)
    keys = {"stroke": stroke, "time_ratio": ratio, "min_transmission_angle": allowed}
    free = ["crank", "coupler"][seed % 2] if ratio > 1.001 else "coupler"
    low, high = cadlink.quick_return(**keys).ranges[free]
    for design in (best, cadlink.quick_return(**keys, **{free: between(rng, low, high or 9 * low)})):
        at = with_positions(design)
        assert_rigid(design, at, crank=("A0", "A"), coupler=("A", "B"))
        x, turned = at["B"].real, at["input"][0] - at["input"]
        assert np.ptp(x) == pytest.approx(stroke, rel=1e-7)
        assert (x[0], turned[-1]) == pytest.approx((x.min(), 360), abs=1e-9 * stroke)
        working = turned[x.argmax()]
        assert working / (360 - working) == pytest.approx(ratio, rel=1e-6)
        assert (np.diff(x[: x.argmax() + 1]) >= -1e-11 * stroke).all()
        least = folded(at["B"] - at["A"], 1j).min()
        assert least == pytest.approx(design.quality["min_transmission_angle"], abs=1e-5)
        assert allowed - 1e-5 <= least <= (best.quality["min_transmission_angle"] + 1e-5 if ratio > 1 else 90)


def test_a_time_ratio_near_one_keeps_its_digits():
    design = cadlink.quick_return(stroke=1, time_ratio=1.0001)
    crank, coupler, offset = design.dimensions.values()
    lead = np.degrees(np.arcsin(offset / (coupler - crank)) - np.arcsin(offset / (coupler + crank)))
    assert (180 + lead) / (180 - lead) - 1 == pytest.approx(1e-4, rel=1e-9)
    assert "grows without bound" in design.warnings[0]


def assert_crank_slider(design, swing, allowed):
    at, stroke = with_positions(design), design.requirements["stroke"]
    assert_rigid(design, at, crank=("A0", "A"), coupler=("A", "B"))
    x = at["B"].real
    assert x[-1] - x[0] == pytest.approx(stroke, rel=1e-6)
    assert -np.degrees(np.unwrap(np.angle(at["A"]))[[0, -1]] @ [-1, 1]) == pytest.approx(swing, rel=1e-9)
    assert (np.diff(x) >= -1e-9 * max(stroke, x.max())).all()
    assert -x[0] == pytest.approx(design.dimensions["start"], abs=1e-6 * stroke)
    least = folded(at["B"] - at["A"], 1j).min()
    assert least == pytest.approx(design.quality["min_transmission_angle"], abs=1e-4)
    assert least >= (allowed or 0) - 1e-4
    # At a dead point, crank and coupler lie in one line.
    dead = tuple(folded(at["B"] - at["A"], at["A"])[[0, -1]] < 1e-5)
    words = {(True, True): "both", (True, False): "start", (False, True): "end", (False, False): "none"}
    assert words[dead] == design.requirements.get("dead_points", design.quality["dead_points"])


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.long(but=8)
def test_crank_slider(seed):
    rng = np.random.default_rng(seed)
    swing = [180.0, 180.001, 179.999][seed] if seed < 3 else between(rng, *[(1, 180), (180, 270)][seed % 2])
    keys = {"stroke": 10 ** rng.uniform(-2, 5), "input_angle": swing}
    usual = cadlink.crank_slider(**keys).quality
    for dead_points in (None, "start", "end", "none", *["both"] * (swing > 180)):
        assert_crank_slider(cadlink.crank_slider(**keys, dead_points=dead_points), swing, None)
        options = [
            {"min_transmission_angle": usual["min_transmission_angle"] * rng.uniform(0.3, 1)},
            {"offset_ratio": usual["offset_ratio"] * rng.uniform(0.3, 1.1)},
            {"coupler_ratio": usual["coupler_ratio"] * rng.uniform(0.6, 1.5)},
        ]
        assert_crank_slider(cadlink.crank_slider(**keys, **options[0]), swing, *options[0].values())
        for option in (*options, options[1] | options[2], options[0] | options[1], options[0] | options[2]):
            try:
                design = cadlink.crank_slider(**keys, **option, dead_points=dead_points)
            except cadlink.CadlinkError:
                continue
            assert_crank_slider(design, swing, option.get("min_transmission_angle"))
            assert all(
                design.quality[key] == pytest.approx(option[key]) for key in option if key.endswith("ratio")
            )


@pytest.mark.parametrize("swing", [100, 200, 250])
def test_crank_slider_takes_exactly_the_feasible_points(swing):
    answers = set()
    for e, b in itertools.product(np.linspace(0.013, 0.97, 25), np.linspace(0.21, 3, 25)):
        alpha, angle = np.arccos(2 * e - 1), np.radians(swing)
        feasible = (
            b > 1 - e
            and angle <= 2 * alpha
            and b * (1 - 2 * e) <= 1 - e
            and angle - alpha <= np.arccos(e / (1 + b))
        )
        try:
            taken = bool(cadlink.crank_slider(stroke=1, input_angle=swing, offset_ratio=e, coupler_ratio=b))
        except cadlink.NoSolutionError:
            taken = False
        assert taken == feasible
        answers.add(taken)
    assert answers == {True, False} or swing == 250


@pytest.mark.parametrize("seed", range(40))
def test_slider_rocker(seed):
    rng = np.random.default_rng(seed)
    stroke, swing = 10 ** rng.uniform(-2, 5), between(rng, 0.1, 270)
    keys = {"stroke": stroke, "output_angle": swing}
    if seed % 3 == 0 and swing < 150:
        keys["stroke_reduction"] = rng.uniform(0, 0.15)
    best = cadlink.slider_rocker(**keys)
    allowed = best.quality["min_transmission_angle"] * rng.uniform(0.2, 1)
    low, high = cadlink.slider_rocker(**keys, min_transmission_angle=allowed).ranges["coupler"]
    chosen = cadlink.slider_rocker(
        **keys, min_transmission_angle=allowed, coupler=between(rng, low, high or 900 * stroke)
    )
    for design in (best, chosen):
        at = with_positions(design)
        assert_rigid(design, at, rocker=("B0", "B"), coupler=("A", "B"))
        assert at["A"][-1] - at["A"][0] == pytest.approx(stroke, rel=1e-9)
        turned = np.degrees(np.unwrap(np.angle(at["B"] / at["B"][0])))
        assert turned[-1] == pytest.approx(swing, abs=1e-4)
        assert (np.diff(turned) >= -1e-6).all()
        least = folded(at["B"] - at["A"], at["B"]).min()
        assert least == pytest.approx(design.quality["min_transmission_angle"], abs=1e-4)
        assert allowed - 1e-4 <= least <= best.quality["min_transmission_angle"] + 1e-4
        error = np.abs(turned / swing - at["input"] / stroke).max()
        assert error == pytest.approx(design.quality["linearity_error"], abs=1e-3)


def test_stroke_reduction_leaves_the_dead_point_and_evens_the_turn():
    plain, reduced = (
        cadlink.slider_rocker(stroke=100, output_angle=120, stroke_reduction=it) for it in (0, 0.1)
    )
    assert cadlink.table(plain)["output_d1"][-1] == pytest.approx(0, abs=1e-12)
    assert cadlink.table(reduced)["output_d1"][-1] > 1e-3
    assert reduced.quality["linearity_error"] < 0.8 * plain.quality["linearity_error"]


@pytest.mark.parametrize("seed", range(30))
def test_straight_line(seed):
    rng = np.random.default_rng(seed)
    height, angle = 10 ** rng.uniform(-2, 5), [67.5, 67.6][seed] if seed < 2 else between(rng, 4, 89)
    design = cadlink.straight_line(height=height, design_angle=angle)
    at = joint_paths(design, steps=40_000)
    assert_rigid(design, at, crank=("A0", "A"), rod=("A", "K"))
    assert folded(at["K"] - at["A"], at["B0"] - at["A"]).max() < 1e-6
    line = design.dimensions["frame"] + height
    for position, side in zip(design.positions, (-1, 1, 0), strict=True):
        assert position.joints["K"] == pytest.approx(
            (side * height * np.tan(np.radians(angle)), line), abs=1e-7 * height
        )
    rise = at["K"].imag - line
    assert rise.min() > -1e-12 * height
    assert rise.max() == pytest.approx(design.quality["deviation"], rel=1e-4)
    assert np.ptp(at["K"].real) == pytest.approx(design.quality["length"], rel=1e-7)
    assert (np.diff(at["K"].real) >= -1e-12 * height).all()
    # Just beyond its end the curve has left the band, or has turned back.
    (beyond,) = joint_paths(design, at=[at["input"][-1] - 0.01])["K"]
    assert (
        beyond.imag - line > design.quality["deviation"] if angle < 67.54 else beyond.real < at["K"][-1].real
    )
    known = {
        "height": height,
        **{key: design.quality[key] for key in ("design_angle", "length", "deviation")},
    }
    for pair in itertools.combinations(known, 2):
        again = cadlink.straight_line(**{key: known[key] for key in pair})
        assert again.dimensions == pytest.approx(design.dimensions, rel=1e-6)


def test_a_tiny_deviation_keeps_its_digits():
    """Dijksman's formulas in 60 digits, for tan(φ₀/2) = 1/2000."""
    with localcontext(prec=60):
        half = Decimal(1) / 2000
        tangent = 2 * half / (1 - half**2)
        alpha = 1 / (2 * tangent - half)
        frame, crank = tangent * (half + alpha) / 2, (1 + tangent * (half - alpha)) / 2

        def rise(sine):
            up = frame + crank * (1 - sine**2).sqrt()
            return ((1 + crank + frame) / (up**2 + (crank * sine) ** 2).sqrt() - 1) * up - 1

        expected = max(rise(Decimal(step) / 1000 * 3 * tangent) for step in range(1000))
    design = cadlink.straight_line(height=1, design_angle=np.degrees(2 * np.arctan(1 / 2000)))
    assert design.quality["deviation"] == pytest.approx(float(expected), rel=1e-4, abs=0)
