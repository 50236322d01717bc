"""The papers' worked examples, and values computed independently of this code."""

import math

import pytest

import cadlink


def printed(text):
    """Equal to the digits that are printed."""
    digits, _, power = text.partition("e")
    return pytest.approx(float(text), abs=0.51 * 10.0 ** (int(power or 0) - len(digits.partition(".")[2])))


def assert_values(design, names, values):
    found = {**design.dimensions, **design.quality}
    assert [found[name] for name in names.split()] == [printed(value) for value in values.split()]


@pytest.mark.parametrize(
    ("keys", "values"),
    [({}, "94.095 255.821 79.717 47.2"), ({"crank": 90}, "90.000 319.235 132.148 45.9")],
)
def test_han(keys, values):
    design = cadlink.quick_return(stroke=200, time_ratio=1.2, **keys)
    assert_values(design, "crank coupler offset min_transmission_angle", values)


def test_han_crank_range():
    low, high = cadlink.quick_return(stroke=200, time_ratio=1.2, min_transmission_angle=40).ranges["crank"]
    assert (low / 200, high / 200) == (printed("0.40259427"), printed("0.49271336"))


def test_han_without_a_solution():
    assert_values(cadlink.quick_return(stroke=200, time_ratio=1.31), "min_transmission_angle", "38.294")
    with pytest.raises(
        cadlink.NoSolutionError, match=r"the best for a time ratio of 1.31 is 38.29°, 40° was asked"
    ):
        cadlink.quick_return(stroke=200, time_ratio=1.31, min_transmission_angle=40)


@pytest.mark.parametrize("keys", [{"time_ratio": 1.4}, {"working_angle": 210}])
def test_tuleshov(keys):
    design = cadlink.quick_return(stroke=70, units="cm", **keys)
    assert_values(design, "crank coupler offset max_pressure_angle", "31.85 64.50 22.47 57.37")


@pytest.mark.parametrize("ratio", [1.01, 1.2, 1.5, 2, 2.9])
def test_both_papers_reach_our_optimum(ratio):
    found = cadlink.quick_return(stroke=2, time_ratio=ratio).dimensions
    lead = math.pi * (ratio - 1) / (ratio + 1)
    han = (math.sqrt(math.sin(lead) ** 2 + 8 * (1 + math.cos(lead))) - math.sin(lead)) / (
        4 * (1 + math.cos(lead))
    )
    assert found["crank"] == pytest.approx(2 * han, rel=1e-12)
    cos, sin = abs(math.cos((math.pi + lead) / 2)), math.sin((math.pi + lead) / 2)
    root = math.sqrt(cos**2 + 4)
    tuleshov = (root - cos) / (2 * sin), math.sqrt((root / cos - 1) / 2), (root - 3 * cos) / (2 * sin)
    assert (found["crank"], found["coupler"], found["offset"]) == pytest.approx(tuleshov, rel=1e-10)


@pytest.mark.parametrize(
    ("keys", "values"),
    [
        ({"dead_points": "both"}, "0.2801 1.6366 63.9 116.10 83.9 487.8 798.4 136.6 -278.9 2.0500"),
        (
            {"dead_points": "start", "offset_ratio": 0.2},
            "0.2 1.3333 53.1 126.87 86.1 494.9 659.9 99.0 -132.0 2.0206",
        ),
        (
            {"dead_points": "end", "offset_ratio": 0.275},
            "0.275 1.3419 57.3 116.74 83.3 478.6 642.2 131.6 -113.0 2.0895",
        ),
        (
            {"dead_points": "none", "offset_ratio": 0.25, "coupler_ratio": 1.3},
            "0.25 1.3 54.8 120.00 86.6 479.2 623.0 119.8 -93.8 2.0868",
        ),
    ],
)
def test_vdi_2126_table(keys, values):
    design = cadlink.crank_slider(stroke=1000, input_angle=200, **keys)
    values, stroke_over_crank = values.rsplit(" ", 1)
    angles = "min_transmission_angle start_angle end_transmission_angle"
    assert_values(design, f"offset_ratio coupler_ratio {angles} crank coupler offset start", values)
    assert 1000 / design.dimensions["crank"] == printed(stroke_over_crank)


