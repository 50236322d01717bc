"""Clearance in space: against solids, and against flat regions with a depth."""

import json
import math

import pytest

import cadlink

from solid_oracle import GAP, LINKS, SPACER, THICKNESS, SolidFourBar, grazing_case
from support import SHARED, need_module

DESIGN = cadlink.crank_rocker(output_angle=50, time_ratio=1.1, rocker=100)


@pytest.fixture
def cad():
    need_module("build123d")
    import build123d

    return build123d


@pytest.fixture
def saved(cad, tmp_path):
    def save(solid, unit=cad.Unit.MM):
        cad.export_step(solid, tmp_path / "housing.step", unit)
        return tmp_path / "housing.step"

    return save


def checked(region, clearance=0.0, design=DESIGN):
    space = cadlink.Space(keep_out=region, clearance=clearance)
    return cadlink.check(cadlink.Project(design, links=LINKS, space=space))


def holds(result, distance, width=0.1):
    least, most = result["space"]["clearance_bounds"]
    return least - 1e-6 <= distance <= most + 1e-3 and most - least < width


def depth_of_links():
    return cadlink.check(cadlink.Project(DESIGN, links=LINKS))["stack"]["depth"]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.long(but=1)
def test_the_bounds_hold_open_cascades_distance(seed, saved):
    four_bar, solid = grazing_case(seed)
    distance, region = four_bar.least_distance(solid, 24), cadlink.read_region(saved(solid))
    roomy = checked(region, distance / 1.1, four_bar.design)
    assert holds(roomy, distance)
    assert roomy["space"]["verdict"] == "fits"
    assert checked(region, distance * 1.05, four_bar.design)["space"]["verdict"] == "too-close"


@pytest.mark.parametrize("as_solid", [False, True])
def test_a_boss_stops_only_the_links_that_it_reaches(as_solid, request):
    bare = cadlink.Project(DESIGN, links=LINKS)
    assert cadlink.check(bare)["stack"]["planes"] == {"crank": 1, "coupler": 2, "rocker": 1}
    others = cadlink.envelope(bare, "crank").union(cadlink.envelope(bare, "rocker"))
    spot = cadlink.envelope(bare, "coupler").difference(others.buffer(15)).representative_point()

    def boss(height):
        if not as_solid:
            return cadlink.Region.circle(spot.x, spot.y, 10, depth=(0, height))
        cad, saved = map(request.getfixturevalue, ("cad", "saved"))
        return cadlink.read_region(saved(cad.Pos(spot.x, spot.y, height / 2) * cad.Cylinder(5, height)))

    coupler = 2 * GAP + THICKNESS
    low = checked(boss(coupler - 1.5), 1)
    assert (low["space"]["verdict"], low["space"]["worst"]["link"]) == ("fits", "coupler")
    assert holds(low, 1.5)
    high = checked(boss(coupler + 1))["space"]
    assert (high["verdict"], {it["link"] for it in high["collisions"]}) == ("collides", {"coupler"})


def test_a_flat_region_with_a_depth_is_as_far_as_its_solid(cad):
    four_bar = SolidFourBar(DESIGN)
    xmax, front = cadlink.envelope(cadlink.Project(DESIGN, links=LINKS)).bounds[2], depth_of_links()
    solid = cad.Pos(xmax + 13, 0, front + 9) * cad.Box(20, 600, 10)
    region = cadlink.Region.box(xmax + 3, -300, xmax + 23, 300, depth=(front + 4, front + 14))
    assert holds(checked(region), four_bar.least_distance(solid, 12), 0.01)


def test_a_spacer_meets_what_lies_between_two_links():
    row = cadlink.table(DESIGN, at=[90])
    between = (GAP + THICKNESS + 0.5, 2 * GAP + THICKNESS - 0.5)
    space = checked(cadlink.Region.circle(row["A_x"][0], row["A_y"][0], 2, depth=between))["space"]
    assert (space["verdict"], space["worst"]["link"]) == ("collides", "pin A")


