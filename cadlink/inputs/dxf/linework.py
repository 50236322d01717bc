"""The curves of a drawing or of one clipped block, and which of them bound its material."""

import itertools
from dataclasses import dataclass, field

import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.inputs.dxf.clips import Clip, closing_lines, shown
from cadlink.inputs.dxf.curves import Chain
from cadlink.inputs.dxf.edges import lines_of
from cadlink.inputs.dxf.hatches import covered_islands, without_repeated_hatches
from cadlink.inputs.dxf.network import paths_of
from cadlink.inputs.dxf.pitch_circles import bolt_circles, circles_in, surrounded


@dataclass
class Linework:
    chains: list[Chain] = field(default_factory=list)
    center_lines: list[Chain] = field(default_factory=list)
    # What hatches fill, and the loops that they fill over.
    fills: list[BaseGeometry] = field(default_factory=list)
    covered: list[BaseGeometry] = field(default_factory=list)
    # What `drop_non_edges` took out of `chains`.
    islands: list[Chain] = field(default_factory=list)
    pitch_circles: list[Chain] = field(default_factory=list)
    # Circles that stay in `chains`, and may be pitch circles.
    doubtful_circles: list[Chain] = field(default_factory=list)

    def drop_non_edges(self, tolerance: float) -> None:
        """Takes out the curves that are no edge of the material."""
        self.islands += self._take_out(covered_islands(self.chains, self.covered, tolerance))
        likely, doubtful = bolt_circles(circles_in(self.chains, tolerance))
        self.pitch_circles += self._take_out(surrounded(likely, self.chains, tolerance))
        self.doubtful_circles = [circle.chains[0] for circle in doubtful]
        self.chains = without_repeated_hatches(self.chains, tolerance)

    def take_center_lines_as_outline(self, tolerance: float) -> None:
        """Nothing then tells a hole from a pitch circle, so no circle may open one."""
        self.chains, self.center_lines = self.center_lines, []
        circles = circles_in(self.chains, tolerance)
        self.pitch_circles += self._take_out(surrounded(circles, self.chains, tolerance))

    def about(self, area: BaseGeometry, distance: float, tolerance: float) -> "Linework":
        """The curves that come within `distance` of an area."""
        shapely.prepare(area)

        def near(chains: list[Chain]) -> list[Chain]:
            return list(
                itertools.compress(
                    chains, shapely.dwithin(area, lines_of(chains, 20 * tolerance), distance + 20 * tolerance)
                )
            )

        return Linework(
            near(self.chains),
            near(self.center_lines),
            islands=near(self.islands),
            pitch_circles=near(self.pitch_circles),
            doubtful_circles=near(self.doubtful_circles),
        )

    def _take_out(self, chains: list[Chain]) -> list[Chain]:
        gone = set(map(id, chains))
        self.chains = [chain for chain in self.chains if id(chain) not in gone]
        return chains

    def add_clipped(self, block: "Linework", clip: Clip, join: float, tolerance: float) -> None:
        # Cut arcs are flattened finer than other curves, to meet the closing lines even at a shallow angle.
        fine = tolerance / 10
        if not paths_of(block.chains + block.center_lines, tolerance):
            return
        window = clip.window(block.chains + block.center_lines, tolerance)
        block.drop_non_edges(tolerance)
        self.chains += shown(block.chains, window, fine) + closing_lines(block.chains, window, join, fine)
        self.center_lines += shown(block.center_lines, window, fine)
        self.islands += shown(block.islands, window, fine)
        self.pitch_circles += shown(block.pitch_circles, window, fine)
        self.fills += [fill & window for fill in block.fills]
