"""The assembly in its housing, measured by Open CASCADE in the file that is written."""

import math

import ezdxf
import pytest

import cadlink

from support import need_module

SPEC = """units = "cm"
[mechanism]
type = "quick-return"
stroke = 20
time_ratio = 1.2
[placement]
mirror = true
angle = 90
[links]
thickness = 0.8
gap = 0.4
[space]
clearance = 0.3
inside = { box = [-90, -90, 90, 90] }
[[space.keep_out]]
name = "Gehäuse"
step = "case.step"
plane = "YZ"
origin = [3, 1]
at = 5
scale = 2
[[space.keep_out]]
name = "rings"
dxf = "rings.dxf"
depth = [0, 0.6]
"""


def test_the_written_housing_is_as_far_from_the_links_as_the_check_says(cli, spec):
    need_module("build123d")
    from build123d import Box, Compound, Pos, export_step, import_step

    # The cover's inner face lies at x = 63, which is depth (63 − 50) × 2 = 26 mm.
    export_step(
        Compound([Pos(64, 30, 10) * Box(2, 400, 500), Pos(55, 230, 10) * Box(10, 10, 10)]), "case.step"
    )
    rings = ezdxf.new(units=4)
    for radius in (10, 20, 30):
        rings.modelspace().add_circle((-300, 0), radius)
    rings.saveas("rings.dxf")
    outcome = cli("draw", spec(text=SPEC), "-o", "all.step", "--housing")
    assert (outcome.status, "left out: 'inside'" in outcome.err) == (0, True)

    shapes = {it.label: it for it in import_step("all.step").children}
    space = cli("check", "spec.toml", "--json").json["space"]
    gap = min(shapes["Gehäuse"].distance_to(shapes[link]) for link in ("crank", "coupler", "slider"))
    assert (space["verdict"], gap) == ("too-close", pytest.approx(2))
    assert space["clearance_bounds"][0] <= gap / 10 <= space["clearance_bounds"][1]
    block = min(shapes["Gehäuse"].solids(), key=lambda it: it.volume)
    assert (*block.center(), block.volume) == pytest.approx((400, 0, 10, 8000))
    assert shapes["rings"].volume == pytest.approx(math.pi * (900 - 400 + 100) * 6)
    assert (*shapes["rings"].center(),) == pytest.approx((-300, 0, 3))


def test_housing_needs_a_solid_format_and_something_to_include(tmp_path):
    design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    with pytest.raises(cadlink.InputError, match="always shows the housing"):
        cadlink.draw(design, tmp_path / "a.dxf", housing=True)
    with pytest.raises(cadlink.InputError, match="no housing to include"):
        cadlink.assembly(design, housing=True)
