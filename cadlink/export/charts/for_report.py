"""The charts that apply to a project."""

from collections.abc import Collection

from cadlink.analysis.study import Study
from cadlink.export.charts.figure import figure_of
from cadlink.export.charts.plots import KINDS
from cadlink.export.plotting import figure_bytes
from cadlink.mechanisms.record import TYPES


def report_charts(study: Study, kinds: Collection[str]) -> dict[str, tuple[str, bytes]]:
    applies = {
        "design": True,
        "transfer": True,
        "space": TYPES[study.design.type].diagram and not study.design.problem,
        "clearance": study.worst,
        "loads": study.loads,
        "tolerances": study.as_made and study.as_made.contributions,
    }
    charts = {kind: KINDS[kind][1](study) for kind, it in applies.items() if it and kind in kinds}
    if "design" in charts and not TYPES[study.design.type].diagram:
        # The transmission angle follows with the transfer functions.
        del charts["design"][1:]
    return {
        kind: (KINDS[kind][0], figure_bytes(figure_of(plots), ".svg"))
        for kind, plots in charts.items()
        # Where no dimension is free, there is only this design's dot.
        if kind != "space" or len(plots[0].curves) > 1
    }
