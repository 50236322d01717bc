"""Machines with screws or bushings: that they go together, hold together, and count in the verdict."""

import itertools
import re
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
import shapely

import cadlink
from cadlink import Hardware, Joint, Links, LinkSize, Region, Space
from cadlink.analysis.study import Study
from cadlink.geometry.contour import enclosed_area
from cadlink.machine.catalogue import Catalogue

from linkages import four_bar
from machines import DESIGNS, loose_parts, overlaps, seeded_machine
from support import EXAMPLES, need_module

PRESS = cadlink.quick_return(stroke=200, time_ratio=1.2)
ROCKER = cadlink.crank_rocker(output_angle=50, time_ratio=1.1, rocker=150)
DRAG_LINK = four_bar((0, 88), (98, 55), (40, 0))
SCREWS, BUSHINGS = Hardware(kind="screws"), Hardware(kind="bushings")


def parts_of(project):
    return {part.name: part for part in Study.of(project).parts}


def area_of(part):
    return enclosed_area(part.contours, 1e-4)


@pytest.mark.parametrize("kind", ["screws", "bushings"])
@pytest.mark.parametrize("type_name", DESIGNS)
@pytest.mark.long(but=3)
def test_no_parts_overlap_and_none_is_loose(type_name, kind):
    project = seeded_machine(type_name, kind, 0)
    assert overlaps(project, 24) == set()
    assert loose_parts(project) == set()


def test_the_judges_find_a_missing_nut_and_a_plane_that_is_too_near():
    project = cadlink.Project(ROCKER, hardware=SCREWS)
    parts = Study.of(project).parts
    parts.remove(next(it for it in parts if it.name == "nut A"))
    assert {"screw A", "washer A 2"} <= loose_parts(project)
    coupler = next(it for it in parts if it.name == "coupler")
    parts[parts.index(coupler)] = replace(coupler, back=coupler.back - 3)
    assert any("coupler" in pair and "A0" in "".join(pair) for pair in overlaps(project, 24))


@pytest.mark.parametrize(("example", "value"), [("carton-pusher", 175), ("plywood-leg", 200)])
def test_open_cascade_finds_no_two_solids_that_overlap(example, value):
    need_module("build123d")
    solids = cadlink.assembly(cadlink.load(EXAMPLES / f"{example}.toml"), input=value).children
    assert all(it.is_valid and len(it.solids()) == 1 for it in solids)
    assert len({it.label for it in solids}) == len(solids)
    boxes = [it.bounding_box() for it in solids]
    for (one, box), (other, other_box) in itertools.combinations(zip(solids, boxes, strict=True), 2):
        if box.overlaps(other_box):
            assert sum(it.volume for it in one.intersect(other) or ()) < 1e-6, (one.label, other.label)


def test_an_m3_joint_has_its_standard_parts():
    links = Links(width=12, pin=3, thickness=3)
    parts = parts_of(cadlink.Project(ROCKER, links=links, hardware=SCREWS))
    screw, nut = parts["screw B"], parts["nut B"]
    length = int(re.fullmatch(r"ISO 4762 M3 × (\d+)", screw.designation)[1])
    assert length in (12, 16, 20, 25, 30)
    assert [(it.diameter, it.front - it.back) for it in screw.steps] == [(5.5, 3), (3, length)]
    assert (nut.designation, nut.thickness, parts["washer B 1"].designation) == (
        "DIN 985 M3",
        4,
        "ISO 7089 3",
    )
    assert 0.5 <= screw.front - nut.front < 6
    assert area_of(nut).bounds[3] - area_of(nut).bounds[1] == pytest.approx(5.5)


