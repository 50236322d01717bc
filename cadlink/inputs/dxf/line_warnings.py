"""Warnings of lines that are left out and may be an edge, and of lines that are read and may be none."""

from collections.abc import Iterator

from cadlink.inputs.dxf.frame import Frame
from cadlink.inputs.dxf.linetypes import Stroke, center_layers, close_a_contour, styles_of
from cadlink.inputs.dxf.linework import Linework
from cadlink.inputs.dxf.walk import Walk


def stroke_warnings(linework: Linework, walk: Walk, tolerance: float) -> Iterator[str]:
    if left_out := linework.center_lines:
        warning = f"{len(left_out)} center lines are left out ({styles_of(left_out)})"
        if close_a_contour(left_out, tolerance):
            warning += "; they close a contour, so if that is an edge of the part, draw it continuous"
        yield warning
    for stroke in (Stroke.BROKEN, Stroke.UNKNOWN):
        if lines := [
            it for it in linework.chains if not it.hatch and walk.strokes.get(it.linetype) is stroke
        ]:
            yield (
                f"lines that are {stroke.value} are read as edges ({styles_of(lines)}); "
                "if they are none, remove them or leave their layer out"
            )
    if walk.wanted is None and (named := center_layers(linework.chains)):
        yield (
            f"layers named as if for center lines are read as edges ({', '.join(named)}); "
            "set layers to say which are meant"
        )


def circle_warnings(linework: Linework, frame: Frame) -> Iterator[str]:
    for chains, warning in (
        (linework.pitch_circles, "circles that seem to be pitch circles are left out, through"),
        (linework.doubtful_circles, "circles that may be pitch circles are read as edges, through"),
        (linework.islands, "contours that a hatch fills over are read as filled, at"),
    ):
        if chains:
            yield f"{warning} {frame.places([chain.points[0] for chain in chains])}"
