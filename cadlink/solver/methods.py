"""The synthesis methods by the name of their type. A function's arguments are its spec keys."""

from collections.abc import Callable

from cadlink.solver.crank_rocker import crank_rocker
from cadlink.solver.crank_slider import crank_slider
from cadlink.solver.design import Design
from cadlink.solver.drawn import linkage
from cadlink.solver.function_generator import function_generator
from cadlink.solver.lambda_line import lambda_line
from cadlink.solver.quick_return import quick_return
from cadlink.solver.slider_rocker import slider_rocker
from cadlink.solver.straight_line import straight_line
from cadlink.solver.three_position import three_position

METHODS: dict[str, Callable[..., Design]] = {
    "quick-return": quick_return,
    "crank-slider": crank_slider,
    "slider-rocker": slider_rocker,
    "straight-line": straight_line,
    "crank-rocker": crank_rocker,
    "three-position": three_position,
    "function-generator": function_generator,
    "lambda-line": lambda_line,
    "linkage": linkage,
}