def test_a_keyed_shaft_has_its_boss_its_key_and_its_stub():
    parts = parts_of(cadlink.load(EXAMPLES / "carton-pusher.toml"))
    crank, shaft = parts["crank"], parts["shaft A0"]
    assert parts["key A0"].designation == "DIN 6885 B 6 × 6 × 10"
    assert parts["bushing A0"].designation == "ISO 3547 20 × 23 × 10"
    assert parts["ring A0 1"].designation == "DIN 471 20 × 1.2"
    bore = min(map(shapely.Polygon, area_of(crank).interiors), key=lambda it: it.centroid.x)
    assert bore.bounds == pytest.approx((-10, -10, 12.8, 10), abs=1e-3)
    assert area_of(crank).bounds[0] < -18
    assert area_of(crank).intersection(shapely.LineString([(60, -99), (60, 99)])).length == pytest.approx(
        30, abs=1e-3
    )
    assert len(crank.contours[0].points) <= 7
    assert parts["ring A0 1"].back - shaft.back >= 50
    assert Catalogue("mm").deviations("f7", 20) == pytest.approx((-0.041, -0.020))
    assert Catalogue("mm").deviations("H7", 23) == pytest.approx((0, 0.021))


@pytest.mark.parametrize("kind", ["screws", "bushings"])
@pytest.mark.parametrize(("units", "stroke", "step"), [("mm", 60, 1), ("mm", 700, 1), ("in", 9, 1 / 16)])
def test_thicknesses_and_spacers_are_stock_ones(kind, units, stroke, step):
    design = cadlink.quick_return(stroke=stroke, time_ratio=1.3, units=units)
    for part in parts_of(cadlink.Project(design, hardware=Hardware(kind=kind))).values():
        if part.flat or part.kind == "spacer":
            assert round(part.thickness / step, 6) in (
                1,
                2,
                3,
                4,
                5,
                6,
                8,
                10,
                12,
                15,
                16,
                20,
                24,
                25,
                30,
                40,
                50,
            ), part.name
        assert not (units == "in" and re.search("ISO|DIN", part.designation))


def test_a_drag_link_has_a_shaft_from_each_side():
    assert cadlink.check(DRAG_LINK)["stack"]["planes"] is None
    project = cadlink.Project(DRAG_LINK, hardware=BUSHINGS)
    assert cadlink.check(project)["stack"]["front_plate"] == ["B0"]
    assert sum(part.kind == "standoff" for part in parts_of(project).values()) == 4
    assert (overlaps(project, 36), loose_parts(project)) == (set(), set())


@pytest.mark.parametrize(
    ("keys", "centers"),
    [
        ({"motor": "nema17"}, [complex(x, y) * 15.5 for x in (-1, 1) for y in (-1, 1)]),
        ({"bolt_circle": (60, 3, 5)}, 30 * np.exp(1j * np.radians([60, 180, 300]))),
    ],
)
def test_holes_for_a_motor(keys, centers):
    plate = parts_of(cadlink.Project(PRESS, hardware=Hardware(kind="screws", **keys)))["base plate"]
    found = [shapely.Polygon(it).centroid for it in area_of(plate).interiors]
    assert all(min(abs(complex(it.x, it.y) - center) for it in found) < 1e-3 for center in centers)


def test_the_base_plate_keeps_to_the_housing_and_goes_round_an_obstacle():
    bare = area_of(parts_of(cadlink.Project(PRESS, hardware=SCREWS))["base plate"])
    housing, post = (
        shapely.Polygon([(-130, -130), (130, -130), (460, 30), (460, 130), (-130, 130)]),
        shapely.Point(250, 15).buffer(8),
    )
    assert not housing.covers(bare) and bare.intersects(post)
    space = Space(
        inside=Region.polygon(housing.exterior.coords[:-1]), keep_out=Region.circle(250, 15, 16), clearance=3
    )
    project = cadlink.Project(PRESS, hardware=SCREWS, space=space)
    plate, result = parts_of(project)["base plate"], cadlink.check(project)
    assert (result["space"]["verdict"], result["space"]["frame"]["verdict"]) == ("fits", "fits")
    assert area_of(plate).geom_type == "Polygon"
    assert 3 <= min(area_of(plate).distance(it) for it in (housing.exterior, post)) < 3.2
    assert sum("mount" in hole.note for hole in plate.holes) == 4
    warnings = cadlink.check(replace(project, hardware=None))["warnings"]
    assert any(it.startswith("the base plate hits") for it in warnings)
    assert (
        cadlink.check(replace(project, hardware=None, parts=cadlink.Cutting(base_plate=False)))["warnings"]
        == []
    )