def test_a_shaft_counts_up_to_its_link(cad, saved):
    joints = {"A0": [0, 0], "A": [0, 30], "B": [100, 90], "B0": [110, 0]}
    bodies = {"crank": ["A0", "A"], "coupler": ["A", "B"], "rocker": ["B0", "B"]}
    design = cadlink.linkage(joints=joints, bodies=bodies, fixed=["A0", "B0"], driver="crank")
    links = cadlink.Links(width=16, pin=8, thickness=6, gap=2, each={"rocker": cadlink.LinkSize(width=150)})
    region = cadlink.read_region(saved(cad.Pos(110, -10, 2) * cad.Box(4, 4, 4)))
    project = cadlink.Project(design, links=links, space=cadlink.Space(keep_out=region))
    result = cadlink.check(project)
    assert result["stack"]["planes"]["rocker"] > 1
    assert result["space"]["worst"]["link"] == "pin B0"
    assert holds(result, 8 - SPACER / 2)


def test_a_cover_is_too_close_by_its_depth(cad, saved):
    region = cadlink.read_region(saved(cad.Pos(0, 0, depth_of_links() + 4) * cad.Box(900, 900, 2)))
    result = checked(region, 5)
    assert result["space"]["verdict"] == "too-close"
    assert holds(result, 3)
    assert checked(region, 2.9)["space"]["verdict"] == "fits"


def test_a_mechanism_within_a_solid_collides_and_within_its_cavity_fits(cad, saved):
    block = cad.Box(900, 900, 200)
    assert checked(cadlink.read_region(saved(block)))["space"]["verdict"] == "collides"
    hollow = checked(cadlink.read_region(saved(block - cad.Box(800, 800, 100))))
    assert hollow["space"]["verdict"] == "fits"
    assert holds(hollow, 50 - depth_of_links())


def test_solids_that_overlap_leave_no_hole(cad, saved):
    twins = cad.Compound([cad.Box(900, 900, 200), cad.Pos(5, 5, 5) * cad.Box(900, 900, 200)])
    assert checked(cadlink.read_region(saved(twins)))["space"]["verdict"] == "collides"


def test_open_surfaces_are_checked_as_surfaces(cad, saved):
    wall = cad.Pos(0, 0, 5) * cad.Face(cad.Plane.YZ * cad.Wire.make_rect(600, 100))
    result = checked(cadlink.read_region(saved(wall)))
    assert result["space"]["verdict"] == "collides"
    assert any("checked as surfaces" in it for it in result["warnings"])
    lid = cad.Pos(0, 0, depth_of_links() + 3) * cad.Face(cad.Wire.make_rect(900, 900))
    assert holds(checked(cadlink.read_region(saved(lid))), 3)


def test_parts_in_other_files_get_a_warning(cad, saved):
    path = saved(cad.Box(10, 10, 10))
    assert cadlink.read_region(path).warnings == ()
    reference = b"#9001 = DOCUMENT_TYPE('');\n#9002 = DOCUMENT_FILE('lid.stp','','',#9001,'','');\n"
    path.write_bytes(path.read_bytes().replace(b"DATA;\n", b"DATA;\n" + reference))
    assert "refers to other files" in cadlink.read_region(path).warnings[0]


def test_nested_placements_and_inches(cad, saved):
    plate = cad.Box(40, 0.25, 40).moved(cad.Pos(0, 1, 0))
    inner = cad.Compound(children=[plate]).moved(cad.Rot(90, 0, 0))
    outer = cad.Compound(children=[cad.Compound(children=[inner]).moved(cad.Pos(0, 0, 0.5))])
    path = saved(outer, cad.Unit.IN)
    assert holds(checked(cadlink.read_region(path)), 1.375 * 25.4 - depth_of_links())
    assert cadlink.read_region(path, units="in").shape().bounds == pytest.approx((-20, -20, 20, 20))


