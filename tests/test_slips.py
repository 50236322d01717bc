"""Mistakes that are easy to make, and would otherwise pass in silence or end in a traceback."""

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