def test_a_frame_without_room_fails_the_verdict_unless_the_housing_is_the_frame():
    xmin, ymin, xmax, ymax = cadlink.envelope(cadlink.Project(PRESS, hardware=SCREWS)).buffer(2).bounds
    project = cadlink.Project(PRESS, hardware=SCREWS, space=Space(inside=Region.box(xmin, ymin, xmax, ymax)))
    space = cadlink.check(project)["space"]
    assert (space["verdict"], space["worst"]["link"]) == ("collides", "base plate")
    own_frame = replace(project, hardware=Hardware(kind="screws", base_plate=False))
    assert cadlink.check(own_frame)["space"]["verdict"] == "fits"
    assert "base plate" not in parts_of(own_frame)


@pytest.mark.parametrize("hardware", [SCREWS, BUSHINGS])
def test_covers_before_and_behind_meet_the_hardware(hardware):
    project = cadlink.Project(ROCKER, hardware=hardware)
    parts = parts_of(project).values()
    back, front = min(it.back for it in parts), max(it.front for it in parts)
    assert cadlink.check(project)["stack"]["depth"] == front > max(it.front for it in parts if it.flat) + 2
    for depth in ((front + 2, front + 5), (back - 5, back - 2)):
        space = Space(keep_out=Region.box(-900, -900, 900, 900, depth=depth), clearance=3)
        found = cadlink.check(replace(project, space=space))["space"]
        assert (found["verdict"], found["clearance"]) == ("too-close", pytest.approx(2))
        assert found["worst"]["link"].split()[0] in ("screw", "pin", "shaft")


def crank_outline(path, first, second):
    """A crank whose first bore has a keyway toward +y, if `first` is negative."""
    document, length, radius = ezdxf.new(units=4), PRESS.dimensions["crank"], abs(first) / 2
    model = document.modelspace()
    model.add_lwpolyline([(-25, -25), (length + 25, -25), (length + 25, 25), (-25, 25)], close=True)
    model.add_circle((length, 0), second / 2)
    if first > 0:
        model.add_circle((0, 0), radius)
    else:
        y, bulge = np.sqrt(radius**2 - 9), np.tan((np.pi - np.arcsin(3 / radius)) / 2)
        model.add_lwpolyline(
            [(-3, y, bulge), (3, y, 0), (3, radius + 2.8, 0), (-3, radius + 2.8, 0)], "xyb", close=True
        )
    document.saveas(path)
    return Links(width=24, each={"crank": LinkSize(outline=cadlink.read_region(path))})


