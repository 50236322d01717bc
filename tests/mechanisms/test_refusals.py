import math

import pytest

import cadlink
from cadlink import InputError, NoSolutionError

QUICK = cadlink.quick_return, {"stroke": 200, "time_ratio": 1.2}
SWING = cadlink.crank_slider, {"stroke": 200, "input_angle": 200}
ROCKER = cadlink.slider_rocker, {"stroke": 200, "output_angle": 160}
LINE = cadlink.straight_line, {"height": 100}


@pytest.mark.parametrize(
    ("method", "keys", "error", "message"),
    [
        (QUICK, {"stroke": -1}, InputError, "stroke must be greater than 0"),
        (QUICK, {"stroke": math.nan}, InputError, "stroke must be a finite number"),
        (QUICK, {"stroke": "200"}, InputError, "stroke must be a number"),
        (QUICK, {"stroke": True}, InputError, "stroke must be a number"),
        (QUICK, {"units": "ft"}, InputError, "unknown units 'ft'"),
        (QUICK, {"time_ratio": None}, InputError, "needs time_ratio or working_angle"),
        (QUICK, {"time_ratio": 0.8}, InputError, "did you mean 1.25"),
        (QUICK, {"working_angle": 200}, InputError, "time_ratio and working_angle"),
        (QUICK, {"crank": 90, "coupler": 300}, InputError, "crank and coupler"),
        (
            QUICK,
            {"min_transmission_angle": 40, "max_pressure_angle": 50},
            InputError,
            "angle and max_pressure",
        ),
        (QUICK, {"min_transmission_angle": 91}, InputError, "from 0° to 90°"),
        (QUICK, {"time_ratio": 3}, NoSolutionError, "below 3"),
        (QUICK, {"crank": 100}, NoSolutionError, "between 14.3778 and 100 mm"),
        (QUICK, {"crank": 70, "min_transmission_angle": 40}, NoSolutionError, "between 80.5189 and 98.5427"),
        (QUICK, {"time_ratio": 1, "crank": 90}, NoSolutionError, "half the stroke"),
        (SWING, {"input_angle": 270}, NoSolutionError, "below 270°"),
        (SWING, {"min_transmission_angle": 70}, NoSolutionError, "is 63.9°, 70° was asked"),
        (SWING, {"input_angle": 170, "dead_points": "both"}, NoSolutionError, "above 180°"),
        (SWING, {"dead_points": "both", "offset_ratio": 0.2}, InputError, "dead_points and offset_ratio"),
        (SWING, {"dead_points": "strat"}, InputError, "did you mean 'start'"),
        (SWING, {"offset_ratio": 0.4}, NoSolutionError, "between 0 and 0.280052"),
        (
            ROCKER,
            {"min_transmission_angle": 60},
            NoSolutionError,
            r"the best for an output angle of 160° is 41\.\d+°",
        ),
        (
            ROCKER,
            {"coupler": 400, "min_transmission_angle": 35},
            NoSolutionError,
            "between 63.618 and 188.799",
        ),
        (ROCKER, {"stroke_reduction": 10}, InputError, "a fraction"),
        (ROCKER, {"stroke_reduction": 0.4}, NoSolutionError, "must be below"),
        (LINE, {}, InputError, "exactly two .* given: height$"),
        (LINE, {"length": 1, "deviation": 1}, InputError, "given: height, length, deviation"),
        (LINE, {"design_angle": 90}, NoSolutionError, "greatest design_angle"),
        (LINE, {"design_angle": 9, "full_turn": "no"}, InputError, "true or false"),
        (LINE, {"height": None, "length": 100, "deviation": 50}, NoSolutionError, "at most 12.43"),
    ],
)
def test_the_message_names_the_cause(method, keys, error, message):
    with pytest.raises(error, match=message):
        method[0](**method[1] | keys)
