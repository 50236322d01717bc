"""The colours of animations, charts, solids and pages."""

from collections.abc import Mapping

from cadlink.kinematics.linkage import Linkage
from cadlink.machine.part import Part

INK = "#1f2933"
MUTED = "#66727f"
FAINT = "#d5dae0"
ENVELOPE = "#e8f0f8"
ENVELOPE_EDGE = "#a9bfd6"
STEEL = "#c9ced4"
PLATE = "#eceef1"
BRONZE = "#b8863b"
CARGO = "#d9c9a3"
OBSTACLE = "#e4dfd6"
OBSTACLE_EDGE = "#857b69"
CLASH = "#f3b9b9"
LOAD = "#8e2a8b"
PATH = "#d9730d"
VERDICTS = {"fits": "#1b7f3b", "too-close": "#b45f06", "collides": "#c62828"}
LINKS = ("#3b7dc4", "#f0a63a", "#4fa37c", "#9370c4", "#3fb0c2", "#c98a6b", "#d67fb0", "#9aa84a")
# The curves of charts: dark enough for text, and distinct for the colour-blind.
CURVES = ("#1f6cb8", "#c4620a", "#1d8a63", "#7b52b3", "#0e8ca1", "#9c5b3c", "#b8498a", "#6f7d1c")
MARK = "#c62828"
FEASIBLE = "#dcf0e1"
FEASIBLE_EDGE = "#7dbb8f"
# The colours that fill whole areas of a frame.
FLAT = ("#ffffff", INK, ENVELOPE, STEEL, PLATE, CARGO, OBSTACLE, CLASH, *VERDICTS.values(), *LINKS)


def link_colors(linkage: Linkage) -> dict[str, str]:
    paint = {name: LINKS[index % len(LINKS)] for index, name in enumerate(linkage.bodies)}
    return paint | {cylinder.rod: STEEL for cylinder in linkage.cylinders.values()}


def part_color(part: Part, paint: Mapping[str, str]) -> str:
    if part.kind == "bushing":
        return BRONZE
    if part.flat or part.kind == "cylinder":
        return paint[part.body] if part.body else STEEL
    return MUTED