def test_an_own_outline_with_a_keyed_and_a_larger_bore(tmp_path):
    links, joints = crank_outline(tmp_path / "crank.dxf", -20, 22), {"A": Joint(pin=8)}
    for hardware in (None, BUSHINGS):
        project = cadlink.Project(PRESS, links=links, joints=joints, hardware=hardware)
        assert cadlink.check(project)["links"]["crank"]["pins"] == {"A0": 20, "A": 8}
        bores = sorted(shapely.Polygon(it).bounds for it in area_of(parts_of(project)["crank"]).interiors)
        assert bores[0] == pytest.approx((-10, -10, 10, 12.8), abs=2e-3)
        assert bores[1][1::2] == pytest.approx((-11, 11), abs=2e-3)
    assert parts_of(project)["bushing A 1"].designation == "sleeve 8 × 22 × 8"
    assert (overlaps(project, 12), loose_parts(project)) == (set(), set())


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (
            '[hardware]\nkind = "screws"\n[joints.A]\npin = 7',
            "the pin at A is 7 mm, and screws come in 2, 2.5, 3",
        ),
        ('[hardware]\nkind = "bushings"\nshaft = "keyed"\n[joints.A0]\npin = 4', "keyed shafts come in 6"),
        ('[hardware]\nkind = "rivets"', "unknown kind"),
        ("[hardware]\nshaft = 'flat'", "hardware.kind is missing"),
        ('[hardware]\nkind = "screws"\nmotor = "NEMA 19"', "unknown motor"),
        ('[hardware]\nkind = "screws"\nbolt_circle = [5, 4, 3]', "the holes for the motor run into"),
        ("[joints.Z]\npin = 5", "Z"),
        ("[joints]\nA = [0, 0]", "[mechanism.joints]"),
        ('[[carries]]\nlink = "lid"\nbox = [0, 0, 1, 1]', "carries.1"),
        ('[[carries]]\nlink = "slider"', "a region is one of"),
        ('[[carries]]\nname = "crank"\nlink = "slider"\nbox = [0, 0, 1, 1]', "is taken"),
    ],
)
def test_bad_input_gets_one_message(more, message, cli, spec):
    outcome = cli("check", spec(more))
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize("example", ["carton-pusher", "plywood-leg"])
def test_a_machine_is_saved_whole(example, tmp_path):
    project = cadlink.load(EXAMPLES / f"{example}.toml")
    cadlink.save(project, tmp_path / "saved.toml")
    assert cadlink.check(cadlink.load(tmp_path / "saved.toml")) == cadlink.check(project)


def test_fit_leaves_room_for_the_frame():
    space = Space(inside=Region.box(0, 0, 260, 545), clearance=2)
    project = cadlink.Project(
        PRESS, hardware=SCREWS, links=Links(width=20), space=space, fit=cadlink.Fit(keep=["dimensions"])
    )
    found = cadlink.fit(project)
    assert (found.fits, cadlink.check(found.project)["space"]["frame"]["verdict"]) == (True, "fits")


@pytest.mark.long
def test_fit_takes_a_design_that_can_be_stacked():
    design = cadlink.quick_return(stroke=100, time_ratio=1.5, min_transmission_angle=20)
    project = cadlink.Project(
        design, links=Links(width=30, pin=14, slider=(60, 40)), fit=cadlink.Fit(aim="space")
    )
    assert cadlink.check(project)["stack"]["conflicts"]
    assert cadlink.check(cadlink.fit(project).project)["stack"]["conflicts"] == []


def test_what_runs_behind_the_housings_wall_meets_what_lies_there():
    project = cadlink.Project(
        PRESS, links=Links(thickness=8), hardware=Hardware(kind="screws", base_plate=False)
    )
    wall, rib = Region.box(-900, -900, 900, 900, depth=(-8, 0)), Region.box(200, 0, 300, 200, depth=(-30, -8))
    face = cadlink.Carried(link="slider", region=Region.box(0, -30, 90, 30), on_link=True)
    verdicts = [
        cadlink.check(replace(project, carries=face, space=Space(keep_out=it)))["space"]["verdict"]
        for it in (wall, rib)
    ]
    assert verdicts == ["fits", "collides"]


def test_the_base_plate_rests_on_posts_under_its_holes():
    places = [(-40, -30), (-40, 120), (300, -30)]
    posts = [Region.circle(*it, 12, depth=(-40, -8)) for it in places]
    hardware = Hardware(kind="screws", mounting_holes=places)
    project = cadlink.Project(
        PRESS, links=Links(thickness=8), hardware=hardware, space=Space(keep_out=posts, clearance=3)
    )
    plate = parts_of(project)["base plate"]
    assert cadlink.check(project)["space"]["verdict"] == "fits"
    assert [it.center for it in plate.holes if "mount" in it.note] == [complex(*it) for it in places]
    assert shapely.Polygon(area_of(plate).exterior).covers(shapely.MultiPoint(places).buffer(5))


def test_the_heads_of_mounting_screws_pass_behind_all_that_moves():
    parts = parts_of(cadlink.load(EXAMPLES / "plywood-leg.toml")).values()
    assert min(it.back for it in parts if it.body and it.axis != "P0") >= 3 + 0.5 + 1