@pytest.mark.parametrize(
    ("swing", "angle"), [(185, "79.463"), (220, "46.049"), (240, "28.340"), (260, "9.792")]
)
def test_best_crank_slider(swing, angle):
    assert_values(cadlink.crank_slider(stroke=1, input_angle=swing), "min_transmission_angle", angle)


def test_symmetric_crank_slider():
    design = cadlink.crank_slider(stroke=100, input_angle=120, coupler_ratio=2)
    assert design.quality["symmetric"]
    assert design.quality["offset_ratio"] == pytest.approx((1 + math.cos(math.radians(60))) / 2)
    assert design.dimensions["crank"] == pytest.approx(100 / (2 * math.sin(math.radians(60))))


@pytest.mark.parametrize(
    ("keys", "solution", "values"),
    [
        ({"output_angle": 60}, "basic", "0.500 0.866 0.661 0.661 81.8"),
        ({"output_angle": 60, "coupler": 0.8}, "extended", "0.49550 0.87392 0.800 0.50099 80.865"),
        ({"output_angle": 160, "coupler": 0.7}, "extended", "0.21410 0.51216 0.700 0.28482 39.24"),
    ],
)
def test_vdi_2125(keys, solution, values):
    design = cadlink.slider_rocker(stroke=1, **keys)
    assert design.quality["solution"] == solution
    assert_values(design, "pivot offset coupler rocker min_transmission_angle", values)


@pytest.mark.parametrize(
    ("coupler", "solution"), [(0.078, "extended"), (0.080, "basic"), (0.786, "basic"), (0.788, "extended")]
)
def test_reach_of_the_basic_solution(coupler, solution):
    assert cadlink.slider_rocker(stroke=1, output_angle=60, coupler=coupler).quality["solution"] == solution


def test_equal_links_are_best_up_to_their_limit():
    below, above = (cadlink.slider_rocker(stroke=1, output_angle=angle).dimensions for angle in (76.34, 76.6))
    assert below["coupler"] == pytest.approx(below["rocker"], rel=1e-12)
    assert above["pivot"] < 0.5


def test_coupler_ranges():
    def couplers(swing, angle):
        return cadlink.slider_rocker(stroke=1, output_angle=swing, min_transmission_angle=angle).ranges[
            "coupler"
        ]

    assert couplers(60, 60) == (printed("0.135"), None)
    assert couplers(160, 35) == (printed("0.31809"), printed("0.94400"))


@pytest.mark.parametrize(
    ("swing", "values"),
    [(90, "0.5125 70.979"), (120, "0.5094 58.510"), (180, "0.5052 32.680"), (240, "0.5015 8.303")],
)
def test_best_slider_rocker(swing, values):
    coupler, angle = values.split()
    best, listed = (
        cadlink.slider_rocker(stroke=1, output_angle=swing, coupler=it) for it in (None, float(coupler))
    )
    assert_values(best, "min_transmission_angle", angle)
    # The peak is flat: at 120° it lies at 0.509347, and the listed coupler is a hair worse.
    assert best.dimensions["coupler"] == pytest.approx(float(coupler), abs=6e-5)
    assert best.quality["min_transmission_angle"] >= listed.quality["min_transmission_angle"]


@pytest.mark.parametrize(
    ("angle", "values"),
    [
        (0, "0.166667 0.333333 1.500000 0.000000 0.000000"),
        (10, "0.175228 0.340198 1.515427 0.407019 1.56656e-6"),
        (30, "0.251808 0.402893 1.654701 1.323941 1.13142e-3"),
        (45, "0.391806 0.522408 1.914214 2.257921 1.31296e-2"),
        (60, "0.700000 0.800000 2.500000 3.799386 8.18396e-2"),
        (80, "2.609413 2.649357 6.258770 11.777825 0.888726"),
    ],
)
def test_dijksman(angle, values):
    assert_values(
        cadlink.straight_line(height=1, design_angle=angle), "crank frame rod length deviation", values
    )
