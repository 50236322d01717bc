"""From requirements to dimensions. Each type is a module or a folder with one record, which registers itself."""

from importlib import import_module

# In the order in which users are offered them.
for _module in (
    "quick_return.method",
    "crank_slider.method",
    "slider_rocker.method",
    "straight_line.inverted_slider_crank",
    "crank_rocker.method",
    "slotted_lever",
    "targets.methods",
    "three_position",
    "function_generator",
    "straight_line.lambda_line",
    "drawn",
):
    import_module(f"{__name__}.{_module}")