@pytest.mark.parametrize(
    ("plane", "bounds", "span"),
    [
        ("XY", (1, 20, 2, 30), (400, 500)),
        ("XZ", (1, 400, 2, 500), (-30, -20)),
        ("YZ", (20, 400, 30, 500), (1, 2)),
    ],
)
def test_the_plane_chooses_the_axes(plane, bounds, span, cad, saved):
    path = saved(cad.Pos(1.5, 25, 450) * cad.Box(1, 10, 100))
    region = cadlink.read_region(path, plane=plane, at=7, origin=(1, 2))
    assert region.shape().bounds == pytest.approx(
        [it - shift for it, shift in zip(bounds, (1, 2, 1, 2), strict=True)]
    )
    assert region.solid.mesh(0.1).span == pytest.approx([it - 7 for it in span])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda content: content[: len(content) // 2], "is cut off"),
        (lambda content: b"solid ascii\nendsolid\n", "is not a STEP file"),
        (lambda content: b"PK\x03\x04" + bytes(99), "unpack it first"),
        (lambda content: b"", "housing.step"),
        (lambda content: content[:2000] + content[4000:], "export it again"),
        (
            lambda content: content[: content.index(b"DATA;")] + b"DATA;\nENDSEC;\nEND-ISO-10303-21;",
            "no solids",
        ),
    ],
)
def test_a_bad_file_gets_one_message(change, cause, cad, saved, cli, spec):
    path = saved(cad.Box(10, 10, 10))
    path.write_bytes(change(path.read_bytes()))
    outcome = cli("check", spec('[[space.keep_out]]\nstep = "housing.step"\n'))
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('[space.inside]\nstep = "housing.step"', "give it as keep_out"),
        ('[[space.keep_out]]\nstep = "housing.step"\npick = [0, 0]', "pick applies to a drawing"),
        ('[[space.keep_out]]\nstep = "housing.step"\ndepth = [0, 5]', "depth"),
        ("[[space.keep_out]]\ncircle = [0, 0, 5]\ndepth = [5, 0]", "depth"),
        ("[[space.keep_out]]\ncircle = [0, 0, 5]\nat = 5", "at"),
    ],
)
def test_keys_that_do_not_apply_are_refused(keys, cause, cad, saved, cli, spec):
    saved(cad.Box(10, 10, 10))
    outcome = cli("check", spec(keys))
    assert outcome.status == 2
    assert cause in outcome.err


def test_a_project_with_solids_and_depths_is_saved_whole(cad, saved, tmp_path):
    solid = cadlink.read_region(saved(cad.Box(30, 30, 30)), plane="XZ", at=20, origin=(5, 5))
    space = cadlink.Space(keep_out=[solid, cadlink.Region.circle(0, 0, 9, depth=(30, 40))])
    project = cadlink.Project(DESIGN, links=LINKS, space=space)
    cadlink.save(project, tmp_path / "saved.toml")
    again = cadlink.check(cadlink.load(tmp_path / "saved.toml"))
    assert json.dumps(again["space"]) == json.dumps(cadlink.check(project)["space"])


@pytest.mark.parametrize(
    ("name", "bounds", "span"),
    [
        ("gimbal-box.stp", (0, -34, 23, 34), (-35.5, 35.5)),
        ("camera-base.step", (-20, -20, 20, 20), (-18.3, -6.6)),
        ("tool-cover.step", (-20, -11.5, 20, 40), (-27, 1)),
    ],
)
@pytest.mark.long(but=1)
def test_real_housings(name, bounds, span, cad):
    path = SHARED / "step" / name
    if not path.exists():
        pytest.skip("the real STEP files are not at hand")
    region = cadlink.read_region(path, at=span[1] + 1)
    assert region.shape().bounds == pytest.approx(bounds, abs=0.1)
    result = checked(region)
    solid = cad.import_step(path).moved(cad.Pos(0, 0, -span[1] - 1))
    at_worst = SolidFourBar(DESIGN).at(result["space"]["worst"]["input"]).distance_to(solid)
    assert holds(result, at_worst)
    assert math.isclose(at_worst, 1 + GAP, abs_tol=0.1)
