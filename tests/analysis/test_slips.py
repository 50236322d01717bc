"""Mistakes that are easy to make, and would otherwise pass in silence or end in a traceback."""

import re

import pytest

import cadlink
from cadlink import Links, LinkSize, Loads, Project, Region, Space

from support import EXAMPLES

PRESS = cadlink.quick_return(stroke=30, time_ratio=1.25, units="in")


def test_a_region_read_in_other_units_than_the_designs():
    in_mm, in_inches = (
        cadlink.read_region(EXAMPLES / "housing.dxf", layers=["cavity"], units=it) for it in ("mm", "in")
    )
    for keys in (
        {"space": Space(inside=in_mm)},
        {"space": Space(keep_out=in_mm)},
        {"links": Links(each={"crank": LinkSize(outline=in_mm)})},
    ):
        with pytest.raises(cadlink.InputError, match='units="in"'):
            Project(PRESS, **keys)
    assert cadlink.check(Project(PRESS, space=Space(inside=in_inches)))["space"]["verdict"] == "collides"


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"loads": Loads(table=[[40, 1000], [50, 1000]])}, "never acts"),
        ({"loads": Loads(density=7.85)}, "g/cm3"),
        ({"space": Space(clearance=5)}, "nothing is checked"),
    ],
)
def test_warnings(keys, warning):
    (found,) = cadlink.check(Project(PRESS, **keys))["warnings"]
    assert warning in found


@pytest.mark.parametrize(
    "call",
    [
        lambda: Project(PRESS, space=Region.box(0, 0, 1, 1)),
        lambda: Project(PRESS, links={"width": 3}),
        lambda: Project(PRESS, drive=60),
        lambda: Links(each={"crank": {"width": 3}}),
        lambda: Loads(each={"crank": 3}),
        lambda: Loads(gravity=9.81),
        lambda: cadlink.load(EXAMPLES / "crank-press.toml", ["mechanism.stroke=3"]),
    ],
)
def test_a_value_of_the_wrong_kind(call):
    with pytest.raises(cadlink.InputError):
        call()


def test_a_mechanism_beside_its_housing():
    wall = Region(Region.box(100, -40, 200, 40).contours + Region.box(99, -41, 201, 41).contours)
    outside, within = (
        cadlink.check(Project(PRESS.placed(origin=(x, 0)), space=Space(keep_out=wall))) for x in (0, 130)
    )
    assert ("is outside it" in outside["warnings"][0], within["warnings"]) == (True, [])


def test_a_new_key_does_not_land_below_the_tables_that_are_commented_out(spec):
    path = spec(text=cadlink.starter_spec("quick-return"))
    cadlink.save_spec(path, {"mechanism.coupler": 300}, path)
    spec(text=path.read_text(encoding="utf-8").replace("# [sheet]", "[sheet]"))
    assert cadlink.load(path).design.dimensions["coupler"] == 300


def warnings_of(design, **keys):
    return " ".join(cadlink.check(Project(design, **keys))["warnings"])


def test_a_base_plate_that_is_missing_or_has_a_thin_wall():
    def warnings(coupler):
        design = cadlink.quick_return(stroke=100, time_ratio=1, coupler=coupler)
        return warnings_of(design, links=Links(width=12, pin=6, thickness=5, slider=(20, 14)))

    # The slot starts at the coupler less the crank, half the slider and a quarter of the width.
    assert "base plate" not in warnings(70)
    assert "wall of only 0.5 mm between the hole at A0 and the slot of the slider" in warnings(66.5)
    assert "there is no base plate" in warnings(65)


def test_a_thin_wall_round_a_pin():
    design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    assert "the crank has a wall of only 0.5 mm" in warnings_of(design, links=Links(width=20, pin=19))


@pytest.mark.parametrize(
    ("drive", "during", "quick", "returning"),
    [
        ({}, "working", False, False),
        ({}, "always", False, True),
        ({"direction": "counterclockwise"}, "working", True, False),
        ({"rpm": -20}, "always", True, True),
    ],
)
def test_a_load_on_the_quick_stroke_or_on_the_return(drive, during, quick, returning):
    found = warnings_of(
        PRESS, drive=cadlink.Drive(**{"rpm": 20} | drive), loads=Loads(force=50, during=during)
    )
    assert ("takes 44% of the turn" in found and '"clockwise"' in found, "drives it" in found) == (
        quick,
        returning,
    )


def test_a_region_that_dwarfs_the_mechanism():
    def warnings(scale):
        return warnings_of(
            PRESS, space=Space(inside=Region.box(-20 * scale, -20 * scale, 60 * scale, 20 * scale))
        )

    assert (warnings(2), "2032 × 1016 in" in warnings(25.4)) == ("", True)


def test_rounding_noise_is_not_printed(cli, spec):
    """A parallelogram's rocker turns evenly, and at a lock the transmission angle is 0."""
    text = (
        '[mechanism]\ntype = "linkage"\nfixed = ["A0", "B0"]\ndriver = "crank"\n'
        'bodies = { crank = ["A0", "A"], coupler = ["A", "B"], rocker = ["B0", "B"] }\n'
    )
    even = "joints = { A0 = [0, 0], A = [9, 31], B = [109, 31], B0 = [100, 0] }\nrange = [20, 160]\n"
    locking = "joints = { A0 = [0, 0], A = [0, 80], B = [50, 80], B0 = [100, 0] }\n"
    for more in (even + "[loads]\ntorque = 5", locking):
        outcome = cli("check", spec(more, text))
        assert not re.search(r"0\.00000|\de-\d", outcome.out + outcome.err)
    curves = [
        axes.lines[0].get_ydata() for axes in cadlink.chart(cadlink.load(spec(even, text)), "transfer").axes
    ]
    assert (set(curves[1]), set(curves[2])) == ({1}, {0})


def test_what_a_load_table_leaves_out_is_told(spec, tmp_path):
    (tmp_path / "load.csv").write_text("travel,force\n0,100\n200,300\nTotal,400\n")
    project = cadlink.load(spec('[loads]\ntable = "load.csv"\nduring = "working"'))
    (warning,) = cadlink.check(project)["warnings"]
    assert "load.csv" in warning
