"""Writes step-housing.step beside this file. It needs the extra `solid`."""

from pathlib import Path

from build123d import Circle, Compound, Pos, Rectangle, RectangleRounded, export_step, extrude

FLOOR, ROOM, BOSS, COVER, WALL = 8, 29, 12, 3, 10

cavity = Pos(132, 0) * RectangleRounded(520, 244, 12)
outline = Pos(132, 0) * Rectangle(520 + 2 * WALL, 244 + 2 * WALL)
case = extrude(outline, FLOOR + ROOM) - Pos(0, 0, FLOOR) * extrude(cavity, ROOM)
case += Pos(160, 10, FLOOR) * extrude(Circle(18), BOSS)
cover = Pos(0, 0, FLOOR + ROOM) * extrude(outline, COVER)
case.label, cover.label = "case", "cover"

housing = Compound(label="housing", children=[case, cover])
export_step(housing, Path(__file__).with_name("step-housing.step"), timestamp="2000-01-01T00:00:00")
